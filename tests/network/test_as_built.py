"""Each link's wavelengths and fibres, from its file to a problem."""

import json
import pickle
from pathlib import Path

import networkx as nx
import pytest
from click.testing import CliRunner

import waveplace as wp
from waveplace._cli import main

STORED = Path(__file__).parents[1] / "stored"
TABLE = "from,to,Wavelengths,Fiber pairs,fibreCount\nA,B,40,2,96\nB,C,,,48\n"
FULL = "from,to,wavelengths\nA,B,40\nB,C,8"


@pytest.fixture
def file(tmp_path):
    def write(text=TABLE):
        (path := tmp_path / "links").write_text(text, "utf-8")
        return path

    return write


def sizes(problem):
    return {
        a + b: (problem.link_fibres[a, b], count)
        for (a, b), count in problem.link_wavelengths.items()
    }


def built(path, **options):
    return wp.Problem(wp.load(path), 8, 1.0, **options)


def multigraph():
    return nx.MultiGraph([("A", "B", {"slots": 40}), ("B", "A", {"slots": 40}), ("B", "C", {})])


@pytest.mark.parametrize(
    "text",
    [
        TABLE,
        "from;to;No. of channels;Number of fibers\nA;B;40,0;2\nB;C;-;1",
        "from,to,channels\nA,B,40\nB,C,\nB,A,40",
        "from,to,slots\nA,B,40\nA,B,40\nB,A,40\nB,A,40\nB,C,\nC,B,",
        "A B {'num_wavelengths': 40, 'fibers': 2}\nB C {}",
        json.dumps(nx.node_link_data(multigraph(), edges="links")),
        "\n".join(nx.generate_gml(multigraph())),
        "\n".join(nx.generate_graphml(multigraph())),
    ],
    ids=range(8),
)
def test_every_source_gives_the_same_links(text, file):
    assert sizes(built(file(text))) == {"AB": (2, 40), "BA": (2, 40), "BC": (1, 8), "CB": (1, 8)}
    network = wp.load(file(text))
    assert set(sizes(wp.Problem(network, 8, 1.0, as_built=False)).values()) == {(1, 8)}


def test_a_missing_way_back_makes_no_second_fibres(file):
    assert not wp.load(file("A,B\nB,A\nB,C\nC,B\nC,A")).link_fibres


def test_directions_differ_and_options_outrank_the_file(file):
    path = file("from,to,wavelengths,fibres\nA,B,40,3\nB,A,,2")
    assert sizes(built(path)) == {"AB": (3, 40), "BA": (2, 8)}
    assert sizes(built(path, duplex=True)) == {"AB": (2, 8), "BA": (2, 8)}
    options = {"link_wavelengths": {("B", "A"): 5}}
    assert sizes(built(path, **options)) == {"AB": (3, 5), "BA": (2, 5)}
    plain = wp.reference.Model(wp.load(path), 8, 1.0, as_built=True, **options)
    assert plain.link_loads == pytest.approx({("A", "B"): 1 / 15, ("B", "A"): 1 / 10})


@pytest.mark.parametrize("count", ["0", "-1", "2.5", "two", "65"])
def test_a_faulty_count_matters_only_as_built(count, file):
    path = file("from,to,fibres\n" + "".join(f"hub,{n},{count}\n" for n in range(9)))
    assert wp.Problem(wp.load(path), 8, 0.1, as_built=False).peak_load > 0
    with pytest.raises(wp.WaveplaceError, match=rf"1 to 64.*{count}'? for hub–0.* and 6 more"):
        built(path)


@pytest.mark.parametrize(
    "text",
    [
        "from,to,channels\nA,B,40\nA,B,80",
        json.dumps({"links": [{"source": "A", "target": "B", "slots": [160, 160]}]}),
    ],
)
def test_a_link_with_several_counts_is_refused_with_cures_that_work(text, file):
    with pytest.raises(wp.WaveplaceError, match=r"one number.*cores.*--link-wavelengths"):
        built(file(text))
    assert sizes(built(file(text), link_wavelengths={("A", "B"): 40}))["AB"][1] == 40
    assert sizes(built(file(text), as_built=False))["AB"] == (1, 8)


def test_wavelengths_are_needed_only_for_links_with_no_count(file):
    with pytest.raises(wp.WaveplaceError, match=r"missing for the links B–C\. .*-F"):
        wp.Problem(wp.load(file()), traffic=1)
    with pytest.raises(wp.WaveplaceError, match="-F"):
        wp.Problem(wp.load("ibaraki"), traffic=1)
    problem = wp.Problem(wp.load(file(FULL)), traffic=1)
    assert (problem.wavelengths, sizes(problem)["BC"]) == (40, (1, 8))
    assert sizes(pickle.loads(pickle.dumps(problem))) == sizes(problem)
    assert "8 to 40 wavelengths" in str(wp.solve(problem, 1))


def test_wavelengths_that_apply_to_no_link_must_match_one(file):
    problem = built(file(FULL))
    for attempt in (
        lambda: wp.Problem(problem.network, 16, 1),
        lambda: problem.replace(wavelengths=16),
    ):
        with pytest.raises(wp.WaveplaceError, match=r"is 16.*40, 8.*--no-as-built"):
            attempt()
    assert sizes(problem.replace(wavelengths=16, as_built=False))["AB"] == (1, 16)


def test_an_earlier_problem_keeps_its_links():
    network = pickle.loads((STORED / "pickles-v3/network.pickle").read_bytes())
    assert set(sizes(wp.Problem(network, 8, 1.0)).values()) == {(1, 8)}  # as its pickle calls it
    assert sizes(wp.Problem(network, 8, 1.0, as_built=True))["AB"] == (2, 40)


def test_the_counts_survive_every_copy(file, tmp_path):
    network = wp.load(file(TABLE + "X,Y,7,many,\n"))
    assert pickle.loads(pickle.dumps(network)).link_fibres["X", "Y"] == "many"
    network = wp.Network.from_networkx(network.to_networkx()).largest_component()
    expected = sizes(built(file()))
    for as_built in (False, True):
        result = wp.solve(wp.Problem(network, 8, 1.0, as_built=as_built), 1)
        result.save(path := tmp_path / "result.json")
        assert sizes(wp.Result.load(path).problem.replace(as_built=True)) == expected
    result.save(tmp_path / "result.graphml")
    assert sizes(built(tmp_path / "result.graphml")) == expected


def test_stored_files():
    network = pickle.loads((STORED / "pickles-v1/network.pickle").read_bytes())
    assert network.link_wavelengths == network.link_fibres == {}
    assert network.to_networkx().number_of_nodes() == len(network.nodes)
    network = pickle.loads((STORED / "pickles-v3/network.pickle").read_bytes())
    problem = wp.Result.load(STORED / "result-v3-as-built.json").problem
    assert problem.replace(network=network).link_loads == problem.link_loads
    assert sizes(problem)["AB"] == (2, 40)
    assert problem.total_load == pytest.approx(3)  # 300,000 Mbps at 100 Gbps, and not mirrored


def test_the_command_line(file):
    run = CliRunner().invoke(main, ["info", str(file())])
    assert "40 on 1 link" in run.stdout
    assert "2 on 1 link" in run.stdout
    command = ["evaluate", str(file()), "-F", "8", "--load", "1"]
    assert "8 to 40 wavelengths" in CliRunner().invoke(main, command).stdout
    assert "not as built" in CliRunner().invoke(main, [*command, "--no-as-built"]).stdout
    run = CliRunner().invoke(main, ["evaluate", str(file(FULL)), "--load", "1"])
    assert "8 to 40 wavelengths" in run.stdout


def test_only_cases_as_built_depend_on_the_counts(file):
    def cases(text):
        given = {"wavelengths": 8, "loads": 1, "k": 0, "as_built": [False, True]}
        return [row["case"] for row in wp.Study(networks=file(text), **given).run()]

    (plain, before), (same, after) = cases(TABLE), cases(TABLE.replace("40", "41"))
    assert (plain == same, before == after) == (True, False)


def test_maps_show_them(file):
    pytest.importorskip("matplotlib")
    network = wp.load(file())
    for subject in (network, built(file())):
        legend = wp.plot.network(subject).get_legend()
        assert [text.get_text() for text in legend.get_texts()] == [
            "40 wavelengths",
            "Number of fibres",
        ]
    assert wp.plot.network(wp.Problem(network, 8, 1.0, as_built=False)).get_legend() is None
