"""Full fixed grids, on cases that are built round a packing which is known to exist."""

import random
from collections import Counter
from itertools import pairwise

import networkx as nx
import pytest

import waveplace as wp

SEEDS = range(3)


def mesh(rng, side=5):
    graph = nx.convert_node_labels_to_integers(nx.grid_2d_graph(side, side))
    for _, _, link in graph.edges(data=True):
        link["length"] = rng.randint(80, 120)
    return graph


def planted(graph, channels, rng, duplex=True, longest=None):
    """Fill each wavelength of each fibre with routes of fewest hops, until no link is left."""
    routes, hops = [], dict(nx.all_pairs_shortest_path_length(graph))
    pairs = [(a, b) for a in graph for b in graph if a != b]
    for channel in range(max(channels.values())):
        free = nx.Graph() if duplex else nx.DiGraph()
        free.add_nodes_from(graph)
        for (a, b), count in channels.items():
            free.add_edges_from([(a, b), (b, a)] if channel < count else [])
        for a, b in rng.sample(pairs, len(pairs)):
            route = nx.shortest_path(free, a, b) if nx.has_path(free, a, b) else []
            if len(route) - 1 == hops[a][b] and (not longest or km(graph, route) <= longest):
                routes.append(route)
                free.remove_edges_from(pairwise(route))
    return routes


def km(graph, route):
    return nx.path_weight(graph, route, "length")


def ends(routes):
    return [{"source": route[0], "target": route[-1]} for route in routes]


def checked(graph, wavelengths, services, **options):
    network = wp.Network.from_networkx(graph)
    design = wp.design(network, wavelengths, services, **{"threads": 1} | options)
    wp.reference.check_design(design)
    return design


def converters(design):
    return len(design.segments) - len({segment.service for segment in design.segments})


def ring_services(nodes, hops):
    return [{"source": at, "target": (at + hops) % nodes} for at in range(nodes)]


@pytest.mark.parametrize("duplex", [True, False])
@pytest.mark.parametrize("seed", SEEDS)
def test_a_grid_with_no_free_channel_needs_no_converter(seed, duplex):
    rng = random.Random(seed)
    graph = mesh(rng, 5 if duplex else 4)
    routes = planted(graph, dict.fromkeys(graph.edges, 6), rng, duplex)
    assert sum(len(route) - 1 for route in routes) == 6 * len(graph.edges) * (1 if duplex else 2)
    design = checked(graph, 6, ends(routes), duplex=duplex)
    assert (len(design.unplaced), converters(design), design.optimal) == (0, 0, True)


@pytest.mark.parametrize("seed", SEEDS)
def test_links_keep_to_their_own_wavelengths_and_fibres(seed):
    rng = random.Random(seed)
    graph = mesh(rng)
    wavelengths = {link: rng.randint(3, 7) for link in graph.edges}
    fibres = {link: rng.randint(1, 3) for link in graph.edges}
    routes = []
    for fibre in range(3):
        routes += planted(graph, {x: wavelengths[x] for x in fibres if fibre < fibres[x]}, rng)
    design = checked(graph, 7, ends(routes), link_wavelengths=wavelengths, link_fibres=fibres)
    assert (len(design.unplaced), converters(design)) == (0, 0)


@pytest.mark.parametrize("seed", SEEDS)
def test_routes_keep_within_the_reach_and_their_own_lengths(seed):
    rng = random.Random(seed)
    graph = mesh(rng)
    routes = planted(graph, dict.fromkeys(graph.edges, 6), rng, longest=420)
    services = ends(routes)
    for service, route in zip(services[::2], routes[::2], strict=True):
        service["max_length"] = km(graph, route)
    design = checked(graph, 6, services, reach=420)
    assert (len(design.unplaced), converters(design)) == (0, 0)


@pytest.mark.parametrize("seed", SEEDS)
def test_services_beyond_the_reach_are_packed_with_their_regenerators(seed):
    """With a reach of three links, a route of h links has (h - 1) // 3 regenerators."""
    rng = random.Random(seed)
    graph = mesh(rng)
    nx.set_edge_attributes(graph, 100, "length")
    routes = planted(graph, dict.fromkeys(graph.edges, 6), rng)
    design = checked(graph, 6, ends(routes), reach=300)
    needed = sum((len(route) - 2) // 3 for route in routes)
    assert needed > 5
    assert (len(design.unplaced), converters(design)) == (0, needed)


@pytest.mark.parametrize("candidates", [None, [4]])
def test_a_one_way_ring_gets_just_the_converters_that_it_needs(candidates):
    """Services of 5 links fill the ring. Wavelengths that converters join hold whole services, and
    21 links on each make a multiple of 5 only if all five are joined. That takes four converters.
    """
    ring = nx.cycle_graph(21, nx.DiGraph)
    design = checked(ring, 5, ring_services(21, 5), duplex=False, candidates=candidates)
    assert (len(design.unplaced), converters(design)) == (0, 4)


def test_without_candidates_the_fewest_services_are_left_over():
    """A wavelength holds four services of five links on a ring of 21."""
    ring = nx.cycle_graph(21, nx.DiGraph)
    design = checked(ring, 5, ring_services(21, 5), duplex=False, candidates=[])
    assert Counter(design._obstacles.values()) == {"spectrum": 1}


def test_one_seed_gives_one_packing_on_any_threads_and_processor(monkeypatch):
    rng = random.Random(0)
    graph = mesh(rng)
    services = ends(planted(graph, dict.fromkeys(graph.edges, 6), rng))
    first = checked(graph, 6, services, threads=2)
    monkeypatch.setenv("WAVEPLACE_SIMD", "portable")
    assert checked(graph, 6, services).segments == first.segments
