"""The simulator against exact results of loss networks, and its intervals against many seeds."""

import _thread
import dataclasses
import heapq
import math
import pickle
import random
from itertools import pairwise, product

import networkx as nx
import numpy as np
import pytest
from helpers import erlang_b, line
from scipy import stats

import waveplace as wp
from waveplace._base import limits

RULES = ["first-fit", "random"]
LINE_TRAFFIC = {(0, 1): 0.8, (1, 2): 0.5, (0, 2): 1.0}


def link(wavelengths, erlangs):
    return line(2, wavelengths, {(0, 1): erlangs})


def segments(path, converters):
    cuts = [0, *(at for at in range(1, len(path) - 1) if path[at] in converters), len(path) - 1]
    return [list(pairwise(path[first : last + 1])) for first, last in pairwise(cuts)]


def free_on(segment, busy, wavelengths):
    return [w for w in range(wavelengths) if all((hop, w) not in busy for hop in segment)]


def holding(parts, chosen):
    return frozenset((hop, w) for part, w in zip(parts, chosen, strict=True) for hop in part)


def product_form(problem):
    """Each pair's blocking under full conversion, where a state's weight is ∏ λⁿ/n!."""
    pairs, size = list(problem.routes), problem.wavelengths
    hops = [set(pairwise(problem.routes[pair])) for pair in pairs]
    uses = np.array([[fibre in used for fibre in problem.network.links] for used in hops], int)
    states = np.indices([size + 1] * len(pairs)).reshape(len(pairs), -1).T
    states = states[(states @ uses <= size).all(axis=1)]
    weights = stats.poisson.pmf(states, [problem.traffic[pair] for pair in pairs]).prod(axis=1)
    blocks = (states @ uses == size) @ uses.T > 0
    return dict(zip(pairs, weights @ blocks / weights.sum(), strict=True))


def markov_chain(problem, converters, assignment):
    """Each pair's blocking, from the balance equations. A state is the set of calls held."""
    states, number, rates = [frozenset()], {frozenset(): 0}, []
    blocks = {pair: [] for pair in problem.routes}
    for at, state in enumerate(states):
        moves = [(state - {call}, 1) for call in state]
        for pair, path in problem.routes.items():
            parts = segments(path, converters)
            free = [free_on(part, frozenset().union(*state), problem.wavelengths) for part in parts]
            choices = list(product(*free))[: 1 if assignment == "first-fit" else None]
            blocks[pair].append(not choices)
            moves += [
                (state | {holding(parts, chosen)}, problem.traffic[pair] / len(choices))
                for chosen in choices
            ]
        for after, rate in moves:
            if number.setdefault(after, len(states)) == len(states):
                states.append(after)
            rates.append((at, number[after], rate))
    balance = np.zeros((len(states), len(states)))
    for before, after, rate in rates:
        balance[after, before] += rate
        balance[before, before] -= rate
    balance[0] = 1
    chances = np.linalg.solve(balance, np.eye(len(states))[0])
    return {pair: chances @ blocked for pair, blocked in blocks.items()}


def clocked_simulation(problem, assignment, calls):
    """Whether each call is blocked, by the textbook method: a clock and a queue of departures."""
    rng, routes, traffic = random.Random(0), dict(problem.routes), problem.traffic
    free = {fibre: set(range(problem.wavelengths)) for fibre in problem.network.links}
    now, departures, blocked = 0, [], []
    for pair in rng.choices(list(routes), [traffic[pair] for pair in routes], k=calls):
        now += rng.expovariate(traffic.sum())
        while departures and departures[0][0] < now:
            _, path, wavelength = heapq.heappop(departures)
            for hop in pairwise(path):
                free[hop].add(wavelength)
        common = sorted(set.intersection(*(free[hop] for hop in pairwise(routes[pair]))))
        blocked.append(not common)
        if common:
            wavelength = common[0] if assignment == "first-fit" else rng.choice(common)
            heapq.heappush(departures, (now + rng.expovariate(1), routes[pair], wavelength))
            for hop in pairwise(routes[pair]):
                free[hop].remove(wavelength)
    return np.array(blocked)


def overall(problem, by_pair):
    return sum(problem.traffic[pair] * b for pair, b in by_pair.items()) / problem.traffic.sum()


def assert_near(exact, estimate, interval):
    """Within the interval's whole width, four standard errors; and that is under a fifth."""
    low, high = interval
    assert low < estimate < high
    assert abs(estimate - exact) < high - low < abs(exact) / 5


def assert_matches(run, problem, by_pair):
    assert_near(overall(problem, by_pair), run.blocking, run.interval)
    blocking, (low, high) = run.pair_blocking(), run.pair_intervals()
    for pair, exact in by_pair.items():
        assert_near(exact, blocking[pair], (low[pair], high[pair]))
    for table in (blocking, low, high):
        assert np.array_equal(np.isnan(table), problem.traffic == 0)


def coverage(exact, intervals):
    return np.mean([low <= exact <= high for low, high in intervals])


@pytest.mark.parametrize("assignment", RULES)
@pytest.mark.parametrize(
    ("wavelengths", "erlangs"),
    [(1, 0.5), (3, 1), (3, 50), (63, 62), (64, 63), (65, 64), (128, 130), (400, 420)],
)
def test_one_link_follows_erlang_b(wavelengths, erlangs, assignment):
    run = wp.simulate(link(wavelengths, erlangs), calls=300_000, assignment=assignment)
    assert_near(erlang_b(wavelengths, erlangs), run.blocking, run.interval)


@pytest.mark.parametrize("assignment", RULES)
@pytest.mark.parametrize(("fibres", "wavelengths"), [(2, 1), (3, 5), (64, 2), (2, 65)])
def test_parallel_fibres_follow_erlang_b_for_all_their_wavelengths(fibres, wavelengths, assignment):
    size = fibres * wavelengths
    problem = link(wavelengths, size).replace(link_fibres={(0, 1): fibres})
    run = wp.simulate(problem, calls=300_000, assignment=assignment)
    assert_near(erlang_b(size, size), run.blocking, run.interval)


def test_a_long_route_alone_is_one_link():
    run = wp.simulate(line(300, 4, {(0, 299): 3}), [7, 8, 200], calls=30_000, assignment="random")
    assert_near(erlang_b(4, 3), run.blocking, run.interval)


@pytest.mark.parametrize("assignment", RULES)
@pytest.mark.parametrize(
    ("wavelengths", "traffic"),
    [
        (3, {(0, 3): 0.9, (0, 1): 0.2, (1, 3): 1.5, (1, 2): 0.4, (3, 0): 2, (2, 1): 0.7}),
        (70, {(0, 1): 30, (0, 3): 42, (2, 3): 35}),
    ],
)
def test_full_conversion_follows_the_product_form(wavelengths, traffic, assignment):
    problem = line(4, wavelengths, traffic)
    run = wp.simulate(problem, range(4), calls=1_000_000, assignment=assignment)
    assert_matches(run, problem, product_form(problem))


def test_supplied_routes_that_form_no_tree_are_followed():
    routes = {(0, 2): [0, 1, 3, 2], (1, 2): [1, 2], (1, 3): [1, 3]}
    network = wp.Network.from_networkx(nx.complete_graph(4))
    problem = wp.Problem(network, 2, dict.fromkeys(routes, 1), routing=routes)
    assert_matches(wp.simulate(problem, range(4), calls=100_000), problem, product_form(problem))


def test_a_line_without_conversion_follows_its_markov_chain():
    problem = line(3, 3, LINE_TRAFFIC)
    exact = {rule: markov_chain(problem, [], rule) for rule in RULES}
    for rule, other in (RULES, RULES[::-1]):
        run = wp.simulate(problem, calls=2_000_000, assignment=rule)
        assert_matches(run, problem, exact[rule])
        low, high = (ends[0, 2] for ends in run.pair_intervals())
        assert not low <= exact[other][0, 2] <= high


@pytest.mark.parametrize("assignment", RULES)
@pytest.mark.parametrize("converters", [[1], [2], [0, 3]])
def test_partial_conversion_follows_its_markov_chain(converters, assignment):
    problem = line(4, 2, {(0, 3): 0.6, (0, 1): 0.7, (1, 2): 0.3, (2, 3): 0.9})
    run = wp.simulate(problem, converters, calls=500_000, assignment=assignment)
    assert_matches(run, problem, markov_chain(problem, converters, assignment))


@pytest.mark.parametrize("assignment", RULES)
def test_continuity_over_many_wavelengths_matches_a_clocked_simulation(assignment):
    problem = line(5, 70, {(0, 4): 25, (0, 1): 35, (1, 2): 35, (2, 3): 35, (3, 4): 35})
    batches = clocked_simulation(problem, assignment, 84_000).reshape(21, -1)[1:].mean(axis=1)
    run = wp.simulate(problem, calls=500_000, assignment=assignment)
    assert abs(run.blocking - batches.mean()) < 4 * stats.sem(batches) < run.blocking / 3


@pytest.mark.parametrize(
    ("wavelengths", "erlangs", "calls", "at_most"),
    [
        pytest.param(3, 1, 3000, 0.99, id="ordinary"),
        pytest.param(40, 40, 3000, 0.99, id="correlated"),
        pytest.param(2, 30, 1000, 0.99, id="nearly all blocked"),
        # Few blocked calls are whole numbers, so no interval can cover exactly 95%.
        pytest.param(3, 1, 60, 1, id="short"),
        pytest.param(8, 1.5, 5000, 1, id="rare"),
        pytest.param(50, 35, 3000, 1, id="rare bursts"),
        pytest.param(100, 100, 200, 1, id="shorter than the correlation"),
    ],
)
def test_about_95_percent_of_intervals_hold_erlang_b(wavelengths, erlangs, calls, at_most):
    problem = link(wavelengths, erlangs)
    runs = [wp.simulate(problem, calls=calls, seed=seed, threads=1) for seed in range(300)]
    intervals = [run.interval for run in runs]
    assert 0.92 <= coverage(erlang_b(wavelengths, erlangs), intervals) <= at_most
    assert np.diff(intervals).mean() < 2 * 3.92 * np.std([run.blocking for run in runs])


def test_intervals_for_pairs_and_differences_hold_the_exact_values():
    problem = line(3, 3, LINE_TRAFFIC)
    without, converted = markov_chain(problem, [], "random"), product_form(problem)
    comparisons = [
        wp.compare(problem, [[], [1]], calls=6000, seed=seed, assignment="random", threads=1)
        for seed in range(300)
    ]
    change = overall(problem, converted) - overall(problem, without)
    assert (
        0.92 <= coverage(change, [each.difference(1, 0).interval for each in comparisons]) <= 0.99
    )
    ends = np.array([each.runs[0].pair_intervals() for each in comparisons])
    for (source, target), exact in without.items():
        assert 0.92 <= coverage(exact, ends[:, :, source, target]) <= 0.99


def test_intervals_still_hold_when_precision_decides_the_length():
    problem = link(8, 6)
    runs = [wp.simulate(problem, calls=100, precision=0.1, seed=s, threads=1) for s in range(300)]
    assert all(np.diff(run.interval) / 2 <= 0.1 * run.blocking for run in runs)
    assert not any(run.cut_short for run in runs)
    assert 0.92 <= coverage(erlang_b(8, 6), [run.interval for run in runs]) <= 0.99


def test_the_warm_up_suits_a_heavy_load():
    """Each replication counts one call, so any trace of the empty start would show in full."""
    problem = link(300, 330)
    blocked = sum(wp.simulate(problem, calls=32, seed=seed).blocked for seed in range(40))
    assert stats.binomtest(blocked, 32 * 40, erlang_b(300, 330)).pvalue > 0.001


def test_no_blocked_call_gives_an_upper_limit():
    run = wp.simulate(link(40, 1e-3), calls=10_000)
    assert (run.blocking, run.blocked) == (0, 0)
    assert run.interval == pytest.approx((0, 1 - 0.025 ** (1 / 10_000)), rel=1e-3)
    assert run.pair_intervals()[1][0, 1] == pytest.approx(run.interval[1])


def test_no_carried_call_gives_a_lower_limit():
    run = wp.simulate(link(1, 5000), calls=4)
    assert (run.blocking, *run.interval) == pytest.approx((1, 0.025 ** (1 / 4), 1))


def test_vanishing_traffic_is_never_blocked():
    assert wp.simulate(link(1, 5e-324), calls=1000).blocked == 0


def test_an_unreachable_precision_ends_with_a_notice(caplog):
    run = wp.simulate(link(40, 1), calls=100, precision=0.1)
    assert (run.calls, run.cut_short) == (100_000, True)
    assert "short of the precision" in caplog.text


@pytest.mark.parametrize("calls", [2, 31, 33, 1001])
def test_exactly_the_calls_asked_for_are_counted(ibaraki, calls):
    run = wp.simulate(ibaraki, calls=calls)
    assert (run.calls, run.blocking, run.cut_short) == (calls, run.blocked / calls, False)


@pytest.mark.parametrize("options", [{}, {"assignment": "random"}, {"precision": 0.03}])
def test_a_seed_gives_one_result_on_any_number_of_threads(kanto, options):
    one, many = (wp.simulate(kanto, ["Kuki"], calls=9000, threads=n, **options) for n in (1, 5))
    assert one == many
    assert np.array_equal(one.pair_intervals(), many.pair_intervals(), equal_nan=True)
    assert one.blocking != wp.simulate(kanto, ["Kuki"], calls=9000, seed=1, **options).blocking


def test_a_fresh_seed_is_recorded(ibaraki):
    run = wp.simulate(ibaraki, calls=1000, seed=None)
    assert run == wp.simulate(ibaraki, calls=1000, seed=run.seed)


def test_placements_meet_the_same_calls(kanto):
    placements = [[], ["Kuki"], []]
    comparison = wp.compare(kanto, iter(placements), calls=100_000)
    assert comparison.runs == tuple(wp.simulate(kanto, each, calls=100_000) for each in placements)
    none, kuki, _ = comparison.runs
    change, (low, high) = comparison.difference(1, 0)
    assert change == pytest.approx(kuki.blocking - none.blocking)
    assert high - low < np.diff(none.interval) / 2
    assert comparison.difference(0, 1) == (-change, (-high, -low))
    change, (low, high) = comparison.difference(-1, 0)
    assert low < change == 0 < high


def test_results_are_frozen_picklable_and_readable(ibaraki):
    first, second = ibaraki.network.nodes[:2]
    comparison = wp.compare(ibaraki, [[second, first], []], calls=2000)
    run, copy = comparison.runs[0], pickle.loads(pickle.dumps(comparison))
    assert copy == comparison
    assert copy.difference(0, 1) == comparison.difference(0, 1)
    assert np.array_equal(copy.runs[0].pair_blocking(), run.pair_blocking(), equal_nan=True)
    assert f"{run.blocked} of 2,000 simulated calls, first-fit" in str(run)
    assert f"Converters   {first}, {second}" in str(run)
    assert "Minus run 0" in str(comparison)
    assert f" {comparison.difference(1, 0).blocking:.4g} (95%" in str(comparison)
    with pytest.raises(dataclasses.FrozenInstanceError):
        run.blocking = 0


def test_a_time_limit_returns_the_estimate_so_far():
    runs = (wp.simulate(link(3, 1), calls=10**12, time_limit=x, threads=1) for x in (1, 5, 60))
    run = next(run for run in runs if run.calls > 10**6)  # however slow the machine is
    assert run.cut_short
    assert_near(erlang_b(3, 1), run.blocking, run.interval)


def test_progress_is_reported_to_the_end(ibaraki):
    heard = []
    wp.simulate(ibaraki, calls=1000, progress=heard.append)
    assert heard[-1] == wp.Progress("Simulating", 1)


@pytest.mark.parametrize("threads", [1, 3])
def test_ctrl_c_stops_even_a_warm_up(threads):
    with pytest.raises(KeyboardInterrupt):
        wp.simulate(link(3, 5e6), threads=threads, progress=lambda _: _thread.interrupt_main())


def test_a_long_warm_up_is_announced(caplog):
    with pytest.raises(wp.WaveplaceError, match="Time ran out"):
        wp.simulate(link(3, 1e6), time_limit=0)
    assert "the warm-up alone takes" in caplog.text


def test_a_run_that_would_not_fit_in_memory_is_refused(monkeypatch):
    monkeypatch.setattr(limits, "free_memory", lambda: 10**6)
    with pytest.raises(wp.WaveplaceError, match=r"This simulation needs about .* GB"):
        wp.simulate(link(3, 5e6))


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"problem": "kanto"}, "Expected a Problem"),
        ({"problem": link(3, 1e9)}, "peak_load"),
        ({"converters": ["Kukii"]}, "Did you mean 'Kuki'"),
        ({"converters": "Kuki"}, "list of nodes"),
        ({"calls": 1}, "calls must be at least 2"),
        ({"calls": 1e6}, "calls must be a whole number"),
        ({"calls": 10**13}, "calls must be at most"),
        ({"seed": -1}, "seed must be at least 0"),
        ({"assignment": "first fit"}, "Did you mean 'first-fit'"),
        ({"precision": 0}, "Write 0.05"),
        ({"precision": 5}, "Write 0.05"),
        ({"precision": math.nan}, "precision must be finite"),
        ({"threads": 0}, "threads must be at least 1"),
        ({"time_limit": -1}, "time_limit must be"),
        ({"time_limit": 0}, "Raise time_limit"),
        ({"progress": "yes"}, "progress must be"),
    ],
)
def test_bad_arguments_are_explained(kanto, options, message):
    with pytest.raises(wp.WaveplaceError, match=message):
        wp.simulate(**{"problem": kanto} | options)


@pytest.mark.parametrize("placements", [[], "Kuki", None, {"best": "Kuki"}, ["Kuki", "Oyama"]])
def test_placements_must_be_lists_of_nodes(kanto, placements):
    with pytest.raises(wp.WaveplaceError, match="list of lists of nodes"):
        wp.compare(kanto, placements)


def test_a_difference_needs_runs_that_exist(ibaraki):
    with pytest.raises(wp.WaveplaceError, match="at most 0, not 1"):
        wp.compare(ibaraki, [[]], calls=10).difference(1, 0)
