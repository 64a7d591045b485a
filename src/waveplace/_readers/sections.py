"""Text that lists its nodes, and then its links."""

import re
from dataclasses import replace

from waveplace._base.errors import WaveplaceError
from waveplace._network.builder import NetworkBuilder
from waveplace._network.vocabulary import loosely
from waveplace._readers import layouts, node_list
from waveplace._readers.columns import picked
from waveplace._readers.reading import Reading
from waveplace._readers.syntax import delimited
from waveplace._readers.syntax.numbers import is_number
from waveplace._readers.syntax.table import Row, Table, counts_up, is_count

_TITLE = r"(?im)^[ \t#*]*+(?:{})(?:[ \t:,;(]++\d++\)?)?[ \t:,;]*+$"
_NODES = re.compile(_TITLE.format("nodes|vertices|sites|node list"))
_LINKS = re.compile(_TITLE.format("edges|links|arcs|spans|(?:edge|link) list"))
_DEMANDS = re.compile(_TITLE.format("demands|traffic"))
_ROW = re.compile(r"(?m)^[ \t]*+[^\s#%]")


def read_titled(text: str, reading: Reading) -> NetworkBuilder | None:
    """Read a table under the title NODES and one under EDGES, or return None."""
    first = _NODES.search(text[:10_000])
    second = first and _LINKS.search(text, first.end())
    if not (first and second and _ROW.findall(text, first.end(), second.start())[1:]):
        return None
    if third := _DEMANDS.search(text, second.end()):
        reading.notices.append(
            "Skipped the demands. Save them alone, and give them to load_traffic (--traffic)."
        )
    nodes = _table(text, first.end(), second.start(), reading)
    links = _table(text, second.end(), third.start() if third else len(text), reading)
    top = links.rows[0]
    if "weight" in (headings := list(map(loosely, top.cells))):
        reading.notices.append("Took the column 'weight' for a routing weight, and no length.")
        at = headings.index("weight")
        links.rows = [Row(p, cells[:at] + cells[at + 1 :]) for p, cells in links.rows]
    return _joined(nodes, links)


def _table(text: str, start: int, end: int, reading: Reading) -> Table:
    part = "\n" * text.count("\n", 0, start) + text[start:end]
    if re.search(r"\S[ \t,;|]+\S", part):
        return delimited.parse(part, reading)
    names = enumerate(part.split("\n"), 1)
    rows = [Row(f"line {i}", [name.strip()]) for i, name in names if name.strip()]
    return Table(rows, [], " ", reading) if rows[1:] else delimited.parse(part, reading)


def read_counted(table: Table) -> NetworkBuilder | None:
    """Read the numbers of nodes and links, a row for each node and one for each link; or None."""
    counts, rows = table.counts, table.rows
    if not counts and len(rows[0].filled) == 2 and all(map(is_count, rows[0].filled)):
        counts, rows = list(map(int, rows[0].filled)), rows[1:]
    if len(counts) != 2 or counts[0] < 2 or not counts[1] or sum(counts) != len(rows):
        return None
    nodes, links = rows[: counts[0]], rows[counts[0] :]
    keys = [row.cells[0] for row in nodes]
    if not (counts_up(keys) and {row.cell(end) for row in links for end in (0, 1)} <= {*keys}):
        return None
    if all(row.cell(1) in keys for row in nodes):  # links after all
        return None
    table.reading.notices.append(
        f"Took {nodes[0].place} to {nodes[-1].place} for the nodes, and the rest for the links."
    )
    axes = ["x", "y"] if all(len(row.filled) == 3 for row in nodes) else []
    nodes.insert(0, Row(nodes[0].place, ["id", *axes]))
    return _joined(replace(table, rows=nodes), replace(table, rows=links, counts=[]))


def _joined(nodes: Table, links: Table) -> NetworkBuilder:
    builder = layouts.read_links(links)
    listed, key = node_list.key_column(nodes, builder)
    if listed < len(builder.labels) and all(is_count(str(end)) for end in builder.labels):
        headed = len(nodes.rows) > 1 and not any(map(is_number, nodes.rows[0].cells))
        first = int(str(len(nodes.rows) - headed) in builder.labels)
        nodes.reading.notices.append(
            f"Took the links' ends for positions in the node list, from {first}."
        )
        rows = enumerate(nodes.rows, first - headed)
        nodes.rows = [Row(p, [str(i) if i >= first else "", *cells]) for i, (p, cells) in rows]
        listed, key = node_list.key_column(replace(nodes, rows=picked(nodes.rows, 0)), builder)
    if not listed:
        raise WaveplaceError(
            f"{nodes.rows[0].place}: The section of nodes lists none that the links name. Spell "
            "them alike, or keep only the links."
        )
    return node_list.joined(nodes, key, builder)
