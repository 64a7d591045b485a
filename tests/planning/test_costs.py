"""Plans with prices, owned units and fibres, where Erlang B gives the cheapest answer."""

import csv
import json
import pickle

import networkx as nx
import pytest
from helpers import close, erlang_b, line, run

import waveplace as wp


def network_of(*links):
    graph = nx.Graph()
    graph.add_weighted_edges_from(links, weight="length")
    return wp.Network.from_networkx(graph)


def one_long_route():
    """Calls a → e need a regenerator at c, or one at each of b and d."""
    links = [(*ends, 10) for ends in ("ab", "bc", "cd", "de")]
    return wp.Problem(network_of(*links), 60, {("a", "e"): 5}, reach=20)


def shared_or_apart():
    """Two routes cross at x. Each can be regenerated there, or at a node of its own."""
    links = [(*ends, 10) for ends in ("ap", "px", "xb", "cq", "qx", "xd")]
    return wp.Problem(network_of(*links), 60, {("a", "b"): 5, ("c", "d"): 5}, reach=20)


def test_erlang_b_is_as_these_tests_take_it():
    assert erlang_b(10, 5) < 0.025 < (erlang_b(9, 5) + erlang_b(10, 5)) / 2
    assert erlang_b(16, 10) < 0.025 < erlang_b(15, 10)


@pytest.mark.parametrize(
    ("dear", "pools", "cost"), [(30, {"x": 16}, 46), (50, {"p": 10, "q": 10}, 60)]
)
def test_a_dear_site_is_worth_the_units_that_sharing_it_saves(dear, pools, cost):
    problem = shared_or_apart()
    site_cost = dict.fromkeys(problem.network.nodes, 20) | {"x": dear}
    plan = wp.plan(problem, 0.025, site_cost=site_cost, unit_cost=1)
    assert (plan.pools, plan.cost, plan.meets) == (pools, cost, True)


def test_two_cheap_sites_replace_a_dear_one():
    problem = one_long_route()
    site_cost = dict.fromkeys(problem.network.nodes, 1) | {"c": 100}
    assert wp.plan(problem, 0.025, site_cost=site_cost, unit_cost=1).converters == ("b", "d")
    assert wp.plan(problem, 0.025).cost is None


@pytest.mark.parametrize(("owned", "pool", "to_buy"), [(0, 10, 10), (4, 10, 6), (17, 17, 0)])
def test_owned_units_are_kept_and_free(owned, pool, to_buy):
    plan = wp.plan(one_long_route(), 0.025, installed={"c": owned}, site_cost=50, unit_cost=2)
    assert (plan.pools, plan.to_buy, plan.cost) == ({"c": pool}, {"c": to_buy}, 2 * to_buy)
    assert f"{to_buy} to buy" in str(plan)


def test_an_unlimited_converter_costs_a_full_set():
    plan = wp.plan(line(6, 8, {(0, 5): 1, (1, 2): 3.5, (2, 3): 3.5}), k=1, site_cost=5, unit_cost=1)
    assert (plan.to_buy, plan.cost) == ({2: 16}, 21)


@pytest.fixture(scope="module")
def lit():
    network = network_of(("a", "b", 7), ("b", "c", 100))
    problem = wp.Problem(network, 8, {("a", "b"): 15, ("c", "b"): 1}, peak_load=15 / 8)
    return wp.plan(problem, 0.02, site_cost=1, fibre_cost=2)


def test_an_overloaded_link_gets_the_fibres_that_erlang_b_asks_for(lit):
    assert erlang_b(24, 15) < 0.02 < erlang_b(16, 15)
    assert (lit.fibres, lit.cost, lit.converters, lit.meets) == ({("a", "b"): 2}, 28, (), True)
    assert lit.upgraded.link_fibres == {("a", "b"): 3, ("b", "a"): 3, ("b", "c"): 1, ("c", "b"): 1}
    assert lit.upgraded.total_load == close(16)
    assert wp.simulate(lit.upgraded).blocking == close(erlang_b(24, 15) * 15 / 16, 0.1)


@pytest.mark.parametrize("seed", range(6))
def test_a_link_that_only_just_misses_gets_a_fibre_or_is_impossible(seed):
    problem, target = line(2, 8, {(0, 1): 5.6}), erlang_b(8, 5.6) / 1.01
    plan = wp.plan(problem, target, fibre_cost=1, seed=seed)
    assert (plan.meets, plan.fibres) == (True, {(0, 1): 1})
    assert "a length of 1 where none is known: 0–1." in str(plan)
    plan = wp.plan(problem, target, seed=seed)
    assert (plan.verdict, plan.wavelengths_needed) == ("impossible", 9)


@pytest.mark.parametrize(("site_cost", "sites", "pairs"), [(1, (2,), 0), (1000, (), 1)])
def test_a_converter_or_a_fibre_is_chosen_by_price(site_cost, sites, pairs):
    problem = line(6, 8, {(0, 5): 1, (1, 2): 3.5, (2, 3): 3.5})
    runs = wp.compare(problem, [[], [2]], pools=8, calls=4_000_000).runs
    target = (runs[0].blocking + runs[1].blocking) / 2
    plan = wp.plan(problem, target, site_cost=site_cost, fibre_cost=10)
    assert (plan.converters, sum(plan.fibres.values()), plan.meets) == (sites, pairs, True)


def test_a_plan_with_a_bill_saves_loads_and_reruns(lit, tmp_path):
    lit.save(path := tmp_path / "plan.json")
    saved = json.loads(path.read_text("utf-8"))
    assert saved["cost"] == 28
    for again in wp.Plan.load(path), pickle.loads(pickle.dumps(lit)), wp.Plan.load(path).rerun():
        assert again == lit
        assert again.upgraded.link_fibres == lit.upgraded.link_fibres
    saved["upgraded"]["wavelengths"] = 1
    path.write_text(json.dumps(saved), "utf-8")
    with pytest.raises(wp.WaveplaceError, match="changed after it was saved"):
        wp.Plan.load(path)


def test_next_year_builds_on_this_year(lit):
    first = wp.plan(one_long_route(), 0.025)
    grown = first.problem.replace(total_load=10)
    second = wp.plan(grown, 0.025, installed=first, site_cost=50, unit_cost=1)
    assert (second.pools, second.cost) == ({"c": 16}, 6)
    again = wp.plan(lit.problem, 0.02, installed=lit, fibre_cost=2)
    assert (again.cost, again.upgraded.link_fibres) == (0, lit.upgraded.link_fibres)


def test_last_years_plan_for_another_network_is_refused(lit):
    with pytest.raises(wp.WaveplaceError, match="earlier plan has equipment at a–b"):
        wp.plan(line(3, 8, 1), 0.02, installed=lit)


@pytest.fixture
def command(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "net.csv").write_text("source,target,km\na,b,10\nb,c,10\nc,d,10\nd,e,10\n")
    (tmp_path / "calls.csv").write_text("source,target,load\na,e,5\n")
    return "plan net.csv -F 60 --traffic calls.csv --reach 20 --target 2.5%"


@pytest.mark.parametrize(
    "costs",
    [
        "a,1\nb,1\nc,2.5\nd,1\ne,1\n",
        "Site;Cost\r\ne;1\r\nd;1\r\nc;2,5\r\nb;1\r\na;1\r\n",
        "name,owner,cost\na,x,1\nb,x,1\nc,y,2.5\nd,x,1\ne,x,1\n",
        "site,cost centre,EUR\na,71,1\nb,72,1\nc,73,2.5\nd,74,1\ne,75,1\n",
        "Quotes,2027\nPrice,No,Site\n1,1,A\n1,2,B\n2.5,3,C\n1,4,D\n1,5,E\n",
    ],
)
def test_the_command_reads_costs_and_prints_a_bill(command, costs, tmp_path):
    (tmp_path / "costs.csv").write_text(costs)
    printed = run(f"{command} --site-cost costs.csv --unit-cost 10 -o plan.csv").stdout
    assert "It costs 102.50" in printed
    lines = [" ".join(line.split()) for line in printed.splitlines()]
    assert {"New sites 1 2.50", "Converter units 10 100", "c 10 102.50"} <= set(lines)
    rows = csv.DictReader((tmp_path / "plan.csv").read_text("utf-8").splitlines())
    assert [row["units_to_buy"] for row in rows] == ["0", "0", "10", "0", "0"]


@pytest.mark.parametrize(
    ("costs", "message"),
    [
        ("a,1\nb,\nc,1\n", "'b' has no cost"),
        ("a,1\nb,1\n", "no cost for c, d, e"),
        ("a,1\na,2\n", "listed twice"),
        ("site,cost\na,1\nb,1,200\n", "more cells than the header"),
        ("a,1\nz,2\n", "Unknown node 'z'"),
        ("site,cost\nz,2\na,1\n", "Unknown node 'z'"),
        ("a,1\nb,-2\nc,1\nd,1\ne,1\n", "0 or more"),
        ("site,cost centre\na,4711\n", 'headed "cost"'),
        ("site,capex,opex\na,1,2\n", "could each be the cost"),
        ("site,cost,currency\na,1,EUR\nb,1,USD\n", "in EUR, USD"),
        ('site,cost\na,"1,200"\nb,950\n', "Remove the thousands separators"),
        ("site\tcost\na\t1.200\nb\t2.500\n", "Remove the thousands separators"),
        ("site,x,y\na,1,2\n", 'headed "cost"'),
    ],
)
def test_bad_costs_are_explained(command, costs, message, tmp_path):
    (tmp_path / "costs.csv").write_text(costs)
    result = run(f"{command} --site-cost costs.csv")
    assert (result.exit_code, message in " ".join(result.stderr.split())) == (2, True)


def test_the_command_takes_installed_units_and_an_earlier_plan(command):
    assert json.loads(run(f"{command} --installed c=4 -o a.json --json").stdout)["to_buy"] == {
        "c": 6
    }
    assert json.loads(run(f"{command} --installed a.json --json").stdout)["to_buy"] == {"c": 0}


def long_haul(**options):
    """End to end a call needs 9 slots, and 3 on each half. A link has room for 2 or 6 of them."""
    calls = wp.Elastic({100: 1}, {"far": (1, 5000), "near": (4, 600)})
    network = network_of(("a", "b", 500), ("b", "c", 500))
    return wp.Problem(network, 18, {("a", "c"): 2}, elastic=calls, **options)


def test_a_regenerator_that_narrows_every_call_is_planned(tmp_path):
    assert erlang_b(6, 2) < 0.02 < erlang_b(5, 2)
    plan = wp.plan(long_haul(), 0.02)
    assert (plan.pools, plan.conversion, plan.forecast) == ({"b": 6}, "narrowest", None)
    assert plan.blocking == close(erlang_b(6, 2), 0.1)
    assert plan.with_none.blocking == close(erlang_b(2, 2), 0.1)
    plan.save(tmp_path / "plan.json")
    assert wp.Plan.load(tmp_path / "plan.json") == plan


def test_optimised_routes_move_to_save_sites():
    """The shortest routes of the two pairs need a site each, and slightly longer ones share x."""
    links = [(*ends, 10) for ends in ("ap", "pb", "cq", "qd")] + [(end, "x", 11) for end in "abcd"]
    problem = wp.Problem(network_of(*links), 60, {("a", "b"): 5, ("c", "d"): 5}, reach=12)
    shortest = wp.plan(problem.replace(routing="length"), 0.025)
    moved = wp.plan(problem.replace(routing="optimised"), 0.025)
    assert (shortest.pools, shortest.for_reach_on) == ({"p": 10, "q": 10}, "these routes")
    assert (moved.pools, moved.for_reach_on) == ({"x": 16}, "any routes")
    assert moved.upgraded.routes["a", "b"] == tuple("axb")
