"""Covers for a reach, held to brute force in plain Python."""

import pickle
from itertools import combinations, pairwise
from typing import NamedTuple

import networkx as nx
import pytest
from helpers import close, random_case

import waveplace as wp
from waveplace._base.run import within
from waveplace._planning import reach
from waveplace._planning.routes import routes_for, with_table
from waveplace._planning.set_cover import SetCover

TENTHS = {tenths / 10: tenths for tenths in range(12)}  # so that lengths add up exactly


class Cover(NamedTuple):
    sites: set
    problem: wp.Problem
    proved: bool
    routes: str


def covers(problem, candidates, installed, costs, k, seconds):
    choice = SetCover(sorted({*candidates} - {*installed}), sorted(installed), costs, k)
    with within(seconds):
        found = reach.covers(problem, choice)
    return [Cover({*x.sites}, with_table(problem, x.routes), x.proved, x.proved_on) for x in found]


def is_in_reach(lengths, route, sites, reach):
    length = 0
    for link in pairwise(route):
        length += TENTHS[lengths[link]]
        if length > TENTHS[reach]:
            return False
        length *= link[1] not in sites
    return True


def own_routes(problem):
    return {pair: [x, *problem.alternates.get(pair, ())] for pair, x in problem.routes.items()}


def all_routes(problem):
    graph = nx.DiGraph(problem.network.links)
    return {pair: list(nx.all_simple_paths(graph, *pair)) for pair in problem.routes}


class Question:
    """A random problem with a reach, candidates, installed sites, costs and k."""

    def __init__(self, seed, routing=None):
        case = random_case(seed, nodes=(5, 8))
        rng, self.nodes = case.rng, case.network.nodes
        self.traffic = {pair: rng.choice([1, 2, 8]) for pair in case.traffic}
        self.reach = rng.choice([0.7, 0.8, 1.1])
        # The reach of elastic calls is that of the rate which goes least far.
        table = {"wide": (1, self.reach), "narrow": (3, 0.3)}
        limit = rng.choice([{"reach": self.reach}, {"elastic": wp.Elastic(modulations=table)}])
        options = {"routing": routing or case.routing, "alternates": rng.choice([0, 1, 3])}
        self.problem = wp.Problem(case.network, 40, self.traffic, **options, **limit)
        every = range(len(self.nodes))
        self.installed = rng.sample(every, rng.choice([0, 0, 1]))
        self.candidates = rng.sample(every, len(every) - rng.choice([0, 0, 2]))
        prices = rng.choice([[1], [1, 2, 3], [0, 0.5, 1e6]])
        self.costs = [rng.choice(prices) for _ in every]
        self.k = rng.choice([None, None, 0, 1, 2])

    def covers(self, seconds=60):
        return covers(self.problem, self.candidates, self.installed, self.costs, self.k, seconds)

    def rank(self, routes, sites):
        """Return the traffic left out, the cost and the number of new sites."""
        lengths, new = dict(self.problem.network.lengths), set(sites) - set(self.installed)
        names = {self.nodes[site] for site in [*sites, *self.installed]}
        lost = sum(
            load
            for pair, load in self.traffic.items()
            if not any(is_in_reach(lengths, x, names, self.reach) for x in routes[pair])
        )
        return lost, sum(self.costs[site] for site in new), len(new)

    def best(self, routes):
        most = len(self.candidates) if self.k is None else self.k
        sets = (x for size in range(most + 1) for x in combinations(self.candidates, size))
        return min(self.rank(routes, sites) for sites in sets)


@pytest.mark.parametrize("seed", range(80))
def test_the_cover_is_as_good_as_brute_force_finds(seed):
    question = Question(seed)
    [cover], routes = question.covers(), own_routes(question.problem)
    assert cover.problem is question.problem
    assert set(question.installed) <= cover.sites <= {*question.installed, *question.candidates}
    rank = question.rank(routes, cover.sites)
    assert rank == question.best(routes)
    assert cover.proved == (rank[0] == question.rank(routes, question.candidates)[0])


@pytest.mark.parametrize("seed", range(80))
def test_rerouting_is_as_good_as_brute_force_over_all_routes(seed):
    question = Question(seed, "optimised")
    found, routes = question.covers(), all_routes(question.problem)
    ranks = [question.rank(own_routes(cover.problem), cover.sites) for cover in found]
    assert found[0].problem is question.problem
    assert ranks[0] == question.best(own_routes(question.problem))
    assert all(later < earlier for earlier, later in pairwise(ranks))
    assert ranks[-1] == question.best(routes)
    if ranks[-1][2] and ranks[-1][0] == question.rank(routes, question.candidates)[0]:
        assert (found[-1].proved, found[-1].routes) == (True, "any routes")


@pytest.mark.parametrize("seed", range(20))
def test_with_no_time_there_is_still_a_cover(seed):
    question = Question(seed, "optimised")
    [cover], routes = question.covers(seconds=0), own_routes(question.problem)
    lost, cost, count = question.rank(routes, cover.sites)
    if question.k is None:
        assert lost == question.rank(routes, question.candidates)[0]
    else:
        assert count <= question.k
    assert not (cover.proved and cost)


@pytest.mark.parametrize("seed", range(40))
def test_routes_for_sites_serve_every_pair_that_any_route_can(seed):
    question = Question(seed, "optimised")
    problem, sites = question.problem, [*question.candidates[:2], *question.installed]
    rerouted, possible = routes_for(problem, set(sites)), all_routes(problem)
    first = {pair: [route] for pair, route in rerouted.routes.items()}
    assert question.rank(first, sites) == question.rank(possible, sites)
    for pair, routes in own_routes(rerouted).items():
        assert len(set(routes)) == len(routes) == len(own_routes(problem)[pair])
    assert own_routes(pickle.loads(pickle.dumps(rerouted))) == own_routes(rerouted)


def network_of(*links):
    return wp.Network.from_networkx(nx.Graph((a, b, {"length": x}) for a, b, x in links))


def test_a_site_on_a_spur_serves_nobody():
    network = network_of(("A", "B", 6), ("B", "C", 6), ("B", "spur", 1))
    problem = wp.Problem(network, 4, {("A", "C"): 1}, reach=10, routing="optimised")
    [cover] = covers(problem, range(4), [], [1, 100, 1, 1], None, 60)
    assert (cover.sites, cover.proved, cover.routes) == ({1}, True, "any routes")


def test_routes_are_left_alone_unless_they_are_optimised_under_a_reach(ibaraki):
    network = network_of(("A", "B", 6), ("B", "C", 6), ("C", "A", 9))
    for problem in ibaraki.replace(routing="optimised"), wp.Problem(network, 4, 1, reach=10):
        assert routes_for(problem, [1]) is problem
    assert covers(ibaraki, range(14), [3], [1] * 14, 2, 60) == [
        ({3}, ibaraki, True, "these routes")
    ]


def test_supplied_alternates_are_kept():
    network = network_of(("A", "B", 6), ("B", "C", 6), ("A", "D", 7), ("D", "C", 7))
    given = {("A", "C"): [("A", "B", "C"), ("A", "D", "C")]}
    problem = wp.Problem(
        network, 4, {("A", "C"): 1}, reach=8, routing="optimised", alternates=given
    )
    assert own_routes(routes_for(problem, [3])) == {("A", "C"): given["A", "C"][::-1]}


def test_routes_for_sites_share_the_load_by_capacity():
    """Twelve equal demands cross by either of two sites, and one way has twice the fibres."""
    links = [(source, "in", 1) for source in range(12)]
    links += [(end, way, 6) for way in ("one", "two") for end in ("in", "out")]
    fibres = {("in", "two"): 2, ("two", "out"): 2}
    network, traffic = network_of(*links), {(source, "out"): 1 for source in range(12)}
    problem = wp.Problem(network, 8, traffic, reach=8, routing="optimised", link_fibres=fibres)
    loads = routes_for(problem, [network.nodes.index(way) for way in ("one", "two")]).link_loads
    assert [loads["in", "one"], loads["in", "two"]] == close([0.5, 0.5])


def test_a_cover_that_is_too_hard_to_prove_still_has_few_sites():
    """Every third row of the grid and one column are 42 sites, which serve all pairs."""
    graph = nx.convert_node_labels_to_integers(nx.grid_2d_graph(9, 12))
    nx.set_edge_attributes(graph, 1, "length")
    problem = wp.Problem(wp.Network.from_networkx(graph), 8, 1e-4, reach=1, routing="optimised")
    cover = reach.covers(problem, SetCover(list(range(108)), [], [1] * 108, None))[-1]
    assert len(cover.sites) <= 42
    assert (cover.proved, cover.cut_short) == (False, False)
    assert not with_table(problem, cover.routes).out_of_reach(cover.sites)
