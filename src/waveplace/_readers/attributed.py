"""What the structured formats share: nodes and links as bags of attributes, in layers."""

import re
from itertools import chain
from typing import Any, NamedTuple

from waveplace._base.errors import WaveplaceError, list_some, suggest
from waveplace._network.builder import NetworkBuilder
from waveplace._network.graphs import add_attributed_node
from waveplace._network.link_attributes import link_arguments
from waveplace._network.vocabulary import as_it_looks, attribute, is_true
from waveplace._readers.reading import Reading, at
from waveplace._readers.syntax.json_tree import lowered

ENDS = ("source", "target")
_WRAPPERS = (
    "data", "attributes", "properties", "metadata", "annotations", "graphics", "position",
    "location", "coordinates", "params", "parameters", "attrs", "fiber", "fibre",
)  # fmt: skip
_OPTICAL = re.compile(r"(?i)wdm|optic|photonic|fib(?:re|er)|physical|(?<![a-z])(?:eon|oms|ots)\b")
_PORT = re.compile(r"(.+)[/:.#_ -](?:[^\W\d_]+[ _-]?)?\d+")  # as in of:01/2, or Bern:eth0


class Record(NamedTuple):
    place: str
    attributes: dict[str, Any]


def read_records(
    graph: dict[str, Any], nodes: list[Record] | None, links: list[Record], reading: Reading
) -> NetworkBuilder:
    """Collect a graph's nodes and links. Without `nodes`, the links' ends serve."""
    listed, links = one_network(nodes or [], links, reading)
    builder = NetworkBuilder(name=text_of(attribute(graph, "name")))
    if graph.get("directed") is not None:
        builder.directed = is_true(graph["directed"])
    owners = {}
    for place, attributes in listed:
        with at(place):
            label = text_of(attribute(attributes, "name"))
            key = text_of(attribute(attributes, "id")) or label or _missing("node", "id")
            add_attributed_node(builder, key, label or key, attributes)
        if isinstance(attributes.get("ports"), list):
            owners.update(dict.fromkeys(map(text_of, attributes["ports"]), key))
    builder.demand_fault = text_of(graph.get("demand_fault"))
    arguments = link_arguments(builder, graph, [link.attributes for link in links])
    found = []
    for link, values in zip(links, arguments, strict=True):
        with at(link.place):
            for role, end in zip(ENDS, ends_of(link, "link"), strict=True):
                values[role] = _node_at(end, builder, owners)
        two_way = link.attributes.get("bidirectional")
        one_way = builder.directed if two_way is None else not is_true(two_way)
        values["directed"] = link.attributes.get("directed", one_way)
        found.append(Record(link.place, values))
    if nodes is None:
        pairs = [(values["source"], values["target"]) for _, values in found]
        _refuse_ports(pairs)
        builder.add_new_nodes(*chain.from_iterable(pairs))
    add_links(builder, found)
    return builder


def add_links(builder: NetworkBuilder, links: list[Record]) -> None:
    """Add links whose attributes are the arguments of `add_link`, and "directed"."""
    one_way = [is_true(values.pop("directed")) for _, values in links]
    builder.directed = any(one_way) or builder.directed
    for (place, values), is_one_way in zip(links, one_way, strict=True):
        with at(place):
            source, target = (values.pop(role) or _missing("link", role) for role in ENDS)
            builder.add_link(source, target, **values)
            if builder.directed and not is_one_way:
                builder.add_link(target, source, **values)


def one_network(
    nodes: list[Record], links: list[Record], reading: Reading
) -> tuple[list[Record], list[Record]]:
    """Where links name several networks or layers, keep one, with what belongs to no other."""
    for kind in ("network", "layer"):
        names = list(filter(None, dict.fromkeys(_part(link, kind) for link in links)))
        if len(names) > 1:
            del names[choose(kind, names, reading)]
            return (
                [node for node in nodes if _part(node, kind) not in names],
                [link for link in links if _part(link, kind) not in names],
            )
    return nodes, links


def choose(kind: str, names: list[str], reading: Reading, default: int | None = None) -> int:
    """Return the position of the layer or network to read. An optical layer is the default."""
    if reading.layer is not None:
        if reading.layer not in names:
            raise WaveplaceError(
                f"There is no {kind} {reading.layer!r}.{suggest(reading.layer, names)} "
                f"The {kind}s are: {list_some(names) or 'none'}."
            )
        return names.index(reading.layer)
    if len(names) < 2:
        return 0
    optical = [i for i, name in enumerate(names) if kind == "layer" and _OPTICAL.search(name)]
    if optical and default not in optical:
        default = None if optical[1:] else optical[0]
    if default is None:
        raise WaveplaceError(
            f"The file holds several {kind}s: {list_some(names)}. Choose one with "
            f"{reading.option('layer')}."
        )
    reading.notices.append(
        f"Of the {kind}s {list_some(names)}, read {names[default]}. For another, use "
        f"{reading.option('layer')}."
    )
    return default


def name_of(part: object) -> str:
    """Return the name of a network or a layer, which may be an object with a name or an id."""
    return text_of(lowered(part).get("name")) or text_of(part)


def unwrapped(attributes: dict[str, Any]) -> dict[str, Any]:
    """Lift attributes out of the objects that some programs wrap them in."""
    lifted = dict(attributes)
    for wrapper in _WRAPPERS:
        inner = lifted.get(wrapper)
        if isinstance(inner, dict):
            lifted = {**lifted, **{name: inner[name] for name in inner if name not in lifted}}
    return lifted


def text_of(value: object) -> str:
    """Spell an id or a name the same way wherever it appears; "" if there is none."""
    if isinstance(value, dict):  # a link's end may be a copy of the node, or a node and a port
        value = value.get("device") or value.get("node") or attribute(value, "id")
    if isinstance(value, float) and value.is_integer():
        value = int(value)
    text = "" if value is None else as_it_looks(str(value))
    return text.encode(errors="replace").decode()  # escapes can spell half a character


def ends_of(record: Record, kind: str) -> tuple[str, str]:
    source, target = (
        text_of(attribute(record.attributes, role)) or _missing(kind, role) for role in ENDS
    )
    return source, target


def _node_at(end: str, builder: NetworkBuilder, owners: dict[str, str]) -> str:
    """Return the node that a link's end names, either itself or by one of its ports."""
    if end in builder.labels:
        return end
    starts = (end[: cut.start()] for cut in reversed(list(re.finditer("[/:]", end[:200]))))
    return owners.get(end) or next((start for start in starts if start in builder.labels), end)


def _refuse_ports(pairs: list[tuple[str, str]]) -> None:
    """Ends that each meet one link only, and that differ in a last number, are ports."""
    ends = {end for pair in pairs for end in pair}
    ports = [port for port in map(_PORT.fullmatch, ends) if port]
    is_apart = len(ports) == len(ends) == 2 * len(set(map(frozenset, pairs)))
    if is_apart and 1 < len({port[1] for port in ports}) < len(ports):
        raise WaveplaceError(
            f"The links end at ports, such as {pairs[0][0]!r}, and a port is no node. Give each "
            'link the names of its two nodes, or list the nodes, each with its "ports".'
        )


def _part(record: Record, kind: str) -> str:
    return name_of(lowered(record.attributes).get(kind))


def _missing(kind: str, role: str) -> str:
    raise WaveplaceError(f"This {kind} has no {role}. Give it one.")
