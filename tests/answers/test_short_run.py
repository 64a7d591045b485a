"""`solve` and `evaluate` count what real calls meet, and forecast it only where they cannot."""

import json
import pickle

import pytest
from helpers import close, erlang_b, line, run

import waveplace as wp
from waveplace import _core

IBARAKI = wp.Problem(wp.load("ibaraki"), 3, 0.1)
GIVEN = "ibaraki -F 3 --load 0.1"


def printed(command):
    return json.loads(run(f"{command} --json").stdout)


@pytest.mark.parametrize(("wavelengths", "erlangs"), [(2, 1), (16, 8)])
def test_the_interval_holds_erlang_b(wavelengths, erlangs):
    problem, exact = line(2, wavelengths, erlangs), erlang_b(wavelengths, erlangs)
    intervals = [wp.solve(problem, 0, seed=seed).simulated_interval for seed in range(20)]
    assert sum(low < exact < high for low, high in intervals) >= 17
    assert all(high < 1.12 * low for low, high in intervals)


def test_through_traffic_on_a_line_is_counted(tmp_path):
    (tmp_path / "net.csv").write_text("from,to\n" + "".join(f"n{x},n{x + 1}\n" for x in range(9)))
    local = "".join(f"n{x},n{x + 1},3\n" for x in range(9))
    (tmp_path / "load.csv").write_text(f"from,to,erlangs\nn0,n9,20\n{local}")
    given = f"{tmp_path.as_posix()}/net.csv -F 40 --traffic {tmp_path.as_posix()}/load.csv"
    found, long = printed(f"evaluate {given} --no-mirror"), printed(f"simulate {given} --no-mirror")
    assert found["simulated_low"] < found["simulated"] < found["simulated_high"]
    assert found["simulated"] == close(long["blocking"], 0.2)
    assert found["simulated_with_all"] == close(long["with_all"]["blocking"], 0.2)
    assert found["forecast"] > 2 * found["simulated"]
    assert "orecast" not in run(f"evaluate {given} --no-mirror").stdout


def test_a_seed_gives_one_figure_everywhere(tmp_path):
    result = wp.solve(IBARAKI, 2, seed=5, threads=1)
    result.save(tmp_path / "result.json")
    assert result.simulated != wp.solve(IBARAKI, 2, seed=6).simulated
    assert {
        wp.solve(IBARAKI, 2, seed=5, threads=3).simulated,
        printed(f"solve {GIVEN} -k 2 --seed 5")["simulated"],
        printed(f"evaluate {GIVEN} -c {','.join(result.converters)} --seed 5")["simulated"],
        json.loads((tmp_path / "result.json").read_bytes())["simulated"],
        wp.Result.load(tmp_path / "result.json").rows()[0]["simulated"],
        pickle.loads(pickle.dumps(result)).rows()[0]["simulated"],
    } == {result.simulated}


def test_nothing_is_simulated_until_it_is_looked_at_and_then_only_once(monkeypatch):
    made, simulator = [], _core.Simulator
    monkeypatch.setattr(_core, "Simulator", lambda *given: made.append(1) or simulator(*given))
    result = wp.solve(IBARAKI, 2)
    assert pickle.loads(pickle.dumps(result)) == result
    assert "simulated" not in repr(result) + str(wp.sweep(IBARAKI, 2).rows())
    wp.Study(networks="ibaraki", wavelengths=3, loads=0.1, k=2).run()
    assert made == []
    assert f"{result.simulated:.3g} (95%" in str(result)
    assert made == [1]


def test_rare_losses_fall_back_on_the_forecast():
    result = wp.solve(line(2, 16, 1), 0)
    assert result.simulated is None
    assert result.simulated_interval == (0, close(1e-6, 0.5))
    assert "too rare to count" in str(result)
    assert f"{erlang_b(16, 1):.3g} is an estimate" in str(result)


def test_a_forecast_that_the_calls_contradict_is_called_so():
    through = {(0, 29): 14} | {(x, x + 1): 3 for x in range(29)}
    result = wp.solve(line(30, 40, through), 0)
    assert result.simulated is None
    assert result.forecast > result.simulated_interval[1]
    assert "outside the simulated interval" in str(result)


@pytest.mark.parametrize("erlangs", [60_000, 1e8])
def test_too_many_calls_fall_back_on_the_forecast(erlangs):
    command = f"evaluate ibaraki -F 4000 --total-load {erlangs}"
    found = printed(command)
    assert found["simulated"] is found["simulated_low"] is found["simulated_with_all"] is None
    assert "too large to simulate" in run(command).stdout
    assert f"{found['forecast']:.3g} is an estimate" in run(command).stdout


def test_a_longer_simulation_takes_its_place_and_pools_have_no_forecast(tmp_path):
    path = (tmp_path / "result.json").as_posix()
    found = printed(f"solve {GIVEN} -k 2 --simulate --pools 1 -o {path}")
    result = wp.Result.load(path)
    assert found["simulated"] == found["simulation"]["blocking"] == result.simulated
    assert found["simulated_with_none"] == found["simulation"]["with_none"]["blocking"]
    assert found["forecast"] is result.forecast is result.rows()[0]["forecast"] is None
    assert "with pools" in str(result)
