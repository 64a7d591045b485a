"""Shares and targets may be written as per cent."""

import json

import pytest
from helpers import run

import waveplace as wp
from waveplace._base.checks import from_per_cent


@pytest.mark.parametrize(
    ("text", "share"),
    [("0.1%", 0.001), ("7 %", 0.07), (".35%", 0.0035), ("1e-3%", 1e-5), ("-20%", -0.2)],
)
def test_per_cent_is_the_very_same_number(text, share):
    assert from_per_cent(text) == share


def test_options_take_per_cent():
    answers = [
        json.loads(run(f"sweep ibaraki -F 3 --peak-load {load} --target {target} --json").stdout)
        for load, target in (("0.57", "0.07"), ("57%", "7%"))
    ]
    assert answers[0]["floor"] == answers[1]["floor"]
    assert answers[1]["fewest"]["target"] == 0.07


PROBLEM = wp.Problem(wp.load("ibaraki"), 3, 0.1)
ARGUMENTS = {
    "peak_load": lambda x: PROBLEM.replace(peak_load=x).total_load,
    "precision": lambda x: wp.simulate(PROBLEM, calls=100, precision=x),
    "a curve's precision": lambda x: wp.curve(PROBLEM, [[]], loads=[30], precision=x),
    "a capacity's target": lambda x: wp.capacity(PROBLEM, target=x),
    "a target for Γ": lambda x: wp.fewest_converters(PROBLEM, x).target,
    "the genetic rates": lambda x: wp.GAParams(crossover_rate=x, mutation_rate=x),
    "the share of a rate": lambda x: wp.Elastic({100: x, 400: 0.93}),
}


@pytest.mark.parametrize("name", ARGUMENTS)
def test_arguments_take_per_cent(name):
    assert ARGUMENTS[name]("7%") == ARGUMENTS[name](0.07) != ARGUMENTS[name]("20%")
    with pytest.raises(wp.WaveplaceError, match="or a per cent such as \"2%\", not 'seven'"):
        ARGUMENTS[name]("seven")


def test_typed_rates_are_all_per_cent_or_none():
    assert wp.Elastic("100=75%,400=25%").mean_rate == 175
    with pytest.raises(wp.WaveplaceError, match="as per cent, or none"):
        wp.Elastic("100=75%,400=0.25")


@pytest.mark.parametrize("text", ["%", "1%%", "0,1%", "one"])
def test_other_text_is_refused(text):
    result = run(f"sweep ibaraki -F 3 --load 0.1 --target {text}")
    assert result.exit_code == 2
    assert "Write it as 0.02 or as 2%" in result.stderr


def test_a_sweep_past_the_last_node_names_the_k_that_was_typed():
    result = run("sweep ibaraki -F 3 --load 0.1 -k 100")
    assert result.exit_code == 2
    assert "not 100." in result.stderr
