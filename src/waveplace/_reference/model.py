"""The paper's blocking model."""

from __future__ import annotations

import heapq
from collections import defaultdict
from collections.abc import Hashable, Iterable, Iterator, Mapping, Sequence
from fractions import Fraction
from itertools import pairwise, permutations
from typing import TYPE_CHECKING

from waveplace._base.errors import WaveplaceError

if TYPE_CHECKING:
    from waveplace._network import Network, Pair


class Model:
    """Section 2: routes, link loads and blocking. Arguments as for `Problem`.

    `traffic` is a number or a mapping, and `routing` is "hops", "length" or a mapping. Given
    Fractions, it computes in exact arithmetic.
    """

    __module__ = "waveplace.reference"

    def __init__(
        self,
        network: Network,
        wavelengths: int,
        traffic: float | Mapping[Pair, float] | None = None,
        *,
        peak_load: float | None = None,
        routing: str | Mapping[Pair, Sequence[Hashable]] = "hops",
    ) -> None:
        if traffic is None:
            traffic = network.demands or 1
        if not isinstance(traffic, Mapping):
            traffic = dict.fromkeys(permutations(network.nodes, 2), traffic)
        self.nodes = network.nodes
        self.wavelengths = wavelengths
        self.traffic = {pair: load for pair, load in traffic.items() if load and pair[0] != pair[1]}
        self.routes = dict(_shortest(network, routing)) if isinstance(routing, str) else routing

        carried: dict[Pair, float] = defaultdict(int)
        for pair, load in self.traffic.items():
            if pair not in self.routes:
                raise WaveplaceError(f"No route joins {pair}. Connect them, or drop their traffic.")
            for link in pairwise(self.routes[pair]):
                carried[link] += load
        scale = 1 if peak_load is None else peak_load * wavelengths / max(carried.values())
        self.link_loads = {link: load * scale / wavelengths for link, load in carried.items()}
        if max(self.link_loads.values()) >= 1:
            raise WaveplaceError("The model needs ρ < 1 on every link. Lower the traffic.")
        self._hops = {
            pair: [(link[0], self.link_loads[link]) for link in pairwise(self.routes[pair])]
            for pair in self.traffic
        }

    def blocking(self, converters: Iterable[Hashable] = ()) -> float:
        """Equations 2 to 5. Blocking itself is carried, since 1 − success would round away."""
        converters = set(converters)
        wavelengths = self.wavelengths
        lost: float = 0
        for pair, load in self.traffic.items():
            blocked: float = 0  # in an earlier segment
            busy: float = 0  # one wavelength, somewhere in this segment
            for node, rho in self._hops[pair]:
                if node in converters:
                    blocked += busy**wavelengths * (1 - blocked)
                    busy = 0
                busy += rho * (1 - busy)
            lost += load * (blocked + busy**wavelengths * (1 - blocked))
        return lost / sum(self.traffic.values())


def _shortest(network: Network, routing: str) -> Iterator[tuple[Pair, Sequence[Hashable]]]:
    """Dijkstra from each destination. Ties go to fewer hops, then to the earliest next node."""
    if routing not in ("hops", "length"):
        raise WaveplaceError(f"The reference has no {routing!r} routing. Pass problem.routes.")
    nodes = network.nodes
    position = {node: at for at, node in enumerate(nodes)}
    entering = defaultdict(list)
    for source, target in network.links:
        cost = Fraction(str(network.lengths[source, target])) if routing == "length" else 0
        entering[position[target]].append((position[source], cost))
    for destination in range(len(nodes)):
        paths: dict[int, tuple[Hashable, ...]] = {}
        offers: list[tuple[Fraction | int, int, int, int]] = [(0, 0, -1, destination)]
        while offers:
            length, hops, via, node = heapq.heappop(offers)
            if node not in paths:
                paths[node] = (nodes[node], *paths.get(via, ()))
                yield (nodes[node], nodes[destination]), paths[node]
                for before, cost in entering[node]:
                    heapq.heappush(offers, (length + cost, hops + 1, node, before))
