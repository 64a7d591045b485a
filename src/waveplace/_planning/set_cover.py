"""The cheapest sites that serve every pair: a set cover whose rows are found as they matter."""

import math
import time
from collections.abc import Collection, Sequence
from dataclasses import replace
from itertools import chain
from typing import NamedTuple, Self

import highspy
import numpy as np

from waveplace import _core
from waveplace._base.run import current
from waveplace._search.highs import Solver


def control_for(seconds: float) -> _core.Control:
    return replace(current().without_deadline(), deadline=time.perf_counter() + seconds).control(1)


class SetCover(NamedTuple):
    """What may be bought, and by when. The candidates leave out the installed sites."""

    candidates: list[int]
    installed: list[int]
    costs: Sequence[float]
    k: int | None
    deadline: float

    def left(self) -> float:
        return self.deadline - time.perf_counter()

    def within(self, share: float) -> Self:
        return self._replace(deadline=time.perf_counter() + share * self.left())

    def rank(self, coverage: _core.Coverage, sites: Collection[int]) -> tuple[float, float, int]:
        """Return the traffic out of reach, and the cost and the number of the new sites."""
        return coverage.lost(list(sites), control_for(self.left())), *self._price(sites)

    def best(self, coverage: _core.Coverage) -> tuple[frozenset[int], bool]:
        """Return the best sites found in time, and whether they are proved to be the cheapest."""
        share = 1 if self.k is None else 1 / 2
        best = coverage.complete([], self.costs, control_for(share * self.left()))
        if best is not None and not self._price(best)[1]:
            return frozenset(best), coverage.is_exact
        if best is not None:
            # Until k sites are known to be enough, half the time is kept for serving the most.
            best, proved = self.within(1 if self._fits(best) else 1 / 2)._cheapest(coverage, best)
            if self._fits(best):
                return frozenset(best), proved and coverage.is_exact
        count = len(self.candidates) if self.k is None else self.k
        return frozenset(coverage.partial(count, self.costs, control_for(self.left()))), False

    def _price(self, sites: Collection[int]) -> tuple[float, int]:
        new = set(sites).difference(self.installed)
        return math.fsum(self.costs[site] for site in new), len(new)

    def _fits(self, sites: Collection[int]) -> bool:
        return self.k is None or self._price(sites)[1] <= self.k

    def _cheapest(self, coverage: _core.Coverage, best: list[int]) -> tuple[list[int], bool]:
        """Find the least cost if the candidates' costs differ, and then the fewest sites at it."""
        if self.left() <= 0:
            return best, False
        size, costs = len(self.costs), np.array(self.costs, float)
        every, ones = np.arange(size, dtype=np.int32), np.ones(size)
        with Solver(mip_rel_gap=0.0, mip_abs_gap=0.0) as solver:
            highs = solver.highs
            highs.addVars(size, np.zeros(size), np.isin(every, self.candidates).astype(float))
            highs.changeColsIntegrality(size, every, np.full(size, highspy.HighsVarType.kInteger))
            highs.addRow(0, size if self.k is None else min(self.k, size), size, every, ones)
            if has_prices := len(set(costs[self.candidates])) > 1:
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

        Each need is a set of nodes of which one must be a site. The best sites for the needs known
        so far bound all others from below, and the needs that they leave unmet are added.
        """
        highs = solver.highs
        trial: list[int] = []
        while self.left() > 0 and (needs := coverage.needs(trial, control_for(self.left()))):
            nodes = np.fromiter(chain.from_iterable(needs), np.int32)
            starts = np.cumsum([0, *map(len, needs[:-1])], dtype=np.int32)
            bounds = np.ones(len(needs)), np.full(len(needs), np.inf)
            highs.addRows(len(needs), *bounds, len(nodes), starts, nodes, np.ones(len(nodes)))
            is_least = solver.run(self.left())
            if highs.getInfo().primal_solution_status != highspy.kSolutionStatusFeasible:
                break
            trial = np.flatnonzero(np.array(highs.getSolution().col_value) > 0.5).tolist()
            whole = coverage.complete(trial, self.costs, control_for(self.left())) or best
            best = min(best, whole, key=lambda sites: (not self._fits(sites), self._price(sites)))
            if (
                is_least
                and self._fits(best)
                and self._price(best)[goal] <= self._price(trial)[goal]
            ):
                return best, True
        return best, False
