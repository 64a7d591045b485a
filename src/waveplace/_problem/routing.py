"""Every form of `routing`, checked and turned into the core's routes."""

from collections.abc import Hashable, Mapping, Sequence
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from waveplace import _core
from waveplace._base.checks import one_of
from waveplace._base.choices import ROUTING_SPELLINGS, ROUTINGS
from waveplace._base.errors import WaveplaceError
from waveplace._base.limits import require_memory
from waveplace._base.run import current
from waveplace._network import Network, Pair
from waveplace._problem.optics import Lengths, whole_lengths
from waveplace._problem.paths import (
    PackedRoutes,
    Path,
    as_arrays,
    checked_path,
    listed_routes,
    packed,
)
from waveplace._problem.traffic import checked_pair
from waveplace._records.declared import Form

Routing: TypeAlias = str | Mapping[Any, Sequence[Hashable]]
PlainRouting: TypeAlias = str | dict[Pair, Path]
ChosenRoutes: TypeAlias = Mapping[Any, Sequence[Hashable]] | PackedRoutes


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
