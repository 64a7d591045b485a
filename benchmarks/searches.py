"""Measures the searches on two threads, and prints Markdown tables.

python benchmarks/searches.py [ladder] [heavy] [gaps] [growth] [hits]
"""

import logging
import math
import statistics
import sys
import time
from collections.abc import Iterator
from importlib.resources import files
from types import SimpleNamespace

from baselines import merged_tables, table_milp
from isolation import isolated

import waveplace as wp

THREADS = 2
TIME_LIMIT = 120.0
MOST_MILP_ENTRIES = 2_000_000
PAPER_KS = (2, 3, 5, 10, 20, 50)
HEURISTICS = ("local", "greedy", "ga", "traffic", "degree", "random")

Rows = Iterator[tuple[object, ...]]

logging.getLogger("waveplace").setLevel(logging.ERROR)


def kanto() -> wp.Problem:
    return wp.Problem(wp.load("kanto"), 3, 0.01)


def uniform(key: str, wavelengths: int, peak_load: float) -> wp.Problem:
    return wp.Problem(wp.load(key), wavelengths, 1, peak_load=peak_load)


def run(key: str, wavelengths: int, peak_load: float, k: int, method: str) -> SimpleNamespace:
    """Time loading, routing and searching together."""
    started = time.perf_counter()
    problem = uniform(key, wavelengths, peak_load)
    result = wp.solve(problem, k, method, threads=THREADS, time_limit=TIME_LIMIT)
    return SimpleNamespace(
        blocking=result.blocking,
        proof="proved" if result.optimal else f"gap {result.gap:.2%}",
        seconds=time.perf_counter() - started,
    )


def milp(problem: wp.Problem, ks: tuple[int, ...]) -> str:
    """Time the solver alone, and check that it agrees."""
    if 2 ** (max(map(len, problem.routes.values())) - 2) * 100 > MOST_MILP_ENTRIES:
        return "tables too large"
    tables, seconds = merged_tables(problem), 0.0
    for k in ks:
        unit = wp.solve(problem, k, "greedy").blocking
        started = time.perf_counter()
        optimum = table_milp(tables, len(problem.network.nodes), k, unit, TIME_LIMIT)
        seconds += time.perf_counter() - started
        if optimum is None:
            return f"unfinished in {seconds:.0f} s"
        assert math.isclose(optimum, wp.solve(problem, k, "exact").blocking, rel_tol=1e-5)
    return f"{seconds:.3g} s"


def prove_kanto() -> tuple[bool, float]:
    started = time.perf_counter()
    problem = kanto()
    proved = all(wp.solve(problem, k, "exact", threads=THREADS).optimal for k in PAPER_KS)
    return proved, time.perf_counter() - started


def ladder(wavelengths: int = 16, peak_load: float = 0.6) -> Rows:
    yield "Network", "K", "Method", "Γ", "Proof", "Seconds", "MB", "Table MILP"
    if wavelengths == 16:
        (proved, seconds), memory = isolated(prove_kanto)
        proof = "all proved" if proved else "not all proved"
        ks = ", ".join(map(str, PAPER_KS))
        yield "kanto", ks, "exact", "", proof, f"{seconds:.2f}", memory, milp(kanto(), PAPER_KS)
    for key, k, methods in [
        ("gabriel/100/0", 10, ["exact"]),
        ("gabriel/200/0", 10, ["exact"]),
        ("gabriel/500/0", 20, ["local", "exact"]),
        ("backbone/world", 50, ["traffic", "greedy", "local"]),
    ]:
        for method in methods:
            got, memory = isolated(run, key, wavelengths, peak_load, k, method)
            proves = method == "exact"
            beside = milp(uniform(key, wavelengths, peak_load), (k,)) if proves else ""
            figures = f"{got.blocking:.6g}", got.proof * proves, f"{got.seconds:.3g}", memory
            yield key, k, method, *figures, beside


def heavy() -> Rows:
    return ladder(3, 0.8)


def gaps() -> Rows:
    """Each SNDlib network, with its own demands, and converters at a tenth and a fourth of it."""
    yield "F", "Peak load", "Method", "Optimum found", "Median gap", "Worst gap"
    names = sorted(file.name for file in (files("topohub") / "data" / "sndlib").iterdir())
    networks = [wp.load(f"sndlib/{name.removesuffix('.json')}") for name in names]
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


def growth() -> Rows:
    yield "Nodes", "K", "`local`, s", "MB", "above `exact` by", "`exact`, s", "MB", "Proof"
    for nodes in (50, 100, 200, 300, 400, 500):
        case = f"gabriel/{nodes}/0", 16, 0.6, 10
        (local, local_memory), (exact, exact_memory) = (
            isolated(run, *case, method) for method in ("local", "exact")
        )
        heuristic = (
            f"{local.seconds:.2f}",
            local_memory,
            _excess(local.blocking / exact.blocking - 1),
        )
        yield nodes, 10, *heuristic, f"{exact.seconds:.2f}", exact_memory, exact.proof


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
    tables = {table.__name__: table for table in (ladder, heavy, gaps, growth, hits)}
    for name in sys.argv[1:] or tables:
        print(f"\n{name}\n")
        for number, row in enumerate(tables[name]()):
            print("|", " | ".join(map(str, row)), "|", flush=True)
            if number == 0:
                print("|" + " --- |" * len(row))
