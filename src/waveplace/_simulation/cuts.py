"""Simulated calls with each link cut in turn, one cut on each thread."""

import threading
from collections.abc import Hashable
from concurrent.futures import CancelledError, Future, ThreadPoolExecutor, as_completed, wait
from contextlib import suppress
from contextvars import copy_context
from typing import NamedTuple

from waveplace._base.errors import public
from waveplace._base.limits import free_memory
from waveplace._base.progress import Progress
from waveplace._base.run import OutOfTimeError, changed, current
from waveplace._network import Pair
from waveplace._problem import Problem, compiled
from waveplace._problem.fibre_cut import Cutter, FibreCut, gravest_first
from waveplace._records.forms import Probability
from waveplace._simulation.equipment import Equipment
from waveplace._simulation.results import CAUSES
from waveplace._simulation.sizing import Sizing
from waveplace._simulation.trials import Trial

REPLICATIONS = 10  # for each cut: every one costs a warm-up, and fewer would widen the intervals


@public
class Cut(NamedTuple):
    """What simulated calls met with one link cut.

    Attributes:
        source, target: The link's ends.
        blocking: The share of all calls that were lost, those of `cut_off` included.
        low, high: The ends of its 95% interval.
        cut_off_share: The part of `blocking` that is the calls of `cut_off`. It is exact.
        beyond_reach: The part of `blocking` that was lost because a segment was too long.
        cut_off: The pairs with traffic that have no way round.
    """

    source: Hashable
    target: Hashable
    blocking: Probability
    low: Probability
    high: Probability
    cut_off_share: Probability
    beyond_reach: Probability
    cut_off: tuple[Pair, ...]


class Measured(NamedTuple):
    """The figures with no cut and for each link. Those that were not had in time are None."""

    intact: Cut | None
    cuts: list[Cut | None]
    is_interrupted: bool


def simulate_cuts(problem: Problem, equipment: Equipment, calls: int, seed: int) -> Measured:
    context, sizing = current(), Sizing(problem)
    links = gravest_first(problem)
    sizing.note_long_warm_up(calls * len(links), REPLICATIONS * len(links))
    try:
        cutter = Cutter(problem, sizing.config(), equipment.case)
    except TimeoutError:
        return Measured(None, [None] * len(links), is_interrupted=False)

    def measure(link: Pair | None) -> Cut | None:
        if stop.is_set() or context.seconds_left <= 0:
            return None
        try:
            pairs, lost, left = cutter.cut(link) if link else FibreCut((), 0.0, None)
            if link and not left:
                return Cut(*link, 1.0, 1.0, 1.0, 1.0, 0.0, pairs)
            trial = Trial(problem, [equipment], seed, after_cut=left)
            trial.extend(calls, REPLICATIONS)
        except (TimeoutError, OutOfTimeError, CancelledError):
            return None
        too_far = trial.simulator.statistics(0).losses[CAUSES.index("reach")] / trial.calls
        # Calls that are cut off hold nothing, so their exact share need not be drawn.
        blocking, low, high = (min(1.0, lost + (1 - lost) * x) for x in trial.estimate()[:3])
        return Cut(*(link or (None, None)), blocking, low, high, lost, (1 - lost) * too_far, pairs)

    copies = free_memory() / (2 * compiled(problem).route_table.bytes())  # each cut makes one
    threads = sizing.threads_that_fit(max(1, min(context.threads, int(copies))), 1, calls)
    stop, is_interrupted = threading.Event(), False
    futures: dict[Pair | None, Future[Cut | None]] = {}
    with (
        ThreadPoolExecutor(threads) as pool,
        changed(thread_limit=1, listener=lambda _: None, is_stopped=stop.is_set),
    ):
        try:
            for link in (None, *links):
                futures[link] = pool.submit(copy_context().run, measure, link)
            for done, future in enumerate(as_completed(futures.values()), 1):
                future.result()
                context.report(Progress("Simulating cuts", done / len(futures)))
        except KeyboardInterrupt:
            is_interrupted = True
        finally:
            stop.set()  # so that no thread holds up an error or Ctrl-C
            while not all(future.done() for future in futures.values()):
                with suppress(KeyboardInterrupt):  # Python aborts if it exits before these threads
                    wait(futures.values())
    found = {link: future.result() for link, future in futures.items()}
    return Measured(found.get(None), list(map(found.get, links)), is_interrupted)
