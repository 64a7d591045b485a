import networkx as nx
import numpy as np
import pytest

import waveplace as wp


@pytest.mark.parametrize(("name", "nodes", "pairs"), [("ibaraki", 14, 33), ("kanto", 82, 234)])
def test_bundled_links_are_the_triangulation_of_their_sites(name, nodes, pairs):
    network = wp.load(name)
    assert (len(network.nodes), network.linked_pairs) == (nodes, pairs)
    again = wp.Network.from_sites(network.nodes, list(network.coordinates.values()))
    assert set(again.links) == set(network.links)


def test_triangulation_takes_the_short_diagonal():
    network = wp.Network.from_sites("wens", [(-3, 0), (3, 0), (0, 1), (0, -1)])
    assert network.linked_pairs == 5
    assert network.lengths["n", "s"] == 2
    assert ("w", "e") not in network.links


def test_labels_are_the_graphs_own_nodes_in_order():
    graph = nx.DiGraph([((1, 2), "b"), ("b", 0)])
    network = wp.Network.from_networkx(graph)
    assert network.nodes == ((1, 2), "b", 0)
    assert network.links == (((1, 2), "b"), ("b", 0))
    assert nx.utils.edges_equal(network.to_networkx().edges, graph.edges)


def test_numpy_numbers_and_tuples_mix_as_labels():
    graph = nx.Graph([(np.int64(1), (1, 2))])
    assert wp.Problem(wp.Network.from_networkx(graph), 1, 0.25).blocking() == 0.25


def test_largest_component_keeps_its_own_demands():
    graph = nx.Graph(["xy", "ab", "bc"], demands={"a": {"c": 1, "x": 2}})
    network = wp.Network.from_networkx(graph).largest_component()
    assert network.nodes == tuple("abc")
    assert network.demands == {("a", "c"): 1, ("c", "a"): 1}


def test_demands_listed_both_ways_are_not_mirrored():
    graph = nx.Graph(["ab", "bc"], demands={"a": {"b": 1, "c": 2}, "b": {"a": 3}})
    assert ("c", "a") not in wp.Network.from_networkx(graph).demands


@pytest.mark.parametrize(
    ("names", "xy", "message"),
    [
        ("abc", [(0, 0), (1, 1), (2, 2)], "collinear"),
        ("abcd", [(0, 0), (1, 0), (0, 1), (1, 0)], "'b' and 'd' have duplicate"),
        ("abc", [(0, 0), (1, 0), (1, 0)], "'b' and 'c' have duplicate"),
        ("aba", [(0, 0), (1, 0), (0, 1)], "'a' is repeated"),
        ("abc", [(0, 0), (1, 0), (0, float("nan"))], "finite"),
        ("abc", [(0, 0), (1, 0)], r"shape \(3, 2\)"),
        ("ab", [(0, 0), (1, 0)], "at least 3"),
    ],
)
def test_bad_sites(names, xy, message):
    with pytest.raises(wp.WaveplaceError, match=message):
        wp.Network.from_sites(names, xy)


@pytest.mark.parametrize(
    ("fields", "message"),
    [
        ({"nodes": ["a", "b", "a"]}, "node 'a' is repeated"),
        ({"nodes": [["a"], "b"]}, "cannot serve"),
        ({"nodes": 5}, "must be a list"),
        ({"links": [("a", "c")]}, "links names 'c'"),
        ({"links": [("a", "a")]}, "to itself"),
        ({"links": [("a", "b"), ("a", "b")]}, "repeated"),
        ({"links": [("a", "b", 5)]}, "pair of two"),
        ({"lengths": {("a", "b"): -1}}, "negative"),
        ({"lengths": {("b", "a"): 1}}, "not among the links"),
        ({"lengths": [5]}, "must be a dict"),
        ({"demands": {("a", "c"): 1}}, "demands names 'c'"),
        ({"demands": {("a", "b"): "much"}}, "must be a number"),
        ({"coordinates": {"a": (1, float("inf"))}}, "finite number"),
        ({"junctions": ["c"]}, "junctions names 'c'"),
    ],
)
def test_a_network_checks_its_fields(fields, message):
    with pytest.raises(wp.WaveplaceError, match=message):
        wp.Network(**{"nodes": ("a", "b"), "links": [("a", "b")]} | fields)


def test_a_network_takes_lists_and_arrays():
    network = wp.Network(
        nodes=range(2),
        links=[[0, 1], [1, 0]],
        lengths={(0, 1): 5},
        coordinates={0: np.array([1, 2])},
    )
    assert (network.nodes, network.links) == ((0, 1), ((0, 1), (1, 0)))
    assert (network.lengths, network.coordinates) == ({(0, 1): 5}, {0: (1, 2)})
