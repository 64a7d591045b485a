"""GNPy's own planning accepts every segment of a design, on its route and its slots."""

import json
import random
from pathlib import Path

import pytest
from click.testing import CliRunner
from gnpy_cases import (
    CASES,
    EQUIPMENT,
    EXAMPLES,
    computed,
    loaded,
    planned,
    roadms_of,
    topology,
    written,
)

import waveplace as wp
from waveplace._cli import main

RING = {("A", "B"): 80, ("B", "C"): 300, ("C", "D"): 45, ("D", "A"): 400}


def assert_accepted(design, folder, library, first_step, network=None):
    """`first_step` is where slot 0 starts, in steps of 6.25 GHz from 193.1 THz."""
    *files, written_network = design.save_path_requests(folder / "check.json")
    graph, parts = loaded(network or written_network, library)
    labels = dict(design.network.ids) | {f"roadm {x}": x for x in design.network.nodes}
    seen = []
    for file in files:
        for request, there, back in planned(graph, parts, file):
            assert request.blocking_reason is None
            # GNPy joins requests that differ only in their slots.
            names = request.request_id.split(" | ")
            for name, n, m in zip(names, request.N, request.M, strict=True):
                seen.append(int(name.split()[0]) - 1)
                segment = design.segments[seen[-1]]
                assert tuple(labels[uid] for uid in roadms_of(there)) == segment.nodes
                assert (request.tsp_mode, m) == (segment.mode, segment.slots)
                assert n - m == first_step + 2 * segment.first_slot
                margin = min(x[-1].remaining_margin.min() for x in (there, back) if x)
                assert segment.margin == pytest.approx(margin, abs=0.05)
    assert sorted(seen) == list(range(len(design.segments)))
    return files


def services(network, count, classes):
    draw = random.Random(0)
    return [
        dict(zip(("source", "target"), draw.sample(network.nodes, 2), strict=True))
        | {"rate": draw.choice([100, 200, 300, 400]), "protection": classes[at % len(classes)]}
        for at in range(count)
    ]


@pytest.mark.parametrize(
    ("case", "count", "classes"),
    [("conus", 14, ["none"] * 6 + ["1+1"]), ("sweden", 18, ["none", "1+1", "restore"])],
)
def test_on_gnpys_example_networks(tmp_path, case, count, classes):
    file, library, _ = CASES[case]
    network = wp.load(EXAMPLES / file)
    asked = services(network, count, classes)
    design = wp.design(network, 384, asked, modes=computed(case), time_limit=2)
    assert design.sites
    assert len(design.segments) > count
    # GNPy refuses its own file of CONUS.
    original = EXAMPLES / file if case == "sweden" else None
    assert_accepted(design, tmp_path, EXAMPLES / library, -288, original)


def test_on_lengths_alone_with_openroadm(tmp_path):
    network, library = wp.load("ibaraki"), EXAMPLES / CASES["sweden"][1]
    modes = wp.Modes.from_gnpy(network, library)
    design = wp.design(network, 96, services(network, 6, ["none"]), modes=modes, time_limit=2)
    assert len(design.segments) >= 6
    assert_accepted(design, tmp_path, library, -280)  # the transceiver's 191.35 THz


def test_on_lengths_alone_with_a_library_of_several_bands(tmp_path):
    network, library = wp.load("ibaraki"), EXAMPLES / "eqpt_config_multiband.json"
    modes = wp.Modes.from_gnpy(network, library, "vendorA_trx-type1")
    ends = {"source": network.nodes[0], "target": network.nodes[-1], "rate": 100}
    design = wp.design(network, 96, [ends], modes=modes)
    assert design.segments
    assert_accepted(design, tmp_path, library, -280)


@pytest.mark.parametrize(
    ("options", "parts"),
    [({}, 1), ({"duplex": False}, 2), ({"link_fibres": {("A", "B"): 2, ("B", "A"): 2}}, 2)],
    ids=str,
)
def test_with_every_slot_taken(tmp_path, options, parts):
    files = written(tmp_path, topology({("A", "B"): 80}))
    asked = [{"source": a, "target": b, "rate": 400, "count": 64} for a, b in ("AB", "BA")]
    modes = wp.Modes.from_gnpy(*files)
    design = wp.design(wp.load(files[0]), 384, asked, modes=modes, time_limit=2, **options)
    assert len(design.segments) == 64 * parts
    assert len(assert_accepted(design, tmp_path, EQUIPMENT, -288)) == parts


def test_with_a_retired_mode_on_a_network_that_grew(tmp_path):
    networks = []
    for links in ("B,C,300\n", "A,B,100\nB,C,300\n"):
        (tmp_path / "links.csv").write_text(f"source,target,length\n{links}")
        networks.append(wp.load(tmp_path / "links.csv"))
    before, now = (wp.Modes.from_gnpy(network, EQUIPMENT).modes for network in networks)
    asked = [{"name": "old", "source": "B", "target": "C", "rate": 200}]
    first = wp.design(networks[0], 384, asked, modes=before)
    grown = wp.design(networks[1], 384, asked, modes=now[1:], installed=first)
    assert [x.mode for x in grown.segments] == ["200G"]
    assert_accepted(grown, tmp_path, EQUIPMENT, -288)

    by_km = wp.design(networks[0], 384, asked, modes=[{"name": "km", "rate": 200, "slots": 4}])
    grown = wp.design(networks[1], 384, asked, modes=now, installed=by_km)
    with pytest.raises(wp.WaveplaceError, match=r"unlike 'km'\. Only live services"):
        grown.save_path_requests(tmp_path / "check.json")


def test_the_command_saves_modes_and_requests(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    written(tmp_path, topology(RING))
    Path("services.csv").write_text("source,target,rate,protection\nA,C,400,restore\n")

    def run(flags):
        return CliRunner().invoke(
            main, f"design network.json -F 384 --services services.csv --json {flags}"
        )

    first = run("--equipment equipment.json --save-modes modes.json")
    again = run("--modes modes.json --path-requests check.json")
    assert json.loads(first.stdout)["segments"] == json.loads(again.stdout)["segments"]
    assert sorted(x.name for x in tmp_path.glob("check*")) == [
        "check.cut-1.json",
        "check.cut-2.json",
        "check.json",
        "check.topology.json",
    ]
    for flags in (
        "--transceiver Example",
        "--save-modes other.json",
        "--path-requests other.json",
        "--modes modes.json --equipment equipment.json",
    ):
        refused = run(flags)
        assert (refused.exit_code, "--equipment" in refused.stderr) == (2, True)


@pytest.mark.parametrize(("seconds", "is_spent"), [(0.001, True), (600, False)])
def test_the_command_says_when_gnpy_took_all_its_time(tmp_path, monkeypatch, seconds, is_spent):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("waveplace._cli.command.SET_UP", 0)
    written(tmp_path)
    Path("services.csv").write_text("source,target,rate\nA,C,400\n")
    flags = f"-F 384 --services services.csv --equipment equipment.json --time-limit {seconds}"
    result = CliRunner().invoke(main, f"design network.json {flags}")
    assert (result.exit_code, "GNPy took the whole time" in result.stderr) == (0, is_spent)
