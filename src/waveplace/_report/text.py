"""A report as text, for a terminal, a pipe or `str()`. No word is ever broken.

Rich's own tables would break words, and take longer to import than a small search takes to run.
"""

import itertools
import textwrap
from collections.abc import Callable, Iterator, Sequence

from waveplace._report.report import Code, Picture, Report, Table, written

_TABLE_WIDTH = 120  # where no terminal sets one
_GAP = "  "


def as_text(report: Report, width: int | None = None, bold: Callable[[str], str] = str) -> str:
    """Without a width, sentences stay on one line, to be searched. `bold` marks the headings."""
    return "\n\n".join(filter(None, _paragraphs(report, width, bold)))


def wrapped(value: object, width: int | None, indent: int = 0) -> str:
    """Break a text between words. Its lines but the first are indented."""
    text = written(value)
    if width is None:
        return text
    room = max(1, width - indent)
    lines = textwrap.wrap(text, room, break_long_words=False, break_on_hyphens=False)
    return ("\n" + " " * indent).join(lines)


def _paragraphs(report: Report, width: int | None, bold: Callable[[str], str]) -> Iterator[str]:
    def heading(title: str) -> str:
        return bold(wrapped(title, width)) + "\n" if title else ""

    indent = max((len(written(name)) for name in report.facts), default=0) + len(_GAP)
    yield heading(report.title) + "\n".join(
        bold(written(name).ljust(indent)) + wrapped(fact, width, indent)
        for name, fact in report.facts.items()
    )
    for are_notes, parts in itertools.groupby(report.parts, lambda part: isinstance(part, str)):
        if are_notes:
            yield "\n".join(wrapped(note, width) for note in parts)
            continue
        for part in parts:
            match part:
                case Table():
                    yield heading(part.title) + "\n".join(_table_lines(part, width))
                case Picture():
                    yield wrapped(f"[{part.description}]", width)
                case Code():
                    yield "\n".join(map(written, part.text.splitlines()))
                case Report():
                    yield as_text(part, width, bold)


def _table_lines(table: Table, width: int | None) -> Iterator[str]:
    columns, figures = table.header, table.numeric_columns
    header = list(map(written, columns))
    rows = [[written(row.get(name)) for name in columns] for row in table.rows]
    gaps = len(_GAP) * (len(header) - 1)
    widths = _column_widths([header, *rows], (width or _TABLE_WIDTH) - gaps)
    if widths is None:  # a paragraph for each row keeps every word whole
        for row in rows:
            cells = (f"{name}: {cell}" for name, cell in zip(header, row, strict=True) if cell)
            yield wrapped("; ".join(cells), width, len(_GAP))
        return
    on_the_right = [name in figures for name in columns]
    yield from _row_lines(header, widths, on_the_right)
    yield "─" * (sum(widths) + gaps)
    for row in rows:
        yield from _row_lines(row, widths, on_the_right)


def _row_lines(
    row: Sequence[str], widths: Sequence[int], on_the_right: Sequence[bool]
) -> Iterator[str]:
    # A wide letter, as in Chinese, takes two places, which textwrap does not count.
    cells = [
        wrapped(cell, room - _length(cell) + len(cell)).split("\n")
        for cell, room in zip(row, widths, strict=True)
    ]
    for line in itertools.zip_longest(*cells, fillvalue=""):
        yield _GAP.join(map(_padded, line, widths, on_the_right)).rstrip()


def _padded(text: str, room: int, is_on_the_right: bool) -> str:
    length = room - _length(text) + len(text)
    return text.rjust(length) if is_on_the_right else text.ljust(length)


def _column_widths(rows: Sequence[Sequence[str]], room: int) -> list[int] | None:
    """Narrow the columns with the most to spare, but none below its longest word."""
    columns = list(zip(*rows, strict=True))
    least = [max(map(_length, " ".join(column).split(" "))) for column in columns]
    if sum(least) > room:
        return None
    widths = [max(map(_length, column)) for column in columns]
    while sum(widths) > room:
        widths[max(range(len(widths)), key=lambda at: widths[at] - least[at])] -= 1
    return widths


def _length(text: str) -> int:
    """Count the places that a text takes on a terminal."""
    from rich.cells import cell_len  # only here, so that `--help` need not import it

    return cell_len(text)
