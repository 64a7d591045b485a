"""Plans that build on an earlier one, impossible plans, and the blocking of each rate."""

import json
import math
import pickle

import networkx as nx
import pytest
from helpers import erlang_b, line, run

import waveplace as wp

LINK = (0, 1)


def close(value):
    return pytest.approx(value, rel=0.15)


def reloaded(plan, folder):
    plan.save(folder / "plan.json")
    return wp.Plan.load(folder / "plan.json")


def triangle(erlangs, **options):
    """Calls from A to B meet two wavelengths on the direct link, and eight by way of C."""
    network = wp.Network.from_networkx(nx.cycle_graph("ABC"))
    return wp.Problem(
        network, 8, {("A", "B"): erlangs}, link_wavelengths={("A", "B"): 2}, **options
    )


def test_doing_nothing_is_the_earlier_plan_on_its_own_routes(tmp_path):
    earlier = wp.plan(triangle(4, routing={("A", "B"): ("A", "C", "B")}), 0.05)
    plan = wp.plan(triangle(5), 0.05, installed=reloaded(earlier, tmp_path), fibre_cost=1)
    assert plan.with_none.blocking == close(erlang_b(8, 5))
    assert plan.upgraded.routes["A", "B"] == ("A", "B")
    assert reloaded(plan, tmp_path).rerun() == pickle.loads(pickle.dumps(plan)) == plan


def test_the_earlier_alternates_count_and_a_new_pair_gets_a_route():
    earlier = wp.plan(triangle(5, alternates=1), 0.05)
    problem = triangle(5).replace(traffic={("A", "B"): 5, ("C", "A"): 0.01})
    assert wp.plan(problem, k=0, installed=earlier).with_none.blocking == close(erlang_b(10, 5))


def test_an_earlier_route_over_a_link_that_is_gone_is_replaced():
    earlier = wp.plan(triangle(4, routing={("A", "B"): ("A", "C", "B")}), 0.05)
    problem = wp.Problem(wp.Network.from_networkx(nx.path_graph("ABC")), 4, {("A", "B"): 4})
    assert wp.plan(problem, k=0, installed=earlier).with_none.blocking == close(erlang_b(4, 4))


def test_an_earlier_plan_that_still_meets_the_target_stays_as_it_is():
    network = wp.load("sndlib/nobel-us")
    problem = wp.Problem(network, 60, total_load=25, elastic=True, routing="optimised")
    earlier = wp.plan(problem, 0.03, time_limit=10)
    plan = wp.plan(problem, 0.04, installed=earlier, site_cost=1, unit_cost=1)
    assert earlier.upgraded.routes != problem.routes
    assert (plan.meets, plan.cost, plan._equipment) == (True, 0, earlier._equipment)
    assert plan.upgraded.routes == earlier.upgraded.routes
    assert plan.blocking == plan.with_none.blocking == close(earlier.blocking)


@pytest.mark.parametrize(("fibres_now", "fibres"), [(1, 2), (3, 4), (4, 4), (5, 5)])
def test_only_the_fibres_that_were_bought_carry_over(fibres_now, fibres):
    problem = line(2, 4, {LINK: 10})
    earlier = wp.plan(problem.replace(link_fibres={LINK: 3}), 0.05, fibre_cost=1)
    assert earlier.fibres == {LINK: 1}
    plan = wp.plan(problem.replace(link_fibres={LINK: fibres_now}), k=0, installed=earlier)
    assert plan.upgraded.link_fibres[LINK] == fibres


def test_fibres_carry_over_through_several_plans(tmp_path):
    plan = None
    for erlangs, bought in ((4, 1), (7, 1), (7, 0), (7, 0)):
        found = wp.plan(line(2, 4, {LINK: erlangs}), 0.05, installed=plan, fibre_cost=1)
        plan = reloaded(found, tmp_path)
        assert plan.cost == bought
    assert plan.blocking == close(erlang_b(12, 7))


@pytest.mark.parametrize(
    ("asked", "sites"), [({}, ()), ({"k": 1}, ()), ({"installed": [1], "k": 1}, (1,))]
)
def test_an_impossible_plan_adds_no_sites_and_costs_nothing(asked, sites, tmp_path):
    found = wp.plan(line(4, 4, {(0, 3): 4}), 0.01, site_cost=5, unit_cost=1, **asked)
    plan = reloaded(found, tmp_path)
    assert (plan.verdict, plan.converters, plan.added) == ("impossible", sites, ())
    assert (plan.cost, plan.to_buy, plan.fibres) == (None, {}, {})
    assert plan.blocking == plan.with_none.blocking == close(erlang_b(4, 4))


def test_a_price_for_fibre_does_no_harm_where_a_rare_target_needs_nothing():
    assert wp.plan(line(2, 40, {LINK: 1}), 1e-9, fibre_cost=1).verdict == "none_needed"


def test_a_saved_result_brings_its_pools(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "links.csv").write_text("source,target\nA,B\nB,C\n")
    run("solve links.csv -F 4 --load 0.5 -k 1 --simulate --pools 2 -o sites.json")
    printed = run("plan links.csv -F 4 --load 0.5 -k 0 --installed sites.json --json").stdout
    assert json.loads(printed)["owned"] == {"B": 2}


def test_each_rate_has_its_blocking(tmp_path):
    """One link of eight slots holds eight narrow calls, and a wide one only if it is idle."""
    graph = nx.Graph([(*LINK, {"length": 1})])
    calls = wp.Elastic(rates={12.5: 99, 100: 1}, modulations={"BPSK": (1, 10)}, guard=0)
    problem = wp.Problem(wp.Network.from_networkx(graph), 8, {LINK: 1}, elastic=calls)
    plan = reloaded(wp.plan(problem, 0.05), tmp_path)
    idle = 1 / (sum(0.99**n / math.factorial(n) for n in range(9)) + 0.01)
    assert plan.meets
    assert plan.rate_blocking == {12.5: pytest.approx(0.01 * idle, 0.4), 100: close(1 - idle)}
    assert "Of the calls of 100 Gbps" in " ".join(str(plan).split())
