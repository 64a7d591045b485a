"""Numbers with a unit, which stands in their cell or else in their heading."""

import re
from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from waveplace._base.errors import WaveplaceError
from waveplace._network.load_units import GBPS_IN, declared_unit
from waveplace._network.vocabulary import KM_IN, length_unit, loosely
from waveplace._readers.syntax.numbers import BLANKS, is_number, is_value, read_cells
from waveplace._readers.syntax.table import Table

Numbers = NDArray[np.float64]

_WITH_UNIT = re.compile(r"(.*\d)[ -]?([^\W\d][^\d]*)")
_BIT_RATE = re.compile(r"(?!.*B/s)(?i:([mgt])(?:ig)?(?:b?e|b(?:its?)?(?:ps|/s(?:ec)?|s)?)?)")
_GIGA_IN = {"m": 1e-3, "g": 1.0, "t": 1e3}
RATE_IN_TEXT = re.compile(
    r"(?i)(?<![^\W_])(?<!\.)\d+(?:\.\d+)? ?[GT](?:b?E|bps|b(?:it)?/s)?(?![^\W_])"
)
_NO_LIMIT = re.compile(r"(?i)unlimited|no limit|any")


class Unit(NamedTuple):
    """How to get from other units to this one. Each function returns a factor, or None."""

    in_cell: Callable[[str], float | None]
    in_heading: Callable[[str], float | None]
    examples: str


def _gbps_in_cell(unit: str) -> float | None:
    found = _BIT_RATE.fullmatch(unit)
    return _GIGA_IN[found[1].lower()] if found else None


def _gbps_in_heading(heading: str) -> float | None:
    short = re.search(r"[(\[](.*)[)\]]", heading)
    spelt = declared_unit([heading.lower()])[0]
    return GBPS_IN.get(spelt or "") or _gbps_in_cell(short[1] if short else "")


def _km_in(text: str) -> float | None:
    return KM_IN.get(length_unit(text) or "")


def _ghz_in(text: str) -> float | None:
    found = re.search(r"([mgt])hz", text.lower())
    return _GIGA_IN[found[1]] if found else None


GBPS = Unit(_gbps_in_cell, _gbps_in_heading, "100, 100G or 1.2T")
KM = Unit(_km_in, _km_in, "1200 or 1200 km")
GHZ = Unit(_ghz_in, _ghz_in, "50 or 50 GHz")


def split(cell: str, unit: Unit) -> tuple[str, float | None]:
    """Return a cell's number, and the factor of the unit that follows it, if one does."""
    found = _WITH_UNIT.fullmatch(cell)
    factor = unit.in_cell(found[2]) if found and is_number(found[1]) else None
    return (found[1], factor) if found and factor else (cell, None)


def are_rates(cells: Iterable[str]) -> bool:
    """Whether some cells are filled, and all of those with a rate such as 100G."""
    factors = [split(cell, GBPS)[1] for cell in cells if cell not in BLANKS]
    return bool(factors) and all(factors)


def read_measures(
    table: Table, cells: list[str], places: Sequence[str], unit: Unit, headings: Iterable[str]
) -> Numbers:
    """Return the cells in this unit, and NaN for empty ones. The first heading to tell decides."""
    usual = next(filter(None, map(unit.in_heading, headings)), 1.0)
    parts = {cell: split(cell, unit) for cell in set(cells)}
    parts |= {cell: ("inf", 1.0) for cell in parts if _NO_LIMIT.fullmatch(loosely(cell))}
    words = {x for x, (_, factor) in parts.items() if not (factor or is_value(loosely(x)))}
    for place, cell in zip(places, cells, strict=True) if words else ():
        if cell in words:
            raise WaveplaceError(
                f"{place}: {cell!r:.40} is not a number. Write it as {unit.examples}."
            )
    # A cell without a unit stays the same object, since a workbook's numbers are told by type.
    numbers = [parts[cell][0] if parts[cell][1] else cell for cell in cells]
    factors = np.array([parts[cell][1] or usual for cell in cells])
    values = read_cells(table, numbers, places.__getitem__)
    with np.errstate(over="ignore"):  # 1.1T is 1100 Gbps, and not a hair more
        return np.where(factors == 1, values, np.round(values * factors, 9))
