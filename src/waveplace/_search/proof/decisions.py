"""What a proof has decided, and what a linear program's answer says of the rest."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from waveplace import _core
from waveplace._base.lazy import lazy
from waveplace._problem import compiled
from waveplace._search.state import PROOF, Search

Floats = NDArray[np.float64]
Mask = NDArray[np.bool_]

FREE, OUT, IN = -1, 0, 1
Decisions = NDArray[np.int8]  # by candidate: FREE, OUT or IN


class Proof:
    """What one tree of a proof leaves to the next.

    Attributes:
        decisions: Every placement that beats the best so far keeps to them.
        centre: By candidate, a good fractional placement, once there is one.
        worth: By how much a converter lowered Γ at the margin, in the last root's solution.
        times_misled: How often the search has started again because too many candidates were minor.
        routes_by_stops: How many routes pass each number of candidates.
        offered: The placements that have been scored.
    """

    def __init__(self, search: Search) -> None:
        self.search = search
        self.decisions: Decisions = np.full(search.candidates.size, FREE, np.int8)
        self.centre: Floats | None = None
        self.worth: float | None = None
        self.times_misled = 0
        self._whole = self.subproblem()
        self.routes_by_stops = self._whole.routes_by_stops()
        self.offered: set[frozenset[int]] = set()

    def subproblem(self, allowed: Mask | bool = True) -> _core.Subproblem:
        """Return the choice among the allowed candidates that is left, for the core."""
        candidates = self.search.candidates
        free = np.flatnonzero((self.decisions == FREE) & allowed)
        fixed = candidates.converters(np.flatnonzero(self.decisions == IN).tolist())
        nodes = [candidates.nodes[candidate] for candidate in free]
        return _core.Subproblem(compiled(candidates.problem).model, nodes, fixed)

    @lazy
    def most_gains(self) -> Floats:
        """By candidate: the most that it can lower Γ, wherever the other converters are."""
        with self.search.stage(PROOF) as control:
            return np.array(self._whole.most_gains(control))


@dataclass(frozen=True)
class Solution:
    x: Floats  # each candidate's share of a converter
    bound: float
    penalties: Floats  # by free candidate: the bound's rise if it is decided against `chosen`
    chosen: Mask
    worth: float  # what one more converter would gain


def solution_of(
    x: Floats, constant: float, prices: Floats, decisions: Decisions, k: int
) -> Solution:
    """Bound the placements z of k that are left, given that blocking(z) ≥ constant − prices · z.

    A solver only proposes the multipliers behind these, so the bound holds whatever its tolerances
    did. The decisions must leave a real choice among the free candidates.
    """
    chosen = decisions == IN
    free = np.flatnonzero(decisions == FREE)
    ranked = free[np.argsort(-prices[free], kind="stable")]
    wanted = k - np.count_nonzero(chosen)
    chosen[ranked[:wanted]] = True
    last_in, first_out = prices[ranked[wanted - 1 : wanted + 1]]
    # Thousands of terms, each good to 1e-16, stay within this.
    rounding = 1e-12 * (abs(constant) + np.abs(prices).sum())
    return Solution(
        x=x,
        bound=float(constant - prices[chosen].sum() - rounding),
        penalties=np.where(chosen, prices - first_out, last_in - prices),
        chosen=chosen,
        worth=float(first_out),
    )
