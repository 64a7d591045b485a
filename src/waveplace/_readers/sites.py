"""The sites layout: names with coordinates, linked by triangulation."""

import numpy as np

from waveplace._base.errors import WaveplaceError, counted
from waveplace._network.builder import NetworkBuilder
from waveplace._network.graphs import add_site, link_sites
from waveplace._network.vocabulary import length_unit
from waveplace._readers.header import Header, columns_for, find_header, picked, refuse_withdrawn
from waveplace._readers.reading import at
from waveplace._readers.syntax.numbers import is_number, read_numbers
from waveplace._readers.syntax.table import Table, is_total, node_name


def header_of(table: Table) -> Header | None:
    """Find a header that names two coordinates, and has numbers below it."""
    header = find_header(table, "longitude", "latitude") or find_header(table, "x", "y")
    points = picked(table.rows[header.index + 1 :], *header.pair) if header else []
    return header if any(is_number(cell) for point in points for cell in point.cells) else None


def read(table: Table) -> NetworkBuilder:
    header = header_of(table)
    if header is None:
        raise WaveplaceError(
            f"{table.rows[0].place}: A site list needs a header that names its coordinates: "
            "`name,latitude,longitude` or `name,x,y`."
        )
    rows = table.body(header.index)
    refuse_withdrawn(header.row, rows)
    geographic = header.has("longitude") and header.has("latitude")
    builder = NetworkBuilder(directed=False, geographic=geographic)
    points = read_numbers(table, picked(rows, *header.pair), small=geographic).tolist()
    if is_total(rows[-1].filled[0]) and _are_totals(points):
        table.reading.notices.append(f"Skipped the totals on {rows.pop().place}.")
        points.pop()
    column = next(iter(columns_for("name", header.row) + columns_for("id", header.row)), None)
    if column is None:
        others = (i for i in range(len(header.row.cells)) if i not in header.pair)
        column = next((i for i in others if i == 0 or not is_number(rows[0].cell(i))), None)
        builder.notices.append(
            "No column is headed name, so the sites are "
            + ("numbered from 1." if column is None else f"named by column {column + 1}.")
        )
    builder.plane_unit = length_unit(header.row.cells[header.pair[0]])
    for number, (row, (x, y)) in enumerate(zip(rows, points, strict=True), 1):
        name = str(number) if column is None else node_name(row.cell(column), row)
        with at(row.place):
            if not name:
                raise WaveplaceError("This site has no name. Give it one.")
            add_site(builder, name, x, y)
    return triangulated(builder)


def triangulated(builder: NetworkBuilder) -> NetworkBuilder:
    link_sites(builder)
    builder.notices.append(
        f"The file lists sites only, so Delaunay triangulation made its "
        f"{counted(len(builder.links), 'link')}."
    )
    return builder


def _are_totals(points: list[list[float]]) -> bool:
    """Whether the last point is missing, or is the sum of more others than a square's corner is."""
    *others, last = points
    if np.isnan(last).any():
        return bool(others)
    return len(others) > 3 and np.allclose(np.sum(others, axis=0), last, rtol=1e-3)
