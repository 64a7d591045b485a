"""The command line of the benchmarks that print tables for the manual."""

import sys
from collections.abc import Callable, Iterable, Sequence


def print_tables(*tables: Callable[[], Iterable[Sequence[object]]]) -> None:
    """Print the tables that the command line names, or all. Each yields its header first."""
    by_name = {table.__name__: table for table in tables}
    for name in sys.argv[1:] or by_name:
        print(f"\n{name}\n")
        print_table(by_name[name]())


def print_table(rows: Iterable[Sequence[object]]) -> None:
    for number, row in enumerate(rows):
        print("|", " | ".join(map(str, row)), "|", flush=True)
        if number == 0:
            print("|" + " --- |" * len(row))
