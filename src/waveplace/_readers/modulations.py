"""Tables of transceiver modes or of modulations, as text, a worksheet or JSON."""

import math
import re
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from waveplace._base.errors import WaveplaceError, list_some, suggest
from waveplace._base.km_only import BY_MARGIN, KM_ONLY, refuse_gnpy_modes
from waveplace._network.vocabulary import loosely
from waveplace._readers import listing
from waveplace._readers.header import refuse_withdrawn
from waveplace._readers.measures import GBPS, GHZ, KM, Numbers, read_measures, split
from waveplace._readers.reading import Reading, TableReading
from waveplace._readers.syntax import workbook
from waveplace._readers.syntax.numbers import is_number, read_cells
from waveplace._readers.syntax.table import HEADER_ROWS, Row, Table, is_total

# A heading has the first role that is found in it.
_ROLES = {
    "": r"baud|\bgbd|(?:symbol|code|coding|fec|error) ?rate|snr|^min\w* ?(?:length|reach|dist)"
    r"|wavelength|frequency$",
    "price": r"price|cost|capex",
    "guard": r"^(?!.*(?:incl|excl|with|\+)).*guard",
    "Gbps per slot": r"(?:gb|rate|capacity).*(?:per|/) ?(?:slot|fsu?\b|subcarrier)|slot capacity",
    "efficiency": r"efficiency|\beff\b|^se\b|bits?(?: ?per ?|/)sym|b(?:its?)?(?:/|p)s/hz",
    "slot width": r"slot ?(?:width|size)|granularity",
    "slots": r"slot|\bfsu?s?\b",
    "rate": r"rate|capacity|speed|throughput|[mgt]b(?:ps|(?:it)?/?s)",
    "width": r"ghz|width|spacing|spectrum",
    "reach": r"reach|length|distance|range|\bkm\b",
    "name": r"^(?:(?:mode|trans(?:ceiver|ponder)) ?)?(?:name|mode?|transceiver|transponder)$",
    "modulation": r"^(?:modulation|format)s?(?: ?(?:name|format|type|scheme))?\W*(?:\(.*)?$",
}
_UNITS = {
    "rate": GBPS,
    "Gbps per slot": GBPS,
    "reach": KM,
    "width": GHZ,
    "slot width": GHZ,
    "guard": GHZ,
}
_FINEST = 12.5  # GHz: the slot of the flexible grid
_SHAPES = (
    "Give a table with the columns name, rate, slots (or GHz) and reach, or one with name, "
    "efficiency and reach."
)


class Modulations(NamedTuple):
    """`modulations` is {name: (efficiency, km)}, or {name: {Gbps: (slots, km)}}."""

    modulations: dict[str, Any]
    guard: int
    slot_width: float


def read(path: Path, name: str | None, guard: int | None, slot_width: float | None) -> Modulations:
    """Read the table of this name. A guard or a slot width that is given replaces its own."""

    def choose_sheet(book: workbook.Workbook) -> str:
        sheets = [x for x in book.visible if any(_is_header(row) for row in book.scan(x))]
        return _chosen(sheets or book.visible, name)

    def in_km(document: Any) -> Table:
        refuse_gnpy_modes(document)
        return from_json(document, name, reading)

    reading = TableReading()
    with listing.opened(path, "modulations", reading, choose_sheet, in_km) as table:
        if table.delimiter:
            _chosen([""], name)
        columns = ModeColumns(table, _SHAPES)
        for row in columns.rows:
            if any(cell.startswith(BY_MARGIN) for cell in row.cells):
                raise WaveplaceError(f"{row.place}: {row.cell(0)!r} has no reach in km. {KM_ONLY}")
        rates, sizes, guard, slot_width = sized(columns, guard, slot_width)
        by_name = _by_name(columns, rates, sizes, columns.numbers("reach"))
        return Modulations(by_name, guard, slot_width)


def _chosen(names: list[str], wanted: str | None) -> str:
    """Pick one of a file's tables: the one that is asked for, the only one, or its default."""
    if wanted in names:
        return wanted
    usual = [name for name in names if name.lower() == "default" or len(names) == 1]
    if wanted is None and usual:
        return usual[0]
    fault = "The file has several tables."
    if wanted is not None:
        fault = f"There is no table {wanted!r}.{suggest(wanted, names)}"
    cure = f'Choose from {list_some(names, 10)}, with table="NAME" (--elastic-table NAME).'
    raise WaveplaceError(f"{fault} {cure if any(names) else 'The file has just one.'}")


def role_of(heading: str) -> str:
    text = loosely(heading).replace("-", " ").strip("*: ")
    return next((role for role, words in _ROLES.items() if text and re.search(words, text)), "")


def _is_header(row: Row) -> bool:
    roles = set(map(role_of, row.cells)) - {""}
    return "reach" in roles and len(roles) > 1


class ModeColumns:
    """A table's columns, by their roles."""

    def __init__(self, table: Table, shape: str) -> None:
        self.shape = shape  # what to say if a column is missing
        counts = [len(set(map(role_of, row.cells)) - {""}) for row in table.rows[:HEADER_ROWS]]
        top = counts.index(max(counts))
        self.table, self.headings = table, table.rows[top].cells
        self.rows = [row for row in table.body(top) if not is_total(row.filled[0])]
        self.roles = list(map(role_of, self.headings))
        if len(self.rows) > 1 and not re.search(r"\d", "".join(self.rows[0].cells)):
            units = self.rows.pop(0)
            self.headings = [f"{x} ({units.cell(i)})" for i, x in enumerate(self.headings)]
        if not self.rows:
            raise WaveplaceError("The table has no rows. Add one for each mode.")
        refuse_withdrawn(table.rows[top], self.rows)

    def first_of(self, *roles: str) -> str:
        return next((role for role in roles if role in self.roles), roles[0])

    def column(self, role: str) -> int:
        found = [i for i, each in enumerate(self.roles) if each == role]
        if not found:
            raise WaveplaceError(f"The column {role} is missing. {self.shape}")
        if len(found) > 1:
            rivals = " and ".join(repr(self.headings[i]) for i in found)
            raise WaveplaceError(f"{rivals} could each be the {role}. Keep only one of them.")
        if re.search(r"(?i)(?:per |/ ?)carrier", self.headings[found[0]]):
            raise WaveplaceError(
                f"{self.headings[found[0]]!r} is for one carrier. Give each mode's whole {role}."
            )
        return found[0]

    def numbers(self, role: str) -> Numbers:
        """Return a column in km, Gbps or GHz, where it has such a unit."""
        values = self.measures(role)
        for row, value in zip(self.rows, values, strict=True):
            if not (0 < value < math.inf or (value == 0 and role == "guard")):
                fault = "missing" if math.isnan(value) else f"{value:g}"
                raise WaveplaceError(
                    f"{row.place}: {role!r} is {fault}. Give a number above 0, or remove the row."
                )
        return values

    def measures(self, role: str) -> Numbers:
        """Like `numbers`, but unchecked, and with NaN for an empty cell."""
        cells, places = self.cells(role), [row.place for row in self.rows]
        if role not in _UNITS:
            return read_cells(self.table, cells, places.__getitem__, small=role == "efficiency")
        titles = self.table.reading.headings if role == "reach" else []
        headings = [self.headings[self.column(role)], *titles]
        return read_measures(self.table, cells, places, _UNITS[role], headings)

    def cells(self, role: str) -> list[str]:
        column = self.column(role)
        return [row.cell(column) for row in self.rows]


def sized(
    columns: ModeColumns, guard: int | None, slot_width: float | None
) -> tuple[Numbers | None, Numbers, int, float]:
    """Return the rates and their slots, or None and the efficiencies; the guard; the slot width."""
    is_fusion = "slots_needed" in columns.headings and columns.table.rows[0].place == listing.KEYS
    if guard is None and is_fusion and "guard" not in columns.roles:
        guard = 1  # as FUSION adds to its tables
    if "slot width" in columns.roles:  # the grid's, or in the ITU's words that of a whole channel
        widths = columns.numbers("slot width")
        if widths.max() > _FINEST:
            columns.roles[columns.column("slot width")] = "width"
        else:
            slot_width = slot_width or _common(widths, "slot width")
    slot_width = slot_width or _FINEST
    size = columns.first_of("slots", "width", "Gbps per slot", "efficiency")
    sizes = columns.numbers(size)
    if size in ("width", "Gbps per slot"):
        sizes = sizes / slot_width
    is_outright = size in ("slots", "width")
    guards = _guards(columns, size, slot_width) if guard is None else np.full(len(sizes), guard)
    rates = columns.numbers("rate") if is_outright or "rate" in columns.roles else None
    # Beside an efficiency, a rate may merely say what one slot carries.
    if rates is None or (not is_outright and np.allclose(rates, sizes * slot_width)):
        guard = math.ceil(_common(guards, "guard"))
        return None, sizes, guard, slot_width
    if not is_outright:
        sizes = rates / slot_width / sizes
    guard = int(guards.min())  # a mode that has more takes the rest among its own slots
    sizes = sizes + guards - guard
    if size != "slots" or (guards % 1).any():
        sizes = np.ceil(sizes - 1e-9)
    return rates, sizes, guard, slot_width


def _guards(columns: ModeColumns, size: str, slot_width: float) -> Numbers:
    """Return the slots that each mode takes besides its size."""
    heading = loosely(columns.headings[columns.column(size)])
    if "guard" not in columns.roles or re.search(r"(?:incl|with\b).*guard|guard.*incl", heading):
        is_bare = size not in ("slots", "width") or re.search("excl|without", heading)
        return np.full(len(columns.rows), 1 if is_bare else 0)
    guards, heading = columns.numbers("guard"), columns.headings[columns.column("guard")]
    if "hz" in heading.lower():
        return guards / slot_width
    if "slot" not in heading.lower() and guards.max() > 4:
        raise WaveplaceError(f"{heading!r} may be in slots or in GHz. Say which in the heading.")
    return guards


def _common(values: Numbers, role: str) -> float:
    if len(set(values)) > 1:
        raise WaveplaceError(
            f"The {role} differs between rows. Make it the same, or give each mode its rate and "
            "its slots."
        )
    return float(values[0])


def _by_name(
    columns: ModeColumns, rates: Numbers | None, sizes: Numbers, reaches: Numbers
) -> dict[str, Any]:
    role = columns.first_of("name", "modulation")
    found: dict[str, Any] = {}
    for i, row in enumerate(columns.rows):
        name = str(row.cell(columns.column(role))) if role in columns.roles else f"mode {i + 1}"
        entry = float(sizes[i]), float(reaches[i])
        if not name:
            raise WaveplaceError(f"{row.place}: The name is missing. Give one, such as QPSK.")
        if rates is None:
            known = found.setdefault(name, entry)
        else:
            known = found.setdefault(name, {}).setdefault(float(rates[i]), entry)
        if known != entry:
            raise WaveplaceError(
                f"{row.place}: {name} is listed twice, with different figures. Keep one of them, "
                "or name them apart."
            )
    if "price" in columns.roles:
        columns.table.reading.notices.append(
            "The modes' prices play no part: a segment takes the fewest slots that reach, and a "
            "plan prices regenerators by unit_cost (--unit-cost)."
        )
    return found


def from_json(document: Any, name: str | None, reading: Reading) -> Table:
    """Flatten {table: {rate: {name: entry}}}. Any level may be absent, or hold a list."""
    tables: dict[str, list[tuple[str, Mapping[str, Any]]]] = {}
    for number, (keys, entry) in enumerate(_entries(document, [], {}), 1):
        place = "/".join(keys) or f"entry {number}"
        if keys and not {"name", "modulation"} & set(map(role_of, entry)):
            entry["modulation"] = keys.pop()
        if keys and is_number(split(keys[-1], GBPS)[0]):
            entry["Gbps"] = keys.pop()
        if len(keys) > 1:
            raise WaveplaceError(f"This JSON is no table of modulations for one band. {_SHAPES}")
        tables.setdefault("".join(keys), []).append((place, entry))
    entries = tables[_chosen(list(tables), name)]
    return listing.of_dicts(entries, reading)


def _entries(
    value: Any, keys: list[str], shared: dict[str, Any]
) -> Iterator[tuple[list[str], dict[str, Any]]]:
    """Yield each mode with the keys that lead to it. Figures beside a list hold for all of it."""
    if isinstance(value, list) and value:
        for each in value:
            yield from _entries(each, keys, shared)
        return
    if not (isinstance(value, dict) and value):
        raise WaveplaceError(f"{'/'.join(keys) or 'The JSON'} lists no modulations. {_SHAPES}")
    nested = {key: each for key, each in value.items() if isinstance(each, dict | list)}
    own = {key: each for key, each in value.items() if key not in nested}
    if not nested or "reach" in map(role_of, own):
        yield list(keys), shared | own
        return
    shared = shared | {key: each for key, each in own.items() if role_of(key) != "name"}
    for key, each in nested.items():
        yield from _entries(each, [*keys, key], shared)
