"""The simulator against a plain SimPy model, on Kanto with five converters, on one thread.

Both use first-fit and discard a warm-up, which is timed but not counted as work.
"""

import random
import statistics
import time
from collections.abc import Hashable, Iterator, Sequence
from itertools import accumulate, pairwise

import pytest
import simpy
from pytest_benchmark.fixture import BenchmarkFixture

import waveplace as wp

pytestmark = pytest.mark.benchmark(group="simulation")

PROBLEM = wp.Problem(wp.load("kanto"), wavelengths=3, traffic=0.01)
CONVERTERS = wp.solve(PROBLEM, 5, "greedy").converters
WARM_UP = 750
CORE_CALLS, SIMPY_CALLS = 2_000_000, 100_000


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


def test_core_then_simpy(benchmark: BenchmarkFixture) -> None:
    """They alternate, as a machine's speed drifts."""
    model = SimPyModel(PROBLEM, CONVERTERS)
    core_rates, ratios = [], []

    def in_turn() -> None:
        started = time.perf_counter()
        run = wp.simulate(PROBLEM, CONVERTERS, calls=CORE_CALLS, threads=1)
        between = time.perf_counter()
        blocking = model.blocking(SIMPY_CALLS)
        simpy_rate = SIMPY_CALLS / (time.perf_counter() - between)
        core_rates.append(run.calls / (between - started))
        ratios.append(core_rates[-1] / simpy_rate)
        assert blocking == pytest.approx(run.blocking, rel=0.03)

    benchmark.pedantic(in_turn, rounds=15)
    benchmark.extra_info["calls a second"] = round(statistics.median(core_rates))
    benchmark.extra_info["times SimPy"] = round(statistics.median(ratios))
