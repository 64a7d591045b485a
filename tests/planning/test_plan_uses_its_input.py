"""A plan uses what it is given, or refuses it."""

import networkx as nx
import pytest
from helpers import erlang_b, line, run

import waveplace as wp


@pytest.fixture(scope="module")
def ring():
    return wp.Problem(wp.Network.from_networkx(nx.cycle_graph("ABCDEFGHIJ")), 32, 0.5)


@pytest.fixture
def with_fibre(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    problem = line(2, 8, {(0, 1): 600}).replace(line_rate=100)
    plan = wp.plan(problem, 0.01, fibre_cost=1)
    assert plan.fibres == {(0, 1): 1}
    return plan


def test_gbps_stay_gbps_in_a_plan_that_is_built_on_bought_fibre(with_fibre):
    wp.plan(with_fibre.problem, 0.01, installed=with_fibre).save("next.json")
    assert "3 Erlangs (600 Gbps)" in run("simulate next.json --line-rate 200 --calls 1000").stdout


def test_a_saved_plan_is_not_read_as_a_list_of_demands(with_fibre):
    with_fibre.save("plan.json")
    with pytest.raises(wp.WaveplaceError, match="saved result, not a network"):
        wp.load("plan.json")


def test_the_wavelengths_needed_raise_links_that_have_their_own_count():
    problem = line(3, 40, {(0, 1): 10}).replace(link_wavelengths={(0, 1): 8})
    plan = wp.plan(problem, 0.02)
    assert erlang_b(17, 10) < 0.02 < erlang_b(16, 10)
    assert (plan.verdict, plan.wavelengths_needed) == ("impossible", 17)


def test_a_rare_target_refuses_site_costs_that_it_would_ignore(ring):
    costs = dict.fromkeys(ring.network.nodes, 1) | {"B": 1000}
    with pytest.raises(wp.WaveplaceError, match="different costs"):
        wp.plan(ring, 0.6 * ring.forecast(), site_cost=costs, time_limit=2)
    assert wp.plan(ring, 2 * ring.forecast(), site_cost=costs, time_limit=2).cost == 0


def test_a_rare_target_that_needs_no_converter_buys_no_units(ring, tmp_path):
    plan = wp.plan(ring, 2 * ring.forecast(), installed={"A": 2}, unit_cost=1, time_limit=2)
    assert (plan.verdict, plan.pools, plan.cost, plan.by_forecast) == ("pools", {"A": 2}, 0, True)
    plan.save(tmp_path / "plan.json")
    assert wp.Plan.load(tmp_path / "plan.json") == plan
    assert wp.plan(ring, 0.6 * ring.forecast(), installed=plan, time_limit=2).pools is None


def test_units_are_refused_where_converters_would_count_as_unlimited(ring):
    with pytest.raises(wp.WaveplaceError, match=r"list\(installed\)"):
        wp.solve(ring, 1, installed={"A": 2})
    with pytest.raises(wp.WaveplaceError, match="pools have no forecast"):
        ring.forecast({"A": 2})


def test_a_study_simulates_installed_units_only_in_a_plan():
    study = wp.Study(
        networks=[{"source": "ibaraki", "installed": {"Mito": 1}}],
        wavelengths=8,
        total_loads=20,
        k=0,
        methods=["greedy", "plan"],
        targets=0.1,
        simulate={"calls": 1000},
    )
    greedy, plan = study.run()
    assert "counts the units" in greedy["error"]
    assert (plan["pool_sizes"], plan["units_to_buy"]) == ((1,), 0)
