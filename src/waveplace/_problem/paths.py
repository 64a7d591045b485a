"""Routes as users write them, as lists of nodes, and packed, as the core and files hold them."""

from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping, Sequence, Set
from itertools import pairwise
from typing import Any, TypeAlias, TypeVar

import numpy as np
from numpy.typing import NDArray

from waveplace import _core
from waveplace._base.checks import is_list
from waveplace._base.errors import WaveplaceError, counted
from waveplace._base.plain import Document, restored_array, restored_label
from waveplace._network import Network, Pair

Path: TypeAlias = tuple[Hashable, ...]
PackedRoutes: TypeAlias = tuple[NDArray[np.int32], NDArray[np.int32]]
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
            yield from ((source, nodes[target]) for target in np.flatnonzero(row))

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


def listed_routes(stored: Any) -> list[tuple[Pair, Path]]:
    """Return the routes of {"routes": [nodes]}, each with the pair that it connects."""
    return [((path[0], path[-1]), path) for path in restored_label(stored["routes"])]
