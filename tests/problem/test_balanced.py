import pickle
from collections import Counter
from dataclasses import replace
from itertools import pairwise

import networkx as nx
import numpy as np
import pytest

import waveplace as wp
from waveplace import _core, reference
from waveplace._problem import compiled


def random_case(seed):
    """A ring with random chords, one-way for odd seeds, and uneven traffic on half the pairs."""
    rng = np.random.default_rng(seed)
    size = int(rng.integers(8, 22))
    graph = nx.gnm_random_graph(size, 2 * size, seed=seed, directed=seed % 2 == 1)
    nx.add_cycle(graph, range(size))
    traffic = rng.exponential(size=(size, size)) * (rng.random((size, size)) < 0.5)
    np.fill_diagonal(traffic, 0)
    return graph, wp.Network.from_networkx(graph), traffic / 100


def sum_of_squares(problem):
    return sum(load**2 for load in problem.link_loads.values())


def test_kanto_blocks_far_less_with_no_route_longer(kanto):
    balanced = wp.Problem(kanto.network, 3, 0.01, routing="balanced")
    assert kanto.blocking() == pytest.approx(0.513, abs=5e-4)
    assert balanced.blocking() <= 0.31
    assert all(len(balanced.routes[pair]) == len(path) for pair, path in kanto.routes.items())


@pytest.mark.parametrize("seed", range(20))
def test_routes_are_shortest_and_form_one_tree_a_destination(seed):
    graph, network, traffic = random_case(seed)
    problem = wp.Problem(network, 4, traffic, routing="balanced")
    assert set(problem.routes) == {tuple(pair) for pair in np.argwhere(traffic)}
    next_node, carried = {}, Counter()
    for (source, target), path in problem.routes.items():
        assert (path[0], path[-1]) == (source, target)
        assert len(path) - 1 == nx.shortest_path_length(graph, source, target)
        for a, b in pairwise(path):
            assert graph.has_edge(a, b)
            assert next_node.setdefault((a, target), b) == b
            carried[a, b] += traffic[source, target] / 4
    assert problem.link_loads == pytest.approx({link: carried[link] for link in network.links})
    assert sum_of_squares(problem) < sum_of_squares(wp.Problem(network, 4, traffic))


@pytest.mark.parametrize("size", [4, 8, 12])
def test_an_even_ring_is_loaded_within_one_route_of_evenly(size):
    problem = wp.Problem(wp.Network.from_networkx(nx.cycle_graph(size)), 1, 1, routing="balanced")
    mean = size**2 / 8  # Each node's routes have size²/4 hops in all, and it has two fibres.
    assert max(abs(load - mean) for load in problem.link_loads.values()) <= 1


def test_traffic_to_a_single_destination_is_spread():
    graph = nx.Graph([(source, via) for source in "abcdef" for via in "xyz"])
    graph.add_edges_from((via, "hub") for via in "xyz")
    traffic = {(source, "hub"): 1 for source in "abcdef"}
    problem = wp.Problem(wp.Network.from_networkx(graph), 1, traffic, routing="balanced")
    assert [problem.link_loads[via, "hub"] for via in "xyz"] == [2, 2, 2]


def test_without_ties_nothing_changes():
    network = wp.Network.from_networkx(nx.cycle_graph(7))
    assert wp.Problem(network, 3, 1, routing="balanced").routes == wp.Problem(network, 3, 1).routes


def test_a_copy_finds_the_same_routes():
    _, network, traffic = random_case(0)
    problem = wp.Problem(network, 4, traffic, routing="balanced")
    assert pickle.loads(pickle.dumps(problem)).routes == problem.routes


def test_the_reference_agrees_when_given_the_routes(ibaraki):
    problem = wp.Problem(ibaraki.network, 3, 0.1, routing="balanced")
    model = reference.Model(ibaraki.network, 3, 0.1, routing=problem.routes)
    converters = ibaraki.network.nodes[::3]
    assert problem.blocking(converters) == pytest.approx(model.blocking(converters), rel=1e-9)


def test_only_pairs_with_traffic_need_a_path():
    network = wp.Network.from_networkx(nx.disjoint_union(nx.cycle_graph(4), nx.path_graph(2)))
    assert len(wp.Problem(network, 3, {(0, 2): 1, (4, 5): 1}, routing="balanced").routes) == 2
    with pytest.raises(wp.WaveplaceError, match="2 components"):
        wp.Problem(network, 3, 0.1, routing="balanced")


def test_a_stopped_balancing_returns_no_routes(kanto):
    ends, stopped = kanto.network._link_ends, _core.Control(1, 0)
    with pytest.raises(TimeoutError):
        _core.Routes.balanced(ends, kanto.traffic, compiled(kanto).optics, stopped)


def test_an_overload_suggests_balancing_unless_it_is_in_use(kanto):
    with pytest.raises(wp.WaveplaceError, match=r"simulate.*--routing balanced"):
        wp.Problem(kanto.network, 3, 0.015).blocking()
    assert wp.Problem(kanto.network, 3, 0.015, routing="balanced").peak_load < 1
    with pytest.raises(wp.WaveplaceError, match="simulate") as caught:
        wp.Problem(kanto.network, 3, 0.1, routing="balanced").blocking()
    assert "balanced" not in str(caught.value)


def test_the_order_of_links_changes_nothing(kanto):
    backwards = replace(kanto.network, links=kanto.network.links[::-1])
    one, other = (wp.Problem(n, 3, 0.01, routing="balanced") for n in (kanto.network, backwards))
    assert dict(one.routes) == dict(other.routes)
    assert wp.simulate(one, calls=10_000).blocked == wp.simulate(other, calls=10_000).blocked
