"""What is left of a problem when one link is cut."""

import copy
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from waveplace import _core
from waveplace._base.errors import WaveplaceError, log
from waveplace._network import Pair
from waveplace._problem.optics import link_lengths, whole_lengths
from waveplace._problem.problem import Problem, compiled


class Remainder(NamedTuple):
    """The pairs with no way round, their share of the calls, and the other pairs' problem.

    That problem is only to be simulated. It is None if no pair is left.
    """

    cut_off: tuple[Pair, ...]
    share: float
    problem: Problem | None


def detour_lengths(problem: Problem) -> list[int]:
    """Return the lengths by which a way round is chosen. Zeros leave the choice to hops."""
    lengths = compiled(problem).lengths
    if problem.network.lengths and not lengths.any():
        try:
            lengths = link_lengths(problem.network, "", "")
        except WaveplaceError:
            log.warning("Some links have no length, so each way round a cut has the fewest hops.")
    return whole_lengths(lengths)


def after_cut(problem: Problem, link: Pair, lengths: list[int]) -> Remainder:
    old, network = compiled(problem), problem.network
    demand, (source, target) = (network._link_ends, old.shares), map(network._position, link)
    left = _core.reroute(*demand, old.routes, old.alternates, lengths, source, target)
    cells, nodes = np.divmod(left.cut_off, len(network.nodes)), network.nodes
    pairs = tuple((nodes[a], nodes[b]) for a, b in np.transpose(cells).tolist())
    new = copy.copy(old)
    new.routes, new.alternates, new._route_table = left.routes, left.alternates, []
    new.shares = old.shares.copy()
    new.shares[cells] = 0
    new._total_shares = float(new.shares.sum())
    if not new._total_shares:
        return Remainder(pairs, 1.0, None)
    # Each pair keeps its Erlangs, whichever link is now the busiest.
    total = new._total_shares * old.erlangs_a_share
    new.options = replace(old.options, peak_load=None, total_load=total)
    new._scale_traffic()
    return Remainder(pairs, float(old.shares[cells].sum()) / old._total_shares, Problem._of(new))
