"""Every method against brute force by the reference."""

import networkx as nx
import pytest
from helpers import METHODS, brute_force, close, random_case, seeds

import waveplace as wp
from waveplace._problem import compiled
from waveplace._search import state

PROVING = ("auto", "exact", "exhaustive")


def random_question(seed, nodes=(4, 9)):
    case = random_case(seed, nodes)
    rng, labels = case.rng, case.network.nodes
    installed = rng.sample(labels, rng.choice([0, 0, 1, 2]))
    candidates = rng.sample(labels, len(labels) - 1) if rng.random() < 0.3 else None
    free = len(set(candidates or labels) - set(installed))
    k = rng.choice([rng.randint(0, free), free // 2, free // 3])
    options = {"candidates": candidates, "installed": installed}
    return case, k, options, min(brute_force(case.reference(), k, **options))


def check(result, k, options, optimum):
    assert result.lower_bound <= optimum * (1 + 1e-12)
    assert optimum <= result.blocking * (1 + 1e-12)
    assert result.blocking == result.problem.blocking(result.converters)
    assert len(result.added) == result.k == k
    assert set(options["installed"]) <= set(result.converters)
    assert set(result.added) <= set(options["candidates"] or result.problem.network.nodes)
    assert list(result.converters) == sorted(
        result.converters, key=result.problem.network.nodes.index
    )
    if result.optimal:
        assert result.lower_bound >= result.blocking * (1 - 1e-6)


@pytest.mark.parametrize("seed", seeds(300, 60))
def test_every_method_brackets_the_optimum(seed):
    case, k, options, optimum = random_question(seed)
    problem = case.problem()
    for method in METHODS:
        result = wp.solve(problem, k, method, seed=seed, threads=1, **options)
        check(result, k, options, optimum)
        if method in PROVING and optimum > state.SMALLEST_BLOCKING:
            assert result.optimal
            assert result.blocking == close(optimum)
        check(wp.solve(problem, k, method, time_limit=0, **options), k, options, optimum)


@pytest.mark.parametrize("seed", seeds(60, 30))
def test_greedy_adds_the_best_node_each_time(seed):
    case = random_case(seed, nodes=(5, 14))
    problem, reference = case.problem(), case.reference()
    before = ()
    for k in range(1, 5):
        result = wp.solve(problem, k, "greedy")
        assert set(before) < set(result.converters)
        assert result.blocking == close(min(brute_force(reference, 1, installed=before)))
        before = result.converters


@pytest.mark.parametrize("seed", seeds(60, 60))
def test_descent_ends_where_no_swap_helps(seed):
    case = random_case(seed, nodes=(6, 12))
    nodes, reference = case.network.nodes, case.reference()
    start = case.rng.sample(range(len(nodes)), 3)
    found = wp._core.descend(compiled(case.problem()).objective, start, wp._core.Control(1))
    chosen = {nodes[candidate] for candidate in found.placement}
    swapped = [chosen - {out} | {new} for out in chosen for new in set(nodes) - chosen]
    assert reference.blocking(chosen) <= min(map(reference.blocking, swapped)) * (1 + 1e-9)


def test_rules_of_thumb():
    # Node 0 has the most neighbours; all the traffic leaves 4, and most of it passes 5.
    graph = nx.Graph([(0, 1), (0, 2), (0, 3), (3, 4), (4, 5), (5, 6)])
    problem = wp.Problem(wp.Network.from_networkx(graph), 4, {(4, 6): 1, (4, 1): 0.5})
    assert wp.solve(problem, 2, "degree").converters == (0, 3)
    assert wp.solve(problem, 2, "traffic").converters == (4, 5)
    drawn = {wp.solve(problem, 1, "random", seed=seed).converters for seed in range(60)}
    assert len(drawn) == 7


def test_junctions_are_chosen_only_when_named():
    graph = nx.path_graph(3)
    graph.nodes[1]["hyperedge"] = 1
    problem = wp.Problem(wp.Network.from_networkx(graph), 2, 0.1)
    assert wp.solve(problem, 1).converters != (1,)
    assert wp.solve(problem, 1, candidates=[0, 1]).converters == (1,)


@pytest.mark.parametrize("method", METHODS)
def test_threads_do_not_change_the_result(method):
    # At 175 nodes every part of the core uses its threads. Kicks do at any size.
    problem = wp.Problem(
        wp.load(f"gabriel/{50 if method == 'local' else 175}/0"), 40, peak_load=0.6
    )
    k = 2 if method == "exhaustive" else 6
    ga = wp.GAParams(generations=5) if method == "ga" else None
    one, three = (wp.solve(problem, k, method, seed=7, threads=n, ga=ga) for n in (1, 3))
    for name in ("converters", "blocking", "lower_bound", "evaluations", "history"):
        assert getattr(one, name) == getattr(three, name)


@pytest.mark.parametrize("method", METHODS)
def test_underflow_is_not_called_optimal(method, caplog):
    result = wp.solve(wp.Problem(wp.load("ibaraki"), 400, peak_load=0.01), 2, method)
    assert (result.blocking, result.optimal, result.gap) == (0, False, 0)
    assert "too small" in caplog.text


def test_a_fresh_seed_is_recorded(kanto):
    first = wp.solve(kanto, 5, "random", seed=None)
    assert wp.solve(kanto, 5, "random", seed=first.settings.seed) == first
