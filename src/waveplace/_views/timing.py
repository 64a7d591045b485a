"""Times the core beside the pure-Python reference, and compares their values."""

import statistics
import time
from collections.abc import Callable, Hashable, Sequence
from typing import Any, NamedTuple

import numpy as np

from waveplace import _core
from waveplace._answers.solve import Result, solve
from waveplace._base.plain import Document
from waveplace._base.run import current
from waveplace._problem import Problem, compiled
from waveplace._reference.model import Model
from waveplace._search.state import SMALLEST_BLOCKING, checked_candidates
from waveplace._views.twin_timing import TwinRace

REPEATS = 5
# No one run goes on for longer, so that all of them take about ten seconds.
SECONDS_EACH = 0.5
# A run that took this long is not tried on a larger scale.
LONG_ENOUGH = 0.05
# With more pairs the reference would take seconds for each placement, so it gets a sample.
MOST_PAIRS, SAMPLED_PAIRS = 50_000, 5_000
PRECISION = 1e-9


class Pace(NamedTuple):
    """The seconds for one placement or call, over repeated runs of `size` of them."""

    size: int
    median: float
    fastest: float
    slowest: float

    @classmethod
    def of(cls, run: Callable[[], tuple[int, float]]) -> "Pace":
        """Repeat a run, which returns how much it did and in how many seconds."""
        runs = [run() for _ in range(REPEATS)]
        each = [seconds / max(count, 1) for count, seconds in runs]
        return cls(runs[-1][0], statistics.median(each), min(each), max(each))

    def beside(self, reference: "Pace") -> Document:
        return {
            "seconds": self.size * self.median,
            "reference_seconds": self.size * reference.median,
            "speedup": reference.median / self.median,
            "least_speedup": reference.fastest / self.slowest,
            "most_speedup": reference.slowest / self.fastest,
        }


def time_core(problem: Problem, threads: int | None) -> Document:
    """Return the document that `waveplace benchmark --json` prints."""
    nodes, threads = problem.network.nodes, threads or current().threads
    choices = checked_candidates(problem).size
    rng = np.random.default_rng(0)
    k = min(5, len(nodes) // 2)
    rows = np.array([rng.choice(len(nodes), k, replace=False) for _ in range(1024)])
    scoring = _time_scoring(problem, rows)
    enumerated = _largest_enumeration(problem, min(5, choices // 2), threads)
    bred = _search(problem, min(10, choices // 2), "ga", 1)
    enumeration, alone = (_pace_of(enumerated, count) for count in (threads, 1))
    reference = _Reference(problem, [enumerated, bred], rows[:16], rng)

    def timing(work: str, k: int, threads: int, cut_short: bool, pace: Pace) -> Document:
        what = {"work": work, "k": k, "threads": threads, "cut_short": cut_short}
        return what | {"placements": pace.size} | pace.beside(reference.pace)

    race = TwinRace(problem, enumerated.converters, SECONDS_EACH)
    core, twin = Pace.of(race.run_core), Pace.of(race.run_twin)
    return {
        "network": problem.network.name,
        "nodes": len(nodes),
        "wavelengths": problem.wavelengths,
        "peak_load": problem.peak_load,
        "simd": _core.simd(),
        "repeats": REPEATS,
        "timings": [
            timing("scoring", k, 1, False, scoring),
            timing("enumeration", enumerated.k, threads, enumerated.cut_short, enumeration),
            timing("genetic algorithm", bred.k, 1, bred.cut_short, _pace_of(bred, 1)),
        ],
        "enumeration_gain": {
            "scoring": reference.pace.median / scoring.median,
            "algorithm": scoring.median / alone.median,
            "threads": alone.median / enumeration.median,
        },
        "simulation": {"k": enumerated.k, "calls": core.size, **core.beside(twin)},
        "agree": reference.difference <= PRECISION and race.differing == 0,
        "checked": reference.checked,
        "largest_difference": reference.difference,
        "checked_calls": race.checked,
        "differing_calls": race.differing,
        "extrapolated": reference.note,
    }


class _Reference:
    """The pace of the plain-Python model, and how far its Γ lies from the core's."""

    def __init__(
        self, problem: Problem, results: list[Result], rows: Any, rng: np.random.Generator
    ) -> None:
        sample, nodes = _sample(problem, rng), problem.network.nodes
        self._model, self._expected = Model(sample), list[float]()
        self._placements: list[Sequence[Hashable]] = [found.converters for found in results]
        self._placements += [[nodes[at] for at in row] for row in rows]
        values = [
            x.blocking if sample is problem else sample.blocking(x.converters) for x in results
        ]
        values += sample.blocking_many(rows).tolist()
        self._scale = len(problem.routes) / len(sample.routes)
        self.pace = Pace.of(self._run)
        self.checked = len(self._expected)
        self.difference = max(
            abs(value - right) / max(right, SMALLEST_BLOCKING)
            for value, right in zip(values, self._expected, strict=False)
        )
        self.note = "The reference's times are extrapolated from the placements and calls checked."
        if sample is not problem:
            self.note += (
                f" Its Γ was timed and checked on {len(sample.routes):,} random pairs, so its time "
                f"is also multiplied by {self._scale:.4g} to stand for all of them."
            )

    def _run(self) -> tuple[int, float]:
        self._expected, started = [], time.perf_counter()
        for placement in self._placements:
            self._expected.append(self._model.blocking(placement))
            if len(self._expected) >= 4 and time.perf_counter() - started > SECONDS_EACH:
                break
        return len(self._expected), self._scale * (time.perf_counter() - started)


def _time_scoring(problem: Problem, rows: Any) -> Pace:
    def run() -> tuple[int, float]:
        started = time.perf_counter()
        problem.blocking_many(batch, threads=1)
        return len(batch), time.perf_counter() - started

    batch = rows[:16]
    run()  # any tables are built once, before the clock starts
    while run()[1] < LONG_ENOUGH and len(batch) < 10**6:
        batch = np.resize(rows, (4 * len(batch), rows.shape[1]))
    return Pace.of(run)


def _search(problem: Problem, k: int, method: Any, threads: int) -> Result:
    return solve(problem, k, method, threads=threads, time_limit=SECONDS_EACH)


def _pace_of(first: Result, threads: int) -> Pace:
    def run() -> tuple[int, float]:
        found = _search(first.problem, first.k, first.settings.method, threads)
        return found.evaluations, found.runtime

    return Pace.of(run)


def _largest_enumeration(problem: Problem, most: int, threads: int) -> Result:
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
