"""The blocking after each single fibre cut."""

import threading
from collections.abc import Callable, Hashable, Iterable, Sequence
from concurrent.futures import ThreadPoolExecutor, as_completed
from contextvars import copy_context
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from waveplace._base.checks import checked_seed, whole_number
from waveplace._base.choices import CUT_CALLS
from waveplace._base.errors import WaveplaceError, counted, list_some, log, public
from waveplace._base.plain import Document
from waveplace._base.progress import Progress, ProgressOption
from waveplace._base.run import OutOfTimeError, changed, current, running
from waveplace._network import Pair
from waveplace._output.record import ItsProblem
from waveplace._problem import Problem, checked_problem
from waveplace._problem.fibre_cut import after_cut, detour_lengths
from waveplace._problem.units import per_cent
from waveplace._records.forms import Count, Interval, Probability
from waveplace._simulation.equipment import Equipment, Equipped, PoolsOption, one_equipment
from waveplace._simulation.results import CAUSES
from waveplace._simulation.sizing import MAX_CALLS, Sizing
from waveplace._simulation.trials import Trial

REPLICATIONS = 10  # for each cut: every one costs a warm-up, and fewer would widen the intervals
_FEWEST_LOST = 10  # calls at a target: with fewer, a count of the cuts above it would be noise
_PAIRS_IN_A_CELL = 100  # a spreadsheet's cell holds only so much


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


@public
class Cuts(Equipped):
    """The simulated blocking after each single fibre cut.

    Attributes:
        cuts: A `Cut` for each link, the worst first.
        blocking, interval: The blocking with no cut, and its 95% (low, high).
        converters, pools, conversion, calls, seed: What was asked.
        cut_short: Whether time ran out, so that some links are missing from `cuts`.
        problem: The network before any cut.
    """

    blocking: Probability
    interval: Interval
    calls: Count
    seed: Count
    cut_short: bool
    cuts: tuple[Cut, ...] = field(repr=False)
    problem: ItsProblem = field(compare=False)

    def rows(self) -> list[dict[str, Any]]:
        """Return its CSV file's row for each link, in a list that `pandas.DataFrame` takes."""
        return [
            cut._asdict()
            | {"cut_off": _named_pairs(cut, _PAIRS_IN_A_CELL), "pairs_cut_off": len(cut.cut_off)}
            for cut in self.cuts
        ]

    def _check(self, members: Document) -> None:
        network = self.problem.network
        one_equipment(network, **self._equipment)
        if not self.cuts:
            raise WaveplaceError('"cuts" must have at least one cut.')
        links = set(map(frozenset, network.links))
        for cut in self.cuts:
            network._positions({node for pair in cut.cut_off for node in pair}, "cut_off")
            if frozenset((cut.source, cut.target)) not in links:
                raise WaveplaceError(
                    f"The network has no link from {cut.source!r} to {cut.target!r}."
                )

    def __str__(self) -> str:
        lines = (
            f"{cut.source} – {cut.target}: {cut.blocking:.3g} ({cut.low:.3g} to {cut.high:.3g})"
            + f", {counted(len(cut.cut_off), 'pair')} cut off" * bool(cut.cut_off)
            for cut in self.cuts[:10]
        )
        title = f"Simulated blocking {self.blocking:.3g} with no cut. After the worst of "
        return "\n".join([f"{title}{counted(len(self.cuts), 'cut')}, with 95% intervals:", *lines])


def cuts(
    problem: Problem,
    converters: Iterable[Hashable] = (),
    *,
    pools: PoolsOption = None,
    conversion: str = "sparing",
    calls: int = CUT_CALLS,
    seed: int | None = 0,
    threads: int | None = None,
    time_limit: float | None = None,
    progress: ProgressOption = None,
) -> Cuts:
    """Simulate the network with each link cut in turn, in both directions and in all its fibres.

    Routes over the cut are dropped. A pair that lost one gets the shortest route that is left, to
    try last, and a pair with no way round loses all its calls. All else stays as it is.

    Args:
        problem, converters, pools, conversion, seed, threads, progress: As for `simulate`.
        calls: How many calls to count for each cut.
        time_limit: Seconds after which to leave out the remaining cuts. Those that split the
            network go first, and then those of the busiest links.

    Returns:
        The blocking after each cut, the worst first, and the pairs that it cuts off.

    Raises:
        WaveplaceError: The input cannot be used, or time ran out before the first cut.

    Example:
        >>> import waveplace as wp
        >>> problem = wp.Problem(wp.load("ibaraki"), wavelengths=8, total_load=40)
        >>> found = wp.cuts(problem, ["Mito"], pools=2, calls=10_000)
        >>> found.rows()[0]["blocking"] > found.blocking
        True
    """
    network = checked_problem(problem).network
    equipment = one_equipment(network, converters, pools, conversion)
    calls, sizing = whole_number("calls", calls, 2, MAX_CALLS), Sizing(problem)
    links = _gravest_first(problem)
    sizing.note_long_warm_up(calls * len(links), REPLICATIONS * len(links))
    cutter, stop = _Cutter(problem, equipment, calls, checked_seed(seed)), threading.Event()
    with running(threads, time_limit, progress) as context:
        workers = sizing.threads_that_fit(context.threads, 1, calls)
        quiet = changed(thread_limit=1, listener=lambda _: None, is_stopped=stop.is_set)
        with ThreadPoolExecutor(workers) as pool, quiet:
            try:
                futures = [
                    pool.submit(copy_context().run, cutter.measure, link) for link in (None, *links)
                ]
                for done, future in enumerate(as_completed(futures), 1):
                    future.result()
                    context.report(Progress("Simulating cuts", done / len(futures)))
            finally:
                stop.set()  # so that no thread holds up an error or Ctrl-C
    intact, *measured = (future.result() for future in futures)
    if not (found := list(filter(None, measured))) or intact is None:
        raise WaveplaceError(
            "Time ran out before any cut had been simulated. Raise time_limit (--time-limit)."
        )
    if missing := len(links) - len(found):
        log.warning(
            f"Time ran out, so the cuts of {counted(missing, 'less busy link')} are left out. "
            "Raise time_limit (--time-limit), or lower calls (--calls)."
        )
    return Cuts(
        cuts=tuple(sorted(found, key=lambda cut: -cut.blocking)),
        blocking=intact.blocking,
        interval=(intact.low, intact.high),
        **equipment.by_label(network),
        calls=calls,
        seed=cutter.seed,
        cut_short=missing > 0,
        problem=problem,
    )


def summary(found: Cuts, target: float | None) -> str:
    """Count the cuts that matter. The target is that of a plan for the intact network."""
    levels = sorted({0.01, target if target and target * found.calls >= _FEWEST_LOST else 0.01})
    above = (f"{sum(cut.blocking > x for cut in found.cuts)} above {per_cent(x)}" for x in levels)
    text = f"Of {counted(len(found.cuts), 'cut')}, simulation finds {' and '.join(above)} blocking"
    count = sum(bool(cut.cut_off) for cut in found.cuts)
    return f"{text}. {count or 'None'} of them would leave pairs with no way round."


def columns(shown: Sequence[Cut], share: Callable[[float], str]) -> dict[str, list[str]]:
    """Return a table for people to read, without the columns that would be empty."""
    found = {
        "From": [str(cut.source) for cut in shown],
        "To": [str(cut.target) for cut in shown],
        "Simulated": [share(cut.blocking) for cut in shown],
        "95% interval": [f"{share(cut.low)} to {share(cut.high)}" for cut in shown],
        "Lost to reach": [share(cut.beyond_reach) if cut.beyond_reach else "" for cut in shown],
        "Pairs cut off": [_named_pairs(cut, 2) for cut in shown],
    }
    return {name: cells for name, cells in found.items() if any(cells)}


def _named_pairs(cut: Cut, most: int) -> str:
    return list_some((f"{source} → {target}" for source, target in cut.cut_off), most)


@dataclass
class _Cutter:
    """Simulates one cut at a time on each thread that calls it."""

    problem: Problem
    equipment: Equipment
    calls: int
    seed: int

    def __post_init__(self) -> None:
        self._lengths = detour_lengths(self.problem)

    def measure(self, link: Pair | None) -> Cut | None:
        """Return None if time runs out. Without a link, nothing is cut."""
        try:
            current().report(Progress(""))
            if current().seconds_left <= 0:
                return None
            pairs, lost, rest = (
                after_cut(self.problem, link, self._lengths) if link else ((), 0.0, self.problem)
            )
            *estimate, too_far = self._simulate(rest) if rest else (0, 0, 0, 0)
        except OutOfTimeError:
            return None
        # Calls that are cut off hold nothing, so their exact share need not be drawn.
        blocking, low, high = (min(1.0, lost + (1 - lost) * share) for share in estimate)
        return Cut(*(link or (None, None)), blocking, low, high, lost, (1 - lost) * too_far, pairs)

    def _simulate(self, problem: Problem) -> tuple[float, ...]:
        trial = Trial(problem, [self.equipment], self.seed)
        trial.extend(self.calls, REPLICATIONS)
        too_far = trial.simulator.account(0).losses[CAUSES.index("reach")]
        return *trial.estimate()[:3], too_far / trial.calls


def _gravest_first(problem: Problem) -> list[Pair]:
    """Return each two-way link once: those whose cut splits the network, and then the busiest."""
    import networkx as nx

    loads, links = problem.link_loads, dict[frozenset[Hashable], Pair]()
    for link in loads:
        links.setdefault(frozenset(link), link)
    bridges = set(nx.bridges(nx.Graph(list(loads))))

    def gravity(link: Pair) -> tuple[bool, float]:
        load = loads[link] + loads.get(link[::-1], 0)
        return load > 0 and bool(bridges & {link, link[::-1]}), load

    return sorted(links.values(), key=gravity, reverse=True)
