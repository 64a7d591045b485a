"""The bound from a relaxation's cuts. It suits routes of any length."""

import math
from abc import abstractmethod
from typing import NamedTuple

import numpy as np

from waveplace import _core
from waveplace._base.lazy import lazy
from waveplace._base.limits import free_memory
from waveplace._search.proof.decisions import FREE, Floats, Mask, Solution
from waveplace._search.proof.nodes import Node
from waveplace._search.proof.tree import FEW, SHRUNK, Tree
from waveplace._search.state import PROOF

MOST_BYTES = 2.5e9  # for a relaxation, so that a whole search stays within about 4 GB
# A new relaxation reads every route. This many cost what one pair of candidates does in all cuts.
ROUTES_A_PAIR = 100
MOST_GROUPS = 32  # each round adds one cut a group: more mean fewer rounds, but larger programs


class Rounds(NamedTuple):
    """How a node adds cuts. The values below were the quickest over meshes and long routes."""

    most: int
    step: float  # solutions jump about, so cut only this far from the centre towards each
    worthwhile: float  # stop when cuts can close less than this share of the node's gap


AT_ROOT = Rounds(60, 0.5, 0.05)  # its bound decides candidates for the whole tree
BELOW_ROOT = Rounds(30, 0.4, 1)  # branching soon gains more than further cuts would


class CutTree(Tree):
    """Bounds each node by a linear program, to which it adds the cuts of a relaxation."""

    @lazy
    def is_major(self) -> Mask:
        """By free candidate: whether the relaxation holds it."""
        return np.ones(len(self._free), bool)

    def _credits(self) -> tuple[float, Floats]:
        """Return how far leaving out the others raises the floor, and the most each can gain."""
        return 0, np.zeros(len(self._free))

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
        self._offset, credits = self._credits()
        major = np.flatnonzero(self.is_major).tolist()
        self._program = _core.CutProgram(self._k, self._groups, major, credits.tolist())
        return True

    def _optimise(self, low: Floats, high: Floats) -> tuple[Floats, float, Floats]:
        with self._search.stage(PROOF) as control:
            priced = self._program.solve(low, high, self._cutoff - self._offset, control)
        return priced.x, self._offset + priced.constant, priced.prices

    def _has_shrunk(self) -> bool:
        least = max(FEW, math.sqrt(sum(self._proof.routes_by_stops) / ROUTES_A_PAIR))
        is_free = self._root.decisions[self.is_major] == FREE
        return len(is_free) > least and bool(is_free.mean() < SHRUNK)

    def _tighten(self, node: Node) -> Solution | None:
        """Add cuts while they pay."""
        is_root = node is self._root
        rounds = AT_ROOT if is_root else BELOW_ROOT
        if self._is_leaf(node):
            return None
        self._program.require_one_in_each(node.regions)
        node.recentre(self._k)
        ceiling, _ = self._cut(node.centre)  # no cuts can lift the bound above this
        for _ in range(rounds.most):
            solution = super()._tighten(node)
            if solution is None:
                break
            if is_root:
                self._publish(node.bound)
            if self._search.out_of_time():
                break
            for point in ((1 - rounds.step) * node.centre + rounds.step * solution.x, solution.x):
                value, added = self._cut(point)
                if value < ceiling:
                    ceiling, node.centre = value, point
                if added:
                    break
            if not added or ceiling - node.bound < rounds.worthwhile * (self._cutoff - node.bound):
                break
        return solution

    def _cut(self, point: Floats) -> tuple[float, int]:
        """Return the relaxation's value at a point, and how many of its cuts there were new."""
        assert self._relaxation is not None
        with self._search.stage(PROOF) as control:
            cuts = self._relaxation.cut(point[self.is_major], control)
        return self._offset + self._program.value(cuts, point), self._program.add(cuts)
