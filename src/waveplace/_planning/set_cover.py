"""The cheapest sites that serve every pair: a set cover whose rows are found as they matter."""

import math
from collections.abc import Collection, Iterator, Sequence
from itertools import chain
from typing import NamedTuple

import highspy
import numpy as np
from numpy.typing import NDArray

from waveplace import _core
from waveplace._base.progress import Progress
from waveplace._base.run import changed, current, within_share
from waveplace._search.highs import Solver

# A proof's work is the size of its program, added up each time that HiGHS asks whether to stop.
# A plan has better uses for its time than a hard proof, and this much takes about a second.
WORK_IN_A_PLAN = 1_000_000
ROUNDING = 1 + 1e-12
# The local search has found the sites, so HiGHS is to spend its time on the bound.
_OPTIONS = {
    "mip_rel_gap": 0.0,
    "mip_abs_gap": 0.0,
    "mip_heuristic_effort": 0.0,
    "mip_heuristic_run_rins": False,
    "mip_heuristic_run_rens": False,
    "mip_heuristic_run_root_reduced_cost": False,
    "mip_heuristic_run_feasibility_jump": False,
    "mip_allow_restart": False,
    "mip_allow_cut_separation_at_nodes": False,
    "mip_pscost_minreliable": 0,
}


class Covered(NamedTuple):
    """Sites in rising order, the installed ones included, and how sure they are."""

    sites: list[int]
    proved: bool
    cut_short: bool


class SetCover(NamedTuple):
    """What may be bought. Both lists of nodes are in rising order, and share none."""

    candidates: list[int]
    installed: list[int]
    costs: Sequence[float]
    k: int | None

    @property
    def most(self) -> int:
        return len(self.candidates) if self.k is None else min(self.k, len(self.candidates))

    def price(self, sites: Collection[int]) -> tuple[float, int]:
        """Return the cost and the number of the new sites."""
        new = set(sites).difference(self.installed)
        return math.fsum(self.costs[site] for site in new), len(new)

    def rank(self, coverage: _core.Coverage, sites: Collection[int]) -> tuple[float, float, int]:
        """Return the traffic out of reach, and then the price."""
        return coverage.lost(list(sites), current().control()), *self.price(sites)

    def best(self, coverage: _core.Coverage, *, proves: bool = True) -> Covered:
        """Return the cheapest sites found, or if k are too few, those that serve the most."""
        search = CoverSearch(self, coverage, work=WORK_IN_A_PLAN)
        # Until k sites are known to be enough, half the time is kept for serving the most.
        with within_share(1 if self.k is None else 1 / 2) as context:
            search.seek()
            if proves or search.sites is None:
                search.prove()
        is_late = context.seconds_left <= 0 and not search.is_proved
        if search.sites is not None:
            return Covered(search.sites, search.is_proved, is_late)
        control = current().control()
        sites = coverage.partial(self.most, self.costs, control)
        return Covered(sites, proved=False, cut_short=is_late or control.cut_short)


class CoverSearch:
    """The core's local search, and then a proof by HiGHS. Its answers hold if it is interrupted.

    Attributes:
        lower_bound: No sites that serve every pair cost less.
    """

    def __init__(
        self, choice: SetCover, coverage: _core.Coverage, seed: int = 0, work: float = math.inf
    ) -> None:
        self._choice, self._coverage, self._work_left = choice, coverage, work
        self._swaps = _core.CoverSearch(coverage, choice.costs, choice.most, seed)
        self._size = 0
        self.lower_bound = 0.0

    @property
    def sites(self) -> list[int] | None:
        """The best so far, with the installed ones. None until some are found that fit k."""
        best = self._swaps.best
        return best if best is None or self._choice.price(best)[1] <= self._choice.most else None

    @property
    def is_proved(self) -> bool:
        return self.sites is not None and self._choice.price(self.sites)[0] <= self.lower_bound

    def seek(self) -> None:
        with changed(stage="Seeking sites") as context:
            self._swaps.offer([], context.control())
            self._swaps.improve(context.control())

    def prove(self) -> None:
        """Find the least cost, and then the fewest sites at that cost if the costs differ."""
        if self._swaps.best in (None, self._choice.installed):
            return
        choice, size = self._choice, len(self._choice.costs)
        every = np.arange(size, dtype=np.int32)
        # A site that costs more than the best cover would only blunt the solver's tolerances.
        ceiling = math.inf if self.sites is None else choice.price(self.sites)[0]
        useful = [site for site in choice.candidates if choice.costs[site] <= ceiling]
        ones = np.isin(every, useful).astype(float)
        costs = ones * choice.costs
        with changed(stage="Proving that they are the cheapest"), Solver(**_OPTIONS) as solver:
            highs = solver.highs
            highs.cbMipInterrupt.subscribe(self._ration)
            highs.addVars(size, np.zeros(size), ones)
            highs.changeColsIntegrality(size, every, np.full(size, highspy.HighsVarType.kInteger))
            highs.addRow(0, choice.most, size, every, ones)
            if costs.any():
                for bound in self._bounds(solver, costs):
                    self.lower_bound = max(self.lower_bound, bound)
                if not self.is_proved or len(set(costs[useful])) == 1:
                    return
                unit = _unit(costs)
                highs.addRow(0, self.lower_bound / unit * ROUNDING, size, every, costs / unit)
            for _ in self._bounds(solver, ones):
                pass  # the best sites keep up with it

    def _bounds(self, solver: Solver, costs: NDArray[np.float64]) -> Iterator[float]:
        """Yield lower bounds on these costs, until the best sites reach one or time is up.

        Each constraint is a set of nodes of which one must be a site. The best sites for those
        known so far bound all others from below, and the constraints that they break are added.
        """
        highs, context, unit = solver.highs, current(), _unit(costs)
        highs.changeColsCost(len(costs), np.arange(len(costs), dtype=np.int32), costs / unit)
        trial: list[int] = []
        while context.seconds_left > 0 and self._work_left > 0:
            context.report(Progress(context.stage))
            unmet = self._coverage.unmet(trial, context.control())
            if not unmet or not self._coverage.is_exact:
                return
            _add_rows(highs, unmet)
            self._size = highs.getNumNz()
            self._work_left -= self._size
            is_solved = solver.run(context.seconds_left)
            info = highs.getInfo()
            if info.primal_solution_status != highspy.kSolutionStatusFeasible:
                yield info.mip_dual_bound * unit if math.isfinite(info.mip_dual_bound) else 0
                return
            trial = np.flatnonzero(np.array(highs.getSolution().col_value) > 0.5).tolist()
            self._swaps.offer(trial, context.control())
            least = math.fsum(costs[trial]) if is_solved else info.mip_dual_bound * unit
            cost = math.inf if self.sites is None else math.fsum(costs[self.sites])
            if cost <= least * ROUNDING:
                yield cost
                return
            yield least

    def _ration(self, event: highspy.highs.HighsCallbackEvent) -> None:
        self._work_left -= self._size
        if self._work_left <= 0:
            event.interrupt()


def _unit(costs: NDArray[np.float64]) -> float:
    """Return what a cost of 1 stands for, so that the solver's tolerances suit the costs."""
    return float(max(costs[costs > 0].min(), costs.max() / 1e9))


def _add_rows(highs: highspy.Highs, rows: list[list[int]]) -> None:
    nodes = np.fromiter(chain.from_iterable(rows), np.int32)
    starts = np.cumsum([0, *map(len, rows[:-1])], dtype=np.int32)
    bounds = np.ones(len(rows)), np.full(len(rows), np.inf)
    highs.addRows(len(rows), *bounds, len(nodes), starts, nodes, np.ones(len(nodes)))
