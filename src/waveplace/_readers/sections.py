"""Text that lists its nodes, its links and its demands, one after the other."""

import re
from dataclasses import replace
from functools import partial

from waveplace._base.errors import WaveplaceError
from waveplace._network.builder import NetworkBuilder
from waveplace._network.vocabulary import loosely
from waveplace._readers import layouts, node_list
from waveplace._readers.header import find_ends, picked
from waveplace._readers.reading import Reading
from waveplace._readers.syntax import delimited
from waveplace._readers.syntax.numbers import is_number
from waveplace._readers.syntax.table import Row, Table, counts_up, is_count

_TITLES = re.compile(
    r"(?im)^[ \t#*]*+(?:(?P<nodes>nodes|vertices|sites|node list)"
    r"|(?P<links>edges|links|arcs|spans|(?:edge|link) list)"
    r"|(?P<demands>demands?|traffic|requests|services)(?: (?:list|matrix))?"
    r"(?: (?:in )?[(\[]?(?:[a-z]b(?:ps|it/s|/s)|erlangs?)[)\]]?)?)"
    r"(?:[ \t:,;(]++\d++\)?)?[ \t:,;]*+$"
)
_ROW = re.compile(r"(?m)^[ \t]*+[^\s#%]")


def read_titled(text: str, reading: Reading) -> layouts.Content | None:
    """Read the tables under the titles NODES, EDGES and DEMANDS, or return None."""
    found = list(_TITLES.finditer(text)) if _TITLES.search(text[:10_000]) else []
    titles, spans = {}, {}
    for title, end in zip(found, [*(each.start() for each in found[1:]), len(text)], strict=False):
        if _ROW.search(text, title.end(), end):
            if title.lastgroup in spans:
                raise WaveplaceError(f"There are two sections of {title.lastgroup}. Keep one.")
            titles[title.lastgroup], spans[title.lastgroup] = title[0], (title.end(), end)
    is_alone = list(spans) == ["demands"] and not reading.traffic
    if is_alone and _ROW.findall(text, 0, found[0].start())[1:]:  # the links need no title
        titles["links"], spans["links"] = "", (0, found[0].start())
    if "links" not in spans or len(spans) == 1:
        return None

    def table_of(kind: str, reading: Reading) -> Table:
        table = _table(text, *spans[kind], reading)
        reading.headings.append(titles[kind])
        count = re.search(r"\d{1,9}", titles[kind])
        rows = len(table.rows) - bool(find_ends(table))
        if count and int(count[0]) > rows:
            raise WaveplaceError(
                f"The title {titles[kind].strip()!r} counts more than the {rows} "
                "rows below it. Add what is missing, or correct the count."
            )
        return table

    if reading.traffic:
        return layouts.read(table_of("demands", reading)) if "demands" in spans else None
    links = table_of("links", reading)
    headings = list(map(loosely, links.rows[0].cells))
    if "weight" in headings and "nodes" in spans:
        reading.notices.append("Took the column 'weight' for a routing weight, and no length.")
        links.rows = picked(links.rows, *(i for i, x in enumerate(headings) if x != "weight"))
    builder = layouts.read_links(links)
    if "nodes" in spans:
        builder = _joined(table_of("nodes", reading), builder)
    if "demands" in spans:
        layouts.add_demands(builder, partial(table_of, "demands"), reading)
    return builder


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
    if len(counts) != 2 or counts[0] < 2 or not counts[0] < len(rows) <= sum(counts):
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
    builder = layouts.read_links(replace(table, rows=links, counts=[0, counts[1]]))
    return _joined(replace(table, rows=nodes), builder)


def _joined(nodes: Table, builder: NetworkBuilder) -> NetworkBuilder:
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
