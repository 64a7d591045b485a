"""Routes and alternates that suit given sites, held to a list of all loop-free routes."""

import random
from itertools import pairwise

import networkx as nx
import pytest

import waveplace as wp
from waveplace import _core
from waveplace._planning.routes import router_for, with_table
from waveplace._problem import compiled

CALLS = wp.Elastic(rates={100: 1}, modulations={"far": (1, 14), "near": (4, 7)}, guard=0)


def random_graph(rng):
    graph = nx.gnm_random_graph(9, rng.randint(2, 7), rng.randrange(1000))
    nx.add_cycle(graph, range(9))
    nx.set_edge_attributes(graph, {link: rng.uniform(1, 9) for link in graph.edges}, "length")
    return graph


def for_sites(problem, sites, threads=1):
    positions = sorted(map(problem.network.nodes.index, sites))
    return with_table(problem, router_for(problem).routes_for(positions, _core.Control(threads)))


@pytest.mark.parametrize("seed", range(30))
def test_a_pair_is_served_if_any_route_would_serve_it_and_has_distinct_alternates(seed):
    rng = random.Random(seed)
    graph, sites = random_graph(rng), rng.sample(range(9), rng.randint(0, 3))
    limit = {"elastic": CALLS} if seed % 2 else {"reach": 14}
    network = wp.Network.from_networkx(graph)
    problem = wp.Problem(network, 64, 0.01, routing="optimised", alternates=2, **limit)

    def is_in_reach(path):
        since = 0
        for a, b in pairwise(path):
            since = graph[a][b]["length"] + (0 if a in sites else since)
            if since > 14:
                return False
        return True

    routed = for_sites(problem, sites)
    for pair, first in routed.routes.items():
        every = set(map(tuple, nx.all_simple_paths(graph, *pair)))
        own = {first, *routed.alternates[pair]}
        assert is_in_reach(first) == any(map(is_in_reach, every))
        assert own <= every
        assert len(own) == 1 + len(routed.alternates[pair]) == min(3, len(every))
    assert for_sites(problem, sites, threads=3).alternates == routed.alternates


def test_a_heavy_pair_gets_a_link_to_itself():
    graph = nx.Graph(["Ab", "bZ", "Ac", "cZ", "xA", "yA", "zA"])
    nx.set_edge_attributes(graph, 1, "length")
    traffic = {("A", "Z"): 10, ("x", "Z"): 1, ("y", "Z"): 1, ("z", "Z"): 1}
    problem = wp.Problem(wp.Network.from_networkx(graph), 64, traffic, routing="optimised", reach=2)
    routes = for_sites(problem, "A").routes
    assert all(routes[light, "Z"][2] != routes["A", "Z"][1] for light in "xyz")


def test_with_no_time_elastic_alternates_stay_the_plain_ones():
    network = wp.Network.from_networkx(random_graph(random.Random(1)))
    own = compiled(wp.Problem(network, 64, 0.01, alternates=2, elastic=True))
    stopped, given = _core.Control(1, 0), ([], own.routes, own.routes, own.alternates)
    plain = own.alternates.packed().links.tolist()
    assert own.transport.alternates(*given, stopped).packed().links.tolist() == plain
    assert stopped.cut_short
    assert own.transport.alternates(*given, _core.Control(1)).packed().links.tolist() != plain
