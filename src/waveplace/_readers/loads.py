"""A list of demands: which columns give the load, how many there are, and which run both ways."""

import re
from collections.abc import Hashable, Iterator, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from waveplace._base.errors import WaveplaceError, list_some, suggest
from waveplace._network.builder import NetworkBuilder
from waveplace._network.load_units import SOME_BIT_RATE, declared_unit
from waveplace._network.vocabulary import NO, WITHDRAWN, is_missing, loosely, named
from waveplace._readers.columns import Columns
from waveplace._readers.syntax.numbers import BLANKS
from waveplace._readers.syntax.table import counts_up

_SECONDS = {"ms": 1e-3, "s": 1, "m": 60, "h": 3600, "d": 86400}
_TIME_UNIT = re.compile(r"(?<![a-z])(?:(ms)|(s)(?:ec|econd)?|(m)in(?:ute)?|(h)(?:ou)?r?|(d)ay)s?\b")
_NO_LOADS = ("length", "id", "no load", "status", "version", "network", "holding time")
_GIGABITS = re.compile(r"(?i)(?<=\d) ?G(?:b?E|bps|b(?:it)?/s)?$")
_CIRCUIT_RATE = re.compile(r"(?<![\d.])(2\.5|\d+0|25) ?G(?:b?E)?\b")
_SAID_TWO_WAY = re.compile(
    r"(?i)(?<!not )(?<!non.)\b(?:bi-?directional|two-way|(?:each|both) (?:way|direction)s?)\b"
)


class DemandList(NamedTuple):
    """Demands as a file lists them. `sources` and `targets` are indices into `nodes`."""

    nodes: Sequence[Hashable]
    sources: NDArray[np.intp]
    targets: NDArray[np.intp]
    loads: NDArray[np.float64]
    two_way: NDArray[np.bool_]
    naming: str = "unordered"  # as `matching.match` takes it

    def alone(self) -> NetworkBuilder:
        """Return a network of these demands, which has no links."""
        builder = NetworkBuilder(mirror=False, ordered=self.naming != "unordered")
        builder.add_new_nodes(*self.nodes)
        self.add_to(builder)
        return builder

    def add_to(self, builder: NetworkBuilder) -> None:
        for row in self.rows():
            builder.add_demand(*row)

    def rows(self) -> Iterator[tuple[Hashable, Hashable, float, bool]]:
        columns = self.sources, self.targets, self.loads, self.two_way
        for a, b, load, two_way in zip(*(column.tolist() for column in columns), strict=True):
            yield self.nodes[a], self.nodes[b], load, two_way


def read(columns: Columns, unstated: float | None = None) -> DemandList:
    """`unstated` is the load of each row, in a kind of list that need give none."""
    two_way = columns.direction_column()
    columns.used.update([] if two_way is None else [two_way])
    calls = _call_columns(columns)
    column = None if calls else _load_column(columns)
    if column is None and not calls and unstated is None:
        columns.refuse(0, "Found no column of loads. Head the columns source, target and load.")
    columns.used.update(calls if column is None else [column])
    quantities = _quantity_columns(columns, column)
    columns.keep_one_part()
    leave_out_cancelled(columns)
    if column is not None:
        loads = _stated_loads(columns, column)
    else:
        loads = _erlangs(columns, *calls) if calls else np.full(len(columns.places), unstated)
    for quantity in quantities:
        with np.errstate(over="ignore"):
            loads = loads * _amounts(columns, quantity, "quantity", blank=1)
    nodes = columns.nodes()
    index = {node: i for i, node in enumerate(nodes)}
    sources, targets = (
        np.fromiter(map(index.__getitem__, columns.cells[end]), np.intp) for end in columns.ends
    )
    marks = np.zeros(len(loads), bool) if two_way is None else _two_way(columns, two_way)
    columns.note_unread()
    return DemandList(nodes, sources, targets, loads, marks)


def are_said_two_way(headings: list[str]) -> bool:
    """Whether a title, a note or the loads' heading says so of all the demands."""
    return any(map(_SAID_TWO_WAY.search, headings))


def leave_out_cancelled(columns: Columns) -> None:
    """A planned demand is offered, though a planned link carries nothing."""
    for column in columns.find("status"):
        is_flag = re.search("(?i)active|enabled|include", columns.headings[column])
        columns.leave_out(column, NO.fullmatch if is_flag else WITHDRAWN.fullmatch)
    for column in columns.unread():
        if WITHDRAWN.fullmatch(loosely(columns.headings[column]).removeprefix("is ").rstrip("?")):
            columns.leave_out(
                column, lambda x: not (x in BLANKS or is_missing(x) or NO.fullmatch(x))
            )


def _quantity_columns(columns: Columns, loads: int | None) -> list[int]:
    """Return the column that multiplies the loads, if there is one. A total has it counted in."""
    heading = "" if loads is None else columns.headings[loads]
    if re.search("(?i)total|aggregate", heading):
        return []
    found = [i for i in columns.find("quantity") if holds_amounts(columns, i)]
    if found[1:]:
        raise WaveplaceError(
            f"Several columns could count the demands: {_listed(columns, found)}. Keep one."
        )
    counted = [columns.headings[i] for i in found]
    if named("wavelengths", counted) and heading and not re.search("(?i)rate|each|per ", heading):
        raise WaveplaceError(
            f"{heading!r} may be the load of each of the {_listed(columns, found)}, or of all "
            f"together. Head it '{heading} each' or 'total {heading}'."
        )
    columns.used.update(found)
    return found


def _load_column(columns: Columns) -> int | None:
    """Return the column that the user chose, or else the only one that can hold the loads."""
    reading, headings = columns.table.reading, columns.headings
    numeric = [i for i in columns.unread() if columns.has_numbers(i)]
    if reading.column is not None:
        return _chosen(columns, reading.column, numeric)
    possible = [i for i in numeric if holds_amounts(columns, i)]
    possible = [i for i in possible if i not in columns.find(*_NO_LOADS)]
    counts = [i for i in columns.find("quantity") if i in possible]
    worded = columns.find("load", "amount", "series")
    plain = [i for i in possible if (i in worded or headings[i].isdecimal()) and i not in counts]
    others = [i for i in possible if i not in counts]
    # Where a column of loads holds words, reading it will name the first.
    stated = columns.find("load", "amount")
    faulty = [i for i in stated if loosely(headings[i]).strip(" #") != "demand"]
    rated = [i for i in numeric if counts and all(map(_GIGABITS.search, columns.cells[i]))]
    found = plain or faulty[:1] or others or rated or counts or stated[:1]
    if not found:
        return None
    if found[1:]:
        cure = f"Choose one with {reading.option('column')}" if reading.traffic else "Keep one"
        raise WaveplaceError(
            f"Several columns could hold the loads: {_listed(columns, found)}. {cure}."
        )
    if found[0] not in worded:
        reading.notices.append(f"Took column {headings[found[0]]!r} for the load.")
    return found[0]


def holds_amounts(columns: Columns, column: int) -> bool:
    """Whether it has numbers other than the rows' own, which `Demand` or `Number` may head."""
    cells, is_first = columns.cells[column], column < min(columns.ends)
    is_vague = loosely(columns.headings[column]).strip(" #") in ("demand", "number", "num", "n")
    is_unworded = column not in columns.find("load", "amount", "series", "quantity")
    # Beyond the nodes, a few rows may count up by chance.
    may_be_serial = (is_vague and len(cells) > 4) or (is_first and (is_vague or is_unworded))
    is_serial = may_be_serial and counts_up(cells, anywhere=len(cells) > 1)
    return columns.has_numbers(column) and not is_serial


def _chosen(columns: Columns, name: str, numeric: list[int]) -> int:
    for spell in (str, loosely):
        found = [i for i in columns.unread() if spell(columns.headings[i]) == spell(name)]
        if found[1:]:
            raise WaveplaceError(f"Several columns are headed {name!r}. Rename all but one.")
        if found:
            return found[0]
    raise WaveplaceError(
        f"There is no column {name!r}.{suggest(name, [columns.headings[i] for i in numeric])} "
        f"The columns of numbers are {_listed(columns, numeric) or 'none'}."
    )


def _stated_loads(columns: Columns, column: int) -> NDArray[np.float64]:
    reading, heading = columns.table.reading, columns.headings[column]
    units: dict[str | None, str] = {}
    for beside in columns.find("unit"):
        columns.used.add(beside)
        units |= {declared_unit([x])[0]: x for x in dict.fromkeys(columns.cells[beside]) if x}
    if len(units) > 1:
        raise WaveplaceError(f"The units differ: {list_some(units.values())}. Convert all to one.")
    reading.headings[:0] = [heading, *units.values()]
    cells, each = columns.cells[column], _CIRCUIT_RATE.search(heading)
    unit, rest = declared_unit(reading.headings)[0], _CIRCUIT_RATE.sub("", heading).strip()
    if unit in (None, "Gbps", SOME_BIT_RATE) and all(map(_GIGABITS.search, cells)):  # as in 100G
        columns.cells[column] = [_GIGABITS.sub("", cell) for cell in cells]
        reading.headings.insert(1, "Gbps")
    elif each and not unit and (not rest or named("quantity", [rest])):  # as under `100G circuits`
        reading.headings.insert(1, "Gbps")
        return float(each[1]) * _amounts(columns, column, "quantity")
    return _amounts(columns, column, "load")


def _call_columns(columns: Columns) -> list[int]:
    """Return the columns of how often calls arrive and how long they last, if those give loads."""
    reading = columns.table.reading
    arrivals = columns.find("arrival rate", "arrival gap")
    holding = columns.find("holding rate", "holding time")
    if reading.column is not None or columns.find("load") or not arrivals:
        return []
    if not holding and columns.find("amount"):
        raise WaveplaceError(
            f"{columns.headings[arrivals[0]]!r} gives Erlangs only with a holding time. Add one to "
            f"each demand, or choose the loads with {reading.option('column')}."
        )
    return [arrivals[0], holding[0]] if holding else []


def _erlangs(columns: Columns, arrivals: int, holding: int) -> NDArray[np.float64]:
    """Multiply the rate of arrivals by the holding time. Either may be given by its inverse."""
    headings = [columns.headings[arrivals], columns.headings[holding]]
    units = [_TIME_UNIT.search(loosely(heading)) for heading in headings]
    seconds = [_SECONDS["".join(unit.groups(""))] for unit in units if unit]
    loads = np.full(len(columns.places), seconds[1] / seconds[0] if seconds[1:] else 1.0)
    roles = ("arrival rate", "arrival gap", "holding rate", "holding time")
    for column, heading in zip((arrivals, holding), headings, strict=True):
        role = next(role for role in roles if named(role, [heading]))
        values = _amounts(columns, column, role)
        if role != "arrival rate" and not values.all():
            columns.refuse(int(values.argmin()), f"The {role} is 0. Give a number above 0.")
        with np.errstate(over="ignore"):
            loads = loads / values if role in ("arrival gap", "holding rate") else loads * values
    columns.table.reading.headings.insert(0, "Erlangs")
    return loads


def _amounts(
    columns: Columns, column: int, what: str, blank: float = np.nan
) -> NDArray[np.float64]:
    values = columns.numbers(column, blank)
    sound = np.isfinite(values) & (values >= 0)
    if not sound.all():
        index = int(sound.argmin())
        fault = "negative" if values[index] < 0 else "missing, or not finite"
        columns.refuse(index, f"The {what} is {fault}. Give a finite number of 0 or more.")
    return values


def _two_way(columns: Columns, column: int) -> NDArray[np.bool_]:
    cells, heading = columns.cells[column], columns.headings[column]
    marks = dict.fromkeys(BLANKS, False) | columns.two_way(column)
    unknown = next((cell for cell in cells if cell not in marks), None)
    if unknown:
        cure = "Write one-way or two-way."
        columns.refuse(cells.index(unknown), f"{unknown!r} under {heading!r} is not known. {cure}")
    return np.array([marks[cell] for cell in cells], bool)


def _listed(columns: Columns, found: list[int]) -> str:
    return list_some((repr(columns.headings[i]) for i in found), 12)
