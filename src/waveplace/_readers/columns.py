"""A table's header: which row it is, and which column holds what."""

from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from itertools import product
from typing import NamedTuple

from waveplace._base.errors import WaveplaceError, list_some
from waveplace._network.vocabulary import are_opposites, is_plainly, loosely, named
from waveplace._readers.syntax.numbers import are_values, is_nothing, is_number
from waveplace._readers.syntax.table import HEADER_ROWS, Row, Table, counts_up, is_count

_LETTER_PAIRS = (("a", "b"), ("a", "z"), ("s", "t"), ("s", "d"), ("i", "j"))
_MOST_RIVALS = 8  # columns weighed for each end
_VALUE_ROLES = ("length", "load", "amount", "series", "wavelengths", "fibres")
_OTHER_ROLES = (*_VALUE_ROLES, "link")
_NO_END_ROLES = (*_OTHER_ROLES, "extent", "name", "id", "longitude", "latitude", "x", "y")


class Columns(NamedTuple):
    """Where a list has its nodes and its values.

    `heading` tells of a header that was not recognised: "numbers", as pandas writes, or "unknown".
    `others` are the columns of a link's wavelengths and fibres, or of how calls come and go.
    """

    rows: list[Row]
    ends: tuple[int, int]
    value: int | None
    heading: str = ""
    others: Mapping[str, int] = {}


@dataclass
class Header:
    """A header row, and the two columns that it was recognised by.

    Attributes:
        rivals: Other pairs of columns that could be the two ends.
        inferred: Whether the cells told the ends, and not their headings.
    """

    table: Table
    index: int
    pair: tuple[int, int]
    rivals: list[tuple[int, int]] = field(default_factory=list)
    inferred: bool = False

    @property
    def row(self) -> Row:
        return self.table.rows[self.index]

    def has(self, role: str) -> bool:
        return bool(named(role, self.row.cells))

    @property
    def is_unmistakable(self) -> bool:
        """Whether the headings are not ones that nodes go by too, as `Node 1,Node 2` are."""
        a, b = (self.row.cells[column] for column in self.pair)
        plain = is_plainly("source", a) and is_plainly("target", b)
        return plain or any(map(self.has, _OTHER_ROLES))

    def column(self, *roles: str) -> int | None:
        """Return the column for the first role that has one, and say so if others would do."""
        for role in roles:
            if columns := columns_for(role, self.row):
                return self._first(columns, role)
        return None

    def numbers(self, rows: list[Row], *roles: str) -> int | None:
        """Return the likeliest column of numbers for any role, and say so if others would do."""

        def numbers_rows(column: int) -> bool:
            # `Demand` may head ids as well as loads; `km` and `Erlangs` cannot.
            measure = roles[0] == "length" or is_plainly("load", self.row.cells[column])
            return not measure and counts_up([row.cell(column) for row in rows], len(rows) > 2)

        columns = list(dict.fromkeys(i for role in roles for i in columns_for(role, self.row)))
        if not columns:
            return None
        columns.sort(key=lambda column: (is_text(rows, column), numbers_rows(column)))
        unlikely = is_text(rows, columns[0]) or numbers_rows(columns[0])
        if roles[0] == "load" and unlikely and {*columns_for("series", self.row)} - {*columns}:
            return None
        others = (i for i in range(len(self.row.cells)) if i not in (*self.pair, *columns))
        if len(rows) > 1 and numbers_rows(columns[0]):
            columns += [i for i in others if is_number(rows[0].cell(i))]
        return self._first(columns, roles[0])

    def _first(self, columns: list[int], role: str) -> int:
        if len(columns) > 1:
            reading, cure = self.table.reading, f"head only that one {role}"
            reading.notices.append(
                f"{len(columns)} columns could hold the {role}; took column {columns[0] + 1}, "
                f"{self.row.cells[columns[0]]!r}. To use another, "
                f"{'give ' + reading.option('column') if reading.traffic else cure}."
            )
        return columns[0]

    def note_unused(self, *used: int | None, advice: str = "") -> None:
        """Name the columns other than the pair and `used`."""
        cells = enumerate(self.row.cells)
        if unused := [repr(cell) for i, cell in cells if cell and i not in (*self.pair, *used)]:
            self.table.reading.notices.append(
                f"Ignored column{'s' * (len(unused) > 1)} {list_some(unused, 12)}.{advice}"
            )

    def body(self) -> list[Row]:
        header, *rows = self.table.skip(self.index)
        # Joined files repeat their header. Between nodes of those names, such a row is a link.
        names = {row.cell(i) for row in rows if not _repeats(row, header) for i in self.pair}
        names = names if len(header.filled) == 2 else set()
        rows = [row for row in rows if not (_repeats(row, header) and names.isdisjoint(row.cells))]
        if self.rivals or self.inferred:
            took, *others = (
                f"{header.cells[a]!r} and {header.cells[b]!r}" for a, b in [self.pair, *self.rivals]
            )
            though = f", though {list_some(others, 3)} could hold them too" * bool(others)
            self.table.reading.notices.append(
                f"Took columns {took} for the nodes{though}. To use another pair, head only those "
                "source and target."
            )
        if not rows:
            raise WaveplaceError(f"{header.place}: There are no rows below the header. Add some.")
        for row in rows:
            if any(row.cells[len(header.cells) :]):
                raise WaveplaceError(
                    f"{row.place}: This row has more cells than the header. Put a cell in double "
                    f"quotes if it contains {self.table.delimiter!r}, or name the extra column."
                )
        return rows


def find_header(table: Table, first: str, second: str) -> Header | None:
    """Find the first row that names both roles."""
    return next(_headers(table, first, second), None)


def find_ends(table: Table) -> Header | None:
    """Find the row that heads a list's two columns of nodes, and is not itself an entry."""
    return next((h for h in _headers(table, "source", "target") if not _is_entry(h)), None)


def _headers(table: Table, first: str, second: str) -> Iterator[Header]:
    for index, row in enumerate(table.rows[:HEADER_ROWS]):
        firsts, seconds = (columns_for(role, row)[:_MOST_RIVALS] for role in (first, second))
        pairs = [(a, b) for a, b in product(firsts, seconds) if a != b]
        if any(map(is_number, row.cells)):  # data or a title, unless as in `source,target,2030`
            pairs = [
                (a, b)
                for a, b in pairs
                if abs(a - b) == 1
                and first != "x"
                and (
                    (is_plainly(first, row.cells[a]) and is_plainly(second, row.cells[b]))
                    or _are_no_nodes(row.cells[a], row.cells[b], table)
                )
            ]
        elif first == "source" and not pairs:
            pairs = _unworded_ends(table, index)
        if first == "source" and len(pairs) > 1:
            pairs = _fitting_ends(pairs, row, table.rows[index + 1 :])
        if pairs:
            inferred = not (firsts and seconds) and len(row.cells[pairs[0][0]]) > 1
            yield Header(table, index, pairs[0], pairs[1:] * (first == "source"), inferred)


def _are_no_nodes(first: str, second: str, table: Table) -> bool:
    """In traffic, `Site A,Site B,2030` is a header if the network has no such nodes."""
    names = first, second
    is_known = not table.reading.traffic or any(map(table.reading.is_node, names))
    return not is_known and are_opposites(*names) and not any(name[-1].isdigit() for name in names)


def _is_entry(header: Header) -> bool:
    """Whether a row such as `Site A,Site B` is a link: it names a node, and has a link's form."""
    table, row = header.table, header.row
    rest = [other for other in table.rows if not _repeats(other, row)]
    uses = Counter(other.cell(column) for other in (row, *rest) for column in header.pair)

    def names_node(other: Row) -> bool:
        return any(uses[c] > 1 or table.reading.is_node(c) for c in map(other.cell, header.pair))

    def has_form(other: Row) -> bool:
        columns = (i for i in range(len(row.cells)) if i not in header.pair)
        numeric = (i for i in columns if any(is_number(r.cell(i)) for r in rest[-HEADER_ROWS:]))
        return len(other.filled) == len(row.filled) and are_values(list(map(other.cell, numeric)))

    if any(has_form(above) and names_node(above) for above in table.rows[: header.index]):
        return True
    if not (names_node(row) and has_form(row)):
        return False
    a, b = map(row.cell, header.pair)
    others = [cell for i, cell in enumerate(row.cells) if i not in header.pair]
    if others and are_values(others) and any(others):
        return True
    if any(named(role, others) for role in _OTHER_ROLES):
        return False
    if not (is_plainly("source", a) and is_plainly("target", b) and are_opposites(a, b)):
        return True
    table.reading.notices.append(
        f"Took {row.place} for a header, though a node has the name of a heading. If it is a "
        "link, put a header above it."
    )
    return False


def is_text(rows: list[Row], column: int) -> bool:
    return not any(is_number(cell := row.cell(column)) or cell[:1].isdigit() for row in rows)


def columns_for(role: str, header: Row) -> list[int]:
    names = named(role, header.cells)
    return [i for name in names for i, cell in enumerate(header.cells) if cell == name]


def _repeats(row: Row, header: Row) -> bool:
    return all(loosely(row.cell(i)) == loosely(cell) for i, cell in enumerate(header.cells))


def _fitting_ends(
    pairs: list[tuple[int, int]], header: Row, rows: list[Row]
) -> list[tuple[int, int]]:
    """Return the pairs whose headings match or whose values overlap, the likeliest first."""
    values = {i: {row.cell(i) for row in rows} - {""} for i in set().union(*pairs)}

    def fit(pair: tuple[int, int]) -> int:
        a, b = pair
        spelling = 3 * are_opposites(header.cells[a], header.cells[b])
        if loosely(header.cells[a]) == "start":  # as often heads dates
            spelling //= 3
        return spelling + 2 * (not values[a].isdisjoint(values[b]))

    def rank(pair: tuple[int, int]) -> tuple[int, bool, bool]:
        a, b = pair
        loops = any(row.cell(a) == row.cell(b) != "" for row in rows)
        return -fit(pair), loops, all(map(is_number, values[a] | values[b]))

    ranked = sorted(pairs, key=rank)
    return [pair for pair in ranked if fit(pair)] or ranked


def _unworded_ends(table: Table, index: int) -> list[tuple[int, int]]:
    """Beside a known heading, the ends are lettered, or are neighbours that share their names."""
    header, rows = table.rows[index].cells, table.rows[index + 1 : index + 1000]
    if not any(named(role, header) for role in _VALUE_ROLES):
        return []
    lower = [cell.lower() for cell in header]
    if pairs := [(lower.index(a), lower.index(b)) for a, b in _LETTER_PAIRS if {a, b} <= {*lower}]:
        return pairs[:1]
    if all(is_nothing(row.cell(i)) for i, row in enumerate(rows)):
        return []  # a matrix, with a town such as Miles
    taken = {name for role in _NO_END_ROLES for name in named(role, header)}
    taken |= {"", *filter(table.reading.is_node, header), *(c for r in rows for c in r.cells[:9])}
    for a in range(min(len(header) - 1, HEADER_ROWS) * (table.delimiter != " ")):
        # Rows of units and of totals name no pair.
        own, ends = header[a : a + 2], [r.cells for r in picked(rows, a, a + 1) if r.cells[1]]
        shared = taken.isdisjoint(own) and {s for s, _ in ends} & {t for _, t in ends}
        if shared and all(s != t and _is_name(s) and _is_name(t) for s, t in ends):
            pairs.append((a + 1, a) if are_opposites(own[1], own[0]) else (a, a + 1))
    return pairs


def _is_name(cell: str) -> bool:
    return is_count(cell) or not are_values([cell])


def picked(rows: list[Row], *columns: int) -> list[Row]:
    return [Row(row.place, [row.cell(column) for column in columns]) for row in rows]
