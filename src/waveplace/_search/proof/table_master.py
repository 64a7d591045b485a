"""The bound from the tables of short routes. It is tighter than the cuts, and doubles each hop."""

import numpy as np

from waveplace._search.proof.master import Floats, Master

LARGEST_COST = 100  # capping keeps the bound valid, and the numbers within the solver's reach


class TableMaster(Master):
    """Each table mixes its patterns so that each member converts as often as its share of x."""

    def __init__(
        self, sites: int, k: int, members: list[list[int]], entries: Floats, unit: float
    ) -> None:
        super().__init__(sites, k)
        sizes = np.array([2 ** len(table) for table in members])
        self._starts = np.cumsum(sizes) - sizes
        table_of = np.repeat(np.arange(len(members)), sizes)
        all_convert = entries[self._starts + sizes - 1][table_of]
        self._costs = np.clip((entries - all_convert) / unit, 0, LARGEST_COST)
        self._add_variables(self._costs)

        # A seat is one member of one table. Its row ties the entries where it converts to x.
        self._site_of_seat = np.array([site for table in members for site in table], np.intp)
        converting = [
            start + np.flatnonzero(np.arange(size) >> bit & 1)
            for table, start, size in zip(members, self._starts, sizes, strict=True)
            for bit in range(len(table))
        ]
        seats = np.arange(len(converting))
        self._entry = np.concatenate([seats[:0], *converting])
        self._seat = np.repeat(seats, [len(each) for each in converting])
        row = np.append(self._seat, seats)
        order = np.argsort(row, kind="stable")
        column = np.append(sites + self._entry, self._site_of_seat)[order]
        value = np.append(np.ones(len(self._seat)), -np.ones(len(seats)))[order]
        self._add_rows(np.zeros(len(seats)), np.zeros(len(seats)), row[order], column, value)
        ones = np.ones(len(members))
        self._add_rows(ones, ones, table_of, sites + np.arange(len(entries)), np.ones(len(entries)))

    def _underestimate(self, duals: Floats) -> tuple[float, Floats]:
        """Charge each table for its converters, and let it take its cheapest pattern."""
        charges = -duals[: len(self._site_of_seat)]
        charged = self._costs + np.bincount(self._entry, charges[self._seat], len(self._costs))
        cheapest = np.minimum.reduceat(charged, self._starts).sum()
        prices = np.bincount(self._site_of_seat, charges, self._sites).astype(float)
        return float(cheapest - 1e-12 * np.abs(charges).sum()), prices
