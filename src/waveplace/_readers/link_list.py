"""A list of links: two nodes a row, and whatever else its columns say of each link."""

import math
import re
from typing import Any

from waveplace._network.builder import NetworkBuilder
from waveplace._network.link_attributes import link_names
from waveplace._network.status import link_status, status_names
from waveplace._readers.columns import Columns
from waveplace._readers.reading import at
from waveplace._readers.syntax.table import calculated

_EVERY_LINK = re.compile(r"(?i)\b(\d+) (?:wavelengths|channels) (?:per|on each) (?:link|fib)")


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
    ways_back = _ways_back(columns)
    if ways_back:
        builder.directed = True
    values: dict[str, list[Any]] = {}
    for role, column in found.items():
        if role == "length":
            reading.headings.insert(0, columns.headings[column])
            values[role] = [None if math.isnan(x) else x for x in columns.numbers(column).tolist()]
        else:
            values[role] = list(map(calculated, columns.cells[column]))
    stated = _EVERY_LINK.search("\n".join(reading.headings))
    if stated:
        values.setdefault("wavelengths", [stated[1]] * len(columns.places))
    builder.add_new_nodes(*columns.nodes())
    sources, targets = (columns.cells[end] for end in columns.ends)
    for row, place in enumerate(columns.places):
        with at(place):
            given = {role: each[row] for role, each in values.items()}
            said = {name: calculated(columns.cells[i][row]) for name, i in statuses.items()}
            given["status"] = link_status(said, statuses)
            builder.add_link(str(sources[row]), str(targets[row]), **given)
            if ways_back and ways_back[row]:
                builder.add_link(str(targets[row]), str(sources[row]), **given)
    columns.note_unread("" if "length" in found else " If one holds lengths, head it length.")
    return builder


def _ways_back(columns: Columns) -> list[bool]:
    """Return which rows stand for their reverse too, if a column marks some as one-way."""
    column = columns.direction_column()
    if column is None or columns.table.reading.directed is False:
        return []
    marks = columns.two_way(column)
    # Of a fibre, `BiDi` and `simplex` tell how it is built, and not which way calls go.
    is_direction = re.search("(?i)direct|way", " ".join([columns.headings[column], *marks]))
    if all(marks.values()) or not is_direction:
        return []
    columns.used.add(column)
    pairs = list(zip(*(columns.cells[end] for end in columns.ends), strict=True))
    listed, cells = set(pairs), columns.cells[column]
    return [
        marks.get(cell, True) and (b, a) not in listed
        for cell, (a, b) in zip(cells, pairs, strict=True)
    ]
