"""The forecast is for unlimited converters and first-fit calls. Elsewhere it is None."""

import json

import pytest
from helpers import close, line, run

import waveplace as wp

PROBLEM = wp.Problem(wp.load("ibaraki"), 8, total_load=70)
GIVEN = "ibaraki -F 8 --total-load 70 --json"
STUDY = {"networks": "ibaraki", "wavelengths": 8, "total_loads": 70}


def test_simulate_gives_none_for_pools_and_for_random_assignment():
    command = f"simulate {GIVEN} -c Mito --calls 2000"
    pooled = json.loads(run(f"{command} --pools 2").stdout)
    assert pooled["forecast"] is None
    assert pooled["with_unlimited"]["forecast"] == PROBLEM.forecast(["Mito"])
    at_random = json.loads(run(f"{command} --assignment random").stdout)
    assert at_random["forecast"] is at_random["with_none"]["forecast"] is None


def test_a_studys_rows_give_none_for_pools_and_for_random_assignment():
    rows = wp.Study(**STUDY, k=[0, 1], pools=[None, 2], simulate={"calls": 2000}).run()
    assert [row["forecast"] is None for row in rows] == [False, False, False, True]
    (row,) = wp.Study(**STUDY, k=1, simulate={"calls": 2000, "assignment": "random"}).run()
    assert row["forecast"] is row["forecast_unsure"] is None


def test_a_plan_with_pools_has_none():
    problem = line(5, 8, 0.5)
    plan = wp.plan(problem, 0.02, installed={2: 1})
    assert plan.pools
    assert plan.forecast is plan.with_none.forecast is plan.rows()[0]["forecast"] is None
    assert plan.with_all.forecast == close(problem.forecast(problem.network.nodes))


@pytest.mark.parametrize("calls", [{"pools": 1}, {"assignment": "random"}], ids=str)
def test_a_rare_capacity_is_refused_where_there_is_no_forecast(calls):
    assert wp.capacity(PROBLEM, ["Mito"], 1e-12).interval is None
    with pytest.raises(wp.WaveplaceError, match=r"too rare to count.*Raise the target"):
        wp.capacity(PROBLEM, ["Mito"], 1e-12, **calls)


def test_a_studys_capacity_follows_its_assignment():
    simulate = {"calls": 2000, "assignment": "random"}
    (row,) = wp.Study(**STUDY, k=0, simulate=simulate, capacity=True, targets=0.01).run()
    there = PROBLEM.replace(total_load=row["capacity"])
    assert wp.simulate(there, assignment="random").blocking == close(0.01, 0.06)
    assert row["capacity_high"] < wp.capacity(PROBLEM, target=0.01).interval[0]
