"""`Elastic`, and what it makes of a problem's loads, traffic and reach."""

import dataclasses
import pickle

import networkx as nx
import pytest
from helpers import close

import waveplace as wp

LOAD = {(0, 1): 1}


def line(*lengths):
    graph = nx.Graph()
    graph.add_weighted_edges_from([(n, n + 1, x) for n, x in enumerate(lengths)], weight="length")
    return wp.Network.from_networkx(graph, length_unit="km")


def slots(calls, *lengths):
    """The slots of a call over all these links, as the first link's load shows them."""
    return 1000 * wp.Problem(line(*lengths), 1000, {(0, len(lengths)): 1}, elastic=calls).peak_load


def test_the_defaults():
    table = {"BPSK": (1, 100_000), "QPSK": (2, 2500), "8QAM": (3, 1250), "16QAM": (4, 625)}
    calls = wp.Elastic()
    assert dataclasses.replace(calls, guard=2) == wp.Elastic([400, 100, 200], table, 2, 12.5)
    assert (calls.rates, calls.modulations, calls.guard) == ({100: 1, 200: 1, 400: 1}, table, 1)
    assert len({calls, pickle.loads(pickle.dumps(calls)), eval(f"wp.{calls!r}")}) == 1
    with pytest.raises(TypeError):
        calls.rates[100] = 5


@pytest.mark.parametrize(
    ("text", "rates"),
    [
        ("400, 12.5", {12.5: 1, 400: 1}),
        ("100=3,400=0.5,800=0", {100: 3, 400: 0.5}),
        ("100:75%,400:25%", {100: 75, 400: 25}),
        ("2-4,100=3", {2: 1, 3: 1, 4: 1, 100: 3}),
    ],
)
def test_rates_may_be_text(text, rates):
    assert wp.Elastic(text).rates == rates


@pytest.mark.parametrize(
    ("lengths", "needed"),
    [
        ([0], 9),
        ([625], 9),
        ([625.001], 12),
        ([0.1, 624.7, 0.2], 9),
        ([1250, 1250], 17),
        ([2501], 33),
    ],
)
def test_a_segment_takes_the_most_efficient_modulation_that_reaches(lengths, needed):
    assert slots(wp.Elastic([400]), *lengths) == close(needed)


def test_slots_follow_the_width_the_guard_and_any_table():
    assert slots(wp.Elastic([100], {"a": (8 / 3, 9)}, guard=0), 1) == close(3)
    assert slots(wp.Elastic([100], guard=2, slot_width=6.25), 1) == close(6)
    assert slots(wp.Elastic([100], {"a": (2, 1e200), "b": (4, 1)}), 1.001) == close(5)
    assert slots(wp.Elastic([100], {"a": (2, 50), "b": (4, 900)}), 10) == close(3)
    assert slots(wp.Elastic([100], {"a": {100: (7, 50)}, "b": {100: (4, 9)}}), 10) == close(8)


def test_loads_count_slots_and_peak_load_scales_them():
    calls = wp.Elastic({100: 3, 400: 1})  # 4.5 slots on average in 16QAM, and 6 in 8QAM
    problem = wp.Problem(line(600, 600), 100, {(0, 1): 2, (0, 2): 1, (1, 0): 4}, elastic=calls)
    assert problem.link_loads == close({(0, 1): 0.15, (1, 0): 0.18, (1, 2): 0.06, (2, 1): 0})
    assert problem.replace(peak_load=0.9).total_load == close(35)
    assert problem.replace(duplex=True, link_fibres={(0, 1): 3}).peak_load == close(0.11)


def test_traffic_in_gbps_is_divided_by_the_mean_rate(tmp_path, caplog):
    network, calls = line(10), wp.Elastic({100: 3, 400: 1})
    assert wp.Problem(network, 99, {(0, 1): 350}, elastic=calls).total_load == 350
    assert wp.Problem(network, 99, {(0, 1): 350}, elastic=calls, gbps=True).total_load == close(2)
    assert not caplog.text
    with pytest.raises(wp.WaveplaceError, match="gbps=True"):
        wp.Problem(network, 99, {(0, 1): 350}, elastic=calls, line_rate=9)
    for heading, load, erlangs in ("Gbps", 350, 2), ("Mbps", 350_000, 2), ("Erlangs", 7, 7):
        (tmp_path / "t.csv").write_text(f"source,target,{heading}\n0,1,{load}\n")
        traffic = wp.load_traffic(tmp_path / "t.csv", network, mirror=False)
        assert wp.Problem(network, 99, traffic, elastic=calls).total_load == close(erlangs)
    with pytest.raises(wp.WaveplaceError, match="line_rate"):
        wp.Problem(network, 99, 1, gbps=True)


def test_a_pair_is_out_of_reach_if_any_rate_is():
    calls = wp.Elastic([100, 400], {"a": {100: (1, 50), 400: (2, 15)}})
    problem = wp.Problem(line(10, 10), 99, {(0, 2): 1e-3}, elastic=calls)
    assert (problem.out_of_reach(), problem.out_of_reach([1])) == ([(0, 2)], [])
    assert wp.simulate(problem, calls=1000).rate_blocking == {100: 0, 400: 1}
    assert wp.simulate(problem.replace(reach=19), calls=1000).losses["reach"] == 1000


def test_a_reach_that_rounds_to_nothing_carries_nothing_under_any_rule():
    calls = wp.Elastic([1, 2], {"a": {1: (1, 1e-12), 2: (1, 50)}})
    problem = wp.Problem(line(10), 99, LOAD, elastic=calls)
    for run in wp.compare(problem, [[], []], pools=[None, 1], calls=100).runs:
        assert run.rate_blocking == {1: 1, 2: 0}


def test_a_modulation_that_is_wider_than_the_grid_reaches_nobody():
    # Beyond 2,500 km, 400 Gbps needs 33 slots.
    problem = wp.Problem(line(1500, 1500), 32, {(0, 1): 1e-3, (0, 2): 1e-6}, elastic=True)
    assert (problem.out_of_reach(), problem.out_of_reach([1])) == ([(0, 2)], [])
    assert problem.replace(wavelengths=33).out_of_reach() == []
    plan = wp.plan(problem, 0.1, threads=1)
    assert (plan.converters, plan.out_of_reach) == ((1,), [])


@pytest.mark.parametrize(
    "ask",
    [
        wp.Problem.blocking,
        wp.Problem.pair_blocking,
        wp.Problem.worst_pairs,
        wp.Problem.forecast,
        wp.Problem.pair_forecast,
        wp.sweep,
        lambda problem: problem.contributions([]),
        lambda problem: problem.blocking_many([[1]]),
        lambda problem: wp.solve(problem, 1),
        lambda problem: wp.solve(problem, 1, "traffic"),
        lambda problem: wp.landscape(problem, 1),
        lambda problem: wp.fewest_converters(problem, 0.1),
    ],
)
def test_figures_of_the_fixed_grid_are_refused(ask):
    with pytest.raises(wp.WaveplaceError, match="use plan with k"):
        ask(wp.Problem(line(10, 10), 320, 1, elastic=True))


@pytest.mark.parametrize(
    ("network", "options", "message"),
    [
        (wp.Network.from_networkx(nx.path_graph(2)), {}, "needs the length of link 0 to 1.*Add"),
        (line(10), {"wavelengths": 8}, "400 Gbps needs 9 slots.*grid of 8 slots. Give more"),
        (line(2e5), {}, "200000 long.*every modulation's reach, of at most 100000.*add a node"),
        (line(2e5), {"routing": "optimised"}, "reach.*add a node"),
        (line(20), {"reach": 10}, "beyond the reach of 10.*--reach"),
        (line(10), {"elastic": "table.csv"}, r"Elastic\.load"),
    ],
)
def test_a_problem_that_cannot_carry_the_calls_says_why(network, options, message):
    with pytest.raises(wp.WaveplaceError, match=message):
        wp.Problem(network, traffic=LOAD, **{"wavelengths": 320, "elastic": True} | options)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"rates": {}}, "Give from 1 to 10,000 rates"),
        ({"rates": "1-999999999"}, "Give from 1 to 10,000 rates"),
        ({"rates": [100] * 10_001 + [400]}, "Give from 1 to 10,000 rates"),
        ({"rates": {100: 1e300, 200: 1e-300}}, "share of 200 Gbps"),
        ({"rates": "100-25"}, "Cannot read the rates"),
        ({"rates": {-100: 1}}, "is -100. Give a number above 0"),
        ({"rates": {100: -1}}, "share of 100 Gbps"),
        ({"rates": [None]}, "must be a number"),
        ({"modulations": {}}, "modulations must be"),
        ({"modulations": {"a": (1,)}}, r"two numbers, \(efficiency, reach\)"),
        ({"modulations": {"a": (1, float("nan"))}}, "reach of a"),
        ({"modulations": {"a": (0, 5)}}, "efficiency of a is 0"),
        ({"modulations": {"a": {100: (1.5, 5)}}}, "slots of a at 100 Gbps must be a whole"),
        ({"modulations": {"a": {100: (1, 5)}}}, "no slots for 200, 400 Gbps"),
        ({"guard": -1}, "guard"),
        ({"slot_width": 0}, "slot_width"),
    ],
)
def test_bad_calls_are_explained(arguments, message):
    with pytest.raises(wp.WaveplaceError, match=message):
        wp.Elastic(**arguments)
