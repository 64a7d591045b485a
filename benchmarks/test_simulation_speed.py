"""The simulator against a plain SimPy model, on Kanto with five converters, on one thread.

Both use first-fit and discard a warm-up, which is timed but not counted. A unit of work is a call.
"""

import random
from collections.abc import Hashable, Iterator, Sequence
from itertools import accumulate, pairwise

import pytest
import simpy

import waveplace as wp

PROBLEM = wp.Problem(wp.load("kanto"), wavelengths=3, traffic=0.01)
CONVERTERS = wp.solve(PROBLEM, 5, "greedy").converters
WARM_UP = 750


class SimPyModel:
    """A process for each call, and a set of free wavelengths for each fibre."""

    def __init__(self, problem: wp.Problem, converters: Sequence[Hashable]) -> None:
        self.problem = problem
        traffic = problem.traffic
        self.cumulative = list(accumulate(traffic[traffic > 0].tolist()))
        self.free: dict[object, set[int]] = {link: set() for link in problem.network.links}
        self.routes = []  # for each pair, its segments; for each segment, its fibres' sets
        for path in problem.routes.values():
            segments: list[list[set[int]]] = []
            for link in pairwise(path):
                if not segments or link[0] in converters:
                    segments.append([])
                segments[-1].append(self.free[link])
            self.routes.append(segments)

    def blocking(self, calls: int) -> float:
        for fibre in self.free.values():
            fibre.update(range(self.problem.wavelengths))
        self.env, self.rng = simpy.Environment(), random.Random(0)
        self.blocked: list[bool] = []
        self.env.run(self.env.process(self.source(WARM_UP + calls)))
        return sum(self.blocked[WARM_UP:]) / calls

    def source(self, calls: int) -> Iterator[simpy.Event]:
        for segments in self.rng.choices(self.routes, cum_weights=self.cumulative, k=calls):
            yield self.env.timeout(self.rng.expovariate(self.cumulative[-1]))
            self.env.process(self.call(segments))

    def call(self, segments: list[list[set[int]]]) -> Iterator[simpy.Event]:
        held = []
        for segment in segments:
            if not (common := set.intersection(*segment)):
                self.blocked.append(True)
                return
            wavelength = min(common)
            held += [(fibre, wavelength) for fibre in segment]
        self.blocked.append(False)
        for fibre, wavelength in held:
            fibre.remove(wavelength)
        yield self.env.timeout(self.rng.expovariate(1))
        for fibre, wavelength in held:
            fibre.add(wavelength)


def test_simulation(race):
    model = SimPyModel(PROBLEM, CONVERTERS)
    expected = wp.simulate(PROBLEM, CONVERTERS).blocking

    def with_simpy(calls=100_000):
        assert model.blocking(calls) == pytest.approx(expected, rel=0.03)
        return calls

    race(
        lambda: wp.simulate(PROBLEM, CONVERTERS, calls=2_000_000, threads=1).calls, SimPy=with_simpy
    )
