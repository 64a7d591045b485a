"""Utilisation and blocking by hops, on cases whose exact values are known."""

import json
import pickle
from itertools import product
from math import factorial
from pathlib import Path

import networkx as nx
import numpy as np
import pytest
from helpers import close, erlang_b, line, run

import waveplace as wp
from waveplace._simulation.intervals import Replications

RUNS = 150
FEWEST_HITS = 133  # a true 95% falls short of this about once in a thousand


def product_form(wavelengths, erlangs):
    """Solve a line of two links with full conversion: calls on the first, the second and both."""
    states = [
        (a, b, both)
        for a, b, both in product(range(wavelengths + 1), repeat=3)
        if max(a, b) + both <= wavelengths
    ]
    weights = [erlangs ** sum(x) / np.prod(list(map(factorial, x))) for x in states]
    a, b, both = np.array(states).T

    def mean(values):
        return np.average(values, weights=weights)

    by_hops = {1: mean(a + both == wavelengths), 2: mean(np.maximum(a, b) + both == wavelengths)}
    return mean(a + b + 2 * both) / (4 * wavelengths), by_hops  # two of four fibres are idle


def two_links(wavelengths, erlangs):
    return line(3, wavelengths, dict.fromkeys([(0, 1), (1, 2), (0, 2)], erlangs))


@pytest.mark.parametrize(("wavelengths", "erlangs"), [(2, 0.5), (12, 2.5), (4, 8)])
def test_the_intervals_cover_the_exact_values(wavelengths, erlangs):
    problem, (used, by_hops) = two_links(wavelengths, erlangs), product_form(wavelengths, erlangs)
    runs = [wp.simulate(problem, [1], calls=8000, seed=seed, threads=1) for seed in range(RUNS)]
    intervals = {hops: [x.hop_intervals[hops] for x in runs] for hops in by_hops}
    intervals["used"] = [x.utilisation_interval for x in runs]
    for name, exact in (by_hops | {"used": used}).items():
        assert sum(low <= exact <= high for low, high in intervals[name]) >= FEWEST_HITS, name
    # Nor are they idly wide.
    figures, widths = [x.utilisation for x in runs], np.diff(intervals["used"])
    assert widths.mean() == close(2 * 2.04 * np.std(figures), 0.2)
    widths = np.diff(intervals[2])
    assert widths.mean() < 1.5 * 2 * 2.04 * np.std([x.hop_blocking[2] for x in runs])


@pytest.mark.parametrize(
    ("options", "servers", "share_of_fibres"),
    [
        ({}, 6, 1 / 2),
        ({"duplex": True}, 6, 1),
        ({"link_fibres": {(0, 1): 2}}, 12, 1 / 2),
        (
            {"elastic": wp.Elastic([100], {"A": {100: (2, 1e4)}})},
            2,
            1 / 2,
        ),  # 3 slots with the guard
    ],
    ids=["one-way", "duplex", "fibres", "elastic"],
)
def test_one_link_holds_the_erlangs_that_it_carries(options, servers, share_of_fibres):
    graph = nx.Graph([(0, 1, {"length": 10})])
    problem = wp.Problem(wp.Network.from_networkx(graph), 6, {(0, 1): 5}, **options)
    found = wp.simulate(problem, calls=400_000)
    carried = 5 * (1 - erlang_b(servers, 5))
    assert found.utilisation == close(share_of_fibres * carried / servers, 0.01)
    assert found.hop_blocking == {1: found.blocking}


def test_a_call_counts_by_its_first_route():
    ring = wp.Network.from_networkx(nx.cycle_graph(5))
    found = wp.simulate(wp.Problem(ring, 2, {(0, 1): 3}, alternates=1), calls=400_000)
    assert found.hop_blocking == {1: close(erlang_b(4, 3), 0.02)}


def test_the_intervals_cover_both_of_two_states():
    full = np.arange(32) % 2 == 1
    replications = Replications(np.full(32, 1000), 1.0, full)
    _, (low, high) = replications.mean(np.where(full, 0.9, 0.6), has_states=True)
    assert low < 0.6 < 0.9 < high
    offered, lost = np.full((32, 1), 100), np.where(full, 30, 1)[:, None]
    _, (low,), (high,) = replications.of_groups(offered, lost, has_states=True)
    assert low < 0.01 < 0.3 < high


def test_they_reach_reports_rows_and_files(tmp_path):
    found = wp.compare(two_links(2, 0.5), {"none": [], "middle": [1]}, calls=5000)
    one, row = found["middle"], found.rows()[1]
    assert (row["utilisation_low"], row["utilisation_high"]) == one.utilisation_interval
    assert (row["utilisation"], row["hop_blocking_2"]) == (one.utilisation, one.hop_blocking[2])
    assert (row["hop_low_1"], row["hop_high_1"]) == one.hop_intervals[1]
    for text in (str(found), str(one)):
        assert f"{one.utilisation:.4g}" in text
        assert f"{one.hop_blocking[2]:.4g}" in text
    found.save(tmp_path / "found.json")
    assert wp.Comparison.load(tmp_path / "found.json") == found == pickle.loads(pickle.dumps(found))


def test_the_command_gives_them():
    command = "simulate ibaraki -F 4 --total-load 40 -c Mito --calls 5000"
    expected = wp.simulate(wp.Problem(wp.load("ibaraki"), 4, total_load=40), ["Mito"], calls=5000)
    printed = json.loads(run(f"{command} --json").stdout)
    assert printed["utilisation"] == expected.utilisation
    assert printed["hop_intervals"]["2"] == list(expected.hop_intervals[2])
    assert printed["with_all"]["hop_blocking"].keys() == set(map(str, expected.hop_blocking))
    assert f"{expected.utilisation:.4g}" in run(command).stdout


def test_an_earlier_simulation_has_neither_and_keeps_its_rule():
    old = pickle.loads((Path(__file__).parents[1] / "stored/v3/simulation.pickle").read_bytes())
    assert (old.utilisation, old.hop_blocking) == (None, {})
    assert (old.assignment, old.route_choice, old.conversion_range) == ("random", "in-order", None)
    assert "Utilisation" not in str(old)


def test_a_curve_gives_bandwidth_blocking_for_elastic_calls(tmp_path):
    """On two slots, calls of one slot and of two have the weights 1, a, a²/2 and b."""
    graph = nx.Graph([(0, 1, {"length": 10})])
    calls = wp.Elastic([100, 300], {"A": {100: (1, 99), 300: (2, 99)}}, guard=0)
    problem = wp.Problem(wp.Network.from_networkx(graph), 2, {(0, 1): 2}, elastic=calls)
    curve = wp.curve(problem, [[]], loads=[2], precision="1%")
    (point,), (row,) = curve.points, curve.rows()
    exact = (100 * 1.5 / 3.5 + 300 * 2.5 / 3.5) / 400
    assert point.bandwidth_blocking == close(exact, 0.02)
    assert point.high < point.bandwidth_low < point.bandwidth_blocking < point.bandwidth_high
    assert row["bandwidth_high"] == point.bandwidth_high
    assert f"{point.bandwidth_blocking:.3g}" in str(curve)
    for each in (curve, wp.curve(problem, [[]], loads=[2], time_limit=0)):
        each.save(tmp_path / "curve.json")
        assert repr(wp.Curve.load(tmp_path / "curve.json").points) == repr(each.points)
    fixed = wp.curve(problem.replace(elastic=None), [[]], loads=[2])
    assert fixed.points[0].bandwidth_blocking is None
