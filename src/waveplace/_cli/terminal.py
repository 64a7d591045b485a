"""Writing to the terminal. Names are always plain text: never markup or control codes."""

import json
import os
import re
import sys
import textwrap
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from typing import TextIO

import click

INTERRUPTED = 130  # the shell's status for Ctrl-C
_PIPED_TABLE_WIDTH = 120
_GAP = "  "


def printable(value: object) -> str:
    return re.sub(r"[\x00-\x1f\x7f-\x9f]", lambda found: repr(found[0])[1:-1], str(value))


def say(message: object) -> None:
    """Write a line to standard error, above any progress bar. Losing it must not stop the work."""
    if sys.stderr is not None:
        with suppress(OSError):
            print(fitted(printable(message), sys.stderr), file=sys.stderr, flush=True)


def print_line(message: object = "") -> None:
    _print(fitted(printable(message), sys.stdout))


def print_json(document: Mapping[str, object]) -> None:
    _print(json.dumps(document, indent=2, allow_nan=False))


def print_facts(facts: Mapping[str, object]) -> None:
    """Print "name  value" lines."""
    width = max(map(len, facts))
    for name, value in facts.items():
        text = fitted(_cell(value), sys.stdout, indent=width + len(_GAP))
        _print(click.style(name.ljust(width), bold=True) + _GAP + text)


def print_table(title: str, header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """Print rows under a title, with numbers to six digits. Without rows, print nothing."""
    from rich import box
    from rich.console import Console
    from rich.table import Table
    from rich.text import Text

    if not (listed := list(rows)):
        return
    _print("\n" + click.style(fitted(printable(title), sys.stdout), bold=True))
    cells = [[_cell(value) for value in row] for row in listed]
    room = _columns(sys.stdout) or _PIPED_TABLE_WIDTH
    widths = _column_widths([header, *cells], room - len(_GAP) * (len(header) - 1))
    if widths is None:  # a paragraph for each row keeps every word whole
        for row in cells:
            print_line("; ".join(f"{a}: {b}" for a, b in zip(header, row, strict=True) if b))
        return
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, padding=(0, 1, 0, 0))
    for name, first, width in zip(header, listed[0], widths, strict=True):
        is_number = isinstance(first, int | float)
        table.add_column(Text(name), justify="right" if is_number else "left", width=width)
    for row in cells:
        table.add_row(*map(Text, row))
    console = Console(highlight=False, width=sum(widths) + len(_GAP) * len(widths))
    lines = console.render_lines(table, pad=False)
    _print("\n".join("".join(piece.text for piece in line).rstrip() for line in lines))


def _column_widths(rows: Sequence[Sequence[str]], room: int) -> list[int] | None:
    """Narrow the columns that have the most to spare, but none below its longest word."""
    from rich.cells import cell_len

    columns = list(zip(*rows, strict=True))
    least = [max(map(cell_len, " ".join(column).split(" "))) for column in columns]
    if sum(least) > room:
        return None
    widths = [max(map(cell_len, column)) for column in columns]
    while sum(widths) > room:
        widths[max(range(len(widths)), key=lambda at: widths[at] - least[at])] -= 1
    return widths


def _cell(value: object) -> str:
    return f"{value:.6g}" if isinstance(value, float) else printable(value)


def _columns(stream: TextIO | None) -> int | None:
    """Return the width of the terminal that a stream leads to, or None if it leads to none."""
    with suppress(AttributeError, OSError, ValueError):
        return os.get_terminal_size(stream.fileno()).columns or 80  # type: ignore[union-attr]
    return None


def fitted(text: str, stream: TextIO | None, indent: int = 0) -> str:
    """Break lines between words on a terminal. Elsewhere they stay whole, to be searched."""
    if (columns := _columns(stream)) is None:
        return text
    room = max(1, columns - indent)
    lines = textwrap.wrap(text, room, break_long_words=False, break_on_hyphens=False)
    return ("\n" + " " * indent).join(lines)


def _print(text: str) -> None:
    click.echo(text, file=sys.stdout)
