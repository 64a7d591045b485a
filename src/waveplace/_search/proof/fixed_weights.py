"""The bound for large networks, from cuts whose run weights are fixed once for a whole tree."""

import numpy as np

from waveplace import _core
from waveplace._base.errors import log
from waveplace._search.proof.by_route import RouteTree
from waveplace._search.proof.cuts import CutTree
from waveplace._search.proof.decisions import Proof
from waveplace._search.proof.tree import Tree
from waveplace._search.state import PROOF

# It pays to decide candidates by fixed weights first if the other cuts would read more paths than
# this many, and than this share of the routes.
QUICK_PATHS, QUICK_SHARE = 1.5e4, 0.01
# New weights are worth their cost while the last ones raised the bound by this share of the gap
# that is left, and the centre has since moved by half a converter.
WORTHWHILE_GAIN = 0.2


class FixedWeightTree(CutTree):
    """Its cuts are cheap and nearly exact around one point, and weaker away from it.

    Its root finds good placements and decides most candidates. It branches only if the cuts that
    are exact everywhere do not fit in memory even then.
    """

    def __init__(self, proof: Proof) -> None:
        super().__init__(proof)
        self._near = self._root.centre
        self._bound_before = proof.search.lower_bound

    def _relax(self, most_bytes: float) -> _core.Relaxation | None:
        choice, near = self._proof.subproblem(), self._near.tolist()
        with self._search.stage(PROOF) as control:
            return choice.relax_by_run(self._unit, self._groups, most_bytes, near, control)

    def _afresh(self) -> Tree:
        return first_tree(self._proof)

    def _gives_way(self, visit: int) -> Tree | None:
        if visit != 2:
            return None
        search = self._search
        gain, gap = search.lower_bound - self._bound_before, search.blocking - search.lower_bound
        if gain > WORTHWHILE_GAIN * gap and np.abs(self._root.centre - self._near).sum() > 1:
            return self._afresh()
        successor = RouteTree(self._proof)
        if successor.fits():
            return successor
        log.warning(
            "The routes are too many and too long for the tightest bound to fit in memory, so the "
            "search goes on with a weaker one and may not finish its proof. Give a time_limit "
            "(--time-limit), or name fewer candidates (--candidates)."
        )
        return None


def first_tree(proof: Proof) -> Tree:
    """Return the tree to start with."""
    tree = RouteTree(proof)
    if not tree.has_work():
        return tree
    routes = sum(proof.routes_by_stops)
    paths = min(routes, tree.is_major.sum() ** 2)
    if paths <= max(QUICK_PATHS, QUICK_SHARE * routes) and tree.fits():
        return tree
    return FixedWeightTree(proof)
