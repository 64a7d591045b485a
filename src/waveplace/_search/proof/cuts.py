"""The bound from the relaxation's cuts. It suits routes of any length."""

import math

import numpy as np

from waveplace import _core
from waveplace._base.errors import log
from waveplace._base.limits import free_memory
from waveplace._search.heuristics import perturb
from waveplace._search.proof.master import Floats, Master, Solution
from waveplace._search.proof.tables import TableTree
from waveplace._search.proof.tree import Node, Tree
from waveplace._search.state import PROOF

LARGEST_CUT = 1e4  # larger ones are scaled down, to stay within the solver's tolerances
LEAST_COEFFICIENT = 1e-9  # HiGHS ignores smaller ones
LEAST_VIOLATION = 1e-9  # the solver takes less for satisfied
IDLE_SOLVES = 10  # a cut that is slack for this long is dropped
MOST_BYTES = 3e9
MOST_GROUPS = 48  # each round adds one cut a group: more mean fewer rounds, but larger programs
PATIENCE = 24  # cuts prove most problems within this many nodes


class CutMaster(Master):
    """Minimise the sum of each group's estimate e, subject to e[g] ≥ constant − slope · x."""

    def __init__(self, size: int, k: int, groups: int) -> None:
        super().__init__(size, k)
        self._groups = groups
        self._rows = np.empty((0, size + 1))  # slope, then constant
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
        if np.count_nonzero(~keep) > len(keep) / 5:  # in bulk, since the solver then refactorises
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


class CutTree(Tree):
    _master: CutMaster

    def _prepare(self) -> bool:
        groups = max(1, min(MOST_GROUPS, len(self._free) // 2))
        with self._search.stage(PROOF) as control:
            relaxation = _core.relax(
                self._candidates.problem._model,
                [self._candidates.nodes[candidate] for candidate in self._free],
                self._candidates.converters(self._fixed),
                self._unit,
                groups,
                min(MOST_BYTES, free_memory() / 2),
                control,
            )
        if relaxation is None:
            if not self._search.cut_short:
                log.warning(
                    "The routes are too many and too long for a proof to fit in memory. For a "
                    "proof, name fewer candidates (--candidates)."
                )
                perturb(self._search)
            return False
        self._relaxation = relaxation
        self._master = CutMaster(len(self._free), self._k, groups)
        return True

    def _gives_way(self, visit: int) -> Tree | None:
        if visit != PATIENCE:
            return None
        successor = TableTree(self._search, self._decisions)
        return successor if successor.is_small() else None

    def _tighten(self, node: Node) -> Solution | None:
        """Add cuts while they pay."""
        is_root = node.branch is None
        # Early solutions jump about, so the root cuts halfway between them and a good point.
        if is_root:
            centre = np.isin(self._free, self._search.placement or []).astype(float)
            self._cut(centre, None)
        ceiling = math.inf  # no number of cuts can lift the bound above this
        for _ in range(200 if is_root else 30):
            if (solution := self._solve(node, self._master)) is None:
                break
            if is_root:
                self._publish(node.bound)
            if self._search.out_of_time() or (is_root and self._has_shrunk(node, 0.4, 100)):
                break
            self._master.drop_idle_cuts()
            for point in ((solution.x + centre) / 2, solution.x) if is_root else (solution.x,):
                value, added = self._cut(point, solution)
                if value < ceiling:
                    ceiling, centre = value, point
                if added:
                    break
            worthwhile = (0.05 if is_root else 0.5) * (self._cutoff - node.bound)
            if not added or ceiling - node.bound < worthwhile:
                break
        return solution

    def _cut(self, point: Floats, against: Solution | None) -> tuple[float, int]:
        """Return the relaxation's value at a point, and how many of its cuts there were new."""
        with self._search.stage(PROOF) as control:
            constants, slopes = self._relaxation.cut(point, control)
        value = constants.sum() - (slopes * point).sum()
        return float(value), self._master.add(constants, slopes, against)
