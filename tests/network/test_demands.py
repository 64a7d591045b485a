"""What a file says of its demands besides their numbers: their unit, and whether they flow back."""

import copy
import dataclasses
import json
import pickle
from pathlib import Path

import pytest
from click.testing import CliRunner

import waveplace as wp
from waveplace._cli import main

# 100 and 200 Gbps, each listed one way.
SNDLIB = """META (\n unit = MBITPERSEC\n)\nNODES (\nA\nB\nC\n)\nLINKS (\nL ( A B )\nM ( B C )\n)
DEMANDS (\nD ( A B ) 1 100000 UNLIMITED\nE ( A C ) 1000 200 UNLIMITED\n)"""


@pytest.fixture
def path(tmp_path):
    (tmp_path / "net.txt").write_text(SNDLIB)
    return tmp_path / "net.txt"


@pytest.mark.parametrize("own", [True, False])
@pytest.mark.parametrize(("duplex", "erlangs"), [(False, 6), (True, 3)])
def test_every_copy_has_the_same_load(own, duplex, erlangs, path, tmp_path):
    network = wp.load(path)
    traffic = None if own else wp.load_traffic(path, network).copy()
    problem = wp.Problem(network, 10, traffic, line_rate=100, duplex=duplex)
    wp.solve(problem, 1).save(saved := tmp_path / "result.json")
    copies = (
        copy.deepcopy(problem),
        pickle.loads(pickle.dumps(problem)),
        wp.Result.load(saved).problem,
    )
    for each in (problem, *copies):
        assert (each.total_load, each.peak_load) == pytest.approx((erlangs, 0.3))
        assert each.replace(duplex=not duplex).total_load == pytest.approx(9 - erlangs)
    plain = wp.reference.Model(network, 10, traffic, line_rate=100, duplex=duplex)
    assert max(plain.link_loads.values()) == pytest.approx(0.3)


def test_graphs_keep_the_marks(path, tmp_path):
    network = wp.load(path)
    wp.solve(wp.Problem(network, 10, line_rate=100), 1).save(saved := tmp_path / "result.graphml")
    again = wp.load(saved), wp.Network.from_networkx(network.to_networkx())
    for traffic in (*(each.demands for each in again), wp.load_traffic(saved, network)):
        problem = wp.Problem(network, 10, traffic, line_rate=100, duplex=True)
        assert problem.total_load == pytest.approx(3)


def test_what_is_asked_for_or_typed_counts_as_it_is(path):
    network = wp.load(path)
    problem = wp.Problem(network, 10, network.demands, line_rate=100, duplex=True)
    assert problem.total_load == pytest.approx(3)
    asked = wp.load_traffic(path, network, mirror=True)
    assert problem.replace(traffic=asked).total_load == pytest.approx(6)
    assert problem.replace(traffic=dict(asked)).total_load == pytest.approx(6)
    with pytest.raises(wp.WaveplaceError, match="is in Gbps"):
        problem.replace(line_rate=100_000)
    with pytest.raises(wp.WaveplaceError, match="--line-rate"):
        problem.replace(line_rate=None)


def test_nobel_us():
    pytest.importorskip("topohub")
    problem = wp.Problem(wp.load("sndlib/nobel-us"), 80, line_rate=100, duplex=True)
    assert problem.total_load == pytest.approx(54.2)


@pytest.mark.parametrize(
    ("text", "erlangs"),
    [
        ("from,to,Traffic (Mb/s)\nA,B,500", 0.005),
        ("from,to,load\n,,Tbit/s\nA,B,500", 5000),
        ("Busy hour in Mbps\n,A,B\nA,0,500\nB,0,0", 0.005),
        ("from,to,FY27 Mbps\nA,B,500", 0.005),
        ("Gambit plan\nfrom,to,load\nA,B,500", 5),
        ("from,to,Erlangs,km\nA,B,500,1", 500),
    ],
)
def test_units_in_tables(text, erlangs, path, tmp_path):
    (tmp_path / "traffic").write_text(text)
    traffic = wp.load_traffic(tmp_path / "traffic", network := wp.load(path))
    assert wp.Problem(network, 8, traffic, line_rate=100).total_load == pytest.approx(erlangs)


def test_no_notice_advises_what_was_settled(path, tmp_path):
    (loads := tmp_path / "loads.csv").write_text("from,to,Gbps 2026,Gbps 2027\nA,B,1,2\n")
    command = ["evaluate", str(path), "-F", "8", "--json", "--traffic", str(loads)]
    command += ["--traffic-column", "Gbps 2027"]
    said = CliRunner().invoke(main, command).stderr
    assert all(words in said for words in ("--mirror", "Mirrored", "--line-rate"))
    run = CliRunner().invoke(main, [*command, "--duplex", "--line-rate", "4"])
    assert json.loads(run.stdout)["blocking"] == pytest.approx((0.5 / 8) ** 8)
    assert "line_rate" not in run.stderr


def test_only_the_cases_whose_load_changes_get_another_identity(path):
    network = wp.load(path)
    unmarked = dataclasses.replace(network, demands=dict(network.demands.as_written()))

    def changed(**given):
        now, once = (
            wp.Study(networks=each, wavelengths=8, k=0, duplex=[False, True], **given).run()
            for each in (network, unmarked)
        )
        return [new["case"] != old["case"] for new, old in zip(now, once, strict=True)]

    assert changed(peak_loads=0.5) == changed(peak_loads=0.5, line_rate=100) == [False, True]
    assert changed(loads=0.1, line_rate=2) == [False, False]
    assert changed(line_rate=100) == [True, True]
    [row] = wp.Study(networks=path, wavelengths=10, k=0, duplex=True, line_rate=100).run()
    assert row["busiest_link_load"] == pytest.approx(0.3)


def test_duplex_says_when_a_stored_network_cannot_tell_what_was_mirrored(caplog):
    stored = Path(__file__).parents[1] / "stored/pickles-v2/mirrored.pickle"
    network = pickle.loads(stored.read_bytes())  # from a file with 1 Erlang from A to B
    wp.Problem(network, 4).replace(duplex=True, total_load=1)
    assert not caplog.text
    assert wp.Problem(network, 4, duplex=True).total_load == 2
    assert "count each of them twice" in caplog.text
