"""The measures in a study's rows, and the rules that carry its calls."""

import json
import shutil
import threading
import time
from pathlib import Path

import pytest
from helpers import close

import waveplace as wp
from waveplace._base.plain import digest
from waveplace._base.processor_time import processor_time
from waveplace._search.highs import Solver

BASE = {"networks": "ibaraki", "wavelengths": 3, "loads": 0.1, "k": 2}
CALLS = {"calls": 2000}


def test_nodes_erlangs_and_gap(line):
    study = wp.Study(networks=line, wavelengths=4, peak_loads=0.5, k=1, methods=["auto", "random"])
    for row in study.run():
        # Each fibre carries two of the six pairs, and 2 Erlangs.
        assert (row["nodes"], row["total_load"]) == (3, close(6))
        assert row["lower_bound"] == close((1 - row["gap"]) * row["blocking"])
    [row] = wp.Study(**BASE, methods="degree").run()
    assert row["gap"] == wp.solve(wp.Problem(wp.load("ibaraki"), 3, 0.1), 2, "degree").gap > 0


def test_an_earlier_journal_gets_what_can_be_derived():
    shutil.copytree(Path(__file__).parents[1] / "stored/study-v1", "copy")
    study = wp.Study.load("copy/study.toml")
    for stored, fresh in zip(study.run("copy/study.jsonl"), study.run(), strict=True):
        assert (stored["nodes"], stored["total_load"]) == (fresh["nodes"], fresh["total_load"])
        assert stored["gap"] == 1 - stored["lower_bound"] / stored["blocking"]
        assert (stored["cpu_time"], stored["utilisation"]) == (None, None)


def test_a_line_without_a_forecast_gets_one():
    rows = wp.Study(**BASE).run("j.jsonl")
    line = json.loads(Path("j.jsonl").read_text())
    del line["forecast"], line["forecast_unsure"], line["check"]
    Path("j.jsonl").write_text(json.dumps(line | {"check": digest(line)}))
    assert wp.Study(**BASE).run("j.jsonl") == rows


def test_processor_time_leaves_out_waiting_and_other_cases():
    done = threading.Event()

    def busy(problem, k):
        end = time.thread_time() + 0.2
        while time.thread_time() < end:
            pass
        done.set()
        return problem.network.nodes[:k]

    def idle(problem, k):
        done.wait(20)
        return problem.network.nodes[:k]

    waited, worked = wp.Study(**BASE, methods=[idle, busy]).run(threads=2)
    assert waited["cpu_time"] < 0.1 < 0.2 <= worked["cpu_time"] < 0.3


def test_processor_time_counts_the_thread_of_the_solver():
    with Solver() as solver:
        solver.highs.addVar(0, 1)
        solver.run(10)
        # Only this thread's own time could be counted so far.
        delegated = processor_time() - time.thread_time()
    assert processor_time() - time.thread_time() > delegated + 2e-5


def test_processor_time_counts_the_threads_of_the_core():
    lists = {"networks": "kanto", "loads": 0.01, "k": 20, "methods": "exhaustive", "time_limit": 1}
    study = wp.Study(**BASE | lists)
    wp.Study(**BASE).run()  # imports are no part of either time
    started = time.process_time()
    [row] = study.run(threads=4)
    assert 0.7 < row["cpu_time"] / (time.process_time() - started) <= 1


def test_simulated_measures_have_their_intervals():
    lists = {"networks": "sndlib/nobel-us", "wavelengths": 40, "total_loads": 200, "k": 0}
    [row] = wp.Study(**lists, elastic=True, simulate=CALLS).run()
    problem = wp.Problem(wp.load("sndlib/nobel-us"), 40, total_load=200, elastic=True)
    run = wp.simulate(problem, **CALLS)
    found = {
        "bandwidth_blocking": (run.bandwidth_blocking, *run.bandwidth_interval),
        "utilisation": (run.utilisation, *run.utilisation_interval),
    }
    for name, figures in found.items():
        assert (row[name], row[f"{name}_low"], row[f"{name}_high"]) == figures


def test_a_plans_row_has_the_measures_of_its_calls():
    lists = {"networks": "sndlib/nobel-us", "wavelengths": 40, "total_loads": 200, "k": 0}
    rows = wp.Study(**lists, elastic=True, methods=["degree", "plan"], simulate=True).run()
    simulated, planned = rows
    for name in ("bandwidth_blocking", "utilisation"):
        low, high = (planned[f"{name}_{end}"] for end in ("low", "high"))
        assert low < planned[name] < high
        assert low < simulated[f"{name}_high"]
        assert high > simulated[f"{name}_low"]


def test_each_rule_is_an_axis_and_only_the_defaults_have_a_forecast(ibaraki):
    rules = {"assignment": ["first-fit", "most-used"], "route_choice": ["in-order", "least-loaded"]}
    rules["conversion_range"] = [None, 1]
    rows = wp.Study(**BASE, **rules, alternates=1, simulate=CALLS).run()
    assert [row["forecast"] is not None for row in rows] == [True] + [False] * 7
    for row in rows:
        problem = ibaraki.replace(alternates=1, **{name: row[name] for name in rules})
        assert row["simulated"] == wp.simulate(problem, row["converters"], **CALLS).blocking


def test_simulate_may_state_the_assignment_also_for_plans(line, untimed):
    lists = {"networks": line, "wavelengths": 4, "loads": 1, "k": 1, "methods": ["auto", "plan"]}
    stated = wp.Study(**lists, simulate=CALLS | {"assignment": "random"}).run()
    listed = wp.Study(**lists, simulate=CALLS, assignment="random").run()
    assert [(x["assignment"], x["forecast"], x["error"]) for x in stated] == [
        ("random", None, None)
    ] * 2
    for one, other in zip(untimed(stated), untimed(listed), strict=True):
        assert one | {"case": None} == other | {"case": None}


def test_an_earlier_files_plans_stay_first_fit(line):
    text = 'networks="line.csv"\nwavelengths=4\nloads=1\nk=1\nmethods="plan"\n'
    Path("s.toml").write_text(text)
    rows = wp.Study.load("s.toml").run("j.jsonl")
    Path("s.toml").write_text(text + 'simulate={assignment="random"}')
    assert wp.Study.load("s.toml").run("j.jsonl") == rows


def test_an_unsupported_combination_fails_only_its_cases():
    rows = wp.Study(**BASE, conversion_range=[None, 1], pools=[None, 2], simulate=CALLS).run()
    assert [row["error"] for row in rows[:3]] == [None] * 3
    assert "conversion_range" in rows[3]["error"]


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"route_choice": "least-loaded"}, "route_choice is a rule for simulated calls"),
        ({"assignment": "last-fit", "simulate": {"assignment": "random"}}, "Both the study"),
    ],
)
def test_a_rule_that_would_be_ignored_is_refused(changes, message):
    with pytest.raises(wp.WaveplaceError, match=message):
        wp.Study(**BASE | changes)
