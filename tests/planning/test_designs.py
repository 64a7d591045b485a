"""Plans whose sites and routes are designed together, and pools that are sized in haste."""

import random
from itertools import combinations, pairwise

import networkx as nx
import pytest
from helpers import erlang_b

import waveplace as wp

# A call takes 2 slots up to a length of 1,000, and 8 beyond that.
CALLS = wp.Elastic(rates={100: 1}, modulations={"far": (1, 10**5), "near": (4, 1000)}, guard=0)


def network_of(*links):
    graph = nx.Graph()
    graph.add_weighted_edges_from(links, weight="length")
    return wp.Network.from_networkx(graph)


def two_ways(length, wavelengths, **options):
    """Two demands cross from `in` to `out` by b or by c, and neither way can carry both."""
    ways = [(end, middle, length) for end in ("in", "out") for middle in "bc"]
    network = network_of(("s", "in", 1), ("t", "in", 1), ("out", "y", 1), ("out", "z", 1), *ways)
    traffic = {("s", "y"): 5, ("t", "z"): 5}
    return wp.Problem(network, wavelengths, traffic, routing="optimised", **options)


@pytest.mark.parametrize(
    "problem",
    [two_ways(10, 13, reach=15), two_ways(900, 26, elastic=CALLS)],
    ids=["reach", "elastic"],
)
def test_a_second_site_opens_a_second_way(problem):
    # Each way has room for 13 regenerated calls.
    assert erlang_b(13, 5) < 0.02 < erlang_b(13, 10)
    units = min(n for n in range(14) if erlang_b(n, 5) < 0.02)
    one, two = (wp.plan(problem, 0.02, site_cost=10, unit_cost=1, threads=n) for n in (1, 2))
    assert (one.verdict, set(one.converters)) == ("pools", {"b", "c"})
    assert one.cost <= 2 * (10 + units + 1)
    assert {route[2] for route in one.upgraded.routes.values()} == {"b", "c"}
    assert (two.pools, two.blocking) == (one.pools, one.blocking)


@pytest.mark.parametrize("seed", range(3))
def test_elastic_sites_are_the_cheapest_that_narrow_every_call(seed):
    rng, nodes = random.Random(seed), "abcdefghi"
    lengths = [rng.randint(200, 500) for _ in nodes[1:]]
    prices = {node: rng.randint(50, 150) for node in nodes}
    network = network_of(*((a, b, x) for (a, b), x in zip(pairwise(nodes), lengths, strict=True)))

    def narrows(sites):
        return all(sum(lengths[a:b]) <= 1000 for a, b in pairwise((0, *sites, 8)))

    # One wide segment leaves room for 4 calls, and so loses far too many.
    assert erlang_b(16, 5) < 0.02 < erlang_b(4, 5)
    every = (sites for k in range(8) for sites in combinations(range(1, 8), k))
    least = min(sum(prices[nodes[at]] for at in sites) for sites in every if narrows(sites))
    problem = wp.Problem(network, 32, {("a", "i"): 5}, elastic=CALLS)
    plan = wp.plan(problem, 0.02, site_cost=prices)
    assert (plan.verdict, plan.cost) == ("pools", least)


def test_a_plan_without_time_still_has_pools():
    network = network_of(("a", "b", 10), ("b", "c", 10))
    plan = wp.plan(wp.Problem(network, 60, {("a", "c"): 5}, reach=15), 0.01, time_limit=0)
    assert plan.cut_short
    assert erlang_b(plan.pools["b"], 5) < 0.01
    assert plan.pools["b"] <= 20
