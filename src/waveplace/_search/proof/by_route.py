"""The bound from cuts that order every route's runs afresh, which makes them tight anywhere."""

import numpy as np

from waveplace import _core
from waveplace._base.lazy import lazy
from waveplace._search.proof.cuts import CutTree
from waveplace._search.proof.master import FREE, OUT, Decisions, Floats, Mask
from waveplace._search.proof.tables import TableTree
from waveplace._search.proof.tree import Node, Tree, subproblem
from waveplace._search.state import PROOF, Search

PATIENCE = 24  # cuts prove most problems within this many nodes
# A candidate is minor if it can gain no more than this share of what a converter seems worth.
MINOR_SHARE = 0.7


class RouteTree(CutTree):
    """Its cuts take time for each pair of candidates, so they leave the minor ones out.

    The bound credits each of those with the most that it could gain in any placement. `caution`
    lowers the gain up to which a candidate is minor, by that factor.
    """

    def __init__(
        self, search: Search, decisions: Decisions, near: Floats | None, caution: float = 1
    ) -> None:
        super().__init__(search, decisions, near)
        self._caution = caution
        self._minor_branches = 0

    @lazy
    def _most_gains(self) -> Floats:
        with self._search.stage(PROOF) as control:
            return np.array(subproblem(self._search, self._decisions).most_gains(control))

    @lazy
    def is_major(self) -> Mask:
        """By free candidate. A converter seems worth the least loss of one, or the mean if less."""
        search, best = self._search, self._search.placement or []
        fewer = [best[:slot] + best[slot + 1 :] for slot in range(search.k)]
        with search.stage(PROOF) as control:
            scores = self._candidates.objective.score(np.array(fewer, np.int64), control)
        least_loss = scores.min() - search.blocking
        mean_gain = (self._candidates.blocking(self._fixed) - search.blocking) / self._k
        worth: float = min(least_loss, mean_gain, self._unit)
        return self._most_gains >= MINOR_SHARE * worth / self._caution

    def _credits(self) -> Floats:
        return np.where(self.is_major, 0, self._most_gains) / self._unit

    def _relax(self, most_bytes: float) -> _core.Relaxation | None:
        decisions = self._decisions.copy()
        decisions[self._free[~self.is_major]] = OUT
        choice = subproblem(self._search, decisions)
        with self._search.stage(PROOF) as control:
            return choice.relax_by_route(self._unit, self._groups, most_bytes, control)

    def _afresh(self) -> Tree:
        return RouteTree(self._search, self._decisions, self._centre(), self._caution)

    def _branch_on(self, node: Node, x: Floats) -> int:
        major_x = np.where(self.is_major & (node.decisions == FREE), x, 0)
        if major_x.any():
            return super()._branch_on(node, major_x)
        self._minor_branches += 1
        return super()._branch_on(node, x)

    def _gives_way(self, visit: int) -> Tree | None:
        is_misled = visit == 2 and self._root.centre[~self.is_major].sum() > 0.1
        if is_misled or self._minor_branches > PATIENCE + visit / 10:  # their credit is too high
            return RouteTree(self._search, self._decisions, self._centre(), 1.5 * self._caution)
        if visit != PATIENCE:
            return None
        successor = TableTree(self._search, self._decisions)
        return successor if successor.is_small() else None
