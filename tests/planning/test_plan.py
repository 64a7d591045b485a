"""Plans whose right answer is known: from Erlang B, from brute force, or by construction."""

import _thread
import csv
import json
import pickle
from pathlib import Path

import networkx as nx
import pytest
from helpers import close, erlang_b, line, run

import waveplace as wp
from waveplace._planning import planner

STORED = Path(__file__).parents[1] / "stored"


def chain(size, wavelengths, traffic, **options):
    graph = nx.path_graph(size)
    nx.set_edge_attributes(graph, 10, "length")
    return wp.Problem(wp.Network.from_networkx(graph), wavelengths, traffic, **options)


def crossing():
    """Only at node 2 do busy links meet, so only a converter there can help."""
    return line(6, 8, {(0, 5): 1, (1, 2): 3.5, (2, 3): 3.5})


@pytest.fixture(scope="module")
def regenerators():
    return wp.plan(chain(5, 60, {(0, 4): 5}, reach=20), 0.03)


def test_no_converters_are_needed_on_a_light_network():
    plan = wp.plan(line(4, 8, 0.5), 0.05)
    assert (plan.verdict, plan.meets, plan.converters, plan.pools) == ("none_needed", True, (), {})
    assert "No converters are needed" in str(plan)


def test_the_pool_is_the_smallest_that_erlang_b_allows(regenerators):
    plan = regenerators
    assert erlang_b(10, 5) < 0.03 < erlang_b(9, 5)
    assert (plan.verdict, plan.meets, plan.pools) == ("pools", True, {2: 10})
    assert (plan.for_reach, plan.for_reach_proved) == (1, True)
    assert abs(plan.blocking - erlang_b(10, 5)) < plan.interval[1] - plan.interval[0]
    assert erlang_b(10, plan.capacity.total_load) == close(0.03, 0.15)
    assert (plan.with_none.blocking, plan.with_none.capacity.total_load) == (1, 0)


def test_the_one_site_that_helps_is_found():
    problem = crossing()
    none, one = (r.blocking for r in wp.compare(problem, [[], [2]], pools=8).runs)
    plan = wp.plan(problem, one + 0.6 * (none - one))
    assert (plan.verdict, plan.converters) == ("pools", (2,))
    again = wp.simulate(problem, plan.converters, pools=plan.pools, seed=99)
    assert again.interval[1] < plan.target


def test_candidates_and_installed_sites_are_respected():
    plan = wp.plan(crossing(), 0.3, k=1, candidates=[3, 4], installed=[1])
    assert plan.installed == (1,)
    assert plan.added in [(3,), (4,)]
    assert set(plan.pools) == set(plan.converters) == {1, *plan.added}


def test_k_sites_that_miss_are_said_to():
    problem = chain(7, 8, 0.3)
    one, everywhere = (r.blocking for r in wp.compare(problem, [[3], range(7)]).runs)
    plan = wp.plan(problem, (one + everywhere) / 2, k=1)
    assert (plan.verdict, plan.meets, plan.converters) == ("missed", False, (3,))


def test_an_overloaded_link_is_named_with_its_cures():
    plan = wp.plan(line(4, 8, {(0, 3): 1e-3, (1, 2): 10}), 0.02)
    assert (plan.verdict, plan.meets, list(plan.full_links)) == ("impossible", False, [(1, 2)])
    assert erlang_b(17, 10) < 0.02 < erlang_b(16, 10)
    assert plan.wavelengths_needed == 17
    assert erlang_b(8, plan.with_all.capacity.total_load) == close(0.02, 0.15)
    assert "17 wavelengths" in str(plan)
    assert {(row["converter"], row["units"], row["units_to_buy"]) for row in plan.rows()} == {
        (False, 0, 0)
    }


def test_too_few_candidates_are_not_called_everywhere():
    plan = wp.plan(line(3, 2, 1), 0.01, candidates=[0])
    assert plan.verdict == "impossible"
    assert "at every candidate" in str(plan)
    assert "everywhere" not in str(plan)


def test_a_pair_whose_first_link_is_too_long_is_served_on_its_alternate():
    graph = nx.Graph()
    graph.add_weighted_edges_from([("a", "b", 3), ("b", "c", 3), ("a", "c", 9)], weight="length")
    traffic = {("a", "c"): 0.005, ("a", "b"): 1, ("b", "c"): 1}
    problem = wp.Problem(wp.Network.from_networkx(graph), 8, traffic, alternates=1, reach=4)
    assert wp.plan(problem, 0.01).pools == {"b": 1}


def test_a_pair_whose_alternate_is_within_reach_needs_no_site():
    graph = nx.Graph()
    sides = [("a", "b", 3), ("b", "c", 3), ("a", "d", 1), ("d", "e", 1), ("e", "c", 1)]
    graph.add_weighted_edges_from(sides, weight="length")
    problem = wp.Problem(wp.Network.from_networkx(graph), 8, {("a", "c"): 1}, alternates=1, reach=4)
    plan = wp.plan(problem, 0.01)
    assert (plan.verdict, plan.for_reach, plan.out_of_reach) == ("none_needed", 0, [])


@pytest.mark.parametrize("limit", [{"k": 1}, {"candidates": [4]}], ids=str)
def test_too_few_sites_for_the_reach_serve_the_most_traffic(limit):
    plan = wp.plan(chain(7, 30, {(0, 3): 1, (3, 6): 4}, reach=20), 0.3, **limit)
    assert plan.converters in [(4,), (5,)]
    assert (plan.meets, plan.out_of_reach) == (True, [(0, 3)])
    assert 0.2 + 0.8 * erlang_b(plan.pools[plan.converters[0]], 4) == close(plan.blocking, 0.05)
    assert "0 → 3" in str(plan)


def test_k_without_a_target_finds_the_sites_that_block_least():
    plan = wp.plan(crossing(), k=1)
    assert (plan.verdict, plan.meets, plan.converters, plan.pools) == (
        "no_target",
        None,
        (2,),
        None,
    )
    assert plan.interval[1] < plan.with_none.interval[0]


def test_k_sites_are_ranked_at_a_higher_load_if_no_call_is_lost():
    assert wp.plan(crossing().replace(total_load=1e-3), k=1).converters == (2,)


@pytest.mark.slow
def test_a_target_that_only_few_converters_meet_is_not_called_impossible():
    network = wp.Network.from_networkx(nx.complete_graph(10))
    problem = wp.Problem(network, 40, 1, total_load=3050, routing="optimised", alternates=4)
    everywhere = wp.simulate(problem, network.nodes)
    plan = wp.plan(problem, 0.049, k=4)
    assert everywhere.interval[0] > 0.049
    assert (plan.verdict, len(plan.converters)) == ("pools", 4)


def test_it_says_when_fewer_unlimited_converters_would_do():
    ring = wp.Network.from_networkx(nx.cycle_graph(20))
    problem = wp.Problem(ring, 32, 1, total_load=180, routing="balanced")
    plan = wp.plan(problem, 0.052)
    assert len(plan.unlimited_instead) < len(plan.converters)
    assert wp.simulate(problem, plan.unlimited_instead, seed=9).blocking < plan.target


def test_a_target_on_the_mark_is_too_close_to_call():
    plan = wp.plan(line(2, 2, {(0, 1): 1}), erlang_b(2, 1))
    assert (plan.verdict, plan.meets) == ("too_close", False)


def test_better_routes_are_pointed_out():
    network = wp.Network.from_networkx(nx.cycle_graph(4))
    problem = wp.Problem(network, 8, {(0, 2): 4, (0, 1): 4})
    plan = wp.plan(problem, 0.05)
    # Apart, each of the two demands has links of its own.
    assert erlang_b(8, plan.with_optimised_routes.total_load / 2) == close(0.05, 0.15)
    assert "Optimised routes" in str(plan)


def test_a_rare_target_goes_by_the_forecast_and_is_not_claimed():
    plan = wp.plan(chain(5, 40, {(0, 4): 5}, reach=20), 1e-12)
    assert (plan.verdict, plan.by_forecast, plan.meets) == ("unlimited", True, False)
    assert (plan.converters, plan.capacity.interval) == ((2,), None)
    assert "forecast" in str(plan)


@pytest.mark.parametrize("k", [None, 1])
def test_a_rare_target_that_calls_plainly_miss_still_gets_its_cures(k, tmp_path):
    problem = line(2, 8, {(0, 1): 4})
    with pytest.raises(wp.WaveplaceError, match="too rare"):
        wp.plan(problem, 1e-9, k=k, fibre_cost=1)
    plan = wp.plan(problem, 1e-9, k=k)
    assert "No fibre is planned" in str(plan)
    assert (plan.verdict, plan.by_forecast, plan.cut_short) == ("impossible", False, False)
    needed = plan.wavelengths_needed
    assert erlang_b(needed, 4) < 1e-9 < erlang_b(needed - 1, 4)
    assert erlang_b(8, plan.with_all.capacity.total_load) == close(1e-9, 0.01)
    plan.save(tmp_path / "plan.json")
    assert wp.Plan.load(tmp_path / "plan.json") == plan


def test_a_seed_gives_one_plan_on_any_number_of_threads():
    one, many = (wp.plan(chain(7, 4, 0.2), 0.145, threads=n) for n in (1, 3))
    assert one.converters
    assert (one.pools, one.interval, one.capacity) == (many.pools, many.interval, many.capacity)


@pytest.mark.parametrize("seconds", [round(0.12 * 1.2**step, 2) for step in range(9)])
def test_k_holds_whenever_time_runs_out(seconds):
    """Only more sites would meet the target, and the search tries those to learn that."""
    calls = wp.Elastic(rates={100: 1}, modulations={"far": (1, 10**5), "near": (4, 20)}, guard=0)
    plan = wp.plan(chain(9, 64, {(0, 8): 20}, elastic=calls), 0.03, k=0, time_limit=seconds)
    assert (plan.converters, plan.verdict) == ((), "missed")


def test_a_target_may_be_in_per_cent():
    problem = line(2, 8, {(0, 1): 1})
    assert wp.plan(problem, "5%").target == wp.capacity(problem, target="5 %").target == 0.05


def test_units_given_in_place_of_sites_are_their_pools():
    pooled = wp.simulate(crossing(), [2], pools=3, calls=1000)
    assert wp.simulate(crossing(), {2: 3}, calls=1000) == pooled
    assert wp.compare(crossing(), [{2: 3}, [2]], calls=1000).runs[0] == pooled
    assert wp.simulate(crossing(), {2: 3}, pools=1, calls=1000).pools == {2: 1}


def test_ctrl_c_keeps_the_best_so_far(kanto):
    def press_once(_, pressed=[]):  # noqa: B006
        if not pressed:
            pressed.append(True)
            _thread.interrupt_main()

    with pytest.raises(wp.Interrupted) as stop:
        wp.plan(kanto, 0.4, k=3, progress=press_once)
    plan = stop.value.result
    assert (len(plan.converters), plan.cut_short) == (3, True)
    again = wp.simulate(kanto, plan.converters, pools=plan.pools)
    assert abs(plan.blocking - again.blocking) < plan.interval[1] - plan.interval[0]


def test_ctrl_c_at_the_last_moment_loses_nothing():
    def press_when_done(now, pressed=[]):  # noqa: B006
        if now.stage == "done" and not pressed:
            pressed.append(True)
            raise KeyboardInterrupt

    with pytest.raises(wp.Interrupted) as stop:
        wp.plan(line(4, 8, 0.5), 0.05, progress=press_when_done)
    assert stop.value.result.meets


def test_no_time_still_gives_a_checked_plan(ibaraki):
    plan = wp.plan(ibaraki, 0.001, time_limit=0)
    assert (plan.cut_short, plan.meets) == (True, False)
    assert plan.interval[0] < plan.blocking < plan.interval[1]
    assert plan.converters == ()


def test_a_plan_saves_loads_and_reruns(regenerators, tmp_path):
    regenerators.save(tmp_path / "plan.json")
    loaded = wp.Plan.load(tmp_path / "plan.json")
    assert loaded == regenerators == loaded.rerun() == pickle.loads(pickle.dumps(loaded))
    loaded.save(tmp_path / "plan.csv")
    rows = csv.DictReader((tmp_path / "plan.csv").read_text("utf-8").splitlines())
    assert [row["units"] for row in rows] == ["0", "0", "10", "0", "0"]


@pytest.mark.parametrize("path", sorted(STORED.glob("plan-*.json")), ids=lambda path: path.name)
def test_stored_plans_open_whole(path, tmp_path):
    wp.Plan.load(path).save(tmp_path / "again.json")
    before, after = (json.loads(p.read_text("utf-8")) for p in (path, tmp_path / "again.json"))
    for name in before.keys() - {"format_version", "waveplace_version", "digest", "upgraded"}:
        assert name == "problem" or after[name] == before[name]


def test_a_damaged_plan_is_refused_by_name(regenerators, tmp_path):
    regenerators.save(path := tmp_path / "plan.json")
    saved = json.loads(path.read_text("utf-8"))
    for name in saved.keys() - {"waveplace_version", "added"}:
        for value in ("x", [[{}]], {"a": 1}):
            path.write_text(json.dumps(saved | {name: value}), "utf-8")
            with pytest.raises(wp.WaveplaceError, match=r"plan\.json"):
                wp.Plan.load(path)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"target": 0}, "Write 0.001"),
        ({"k": 9}, "k must be at most 5"),
        ({"target": None}, "needs a target"),
        ({"target": None, "k": 1, "fibre_cost": 1}, "needs a target"),
        ({"unit_cost": -1}, "unit_cost must be finite .* Give a cost of 0 or more"),
        ({"fibre_cost": float("nan")}, "fibre_cost must be finite"),
        ({"site_cost": [1, 2]}, "one number or {site: cost}"),
        ({"site_cost": {0: 1, 1: None}}, "no cost for 1, 2, 3, 4"),
        ({"site_cost": {9: 1}}, "Unknown node 9"),
        ({"installed": {9: 1}}, "Unknown node 9"),
        ({"installed": {2: -1}}, "units installed at 2 must be at least 0"),
        ({"installed": [7]}, "Unknown node"),
    ],
)
def test_bad_arguments_are_explained(options, message):
    with pytest.raises(wp.WaveplaceError, match=message):
        wp.plan(chain(5, 8, 0.1, reach=20), **{"target": 0.01} | options)


def test_the_commands_print_tables_and_json():
    command = "plan ibaraki -F 4 --total-load 30 --target 0.2 -k 1 --time-limit 100"
    assert "Everywhere" in run(command).stdout
    document = json.loads(run(f"{command} --json").stdout)
    assert list(document["pools"]) == document["converters"]
    command = "curve ibaraki -F 4 --loads 30,40 -c Tsuchiura --pools 2"
    assert "Your sites, with pools: Tsuchiura (2 units)" in run(command).stdout
    assert len(json.loads(run(f"{command} --json").stdout)["points"]) == 6


def test_a_close_call_gets_longer_checks_under_any_time_limit(monkeypatch):
    """The first checks are made far too short to settle anything."""
    whole_check = planner.check

    def check(trial, target, stretch, **how):
        return trial.extend(20) if stretch == 1 else whole_check(trial, target, stretch, **how)

    monkeypatch.setattr(planner, "check", check)
    plan = wp.plan(chain(2, 8, {(0, 1): 3}), 1.5 * erlang_b(8, 3))
    assert (plan.verdict, plan.meets, plan.cut_short) == ("none_needed", True, False)
