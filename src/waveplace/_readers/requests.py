"""Demands in structured files: a network's own, GNPy's path requests, a simulator's generators."""

import re
from collections.abc import Iterator
from typing import Any

from waveplace._base.errors import WaveplaceError, list_some
from waveplace._network.builder import NetworkBuilder, amount
from waveplace._network.graphs import add_marks, nested_demands
from waveplace._network.vocabulary import named
from waveplace._readers import loads
from waveplace._readers.attributed import ENDS, Record, ends_of, text_of, unwrapped
from waveplace._readers.columns import Columns
from waveplace._readers.reading import Reading, at
from waveplace._readers.syntax.json_tree import lowered
from waveplace._readers.syntax.table import Row, Stored, Table

DEMANDS = re.compile(
    r"(?i).*(?:(?:demand|traffic|request|lightpath)s?|generators|services|circuits|flows|commodities)"
    r"(?:[ _-]?(?:list|set|matrix|matrices))?"
)
NODE_LISTS = ("nodes", "vertices", "devices", "sites", "roadms", "routers", "switches")
LINK_LISTS = ("links", "edges", "arcs", "adjacency")
_OF_THE_NETWORK = (*NODE_LISTS, *LINK_LISTS, "spans", "mirrored")


def read(document: Any, reading: Reading) -> NetworkBuilder:
    """Read a file that has only demands, whose ends then serve as its nodes."""
    whole = {"requests": document} if isinstance(document, list) else document
    if not are_in(whole):
        raise WaveplaceError('Found no list of requests, such as "path-request" or "demands".')
    builder = NetworkBuilder(mirror=False, ordered=False)
    _add(builder, whole, reading)
    return builder


def are_in(document: Any) -> bool:
    return any(DEMANDS.fullmatch(name) for _, name in _found(document))


def add_demands(builder: NetworkBuilder, document: Any, reading: Reading) -> NetworkBuilder:
    """Add the demands that come with a network, if any do."""
    try:
        _add(builder, document, reading)
    except WaveplaceError as error:
        refuse_demands(builder, str(error), reading)
    return builder


def refuse_demands(builder: NetworkBuilder, fault: str, reading: Reading) -> NetworkBuilder:
    """Keep the network fit for other traffic, but let no uniform traffic stand in for its own."""
    if reading.traffic or not builder.links:
        raise WaveplaceError(fault)
    builder.demands.clear()
    builder.demand_fault = fault
    return builder


def _found(holder: Any) -> Iterator[tuple[dict[str, Any], str]]:
    """Yield each object that holds demands, at any depth, and the name that they have there."""
    for name, value in holder.items() if isinstance(holder, dict) else ():
        if name.lower() in _OF_THE_NETWORK or not (value and isinstance(value, dict | list)):
            continue
        if "services" in name.lower() and isinstance(value, list) and isinstance(value[0], str):
            continue  # the kinds of service on offer
        inner = [] if name == "demands" else list(_found(value))
        first = lowered(value[0]) if isinstance(value, list) else {}
        has_load = all(named(role, first) for role in (*ENDS, "series"))
        yield from inner or ([(holder, name)] if has_load or DEMANDS.fullmatch(name) else [])


def _as_objects(demands: Any, nodes: list[Any]) -> Any:
    """Spell a matrix as nested loads, and any other list of demands as a list of objects."""
    entries = list(demands.values()) if isinstance(demands, dict) else demands
    if isinstance(demands, dict):
        if _has_ends(demands):
            return [demands]  # GML cannot tell one from a list of one
        return entries if all(map(_has_ends, entries)) else demands
    widths = {len(row) if isinstance(row, list) else None for row in entries}
    if widths == {3} and (len(nodes) != 3 or len(entries) != 3 or isinstance(entries[0][0], str)):
        return [dict(zip((*ENDS, "value"), row, strict=True)) for row in entries]
    if widths == {len(nodes)} == {len(entries)} and not any(x[i] for i, x in enumerate(entries)):
        rows = zip(nodes, entries, strict=True)
        return {a: {b: x for b, x in zip(nodes, row, strict=True) if x} for a, row in rows}
    return demands


def _has_ends(demand: object) -> bool:
    return isinstance(demand, dict) and all(named(end, demand) for end in ENDS)


def _add(builder: NetworkBuilder, document: Any, reading: Reading) -> None:
    found = list(_found(document))
    if not (found if builder.links else are_in(document)):  # or they may be the links
        return
    if len(found) > 1:
        names = list_some(repr(name) for _, name in found)
        raise WaveplaceError(f"There are demands under each of {names}. Keep only one.")
    holder, name = found[0]
    demands = _as_objects(holder[name], [x for x in builder.labels if x not in builder.unlisted])
    # Only lists in SNDlib's tradition stand for both directions.
    if name.lower() != "demands" or (isinstance(demands, dict) and demands is not holder[name]):
        builder.mirror = False
    with at(f'"{name}"'):
        listed = _listed(demands, builder, reading)
        keys = {label: key for key, label in builder.labels.items()}
        keys |= {key: key for key in builder.labels}
        for source, target, load, both_ways in listed:
            if not keys:
                builder.add_new_nodes(source, target)
            builder.add_demand(keys.get(source, source), keys.get(target, target), load, both_ways)
    add_marks(builder, holder)


def _listed(demands: Any, builder: NetworkBuilder, reading: Reading) -> list[tuple[Any, ...]]:
    if isinstance(demands, dict):
        return [(*each, False) for each in nested_demands(demands)]
    if not all(isinstance(demand, dict) for demand in demands):
        raise WaveplaceError("Write each demand as an object with a source, a target and a load.")
    records = [_record(f"demand {i}", demand) for i, demand in enumerate(demands, 1)]
    headings = list(dict.fromkeys(name for record in records for name in record.attributes))
    headings = [name for name in headings if not any(named(end, [name]) for end in ENDS)]
    rows = []
    for record in records:
        with at(record.place):
            cells = (_cell(record.attributes.get(name)) for name in headings)
            rows.append(Row(record.place, [*ends_of(record, "demand"), *cells]))
    table = Table(rows, [], "", reading.trial())
    listed = loads.read(Columns.of(table, [*ENDS, *headings], rows, (0, 1)), unstated=1)
    if listed.two_way.any() or named("direction", headings) or named("one way", headings):
        builder.mirror = False
    builder.headings += table.reading.headings
    builder.demand_notices.update(table.reading.notices)
    builder.notices += table.reading.notices
    return list(listed.rows())


def _cell(value: object) -> str:
    return Stored(text_of(value)) if type(value) in (int, float) else text_of(value)


def _record(place: str, demand: dict[str, Any]) -> Record:
    """Of a request of GNPy's, keep the ends, the two-way mark and the rate in Gbps."""
    given = lowered(demand)
    if "path-constraints" not in given:
        return Record(place, unwrapped(demand))
    wanted = lowered(lowered(given["path-constraints"]).get("te-bandwidth"))
    rate = wanted.get("path_bandwidth", wanted.get("path-bandwidth"))
    gbps = amount(rate, f"The path_bandwidth of {place}") / 1e9
    kept = {name: given.get(name) for name in ("source", "destination", "bidirectional")}
    return Record(place, kept | {"Gbps": gbps})
