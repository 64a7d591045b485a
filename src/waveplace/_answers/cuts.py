"""The blocking after each single fibre cut."""

from collections.abc import Hashable, Iterable, Iterator
from dataclasses import field
from typing import Any

from waveplace._answers.solve import Interrupted
from waveplace._base.checks import checked_seed, whole_number
from waveplace._base.choices import CUT_CALLS
from waveplace._base.errors import WaveplaceError, counted, log, public
from waveplace._base.plain import Document
from waveplace._base.progress import ProgressOption
from waveplace._base.run import running
from waveplace._output.record import ItsProblem
from waveplace._problem import Problem, checked_problem
from waveplace._problem.units import per_cent
from waveplace._records.forms import Count, Interval, Probability
from waveplace._report import Part, Report, Table
from waveplace._report.phrases import (
    Share,
    ends,
    fraction,
    named_pairs,
    named_sites,
    setting,
    simulated,
    span,
)
from waveplace._simulation.cuts import Cut, simulate_cuts
from waveplace._simulation.equipment import Equipped, PoolsOption, one_equipment
from waveplace._simulation.sizing import MAX_CALLS

_FEWEST_LOST = 10  # calls at a target: with fewer, a count of the cuts above it would be noise
_PAIRS_IN_A_CELL = 100  # a spreadsheet's cell holds only so much


@public
class Cuts(Equipped):
    """The simulated blocking after each single fibre cut.

    Attributes:
        cuts: A `Cut` for each link, the worst first.
        blocking, interval: The blocking with no cut, and its 95% (low, high).
        converters, pools, conversion, calls, seed: What was asked.
        cut_short: Whether a time limit or Ctrl-C left some links out of `cuts`.
        problem: The network before any cut.
    """

    blocking: Probability
    interval: Interval
    calls: Count
    seed: Count
    cut_short: bool
    cuts: tuple[Cut, ...]
    problem: ItsProblem = field(compare=False)

    def rows(self) -> list[dict[str, Any]]:
        """Return its CSV file's row for each link, in a list that `pandas.DataFrame` takes."""
        return [
            cut._asdict()
            | {
                "cut_off": named_pairs(cut.cut_off, _PAIRS_IN_A_CELL),
                "pairs_cut_off": len(cut.cut_off),
            }
            for cut in self.cuts
        ]

    def _check(self, members: Document) -> None:
        network = self.problem.network
        one_equipment(self.problem, **self._equipment)
        if not self.cuts:
            raise WaveplaceError('"cuts" must have at least one cut.')
        links = set(map(frozenset, network.links))
        for cut in self.cuts:
            network._positions({node for pair in cut.cut_off for node in pair}, "cut_off")
            if frozenset((cut.source, cut.target)) not in links:
                raise WaveplaceError(
                    f"The network has no link from {cut.source!r} to {cut.target!r}."
                )

    def _report(self, target: float | None = None, worst: int | None = None) -> Report:
        """List so many of the worst cuts. The target is that of a plan for the intact network."""
        facts = setting(self.problem, has_model=False) | {
            "Converters": named_sites(self.converters, self.pools),
            "No cut": f"{self.blocking:.3g} is simulated (95%: {span(self.interval)})",
            "Cuts": self._summary(target),
        }
        return Report(facts, self._worst(worst, fraction))

    def _summary(self, target: float | None) -> str:
        levels = sorted({0.01, target if target and target * self.calls >= _FEWEST_LOST else 0.01})
        above = " and ".join(map(self._count_above, levels))
        done = counted(len(self.cuts), "cut")
        if self.cut_short:
            done += f" done (of {self.problem.network.linked_pairs:,})"
        splitting = sum(bool(cut.cut_off) for cut in self.cuts)
        return (
            f"Of {done}, simulation finds {above}. "
            f"{splitting or 'None'} of them would leave pairs with no way round."
        )

    def _count_above(self, level: float) -> str:
        """A cut is above a level only if its whole interval is."""
        text = f"{sum(cut.low > level for cut in self.cuts)} above {per_cent(level)} blocking"
        close = sum(cut.low <= level < cut.high for cut in self.cuts)
        return f"{text} ({close} too close to call)" if close else text

    def _worst(self, count: int | None, share: Share) -> Iterator[Part]:
        shown = self.cuts[:count]
        yield Table(
            f"Blocking with each link cut, the worst first, in {counted(self.calls, 'call')} each",
            [
                {
                    **ends((cut.source, cut.target)),
                    **simulated(cut.blocking, (cut.low, cut.high), share),
                    "Lost to reach": share(cut.beyond_reach) if cut.beyond_reach else None,
                    "Pairs cut off": named_pairs(cut.cut_off, 2),
                }
                for cut in shown
            ],
        )
        if any(cut.beyond_reach for cut in shown):
            yield "Calls are lost to reach if light cannot travel far enough between converters."
        if self.cut_short:
            yield "The work was cut short. The cuts that were done are likely to include the worst."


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

    Routes over the cut are dropped. A pair that lost one gets the shortest route that is left and
    that is within reach with these converters, to try last. A pair with no way round loses all its
    calls. All else stays as it is.

    Args:
        problem, converters, pools, conversion, seed, threads, progress: As for `simulate`.
        calls: How many calls to count for each cut.
        time_limit: Seconds after which to leave out the remaining cuts. Those that split the
            network go first, and then those of the busiest links.

    Returns:
        The blocking after each cut, the worst first, and the pairs that it cuts off.

    Raises:
        WaveplaceError: The input cannot be used, or time ran out before the first cut.
        Interrupted: On Ctrl-C. It is a KeyboardInterrupt whose `result` has the cuts that are done.

    Example:
        >>> import waveplace as wp
        >>> problem = wp.Problem(wp.load("ibaraki"), wavelengths=8, total_load=40)
        >>> found = wp.cuts(problem, ["Mito"], pools=2, calls=10_000)
        >>> found.rows()[0]["blocking"] > found.blocking
        True
    """
    network = checked_problem(problem).network
    equipment = one_equipment(problem, converters, pools, conversion)
    calls, seed = whole_number("calls", calls, 2, MAX_CALLS), checked_seed(seed)
    with running(threads, time_limit, progress):
        intact, measured, is_interrupted = simulate_cuts(problem, equipment, calls, seed)
    found = [cut for cut in measured if cut]
    if not found or intact is None:
        if is_interrupted:
            raise KeyboardInterrupt
        raise WaveplaceError(
            "Time ran out before any cut had been simulated. Raise time_limit (--time-limit)."
        )
    missing = len(measured) - len(found)
    if missing and not is_interrupted:
        log.warning(
            f"Time ran out, so the cuts of {counted(missing, 'less busy link')} are left out. "
            "To have them all, run cuts with a higher time_limit (--time-limit) or fewer calls "
            "(--calls)."
        )
    result = Cuts(
        cuts=tuple(sorted(found, key=lambda cut: -cut.blocking)),
        blocking=intact.blocking,
        interval=(intact.low, intact.high),
        **equipment.by_label(network),
        calls=calls,
        seed=seed,
        cut_short=missing > 0,
        problem=problem,
    )
    if is_interrupted:
        raise Interrupted(result)
    return result
