"""A list of pairs of nodes, column by column."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from itertools import chain, compress, islice
from typing import NoReturn

import numpy as np
from numpy.typing import NDArray

from waveplace._base.errors import WaveplaceError, counted, list_some
from waveplace._network.vocabulary import NO, YES, are_axes, are_opposites, loosely, named
from waveplace._readers.header import SAMPLE, Ends, Header, columns_for
from waveplace._readers.syntax.numbers import BLANKS, is_nothing, is_number, read_cells
from waveplace._readers.syntax.table import ERROR, Row, Table, calculated, is_total, node_name

YEAR = re.compile(r"(?:FY ?)?(?:19|20)\d\d(?:[-/ ]?[QH]?\d\d?)?")
_CLIENT_LAYER = re.compile(r"(?i)\b(?:ip|mpls|ethernet|logical|virtual)\b")
_TWO_WAY = re.compile(r"bi(?:.?dir.*|di)?|(?:two|2|both).?ways?|both|(?:full.)?duplex|<[-=]+>|↔")
_ONE_WAY = re.compile(r"uni(?:.?dir.*)?|(?:one|1).?way|simplex|forward|[-=–—]*>|→")


@dataclass
class Columns:
    """The entries of a list.

    `used` collects the columns that have been read, and `doubt` is what else the rows could mean.
    """

    table: Table
    headings: list[str]
    cells: list[list[str]]
    places: Sequence[str]
    ends: Ends
    used: set[int] = field(default_factory=set)
    doubt: str = ""

    @staticmethod
    def of(table: Table, headings: list[str], rows: list[Row], ends: Ends) -> "Columns":
        width = len(headings)
        full = [row if len(row) == width else (row + [""] * width)[:width] for _, row in rows]
        flat = list(chain.from_iterable(full))
        cells = [flat[i::width] for i in range(width)]
        columns = Columns(table, list(headings), cells, [place for place, _ in rows], ends)
        if rows[1:] and _is_total(rows[-1], columns):
            table.reading.notices.append(f"Skipped the totals on {rows[-1].place}.")
            columns.keep([row is not rows[-1] for row in rows])
        return columns

    def find(self, *roles: str) -> list[int]:
        """Return the unread columns that are headed for any of the roles, the likeliest first."""
        found = (i for role in roles for i in columns_for(role, Row("", self.headings)))
        return [i for i in dict.fromkeys(found) if i not in self.used and i not in self.ends]

    def unread(self) -> list[int]:
        return [i for i in range(len(self.headings)) if i not in self.used and i not in self.ends]

    def sample(self, column: int) -> set[str]:
        """Return enough of a column's cells to tell what it holds."""
        return set(islice(filter(None, self.cells[column]), SAMPLE))

    def has_numbers(self, column: int) -> bool:
        return any(cell[0].isdigit() or is_number(cell) for cell in self.sample(column))

    def numbers(self, column: int, blank: float = np.nan) -> NDArray[np.float64]:
        self.used.add(column)
        return read_cells(self.table, self.cells[column], self.places.__getitem__, blank=blank)

    def names(self, ends: Ends) -> list[str]:
        """Return the nodes in order of first appearance."""
        pairs = zip(*(self.cells[end] for end in ends), strict=True)
        return list(dict.fromkeys(chain.from_iterable(pairs)))

    def nodes(self) -> list[str]:
        """Return the nodes, once every row is seen to name two."""
        names = self.names(self.ends)
        sources, targets = (self.cells[end] for end in self.ends)
        for name in names:
            if not calculated(name) or ERROR.fullmatch(name):
                index = min(side.index(name) for side in (sources, targets) if name in side)
                node_name(name, Row(self.places[index], []))
                self.refuse(index, "This row does not name two nodes. Complete it, or remove it.")
        for name in named("source", names) if len(self.headings) == 2 else ():
            index = sources.index(name) if sources.count(name) == 1 else 0
            pair = name, targets[index]
            alone = targets.count(pair[1]) == 1 and name not in targets and pair[1] not in sources
            if index and alone and are_axes(*pair) and are_opposites(*pair):
                self.refuse(index, "This row reads like a second header. Remove it.")
        return list(map(str, names))

    def flaws(self, zeros: bool) -> int:
        """Count the rows without two different nodes; with `zeros`, also those of value 0."""
        sources, targets = (self.cells[end] for end in self.ends)
        beside = [self.cells[i] for i in self.unread() if zeros and self.headings[i]]
        values = beside[0] if beside else [""] * len(sources)
        nothing = set(filter(is_nothing, set(values) - {""}))
        rows = zip(sources, targets, values, strict=True)
        return sum(a == b or a in BLANKS or b in BLANKS or x in nothing for a, b, x in rows)

    def keep(self, kept: list[bool]) -> None:
        self.cells = [list(compress(column, kept)) for column in self.cells]
        self.places = list(compress(self.places, kept))

    def leave_out(self, column: int, is_unwanted: Callable[[str], object]) -> None:
        kept = [not is_unwanted(loosely(cell)) for cell in self.cells[column]]
        self.used.add(column)
        if not any(kept):
            self.refuse(0, f"{self.headings[column]!r} rules out every row. Remove that column.")
        if not all(kept):
            self.table.reading.notices.append(
                f"Left out {counted(kept.count(False), 'row')} that "
                f"{self.headings[column]!r} marks as not wanted."
            )
            self.keep(kept)

    def direction_column(self) -> int | None:
        """Find the column by its heading, or else by a word such as `bidirectional` in it."""
        found = self.find("direction", "one way") or [
            i
            for i in self.unread()
            if not self.has_numbers(i)
            and any(len(x) > 4 and _TWO_WAY.fullmatch(x.lower()) for x in self.sample(i))
        ]
        return found[0] if found else None

    def two_way(self, column: int) -> dict[str, bool]:
        """Return, for each cell that tells, whether it marks its row as two-way."""
        marks, is_inverse = {}, bool(named("one way", [self.headings[column]]))
        for cell in set(self.cells[column]):
            word = loosely(cell)
            if YES.fullmatch(word) or NO.fullmatch(word):
                marks[cell] = bool(YES.fullmatch(word)) != is_inverse
            elif _TWO_WAY.fullmatch(word) or _ONE_WAY.fullmatch(word):
                marks[cell] = bool(_TWO_WAY.fullmatch(word))
        return marks

    def refuse(self, index: int, message: str) -> NoReturn:
        raise WaveplaceError(f"{self.places[index]}: {message}")

    def keep_one_part(self) -> None:
        """Keep networks apart. Repeats of a pair in other years or scenarios are alternatives."""
        reading, networks = self.table.reading, self.find("network")
        dated = [i for i in self.unread() if all(map(YEAR.fullmatch, self.cells[i]))]
        dated = [i for i in dated if i not in self.find("length", "no load")]
        for column in dict.fromkeys(networks + self.find("version") + dated):
            values = self.cells[column]
            parts = [value for value in dict.fromkeys(values) if value]
            if reading.layer in parts:
                self.keep([value in (reading.layer, "") for value in values])
                self.used.add(column)
            elif parts[1:] and (
                column in networks
                or reading.layer is not None
                or (not reading.traffic and any(map(_CLIENT_LAYER.search, parts)))
                or self._has_repeats_across(values)
            ):
                raise WaveplaceError(
                    f"The rows differ in {self.headings[column]!r}: {list_some(parts)}. Choose one "
                    f"with {reading.option('layer')}; or, to add them up, remove that column."
                )

    def _has_repeats_across(self, values: list[str]) -> bool:
        pairs = list(zip(*(map(loosely, self.cells[end]) for end in self.ends), strict=True))
        return len(set(zip(pairs, values, strict=True))) > len(set(pairs))

    def note_unread(self, advice: str = "") -> None:
        unread = [repr(self.headings[i]) for i in self.unread() if self.headings[i]]
        if unread:
            noun = "columns" if unread[1:] else "column"
            self.table.reading.notices.append(f"Ignored {noun} {list_some(unread, 12)}.{advice}")


def under(header: Header) -> Columns:
    table, headings = header.table, header.row.cells
    rows = table.body(header.index)
    top, notices = rows[0], table.reading.notices
    has_no_ends = BLANKS.issuperset(map(top.cell, header.pair))
    if rows[1:] and has_no_ends and not any(map(is_number, top.cells)):
        notices.append(f"Read {rows.pop(0).place} as a row of units.")
        units = (top.cell(i).strip("()[]") for i in range(len(headings)))
        headings = [f"{a} ({b})" if b else a for a, b in zip(headings, units, strict=True)]
    columns = Columns.of(table, headings, rows, header.pair)
    if not table.delimiter:
        _fill_down(columns)
    source, target = map(header.row.cell, header.pair)
    took = f"{source!r} and {target!r}"
    for a, b in header.rivals:  # ids beside names give the same network
        if len(columns.names((a, b))) != len(columns.names(header.pair)):
            raise WaveplaceError(
                f"{header.row.place}: The nodes could be under {took}, or under {headings[a]!r} "
                f"and {headings[b]!r}. Head only the right two columns source and target."
            )
    if header.rivals or not (are_axes(source, target) or len(source) == 1):
        notices.append(f"Took columns {took} for the nodes.")
    return columns


def _fill_down(columns: Columns) -> None:
    """In a worksheet, cells that are merged down a column hold their name only in the first."""
    left, right = (columns.cells[end] for end in sorted(columns.ends))
    merged = [i for i in range(1, len(left)) if right[i] and not left[i]]
    for i in merged:
        left[i] = left[i - 1]
    if merged:
        places = list_some((columns.places[i] for i in merged), 3)
        columns.table.reading.notices.append(
            f"Took the node above where cells are merged ({places})."
        )


def _is_total(row: Row, columns: Columns) -> bool:
    """Tell a last row such as `Total,,30` from one that joins a node known from elsewhere."""
    if not (is_total(row.filled[0]) and all(map(is_number, row.filled[1:]))):
        return False
    names = {name for end in columns.ends for name in columns.cells[end][:-1]}
    ends = [row.cell(end) for end in columns.ends]
    is_known = any(end in names or columns.table.reading.is_node(end) for end in ends)
    is_full = all(cells[-1] or not all(cells[:-1]) for cells in columns.cells)
    return not (all(ends) and is_known and is_full)
