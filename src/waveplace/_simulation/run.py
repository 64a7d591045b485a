"""The two ways to run a simulation: one placement, or several on the same calls."""

import math
import time
from collections.abc import Hashable, Iterable, Mapping

from waveplace import _core
from waveplace._base.checks import (
    checked_seed,
    checked_time_limit,
    is_list,
    one_of,
    real_number,
    whole_number,
)
from waveplace._base.choices import ASSIGNMENTS, DEFAULT_CALLS
from waveplace._base.errors import WaveplaceError
from waveplace._base.limits import thread_count
from waveplace._base.progress import ProgressOption, listening
from waveplace._problem import Problem, checked_problem
from waveplace._simulation.pairs import Pairs
from waveplace._simulation.results import Comparison, Simulation
from waveplace._simulation.rounds import Rounds
from waveplace._simulation.sizing import MAX_CALLS, Sizing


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
    network = checked_problem(problem).network
    return compare(
        problem,
        [network._in_node_order(converters, "converters")],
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
    sizing = Sizing(
        problem,
        whole_number("calls", calls, 2, MAX_CALLS),
        None if precision is None else checked_precision(precision),
    )
    seed = checked_seed(seed)
    at_random = one_of("assignment", assignment, ASSIGNMENTS) == "random"
    deadline = start + (math.inf if time_limit is None else checked_time_limit(time_limit))
    threads = sizing.threads_that_fit(thread_count(threads), len(positions))

    with listening(progress) as listener:
        routes, wavelengths = problem._routes, problem.wavelengths
        simulator = _core.Simulator(
            routes, positions, wavelengths, sizing.erlangs, at_random, sizing.warm_up, seed
        )
        replications, blocked, cut_short = Rounds(
            simulator=simulator,
            sizing=sizing,
            threads=threads,
            deadline=deadline,
            listener=listener,
        ).run()
    runtime = time.perf_counter() - start

    def result(index: int) -> Simulation:
        blocking, interval = replications.estimate(blocked[index])
        return Simulation(
            converters=problem.network._labels(positions[index]),
            blocking=blocking,
            interval=interval,
            calls=int(replications.calls.sum()),
            blocked=int(blocked[index].sum()),
            assignment=assignment,
            seed=seed,
            cut_short=cut_short,
            runtime=runtime,
            _replications=replications,
            _blocked_in_each=blocked[index],
            _pairs=Pairs.from_sums(problem, simulator.pairs(index)),
        )

    return Comparison(tuple(map(result, range(len(positions)))))


def _checked_placements(
    problem: Problem, placements: Iterable[Iterable[Hashable]]
) -> list[list[int]]:
    listed = list(placements) if is_list(placements) and not isinstance(placements, Mapping) else []
    if not listed or not all(map(is_list, listed)):
        raise WaveplaceError(
            "placements must be a list of lists of nodes, such as [[], result.converters]."
        )
    return [problem.network._positions(nodes, "converters") for nodes in listed]


def checked_precision(precision: float) -> float:
    fraction = real_number("precision", precision)
    if not 0 < fraction < 1:
        raise WaveplaceError(
            f"precision must be above 0 and below 1, not {fraction:g}. Write 0.05 for ±5%."
        )
    return fraction
