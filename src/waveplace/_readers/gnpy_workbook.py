"""GNPy's workbooks: the sheets Nodes, Links and Service. As in its JSON, ROADMs are the nodes."""

import math

from waveplace._base.errors import WaveplaceError, counted, list_some, suggest
from waveplace._network.builder import NetworkBuilder
from waveplace._network.graphs import add_attributed_node
from waveplace._network.links import Link, as_count, in_series
from waveplace._network.vocabulary import loosely
from waveplace._readers.header import columns_for, picked
from waveplace._readers.reading import Reading, at
from waveplace._readers.requests import refuse_demands
from waveplace._readers.syntax.numbers import read_numbers
from waveplace._readers.syntax.table import HEADER_ROWS, Row, Table, calculated, node_name
from waveplace._readers.syntax.workbook import Workbook

_DEFAULT_KM = 80
_Span = tuple[int, str, Link]  # a row of Links, the site that it leads to, and what it is that way


def read(book: Workbook, reading: Reading) -> NetworkBuilder | None:
    """Return the network, or None if the workbook is not laid out as GNPy's are."""
    links = _sheet(book, "links", reading, "node a", "node z")
    nodes = links and _sheet(book, "nodes", reading, "city")
    if not (links and nodes):
        return None
    with at("sheet Nodes"):
        sites = _sites(nodes)
    with at("sheet Links"):
        spans = _spans(links, list(sites))
    if unused := [city for city, (kind, _) in sites.items() if kind != "ROADM" and not spans[city]]:
        reading.notices.append(f"Dropped sites with no link and no ROADM: {list_some(unused, 3)}.")
        sites = {city: site for city, site in sites.items() if spans[city] or site[0] == "ROADM"}
    # GNPy's rule: a site that is not typed ROADM amplifies or splices, if it has two neighbours.
    passed = {
        city for city, (kind, _) in sites.items() if kind != "ROADM" and len(spans[city]) == 2
    }
    passed = passed if len(passed) < len(sites) else set()
    builder = NetworkBuilder(directed=True, length_unit="km", mirror=False)
    for city, (_, place) in sites.items():
        if city not in passed:
            add_attributed_node(builder, city, city, place)
    builder.drop_unset_positions()
    for roadm in builder.labels:
        for row, end, link in spans[str(roadm)]:
            while end in passed:
                row, end, more = next(span for span in spans[end] if span[0] != row)
                link = in_series(link, more)
            builder.add_link(roadm, end, *link)
    if passed:
        builder.notices.append(
            f"Joined the spans through {counted(len(passed), 'amplifier or splice site')}, where "
            f"no converter can go: {list_some((city for city in sites if city in passed), 3)}. To "
            "keep one as a node, give it the type ROADM."
        )
    if kept := [
        city for city in sites if sites[city][0] in ("ILA", "FUSED") and city not in passed
    ]:
        builder.notices.append(
            f"Took {list_some(kept, 3)} for ROADMs: an ILA or FUSED site must lie on a line "
            "between two others."
        )
    _add_services(builder, book, reading)
    return builder


def _sheet(book: Workbook, title: str, reading: Reading, *headings: str) -> Table | None:
    """Return the sheet from its header on, with that header in lower case."""
    name = next((name for name in book.names if name.strip().lower() == title), None)
    rows = [row for row in book.rows(name) if any(row.cells)] if name else []
    for index, row in enumerate(rows[:HEADER_ROWS]):
        if set(headings).issubset(cells := [cell.lower() for cell in row.cells]):
            return Table([Row(row.place, cells), *rows[index + 1 :]], [], "", reading)
    return None


def _sites(table: Table) -> dict[str, tuple[str, dict[str, float]]]:
    """Return each site's type and coordinates."""
    (_, headings), *rows = table.rows
    rows = [row for row in rows if row.cell(headings.index("city"))]
    axes = [axis for axis in ("longitude", "latitude") if axis in headings]
    if not rows:
        raise WaveplaceError("There are no sites below the header. Add some.")
    points = read_numbers(table, picked(rows, *map(headings.index, axes)), small=True).tolist()
    sites = {}
    for row, point in zip(rows, points, strict=True):
        cells = dict(zip(headings, row.cells, strict=True))
        if (city := node_name(cells["city"], row)) in sites:
            raise WaveplaceError(f"{row.place}: {city!r} is repeated. List each site once.")
        sites[city] = loosely(cells.get("type", "")).upper(), dict(zip(axes, point, strict=True))
    return sites


def _spans(table: Table, cities: list[str]) -> dict[str, list[_Span]]:
    """Return the spans that leave each site. A second column of distances is for Z to A."""
    header, *rows = table.rows
    ends = header.cells.index("node a"), header.cells.index("node z")
    rows = [row for row in rows if any(map(row.cell, ends))]
    if not rows:
        raise WaveplaceError("There are no links below the header. Add some.")
    columns = columns_for("length", header)[:2]
    table.reading.headings[:0] = map(header.cell, columns)
    distances = read_numbers(table, picked(rows, *columns)).tolist()
    spans: dict[str, list[_Span]] = {city: [] for city in cities}
    built = [columns_for(role, header) for role in ("wavelengths", "fibres")]
    blank = []
    for number, (row, kms) in enumerate(zip(rows, distances, strict=True)):
        a, z = (node_name(row.cell(end), row) for end in ends)
        for city in (a, z):
            if city not in spans:
                raise WaveplaceError(
                    f"{row.place}: {city!r} is not in the sheet Nodes.{suggest(city, cities)} Add "
                    "it there, or read this sheet alone with "
                    f"{table.reading.option('format', 'links')}."
                )
        if any(km < 0 for km in kms):
            raise WaveplaceError(f"{row.place}: The distance is negative. Give 0 or more.")
        east, west = [*kms, math.nan, math.nan][:2]
        if kms and math.isnan(east):
            east = _DEFAULT_KM
            blank.append(row.place)
        if a != z:
            wavelengths, fibres = [
                as_count(calculated(row.cell(each[0]))) if each else None for each in built
            ]
            spans[a].append((number, z, Link(east, wavelengths, fibres)))
            spans[z].append(
                (number, a, Link(east if math.isnan(west) else west, wavelengths, fibres))
            )
    if blank:
        table.reading.notices.append(
            f"Took {_DEFAULT_KM} km, as GNPy does, where the distance is blank: {list_some(blank)}."
        )
    return spans


def _add_services(builder: NetworkBuilder, book: Workbook, reading: Reading) -> None:
    """Take the sheet Service for the demands. A fault in it does not keep the network from use."""
    table = _sheet(book, "service", reading.trial(), "source", "destination")
    if table is None or len(table.rows) < 2:
        return
    header, *rows = table.rows
    try:
        columns = columns_for("amount", header)
        if not columns:
            raise WaveplaceError("It has no column headed path bandwidth. Add one, in Gbps.")
        gbps = read_numbers(table, picked(rows, columns[0]))[:, 0].tolist()
        ends = [header.cells.index(heading) for heading in ("source", "destination")]
        for (place, (source, target)), load in zip(picked(rows, *ends), gbps, strict=True):
            with at(place):
                builder.add_demand(str(source), str(target), None if math.isnan(load) else load)
        builder.headings.append(header.cells[columns[0]])
    except WaveplaceError as error:
        refuse_demands(builder, f"sheet Service: {error}", reading)
