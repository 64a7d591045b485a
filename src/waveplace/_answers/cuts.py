"""The blocking after each single fibre cut."""

from collections.abc import Callable, Hashable, Iterable, Sequence
from dataclasses import field
from typing import Any

from waveplace._base.checks import checked_seed, whole_number
from waveplace._base.choices import CUT_CALLS
from waveplace._base.errors import WaveplaceError, counted, list_some, log, public
from waveplace._base.plain import Document
from waveplace._base.progress import ProgressOption
from waveplace._base.run import running
from waveplace._output.record import ItsProblem
from waveplace._problem import Problem, checked_problem
from waveplace._problem.units import per_cent
from waveplace._records.forms import Count, Interval, Probability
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
    calls, seed = whole_number("calls", calls, 2, MAX_CALLS), checked_seed(seed)
    with running(threads, time_limit, progress):
        intact, *measured = simulate_cuts(problem, equipment, calls, seed)
    found = [cut for cut in measured if cut]
    if not found or intact is None:
        raise WaveplaceError(
            "Time ran out before any cut had been simulated. Raise time_limit (--time-limit)."
        )
    missing = len(measured) - len(found)
    if missing:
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
        seed=seed,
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
