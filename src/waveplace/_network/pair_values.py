"""A mapping from pairs of nodes to numbers, which is held in arrays."""

from collections.abc import Hashable, ItemsView, Iterable, Iterator, Mapping, MutableMapping
from itertools import chain
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from waveplace._base.lazy import lazy
from waveplace._base.plain import restored_array, restored_label
from waveplace._records.forms import by_pair, pair_rows

Pair = tuple[Hashable, Hashable]

MOST_SPELT = 10_000  # a file packs more loads than this, since text would be slow


class PairArrays(NamedTuple):
    """A row for each pair. Its ends are indices into `nodes`. No one changes the arrays."""

    nodes: tuple[Hashable, ...]
    sources: NDArray[np.intp]
    targets: NDArray[np.intp]
    amounts: NDArray[np.float64]

    @property
    def cells(self) -> NDArray[np.intp]:
        """Each row's place in a flattened matrix."""
        return self.sources * len(self.nodes) + self.targets

    @property
    def named(self) -> list[Hashable]:
        """The nodes that some row names."""
        uses = np.bincount(np.concatenate([self.sources, self.targets]))
        return [self.nodes[at] for at in np.flatnonzero(uses)]

    def pairs(self) -> Iterator[Pair]:
        labels = np.fromiter(self.nodes, object, len(self.nodes))
        return zip(labels[self.sources].tolist(), labels[self.targets].tolist(), strict=True)

    def where(self, rows: NDArray[np.bool_]) -> "PairArrays":
        return PairArrays(self.nodes, self.sources[rows], self.targets[rows], self.amounts[rows])

    def opposite(self) -> "PairArrays":
        return self._replace(sources=self.targets, targets=self.sources)

    def on(self, nodes: tuple[Hashable, ...]) -> "PairArrays":
        """Return the rows whose ends are both among these nodes, indexed by them."""
        position_of = {node: position for position, node in enumerate(nodes)}
        positions = np.array([position_of.get(node, -1) for node in self.nodes], np.intp)
        rows = PairArrays(nodes, positions[self.sources], positions[self.targets], self.amounts)
        return rows.where((rows.sources >= 0) & (rows.targets >= 0))

    def followed_by(self, other: "PairArrays") -> "PairArrays":
        """Append the rows of a table that has the same nodes."""
        return self._replace(
            sources=np.append(self.sources, other.sources),
            targets=np.append(self.targets, other.targets),
            amounts=np.append(self.amounts, other.amounts),
        )

    def summed(self) -> "PairArrays":
        """Add up the rows of each pair, in the place of its first."""
        _, firsts, groups = np.unique(self.cells, return_index=True, return_inverse=True)
        sums = np.bincount(firsts[groups], self.amounts).astype(np.float64)
        firsts.sort()
        return PairArrays(self.nodes, self.sources[firsts], self.targets[firsts], sums[firsts])

    def amounts_of(self, other: "PairArrays") -> NDArray[np.float64]:
        """Return the amount here of each of the other table's pairs, or 0."""
        rows = self.on(other.nodes)
        _, here, there = np.intersect1d(rows.cells, other.cells, True, return_indices=True)
        amounts = np.zeros(len(other.amounts))
        amounts[there] = rows.amounts[here]
        return amounts


class PairValues(MutableMapping[Pair, float]):
    """It makes a dict only when a caller asks for single pairs, and arrays again after a change."""

    _arrays: PairArrays | None = None

    def __init__(
        self, values: PairArrays | Mapping[Pair, float] | Iterable[tuple[Pair, float]] = ()
    ) -> None:
        if isinstance(values, PairArrays):
            self._arrays = values
        elif isinstance(values, PairValues) and values._arrays:
            self._arrays = values._arrays
        else:
            self._by_pair.update(values.items() if isinstance(values, Mapping) else values)

    @property
    def arrays(self) -> PairArrays:
        if self._arrays is None:
            labels = list(chain.from_iterable(self._by_pair))
            index_of = {node: index for index, node in enumerate(dict.fromkeys(labels))}
            ends = np.fromiter(map(index_of.get, labels), np.intp)
            amounts = np.fromiter(self._by_pair.values(), np.float64)
            self._arrays = PairArrays(tuple(index_of), ends[::2], ends[1::2], amounts)
        return self._arrays

    @lazy
    def _by_pair(self) -> dict[Pair, float]:
        if self._arrays is None:
            return {}
        return dict(zip(self._arrays.pairs(), self._arrays.amounts.tolist(), strict=True))

    def __getitem__(self, pair: Pair) -> float:
        return self._by_pair[pair]

    def __setitem__(self, pair: Pair, value: float) -> None:
        self._by_pair[pair] = value
        self._arrays = None

    def __delitem__(self, pair: Pair) -> None:
        del self._by_pair[pair]
        self._arrays = None

    def __iter__(self) -> Iterator[Pair]:
        return iter(self._by_pair)

    def __len__(self) -> int:
        return len(self._arrays.amounts if self._arrays else self._by_pair)

    def items(self) -> ItemsView[Pair, float]:
        return self._by_pair.items()

    def __or__(self, other: Mapping[Pair, float]) -> dict[Pair, float]:
        return {**self, **other}

    def __ror__(self, other: Mapping[Pair, float]) -> dict[Pair, float]:
        return {**other, **self}

    def __repr__(self) -> str:
        return repr(self._by_pair)


def written_pairs(values: PairValues) -> object:
    if len(values) <= MOST_SPELT:
        return pair_rows(values)
    nodes, sources, targets, amounts = values.arrays
    ends = {"sources": sources.astype(np.int32), "targets": targets.astype(np.int32)}
    return {"nodes": list(nodes), **ends, "amounts": amounts}


def read_pairs(stored: Any) -> Mapping[Pair, Any]:
    """Return what `written_pairs` wrote. The caller checks the values."""
    if not isinstance(stored, dict):
        return by_pair(stored)
    nodes, amounts = restored_label(stored["nodes"]), restored_array(stored["amounts"])
    ends = restored_array(stored["sources"]), restored_array(stored["targets"])
    cells = np.sort(np.ravel_multi_index(ends, (len(nodes), len(nodes))))  # it checks the ends
    if len(set(nodes)) < len(nodes) or len(cells) != len(amounts) or not np.diff(cells).all():
        raise ValueError("A row is repeated or incomplete.")
    sources, targets = np.array(ends, np.intp)
    return PairValues(PairArrays(nodes, sources, targets, amounts.astype(np.float64)))
