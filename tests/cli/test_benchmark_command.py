import json
import math

import pytest
from helpers import close, run

from waveplace import reference
from waveplace._views import timing, twin_timing


@pytest.fixture(autouse=True)
def briefly(monkeypatch):
    monkeypatch.setattr(timing, "LONG_ENOUGH", 0.002)
    monkeypatch.setattr(timing, "SECONDS_EACH", 0.1)
    monkeypatch.setattr(timing, "REPEATS", 2)
    monkeypatch.setattr(twin_timing, "CORE_CALLS", 20_000)


def document(arguments):
    result = run(f"benchmark {arguments} --json")
    assert result.exit_code == 0, result.output
    return json.loads(result.stdout)


def test_it_takes_the_papers_problem_by_default():
    result = run("benchmark")
    assert result.exit_code == 0
    for words in (
        "kanto, 82 nodes",
        "3 wavelengths",
        "the same",
        "genetic",
        "simulation",
        "Spread",
    ):
        assert words in result.stdout


def test_it_counts_the_work_that_it_timed():
    found = document("ibaraki -F 4 --load 0.05 --duplex --threads 2")
    assert (found["wavelengths"], found["agree"]) == (4, True)
    scoring, enumeration, genetic = found["timings"]
    assert (scoring["threads"], enumeration["threads"], genetic["threads"]) == (1, 2, 1)
    assert enumeration["placements"] == math.comb(14, enumeration["k"])
    assert genetic["placements"] == 40 * 201
    assert math.prod(found["enumeration_gain"].values()) == close(enumeration["speedup"])
    for each in (*found["timings"], found["simulation"]):
        assert each["least_speedup"] <= each["speedup"] <= each["most_speedup"]
    assert found["checked_calls"] > found["differing_calls"] == 0


def test_a_large_problem_is_sampled_and_says_so(monkeypatch):
    monkeypatch.setattr(timing, "MOST_PAIRS", 100)
    monkeypatch.setattr(timing, "SAMPLED_PAIRS", 91)
    found = document("ibaraki")
    assert (found["wavelengths"], found["peak_load"], found["agree"]) == (16, close(0.6), True)
    assert "91 random pairs, so its time is also multiplied by 2 " in found["extrapolated"]


def test_a_disagreement_fails(monkeypatch):
    right = reference.Model.blocking
    monkeypatch.setattr(reference.Model, "blocking", lambda *given: right(*given) * (1 + 1e-8))
    result = run("benchmark ibaraki")
    assert result.exit_code == 1
    assert "DIFFERENT" in result.stdout


def test_so_does_a_call_that_the_twin_carries_in_another_way(monkeypatch):
    monkeypatch.setattr(reference.Simulator, "offer", lambda *_: None)
    assert run("benchmark ibaraki").exit_code == 1


@pytest.mark.parametrize("rule", ["random", "most-used"])
def test_it_times_the_simulator_under_the_problems_rules(rule):
    found = document(f"ibaraki --assignment {rule} --alternates 1 --route-choice least-loaded")
    assert found["agree"]
    assert (found["checked_calls"] > 0) == (rule != "random")
