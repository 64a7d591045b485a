"""GraphML, yEd's included. NetworkX's parser would expand entities, and keeps no line numbers."""

from typing import Any

from waveplace._base.errors import WaveplaceError
from waveplace._network.builder import NetworkBuilder
from waveplace._network.vocabulary import named
from waveplace._readers.attributed import Record, read_records
from waveplace._readers.reading import Reading, at
from waveplace._readers.requests import DEMANDS, add_demands
from waveplace._readers.syntax import json_tree
from waveplace._readers.syntax.xml_tree import Element

_DIRECTED: dict[str | None, bool] = {"directed": True, "undirected": False}


def read(root: Element, reading: Reading) -> NetworkBuilder:
    graphs = [child for child in root.children if child.tag == "graph"]
    if len(graphs) != 1:
        raise WaveplaceError(f"Found {len(graphs)} <graph> elements. Give exactly one.")
    graph = graphs[0]
    hyperedge = next(graph.find("hyperedge"), None)
    if hyperedge:
        raise WaveplaceError(
            f"{hyperedge.place}: A <hyperedge> is no fibre. Replace it by a node and its edges."
        )
    keys = list(root.find("key"))
    names = {key.get("id"): key.get("attr.name", "id") or "" for key in keys}

    def records(tag: str, elements: list[Element], own: tuple[str, ...]) -> list[Record]:
        defaults = {
            names[key.get("id")]: key.require("default")
            for key in keys
            if key.get("for") in (tag, "all", None) and key.get("default")
        }
        return [_record(element, names, defaults, own) for element in elements]

    # A node that holds a graph is a group in a drawing, unless an edge ends at it.
    edges = list(graph.find("edge"))
    for nested in reversed(list(graph.find("graph"))):  # the innermost graph has the say
        default = _DIRECTED.get(nested.get("edgedefault"))
        if default is not None:
            for edge in nested.find("edge"):
                edge.attributes.setdefault("directed", str(default))
    ends = {edge.get(end) for edge in edges for end in ("source", "target")}
    nodes = [n for n in graph.find("node") if n.get("graph") is None or n.get("id") in ends]
    about = records("graph", [graph], ())[0].attributes
    about["directed"] = _DIRECTED.get(graph.get("edgedefault"))
    for name, value in about.items():  # GraphML has no nested values, so JSON serves
        if (DEMANDS.fullmatch(name) or name == "mirrored") and str(value).startswith(("{", "[")):
            with at(name):
                about[name] = json_tree.parse(value)
    links = records("edge", edges, ("source", "target"))
    if "converter" in names.values():  # a saved result's F is its problem's, not the network's
        about.pop("wavelengths", None)
    builder = read_records(about, records("node", nodes, ("id",)), links, reading)
    return add_demands(builder, about, reading)


def _record(
    element: Element, names: dict[str | None, str], defaults: dict[str, str], own: tuple[str, ...]
) -> Record:
    values: dict[str, Any] = dict(defaults)
    for data in element.children:
        if data.tag == "data" and not data.children:
            values[names.get(data.get("key")) or data.get("key") or ""] = data.text
        elif data.tag == "data":
            values = _drawn(data) | values
    for role in own:  # the element's own id and ends outrank data of the same name
        values = {name: values[name] for name in values if not named(role, [name])}
        with at(element.place):
            values[role] = element.require(role)
    if "directed" in element.attributes:
        values["directed"] = element.attributes["directed"]
    return Record(element.place, values)


def _drawn(data: Element) -> dict[str, Any]:
    """Return the label and position that yEd keeps among a node's graphics."""
    values: dict[str, Any] = {}
    for shape in data.find("Geometry"):
        values |= {"x": shape.get("x"), "y": shape.get("y")}
    for label in data.find("NodeLabel"):
        values["label"] = values.get("label") or label.text
    return values
