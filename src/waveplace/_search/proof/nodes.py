"""The parts into which the search splits the placements, and where it splits them."""

from __future__ import annotations

from dataclasses import dataclass, field

import numpy as np

from waveplace._search.proof.decisions import FREE, IN, OUT, Decisions, Floats

Region = list[int]  # some free candidates


@dataclass(order=True)
class Node:
    bound: float
    age: int
    decisions: Decisions = field(compare=False)
    branch: tuple[int, int, float] | None = field(compare=False)  # candidate, side, x moved
    centre: Floats = field(compare=False)  # the best fractional placement known here or above
    # Each must hold a converter. No two overlap.
    regions: list[Region] = field(compare=False, default_factory=list)

    def child(self, age: int, region: Region, side: int, x: Floats) -> Node:
        """Return the placements with no converter in a region (OUT), or with at least one (IN).

        The region must lie within one of this node's, or apart from them all.
        """
        branch = (region[0], side, abs(side - x[region].sum()))
        child = Node(self.bound, age, self.decisions.copy(), branch, self.centre, self.regions)
        if side == OUT or len(region) == 1:
            child.decisions[region] = side
        else:
            child.regions = [*(each for each in self.regions if region[0] not in each), region]
        return child

    def allows(self, k: int) -> bool:
        """Fit the regions to the decisions, and return whether any placement of k is left."""
        unmet = (region for region in self.regions if IN not in self.decisions[region])
        self.regions = [[one for one in region if self.decisions[one] == FREE] for region in unmet]
        fewest = np.count_nonzero(self.decisions == IN) + len(self.regions)
        return all(self.regions) and bool(fewest <= k <= np.count_nonzero(self.decisions != OUT))

    def recentre(self, k: int) -> None:
        """Fit the centre to the decisions and regions, with at most k converters in all."""
        least = (self.decisions == IN).astype(float)
        for region in self.regions:
            shares = self.centre[region] + 1e-9
            least[region] = shares / shares.sum()
        rest = np.where(self.decisions == FREE, np.maximum(self.centre - least, 0), 0)
        scale = max(0, k - least.sum()) / max(rest.sum(), 1e-9)
        self.centre = np.minimum(least + scale * rest, 1)


class PseudoCosts:
    """Learns how far the bound rises, per unit of x moved, when a candidate is put out or in."""

    def __init__(self, size: int) -> None:
        self._rises, self._counts = np.zeros((2, 2, size))

    def learn(self, candidate: int, side: int, moved: float, rise: float) -> None:
        self._rises[side, candidate] += rise / max(moved, 1e-3)  # a tiny move says little
        self._counts[side, candidate] += 1

    def choose(self, x: Floats, decisions: Decisions) -> int:
        """Return the free candidate that promises the most on both sides."""
        seen = np.maximum(self._counts.sum(axis=1, keepdims=True), 1)
        usual = self._rises.sum(axis=1, keepdims=True) / seen + 1e-9  # never 0, so that x counts
        if_out, if_in = (self._rises + usual) / (self._counts + 1)
        promise = if_out * x * if_in * (1 - x)
        free = np.flatnonzero(decisions == FREE)
        # Where x is whole, the bound fell short by rounding alone: settle the chosen ones first.
        return int(free[np.argmax(promise[free] if promise[free].any() else x[free])])
