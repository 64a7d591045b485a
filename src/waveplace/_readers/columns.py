"""A table's header: which row it is, and which column holds what."""

from dataclasses import dataclass

from waveplace._errors import WaveplaceError
from waveplace._readers.syntax.numbers import is_number
from waveplace._readers.syntax.table import HEADER_ROWS, Row, Table
from waveplace._vocabulary import named

_LETTER_PAIRS = (("a", "b"), ("a", "z"), ("s", "t"), ("s", "d"), ("i", "j"))


@dataclass
class Header:
    """A header row, and the two columns that it was recognised by."""

    table: Table
    index: int
    pair: tuple[int, int]

    @property
    def row(self) -> Row:
        return self.table.rows[self.index]

    def has(self, role: str) -> bool:
        return bool(named(role, self.row.cells))

    def column(self, *roles: str) -> int | None:
        """Return the column for the first role that has one, and say so if others would do."""
        for role in roles:
            names = named(role, self.row.cells)
            columns = [i for name in names for i, cell in enumerate(self.row.cells) if cell == name]
            if len(columns) > 1:
                self.table.reading.notices.append(
                    f"{len(columns)} columns could hold the {role}; took column {columns[0] + 1}, "
                    f"{names[0]!r}. To use another, rename this one."
                )
            if columns:
                return columns[0]
        return None

    def body(self) -> list[Row]:
        header, *rows = self.table.skip(self.index)
        rows = [row for row in rows if row.cells != header.cells]  # joined files repeat it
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
        if any(map(is_number, row.cells)):
            continue
        names = named(first, row.cells)[:1] + named(second, row.cells)[:1]
        if first == "source" and len(names) < 2:
            names = _lettered_ends(row)
        if len(names) < 2:
            continue
        a, b = map(row.cells.index, names)
        # In a list without a header, `Site A, Site B` is a link, and those names come again.
        others = (other for other in table.rows if other.cells != row.cells)
        if not any(other.cell(a) in names or other.cell(b) in names for other in others):
            return Header(table, index, (a, b))
    return None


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
