"""The core against plain Python and pymoo. A unit of work is one placement.

The reference scores each placement in turn, so a sample of 5 gives its time for any number.
"""

import math
import statistics
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from baselines import pymoo_ga, route_tables
from isolation import isolated

import waveplace as wp

SETTINGS = {
    "kanto": {"wavelengths": 3, "traffic": 0.01},
    "sndlib/germany50": {"wavelengths": 16, "peak_load": 0.6},  # its own, uneven demands
    # The routes of these are too long for tables.
    "topozoo/TataNld": {"wavelengths": 16, "peak_load": 0.6},
    "gabriel/200/0": {"wavelengths": 16, "peak_load": 0.6},
    "topozoo/VtlWavenet2011": {"wavelengths": 16, "peak_load": 0.6},
}
SHORT_ROUTES = ["kanto", "sndlib/germany50"]
GA_EVALUATIONS = 40 * 201


@pytest.fixture(scope="module", params=SETTINGS)
def problem(request):
    return wp.Problem(wp.load(request.param), **SETTINGS[request.param])


def has_tables(problem):
    return problem.network.name in SHORT_ROUTES


def random_rows(problem, count, k):
    keys = np.random.default_rng(0).random((count, len(problem.network.nodes)))
    return np.ascontiguousarray(np.argsort(keys)[:, :k])


def reference(problem, k):
    model = wp.reference.Model(problem.network, **SETTINGS[problem.network.name])
    rows = random_rows(problem, 5, k)
    placements = [[model.nodes[position] for position in row] for row in rows]

    def scores():
        return [model.blocking(placement) for placement in placements]

    assert scores() == pytest.approx(problem.blocking_many(rows), rel=1e-9)
    return lambda: len(scores())


def test_blocking_many_one_thread(race, problem):
    rows = random_rows(problem, 100_000 if has_tables(problem) else 2_000, 5)
    race(lambda: len(problem.blocking_many(rows, threads=1)), reference=reference(problem, 5))


def test_enumeration_two_threads(race, problem):
    k = 5 if has_tables(problem) else 4

    def search():
        result = wp.solve(problem, k, "exhaustive", threads=2)
        assert result.evaluations == math.comb(len(problem.network.nodes), k)
        return result.evaluations

    race(search, rounds=3, reference=reference(problem, k))


@pytest.mark.parametrize("problem", SHORT_ROUTES, indirect=True)
def test_enumeration_one_thread_then_two(benchmark, problem):
    """They alternate, as a machine's speed drifts. Two searches at once show its own ceiling."""
    ratios = {"speed-up": [], "ceiling": []}

    def search(threads):
        return wp.solve(problem, 6, "exhaustive", threads=threads)

    def in_turn():
        one, two = search(1), search(2)
        assert one.converters == two.converters
        ratios["speed-up"].append(one.runtime / two.runtime)
        with ThreadPoolExecutor(2) as pool:
            ratios["ceiling"].append(sum(one.runtime / x.runtime for x in pool.map(search, [1, 1])))

    benchmark.pedantic(in_turn, rounds=9)
    benchmark.extra_info |= {name: round(statistics.median(x), 2) for name, x in ratios.items()}


def test_ga(race, problem):
    def with_core():
        assert wp.solve(problem, 10, "ga", threads=1).evaluations == GA_EVALUATIONS
        return GA_EVALUATIONS

    if not has_tables(problem):  # pymoo's evaluator needs them
        race(with_core, reference=reference(problem, 10))
        return
    arguments = list(route_tables(problem)), len(problem.network.nodes), 10
    optimum = wp.solve(problem, 10).lower_bound

    def with_pymoo():
        best, evaluations = pymoo_ga(*arguments)
        assert evaluations == GA_EVALUATIONS
        assert optimum <= best < problem.blocking()
        return evaluations

    race(with_core, rounds=3, reference=reference(problem, 10), pymoo=with_pymoo)


def build_gabriel_500():
    return wp.Problem(wp.load("gabriel/500/0"), 16, peak_load=0.6).blocking()


def test_load_build_and_score(benchmark):
    blocking, benchmark.extra_info["peak MB"] = isolated(build_gabriel_500)
    assert benchmark(build_gabriel_500) == blocking
    benchmark.extra_info["seconds"] = round(benchmark.stats["median"], 3)
