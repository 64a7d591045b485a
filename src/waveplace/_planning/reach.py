"""The sites that put every pair within reach, and routes that suit given sites."""

import math
import time
from collections.abc import Collection, Sequence
from contextlib import suppress
from typing import NamedTuple

from waveplace import _core
from waveplace._base.errors import WaveplaceError
from waveplace._base.limits import free_memory
from waveplace._planning.set_cover import SetCover, control_for
from waveplace._problem import Problem, compiled, with_routes
from waveplace._problem.optics import whole_lengths
from waveplace._problem.routing import as_arrays

SECONDS_TO_ROUTE_A_PAIR = 6e-6


class Cover(NamedTuple):
    """Sites that serve every pair that can be served, or the most traffic that k of them can.

    Attributes:
        sites: Node positions, the installed ones included.
        problem: The given one itself, or with the routes that these sites serve.
        proved: Whether they serve all those pairs, and no cheaper sites do within k, on `routes`.
        routes: What the proof is for, as words that fit "on ...".
    """

    sites: frozenset[int]
    problem: Problem
    proved: bool
    routes: str


def covers(
    problem: Problem,
    candidates: Sequence[int],
    installed: Collection[int],
    site_costs: Sequence[float],
    k: int | None,
    seconds: float,
) -> list[Cover]:
    """Return the cover on the problem's own routes, and then any that do better by rerouting.

    Each serves more traffic than the one before, or the same with cheaper or fewer sites.
    """
    parts, owned = compiled(problem), sorted(installed)
    if parts.longest_reach is None:
        return [Cover(frozenset(owned), problem, True, "these routes")]
    free = sorted(set(candidates).difference(owned))
    search = SetCover(free, owned, site_costs, k, time.perf_counter() + seconds)
    # The time that rerouting takes even when it is cut short.
    reserve = SECONDS_TO_ROUTE_A_PAIR * len(problem.routes)
    may_reroute = parts.options.routing == "optimised" and not _has_own_alternates(problem)
    may_reroute &= seconds > 2 * reserve
    own = _own_routes(problem, search)
    sites, proved = search.within(1 / 4 if may_reroute else 1).best(own)
    found, rank = [Cover(sites, problem, proved, "these routes")], search.rank(own, sites)
    if not may_reroute or rank == (0, 0, 0):
        return found
    search = search._replace(deadline=search.deadline - reserve)
    stages = ("the shortest routes", _shortest_routes, 1 / 4), ("any routes", _any_routes, 3 / 4)
    for name, coverage_of, share in stages:
        part = search.within(share)
        if part.left() <= 0 or not (coverage := coverage_of(problem, part)):
            continue
        sites, proved = part.best(coverage)
        if (new := search.rank(coverage, sites)) < rank:
            rerouted = routes_for(problem, sites, search.left() * share)
            # If k is too small, the new routes may serve more than the shortest would.
            rank = search.rank(_own_routes(rerouted, search), sites)
            found.append(Cover(sites, rerouted, proved, name))
        elif proved and new == rank and coverage_of is _any_routes:
            found[-1] = found[-1]._replace(proved=True, routes=name)
    return found


def routes_for(problem: Problem, sites: Collection[int], seconds: float = math.inf) -> Problem:
    """Return the problem with routes that suit these sites, if it has optimised ones to adapt."""
    parts, deadline = compiled(problem), time.perf_counter() + seconds
    if parts.options.routing != "optimised" or parts.longest_reach is None:
        return problem
    first = parts.transport.routes(
        sorted(sites), control_for(seconds / (2 if parts.alternates else 1))
    )
    return with_first_routes(problem, sites, first, deadline - time.perf_counter())


def with_first_routes(
    problem: Problem, sites: Collection[int], first: _core.Paths, seconds: float
) -> Problem:
    """Add alternates that suit the sites. Pairs for which there is no time keep their own."""
    control, parts = control_for(seconds), compiled(problem)
    bare = with_routes(problem, as_arrays(first), {})
    if isinstance(parts.options.alternates, dict):
        given, routes = parts.options.alternates.items(), bare.routes
        kept = {pair: [x for x in others if x != routes.get(pair)] for pair, others in given}
        return with_routes(bare, alternates=kept)
    if not parts.alternates:
        return with_routes(problem, as_arrays(first))
    further = parts.transport.alternates(
        sorted(sites), compiled(bare).routes, parts.routes, parts.alternates, control
    )
    return with_routes(bare, alternates=as_arrays(further))


def _has_own_alternates(problem: Problem) -> bool:
    return not isinstance(compiled(problem).options.alternates, int)


def _own_routes(problem: Problem, search: SetCover) -> _core.Coverage:
    parts, sites = compiled(problem), (search.installed, search.candidates)
    return _core.Coverage.of_routes(parts.transport, parts.routes, parts.alternates, *sites)


def _shortest_routes(problem: Problem, search: SetCover) -> _core.Coverage:
    """Return the coverage under routing="length", with the alternates if there is time for them."""
    parts = compiled(problem)
    demand, lengths = (problem.network._link_ends, parts.shares), whole_lengths(parts.lengths)
    routes, further = _core.Routes.by_length(*demand, lengths, control_for(math.inf)), None
    count = parts.options.alternates
    if count and isinstance(count, int):
        with suppress(WaveplaceError, MemoryError):
            limits = free_memory(), control_for(search.left() / 2)
            further = _core.Alternates.shortest(*demand, routes, lengths, count, *limits)
    sites = search.installed, search.candidates
    return _core.Coverage.of_routes(parts.transport, routes, further, *sites)


def _any_routes(problem: Problem, search: SetCover) -> _core.Coverage | None:
    sites = search.installed, search.candidates
    return _core.Coverage.of_network(
        compiled(problem).transport, *sites, control_for(search.left())
    )
