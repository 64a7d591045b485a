"""Where a matrix lies in a table: its labels, if it has any, and its values."""

from collections import Counter
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from waveplace._errors import WaveplaceError, list_some
from waveplace._readers.syntax.numbers import BLANKS, is_number, is_value, read_numbers
from waveplace._readers.syntax.table import HEADER_ROWS, Row, Table, is_count, is_total

_WIDEST_LIST = 6  # a wider table of bare numbers is a matrix, even a faulty one


@dataclass
class Grid:
    """A matrix as typed. Without labels, rows and columns are numbered from 1."""

    sources: list[str]
    targets: list[str]
    places: list[str]
    values: NDArray[np.float64]
    labelled: bool

    def cell(self, i: int, j: int) -> str:
        return f"row {self.sources[i]}, column {self.targets[j]} ({self.places[i]})"


def has_labels(table: Table, size: int | None) -> bool:
    """Whether the same names run along the top and down the side."""
    return _header_index(table, size) is not None


def has_bare_values(table: Table, size: int | None) -> bool:
    """Tell a matrix that lacks labels on a side from a list of pairs."""
    width = _width(table)
    named = _has_row_names(table)
    rows = [row.cells[named:] for row in table.rows[_first_values(table, named) :]]
    if len(rows) < 2 or not all(map(is_value, rows[-1][:_WIDEST_LIST])):
        return False
    diagonal = [row[i] for i, row in enumerate(rows) if i < len(row)]
    square = len(rows) == width - named
    if width > _WIDEST_LIST + named and (square or not named):
        return True
    if all(map(_is_nothing, diagonal)) and (square or len(diagonal) > 2):
        return True
    if len(rows) == width - 1 and width > 3 and _counts_up([row[0] for row in rows]):
        return all(_is_nothing(row[i + 1]) for i, row in enumerate(rows) if i + 1 < len(row))
    if not square or size not in (None, len(rows)):
        return False
    pairs = all(len(row) > 1 and row[0] != row[1] and all(map(is_count, row[:2])) for row in rows)
    if named or not pairs:
        return named or size is not None or width > 3
    if size is None and [list(column) for column in zip(*rows, strict=False)] != rows:
        return False
    option, plain = table.reading.option, "demands" if table.reading.traffic else "links"
    raise WaveplaceError(
        f"{table.rows[0].place}: These {len(rows)} rows could be a matrix or a list of pairs. "
        f"Say which, with {option('format', 'matrix')} or {option('format', plain)}."
    )


def read(table: Table, size: int | None = None) -> Grid:
    """Read a matrix. `size` is the number of nodes, where that is known beforehand."""
    width = _width(table)
    if (index := _header_index(table, size)) is not None:
        header, *rows = table.skip(index)
        sources, targets = [row.cells[0] for row in rows], header.cells[1 - width :]
        if is_number(header.cells[0]) and len(header.cells) == width:
            table.reading.notices.append(
                f"Took {header.place} and the first column for node numbers. If they are values, "
                "put the nodes' names above and beside the matrix."
            )
    else:
        rows, sources, targets = _partly_labelled(table, width)
    side = bool(sources)
    if len(targets) > 2 and is_total(targets[-1]):
        table.reading.notices.append("Skipped the column of totals.")
        targets, width = targets[:-1], width - 1
        rows = [Row(row.place, row.cells[:width]) for row in rows]
    names = sources or targets or [str(number) for number in range(1, len(rows) + 1)]
    for labels in (sources, targets):
        _require_distinct(labels, rows[0])
    values = read_numbers(table, _filled_out(rows, side, width - side), blank=0)
    return Grid(
        sources=list(map(str, names)),
        targets=list(map(str, targets or names)),
        places=[row.place for row in rows],
        values=values,
        labelled=bool(sources or targets),
    )


def _header_index(table: Table, size: int | None) -> int | None:
    width = _width(table)
    last = table.rows[-1].cells[1:]
    if (
        width < 3
        or not _mostly_values(last)
        or (width < 5 and not is_value(table.rows[-1].cell(1)))
    ):
        return None
    for index, row in enumerate(table.rows[:HEADER_ROWS]):
        labels, body = row.cells[1 - width :], table.rows[index + 1 :]
        if len(row.cells) not in (width - 1, width) or len(body) < 2 or not all(labels):
            continue
        shared = set(labels) & {other.cells[0] for other in body}
        if not all(map(is_value, labels)):
            if 2 * len(shared) >= min(len(labels), len(body)) and not _mostly_values(labels):
                return index
        elif len(shared) == len(labels) == len(body):
            # Any symmetric matrix repeats its first row in its first column.
            corner = row.cells[0] if len(row.cells) == width else None
            if corner is None or not (is_number(corner) or corner == body[0].cell(1)):
                return index
            if len(labels) == size or (size != width and width > 3 and _counts_up(labels)):
                return index
    return None


def _partly_labelled(table: Table, width: int) -> tuple[list[Row], list[str], list[str]]:
    """Return the rows of a square matrix, its row labels and its column labels."""
    side = _has_row_names(table)
    start = _first_values(table, side)
    first, count = table.rows[start], len(table.rows) - start
    if not side and count == width - 1:
        side = _counts_up([row.cells[0] for row in table.rows[start:]])
    if count == width - side + 1 and _counts_up(first.cells[side:]):
        start, count = start + 1, count - 1
    if count != width - side or count < 2:
        raise WaveplaceError(
            f"{first.place}: The matrix has {count} rows of {width - side} values, but needs one "
            "row and one column for each node. If it is a list of pairs, head its columns source "
            "and target."
        )
    above = table.rows[start - 1].filled if start else []
    headed = not side and len(above) == width
    rows = table.skip(start - headed)[headed:]
    if headed:
        table.reading.notices.append(f"Took the nodes' names from {table.rows[start - 1].place}.")
    return rows, [row.cells[0] for row in rows] if side else [], above if headed else []


def _filled_out(rows: list[Row], side: bool, count: int) -> list[Row]:
    """Return `count` values a row. Only a lower triangle may leave the rest of a row out."""
    triangle = all(len(row.cells) - side in (i, i + 1) for i, row in enumerate(rows))
    for row in rows:
        if len(row.cells) - side != count and not triangle:
            raise WaveplaceError(
                f"{row.place}: This row has {len(row.cells) - side} values, and the matrix has "
                f"{count} columns. Give every row one value for each node."
            )
    return [Row(row.place, (row.cells[side:] + [""] * count)[:count]) for row in rows]


def _require_distinct(labels: list[str], first: Row) -> None:
    if faulty := [repr(name) for name, uses in Counter(labels).items() if uses > 1 or not name]:
        raise WaveplaceError(
            f"{first.place}: The matrix that starts here has empty or repeated labels: "
            f"{list_some(faulty)}. Name each row and each column once."
        )


def _width(table: Table) -> int:
    """The usual length of the lower rows, clear of titles; for a triangle, of its last row."""
    lengths = [len(row.cells) for row in table.rows[len(table.rows) // 2 :]]
    return max(set(lengths), key=lambda length: (lengths.count(length), length))


def _has_row_names(table: Table) -> bool:
    return not any(is_value(row.cells[0]) for row in table.rows[-2:])


def _first_values(table: Table, side: bool) -> int:
    """Find the first row of values, below any text and a line such as `14 21`."""
    width = _width(table)
    for index, row in enumerate(table.rows[:HEADER_ROWS]):
        counts = len(row.cells) == 2 < width and len(table.rows) - index - 1 == width - side
        if _mostly_values(row.filled[side:] or [""]) and not counts:
            return index
    return 0


def _mostly_values(cells: list[str]) -> bool:
    return 2 * sum(map(is_value, cells[:100])) > len(cells[:100])


def _is_nothing(cell: str) -> bool:
    """Whether a cell says "no link": blank, zero, -1 or a word for no number."""
    return cell in BLANKS or cell == "-1" or (is_value(cell) and not _has_size(cell))


def _has_size(cell: str) -> bool:
    return any(digit in cell.lower().partition("e")[0] for digit in "123456789")


def _counts_up(cells: list[str]) -> bool:
    return any(cells == list(map(str, range(i, i + len(cells)))) for i in (0, 1))
