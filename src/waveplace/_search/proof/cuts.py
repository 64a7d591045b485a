"""The bound from the relaxation's cuts. It suits routes of any length."""

from abc import abstractmethod
from typing import NamedTuple

import numpy as np

from waveplace import _core
from waveplace._base.lazy import lazy
from waveplace._base.limits import free_memory
from waveplace._search.proof.master import FREE, IN, Decisions, Floats, Mask, Master, Solution
from waveplace._search.proof.tree import Node, Tree
from waveplace._search.state import PROOF, Search

LARGEST_CUT = 1e4  # larger ones are scaled down, to stay within the solver's tolerances
LEAST_COEFFICIENT = 1e-9  # HiGHS ignores smaller ones
LEAST_VIOLATION = 1e-9  # the solver takes less for satisfied
IDLE_SOLVES = 4  # a cut that is slack for this long is dropped, to keep the program small
MOST_BYTES = 2.5e9  # for a relaxation, so that a whole search stays within about 4 GB
MOST_GROUPS = 48  # each round adds one cut a group: more mean fewer rounds, but larger programs


class Rounds(NamedTuple):
    """How a node adds cuts. The values below were the quickest over meshes and long routes."""

    most: int
    step: float  # solutions jump about, so cut only this far from the centre towards each
    worthwhile: float  # stop when cuts can close less than this share of the node's gap


AT_ROOT = Rounds(60, 0.5, 0.05)  # its bound decides candidates for the whole tree
BELOW_ROOT = Rounds(30, 0.25, 0.5)  # branching soon gains more than further cuts would


class CutMaster(Master):
    """Minimise offset − credits · x + each group's estimate e, with e[g] ≥ constant − slope · x.

    Only the major candidates have slopes.
    """

    def __init__(self, k: int, groups: int, is_major: Mask, offset: float, credits: Floats) -> None:
        super().__init__(len(is_major), k)
        self._groups, self._major = groups, np.flatnonzero(is_major)
        self._offset, self._credits = offset, credits
        self._rows = np.empty((0, len(self._major) + 1))  # slope, then constant
        self._group = np.empty(0, np.intp)
        self._idle = np.empty(0, np.intp)
        self._highs.changeColsCost(self._size, self._columns, -credits)
        self._add_variables(np.ones(groups))

    def value(self, cuts: _core.Cuts, x: Floats) -> float:
        """Return the bound that these cuts give at x."""
        estimates = cuts.constants.sum() - (cuts.slopes * x[self._major]).sum()
        return float(self._offset - (self._credits * x).sum() + estimates)

    def add(self, cuts: _core.Cuts, against: Solution | None) -> int:
        """Add the cuts that the solution violates, and return how many."""
        constants = cuts.constants
        # One converter can at most remove all of a cut's constant.
        rows = np.column_stack([np.minimum(cuts.slopes, constants[:, None]), constants])
        rows *= (LARGEST_CUT / np.maximum(constants, LARGEST_CUT))[:, None]
        violation = rows[:, -1].copy()
        if against is not None:
            violation -= (rows[:, :-1] * against.x[self._major]).sum(axis=1) + against.rest
        groups = np.flatnonzero(violation > LEAST_VIOLATION)
        if not len(groups):
            return 0
        rows = rows[groups]
        matrix = np.column_stack([rows[:, :-1], np.eye(self._groups)[groups]])
        row, place = np.nonzero(matrix > LEAST_COEFFICIENT)
        column = np.append(self._major, self._size + np.arange(self._groups))[place]
        self._add_rows(
            rows[:, -1].copy(), np.full(len(rows), np.inf), row, column, matrix[row, place]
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
        prices = self._credits.copy()
        prices[self._major] += combined[:-1]
        return self._offset + float(combined[-1]), prices


class CutTree(Tree):
    """Bounds its nodes by a relaxation's cuts. `near` is a good fractional placement, if known."""

    _master: CutMaster

    def __init__(self, search: Search, decisions: Decisions, near: Floats | None) -> None:
        super().__init__(search, decisions)
        if near is not None:
            self._root.centre = near[self._free]

    def _centre(self) -> Floats:
        """Return the root's best fractional placement, by candidate, for the next tree."""
        near = np.zeros(len(self._decisions))
        near[self._free] = self._root.centre
        return near

    @lazy
    def is_major(self) -> Mask:
        """By free candidate: whether the relaxation holds it."""
        return np.ones(len(self._free), bool)

    def _credits(self) -> Floats:
        """Return the most that each of the other candidates can gain, in units."""
        return np.zeros(len(self._free))

    @property
    def _groups(self) -> int:
        return max(1, min(MOST_GROUPS, int(self.is_major.sum()) // 2))

    def fits(self) -> bool:
        """Return False only if the relaxation is known to be too large for the memory."""
        return not self.has_work() or self._relaxation is not None or self._search.cut_short

    @lazy
    def _relaxation(self) -> _core.Relaxation | None:
        """None if it does not fit in memory, or if time ran out."""
        return self._relax(max(1, min(MOST_BYTES, free_memory() / 2)))

    @abstractmethod
    def _relax(self, most_bytes: float) -> _core.Relaxation | None: ...

    def _prepare(self) -> bool:
        if self._relaxation is None:
            return False
        offset = 0.0
        if not self.is_major.all():
            floor = self._candidates.blocking(self._fixed + self._free[self.is_major].tolist())
            offset = (floor - self._floor) / self._unit
        self._master = CutMaster(self._k, self._groups, self.is_major, offset, self._credits())
        return True

    def _has_shrunk(self, root: Node, fraction: float, least_size: int) -> bool:
        is_free = root.decisions[self.is_major] == FREE
        return len(is_free) > least_size and bool(is_free.mean() < fraction)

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
            cuts = self._relaxation.cut(point[self.is_major], control)
        return self._master.value(cuts, point), self._master.add(cuts, against)
