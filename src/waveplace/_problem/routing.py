"""Every form of `routing`, checked and turned into the core's routes."""

from collections.abc import Hashable, Iterable, Iterator, Mapping, Sequence, Set
from itertools import pairwise
from typing import Any, TypeAlias, TypeVar

import numpy as np
from numpy.typing import NDArray

from waveplace import _core
from waveplace._base.checks import is_list, one_of
from waveplace._base.choices import ROUTING_SPELLINGS, ROUTINGS
from waveplace._base.errors import WaveplaceError, counted
from waveplace._base.limits import require_memory
from waveplace._base.plain import Document, restored_array, restored_label
from waveplace._base.run import current
from waveplace._network import Network, Pair
from waveplace._problem.optics import Lengths, whole_lengths
from waveplace._problem.traffic import checked_pair
from waveplace._records.declared import Form

Path: TypeAlias = tuple[Hashable, ...]
Routing: TypeAlias = str | Mapping[Any, Sequence[Hashable]]
PlainRouting: TypeAlias = str | dict[Pair, Path]
PackedRoutes: TypeAlias = tuple[NDArray[np.int32], NDArray[np.int32]]
ChosenRoutes: TypeAlias = Mapping[Any, Sequence[Hashable]] | PackedRoutes

_Value = TypeVar("_Value")


class PairMap(Mapping[Pair, _Value]):
    """A value for each pair that has traffic, looked up on demand."""

    def __init__(self, network: Network, shares: NDArray[np.float64]) -> None:
        self._network, self._shares = network, shares

    def __iter__(self) -> Iterator[Pair]:
        nodes = self._network.nodes
        for source, row in zip(nodes, self._shares, strict=True):
            yield from ((source, nodes[target]) for target in np.flatnonzero(row))

    def __len__(self) -> int:
        return int(np.count_nonzero(self._shares))

    def _positions(self, pair: Pair) -> tuple[int, int]:
        position_of = self._network._position_of
        if isinstance(pair, tuple) and len(pair) == 2 and position_of.keys() >= set(pair):
            positions = position_of[pair[0]], position_of[pair[1]]
            if self._shares[positions]:
                return positions
        raise KeyError(pair)


class RouteMap(PairMap[Path]):
    """The nodes along the first route of each pair that has traffic."""

    def __init__(self, network: Network, routes: _core.Routes, shares: NDArray[np.float64]):
        super().__init__(network, shares)
        self._routes = routes

    def __getitem__(self, pair: Pair) -> Path:
        return tuple(self._network.nodes[at] for at in self._routes.path(*self._positions(pair)))

    def __repr__(self) -> str:
        return f"<{counted(len(self), 'route')}, by (source, target)>"


def listed_routes(stored: Any) -> list[tuple[Pair, Path]]:
    """Return the routes of {"routes": [nodes]}, each with the pair that it connects."""
    return [((path[0], path[-1]), path) for path in restored_label(stored["routes"])]


def _name_or_routes(name: str, routing: Any) -> Any:
    """Return a known routing's name in the one spelling that results and journals hold."""
    if isinstance(routing, Mapping):
        return routing
    respelt = ROUTING_SPELLINGS.get(routing, routing) if isinstance(routing, str) else routing
    return one_of(name, respelt, ROUTINGS)


ROUTING = Form(
    _name_or_routes,
    write=lambda given: given if isinstance(given, str) else {"routes": list(given.values())},
    read=lambda stored: stored if isinstance(stored, str) else dict(listed_routes(stored)),
)


def plain_routing(network: Network, name: str, routing: Routing) -> PlainRouting:
    """Return a checked copy that the caller can no longer change."""
    if isinstance(routing, str):
        return routing
    links = set(network.links)
    paths = {}
    for key, nodes in routing.items():
        pair = checked_pair(network, key, name)
        paths[pair] = checked_path(network, links, pair, nodes)
    return paths


def checked_path(network: Network, links: Set[Pair], pair: Pair, nodes: Iterable[Hashable]) -> Path:
    """Return a pair's route in the network's own labels, if it follows links and has no loop."""
    name = f"the route from {pair[0]!r} to {pair[1]!r}"
    listed = list(nodes) if is_list(nodes) else nodes
    network._positions(listed, name)
    path = tuple(network.nodes[network._position(node)] for node in listed)
    if path[:1] + path[-1:] != pair:
        raise WaveplaceError(f"List {name} from end to end, both included, not as {path}.")
    for a, b in pairwise(path):
        if (a, b) not in links:
            raise WaveplaceError(
                f"No link runs from {a!r} to {b!r}, but {name} goes that way. "
                "List every node that it passes."
            )
    return path


def packed(network: Network, paths: Sequence[Path]) -> PackedRoutes:
    """Return routes as the core takes them: all their links, and how many each route has."""
    index_of = {link: index for index, link in enumerate(network.links)}
    links = [index_of[link] for path in paths for link in pairwise(path)]
    return np.array(links, np.int32), np.array([len(path) - 1 for path in paths], np.int32)


def as_arrays(paths: _core.Paths) -> PackedRoutes:
    return paths.links, paths.sizes


def written_routes(routes: _core.Routes | _core.Alternates) -> Document:
    """Return routes as files and pickles hold them: packed, in the smallest types that do."""
    links, sizes = (
        x.astype(np.min_scalar_type(x.max(initial=0))) for x in as_arrays(routes.packed())
    )
    return {"links": links, "sizes": sizes}


def read_routes(stored: Any) -> PackedRoutes | None:
    if stored is None:
        return None
    links, sizes = (restored_array(stored[name]).astype(np.int32) for name in ("links", "sizes"))
    return links, sizes


def build_routes(
    network: Network,
    shares: NDArray[np.float64],
    routing: PlainRouting | PackedRoutes,
    lengths: Lengths,
    optics: _core.Optics,
    by_slots: _core.Transport | None,
) -> _core.Routes:
    ends = network._link_ends
    if isinstance(routing, dict):
        routing = packed(network, _paths_with_traffic(network, shares, routing))
    if isinstance(routing, tuple):
        return _core.Routes.as_supplied(ends, shares, *routing)
    control = current().without_deadline().control()
    try:
        if routing == "length":
            return _core.Routes.by_length(ends, shares, whole_lengths(lengths), control)
        if routing == "balanced":
            return _core.Routes.balanced(ends, shares, optics, control)
        by_hops = _core.Routes.by_hops(ends, shares, control)
    except LookupError as error:
        raise _unconnected(network, *(network.nodes[at] for at in error.args)) from None
    if routing == "hops":
        return by_hops
    # Each route is held in full, twice, and may share few steps. Each turn has a load.
    hops = by_hops.link_traffic().sum() / shares.sum()
    turns = np.bincount(ends[:, 0], minlength=len(shares))[ends[:, 1]].sum()
    require_memory(
        np.count_nonzero(shares) * (100 + 20 * hops) + 8 * turns,
        f"Optimising the routes of {len(network.nodes):,} nodes",
        'Use routing="balanced" (--routing balanced), or give traffic to fewer pairs.',
    )
    try:
        if by_slots:
            return _core.Routes.as_supplied(ends, shares, *as_arrays(by_slots.routes([], control)))
        return _core.Routes.optimised(ends, shares, optics, control)
    except LookupError as error:
        source, target = (network.nodes[at] for at in error.args)
        raise WaveplaceError(
            f"Every route from {source!r} to {target!r} has a link that is longer than the reach. "
            "Raise the reach (--reach), add a node along such a link, or remove that traffic."
        ) from None


def _paths_with_traffic(
    network: Network, shares: NDArray[np.float64], paths: dict[Pair, Path]
) -> list[Path]:
    pairs = [(network.nodes[row], network.nodes[column]) for row, column in np.argwhere(shares)]
    for source, target in pairs:
        if (source, target) not in paths:
            raise WaveplaceError(
                f"There is traffic from {source!r} to {target!r}, but no route for it. "
                "Supply a route for each pair that has traffic, one for each direction."
            )
    return [paths[pair] for pair in pairs]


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
