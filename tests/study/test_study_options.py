"""Studies of networks as they are run: levels, routes, reach, pools and capacity."""

import json
import math
import pickle
import shutil
from pathlib import Path

import networkx as nx
import pytest
from helpers import close, erlang_b

import waveplace as wp

ONE_LINK = wp.Network.from_networkx(nx.path_graph(2))
RING = nx.cycle_graph(5)
nx.set_edge_attributes(RING, 100, "length")
BASE = {"networks": wp.Network.from_networkx(RING), "wavelengths": 4, "k": 1}


@pytest.mark.parametrize(
    ("options", "erlangs"),
    [
        ({"loads": 1}, 1),
        ({"total_loads": 3}, 1.5),
        ({"loads": 200, "line_rate": 100}, 2),
        ({"loads": 1, "duplex": True}, 2),
    ],
)
def test_one_link_has_the_model_and_erlang_b(erlangs, options):
    (row,) = wp.Study(networks=ONE_LINK, wavelengths=4, k=0, **options).run()
    assert row["blocking"] == close((erlangs / 4) ** 4)
    assert row["forecast"] == close(erlang_b(4, erlangs), 1e-6)


def test_each_row_equals_direct_calls():
    lists = {"routings": ["hops", "optimized"], "alternates": "0-1", "duplex": [False, True]}
    lists |= {"reach": [150, math.inf], "pools": [1, None], "simulate": {"calls": 500}}
    study = pickle.loads(pickle.dumps(wp.Study(**BASE, total_loads=4, **lists)))
    rows = study.run()
    assert len(study) == len({row["case"] for row in rows}) == 32
    for row in rows:
        keywords = {name: row[name] for name in ("routing", "alternates", "duplex", "reach")}
        problem = wp.Problem(BASE["networks"], 4, total_load=4, **keywords)
        result = wp.solve(problem, 1)
        run = wp.simulate(problem, result.converters, calls=500, pools=row["pools"])
        assert (row["blocking"], row["simulated"]) == (result.blocking, run.blocking)
        # Ten pairs are two hops apart, and one converter serves two of them.
        assert row["out_of_reach"] == (row["reach"] and 8)


def test_all_means_every_candidate_of_each_network():
    some = {"source": BASE["networks"], "name": "some", "candidates": [0, 1], "installed": [1, 4]}
    rows = wp.Study(networks=["ibaraki", some], wavelengths=4, peak_loads=0.5, k=[0, "all"]).run()
    assert [row["k"] for row in rows] == [0, "all"] * 2
    assert [rows[1]["converters"], rows[3]["converters"]] == [wp.load("ibaraki").nodes, (0, 1, 4)]


def test_an_overload_is_simulated_without_the_model(line, caplog):
    study = wp.Study(networks=line, wavelengths=2, loads=3, k=1, simulate={"calls": 2000})
    (row,) = study.run()
    run = wp.simulate(wp.Problem(wp.load(line), 2, 3), ["B"], calls=2000)
    assert (row["converters"], row["simulated"], row["error"]) == (("B",), run.blocking, None)
    assert (row["blocking"], row["lower_bound"], row["optimal"]) == (None, None, None)
    assert row["busiest_link_load"] == 3
    assert row["forecast"] == close(run.blocking, 0.1)
    assert "line.csv: Some cases overload a link" in caplog.text


def test_the_capacity_of_one_link_inverts_erlang_b():
    targets = [erlang_b(4, 2), erlang_b(4, 3)]
    study = wp.Study(networks=ONE_LINK, wavelengths=4, loads=9, k=0, capacity=True, targets=targets)
    for row, erlangs in zip(study.run("j.jsonl"), (2, 3), strict=True):
        assert row["capacity_low"] < row["capacity"] < row["capacity_high"]
        assert row["capacity"] == close(2 * erlangs, 0.03)


def test_a_plans_row_equals_a_direct_plan():
    entry = {"source": BASE["networks"], "installed": [0]}
    options = {"wavelengths": 8, "total_loads": 10, "reach": 150}
    (row,) = wp.Study(networks=entry, methods="plan", targets=0.05, **options).run("j.jsonl")
    problem = wp.Problem(BASE["networks"], 8, total_load=10, reach=150)
    plan = wp.plan(problem, 0.05, installed=[0])
    # Each node of the ring is the middle of a route that is too long.
    assert (row["k"], row["converters"], row["meets"]) == (None, (0, 1, 2, 3, 4), True)
    assert dict(zip(row["converters"], row["pool_sizes"], strict=True)) == plan.pools
    assert (row["simulated"], row["capacity"]) == (plan.blocking, plan.capacity.total_load)
    assert (row["blocking"], row["optimal"]) == (problem.blocking(range(5)), None)


def test_a_method_varies_only_the_settings_that_it_uses():
    lists = {"methods": ["auto", "plan"], "pools": [1, 2, 3], "targets": [0.3, 0.2]}
    study = wp.Study(**BASE | {"k": 0}, loads=0.5, simulate={"calls": 100}, **lists)
    rows = [row["error"] or (row["method"], row["pools"], row["target"]) for row in study.run()]
    assert rows == [("auto", n, None) for n in (1, 2, 3)] + [("plan", None, x) for x in (0.3, 0.2)]
    assert len(study) == 5


def test_the_stored_version_2_study_finds_its_stored_journal_complete(tmp_path):
    shutil.copytree(Path(__file__).parents[1] / "stored/study-v2", tmp_path / "copy")
    journal = tmp_path / "copy/study.jsonl"
    before = journal.read_bytes()
    rows = wp.Study.load("copy/study.toml").run(journal)
    assert journal.read_bytes() == before
    stored = {record["case"]: record for record in map(json.loads, before.splitlines())}
    assert len(rows) == len(stored) == 12
    for row in json.loads(json.dumps(rows)):
        assert all(stored[row["case"]].get(name, value) == value for name, value in row.items())
    assert rows[4]["verdict"] == "pools"
    assert len(rows[4]["pool_sizes"]) == len(rows[4]["converters"]) == 5


def versions():
    return [json.loads(line)["version"] for line in Path("j.jsonl").read_text().splitlines()]


@pytest.mark.parametrize(
    "option",
    [
        {"total_loads": 2, "loads": None},
        {"line_rate": 2},
        {"routings": "optimised"},
        {"alternates": 1},
        {"duplex": True},
        {"reach": 500},
        {"k": "all"},
        {"pools": 0},
        {"capacity": True, "targets": 0.3},
    ],
    ids=str,
)
def test_an_option_is_part_of_a_case_only_if_it_is_in_use(option):
    plain = BASE | {"loads": 0.1, "simulate": {"calls": 100}}
    defaults = {"alternates": 0, "duplex": False, "reach": math.inf, "pools": [None]}
    for change in ({}, defaults, option, option):
        assert wp.Study(**plain | change).run("j.jsonl")[0]["error"] is None
    assert versions() == [5, 5]
