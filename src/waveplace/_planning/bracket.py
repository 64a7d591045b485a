"""Two simulated loads, one on each side of the load at which blocking equals a target."""

import math
import statistics
from collections.abc import Callable

from scipy import optimize, special

from waveplace import _core
from waveplace._base.run import OutOfTimeError, current
from waveplace._problem import Problem
from waveplace._simulation.equipment import Equipment
from waveplace._simulation.intervals import Estimate
from waveplace._simulation.sizing import MAX_ERLANGS, Sizing
from waveplace._simulation.trials import STRICTNESS, Trial

# Loads lie on a grid with this step in their logarithm, so that a trial can be taken up again.
STEP = 0.0065
# The first trials at the target would see this many blocked calls, and a whole search needs about
# ten times as many.
FIRST_BLOCKED = 50
QUIET, CONGESTED = 0, 1


class Bracket:
    """No shape of curve is assumed: each end is a load that calls showed to lie on its side.

    Attributes:
        trials: The simulations, by their step on the grid of loads.
    """

    def __init__(self, problem: Problem, equipment: Equipment, target: float, seed: int) -> None:
        self.target = target
        self.problem, self.equipment, self._seed = problem, equipment, seed
        idle = Sizing(problem.replace(total_load=1))
        self._floor = _core.find_stranded(idle.config(), equipment.case).share
        # The busiest link alone gives a first load and, as for any Erlang B system, the slope.
        size = idle.calls_a_fibre
        busiest = load_where(lambda load: _erlang_b(size, load), target, 1.0)
        self._first = busiest / size * problem.total_load / problem.peak_load
        self._slope = STEP * (size / (1 - target) - busiest)  # of the log-odds, for each step
        self._is_attainable = self._floor < target and self._first > 0
        self.trials: dict[int, Trial] = {}
        self._known_ends: dict[tuple[int, int], tuple[float, float]] = {}  # by state and calls

    @property
    def load(self) -> float:
        """The best guess so far. Where there are two states, it is for the congested one."""
        if not self._is_attainable:
            return 0.0
        return self._load_at(self._guess(CONGESTED)) if self.trials else self._first

    @property
    def interval(self) -> tuple[float, float] | None:
        if not self._is_attainable:
            return 0.0, 0.0
        low, high = self._ends(CONGESTED)[0], max(self._ends(QUIET)[1], self._ends(CONGESTED)[1])
        return (self._load_at(low), self._load_at(high)) if math.isfinite(high - low) else None

    @property
    def has_two_states(self) -> bool:
        return any(trial.states() for trial in self.trials.values())

    def narrow(self, precision: float, most_calls: float = math.inf) -> None:
        """Go on until the load is known to this fraction either way, or the calls are spent."""
        steps, limit = int(2 * precision / STEP), current().simulated.calls + most_calls
        for state in (CONGESTED, QUIET) if self._is_attainable else ():
            self._narrow(state, steps, limit)

    def _narrow(self, state: int, steps: int, limit: float) -> None:
        """Try a load a little to each side of the best guess, for longer if neither is clear."""
        calls, span = FIRST_BLOCKED / self.target, max(steps, 2 / self._slope)
        narrowest = math.inf
        while self._width(state) > steps or self._confirmed_width(state) > steps:
            width = self._width(state)
            narrowest = min(narrowest, width)
            # An end that was withdrawn is replaced, even when the calls are spent.
            if width < 2 * narrowest and current().simulated.calls > limit:
                return
            span = max(steps, width / 2.5) if math.isfinite(width) else span
            below = round(self._guess(state) - span / 2)
            for step in (below + round(span), below):
                self._try(step, state, calls)
            if math.isinf(self._width(state)):
                span, calls = 1.5 * span, 1.2 * calls
            elif self._width(state) >= width:
                calls *= 1.5

    def _try(self, step: int, state: int, calls: float) -> None:
        def is_outside() -> bool:
            low, high = self._ends(state)
            return not low < step < high

        def is_significant(_: Estimate) -> bool:
            if not current().affords(calls if self.interval else 10 * calls):
                raise OutOfTimeError
            return is_outside()

        if is_outside():
            return
        if step not in self.trials:
            problem = self.problem.replace(total_load=self._load_at(step))
            self.trials[step] = Trial(problem, [self.equipment], self._seed)
        self.trials[step].until(is_significant, calls)

    def _estimates(self, state: int) -> dict[int, Estimate]:
        """Return what each trial found, the longest first."""
        tried = sorted(self.trials.items(), key=lambda each: -each[1].calls)
        return {step: _estimate(trial, state) for step, trial in tried if trial.has_estimate}

    def _ends(self, state: int) -> tuple[float, float]:
        """Return the nearest steps that lie clearly below and above. A longer trial wins a dispute.

        A short trial can by chance show too little scatter. So it must also clear the target by
        the error that the longest trial implies for its calls, and an end may be withdrawn.
        """
        key = state, sum(trial.calls for trial in self.trials.values())
        if key not in self._known_ends:
            self._known_ends[key] = self._find_ends(state)
        return self._known_ends[key]

    def _find_ends(self, state: int) -> tuple[float, float]:
        low, high, target, scatter = -math.inf, math.inf, self.target, 0.0
        for step, now in self._estimates(state).items():
            half = (now.high - now.low) / 2
            scatter = scatter or half * math.sqrt(now.calls * target / max(now.blocking, target))
            is_clear = abs(now.blocking - target) > STRICTNESS * scatter / math.sqrt(now.calls)
            if is_clear and low < step < high:
                low = step if now.is_below(target, STRICTNESS) else low
                high = step if now.is_above(target, STRICTNESS) else high
        return low, high

    def _width(self, state: int) -> float:
        low, high = self._ends(state)
        return high - low

    def _confirmed_width(self, state: int) -> float:
        """Of many short trials one will be a fluke, so each end gets half the longest's calls."""
        calls = max(trial.calls for trial in self.trials.values()) / 2
        for end in self._ends(state):
            self.trials[int(end)].until(lambda _: False, calls)
        return self._width(state)

    def _guess(self, state: int) -> float:
        """Average where the trials point, by how precise and how near to the target each is."""
        (low, high), slope = self._ends(state), self._slope
        found = {step: now for step, now in self._estimates(state).items() if low <= step <= high}
        misses = {step: self._miss(now) for step, now in found.items()}
        if math.isfinite(high - low):
            slope = max(misses[int(high)] - misses[int(low)], 1e-9) / (high - low)
        points = [step - miss / slope for step, miss in misses.items()]
        errors = [
            math.hypot((now.high - now.low) / 2 / max(now.blocking, self.target), misses[step])
            for step, now in found.items()
        ]
        weights = [error**-2 for error in errors]
        return min(max(statistics.fmean(points, weights), low), high) if points else 0.0

    def _miss(self, estimate: Estimate) -> float:
        """Return the log-odds of the blocking less the target's: nearly straight in log(load)."""
        blocked = max(estimate.blocking - self._floor, 0) * estimate.calls
        room = self.target - self._floor  # half a call either way keeps it finite
        share = min((blocked + 0.5) / (estimate.calls + 1), 1 - 1e-9) if blocked else room / 20
        return float(special.logit(share) - special.logit(room))

    def _load_at(self, step: float) -> float:
        return min(self._first * math.exp(max(STEP * step, -600)), MAX_ERLANGS * 1.01)


def _estimate(trial: Trial, state: int) -> Estimate:
    states = trial.states()
    return states[state] if states else trial.estimate()


def _erlang_b(wavelengths: int, erlangs: float) -> float:
    blocking = 1.0
    for count in range(1, wavelengths + 1):
        blocking = erlangs * blocking / (count + erlangs * blocking)
    return blocking


def load_where(blocking: Callable[[float], float], target: float, near: float) -> float:
    """Solve blocking(load) = target, for a blocking that rises with the load; 0 if none does."""

    def miss(log_load: float) -> float:
        return math.log(max(blocking(math.exp(log_load)), 1e-300) / target)

    start = math.log(near)
    step = -0.25 if miss(start) > 0 else 0.25
    while (miss(start + step) > 0) == (step < 0):
        if abs(step) > 200:
            return 0.0
        start, step = start + step, 2 * step
    return math.exp(optimize.brentq(miss, start, start + step, xtol=1e-4))
