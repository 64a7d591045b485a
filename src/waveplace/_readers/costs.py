"""A table of sites, with the cost of each."""

import re
from collections.abc import Hashable
from pathlib import Path

from waveplace._base.errors import WaveplaceError, log
from waveplace._network import Network
from waveplace._network.vocabulary import loosely, named
from waveplace._readers.columns import Header, picked
from waveplace._readers.reading import TableReading, at
from waveplace._readers.syntax import delimited, workbook
from waveplace._readers.syntax.files import read_bytes
from waveplace._readers.syntax.numbers import is_number, read_numbers
from waveplace._readers.syntax.table import Row, Table, is_total
from waveplace._readers.syntax.text import decode

_COST = re.compile("(?i)cost|price|capex|kosten|preis|co[uû]t\\b")
_FORM = "Give each site a row with its name and its cost, as Mito,50."


def load_site_costs(path: Path, network: Network) -> dict[Hashable, float]:
    """Read rows of a name and a cost, under any header. Among more columns, one must be "cost"."""
    reading = TableReading(network=network)
    names = {spell(node): node for spell in (loosely, str) for node in network.nodes}
    with at(path):
        if (data := read_bytes(path)).startswith(workbook.SIGNATURES):
            raise WaveplaceError("This is a workbook. Save the sheet of costs as CSV.")
        table = delimited.parse(decode(data, reading), reading)
        rows = _entries(table)
        if is_total(rows[-1].cells[0]) and not reading.is_node(rows[-1].cells[0]) and rows[1:]:
            reading.notices.append(f"Skipped the totals on {rows.pop().place}.")
        costs: dict[Hashable, float] = {}
        values = read_numbers(table, picked(rows, 1))[:, 0].tolist()
        for (place, (name, cost)), value in zip(rows, values, strict=True):
            with at(place):
                node = names.get(name, names.get(loosely(name), name))
                node = network.nodes[network._position(node)]
                if node in costs or not is_number(cost):
                    fault = "is listed twice" if node in costs else "has no cost"
                    raise WaveplaceError(f"The site {node!r} {fault}. {_FORM}")
                costs[node] = value
    for notice in reading.notices:
        log.warning("%s: %s", path.name, notice)
    return costs


def _is_header(cells: list[str]) -> bool:
    return bool(named("name", cells)) or not any(re.match(r"\W*\d", cell) for cell in cells)


def _entries(table: Table) -> list[Row]:
    """Return each site's name and cost. Titles may stand above the header."""
    is_node = table.reading.is_node
    top = next((i for i, row in enumerate(table.rows) if any(map(is_node, row.cells))), 1)
    heads = [i for i in range(top) if _is_header(table.rows[i].cells)]
    headings = table.rows[heads[-1]].cells if heads else []
    rows = Header(table, heads[-1], (0, 1)).body() if heads else table.rows
    found = [i for i, cell in enumerate(headings) if _COST.search(cell)]
    if len(found) != 1 and any(len(row.filled) > 2 for row in rows):
        raise WaveplaceError(f'No one column is headed "cost". {_FORM}')
    cost = found[0] if len(found) == 1 else 1

    def fit(column: int) -> tuple[int, bool]:
        sites = sum(is_node(row.cell(column)) for row in rows)
        return sites, bool(named("name", headings[column : column + 1]))

    return picked(rows, max((i for i in range(len(headings) or 2) if i != cost), key=fit), cost)
