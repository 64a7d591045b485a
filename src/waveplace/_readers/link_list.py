"""A list of links: two nodes a row, and whatever else its columns say of each link."""

import math
from typing import Any

from waveplace._network.builder import NetworkBuilder
from waveplace._network.link_attributes import link_names
from waveplace._network.status import link_status, status_names
from waveplace._readers.columns import Columns
from waveplace._readers.reading import at
from waveplace._readers.syntax.table import calculated


def read(columns: Columns) -> NetworkBuilder:
    reading, builder = columns.table.reading, NetworkBuilder(ordered=False)
    lengths = columns.find("length")
    # Beside a column of lengths, one such as `Span` may hold the links' names.
    skipped = [i for i in lengths if not columns.has_numbers(i)]
    unread = [i for i in columns.unread() if i not in skipped or skipped == lengths]
    offered = {columns.headings[i]: columns.headings.index(columns.headings[i]) for i in unread}
    rows = range(len(columns.places))
    records = [{name: columns.cells[i][row] for name, i in offered.items()} for row in rows]
    found = {role: offered[n] for role, n in link_names(builder, {}, records).items()}
    statuses = {name: offered[name] for name in status_names(records)}
    columns.used.update(found.values(), statuses.values())
    columns.keep_one_part()
    two_way = _two_way(columns)
    if two_way:
        builder.directed = True
    values: dict[str, list[Any]] = {}
    for role, column in found.items():
        if role == "length":
            reading.headings.insert(0, columns.headings[column])
            values[role] = [None if math.isnan(x) else x for x in columns.numbers(column).tolist()]
        else:
            values[role] = list(map(calculated, columns.cells[column]))
    builder.add_new_nodes(*columns.nodes())
    sources, targets = (columns.cells[end] for end in columns.ends)
    for row, place in enumerate(columns.places):
        with at(place):
            given = {role: each[row] for role, each in values.items()}
            said = {name: calculated(columns.cells[i][row]) for name, i in statuses.items()}
            given["status"] = link_status(said, statuses)
            builder.add_link(str(sources[row]), str(targets[row]), **given)
            if two_way and two_way[row]:
                builder.add_link(str(targets[row]), str(sources[row]), **given)
    columns.note_unread("" if "length" in found else " If one holds lengths, head it length.")
    return builder


def _two_way(columns: Columns) -> list[bool]:
    """Return which rows run both ways, if a column says that some do not."""
    column = columns.direction_column()
    if column is None or columns.table.reading.directed is False:
        return []
    marks = columns.two_way(column)
    if all(marks.values()):
        return []
    columns.used.add(column)
    return [marks.get(cell, True) for cell in columns.cells[column]]
