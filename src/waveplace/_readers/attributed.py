"""What GML, GraphML and node-link JSON share: nodes and links as bags of attributes."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from waveplace._base.errors import WaveplaceError, list_some
from waveplace._network.builder import NetworkBuilder, amount
from waveplace._network.graphs import add_attributed_node, add_marks, nested_demands
from waveplace._network.vocabulary import (
    as_it_looks,
    attribute,
    is_true,
    link_attributes,
    named,
)
from waveplace._readers import loads
from waveplace._readers.reading import Reading, at
from waveplace._readers.syntax.numbers import is_number

_WRAPPERS = ("data", "attributes", "properties", "metadata", "graphics", "position", "location")


class Record(NamedTuple):
    place: str
    attributes: dict[str, Any]


def read_records(
    graph: dict[str, Any], nodes: Sequence[Record] | None, links: Sequence[Record], reading: Reading
) -> NetworkBuilder:
    """Collect a graph's nodes, links and demands. Without `nodes`, the links' ends serve."""
    builder = NetworkBuilder(name=text_of(attribute(graph, "name")))
    if graph.get("directed") is not None:
        builder.directed = is_true(graph["directed"])
    for place, attributes in nodes or ():
        with at(place):
            label = text_of(attribute(attributes, "name"))
            key = text_of(attribute(attributes, "id")) or label or _missing("node", "id")
            add_attributed_node(builder, key, label or key, attributes)
    _add_links(builder, links, listed=nodes is not None)
    if isinstance(demands := graph.get("demands"), dict | list):  # else a count, or a remark
        add_demands(builder, demands, reading, listed=True)
        add_marks(builder, graph)
    return builder


def unwrapped(attributes: dict[str, Any]) -> dict[str, Any]:
    """Lift attributes out of the objects that some programs wrap them in."""
    lifted = dict(attributes)
    for wrapper in _WRAPPERS:
        if isinstance(inner := lifted.get(wrapper), dict):
            lifted = {**lifted, **{name: inner[name] for name in inner if name not in lifted}}
    return lifted


def text_of(value: object) -> str:
    """Spell an id or a name the same way wherever it appears; "" if there is none."""
    if isinstance(value, dict):  # d3 replaces a link's ends by the nodes themselves
        value = attribute(value, "id")
    if isinstance(value, float) and value.is_integer():
        value = int(value)
    text = "" if value is None else as_it_looks(str(value))
    return text.encode(errors="replace").decode()  # escapes can spell half a character


def ends_of(record: Record, kind: str) -> tuple[str, str]:
    source, target = (
        text_of(attribute(record.attributes, role)) or _missing(kind, role)
        for role in ("source", "target")
    )
    return source, target


def _add_links(builder: NetworkBuilder, links: Sequence[Record], listed: bool) -> None:
    names = link_attributes([link.attributes for link in links], builder.notices)
    flags = [link.attributes.get("directed", builder.directed) for link in links]
    mixed = bool(builder.directed) or any(map(is_true, flags))
    builder.directed = mixed or builder.directed
    for link, flag in zip(links, flags, strict=True):
        with at(link.place):
            source, target = ends_of(link, "link")
            if not listed:
                builder.add_new_nodes(source, target)
            values = {role: link.attributes.get(name) for role, name in names.items()}
            builder.add_link(source, target, **values)
            if mixed and not is_true(flag):
                builder.add_link(target, source, **values)


def add_demands(builder: NetworkBuilder, demands: object, reading: Reading, listed: bool) -> None:
    """Add {source: {target: load}} or a list of objects, and their nodes unless `listed`."""
    keys = {label: key for key, label in builder.labels.items()} | {
        key: key for key in builder.labels
    }
    if not isinstance(demands, list):
        for source, target, load in nested_demands(demands):
            builder.add_demand(keys.get(source, source), keys.get(target, target), load)
        return
    records = [
        Record(f"demand {number}", demand if isinstance(demand, dict) else {})
        for number, demand in enumerate(demands, 1)
    ]
    used = list(dict.fromkeys(name for record in records for name in record.attributes))
    calls = loads.of_calls(used, reading)
    names = [] if calls else _load_names(used, records, reading)
    for record in records:
        given = record.attributes
        with at(record.place):
            source, target = (keys.get(end, end) for end in ends_of(record, "demand"))
            if not listed:
                builder.add_new_nodes(source, target)
            load = next((given[name] for name in names if name in given), None)
            if calls:
                load = loads.erlangs({x: amount(given.get(x), f"The {x}") for x in calls})
            builder.add_demand(source, target, load, is_true(given.get("bidirectional")))
    units = (attribute(record.attributes, "unit") for record in records)
    builder.headings += [*names[:1], loads.unit_of(units)] * (not calls)


def _load_names(used: list[str], records: list[Record], reading: Reading) -> list[str]:
    """Return the attributes that may hold a demand's load, the likeliest first."""
    numeric = [
        name
        for name in used
        if not any(named(role, [name]) for role in ("id", "source", "target"))
        and any(is_number(text_of(record.attributes.get(name))) for record in records)
    ]
    if reading.column is not None:
        return [loads.chosen(used, numeric, reading)]
    names = named("load", used) + named("amount", used)
    series = [name for name in numeric if named("series", [name]) or name.isdecimal()]
    if not names:
        return list(filter(None, [loads.only(series, reading)]))
    if rivals := [repr(name) for name in numeric if name in names + series and name != names[0]]:
        reading.notices.append(
            f"Took {names[0]!r} for the load, and not {list_some(rivals)}. To use another, give "
            f"{reading.option('column')}."
        )
    return names


def _missing(kind: str, role: str) -> str:
    raise WaveplaceError(f"This {kind} has no {role}. Give it one.")
