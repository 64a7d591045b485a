"""A time limit is for the whole command. No test here is timed: each leaves no time at all."""

import json
import math
import pickle

import pytest
from click.testing import CliRunner

import waveplace as wp
from waveplace import _core
from waveplace._base import run
from waveplace._cli import command, main
from waveplace._planning import planner
from waveplace._views import evaluation

PROBLEM = "ibaraki -F 8 --total-load 40"


@pytest.fixture
def no_grace(monkeypatch):
    monkeypatch.setattr(run, "GRACE", 0)
    monkeypatch.setattr(command, "SET_UP", 0)


@pytest.fixture
def searches_for_alternates(monkeypatch):
    calls, shortest = [], _core.Alternates.shortest
    monkeypatch.setattr(_core.Alternates, "shortest", lambda *x: calls.append(x) or shortest(*x))
    return calls


def invoke(typed):
    return CliRunner().invoke(main, typed.split())


def test_the_papers_model_seeks_no_alternates(ibaraki, searches_for_alternates):
    problem = pickle.loads(pickle.dumps(ibaraki.replace(alternates=2)))
    assert wp.solve(problem, 2).blocking == wp.solve(ibaraki, 2).blocking
    assert not searches_for_alternates
    problem.forecast()
    wp.simulate(problem.replace(total_load=3), calls=100)
    assert len(searches_for_alternates) == 1


@pytest.mark.usefixtures("no_grace")
def test_alternates_that_came_too_late_can_still_be_had(ibaraki):
    problem = ibaraki.replace(alternates=2)
    with pytest.raises(wp.WaveplaceError, match="before the alternates of 182 pairs"):
        wp.simulate(problem, time_limit=0)
    assert problem.alternates == ibaraki.replace(alternates=2).alternates


@pytest.mark.usefixtures("no_grace")
@pytest.mark.parametrize("more", ["", "--alternates 2", "--simulate"])
def test_a_late_solve_keeps_its_sites_and_does_without_the_rest(more, tmp_path):
    typed = f"solve {PROBLEM} -k 2 --time-limit 0 {more}"
    found = json.loads(invoke(f"{typed} --json -o {tmp_path}/result.json").stdout)
    assert len(found["converters"]) == 2
    assert [found[x] for x in ("simulated", "forecast", "forecast_with_all")] == [None] * 3
    assert wp.Result.load(tmp_path / "result.json").forecast > 0
    assert "time ran out" in invoke(f"{typed} --plot {tmp_path}/map.png").stdout


@pytest.mark.usefixtures("no_grace")
def test_a_late_sweep_keeps_its_sites():
    typed = f"sweep {PROBLEM} -k 2 --target 0.5 --time-limit 0"
    found = json.loads(invoke(f"{typed} --json").stdout)
    assert [(x["k"], x["forecast"]) for x in found["results"]] == [(0, None), (1, None), (2, None)]
    assert "reaches the target" in invoke(typed).stdout


def test_no_call_within_a_command_passes_its_end():
    with run.ending_at(12.5), run.running(time_limit=1e9) as context:
        assert context.deadline == 12.5
    with run.ending_sooner(0.5), run.running() as context:
        assert context.deadline == math.inf


@pytest.mark.usefixtures("no_grace")
def test_routes_that_were_optimised_in_a_hurry_are_marked_and_kept(tmp_path):
    typed = f"solve {PROBLEM} -k 2 --method degree --routing optimised --time-limit 0"
    assert "as far as the time limit allowed" in invoke(f"{typed} -o {tmp_path}/r.json").stdout
    saved = wp.Result.load(tmp_path / "r.json")
    whole = wp.Problem(saved.problem.network, 8, total_load=40, routing="optimised")
    assert saved.cut_short
    assert saved.problem.peak_load > whole.peak_load


def test_a_page_needs_no_time_limit(tmp_path):
    typed = f"plan ibaraki -F 8 --total-load 20 --target 0.1 --time-limit inf -o {tmp_path}/p.html"
    assert invoke(typed).exit_code == 0
    assert "The worst fibre cuts" in (tmp_path / "p.html").read_text(encoding="utf-8")


@pytest.mark.usefixtures("no_grace")
def test_after_ctrl_c_a_solve_does_not_wait_for_alternates(monkeypatch):
    def interrupt(*_):
        raise KeyboardInterrupt

    monkeypatch.setattr(evaluation.Solution, "_examine", interrupt)
    ended = invoke(f"solve {PROBLEM} -k 2 --alternates 2")
    assert ended.exit_code == 130
    assert "time ran out" in ended.stdout


def test_a_plan_keeps_its_cover_if_that_on_shortest_routes_is_late(monkeypatch):
    def be_late(*_):
        raise run.OutOfTimeError

    network = wp.load("sndlib/nobel-eu")
    problem = wp.Problem(network, 8, total_load=5, routing="optimised", reach=1500)
    monkeypatch.setattr(planner, "cover_on_shortest_routes", be_late)
    found = wp.plan(problem, 0.1)
    assert found.cut_short
    assert (found.for_reach, found.for_reach_proved) == (wp.cover(network, 1500).cost, True)
