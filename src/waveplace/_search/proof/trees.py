"""The two kinds of tree, by where their bounds come from."""

import math

import numpy as np

from waveplace import _core
from waveplace._base.limits import free_memory
from waveplace._search.proof.cut_master import CutMaster
from waveplace._search.proof.master import FREE, IN, Floats, Solution
from waveplace._search.proof.table_master import TableMaster
from waveplace._search.proof.tree import Node, Tree
from waveplace._search.state import PROOF

MOST_BYTES = 3e9
MOST_GROUPS = 48  # each round adds one cut a group: more mean fewer rounds, but larger programs
PATIENCE = 24  # cuts prove most problems within this many nodes
MOST_ENTRIES = 10_000  # past this, each program takes too long to repay its tighter bound


class CutTree(Tree):
    _master: CutMaster

    def _prepare(self) -> bool:
        groups = max(1, min(MOST_GROUPS, len(self._free) // 2))
        with self._search.stage(PROOF) as control:
            relaxation = _core.relax(
                self._candidates.problem._model,
                [self._candidates.nodes[site] for site in self._free],
                self._candidates.converters(self._fixed),
                self._unit,
                groups,
                min(MOST_BYTES, free_memory() / 2),
                control,
            )
        if relaxation is None:
            return False
        self._relaxation = relaxation
        self._master = CutMaster(len(self._free), self._k, groups)
        return True

    def _gives_way(self, visit: int) -> bool:
        if visit != PATIENCE:
            return False
        free, fixed = (np.flatnonzero(self._decisions == side).tolist() for side in (FREE, IN))
        tables = self._candidates.narrowed(free, fixed).tables()
        return tables is not None and len(tables[1]) <= MOST_ENTRIES

    def _tighten(self, node: Node) -> Solution | None:
        """Add cuts while they pay."""
        is_root = node.branch is None
        # Early solutions jump about, so the root cuts halfway between them and a good point.
        centre = np.isin(self._free, self._search.placement or []).astype(float)
        if is_root:
            self._cut(centre, None)
        ceiling = math.inf  # no number of cuts can lift the bound above this
        for _ in range(200 if is_root else 30):
            if (solution := self._solve(node, self._master)) is None:
                break
            if is_root:
                self._publish(node.bound)
            if self._search.out_of_time() or (is_root and self._has_shrunk(node, 0.4, 100)):
                break
            self._master.drop_idle_cuts()
            for point in ((solution.x + centre) / 2, solution.x) if is_root else (solution.x,):
                value, added = self._cut(point, solution)
                if value < ceiling:
                    ceiling, centre = value, point
                if added:
                    break
            worthwhile = (0.05 if is_root else 0.5) * (self._cutoff - node.bound)
            if not added or ceiling - node.bound < worthwhile:
                break
        return solution

    def _cut(self, point: Floats, against: Solution | None) -> tuple[float, int]:
        """Return the relaxation's value at a point, and how many of its cuts there were new."""
        with self._search.stage(PROOF) as control:
            constants, slopes = self._relaxation.cut(point, control)
        value = constants.sum() - (slopes * point).sum()
        return float(value), self._master.add(constants, slopes, against)


class TableTree(Tree):
    def _prepare(self) -> bool:
        tables = self._candidates.narrowed(self._free.tolist(), self._fixed).tables()
        if tables is None:
            return False
        self._master = TableMaster(len(self._free), self._k, *tables, self._unit)
        return True

    def _tighten(self, node: Node) -> Solution | None:
        return self._solve(node, self._master)
