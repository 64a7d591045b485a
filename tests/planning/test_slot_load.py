"""Routes and sites for elastic calls, where the fewest slots are known by construction."""

import math
import pickle
from itertools import combinations, pairwise

import networkx as nx
import pytest
from helpers import random_case

import waveplace as wp
from waveplace._base.run import within
from waveplace._planning.prices import Prices
from waveplace._planning.request import Request
from waveplace._planning.routes import router_for, with_table
from waveplace._planning.starts import Starts
from waveplace._search.settings import checked_settings

# A call takes 2 slots up to a length of 1,000, and 8 beyond that.
CALLS = wp.Elastic(rates={100: 1}, modulations={"far": (1, 10**5), "near": (4, 1000)}, guard=0)


def elastic(ways, traffic, **options):
    """Each way is a string of nodes, with the length of each of its links."""
    links = ((a, b, {"length": x}) for way, x in ways.items() for a, b in pairwise(way))
    network = wp.Network.from_networkx(nx.Graph(links))
    return wp.Problem(network, 64, traffic, **{"routing": "optimised", "elastic": CALLS} | options)


class SlotLoad(Starts):
    def __init__(self, problem, candidates, installed):
        labels, self.problem = problem.network._labels, problem
        given = {"candidates": labels(candidates), "installed": labels(installed)}
        settings = checked_settings(problem.network, **given)
        super().__init__(Request(problem, None, None, settings, Prices(), {}), router_for(problem))

    def starts(self, k, seconds):
        with within(seconds):
            found = self.by_slot_load(k)
        return [(frozenset(x.sites), with_table(self.problem, x.routes)) for x in found]


def starts(problem, k, installed=(), seconds=math.inf):
    return SlotLoad(problem, range(len(problem.network.nodes)), installed).starts(k, seconds)


def names(start):
    sites, problem = start
    return "".join(sorted(problem.network.nodes[site] for site in sites))


def test_optimised_routes_and_alternates_take_few_slots_and_are_saved():
    # These ways take 8, 6 and 16 slots in all.
    problem = elastic({"AZ": 1500, "AbcZ": 300, "AdZ": 520}, {("A", "Z"): 1}, alternates=1)
    for each in problem, pickle.loads(pickle.dumps(problem)), problem.replace(total_load=3):
        assert each.routes["A", "Z"] == tuple("AbcZ")
        assert each.alternates["A", "Z"] == (tuple("AZ"),)
    assert problem.replace(alternates=5).alternates["A", "Z"] == (tuple("AZ"), tuple("AdZ"))
    assert problem.replace(routing="balanced").routes["A", "Z"] == tuple("AZ")


@pytest.mark.parametrize(("duplex", "ways"), [(False, 1), (True, 2)])
def test_only_duplex_calls_avoid_the_opposite_traffic(duplex, ways):
    problem = elastic({"AZ": 100, "AbZ": 100}, {("A", "Z"): 1, ("Z", "A"): 1}, duplex=duplex)
    assert len({frozenset(route) for route in problem.routes.values()}) == ways


@pytest.mark.parametrize("larger", [{"link_fibres": 2}, {"link_wavelengths": 128}])
@pytest.mark.parametrize("way", ["AbZ", "AcZ"])
def test_calls_prefer_the_larger_links(larger, way):
    options = {name: dict.fromkeys(pairwise(way), count) for name, count in larger.items()}
    problem = elastic({"AbZ": 100, "AcZ": 100}, {("A", "Z"): 1}, **options)
    assert problem.routes["A", "Z"] == tuple(way)


@pytest.mark.parametrize(("seconds", "cut_short"), [(0, True), (math.inf, False)])
def test_starts_say_when_the_clock_shortened_them(seconds, cut_short):
    search = SlotLoad(elastic({"AZ": 1500, "AbZ": 900}, {("A", "Z"): 1}), range(3), ())
    assert search.starts(1, seconds)
    assert search.cut_short == cut_short


def test_a_site_off_the_route_is_found_by_rerouting():
    ways = {"AZ": 1500, "AbZ": 900, "AcZ": 1100}
    best, *_ = starts(elastic(ways, {("A", "Z"): 1}, alternates=1), 1)
    assert names(best) == "b"
    assert best[1].routes["A", "Z"] == tuple("AbZ")
    assert best[1].alternates["A", "Z"] == (tuple("AZ"),)


def test_other_routings_keep_their_routes():
    problem = elastic({"AbcdefZ": 500}, {("A", "Z"): 1}, routing="length")
    found = starts(problem, 2)
    assert names(found[0]) == "ce"
    assert all(each is problem for _, each in found)


@pytest.mark.parametrize("routing", ["length", "optimised"])
def test_sites_serve_the_reach_before_they_save_slots(routing):
    traffic = {("A", "c"): 100, ("c", "Z"): 1}
    problem = elastic({"Abc": 600, "cdZ": 900}, traffic, reach=1500, routing=routing)
    assert [names(starts(problem, k)[0]) for k in (0, 1, 2)] == ["", "d", "bd"]


def load_of(problem, sites):
    """The documented measure, for one rate on equal one-way links."""
    lengths, loads = problem.network.lengths, dict.fromkeys(problem.network.links, 0)
    index = problem.network.nodes.index
    for (source, target), route in problem.routes.items():
        cuts = [at for at, node in enumerate(route) if node in (source, target, *sites)]
        for start, end in pairwise(cuts):
            links = list(pairwise(route[start : end + 1]))
            slots = 2 if sum(lengths[link] for link in links) <= 0.75 else 8
            for link in links:
                loads[link] += problem.traffic[index(source), index(target)] * (
                    slots + slots**2 / 16
                )
    return sum(x**4 for x in loads.values()) ** 0.25 + sum(loads.values()) / len(loads) / 2


def random_problem(seed, **options):
    case = random_case(seed, nodes=(6, 9))
    calls = wp.Elastic(rates={100: 1}, modulations={"far": (1, 99), "near": (4, 0.75)}, guard=0)
    return wp.Problem(case.network, 64, case.traffic, elastic=calls, **options)


@pytest.mark.parametrize("seed", range(15))
def test_no_swap_lowers_the_load_on_fixed_routes(seed):
    problem = random_problem(seed)
    nodes = problem.network.nodes
    best = {nodes[site] for site in starts(problem, 2)[0][0]}
    least = min(load_of(problem, x) for x in combinations(nodes, 2) if best.intersection(x))
    assert load_of(problem, best) == pytest.approx(least, rel=1e-5)


@pytest.mark.parametrize("seed", range(15))
def test_starts_add_k_candidates_whatever_was_asked_before(seed):
    problem = random_problem(seed, routing="optimised", alternates=1)
    asked = problem, [0, 1, 2, 3, 4], [4, 5]
    shared = SlotLoad(*asked)
    for k, count in (3, 3), (1, 3), (9, 1), (0, 1), (2, 3):
        found, fresh = shared.starts(k, math.inf), SlotLoad(*asked).starts(k, math.inf)
        assert [(x, dict(p.routes)) for x, p in found] == [(x, dict(p.routes)) for x, p in fresh]
        assert len({sites for sites, _ in found}) == count
        for sites, _ in found + SlotLoad(*asked).starts(k, 0):
            assert {4, 5} <= sites <= set(range(6))
            assert len(sites) == 2 + min(k, 4)
