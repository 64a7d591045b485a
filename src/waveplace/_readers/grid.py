"""The matrix layout: where the labels lie, if there are any, and where the values."""

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
from numpy.typing import NDArray

from waveplace._base.errors import WaveplaceError, list_some
from waveplace._network.vocabulary import are_axes, named
from waveplace._readers.fit import HEADER, Fit, Grade, refusal
from waveplace._readers.syntax.numbers import (
    BLANKS,
    are_values,
    is_nothing,
    is_number,
    read_numbers,
)
from waveplace._readers.syntax.table import (
    HEADER_ROWS,
    Row,
    Table,
    counts_up,
    is_count,
    is_total,
    node_name,
)


@dataclass
class Grid:
    """A matrix as typed. Without labels, rows and columns are numbered from 1.

    A pivot table has no row for a node that sends nothing, and likewise no column.
    """

    sources: list[str]
    targets: list[str]
    places: list[str]
    values: NDArray[np.float64]
    labelled: bool
    pivot: bool = False

    def cell(self, i: int, j: int) -> str:
        return f"row {self.sources[i]}, column {self.targets[j]} ({self.places[i]})"


def fit(table: Table) -> Fit:
    """Return the best of the ways to see a matrix in the table."""
    best = _best(table)
    if best.grade < Grade.STRICT and (remarks := _remark_columns(table)):
        rows = [
            Row(place, [cell for i, cell in enumerate(cells) if i not in remarks])
            for place, cells in table.rows
        ]
        trimmed = replace(table, rows=[row for row in rows if any(row.cells)])
        # Without labels down the side or a network to fit, they may as well be a list's remarks.
        anchored = table.reading.traffic or any(
            rows[-1].cells[0] in row.cells[1:] and not is_nothing(rows[-1].cells[0])
            for row in rows[:HEADER_ROWS]
        )
        other = _best(trimmed) if anchored and trimmed.rows[1:] else best
        if other.rank > best.rank and other.evidence >= (
            1 if other.grade == Grade.STRICT else HEADER
        ):
            named_so = list_some(map(repr, remarks.values()))
            table.reading.notices.append(f"Ignored the remarks beside the matrix: {named_so}.")
            return other
    return best


def _remark_columns(table: Table) -> dict[int, str]:
    """Return the first text of each column that holds words, and is no node's."""
    rows, remarks = table.rows, {}
    labels = {row.cells[0] for row in rows}
    for column in range(1, max(len(row.cells) for row in rows)):
        cells = list(filter(None, (row.cell(column) for row in rows)))
        if are_values(cells) or not labels.isdisjoint(cells[:2]):
            continue
        words = [cell for cell in cells if not are_values([cell])]
        is_wordy = len(words) > 1 or BLANKS.issuperset(cells[1:])
        if is_wordy and 2 * sum(map(table.reading.is_node, words)) < len(words):
            remarks[column] = words[0]
    return remarks


def _best(table: Table) -> Fit:
    best = max(_fits(table), key=lambda each: each.rank)
    if trimmed := _without_totals(table):
        other = max(_fits(trimmed), key=lambda each: each.rank)
        # A node may be called SUM, but then the diagonal is as empty in its row as in the others.
        corner, blanks = table.rows[-1].cells[-1], not all(table.rows[-2].cells)
        is_node = best.grade == Grade.STRICT and is_nothing(corner) and (corner or blanks)
        if other.rank >= best.rank and not is_node:
            table.reading.notices.append("Skipped the totals, headed 'Total', 'Sum' or 'All'.")
            return other
    return best


def refuse_series(table: Table) -> None:
    """Raise if each row is a whole matrix, perhaps after a date, a time or an index."""
    last, size = table.rows[-1], table.reading.size
    for cells in (last.cells, last.cells[1:], last.cells[2:]):
        count = math.isqrt(len(cells))
        square = count > 2 and count**2 == len(cells) and all(map(is_nothing, cells[:: count + 1]))
        sized = size and len(cells) in (size**2, size**2 - size) and len(cells) > 6
        if (sized or (square and abs(len(table.rows) - len(cells)) > 1)) and are_values(cells):
            count = (sized and size) or count
            raise WaveplaceError(
                f"{last.place}: This looks like a series of matrices, where each row holds all "
                f"the pairs of {count} nodes. Choose one row, or their mean or peak, and save it "
                f"as {count} rows of {count} values."
            )


def _fits(table: Table) -> Iterator[Fit]:
    rows = table.rows
    # Titles come first, so the lower rows give the width; for a triangle, the last one does.
    lengths = Counter(len(row.cells) for row in rows[len(rows) // 2 :])
    width = max(lengths, key=lambda length: (lengths[length], length))
    for index in range(min(len(rows) - 1, HEADER_ROWS)):
        if both := _labelled_twice(table, index, width):
            yield both
            if both.rank > (Grade.STRICT, HEADER):
                return
            break
    for side in (0, 1):
        if square := _square(table, side, width - side):
            yield square
    first = next((i for i, row in enumerate(rows) if are_values(row.cells[1:])), 0)
    side = int(not are_values(rows[-1].cells[:1]))
    # An empty diagonal in a block that is not square shows a matrix that lost or gained a row.
    diagonal = [row.cell(i + side) for i, row in enumerate(rows[first:][: width - side])]
    damaged = len(diagonal) > 2 and all(map(is_nothing, diagonal))
    yield refusal(
        f"{rows[first].place}: The matrix has {len(rows) - first} rows of {width - side} values, "
        "but needs one row and one column for each node. If it is a list of pairs, head its "
        "columns source and target.",
        Grade.FLAWED if damaged else Grade.NONE,
        damaged,
    )


def _labelled_twice(table: Table, index: int, width: int) -> Fit | None:
    """Try row `index` for the columns' labels, with the rows' labels down the side."""
    header, *body = table.rows[index:]
    corner, *targets = header.cells if len(header.filled) == width else ["", *header.filled]
    if len(targets) != width - 1 or not BLANKS.isdisjoint(targets):
        return None
    # pandas writes a pivot table's `target,A,B` over `source,,`, or the other way round.
    axis = body[0].cells[0]
    if body[0].filled == [axis] and are_axes(corner, axis) and axis not in targets and body[1:]:
        return Fit(Grade.STRICT, 2 * HEADER, partial(_read_pivot, table, index, targets))
    sources = [row.cells[0] for row in body]
    numeric = [are_values(row.cells[1:3]) for row in body[:HEADER_ROWS]]
    if width < 3 or len(body) < 2 or 2 * sum(numeric) <= len(numeric):
        return None
    if any(are_values(row.cells[1:]) for row in table.rows[:index] if len(row.filled) == width):
        return None  # the rows above are more of the same, and no titles
    if are_values(targets) and len(set(targets)) < len(targets):
        return None
    same = sorted(sources) == sorted(targets)
    if not same:  # traffic may leave nodes out; in a network, reading will name the slip
        overlap = 2 * len(set(sources) & set(targets)) >= min(len(sources), len(targets))
        known = all(map(table.reading.is_node, sources + targets))
        listed = corner or (targets[0] == "0" and counts_up(targets))
        fitting = known and not listed if are_values(targets[:2]) else known or overlap
        if not fitting or any(len(row.filled) == width for row in table.rows[:index]):
            return None
    elif are_values(header.cells) and (is_number(corner) or corner == body[0].cell(1)):
        # Any symmetric matrix repeats its first row in its first column, as labels do.
        size = table.reading.size
        numbered = counts_up(targets, anywhere=not is_number(corner)) and width > 3
        if not (len(targets) == size if size in (width, width - 1) else numbered):
            if is_number(corner) or width < 4 or not all(map(is_count, targets)):
                return None
            if not any(name.startswith("0") for name in targets):  # no value is written 007
                message = (
                    f"{header.place}: This row and the first column could be node numbers or "
                    "values. In the corner, write the word node for the former, or else 0."
                )
                return refusal(message, Grade.STRICT, 2 * HEADER)
    column = {name: j for j, name in enumerate(targets, 1)}
    signs = _signs(body, [column[name] for name in sources]) if same else None
    strict = same and _is_block(body, 1, len(targets)) and (signs is not None or not corner)
    read = partial(_read, table, index, body, sources, targets)
    return Fit(Grade.STRICT if strict else Grade.FLAWED, HEADER + (signs or 0), read)


def _square(table: Table, side: int, count: int) -> Fit | None:
    """Try the last `count` rows for the values, with labels on at most one side."""
    above, body = table.rows[:-count], table.rows[-count:]
    if count < 2 or len(body) < count or len(above) > HEADER_ROWS:
        return None
    sources = [row.cells[0] for row in body] if side else []
    top = above[-1].filled if above and not (side and _is_sentence(above[-1], table)) else []
    headed = len(top) == count or (side and len(top) == count + 1)
    above = above[: len(above) - headed]
    if any(len(row.filled) >= count and are_values(row.cells[2:] or row.cells) for row in above):
        return None  # the rows above are more of the same, and no titles
    names = top[-count:] if len(top) == count and (not side or counts_up(sources)) else sources
    if len(set(names)) < len(names) or not BLANKS.isdisjoint(names):
        return None
    signs = _signs(body, range(side, side + count))
    known = not (are_values(names) or (side and headed)) and all(map(table.reading.is_node, names))
    evidence = (signs or 0) + HEADER * known
    block = _is_block(body, side, count)
    sized = table.reading.size in (None, count) or (names and (known or count > 2))
    # Two links can show either sign by chance, so two rows need both.
    patterned = signs is not None and (count > 2 or signs == 2)
    strict = block and sized and patterned and not (side and headed)
    if not (side or are_values(body[-1].cells[:1])):
        return None
    pair = block and sized and (patterned or not (side and are_values(names)))
    if not (strict or (signs and (count > 2 or pair))):
        # With no pattern in the values, only a full block under plain labels passes for a matrix.
        full = table.reading.traffic or (count > 2 and all(all(row.cells) for row in body))
        plain = not names or counts_up(names) or not are_values(names)
        if not (block and sized and full and plain) or (side and headed):
            return None
    sources, targets = ([], names) if names != sources else (sources, [])
    body = [Row(row.place, row.cells[side:]) for row in body] if targets else body
    read = partial(_read, table, len(above) + bool(sources and headed), body, sources, targets)
    return Fit(Grade.STRICT if strict else Grade.FLAWED, evidence, read)


def _signs(rows: list[Row], columns: Sequence[int]) -> int | None:
    """Count 1 each for an empty diagonal and for symmetry, unless it may be chance; or None."""

    def cell(i: int, j: int) -> str:
        return rows[i].cell(columns[j])

    count = len(rows)
    empty = all(is_nothing(cell(i, i)) for i in range(count))
    symmetric = all(cell(i, j) == cell(j, i) for i in range(count) for j in range(i))
    return empty + (symmetric and (empty or count > 3)) if empty or symmetric else None


def _is_block(rows: list[Row], side: int, count: int) -> bool:
    return not _uneven(rows, side, count) and all(are_values(row.cells[side:]) for row in rows)


def _uneven(rows: list[Row], side: int, count: int) -> Row | None:
    """Return a row without `count` values. Only a lower triangle may leave the rest out."""
    if all(len(row.cells) - side in (i, i + 1) for i, row in enumerate(rows)):
        return None
    return next((row for row in rows if len(row.cells) - side != count), None)


def _without_totals(table: Table) -> Table | None:
    """Return the table less a last row and a last column that are headed like totals, if any."""

    def heads_totals(cell: str) -> bool:
        return is_total(cell) and not table.reading.is_node(cell)

    rows = table.rows
    if len(rows) > 2 and heads_totals(rows[-1].cells[0]):
        rows = rows[:-1]
    width = len(rows[-1].cells)
    if width > 2 and any(heads_totals(row.cells[-1]) for row in rows[:HEADER_ROWS]):
        rows = [
            Row(place, cells[: -1 if heads_totals(cells[-1]) else width - 1])
            for place, cells in rows
        ]
    rows = [row for row in rows if any(row.cells)]
    return replace(table, rows=rows) if rows and rows != table.rows else None


def _read_pivot(table: Table, index: int, labels: list[str]) -> Grid:
    axis, *body = table.rows[index + 1 :]
    grid = _read(table, index, body, [row.cells[0] for row in body], labels)
    if named("target", axis.cells[:1]):
        table.reading.notices.append(f"Took the rows for the targets, as {axis.place} says.")
        grid = Grid(grid.targets, grid.sources, [axis.place] * len(labels), grid.values.T, True)
    return replace(grid, pivot=True)


def _is_sentence(row: Row, table: Table) -> bool:
    """Spaces may split a title, such as `Lengths in km`, into one word for each column."""
    reading, words = table.reading, row.filled
    settled = reading.format or table.delimiter != " " or all(map(reading.is_node, words))
    return not settled and words[0].istitle() and any(map(str.islower, words))


def _read(table: Table, top: int, body: list[Row], sources: list[str], targets: list[str]) -> Grid:
    """Read the values. The rows before `top` are titles, and row `top` holds any `targets`."""
    first, notices = table.skip(top)[0], table.reading.notices
    side, count = bool(sources), len(targets or body)
    if targets and not sources:
        if _is_sentence(first, table):
            raise WaveplaceError(
                f"{first.place}: This could be a title, or the nodes' names. Put # before a title; "
                f"for names, use {table.reading.option('format', 'matrix')}."
            )
        notices.append(f"Took the nodes' names from {first.place}.")
    elif targets and is_number(first.cells[0]) and len(first.filled) > count:
        notices.append(
            f"Took {first.place} and the first column for node numbers. If they are values, put "
            "the nodes' names above and beside the matrix."
        )
    for labels in (sources, targets):
        if faulty := [repr(name) for name, uses in Counter(labels).items() if uses > 1 or not name]:
            raise WaveplaceError(
                f"{first.place}: The matrix that starts here has empty or repeated labels: "
                f"{list_some(faulty)}. Name each row and each column once."
            )
    if row := _uneven(body, side, count):
        raise WaveplaceError(
            f"{row.place}: This row has {len(row.cells) - side} values, and the matrix has "
            f"{count} columns. Give every row one value for each node."
        )
    if targets and sources:
        table.reading.headings.insert(0, first.cells[0])
    names = [node_name(name, first) for name in sources or targets]
    cells = [Row(row.place, (row.cells[side:] + [""] * count)[:count]) for row in body]
    names = names or [str(number) for number in range(1, count + 1)]
    return Grid(
        sources=names,
        targets=[node_name(name, first) for name in targets] or names,
        places=[row.place for row in body],
        values=read_numbers(table, cells, blank=0),
        labelled=bool(sources or targets),
    )
