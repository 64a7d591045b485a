"""What tests share: the command line, problems, and answers found without the code under test."""

import itertools
import random
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction

import networkx as nx
import pytest
from click.testing import CliRunner

import waveplace as wp
from waveplace._cli import main

METHODS = ["auto", "exact", "exhaustive", "ga", "local", "greedy", "traffic", "degree", "random"]
UNEQUAL = 6000  # from this seed on, the links of a random problem differ


def close(expected, rel=1e-9):
    """Match to a relative tolerance alone: pytest's absolute default would accept any tiny Γ."""
    return pytest.approx(expected, rel=rel, abs=0)


def erlang_b(servers, erlangs):
    """The closed form, in decimals, which hold powers far beyond a float's range."""
    terms = [Decimal(1)]
    for busy in range(1, servers + 1):
        terms.append(terms[-1] * Decimal(float(erlangs)) / busy)
    return float(terms[-1] / sum(terms))


def run(command):
    return CliRunner().invoke(main, command, catch_exceptions=False)


def line(size, wavelengths, traffic):
    return wp.Problem(wp.Network.from_networkx(nx.path_graph(size)), wavelengths, traffic)


@dataclass
class Case:
    network: wp.Network
    wavelengths: int
    traffic: dict
    peak_load: float
    routing: object
    rng: random.Random
    links: dict

    def problem(self):
        return self._build(wp.Problem, self.traffic, self.peak_load)

    def reference(self):
        return self._build(wp.reference.Model, self.traffic, self.peak_load)

    def exact_reference(self):
        traffic = {pair: Fraction(load) for pair, load in self.traffic.items()}
        return self._build(wp.reference.Model, traffic, Fraction(self.peak_load))

    def some_nodes(self):
        nodes = self.network.nodes
        return self.rng.sample(nodes, self.rng.randint(0, len(nodes)))

    def _build(self, kind, traffic, peak_load):
        return kind(
            self.network,
            self.wavelengths,
            traffic,
            peak_load=peak_load,
            routing=self.routing,
            **self.links,
        )


def random_case(seed, nodes=(4, 10)):
    """Directed or not, meshed or a long chain, dense or sparse traffic, heavy or very light."""
    rng = random.Random(seed)
    size = rng.randint(*nodes)
    labels = rng.sample(range(100, 200), size)
    graph = nx.DiGraph() if rng.random() < 0.3 else nx.Graph()
    graph.add_nodes_from(labels)
    tour = rng.sample(labels, size)
    (nx.add_cycle if graph.is_directed() or rng.random() < 0.4 else nx.add_path)(graph, tour)
    graph.add_edges_from(rng.sample(labels, 2) for _ in range(rng.choice([0, 1, size // 2, size])))
    for edge in graph.edges:
        graph.edges[edge]["length"] = rng.choice([0.1, 0.2, 0.3, 0.4, 0.7])

    pairs = list(itertools.permutations(labels, 2))
    if rng.random() < 0.4:
        pairs = rng.sample(pairs, rng.randint(1, 2 * size))
    spread = rng.choice([0, 1, 4])
    traffic = {pair: 10 ** -rng.uniform(0, spread) for pair in pairs}
    routing = rng.choice(["hops", "hops", "length", "supplied"])
    if routing == "supplied":
        routing = {pair: _wandering_route(graph, pair, rng) for pair in pairs}
    wavelengths, peak_load = rng.choice(
        [(1, 0.5), (2, 0.99), (3, 0.8), (8, 0.9), (16, 0.6), (40, 0.3), (96, 0.05), (80, 0.004)]
    )
    network = wp.Network.from_networkx(graph)
    links = random_links(network, seed)
    return Case(network, wavelengths, traffic, peak_load, routing, rng, links)


def seeds(equal, unequal):
    """So many seeds of problems with equal links, and so many with links that differ."""
    return [*range(equal), *range(UNEQUAL, UNEQUAL + unequal)]


def random_links(network, seed):
    """Keywords for links that differ: a little or very much, and at times by direction."""
    if seed < UNEQUAL:
        return {}
    rng = random.Random(-seed)
    sizes = rng.choice([(1, 2), (2, 3, 5), (1, 8, 64), (4, 40), (16, 17, 20), (40, 80), (3, 400)])
    fibres = rng.choice([(1,), (1,), (1, 2), (1, 1, 3, 8)])
    listed = [link for link in network.links if rng.random() < 0.7]
    return {
        "link_wavelengths": {link: rng.choice(sizes) for link in listed},
        "link_fibres": {link: rng.choice(fibres) for link in listed},
    }


def brute_force(model, k, candidates=None, installed=()):
    """Return the reference's Γ for every allowed placement, in the paper's order."""
    free = [
        node
        for node in model.nodes
        if node not in installed and (candidates is None or node in candidates)
    ]
    return [model.blocking([*installed, *chosen]) for chosen in itertools.combinations(free, k)]


def _wandering_route(graph, pair, rng):
    weights = {frozenset(edge): rng.random() ** 4 for edge in graph.edges}
    return nx.shortest_path(graph, *pair, weight=lambda a, b, _: weights[frozenset((a, b))])
