"""A table's header: which row it is, and which columns it gives to the two ends."""

import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import product

from waveplace._base.errors import WaveplaceError
from waveplace._network.vocabulary import WITHDRAWN, are_opposites, is_plainly, loosely, named
from waveplace._readers.syntax.numbers import are_values, is_nothing, is_number
from waveplace._readers.syntax.table import HEADER_ROWS, Row, Table, is_count

Ends = tuple[int, int]

SAMPLE = 1000  # rows that are enough to tell what a column holds
_LETTER_PAIRS = (("a", "b"), ("a", "z"), ("s", "t"), ("s", "d"), ("i", "j"))
_SENTENCE = re.compile(r"\w from \S.* to |^[Ff]rom (\S+) to (?!\1)")  # Links from east to west
_MOST_RIVALS = 8  # columns weighed for each end
_VALUE_ROLES = ("length", "load", "amount", "series", "wavelengths", "fibres")
_OTHER_ROLES = (*_VALUE_ROLES, "link")
_NO_END_ROLES = (*_OTHER_ROLES, "extent", "name", "id", "longitude", "latitude", "x", "y")


@dataclass
class Header:
    """A header row, the two columns that it was recognised by, and others that fit as well."""

    table: Table
    index: int
    pair: Ends
    rivals: tuple[Ends, ...] = ()

    @property
    def row(self) -> Row:
        return self.table.rows[self.index]

    def has(self, role: str) -> bool:
        return bool(named(role, self.row.cells))

    @property
    def is_unmistakable(self) -> bool:
        """Whether the headings are not ones that nodes go by too, as `Node 1,Node 2` are."""
        a, b = map(self.row.cell, self.pair)
        plain = is_plainly("source", a) and is_plainly("target", b)
        return plain or any(map(self.has, _OTHER_ROLES))


def find_header(
    table: Table, first: str, second: str, may_have_numbers: bool = False
) -> Header | None:
    """Find the first row of words that names both roles."""
    for index, row in enumerate(table.rows[:HEADER_ROWS]):
        pairs = _named_pairs(row, first, second)
        if pairs and (may_have_numbers or not any(map(is_number, row.cells))):
            return Header(table, index, pairs[0])
    return None


def find_ends(table: Table) -> Header | None:
    """Find the row that heads a list's two columns of nodes, and is not itself an entry."""
    rows = table.rows[:SAMPLE]
    for index, row in enumerate(rows[:HEADER_ROWS]):
        if table.delimiter == " " and _SENTENCE.search(" ".join(row.cells[:20])):
            continue
        pairs = _named_pairs(row, "source", "target")
        if any(map(is_number, row.cells)):  # data or a title, unless as in `source,target,2030`
            pairs = [pair for pair in pairs if _head_numbers(row, pair, table)]
        elif not pairs:
            pairs = list(_unworded_ends(row.cells, rows[index + 1 :], table))
        if pairs:
            best, *rivals = _likeliest(pairs, row, rows[index + 1 :])
            header = Header(table, index, best, tuple(rivals))
            if not _is_entry(header, rows):
                return header
    return None


def columns_for(role: str, header: Row) -> list[int]:
    names = named(role, header.cells)
    return [i for name in names for i, cell in enumerate(header.cells) if cell == name]


def refuse_withdrawn(header: Row, rows: list[Row]) -> None:
    """Stop at a site or a mode that its status rules out."""
    for column, row in product(columns_for("status", header), rows):
        if WITHDRAWN.fullmatch(loosely(row.cell(column))):
            raise WaveplaceError(
                f"{row.place}: This row is marked {row.cell(column)!r}. Remove it, with whatever "
                "refers to it; or, to use it all the same, clear that cell."
            )


def is_text(rows: list[Row], column: int) -> bool:
    return not any(is_number(row.cell(column)) or row.cell(column)[:1].isdigit() for row in rows)


def picked(rows: list[Row], *columns: int) -> list[Row]:
    return [Row(row.place, [row.cell(column) for column in columns]) for row in rows]


def _named_pairs(row: Row, first: str, second: str) -> list[Ends]:
    firsts, seconds = (columns_for(role, row)[:_MOST_RIVALS] for role in (first, second))
    return [(a, b) for a, b in product(firsts, seconds) if a != b]


def _head_numbers(row: Row, pair: Ends, table: Table) -> bool:
    """In traffic, `Site A,Site B,2030` is a header too, if the network has no such nodes."""
    a, b = map(row.cell, pair)
    if abs(pair[0] - pair[1]) != 1:
        return False
    if is_plainly("source", a) and is_plainly("target", b):
        return True
    may_be_nodes = any(table.reading.is_node(name) or name[-1].isdigit() for name in (a, b))
    return table.reading.traffic and not may_be_nodes and are_opposites(a, b)


def _is_entry(header: Header, rows: list[Row]) -> bool:
    """Whether a row such as `Site A,Site B` is a link: it names a node, and has a link's form."""
    top, is_node = header.row, header.table.reading.is_node
    rest = [row for row in rows if not _repeats(row, top)]
    uses = Counter(row.cell(column) for row in (top, *rest) for column in header.pair)
    others = [i for i in range(len(top.cells)) if i not in header.pair]
    numeric = [i for i in others if any(is_number(row.cell(i)) for row in rest[-HEADER_ROWS:])]

    def is_link(row: Row) -> bool:
        names_node = any(uses[name] > 1 or is_node(name) for name in map(row.cell, header.pair))
        as_wide = len(row.filled) == len(top.filled)
        return names_node and as_wide and are_values([row.cell(i) for i in numeric])

    if any(map(is_link, rows[: header.index])):
        return True
    beside = [top.cells[i] for i in others if top.cells[i]]
    if not is_link(top) or any(named(role, beside) for role in _OTHER_ROLES):
        return False
    a, b = map(top.cell, header.pair)
    is_plain = header.is_unmistakable and are_opposites(a, b)
    return not is_plain or (bool(beside) and are_values(beside))


def _repeats(row: Row, header: Row) -> bool:
    return all(loosely(row.cell(i)) == loosely(cell) for i, cell in enumerate(header.cells))


def _likeliest(pairs: list[Ends], header: Row, rows: list[Row]) -> list[Ends]:
    """Return the pairs whose headings match and whose values overlap best; names before numbers."""
    values = {i: {row.cell(i) for row in rows} - {""} for i in set().union(*pairs)}

    def fit(pair: Ends) -> tuple[int, bool]:
        a, b = pair
        score = 0 if values[a].isdisjoint(values[b]) else 2
        if are_opposites(header.cells[a], header.cells[b]):
            score += 1 if loosely(header.cells[a]) == "start" else 3  # which as often heads dates
        return score, not any(row.cell(a) == row.cell(b) != "" for row in rows)

    best = max(map(fit, pairs))
    pairs = [pair for pair in pairs if fit(pair) == best]
    return sorted(pairs, key=lambda pair: all(map(is_number, values[pair[0]] | values[pair[1]])))


def _unworded_ends(headings: list[str], rows: list[Row], table: Table) -> Iterator[Ends]:
    """Beside a known heading, the ends are lettered, or are neighbours that share their names."""
    if not any(named(role, headings) for role in _VALUE_ROLES):
        return
    lower = [cell.lower() for cell in headings]
    for a, b in _LETTER_PAIRS:
        if a in lower and b in lower:
            yield lower.index(a), lower.index(b)
            return
    if table.delimiter == " " or all(is_nothing(row.cell(i)) for i, row in enumerate(rows)):
        return  # a title, or a matrix with a town such as Miles
    taken = {"", *filter(table.reading.is_node, headings)}
    taken.update(*(named(role, headings) for role in _NO_END_ROLES), *(r.cells[:9] for r in rows))
    for i in range(min(len(headings) - 1, HEADER_ROWS)):
        # Rows of units and of totals name no pair.
        ends = [(row.cell(i), row.cell(i + 1)) for row in rows if row.cell(i + 1)]
        shared = taken.isdisjoint(headings[i : i + 2]) and dict(ends).keys() & {b for _, b in ends}
        if shared and all(a != b and _is_name(a) and _is_name(b) for a, b in ends):
            yield (i + 1, i) if are_opposites(headings[i + 1], headings[i]) else (i, i + 1)


def _is_name(cell: str) -> bool:
    return is_count(cell) or not are_values([cell])
