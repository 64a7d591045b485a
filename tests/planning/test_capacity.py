"""Capacities and load curves, against Erlang B."""

import csv
import random
from types import SimpleNamespace

import networkx as nx
import numpy as np
import pytest
from helpers import close, erlang_b, line
from scipy import optimize

import waveplace as wp
from waveplace import _core
from waveplace._planning.bracket import Bracket
from waveplace._simulation.equipment import Equipment
from waveplace._simulation.intervals import Estimate
from waveplace._simulation.sizing import Sizing


def erlangs_at(wavelengths, target):
    return optimize.brentq(lambda load: erlang_b(wavelengths, load) - target, 1e-9, 4 * wavelengths)


def regenerated(wavelengths=60, traffic=None):
    graph = nx.path_graph(3)
    nx.set_edge_attributes(graph, 10, "length")
    return wp.Problem(
        wp.Network.from_networkx(graph), wavelengths, traffic or {(0, 2): 1}, reach=15
    )


@pytest.mark.parametrize(("wavelengths", "target"), [(1, 0.05), (8, 0.01), (40, 1e-3), (80, 0.5)])
@pytest.mark.parametrize("level", [1e-6, 1e6])
def test_one_link_carries_what_erlang_b_says(wavelengths, target, level):
    found = wp.capacity(line(2, wavelengths, {(0, 1): level}), target=target)
    low, high = found.interval
    assert found.total_load == close(erlangs_at(wavelengths, target), 0.02)
    assert low < found.total_load < high < 1.0203 * low
    assert not found.cut_short


@pytest.mark.parametrize(
    ("wavelengths", "target", "seeds"),
    [(24, 0.25, 30), (24, 0.5, 10), (400, 1e-2, 10)],
)
def test_intervals_hold_the_exact_load(wavelengths, target, seeds):
    problem, exact = line(2, wavelengths, {(0, 1): 1}), erlangs_at(wavelengths, target)
    ends = [wp.capacity(problem, target=target, seed=seed).interval for seed in range(seeds)]
    assert sum(low <= exact <= high for low, high in ends) >= 0.9 * seeds


@pytest.mark.parametrize("seed", [0, 22, 23, 48])
def test_ends_lie_on_their_sides_where_calls_are_lost_in_bursts(seed):
    """With these seeds, the first short trials mislead."""
    network, rng = wp.load("sndlib/newyork"), random.Random(1)
    size = {node: rng.lognormvariate(0, 0.6) for node in network.nodes}
    traffic = {(a, b): size[a] * size[b] for a in size for b in size if a != b}
    problem = wp.Problem(network, 8, traffic, total_load=1, routing="optimised", alternates=1)
    ends = wp.capacity(problem, network.nodes, 0.01, pools=100, seed=seed).interval
    low, high = (
        wp.simulate(problem.replace(total_load=x), network.nodes, pools=100, seed=7) for x in ends
    )
    assert low.interval[0] < 0.01 < high.interval[1]


def test_a_lucky_short_trial_is_withdrawn_as_an_end():
    def trial(blocking, half, calls):
        found = Estimate(blocking, blocking - half, blocking + half, calls)
        return SimpleNamespace(
            calls=calls, has_estimate=True, states=lambda: None, estimate=lambda: found
        )

    bracket = Bracket(line(2, 8, 1), Equipment(()), 0.01, 0)
    bracket.trials = {0: trial(0.007, 0.001, 10_000), 9: trial(0.013, 0.001, 10_000)}
    assert bracket.interval is not None
    # This longer one shows that 10,000 calls are good to ±0.004 only.
    bracket.trials[5] = trial(0.01, 0.0004, 1_000_000)
    assert bracket.interval is None


def tipping(erlangs, alternates):
    """Each call on an alternate takes two links, so under load the alternates feed themselves."""
    network = wp.Network.from_networkx(nx.complete_graph(10))
    return wp.Problem(network, 60, 1, total_load=erlangs, alternates=alternates)


def test_the_ends_of_a_steep_curves_interval_lie_on_their_sides():
    problem = tipping(1, 4)
    low, high = wp.capacity(problem, range(10), 0.01).interval
    ends = (problem.replace(total_load=load) for load in (low, high))
    runs = (wp.simulate(each, range(10), seed=7, precision=0.08) for each in ends)
    assert next(runs).interval[1] < 0.01 < next(runs).interval[0]


def test_an_interval_covers_a_quiet_and_a_congested_state(caplog):
    problem = tipping(4180, 8)
    run = wp.simulate(problem, range(10), precision=0.01)
    # A few very long replications spend nearly all their time in the state that lasts.
    simulator = _core.Simulator(
        Sizing(problem).config(), [Equipment(tuple(range(10))).case], 0, False
    )
    simulator.run(2**24, 4, _core.Control(2))
    long_run = simulator.rows().blocked.sum() / 2**24
    assert run.interval[0] < run.states[0] < long_run < run.interval[1] < 1.3 * long_run
    assert (run.calls, run.cut_short) == (1_000_000, True)
    assert "two states" in caplog.text
    assert wp.simulate(tipping(3000, 8), range(10)).states is None


def test_one_state_is_not_taken_for_two_by_chance(caplog):
    """At this seed, a first look finds the two halves just apart. Long runs show one state."""
    problem = wp.Problem(wp.load("ibaraki"), 8, total_load=153, routing="optimised", alternates=2)
    wp.curve(problem, [problem.network.nodes], loads=[153], precision=0.2)
    assert wp.simulate(problem, problem.network.nodes).states is None
    assert "two states" not in caplog.text


def test_a_plan_with_pools_says_that_its_other_forecasts_are_unsure():
    problem = wp.Problem(wp.load("ibaraki"), 8, total_load=110, routing="optimised", alternates=2)
    plan = wp.plan(problem, 0.001)
    assert plan.pools
    assert "unsure" in str(plan)


def test_a_pool_can_be_what_limits_the_load():
    found = wp.capacity(regenerated(), [1], 0.01, pools=5)
    assert found.total_load == close(erlangs_at(5, 0.01), 0.02)


@pytest.mark.parametrize("target", [0.01, 1e-12])
def test_nothing_is_carried_out_of_reach(target):
    assert wp.capacity(regenerated(), [], target).total_load == 0


@pytest.mark.parametrize("seed", range(3))
def test_calls_out_of_reach_use_up_part_of_the_target(seed):
    found = wp.capacity(regenerated(8, {(0, 2): 0.08, (0, 1): 0.92}), [], 0.1, seed=seed)
    assert found.total_load == close(erlangs_at(8, 0.02 / 0.92) / 0.92, 0.02)


def test_with_no_time_the_forecast_answers():
    found = wp.capacity(line(2, 8, {(0, 1): 1}), target=0.01, time_limit=0)
    assert (found.total_load, found.interval) == (close(erlangs_at(8, 0.01), 1e-3), None)


def test_a_target_too_rare_to_count_goes_by_the_forecast(caplog):
    found = wp.capacity(line(2, 40, {(0, 1): 1}), target=1e-12)
    exact = optimize.brentq(lambda load: np.log(erlang_b(40, load) / 1e-12), 1, 40)
    assert (found.total_load, found.interval) == (close(exact, 1e-3), None)
    assert "forecast" in caplog.text
    assert "(forecast)" in str(found)


def test_a_seed_gives_one_capacity_on_any_number_of_threads(ibaraki):
    assert len({wp.capacity(ibaraki, target=0.1, threads=threads) for threads in (1, 3)}) == 1


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"target": 0}, "Write 0.001"),
        ({"target": 5}, "Write 0.001"),
        ({"target": "low"}, "must be a number"),
        ({"pools": {"Mito": 1}}, "no converter"),
    ],
)
def test_bad_arguments_to_capacity_are_explained(kanto, options, message):
    with pytest.raises(wp.WaveplaceError, match=message):
        wp.capacity(kanto, **options)


def test_a_curve_of_one_link_is_erlang_b(tmp_path):
    curve = wp.curve(line(2, 16, {(0, 1): 1}), {"=bare": []}, precision=0.2, marks={})
    assert 0.5e-4 < erlang_b(16, curve.points[0].total_load) < 2e-4
    assert 0.06 < erlang_b(16, curve.points[-1].total_load) < 0.16
    for point in curve.points:
        exact = erlang_b(16, point.total_load)
        assert abs(point.blocking - exact) < point.high - point.low <= 0.4 * point.blocking
        assert point.forecast == close(exact, 1e-6)
    curve.save(tmp_path / "curve.csv")
    rows = list(csv.DictReader((tmp_path / "curve.csv").read_text("utf-8").splitlines()))
    assert [float(row["simulated_blocking"]) for row in rows] == [p.blocking for p in curve.points]
    assert rows[0]["placement"] == "'=bare"


def test_the_default_curves_are_none_the_optimum_and_all(ibaraki):
    curve = wp.curve(ibaraki, loads=[30, 20])
    optimum = wp.solve(ibaraki, 2).converters
    assert list(curve.placements.values()) == [(), optimum, ibaraki.network.nodes]
    assert [point.total_load for point in curve.points] == [20, 30] * 3
    assert curve == wp.curve(ibaraki, loads=[20, 30], threads=1)


def test_a_curve_with_no_time_still_has_every_point(ibaraki):
    curve = wp.curve(ibaraki, [[], []], loads=[20], time_limit=0)
    assert curve.cut_short
    assert [point.placement for point in curve.points] == ["No converters (1)", "No converters (2)"]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"loads": []}, "loads is empty"),
        ({"loads": [-1]}, "Each of loads"),
        ({"placements": [[]], "k": 2}, "Leave one of them out"),
        ({"placements": "Mito"}, "list of lists"),
        ({"k": 99}, "k must be from 0 to 14"),
    ],
)
def test_bad_arguments_to_curve_are_explained(ibaraki, options, message):
    with pytest.raises(wp.WaveplaceError, match=message):
        wp.curve(ibaraki, **options)
