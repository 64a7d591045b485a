"""Networks from Python objects (NetworkX graphs, site coordinates)."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Iterator, Mapping
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from waveplace._base.errors import WaveplaceError, suggest
from waveplace._network.builder import NetworkBuilder, amount
from waveplace._network.demands import Demands
from waveplace._network.geometry import distances, project, triangulate
from waveplace._network.link_attributes import link_arguments, with_units
from waveplace._network.status import is_idle
from waveplace._network.vocabulary import (
    attribute,
    attribute_name,
    is_true,
    length_unit,
    named,
)

if TYPE_CHECKING:
    import networkx as nx

_FARTHEST = 1e15  # far beyond any map, and far below where squares overflow


def read_networkx(graph: nx.Graph[Any], length: str | None) -> NetworkBuilder:
    import networkx as nx

    if not isinstance(graph, nx.Graph):
        raise WaveplaceError(f"Expected a NetworkX graph, not {type(graph).__name__}.")
    used = dict.fromkeys(name for *_, attributes in graph.edges(data=True) for name in attributes)
    if length is not None and length not in used:
        raise WaveplaceError(f"No edge has the attribute {length!r}.{suggest(length, used)}")

    builder = NetworkBuilder(name=str(graph.name), directed=graph.is_directed())
    for node, attributes in graph.nodes(data=True):
        add_attributed_node(builder, node, None, attributes)
    builder.geographic = bool(builder.geographic)  # a graph's `pos` is a drawing
    edges = [given for *_, given in graph.edges(data=True)]
    arguments = link_arguments(builder, graph.graph, edges, length)
    for (source, target), values in zip(graph.edges(), arguments, strict=True):
        builder.add_link(source, target, **values)
    builder.demand_fault = "" if graph.graph.get("demands") else graph.graph.get("demand_fault", "")
    for source, target, load in nested_demands(graph.graph.get("demands", {})):
        builder.add_demand(source, target, load)
    add_marks(builder, graph.graph)
    return builder


def add_marks(builder: NetworkBuilder, graph: Mapping[str, Any]) -> None:
    """Take what `demand_attributes` wrote besides the demands."""
    about = with_units(graph)
    builder.headings += [str(about[name]) for name in named("unit", about)]
    shares = graph.get("mirrored")
    if isinstance(shares, Mapping):
        for source, target, share in nested_demands(shares):
            builder.mirrored[source, target] = min(amount(share, "A mirrored share"), 1)


def demand_attributes(demands: Demands) -> dict[str, Any]:
    """Return the attributes in which a graph keeps demands, as {source: {target: load}}."""
    attributes: dict[str, Any] = {"demand_unit": demands.unit} if demands.unit else {}
    for name, values in (("demands", demands), ("mirrored", demands.mirrored)):
        for (source, target), value in values.items():
            attributes.setdefault(name, {}).setdefault(source, {})[target] = value
    return attributes


def add_attributed_node(
    builder: NetworkBuilder, key: Hashable, label: Hashable, attributes: Mapping[Any, Any]
) -> None:
    """Add a node with the coordinates, junction mark and status that its attributes hold."""
    degrees = _point([attribute(attributes, "longitude"), attribute(attributes, "latitude")])
    plane = _point([attribute(attributes, "x"), attribute(attributes, "y")])
    either = _point(attributes.get("pos"))
    if degrees and not builder.geographic:
        builder.geographic = True
        builder.coordinates.clear()  # degrees and drawing positions cannot share a map
    elif either and not plane and not builder.geographic:
        builder.geographic = None
    if plane:
        builder.plane_unit = length_unit(attribute_name("x", tuple(attributes)))
    xy = degrees if builder.geographic else plane or either
    builder.add_node(key, label, xy, is_true(attribute(attributes, "junction")))
    if is_idle(attributes):
        builder.idle.add(key)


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


def read_sites(names: Iterable[Hashable], xy: ArrayLike, geographic: bool) -> NetworkBuilder:
    labels = names.tolist() if isinstance(names, np.ndarray) else list(names)
    try:
        points = np.array(xy, dtype=np.float64)
    except (TypeError, ValueError) as error:
        raise WaveplaceError(f"Site coordinates must be numbers: {error}.") from error
    if points.shape != (len(labels), 2):
        raise WaveplaceError(
            f"{len(labels)} sites need coordinates of shape ({len(labels)}, 2), not {points.shape}."
        )
    builder = NetworkBuilder(geographic=bool(geographic))
    for label, (x, y) in zip(labels, points.tolist(), strict=True):
        add_site(builder, label, x, y)
    link_sites(builder)
    return builder


def add_site(builder: NetworkBuilder, label: Hashable, x: float, y: float) -> None:
    if _point((x, y)) is None:
        raise WaveplaceError(
            f"Site {label!r} is at ({x}, {y}). Give it finite coordinates, below {_FARTHEST:g}."
        )
    if builder.geographic and (abs(x) > 360 or abs(y) > 90):
        raise WaveplaceError(
            f"Site {label!r} has longitude {x:g} and latitude {y:g}, which is off the globe. "
            "Check that the two are not swapped, or give plane coordinates as x and y."
        )
    builder.add_node(label, xy=(x, y))


def link_sites(builder: NetworkBuilder) -> None:
    """Add the Delaunay links of the builder's sites, with their lengths."""
    labels, geographic = list(builder.coordinates), bool(builder.geographic)
    points = np.array(list(builder.coordinates.values()))
    sides = np.array(triangulate(labels, project(points) if geographic and labels else points))
    lengths = distances(points[sides[:, 0]], points[sides[:, 1]], geographic)
    for (a, b), length in zip(sides.tolist(), lengths.tolist(), strict=True):
        builder.add_link(labels[a], labels[b], drawn=length)
    builder.plane_unit = builder.plane_unit or "km"  # sites are real places, unlike a drawing's
