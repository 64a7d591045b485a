import re

import networkx as nx
import numpy as np
import pytest

import waveplace as wp

LINE = wp.Network.from_networkx(nx.path_graph("abc"))
NAN = float("nan")


def refused(message):
    return pytest.raises(wp.WaveplaceError, match=message)


def test_it_is_a_value_error():
    assert issubclass(wp.WaveplaceError, ValueError)


@pytest.mark.parametrize(
    ("converters", "message"),
    [
        (["Mitsukaidou"], "Unknown node 'Mitsukaidou'. Did you mean 'Mitsukaido'"),
        (["kuki"], "Did you mean 'Kuki'"),
        ([3], "Unknown node 3"),
        ([["Kuki"]], "Unknown node"),
        (["Kuki", "Kuki"], "'Kuki' is repeated"),
        ("Kuki", "list of nodes"),
        (None, "list of nodes"),
    ],
)
def test_bad_converters(kanto, converters, message):
    with refused(message):
        kanto.blocking(converters)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"wavelengths": 0}, "wavelengths must be at least 1"),
        ({"wavelengths": 2.5}, "whole number"),
        ({"wavelengths": 10**30}, "at most 10,000"),
        ({"traffic": -1}, "at least 0"),
        ({"traffic": NAN}, "finite"),
        ({"traffic": 0}, "all zero"),
        ({"traffic": {}}, "all zero"),
        ({"traffic": np.eye(3)}, "all zero"),
        ({"traffic": None}, "peak_load"),
        ({"traffic": "demands.csv"}, "load_traffic"),
        ({"traffic": 1j}, "must be a number"),
        ({"traffic": 1e308}, "too large"),
        ({"traffic": np.ones((2, 3))}, "3×3"),
        ({"traffic": [[0, 1, 1], [1, 0, -2], [1, 1, 0]]}, "from 'b' to 'c'"),
        ({"traffic": {("a", "b"): NAN}}, "from 'a' to 'b'"),
        ({"traffic": {("a", "z"): 1}}, "Unknown node 'z'"),
        ({"traffic": {"ab": 1}}, "pairs"),
        ({"peak_load": 0}, "above 0"),
        ({"routing": "hop"}, "Did you mean 'hops'"),
        ({"routing": "length"}, "needs the length of link"),
        ({"routing": {("a", "b"): ["a", "b"]}}, "from 'a' to 'c', but no route"),
        ({"routing": {("a", "c"): ["a", "c"]}}, "No link runs from 'a' to 'c'"),
        ({"routing": {("a", "c"): ["b", "c"]}}, "end to end"),
        ({"routing": {("a", "c"): list("ababc")}}, "'a' is repeated"),
        ({"network": nx.path_graph(3)}, "from_networkx"),
    ],
)
def test_bad_problems(arguments, message):
    with refused(message):
        wp.Problem(**{"network": LINE, "wavelengths": 2, "traffic": 0.1} | arguments)


@pytest.mark.parametrize(
    ("graph", "message"),
    [(nx.Graph(["ab", "cd"]), "2 components.*largest_component"), (nx.DiGraph(["ab"]), "one-way")],
)
def test_traffic_needs_a_path(graph, message):
    network = wp.Network.from_networkx(graph)
    with refused(message):
        wp.Problem(network, 2, 0.1)
    assert wp.Problem(network, 2, {("a", "b"): 1}).blocking() == 0.25


def test_overload_names_the_link_and_a_traffic_that_fits(kanto):
    overloaded = wp.Problem(kanto.network, 3, 0.02)
    for ask in (overloaded.blocking, lambda: wp.solve(overloaded, 2)):
        with refused("Mitsukaido → Kuki.*1.66.*at least 5 wavelengths") as error:
            ask()
    fits = float(re.search(r"fits is ([\d.]+) Erlangs", str(error.value))[1])
    assert 0.999 < wp.Problem(kanto.network, 3, fits).peak_load < 1


def test_a_load_of_exactly_one_is_an_overload():
    with refused("0.9999 times this one"):
        wp.Problem(LINE, 2, {("a", "b"): 2}).blocking()


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"k": -1}, "from 0 to 14"),
        ({"k": 15}, "from 0 to 14"),
        ({"k": 2.0}, "whole number"),
        ({"k": True}, "whole number"),
        (
            {"candidates": ["Mito", "Koga"], "installed": ["Koga"]},
            "from 0 to 1, the number of cand",
        ),
        ({"installed": ["Mitto"]}, "Did you mean 'Mito'"),
        ({"method": "genetic"}, "Choose from"),
        ({"seed": -1}, "seed"),
        ({"threads": 0}, "threads"),
        ({"time_limit": NAN}, "time_limit"),
        ({"progress": "yes"}, "progress"),
        ({"ga": {"population": 3}}, "GAParams"),
        ({"problem": LINE}, "Expected a Problem"),
    ],
)
def test_bad_searches(ibaraki, arguments, message):
    with refused(message):
        wp.solve(**{"problem": ibaraki, "k": 2} | arguments)


@pytest.mark.parametrize(
    "params",
    [{"population": 1}, {"mutation_rate": 2}, {"encoding": "gray"}, {"tournament_size": 41}],
)
def test_bad_ga_params(params):
    with refused(next(iter(params))):
        wp.GAParams(**params)


def test_what_would_not_fit_in_memory_is_refused(monkeypatch, kanto):
    monkeypatch.setattr("waveplace._base.limits.free_memory", lambda: 10**8)
    with refused("3,000 nodes needs about 0.2 GB"):
        wp.Problem(wp.Network.from_networkx(nx.path_graph(3000)), 2, 1e-9)
    with refused("Listing every placement needs"):
        wp.landscape(kanto, 5)


def test_the_limit_on_nodes():
    with refused("20,000"):
        wp.Network.from_networkx(nx.empty_graph(20_001))


def test_a_saved_result_is_no_network(ibaraki, tmp_path):
    wp.solve(ibaraki, 1).save(tmp_path / "result.json")
    with refused(r"Result\.load"):
        wp.load(tmp_path / "result.json")


def test_a_result_is_no_list_of_nodes(ibaraki):
    with refused(r"pass result\.converters"):
        ibaraki.blocking(wp.solve(ibaraki, 1))
