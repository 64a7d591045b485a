"""A table's header: which row it is, and which column holds what."""

from dataclasses import dataclass, field
from itertools import product

from waveplace._base.errors import WaveplaceError, list_some
from waveplace._network.vocabulary import are_opposites, is_plainly, loosely, named
from waveplace._readers.syntax.numbers import is_number, is_value
from waveplace._readers.syntax.table import HEADER_ROWS, Row, Table, is_count

_LETTER_PAIRS = (("a", "b"), ("a", "z"), ("s", "t"), ("s", "d"), ("i", "j"))
_MOST_RIVALS = 8  # columns weighed for each end


@dataclass
class Header:
    """A header row, and the two columns that it was recognised by.

    Attributes:
        rivals: Other pairs of columns that could be the two ends.
    """

    table: Table
    index: int
    pair: tuple[int, int]
    rivals: list[tuple[int, int]] = field(default_factory=list)

    @property
    def row(self) -> Row:
        return self.table.rows[self.index]

    def has(self, role: str) -> bool:
        return bool(named(role, self.row.cells))

    def stands_over_names(self) -> bool:
        """Whether its two columns mostly hold words, as those of a matrix cannot."""
        below = picked(self.table.rows[self.index + 1 :][:100], *self.pair)
        pairs = [row.cells for row in below if all(row.cells)]
        return 2 * sum(not any(map(is_value, cells)) for cells in pairs) > len(pairs)

    def column(self, *roles: str) -> int | None:
        """Return the column for the first role that has one, and say so if others would do."""
        for role in roles:
            if columns := _columns(role, self.row):
                return self._first(columns, role)
        return None

    def numbers(self, rows: list[Row], *roles: str) -> int | None:
        """Return the likeliest column of numbers for any role, and say so if others would do."""

        def numbers_rows(column: int) -> bool:
            # `Demand` may head ids as well as loads; `km` and `Erlangs` cannot.
            measure = roles[0] == "length" or is_plainly("load", self.row.cells[column])
            return not measure and _is_counter([row.cell(column) for row in rows])

        def is_text(column: int) -> bool:
            return not any(is_number(cell := r.cell(column)) or cell[:1].isdigit() for r in rows)

        columns = list(dict.fromkeys(i for role in roles for i in _columns(role, self.row)))
        if not columns:
            return None
        columns.sort(key=lambda column: (is_text(column), numbers_rows(column)))
        others = (i for i in range(len(self.row.cells)) if i not in (*self.pair, *columns))
        if len(rows) > 1 and numbers_rows(columns[0]):
            columns += [i for i in others if is_number(rows[0].cell(i))]
        return self._first(columns, roles[0])

    def _first(self, columns: list[int], role: str) -> int:
        if len(columns) > 1:
            self.table.reading.notices.append(
                f"{len(columns)} columns could hold the {role}; took column {columns[0] + 1}, "
                f"{self.row.cells[columns[0]]!r}. To use another, head only that one {role}."
            )
        return columns[0]

    def body(self) -> list[Row]:
        header, *rows = self.table.skip(self.index)
        rows = [row for row in rows if not _repeats(row, header)]  # joined files do
        if self.rivals:
            took, *others = (
                f"{header.cells[a]!r} and {header.cells[b]!r}" for a, b in [self.pair, *self.rivals]
            )
            self.table.reading.notices.append(
                f"Took columns {took} for the nodes, though {list_some(others, 3)} could hold "
                "them too. To use another pair, rename these."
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
    """Find the row that names both roles."""
    for index, row in enumerate(table.rows[:HEADER_ROWS]):
        firsts, seconds = (_columns(role, row)[:_MOST_RIVALS] for role in (first, second))
        pairs = list(product(firsts, seconds))
        if any(map(is_number, row.cells)):  # data or a title, unless as in `source,target,2030`
            pairs = [
                (a, b)
                for a, b in pairs
                if abs(a - b) == 1
                and first != "x"
                and is_plainly(first, row.cells[a])
                and is_plainly(second, row.cells[b])
            ]
        elif first == "source" and not pairs and (letters := _lettered_ends(row)):
            pairs = [(row.cells.index(letters[0]), row.cells.index(letters[1]))]
        if not pairs:
            continue
        header = Header(table, index, pairs[0])
        if first == "source" and len(pairs) > 1:
            header.pair, *header.rivals = _fitting_ends(pairs, row, table.rows[index + 1 :])
        a, b = header.pair
        names = row.cells[a], row.cells[b]
        # In a list without a header, `Site A, Site B` is a link, and those names come again.
        again = (other for other in table.rows if other.cell(a) in names or other.cell(b) in names)
        if all(_repeats(other, row) for other in again):
            return header
    return None


def _columns(role: str, header: Row) -> list[int]:
    names = named(role, header.cells)
    return [i for name in names for i, cell in enumerate(header.cells) if cell == name]


def _repeats(row: Row, header: Row) -> bool:
    return all(loosely(row.cell(i)) == loosely(cell) for i, cell in enumerate(header.cells))


def _is_counter(cells: list[str]) -> bool:
    if not all(map(is_count, cells)):
        return False
    first = int(cells[0])
    steps = all(int(cell) == number for number, cell in enumerate(cells, first))
    return steps and (first < 2 or len(cells) > 2)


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


def _lettered_ends(row: Row) -> list[str]:
    """Single letters may well be nodes, so they count only beside a known heading."""
    cells = {cell.lower(): cell for cell in row.cells}
    if any(named(role, row.cells) for role in ("length", "load", "amount")):
        for a, b in _LETTER_PAIRS:
            if a in cells and b in cells:
                return [cells[a], cells[b]]
    return []


def picked(rows: list[Row], *columns: int) -> list[Row]:
    return [Row(row.place, [row.cell(column) for column in columns]) for row in rows]
