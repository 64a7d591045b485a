"""Which sites put every two nodes of a network within reach, whatever its traffic."""

from typing import NamedTuple

import numpy as np

from waveplace import _core
from waveplace._base.errors import WaveplaceError
from waveplace._base.limits import require_memory
from waveplace._base.run import current
from waveplace._network import Network
from waveplace._planning.set_cover import SetCover
from waveplace._problem.optics import Lengths, link_lengths, refuse_faults, whole_reach

_BYTES_A_PAIR = 50
_CLOSED = 2**47 - 1  # the greatest length that the core takes


def km_of(network: Network) -> Lengths:
    refuse_faults(network, "A reach", "unit")
    return link_lengths(network, "A reach", "use a file that has them")


class Margin(NamedTuple):
    """Each segment must leave the mode of this name so many dB."""

    mode: str
    signal: _core.Signal
    db: float


class AllPairs:
    """Refuses a network in which no choice of sites serves every pair.

    Attributes:
        coverage: Of all loop-free routes.
    """

    def __init__(
        self, network: Network, reach: float | None, margin: Margin | None, choice: SetCover
    ) -> None:
        size, count = len(network.nodes), len(network.links)
        require_memory(
            _BYTES_A_PAIR * size**2, f"Covering {size:,} nodes", "Study one region at a time."
        )
        self._km, self._margin = km_of(network), margin
        self._network, self._reach, self._choice = network, reach, choice
        self._lengths, self._limit = whole_reach(self._km, reach)
        self._traffic = network._link_ends, 1 - np.eye(size)
        optics = _core.Optics(1, range(count), self._lengths, self._limit, [1] * count, [1] * count)
        self._transport = _core.Transport(*self._traffic, optics, [])
        self.coverage = self._coverage(choice.installed, choice.candidates)
        if self.coverage.unservable_pair:
            raise self._unservable()

    def quick_cover(self) -> list[int]:
        """Return the first sites found, or else all candidates. This heeds no deadline."""
        choice, control = self._choice, current().without_deadline().control()
        coverage = self.coverage if self._margin else self._of_shortest_routes(control)
        if coverage.unservable_pair:
            return sorted(choice.installed + choice.candidates)
        search = _core.CoverSearch(coverage, choice.costs, choice.most, 0)
        search.offer([], control)
        return search.best or []

    def _of_shortest_routes(self, control: _core.Control) -> _core.Coverage:
        lengths = [_CLOSED if length > self._limit else length for length in self._lengths]
        routes = _core.Routes.by_length(*self._traffic, lengths, control)
        sites = self._choice.installed, self._choice.candidates
        return _core.Coverage.of_routes(self._transport, routes, None, *sites)

    def _coverage(self, installed: list[int], candidates: list[int]) -> _core.Coverage:
        control = current().without_deadline().control()
        if self._margin is None:
            return _core.Coverage.of_network(self._transport, installed, candidates, control)
        _, signal, db = self._margin
        return _core.Coverage.of_signal(
            self._transport, signal, self._is_two_way, db, installed, candidates, control
        )

    @property
    def _is_two_way(self) -> bool:
        return all((b, a) in self._network._index_of for a, b in self._network.links)

    def _unservable(self) -> WaveplaceError:
        network = self._network
        with_all = self._coverage([], list(range(len(network.nodes)))).unservable_pair
        source, target = network._labels(with_all or self.coverage.unservable_pair)
        if not with_all:
            why = "none is within reach with sites at the candidates. Allow more (--candidates)"
        elif len(network.components) > 1:
            why = (
                f"the network has {len(network.components)} components. Keep the largest with "
                "network.largest_component() (--largest-component)"
            )
        elif self._reach and self._km.max() > self._reach:
            why = (
                f"each has a link that is longer than the reach of {self._reach:g}, and the "
                f"longest link is {self._km.max():.12g}. Raise the reach (--reach), or add a "
                "node along such a link"
            )
        elif self._margin:
            why = (
                f"each has a segment on which {self._margin.mode!r} lacks a margin of "
                f"{self._margin.db:g} dB, wherever the sites are"
                f"{'' if self._is_two_way else ', or one-way links bar the way'}. Choose another "
                "mode (--mode), ask for less (--margin), or add a node along the worst links"
            )
        else:
            why = "one-way links bar the way. Load the file with directed=False (--undirected)"
        return WaveplaceError(f"No route can serve the pair from {source!r} to {target!r}: {why}.")
