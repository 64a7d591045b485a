"""Where a matrix lies in a table: its labels, if it has any, and its values."""

from collections import Counter
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from waveplace._base.errors import WaveplaceError, list_some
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
    start, side = _corner(table, width)
    rows, columns = [row.cells[side:] for row in table.rows[start:]], width - side
    if len(rows) < 2 or not all(map(is_value, rows[-1][:_WIDEST_LIST])):
        return False
    square = len(rows) == columns
    diagonal = [row[i] for i, row in enumerate(rows) if i < len(row)]
    if all(map(_is_nothing, diagonal)) and (square or len(diagonal) > 2):
        return True
    if columns > _WIDEST_LIST or _is_triangle(rows):
        return square or not side
    if not square or columns < 3 or size not in (None, columns):
        return False
    # What is left is a small square with values on its diagonal.
    if _has_row_names(table):
        return True
    if not all(map(_could_be_pair, table.rows[start:])):
        return size is not None or columns > 3
    if side or (size is None and [list(each) for each in zip(*rows, strict=False)] != rows):
        return False
    raise table.reading.matrix_or_list(table.rows[0].place, "list")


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
            if 2 * len(shared) >= min(len(labels), len(body)) and not all(map(is_value, shared)):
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
    start, side = _corner(table, width)
    first, count = table.rows[start], len(table.rows) - start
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


def _corner(table: Table, width: int) -> tuple[int, bool]:
    """Return the first row of values, and whether a column of labels stands beside them."""
    side, rows = _has_row_names(table), table.rows
    start = 0
    for index, row in enumerate(rows[:HEADER_ROWS]):
        holds_counts = len(row.cells) == 2 < width and len(rows) - index - 1 == width - side
        if _mostly_values(row.filled[side:] or [""]) and not holds_counts:
            start = index
            break
    # A column or a row too many, that counts 1, 2, 3, numbers the nodes.
    if not side and len(rows) - start == width - 1 > 2:
        side = _counts_up([row.cells[0] for row in rows[start:]])
    if len(rows) - start == width - side + 1 > 3 and _counts_up(rows[start].cells[side:]):
        start += 1
    return start, side


def _is_triangle(rows: list[list[str]]) -> bool:
    return len(rows) > 2 and all(len(b) == len(a) + 1 for a, b in pairwise(rows))


def _could_be_pair(row: Row) -> bool:
    return row.cell(0) != row.cell(1) and is_count(row.cell(0)) and is_count(row.cell(1))


def _mostly_values(cells: list[str]) -> bool:
    return 2 * sum(map(is_value, cells[:100])) > len(cells[:100])


def _is_nothing(cell: str) -> bool:
    """Whether a cell says "no link": blank, zero, -1 or a word for no number."""
    return cell in BLANKS or cell == "-1" or (is_value(cell) and not _has_size(cell))


def _has_size(cell: str) -> bool:
    return any(digit in cell.lower().partition("e")[0] for digit in "123456789")


def _counts_up(cells: list[str]) -> bool:
    return any(cells == list(map(str, range(i, i + len(cells)))) for i in (0, 1))
