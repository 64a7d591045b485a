"""Workbooks: which sheet holds the links or the traffic, and which the nodes."""

import re
from contextlib import suppress
from itertools import islice

from waveplace._base.errors import WaveplaceError, list_some, suggest
from waveplace._network.builder import NetworkBuilder
from waveplace._readers import gnpy_workbook, layouts, node_list, sites
from waveplace._readers.header import Header, find_ends
from waveplace._readers.loads import DemandList
from waveplace._readers.modulations import role_of
from waveplace._readers.reading import Reading, at
from waveplace._readers.syntax import workbook
from waveplace._readers.syntax.table import HEADER_ROWS, Table, tidy
from waveplace._readers.syntax.workbook import Workbook
from waveplace._readers.years import is_wanted, year_in

_LINKS = re.compile(r"(?i)link|edge|adjacen")
_NETWORK = re.compile(r"(?i)link|edge|adjacen|span|topolog|network")
_NODES = re.compile(r"(?i)node|site|vert|cit[yi]|location|pop")
_SERVICES = re.compile(r"(?i)service|circuit")
_MODES = re.compile(r"(?i)modes?\b|transceiver|transponder")
_RATE = re.compile(r"(?i)(?:bit|data)?.?rate")
_TRAFFIC = re.compile(
    r"(?i)traffic|demand|erlang|[gmt]bps|forecast|lightpath|(?<![a-z])load|^services?$"
)


def read(data: bytes, reading: Reading) -> layouts.Content:
    with workbook.opened(data, reading) as book:
        whole = (reading.sheet or "Links").lower() == "links" and not reading.traffic
        if whole and reading.format in (None, "gnpy"):
            network = gnpy_workbook.read(book, reading)
            if network and (network.demands or network.demand_fault):
                return network
            if network:
                return _with_demands(network, book, "Service", reading)
            if reading.format:
                raise WaveplaceError(
                    "A GNPy workbook needs a sheet Nodes with the column City, and a sheet Links "
                    "with the columns Node A and Node Z."
                )
        name = _choose(book, reading)
        content = layouts.read(_table(book, name, reading))
        if isinstance(content, DemandList) or reading.sheet or reading.format or not content.links:
            return content
        return _with_demands(_with_nodes(content, book, name, reading), book, name, reading)


def of_services(book: Workbook, reading: Reading) -> str:
    """Return the sheet that lists the services. Each year may have its own."""
    headers = {name: find_ends(_top(book, name, reading)) for name in book.visible}
    lists = {name: header for name, header in headers.items() if header}
    possible = [x for x in lists if _SERVICES.search(x) or not _NETWORK.search(x)]
    yearly = [name for name in possible if is_wanted(name, reading.layer)]
    unmeasured = [name for name in possible if not lists[name].has("length")]
    titled = [[x for x in possible if words.search(x)] for words in (_SERVICES, _TRAFFIC)]
    dated = list(filter(year_in, possible))
    if dated[1:] and not yearly:
        raise WaveplaceError(
            f"There are the sheets {list_some(dated, 10)}. Choose a year with year= (--year)."
        )
    return _only_sheet(book, "services", reading, yearly, *titled, unmeasured)


def of_modes(book: Workbook, reading: Reading) -> str:
    """Return the sheet that lists the transceiver modes."""
    tops = {name: _top(book, name, reading) for name in book.visible}
    rated = [
        name
        for name, top in tops.items()
        if any("rate" in map(role_of, row.cells) for row in top.rows) and not find_ends(top)
    ]
    return _only_sheet(book, "modes", reading, list(filter(_MODES.search, tops)), rated)


def _only_sheet(book: Workbook, what: str, reading: Reading, *likely: list[str]) -> str:
    """Return the only sheet, or the only one in the first of the lists that has just one."""
    name = next((found[0] for found in (book.visible, *likely) if len(found) == 1), None)
    if name is None:
        raise WaveplaceError(
            f"Cannot tell which of the sheets {list_some(book.visible, 10)} has the {what}. Name "
            f"that sheet {what.capitalize()}, and no other like it."
        )
    if book.visible[1:]:
        reading.notices.append(f"Took the {what} from sheet {name!r}.")
    reading.headings.append(name)  # it may name a year or a unit
    return name


def _table(book: Workbook, name: str, reading: Reading) -> Table:
    table = tidy(book.rows(name), "", reading)
    reading.headings.append(name)  # it may name a unit
    return table


def _with_demands(
    builder: NetworkBuilder, book: Workbook, taken: str, reading: Reading
) -> NetworkBuilder:
    others = [name for name in book.visible if name != taken and book.holds_table(name)]
    found = [name for name in others if _holds_traffic(name, find_ends(_top(book, name, reading)))]

    def only_table(reading: Reading) -> Table:
        if found[1:]:
            raise WaveplaceError(
                f"Several sheets hold traffic: {list_some(found, 10)}. Give this file as the "
                f"traffic too, and choose one with {reading.option('sheet')}."
            )
        reading.notices.append(f"Took the demands from sheet {found[0]!r}.")
        return _table(book, found[0], reading)

    return layouts.add_demands(builder, only_table, reading) if found else builder


def _choose(book: Workbook, reading: Reading) -> str:
    names = book.names
    if reading.sheet is not None:
        if reading.sheet not in names:
            raise WaveplaceError(
                f"There is no sheet {reading.sheet!r}.{suggest(reading.sheet, names)} "
                f"The sheets are {list_some(names, 10)}."
            )
        return reading.sheet
    if len(names) == 1:
        return names[0]
    tables = [x for x in book.visible if book.holds_table(x) or _LINKS.search(x)] or names[:1]
    tops = {name: _top(book, name, reading) for name in tables}
    headers = {name: find_ends(tops[name]) for name in tables}
    traffic = [name for name in tables if _holds_traffic(name, headers[name])]
    others = [name for name in tables if name not in traffic]
    others = [name for name in others if headers[name] or not sites.header_of(tops[name])]
    lists = [name for name in others if headers[name]]
    titled = list(filter(_NETWORK.search, others))
    both = [name for name in titled if name in lists]
    linked = list(filter(_LINKS.search, both or titled))
    measured = [name for name, header in headers.items() if header and header.has("length")]
    likely = [traffic] if reading.traffic else [both, linked, lists, titled, measured, others]
    name = next((found[0] for found in (tables, *likely) if len(found) == 1), None)
    if name is None:
        raise WaveplaceError(
            f"Several sheets hold a table: {list_some(tables, 10)}. "
            f"Choose one with {reading.option('sheet')}."
        )
    reading.notices.append(f"Read sheet {name!r}. For another, use {reading.option('sheet')}.")
    return name


def _top(book: Workbook, name: str, reading: Reading) -> Table:
    """Return enough of a sheet to tell what it lists."""
    rows = list(islice((row for row in book.scan(name) if any(row.cells)), 10 * HEADER_ROWS))
    return Table(rows, [], "", reading.trial())


def _holds_traffic(name: str, header: Header | None) -> bool:
    if _TRAFFIC.search(name):
        return not (_LINKS.search(name) and header and header.has("length"))
    if not header or header.has("length") or _NETWORK.search(name):
        return False
    return header.has("series") or any(map(_RATE.fullmatch, header.row.cells))


def _with_nodes(
    links: NetworkBuilder, book: Workbook, taken: str, reading: Reading
) -> NetworkBuilder:
    """Add what the sheet that lists most of the links' ends says of them, if there is one."""
    found = []
    for name in book.visible:
        is_other = name == taken or _TRAFFIC.search(name) or not book.holds_table(name)
        if not (is_other or find_ends(_top(book, name, reading))):
            with suppress(WaveplaceError):
                table = tidy(book.rows(name), "", reading.trial())
                listed, key = node_list.key_column(table, links)
                telling = bool(_NODES.search(name)) + node_list.is_headed(table, key)
                is_matrix = {*table.rows[0].cells} >= links.labels.keys()
                if telling and not is_matrix and 2 * listed > len(links.labels):
                    found.append(((telling, listed), name, table, key))
    if not found:
        return links
    _, name, table, key = max(found, key=lambda each: each[0])
    with at(f"sheet {name}"):
        builder = node_list.joined(table, key, links)
    reading.keep(table.reading)
    reading.notices.append(
        f"Took the nodes from sheet {name!r}. For the links alone, use "
        f"{reading.option('sheet', taken)}."
    )
    return builder
