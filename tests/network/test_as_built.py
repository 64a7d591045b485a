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
    return wp.Problem(wp.load(path), 8, 1.0, as_built=True, **options)


def multigraph():
    return nx.MultiGraph([("A", "B", {"slots": 40}), ("B", "A", {"slots": 40}), ("B", "C", {})])


@pytest.mark.parametrize(
    "text",
    [
        TABLE,
        "from;to;No. of channels;Number of fibers\nA;B;40,0;2\nB;C;-;1",
        "from,to,channels\nA,B,40\nB,C,\nB,A,80",
        "from,to,slots\nA,B,40\nA,B,40\nB,A,40\nB,A,40\nB,C,\nC,B,",
        "A B {'num_wavelengths': 40, 'fibers': 2}\nB C {}",
        json.dumps(nx.node_link_data(multigraph(), edges="links")),
        "\n".join(nx.generate_gml(multigraph())),
        "\n".join(nx.generate_graphml(multigraph())),
    ],
    ids=range(8),
)
def test_every_source_gives_the_same_links(text, file, caplog):
    assert sizes(built(file(text))) == {"AB": (2, 40), "BA": (2, 40), "BC": (1, 8), "CB": (1, 8)}
    network = wp.load(file(text))
    assert "--as-built" not in caplog.text
    assert set(sizes(wp.Problem(network, 8, 1.0)).values()) == {(1, 8)}
    assert "--as-built" in caplog.text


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
    assert wp.Problem(wp.load(path), 8, 0.1).peak_load > 0
    with pytest.raises(wp.WaveplaceError, match=rf"1 to 64.*{count}'? for hub–0.* and 6 more"):
        built(path)


def test_a_file_that_gives_neither_is_refused(file):
    with pytest.raises(wp.WaveplaceError, match="gives neither"):
        built(file("from,to,fibreCount,wavelengths\nA,B,48,"))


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
    assert "--as-built" in CliRunner().invoke(main, command).stderr
    run = CliRunner().invoke(main, [*command, "--as-built"])
    assert "as built" in run.stdout
    assert "--as-built" not in run.stderr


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
    assert wp.plot.network(wp.Problem(network, 8, 1.0)).get_legend() is None
