"""What is left of a problem when one link is cut."""

from collections.abc import Hashable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from waveplace import _core
from waveplace._base.limits import require_memory
from waveplace._base.run import current
from waveplace._network import Pair
from waveplace._problem.optics import link_lengths, whole_lengths
from waveplace._problem.problem import Problem, compiled


class Remainder(NamedTuple):
    """What is left to simulate.

    Attributes:
        routes, erlangs: Those of the pairs that have any route.
        loads: By link.
        width: The slots that a call takes on a link, on average.
    """

    routes: _core.RouteTable
    erlangs: float
    loads: NDArray[np.float64]
    width: float


class FibreCut(NamedTuple):
    """The pairs with no way round, their share of the calls, and the rest if there is any."""

    cut_off: tuple[Pair, ...]
    share: float
    remainder: Remainder | None


def uncut(problem: Problem) -> Remainder:
    own = compiled(problem)
    width = own.slots().sum() / own.routes.link_traffic().sum()
    return Remainder(own.route_table, problem.total_load, own.loads, width)


class Cutter:
    """Cuts any one link, on any thread. It raises TimeoutError when the time is up."""

    def __init__(self, problem: Problem, config: _core.SimulationConfig, case: _core.Case) -> None:
        self._own = own = compiled(problem)
        self._total_shares = float(own.shares.sum())
        # The shortest ways for each reach, and a copy of the routes.
        require_memory(
            own.shares.size * (24 + 12 * max(len(own.rates), 1)) + own.route_table.bytes(),
            f"Cutting the links between {len(own.network.nodes):,} nodes",
            "Give traffic to fewer pairs, or use a smaller network.",
        )
        lengths = _detour_lengths(problem)
        self._core = _core.FibreCutter(config, case, lengths, current().control())

    def cut(self, link: Pair) -> FibreCut:
        own = self._own
        source, target = map(own.network._position, link)
        left = self._core.cut(source, target, current().control())
        cells, slots = left.cut_off, left.slot_traffic
        pairs = tuple(own.network._pairs(cells))
        if left.routes is None:
            return FibreCut(pairs, 1.0, None)
        share = float(own.shares.take(cells).sum()) / self._total_shares
        kept = float(np.delete(own.shares, cells).sum()) if pairs else self._total_shares
        # These sums are differences, of which rounding may leave nothing.
        width = max(1.0, slots.sum() / max(left.link_traffic.sum(), kept))
        remainder = Remainder(left.routes, kept * own.erlangs_a_share, own.loads_of(slots), width)
        return FibreCut(pairs, share, remainder)


def _detour_lengths(problem: Problem) -> list[int]:
    """Return the lengths by which a way round is chosen. Zeros leave the choice to hops."""
    lengths = compiled(problem).lengths
    if problem.network.lengths and not lengths.any():
        cure = "leave out all the lengths, so that it has the fewest hops"
        lengths = link_lengths(problem.network, "The shortest way round a cut", cure)
    return whole_lengths(lengths)


def gravest_first(problem: Problem) -> list[Pair]:
    """Return each two-way link once: those whose cut splits the network, and then the busiest."""
    import networkx as nx

    loads, links = problem.link_loads, dict[frozenset[Hashable], Pair]()
    for link in loads:
        links.setdefault(frozenset(link), link)
    bridges = set(nx.bridges(nx.Graph(list(loads))))

    def gravity(link: Pair) -> tuple[bool, float]:
        load = loads[link] + loads.get(link[::-1], 0)
        return load > 0 and bool(bridges & {link, link[::-1]}), load

    return sorted(links.values(), key=gravity, reverse=True)
