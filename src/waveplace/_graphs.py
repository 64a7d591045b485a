"""Networks from Python objects (NetworkX graphs, site coordinates), and back to NetworkX."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Iterator, Mapping
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from waveplace._draft import Draft
from waveplace._errors import WaveplaceError, suggest
from waveplace._geometry import distances, project, triangulate
from waveplace._network import Network
from waveplace._vocabulary import attribute, is_true, named

if TYPE_CHECKING:
    import networkx as nx

_FARTHEST = 1e15  # far beyond any map, and far below where squares overflow


def draft_from_networkx(graph: nx.Graph[Any], length: str | None) -> Draft:
    import networkx as nx

    if not isinstance(graph, nx.Graph):
        raise WaveplaceError(f"Expected a NetworkX graph, not {type(graph).__name__}.")
    used = dict.fromkeys(name for *_, attributes in graph.edges(data=True) for name in attributes)
    if length is None:
        length = next(iter(named("length", used)), "length")
    elif length not in used:
        raise WaveplaceError(f"No edge has the attribute {length!r}.{suggest(length, used)}")

    draft = Draft(name=str(graph.name), directed=graph.is_directed())
    for node, attributes in graph.nodes(data=True):
        add_attributed_node(draft, node, None, attributes)
    draft.geographic = bool(draft.geographic)  # a graph's `pos` is a drawing
    for source, target, attributes in graph.edges(data=True):
        draft.add_link(source, target, attributes.get(length))
    for source, target, load in nested_demands(graph.graph.get("demands", {})):
        draft.add_demand(source, target, load)
    return draft


def add_attributed_node(
    draft: Draft, key: Hashable, label: Hashable, attributes: Mapping[Any, Any]
) -> None:
    """Add a node with the coordinates and the junction mark that its attributes hold."""
    degrees = _point([attribute(attributes, "longitude"), attribute(attributes, "latitude")])
    plane = _point([attribute(attributes, "x"), attribute(attributes, "y")])
    either = _point(attributes.get("pos"))
    if degrees and not draft.geographic:
        draft.geographic = True
        draft.coordinates.clear()  # degrees and drawing positions cannot share a map
    elif either and not plane and not draft.geographic:
        draft.geographic = None
    xy = degrees if draft.geographic else plane or either
    draft.add_node(key, label, xy, is_true(attribute(attributes, "junction")))


def nested_demands(demands: object) -> Iterator[tuple[Any, Any, object]]:
    if not isinstance(demands, Mapping) or not all(
        isinstance(row, Mapping) for row in demands.values()
    ):
        raise WaveplaceError("The graph's demands must have the form {source: {target: load}}.")
    for source, row in demands.items():
        for target, load in row.items():
            yield source, target, load


def _point(pair: Any) -> tuple[float, float] | None:
    try:
        x, y = map(float, pair.split(",") if isinstance(pair, str) else pair)
    except (TypeError, ValueError, OverflowError):
        return None
    return (x, y) if abs(x) < _FARTHEST and abs(y) < _FARTHEST else None


def draft_from_sites(names: Iterable[Hashable], xy: ArrayLike, geographic: bool) -> Draft:
    labels = names.tolist() if isinstance(names, np.ndarray) else list(names)
    try:
        points = np.array(xy, dtype=np.float64)
    except (TypeError, ValueError) as error:
        raise WaveplaceError(f"Site coordinates must be numbers: {error}.") from error
    if points.shape != (len(labels), 2):
        raise WaveplaceError(
            f"{len(labels)} sites need coordinates of shape ({len(labels)}, 2), not {points.shape}."
        )
    draft = Draft(geographic=geographic)
    for label, (x, y) in zip(labels, points.tolist(), strict=True):
        add_site(draft, label, x, y)
    link_sites(draft)
    return draft


def add_site(draft: Draft, label: Hashable, x: float, y: float) -> None:
    if _point((x, y)) is None:
        raise WaveplaceError(
            f"Site {label!r} is at ({x}, {y}). Give it finite coordinates, below {_FARTHEST:g}."
        )
    if draft.geographic and (abs(x) > 360 or abs(y) > 90):
        raise WaveplaceError(
            f"Site {label!r} has longitude {x:g} and latitude {y:g}, which is off the globe. "
            "Check that the two are not swapped, or give plane coordinates as x and y."
        )
    draft.add_node(label, xy=(x, y))


def link_sites(draft: Draft) -> None:
    """Add the Delaunay links of the draft's sites, with their lengths."""
    labels, geographic = list(draft.coordinates), bool(draft.geographic)
    points = np.array(list(draft.coordinates.values()))
    sides = np.array(triangulate(labels, project(points) if geographic and labels else points))
    lengths = distances(points[sides[:, 0]], points[sides[:, 1]], geographic)
    for (a, b), length in zip(sides.tolist(), lengths.tolist(), strict=True):
        draft.add_link(labels[a], labels[b], length)


def network_to_networkx(network: Network) -> nx.Graph[Any]:
    import networkx as nx

    fibres = {link: network.lengths.get(link) for link in network.links}
    symmetric = all(fibres.get((b, a), -1) == length for (a, b), length in fibres.items())
    graph: nx.Graph[Any] = (
        nx.Graph(name=network.name) if symmetric else nx.DiGraph(name=network.name)
    )
    graph.add_nodes_from(network.nodes)
    graph.add_edges_from(network.links)
    axes = ("longitude", "latitude") if network.geographic else ("x", "y")
    for node, xy in network.coordinates.items():
        graph.nodes[node].update(zip(axes, xy, strict=True))
    for node in network.junctions:
        graph.nodes[node]["hyperedge"] = True
    for link, length in network.lengths.items():
        graph.edges[link]["length"] = length
    for (source, target), load in network.demands.items():
        graph.graph.setdefault("demands", {}).setdefault(source, {})[target] = load
    return graph
