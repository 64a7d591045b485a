"""A table of nodes, beside the table of the links that refer to them."""

import re
from collections.abc import Container

from waveplace._base.errors import counted, list_some
from waveplace._network.builder import NetworkBuilder
from waveplace._network.graphs import add_attributed_node
from waveplace._network.vocabulary import loosely, named
from waveplace._readers.header import columns_for, is_text, picked
from waveplace._readers.reading import at
from waveplace._readers.syntax import shapes
from waveplace._readers.syntax.numbers import read_numbers
from waveplace._readers.syntax.table import HEADER_ROWS, Row, Table, is_total, node_name


def key_column(table: Table, links: NetworkBuilder) -> tuple[int, int]:
    """Return how many of the links' ends the best column lists once each, and that column."""
    ends = set(map(loosely, links.labels))
    top = table.rows[0]
    telling = columns_for("id", top) + columns_for("name", top)
    telling += [i for i, cell in enumerate(top.cells) if re.search("(?i)node|site", cell)]

    def listed(column: int) -> int:
        cells = [loosely(row.cell(column)) for row in table.rows]
        cells = [cell for cell in cells if cell in ends]
        return len(cells) if len(set(cells)) == len(cells) else 0

    columns = [*telling, *range(max(len(row.cells) for row in table.rows))]
    return max(((listed(column), column) for column in columns), key=lambda each: each[0])


def is_headed(table: Table, key: int) -> bool:
    """Whether a header says that the rows are nodes: it names the key, or coordinates."""
    return any(
        any(named(role, [row.cell(key)]) for role in ("id", "name"))
        or all(named(axis, row.cells) for axis in ("longitude", "latitude"))
        or all(named(axis, row.cells) for axis in ("x", "y"))
        for row in table.rows[:HEADER_ROWS]
    )


def joined(table: Table, key: int, links: NetworkBuilder) -> NetworkBuilder:
    """Return the links between the table's nodes, with their names, positions and order."""
    own = {loosely(end): end for end in links.labels}
    header, rows = _headed(table, key, own)
    names = columns_for("name", header)
    names = [key] if key in names and is_text(rows, key) else names
    positions = _positions(table, header, rows)
    statuses = named("status", header.cells)
    builder = NetworkBuilder(
        directed=links.directed, links=links.links, notices=links.notices, faults=links.faults
    )
    for row, position in zip(rows, positions, strict=True):
        with at(row.place):
            cell = node_name(row.cell(key), row)
            label = node_name(row.cell(names[0]), row) if names else ""
            node = cell if cell in links.labels else own.get(loosely(cell), cell)
            status = {name: row.cell(header.cells.index(name)) for name in statuses}
            add_attributed_node(builder, node, label or node, {**position, **status})
    builder.drop_unset_positions()
    idle = [label for node, label in builder.labels.items() if node not in links.labels]
    if idle:
        builder.notices.append(
            f"Kept {counted(len(idle), 'node')} with no link: {list_some(idle)}."
        )
    added = [end for end in links.labels if end not in builder.labels]
    if added:
        builder.notices.append(
            f"Added {counted(len(added), 'node')} that only links name: {list_some(added, 3)}."
        )
        builder.add_new_nodes(*added)
        builder.ordered = False
    return builder


def _headed(table: Table, key: int, ends: Container[str]) -> tuple[Row, list[Row]]:
    """Return the header, which may be empty, and the rows of nodes."""
    first = next(i for i, row in enumerate(table.rows) if loosely(row.cell(key)) in ends)
    roles = ("id", "name", "longitude", "x")
    above = [i for i in range(first) if any(named(role, table.rows[i].cells) for role in roles)]
    top = max(above, key=lambda i: len(table.rows[i].filled), default=first - 1)
    rows = [
        row
        for row in table.rows[top + 1 :]
        if loosely(row.cell(key)) in ends or (row.cell(key) and not is_total(row.filled[0]))
    ]
    return table.rows[top] if first else Row("", []), rows


def _positions(table: Table, header: Row, rows: list[Row]) -> list[dict[str, float]]:
    for axes in (("longitude", "latitude"), ("x", "y")):
        found = [columns_for(axis, header) for axis in axes]
        if all(found):
            cells = picked(rows, *(columns[0] for columns in found))
            values = read_numbers(table, cells, small=axes[0] == "longitude").tolist()
            return [dict(zip(axes, xy, strict=True)) for xy in values]
    points = (shapes.point(shapes.in_row(header.cells, row.cells)) or () for row in rows)
    return [dict(zip(("longitude", "latitude"), xy, strict=False)) for xy in points]
