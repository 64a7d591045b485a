"""The core checks its own arguments: it refuses all rubbish but the values that are valid too.

A crash would end the test run.
"""

from typing import NamedTuple

import numpy as np
import pytest

from waveplace import _core
from waveplace._problem import compiled
from waveplace._problem.forecast import FITTED

RUBBISH = {
    repr(value).replace(" ", ""): value
    for value in [None, "x", -1, 0, 99, -(2**31), 2**64, np.nan, -np.inf, [], [-1], [99], [1, 1]]
} | {
    f"{fill}x{shape}".replace(" ", ""): np.full(shape, fill)
    for shape in [(66, 2), (14, 14), 14, 66]
    for fill in (-1, 99)
}
HUGE = str(2**64)


class Or(NamedTuple):
    """A valid argument, and the names of the rubbish that is valid in its place."""

    value: object
    also: str


def valid_calls(problem):
    ends, routes, optics = (
        problem.network._link_ends,
        compiled(problem).routes,
        compiled(problem).optics,
    )
    model, objective, control = (
        compiled(problem).model,
        compiled(problem).objective,
        _core.Control(2),
    )
    traffic, lengths = Or(compiled(problem).shares, "99x(14,14)"), Or([1] * 66, "99x66")
    some, seed, threads = Or([1], "[]"), Or(0, "0 99"), Or(1, "99")
    decibels = Or(1, "-1 0 99")
    most_bytes = Or(1e9, f"99 {HUGE}")
    alternates = Or(None, "None")
    kinds = _core.Encoding.number, _core.Selection.ranking, _core.Crossover.two_point
    breeding = _core.GeneticSettings(3, 2, 0.5, 0.5, 2, *kinds)
    part = _core.Subproblem(model, range(14), [])
    table, sparing = _core.RouteTable(routes, None, 1e9), _core.Conversion.sparing
    config, case = (
        _core.SimulationConfig(table, optics, [], 1.0, _core.Rules(), 10, 0),
        _core.Case([1], [2], sparing),
    )
    simulator = _core.Simulator(config, [case], 0, True)

    transport, spares = (
        compiled(problem).transport,
        compiled(problem.replace(alternates=1)).alternates,
    )
    sites, costs = Or([1], "[] [1,1]"), Or([1] * 14, "99x14")
    coverage = _core.Coverage.of_network(transport, [], [1, 2], control)
    cover_search = _core.CoverSearch(coverage, [1] * 14, 2, 0)
    routing = _core.Routing.optimised
    with_reach = _core.Optics(3, range(66), [1] * 66, 2, [3] * 66, [1] * 66)
    router = _core.Router(table, with_reach, [], routing, 0, None, 1e9)
    slot_sites = _core.SlotSites(router, [], [1, 2])

    def simulate(sites, units, share, formats):
        rates = [_core.Rate(share, formats)]
        elastic = _core.SimulationConfig(table, optics, rates, 1.0, _core.Rules(), 10, 0)
        _core.Simulator(elastic, [_core.Case(sites, units, sparing)], 0, True).run(50, 2, control)

    rated = _core.SimulationConfig(
        table, optics, [_core.Rate(1, [_core.Format(0, 1, 0)])], 1.0, _core.Rules(), 10, 0
    )
    with_rates = _core.Simulator(rated, [case], 0, False)
    with_rates.run(50, 2, control)

    def plan(candidates, installed, owned, site_price, unit_price):
        fibres = [np.inf] * 66, [-1] * 66
        cost_model = _core.CostModel(
            candidates, installed, owned, site_price, unit_price, *fibres, -1
        )

        def starts(k):
            return [_core.Candidate(sorted([*installed, *candidates[:k]]), None)]

        covers = [_core.Candidate(installed, table)]
        goal = _core.Goal(0.01, 1e4, 1e4, 0, FITTED)
        _core.Planner(config, cost_model, goal, covers, starts, router).search(control)

    links, modes, services = ends.tolist(), [(1, 1, 5, 1, None, 0)], [(1, 2, 1, 9, 0)]
    stock, live_link = [0] * 14, links.index([1, 2])

    def design_problem(modes=modes, services=services, live=()):
        return _core.DesignProblem(
            links, optics, modes, services, costs.value, live, stock, control
        )

    to_design = design_problem()

    def design_for(*mode):
        design_problem(modes=[(*mode, None, 0)])

    figures = (0.001, 1, 1, 1)
    lines, roadms, penalties = [figures] * 66, [[figures] * 3] * 14, [[(0, 0), (9, 1)]] * 3
    signal = _core.Signal(links, lines, roadms, 32, 40, 12, penalties)

    def design_by_margin(*mode):
        design_problem(modes=[(1, 1, 5, 1, *mode)])

    def design_for_service(*service):
        design_problem(services=[service])

    def design_around(*segment):
        _core.DesignSearch(design_problem(live=[segment]), 0, control)

    def supply(links, sizes):
        _core.Alternates.as_supplied(ends, traffic.value, _core.Paths(links, sizes))

    def send(reach, slots, modulation):
        simulate([], [], 1, [_core.Format(reach, slots, modulation)])

    return [
        (_core.Routes.by_hops, ends, traffic, control),
        (_core.Routes.by_length, ends, traffic, lengths, control),
        (_core.Routes.balanced, ends, traffic, optics, control),
        (_core.Routes.optimised, ends, traffic, optics, control),
        (_core.Routes.as_supplied, ends, traffic, routes.packed()),
        (_core.Routes.with_traffic, routes, ends, traffic),
        (supply, Or([0], "0"), [1]),
        (_core.Routes.path, routes, Or(0, "0"), Or(1, "0")),
        (_core.Routes.out_of_reach, routes, optics, some),
        (_core.Routes.slot_traffic, routes, optics, [_core.Rate(1.0, [_core.Format(5, 2, 0)])]),
        (
            _core.Alternates.shortest,
            ends,
            traffic,
            routes,
            lengths,
            Or(1, "99"),
            most_bytes,
            control,
        ),
        (_core.Alternates.as_supplied, ends, traffic, routes.packed()),
        (_core.FibreCutter, config, case, lengths, control),
        (_core.FibreCutter.cut, _core.FibreCutter(config, case, [1] * 66, control), 3, 4, control),
        (_core.Model, routes, [0.5] * 66, optics),
        (_core.Model.blocking, model, some, threads),
        (_core.Model.pair_blocking, model, some),
        (
            _core.forecast,
            routes,
            alternates,
            optics,
            Or(0.1, f"0 99 {HUGE}"),
            some,
            False,
            Or(FITTED, "-1x14 99x14"),  # any numbers will do
            Or(9, "99"),
            control,
        ),
        (_core.Objective, model, Or([1, 2], "[]"), Or([3], "[]")),
        (_core.Objective.score, objective, np.array([[0, 1]]), control),
        (_core.enumeration_seconds, objective, Or(2, "0")),
        (_core.enumerate, objective, Or(2, "0"), control),
        (_core.landscape, objective, Or(2, "0"), control),
        (_core.greedy, objective, 2, some, control),
        (_core.descend, objective, some, control),
        (_core.improve, objective, some, Or(0.01, "0"), seed, _core.Control(1, 0)),
        (_core.evolve, objective, Or(2, "0"), breeding, seed, control),
        (_core.Subproblem, model, Or([1, 2], "[]"), Or([3], "[]")),
        (
            _core.Subproblem.relax_by_route,
            part,
            Or(0.01, f"99 {HUGE}"),
            Or(2, "99"),
            most_bytes,
            control,
        ),
        (
            _core.Subproblem.relax_by_run,
            part,
            Or(0.01, f"99 {HUGE}"),
            Or(2, "99"),
            most_bytes,
            [0.1] * 14,
            control,
        ),
        (_core.Relaxation.cut, part.relax_by_route(0.01, 2, 1e9, control), np.zeros(14), control),
        (_core.RouteTable, routes, alternates, most_bytes),
        (
            _core.SimulationConfig,
            table,
            optics,
            Or([], "[]"),
            Or(1.0, "0 99"),
            _core.Rules(),
            seed,
            seed,
        ),
        (_core.Simulator, config, Or([case], "[]"), seed, False),
        (simulate, [1], Or([2], "[99]"), 0.5, [_core.Format(0, 1, 0)]),
        (send, Or(0, "0 99"), Or(1, "99"), Or(0, "0 99")),
        (_core.log_calls, config, case, seed, Or(5, "0 99")),
        (_core.find_stranded, config, case),
        (
            plan,
            Or([1, 2], "[]"),
            Or([3], "[]"),
            Or([0] * 14, "99x14"),
            Or([1.0] * 14, "99x14"),
            Or(1.0, f"0 99 {HUGE}"),
        ),
        (_core.Simulator.run, simulator, Or(50, "99"), 2, control),
        (_core.Simulator.usage, simulator, Or(0, "0")),
        (_core.Simulator.pairs, simulator, Or(0, "0")),
        (_core.Simulator.gbps, with_rates, Or(0, "0"), Or([100.0], "[-1] [99]")),
        (_core.Simulator.statistics, simulator, Or(0, "0")),
        (_core.Transport, ends, traffic, optics, Or([], "[]")),
        (_core.Routes.by_slots, ends, traffic, optics, Or([], "[]"), control),
        (_core.Transport.alternates, transport, sites, routes, routes, spares, control),
        (_core.Coverage.of_routes, transport, routes, alternates, sites, sites),
        (_core.Coverage.of_network, transport, sites, sites, control),
        (
            _core.Coverage.of_signal,
            transport,
            signal,
            True,
            decibels,
            sites,
            sites,
            control,
        ),
        (_core.Coverage.lost, coverage, sites, control),
        (_core.Coverage.unmet, coverage, sites, control),
        (_core.CoverSearch, coverage, costs, Or(1, "0 99"), Or(1, "0 99")),
        (_core.CoverSearch.offer, cover_search, sites, control),
        (_core.CoverSearch.improve, cover_search, control),
        (_core.Coverage.partial, coverage, Or(1, "0 99"), costs, control),
        (
            _core.Router,
            table,
            optics,
            Or([], "[]"),
            routing,
            Or(0, "0"),
            alternates,
            Or(1e9, f"0 99 {HUGE}"),
        ),
        (_core.Router.routes_for, router, sites, control),
        (_core.SlotSites, router, sites, sites),
        (
            _core.DesignProblem,
            links,
            optics,
            modes,
            services,
            Or([1] * 14, "99x14 99x66"),
            Or([], "[]"),
            Or(stock, "[] 99x14"),
            control,
        ),
        (_core.bridges, Or(14, "99"), Or(links, "[]")),
        (_core.restoration_bound, to_design, Or([0], "[]"), control),
        (_core.DesignSearch, to_design, seed, control),
        (_core.DesignSearch.advance, _core.DesignSearch(to_design, 0, control), control),
        (design_for, Or(1, f"99 {HUGE}"), 1, Or(1, "0 99"), Or(1, "0 99")),
        (_core.Signal, links, lines, roadms, Or(32, "99"), decibels, decibels, penalties),
        (_core.Signal.margins, signal, Or([live_link], "0 [1,1]"), Or([1], "[]")),
        (design_by_margin, Or(signal, "None"), decibels),
        (design_for_service, Or(2, "0"), Or(1, "0"), 1, Or(9, "0 99"), Or(0, "0")),
        (
            design_around,
            Or(0, "0"),
            Or(0, "0"),
            Or(-1, "-1 -2147483648"),
            Or(0, "0"),
            Or(0, "0"),
            [live_link],
            Or([0], "0"),
        ),
        (_core.SlotSites.place, slot_sites, Or(1, "0 99"), Or(1, "99"), control),
    ]


def is_accepted(function, arguments):
    try:
        # A relaxation that does not fit is refused by returning none.
        return function(*arguments) is not None or "relax" not in function.__name__
    except (TypeError, ValueError, LookupError, MemoryError, RuntimeError):
        return False


def test_the_core_refuses_rubbish(ibaraki):
    surprises = {}
    for function, *listed in valid_calls(ibaraki):
        arguments = [each.value if isinstance(each, Or) else each for each in listed]
        function(*arguments)
        for place, each in enumerate(listed):
            accepted = {
                name
                for name, value in RUBBISH.items()
                if is_accepted(function, [*arguments[:place], value, *arguments[place + 1 :]])
            }
            # As in Python, anything with a truth value may stand for a flag.
            if each is not False and (wrong := accepted - set(getattr(each, "also", "").split())):
                surprises[function.__name__, place] = sorted(wrong)
    assert surprises == {}


@pytest.mark.parametrize(
    "optics",
    [
        (0, [0] * 66, [0] * 66, 0, [3] * 66, [1] * 66),
        (3, [66] * 66, [0] * 66, 0, [3] * 66, [1] * 66),
        (3, [0], [0], 0, [3], [1]),
        (3, [0] * 66, [-1] * 66, 0, [3] * 66, [1] * 66),
        (3, [0] * 66, [0] * 66, 0, [4] * 66, [1] * 66),
        (3, [0] * 66, [0] * 66, 0, [3] * 66, [0] * 66),
    ],
)
def test_optics_that_do_not_fit_are_refused_wherever_they_are_used(ibaraki, optics):
    for function, *listed in valid_calls(ibaraki):
        if any(each is compiled(ibaraki).optics for each in listed):
            values = [each.value if isinstance(each, Or) else each for each in listed]
            wrong = [_core.Optics(*optics) if x is compiled(ibaraki).optics else x for x in values]
            assert not is_accepted(function, wrong), function


def test_links_that_all_share_one_spectrum_do_not_take_slots_beyond_it(ibaraki):
    optics = _core.Optics(1, [0] * 66, [0] * 66, 0, [1] * 66, [2] * 66)
    rates = [_core.Rate(1, [_core.Format(0, 1, 0)])]
    config = _core.SimulationConfig(
        compiled(ibaraki).route_table, optics, rates, 1.0, _core.Rules(), 0, 0
    )
    log = _core.log_calls(config, _core.Case([], [], _core.Conversion.unlimited), 0, 99)
    assert {hold.fibre for entry in log for hold in entry.holds} == {0, 1}
