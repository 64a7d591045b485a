"""Γ for duplex calls and under a limited reach, by hand and against the reference."""

import itertools
import pickle

import networkx as nx
import pytest
from helpers import close, random_case

import waveplace as wp

KINDS = [wp.Problem, wp.reference.Model]


def chain(*lengths):
    graph = nx.Graph((at, at + 1, {"length": length}) for at, length in enumerate(lengths))
    return wp.Network.from_networkx(graph, length_unit="km")


@pytest.mark.parametrize("kind", KINDS)
def test_duplex_adds_both_directions(kind):
    model = kind(chain(1, 1), 2, {(0, 2): 0.2, (1, 0): 0.6}, duplex=True)
    assert model.link_loads == close({(0, 1): 0.4, (1, 0): 0.4, (1, 2): 0.1, (2, 1): 0.1})
    assert model.blocking() == close(0.25 * (1 - 0.6 * 0.9) ** 2 + 0.75 * 0.4**2)


@pytest.mark.parametrize("kind", KINDS)
def test_a_segment_beyond_the_reach_always_blocks(kind):
    model = kind(chain(60, 50), 2, {(0, 2): 0.2, (1, 0): 0.6}, reach=100)
    assert model.out_of_reach() == [(0, 2)]
    assert model.blocking() == close(0.25 + 0.75 * 0.3**2)
    assert model.out_of_reach([1]) == []
    assert model.blocking([1]) == close(0.25 * (1 - 0.99**2) + 0.75 * 0.3**2)


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize(
    "lengths", [(0.1, 0.2), (200 / 3,) * 3, (1e-7, 3e-7), (2**0.5, 3**0.5, 7**0.5), (80.7,) * 30]
)
def test_a_segment_exactly_as_long_as_the_reach_is_usable(kind, lengths):
    pair, reach = (0, len(lengths)), sum(lengths)
    assert kind(chain(*lengths), 2, {pair: 1}, reach=reach).out_of_reach() == []
    assert kind(chain(*lengths), 2, {pair: 1}, reach=reach * (1 - 1e-9)).out_of_reach() == [pair]


@pytest.mark.parametrize("seed", range(60))
def test_the_core_agrees_with_the_reference(seed):
    case = random_case(seed)
    two_way = all((b, a) in case.network.links for a, b in case.network.links)
    keywords = {
        "peak_load": case.peak_load,
        "routing": case.routing,
        "duplex": two_way and seed % 3 > 0,
        "reach": case.rng.choice([0.7, 0.8, 1, 1.5]),
    }
    problem, model = (k(case.network, case.wavelengths, case.traffic, **keywords) for k in KINDS)
    copy = pickle.loads(pickle.dumps(problem))
    for converters in ([], case.some_nodes(), case.some_nodes()):
        assert set(problem.out_of_reach(converters)) == set(model.out_of_reach(converters))
        assert problem.blocking(converters) == close(model.blocking(converters))
        assert copy.blocking(converters) == problem.blocking(converters)


def test_reach_measures_missing_lengths_from_coordinates():
    graph = nx.path_graph(3)
    for node in graph:  # on the equator, a degree is 111.2 km
        graph.nodes[node].update(longitude=node, latitude=0)
    network = wp.Network.from_networkx(graph)
    for kind, (reach, pairs) in itertools.product(KINDS, [(222, [(0, 2), (2, 0)]), (223, [])]):
        assert kind(network, 2, 0.1, reach=reach).out_of_reach() == pairs


def test_balancing_counts_both_directions_of_duplex_calls():
    square = wp.Network.from_networkx(nx.cycle_graph(4))
    traffic = {(0, 2): 1, (1, 0): 1}
    assert wp.Problem(square, 4, traffic, routing="balanced").routes[0, 2] == (0, 1, 2)
    assert wp.Problem(square, 4, traffic, routing="balanced", duplex=True).routes[0, 2] == (0, 3, 2)


@pytest.mark.parametrize(
    ("network", "keywords", "message"),
    [
        (nx.cycle_graph(3, nx.DiGraph), {"duplex": True}, "0 to 1 is one-way.*--undirected"),
        (nx.path_graph(3), {"duplex": "no"}, "true or false"),
        (nx.path_graph(3), {"reach": 100}, "length of link 0 to 1, or coordinates"),
        (chain(60, 150).to_networkx(), {"reach": 100}, "1 to 2 is 150 long.*Raise the reach"),
        (chain(1, 1).to_networkx(), {"reach": 0}, "above 0"),
        (chain(1, 1).to_networkx(), {"reach": "far"}, "must be a number"),
    ],
)
def test_bad_duplex_and_reach(network, keywords, message):
    with pytest.raises(wp.WaveplaceError, match=message):
        wp.Problem(wp.Network.from_networkx(network), 4, 0.1, **keywords)


def test_a_long_link_that_no_call_uses_is_harmless():
    assert wp.Problem(chain(60, 1e300), 4, {(0, 1): 1}, reach=100).blocking() == 0.25**4
