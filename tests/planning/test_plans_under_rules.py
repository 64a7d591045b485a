"""Each of the planner's searches, under rules of operation that are not the default."""

import networkx as nx
import pytest
from helpers import erlang_b

import waveplace as wp

RANGE = {"conversion_range": 1}
OTHERS = {"assignment": "most-used", "route_choice": "least-loaded", "alternates": 1}


def ring(total_load, **options):
    graph = nx.cycle_graph(8)
    nx.set_edge_attributes(graph, 10, "length")
    return wp.Problem(wp.Network.from_networkx(graph), 6, total_load=total_load, **options)


@pytest.mark.parametrize("rules", [RANGE, {"assignment": "random"}, RANGE | OTHERS], ids=str)
@pytest.mark.parametrize(
    ("options", "request_"),
    [
        ({}, {"k": 7}),
        ({"routing": "optimised", "reach": 30}, {}),
        ({}, {"site_cost": 1, "fibre_cost": 9}),
    ],
    ids=str,
)
def test_other_calls_confirm_the_plan(rules, options, request_):
    problem = ring(22, **options, **rules)
    target = 1.2 * wp.simulate(problem, problem.network.nodes, calls=200_000).blocking
    plan = wp.plan(problem, target, threads=1, **request_)
    assert plan.meets
    assert problem.conversion_range is None or plan.pools is None or not plan.converters
    again = wp.simulate(plan.upgraded, plan.converters, pools=plan.pools or None, seed=5)
    assert again.interval[0] < target


def test_a_target_that_only_a_wider_range_could_meet_is_not_met():
    full, none = (wp.simulate(ring(22), sites).blocking for sites in (range(8), []))
    target = (full + none) / 2
    assert wp.plan(ring(22), target).meets
    assert not wp.plan(ring(22, conversion_range=0), target).meets


def test_least_loaded_routes_need_the_regenerators_that_erlang_b_asks_for():
    """Either way round, 0 → 4 needs the one unit at its middle, so the two pools act as one."""
    graph = nx.cycle_graph(8)
    nx.set_edge_attributes(graph, 10, "length")
    options = {"reach": 20, "alternates": 1, "route_choice": "least-loaded"}
    problem = wp.Problem(wp.Network.from_networkx(graph), 60, {(0, 4): 5}, **options)
    assert erlang_b(10, 5) < 0.03 < erlang_b(9, 5)
    assert sum(wp.plan(problem, 0.03).pools.values()) == 10
