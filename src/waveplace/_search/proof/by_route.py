"""The bound from cuts that order every route's runs afresh, which makes them tight anywhere."""

import numpy as np

from waveplace import _core
from waveplace._base.lazy import lazy
from waveplace._search.proof.cuts import CutTree
from waveplace._search.proof.decisions import FREE, Floats, Mask, Proof
from waveplace._search.proof.nodes import Node, Region
from waveplace._search.proof.tables import TableTree
from waveplace._search.proof.tree import Tree
from waveplace._search.state import PROOF

PATIENCE = 24  # cuts prove most problems within this many nodes
# A candidate is minor if it can gain no more than this share of what a converter seems worth.
MINOR_SHARE = 0.8
MOST_MISLED = 8  # that share falls each time it misleads, and after so many times it is 0
REGION_SHARE = 0.7  # a region to branch on holds at most this share of a converter
FEW_TO_SORT = 40  # among so few candidates, it saves nothing to find the minor ones


class RouteTree(CutTree):
    """Its cuts take time for each pair of candidates, so they leave the minor ones out.

    The bound credits each of those with the most that it could gain in any placement. If that
    misleads the search, it starts again with fewer of them.
    """

    def __init__(self, proof: Proof) -> None:
        super().__init__(proof)
        self._choice = proof.subproblem()
        self._minor_branches = 0

    @lazy
    def is_major(self) -> Mask:
        if len(self._free) <= FEW_TO_SORT:
            return np.ones(len(self._free), bool)
        # Where converters need each other, the last of them gains more than their mean.
        mean_gain = (self._candidates.blocking(self._fixed) - self._search.blocking) / self._k
        worth = min(self._proof.worth or self._least_loss(), mean_gain, self._unit)
        share = MINOR_SHARE * (1 - self._proof.times_misled / MOST_MISLED) ** 2
        return self._proof.most_gains[self._free] >= share * worth

    def _least_loss(self) -> float:
        """Return the least rise in Γ if the best placement lost a converter."""
        search, best = self._search, self._search.placement or []
        fewer = [best[:slot] + best[slot + 1 :] for slot in range(search.k)]
        with search.stage(PROOF) as control:
            scores = self._candidates.objective.score(np.array(fewer, np.int64), control)
        return float(scores.min() - search.blocking)

    def _credits(self) -> tuple[float, Floats]:
        if self.is_major.all():
            return super()._credits()
        floor = self._candidates.blocking(self._fixed + self._free[self.is_major].tolist())
        gains = np.where(self.is_major, 0, self._proof.most_gains[self._free])
        return (floor - self._floor) / self._unit, gains / self._unit

    def _relax(self, most_bytes: float) -> _core.Relaxation | None:
        is_allowed = np.zeros(self._candidates.size, bool)
        is_allowed[self._free] = self.is_major
        choice = self._proof.subproblem(is_allowed)
        with self._search.stage(PROOF) as control:
            return choice.relax_by_route(self._unit, self._groups, most_bytes, control)

    def _branch_on(self, node: Node, x: Floats) -> Region:
        """Return a candidate with its neighbours, which would else take over its share."""
        is_open = self.is_major & (node.decisions == FREE)
        major_x = np.where(is_open, x, 0)
        (first,) = super()._branch_on(node, major_x if major_x.any() else x)
        if not self.is_major[first]:
            self._minor_branches += 1
            return [first]
        region_of = np.full(len(x), -1)
        for number, region in enumerate(node.regions):
            region_of[region] = number
        nearest = np.array(self._choice.nearest(first))
        nearest = nearest[is_open[nearest] & (region_of[nearest] == region_of[first])]
        count = min(np.count_nonzero(x[nearest].cumsum() <= REGION_SHARE), (len(nearest) + 1) // 2)
        return [first, *nearest[1:count].tolist()]

    def _gives_way(self, visit: int) -> Tree | None:
        is_misled = visit == 2 and self._root_solution.x[~self.is_major].sum() > 0.1
        if is_misled or self._minor_branches > PATIENCE + visit / 10:
            self._proof.times_misled += 1
            return self._afresh()
        if visit != PATIENCE:
            return None
        successor = TableTree(self._proof)
        return successor if successor.is_small() else None
