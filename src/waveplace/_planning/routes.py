"""Routes that suit a plan's sites and fibres. The core chooses them, and a `Problem` holds them."""

from collections.abc import Collection, Mapping
from typing import Any

from waveplace import _core
from waveplace._base.limits import free_memory
from waveplace._base.run import current
from waveplace._network import Pair
from waveplace._problem import Problem, compiled, with_routes
from waveplace._problem.paths import packed


def router_for(problem: Problem) -> _core.Router:
    own, network = compiled(problem), problem.network
    routing, alternates = _core.Routing.fixed, own.options.alternates
    if own.options.routing == "balanced":
        routing = _core.Routing.balanced
    elif own.options.routing == "optimised":
        routing = _core.Routing.optimised
    count, supplied = 0, None
    if isinstance(alternates, int):
        count = alternates if own.alternates else 0
    elif routing != _core.Routing.fixed:
        paths = packed(network, [x for each in alternates.values() for x in dict.fromkeys(each)])
        supplied = _core.Alternates.as_supplied(network._link_ends, own.shares, paths)
    equipment = own.route_table, own.optics, own.rates
    return _core.Router(*equipment, routing, count, supplied, free_memory())


def with_table(problem: Problem, table: _core.RouteTable, **changes: Any) -> Problem:
    """Return the problem on the routes and alternates of this table."""
    if table is compiled(problem).route_table:
        return with_routes(problem, **changes) if changes else problem
    return with_routes(problem, table.routes, table.alternates, **changes)


def routes_for(problem: Problem, sites: Collection[int]) -> Problem:
    """Return the problem with routes that suit these sites, if it has optimised ones to adapt."""
    return with_table(problem, router_for(problem).routes_for(sorted(sites), current().control()))


def at_fixed_load(problem: Problem) -> Problem:
    """Other routes or fibres must not change the traffic, as they would under a peak load."""
    if compiled(problem).options.peak_load is None:
        return problem
    return problem.replace(total_load=problem.total_load)


def more_fibres(problem: Problem, added: Mapping[Pair, int]) -> dict[Pair, int]:
    """Return the problem's `link_fibres` option with so many pairs more on these links."""
    now, counts = problem.link_fibres, dict(compiled(problem).options.link_fibres or {})
    for link, pairs in added.items():
        counts |= {way: now[way] + pairs for way in (link, link[::-1]) if way in now}
    return counts
