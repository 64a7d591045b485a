"""Pickles of earlier releases keep loading, and new ones do not depend on the private layout."""

import pickle
import pickletools
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from helpers import close

import waveplace as wp

STORED = Path(__file__).parent / "stored"
PICKLES = sorted([*STORED.glob("pickles-v*/*.pickle"), *STORED.glob("v[45]/**/*.pickle")])
OLDEST = {path.stem: path for path in reversed(PICKLES)}


def stored(name, version=1):
    return pickle.loads((STORED / f"pickles-v{version}" / f"{name}.pickle").read_bytes())


def words_in(data):
    return {word for _, word, _ in pickletools.genops(data) if isinstance(word, str)}


@pytest.mark.parametrize("path", OLDEST.values(), ids=OLDEST)
def test_a_pickle_loads_before_anything_is_imported(path):
    code = "import pickle, sys; print(repr(pickle.load(open(sys.argv[1], 'rb'))))"
    subprocess.run([sys.executable, "-c", code, path], check=True)


@pytest.mark.parametrize("path", PICKLES, ids=lambda path: f"{path.parent.name}/{path.stem}")
def test_a_new_pickle_names_only_the_package(path):
    words = words_in(pickle.dumps(pickle.loads(path.read_bytes())))
    modules = {word for word in words if word.partition(".")[0] == "waveplace"}
    assert modules - {"waveplace.reference"} == {"waveplace"}


def test_every_public_class_has_an_example():
    classes = {name for name in wp.__all__ if isinstance(getattr(wp, name), type)}
    assert classes <= set().union(*(words_in(path.read_bytes()) for path in PICKLES))


def test_problems_and_results_are_whole():
    network, problem, result = stored("network"), stored("problem"), stored("result")
    assert network.nodes == tuple("ABCDE")
    assert network.lengths["D", "E"] == 20
    exact = wp.reference.Model(network, 4, peak_load=0.5, routing="length")
    assert problem.blocking(["D"]) == close(exact.blocking(["D"]))
    assert result.rerun() == result
    assert "A, D" in str(result)
    assert stored("sweep").rerun().results[2].converters == ("B", "D")
    assert stored("fewest").floor == close(exact.blocking(network.nodes))
    assert "0.07" in str(stored("fewest"))
    assert stored("small-values")[-1].blocking(["D"]) == exact.blocking(["D"])
    assert [row["k"] for row in stored("study").run()] == [1, 2]


def test_simulations_are_whole():
    problem, run, both = stored("problem"), stored("simulation"), stored("comparison")
    long_run = wp.simulate(problem, ["D"], calls=200_000)
    assert run.interval[0] < long_run.blocking < run.interval[1]
    (low, high), exact = run.pair_intervals(), long_run.pair_blocking()
    assert np.sum((low <= exact) & (exact <= high)) >= 0.9 * len(problem.routes)
    assert (run.blocked, run.states, run.conversion) == (171, None, "sparing")
    assert "171 of 2,000" in str(run)
    assert both.difference(1, 0).blocking == close(-0.007)
    assert "-0.007" in str(both)


def test_problems_of_version_2_keep_their_options():
    problem, supplied = stored("problem", 2), stored("supplied", 2)
    assert (problem.total_load, problem.line_rate) == (6, 100)
    assert (problem.duplex, problem.reach, len(problem.alternates["A", "C"])) == (True, 30, 1)
    assert problem.traffic[0, 2] == close(2 * problem.traffic[0, 1])
    assert supplied.routes["A", "C"] == tuple("ABDC")
    assert supplied.alternates["A", "C"] == (tuple("ABC"),)
    for name, pickled in ("matrix", problem), ("supplied", supplied):
        saved = wp.Result.load(STORED / f"result-v2-{name}.json").problem
        assert (saved.link_loads, saved.routes) == (close(pickled.link_loads), pickled.routes)
        assert saved.alternates == pickled.alternates


def test_answers_of_version_2_are_whole(tmp_path):
    result, plan, curve = (stored(name, 2) for name in ("result", "plan", "curve"))
    assert result.rerun() == result == wp.Result.load(STORED / "result-v2-matrix.json")
    assert wp.load(STORED / "result-v2.graphml").lengths == result.problem.network.lengths
    assert [each.converters for each in stored("sweep", 2).results] == [(), ("A",), ("A", "D")]
    assert stored("fewest", 2).result.k == 0
    assert len(stored("study", 2).run()) == 4
    assert (plan.meets, plan.pools) == (True, {"A": 2})
    assert "A (2 units)" in str(plan)
    plan.save(tmp_path / "plan.json")
    assert wp.Plan.load(tmp_path / "plan.json") == plan
    assert "12.64 Erlangs" in str(stored("capacity", 2))
    curve.save(tmp_path / "curve.csv")
    assert (tmp_path / "curve.csv").read_text() == (STORED / "curve-v2.csv").read_text()


def test_elastic_calls_of_version_3_are_whole():
    problem, run, capacity = stored("elastic", 3)
    table = {"far": (2, 500), "near": {50: (1, 15), 200: (3, 10.5)}}
    assert problem.elastic == wp.Elastic({50: 3, 200: 1}, table, guard=2, slot_width=6.25)
    assert problem.total_load == close(20 * 30 / 87.5)
    assert run.rate_blocking[50] < run.blocking < run.bandwidth_blocking < run.rate_blocking[200]
    assert run.bandwidth_interval[0] < run.bandwidth_blocking < run.bandwidth_interval[1]
    assert (list(run.modulations), run.conversion) == (["far", "near"], "narrowest")
    assert capacity.gbps == close(87.5 * capacity.total_load)


def test_simulations_of_version_2_are_whole():
    run, both = stored("simulation", 2), stored("comparison", 2)
    assert (run.blocked, run.losses["no_free_unit"], set(run.pool_use)) == (204, 197, {"B", "D"})
    assert "204 of 4,000" in str(run)
    assert np.shape(run.pair_intervals()) == (2, 5, 5)
    assert both.difference(1, 0).interval == close((-0.11257224259234334, -0.09192775740765664))
