"""A report as text, for a terminal, a pipe or `str()`. No word is ever broken."""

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
    from rich import box, console, text  # only here, since many reports have no table
    from rich import table as layout

    columns, figures = table.header, table.numeric_columns
    header = list(map(written, columns))
    rows = [[written(row.get(name)) for name in columns] for row in table.rows]
    widths = _column_widths([header, *rows], (width or _TABLE_WIDTH) - len(_GAP) * len(header[1:]))
    if widths is None:  # a paragraph for each row keeps every word whole
        for row in rows:
            cells = (f"{name}: {cell}" for name, cell in zip(header, row, strict=True) if cell)
            yield wrapped("; ".join(cells), width, len(_GAP))
        return
    grid = layout.Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, padding=(0, 1, 0, 0))
    for name, room in zip(columns, widths, strict=True):
        heading = text.Text(written(name))
        grid.add_column(heading, justify="right" if name in figures else "left", width=room)
    for row in rows:
        grid.add_row(*map(text.Text, row))
    screen = console.Console(highlight=False, width=sum(widths) + len(_GAP) * len(widths))
    for line in screen.render_lines(grid, pad=False):
        yield "".join(piece.text for piece in line).rstrip()


def _column_widths(rows: Sequence[Sequence[str]], room: int) -> list[int] | None:
    """Narrow the columns with the most to spare, but, unlike rich, none below its longest word."""
    from rich.cells import cell_len

    columns = list(zip(*rows, strict=True))
    least = [max(map(cell_len, " ".join(column).split(" "))) for column in columns]
    if sum(least) > room:
        return None
    widths = [max(map(cell_len, column)) for column in columns]
    while sum(widths) > room:
        widths[max(range(len(widths)), key=lambda at: widths[at] - least[at])] -= 1
    return widths
