"""A table of sites, with the cost of each."""

import math
import re
from collections.abc import Hashable
from pathlib import Path

from waveplace._base.errors import WaveplaceError, list_some, log
from waveplace._network import Network
from waveplace._network.vocabulary import loosely, named
from waveplace._readers.reading import TableReading, at
from waveplace._readers.syntax import delimited, workbook
from waveplace._readers.syntax.files import read_bytes
from waveplace._readers.syntax.numbers import read_column
from waveplace._readers.syntax.table import Row, Table, is_total
from waveplace._readers.syntax.text import decode

_COST = re.compile(
    r"cost|price|[co]a?pex|kosten|preis|co[uû]t\b|[$€£¥]|\bk?(?:euro?|usd|gbp|jpy)\b"
)
# As in `cost centre`, `price list` or `cost per km`.
_NO_SITE_COST = re.compile(
    r"cent(?:re|er)|stelle|code|categor|class|type|group|band|date|list$|\b(?:id|no|rank|year)$"
    r"|(?:per |/ ?)(?:km|unit|converter|regenerator)"
)
_FORM = "Give each site a row with its name and its cost, as Mito,50."


def load_site_costs(path: Path, network: Network) -> dict[Hashable, float]:
    """Read rows of a name and a cost, under any header. Among more columns, one must be "cost"."""
    reading = TableReading(network=network)
    names = {spell(node): node for spell in (loosely, str) for node in network.nodes}
    with at(path):
        data = read_bytes(path)
        if data.startswith(workbook.SIGNATURES):
            raise WaveplaceError("This is a workbook. Save the sheet of costs as CSV.")
        table = delimited.parse(decode(data, reading), reading)
        headings, rows = _header_and_rows(table)
        cost_at = _cost_column(headings, rows)
        name_at = _name_column(table, headings, rows, cost_at)
        last = rows[-1].cell(name_at)
        if is_total(last) and not reading.is_node(last) and len(rows) > 1:
            reading.notices.append(f"Skipped the totals on {rows.pop().place}.")
        costs: dict[Hashable, float] = {}
        for row, cost in zip(rows, read_column(table, rows, cost_at).tolist(), strict=True):
            name = row.cell(name_at)
            with at(row.place):
                node = names.get(name, names.get(loosely(name), name))
                node = network.nodes[network._position(node)]
                if node in costs or not math.isfinite(cost):
                    fault = "is listed twice" if node in costs else "has no cost"
                    raise WaveplaceError(f"The site {node!r} {fault}. {_FORM}")
            costs[node] = cost
    for notice in reading.notices:
        log.warning("%s: %s", path.name, notice)
    return costs


def _header_and_rows(table: Table) -> tuple[list[str], list[Row]]:
    """The header, if there is one, is the last row of words above the first site."""
    is_node = table.reading.is_node
    top = next((i for i, row in enumerate(table.rows) if any(map(is_node, row.cells))), 1)
    for index in reversed(range(top)):
        cells = table.rows[index].cells
        if named("name", cells) or not any(re.match(r"\W*\d", cell) for cell in cells):
            return cells, table.body(index)
    return [], table.rows


def _cost_column(headings: list[str], rows: list[Row]) -> int:
    words = list(map(loosely, headings))
    for column in (i for i, word in enumerate(words) if word in ("currency", "unit")):
        units = {row.cell(column) for row in rows} - {""}
        if len(units) > 1:
            raise WaveplaceError(
                f"The costs are in {list_some(sorted(units))}. Convert them to one."
            )
    others = [
        i for i, word in enumerate(words) if _NO_SITE_COST.search(word) and _COST.search(word)
    ]
    found = [i for i, word in enumerate(words) if _COST.search(word) and i not in others]
    if len(found) > 1:
        rivals = list_some(repr(headings[i]) for i in found)
        raise WaveplaceError(f"The columns {rivals} could each be the cost. Keep only one of them.")
    if not found and (others or any(len(row.filled) > 2 for row in rows)):
        raise WaveplaceError(f'No column is headed "cost". {_FORM}')
    return found[0] if found else 1


def _name_column(table: Table, headings: list[str], rows: list[Row], cost_at: int) -> int:
    def fit(column: int) -> tuple[int, bool]:
        sites = sum(table.reading.is_node(row.cell(column)) for row in rows)
        return sites, bool(named("name", headings[column : column + 1]))

    return max((i for i in range(max(len(headings), 2)) if i != cost_at), key=fit)
