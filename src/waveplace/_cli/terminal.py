"""Writing to the terminal. Names are always plain text: never markup or control codes."""

import json
import re
import sys
from collections.abc import Iterable, Mapping, Sequence

import click

INTERRUPTED = 130  # the shell's status for Ctrl-C


def printable(value: object) -> str:
    return re.sub(r"[\x00-\x1f\x7f-\x9f]", lambda found: repr(found[0])[1:-1], str(value))


def say(message: object) -> None:
    """Write a line to standard error, above any progress bar."""
    print(printable(message), file=sys.stderr, flush=True)


def print_line(message: object = "") -> None:
    print(printable(message))


def print_json(document: Mapping[str, object]) -> None:
    click.echo(json.dumps(document, indent=2, allow_nan=False))


def print_facts(facts: Mapping[str, object]) -> None:
    """Print "name  value" lines, unwrapped so that they can be copied and searched."""
    width = max(map(len, facts))
    for name, value in facts.items():
        click.echo(f"{click.style(name.ljust(width), bold=True)}  {_cell(value)}")


def print_table(title: str, header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """Print rows under a title, with numbers to six digits. Without rows, print nothing."""
    from rich import box
    from rich.console import Console
    from rich.table import Table
    from rich.text import Text

    if not (listed := list(rows)):
        return
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False)
    for name, first in zip(header, listed[0], strict=True):
        is_number = isinstance(first, int | float)
        table.add_column(
            Text(name), justify="right" if is_number else "left", no_wrap=is_number, overflow="fold"
        )
    for row in listed:
        table.add_row(*(Text(_cell(value)) for value in row))
    click.secho(f"\n{printable(title)}", bold=True)
    Console(highlight=False, width=None if sys.stdout.isatty() else 120).print(table)


def _cell(value: object) -> str:
    return f"{value:.6g}" if isinstance(value, float) else printable(value)
