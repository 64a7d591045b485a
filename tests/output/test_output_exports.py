"""CSV and GraphML, as other programs read them."""

import networkx as nx
import pandas as pd
import pytest

import waveplace as wp


def test_csv_has_a_row_for_each_node(ibaraki, tmp_path):
    result = wp.solve(ibaraki, 1, "exhaustive", installed=["Ishioka"])
    result.save(tmp_path / "a.csv")
    table = pd.read_csv(tmp_path / "a.csv")
    assert tuple(table.node) == ibaraki.network.nodes
    assert list(table.node[table.converter]) == ["Ishioka", "Tsuchiura"]
    assert list(table.node[table.installed]) == ["Ishioka"]
    assert (table.longitude[0], table.latitude[0]) == pytest.approx(
        ibaraki.network.coordinates["Mito"]
    )
    assert list(table.blocking) == pytest.approx([result.blocking] * 14, rel=1e-13)
    assert table.optimal.all()


def test_csv_has_a_row_for_each_k_and_no_formula(tmp_path):
    network = wp.Network.from_networkx(nx.path_graph(["a", "=b", 'c,"d"', "e"]))
    sweep = wp.sweep(wp.Problem(network, 2, 0.1), [0, 2], "exhaustive")
    sweep.save(tmp_path / "a.csv")
    table = pd.read_csv(tmp_path / "a.csv", keep_default_na=False)
    assert list(table.k) == [0, 2]
    assert list(table.blocking) == pytest.approx([sweep.ceiling, sweep.floor])
    assert list(table.converters) == ["", '\'=b, "c,""d"""']
    sweep.results[1].save(tmp_path / "b.csv")
    assert list(pd.read_csv(tmp_path / "b.csv").node) == ["a", "'=b", 'c,"d"', "e"]


def test_graphml_marks_converters_and_loads(tmp_path):
    network = wp.Network.from_networkx(nx.path_graph("abc"))
    problem = wp.Problem(network, 2, {("a", "c"): 0.4, ("c", "b"): 1.0})
    result = wp.solve(problem, 1, "exhaustive", installed=["c"])
    result.save(tmp_path / "a.graphml")
    graph = nx.read_graphml(tmp_path / "a.graphml")
    assert dict(graph.nodes(data="converter")) == {"a": False, "b": True, "c": True}
    assert dict(graph.nodes(data="installed")) == {"a": False, "b": False, "c": True}
    assert nx.get_edge_attributes(graph, "load") == pytest.approx(
        {("a", "b"): 0.2, ("b", "c"): 0.5}
    )
    assert (graph.graph["blocking"], graph.graph["optimal"]) == (result.blocking, True)


@pytest.mark.parametrize("kind", [nx.Graph, nx.DiGraph])
def test_graphml_gives_the_same_network_back(kind, tmp_path):
    graph = nx.cycle_graph("dbca", kind)
    graph.graph.update(name="ring", demands={"d": {"c": 0.2}, "c": {"d": 0}, "b": {"a": 0.1}})
    for number, node in enumerate(graph):
        graph.nodes[node].update(longitude=140 + number / 3, latitude=36 - number / 7)
    graph.nodes["b"]["hyperedge"] = True
    nx.set_edge_attributes(graph, 12.5, "length")
    network = wp.Network.from_networkx(graph)
    wp.solve(wp.Problem(network, 2), 1, "greedy").save(tmp_path / "a.graphml")
    loaded = wp.load(tmp_path / "a.graphml")
    assert loaded.demands == {("d", "c"): 0.2, ("b", "a"): 0.1}
    assert set(loaded.links) == set(network.links)
    for name in ("name", "nodes", "lengths", "coordinates", "geographic", "junctions"):
        assert getattr(loaded, name) == getattr(network, name)


def test_graphml_holds_any_label(tmp_path, caplog):
    labels = [1, "1", (0, 1), "<&\"'>", "a\0\n", "", " b", "b", "東京", "\ud800"]
    problem = wp.Problem(wp.Network.from_networkx(nx.cycle_graph(labels)), 4, 0.1)
    wp.solve(problem, 0).save(tmp_path / "a.graphml")
    texts = ("1", "1#2", "(0, 1)", "<&\"'>", r"a\x00\n", "#6", "b", "b#8", "東京", r"\ud800")
    assert tuple(nx.read_graphml(tmp_path / "a.graphml")) == texts
    loaded = wp.load(tmp_path / "a.graphml")
    assert loaded.nodes == texts
    assert wp.Problem(loaded, 4, 0.1).blocking() == pytest.approx(problem.blocking())
    assert "Respelled 6 labels" in caplog.text
