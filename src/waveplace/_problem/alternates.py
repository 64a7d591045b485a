"""Every form of `alternates`, checked and turned into the core's further routes."""

from collections.abc import Hashable, Iterable, Mapping, Sequence
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from waveplace import _core
from waveplace._base.checks import is_list, whole_number
from waveplace._base.errors import WaveplaceError, counted, log
from waveplace._base.limits import enough_memory, free_memory, require_memory
from waveplace._base.run import current
from waveplace._network import Network, Pair
from waveplace._problem.optics import Lengths, whole_lengths
from waveplace._problem.paths import (
    PackedRoutes,
    Path,
    as_arrays,
    checked_path,
    listed_routes,
)
from waveplace._problem.traffic import checked_pair
from waveplace._records.declared import Form

Alternates: TypeAlias = int | Mapping[Any, Iterable[Sequence[Hashable]]] | None
PlainAlternates: TypeAlias = int | dict[Pair, tuple[Path, ...]]
ChosenAlternates: TypeAlias = Mapping[Any, Iterable[Sequence[Hashable]]] | PackedRoutes


def _count_or_routes(name: str, given: Any) -> Any:
    if isinstance(given, Mapping):
        return given
    return 0 if given is None else whole_number(name, given, 0)


def _written(given: PlainAlternates) -> object:
    if isinstance(given, int):
        return given
    return {"routes": [path for paths in given.values() for path in paths]}


def _read(stored: Any) -> Any:
    if not isinstance(stored, dict):
        return stored
    by_pair: dict[Pair, list[Path]] = {}
    for pair, path in listed_routes(stored):
        by_pair.setdefault(pair, []).append(path)
    return by_pair


ALTERNATES = Form(_count_or_routes, _written, _read)


def plain_alternates(network: Network, name: str, alternates: Alternates) -> PlainAlternates:
    """Return a checked copy that the caller can no longer change."""
    if not isinstance(alternates, Mapping):
        return alternates or 0
    links = set(network.links)
    plain = {}
    for key, given in alternates.items():
        pair = checked_pair(network, key, name)
        routes = list(given) if is_list(given) else None
        if routes is None or not all(is_list(route) for route in routes):
            raise WaveplaceError(
                f"The alternates from {pair[0]!r} to {pair[1]!r} must be a list of routes, each "
                "a list of nodes. Write [[nodes]] for one route."
            )
        plain[pair] = tuple(checked_path(network, links, pair, route) for route in routes)
    return plain or 0


def build_alternates(
    network: Network,
    shares: NDArray[np.float64],
    routes: _core.Routes,
    wanted: int | PackedRoutes,
    lengths: Lengths,
    by_slots: _core.Transport | None,
) -> _core.Alternates | None:
    if not wanted:
        return None
    if isinstance(wanted, int):
        shortest = _shortest(network, shares, routes, wanted, whole_lengths(lengths))
        if not by_slots:
            return shortest
        control = current().without_deadline().control(threads=1)
        wanted = as_arrays(by_slots.alternates([], routes, routes, shortest, control))
    return _core.Alternates.as_supplied(network._link_ends, shares, *wanted)


def without_repeats(
    first_routes: Mapping[Pair, Path], alternates: dict[Pair, tuple[Path, ...]]
) -> list[Path]:
    """Keep the alternates of the pairs that have traffic, but no route twice."""
    kept: list[Path] = []
    repeats = 0
    for pair, paths in alternates.items():
        if pair in first_routes:
            _, *further = dict.fromkeys([first_routes[pair], *paths])
            kept += further
            repeats += len(paths) - len(further)
    if repeats:
        log.warning(f"Ignored {counted(repeats, 'alternate')} that repeated an earlier route.")
    return kept


def _shortest(
    network: Network,
    shares: NDArray[np.float64],
    routes: _core.Routes,
    count: int,
    lengths: Sequence[int],
) -> _core.Alternates:
    """Find up to `count` further routes for each pair. Lengths that are all 0 mean by hops."""
    pairs, threads = int(np.count_nonzero(shares)), current().threads
    hops = routes.link_traffic().sum() / shares.sum()
    # Two indexes by pair; each route as found and as filed; and each thread's unlisted routes.
    size = 16 * shares.size + count * (
        pairs * (12 + 12 * hops) + threads * hops * (200 + 12 * hops)
    )
    what = f"Keeping {counted(count, 'alternate')} for each of {counted(pairs, 'pair')}"
    cure = "Ask for fewer alternates (--alternates), or give traffic to fewer pairs."
    require_memory(size, what, cure)
    control = current().without_deadline().control()
    with enough_memory(what, cure):  # they can be far longer than first routes, so the core counts
        return _core.Alternates.shortest(
            network._link_ends, shares, routes, lengths, count, free_memory(), control
        )
