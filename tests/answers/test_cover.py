"""`cover`, held to brute force over all sites and all loop-free routes, and to known sizes."""

import json
import math
import random
from itertools import combinations, count, pairwise, permutations

import networkx as nx
import pytest
from click.testing import CliRunner

import waveplace as wp
from waveplace._cli import main


def network_of(graph, length=1):
    graph = nx.convert_node_labels_to_integers(graph)
    nx.set_edge_attributes(graph, length, "length")
    return wp.Network.from_networkx(graph)


def has_route(graph, reach, sites, route, target, since_site=0):
    """Try every way on from a route that is within reach so far."""
    if route[-1] == target:
        return True
    for node, link in graph[route[-1]].items():
        length = since_site + link["length"]
        if node in route or length > reach:
            continue
        if has_route(graph, reach, sites, [*route, node], target, 0 if node in sites else length):
            return True
    return False


def serves_all(graph, reach, sites):
    return all(has_route(graph, reach, sites, [a], b) for a, b in permutations(graph, 2))


def random_graph(rng):
    """A tree and a few more links, so that many a site lies on a spur. Some links are one-way."""
    size = rng.randint(5, 9)
    graph = nx.DiGraph()
    graph.add_nodes_from(range(size))
    for a, b in [(node, rng.randrange(node)) for node in range(1, size)]:
        graph.add_edges_from([(a, b), (b, a)], length=rng.randint(1, 6))
    for _ in range(rng.randint(0, 3)):
        a, b = rng.sample(range(size), 2)
        graph.add_edges_from([(a, b), (b, a)][: rng.choice([1, 2, 2, 2])], length=rng.randint(1, 9))
    return graph


@pytest.mark.parametrize("seed", range(150))
def test_it_equals_brute_force(seed):
    rng = random.Random(seed)
    graph, reach = random_graph(rng), rng.choice([6, 7, 9])
    installed = rng.sample(list(graph), rng.choice([0, 0, 1]))
    candidates = rng.sample(list(graph), len(graph) - rng.choice([0, 0, 2]))
    prices = rng.choice([[1], [1, 2, 3], [0, 0.5, 1e6]])
    costs = {node: rng.choice(prices) for node in graph}
    free = sorted(set(candidates) - set(installed))
    sets = (x for size in range(len(free) + 1) for x in combinations(free, size))
    ranked = sorted(sets, key=lambda sites: (sum(map(costs.get, sites)), len(sites)))
    best = next((x for x in ranked if serves_all(graph, reach, {*x, *installed})), None)

    network = wp.Network.from_networkx(graph)
    asked = {"site_cost": costs, "candidates": candidates, "installed": installed, "seed": seed}
    if best is None:
        with pytest.raises(wp.WaveplaceError, match="No route can serve"):
            wp.cover(network, reach, **asked)
        return
    found = wp.cover(network, reach, **asked)
    assert serves_all(graph, reach, found.sites)
    assert set(found.sites) == {*found.added, *installed}
    assert (found.cost, len(found.added)) == (sum(map(costs.get, best)), len(best))
    assert (found.optimal, found.lower_bound, found.cut_short) == (True, found.cost, False)
    hurried = wp.cover(network, reach, **asked, time_limit=1e-9)
    assert serves_all(graph, reach, hurried.sites)
    assert hurried.lower_bound <= found.cost <= hurried.cost


@pytest.mark.parametrize(
    ("graph", "fewest"),
    [(nx.path_graph(12), 10), (nx.cycle_graph(15), 13), (nx.star_graph(9), 1)],
)
def test_a_reach_of_one_link_needs_a_connected_dominating_set(graph, fewest):
    found = wp.cover(network_of(graph), 1)
    assert (len(found.sites), found.cost, found.optimal) == (fewest, fewest, True)


@pytest.mark.parametrize("size", [1, 2, 6])
def test_nodes_that_are_all_neighbours_need_no_site(size):
    found = wp.cover(network_of(nx.complete_graph(size)), 1)
    assert (found.sites, found.cost, found.optimal, found.rows()) == ((), 0, True, [])


def interrupted_at_the_proof(network, reach, rounds=0, **asked):
    reports = count()

    def stop(now):
        if now.stage.startswith("Proving") and next(reports) == rounds:
            raise KeyboardInterrupt

    with pytest.raises(wp.Interrupted) as caught:
        wp.cover(network, reach, progress=stop, **asked)
    return caught.value.result


@pytest.mark.parametrize("seed", range(3))
def test_the_search_needs_no_proof_to_find_the_best_for_a_grid(seed):
    """An independent search found no fewer than 27 for 8 by 9 nodes."""
    network = network_of(nx.grid_2d_graph(8, 9))
    found, graph = interrupted_at_the_proof(network, 1, seed=seed), nx.Graph(network.links)
    assert nx.is_dominating_set(graph, found.sites)
    assert nx.is_connected(graph.subgraph(found.sites))
    assert (found.cost, found.optimal, found.cut_short) == (27, False, True)


def test_one_seed_gives_one_answer():
    network = network_of(nx.grid_2d_graph(8, 9))
    assert len({interrupted_at_the_proof(network, 2, threads=n).sites for n in (1, 2, 2)}) == 1


def test_ctrl_c_during_the_proof_keeps_the_bound():
    """Each of the four corners needs one of its own two neighbours."""
    found = interrupted_at_the_proof(network_of(nx.grid_2d_graph(8, 9)), 1, rounds=1)
    assert 4 <= found.lower_bound < found.cost == 27


def test_the_cost_of_many_sites_adds_up():
    found = wp.cover(network_of(nx.path_graph(12), 0.1), 0.3, site_cost=0.1)
    assert (len(found.sites), found.cost, found.optimal) == (3, math.fsum([0.1] * 3), True)
    assert all(b - a <= 3 for a, b in pairwise([0, *found.sites, 11]))


@pytest.mark.parametrize(
    ("graph", "reach", "asked", "message"),
    [
        (nx.path_graph(3), 0.5, {}, "longest link is 1. Raise the reach"),
        (nx.path_graph(4), 1, {"candidates": [1]}, "Allow more"),
        (nx.Graph([(0, 1), (2, 3)]), 1, {}, "2 components"),
        (nx.DiGraph([(0, 1), (1, 2)]), 1, {}, "one-way"),
        (nx.path_graph(3), 0, {}, "reach must be above 0"),
        (nx.path_graph(3), 1, {"site_cost": -1}, "0 or more"),
        (nx.path_graph(3), 1, {"site_cost": {0: 1}}, "no cost for"),
    ],
)
def test_what_cannot_be_covered_is_refused(graph, reach, asked, message):
    with pytest.raises(wp.WaveplaceError, match=message):
        wp.cover(network_of(graph), reach, **asked)


def test_it_needs_a_network_with_lengths(ibaraki):
    with pytest.raises(wp.WaveplaceError, match="cover needs a Network"):
        wp.cover(ibaraki, 100)
    with pytest.raises(wp.WaveplaceError, match="needs the length"):
        wp.cover(wp.Network.from_networkx(nx.path_graph(3)), 100)


def test_the_command_reads_costs_and_writes_files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "line.csv").write_text("from,to,km\nA,B,60\nB,C,30\nC,D,60\nD,E,90\n")
    (tmp_path / "costs.csv").write_text("site,cost\nA,1\nB,9\nC,4\nD,7\nE,1\n")
    typed = "cover line.csv --reach 100 --site-cost costs.csv --installed D"
    files = ["-o", "c.json", "-o", "c.csv", "--plot", "c.svg"]
    run = CliRunner().invoke(main, [*typed.split(), "--json", *files])
    printed = json.loads(run.stdout)
    assert (printed["sites"], printed["cost"], printed["optimal"]) == (["C", "D"], 4, True)
    assert wp.Cover.load("c.json").added == {"C": 4}
    assert (tmp_path / "c.csv").read_text().count("\n") == 3
    assert "these are the cheapest" in CliRunner().invoke(main, typed.split()).stdout


@pytest.mark.parametrize("seed", range(5))
@pytest.mark.parametrize(("scale", "dearest"), [(0.01, 1e15), (1e-305, 0)])
def test_the_cheapest_are_found_whatever_the_scale_of_the_costs(seed, scale, dearest):
    rng, graph = random.Random(seed), nx.connected_watts_strogatz_graph(11, 4, 0.4, seed=seed)
    costs = {node: scale * rng.uniform(1, 5) for node in graph} | {0: dearest}
    sets = (x for size in range(1, 7) for x in combinations(graph, size))
    ranked = sorted(sets, key=lambda sites: math.fsum(map(costs.get, sites)))
    dominating = (x for x in ranked if nx.is_dominating_set(graph, x))
    best = next(x for x in dominating if nx.is_connected(graph.subgraph(x)))
    found = wp.cover(network_of(graph), 1, site_cost=costs)
    assert (found.cost, found.optimal) == (math.fsum(map(costs.get, best)), True)
