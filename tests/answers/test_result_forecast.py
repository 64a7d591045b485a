"""Results give their forecast on demand, and say which figure is which."""

import pickle
from pathlib import Path

from helpers import close, line

import waveplace as wp
from waveplace import _core
from waveplace._base.run import within

# One link of two wavelengths with one Erlang each way: Γ is (1/2)², and Erlang B is 1/5.
LINK = (2, 2, 1.0)


def test_the_forecast_is_computed_only_when_asked_for_and_only_once(monkeypatch):
    calls, forecast = [], _core.forecast
    monkeypatch.setattr(_core, "forecast", lambda *given: calls.append(1) or forecast(*given))
    result = wp.solve(line(*LINK), 1)
    assert calls == []
    assert [result.forecast, result.forecast] == close([0.2, 0.2], rel=1e-6)
    assert calls == [1]


def test_results_name_both_figures():
    problem = line(*LINK)
    solved, swept = (" ".join(str(x).split()) for x in (wp.solve(problem, 0), wp.sweep(problem, 0)))
    assert "Model Γ 0.25 is the blocking in the paper's model Simulated 0.199 (95%" in solved
    assert "Γ ≥ 0.25 (proved optimal)" in solved
    assert "K Model Γ Forecast Bound on Γ Proof" in swept
    assert swept.endswith("0 0.25 0.2 0.25 optimal")
    assert "0.2, which also meets the target" in str(wp.fewest_converters(problem, 0.3))
    # At half that load Γ is 1/16, and Erlang B is 1/13.
    assert "0.0769, which misses the target" in str(wp.fewest_converters(line(2, 2, 0.5), 0.07))
    assert wp.fewest_converters(problem, 0.1).forecast is None


def test_a_result_pickled_by_the_first_release_has_a_forecast():
    stored = Path(__file__).parents[1] / "stored" / "pickles-v1" / "result.pickle"
    result = pickle.loads(stored.read_bytes())
    assert result.forecast == result.problem.forecast(result.converters)
    assert (result.out_of_reach, result.simulation) == ([], None)


def test_a_forecast_that_was_left_out_is_not_called_sure():
    result = wp.solve(wp.Problem(wp.load("ibaraki"), 8, 0.1, alternates=1), 1)
    with within(0):
        assert result.rows()[0]["forecast"] is result.rows()[0]["forecast_unsure"] is None
