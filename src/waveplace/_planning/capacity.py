"""The total load at which a placement's blocking equals a target."""

import math
import time
from collections.abc import Callable, Hashable, Iterable
from dataclasses import dataclass

from scipy import optimize, special

from waveplace._base.checks import checked_seed, checked_time_limit, real_number
from waveplace._base.choices import AUTO_TIME_LIMIT
from waveplace._base.errors import WaveplaceError, log, public
from waveplace._base.limits import thread_count
from waveplace._base.progress import Progress, ProgressOption, listening
from waveplace._problem import Problem, checked_problem
from waveplace._simulation.equipment import Equipment, PoolsOption, one_equipment
from waveplace._simulation.trials import (
    Effort,
    Estimate,
    OutOfTimeError,
    Trials,
    calls_a_second,
    stream,
)

PRECISION = 0.01
# A run that blocks fewer calls than this cannot tell one load from another.
FEWEST_BLOCKED = 200
# The two loads that bracket the answer differ from it by this much in the log-odds of blocking:
# enough to measure the slope, and too little for the curve's bend to matter.
_BRACKET = 0.35


@public
@dataclass(frozen=True, kw_only=True)
class Capacity:
    """The traffic that a placement carries at a target blocking.

    Attributes:
        total_load: The Erlangs, offered by all pairs together, at which blocking is the target.
            It is 0 if the calls that are out of reach exceed the target at any load.
        interval: Its 95% (low, high) from simulation. None if the target is too rare to count,
            in which case `total_load` comes from the forecast.
        target: The blocking asked for.
        cut_short: Whether time ran out before the interval was as narrow as intended.
    """

    total_load: float
    interval: tuple[float, float] | None
    target: float
    cut_short: bool = False

    def __str__(self) -> str:
        how = "forecast"
        if self.interval:
            how = f"simulated, 95%: {self.interval[0]:.4g} to {self.interval[1]:.4g}"
        return f"{self.total_load:.4g} Erlangs in all at blocking {self.target:g} ({how})"


def capacity(
    problem: Problem,
    converters: Iterable[Hashable] = (),
    target: float = 1e-3,
    *,
    pools: PoolsOption = None,
    seed: int | None = 0,
    threads: int | None = None,
    time_limit: float | None = None,
    progress: ProgressOption = None,
) -> Capacity:
    """Find the total load at which simulated calls meet a target blocking, to about 1%.

    The routes and the proportions of the traffic stay as they are. Its level does not matter.

    Args:
        problem: The network, wavelengths, traffic and routes.
        converters: The nodes that convert.
        target: The share of calls that may be blocked.
        pools: The converter units at each site, as for `simulate`.
        seed: One seed gives one result on any number of threads, unless time runs out.
        threads: By default, the cores that this process may use.
        time_limit: Seconds after which to return the estimate so far; by default 60. If that is
            too short to count the target's blocked calls, the forecast answers, with a notice.
        progress: True for a progress bar, or a function to call with each `Progress`.

    Returns:
        The total load, with its 95% interval.

    Raises:
        WaveplaceError: The input cannot be used, or time ran out before there was an estimate.

    Example:
        >>> import waveplace as wp
        >>> problem = wp.Problem(wp.load("ibaraki"), wavelengths=16, total_load=100)
        >>> found = wp.capacity(problem, target=0.01)
        >>> found.interval[0] < found.total_load < found.interval[1]
        True
    """
    equipment = one_equipment(checked_problem(problem).network, converters, pools)
    target, seconds = checked_target(target), checked_limit(time_limit)
    with listening(progress) as listener:
        effort = Effort(
            thread_count(threads),
            time.perf_counter() + seconds,
            lambda: listener(Progress("Finding the capacity")),
        )
        most_calls = min(seconds, 3600) * calls_a_second(problem)
        if max(most_calls, 1e8) * target < FEWEST_BLOCKED:
            log.warning(
                f"A blocking of {target:g} is too rare to count in the time given, so the capacity "
                "comes from the forecast, which takes converters to be unlimited."
            )
            return forecast_capacity(problem, equipment, target)
        try:
            return simulated_capacity(
                problem, equipment, target, checked_seed(seed), effort, math.inf
            )
        except OutOfTimeError:
            raise WaveplaceError(
                "Time ran out before there was an estimate. Raise time_limit (--time-limit)."
            ) from None


def checked_target(target: float) -> float:
    share = real_number("target", target)
    if not 1e-100 <= share <= 0.9:
        raise WaveplaceError(
            f"target is the share of calls that may be blocked, from 1e-100 to 0.9, not {share:g}. "
            "Write 0.001 for 0.1%."
        )
    return share


def checked_limit(time_limit: float | None) -> float:
    return AUTO_TIME_LIMIT if time_limit is None else checked_time_limit(time_limit)


def forecast_capacity(problem: Problem, equipment: Equipment, target: float) -> Capacity:
    nodes = problem.network._labels(equipment.sites)
    half_full = problem.total_load / problem.peak_load / 2
    load = _load_where(lambda load: problem._varied(load).forecast(nodes), target, half_full)
    return Capacity(total_load=load, interval=None, target=target)


def simulated_capacity(
    problem: Problem,
    equipment: Equipment,
    target: float,
    seed: int,
    effort: Effort,
    most_calls: float,
) -> Capacity:
    """Interpolate between two simulated loads that bracket the answer, until it is within 1%."""
    load, slope = rough_capacity(problem, equipment, target, seed, effort)
    if load == 0:
        return Capacity(total_load=0.0, interval=(0.0, 0.0), target=target)
    found, calls, limit = None, FEWEST_BLOCKED / target, effort.calls + most_calls
    ends: list[Trials] = []
    try:
        while found is None or effort.calls < limit:
            if not ends:
                loads = [load * math.exp(side * _BRACKET / slope) for side in (-1, 1)]
                ends = [
                    Trials(problem._varied(each), stream(seed, side), effort)
                    for side, each in enumerate(loads)
                ]
            low, high = (end.estimate(equipment, calls) for end in ends)
            rise = _log_odds(high) - _log_odds(low)
            # Noise can flatten a short run's slope, and the answer would then fly off.
            rise = max(rise, _BRACKET)
            weight = (special.logit(target) - _log_odds(low)) / rise
            span = math.log(loads[1] / loads[0])
            half = math.hypot((1 - weight) * _spread(low), weight * _spread(high)) * span / rise
            load = loads[0] * math.exp(min(max(weight, -2), 3) * span)
            interval = load * math.exp(-min(half, 9)), load * math.exp(min(half, 9))
            found = Capacity(total_load=load, interval=interval, target=target, cut_short=True)
            if not -0.25 <= weight <= 1.25:
                slope, ends, calls = max(rise / span, 0.25), [], 1.2 * calls
            elif half <= PRECISION:
                break
            else:
                wanted = min(4, 1.2 * (half / PRECISION) ** 2) * low.calls
                calls = min(wanted, low.calls + max(1, limit - effort.calls) / 2)
    except OutOfTimeError:
        if found is None:
            raise
        return found
    return Capacity(total_load=load, interval=interval, target=target)


def rough_capacity(
    problem: Problem, equipment: Equipment, target: float, seed: int, effort: Effort
) -> tuple[float, float]:
    """Return a load that blocks about `target`, and d log-odds(blocking) / d log(load) there."""
    wavelengths = problem.wavelengths
    erlangs_a_link = problem.peak_load * wavelengths / problem.total_load
    busiest = _load_where(lambda load: _erlang_b(wavelengths, load), target, 1.0)
    # The busiest link alone gives a first load and, as for any Erlang B system, the slope.
    load = busiest / erlangs_a_link
    slope = (wavelengths - busiest * (1 - target)) / (1 - target)
    calls = FEWEST_BLOCKED / 2 / target
    if problem.reach is not None:
        idle = Trials(problem._varied(load * 1e-12), seed, effort)
        if idle.estimate(equipment, calls).blocking >= target:
            return 0.0, slope
    too_low, too_high = 0.0, math.inf
    while too_high > too_low * (1 + PRECISION):
        trials = Trials(problem._varied(load), seed, effort)
        estimate = trials.until(equipment, lambda now: not now.low < target < now.high, calls)
        miss = _log_odds(estimate) - special.logit(target)
        too_low, too_high = (too_low, load) if miss > 0 else (load, too_high)
        load *= math.exp(-miss / slope)
        if abs(miss) < _BRACKET:
            break
        if too_low > 0 and too_high < math.inf:  # interpolation has overshot, so halve instead
            load = math.sqrt(too_low * too_high)
    return load, slope


def _log_odds(estimate: Estimate) -> float:
    """Half a call either way keeps it finite when no call, or every call, was blocked."""
    blocked = estimate.blocking * estimate.calls
    return math.log((blocked + 0.5) / (estimate.calls - blocked + 0.5))


def _spread(estimate: Estimate) -> float:
    """Return half the width of the interval, in log-odds."""
    ends = (_log_odds(estimate._replace(blocking=end)) for end in (estimate.high, estimate.low))
    return (next(ends) - next(ends)) / 2


def _erlang_b(wavelengths: int, erlangs: float) -> float:
    blocking = 1.0
    for count in range(1, wavelengths + 1):
        blocking = erlangs * blocking / (count + erlangs * blocking)
    return blocking


def _load_where(blocking: Callable[[float], float], target: float, near: float) -> float:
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
