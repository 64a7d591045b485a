"""Rows of text cells, from a text file or a worksheet."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from itertools import compress
from operator import attrgetter
from typing import NamedTuple

from waveplace._base.errors import WaveplaceError, counted
from waveplace._readers.reading import Reading

HEADER_ROWS = 30  # how far down a header is looked for
ERROR = re.compile(r"#(?:N/A|NV\b|[A-Z/0]{3,9}[!?])")  # such as #REF! or #DIV/0!
# A remark that may give a unit, a direction or a count, as "by Miles" does not.
TELLING = re.compile(
    r"(?i)\b(?:units?|in|erl\w*|lengths?|dist\w*|edges|links|way)\b|b(?:ps|it|/s)|direction|[(\[]"
)
_MEASURE = re.compile(r"\d ?(?:k?m|met|mi|f[et])\w*")  # `50 m of slack` gives no unit of lengths
_NOTE = re.compile(r"(?i)(?:sources?|notes?|quelle|出典) ?[:\uff1a]")
_SUMMARY = re.compile(r"(?i)(?:average|avg|mean|median|min(?:imum)?|max(?:imum)?|count)[.:]?")


class Stored(str):
    """The text of a number that a workbook stores as one, so that no decimal mark is in doubt."""

    __slots__ = ()


class Uncalculated(Stored):
    """A formula that has no value yet. It is shaped like a number, but cannot be read as one."""

    __slots__ = ()


def calculated(cell: str) -> str:
    if isinstance(cell, Uncalculated):
        raise WaveplaceError("A formula has no value yet.")  # the workbook says which, and the cure
    return cell


class Row(NamedTuple):
    place: str  # such as "line 7"
    cells: list[str]

    @property
    def filled(self) -> list[str]:
        return list(filter(None, self.cells))

    def cell(self, column: int) -> str:
        return self.cells[column] if column < len(self.cells) else ""


@dataclass
class Table:
    """A table without its titles, empty rows and empty columns.

    Attributes:
        counts: The numbers that stood alone above it, by custom those of nodes and links.
        delimiter: What separated the cells; empty for a worksheet.
    """

    rows: list[Row]
    counts: list[int]
    delimiter: str
    reading: Reading

    def skip(self, count: int) -> list[Row]:
        """Return the rows after the first `count`, and tell the user of those."""
        _note_skipped(self.rows[:count], self.reading)
        return self.rows[count:]

    def body(self, index: int) -> list[Row]:
        """Return the rows below a header, without its repeats, which joined files have."""
        header, *rows = self.skip(index)
        words, width = [cell.lower() for cell in header.cells], len(header.cells)
        if words[0] in map(str.lower, {cells[0] for _, cells in rows}):
            others = [row for row in rows if [cell.lower() for cell in row.cells] != words]
            # Between two nodes that have the headings' names, such a row is a link.
            if width > 2 or not any(cell in words for _, cells in others for cell in cells):
                rows = others
        wide = next(
            (row for row in rows if len(row.cells) > width and any(row.cells[width:])), None
        )
        if wide:
            raise WaveplaceError(
                f"{wide.place}: This row has more cells than the header. Remove any thousands "
                f"separator, and put a cell in double quotes if it contains {self.delimiter!r}."
            )
        if not rows:
            raise WaveplaceError(f"{header.place}: There are no rows below the header. Add some.")
        return rows


def tidy(rows: Iterable[Row], delimiter: str, reading: Reading) -> Table:
    rows = [row for row in rows if any(row.cells)]
    titled = delimiter == " " and _title_above_counts(rows)
    top = next((i for i in range(titled, len(rows)) if not _stands_alone(rows[i])), None)
    if top is None:
        raise WaveplaceError(
            "Found neither a known format nor a table of two or more columns. Separate the "
            "columns by commas, semicolons, tabs or spaces."
        )
    counts = [int(n) for row in rows[:top] if _is_counts(row) for n in row.cells[0].split()]
    _note_skipped([row for row in rows[:top] if not _is_counts(row)], reading)
    rows = rows[top:]
    _drop_footnotes(rows, reading)
    return Table(_without_empty_columns(rows), counts, delimiter, reading)


def is_count(cell: str) -> bool:
    return cell.isdecimal() and len(cell) < 10


def counts_up(cells: list[str], anywhere: bool = False) -> bool:
    """Whether cells count 1, 2, 3 or 0, 1, 2; with `anywhere`, from any number."""
    first = int(cells[0]) if cells and is_count(cells[0]) else -1
    steps = all(is_count(cell) and int(cell) == n for n, cell in enumerate(cells, first))
    return steps and first >= 0 and (anywhere or first < 2)


def node_name(cell: str, row: Row) -> str:
    if ERROR.fullmatch(cell):
        raise WaveplaceError(
            f"{row.place}: {cell!r} is a spreadsheet's error, and no node. Correct the formula "
            "that gave it, or remove the row."
        )
    return str(calculated(cell))


def is_total(cell: str) -> bool:
    return re.fullmatch(r"(?i)(?:(?:grand )?totals?|sum|all|summe|合計):?", cell) is not None


def _is_counts(row: Row) -> bool:
    words = row.cells[0].split()
    return 0 < len(words) < 3 and all(map(is_count, words))


def _stands_alone(row: Row) -> bool:
    """Tell a title or a count from the first row of a sparse or triangular matrix."""
    first, *others = row.filled
    return not others and first != "0" and (bool(row.cells[0]) or not first[0].isdigit())


def _title_above_counts(rows: list[Row]) -> bool:
    """Spaces split a title into cells too, but a count below it gives it away."""
    if len(rows) < 3 or len(rows[1].cells) > 1 or not is_count(rows[1].cells[0].lstrip("0")):
        return False
    return rows[0].cells[0][:1].isalpha() and not any(rows[0].cells[0] in r.cells for r in rows[1:])


def _drop_footnotes(rows: list[Row], reading: Reading) -> None:
    """Take remarks and averages off the end, unless they start with a name from the table."""
    for _ in range(min(len(rows) - 2, HEADER_ROWS)):
        last = rows[-1]
        first, *others = last.filled
        remark = not others and (":" in first or first[0] in "*†(" or len(first.split()) > 2)
        summary = _SUMMARY.fullmatch(first) and not (last.cell(0) and last.cell(1))
        if not (remark or summary or _NOTE.match(first)):
            return
        if any(first in row.cells for row in rows[:-1]):
            return
        note = " ".join(last.filled)
        if TELLING.search(note):
            reading.headings.append(_MEASURE.sub("", note))
        reading.notices.append(f"Skipped {rows.pop().place} as a footnote: {note[:60]!r}.")


def _note_skipped(rows: list[Row], reading: Reading) -> None:
    for row in rows:
        if row.cells[1:] and not any(row.cells[1:]) and reading.is_node(row.cells[0]):
            raise WaveplaceError(
                f"{row.place}: {row.cells[0]!r} could be a title, or a node's row in a matrix. "
                "Remove the title, or write 0 in the row's empty cells."
            )
    reading.headings += [" ".join(row.filled) for row in rows]
    if rows:
        reading.notices.append(
            f"Skipped {counted(len(rows), 'row')} above the table, from {rows[0].place}: "
            f"{' '.join(rows[0].filled)[:60]!r}."
        )


def _without_empty_columns(rows: list[Row]) -> list[Row]:
    empty = set(range(max(map(len, map(attrgetter("cells"), rows)))))
    width = len(empty)
    for row in rows:
        empty.difference_update(compress(range(width), row.cells))
        if not empty:
            return rows
    used = [column not in empty for column in range(width)]
    return [Row(row.place, list(compress(row.cells, used))) for row in rows]
