"""Branch and bound. docs/proof.md explains why its bounds hold."""

from __future__ import annotations

import heapq
import itertools
import math
from abc import ABC, abstractmethod

import numpy as np
from numpy.typing import NDArray

from waveplace import _core
from waveplace._search.proof.decisions import (
    FREE,
    IN,
    OUT,
    Floats,
    Mask,
    Proof,
    Solution,
    solution_of,
)
from waveplace._search.proof.nodes import Node, PseudoCosts, Region
from waveplace._search.state import PROOF, SMALLEST_BLOCKING

QUICK_ENUMERATION = 0.02  # seconds, by the core's estimate: about what a few nodes' bounds cost
# What may still be gained when the search ends, as a fraction of what converters can remove.
PRUNING_TOLERANCE = 3e-7
# The relaxation's own rounding error is far below this fraction of Γ.
ROUNDING_MARGIN = 1e-10
# A tree starts again, with bounds built afresh, once the best placement's excess has fallen to
# this fraction of a unit, where the solver's tolerances would begin to show,
LEAST_EXCESS = 0.1
# or once its root leaves only this fraction of the candidates free. Up to FEW, that saves nothing.
SHRUNK, FEW = 0.7, 30
NEARLY_WHOLE = 0.85  # a solution seldom rounds well if its largest shares hold less of it
# The program for rings gives up after this many steps of arithmetic, about a minute of one core.
MOST_RING_WORK = 5e10


class Tree(ABC):
    """The search among the candidates that a proof leaves free. It may decide more of them.

    Bounds are counted from the floor, which is Γ when every free candidate converts. Their unit is
    the best placement's excess over the floor, so they are near 1 however small Γ is.
    """

    def __init__(self, proof: Proof) -> None:
        search, decisions = proof.search, proof.decisions
        self._proof, self._search, self._candidates = proof, search, search.candidates
        self._free = np.flatnonzero(decisions == FREE)
        self._fixed: list[int] = np.flatnonzero(decisions == IN).tolist()
        self._k = search.k - len(self._fixed)
        self._floor = self._candidates.blocking(self._fixed + self._free.tolist())
        self._unit = search.blocking - self._floor
        self._costs = PseudoCosts(len(self._free))
        best = np.isin(self._free, search.placement or []).astype(float)
        centre = best if proof.centre is None else proof.centre[self._free]
        self._root = Node(0, 0, decisions[self._free], None, centre)

    def has_work(self) -> bool:
        """Return whether a choice is left, and time for it. With no choice, end the proof."""
        if self._search.blocking < SMALLEST_BLOCKING or self._search.out_of_time():
            return False
        if self._floor >= self._goal or self._is_leaf(self._root):
            self._raise_bound(self._goal)
            return False
        return True

    def explore(self) -> Tree | None:
        """Search until the proof or the time limit, or return a better tree to carry on with."""
        if not self.has_work() or not self._prepare():
            return None
        return self._branch()

    def _branch(self) -> Tree | None:
        search, root = self._search, self._root
        open_nodes, ages = [root], itertools.count(-1, -1)
        for visit in itertools.count(1):
            if not open_nodes or open_nodes[0].bound >= self._cutoff:
                self._raise_bound(self._goal)
                break
            self._publish(open_nodes[0].bound)
            if search.out_of_time():
                break
            successor = self._gives_way(visit)
            if successor:
                return successor
            node = heapq.heappop(open_nodes)
            inherited = node.bound
            solution = self._tighten(node)
            if node.branch:
                self._costs.learn(*node.branch, min(node.bound, self._cutoff) - inherited)
            if solution is None:
                continue
            if node is root:
                self._keep_root(solution)
            self._round(solution, polish=visit.bit_count() == 1)  # at visits 1, 2, 4, 8, ...
            if self._is_stale():
                return self._afresh()
            if node.bound >= self._cutoff or self._is_leaf(node) or self._enumerate(node):
                continue
            if node is root and self._solve_ring():
                continue
            region = self._branch_on(node, solution.x)
            for side in (OUT, IN):
                heapq.heappush(open_nodes, node.child(next(ages), region, side, solution.x))
        return None

    @property
    def _goal(self) -> float:
        """The bound on Γ that ends the search."""
        best = self._search.blocking
        return best - PRUNING_TOLERANCE * max(0, best - self._floor) - ROUNDING_MARGIN * best

    @property
    def _cutoff(self) -> float:
        return (self._goal - self._floor) / self._unit

    def _publish(self, bound: float) -> None:
        self._raise_bound(min(self._goal, self._floor + self._unit * bound))
        self._search.report(PROOF, None)

    def _raise_bound(self, blocking: float) -> None:
        self._search.raise_bound(blocking * (1 - ROUNDING_MARGIN))

    def _afresh(self) -> Tree:
        """Return a new tree for the candidates that are still free."""
        return type(self)(self._proof)

    def _gives_way(self, visit: int) -> Tree | None:
        """Return a tree of another kind, if it would do better from this visit on."""
        return None

    def _branch_on(self, node: Node, x: Floats) -> Region:
        """Return free candidates, which one child leaves out and of which the other needs one."""
        return [self._costs.choose(x, node.decisions)]

    @abstractmethod
    def _prepare(self) -> bool:
        """Build what the bounds need. Return False if time ran out."""

    @abstractmethod
    def _optimise(self, low: Floats, high: Floats) -> tuple[Floats, float, Floats]:
        """Return the best x in these bounds, and c and p such that blocking(z) ≥ c − p · z."""

    def _tighten(self, node: Node) -> Solution | None:
        """Raise the node's bound, and decide each candidate whose other choice cannot win.

        Return the program's solution, or None if the node is closed.
        """
        if self._is_leaf(node):
            return None
        low, high = (node.decisions == IN).astype(float), (node.decisions != OUT).astype(float)
        solution = solution_of(*self._optimise(low, high), node.decisions, self._k)
        node.bound = max(node.bound, solution.bound)
        if node.bound >= self._cutoff:
            return None
        self._decide(node, solution)
        return None if self._is_leaf(node) else solution

    def _decide(self, node: Node, solution: Solution) -> None:
        decided = (node.decisions == FREE) & (solution.bound + solution.penalties >= self._cutoff)
        node.decisions[decided] = solution.chosen[decided]

    def _keep_root(self, solution: Solution) -> None:
        self._root_solution = solution
        self._proof.worth = solution.worth * self._unit
        self._proof.centre = np.zeros(self._candidates.size)
        self._proof.centre[self._free] = self._root.centre

    def _is_stale(self) -> bool:
        """Decide what the root can, given the best placement. Return whether a new tree pays."""
        self._decide(self._root, self._root_solution)
        self._proof.decisions[self._free] = self._root.decisions
        outgrew_unit = self._search.blocking - self._floor < LEAST_EXCESS * self._unit
        return outgrew_unit or self._has_shrunk()

    def _has_shrunk(self) -> bool:
        size = len(self._free)
        return size > FEW and bool(np.sum(self._root.decisions == FREE) < SHRUNK * size)

    def _is_leaf(self, node: Node) -> bool:
        """Return whether at most one placement is left, and offer that one."""
        if not node.allows(self._k):
            node.bound = math.inf
            return True
        for chosen in (node.decisions == IN, node.decisions != OUT):
            if np.count_nonzero(chosen) == self._k:
                self._offer(chosen)
                node.bound = math.inf
                return True
        return False

    def _offer(self, chosen: Mask | NDArray[np.intp]) -> list[int]:
        placement: list[int] = self._fixed + self._free[chosen].tolist()
        if frozenset(placement) not in self._proof.offered:
            self._proof.offered.add(frozenset(placement))
            self._search.offer(placement)
        return placement

    def _round(self, solution: Solution, polish: bool) -> None:
        before, chosen = self._search.blocking, np.argsort(-solution.x, kind="stable")[: self._k]
        if not polish and solution.x[chosen].sum() < NEARLY_WHOLE * solution.x.sum():
            return
        placement = self._offer(chosen)
        is_promising = polish or self._search.blocking < before
        if is_promising and not self._is_stale():  # a new tree will soon have a better solution
            with self._search.stage(PROOF) as control:
                self._search.take(_core.descend(self._candidates.objective, placement, control))

    def _solve_ring(self) -> bool:
        """Settle a ring or a chain by a dynamic program, and return whether that succeeded."""
        search = self._search
        free, fixed = (np.flatnonzero(self._proof.decisions == side) for side in (FREE, IN))
        with search.stage(PROOF) as control:
            ring = self._proof.subproblem()
            better = ring.solve_ring(search.k - len(fixed), self._goal, MOST_RING_WORK, control)
            if better:
                search.offer([*fixed.tolist(), *free[better].tolist()])
        return better is not None

    def _enumerate(self, node: Node) -> bool:
        """Try all of a node's placements if that is quick."""
        free = self._free[node.decisions == FREE].tolist()
        fixed = self._fixed + self._free[node.decisions == IN].tolist()
        k = self._search.k - len(fixed)
        count = math.comb(len(free), k)
        # Spare building the objective where even 10 ns a placement would be too slow.
        if count + 10 * sum(self._proof.routes_by_stops) > QUICK_ENUMERATION * 1e8:
            return False
        objective = self._candidates.narrowed(free, fixed)
        if _core.enumeration_seconds(objective, k) > QUICK_ENUMERATION:
            return False
        with self._search.stage(PROOF) as control:
            found = _core.enumerate(objective, k, control)
            self._search.offer(fixed + [free[index] for index in found.placement], found)
        return found.evaluations == count
