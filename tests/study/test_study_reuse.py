"""What a study does not repeat: cases under a new time limit, and searches for each seed."""

import json
import shutil
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import pytest

import waveplace as wp
from waveplace._study.time_limits import still_holds

BASE = {"networks": "ibaraki", "wavelengths": 3, "loads": 0.1, "k": 2}
STORED = Path(__file__).parents[1] / "stored"


def test_a_new_limit_repeats_only_the_searches_that_were_cut_short(solved):
    def run(limit):
        solved.clear()
        lists = {"networks": "kanto", "loads": 0.01, "k": [1, 20], "methods": "exhaustive"}
        rows = wp.Study(**BASE | lists, time_limit=limit).run("j.jsonl")
        return [k for k, *_ in sorted(solved)], [(x["time_limit"], x["cut_short"]) for x in rows]

    assert run(0.3) == ([1, 20], [(0.3, False), (0.3, True)])
    assert run(0.4) == ([20], [(0.3, False), (0.4, True)])
    assert run(0.3) == ([], [(0.3, False), (0.3, True)])
    assert run(0) == ([1, 20], [(0, True), (0, True)])


def test_an_earlier_journal_serves_under_another_limit():
    shutil.copytree(STORED / "study-v1", "copy")
    file, journal = Path("copy/study.toml"), Path("copy/study.jsonl")
    before, rows = journal.read_bytes(), wp.Study.load(file).run(journal)
    assert "time_limit = 600" in file.read_text()
    for line in ("time_limit = 30", "time_limit = 9000", ""):
        Path("copy/new.toml").write_text(file.read_text().replace("time_limit = 600", line))
        assert wp.Study.load("copy/new.toml").run(journal) == rows
    assert journal.read_bytes() == before
    assert {(row["time_limit"], row["cpu_time"]) for row in rows} == {(600, None)}


PLAN = {"method": "plan", "target": 0.01}
BY_FORECAST = {"capacity": 9.0, "capacity_low": None}


@pytest.mark.parametrize(
    ("settings", "outcome", "then", "now", "is_kept"),
    [
        ({}, {}, 10, None, True),
        ({}, {}, None, 4, False),
        ({}, {"cut_short": True}, 10, 8, False),
        ({"method": "auto"}, {"cut_short": True}, None, 60, True),
        ({}, {"cut_short": True}, 60, None, False),
        ({"method": "mine", "code": "1f"}, {}, None, 1, True),
        ({}, {"capacity": 9.0, "capacity_low": 8.0}, 10, 100, True),
        ({}, BY_FORECAST, 10, None, False),
        ({}, BY_FORECAST, None, 10, True),
        (PLAN, {}, 10, None, True),
        (PLAN, {}, None, 61, False),
        (PLAN, {}, 100, 240, True),
        (PLAN, {}, 300, 10, True),
        (PLAN, {"by_forecast": True}, 10, 20, False),
        ({"method": "plan"}, {}, 10, 1000, True),
    ],
)
def test_which_outcomes_of_five_seconds_are_kept(settings, outcome, then, now, is_kept):
    outcome = {"runtime": 5, "cut_short": False} | outcome
    assert still_holds(outcome, {"method": "exact", "time_limit": now} | settings, then) == is_kept


@pytest.mark.parametrize("simulate", [False, {"calls": 2000}])
def test_a_method_with_no_seed_searches_once_and_each_seed_has_its_row(simulate, solved, ibaraki):
    def fixed(problem, k):
        return problem.network.nodes[:k]

    def seeded(problem, k, seed):
        return problem.network.nodes[seed : seed + k]

    once = ["exhaustive", "greedy", "traffic", "degree", fixed]
    each = ["auto", "exact", "local", "random", seeded]
    study = wp.Study(**BASE, methods=once + each, seeds="0-2", simulate=simulate)
    rows = study.run("j.jsonl")
    assert len(solved) == 5 + 5 * 3
    assert [row["copy_of_seed"] for row in rows] == [None, 0, 0] * 5 + [None] * 15
    for row, method in zip(rows, [x for x in once + each for _ in range(3)], strict=True):
        result = wp.solve(ibaraki, 2, method, seed=row["seed"])
        assert (row["converters"], row["blocking"]) == (result.converters, result.blocking)
        if simulate:
            run = wp.simulate(ibaraki, result.converters, seed=row["seed"], **simulate)
            assert row["simulated"] == run.blocking
    assert study.run("j.jsonl") == rows
    assert len(Path("j.jsonl").read_text().splitlines()) == 30


def test_a_further_seed_takes_its_search_from_the_journal(solved):
    for seeds in ([4], [4, 5], [5, 6]):
        rows = wp.Study(**BASE, methods="greedy", seeds=seeds).run("j.jsonl")
    assert (len(solved), [row["copy_of_seed"] for row in rows]) == (1, [4, 4])


def test_a_failure_is_not_copied(solved):
    rows = wp.Study(**BASE | {"k": 99}, methods="greedy", seeds="1-3").run()
    assert len(solved) == sum("k must be" in row["error"] for row in rows) == 3


def test_processes_share_searches_too(untimed):
    study = wp.Study(**BASE, methods="greedy", seeds="1-3", simulate={"calls": 500})
    with ProcessPoolExecutor(2) as pool:
        rows = study.run("j.jsonl", executor=pool)
    assert untimed(rows) == untimed(study.run())
    lines = map(json.loads, Path("j.jsonl").read_text().splitlines())
    assert len({line["runtime"] for line in lines}) == 1
