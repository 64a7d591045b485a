"""Networks from Python objects (NetworkX graphs, site coordinates), and back to NetworkX."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Mapping
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from waveplace._draft import Draft
from waveplace._errors import WaveplaceError, suggest
from waveplace._geometry import distances, project, triangulate
from waveplace._network import Network

if TYPE_CHECKING:
    import networkx as nx

LENGTH_ATTRIBUTES = ("length", "dist", "distance", "weight")


def draft_from_networkx(graph: nx.Graph[Any], length: str | None) -> Draft:
    import networkx as nx

    if not isinstance(graph, nx.Graph):
        raise WaveplaceError(f"Expected a NetworkX graph, not {type(graph).__name__}.")
    used = {name for *_, attributes in graph.edges(data=True) for name in attributes}
    if length is None:
        length = next((name for name in LENGTH_ATTRIBUTES if name in used), "length")
    elif length not in used:
        raise WaveplaceError(f"No edge has the attribute {length!r}.{suggest(length, used)}")

    draft = Draft(name=str(graph.name), directed=graph.is_directed())
    for node, attributes in graph.nodes(data=True):
        named = {str(name).lower(): value for name, value in attributes.items()}
        draft.geographic |= "longitude" in named
        draft.add_node(node, xy=_coordinates(named), junction=bool(named.get("hyperedge")))
    for source, target, attributes in graph.edges(data=True):
        draft.add_link(source, target, attributes.get(length))
    demands = graph.graph.get("demands", {})
    if not isinstance(demands, Mapping) or not all(
        isinstance(row, Mapping) for row in demands.values()
    ):
        raise WaveplaceError('graph.graph["demands"] must be {source: {target: load}}.')
    for source, row in demands.items():
        for target, load in row.items():
            draft.add_demand(source, target, load)
    return draft


def _coordinates(named: Mapping[str, Any]) -> tuple[float, float] | None:
    for pair in (
        (named.get("longitude"), named.get("latitude")),
        (named.get("x"), named.get("y")),
        named.get("pos"),
    ):
        try:
            x, y = map(float, pair or ()) if not isinstance(pair, np.ndarray) else pair.tolist()
        except (TypeError, ValueError):
            continue
        if np.isfinite([x, y]).all():
            return x, y
    return None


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
        if not np.isfinite([x, y]).all():
            raise WaveplaceError(f"Site {label!r} is at ({x}, {y}). Give it finite coordinates.")
        if geographic and (abs(x) > 360 or abs(y) > 90):
            raise WaveplaceError(
                f"Site {label!r} has longitude {x:g} and latitude {y:g}, which is off the globe. "
                "Check that the two are not swapped, or give plane coordinates as x and y."
            )
        draft.add_node(label, xy=(x, y))
    sides = np.array(triangulate(labels, project(points) if geographic and labels else points))
    lengths = distances(points[sides[:, 0]], points[sides[:, 1]], geographic)
    for (a, b), length in zip(sides.tolist(), lengths.tolist(), strict=True):
        draft.add_link(labels[a], labels[b], length)
    return draft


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
