"""A table of transceiver modes, each with its name and its price."""

import math
import re
from collections import Counter
from typing import Any

from waveplace._base.errors import WaveplaceError, list_some
from waveplace._base.km_only import BY_MARGIN
from waveplace._base.limits import MAX_COST, MAX_MODES, MAX_WAVELENGTHS
from waveplace._readers import listing, modulations, sheets
from waveplace._readers.measures import Numbers
from waveplace._readers.modulations import ModeColumns
from waveplace._readers.reading import Reading, TableReading
from waveplace._readers.syntax.json_tree import member
from waveplace._readers.syntax.numbers import BLANKS, is_number, read_cells
from waveplace._readers.syntax.table import Table

_CURRENCY = re.compile(r"(?i) ?(?:(?:US)?\$|[€£¥]|USD|EUR|GBP|JPY|CHF) ?")
_USUAL_HEADINGS = ("rate", "slots", "reach", "price", "cost", "guard")
_SHAPE = "Give each mode its rate and its slots (or GHz), and perhaps a name, a reach and a price."


def read(source: listing.Source) -> list[tuple[str, float, int, float | None, float]]:
    """Return each mode's name, its Gbps, its slots with the guard, its km and its price."""
    reading = TableReading()
    with listing.opened(
        source,
        "modes",
        reading,
        lambda book: sheets.of_modes(book, reading),
        lambda document: _from_json(document, reading),
    ) as table:
        columns = ModeColumns(table, _SHAPE)
        if len(columns.rows) > MAX_MODES:
            raise WaveplaceError(f"There are more than {MAX_MODES:,} modes. Keep fewer.")
        _refuse_signals(columns)
        _refuse_misspelt(columns)
        rates, slots = _rates_and_slots(columns)
        names = _names(columns, rates)
        modes = zip(names, rates, slots, _reaches(columns), _prices(columns), strict=True)
        ignored = [
            repr(x)
            for x, role in zip(columns.headings, columns.roles, strict=True)
            if x and not role
        ]
        if ignored:
            reading.notices.append(f"Ignored the columns {list_some(ignored, 12)}.")
        return list(modes)


def _from_json(document: Any, reading: Reading) -> Table:
    if not document:
        return listing.of_list(document, "modes", reading)
    return modulations.from_json(member(document, "modes") or document, None, reading)


def _refuse_signals(columns: ModeColumns) -> None:
    for row in columns.rows:
        if any(cell.startswith((BY_MARGIN, "<Signal:")) for cell in row.cells):
            raise WaveplaceError(
                f"{row.place}: This mode is from GNPy, and a table cannot hold its margins. Give "
                "the .json file that modes.save (--save-modes) writes."
            )


def _refuse_misspelt(columns: ModeColumns) -> None:
    for column, role in enumerate(columns.roles):
        if not role and any(re.match(r"\W*\d", row.cell(column)) for row in columns.rows):
            listing.refuse_misspelt(columns.headings[column], _USUAL_HEADINGS)


def _rates_and_slots(columns: ModeColumns) -> tuple[list[float], list[int]]:
    if "rate" not in columns.roles and "efficiency" not in columns.roles:
        columns.column("rate")
    rates, sizes, guard, _ = modulations.sized(columns, None, None)
    if rates is None:
        raise WaveplaceError(
            f"This table gives modulations, but not their rates. {_SHAPE} Or pass "
            "Elastic.load(path, rates=...) as the modes."
        )
    slots = (sizes + guard).tolist()
    for row, count in zip(columns.rows, slots, strict=True):
        if count > MAX_WAVELENGTHS or count % 1:
            raise WaveplaceError(
                f"{row.place}: This mode has {count:g} slots. Give a whole number, from 1 to "
                f"{MAX_WAVELENGTHS:,}, or head the column GHz if it gives those."
            )
    return rates.tolist(), list(map(int, slots))


def _names(columns: ModeColumns, rates: list[float]) -> list[str]:
    """Without a column of names, go by the modulation, or else by a first column of words."""
    role = columns.first_of("name", "modulation")
    first = [row.cell(0) for row in columns.rows]
    are_names = len(set(first)) == len(first) and not any(map(is_number, first))
    if role not in columns.roles and not columns.roles[0] and are_names:
        columns.roles[0] = role
    cells = columns.cells(role) if role in columns.roles else [""] * len(rates)
    uses = Counter(cells)
    places: dict[str, str] = {}
    for number, (row, cell, rate) in enumerate(zip(columns.rows, cells, rates, strict=True), 1):
        name = (
            f"{rate:g}G {cell}" if role == "modulation" and cell and uses[cell] > 1 else str(cell)
        )
        name = name or f"mode {number}"
        if name in places:
            raise WaveplaceError(
                f"{row.place}: The name {name!r} is repeated from {places[name]}. Give each mode "
                "its own name."
            )
        places[name] = row.place
    return list(places)


def _reaches(columns: ModeColumns) -> list[float | None]:
    if "reach" not in columns.roles:
        return [None] * len(columns.rows)
    reaches = columns.measures("reach")
    _note_empty(columns, reaches, "reach", "no limit")
    for row, reach in zip(columns.rows, reaches, strict=True):
        if reach <= 0:
            raise WaveplaceError(
                f"{row.place}: The reach is {reach:g}. Give km above 0, or none for no limit."
            )
    return [reach if math.isfinite(reach) else None for reach in reaches.tolist()]


def _prices(columns: ModeColumns) -> list[float]:
    if "price" not in columns.roles:
        return [1.0] * len(columns.rows)
    cells, heading = columns.cells("price"), columns.headings[columns.column("price")]
    if re.search(r"(?i)pair|regen|(?:per |/ ?)(?:km|g|gbps|gbit|slot|link)\b", heading):
        raise WaveplaceError(f"{heading!r} is not the price of one transceiver. Give that price.")
    currencies = {sign.strip() for cell in cells for sign in _CURRENCY.findall(cell)}
    if len(currencies) > 1:
        raise WaveplaceError(
            f"The prices are in {list_some(sorted(currencies))}. Convert them to one."
        )
    cells = [cell if is_number(cell) else _CURRENCY.sub("", cell) for cell in cells]
    prices = read_cells(columns.table, cells, lambda index: columns.rows[index].place)
    _note_empty(columns, prices, "price", "the price 1")
    for row, price in zip(columns.rows, prices, strict=True):
        if price < 0 or price > MAX_COST:
            fault = "negative" if price < 0 else f"above {MAX_COST:g}"
            raise WaveplaceError(
                f"{row.place}: The price {price:g} is {fault}. Give what one transceiver costs, "
                "as 0 or more."
            )
    return [1.0 if math.isnan(price) else price for price in prices.tolist()]


def _note_empty(columns: ModeColumns, values: Numbers, role: str, meaning: str) -> None:
    """`n/a` is no empty cell: in a data sheet, it may say that the mode cannot be had."""
    places = []
    for row, cell, value in zip(columns.rows, columns.cells(role), values, strict=True):
        if math.isnan(value):
            if cell not in BLANKS and cell.lower() != "none":
                raise WaveplaceError(
                    f"{row.place}: The {role} is {cell!r}. Give a number, remove the row, or leave "
                    f"the cell empty for {meaning}."
                )
            places.append(row.place)
    if 0 < len(places) < len(values):
        columns.table.reading.notices.append(
            f"There is no {role} on {list_some(places, 3)}, which means {meaning}."
        )
