"""Find a square of values in a table, and the labels around it."""

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace

from waveplace._base.errors import WaveplaceError, list_some
from waveplace._network.vocabulary import are_axes
from waveplace._readers.reading import Reading
from waveplace._readers.syntax.numbers import BLANKS, are_values, is_nothing, is_number
from waveplace._readers.syntax.table import HEADER_ROWS, Row, Table, counts_up, is_count, is_total

HEADER = 2  # labels or headings count for as much as two patterns in the values


@dataclass
class Square:
    """Where a table has a matrix.

    Attributes:
        rows: The table's rows, less totals and remarks. The first `titles` are no part of it.
        body: The rows of values, with any `sources` in their first cells.
        sources, targets: The labels down the side and along the top, where there are some.
        is_sound: Whether every cell keeps to the rules of a matrix.
        signs: How much speaks for a matrix: an empty diagonal, symmetry, and labels.
        axis: The row in which a pivot table names what is down its side.
    """

    rows: list[Row]
    titles: int
    body: list[Row]
    sources: list[str]
    targets: list[str]
    is_sound: bool
    signs: int
    axis: Row | None = None
    left_out: str = ""

    @property
    def rank(self) -> tuple[bool, int]:
        return self.is_sound, self.signs


def find(table: Table) -> Square | None:
    rows, reading = table.rows, table.reading
    is_long = len(rows) > HEADER_ROWS + max(len(row.cells) for row in rows[-3:])
    if is_long and len({row.cells[0] for row in rows[-HEADER_ROWS:]}) < HEADER_ROWS / 2:
        return None
    square = _with_or_without_totals(table)
    remarks = {} if is_long or (square and square.is_sound) else _remark_columns(table)
    if remarks:
        rows = [Row(p, [c for i, c in enumerate(cells) if i not in remarks]) for p, cells in rows]
        rows = [row for row in rows if any(row.cells)]
        # Without labels down the side or a network to fit, they may as well be a list's remarks.
        label = rows[-1].cells[0]
        is_labelled = not is_nothing(label) and any(label in row.cells[1:] for row in rows)
        if rows[1:] and (reading.traffic or is_labelled):
            other = _with_or_without_totals(replace(table, rows=rows))
            if other and other.signs >= (1 if other.is_sound else HEADER):
                other.left_out += f"Ignored the remarks {list_some(map(repr, remarks.values()))}."
                return other
    return square


def refuse_series(table: Table) -> None:
    """Raise if each row is a whole matrix."""
    rows, last, size = table.rows, table.rows[-1], table.reading.size
    for cells in (last.cells, last.cells[1:], last.cells[2:]):  # perhaps after a date and a time
        count = math.isqrt(len(cells))
        square = count > 2 and count**2 == len(cells) and all(map(is_nothing, cells[:: count + 1]))
        sized = size and len(cells) in (size**2, size**2 - size) and len(cells) > 6
        if (sized or (square and abs(len(rows) - len(cells)) > 1)) and are_values(cells):
            count = (sized and size) or count
            raise WaveplaceError(
                f"{last.place}: This looks like a series of matrices, where each row holds all "
                f"the pairs of {count} nodes. Choose one row, or their mean or peak, and save it "
                f"as {count} rows of {count} values."
            )


def uneven(rows: list[Row], side: int, count: int) -> Row | None:
    """Return a row without `count` values. Only a lower triangle may leave the rest out."""
    if all(len(row.cells) - side in (i, i + 1) for i, row in enumerate(rows)):
        return None
    return next((row for row in rows if len(row.cells) - side != count), None)


def is_sentence(row: Row, table: Table) -> bool:
    """Spaces may split a title, such as `Lengths in km`, into one word for each column."""
    reading, words = table.reading, row.filled
    settled = reading.format or table.delimiter != " " or all(map(reading.is_node, words))
    return not settled and words[0].istitle() and any(map(str.islower, words))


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


def _with_or_without_totals(table: Table) -> Square | None:
    whole, rows = _best(table), _without_totals(table.rows, table.reading)
    trimmed = _best(replace(table, rows=rows)) if rows and rows != table.rows else None
    if not trimmed or (whole and whole.rank > trimmed.rank):
        return whole
    # A node may be called SUM, but then the diagonal is as empty in its row as in the others.
    corner, has_blanks = table.rows[-1].cells[-1], not all(table.rows[-2].cells)
    if whole and whole.is_sound and is_nothing(corner) and (corner or has_blanks):
        return whole
    return replace(trimmed, left_out="Skipped the totals, headed 'Total', 'Sum' or 'All'. ")


def _without_totals(rows: list[Row], reading: Reading) -> list[Row]:
    def heads_totals(cell: str) -> bool:
        return is_total(cell) and not reading.is_node(cell)

    if len(rows) > 2 and heads_totals(rows[-1].cells[0]):
        rows = rows[:-1]
    width = len(rows[-1].cells)
    if width > 2 and any(heads_totals(row.cells[-1]) for row in rows[:HEADER_ROWS]):
        rows = [Row(p, cells[: -1 if heads_totals(cells[-1]) else width - 1]) for p, cells in rows]
    return [row for row in rows if any(row.cells)]


def _best(table: Table) -> Square | None:
    rows = table.rows
    # Titles come first, so the lower rows give the width; for a triangle, the last one does.
    lengths = Counter(len(row.cells) for row in rows[len(rows) // 2 :])
    width = max(lengths, key=lambda length: (lengths[length], length))
    tops = range(min(len(rows) - 1, HEADER_ROWS))
    labelled = next(filter(None, (_labelled_twice(table, top, width) for top in tops)), None)
    if labelled and labelled.rank > (True, HEADER):
        return labelled
    found = filter(None, [labelled, _last_rows(table, 0, width), _last_rows(table, 1, width - 1)])
    return max(found, key=lambda square: square.rank, default=None)


def _labelled_twice(table: Table, top: int, width: int) -> Square | None:
    """Try row `top` for the columns' labels, with the rows' labels down the side."""
    rows = table.rows
    header, *body = rows[top:]
    corner, *targets = header.cells if len(header.filled) == width else ["", *header.filled]
    if len(targets) != width - 1 or not BLANKS.isdisjoint(targets):
        return None
    sources = [row.cells[0] for row in body]
    # pandas writes a pivot table's `target,A,B` over `source,,`, or the other way round.
    is_pivot = body[0].filled == sources[:1] and are_axes(corner, sources[0])
    if is_pivot and sources[0] not in targets and body[1:]:
        return Square(rows, top, body[1:], sources[1:], targets, True, 2 * HEADER, body[0])
    numeric = [are_values(row.cells[1:3]) for row in body[:HEADER_ROWS]]
    above = [row for row in rows[:top] if len(row.filled) == width]
    if width < 3 or len(body) < 2 or 2 * sum(numeric) <= len(numeric):
        return None
    if any(are_values(row.cells[1:]) for row in above):  # more of the same, and no titles
        return None
    if are_values(targets) and len(set(targets)) < len(targets):
        return None
    if sorted(sources) != sorted(targets):
        # Traffic may leave nodes out. In a network, reading will name the slip.
        overlap = 2 * len(set(sources) & set(targets)) >= min(len(sources), len(targets))
        known = all(map(table.reading.is_node, sources + targets))
        listed = corner or (targets[0] == "0" and counts_up(targets))
        fits = known and not listed if are_values(targets[:2]) else known or overlap
        return (
            Square(rows, top, body, sources, targets, False, HEADER) if fits and not above else None
        )
    could_be_values = are_values(header.cells) and (is_number(corner) or corner == body[0].cell(1))
    if could_be_values and not _are_node_numbers(corner, targets, header, table.reading):
        return None
    column = {name: j for j, name in enumerate(targets, 1)}
    signs = _patterns(body, [column[name] for name in sources])
    is_sound = _is_block(body, 1, len(targets)) and (signs is not None or not corner)
    return Square(rows, top, body, sources, targets, is_sound, HEADER + (signs or 0))


def _are_node_numbers(corner: str, labels: list[str], header: Row, reading: Reading) -> bool:
    """Any symmetric matrix repeats its first row in its first column, as labels do."""
    count = len(labels)
    if reading.size in (count, count + 1):
        if reading.size == count:
            return True
    elif count > 2 and counts_up(labels, anywhere=not is_number(corner)):
        return True
    if is_number(corner) or count < 3 or not all(map(is_count, labels)):
        return False
    if any(label.startswith("0") for label in labels):  # no value is written 007
        return True
    raise WaveplaceError(
        f"{header.place}: This row and the first column could be node numbers or values. In the "
        "corner, write the word node for the former, or else 0."
    )


def _last_rows(table: Table, side: int, count: int) -> Square | None:
    """Try the last `count` rows for the values, with labels on at most one side."""
    reading, above, body = table.reading, table.rows[:-count], table.rows[-count:]
    if count < 2 or len(body) < count or len(above) > HEADER_ROWS:
        return None
    sources = [row.cells[0] for row in body] if side else []
    top = above[-1].filled if above and not (side and is_sentence(above[-1], table)) else []
    headed = len(top) in (count, count + side)
    above = above[: len(above) - headed]
    if any(len(row.filled) >= count and are_values(row.cells[2:] or row.cells) for row in above):
        return None  # the rows above are more of the same, and no titles
    names = top if len(top) == count and (not side or counts_up(sources)) else sources
    if len(set(names)) < len(names) or not BLANKS.isdisjoint(names):
        return None
    if not (side or are_values(body[-1].cells[:1])):
        return None
    clashing = bool(side and headed)  # labels on both sides that do not match
    signs = _patterns(body, range(side, side + count))
    known = not (are_values(names) or clashing) and all(map(reading.is_node, names))
    sized = reading.size in (None, count) or bool(names and (known or count > 2))
    block = sized and _is_block(body, side, count)
    # Two links can show either pattern by chance, so two rows need both.
    patterned = signs is not None and (count > 2 or signs == 2)
    is_sound = block and patterned and not clashing
    is_pair = block and (patterned or not (side and are_values(names)))
    if not (is_sound or (signs and (count > 2 or is_pair))):
        # With no pattern in the values, only a full block under plain labels passes for a matrix.
        full = reading.traffic or (count > 2 and all(all(row.cells) for row in body))
        plain = not names or counts_up(names) or not are_values(names)
        if clashing or not (block and full and plain):
            return None
    signs = (signs or 0) + (HEADER if known else 0)
    if names == sources:
        return Square(table.rows, len(above) + clashing, body, sources, [], is_sound, signs)
    body = [Row(row.place, row.cells[side:]) for row in body]
    return Square(table.rows, len(above), body, [], names, is_sound, signs)


def _patterns(rows: list[Row], columns: Sequence[int]) -> int | None:
    """Count 1 each for an empty diagonal and for symmetry, unless it may be chance; or None."""

    def cell(i: int, j: int) -> str:
        return rows[i].cell(columns[j])

    count = len(rows)
    empty = all(is_nothing(cell(i, i)) for i in range(count))
    symmetric = all(cell(i, j) == cell(j, i) for i in range(count) for j in range(i))
    return empty + (symmetric and (empty or count > 3)) if empty or symmetric else None


def _is_block(rows: list[Row], side: int, count: int) -> bool:
    return not uneven(rows, side, count) and all(are_values(row.cells[side:]) for row in rows)
