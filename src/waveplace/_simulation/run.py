"""Running a simulation: rounds of replications, until there are enough."""

import math
import time
from collections.abc import Hashable, Iterable, Mapping

from waveplace import _core
from waveplace._checks import one_of, real_number, whole_number
from waveplace._choices import ASSIGNMENTS, DEFAULT_CALLS
from waveplace._errors import WaveplaceError, log
from waveplace._limits import thread_count
from waveplace._problem import Problem, checked_problem
from waveplace._progress import Listener, Progress, ProgressOption, listening
from waveplace._settings import checked_seed, checked_time_limit
from waveplace._simulation.intervals import Counts, Replications, burst_size
from waveplace._simulation.pairs import Pairs
from waveplace._simulation.plan import MAX_CALLS, Plan
from waveplace._simulation.results import Comparison, Simulation

# Blocking can be too rare ever to see, so a run for precision ends at this multiple of `calls`.
PATIENCE = 1000


def simulate(
    problem: Problem,
    converters: Iterable[Hashable] = (),
    *,
    calls: int = DEFAULT_CALLS,
    seed: int | None = 0,
    assignment: str = "first-fit",
    precision: float | None = None,
    threads: int | None = None,
    time_limit: float | None = None,
    progress: ProgressOption = None,
) -> Simulation:
    """Measure a placement's blocking with Poisson calls and exponential holding times.

    Args:
        problem: The network, wavelengths, traffic and routes. It may be overloaded.
        converters: The nodes that convert.
        calls: How many calls to count, after a warm-up that suits the load.
        seed: One seed gives one result on any number of threads, unless time runs out.
            None draws a fresh seed, which the result records.
        assignment: Which of a segment's free wavelengths to take: "first-fit" or "random".
        precision: Go on past `calls` until half the interval is at most this fraction of the
            blocking, as 0.01 for ±1%. It gives up at 1,000 times `calls`.
        threads: By default, the cores that this process may use.
        time_limit: Seconds after which to return the estimate so far.
        progress: True for a bar on a terminal, or a function to call with each `Progress`.

    Raises:
        WaveplaceError: The input cannot be used, or time ran out before there was an estimate.
    """
    return compare(
        problem,
        [converters],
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
    placements: Iterable[Iterable[Hashable]],
    *,
    calls: int = DEFAULT_CALLS,
    seed: int | None = 0,
    assignment: str = "first-fit",
    precision: float | None = None,
    threads: int | None = None,
    time_limit: float | None = None,
    progress: ProgressOption = None,
) -> Comparison:
    """Simulate several placements on the same calls, so that small differences show.

    `placements` is a list of lists of nodes. The other arguments are as for `simulate`, and
    `precision` applies to the first placement.
    """
    start = time.perf_counter()
    positions = _checked_placements(checked_problem(problem), placements)
    calls = whole_number("calls", calls, 2, MAX_CALLS)
    seed = checked_seed(seed)
    at_random = one_of("assignment", assignment, ASSIGNMENTS) == "random"
    precision = None if precision is None else checked_precision(precision)
    deadline = start + (math.inf if time_limit is None else checked_time_limit(time_limit))
    most_calls = calls if precision is None else min(PATIENCE * calls, MAX_CALLS)
    plan = Plan(problem)
    threads = plan.threads_that_fit(thread_count(threads), len(positions), most_calls)
    burst = burst_size(problem.peak_load, problem.wavelengths)

    with listening(progress) as listener:
        simulator = _core.Simulator(
            problem._routes, positions, problem.wavelengths, plan.erlangs, at_random,
            plan.warm_up, seed,
        )  # fmt: skip
        done, goal = 0, calls
        while True:
            control = _control(threads, deadline, listener, done, goal)
            simulator.run(goal - done, plan.replications(goal - done), control)
            control.rethrow()
            lengths, *blocked = simulator.rows().T
            replications = Replications(_checked_lengths(lengths, plan), burst)
            done = int(lengths.sum())
            wanted = _calls_wanted(replications, blocked[0], precision)
            if done < goal or done in (wanted, most_calls):
                break
            goal = min(wanted, most_calls)
        listener(Progress("Simulating", done / goal))
    if wanted > done == most_calls:
        log.warning(
            f"Stopped at {done:,} calls, short of the precision asked for. "
            "Raise calls (--calls) to go on for longer."
        )

    runtime = time.perf_counter() - start
    runs = []
    for index, in_each in enumerate(blocked):
        blocking, interval = replications.estimate(in_each)
        runs.append(
            Simulation(
                converters=problem.network._labels(positions[index]),
                blocking=blocking,
                interval=interval,
                calls=done,
                blocked=int(in_each.sum()),
                assignment=assignment,
                seed=seed,
                cut_short=done < max(calls, wanted),
                runtime=runtime,
                _replications=replications,
                _blocked_in_each=in_each,
                _pairs=Pairs.from_sums(problem, simulator.pairs(index)),
            )
        )
    return Comparison(tuple(runs))


def _control(
    threads: int, deadline: float, listener: Listener, done: int, goal: int
) -> _core.Control:
    def report(fraction: float, _: float) -> None:
        listener(Progress("Simulating", (done + fraction * (goal - done)) / goal))

    return _core.Control(threads, deadline - time.perf_counter(), report)


def _calls_wanted(replications: Replications, blocked: Counts, precision: float | None) -> int:
    """Return the total to aim for next; the calls so far if they are enough."""
    done = int(replications.calls.sum())
    blocking, (low, high) = replications.estimate(blocked)
    if precision is None or (high - low) / 2 <= precision * blocking:
        return done
    # An early interval is a rough guide, so approach in steps, and aim a little past the mark.
    too_wide = (high - low) / 2 / max(precision * blocking, (high - low) / 6)
    return math.ceil(done * 1.1 * too_wide**2)


def _checked_placements(
    problem: Problem, placements: Iterable[Iterable[Hashable]]
) -> list[list[int]]:
    cure = "Give a list of lists of nodes, such as [[], result.converters]."
    if isinstance(placements, str | bytes | Mapping) or not isinstance(placements, Iterable):
        raise WaveplaceError(f"placements cannot be a {type(placements).__name__}. {cure}")
    positions = [problem.network._positions(nodes, "converters") for nodes in placements]
    if not positions:
        raise WaveplaceError(f"There are no placements to compare. {cure}")
    return positions


def checked_precision(precision: float) -> float:
    fraction = real_number("precision", precision)
    if not 0 < fraction < 1:
        raise WaveplaceError(
            f"precision must be above 0 and below 1, not {fraction:g}. Write 0.05 for ±5%."
        )
    return fraction


def _checked_lengths(lengths: Counts, plan: Plan) -> Counts:
    if len(lengths) < 2:
        raise WaveplaceError(
            "Time ran out before there was an estimate: that takes two replications, each with "
            f"a warm-up of {plan.warm_up:,} calls. Raise time_limit (--time-limit)."
        )
    return lengths
