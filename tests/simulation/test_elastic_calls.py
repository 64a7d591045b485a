"""Elastic calls, against formulas, solved Markov chains, the fixed grid and published figures."""

from pathlib import Path

import networkx as nx
import numpy as np
import pytest
from helpers import close
from markov import CAUSES, assert_follows_its_chain, assert_share

import waveplace as wp
from waveplace import _core
from waveplace._problem import compiled
from waveplace._simulation.equipment import one_equipment

NSFNET = (
    Path(__file__).resolve().parents[3] / "shared/corpus/node_link/nsfnet_deeprmsa_directed.json"
)


def network(*links):
    graph = nx.Graph()
    graph.add_nodes_from(sorted({node for link in links for node in link[:2]}))
    graph.add_weighted_edges_from(links, weight="length")
    return wp.Network.from_networkx(graph)


def kaufman_roberts(slots, erlangs_by_width):
    """Return the blocking of each width on a link that needs no adjacent slots."""
    chances = [1.0]
    for busy in range(1, slots + 1):
        ways = (a * w * chances[busy - w] for w, a in erlangs_by_width.items() if w <= busy)
        chances.append(sum(ways) / busy)
    return {width: sum(chances[slots - width + 1 :]) / sum(chances) for width in erlangs_by_width}


@pytest.mark.parametrize(
    ("slots", "shares", "erlangs"),
    [
        (2, {1: 3, 2: 1}, 1),
        (70, {1: 50, 70: 1}, 3),  # the wide call needs the whole link
        (9, {3: 1, 7: 1, 9: 2}, 1),
        (320, {5: 1}, 60),  # first-fit keeps calls of one width aligned, also across words
        (700, {67: 1}, 8),
        (130, {60: 2, 100: 1}, 1.5),
    ],
)
def test_one_link_follows_kaufman_roberts_where_contiguity_cannot_matter(slots, shares, erlangs):
    calls = wp.Elastic(shares, {"any": (1, 10)}, guard=0, slot_width=1)  # a slot for each Gbps
    problem = wp.Problem(network((0, 1, 5)), slots, {(0, 1): erlangs}, elastic=calls)
    run, total = wp.simulate(problem, threads=1), sum(shares.values())
    exact = kaufman_roberts(slots, {w: erlangs * share / total for w, share in shares.items()})
    assert run.losses["full_link"] == run.blocked
    assert run.rate_blocking == close(exact, 0.04)
    assert_share(run.blocking, sum(exact[w] * shares[w] for w in shares) / total, 8)
    lost = sum(exact[w] * shares[w] * w for w in shares) / sum(shares[w] * w for w in shares)
    assert run.bandwidth_blocking == close(lost, 0.025)


@pytest.mark.parametrize(("erlangs", "at_most"), [(1, 0.99), (0.002, 1)])
def test_about_95_percent_of_bandwidth_intervals_hold_the_exact_value(erlangs, at_most):
    calls = wp.Elastic({1: 4, 8: 1}, {"any": (1, 10)}, guard=0, slot_width=1)
    problem = wp.Problem(network((0, 1, 5)), 8, {(0, 1): erlangs}, elastic=calls)
    exact = kaufman_roberts(8, {1: 0.8 * erlangs, 8: 0.2 * erlangs})
    runs = (wp.simulate(problem, calls=4000, seed=seed, threads=1) for seed in range(300))
    intervals = np.array([run.bandwidth_interval for run in runs])
    holds = np.diff(intervals > (exact[1] + 2 * exact[8]) / 3)
    assert 0.92 < holds.mean() <= at_most


@pytest.mark.parametrize("carried", [0, 1e-3])
def test_the_bandwidth_interval_stays_narrow_when_nearly_all_is_lost(carried):
    calls = wp.Elastic({100: 1, 130: 3, 400: 1}, {"near": (2, 15)})
    traffic = {(0, 2): 1 - carried, (0, 1): carried}
    problem = wp.Problem(network((0, 1, 10), (1, 2, 10)), 320, traffic, elastic=calls)
    for seed in range(4):
        low, high = wp.simulate(problem, calls=5000, seed=seed).bandwidth_interval
        assert 0.995 < low < 1 - carried <= high


def test_a_time_limit_stops_slow_calls_within_a_batch():
    """Each weighs millions of segments, so that 256 of them take seconds."""
    chain = network(*((node, node + 1, 100) for node in range(2000)))
    problem = wp.Problem(chain, 320, {(0, 2000): 0.01}, elastic=True)
    case = one_equipment(problem, chain.nodes, 99, "narrowest").case
    parts = compiled(problem)
    rules = _core.Rules()
    config = _core.SimulationConfig(parts.route_table, parts.optics, parts.rates, 0.01, rules, 0, 0)
    simulator = _core.Simulator(config, [case], 0, False)
    simulator.run(256, 1, _core.Control(1, 0.05))
    assert simulator.rows().calls.sum() < 256


# 50 Gbps takes 1 slot up to 10 km, and 2 up to 20 km. 100 Gbps takes twice as many.
CALLS = wp.Elastic({50: 2, 100: 1}, {"far": (2, 20), "near": (4, 10)}, guard=0)
WIDTHS = {50: [(10, 1), (20, 2)], 100: [(10, 2), (20, 4)]}


def test_contiguity_on_one_link_costs_what_its_chain_says():
    problem = wp.Problem(network((0, 1, 5)), 6, {(0, 1): 3}, elastic=CALLS)
    blocking = []
    for assignment in ("first-fit", "random"):
        run, _ = assert_follows_its_chain(problem, [], None, WIDTHS, assignment=assignment)
        blocking.append(run.rate_blocking[100])
    assert kaufman_roberts(6, {1: 2, 2: 1})[2] < blocking[0] < blocking[1]


@pytest.mark.parametrize(
    ("sites", "pools", "rules", "options"),
    [
        ([], None, {}, {}),
        ([1], None, {}, {}),
        ([1], None, {"assignment": "random"}, {"wavelengths": 3}),
        ([1], {1: 1}, {}, {}),
        ([1], {1: 1}, {"conversion": "narrowest"}, {}),
        ([1], {1: 2}, {"conversion": "narrowest", "assignment": "random"}, {"wavelengths": 3}),
        ([1], {1: 1}, {}, {"reach": 15}),
        ([1], {1: 1}, {}, {"alternates": True, "duplex": True, "wavelengths": 3}),
        ([1], {1: 1}, {"conversion": "narrowest"}, {"alternates": True, "wavelengths": 3}),
        ([1], None, {}, {"link_wavelengths": {(0, 1): 2}, "link_fibres": {(0, 1): 2}}),
    ],
    ids=str,
)
def test_elastic_calls_follow_their_markov_chain(sites, pools, rules, options):
    options = {"wavelengths": 4, **options}
    if "alternates" in options:
        options["alternates"] = {(0, 2): [[0, 2]]}
    problem = wp.Problem(
        network((0, 1, 10), (1, 2, 10), (0, 2, 18)),
        traffic={(0, 2): 1.0, (1, 0) if "duplex" in options else (0, 1): 0.9},
        routing={(0, 2): [0, 1, 2], (0, 1): [0, 1], (1, 0): [1, 0]},
        elastic=CALLS,
        **options,
    )
    run, chain = assert_follows_its_chain(problem, sites, pools, WIDTHS, **rules)
    exact = {rate: chain.share(CAUSES, rate) for rate in WIDTHS}
    for rate, blocking in run.rate_blocking.items():
        assert_share(blocking, exact[rate], 6)
    assert_share(run.bandwidth_blocking, (exact[50] + exact[100]) / 2, 4)


@pytest.mark.parametrize("assignment", ["first-fit", "random"])
@pytest.mark.parametrize(
    ("options", "pools"),
    [
        ({}, None),
        ({"alternates": 2, "duplex": True, "reach": 150}, 2),
        ({"alternates": 1, "link_fibres": {("Mito", "Kasama"): 2}}, None),
    ],
)
def test_one_rate_of_one_slot_gives_the_counts_of_the_fixed_grid(options, pools, assignment):
    fixed = wp.Problem(wp.load("ibaraki"), 8, peak_load=0.9, **options)
    elastic = fixed.replace(elastic=wp.Elastic([100], {"any": (8, 1e5)}, guard=0))
    assert elastic.link_loads == close(fixed.link_loads)
    how = {"pools": pools, "assignment": assignment, "calls": 20_000}
    old, new = (wp.simulate(each, ["Mito", "Ishioka"], **how) for each in (fixed, elastic))
    assert (new.blocked, new.interval, new.choices) == (old.blocked, old.interval, old.choices)
    assert (new.losses, new.pool_use) == (old.losses | {"fragmented_link": 0}, old.pool_use)
    assert old.bandwidth_blocking == new.bandwidth_blocking == old.blocking > 0
    assert (old.rate_blocking, old.modulations) == ({}, {})
    assert (new.rate_blocking, new.modulations) == ({100: old.blocking}, {"any": 1})


def test_modulations_are_counted_by_segment():
    line = network((0, 1, 625), (1, 2, 1250), (2, 3, 625))
    problem = wp.Problem(line, 320, {(0, 3): 1}, elastic=True)
    whole, cut = wp.compare(problem, [[], [1]], calls=1000).runs
    assert whole.modulations == {"BPSK": 0, "QPSK": 1, "8QAM": 0, "16QAM": 0}
    assert cut.modulations == {"BPSK": 0, "QPSK": 0.5, "8QAM": 0, "16QAM": 0.5}


def test_one_seed_gives_one_result_on_any_number_of_threads():
    problem = wp.Problem(wp.load("ibaraki"), 40, peak_load=1, alternates=1, elastic=True)
    how = {"pools": 2, "conversion": "narrowest", "calls": 9000}
    one, many = (wp.simulate(problem, ["Mito"], threads=n, **how) for n in (1, 5))
    assert one == many
    assert (one.modulations, one.losses) == (many.modulations, many.losses)


def test_capacity_follows_erlang_b_and_speaks_in_gbps():
    problem = wp.Problem(network((0, 1, 5)), 320, {(0, 1): 1}, elastic=wp.Elastic([400]))
    found = wp.capacity(problem, target=0.01, threads=1)
    low, high = (kaufman_roberts(320 // 9, {1: load})[1] for load in found.interval)
    assert low < 0.01 < high < 1.5 * low
    assert found.gbps == close(400 * found.total_load)
    assert f"{found.gbps:,.0f} Gbps" in str(found)


def test_no_forecast_stands_in_for_a_target_that_is_too_rare():
    problem = wp.Problem(network((0, 1, 5)), 320, 1, elastic=True)
    with pytest.raises(wp.WaveplaceError, match=r"too rare.*Raise the target"):
        wp.capacity(problem, target=1e-15)


@pytest.mark.skipif(not NSFNET.exists(), reason="the corpus is not beside this checkout")
@pytest.mark.parametrize(
    ("load", "published", "deviation"), [(182, 1.59, 0.22), (210, 2.87, 0.29), (250, 5.13, 0.32)]
)
def test_the_figures_of_xlron_are_reproduced(load, published, deviation):
    how = {"routing": "length", "alternates": 4, "elastic": wp.Elastic("25-100")}
    problem = wp.Problem(wp.load(NSFNET), 100, total_load=0.687 * load, **how)
    assert np.abs(100 * wp.simulate(problem).blocking - published) < 1.5 * deviation
