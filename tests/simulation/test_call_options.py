"""Duplex calls, reach, alternates, pools and links that differ, against solved Markov chains."""

import networkx as nx
import pytest
from helpers import close, erlang_b, line
from markov import assert_follows_its_chain

import waveplace as wp


def ring(**options):
    """0 → 3 goes by 1 and 2, or round by 4. One-hop calls break its wavelengths up."""
    graph = nx.Graph()
    graph.add_nodes_from(range(5))
    sides = [(0, 1, 10), (1, 2, 10), (2, 3, 10), (0, 4, 12), (4, 3, 12)]
    graph.add_weighted_edges_from(sides, weight="length")
    traffic = {(0, 3): 1.2, (0, 1): 0.7, (1, 2): 0.8, (3, 2): 0.6}
    routes = {pair: list(pair) for pair in traffic} | {(0, 3): [0, 1, 2, 3]}
    if options.pop("alternates", False):
        options["alternates"] = {(0, 3): [[0, 4, 3]]}
    return wp.Problem(wp.Network.from_networkx(graph), 2, traffic, routing=routes, **options)


@pytest.mark.parametrize(
    ("options", "converters", "pools"),
    [
        ({}, [], None),
        ({"duplex": True}, [], None),
        ({"duplex": True}, [2], None),
        ({"reach": 20}, [1], None),
        ({"reach": 19}, [1], None),
        ({"alternates": True}, [], None),
        ({"alternates": True}, [1], None),
        ({}, [1], {1: 1}),
        ({}, [1], {1: 0}),
        ({"reach": 20}, [1, 2], {1: 1, 2: 1}),
        ({"reach": 20, "alternates": True}, [1], None),
        ({"alternates": True, "duplex": True}, [1, 2], {1: 1, 2: 2}),
        ({"alternates": True, "duplex": True, "reach": 20}, [1, 2, 4], {1: 1, 2: 1, 4: 1}),
    ],
    ids=str,
)
def test_calls_follow_their_markov_chain(options, converters, pools):
    assert_follows_its_chain(ring(**options), converters, pools)


NARROW, DOUBLED = {(1, 2): 1, (0, 4): 1, (2, 3): 3}, {(1, 2): 2}


@pytest.mark.parametrize(
    ("options", "converters", "pools", "rules"),
    [
        ({"link_wavelengths": {(1, 2): 3, (0, 1): 3}}, [], None, {}),
        ({"link_fibres": {(0, 1): 2}}, [], None, {}),
        ({"link_wavelengths": {(0, 1): 3}}, [1], None, {"assignment": "random"}),
        ({"link_wavelengths": {(2, 3): 1, (3, 2): 3}, "duplex": True}, [2], None, {}),
        ({"link_fibres": {(0, 1): 2, (1, 0): 1, (2, 3): 2}, "duplex": True}, [], None, {}),
        ({"link_wavelengths": NARROW, "link_fibres": DOUBLED, "alternates": True}, [1], None, {}),
        (
            {"link_wavelengths": NARROW, "link_fibres": DOUBLED},
            [1],
            {1: 1},
            {"assignment": "random"},
        ),
        (
            {
                "link_wavelengths": NARROW,
                "link_fibres": DOUBLED,
                "alternates": True,
                "duplex": True,
            },
            [1, 2],
            {1: 1, 2: 1},
            {},
        ),
        (
            {"link_wavelengths": NARROW, "alternates": True},
            [1],
            {1: 1},
            {"conversion": "narrowest"},
        ),
    ],
    ids=str,
)
def test_links_that_differ_follow_their_markov_chain(options, converters, pools, rules):
    assert_follows_its_chain(ring(**options), converters, pools, **rules)


@pytest.mark.parametrize("assignment", ["first-fit", "random"])
def test_a_pool_of_regenerators_is_an_erlang_b_system(assignment):
    graph = nx.path_graph(3)
    nx.set_edge_attributes(graph, 10, "length")
    problem = wp.Problem(wp.Network.from_networkx(graph), 100, {(0, 2): 66}, reach=15)
    run = wp.simulate(problem, [1], pools=70, assignment=assignment)
    lost = erlang_b(70, 66)
    assert run.losses["no_free_unit"] == run.blocked
    assert run.blocking == run.pool_use[1].exhausted == close(lost, 0.04)
    assert run.pool_use[1].mean == close(66 * (1 - lost), 0.005)


def test_a_pool_that_most_replications_never_use_is_seldom_in_use():
    graph = nx.path_graph(3)
    nx.set_edge_attributes(graph, 10, "length")
    problem = wp.Problem(wp.Network.from_networkx(graph), 9, {(0, 1): 1, (0, 2): 2e-5}, reach=15)
    uses = [wp.simulate(problem, [1], pools=1, calls=10**5, seed=n).pool_use[1] for n in range(50)]
    assert sum(use.mean for use in uses) / 50 == close(2e-5, 0.5)  # Little's law
    assert all(use.exhausted == use.mean for use in uses)


@pytest.mark.parametrize("option", ["link_fibres", "link_wavelengths"])
def test_an_interval_follows_the_size_of_the_busiest_link(option):
    plain = line(2, 64, {(0, 1): 45})
    same = plain.replace(wavelengths=1, **{option: {(0, 1): 64}})
    one, other = (wp.simulate(each, calls=200) for each in (plain, same))
    assert (one.blocked, one.interval) == (0, other.interval)


def test_the_full_link_is_named():
    run = wp.simulate(line(4, 2, {(0, 3): 0.01, (1, 2): 3}), calls=10_000)
    assert next(iter(run.full_links)) == (1, 2)
    assert run.full_links[1, 2] > 0.99 * run.blocked


def test_options_give_one_result_on_any_number_of_threads():
    problem = ring(alternates=True, duplex=True, reach=20)
    one, many = (wp.simulate(problem, [1, 4], pools=1, calls=9000, threads=n) for n in (1, 5))
    assert vars(one).keys() == vars(many).keys()
    for name in ("blocked", "pool_use", "choices", "losses", "full_links"):
        assert getattr(one, name) == getattr(many, name)


def test_compare_takes_pools_for_all_placements_or_for_each():
    problem = ring()
    shared = wp.compare(problem, [[], [1], [1, 2]], pools={1: 1, 2: 3}, calls=1000)
    assert [run.pools for run in shared.runs] == [{}, {1: 1}, {1: 1, 2: 3}]
    each = wp.compare(problem, [[1], [1]], pools=[None, 1], calls=1000)
    assert each.runs == (wp.simulate(problem, [1], calls=1000), shared.runs[1])
    assert "1 (1 unit)" in str(each)


@pytest.mark.parametrize(
    ("pools", "message"),
    [
        ({1: 1, 3: 2}, "pool at 3, but no converter"),
        ({9: 1}, "Unknown node 9"),
        ({}, "no number of units for 1"),
        ({1: -1}, "The pool at 1 must be at least 0"),
        (-1, "pools must be at least 0"),
        (1.5, "whole number"),
        (2**40, "at most"),
        ([1], "one number for all sites"),
    ],
)
def test_bad_pools_are_explained(pools, message):
    with pytest.raises(wp.WaveplaceError, match=message):
        wp.simulate(ring(), [1], pools=pools)
