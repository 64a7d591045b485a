"""Each bound of the proof against brute force by the reference, with reach and duplex too."""

import itertools
import math
import random
from functools import cache
from types import SimpleNamespace

import networkx as nx
import numpy as np
import pytest
from helpers import brute_force, close, random_case, random_links, seeds
from scipy.optimize import linprog

import waveplace as wp
from waveplace import _core
from waveplace._problem import compiled
from waveplace._search import heuristics, state
from waveplace._search.proof import by_route, cuts, exact, fixed_weights, tree

# The settings that leave a proof to one bound.
BOUNDS = {
    "cuts": [],
    "tables": [(by_route, "PATIENCE", 1)],
    "fixed weights first": [(fixed_weights, "QUICK_PATHS", -1), (fixed_weights, "QUICK_SHARE", 0)],
    "minor candidates": [(by_route, "FEW_TO_SORT", 0)],
    "too many minor candidates": [(by_route, "FEW_TO_SORT", 0), (by_route, "MINOR_SHARE", 30)],
    "fixed weights on short runs only": [(cuts, "MOST_BYTES", 0)],
}


@pytest.fixture(params=BOUNDS)
def bare_tree(request, monkeypatch):
    """Leave the proof to the bounds: a random start, no polishing and no enumeration."""
    for start in ("local", "greedy"):
        monkeypatch.setattr(exact, start, lambda search, *_: heuristics.at_random(search))
    monkeypatch.setattr(by_route, "PATIENCE", math.inf)
    monkeypatch.setattr(tree, "QUICK_ENUMERATION", 0)
    monkeypatch.setattr(tree, "MOST_RING_WORK", 0)
    monkeypatch.setattr(tree.Tree, "_round", lambda *_, **__: None)
    for setting in BOUNDS[request.param]:
        monkeypatch.setattr(*setting)


@cache
def random_question(seed, nodes=(7, 10)):
    """A problem, its reference, and a choice of converters. Most have a reach, or duplex calls."""
    case = random_case(seed, nodes)
    rng, network = case.rng, case.network
    links = set(network.to_networkx().to_directed().edges)
    options = {
        "duplex": all((b, a) in links for a, b in links) and rng.random() < 0.5,
        "reach": rng.choice([None, 0.7, 0.9, 1.3]),
        "peak_load": case.peak_load,
        "routing": case.routing,
        **case.links,
    }
    problem, reference = (
        kind(network, case.wavelengths, case.traffic, **options)
        for kind in (wp.Problem, wp.reference.Model)
    )
    installed = rng.sample(network.nodes, rng.choice([0, 0, 1, 2]))
    free = [node for node in network.nodes if node not in installed and rng.random() < 0.9]
    k = rng.choice([rng.randint(0, len(free)), len(free) // 2, len(free) // 3])
    choice = {"candidates": free, "installed": installed}
    return problem, reference, k, choice, min(brute_force(reference, k, **choice))


def check(seed, **limits):
    problem, _, k, choice, optimum = random_question(seed)
    result = wp.solve(problem, k, "exact", threads=1, **choice, **limits)
    assert result.lower_bound <= optimum * (1 + 1e-12)
    assert result.blocking >= optimum * (1 - 1e-12)
    if not limits and optimum > state.SMALLEST_BLOCKING:
        assert result.optimal
        assert result.blocking == close(optimum, rel=1e-6)


def subproblem(problem, candidates, installed):
    index = problem.network.nodes.index
    return _core.Subproblem(
        compiled(problem).model, [*map(index, candidates)], [*map(index, installed)]
    )


@pytest.mark.parametrize("seed", seeds(300, 300))
def test_exact_reaches_the_optimum(seed):
    check(seed)


def test_the_questions_set_certain_loss_beside_very_light_load():
    def spans_both(seed):
        problem, _, _, choice, optimum = random_question(seed)
        return 0 < optimum < 1e-90 and problem.out_of_reach(choice["installed"])

    assert sum(bool(spans_both(seed)) for seed in range(120)) >= 5


@pytest.mark.usefixtures("bare_tree")
@pytest.mark.parametrize("seed", seeds(60, 40))
def test_bounds_alone_reach_the_optimum(seed):
    check(seed)


@pytest.mark.usefixtures("bare_tree")
@pytest.mark.parametrize("seed", range(6))
def test_the_bound_holds_wherever_time_runs_out(seed, monkeypatch):
    for readings in range(2 + seed % 4, 40, 4):
        # A clock that ticks once each time that it is read.
        ticks = SimpleNamespace(perf_counter=itertools.count().__next__)
        monkeypatch.setattr("waveplace._base.run.time", ticks)
        check(seed, time_limit=readings)


@pytest.mark.parametrize("seed", seeds(60, 200))
def test_cuts_hold_everywhere_and_touch_where_they_are_made(seed):
    problem, reference, _, choice, _ = random_question(seed, nodes=(5, 8))
    free, installed = choice["candidates"], choice["installed"]
    rows = np.array(list(itertools.product([0, 1], repeat=len(free))))
    truth = np.array([reference.blocking([*installed, *itertools.compress(free, z)]) for z in rows])
    rng, control = np.random.default_rng(seed), _core.Control(1)
    at = rng.integers(len(rows))
    floor, unit = truth[-1], max(truth[at], 1e-280)
    core = subproblem(problem, free, installed)

    def bounds(x, most_bytes=1e9):
        for relaxation in (
            core.relax_by_route(unit, 2, 1e9, control),
            core.relax_by_run(unit, 2, most_bytes, x.tolist(), control),
        ):
            cuts = relaxation.cut(x, control)
            constants, slopes = cuts.constants, cuts.slopes
            # One converter at most cancels a constant, and large ones leave rounding behind.
            slack = 1e-14 * constants.sum()
            yield floor + unit * (np.maximum(constants - rows @ slopes.T, 0).sum(axis=1) - slack)

    for most_bytes in (1e9, 2500):
        for bound in bounds(rng.random(len(free)) * rng.choice([0, 0.3, 1], len(free)), most_bytes):
            assert (bound <= truth * (1 + 1e-11)).all()
    by_route, by_run = bounds(rows[at].astype(float))
    assert by_route[at] == pytest.approx(truth[at], abs=1e-4 * unit)
    if len(set(problem.link_wavelengths.values())) == 1:  # or it leaves humps out
        assert by_run[at] == pytest.approx(truth[at], abs=0.01 * unit)  # less its lightest runs


@pytest.mark.usefixtures("bare_tree")
@pytest.mark.parametrize("bare_tree", ["cuts", "too many minor candidates"], indirect=True)
@pytest.mark.parametrize("seed", range(8))
def test_long_routes_under_heavy_blocking_reach_the_optimum(seed, monkeypatch):
    # Converters then need each other, and the search branches on regions.
    rng, sizes = random.Random(seed), []
    graph = nx.cycle_graph(16)
    nx.add_path(graph, [0, *range(16, 24)])
    graph.add_edges_from((rng.randrange(24), leaf) for leaf in range(24, 28))
    traffic = {pair: 1 + rng.random() for pair in itertools.permutations(range(28), 2)}
    problem = wp.Problem(wp.Network.from_networkx(graph), 16, traffic, peak_load=0.9)
    branch_on = by_route.RouteTree._branch_on

    def watched(*given):
        region = branch_on(*given)
        sizes.append(len(region))
        return region

    monkeypatch.setattr(by_route.RouteTree, "_branch_on", watched)
    k = rng.randint(3, 4)
    result = wp.solve(problem, k, "exact", threads=1)
    assert result.optimal
    assert result.blocking == close(wp.solve(problem, k, "exhaustive").blocking, rel=1e-6)
    assert max(sizes) > 1


@pytest.mark.parametrize("seed", seeds(40, 100))
def test_no_converter_gains_more_than_its_most(seed):
    problem, reference, _, choice, _ = random_question(seed, nodes=(5, 7))
    free, installed = choice["candidates"], choice["installed"]
    most = subproblem(problem, free, installed).most_gains(_core.Control(1))
    subsets = (itertools.combinations(free, size) for size in range(len(free) + 1))
    truth = {frozenset(z): reference.blocking([*installed, *z]) for z in itertools.chain(*subsets)}
    for chosen, blocking in truth.items():
        for node, gain in zip(free, most, strict=True):
            assert blocking * (1 - 1e-12) - truth[chosen | {node}] <= gain


@pytest.mark.parametrize("wavelengths", [2, 16, 400])
def test_the_most_gain_is_reached_in_the_middle_of_a_route(wavelengths):
    given = wp.Network.from_networkx(nx.path_graph(3)), wavelengths, {(0, 2): 1}
    gains = []
    for load in np.linspace(0.05, 0.995, 190):
        reference = wp.reference.Model(*given, peak_load=load)
        gains.append(reference.blocking([]) - reference.blocking([1]))
        middle = subproblem(wp.Problem(*given, peak_load=load), [1], [])
        (most,) = middle.most_gains(_core.Control(1))
        assert gains[-1] <= most + 1e-15
    assert most < max(gains) + 0.02


@pytest.mark.parametrize("seed", seeds(6, 20))
def test_the_program_of_cuts_agrees_with_a_general_solver(seed):
    # Enough candidates and rounds for columns and cuts to leave the tableau and return.
    rng, control = np.random.default_rng(seed), _core.Control(1)
    size, groups, k = 400, 3, int(rng.integers(2, 30))
    graph = nx.random_labeled_tree(size, seed=seed)
    traffic = {tuple(map(int, rng.choice(size, 2, replace=False))): 1 for _ in range(300)}
    problem = wp.Problem(wp.Network.from_networkx(graph), 4, traffic, peak_load=0.5)
    sloped = np.flatnonzero(rng.random(size) < 0.9)
    credits = 0.003 * rng.random(size)
    choice = subproblem(problem, sloped.tolist(), [])
    relaxation = choice.relax_by_route(problem.blocking([]), groups, 1e9, control)
    program, rows = _core.CutProgram(k, groups, sloped, credits), []
    for _ in range(12):
        cuts = relaxation.cut(rng.random(len(sloped)) ** 8, control)
        program.add(cuts)
        for group, constant in enumerate(cuts.constants):
            row = np.zeros(size + groups + 1)
            row[sloped] = np.minimum(cuts.slopes[group], constant)
            row[[size + group, -1]] = 1, constant
            rows.append(row)
        high = (rng.random(size) < rng.choice([0.2, 1])).astype(float)
        low = np.isin(range(size), rng.choice(size, k // 2)) * high
        matrix = np.array([*rows, [-1] * size + [0] * groups + [-k]])
        costs = np.append(-credits, np.ones(groups))
        bounds = [*zip(low, high, strict=True), *[(0, None)] * groups]
        optimum = linprog(costs, -matrix[:, :-1], -matrix[:, -1], bounds=bounds).fun
        priced = program.solve(low, high, optimum + 1e-6, control)
        free_prices = np.sort(priced.prices[low < high])[::-1]
        gain = priced.prices @ low + free_prices[: k - int(low.sum())].sum()
        assert priced.constant - gain == pytest.approx(optimum, abs=1e-6)


@pytest.mark.parametrize("routing", ["hops", "balanced"])
def test_a_large_proof_is_the_same_on_any_number_of_threads(routing, monkeypatch):
    monkeypatch.setattr(fixed_weights, "QUICK_PATHS", 0)
    graph = nx.connected_watts_strogatz_graph(180, 4, 0.02, seed=1)
    problem = wp.Problem(wp.Network.from_networkx(graph), 16, peak_load=0.6, routing=routing)
    one, three = (wp.solve(problem, 3, "exact", threads=threads) for threads in (1, 3))
    assert one.optimal
    assert one.blocking == close(wp.solve(problem, 3, "exhaustive").blocking)
    for figure in ("converters", "lower_bound", "evaluations"):
        assert getattr(one, figure) == getattr(three, figure)


@pytest.mark.parametrize("seed", seeds(120, 120))
def test_rings_and_chains_are_solved_by_their_dynamic_program(seed):
    rng = random.Random(seed)
    size = rng.randint(4, 12)
    graph = nx.empty_graph(size, nx.DiGraph if seed % 5 == 0 else nx.Graph)
    tour = rng.sample(range(size), size)
    (nx.add_path if seed % 5 == 1 else nx.add_cycle)(graph, tour)
    nx.set_edge_attributes(graph, {edge: rng.randint(1, 3) for edge in graph.edges}, "length")
    pairs = list(itertools.permutations(range(size), 2))
    traffic = {pair: rng.random() ** 3 for pair in rng.sample(pairs, rng.randint(3, len(pairs)))}
    # Either way round, however long.
    routes = {pair: rng.choice(list(nx.all_simple_paths(graph, *pair))) for pair in traffic}
    options = {
        "peak_load": rng.choice([0.004, 0.1, 0.4, 0.7, 0.95]),
        "routing": rng.choice(["hops", routes]),
        "reach": rng.choice([None, None, 5, 9]),
        "duplex": seed % 5 > 0 and rng.random() < 0.5,
    }
    given = wp.Network.from_networkx(graph), rng.choice([1, 4, 12, 40]), traffic
    options |= random_links(given[0], seed)
    problem, reference = wp.Problem(*given, **options), wp.reference.Model(*given, **options)
    order, held = rng.sample(range(size), size), rng.randint(0, 1)
    installed, free = order[:held], order[held + rng.randint(0, 1) :]
    k = rng.randint(1, min(5, len(free) - 1))
    optimum = min(brute_force(reference, k, free, installed))

    ring, control = subproblem(problem, free, installed), _core.Control(2)
    for goal in (1.1, optimum * (1 + 1e-10)):
        best = [free[candidate] for candidate in ring.solve_ring(k, goal, 1e9, control)]
        assert len(set(best)) == k
        assert reference.blocking(installed + best) == close(optimum, rel=1e-11)
    assert ring.solve_ring(k, optimum * (1 - 1e-10), 1e9, control) == []
    assert ring.solve_ring(k, 1.1, size**3, control) is None


@pytest.mark.parametrize(
    "graph", [nx.star_graph(3), nx.disjoint_union(nx.cycle_graph(3), nx.cycle_graph(3))]
)
def test_other_networks_are_not_taken_for_rings(graph):
    problem = wp.Problem(wp.Network.from_networkx(graph), 2, {(1, 2): 1})
    assert subproblem(problem, graph, []).solve_ring(1, 1.1, 1e9, _core.Control(1)) is None


def test_a_ring_is_proved(monkeypatch):
    # Its optima tie: every rotation is as good, so node 0 may be fixed.
    monkeypatch.setattr(tree, "QUICK_ENUMERATION", 0)
    problem = wp.Problem(wp.Network.from_networkx(nx.cycle_graph(25)), 8, peak_load=0.5)
    one, three = (wp.solve(problem, 5, "exact", threads=threads) for threads in (1, 3))
    rows = [(0, *others) for others in itertools.combinations(range(1, 25), 4)]
    assert one.optimal
    assert one.blocking == close(problem.blocking_many(rows).min())
    assert (one.converters, one.lower_bound) == (three.converters, three.lower_bound)


def test_a_proof_too_large_for_memory_says_so_and_keeps_a_bound(monkeypatch, caplog):
    monkeypatch.setattr(cuts, "MOST_BYTES", 0)
    monkeypatch.setattr(tree, "QUICK_ENUMERATION", 0)
    problem = wp.Problem(wp.load("ibaraki"), 3, 0.1)
    reference = wp.reference.Model(wp.load("ibaraki"), 3, 0.1)
    result = wp.solve(problem, 2)
    assert result.optimal
    assert result.blocking == close(min(brute_force(reference, 2)))
    assert "fewer candidates" in caplog.text


@pytest.mark.usefixtures("bare_tree")
def test_the_proof_ends_when_converters_gain_next_to_nothing():
    # One link dominates Γ. What converters can still remove is about the rounding margin.
    network = wp.Network.from_networkx(nx.path_graph(8))
    for step in range(0, 60, 6):
        traffic = {(0, 1): 1.0, (1, 7): 2e-4 * 1.015**step}
        result = wp.solve(wp.Problem(network, 2, traffic), 2, "exact")
        assert result.optimal


@pytest.mark.parametrize(
    ("routes", "wavelengths", "load", "k"), [(15, 40, 0.8, 34), (16, 16, 0.6, 10)]
)
def test_many_separate_routes_are_proved(routes, wavelengths, load, k, monkeypatch):
    # The cuts' slack adds up over routes. These share no node, so a knapsack gives the optimum.
    monkeypatch.setattr(tree, "MOST_RING_WORK", 0)

    def line(count):
        traffic = {(5 * route, 5 * route + 5): 1 for route in range(count)}
        return wp.Network.from_networkx(nx.path_graph(5 * count + 1)), wavelengths, traffic

    one = wp.reference.Model(*line(1), peak_load=load)
    costs = [min(brute_force(one, used)) for used in range(5)]
    shares = itertools.combinations_with_replacement(range(5), routes)
    optimum = min(sum(costs[used] for used in share) for share in shares if sum(share) == k)
    result = wp.solve(wp.Problem(*line(routes), peak_load=load), k)
    assert result.optimal
    assert result.blocking == close(optimum / routes)
