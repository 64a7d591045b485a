"""Node-link JSON, as NetworkX, d3, Cytoscape, TopoHub, ONOS and optical simulators write it."""

from typing import Any

from waveplace._base.errors import WaveplaceError, list_some
from waveplace._network.builder import NetworkBuilder
from waveplace._network.vocabulary import attribute, named
from waveplace._readers.attributed import ENDS, Record, choose, read_records, text_of, unwrapped
from waveplace._readers.reading import Reading
from waveplace._readers.requests import LINK_LISTS, NODE_LISTS, add_demands, are_in, refuse_demands
from waveplace._readers.syntax.json_tree import lowered

_ABOUT = ("metadata", "settings", "parameters", "defaults", "graph")


def read(document: Any, reading: Reading) -> NetworkBuilder:
    outer = {"links": document} if isinstance(document, list) else document
    graphs = graphs_in(outer)
    if not graphs:
        raise WaveplaceError(_why_no_network(lowered(outer)))
    if len(graphs) > 1:
        del graphs[list(graphs)[choose("layer", list(graphs), reading)]]
        outer = {name: value for name, value in outer.items() if name not in graphs}
    (graph,) = graphs_in(outer).values()
    top = lowered(outer) | lowered(graph)
    about = {name: x for part in _ABOUT for name, x in lowered(top.get(part)).items()} | top
    nodes = next((_nodes(top[name]) for name in NODE_LISTS if _is_list(top.get(name))), None)
    kind = next((name for name in LINK_LISTS if top.get(name)), "")
    listed = _listed(top[kind], kind) if kind else []
    if kind == "adjacency":
        listed, about["directed"] = _from_adjacency(listed, nodes or []), True
    links = [Record(f"link {i}", _link(link)) for i, link in enumerate(listed, 1)]
    _number(nodes or [], links)
    builder = add_demands(read_records(about, nodes, links, reading), outer, reading)
    if not builder.demands and any(are_in(node.attributes) for node in nodes or []):
        fault = 'They are listed under the nodes. List them all under "demands" instead.'
        refuse_demands(builder, fault, reading)
    if not (links or builder.demands):
        raise WaveplaceError('The JSON lists no links. Put them under "links" or "edges".')
    return builder


def graphs_in(document: Any) -> dict[str, Any]:
    """Find the objects that hold the lists: the document itself, or else those that it wraps."""
    if _is_graph(document):
        return {"": document}
    members = document.items() if isinstance(document, dict) else ()
    return {name: value for name, value in members if _is_graph(value)}


def _is_graph(value: object) -> bool:
    return any(map(_is_list, map(lowered(value).get, ("nodes", *LINK_LISTS))))


def _is_list(value: object) -> bool:
    return isinstance(value, list | dict)


def _why_no_network(outer: dict[str, Any]) -> str:
    return (
        'The JSON is no network: it needs "nodes" and "links" (or "edges"), or GNPy\'s "elements" '
        f'and "connections". It has {list_some(map(ascii, outer)) or "no keys"}.'
    )


def _listed(value: Any, name: str) -> list[Any]:
    if not _is_list(value):
        raise WaveplaceError(f'"{name}" must be a list, not {type(value).__name__}.')
    return list(value.values() if isinstance(value, dict) else value)


def _nodes(listed: Any) -> list[Record]:
    if isinstance(listed, dict):
        listed = [
            {"id": key} | (node if isinstance(node, dict) else {"pos": node})
            for key, node in listed.items()
        ]
    nodes = [unwrapped(node) if isinstance(node, dict) else {"id": node} for node in listed]
    nodes = [{"id": node["uri"]} | node if "uri" in node else node for node in nodes]  # ONOS's
    return [Record(f"node {i}", node) for i, node in enumerate(nodes, 1)]


def _link(link: object) -> dict[str, Any]:
    if isinstance(link, list):
        if len(link) > 3:
            raise WaveplaceError("A link as a list must be [source, target, length], or shorter.")
        third = "data" if link and isinstance(link[-1], dict) else "length"
        link = dict(zip((*ENDS, third), link, strict=False))
    return _with_spans(unwrapped(link)) if isinstance(link, dict) else {}


def _with_spans(link: dict[str, Any]) -> dict[str, Any]:
    """A link with no length of its own is as long as the spans that it lists."""
    spans = link.get("spans")
    if named("length", link) or not (spans and isinstance(spans, list)):
        return link
    spans = [span if isinstance(span, dict) else {"length": span} for span in spans]
    for name in named("length", spans[0])[:1]:
        if all(isinstance(span.get(name), int | float) for span in spans):
            return link | {name: sum(span[name] for span in spans)}
    return link


def _from_adjacency(rows: list[Any], nodes: list[Record]) -> list[Any]:
    if len(rows) != len(nodes):
        raise WaveplaceError('"adjacency" must have one list of neighbours for each node.')
    return [
        _link(neighbour) | {"source": node.attributes, "target": lowered(neighbour).get("id")}
        for node, row in zip(nodes, rows, strict=True)
        for neighbour in _listed(row, "adjacency")
    ]


def _number(nodes: list[Record], links: list[Record]) -> None:
    """Older d3 and NetworkX files give ends as positions, though no node has a number for id."""
    keys = [text_of(attribute(x, "id")) or text_of(attribute(x, "name")) for _, x in nodes]
    ends = [attribute(link, role) for _, link in links for role in ENDS]
    numbered = ends and all(type(end) is int and 0 <= end < len(keys) for end in ends)
    if numbered and not any(map(str.isdecimal, keys)):
        for position, (_, node) in enumerate(nodes):
            node["label"] = text_of(attribute(node, "name")) or keys[position]
            node["id"] = position
