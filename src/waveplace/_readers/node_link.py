"""Node-link JSON, as NetworkX, d3, Cytoscape, TopoHub and optical simulators write it."""

from typing import Any, NoReturn

from waveplace._base.errors import WaveplaceError, list_some
from waveplace._network.builder import NetworkBuilder
from waveplace._network.vocabulary import attribute, attribute_name
from waveplace._readers.attributed import Record, read_records, text_of, unwrapped
from waveplace._readers.reading import Reading
from waveplace._readers.requests import LINK_LISTS, NODE_LISTS, add_demands
from waveplace._readers.syntax.json_tree import lowered


def read(document: Any, reading: Reading) -> NetworkBuilder:
    top = graph_in(document)
    if top is None:
        _refuse(document if isinstance(document, dict) else {})
    inner = top.get("graph")
    about = (inner if isinstance(inner, dict) else {}) | top
    nodes = _nodes(
        next((top[name] for name in NODE_LISTS if isinstance(top.get(name), list | dict)), None)
    )
    kind = next((name for name in LINK_LISTS if top.get(name)), None)
    listed = _listed(top[kind], kind) if kind else []
    if kind == "adjacency":
        listed, about["directed"] = _from_adjacency(listed, nodes or []), True
    links = [Record(f"link {i}", _link(link)) for i, link in enumerate(listed, 1)]
    by_position = nodes is not None and _resolve_positions(nodes, links)
    builder = add_demands(read_records(about, nodes, links, reading), document, reading)
    if not (links or builder.demands):
        raise WaveplaceError('The JSON lists no links. Put them under "links" or "edges".')
    if by_position:
        builder.notices.append("Took the links' ends for positions in the node list, from 0.")
    return builder


def graph_in(document: Any) -> dict[str, Any] | None:
    """Find the object that holds the lists: the document, or one that it wraps."""
    if isinstance(document, list):
        return {"links": document}
    outer = document if isinstance(document, dict) else {}
    for candidate in (outer, *outer.values()):
        members = lowered(candidate)
        if any(isinstance(members.get(key), list | dict) for key in ("nodes", *LINK_LISTS)):
            return lowered(outer) | members
    return None


def _refuse(outer: dict[str, Any]) -> NoReturn:
    if str(outer.get("format")).startswith("waveplace-"):
        raise WaveplaceError(
            "This is a saved result, not a network. Read it with Result.load or Sweep.load, or "
            "a plan with Plan.load. The commands simulate, curve and cuts take a result or a plan; "
            "for a network with its converters, save as .graphml."
        )
    raise WaveplaceError(
        'The JSON is no network: it needs "nodes" and "links" (or "edges"), or GNPy\'s "elements" '
        f'and "connections". It has {list_some(map(ascii, outer)) or "no keys"}.'
    )


def _listed(value: object, name: str) -> list[Any]:
    if not isinstance(value, list | dict):
        raise WaveplaceError(f'"{name}" must be a list, not {type(value).__name__}.')
    return list(value.values()) if isinstance(value, dict) else value


def _nodes(nodes: object) -> list[Record] | None:
    if nodes is None:
        return None
    listed = _listed(nodes, "nodes")
    if isinstance(nodes, dict):
        listed = [
            {"id": key} | (node if isinstance(node, dict) else {"pos": node})
            for key, node in nodes.items()
        ]
    return [Record(f"node {i}", _node(node)) for i, node in enumerate(listed, 1)]


def _node(node: object) -> dict[str, Any]:
    given = unwrapped(node) if isinstance(node, dict) else {"id": node}
    return {"id": given["uri"]} | given if "uri" in given else given  # as ONOS names its devices


def _link(link: object) -> dict[str, Any]:
    if isinstance(link, list):
        if len(link) > 3:
            raise WaveplaceError("A link as a list must be [source, target, length], or shorter.")
        link = dict(zip(("source", "target", "length"), link, strict=False))
        if isinstance(link.get("length"), dict):
            link["data"] = link.pop("length")
    return unwrapped(link) if isinstance(link, dict) else {}


def _from_adjacency(rows: list[Any], nodes: list[Record]) -> list[Any]:
    if len(rows) != len(nodes):
        raise WaveplaceError('"adjacency" must have one list of neighbours for each node.')
    return [
        neighbour | {"source": attribute(node.attributes, "id"), "target": neighbour.get("id")}
        if isinstance(neighbour, dict)
        else None
        for node, row in zip(nodes, rows, strict=True)
        for neighbour in _listed(row, "adjacency")
    ]


def _resolve_positions(nodes: list[Record], links: list[Record]) -> bool:
    """Older d3 and NetworkX files number the ends of links, though no node has a number for id."""
    keys = [
        text_of(attribute(node.attributes, "id")) or text_of(attribute(node.attributes, "name"))
        for node in nodes
    ]
    ends = [
        (link.attributes, name)
        for link in links
        for role in ("source", "target")
        if (name := attribute_name(role, tuple(link.attributes)))
    ]
    numbered = all(type(link[name]) is int and 0 <= link[name] < len(keys) for link, name in ends)
    if not ends or not numbered or any(key.isdecimal() for key in keys):
        return False
    for position, node in enumerate(nodes):
        node.attributes["id"] = str(position)
        if not text_of(attribute(node.attributes, "name")):
            node.attributes["label"] = keys[position]
    return True
