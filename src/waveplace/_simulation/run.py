"""The two ways to run a simulation: one placement, or several on the same calls."""

import math
from collections.abc import Hashable, Iterable, Mapping
from contextlib import suppress

from waveplace._base.checks import checked_seed, share, whole_number
from waveplace._base.choices import DEFAULT_CALLS
from waveplace._base.errors import WaveplaceError, log
from waveplace._base.progress import Progress, ProgressOption
from waveplace._base.run import OutOfTimeError, changed, current, running
from waveplace._problem import Problem, checked_problem, compiled
from waveplace._simulation.equipment import (
    PoolsOfEach,
    PoolsOption,
    checked_equipment,
    one_equipment,
)
from waveplace._simulation.intervals import Estimate
from waveplace._simulation.results import Comparison, Simulation, simulation_of
from waveplace._simulation.sizing import MAX_CALLS
from waveplace._simulation.trials import Trial, note_two_states

REPLICATIONS = 32  # at least: enough to know their own scatter well
_STAGE = "Simulating"
# Blocking can be too rare ever to see, so a run for precision ends at this multiple of `calls`.
_PATIENCE = 1000


def simulate(
    problem: Problem,
    converters: Iterable[Hashable] = (),
    *,
    pools: PoolsOption = None,
    conversion: str = "sparing",
    calls: int = DEFAULT_CALLS,
    seed: int | None = 0,
    assignment: str | None = None,
    precision: float | str | None = None,
    threads: int | None = None,
    time_limit: float | None = None,
    progress: ProgressOption = None,
) -> Simulation:
    """Measure a placement's blocking with Poisson calls and exponential holding times.

    Args:
        problem: The network, wavelengths, traffic, routes and rules. It may be overloaded.
        converters: The nodes that convert.
        pools: The converter units at each of those nodes: one number, or {site: units}. By
            default, converters are unlimited.
        conversion: How calls use pools. "sparing" calls convert only when no route is free
            without that. "narrowest" calls keep to the first route that can carry them at all,
            and convert wherever that saves slots.
        calls: How many calls to count, after a warm-up that suits the load.
        seed: One seed gives one result on any number of threads, unless time runs out.
            None draws a fresh seed, which the result records.
        assignment: A rule of assignment to use in place of the problem's own.
        precision: Go on past `calls` until half the interval is at most this fraction of the
            blocking, as 0.01 or "1%" for ±1%. It gives up at 1,000 times `calls`.
        threads: By default, the cores that this process may use.
        time_limit: Seconds after which to return the estimate so far.
        progress: True for a progress bar, or a function to call with each `Progress`.

    Returns:
        The blocking with its 95% interval, why calls were lost, and what they used.

    Raises:
        WaveplaceError: The input cannot be used, or time ran out before there was an estimate.

    Example:
        >>> import waveplace as wp
        >>> problem = wp.Problem(wp.load("kanto"), wavelengths=3, traffic=0.01)
        >>> run = wp.simulate(problem, ["Kuki"], pools=2, calls=100_000)
        >>> run.pool_use["Kuki"].peak
        2
    """
    network = checked_problem(problem).network
    equipment = one_equipment(problem, converters, pools)
    return compare(
        problem,
        [network._labels(equipment.sites)],
        pools=equipment.pools(network),
        conversion=conversion,
        calls=calls,
        seed=seed,
        assignment=assignment,
        precision=precision,
        threads=threads,
        time_limit=time_limit,
        progress=progress,
    ).runs[0]


def compare(
    problem: Problem,
    placements: Iterable[Iterable[Hashable]] | Mapping[str, Iterable[Hashable]],
    *,
    pools: PoolsOfEach = None,
    conversion: str = "sparing",
    calls: int = DEFAULT_CALLS,
    seed: int | None = 0,
    assignment: str | None = None,
    precision: float | str | None = None,
    threads: int | None = None,
    time_limit: float | None = None,
    progress: ProgressOption = None,
) -> Comparison:
    """Simulate several placements on the same calls, so that small differences show.

    Args:
        problem: The network, wavelengths, traffic, routes and rules. It may be overloaded.
        placements: A list of lists of nodes, or {name: nodes}.
        pools: One number or {site: units} for all placements. Or one of those, or None, for
            each placement: in a list, or as {name: pools}, where those left out are unlimited.
        conversion, calls, seed, assignment, threads, time_limit, progress: As for `simulate`.
        precision: As for `simulate`. It applies to the first placement.

    Returns:
        A `Simulation` for each placement, and the differences between them.

    Raises:
        WaveplaceError: The input cannot be used, or time ran out before there was an estimate.
    """
    problem = with_assignment(problem, assignment)
    cases = checked_equipment(problem, placements, pools, conversion)
    calls = whole_number("calls", calls, 2, MAX_CALLS)
    precision = None if precision is None else checked_precision(precision)
    most_calls = calls if precision is None else min(_PATIENCE * calls, MAX_CALLS)
    seed = checked_seed(seed)
    with running(threads, time_limit, progress) as context:
        trial = Trial(problem, cases, seed, calls_by_pair=most_calls)
        trial.sizing.note_long_warm_up(calls, trial.sizing.replications(calls, REPLICATIONS))
        cut_short = not _run(trial, calls, most_calls, precision) or compiled(problem).cut_short
        runtime = context.seconds_spent
    if not trial.has_estimate:
        raise OutOfTimeError(
            "Time ran out before there was an estimate: that takes two replications, each with "
            f"a warm-up of {trial.sizing.warm_up:,} calls. Raise time_limit (--time-limit)."
        )
    note_two_states(trial)
    how = {"seed": seed, "cut_short": cut_short, "runtime": runtime}
    runs = tuple(simulation_of(trial, case, **how) for case in range(len(cases)))
    names = tuple(map(str, placements)) if isinstance(placements, Mapping) else ()
    return Comparison(runs=runs, names=names)


def with_assignment(problem: Problem, assignment: str | None) -> Problem:
    checked_problem(problem)
    return problem if assignment is None else problem.replace(assignment=assignment)


def _run(trial: Trial, calls: int, most_calls: int, precision: float | None) -> bool:
    """Simulate the calls, and then any more that the precision takes. Say if all were done."""
    wanted, listener, done = calls, current().listener, 0.0

    def report(step: Progress) -> None:
        listener(Progress(_STAGE, done + part * (step.fraction or 0)))

    with changed(listener=report), suppress(OutOfTimeError):
        # Between two states, more calls would not narrow the interval.
        while trial.calls < min(wanted, most_calls) and not trial.states():
            # How many rounds a precision takes is not known, so each fills some of what is left.
            part = (1 - done) / (4 if wanted < most_calls else 1)
            trial.extend(min(wanted, most_calls) - trial.calls, REPLICATIONS)
            done += part
            wanted = _calls_wanted(trial.estimate(), precision)
        listener(Progress(_STAGE, 1.0))
        if trial.calls == most_calls < wanted:
            log.warning(
                f"Stopped at {trial.calls:,} calls, short of the precision asked for. "
                "Raise calls (--calls) to go on for longer."
            )
    return trial.calls >= wanted


def checked_precision(precision: float | str) -> float:
    fraction = share("precision", precision)
    if not 0 < fraction < 1:
        raise WaveplaceError(
            f"precision must be above 0 and below 1, not {fraction:g}. Write 0.05 for ±5%."
        )
    return fraction


def _calls_wanted(estimate: Estimate, precision: float | None) -> int:
    """Return the total to aim for next; the calls so far if they are enough."""
    blocking, low, high, done = estimate
    half = (high - low) / 2
    if precision is None or half <= precision * blocking:
        return done
    # An early interval is a rough guide, so approach in steps, and aim a little past the mark.
    too_wide = half / max(precision * blocking, half / 3)
    return math.ceil(done * 1.1 * too_wide**2)
