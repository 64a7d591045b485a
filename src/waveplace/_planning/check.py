"""The check of a candidate on calls that the search never saw."""

import math

from waveplace._base.run import OutOfTimeError, current
from waveplace._problem import Problem
from waveplace._simulation.equipment import Equipment
from waveplace._simulation.intervals import Estimate
from waveplace._simulation.trials import STRICTNESS, Trial, forecast_blocking

# A full test sees this many lost calls at a target of 1e-3, which gives about ±3%. Rarer targets
# make do with fewer, by this power of the target, and more common ones need no more than the most.
LOSSES, THRIFT, MOST_LOSSES = 12_000, 0.6, 24_000
# The check takes at least and at most so many full tests; with a spare in hand, half the most.
CHECK_TESTS = 0.1, 2.0
# The last candidate, or one that saves money, gets these calls, which tell it from one 1% better.
CALLS_FOR_A_CLOSE_CALL = 5e7
# How many times as long the tests are in each further round, and the time limit that buys it.
LONGER_ROUNDS = {2: 60, 4: 240, 8: 960}


def full_test(target: float) -> float:
    """Return the calls that test a candidate against the target. They size all other work."""
    return min(LOSSES * math.pow(target / 1e-3, THRIFT), MOST_LOSSES) / target


def judging_forecast(problem: Problem, equipment: Equipment) -> float:
    """Return the blocking by which a rare target is judged, or raise `OutOfTimeError`."""
    blocking = forecast_blocking(problem, equipment)
    if blocking is None or current().seconds_left <= 0:
        raise OutOfTimeError
    return blocking


def will_miss(now: Estimate, target: float, most_calls: float) -> bool:
    """Whether even so many calls are unlikely to put the interval below the target."""
    half = (now.high - now.low) / 2
    return now.blocking + half * (math.sqrt(now.calls / most_calls) - 0.5) > target


def check(trial: Trial, target: float, stretch: int, *, has_spare: bool, saves: bool) -> None:
    """Simulate until the verdict is significant. With a spare in hand, give up on a close call."""
    test = stretch * full_test(target)
    fewest, most = CHECK_TESTS[0] * test, CHECK_TESTS[1] * test / (2 if has_spare else 1)
    if saves or not has_spare:
        most = max(most, stretch * CALLS_FOR_A_CLOSE_CALL)

    def is_significant(now: Estimate) -> bool:
        if now.calls < fewest and now.high > 1.05 * now.blocking:
            return has_spare and now.is_above(target, STRICTNESS)
        is_decided = now.is_below(target, STRICTNESS) or now.is_above(target, STRICTNESS)
        return is_decided or (has_spare and will_miss(now, target, most)) or bool(trial.states())

    trial.until(is_significant, most)
