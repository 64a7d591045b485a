"""The bound from the relaxation's cuts. It suits routes of any length."""

import numpy as np

from waveplace._search.proof.master import Floats, Master, Solution

LARGEST_CUT = 1e4  # larger ones are scaled down, to stay within the solver's tolerances
LEAST_COEFFICIENT = 1e-9  # HiGHS ignores smaller ones
LEAST_VIOLATION = 1e-9
IDLE_SOLVES = 10  # a cut that is slack for this long is dropped


class CutMaster(Master):
    """Minimise the sum of each group's estimate e, subject to e[g] ≥ constant − slope · x."""

    def __init__(self, sites: int, k: int, groups: int) -> None:
        super().__init__(sites, k)
        self._groups = groups
        self._rows = np.empty((0, sites + 1))  # slope, then constant
        self._group = np.empty(0, np.intp)
        self._idle = np.empty(0, np.intp)
        self._add_variables(np.ones(groups))

    def add(self, constants: Floats, slopes: Floats, against: Solution | None) -> int:
        """Add the cuts that the solution violates, and return how many."""
        # One converter can at most remove all of a cut's constant.
        rows = np.column_stack([np.minimum(slopes, constants[:, None]), constants])
        rows *= (LARGEST_CUT / np.maximum(constants, LARGEST_CUT))[:, None]
        violation = rows[:, -1].copy()
        if against is not None:
            violation -= (rows[:, :-1] * against.x).sum(axis=1) + against.rest
        groups = np.flatnonzero(violation > LEAST_VIOLATION)
        if not len(groups):
            return 0
        rows = rows[groups]
        matrix = np.column_stack([rows[:, :-1], np.eye(self._groups)[groups]])
        row, column = np.nonzero(matrix > LEAST_COEFFICIENT)
        self._add_rows(
            rows[:, -1].copy(), np.full(len(rows), np.inf), row, column, matrix[row, column]
        )
        self._rows = np.vstack([self._rows, rows])
        self._group = np.append(self._group, groups)
        self._idle = np.append(self._idle, np.zeros_like(groups))
        return len(rows)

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

    def _underestimate(self, duals: Floats) -> tuple[float, Floats]:
        """Average each group's cuts, and add up the groups."""
        weights = np.maximum(duals, 0)
        self._idle = np.where(weights > 0, 0, self._idle + 1)
        weights /= np.maximum(np.bincount(self._group, weights, self._groups), 1)[self._group]
        used = np.flatnonzero(weights)
        combined = (weights[used, None] * self._rows[used]).sum(axis=0)
        return float(combined[-1]), combined[:-1]
