"""The moment's simulation that `solve` and `evaluate` report."""

import math
from collections.abc import Hashable, Iterable
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from waveplace._base.plain import Document
from waveplace._base.run import OutOfTimeError, current, in_overtime
from waveplace._problem import Problem, compiled
from waveplace._report.phrases import fraction, span
from waveplace._simulation.equipment import Equipment
from waveplace._simulation.intervals import Estimate
from waveplace._simulation.sizing import MAX_ERLANGS, Sizing
from waveplace._simulation.trials import FEWEST_REPLICATIONS, Trial, note_two_states

# Work is counted in hops and not in seconds, so that a seed repeats its figure on any machine.
MOST_HOPS = 3e7
HOPS_FOR_A_DRAW = 4  # what a call costs before it is routed
WAVELENGTHS_IN_A_HOP = 256  # a link with more takes longer to search
PRECISION = 0.05
FEWEST_CALLS = 100_000  # since a shorter run may look precise by chance
WIDEST_INTERVAL = 3  # the high end over the low one, beyond which too few calls were lost


class ShortRun(NamedTuple):
    """What some simulated calls met.

    Attributes:
        blocking: None if too few of them were lost, or none were simulated.
        interval: Its 95% (low, high), which holds even if too few were lost.
        is_late: Whether the command's time limit left no room for any.
    """

    blocking: float | None = None
    interval: tuple[float, float] | None = None
    calls: int = 0
    is_late: bool = False

    @classmethod
    def of(cls, printed: Document, calls: int) -> "ShortRun":
        """Take a case from what `waveplace simulate --json` prints."""
        return cls(printed["blocking"], tuple(printed["interval"]), calls)

    def figures(self) -> Document:
        low, high = self.interval or (None, None)
        return {"simulated": self.blocking, "simulated_low": low, "simulated_high": high}

    def __str__(self) -> str:
        if self.is_late:
            return "none, as time ran out. Raise the time limit (--time-limit)"
        if self.interval is None:
            return "none, as the network is too large to simulate in a moment"
        interval = f"(95%: {span(self.interval, fraction)})"
        if self.blocking is None:
            return f"too rare to count {interval}"
        return f"{fraction(self.blocking)} {interval}"


def short_run(problem: Problem, converters: Iterable[Hashable], seed: int) -> ShortRun:
    """Simulate unlimited converters, under the problem's rules."""
    with in_overtime(current().end), suppress(OutOfTimeError):
        return _short_run(problem, converters, seed)
    return ShortRun(is_late=True)


def _short_run(problem: Problem, converters: Iterable[Hashable], seed: int) -> ShortRun:
    most_calls = _affordable_calls(problem)
    if most_calls < FEWEST_CALLS:
        return ShortRun()

    def is_enough(now: Estimate) -> bool:
        is_precise = now.high - now.low <= 2 * PRECISION * now.blocking
        return now.calls >= FEWEST_CALLS and (is_precise or bool(trial.states()))

    sites = tuple(problem.network._positions(converters, "converters"))
    trial = Trial(problem, [Equipment(sites)], seed)
    blocking, low, high, calls = trial.until(is_enough, most_calls)
    note_two_states(trial)
    is_counted = high <= WIDEST_INTERVAL * low or trial.states()
    return ShortRun(blocking if is_counted else None, (low, high), calls)


def _affordable_calls(problem: Problem) -> float:
    """Return how many calls can be counted, after the table of routes and the warm-ups."""
    parts = compiled(problem)
    hops = float(parts.routes.link_traffic().sum() / parts.shares.sum())
    left = MOST_HOPS - hops * np.count_nonzero(parts.shares)
    if left <= 0 or problem.total_load > MAX_ERLANGS:
        return 0
    width = math.ceil(parts.link_wavelengths.max() / WAVELENGTHS_IN_A_HOP)
    warm_ups = FEWEST_REPLICATIONS * Sizing(problem).warm_up
    calls = float(left / (HOPS_FOR_A_DRAW + hops * width)) - warm_ups
    return calls if calls >= warm_ups else 0  # a trial's first step is as long as its warm-ups
