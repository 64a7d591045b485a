"""The linear program that turns the relaxation's cuts into a bound."""

from dataclasses import dataclass

import highspy
import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]

FREE, OUT, IN = -1, 0, 1
Decisions = NDArray[np.int8]  # by site: FREE, OUT or IN

LARGEST_CUT = 1e4  # larger ones are scaled down, to stay within the solver's tolerances
LEAST_COEFFICIENT = 1e-9  # HiGHS ignores smaller ones
LEAST_VIOLATION = 1e-9
IDLE_SOLVES = 10  # a cut that is slack for this long is dropped


@dataclass(frozen=True)
class Solution:
    x: Floats  # each site's share of a converter
    estimates: Floats  # each group's blocking under the cuts so far
    bound: float
    penalties: Floats  # by free site: how far the bound rises if it is decided against `chosen`
    chosen: NDArray[np.bool_]


class Master:
    """Minimise the sum of estimates e, subject to e[g] ≥ constant − slope · x and sum(x) = k.

    The solver only proposes multipliers. The bound is then computed from them directly, so it
    holds whatever the solver's tolerances did.
    """

    def __init__(self, sites: int, groups: int, k: int) -> None:
        self._sites, self._groups, self._k = sites, groups, k
        self._rows = np.empty((0, sites + 1))  # slope, then constant
        self._group = np.empty(0, np.intp)
        self._idle = np.empty(0, np.intp)
        self._columns = np.arange(sites, dtype=np.int32)
        self._highs = highs = highspy.Highs()
        highs.setOptionValue("output_flag", False)
        highs.setOptionValue("presolve", "off")
        highs.setOptionValue("primal_feasibility_tolerance", 1e-9)
        highs.setOptionValue("dual_feasibility_tolerance", 1e-9)
        # The rows come scaled. HiGHS would fit its own scaling to the first few, and then stall.
        highs.setOptionValue("simplex_scale_strategy", 0)
        highs.addVars(sites, np.zeros(sites), np.ones(sites))
        for _ in range(groups):
            highs.addCol(1, 0, np.inf, 0, self._columns[:0], np.empty(0))
        highs.addRow(k, k, sites, self._columns, np.ones(sites))

    def add(self, constants: Floats, slopes: Floats, against: Solution | None) -> int:
        """Add the cuts that the solution violates, and return how many."""
        # One converter can at most remove all of a cut's constant.
        rows = np.column_stack([np.minimum(slopes, constants[:, None]), constants])
        rows *= (LARGEST_CUT / np.maximum(constants, LARGEST_CUT))[:, None]
        violation = rows[:, -1].copy()
        if against is not None:
            violation -= (rows[:, :-1] * against.x).sum(axis=1) + against.estimates
        groups = np.flatnonzero(violation > LEAST_VIOLATION)
        if not len(groups):
            return 0
        rows = rows[groups]
        matrix = np.column_stack([rows[:, :-1], np.eye(self._groups)[groups]])
        row, column = np.nonzero(matrix > LEAST_COEFFICIENT)
        self._highs.addRows(
            len(rows),
            rows[:, -1].copy(),
            np.full(len(rows), np.inf),
            len(row),
            np.searchsorted(row, np.arange(len(rows))).astype(np.int32),
            column.astype(np.int32),
            matrix[row, column],
        )
        self._rows = np.vstack([self._rows, rows])
        self._group = np.append(self._group, groups)
        self._idle = np.append(self._idle, np.zeros_like(groups))
        return len(rows)

    def solve(self, decisions: Decisions, seconds: float) -> Solution:
        """Solve for decisions that leave a real choice among the free sites."""
        highs = self._highs
        low, high = (decisions == IN).astype(float), (decisions != OUT).astype(float)
        highs.changeColsBounds(self._sites, self._columns, low, high)
        highs.setOptionValue("time_limit", highs.getRunTime() + max(seconds, 0))
        highs.setOptionValue("simplex_iteration_limit", 10 * (self._sites + len(self._rows)) + 100)
        highs.run()
        if highs.getModelStatus() != highspy.HighsModelStatus.kOptimal:
            highs.clearSolver()
            highs.run()
        solution = highs.getSolution()
        values = _finite(solution.col_value, self._sites + self._groups)
        weights = np.maximum(_finite(solution.row_dual, len(self._rows) + 1)[1:], 0)
        self._idle = np.where(weights > 0, 0, self._idle + 1)
        x = np.clip(values[: self._sites], low, high)
        return Solution(x, values[self._sites :], *self._bound(weights, decisions))

    def drop_idle_cuts(self) -> None:
        keep = self._idle < IDLE_SOLVES
        if np.count_nonzero(~keep) > len(keep) / 5:
            idle = np.flatnonzero(~keep).astype(np.int32)
            self._highs.deleteRows(len(idle), idle + 1)
            self._rows, self._group, self._idle = (
                self._rows[keep],
                self._group[keep],
                self._idle[keep],
            )

    def _bound(
        self, weights: Floats, decisions: Decisions
    ) -> tuple[float, Floats, NDArray[np.bool_]]:
        """Average each group's cuts, and find the best whole placement under their sum."""
        weights /= np.maximum(np.bincount(self._group, weights, self._groups), 1)[self._group]
        used = np.flatnonzero(weights)
        combined = (weights[used, None] * self._rows[used]).sum(axis=0)
        prices, constant = combined[:-1], combined[-1]
        chosen = decisions == IN
        free = np.flatnonzero(decisions == FREE)
        ranked = free[np.argsort(-prices[free], kind="stable")]
        wanted = self._k - np.count_nonzero(chosen)
        chosen[ranked[:wanted]] = True
        last_in, first_out = prices[ranked[wanted - 1 : wanted + 1]]
        penalties = np.where(chosen, prices - first_out, last_in - prices)
        saved = prices[chosen].sum()
        return float(constant - saved - 1e-12 * (constant + saved)), penalties, chosen


def _finite(values: list[float], size: int) -> Floats:
    """Return a solver's answer, or zeros if it has none."""
    array = np.array(values)
    return array if len(array) == size and np.isfinite(array).all() else np.zeros(size)
