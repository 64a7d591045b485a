"""Times the core beside the pure-Python reference, and compares their values."""

import time
from collections.abc import Hashable, Sequence
from typing import Any

import numpy as np

from waveplace import _core
from waveplace._answers.solve import Result, solve
from waveplace._base.run import current
from waveplace._problem import Problem, compiled
from waveplace._reference.model import Model
from waveplace._report import Figure, Report, Row, Table
from waveplace._search.state import SMALLEST_BLOCKING, checked_candidates

# No one measurement goes on for longer, so that all of them take about ten seconds.
SECONDS_EACH = 2.0
# A measurement that took this long is not repeated on a larger scale.
LONG_ENOUGH = 0.25
# With more pairs the reference would take seconds for each placement, so it gets a sample.
MOST_PAIRS, SAMPLED_PAIRS = 50_000, 5_000
PRECISION = 1e-9


def time_core(problem: Problem, threads: int | None) -> dict[str, Any]:
    """Return the document that `waveplace benchmark --json` prints."""
    nodes = problem.network.nodes
    choices = checked_candidates(problem).size
    rng = np.random.default_rng(0)
    k = min(5, len(nodes) // 2)
    rows = np.array([rng.choice(len(nodes), k, replace=False) for _ in range(1024)])
    scored, seconds = _time_scoring(problem, rows)
    searches = {
        "enumeration": _largest_enumeration(problem, min(5, choices // 2), threads),
        "genetic algorithm": _search(problem, min(10, choices // 2), "ga", 1),
    }

    sample = _sample(problem, rng)
    model = _reference(sample)
    random = [[nodes[at] for at in row] for row in rows[:16]]
    placements = [*(found.converters for found in searches.values()), *random]
    expected, each = _time_reference(model, placements)
    values = [
        found.blocking if sample is problem else sample.blocking(found.converters)
        for found in searches.values()
    ]
    values += sample.blocking_many(rows[:16]).tolist()
    difference = max(
        abs(value - right) / max(right, SMALLEST_BLOCKING)
        for value, right in zip(values, expected, strict=False)
    )
    note = (
        f"The reference's times are extrapolated. It scores one placement at a time, and took "
        f"{each:.3g} s for each of {len(expected)}."
    )
    if sample is not problem:
        scale = len(problem.routes) / len(sample.routes)
        each *= scale
        note += (
            f" It was timed and checked on {len(sample.routes):,} random pairs, so its time is "
            f"also multiplied by {scale:.4g} to stand for all of them."
        )

    def timing(work: str, k: int, count: int, seconds: float, **more: Any) -> dict[str, Any]:
        core = {"work": work, "k": k, "placements": count, "seconds": seconds, **more}
        return core | {"reference_seconds": count * each, "speedup": count * each / seconds}

    timings = [timing("scoring", k, scored, seconds, threads=1, cut_short=False)]
    for work, found in searches.items():
        how = {"threads": found.settings.threads or current().threads, "cut_short": found.cut_short}
        timings.append(timing(work, found.k, found.evaluations, found.runtime, **how))
    return {
        "network": problem.network.name,
        "nodes": len(nodes),
        "wavelengths": problem.wavelengths,
        "peak_load": problem.peak_load,
        "simd": _core.simd(),
        "timings": timings,
        "agree": difference <= PRECISION,
        "checked": len(expected),
        "largest_difference": difference,
        "extrapolated": note,
    }


def timing_report(found: dict[str, Any]) -> Report:
    facts = {
        "Network": f"{found['network'] or 'unnamed'}, {found['nodes']:,} nodes",
        "Problem": f"{found['wavelengths']} wavelengths, peak load {found['peak_load']:.4g}",
        "Vector instructions": found["simd"],
        "Values": f"{'the same' if found['agree'] else 'DIFFERENT'} for {found['checked']} "
        f"placements, with a largest relative difference of {found['largest_difference']:.1e}",
    }
    rows: list[Row] = [
        {
            "Work": f"{timing['work']} (cut short)" if timing["cut_short"] else timing["work"],
            "K": timing["k"],
            "Threads": timing["threads"],
            "Placements": Figure(timing["placements"], f"{timing['placements']:,}"),
            "Core, s": _rounded(timing["seconds"]),
            "Reference, s": _rounded(timing["reference_seconds"]),
            "Times faster": _rounded(timing["speedup"]),
        }
        for timing in found["timings"]
    ]
    return Report(facts, [Table("Speed", rows), found["extrapolated"]])


def _rounded(value: float) -> Figure:
    return Figure(value, f"{value:.3g}" if value < 100 else f"{float(f'{value:.3g}'):,.0f}")


def _time_scoring(problem: Problem, rows: np.ndarray[Any, Any]) -> tuple[int, float]:
    problem.blocking_many(rows[:1], threads=1)  # any tables are built once, before the clock starts
    count = 16
    while True:
        batch = np.resize(rows, (count, rows.shape[1]))
        started = time.perf_counter()
        problem.blocking_many(batch, threads=1)
        seconds = time.perf_counter() - started
        if seconds >= LONG_ENOUGH or count >= 10**6:
            return count, seconds
        count *= 4


def _search(problem: Problem, k: int, method: str, threads: int | None) -> Result:
    return solve(problem, k, method, threads=threads, time_limit=SECONDS_EACH)


def _largest_enumeration(problem: Problem, most: int, threads: int | None) -> Result:
    found = _search(problem, min(1, most), "exhaustive", threads)
    while found.k < most and found.runtime < LONG_ENOUGH:
        found = _search(problem, found.k + 1, "exhaustive", threads)
    return found


def _sample(problem: Problem, rng: np.random.Generator) -> Problem:
    """Return the problem, or if it is too large for the reference, a random part of its traffic."""
    if len(problem.routes) <= MOST_PAIRS:
        return problem
    nodes, shares = problem.network.nodes, compiled(problem).shares
    drawn = rng.choice(np.flatnonzero(shares), SAMPLED_PAIRS, replace=False).tolist()
    traffic = {(nodes[at // len(nodes)], nodes[at % len(nodes)]): shares.flat[at] for at in drawn}
    routes = problem.routes
    routing = {pair: routes[pair] for pair in traffic}
    level = problem.peak_load
    return problem.replace(traffic=traffic, peak_load=level, routing=routing, alternates=0)


def _reference(problem: Problem) -> Model:
    offered = problem.network, problem.wavelengths, problem.traffic
    equipment = compiled(problem).options.in_use("equipment")
    return Model(*offered, routing=dict(problem.routes), **equipment)


def _time_reference(
    model: Model, placements: Sequence[Sequence[Hashable]]
) -> tuple[list[float], float]:
    """Return the Γ of as many placements as time allows, and the seconds that each took."""
    values: list[float] = []
    started = time.perf_counter()
    for placement in placements:
        values.append(model.blocking(placement))
        if len(values) >= 4 and time.perf_counter() - started > SECONDS_EACH:
            break
    return values, (time.perf_counter() - started) / len(values)
