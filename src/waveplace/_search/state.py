"""The state that every method shares: its limits, its best placement and its bound."""

import math
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any, NamedTuple

import numpy as np

from waveplace import _core
from waveplace._base.checks import whole_number
from waveplace._base.errors import WaveplaceError, log, public
from waveplace._base.lazy import lazy
from waveplace._base.progress import Progress
from waveplace._base.run import current
from waveplace._problem import Problem, checked_problem, compiled
from waveplace._records.forms import Probability
from waveplace._search.settings import Settings, checked_settings

# Two ways to sum one Γ differ by less than this, so bounds step down by it.
ROUNDING = 1e-12
# Below this, terms of Γ underflow, and placements can no longer be told apart.
SMALLEST_BLOCKING = 1e-280
# The stage whose progress is how near the bound has come to the best placement.
PROOF = "proof"
PROOF_TOLERANCE = 1e-6  # a bound within this fraction of Γ is a proof; LP solvers get no closer


@public
class Generation(NamedTuple):
    """The lowest, mean and highest Γ in one generation of the genetic algorithm."""

    best: Probability
    mean: Probability
    worst: Probability


class Candidates:
    """A problem's choices under given settings. Searches for several K can share one."""

    def __init__(self, problem: Problem, settings: Settings) -> None:
        self.problem = problem
        self.settings = settings
        self.threads = settings.threads or current().threads
        self.nodes = settings.choosable(problem.network)
        self.size = len(self.nodes)
        self.installed = problem.network._positions(settings.installed, "installed")
        self.floor = self.blocking(range(self.size))
        self.greedy_order: list[int] = []
        self._noted_underflow = False

    @lazy
    def objective(self) -> _core.Objective:
        if self.size == len(self.problem.network.nodes):
            return compiled(self.problem).objective
        return self.narrowed(range(self.size), [])

    def narrowed(self, free: Sequence[int], fixed: Sequence[int]) -> _core.Objective:
        """Return the objective over the free candidates, with converters at the fixed ones."""
        nodes = [self.nodes[candidate] for candidate in free]
        return _core.Objective(compiled(self.problem).model, nodes, self.converters(fixed))

    def converters(self, chosen: Sequence[int]) -> list[int]:
        return self.installed + [self.nodes[candidate] for candidate in chosen]

    def blocking(self, chosen: Sequence[int]) -> float:
        return compiled(self.problem).model.blocking(self.converters(chosen), self.threads)

    def note_underflow(self) -> None:
        if not self._noted_underflow:
            self._noted_underflow = True
            log.warning(
                f"The blocking is below {SMALLEST_BLOCKING:g}, which is too small to tell "
                "placements apart. Raise the traffic, as with peak_load=0.6 (--peak-load 0.6)."
            )

    def checked_k(self, k: int) -> int:
        if isinstance(k, int | np.integer) and not 0 <= k <= self.size:
            whole = self.size == len(self.problem.network.nodes)
            limit = "nodes" if whole else "candidates that have no converter yet"
            raise WaveplaceError(
                f"k must be from 0 to {self.size}, the number of {limit}, not {k}."
            )
        return whole_number("k", k, 0)


class Search:
    """One search for k converters. A placement lists indices into `candidates.nodes`."""

    def __init__(self, candidates: Candidates, k: int) -> None:
        self.started = time.perf_counter()
        self.candidates = candidates
        self.k = candidates.checked_k(k)
        self.lower_bound = candidates.floor * (1 - ROUNDING)
        self.placement: list[int] | None = None
        self.blocking = math.inf
        self.evaluations = 0
        self.history: tuple[Generation, ...] = ()
        self.cut_short = self.optimal = False
        self.hint: Sequence[int] = ()  # a good placement of fewer converters

    def out_of_time(self) -> bool:
        """Return whether the time is up. Ask only with work left: it marks the search cut short."""
        self.cut_short |= current().seconds_left <= 0
        return self.cut_short

    @contextmanager
    def stage(self, name: str) -> Iterator[_core.Control]:
        """Control a call into the core. Ctrl-C is raised on leaving, after its result is kept."""
        control = _core.Control(
            self.candidates.threads,
            current().seconds_left,
            lambda fraction, blocking: self.report(name, fraction, blocking),
        )
        yield control
        control.rethrow()
        self.out_of_time()

    def report(self, stage: str, fraction: float | None, blocking: float = math.inf) -> None:
        best = min(blocking, self.blocking)
        if stage == PROOF:
            fraction = self.lower_bound / best if best else 1
        fraction = None if fraction is None else min(fraction, 1.0)
        current().report(Progress(stage, fraction, best if best <= 1 else None, self.lower_bound))

    def offer(self, placement: Sequence[int], found: _core.Found | None = None) -> None:
        """Keep the placement if it is the best so far. `found` has its score, if that is known."""
        blocking = found.blocking if found else self.candidates.blocking(placement)
        self.evaluations += found.evaluations if found else 1
        if len(placement) == self.k and blocking < self.blocking:
            self.placement, self.blocking = sorted(placement), blocking

    def take(self, found: _core.Found) -> None:
        self.offer(found.placement, found)

    def raise_bound(self, bound: float) -> None:
        self.lower_bound = max(self.lower_bound, min(bound, self.blocking) * (1 - ROUNDING))

    @property
    def sites(self) -> list[int]:
        """The positions of the best placement's converters, installed ones included."""
        return self.candidates.converters(self.placement or [])

    def conclude(self) -> None:
        """Score the best placement afresh, and settle what the bound proves of it."""
        self.blocking = self.candidates.blocking(self.placement or [])
        self.lower_bound = min(self.lower_bound, self.blocking)
        if self.blocking < SMALLEST_BLOCKING:
            self.candidates.note_underflow()
            self.lower_bound = 0.0
        self.optimal = 0 < self.lower_bound >= self.blocking * (1 - PROOF_TOLERANCE)
        if self.k in (0, self.candidates.size):  # there was no choice
            self.lower_bound, self.optimal = self.blocking, True


def checked_candidates(problem: Problem, **options: Any) -> Candidates:
    checked_problem(problem)
    return Candidates(problem, checked_settings(problem.network, **options))
