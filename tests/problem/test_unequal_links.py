"""Links with their own wavelengths and fibres. The searches' random problems include them too."""

import pickle
from pathlib import Path

import networkx as nx
import pytest
from helpers import close, random_case, run, seeds

import waveplace as wp

STORED = Path(__file__).parents[1] / "stored"
LINE = wp.Network.from_networkx(nx.path_graph("abc"))
AB, BA, BC, CB = ("a", "b"), ("b", "a"), ("b", "c"), ("c", "b")
# With 1 Erlang from a to c, ρ is 1/4 on a-b, and 1/6 on b-c, where a wavelength is busy 1/36.
OWN = {"link_wavelengths": {AB: 4}, "link_fibres": {CB: 2}}
WITH_NONE, WITH_ONE = (1 - 3 / 4 * 35 / 36) ** 3, 1 - (1 - 4**-4) * (1 - 36**-3)


def on_line(**options):
    return wp.Problem(LINE, 3, {("a", "c"): 1}, **options)


def test_one_route_has_its_closed_form():
    problem = on_line(**OWN)
    assert problem.link_loads == close({AB: 1 / 4, BA: 0, BC: 1 / 6, CB: 0})
    assert (problem.blocking(), problem.blocking(["b"])) == close((WITH_NONE, WITH_ONE))
    assert problem.replace(peak_load=0.5).total_load == close(2)


def test_a_key_holds_both_ways_unless_its_reverse_is_listed():
    assert on_line().link_wavelengths == dict.fromkeys(LINE.links, 3)
    assert on_line().link_fibres == dict.fromkeys(LINE.links, 1)
    problem = on_line(link_wavelengths={AB: 9, BA: 2}, link_fibres={BC: 2, CB: 5, BA: 64})
    assert problem.link_wavelengths == {AB: 9, BA: 2, BC: 3, CB: 3}
    assert problem.link_fibres == {AB: 64, BA: 64, BC: 2, CB: 5}
    duplex = problem.replace(duplex=True)
    assert duplex.link_wavelengths == {AB: 2, BA: 2, BC: 3, CB: 3}
    assert duplex.link_fibres == {AB: 64, BA: 64, BC: 2, CB: 2}
    assert duplex.replace(duplex=False).link_fibres == problem.link_fibres


@pytest.mark.parametrize("routing", ["balanced", "optimised"])
def test_links_that_all_have_their_own_number_are_equal_links(routing):
    network = wp.load("ibaraki")
    plain = wp.Problem(network, 7, peak_load=0.7, routing=routing)
    own = plain.replace(wavelengths=50, link_wavelengths=plain.link_wavelengths)
    assert (dict(own.routes), own.blocking()) == (dict(plain.routes), plain.blocking())


@pytest.mark.parametrize("seed", seeds(0, 40))
def test_a_converter_never_raises_blocking(seed):
    case = random_case(seed)
    problem, order = case.problem(), case.rng.sample(case.network.nodes, len(case.network.nodes))
    for count in range(len(order)):
        assert problem.blocking(order[: count + 1]) <= problem.blocking(order[:count]) * (1 + 1e-12)


@pytest.mark.parametrize("routing", ["balanced", "optimised"])
@pytest.mark.parametrize(("name", "count"), [("link_wavelengths", 30), ("link_fibres", 3)])
def test_routes_share_traffic_by_capacity(routing, name, count):
    graph = nx.Graph()
    graph.add_edges_from((source, via) for source in range(8) for via in "xy")
    graph.add_edges_from([("x", "hub"), ("y", "hub")])
    traffic = {(source, "hub"): 1 for source in range(8)}
    ample = {link: 64 for link in graph.edges if "hub" not in link}
    options = {"link_fibres": ample} | {name: {**ample, ("y", "hub"): count}}
    problem = wp.Problem(wp.Network.from_networkx(graph), 10, traffic, routing=routing, **options)
    assert [problem.link_loads[via, "hub"] for via in "xy"] == close([0.2, 0.2])
    if name == "link_wavelengths":  # the ratio changes, and the routes with it
        wider = problem.replace(wavelengths=30)
        assert [wider.link_loads[via, "hub"] for via in "xy"] == close([4 / 30, 4 / 30])


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"link_fibres": {AB: 65}}, "link_fibres of the link from 'a' to 'b' must be at most 64"),
        ({"link_fibres": {AB: 0}}, "at least 1"),
        ({"link_fibres": {AB: True}}, "whole number"),
        ({"link_wavelengths": {AB: 2.5}}, "whole number"),
        ({"link_wavelengths": {AB: 10_001}}, "at most 10,000"),
        ({"link_wavelengths": {("a", "c"): 2}}, r"no link joins: \('a', 'c'\).*run to 'b'"),
        ({"link_wavelengths": {("a", "z"): 2}}, "Unknown node 'z'"),
        ({"link_wavelengths": {"ab": 2}}, "pairs"),
        ({"link_fibres": 2}, "dict.fromkeys"),
    ],
)
def test_bad_counts_are_refused(options, message):
    with pytest.raises(wp.WaveplaceError, match=message):
        on_line(**options)


@pytest.mark.parametrize(
    ("name", "message"), [("wavelengths", "link_wavelengths="), ("link_fibres", r"and \d+ more")]
)
def test_errors_list_only_a_few_links(name, message, kanto):
    with pytest.raises(wp.WaveplaceError, match=message) as error:
        kanto.replace(**{name: dict.fromkeys(kanto.routes, 2)})
    assert len(str(error.value)) < 300


def test_an_overload_names_the_links_own_size():
    problem = wp.Problem(LINE, 8, {("a", "c"): 7}, link_wavelengths={BC: 3}, link_fibres={BC: 2})
    size, cure = "7 Erlangs on 2 fibres of 3 wavelengths", "at least 4 wavelengths on that link"
    with pytest.raises(wp.WaveplaceError, match=f"b → c, is offered {size}.*{cure}"):
        problem.blocking()
    assert problem.replace(link_wavelengths={BC: 4}).blocking() < 1


def test_the_stored_examples_keep_loading():
    result = wp.Result.load(STORED / "result-v3-links.json")
    assert (result.converters, result.blocking) == (("b",), close(WITH_ONE))
    problem = pickle.loads((STORED / "pickles-v3" / "links.pickle").read_bytes())
    assert (problem.blocking(), result.problem.blocking()) == close((WITH_NONE, WITH_NONE))


@pytest.mark.parametrize("links", [OWN, {"link_fibres": {AB: 2, BA: 3}}])
def test_graphml_holds_each_links_size(links, tmp_path):
    problem = on_line(**links)
    wp.solve(problem, 0).save(tmp_path / "a.graphml")
    graph = nx.read_graphml(tmp_path / "a.graphml").to_directed()
    assert nx.get_edge_attributes(graph, "wavelengths") == problem.link_wavelengths
    assert nx.get_edge_attributes(graph, "fibres") == problem.link_fibres


def test_the_flags_repeat_and_explain_themselves():
    start = "evaluate ibaraki -F 8 --load 0.05 --link-fibres"
    (a, b), (c, d) = wp.load("ibaraki").links[0:3:2]
    assert "2 to 3 fibres on 2 links" in run(f"{start} {a},{b}=2 --link-fibres {c},{d}=3").stdout
    for text in (f"{a}=2", f"{a},{b}", f"{a},{b}=2.5", "2"):
        refused = run(f"{start} {text}")
        assert (refused.exit_code, "Mito,Kasama=2" in refused.stderr) == (2, True)
    assert "two different" in run(f"{start} {a},{b}=2 --link-fibres {a},{b}=3").stderr


def test_a_study_takes_them_with_its_network(tmp_path):
    (tmp_path / "links.csv").write_text("source,target\n1,2\n2,3\n")
    (tmp_path / "traffic.csv").write_text("source,target,erlangs\n1,3,1\n")
    entry = 'source = "links.csv", traffic = "traffic.csv", mirror = false'

    def blocking(links):
        text = f"version = 2\nwavelengths = 3\nk = [0, 1]\nnetworks = [{{ {entry}, {links} }}]"
        (tmp_path / "study.toml").write_text(text)
        rows = wp.Study.load(tmp_path / "study.toml").run(tmp_path / "study.jsonl")
        return [row["error"] or row["blocking"] for row in rows]

    own = "link_wavelengths = [[1, 2, 4]], link_fibres = [[3, 2, 2]]"
    assert blocking(own) == close([WITH_NONE, WITH_ONE])
    assert (tmp_path / "study.jsonl").read_text().count('"version": 5') == 2
    assert blocking("link_wavelengths = [[1, 2, 4]]")[0] == close(0.5**3)  # not the journal's
    assert "no link joins" in blocking("link_fibres = [[1, 3, 2]]")[0]
    with pytest.raises(wp.WaveplaceError, match="source, target, count"):
        blocking("link_fibres = [1, 2, 2]")
    networks = {"source": LINE, "traffic": {("a", "c"): 1}, **OWN}
    assert wp.Study(networks=networks, wavelengths=3, k=0).run()[0]["blocking"] == close(WITH_NONE)
