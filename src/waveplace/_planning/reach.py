"""The sites that put every pair within reach, on a problem's own routes or on better ones."""

from contextlib import suppress
from typing import NamedTuple

from waveplace import _core
from waveplace._base.errors import WaveplaceError
from waveplace._base.limits import free_memory
from waveplace._base.run import OutOfTimeError, current, within, within_share
from waveplace._planning.routes import router_for
from waveplace._planning.set_cover import SetCover
from waveplace._problem import Problem, compiled
from waveplace._problem.optics import whole_lengths

SECONDS_TO_ROUTE_A_PAIR = 6e-6  # which rerouting takes even when it is cut short


class RoutedCover(NamedTuple):
    """Sites that serve every pair that can be served, or the most traffic that k of them can.

    Attributes:
        sites: Node positions in rising order, the installed ones included.
        routes: The problem's own, or those that these sites serve.
        proved: Whether they serve all those pairs, and no cheaper sites do within k.
        proved_on: What the proof is for, as words that fit "on ...".
        cut_short: Whether more time might have given other sites.
    """

    sites: list[int]
    routes: _core.RouteTable
    proved: bool
    proved_on: str = "these routes"
    cut_short: bool = False


def covers(problem: Problem, choice: SetCover, *, proves: bool = True) -> list[RoutedCover]:
    """Return the cover on the problem's own routes, and then any that do better by rerouting.

    Each serves more traffic than the one before, or the same with cheaper or fewer sites. Only
    the search over the widest choice of routes tries for a proof.
    """
    own, options = compiled(problem), compiled(problem).options
    if own.longest_reach is None:
        return [RoutedCover(choice.installed, own.route_table, proved=True)]
    reserve = SECONDS_TO_ROUTE_A_PAIR * len(problem.routes)
    is_free = options.routing == "optimised" and isinstance(options.alternates, int)
    may_reroute = is_free and current().seconds_left > 2 * reserve
    coverage = _coverage(problem, choice, own.routes, own.alternates)
    with within_share(1 / 4 if may_reroute else 1):
        sites, proved, cut_short = choice.best(coverage, proves=proves and not may_reroute)
    cut_short |= is_free and not may_reroute
    found = [RoutedCover(sites, own.route_table, proved, cut_short=cut_short)]
    rank = choice.rank(coverage, sites)
    if may_reroute and rank != (0, 0, 0):
        with within(current().seconds_left - reserve):
            _add_rerouted(found, rank, problem, choice)
    return found


def cover_on_shortest_routes(problem: Problem, choice: SetCover) -> list[RoutedCover]:
    """They may need as many sites as other routes, and yet fewer units."""
    try:
        shortest = problem.replace(routing="length")
    except OutOfTimeError:
        raise
    except WaveplaceError:  # one of them has a link beyond the reach
        return []
    return [covers(shortest, choice, proves=False)[0]._replace(proved_on="shortest routes")]


def _add_rerouted(
    found: list[RoutedCover], rank: tuple[float, ...], problem: Problem, choice: SetCover
) -> None:
    stages = ("the shortest routes", _shortest_routes, 1 / 4), ("any routes", _any_routes, 3 / 4)
    for name, coverage_of, share in stages:
        with within_share(share):
            try:
                coverage = coverage_of(problem, choice)
            except TimeoutError:
                found[-1] = found[-1]._replace(cut_short=True)
                continue
            sites, proved, cut_short = choice.best(coverage, proves=coverage_of is _any_routes)
        if cut_short:
            found[-1] = found[-1]._replace(cut_short=True)
        new_rank = choice.rank(coverage, sites)
        if new_rank < rank:
            with within_share(share) as context:
                table = router_for(problem).routes_for(sites, context.control())
            # If k is too small, the new routes may serve more than the shortest would.
            rank = choice.rank(_coverage(problem, choice, table.routes, table.alternates), sites)
            found.append(RoutedCover(sites, table, proved, name, found[-1].cut_short))
        elif proved and new_rank == rank and coverage_of is _any_routes:
            found[-1] = found[-1]._replace(proved=True, proved_on=name)


def _coverage(
    problem: Problem, choice: SetCover, routes: _core.Routes, alternates: _core.Alternates | None
) -> _core.Coverage:
    sites = choice.installed, choice.candidates
    return _core.Coverage.of_routes(compiled(problem).transport, routes, alternates, *sites)


def _shortest_routes(problem: Problem, choice: SetCover) -> _core.Coverage:
    """Return the coverage under routing="length", with the alternates if there is time for them."""
    own, alternates = compiled(problem), None
    traffic, lengths = (problem.network._link_ends, own.shares), whole_lengths(own.lengths)
    routes = _core.Routes.by_length(*traffic, lengths, current().control())
    count = own.options.alternates
    if count and isinstance(count, int):
        with suppress(TimeoutError, MemoryError), within_share(1 / 2) as context:
            limits = free_memory(), context.control()
            alternates = _core.Alternates.shortest(*traffic, routes, lengths, count, *limits)
    return _coverage(problem, choice, routes, alternates)


def _any_routes(problem: Problem, choice: SetCover) -> _core.Coverage:
    sites = choice.installed, choice.candidates
    return _core.Coverage.of_network(compiled(problem).transport, *sites, current().control())
