"""Rounds of replications, until there are enough calls or time runs out."""

import math
import time
from dataclasses import dataclass

from waveplace import _core
from waveplace._base.errors import WaveplaceError, log
from waveplace._base.progress import Listener, Progress
from waveplace._simulation.intervals import Counts, Replications
from waveplace._simulation.sizing import Sizing

_STAGE = "Simulating"


@dataclass(frozen=True, kw_only=True)
class Rounds:
    simulator: _core.Simulator
    sizing: Sizing
    threads: int
    deadline: float
    listener: Listener

    def run(self) -> tuple[Replications, list[Counts], bool]:
        """Return the replications, each placement's blocked calls, and whether they fall short."""
        done, goal = 0, self.sizing.calls
        while True:
            replications, blocked = self._advance(done, goal)
            done = int(replications.calls.sum())
            if done < goal:
                return replications, blocked, True
            if (goal := self._calls_wanted(replications, blocked[0])) == done:
                self.listener(Progress(_STAGE, 1.0))
                return replications, blocked, False
            if (goal := min(goal, self.sizing.most_calls)) == done:
                log.warning(
                    f"Stopped at {done:,} calls, short of the precision asked for. "
                    "Raise calls (--calls) to go on for longer."
                )
                return replications, blocked, True

    def _advance(self, done: int, goal: int) -> tuple[Replications, list[Counts]]:
        def report(fraction: float, _: float) -> None:
            self.listener(Progress(_STAGE, (done + fraction * (goal - done)) / goal))

        control = _core.Control(self.threads, self.deadline - time.perf_counter(), report)
        self.simulator.run(goal - done, self.sizing.replications(goal - done), control)
        control.rethrow()
        calls, *blocked = self.simulator.rows().T
        if len(calls) < 2:
            raise WaveplaceError(
                "Time ran out before there was an estimate: that takes two replications, each with "
                f"a warm-up of {self.sizing.warm_up:,} calls. Raise time_limit (--time-limit)."
            )
        return Replications(calls, self.sizing.burst), blocked

    def _calls_wanted(self, replications: Replications, blocked: Counts) -> int:
        """Return the total to aim for next; the calls so far if they are enough."""
        done, precision = int(replications.calls.sum()), self.sizing.precision
        blocking, (low, high) = replications.estimate(blocked)
        half = (high - low) / 2
        if precision is None or half <= precision * blocking:
            return done
        # An early interval is a rough guide, so approach in steps, and aim a little past the mark.
        too_wide = half / max(precision * blocking, half / 3)
        return math.ceil(done * 1.1 * too_wide**2)
