"""The smallest pools with which given sites still meet the target."""

from collections.abc import Iterator

import numpy as np

from waveplace._planning.judge import Judge
from waveplace._simulation.equipment import Equipment


class PoolSizes:
    """Pools of every total size, from one unit a site to the most that calls ever used.

    With N units wanted at a site, a pool of u turns away about E[max(N − u, 0)] calls, so one more
    unit saves P(N > u). Units are therefore handed out in the order of that chance.
    """

    def __init__(self, judge: Judge, ample: Equipment, calls: float) -> None:
        self._judge, self._sites = judge, ample.sites
        levels = judge.trials.account(ample, calls).levels
        owners, chances = [], []
        for index, site in enumerate(ample.sites):
            at_least = np.cumsum(levels[site][::-1])[::-1]
            chances += at_least[2:].tolist()
            owners += [index] * len(at_least[2:])
        self._owners = np.array(owners, dtype=int)[np.argsort(-np.array(chances), kind="stable")]
        self.largest = self._with(len(owners))

    def ever_smaller(self) -> Iterator[Equipment]:
        """Yield pools that pass, by bisection on their total, to within one unit or 3%."""
        too_few, enough = -1, len(self._owners)
        while enough - too_few > max(1, 0.03 * enough):
            middle = (too_few + enough) // 2
            if self._judge.passes(case := self._with(middle)):
                enough = middle
                yield case
            else:
                too_few = middle

    def _with(self, further: int) -> Equipment:
        units = 1 + np.bincount(self._owners[:further], minlength=len(self._sites))
        return Equipment(self._sites, tuple(units.tolist()))
