"""The bound for 1+1 services and for a stock, on networks too large to try every design."""

import random
from itertools import combinations, combinations_with_replacement, pairwise

import networkx as nx
import pytest

import waveplace as wp

REACH = 10


def mesh(rng):
    """A grid and a triangle that a bridge joins."""
    graph = nx.disjoint_union(nx.grid_2d_graph(3, 4), nx.cycle_graph(3))
    graph.add_edge(11, 12)
    for link in graph.edges:
        graph.edges[link]["length"] = rng.randint(2, 8)
    return nx.relabel_nodes(graph, str)


def ways(graph, route):
    """Yield each set of regenerators with which a route is within reach."""
    at = [0]
    for link in pairwise(route):
        at.append(at[-1] + graph.edges[link]["length"])
    for count in range(len(route) - 1):
        for stops in combinations(range(1, len(route) - 1), count):
            if all(at[b] - at[a] <= REACH for a, b in pairwise((0, *stops, -1))):
                yield {route[stop] for stop in stops}


def cheapest_pair(graph, source, target, site_costs):
    bridges = set(map(frozenset, nx.bridges(graph)))
    routes = [
        (set(map(frozenset, pairwise(route))) - bridges, list(ways(graph, route)))
        for route in nx.all_simple_paths(graph, source, target)
    ]
    return min(
        2 * (len(one) + len(other) + 2) + sum(site_costs[node] for node in one | other)
        for (links, ones), (other_links, others) in combinations_with_replacement(routes, 2)
        if not links & other_links
        for one in ones
        for other in others
    )


@pytest.mark.parametrize("seed", range(12))
def test_the_bound_for_one_service_is_its_cheapest_pair(seed):
    rng = random.Random(seed)
    graph = mesh(rng)
    source, target = rng.choice("0148"), rng.choice(["3", "7", "11", "13"])
    site_costs = {node: rng.choice([1, 5, 20]) for node in graph}
    design = wp.design(
        wp.Network.from_networkx(graph),
        4,
        [{"source": source, "target": target, "protection": "1+1"}],
        reach=REACH,
        site_cost=site_costs,
        threads=1,
    )
    wp.reference.check_design(design)
    best = cheapest_pair(graph, source, target, site_costs)
    assert design.lower_bound == design.cost == best


@pytest.mark.parametrize("protection", ["none", "1+1"])
def test_the_bound_counts_only_what_the_stock_lacks(protection):
    # Each lightpath across a ring of 12 needs 3 segments, and so 6 transceivers at the least.
    ring = nx.relabel_nodes(nx.cycle_graph(12), str)
    nx.set_edge_attributes(ring, REACH / 2, "length")

    def design(names, installed=None):
        services = [{"name": name, "source": "0", "target": "6"} for name in names]
        return wp.design(
            wp.Network.from_networkx(ring),
            40,
            services,
            reach=REACH,
            site_cost=100,
            protection=protection,
            installed=installed,
            threads=1,
        )

    # Four services leave their transceivers to seven new ones.
    grown = design("efghijklmnopq", installed=design("abcdefghij"))
    lightpaths = 2 if protection == "1+1" else 1
    assert grown.lower_bound == grown.cost == (7 - 4) * lightpaths * 6
