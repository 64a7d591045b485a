"""GNPy's workbooks: the sheets Nodes, Links and Service. As in its JSON, ROADMs are the nodes."""

import math
from dataclasses import replace

from waveplace._base.errors import WaveplaceError, counted, list_some, suggest
from waveplace._network.builder import NetworkBuilder, amount
from waveplace._network.graphs import add_attributed_node
from waveplace._network.links import Link, in_series
from waveplace._network.vocabulary import loosely, named
from waveplace._readers import layouts, link_list
from waveplace._readers.columns import Columns
from waveplace._readers.header import picked
from waveplace._readers.reading import Reading, at
from waveplace._readers.syntax.numbers import read_numbers
from waveplace._readers.syntax.table import HEADER_ROWS, Row, Table, node_name
from waveplace._readers.syntax.workbook import Workbook

_DEFAULT_KM = 80  # GNPy's, for a blank distance
_Span = tuple[str, str, Link]  # a row of Links, the site that it leads to, and what it is that way


def read(book: Workbook, reading: Reading) -> NetworkBuilder | None:
    """Return the network, or None if the workbook is not laid out as GNPy's are."""
    links = _sheet(book, "links", reading.trial(), "node a", "node z")
    nodes = links and _sheet_of_sites(book, reading)
    if not (links and nodes):
        return None
    builder = NetworkBuilder(directed=True, gnpy_topology="workbook")
    sites = _sites(nodes)
    spans = _spans(links, list(sites), builder)
    # GNPy's rule: a site that is not typed ROADM amplifies or splices, if it has two neighbours.
    passed = [x for x, (is_roadm, _) in sites.items() if not is_roadm and len(spans[x]) in (0, 2)]
    passed = passed if len(passed) < len(sites) else [city for city in passed if not spans[city]]
    for city, (_, place) in sites.items():
        if city not in passed:
            add_attributed_node(builder, city, city, place)
    builder.drop_unset_positions()
    for roadm in builder.labels:
        for row, end, link in spans[str(roadm)]:
            while end not in builder.labels:
                row, end, more = next(span for span in spans[end] if span[0] != row)
                link = in_series(link, more)
            builder.add_link(roadm, end, *link)
    if passed:
        builder.notices.append(
            f"As in GNPy, only ROADMs are nodes, which leaves out {counted(len(passed), 'site')}: "
            f"{list_some(passed, 3)}. To keep one, give it the type ROADM."
        )
    services = _sheet(book, "service", reading, "source", "destination")
    if services and services.rows[1:]:
        layouts.add_demands(builder, lambda trial: replace(services, reading=trial), reading)
    return builder


def _sheet(book: Workbook, title: str, reading: Reading, *headings: str) -> Table | None:
    """Return the sheet from its header on, with that header in lower case."""
    name = next((name for name in book.names if name.strip().lower() == title), None)
    rows = [row for row in book.rows(name) if any(row.cells)] if name else []
    rows = [Row(f"sheet {name}: {place}", cells) for place, cells in rows]
    for index, row in enumerate(rows[:HEADER_ROWS]):
        cells = [cell.lower() for cell in row.cells]
        if set(headings).issubset(cells):
            keys = list(map(cells.index, headings))
            body = [row for row in rows[index + 1 :] if any(map(row.cell, keys))]
            return Table([Row(row.place, cells), *body], [], "", reading)
    return None


def _sheet_of_sites(book: Workbook, reading: Reading) -> Table | None:
    """Without GNPy's heading City, only its types of site show that the sheet is GNPy's."""
    typed = _sheet(book, "nodes", reading, "type")
    if typed and "city" not in typed.rows[0].cells:
        (_, headings), *rows = typed.rows
        if {row.cell(headings.index("type")).lower() for row in rows} & {"ila", "fused"}:
            return _sheet(book, "nodes", reading, _heading_of_sites(headings))
    return _sheet(book, "nodes", reading, "city")


def _heading_of_sites(headings: list[str]) -> str:
    likely = [*named("id", headings), *named("name", headings), *headings]
    return "city" if "city" in headings else likely[0]


def _sites(table: Table) -> dict[str, tuple[bool, dict[str, float]]]:
    """Return whether each site is typed ROADM, and its coordinates."""
    (_, headings), *rows = table.rows
    if not rows:
        raise WaveplaceError("The sheet Nodes lists no sites. Add some.")
    axes = [axis for axis in ("longitude", "latitude") if axis in headings]
    points = read_numbers(table, picked(rows, *map(headings.index, axes)), small=True).tolist()
    sites = {}
    for row, point in zip(rows, points, strict=True):
        cells = dict(zip(headings, row.cells, strict=False))
        city = node_name(cells[_heading_of_sites(headings)], row)
        if city in sites:
            raise WaveplaceError(f"{row.place}: {city!r} is repeated. List each site once.")
        sites[city] = loosely(cells.get("type")) == "roadm", dict(zip(axes, point, strict=True))
    return sites


def _spans(table: Table, cities: list[str], builder: NetworkBuilder) -> dict[str, list[_Span]]:
    """Return the spans that leave each site. A second column of distances is for Z to A."""
    (_, headings), *rows = table.rows
    if not rows:
        raise WaveplaceError("The sheet Links lists no links. Add some.")
    columns = Columns.of(
        table, headings, rows, (headings.index("node a"), headings.index("node z"))
    )
    distances = columns.find("length")
    listed = link_list.read(columns)
    builder.faults = listed.faults
    builder.length_unit = listed.length_unit or "km"
    backs = columns.numbers(distances[1]) if distances[1:] else [math.nan] * len(listed.links)
    blank = [f"{a}–{z}" for a, z, link in listed.links if distances and link.length is None]
    if blank:
        builder.notices.append(f"A blank distance is {_DEFAULT_KM} km in GNPy: {list_some(blank)}.")
    spans: dict[str, list[_Span]] = {city: [] for city in cities}
    for place, (a, z, east), back in zip(columns.places, listed.links, backs, strict=True):
        city = z if a in spans else a
        if city not in spans:
            raise WaveplaceError(
                f"{place}: {city!r} is not in the sheet Nodes.{suggest(city, cities)} Add it "
                f"there, or read this sheet alone with {table.reading.option('format', 'links')}."
            )
        if distances and east.length is None:
            east = east._replace(length=_DEFAULT_KM)
        with at(place):
            west = east if math.isnan(back) else east._replace(length=amount(back, "The distance"))
        if a != z:
            spans[str(a)].append((place, str(z), east))
            spans[str(z)].append((place, str(a), west))
    return spans
