"""Which site to branch on."""

import numpy as np

from waveplace._search.proof.master import FREE, Decisions, Floats


class PseudoCosts:
    """Learns how far the bound rises, per unit of x moved, when a site is put out or in."""

    def __init__(self, sites: int) -> None:
        self._rises = np.zeros((2, sites))
        self._counts = np.zeros((2, sites))

    def learn(self, site: int, side: int, moved: float, rise: float) -> None:
        self._rises[side, site] += rise / max(moved, 1e-3)
        self._counts[side, site] += 1

    def choose(self, x: Floats, decisions: Decisions) -> int:
        """Return the free site that promises the most on both sides."""
        seen = np.maximum(self._counts.sum(axis=1, keepdims=True), 1)
        usual = self._rises.sum(axis=1, keepdims=True) / seen + 1e-9
        if_out, if_in = (self._rises + usual) / (self._counts + 1)
        promise = if_out * x * if_in * (1 - x)
        free = np.flatnonzero(decisions == FREE)
        # Where x is whole, the bound fell short by rounding alone: settle the chosen sites first.
        return int(free[np.argmax(promise[free] if promise[free].any() else x[free])])
