"""Alternate routes, held to a list of all loop-free routes."""

import pickle
import random
from fractions import Fraction
from itertools import pairwise

import networkx as nx
import pytest
from helpers import random_case

import waveplace as wp
from waveplace._base.run import running
from waveplace._problem.amending import amended

SQUARE = wp.Network.from_networkx(nx.cycle_graph("abcd"))


def all_routes_in_order(network, first, by_length):
    def rank(path):
        length = sum(Fraction(str(network.lengths[link])) for link in pairwise(path))
        shared = len(set(pairwise(path)) & set(pairwise(first)))
        return length * by_length, len(path), shared, [network.nodes.index(node) for node in path]

    paths = nx.all_simple_paths(nx.DiGraph(network.links), first[0], first[-1])
    return sorted(map(tuple, paths), key=rank)


@pytest.mark.parametrize("seed", range(48))
def test_alternates_are_the_shortest_other_routes_in_the_stated_order(seed):
    case = random_case(seed, nodes=(4, 8))
    routing = [case.routing, "length", "balanced", "optimised"][seed % 4]
    count = case.rng.choice([1, 2, 5, 1000])
    problem = wp.Problem(case.network, 8, case.traffic, routing=routing, alternates=count)
    assert list(problem.alternates) == list(problem.routes)
    for pair, first in problem.routes.items():
        others = all_routes_in_order(case.network, first, routing == "length")
        others.remove(first)
        assert problem.alternates[pair] == tuple(others[:count])


@pytest.mark.parametrize("seed", range(12))
def test_alternates_keep_their_order_among_chains_dead_ends_and_ties(seed):
    """Here the shortest way on often runs back into a route, and searches are broken off."""
    rng = random.Random(seed)
    graph = nx.Graph((node, rng.randrange(max(0, node - 4), node)) for node in range(1, 40))
    graph.add_edges_from(rng.sample(range(40), 2) for _ in range(7))
    nx.set_edge_attributes(graph, {link: rng.randint(1, 2) for link in graph.edges}, "length")
    network, routing = wp.Network.from_networkx(graph), ["hops", "length", "optimised"][seed % 3]
    traffic = {tuple(rng.sample(range(40), 2)): 0.1 for _ in range(15)}
    problem = wp.Problem(network, 8, traffic, routing=routing, alternates=12)
    for pair, first in problem.routes.items():
        others = all_routes_in_order(network, first, routing == "length")
        others.remove(first)
        assert problem.alternates[pair] == tuple(others[:12])


def test_alternates_are_the_same_on_any_threads_and_in_a_pickle(ibaraki):
    found = []
    for threads in (1, 3):
        with running(threads):
            problem = wp.Problem(ibaraki.network, 3, 0.1, alternates=3)
        found.append(dict(problem.alternates))
    assert found[0] == found[1] == pickle.loads(pickle.dumps(problem)).alternates
    assert problem.blocking() == wp.Problem(ibaraki.network, 3, 0.1).blocking()
    assert wp.Problem(ibaraki.network, 3, 0.1, alternates=problem.alternates).alternates == found[0]


def test_supplied_alternates_are_kept_once_and_only_where_there_is_traffic(caplog):
    given = {("a", "b"): [list("adcb"), list("ab"), list("adcb")], ("c", "d"): [list("cbad")]}
    problem = wp.Problem(SQUARE, 2, {("a", "b"): 1, ("b", "c"): 1}, alternates=given)
    assert problem.alternates == {("a", "b"): (tuple("adcb"),), ("b", "c"): ()}
    assert "Ignored 2 alternates" in caplog.text
    assert wp.Problem(SQUARE, 2, 0.1).alternates == {}


def test_a_long_link_is_allowed_if_an_alternate_avoids_it():
    graph = nx.Graph([(0, 1, {"length": 1}), (1, 2, {"length": 1}), (0, 2, {"length": 5})])
    network = wp.Network.from_networkx(graph)
    problem = wp.Problem(network, 2, 0.1, reach=3, alternates=1)
    assert problem.out_of_reach([0, 1, 2]) == [(0, 2), (2, 0)]
    with pytest.raises(wp.WaveplaceError, match="0 to 2 is 5 long"):
        wp.Problem(network, 2, 0.1, reach=3, alternates={(0, 1): [[0, 2, 1]]})


@pytest.mark.parametrize(
    ("alternates", "message"),
    [
        (-1, "at least 0"),
        (1.5, "whole number"),
        (True, "whole number"),
        (2**31 - 1, "GB of memory.*fewer alternates"),
        ({"a": []}, r"\(source, target\) pairs"),
        ({("a", "b"): list("adcb")}, r"Write \[\[nodes\]\]"),
        ({("a", "b"): [list("acb")]}, "No link runs from 'a' to 'c'"),
        ({("a", "b"): [list("adab")]}, "repeated"),
        ({("a", "b"): [list("adc")]}, "from end to end"),
    ],
)
def test_bad_alternates(alternates, message):
    with pytest.raises(wp.WaveplaceError, match=message):
        wp.Problem(SQUARE, 2, 0.1, alternates=alternates)


def test_alternates_that_outgrow_their_estimate_are_refused(monkeypatch):
    monkeypatch.setattr("waveplace._problem.routing.free_memory", lambda: 100)
    with pytest.raises(wp.WaveplaceError, match="more memory than is free"):
        wp.Problem(SQUARE, 2, 0.1, alternates=1).forecast()


def test_alternates_that_were_kept_for_other_calls_are_saved():
    network = wp.load("sndlib/nobel-us")
    fixed = wp.Problem(network, 64, total_load=30, routing="optimised", alternates=2)
    elastic = amended(fixed, {"elastic": wp.Elastic()})
    assert elastic.alternates == fixed.alternates
    assert pickle.loads(pickle.dumps(elastic)).alternates == fixed.alternates
