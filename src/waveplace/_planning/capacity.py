"""The total load at which a placement's blocking equals a target."""

import math
from collections.abc import Hashable, Iterable
from contextlib import suppress
from typing import Annotated

from waveplace._base.checks import checked_seed, share, time_limit_or
from waveplace._base.errors import WaveplaceError, log, public
from waveplace._base.progress import Progress, ProgressOption
from waveplace._base.run import OutOfTimeError, running, showing
from waveplace._output.record import Record
from waveplace._planning.bracket import Bracket, load_where
from waveplace._problem import Problem
from waveplace._records.declared import Form
from waveplace._records.forms import ENDS, Amount, Probability
from waveplace._report import Report
from waveplace._report.phrases import span, without_forecast
from waveplace._simulation.equipment import PoolsOption, one_equipment
from waveplace._simulation.run import with_assignment
from waveplace._simulation.trials import forecast_blocking

PRECISION = 0.01


@public
class Capacity(Record):
    """The traffic that a placement carries at a target blocking.

    Attributes:
        total_load: The Erlangs, offered by all pairs together, at which blocking is the target.
            It is 0 if the calls that are out of reach exceed the target at any load.
        interval: Its 95% (low, high): two loads that were simulated, and found to lie on either
            side. None if the target is too rare to count, and `total_load` is the forecast's.
        target: The blocking asked for.
        cut_short: Whether time ran out before the interval was as narrow as intended.
        gbps: The same traffic in Gbps, if the calls are elastic.
    """

    total_load: Amount
    interval: Annotated[tuple[Amount, Amount] | None, ENDS]
    target: Probability
    cut_short: bool = False
    gbps: Annotated[Amount | None, Form(omits_none=True)] = None

    def _report(self) -> Report:
        how = f"simulated, 95%: {span(self.interval)}" if self.interval else "forecast"
        if self.cut_short:
            how += ", cut short"
        load = f"{self.total_load:.4g} Erlangs"
        if self.gbps:
            load += f", or {self.gbps:,.0f} Gbps,"
        return Report(parts=[f"{load} in all at blocking {self.target:g} ({how})"])


def capacity(
    problem: Problem,
    converters: Iterable[Hashable] = (),
    target: float | str = 1e-3,
    *,
    pools: PoolsOption = None,
    conversion: str = "sparing",
    assignment: str | None = None,
    seed: int | None = 0,
    threads: int | None = None,
    time_limit: float | None = None,
    progress: ProgressOption = None,
) -> Capacity:
    """Find the total load at which simulated calls meet a target blocking, to about 1%.

    The routes and the proportions of the traffic stay as they are. Its level does not matter.

    Args:
        problem: The network, wavelengths, traffic, routes and rules.
        converters: The nodes that convert.
        target: The share of calls that may be blocked, such as 0.001 or "0.1%".
        pools, conversion: The units at each site and how calls use them, as for `simulate`.
        assignment: A rule of assignment to use in place of the problem's own.
        seed: One seed gives one result on any number of threads, unless time runs out.
        threads: By default, the cores that this process may use.
        time_limit: Seconds after which to return the estimate so far; by default 60. If that is
            too short to count the target's blocked calls, the forecast answers, with a notice.
        progress: True for a progress bar, or a function to call with each `Progress`.

    Returns:
        The total load, with its 95% interval.

    Raises:
        WaveplaceError: The input cannot be used, or the target is too rare to count and there
            is no forecast, as with pools, elastic calls or a rule that is not the default.

    Example:
        >>> import waveplace as wp
        >>> problem = wp.Problem(wp.load("ibaraki"), wavelengths=16, total_load=100)
        >>> found = wp.capacity(problem, target=0.01)
        >>> found.interval[0] < found.total_load < found.interval[1]
        True
    """
    problem = with_assignment(problem, assignment)
    equipment = one_equipment(problem, converters, pools, conversion)
    target, seconds = checked_target(target), time_limit_or(time_limit)
    with running(threads, seconds, progress), showing(Progress("Finding the capacity")):
        bracket = Bracket(problem, equipment, target, checked_seed(seed))
        with suppress(OutOfTimeError):
            found = simulated_capacity(bracket)
            if bracket.has_two_states:
                log.warning(
                    "Near its capacity the network has a quiet and a congested state. The "
                    "capacity is that of the congested one, and its interval covers both."
                )
            return found
        if not equipment.has_forecast(problem):
            raise WaveplaceError(
                f"A blocking of {target:g} is too rare to count in {seconds:g} s, and there is no "
                f"forecast for {without_forecast(problem) or 'pools'}. Raise the target, or "
                "time_limit (--time-limit)."
            )
        log.warning(
            f"A blocking of {target:g} is too rare to count in the time given, so the capacity "
            "comes from the forecast."
        )
        return forecast_capacity(bracket)


def checked_target(target: float | str) -> float:
    blocking = share("target", target)
    if not 1e-100 <= blocking <= 0.9:
        raise WaveplaceError(
            f"target is the share of calls that may be blocked, from 1e-100 to 0.9, not "
            f"{blocking:g}. Write 0.001 for 0.1%."
        )
    return blocking


def forecast_capacity(bracket: Bracket) -> Capacity:
    """If time runs out, the load is the nearest so far: at first, the busiest link's alone."""
    target, first = bracket.target, bracket.load
    nearest = math.inf, first

    def blocking(load: float) -> float:
        nonlocal nearest
        found = forecast_blocking(bracket.problem.replace(total_load=load), bracket.equipment)
        if found is None:
            raise OutOfTimeError
        nearest = min(nearest, (abs(math.log(max(found, 1e-300) / target)), load))
        return found

    try:
        load = load_where(blocking, target, first) if first else 0
    except OutOfTimeError:
        return Capacity(total_load=nearest[1], interval=None, target=target, cut_short=True)
    return Capacity(total_load=load, interval=None, target=target)


def simulated_capacity(bracket: Bracket, most_calls: float = math.inf) -> Capacity:
    """Raise `OutOfTimeError` only if there is not yet a load on each side of the answer."""
    cut_short = True
    with suppress(OutOfTimeError):
        bracket.narrow(PRECISION, most_calls)
        cut_short = False
    interval = bracket.interval
    if interval is None:
        raise OutOfTimeError
    load, target, elastic = bracket.load, bracket.target, bracket.problem.elastic
    gbps = load * elastic.mean_rate if elastic else None
    return Capacity(
        total_load=load, interval=interval, target=target, cut_short=cut_short, gbps=gbps
    )
