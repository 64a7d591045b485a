"""Routes as users write them, as lists of nodes, and packed, as the core and files hold them."""

from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping, Sequence
from itertools import pairwise
from typing import Any, TypeAlias, TypeVar

import numpy as np
from numpy.typing import NDArray

from waveplace import _core
from waveplace._base.checks import is_list, one_of, whole_number
from waveplace._base.choices import ROUTING_SPELLINGS, ROUTINGS
from waveplace._base.errors import WaveplaceError, counted
from waveplace._base.plain import Document, restored_array, restored_label
from waveplace._network import Network, Pair
from waveplace._records.declared import Form

Path: TypeAlias = tuple[Hashable, ...]
Routing: TypeAlias = str | Mapping[Any, Sequence[Hashable]]
Alternates: TypeAlias = int | Mapping[Any, Iterable[Sequence[Hashable]]] | None
PlainRouting: TypeAlias = str | dict[Pair, Path]
PlainAlternates: TypeAlias = int | dict[Pair, tuple[Path, ...]]
# Routes that take the place of those which the options would give.
ChosenRoutes: TypeAlias = Mapping[Any, Sequence[Hashable]] | _core.Paths | _core.Routes
ChosenAlternates: TypeAlias = (
    Mapping[Any, Iterable[Sequence[Hashable]]] | _core.Paths | _core.Alternates
)
_Value = TypeVar("_Value")


class PairMap(Mapping[Pair, _Value]):
    """A value for each pair that has traffic, looked up on demand by the positions of its ends."""

    def __init__(
        self, network: Network, shares: NDArray[np.float64], look_up: Callable[[int, int], _Value]
    ) -> None:
        self._network, self._shares, self._look_up = network, shares, look_up

    def __iter__(self) -> Iterator[Pair]:
        nodes = self._network.nodes
        for source, row in zip(nodes, self._shares, strict=True):
            yield from ((source, nodes[target]) for target in np.flatnonzero(row).tolist())

    def __len__(self) -> int:
        return int(np.count_nonzero(self._shares))

    def __getitem__(self, pair: Pair) -> _Value:
        position_of = self._network._position_of
        if isinstance(pair, tuple) and len(pair) == 2 and position_of.keys() >= set(pair):
            positions = position_of[pair[0]], position_of[pair[1]]
            if self._shares[positions]:
                return self._look_up(*positions)
        raise KeyError(pair)

    def __repr__(self) -> str:
        return f"<The routes of {counted(len(self), 'pair')}, by (source, target)>"


def route_map(network: Network, shares: NDArray[np.float64], routes: _core.Routes) -> PairMap[Path]:
    label = network.nodes.__getitem__
    return PairMap(network, shares, lambda *ends: tuple(map(label, routes.path(*ends))))


def plain_routing(network: Network, name: str, routing: Any) -> Any:
    """Return a checked copy of routes by pair. Any other form stays as it is."""
    if not isinstance(routing, Mapping):
        return routing
    given = {network._pair(key, name): nodes for key, nodes in routing.items()}
    return {pair: _checked_path(network, pair, nodes) for pair, nodes in given.items()}


def plain_alternates(network: Network, name: str, alternates: Any) -> Any:
    """Return a checked copy of alternates by pair. Any other form stays as it is."""
    if not isinstance(alternates, Mapping):
        return alternates
    plain = {}
    for key, given in alternates.items():
        pair = network._pair(key, name)
        routes = list(given) if is_list(given) else None
        if routes is None or not all(is_list(route) for route in routes):
            raise WaveplaceError(
                f"The alternates from {pair[0]!r} to {pair[1]!r} must be a list of routes, each "
                "a list of nodes. Write [[nodes]] for one route."
            )
        plain[pair] = tuple(_checked_path(network, pair, route) for route in routes)
    return plain or 0


def _checked_path(network: Network, pair: Pair, nodes: Iterable[Hashable]) -> Path:
    """Return a pair's route in the network's own labels, if it follows links and has no loop."""
    name = f"the route from {pair[0]!r} to {pair[1]!r}"
    listed = list(nodes) if is_list(nodes) else nodes
    network._positions(listed, name)
    path = tuple(network.nodes[network._position(node)] for node in listed)
    if path[:1] + path[-1:] != pair:
        raise WaveplaceError(f"List {name} from end to end, both included, not as {path}.")
    for a, b in pairwise(path):
        if (a, b) not in network._index_of:
            raise WaveplaceError(
                f"No link runs from {a!r} to {b!r}, but {name} goes that way. "
                "List every node that it passes."
            )
    return path


def packed(network: Network, paths: Sequence[Path]) -> _core.Paths:
    """Return routes as the core takes them: all their links, and how many each route has."""
    index_of = network._index_of
    links = [index_of[link] for path in paths for link in pairwise(path)]
    return _core.Paths(np.array(links), np.array([len(path) - 1 for path in paths]))


def written_routes(routes: _core.Routes | _core.Alternates) -> Document:
    """Return routes as files and pickles hold them: packed, in the smallest types that do."""
    paths = routes.packed()
    arrays = {"links": paths.links, "sizes": paths.sizes}
    return {name: x.astype(np.min_scalar_type(x.max(initial=0))) for name, x in arrays.items()}


def read_routes(stored: Any) -> _core.Paths | None:
    if stored is None:
        return None
    arrays = (restored_array(stored[name]) for name in ("links", "sizes"))
    return _core.Paths(*(array.astype(np.int32, casting="same_kind") for array in arrays))


def _name_or_routes(name: str, routing: Any) -> Any:
    """Return a known routing's name in the one spelling that results and journals hold."""
    if isinstance(routing, Mapping):
        return routing
    respelt = ROUTING_SPELLINGS.get(routing, routing) if isinstance(routing, str) else routing
    return one_of(name, respelt, ROUTINGS)


def _count_or_routes(name: str, given: Any) -> Any:
    if isinstance(given, Mapping):
        return given
    return 0 if given is None else whole_number(name, given, 0)


def _read_routing(stored: Any) -> Any:
    if not isinstance(stored, dict):
        return stored
    return {(path[0], path[-1]): path for path in restored_label(stored["routes"])}


def _written_alternates(given: PlainAlternates) -> object:
    if isinstance(given, int):
        return given
    return {"routes": [path for paths in given.values() for path in paths]}


def _read_alternates(stored: Any) -> Any:
    if not isinstance(stored, dict):
        return stored
    by_pair: dict[Pair, list[Path]] = {}
    for path in restored_label(stored["routes"]):
        by_pair.setdefault((path[0], path[-1]), []).append(path)
    return by_pair


ROUTING = Form(
    _name_or_routes,
    write=lambda given: given if isinstance(given, str) else {"routes": list(given.values())},
    read=_read_routing,
)
ALTERNATES = Form(_count_or_routes, _written_alternates, _read_alternates)
