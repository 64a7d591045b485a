"""A run's counts by pair. They are kept only for the pairs that were offered a call."""

from typing import Annotated

import numpy as np

from waveplace import _core
from waveplace._base.errors import public
from waveplace._base.limits import require_memory
from waveplace._problem import Problem, compiled
from waveplace._records.declared import Declared
from waveplace._records.forms import VECTOR
from waveplace._simulation.intervals import Counts, Floats, Replications


@public
class Pairs(Declared, kw_only=False):
    nodes: int
    cells: Annotated[Counts, VECTOR]  # places in a flattened N×N array
    calls: Annotated[Counts, VECTOR]
    blocked: Annotated[Counts, VECTOR]
    scatter: Annotated[Floats, VECTOR]
    share: Annotated[Floats, VECTOR]  # each pair's traffic over the busiest link's

    @staticmethod
    def counted(problem: Problem, table: _core.PairTable) -> "Pairs":
        parts = compiled(problem)
        share = parts.shares.ravel()[table.cells] / parts.routes.link_traffic().max()
        return Pairs(
            len(parts.shares), table.cells, table.calls, table.blocked, table.scatter, share
        )

    def blocking(self) -> Floats:
        return self._matrix(self.blocked / self.calls)

    def intervals(self, replications: Replications) -> tuple[Floats, Floats]:
        require_memory(80 * len(self.cells), "Finding each pair's interval", "Use fewer calls.")
        low, high = self._limits(replications, slice(None))
        return self._matrix(low), self._matrix(high)

    def worst(
        self, replications: Replications, count: int
    ) -> list[tuple[int, float, float, float]]:
        """Return the cell, blocking, low and high of so many pairs with the highest low ends.

        Intervals are slow to find, so it leaves out the pairs whose blocking is below low ends
        that the pairs with the most losses have.
        """
        blocking, rivals = self.blocked / self.calls, np.flatnonzero(self.blocked)
        if len(rivals) > count:
            most_lost = rivals[np.argpartition(-self.blocked[rivals], count)[:count]]
            least = self._limits(replications, most_lost)[0].min(initial=1)
            rivals = rivals[blocking[rivals] >= least]
        low, high = self._limits(replications, rivals)
        order = np.lexsort((self.cells[rivals], -low))[: min(count, np.count_nonzero(low))]
        columns = self.cells[rivals], blocking[rivals], low, high
        return list(zip(*(column[order].tolist() for column in columns), strict=True))

    def _limits(self, replications: Replications, at: slice | Counts) -> tuple[Floats, Floats]:
        counts = self.calls[at], self.blocked[at], self.scatter[at], self.share[at]
        return replications.limits(*counts)

    def _matrix(self, values: Floats) -> Floats:
        require_memory(8 * self.nodes**2, "A table of all pairs", "Study one region at a time.")
        matrix = np.full((self.nodes, self.nodes), np.nan)
        matrix.put(self.cells, values)
        return matrix
