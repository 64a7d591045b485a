"""Fibres where links are independent, so that Erlang B and brute force give the cheapest plan."""

import itertools
import random

import networkx as nx
import pytest
from helpers import erlang_b, line

import waveplace as wp


@pytest.mark.parametrize("seed", range(4))
def test_no_cheaper_fibres_clearly_meet_the_target(seed):
    rng, graph, target = random.Random(seed), nx.path_graph(7), 0.02
    lengths = {link: rng.randint(10, 100) for link in graph.edges}
    traffic = {link: rng.uniform(2, 14) for link in graph.edges}
    nx.set_edge_attributes(graph, lengths, "length")

    def blocking(pairs):
        loads = zip(pairs, traffic.values(), strict=True)
        return sum(a * erlang_b(8 * (1 + n), a) for n, a in loads) / sum(traffic.values())

    cheapest = min(
        sum(n * km for n, km in zip(pairs, lengths.values(), strict=True))
        for pairs in itertools.product(range(4), repeat=len(lengths))
        if blocking(pairs) < 0.94 * target
    )
    plan = wp.plan(wp.Problem(wp.Network.from_networkx(graph), 8, traffic), target, fibre_cost=1)
    assert blocking([plan.fibres.get(link, 0) for link in lengths]) < target
    assert plan.cost <= cheapest


def test_elastic_calls_get_the_fibres_that_erlang_b_asks_for():
    """Every call takes 3 slots, so a fibre holds 8 of them."""
    graph = nx.path_graph(3)
    nx.set_edge_attributes(graph, 10, "length")
    calls = wp.Elastic({100: 1}, {"only": (4, 5000)})
    problem = wp.Problem(
        wp.Network.from_networkx(graph), 24, {(0, 1): 15, (1, 2): 1}, elastic=calls
    )
    assert erlang_b(24, 15) < 0.02 < erlang_b(16, 15) * 15 / 16
    assert wp.plan(problem, 0.02, fibre_cost=1).fibres == {(0, 1): 2}


def test_threads_do_not_change_a_plan_whose_routes_follow_its_fibres():
    problem = wp.Problem(wp.load("sndlib/nobel-us"), 8, 1, total_load=110, routing="balanced")
    prices = {"fibre_cost": 0.01, "site_cost": 2, "unit_cost": 0.2}
    one, three = (wp.plan(problem, 0.05, threads=threads, **prices) for threads in (1, 3))
    assert one.fibres
    assert (one.fibres, one.pools, one.interval) == (three.fibres, three.pools, three.interval)


@pytest.mark.parametrize("seed", range(2))
def test_more_time_gives_no_dearer_plan(seed):
    problem = line(6, 8, {(0, 5): 2, (1, 2): 3, (2, 3): 3, (3, 4): 3})
    prices = {"site_cost": 3, "unit_cost": 1, "fibre_cost": 10, "seed": seed}
    plans = [wp.plan(problem, 0.07, time_limit=limit, **prices) for limit in (30, 60, 180)]
    assert plans[0].interval == plans[1].interval
    costs = [plan.cost for plan in plans]
    assert costs == sorted(costs, reverse=True)
    assert all(plan.meets for plan in plans)


@pytest.mark.parametrize("reports", [4, 8])
def test_ctrl_c_is_heard_while_threads_judge_fibres(reports):
    network = wp.Network.from_networkx(nx.grid_2d_graph(6, 6))
    problem = wp.Problem(network, 8, 1, total_load=250, routing="optimised")
    heard = itertools.count(1)

    def press_once(_):
        if next(heard) == reports:
            raise KeyboardInterrupt

    with pytest.raises(wp.Interrupted) as stop:
        wp.plan(problem, 0.05, k=0, fibre_cost=1, threads=4, progress=press_once)
    assert stop.value.result.cut_short
