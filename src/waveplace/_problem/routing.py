"""Every form of `routing`, checked and turned into the core's routes."""

import math
from collections.abc import Hashable, Iterator, Mapping, Sequence
from itertools import pairwise
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from waveplace import _core
from waveplace._base.checks import one_of
from waveplace._base.choices import ROUTINGS
from waveplace._base.errors import WaveplaceError, counted
from waveplace._base.limits import thread_count
from waveplace._base.progress import stop_if_asked
from waveplace._network import Network, Pair
from waveplace._problem.optics import Lengths, whole_lengths
from waveplace._problem.traffic import checked_pair

Path: TypeAlias = tuple[Hashable, ...]
Routing: TypeAlias = str | Mapping[Any, Sequence[Hashable]]
PlainRouting: TypeAlias = str | dict[Pair, Path]


class RouteMap(Mapping[Pair, Path]):
    """The nodes along the route of each pair that has traffic, looked up on demand."""

    def __init__(self, network: Network, routes: _core.Routes, shares: NDArray[np.float64]):
        self._network, self._routes, self._shares = network, routes, shares

    def __getitem__(self, pair: Pair) -> Path:
        position_of = self._network._position_of
        is_pair = isinstance(pair, tuple) and len(pair) == 2 and position_of.keys() >= set(pair)
        path = self._routes.path(position_of[pair[0]], position_of[pair[1]]) if is_pair else []
        if not path:
            raise KeyError(pair)
        return tuple(self._network.nodes[position] for position in path)

    def __iter__(self) -> Iterator[Pair]:
        nodes = self._network.nodes
        for source, row in zip(nodes, self._shares, strict=True):
            yield from ((source, nodes[target]) for target in np.flatnonzero(row))

    def __len__(self) -> int:
        return int(np.count_nonzero(self._shares))

    def __repr__(self) -> str:
        return f"<{counted(len(self), 'route')}, by (source, target)>"


def plain_routing(network: Network, routing: Routing) -> PlainRouting:
    """Return a checked copy that the caller can no longer change."""
    if not isinstance(routing, Mapping):
        return one_of("routing", routing, ROUTINGS)
    links = set(network.links)
    paths = {}
    for key, nodes in routing.items():
        source, target = checked_pair(network, key, "routing")
        name = f"the route from {source!r} to {target!r}"
        listed = list(nodes) if np.iterable(nodes) and not isinstance(nodes, str) else nodes
        network._positions(listed, name)
        path = tuple(network.nodes[network._position(node)] for node in listed)
        if path[:1] != (source,) or path[-1:] != (target,):
            raise WaveplaceError(f"List {name} from end to end, both included, not as {path}.")
        for a, b in pairwise(path):
            if (a, b) not in links:
                raise WaveplaceError(
                    f"No link runs from {a!r} to {b!r}, but {name} goes that way. "
                    "List every node that it passes."
                )
        paths[source, target] = path
    return paths


def build_routes(
    network: Network,
    shares: NDArray[np.float64],
    routing: PlainRouting,
    lengths: Lengths,
    optics: _core.Optics,
) -> _core.Routes:
    if isinstance(routing, dict):
        return _as_supplied(network, shares, routing)
    control = _core.Control(thread_count(None), math.inf, stop_if_asked)
    ends = network._link_ends
    try:
        if routing == "length":
            return _core.Routes.by_length(ends, shares, whole_lengths(lengths), control)
        if routing == "balanced":
            return _core.Routes.balanced(ends, shares, optics, control)
        return _core.Routes.by_hops(ends, shares, control)
    except LookupError as error:
        source, target = (network.nodes[position] for position in error.args)
        raise _unconnected(network, source, target) from None


def _as_supplied(
    network: Network, shares: NDArray[np.float64], paths: dict[Pair, Path]
) -> _core.Routes:
    index_of = {link: index for index, link in enumerate(network.links)}
    links: list[int] = []
    sizes = []
    for row, column in np.argwhere(shares).tolist():
        source, target = network.nodes[row], network.nodes[column]
        if (source, target) not in paths:
            raise WaveplaceError(
                f"There is traffic from {source!r} to {target!r}, but no route for it. "
                "Supply a route for each pair that has traffic, one for each direction."
            )
        links += (index_of[link] for link in pairwise(paths[source, target]))
        sizes.append(len(paths[source, target]) - 1)
    return _core.Routes.as_supplied(network._link_ends, shares, links, sizes)


def _unconnected(network: Network, source: Hashable, target: Hashable) -> WaveplaceError:
    cause = f"There is traffic from {source!r} to {target!r}, but no path connects them"
    if not network.links:
        return WaveplaceError(
            f"{cause}: the network has no links. "
            "If it came from a traffic file, pass that with --traffic, beside a topology."
        )
    if any(source in part and target in part for part in network.components):
        return WaveplaceError(
            f"{cause}: one-way links bar the way. Add the missing direction, load the file "
            "with directed=False (--undirected), or remove that traffic."
        )
    return WaveplaceError(
        f"{cause}: the network has {len(network.components)} components. Keep the largest with "
        "network.largest_component() (--largest-component), or remove that traffic."
    )
