"""A simulation that its caller extends until the answer is clear."""

import math
import time
from collections.abc import Callable, Sequence

import numpy as np

from waveplace import _core
from waveplace._base.errors import log
from waveplace._base.progress import Progress
from waveplace._base.run import OutOfTimeError, current
from waveplace._problem import Problem
from waveplace._problem.fibre_cut import Remainder
from waveplace._simulation.equipment import Equipment
from waveplace._simulation.intervals import Estimate, Replications, States
from waveplace._simulation.sizing import Sizing

# Fewer replications say too little about their own scatter.
FEWEST_REPLICATIONS = 6
# Asking an interval this many times as wide to clear a target makes up for looking at it often.
STRICTNESS = 1.25


def forecast_blocking(problem: Problem, equipment: Equipment) -> float | None:
    found = equipment.forecast(problem)
    return found.blocking if found else None


def stream(seed: int, number: int) -> int:
    """Return the seed of another stream of calls, which no small seed's own stream will be."""
    return (seed + (number + 1) * 0x9E3779B97F4A7C15) % 2**64


class Trial:
    """Some cases on the same calls. A method speaks of the first case unless it is told otherwise.

    With `calls_by_pair`, the most calls that it will be asked for, it counts them by pair too.
    """

    def __init__(
        self,
        problem: Problem,
        cases: Sequence[Equipment],
        seed: int,
        *,
        calls_by_pair: int = 0,
        after_cut: Remainder | None = None,
    ) -> None:
        self.problem, self.cases, self.sizing = problem, cases, Sizing(problem, after_cut)
        self._threads = self.sizing.threads_that_fit(current().threads, len(cases), calls_by_pair)
        config = self.sizing.config()
        self.simulator = _core.Simulator(config, [x.case for x in cases], seed, calls_by_pair > 0)
        self.replications = Replications(np.zeros(0, np.int64), self.sizing.burst)
        self.blocked = np.zeros((len(cases), 0), np.int64)
        self.calls = 0
        self._findings: list[tuple[Estimate, States]] = []

    @property
    def has_estimate(self) -> bool:
        return bool(self._findings)

    def estimate(self, case: int = 0) -> Estimate:
        """Return the blocking so far. With too few calls for that, it is NaN, from 0 to 1."""
        return self._findings[case][0] if self._findings else Estimate(math.nan, 0.0, 1.0, 0)

    def states(self, case: int = 0) -> States:
        return self._findings[case][1] if self._findings else None

    def extend(self, calls: int, fewest_replications: int = 2) -> None:
        """Simulate so many more calls. If time runs out, those counted by then are kept."""
        sizing, context, goal = self.sizing, current(), self.calls + calls
        count = sizing.replications(calls, fewest_replications)
        started, control = time.perf_counter(), context.control(self._threads)
        self.simulator.run(calls, count, control)
        rows = self.simulator.rows()
        full = rows.started_full if sizing.flood else None
        self.replications, self.blocked = Replications(rows.calls, sizing.burst, full), rows.blocked
        self.calls = int(rows.calls.sum())
        if len(rows.calls) >= 2:
            self._findings = list(map(self.replications.findings, rows.blocked))
        control.rethrow()
        if self.calls < goal:
            raise OutOfTimeError
        context.simulated.calls += calls + count * sizing.warm_up
        context.simulated.seconds += time.perf_counter() - started
        context.report(Progress(context.stage, 1.0))

    def until(self, enough: Callable[[Estimate], bool], most_calls: float) -> Estimate:
        """Lengthen the run, in steps, until the estimate is `enough`, or rests on `most_calls`."""
        if not self.has_estimate:
            self.extend(FEWEST_REPLICATIONS * max(2**11, self.sizing.warm_up), FEWEST_REPLICATIONS)
        while not enough(self.estimate()) and self.calls < most_calls:
            step = max(self.calls // 2, min(self.calls, 2**18))
            self.extend(math.ceil(min(step, max(most_calls - self.calls, step / 4))))
        return self.estimate()


def note_two_states(trial: Trial) -> None:
    states = next(filter(None, map(trial.states, range(len(trial.blocked)))), None)
    if states:
        quiet, congested = states
        log.warning(
            f"At {trial.problem.total_load:.4g} Erlangs the network has two states: started empty "
            f"it blocks {quiet.blocking:.3g}, and started full {congested.blocking:.3g}, since "
            "calls on long alternates crowd out others. Intervals cover both, and more calls "
            "will not narrow them. Fewer alternates (--alternates) would steady it."
        )
