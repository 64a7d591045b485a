"""Optimised routes: what they promise exactly, and that simulated calls fare better on them."""

import math
import pickle
from itertools import pairwise
from pathlib import Path

import networkx as nx
import pytest
from helpers import close, random_case

import waveplace as wp
from waveplace import _core
from waveplace._base.run import running
from waveplace._problem import compiled

TRIANGLE = wp.Network.from_networkx(
    nx.Graph([(0, 1, {"length": 1}), (1, 2, {"length": 1}), (0, 2, {"length": 5})])
)


def optimised(network, traffic=1, wavelengths=8, **keywords):
    return wp.Problem(network, wavelengths, traffic, routing="optimised", **keywords)


@pytest.mark.parametrize("seed", range(40))
def test_routes_are_valid_and_depend_only_on_the_shape_of_the_traffic(seed):
    case = random_case(seed)
    problem = optimised(case.network, case.traffic, peak_load=0.5)
    routes = dict(problem.routes)
    supplied = wp.Problem(case.network, 8, case.traffic, peak_load=0.5, routing=routes)
    assert supplied.link_loads == close(problem.link_loads)
    scaled = {pair: load * 0.037 for pair, load in case.traffic.items()}
    with running(3):
        assert wp.Problem(case.network, 80, scaled, routing="optimized").routes == routes


@pytest.mark.parametrize("seed", range(60))
def test_no_pair_needs_more_spans_of_the_reach_than_its_shortest_route(seed):
    case = random_case(seed, nodes=(6, 12))
    reach, lengths = case.rng.choice([0.4, 0.7, 0.9]), case.network.lengths
    graph = nx.DiGraph([(*link, {"weight": km}) for link, km in lengths.items() if km <= reach])
    graph.add_nodes_from(case.network.nodes)
    least = dict(nx.all_pairs_dijkstra_path_length(graph))
    if any(target not in least[source] for source, target in case.traffic):
        with pytest.raises(wp.WaveplaceError, match=r"Every route .* longer than the reach"):
            optimised(case.network, case.traffic, reach=reach)
        return
    for (source, target), route in optimised(
        case.network, case.traffic, reach=reach
    ).routes.items():
        spans = math.ceil(least[source][target] / reach - 1e-9)
        assert nx.path_weight(graph, list(route), "weight") <= spans * reach + 1e-9


def test_a_link_beyond_the_reach_is_avoided():
    assert optimised(TRIANGLE).routes[0, 2] == (0, 2)
    assert optimised(TRIANGLE, reach=3).routes[0, 2] == (0, 1, 2)


def test_a_longer_route_is_taken_where_it_spares_a_busy_link():
    ring = wp.Network.from_networkx(nx.cycle_graph(5))
    assert wp.Problem(ring, 8, {(0, 1): 1, (0, 2): 1}, routing="balanced").peak_load == 2 / 8
    assert optimised(ring, {(0, 1): 1, (0, 2): 1}).peak_load == 1 / 8
    opposed = {(1, 0): 1, (0, 2): 1}  # On their shortest routes, they meet only as duplex calls.
    assert list(optimised(ring, opposed).routes.values()) == [(0, 1, 2), (1, 0)]
    assert optimised(ring, opposed, duplex=True).peak_load == 1 / 8


def test_a_longer_route_is_not_taken_where_it_only_wastes_capacity():
    mesh = wp.Network.from_networkx(nx.complete_graph(7))
    assert all(route == pair for pair, route in optimised(mesh).routes.items())


@pytest.mark.parametrize("duplex", [False, True])
def test_simulated_calls_fare_better_than_on_balanced_routes(kanto, duplex):
    level = {"total_load": 180 if duplex else 360, "duplex": duplex}
    balanced = wp.Problem(kanto.network, 16, routing="balanced", **level)
    better = wp.simulate(optimised(kanto.network, 1, 16, **level), calls=100_000)
    assert better.interval[1] < wp.simulate(balanced, calls=100_000).interval[0] / 2


def test_a_pickle_holds_the_routes_themselves():
    # No search would choose this detour, so the pickle can only have stored it.
    with (Path(__file__).parents[1] / "stored/pickles-v2/optimised.pickle").open("rb") as file:
        stored = pickle.load(file)
    for problem in (stored, pickle.loads(pickle.dumps(stored))):
        assert problem.routes == {(0, 1): (0, 2, 1)}
        assert problem.alternates == {(0, 1): ((0, 1),)}
        assert (problem.total_load, problem.duplex, problem.reach) == (2, True, 5)
        assert compiled(problem).options.routing == "optimised"
        assert [problem.link_loads[link] for link in pairwise((0, 2, 1, 0))] == [0.25, 0.25, 0]


@pytest.mark.parametrize("options", [{}, {"reach": 150}, {"elastic": True}])
def test_with_no_time_the_routes_are_whole_but_not_optimised(kanto, options):
    own = compiled(wp.Problem(kanto.network, 64, 0.1, routing="optimised", **options))
    given, stopped = (kanto.network._link_ends, own.shares), _core.Control(1, 0)
    if own.rates:
        found = _core.Routes.by_slots(*given, own.optics, own.rates, stopped)
    else:
        found = _core.Routes.optimised(*given, own.optics, stopped)
    assert stopped.cut_short
    checked = _core.Routes.as_supplied(*given, found.packed())
    assert checked.link_traffic().tolist() == found.link_traffic().tolist()
    assert found.link_traffic().max() > own.routes.link_traffic().max()
