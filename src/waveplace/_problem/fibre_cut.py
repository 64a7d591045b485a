"""What is left of a problem when one link is cut."""

from collections.abc import Hashable
from typing import NamedTuple

from waveplace import _core
from waveplace._base.limits import free_memory
from waveplace._network import Pair
from waveplace._problem.optics import link_lengths, whole_lengths
from waveplace._problem.problem import Problem, compiled


class Remainder(NamedTuple):
    """What is left to simulate: the routes of the pairs that have any, and their Erlangs."""

    routes: _core.RouteTable
    erlangs: float


class FibreCut(NamedTuple):
    """The pairs with no way round, their share of the calls, and the rest if there is any."""

    cut_off: tuple[Pair, ...]
    share: float
    remainder: Remainder | None


def detour_lengths(problem: Problem) -> list[int]:
    """Return the lengths by which a way round is chosen. Zeros leave the choice to hops."""
    lengths = compiled(problem).lengths
    if problem.network.lengths and not lengths.any():
        cure = "leave out all the lengths, so that it has the fewest hops"
        lengths = link_lengths(problem.network, "The shortest way round a cut", cure)
    return whole_lengths(lengths)


def after_cut(
    problem: Problem,
    config: _core.SimulationConfig,
    case: _core.Case,
    link: Pair,
    lengths: list[int],
) -> FibreCut:
    own, network = compiled(problem), problem.network
    source, target = map(network._position, link)
    left = _core.cut_fibre(config, case, lengths, source, target, free_memory())
    pairs = tuple(network._pairs(left.cut_off))
    if left.routes is None:
        return FibreCut(pairs, 1.0, None)
    share = float(own.shares.take(left.cut_off).sum() / own.shares.sum())
    erlangs = float(left.traffic.sum()) * own.erlangs_a_share
    return FibreCut(pairs, share, Remainder(left.routes, erlangs))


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
