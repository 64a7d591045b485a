"""Single fibre cuts, against Erlang B and against routes that NetworkX finds."""

import csv
import dataclasses
import itertools
import json
import random
from pathlib import Path

import networkx as nx
import pytest
from helpers import erlang_b, line, run

import waveplace as wp
from waveplace._problem.fibre_cut import Cutter, gravest_first
from waveplace._simulation.equipment import one_equipment
from waveplace._simulation.sizing import Sizing


def network(*links):
    graph = nx.Graph()
    graph.add_weighted_edges_from(links, weight="length")
    return wp.Network.from_networkx(graph)


TRIANGLE = network(("A", "B", 100), ("B", "C", 100), ("A", "C", 100))


def by_link(found):
    return {"".join(map(str, sorted(cut[:2]))): cut for cut in found.cuts}


def cut_with(problem, link, sites=(), pools=None):
    case = one_equipment(problem, sites, pools).case
    return Cutter(problem, Sizing(problem).config(), case).cut(link)


def tried(problem, remainder):
    """Return the routes that the simulator tries for each pair."""
    listed, links, found = remainder.routes.listed(), problem.network.links, {}
    hops = iter(listed.links)
    for size in listed.sizes:
        own = [links[at] for at in itertools.islice(hops, size)]
        route = own[0][0], *(link[1] for link in own)
        found.setdefault((route[0], route[-1]), []).append(route)
    return found


def holds(cut, blocking):
    """Twice the interval, so that a true value is all but never missed."""
    return abs(cut.blocking - blocking) <= cut.high - cut.low < 0.2 * blocking


@pytest.mark.parametrize("seed", range(25))
def test_routes_follow_the_rule(seed):
    rng = random.Random(seed)
    graph = nx.gnm_random_graph(7, rng.randint(0, 6), seed, directed=seed % 4 == 0)
    (nx.add_cycle if graph.is_directed() else nx.add_path)(graph, range(7))
    nx.set_edge_attributes(graph, {link: rng.uniform(1, 9) for link in graph.edges}, "length")
    pairs = rng.sample(list(itertools.permutations(graph, 2)), 20)
    traffic = {pair: rng.uniform(0.1, 1) for pair in pairs}
    options = {"routing": rng.choice(["hops", "optimised"]), "alternates": rng.randint(0, 2)}
    problem = wp.Problem(wp.Network.from_networkx(graph), 4, traffic, peak_load=0.5, **options)
    for link in graph.edges:
        rest, expected = nx.restricted_view(graph, [], [link, link[::-1]]), {}
        for pair in pairs:
            had = [problem.routes[pair], *problem.alternates.get(pair, ())]
            kept = [route for route in had if nx.is_path(rest, route)]
            if kept != had and nx.has_path(rest, *pair):
                kept.append(tuple(nx.shortest_path(rest, *pair, weight="length")))
            expected[pair] = list(dict.fromkeys(kept))
        cut_off, share, left = cut_with(problem, link)
        assert set(cut_off) == {pair for pair in pairs if not expected[pair]}
        assert share == pytest.approx(sum(map(traffic.get, cut_off)) / sum(traffic.values()))
        served = {pair: traffic[pair] for pair in pairs if pair not in cut_off}
        assert tried(problem, left) == {pair: expected[pair] for pair in served}
        firsts = {pair: expected[pair][0] for pair in served}
        erlangs = {"total_load": left.erlangs, "routing": firsts}
        loads = wp.Problem(problem.network, 4, served, **erlangs).link_loads
        assert left.loads.tolist() == pytest.approx(list(loads.values()), abs=1e-12)
        assert left.erlangs == pytest.approx((1 - share) * problem.total_load)


@pytest.mark.parametrize("seed", range(40))
def test_the_way_round_is_the_shortest_of_all_paths_within_reach(seed):
    rng = random.Random(seed)
    graph = nx.gnm_random_graph(9, rng.randint(3, 9), seed)
    nx.add_cycle(graph, range(9))
    nx.set_edge_attributes(graph, {link: rng.uniform(1, 9) for link in graph.edges}, "length")
    pools = {site: rng.choice([0, 1, 1, 1]) for site in rng.sample(range(9), 4)}
    reach = rng.uniform(9, 14)
    problem = wp.Problem(wp.Network.from_networkx(graph), 4, 0.01, reach=reach)

    def rank(path):
        since, longest = 0, 0
        for a, b in itertools.pairwise(path):
            since = graph[a][b]["length"] + (0 if pools.get(a) else since)
            longest = max(longest, since)
        return longest > reach, nx.path_weight(graph, path, "length")

    for link in graph.edges:
        rest = nx.restricted_view(graph, [], [link])
        routes = tried(problem, cut_with(problem, link, pools, pools).remainder)
        for pair, route in problem.routes.items():
            if not nx.is_path(rest, route):
                assert routes[pair] == [tuple(min(nx.all_simple_paths(rest, *pair), key=rank))]


def test_a_longer_way_through_a_site_saves_the_calls():
    links = ("A", "B", 100), ("A", "C", 90), ("C", "B", 90), ("A", "D", 120), ("D", "B", 120)
    problem = wp.Problem(network(*links), 4, {("A", "B"): 2}, reach=150)
    assert holds(by_link(wp.cuts(problem, ["D"]))["AB"], erlang_b(4, 2))
    assert by_link(wp.cuts(problem, ["D"], pools=0, calls=1000))["AB"].beyond_reach == 1


@pytest.mark.parametrize(("sites", "way"), [("", "ACB"), ("D", "ADB"), ("DE", "AEB")])
def test_an_elastic_way_round_serves_as_many_rates_as_any(sites, way):
    graph = nx.Graph([("A", "B", {"length": 100})])
    graph.add_weighted_edges_from([("A", "C", 300), ("C", "B", 300)], weight="length")
    graph.add_weighted_edges_from([("A", "D", 150), ("D", "B", 460)], weight="length")
    graph.add_weighted_edges_from([("A", "E", 350), ("E", "B", 350)], weight="length")
    # At 400 Gbps, BPSK needs more slots than there are.
    calls = wp.Elastic(rates={100: 1, 400: 1}, modulations={"BPSK": (1, 500), "16QAM": (4, 400)})
    problem = wp.Problem(wp.Network.from_networkx(graph), 20, {("A", "B"): 1}, elastic=calls)
    left = cut_with(problem, ("A", "B"), list(sites)).remainder
    assert tried(problem, left) == {("A", "B"): [tuple(way)]}


@pytest.mark.parametrize("seed", range(15))
def test_equally_short_ways_round_are_chosen_as_first_routes_are(seed):
    graph = nx.gnm_random_graph(12, 14, seed)
    nx.add_cycle(graph, range(12))
    problem = wp.Problem(wp.Network.from_networkx(graph), 4, 0.01)
    for link in graph.edges:
        rest = nx.restricted_view(graph, [], [link])
        routes = tried(problem, cut_with(problem, link).remainder)
        for pair, route in problem.routes.items():
            if not nx.is_path(rest, route):
                assert routes[pair] == [tuple(min(nx.all_shortest_paths(rest, *pair)))]


def test_a_way_round_is_found_where_the_exact_search_gives_up():
    """In each stage a loop to a site is shorter than the way round, and the exact search can rule
    out only 63 loops."""
    links, way = [(0, 70, 1)], [0]
    for at in range(70):
        links += (at, f"a{at}", 6), (f"a{at}", f"spur{at}", 1), (f"a{at}", at + 1, 6)
        links += (at, f"b{at}", 8), (f"b{at}", at + 1, 8)
        way += f"b{at}", at + 1
    problem = wp.Problem(network(*links), 4, {(0, 70): 1}, reach=10)
    sites = way + [f"spur{at}" for at in range(70)]
    assert tried(problem, cut_with(problem, (0, 70), sites).remainder) == {(0, 70): [tuple(way)]}


def test_lengths_on_only_some_links_are_refused():
    graph = nx.Graph([("A", "B", {"length": 5}), ("B", "C"), ("A", "C")])
    with pytest.raises(wp.WaveplaceError, match="length"):
        wp.cuts(wp.Problem(wp.Network.from_networkx(graph), 4, 0.1))


def test_a_cut_is_above_a_level_only_if_its_interval_is():
    found = wp.cuts(wp.Problem(TRIANGLE, 4, 0.1), calls=1000)
    figures = (0.013, 0.011, 0.015), (0.011, 0.009, 0.013), (0.005, 0.004, 0.006)
    cuts = (wp.Cut(*x[:2], *each, 0, 0, ()) for x, each in zip(found.cuts, figures, strict=True))
    text = " ".join(str(dataclasses.replace(found, cuts=tuple(cuts))).split())
    assert "1 above 1% blocking (1 too close to call)" in text


def test_ctrl_c_keeps_the_cuts_that_are_done():
    def interrupt(now):
        if now.fraction > 0.1:
            raise KeyboardInterrupt

    problem = wp.Problem(wp.load("ibaraki"), 4, 0.1)
    with pytest.raises(wp.Interrupted) as caught:
        wp.cuts(problem, threads=1, progress=interrupt)
    some, whole = caught.value.result, wp.cuts(problem)
    assert some.cut_short
    assert set() < set(some.cuts) < set(whole.cuts)


def test_without_lengths_the_way_round_has_the_fewest_hops():
    graph = nx.Graph([(0, 1), (0, 2), (2, 3), (3, 1), (0, 4), (4, 1)])
    problem = wp.Problem(wp.Network.from_networkx(graph), 4, {(0, 1): 1})
    left = cut_with(problem, (0, 1)).remainder
    assert tried(problem, left) == {(0, 1): [(0, 4, 1)]}


def test_pairs_that_are_cut_off_count_in_the_blocking_and_its_interval():
    problem = line(3, 4, {(0, 1): 3, (1, 2): 1})
    cuts = by_link(found := wp.cuts(problem))
    assert found.cuts == (cuts["01"], cuts["12"])
    assert (cuts["01"].cut_off, cuts["01"].cut_off_share) == (((0, 1),), 0.75)
    assert holds(cuts["01"], 0.75 + 0.25 * erlang_b(4, 1))
    assert holds(cuts["12"], 0.25 + 0.75 * erlang_b(4, 3))
    assert wp.cuts(line(2, 4, 1)).cuts[0][2:6] == (1, 1, 1, 1)


@pytest.mark.parametrize(
    ("options", "load", "servers"),
    [
        ({}, 2, 4),
        ({"duplex": True, "traffic": {("A", "B"): 2, ("B", "A"): 1}}, 3, 4),
        ({"link_wavelengths": {("A", "C"): 2}}, 2, 2),
        ({"peak_load": 0.75, "link_fibres": {("A", "B"): 2}}, 6, 4),
        ({"elastic": wp.Elastic(rates={50: 1})}, 2, 2),  # a slot and its guard
    ],
)
def test_the_way_round_carries_the_same_traffic(options, load, servers):
    problem = wp.Problem(TRIANGLE, 4, **{"traffic": {("A", "B"): 2}} | options)
    assert holds(by_link(wp.cuts(problem))["AB"], erlang_b(servers, load))


@pytest.mark.parametrize("conversion", ["sparing", "narrowest"])
def test_a_way_round_beyond_the_reach_needs_a_unit(conversion):
    problem = wp.Problem(TRIANGLE, 8, {("A", "B"): 2}, reach=150)
    bare = wp.cuts(problem, calls=1000).cuts[0]
    assert (bare.blocking, bare.beyond_reach, bare.cut_off) == (1, 1, ())
    assert holds(wp.cuts(problem, ["C"], pools=3, conversion=conversion).cuts[0], erlang_b(3, 2))


def test_threads_change_nothing_and_progress_can_stop_it():
    problem, heard = wp.Problem(wp.load("ibaraki"), 4, 0.1, alternates=1), []
    found = wp.cuts(problem, calls=2000, threads=1, progress=heard.append)
    assert found == wp.cuts(problem, calls=2000, threads=3)
    assert (len(found.cuts), heard[-1].fraction) == (len(problem.network.links) / 2, 1)
    with pytest.raises(ZeroDivisionError):
        wp.cuts(problem, calls=2000, progress=lambda _: 1 / 0)
    with pytest.raises(wp.WaveplaceError, match="Time ran out"):
        wp.cuts(problem, time_limit=0)


def test_when_time_is_short_a_cut_that_splits_the_network_goes_before_a_busier_link():
    spurs = network(*((a, b, 1) for a, b in ("AB", "BC", "AC", "CD", "CE")))
    problem = wp.Problem(spurs, 4, {("A", "B"): 3, ("B", "C"): 2, ("D", "C"): 1})
    assert ["".join(sorted(link)) for link in gravest_first(problem)][:3] == ["CD", "AB", "BC"]


def test_the_command_prints_saves_and_draws(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("links.csv").write_text("source,target\nA,B\nB,C\nA,C\nC,D\n")
    command = "cuts links.csv -F 40 --load 1 -c C --pools 2 --calls 2000"
    printed = run(f"{command} -o cuts.csv -o cuts.json --plot cuts.svg").stdout
    assert "1 of them would leave pairs with no way round" in printed
    assert "A → D, B → D and 4 more" in printed
    rows = list(csv.DictReader(Path("cuts.csv").read_text("utf-8").splitlines()))
    assert list(rows[0].values())[:3] == ["C", "D", "0.5"]
    saved = json.loads(Path("cuts.json").read_text("utf-8"))
    assert saved["cuts"] == json.loads(run(f"{command} --json").stdout)["cuts"]
    stored = json.loads((Path(__file__).parents[1] / "stored" / "cuts-v1.json").read_text("utf-8"))
    assert saved.keys() == stored.keys() | {"digest"}
    assert saved["cuts"][0]["cut_off"] == stored["cuts"][0]["cut_off"]


def test_it_loads_again(tmp_path):
    grid = wp.Network.from_networkx(nx.grid_2d_graph(1, 3))
    found = wp.cuts(wp.Problem(grid, 4, 0.5), [(0, 1)], pools=2, calls=1000)
    found.save(path := tmp_path / "cuts.json")
    loaded = wp.Cuts.load(path)
    assert (loaded, loaded.problem.total_load) == (found, 3)
    stored = wp.Cuts.load(Path(__file__).parents[1] / "stored" / "cuts-v1.json")
    assert (stored.pools, stored.cuts[0][:3]) == ({"C": 2}, ("C", "D", 0.5))
    whole = path.read_text("utf-8")
    for change in ({"low": "x"}, {"source": {}}, {"target": [0, 9]}, {"cut_off": [[1]]}):
        edited = json.loads(whole)
        edited["cuts"][0] |= change
        path.write_text(json.dumps(edited))
        with pytest.raises(wp.WaveplaceError, match="cannot be restored"):
            wp.Cuts.load(path)


def test_the_map_colours_each_link_by_its_cut():
    found = wp.cuts(line(3, 4, {(0, 1): 3, (1, 2): 1}), calls=1000)
    (coloured,) = (x for x in wp.plot.network(found).collections if x.get_array() is not None)
    assert coloured.get_array().tolist() == sorted(cut.blocking for cut in found.cuts)


def test_a_band_on_an_elastic_map_counts_slots():
    problem = wp.Problem(TRIANGLE, 40, 1, elastic=True, link_wavelengths={("A", "B"): 80})
    legend = wp.plot.network(wp.cuts(problem, calls=100)).get_legend()
    assert [text.get_text() for text in legend.texts] == ["80 slots"]
