"""A saved plan or result stands in place of the network."""

import itertools
import json
from pathlib import Path

import pytest
from helpers import line, run

import waveplace as wp

PLAN = Path(__file__).parents[1] / "stored" / "plan-v2.json"


@pytest.fixture(autouse=True)
def plan(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("plan.json").write_bytes(PLAN.read_bytes())
    return wp.Plan.load(PLAN)


def printed(command):
    return json.loads(run(f"{command} --json").stdout)


@pytest.mark.parametrize(("growth", "factor"), [("0", 1), ("20%", 1.2), ("-0.5", 0.5)])
def test_simulate_takes_its_equipment_and_grows_its_traffic(plan, growth, factor):
    grown = plan.problem.replace(total_load=factor * plan.problem.total_load)
    expected = wp.simulate(grown, plan.converters, pools=plan.pools, calls=20_000)
    found = printed(f"simulate plan.json --calls 20000 --growth {growth}")
    assert (found["blocked"], found["pools"]) == (expected.blocked, {"3": 2})


def test_options_change_it_and_its_routes_stay():
    problem = wp.Problem(wp.load("ibaraki"), 4, 0.1, routing="optimised", duplex=True)
    wp.solve(problem, 2).save("result.json")
    changed = problem.replace(
        total_load=30, link_fibres={("Mito", "Kasama"): 2}, routing=problem.routes
    )
    expected = wp.simulate(changed, ["Mito"], pools=1, calls=20_000)
    options = "--total-load 30 --link-fibres Mito,Kasama=2 -c Mito --pools 1 --calls 20000"
    assert printed(f"simulate result.json {options}")["blocked"] == expected.blocked


def test_a_plan_brings_its_fibres_and_keeps_them_under_other_options():
    wp.plan(line(3, 5, {(0, 1): 6}), 0.1, fibre_cost=1, time_limit=10).save("lit.json")
    for options, erlang_b in (("", 0.04314), ("-F 3", 0.2649)):  # for 10 and for 6 servers
        assert printed(f"simulate lit.json {options}")["blocking"] == pytest.approx(erlang_b, 0.05)


def test_cuts_and_curve_take_it(plan):
    expected = wp.cuts(plan.problem, plan.converters, pools=plan.pools, calls=2000)
    assert printed("cuts plan.json --calls 2000")["blocking"] == expected.blocking
    curve = printed("curve plan.json --precision 50%")
    marks = {plan.problem.total_load, plan.capacity.total_load}
    assert marks == set(curve["marks"].values()) < {each["total_load"] for each in curve["points"]}
    assert curve["pools"]["This plan"] == {"3": 2}


@pytest.mark.parametrize("count", [0, 2])
def test_another_number_of_alternates_is_used_shown_and_saved(count):
    problem = wp.Problem(wp.load("ibaraki"), 4, 0.1, routing="optimised", alternates=1)
    wp.solve(problem, 1).save("result.json")
    text = run(f"cuts result.json --alternates {count} --calls 100 -o cuts.json").stdout
    assert ("up to 2 alternates" in text, "up to 1" in text) == (count == 2, False)
    expected = problem.replace(alternates=count)
    assert dict(wp.Cuts.load("cuts.json").problem.alternates) == dict(expected.alternates)


def test_other_traffic_keeps_the_routes_that_were_chosen():
    network = wp.load("ibaraki")
    pairs = list(itertools.permutations(network.nodes, 2))
    before = wp.Problem(
        network, 4, dict.fromkeys(pairs[1:], 0.1), routing="optimised", alternates=1
    )
    wp.solve(before, 1).save("result.json")
    rows = (f"{a},{b},{1 + 5 * (at % 7 == 0)}\n" for at, (a, b) in enumerate(pairs[:-1]))
    Path("next.csv").write_text("source,target,erlangs\n" + "".join(rows))
    run("cuts result.json --traffic next.csv --total-load 20 --calls 100 -o cuts.json")
    after = wp.Cuts.load("cuts.json").problem
    assert set(after.routes) == set(pairs[:-1])
    for pair in pairs[1:-1]:
        assert after.routes[pair] == before.routes[pair]
        assert after.alternates.get(pair) == before.alternates.get(pair)


def test_rates_change_saved_elastic_calls_and_keep_their_modulations():
    saved = PLAN.with_name("plan-v3-elastic.json")
    run(f"cuts {saved.as_posix()} --rates 50 --calls 100 -o cuts.json")
    table = wp.Plan.load(saved).problem.elastic.modulations
    assert wp.Cuts.load("cuts.json").problem.elastic == wp.Elastic([50], table)


@pytest.mark.parametrize(("growth", "verdict"), [("-50%", "meet"), ("100%", "miss")])
def test_simulate_judges_by_the_plans_target(plan, growth, verdict):
    text = run(f"simulate plan.json --calls 50000 --growth {growth}").stdout
    assert f"calls {verdict} the plan's target of {plan.target:g}" in text


@pytest.mark.parametrize(
    ("options", "is_its_own"), [("--growth 5%", True), ("-F 9", False), ("--pools 1", False)]
)
def test_a_changed_plan_has_neither_its_name_nor_its_capacity(options, is_its_own):
    curve = printed(f"curve plan.json {options} --loads 0.001,1000 --time-limit 0.1")
    assert ("This plan" in curve["placements"]) == is_its_own
    assert ("The plan's capacity" in curve["marks"]) == is_its_own


def test_an_impossible_plan_is_not_passed_off_as_equipment():
    path = PLAN.with_name("plan-v2-impossible.json").as_posix()
    result = run(f"curve {path} --loads 1,1000 --time-limit 0.1 --json")
    assert json.loads(result.stdout)["placements"]["This plan"] == []


def test_a_plans_table_gives_pools_no_forecast_and_speaks_in_gbps():
    command = "plan ibaraki -F 4 --load 10 --line-rate 100 -k 0 --target 50% --installed Mito=1"
    text = run(f"{command} --time-limit 5").stdout
    rows = {x.split()[0]: x for x in text.splitlines() if x}
    assert ("n/a" in rows["None"], "n/a" in rows["Everywhere"]) == (True, False)
    assert "18.2 Erlangs (1,820 Gbps)" in rows["Network"]
    assert rows["Converters"].endswith("In Gbps")


def test_a_result_may_be_what_is_installed():
    sites = wp.solve(wp.Problem(wp.load("ibaraki"), 4, 0.1), 2)
    sites.save("result.json")
    found = printed("plan ibaraki -F 4 --load 0.1 -k 0 --installed result.json --time-limit 1")
    assert (found["converters"], found["added"]) == (list(sites.converters), [])


def test_a_file_with_its_keys_in_another_order_is_known():
    Path("sorted.json").write_text(json.dumps(json.loads(PLAN.read_bytes()), sort_keys=True))
    assert run("simulate sorted.json --calls 1000").exit_code == 0


@pytest.mark.parametrize(
    ("command", "message"),
    [
        ("simulate plan.json --growth -100%", "above -100%"),
        ("simulate plan.json --growth 20", "Write 20% or 2000%"),
        ("cuts ibaraki -F 8 --load 1 -c Mito --conversion narrowest", "Add --pools"),
        ("simulate plan.json --sheet Links", "how to read a network"),
        ("simulate ibaraki --load 0.1", "--wavelengths"),
        ("curve ibaraki -F 8 --growth 20%", "needs traffic"),
        ("solve plan.json -k 1", "simulate, curve and cuts"),
        ("simulate paln.json", "Did you mean 'plan.json'"),
        ("simulate plan.json --undirected", "how to read a network"),
        ("plan ibaraki -F 8 --load 1 -k 1 --installed plan.json --installed Mito", "stands alone"),
        ("plan ibaraki -F 8 --load 1 -k 1 --installed plan.json -o plan.json", "is an input"),
        ("plan ibaraki -F 8 --load 1 -k 1 --site-cost plan.json -o plan.json", "is an input"),
        ("cuts ibaraki -F 8 --load 1 --elastic plan.json -o plan.json", "is an input"),
    ],
)
def test_what_cannot_be_done_is_refused(command, message):
    result = run(command)
    assert (result.exit_code, message in result.stderr) == (2, True)
