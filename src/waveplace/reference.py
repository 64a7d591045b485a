"""The paper's model and searches in plain Python, to read beside it and to check the core by.

Nothing here uses the C++ core or NumPy, and little is checked: it is a baseline, not a tool.

    model = reference.Model(network, wavelengths=3, traffic=0.01)
    converters, blocking = reference.exhaustive(model, 2)
"""

from __future__ import annotations

import heapq
import math
import random
from collections import defaultdict
from collections.abc import Hashable, Iterable, Iterator, Mapping, Sequence
from fractions import Fraction
from itertools import combinations, pairwise, permutations
from typing import TYPE_CHECKING

from waveplace._errors import WaveplaceError

if TYPE_CHECKING:
    from waveplace._network import Network, Pair

__all__ = ["Model", "exhaustive", "genetic"]


class Model:
    """Section 2: routes, link loads and blocking. Arguments as for `Problem`.

    `traffic` is a number or a mapping, and `routing` is "hops", "length" or a mapping. Given
    Fractions, it computes in exact arithmetic.
    """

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


def exhaustive(model: Model, k: int) -> tuple[tuple[Hashable, ...], float]:
    """Section 2.3: score every combination. Return the best, and its blocking."""
    best = min(combinations(model.nodes, k), key=model.blocking)
    return best, model.blocking(best)


def genetic(
    model: Model,
    k: int,
    *,
    population: int = 40,
    generations: int = 200,
    crossover_rate: float = 0.6,
    mutation_rate: float = 0.00333,
    encoding: str = "bits",
    seed: int = 0,
) -> tuple[tuple[Hashable, ...], float, list[tuple[float, float, float]]]:
    """Section 4. Return the best placement, its blocking, and each generation's best, mean, worst.

    `encoding` is "bits" (one a node) or "number" (the combination's number).
    """
    if encoding not in ("bits", "number"):
        raise WaveplaceError(f'encoding must be "bits" or "number", not {encoding!r}.')
    rng = random.Random(seed)
    code = _NodeBits(model.nodes, k, rng) if encoding == "bits" else _Number(model.nodes, k)

    def scored(genes: list[int]) -> tuple[float, list[int]]:
        genes = code.repair(genes)
        return model.blocking(code.decode(genes)), genes

    def mutated(genes: list[int]) -> list[int]:
        return [gene ^ (rng.random() < mutation_rate) for gene in genes]

    def summary() -> tuple[float, float, float]:
        values = [blocking for blocking, _ in people]
        return min(values), sum(values) / population, max(values)

    people = [scored(rng.choices((0, 1), k=code.length)) for _ in range(population)]
    history = [summary()]
    for _ in range(generations):
        parents = [min(rng.choices(people, k=2)) for _ in range(population)]
        if min(people) not in parents:
            parents[parents.index(max(parents))] = min(people)
        children = [list(genes) for _, genes in parents]
        for one, other in zip(children[::2], children[1::2], strict=False):
            if rng.random() < crossover_rate:
                for at in range(code.length):
                    if rng.random() < 0.5:
                        one[at], other[at] = other[at], one[at]
        people = [
            min(parent, scored(mutated(child)), key=lambda person: person[0])
            for parent, child in zip(parents, children, strict=True)
        ]
        history.append(summary())
    blocking, genes = min(people)
    return code.decode(genes), blocking, history


class _NodeBits:
    def __init__(self, nodes: Sequence[Hashable], k: int, rng: random.Random) -> None:
        self.nodes, self.k, self.rng, self.length = nodes, k, rng, len(nodes)

    def repair(self, genes: list[int]) -> list[int]:
        while (ones := sum(genes)) != self.k:
            genes[self.rng.randrange(self.length)] = int(ones < self.k)
        return genes

    def decode(self, genes: list[int]) -> tuple[Hashable, ...]:
        return tuple(node for node, gene in zip(self.nodes, genes, strict=True) if gene)


class _Number:
    def __init__(self, nodes: Sequence[Hashable], k: int) -> None:
        self.nodes, self.k, self.count = nodes, k, math.comb(len(nodes), k)
        self.length = self.count.bit_length()

    def repair(self, genes: list[int]) -> list[int]:
        number = (int("".join(map(str, genes)), 2) - 1) % self.count + 1
        return [int(digit) for digit in f"{number:0{self.length}b}"]

    def decode(self, genes: list[int]) -> tuple[Hashable, ...]:
        number = int("".join(map(str, genes)), 2)
        chosen: list[Hashable] = []
        for seen, node in enumerate(self.nodes, start=1):
            if len(chosen) < self.k:
                with_node = math.comb(len(self.nodes) - seen, self.k - len(chosen) - 1)
                if number <= with_node:
                    chosen.append(node)
                else:
                    number -= with_node
        return tuple(chosen)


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
