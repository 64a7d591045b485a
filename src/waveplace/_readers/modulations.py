"""Tables of modulations, as XLRON, Flex Net Sim and FUSION keep them."""

import math
import re
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from waveplace._base.errors import WaveplaceError, list_some, suggest
from waveplace._network.vocabulary import loosely, to_number, unit_notices
from waveplace._readers.reading import Reading, at
from waveplace._readers.syntax import delimited, json_tree, workbook
from waveplace._readers.syntax.files import read_bytes
from waveplace._readers.syntax.numbers import is_number, read_numbers
from waveplace._readers.syntax.table import HEADER_ROWS, Row, Table, is_total, tidy
from waveplace._readers.syntax.text import decode

_HEADINGS = {
    "name": r"name|mode?|(?:modulation|format)s?(?: ?(?:name|format|type|scheme))?",
    "maximum_length": r"(?:(?:max\w*\.?|optical|transmission) ?)*(?:length|reach|distance)"
    r"(?: ?(?:in )?km)?|km",
    "spectral_efficiency": r"(?:spectral ?)?eff(?:iciency)?|se|bits?(?: ?per ?|/)symbol"
    r"|b(?:its?)?(?:/|p)s/hz",
    "slots": r"slots(?: ?needed)?",
}
_COLUMNS = "name", "spectral_efficiency", "maximum_length"
_SHAPES = (
    "Give a table with the columns name, maximum_length and spectral_efficiency, or JSON such as "
    '{"100": {"QPSK": {"slots": 4, "reach": 2500}}}, where 100 is the rate in Gbps.'
)


def read(path: Path, table: str | None, reading: Reading) -> dict[str, Any]:
    """Return {name: (efficiency, reach)}, or {name: {Gbps: (slots, reach)}}."""
    data = read_bytes(path)
    if data.startswith(workbook.SIGNATURES):
        with workbook.opened(data, reading) as book:
            names = list(filter(book.holds_table, book.visible))
            headed = [x for x in names if any(_places(r.cells, _COLUMNS[1]) for r in book.rows(x))]
            sheet = _chosen(names if table else headed or names, table, reading)
            return _by_efficiency(tidy(book.rows(sheet), "", reading))
    text = decode(data, reading)
    if text.lstrip().startswith(("{", "[")) or re.search(r'"\s*:\s*[\[{]', text):
        return _by_slots(json_tree.parse(text), table, reading)
    _chosen([""], table, reading)
    return _by_efficiency(delimited.parse(text, reading))


def _chosen(names: list[str], wanted: str | None, reading: Reading) -> str:
    """Pick one of a file's tables. A file that holds just one may leave it unnamed."""
    if not names:
        raise WaveplaceError(f"The file holds no modulations. {_SHAPES}")
    if wanted is None:
        wanted = next((name for name in names if name.lower() == "default"), names[0])
        if names[1:]:
            reading.notices.append(
                f"Of the tables {list_some(names)}, read {wanted}. For another, use "
                'table="NAME" (--elastic-table NAME).'
            )
    elif wanted not in names:
        cure = f"Choose from {list_some(names, 10)}." if any(names) else "The file has just one."
        raise WaveplaceError(f"There is no table {wanted!r}.{suggest(wanted, names)} {cure}")
    return wanted


def _places(headings: Iterable[str], kind: str) -> list[int]:
    plain = (re.sub(r"[(\[].*|[*:]", "", loosely(x)).replace("-", " ").strip() for x in headings)
    return [place for place, text in enumerate(plain) if re.fullmatch(_HEADINGS[kind], text)]


def _one_place(headings: list[str], kind: str, thing: str) -> int:
    if len(found := _places(headings, kind)) > 1:
        named = " and ".join(repr(headings[place]) for place in found)
        raise WaveplaceError(f"{named} could each be the {thing}. Remove or rename all but one.")
    if not found:
        raise WaveplaceError(f"The {thing} is missing. {_SHAPES}")
    return found[0]


def _by_efficiency(table: Table) -> dict[str, tuple[float, float]]:
    first = table.rows[:HEADER_ROWS]
    header = max(first, key=lambda row: sum(bool(_places(row.cells, x)) for x in _COLUMNS))
    with at(header.place):
        name_at, *values_at = (_one_place(header.cells, x, f"column {x}") for x in _COLUMNS)
    table.reading.notices += unit_notices([header.cells[values_at[1]]])
    rows = [row for row in table.skip(first.index(header))[1:] if row.cells != header.cells]
    for row in [row for row in rows if is_total(row.cell(name_at)) or _holds_units(row, name_at)]:
        table.reading.notices.append(f"Ignored {row.place}, which holds totals or units.")
        rows.remove(row)
    if not rows:
        raise WaveplaceError("The table has no rows. Add one for each modulation.")
    cells = [Row(row.place, [row.cell(column) for column in values_at]) for row in rows]
    found: dict[str, tuple[float, float]] = {}
    for row, (efficiency, reach) in zip(rows, read_numbers(table, cells).tolist(), strict=True):
        with at(row.place):
            if any(row.cells[len(header.cells) :]):
                raise WaveplaceError(
                    "The row has more cells than the header. Write numbers with a decimal point, "
                    "and no thousands separator."
                )
            if not (name := row.cell(name_at)):
                raise WaveplaceError("The name is missing. Give one, such as QPSK.")
            for column, value in zip(_COLUMNS[1:], (efficiency, reach), strict=True):
                if not 0 < value < math.inf:
                    fault = "missing" if math.isnan(value) else f"{value:g}"
                    raise WaveplaceError(
                        f"The {column} of {name} is {fault}. Give a number above 0, or remove the "
                        "row."
                    )
            _add(found, name, (efficiency, reach), name)
    return found


def _holds_units(row: Row, name_at: int) -> bool:
    return not row.cell(name_at) and not any(map(is_number, row.cells))


def _by_slots(document: Any, table: str | None, reading: Reading) -> dict[str, Any]:
    """The shape is {rate: {name: entry}}, perhaps in named sets, perhaps with lists of names."""

    def depth(value: Any) -> int:
        inner = value.values() if isinstance(value, dict) else value
        is_nested = isinstance(value, dict | list)
        return max(map(depth, inner), default=0) + isinstance(value, dict) if is_nested else 0

    sets = document if depth(document) > 3 and isinstance(document, dict) else {"": document}
    if not (names := [x for x in sets if isinstance(sets[x], dict) and depth(sets[x]) == 3]):
        raise WaveplaceError(f"This JSON is no table of modulations for one band. {_SHAPES}")
    rates = sets[_chosen(names, table, reading)]
    found: dict[str, dict[float, tuple[float, float]]] = {}
    for key, listed in rates.items():
        rate = to_number(re.sub(r"(?i) ?G(?:bps|b/s)?$", "", key), "A rate, in Gbps,")
        groups = listed if isinstance(listed, list) else [listed]
        if not any(groups) or not all(isinstance(group, dict) for group in groups):
            raise WaveplaceError(f"The rate {key} lists no modulations. {_SHAPES}")
        for name, entry in (each for group in groups for each in group.items()):
            what, entry = f"{name} at {key} Gbps", json_tree.lowered(entry)
            with at(what):
                values = _value(entry, "slots", "slots"), _value(entry, "maximum_length", "reach")
            _add(found.setdefault(name, {}), rate, values, what)
    return found


def _value(entry: dict[str, Any], kind: str, word: str) -> Any:
    keys = [key for key, value in entry.items() if value is not None]
    value = entry[keys[_one_place(keys, kind, f"entry {word}")]]
    return to_number(value, f"The {word}") if isinstance(value, str) else value


def _add(found: dict[Any, Any], key: object, values: tuple[float, float], what: str) -> None:
    if found.setdefault(key, values) != values:
        raise WaveplaceError(f"{what} is listed twice, with different figures. Keep one of them.")
