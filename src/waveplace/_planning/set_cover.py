"""The cheapest sites that serve every pair: a set cover whose rows are found as they matter."""

import math
from collections.abc import Collection, Sequence
from itertools import chain
from typing import NamedTuple

import highspy
import numpy as np

from waveplace import _core
from waveplace._base.run import current, within_share
from waveplace._search.highs import Solver


class SetCover(NamedTuple):
    """What may be bought. Both lists of nodes are in rising order, and share none."""

    candidates: list[int]
    installed: list[int]
    costs: Sequence[float]
    k: int | None

    def rank(self, coverage: _core.Coverage, sites: Collection[int]) -> tuple[float, float, int]:
        """Return the traffic out of reach, and the cost and the number of the new sites."""
        return coverage.lost(list(sites), current().control()), *self._price(sites)

    def best(self, coverage: _core.Coverage) -> tuple[list[int], bool]:
        """Return the best sites found in time, and whether they are proved to be the cheapest."""
        # Until k sites are known to be enough, half the time is kept for serving the most.
        with within_share(1 if self.k is None else 1 / 2) as context:
            best = coverage.complete([], self.costs, context.control())
        if best == self.installed:
            return self.installed, coverage.is_exact
        if best is not None:
            with within_share(1 if self._fits(best) else 1 / 2):
                best, proved = self._cheapest(coverage, best)
            if self._fits(best):
                return best, proved and coverage.is_exact
        count = len(self.candidates) if self.k is None else self.k
        return coverage.partial(count, self.costs, current().control()), False

    def _price(self, sites: Collection[int]) -> tuple[float, int]:
        new = set(sites).difference(self.installed)
        return math.fsum(self.costs[site] for site in new), len(new)

    def _fits(self, sites: Collection[int]) -> bool:
        return self.k is None or self._price(sites)[1] <= self.k

    def _cheapest(self, coverage: _core.Coverage, best: list[int]) -> tuple[list[int], bool]:
        """Find the least cost if the candidates' costs differ, and then the fewest sites at it."""
        if current().seconds_left <= 0:
            return best, False
        size, costs = len(self.costs), np.array(self.costs, float)
        every, ones = np.arange(size, dtype=np.int32), np.ones(size)
        with Solver(mip_rel_gap=0.0, mip_abs_gap=0.0) as solver:
            highs = solver.highs
            highs.addVars(size, np.zeros(size), np.isin(every, self.candidates).astype(float))
            highs.changeColsIntegrality(size, every, np.full(size, highspy.HighsVarType.kInteger))
            highs.addRow(0, size if self.k is None else min(self.k, size), size, every, ones)
            has_prices = len(set(costs[self.candidates])) > 1
            if has_prices:
                costs /= max(costs[costs > 0].min(), costs.max() / 1e9)
                highs.changeColsCost(size, every, costs)
                best, proved = self._lower(0, solver, coverage, best)
                if not proved:
                    return best, False
                least = costs[np.setdiff1d(best, self.installed)].sum()
                highs.addRow(0, least * (1 + 1e-12), size, every, costs)
            highs.changeColsCost(size, every, ones)
            best, proved = self._lower(1, solver, coverage, best)
            return best, proved or has_prices

    def _lower(
        self, goal: int, solver: Solver, coverage: _core.Coverage, best: list[int]
    ) -> tuple[list[int], bool]:
        """Lower the cost (goal 0) or the number (goal 1) of the sites, and say if it is least.

        Each constraint is a set of nodes of which one must be a site. The best sites for those
        known so far bound all others from below, and the constraints that they break are added.
        """
        highs, context = solver.highs, current()
        trial: list[int] = []
        while context.seconds_left > 0:
            unmet = coverage.unmet(trial, context.control())
            if not unmet:
                break
            nodes = np.fromiter(chain.from_iterable(unmet), np.int32)
            starts = np.cumsum([0, *map(len, unmet[:-1])], dtype=np.int32)
            bounds = np.ones(len(unmet)), np.full(len(unmet), np.inf)
            highs.addRows(len(unmet), *bounds, len(nodes), starts, nodes, np.ones(len(nodes)))
            is_least = solver.run(context.seconds_left)
            if highs.getInfo().primal_solution_status != highspy.kSolutionStatusFeasible:
                break
            trial = np.flatnonzero(np.array(highs.getSolution().col_value) > 0.5).tolist()
            whole = coverage.complete(trial, self.costs, context.control()) or best
            best = min(best, whole, key=lambda sites: (not self._fits(sites), self._price(sites)))
            is_no_dearer = self._price(best)[goal] <= self._price(trial)[goal]
            if is_least and self._fits(best) and is_no_dearer:
                return best, True
        return best, False
