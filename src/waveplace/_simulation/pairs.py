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
        low, high = replications.limits(self.calls, self.blocked, self.scatter, self.share)
        return self._matrix(low), self._matrix(high)

    def _matrix(self, values: Floats) -> Floats:
        require_memory(8 * self.nodes**2, "A table of all pairs", "Study one region at a time.")
        matrix = np.full((self.nodes, self.nodes), np.nan)
        matrix.put(self.cells, values)
        return matrix
