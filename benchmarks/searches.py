"""Measures the searches on two threads, and prints Markdown tables.

python benchmarks/searches.py [large] [solver] [gaps] [hits]
"""

import logging
import math
import statistics
import time
from collections.abc import Iterator

from baselines import merged_tables, table_milp
from isolation import isolated
from markdown_tables import print_tables

import waveplace as wp

THREADS = 2
TIME_LIMIT = 120.0
PAPER_KS = (2, 3, 5, 10, 20, 50)
HEURISTICS = ("local", "greedy", "ga", "traffic", "degree", "random")

Rows = Iterator[tuple[object, ...]]

logging.getLogger("waveplace").setLevel(logging.ERROR)


def kanto() -> wp.Problem:
    return wp.Problem(wp.load("kanto"), 3, 0.01)


def uniform(key: str) -> wp.Problem:
    return wp.Problem(wp.load(key), 16, 1, peak_load=0.6)


def run(key: str, k: int, method: str) -> tuple[str, str, str]:
    """Return Γ, the seconds to load and route, and the seconds to search."""
    started = time.perf_counter()
    problem = uniform(key)
    routed = time.perf_counter()
    result = wp.solve(problem, k, method, threads=THREADS, time_limit=TIME_LIMIT)
    searched = time.perf_counter()
    return f"{result.blocking:.6g}", f"{routed - started:.2g}", f"{searched - routed:.3g}"


def large() -> Rows:
    yield "Network", "K", "Method", "Γ", "Loading and routing, s", "Search, s", "MB"
    for key, k, methods in [
        ("gabriel/100/0", 10, ["local"]),
        ("gabriel/200/0", 10, ["local"]),
        ("gabriel/500/0", 20, ["greedy", "local"]),
        ("backbone/world", 50, ["traffic", "greedy", "local"]),
    ]:
        for method in methods:
            figures, memory = isolated(run, key, k, method)
            yield key, k, method, *figures, memory


def solver() -> Rows:
    """`exact` beside a MILP over tables, of which only the solver is timed. They must agree."""
    yield "Network", "K", "`exact`, s", "Table MILP, s"
    for problem, ks in (kanto(), PAPER_KS), (uniform("gabriel/100/0"), (10,)):
        tables, exact, milp = merged_tables(problem), 0.0, 0.0
        for k in ks:
            best = wp.solve(problem, k, "exact", threads=THREADS)
            exact += best.runtime
            started = time.perf_counter()
            optimum = table_milp(tables, len(problem.network.nodes), k, best.blocking, TIME_LIMIT)
            milp += time.perf_counter() - started
            assert best.optimal
            assert math.isclose(optimum, best.blocking, rel_tol=1e-5)
        yield problem.network.name, ", ".join(map(str, ks)), f"{exact:.2g}", f"{milp:.3g}"


def gaps() -> Rows:
    """Each SNDlib network, with its own demands, and converters at a tenth and a fourth of it."""
    yield "F", "Peak load", "Method", "Optimum found", "Median gap", "Worst gap"
    networks = [x for x in map(wp.load, wp.networks("sndlib/*")) if not x.demand_fault]
    for wavelengths, peak_load in ((3, 0.8), (16, 0.6), (80, 0.6)):
        found = {method: [] for method in HEURISTICS}
        for network in networks:
            problem = wp.Problem(network, wavelengths, peak_load=peak_load)
            for part in (10, 4):
                k = math.ceil(len(network.nodes) / part)
                best = wp.solve(problem, k, "exact", threads=THREADS)
                assert best.optimal
                for method, excess in found.items():
                    blocking = wp.solve(problem, k, method, threads=THREADS).blocking
                    excess.append(max(0, blocking / best.blocking - 1))
        for method, excess in found.items():
            hits = f"{sum(gap < 1e-6 for gap in excess)} of {len(excess)}"
            sizes = (_excess(pick(excess)) for pick in (statistics.median, max))
            yield wavelengths, peak_load, method, hits, *sizes


def hits() -> Rows:
    """The GA at the paper's settings, over 100 seeds."""
    yield "Network", "K", "Population × generations", "Encoding", "Hits of 100", "Worst gap"
    cases = [(wp.Problem(wp.load("ibaraki"), 3, 0.1), 2, 20, 20), (kanto(), 2, 40, 60)]
    for problem, k, population, generations in cases + [(kanto(), k, 40, 200) for k in PAPER_KS]:
        optimum = wp.solve(problem, k, "exact").blocking
        for encoding in ("number", "bits") if k <= 3 else ("bits",):
            ga = wp.GAParams(population=population, generations=generations, encoding=encoding)
            runs = (wp.solve(problem, k, "ga", seed=seed, ga=ga) for seed in range(100))
            excess = [result.blocking / optimum - 1 for result in runs]
            figures = sum(gap < 1e-9 for gap in excess), _excess(max(excess))
            yield problem.network.name, k, f"{population} × {generations}", encoding, *figures


def _two_digits(value: float) -> float:
    return float(f"{value:.2g}")


def _excess(gap: float) -> str:
    return (
        "0"
        if gap < 1e-9
        else f"{100 * gap:.2g}%"
        if gap < 0.99
        else f"{_two_digits(gap + 1):,g} times"
    )


if __name__ == "__main__":
    print_tables(large, solver, gaps, hits)
