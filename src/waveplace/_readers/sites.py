"""Site lists: names with coordinates, linked by triangulation."""

from waveplace._base.errors import WaveplaceError, counted
from waveplace._network.builder import NetworkBuilder
from waveplace._network.graphs import add_site, link_sites
from waveplace._readers.columns import Header, find_header, picked
from waveplace._readers.reading import at
from waveplace._readers.syntax.numbers import is_number, read_numbers
from waveplace._readers.syntax.table import Table


def header_of(table: Table) -> Header | None:
    return find_header(table, "longitude", "latitude") or find_header(table, "x", "y")


def read(table: Table) -> NetworkBuilder:
    if (header := header_of(table)) is None:
        raise WaveplaceError(
            f"{table.rows[0].place}: A site list needs a header that names its coordinates: "
            "`name,latitude,longitude` or `name,x,y`."
        )
    rows = header.body()
    geographic = header.has("longitude") and header.has("latitude")
    builder = NetworkBuilder(directed=False, geographic=geographic)
    points = read_numbers(table, picked(rows, *header.pair), small=geographic).tolist()
    column = header.column("name", "id")
    if column is None:
        others = (i for i in range(len(header.row.cells)) if i not in header.pair)
        column = next((i for i in others if i == 0 or not is_number(rows[0].cell(i))), None)
        builder.notices.append(
            "No column is headed name, so the sites are "
            + ("numbered from 1." if column is None else f"named by column {column + 1}.")
        )
    for number, (row, (x, y)) in enumerate(zip(rows, points, strict=True), 1):
        with at(row.place):
            if not (name := str(number if column is None else row.cell(column))):
                raise WaveplaceError("This site has no name. Give it one.")
            add_site(builder, name, x, y)
    link_sites(builder)
    builder.notices.append(
        f"The file lists sites only, so Delaunay triangulation made its "
        f"{counted(len(builder.links), 'link')}."
    )
    return builder
