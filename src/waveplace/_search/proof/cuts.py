"""The bound from the relaxation's cuts. It suits routes of any length."""

from typing import NamedTuple

import numpy as np

from waveplace import _core
from waveplace._base.lazy import lazy
from waveplace._base.limits import free_memory
from waveplace._search.proof.master import FREE, IN, Floats, Master, Solution
from waveplace._search.proof.tables import TableTree
from waveplace._search.proof.tree import Node, Tree, subproblem
from waveplace._search.state import PROOF

LARGEST_CUT = 1e4  # larger ones are scaled down, to stay within the solver's tolerances
LEAST_COEFFICIENT = 1e-9  # HiGHS ignores smaller ones
LEAST_VIOLATION = 1e-9  # the solver takes less for satisfied
IDLE_SOLVES = 4  # a cut that is slack for this long is dropped, to keep the program small
MOST_BYTES = 2.5e9  # for a relaxation, so that a whole search stays within about 4 GB
MOST_GROUPS = 48  # each round adds one cut a group: more mean fewer rounds, but larger programs
PATIENCE = 24  # cuts prove most problems within this many nodes


class Rounds(NamedTuple):
    """How a node adds cuts. The values below were the quickest over meshes and long routes."""

    most: int
    step: float  # solutions jump about, so cut only this far from the centre towards each
    worthwhile: float  # stop when cuts can close less than this share of the node's gap


AT_ROOT = Rounds(60, 0.5, 0.05)  # its bound decides candidates for the whole tree
BELOW_ROOT = Rounds(30, 0.25, 0.5)  # branching soon gains more than further cuts would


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
            self._rows = self._rows[keep]
            self._group = self._group[keep]
            self._idle = self._idle[keep]

    def _underestimate(self, duals: Floats) -> tuple[float, Floats]:
        """Average each group's cuts, and add up the groups."""
        weights = np.maximum(duals, 0)
        self._idle = np.where(weights > 0, 0, self._idle + 1)
        weights /= np.maximum(np.bincount(self._group, weights, self._groups), 1)[self._group]
        used = np.flatnonzero(weights)
        combined = (weights[used, None] * self._rows[used]).sum(axis=0)
        return float(combined[-1]), combined[:-1]


class CutTree(Tree):
    """Each cut orders every route's runs afresh, which makes it exact at any whole placement."""

    _master: CutMaster

    @property
    def _groups(self) -> int:
        return max(1, min(MOST_GROUPS, len(self._free) // 2))

    def fits(self) -> bool:
        """Return False only if the relaxation is known to be too large for the memory."""
        return not self.has_work() or self._relaxation is not None or self._search.cut_short

    @lazy
    def _relaxation(self) -> _core.Relaxation | None:
        """None if it does not fit in memory, or if time ran out."""
        with self._search.stage(PROOF) as control:
            return self._relax(max(1, min(MOST_BYTES, free_memory() / 2)), control)

    def _relax(self, most_bytes: float, control: _core.Control) -> _core.Relaxation | None:
        return subproblem(self._search, self._decisions).relax_by_route(
            self._unit, self._groups, most_bytes, control
        )

    def _prepare(self) -> bool:
        self._master = CutMaster(len(self._free), self._k, self._groups)
        return self._relaxation is not None

    def _gives_way(self, visit: int) -> Tree | None:
        if visit != PATIENCE:
            return None
        successor = TableTree(self._search, self._decisions)
        return successor if successor.is_small() else None

    def _tighten(self, node: Node) -> Solution | None:
        """Add cuts while they pay."""
        is_root = node is self._root
        rounds = AT_ROOT if is_root else BELOW_ROOT
        self._recentre(node)
        ceiling, _ = self._cut(node.centre, None)  # no cuts can lift the bound above this
        for _ in range(rounds.most):
            solution = super()._tighten(node)
            if solution is None:
                break
            if is_root:
                self._publish(node.bound)
            # Once most of many candidates are decided, a new tree costs less than more rounds.
            if self._search.out_of_time() or (is_root and self._has_shrunk(node, 0.4, 100)):
                break
            self._master.drop_idle_cuts()
            for point in ((1 - rounds.step) * node.centre + rounds.step * solution.x, solution.x):
                value, added = self._cut(point, solution)
                if value < ceiling:
                    ceiling, node.centre = value, point
                if added:
                    break
            if not added or ceiling - node.bound < rounds.worthwhile * (self._cutoff - node.bound):
                break
        return solution

    def _recentre(self, node: Node) -> None:
        """Fit the centre to the node's decisions, with at most k converters in all."""
        free, fixed = node.decisions == FREE, node.decisions == IN
        scale = (self._k - fixed.sum()) / max(node.centre[free].sum(), 1e-9)
        node.centre = np.where(free, np.minimum(scale * node.centre, 1), fixed)

    def _cut(self, point: Floats, against: Solution | None) -> tuple[float, int]:
        """Return the relaxation's value at a point, and how many of its cuts there were new."""
        assert self._relaxation is not None
        with self._search.stage(PROOF) as control:
            cuts = self._relaxation.cut(point, control)
        value = cuts.constants.sum() - (cuts.slopes * point).sum()
        return float(value), self._master.add(cuts.constants, cuts.slopes, against)
