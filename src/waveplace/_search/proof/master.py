"""What the linear programs behind the bounds have in common."""

from abc import ABC, abstractmethod
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from waveplace._search.highs import Solver

Floats = NDArray[np.float64]
Mask = NDArray[np.bool_]

FREE, OUT, IN = -1, 0, 1
Decisions = NDArray[np.int8]  # by candidate: FREE, OUT or IN


@dataclass(frozen=True)
class Solution:
    x: Floats  # each candidate's share of a converter
    rest: Floats  # the program's other variables
    bound: float
    penalties: Floats  # by free candidate: the bound's rise if it is decided against `chosen`
    chosen: Mask


class Master(ABC):
    """A program that starts with the candidates' shares x, and the row sum(x) = k.

    The solver only proposes multipliers. The bound is then computed from them directly, so it
    holds whatever the solver's tolerances did.
    """

    def __init__(self, size: int, k: int) -> None:
        self._size, self._k = size, k
        self._columns = np.arange(size, dtype=np.int32)
        self.solver = Solver(
            presolve="off",
            primal_feasibility_tolerance=1e-9,
            dual_feasibility_tolerance=1e-9,
            # The rows come scaled. HiGHS would fit its own scaling to the first few, and stall.
            simplex_scale_strategy=0,
        )
        self._highs = highs = self.solver.highs
        highs.addVars(size, np.zeros(size), np.ones(size))
        highs.addRow(k, k, size, self._columns, np.ones(size))

    def solve(self, decisions: Decisions, seconds: float) -> Solution:
        """Solve for decisions that leave a real choice among the free candidates."""
        highs = self._highs
        low, high = (decisions == IN).astype(float), (decisions != OUT).astype(float)
        highs.changeColsBounds(self._size, self._columns, low, high)
        # A warm start that takes this many pivots is cycling, and a cold one gets out of it.
        highs.setOptionValue("simplex_iteration_limit", 10 * (self._size + highs.getNumRow()))
        deadline = highs.getRunTime() + seconds
        if not self.solver.run(seconds):
            highs.clearSolver()
            self.solver.run(deadline - highs.getRunTime())
        solution = highs.getSolution()
        values = _finite(solution.col_value, highs.getNumCol())
        constant, prices = self._underestimate(_finite(solution.row_dual, highs.getNumRow())[1:])

        chosen = decisions == IN
        free = np.flatnonzero(decisions == FREE)
        ranked = free[np.argsort(-prices[free], kind="stable")]
        wanted = self._k - np.count_nonzero(chosen)
        chosen[ranked[:wanted]] = True
        last_in, first_out = prices[ranked[wanted - 1 : wanted + 1]]
        # Thousands of terms, each good to 1e-16, stay within this.
        rounding = 1e-12 * (abs(constant) + np.abs(prices).sum())
        return Solution(
            x=np.clip(values[: self._size], low, high),
            rest=values[self._size :],
            bound=float(constant - prices[chosen].sum() - rounding),
            penalties=np.where(chosen, prices - first_out, last_in - prices),
            chosen=chosen,
        )

    @abstractmethod
    def _underestimate(self, duals: Floats) -> tuple[float, Floats]:
        """From any duals: a constant and prices with blocking(z) ≥ constant − prices · z."""

    def _add_variables(self, costs: Floats) -> None:
        first, count = self._highs.getNumCol(), len(costs)
        self._highs.addVars(count, np.zeros(count), np.full(count, np.inf))
        self._highs.changeColsCost(count, first + np.arange(count, dtype=np.int32), costs)

    def _add_rows(
        self,
        low: Floats,
        high: Floats,
        row: NDArray[np.intp],
        column: NDArray[np.intp],
        value: Floats,
    ) -> None:
        """Add rows from their entries, which are listed by ascending row."""
        starts = np.searchsorted(row, np.arange(len(low))).astype(np.int32)
        self._highs.addRows(len(low), low, high, len(row), starts, column.astype(np.int32), value)


def _finite(values: list[float], size: int) -> Floats:
    """Return a solver's answer, or zeros if it has none."""
    array = np.array(values)
    return array if len(array) == size and np.isfinite(array).all() else np.zeros(size)
