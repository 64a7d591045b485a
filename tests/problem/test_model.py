import itertools
import re
from fractions import Fraction
from pathlib import Path

import networkx as nx
import numpy as np
import pytest
from helpers import close, line, random_case, seeds

import waveplace as wp


def paper_equations(model, problem, converters):
    """Γ as 1 − success, straight from equations 2 to 5. Only exact arithmetic can afford that."""
    lost, sizes, fibres = 0, problem.link_wavelengths, problem.link_fibres
    for pair, load in model.traffic.items():
        route, success, free, segment = model.routes[pair], 1, 1, []
        for link in itertools.pairwise(route):
            free *= 1 - model.link_loads[link] ** fibres[link]
            segment.append(sizes[link])
            if link[1] in converters or link[1] == route[-1]:
                success *= 1 - (1 - free) ** min(segment)
                free, segment = 1, []
        lost += load * (1 - success)
    return lost / sum(model.traffic.values())


def test_one_route_has_its_closed_form():
    problem = line(3, 2, {(0, 2): 1.0})
    assert problem.link_loads == {(0, 1): 0.5, (1, 0): 0, (1, 2): 0.5, (2, 1): 0}
    assert problem.blocking([]) == 9 / 16
    assert problem.blocking([1]) == 7 / 16
    assert problem.blocking([0, 2]) == 9 / 16


def test_blocking_of_1e_minus_200_keeps_its_digits():
    problem = line(3, 100, {(0, 2): 1.0})
    assert problem.blocking([1]) == close(2e-200)
    assert problem.blocking_many([[1], [0]]) == close([2e-200, 0.0199**100])


@pytest.mark.parametrize("seed", seeds(40, 30))
def test_core_and_reference_match_exact_arithmetic(seed):
    case = random_case(seed, nodes=(3, 6))
    case.traffic = {pair: np.ceil(load * 64) / 64 for pair, load in case.traffic.items()}
    converters = case.some_nodes()
    exact = paper_equations(case.exact_reference(), case.problem(), converters)
    assert isinstance(exact, Fraction)
    assert case.problem().blocking(converters) == close(float(exact))
    assert case.reference().blocking(converters) == close(float(exact))


@pytest.mark.parametrize("seed", seeds(120, 60))
def test_core_matches_the_reference(seed):
    case = random_case(seed, nodes=(4, 30))
    problem, reference = case.problem(), case.reference()
    assert dict(problem.routes) == {pair: tuple(reference.routes[pair]) for pair in case.traffic}
    loaded = {link: load for link, load in problem.link_loads.items() if load}
    assert loaded == close(reference.link_loads)

    nodes = case.network.nodes
    k = case.rng.randint(0, len(nodes))
    rows = np.array([case.rng.sample(range(len(nodes)), k) for _ in range(3)], dtype=int)
    placements = [[nodes[position] for position in row] for row in rows]
    expected = [reference.blocking(placement) for placement in placements]
    assert [problem.blocking(placement) for placement in placements] == close(expected)
    assert problem.blocking_many(rows) == close(expected)


def test_pairs_are_shown_one_by_one():
    problem = line(3, 2, {(0, 2): 1.0, (0, 1): 0.5})
    pairs = problem.pair_blocking([])
    long, short = (1 - 0.25 * 0.5) ** 2, 0.75**2
    assert (pairs[0, 2], pairs[0, 1]) == (long, short)
    assert np.isnan(pairs).sum() == 7
    total = long + short / 2
    assert problem.worst_pairs([], 9) == [
        (0, 2, long, long / total),
        (0, 1, short, short / 2 / total),
    ]
    assert problem.worst_pairs([], 0) == []


def test_contribution_is_the_blocking_without_the_site(ibaraki):
    without = ibaraki.contributions(["Tsuchiura", "Ishioka"])
    assert list(without) == ["Ishioka", "Tsuchiura"]
    assert without["Ishioka"] == close(0.043939356394076895)


def test_threads_do_not_change_a_batch(kanto):
    rows = np.argsort(np.random.default_rng(1).random((20_000, 82)))[:, :7]
    assert np.array_equal(
        kanto.blocking_many(rows, threads=1), kanto.blocking_many(rows, threads=2)
    )


def test_every_form_of_traffic_agrees():
    graph = nx.path_graph("abc")
    pairs = dict.fromkeys(itertools.permutations("abc", 2), 0.25)
    graph.graph["demands"] = {"a": {"b": 0.25, "c": 0.25}, "b": {"c": 0.25}}
    network = wp.Network.from_networkx(graph)
    for traffic in (0.25, np.float32(0.25), pairs, 0.25 * (1 - np.eye(3)), None):
        problem = wp.Problem(network, 2, traffic)
        assert np.array_equal(problem.traffic, 0.25 * (1 - np.eye(3)))
        assert problem.blocking() == close((2 * 0.25**2 + (1 - 0.75**2) ** 2) / 3)


def test_a_labelled_table_is_read_by_its_labels():
    import pandas as pd

    network = wp.Network.from_networkx(nx.path_graph("abc"))
    table = pd.DataFrame(
        [[0, 0, 0.5], [0, 0, 0], [0, 0, 0]], index=list("cba"), columns=list("cba")
    )
    assert list(wp.Problem(network, 2, table).routes) == [("c", "a")]
    with pytest.raises(wp.WaveplaceError, match="labels"):
        wp.Problem(network, 2, table.rename(index={"a": "x"}))


@pytest.mark.parametrize("level", [1e-300, 1, 1e300])
def test_peak_load_scales_any_level_of_traffic(level):
    network = wp.Network.from_networkx(nx.path_graph(3))
    problem = wp.Problem(network, 4, {(0, 2): level, (0, 1): 2 * level}, peak_load=0.75)
    assert problem.peak_load == 0.75
    assert problem.traffic[0].tolist() == close([0, 2, 1])


def test_a_problem_keeps_its_own_copy_of_the_traffic():
    matrix = 0.25 * (1 - np.eye(3))
    problem = line(3, 2, matrix)
    matrix[:] = 0
    problem.traffic[:] = 0
    assert problem.traffic.sum() == 1.5


def test_ties_in_hops_go_to_the_earliest_next_node():
    graph = nx.Graph()
    graph.add_nodes_from("sbxayt")
    graph.add_edges_from(["sa", "ax", "xt", "sb", "by", "yt"])
    routes = wp.Problem(wp.Network.from_networkx(graph), 1, 0.01).routes
    assert routes["s", "t"] == tuple("sbyt")
    assert routes["t", "s"] == tuple("txas")


def test_ties_in_length_go_to_fewer_hops_despite_rounding():
    graph = nx.Graph()
    graph.add_weighted_edges_from([("b", "a", 0.1), ("b", "c", 0.7), ("a", "c", 0.8)])
    assert 0.1 + 0.7 < 0.8
    problem = wp.Problem(wp.Network.from_networkx(graph), 1, 0.01, routing="length")
    assert problem.routes["a", "c"] == ("a", "c")


def test_missing_lengths_are_measured_with_a_notice(caplog):
    problem = wp.Problem(wp.load("ibaraki"), 3, 0.01, routing="length")
    assert "Measured 66 fibres" in caplog.text
    assert problem.routes["Mito", "Kasama"] == ("Mito", "Kasama")


def test_routes_can_be_given_back(ibaraki):
    again = wp.Problem(ibaraki.network, 3, 0.1, routing=ibaraki.routes)
    assert again.blocking(["Tsuchiura"]) == close(0.043939356394076895)
    assert ("Mito", "Mito") not in again.routes
    assert len(again.routes) == 14 * 13


def test_the_worked_example_in_the_manual():
    page = (Path(__file__).parents[2] / "docs" / "model.md").read_text("utf-8")
    rows = [row.split("|")[2:5] for row in re.findall(r"(?m)^\| (?:\w to \w|All).*", page)]
    erlangs, *columns = ([float(cell.split()[-1]) for cell in c] for c in zip(*rows, strict=True))
    pairs = [(0, 1), (1, 2), (0, 2)]
    problem = line(3, 2, dict(zip(pairs, erlangs[:3], strict=True)))
    for converters, column in zip([[], [1]], columns, strict=True):
        by_pair = problem.pair_blocking(converters)
        assert [*(by_pair[pair] for pair in pairs), problem.blocking(converters)] == close(column)


@pytest.mark.parametrize(
    "options",
    [
        {"routing": "optimised"},
        {"duplex": True, "reach": 120, "routing": "length"},
        {"link_wavelengths": {("Mito", "Ishioka"): 5}, "link_fibres": {("Mito", "Ishioka"): 2}},
    ],
)
def test_the_reference_takes_a_problem(options):
    problem = wp.Problem(wp.load("ibaraki"), 3, peak_load=0.5, **options)
    sites = ["Ishioka", "Tsuchiura"]
    assert wp.reference.Model(problem).blocking(sites) == close(problem.blocking(sites))
    with pytest.raises(wp.WaveplaceError, match="Give a Problem alone"):
        wp.reference.Model(problem, peak_load=0.1)


def test_the_reference_takes_a_per_cent_but_no_name_of_a_network():
    network = wp.load("ibaraki")
    expected = wp.Problem(network, 3, peak_load=0.6).blocking([])
    assert wp.reference.Model(network, 3, peak_load="60%").blocking() == close(expected)
    with pytest.raises(wp.WaveplaceError, match="Give a Problem, or a Network"):
        wp.reference.Model("ibaraki")
