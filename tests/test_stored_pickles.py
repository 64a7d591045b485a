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

STORED = Path(__file__).parent / "stored" / "pickles-v1"
NAMES = sorted(path.stem for path in STORED.iterdir())


def stored(name):
    return pickle.loads((STORED / f"{name}.pickle").read_bytes())


@pytest.mark.parametrize("name", NAMES)
def test_a_pickle_loads_before_anything_is_imported(name):
    code = "import pickle, sys; print(repr(pickle.load(open(sys.argv[1], 'rb'))))"
    subprocess.run([sys.executable, "-c", code, STORED / f"{name}.pickle"], check=True)


@pytest.mark.parametrize("name", NAMES)
def test_a_new_pickle_names_only_the_package(name):
    words = {word for _, word, _ in pickletools.genops(pickle.dumps(stored(name)))}
    modules = {word for word in words if isinstance(word, str) and word.startswith("waveplace")}
    assert modules - {"waveplace.reference"} == {"waveplace"}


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


def test_simulations_are_whole_and_repeat():
    problem, run, both = stored("problem"), stored("simulation"), stored("comparison")
    again = wp.simulate(problem, ["D"], calls=2000, seed=1)
    assert (run.blocked, run.interval) == (171, close(again.interval))
    np.testing.assert_allclose(run.pair_intervals(), again.pair_intervals())
    assert run == again
    assert "171 of 2,000" in str(run)
    assert both.difference(1, 0).blocking == close(-0.007)
    assert "-0.007" in str(both)
