"""All that simulates calls follows a problem's rules, and no forecast stands in for them."""

import json
import pickle
import shlex

import networkx as nx
import pytest
from helpers import close, line, run

import waveplace as wp
from waveplace._answers.assumptions import assumptions, python_call

BASE = wp.Problem(wp.load("ibaraki"), 6, total_load=45, alternates=1)
GIVEN = "ibaraki -F 6 --total-load 45 --alternates 1"
RULES = [
    {"assignment": "random"},
    {"assignment": "most-used"},
    {"route_choice": "least-loaded"},
    {"conversion_range": 1},
]
each_rule = pytest.mark.parametrize("rule", RULES, ids=str)
SITES = ["Mito", "Ishioka"]


def flags(rule):
    return " ".join(f"--{name.replace('_', '-')} {value}" for name, value in rule.items())


def printed(command):
    return json.loads(run(f"{command} --json").stdout)


@each_rule
def test_every_simulated_answer_follows_the_rule(rule):
    def figures(problem):
        return (
            wp.simulate(problem, SITES, calls=20_000).blocking,
            wp.curve(problem, [SITES], loads=[45]).points[0].blocking,
            wp.cuts(problem, SITES, calls=3000).cuts,
            wp.capacity(problem, SITES, 0.1).total_load,
            wp.solve(problem, 2).simulated,
        )

    for usual, own in zip(figures(BASE), figures(BASE.replace(**rule)), strict=True):
        assert usual != own


def test_a_range_of_nothing_converts_nothing():
    problem = line(4, 4, 0.4).replace(assignment="random")
    bare = wp.simulate(problem, calls=400_000).blocking
    stuck = wp.curve(problem.replace(conversion_range=0), [[1, 2]], loads=[4.8], precision=0.01)
    assert stuck.points[0].blocking == close(bare, 0.03)
    assert wp.simulate(problem, [1, 2], calls=400_000).blocking < 0.9 * bare


def test_the_keyword_takes_the_place_of_the_problems_assignment():
    at_random = BASE.replace(assignment="random")
    assert wp.simulate(BASE, calls=5000, assignment="random") == wp.simulate(at_random, calls=5000)
    assert wp.simulate(at_random, calls=5000, assignment="first-fit") == wp.simulate(
        BASE, calls=5000
    )
    assert wp.capacity(BASE, target=0.1, assignment="random") == wp.capacity(at_random, target=0.1)


@each_rule
def test_there_is_no_forecast(rule):
    problem, (name,) = BASE.replace(**rule), rule
    for method in (problem.forecast, problem.pair_forecast):
        with pytest.raises(wp.WaveplaceError, match=rf"no forecast for .*replace\({name}="):
            method(SITES)
    assert wp.solve(problem, 1).forecast is None
    assert wp.curve(problem, [SITES], loads=[45]).points[0].forecast is None
    assert wp.fewest_converters(problem, 0.9).forecast is None
    for command in ("evaluate", "solve -k 1", "simulate --calls 999", "sweep -k 1 --target 0.9"):
        text = run(f"{command} {GIVEN} {flags(rule)}").stdout
        assert "Γ ignores these rules" in text
        assert "Forecast" not in text
    assert printed(f"evaluate {GIVEN} {flags(rule)}")["forecast"] is None
    for rare in (wp.plan, lambda problem, target: wp.capacity(problem, (), target)):
        with pytest.raises(wp.WaveplaceError, match=r"too rare.*no forecast for.*Raise the target"):
            rare(problem, 1e-12)


@pytest.mark.parametrize(
    "rule", [*RULES, {"assignment": "last-fit"}, {"assignment": "best-fit"}], ids=str
)
def test_a_plan_meets_its_target_under_its_rule(rule):
    ring = wp.Network.from_networkx(nx.cycle_graph(10))
    problem = wp.Problem(ring, 6, total_load=22, alternates=1, **rule)
    none, every = (x.blocking for x in wp.compare(problem, [[], ring.nodes], calls=200_000).runs)
    target = (none + every) / 2
    plan = wp.plan(problem, target)
    assert plan.meets
    assert plan.converters
    assert plan.forecast is plan.with_all.forecast is None
    assert all(getattr(plan.upgraded, name) == value for name, value in rule.items())
    again = wp.simulate(plan.upgraded, plan.converters, pools=plan.pools, seed=77)
    assert again.interval[0] < target
    assert again.blocking == close(plan.blocking, 0.04)


def test_a_saved_plan_keeps_its_rules_until_a_flag_changes_them(tmp_path):
    rules = {"assignment": "most-used", "route_choice": "least-loaded", "conversion_range": 1}
    ring = wp.Network.from_networkx(nx.cycle_graph(5))
    base = wp.Problem(ring, 4, total_load=16, alternates=1)
    plan, path = wp.plan(base.replace(**rules), k=1), tmp_path / "plan.json"
    plan.save(path)
    command = f"simulate {shlex.quote(str(path))} --calls 3000"
    for changes in ({}, {"assignment": "first-fit"}):
        found = printed(f"{command} {flags(changes)}")
        assert found.items() >= (rules | changes).items()
        problem = base.replace(**rules | changes)
        assert found["blocking"] == wp.simulate(problem, plan.converters, calls=3000).blocking
    assert pickle.loads(pickle.dumps(plan)).problem.conversion_range == 1
    assert "most-used assignment, least-loaded routing, conversion range 1" in str(plan)
    words = " ".join(assumptions(plan).values())
    assert all(x in words for x in ("most other fibres", "most room", "at most 1 wavelength"))
    scope = {"wp": wp, "network": ring}
    exec(python_call(plan), scope)
    assert scope["plan"].blocking == plan.blocking


def test_a_saved_plan_with_no_sites_gives_a_curve_under_another_rule(tmp_path):
    wp.plan(BASE, 0.5).save(tmp_path / "plan.json")
    path = shlex.quote(str(tmp_path / "plan.json"))
    found = printed(f"curve {path} --assignment random --loads 45")
    expected = wp.curve(BASE.replace(assignment="random"), loads=[45])
    assert [x["blocking"] for x in found["points"]] == [x.blocking for x in expected.points]


@pytest.mark.parametrize(
    "work",
    [
        lambda x: x.replace(elastic=True),
        lambda x: wp.simulate(x, SITES, pools=2),
        lambda x: wp.simulate(x, {"Mito": 2}),
        lambda x: wp.compare(x, [[], SITES], pools=2),
        lambda x: wp.capacity(x, SITES, pools=2),
        lambda x: wp.curve(x, [SITES], pools=2),
        lambda x: wp.cuts(x, SITES, pools=2),
        lambda x: wp.plan(x, 0.1, unit_cost=1),
        lambda x: wp.plan(x, 0.1, installed={"Mito": 2}),
    ],
)
def test_a_range_is_refused_by_name_where_it_is_not_supported(work):
    with pytest.raises(wp.WaveplaceError, match=r"^conversion_range \(--conv.*Leave out"):
        work(BASE.replace(conversion_range=1))


def test_solve_refuses_pools_under_a_range():
    result = run(f"solve {GIVEN} -k 1 --conversion-range 1 --simulate --pools 2")
    assert result.exit_code == 2
    assert "is for unlimited converters" in result.stderr


def test_a_choice_of_route_without_alternates_is_pointed_out():
    text = run("evaluate ibaraki -F 6 --total-load 45 --route-choice least-loaded").stdout
    assert "no choice of route without alternates" in text


def test_nothing_about_the_papers_model_shows_a_forecast_under_another_rule():
    problem = wp.Problem(wp.load("ibaraki"), 40, total_load=40, assignment="random")
    axes = wp.plot.sweep(wp.sweep(problem, 2))
    assert not any("Forecast" in line.get_label() for line in axes.lines)
    assert "random" in axes.get_title()
    result = wp.solve(problem, 2)
    assert result.simulated is None
    assert "time ran out" not in str(result)
    with pytest.raises(wp.WaveplaceError, match="default rules"):
        wp.reference.forecast(problem)
