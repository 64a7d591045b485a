"""The paper's exhaustive search and genetic algorithm."""

import math
import random
from collections.abc import Hashable, Sequence
from itertools import combinations

from waveplace._base.errors import WaveplaceError
from waveplace._reference.model import Model


def exhaustive(model: Model, k: int) -> tuple[tuple[Hashable, ...], float]:
    """Score every placement of `k` converters under `model`, as in the paper's section 2.3.

    Returns:
        The best placement, and its blocking Γ.
    """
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
    """Place `k` converters under `model` by the genetic algorithm of the paper's section 4.

    The keywords are those of `GAParams`, and `seed` fixes the random draws.

    Returns:
        The best placement, its blocking Γ, and the best, mean and worst Γ of each generation.

    Raises:
        WaveplaceError: If `encoding` is neither "bits" nor "number".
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
        values = [blocking for blocking, _ in members]
        return min(values), sum(values) / population, max(values)

    members = [scored(rng.choices((0, 1), k=code.length)) for _ in range(population)]
    history = [summary()]
    for _ in range(generations):
        parents = [min(rng.choices(members, k=2)) for _ in range(population)]
        if min(members) not in parents:
            parents[parents.index(max(parents))] = min(members)
        children = [list(genes) for _, genes in parents]
        for one, other in zip(children[::2], children[1::2], strict=False):
            if rng.random() < crossover_rate:
                for at in range(code.length):
                    if rng.random() < 0.5:
                        one[at], other[at] = other[at], one[at]
        members = [
            min(parent, scored(mutated(child)), key=lambda member: member[0])
            for parent, child in zip(parents, children, strict=True)
        ]
        history.append(summary())
    blocking, genes = min(members)
    return code.decode(genes), blocking, history


class _NodeBits:
    def __init__(self, nodes: Sequence[Hashable], k: int, rng: random.Random) -> None:
        self.nodes, self.k, self.rng, self.length = nodes, k, rng, len(nodes)

    def repair(self, genes: list[int]) -> list[int]:
        ones = sum(genes)
        while ones != self.k:
            genes[self.rng.randrange(self.length)] = int(ones < self.k)
            ones = sum(genes)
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
