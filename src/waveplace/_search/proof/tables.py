"""The bound from the tables of short routes: tighter than the cuts, but twice the size each hop."""

import numpy as np
from numpy.typing import NDArray

from waveplace import _core
from waveplace._base.lazy import lazy
from waveplace._base.run import current
from waveplace._search.proof.decisions import Floats
from waveplace._search.proof.tree import Tree

LARGEST_COST = 100  # capping keeps the bound valid, and the numbers within the solver's reach
MOST_ENTRIES = 10_000  # past this, each program takes too long to repay its tighter bound


class TableProgram:
    """A table lists the blocking of some routes for each subset of the candidates on them.

    Each table takes the cheapest weighted mean of its entries in which every one of those
    candidates, its members, converts for the share x of the weight.
    """

    def __init__(self, size: int, k: int, tables: _core.Tables, unit: float) -> None:
        from waveplace._search.highs import Solver  # here, as few proofs need HiGHS

        self._size = size
        self.solver = Solver(
            presolve="off",
            primal_feasibility_tolerance=1e-9,
            dual_feasibility_tolerance=1e-9,
            simplex_scale_strategy=0,  # the rows come scaled
        )
        highs = self.solver.highs
        members, entries = tables.members, tables.entries
        sizes = np.array([2 ** len(table) for table in members])
        self._starts = np.cumsum(sizes) - sizes
        table_of = np.repeat(np.arange(len(members)), sizes)
        all_convert = entries[self._starts + sizes - 1][table_of]
        self._costs = np.clip((entries - all_convert) / unit, 0, LARGEST_COST)
        count = size + len(entries)
        columns = np.arange(count, dtype=np.int32)
        highs.addVars(count, np.zeros(count), np.full(count, np.inf))
        highs.changeColsCost(len(entries), columns[size:], self._costs)
        highs.addRow(k, k, size, columns[:size], np.ones(size))

        # Each member of each table has a row: the weight of the entries where it converts is x.
        self._candidate_of_row = np.array([each for table in members for each in table], np.intp)
        converting = [
            start + np.flatnonzero(np.arange(count) >> bit & 1)
            for table, start, count in zip(members, self._starts, sizes, strict=True)
            for bit in range(len(table))
        ]
        rows = np.arange(len(converting))
        self._entry = np.concatenate([rows[:0], *converting])
        self._row = np.repeat(rows, [len(each) for each in converting])
        row = np.append(self._row, rows)
        order = np.argsort(row, kind="stable")
        column = np.append(size + self._entry, self._candidate_of_row)[order]
        value = np.append(np.ones(len(self._row)), -np.ones(len(rows)))[order]
        self._add_rows(np.zeros(len(rows)), row[order], column, value)
        self._add_rows(np.ones(len(members)), table_of, columns[size:], np.ones(len(entries)))

    def _add_rows(
        self, sums: Floats, row: NDArray[np.intp], column: NDArray[np.integer], value: Floats
    ) -> None:
        """Add equations from their entries, which are listed by ascending row."""
        starts = np.searchsorted(row, np.arange(len(sums))).astype(np.int32)
        columns = column.astype(np.int32)
        self.solver.highs.addRows(len(sums), sums, sums, len(row), starts, columns, value)

    def solve(self, low: Floats, high: Floats) -> tuple[Floats, float, Floats]:
        highs, context = self.solver.highs, current()
        highs.changeColsBounds(self._size, np.arange(self._size, dtype=np.int32), low, high)
        # A warm start that takes this many pivots is cycling, and a cold one gets out of it.
        highs.setOptionValue("simplex_iteration_limit", 10 * (self._size + highs.getNumRow()))
        if not self.solver.run(context.seconds_left):
            highs.clearSolver()
            self.solver.run(context.seconds_left)
        solution = highs.getSolution()
        x = np.clip(_finite(solution.col_value, highs.getNumCol())[: self._size], low, high)
        return x, *self._underestimate(_finite(solution.row_dual, highs.getNumRow())[1:])

    def _underestimate(self, duals: Floats) -> tuple[float, Floats]:
        """Charge each table for its converters, and let it take its cheapest pattern."""
        charges = -duals[: len(self._candidate_of_row)]
        charged = self._costs + np.bincount(self._entry, charges[self._row], len(self._costs))
        cheapest = np.minimum.reduceat(charged, self._starts).sum()
        prices = np.bincount(self._candidate_of_row, charges, self._size).astype(float)
        return float(cheapest - 1e-12 * np.abs(charges).sum()), prices


def _finite(values: list[float], size: int) -> Floats:
    """Return a solver's answer, or zeros if it has none."""
    array = np.array(values)
    return array if len(array) == size and np.isfinite(array).all() else np.zeros(size)


class TableTree(Tree):
    @lazy
    def _tables(self) -> _core.Tables | None:
        return self._candidates.narrowed(self._free.tolist(), self._fixed).tables()

    def is_small(self) -> bool:
        return self._tables is not None and len(self._tables.entries) <= MOST_ENTRIES

    def _prepare(self) -> bool:
        assert self._tables is not None  # they only shrink as candidates are decided
        self._program = TableProgram(len(self._free), self._k, self._tables, self._unit)
        return True

    def _branch(self) -> Tree | None:
        with self._program.solver:
            return super()._branch()

    def _optimise(self, low: Floats, high: Floats) -> tuple[Floats, float, Floats]:
        return self._program.solve(low, high)
