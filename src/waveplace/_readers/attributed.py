"""What GML, GraphML and node-link JSON share: nodes and links as bags of attributes."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from waveplace._base.errors import WaveplaceError
from waveplace._network.builder import NetworkBuilder
from waveplace._network.graphs import add_attributed_node, nested_demands
from waveplace._network.vocabulary import as_it_looks, attribute, bit_rate_notice, is_true, named
from waveplace._readers.reading import at

_WRAPPERS = ("data", "attributes", "properties", "metadata", "graphics", "position", "location")


class Record(NamedTuple):
    place: str
    attributes: dict[str, Any]


def read_records(
    graph: dict[str, Any], nodes: Sequence[Record] | None, links: Sequence[Record]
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
        _add_demands(builder, demands)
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
    used = dict.fromkeys(name for link in links for name in link.attributes)
    length_name = next(iter(named("length", used)), "")
    flags = [link.attributes.get("directed", builder.directed) for link in links]
    mixed = bool(builder.directed) or any(map(is_true, flags))
    builder.directed = mixed or builder.directed
    for link, flag in zip(links, flags, strict=True):
        with at(link.place):
            source, target = ends_of(link, "link")
            if not listed:
                builder.add_new_nodes(source, target)
            length = link.attributes.get(length_name) if length_name else None
            builder.add_link(source, target, length)
            if mixed and not is_true(flag):
                builder.add_link(target, source, length)


def _add_demands(builder: NetworkBuilder, demands: object) -> None:
    keys = {label: key for key, label in builder.labels.items()} | {
        key: key for key in builder.labels
    }
    if not isinstance(demands, list):
        for source, target, load in nested_demands(demands):
            builder.add_demand(keys.get(source, source), keys.get(target, target), load)
        return
    for number, demand in enumerate(demands, 1):
        record = Record(f"demand {number}", demand if isinstance(demand, dict) else {})
        with at(record.place):
            source, target = ends_of(record, "demand")
            names = named("load", demand) + named("amount", demand)
            load = demand[names[0]] if names else None
            builder.demand_notices = bit_rate_notice(names[0]) if names else []
            builder.add_demand(keys.get(source, source), keys.get(target, target), load)


def _missing(kind: str, role: str) -> str:
    raise WaveplaceError(f"This {kind} has no {role}. Give it one.")
