"""A plan's map, and its HTML page."""

import base64
import html
import math
import re
import sys
from pathlib import Path

import networkx as nx
import pytest
from helpers import run

import waveplace as wp

STORED = Path(__file__).parents[1] / "stored"
NAME = '<script>alert("&")</script>'


@pytest.fixture(autouse=True)
def _in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture(scope="module")
def plan():
    """For six Erlangs, Erlang B gives 0.36 on one fibre of five wavelengths, and 0.043 on two."""
    network = wp.Network.from_networkx(nx.Graph([(NAME, "B")], name=NAME))
    problem = wp.Problem(network, 5, {(NAME, "B"): 600}, line_rate=100)
    return wp.plan(problem, 0.1, fibre_cost=1234, time_limit=10)


def page_of(plan):
    plan.save("plan.html")
    return Path("plan.html").read_text("utf-8")


def rows_of(page):
    rows = re.findall("<tr>(.*?)</tr>", page, re.S)
    return [list(map(html.unescape, re.findall("<t[dh][^>]*>(.*?)</t[dh]>", x))) for x in rows]


def test_the_map_shows_added_fibre(plan):
    ax = wp.plot.network(plan)
    assert "1 fibre pair added" in [text.get_text() for text in ax.get_legend().texts]
    assert "and 1 more fibre pair" in ax.get_title()
    (loads,) = (each.get_array() for each in ax.collections if each.get_array() is not None)
    assert loads.tolist() == [0.6]


def test_the_page_has_each_part_in_the_users_units(plan):
    page = page_of(plan)
    assert len(re.findall("<h2>", page)) == 6
    for words in ("meet the target of 10%", "It costs 1,234", "7.2 Erlangs (720 Gbps)", "100%"):
        assert words in page
    assert ["Total", "", "1,234"] in rows_of(page)
    assert "A link without a length counts as 1" in page


def test_names_stay_text_and_nothing_is_fetched(plan):
    page = page_of(plan)
    assert f"Plan for {NAME}" in html.unescape(page)
    pictures = re.findall(r'src="data:image/svg\+xml;base64,([^"]*)"', page)
    assert len(pictures) == page.count("src=") == 2
    for text in (page, *(base64.b64decode(each).decode() for each in pictures)):
        assert "<script" not in text
    assert "://" not in page


def test_the_call_on_the_page_repeats_the_plan(plan):
    code = html.unescape(re.search("<pre>(.*)</pre>", page_of(plan), re.S)[1])
    exec(code, names := {"wp": wp, "network": plan.problem.network, "traffic": {(NAME, "B"): 600}})
    assert (names["plan"].fibres, names["plan"].cost) == (plan.fibres, 1234)


def test_the_command_line_is_given_as_typed():
    command = "plan ibaraki -F 8 --total-load 20 --target 2% --time-limit 50 -o 'a plan.html'"
    assert "for the page, for up to 30 s more" in run(command).stderr
    assert f"waveplace {command}" in html.unescape(Path("a plan.html").read_text("utf-8"))


def test_the_page_names_no_folder():
    folder = Path("client x").resolve()
    folder.mkdir()
    (folder / "links.csv").write_text("source,target\nA/1,B\n")
    (folder / "costs.csv").write_text("site,cost\nA/1,3\nB,4\n")
    run(
        f"plan '{folder.as_posix()}/links.csv' -F 8 --load 1 --target 5% --candidates A/1 "
        "'--site-cost=client x/costs.csv' '-oclient x/plan.html'"
    )
    page = html.unescape((folder / "plan.html").read_text("utf-8"))
    assert "client x" not in page
    assert "plan links.csv -F 8 --load 1 --target 5% --candidates A/1 --site-cost=costs.csv" in page


def test_the_sum_says_what_it_buys_and_what_it_leaves_out():
    graph = nx.path_graph("ABC")
    nx.set_edge_attributes(graph, 100, "length")
    problem = wp.Problem(wp.Network.from_networkx(graph), 8, {("A", "C"): 1}, reach=150)
    page = page_of(wp.plan(problem, 0.1, unit_cost=10))  # Erlang B asks for three units
    assert "It costs 30, which buys 3 converter units. That leaves out 1 new site" in page


def test_without_matplotlib_it_has_no_maps(plan, monkeypatch, caplog):
    monkeypatch.setitem(sys.modules, "matplotlib", None)
    assert "<img" not in page_of(plan)
    assert "waveplace[plot]" in caplog.text


def test_an_impossible_plan_is_no_shopping_list():
    page = page_of(wp.Plan.load(STORED / "plan-v2-impossible.json"))
    assert "This plan buys nothing." in page
    assert "Room for growth" not in page


def test_a_verdict_by_the_forecast_shows_it_and_counts_no_cuts_against_it():
    plan = wp.Plan.load(STORED / "plan-v1-forecast.json")
    page = page_of(plan)
    header, *rows = rows_of(page)
    shown = next(row for row in rows if row[0] == "This plan")[header.index("Forecast")]
    assert float(shown.removesuffix("%")) == pytest.approx(100 * plan.forecast, 0.01)
    assert "simulation finds 0 above 1% blocking" in page


def test_advice_and_assumptions_are_in_the_users_terms():
    Path("links.csv").write_text("source,target\nA,B\nB,A\nA,A\n")
    problem = wp.Problem(wp.load("links.csv"), 1, {("A", "B"): 500}, line_rate=100)
    page = html.unescape(page_of(wp.plan(problem, 0.5, time_limit=math.inf)))
    most = re.search(r"at most [\d.]+ Erlangs \(([\d.]+) Gbps\)", page)[1]
    assert float(most) == pytest.approx(100, 0.1)  # one wavelength loses half of one Erlang
    assert problem.network.notices[0] in page
    assert 'time_limit=float("inf")' in page


def test_a_cut_says_what_reach_lost_and_a_numbered_name_gets_a_key():
    name = "\U0010fffd\U00013000\U00016fe0"  # letters that fonts lack
    graph = nx.cycle_graph(["A", "B", name])
    nx.set_edge_attributes(graph, 100, "length")
    problem = wp.Problem(wp.Network.from_networkx(graph), 8, {("A", "B"): 1}, reach=150)
    page = page_of(wp.plan(problem, 0.1, time_limit=2))
    assert re.findall(">([^<]+)</t[dh]>", page[page.index("Lost to reach") :])[:5] == [
        *"AB",
        "100%",
        "100% to 100%",
        "100%",
    ]
    assert "On the maps, #3 is" in page


def test_elastic_calls_without_a_target():
    graph = nx.path_graph(3)
    nx.set_edge_attributes(graph, 600, "length")
    problem = wp.Problem(wp.Network.from_networkx(graph), 40, total_load=6, elastic=True)
    plan = wp.plan(problem, k=1, time_limit=2)
    assert "block least" in wp.plot.network(plan).get_title()
    assert "6 Erlangs (1,400 Gbps)" in page_of(plan)
    found = wp.curve(problem, k=1, loads=[6], time_limit=12)
    assert found.placements["1 planned site"] == (1,)
    assert not [x for x in wp.plot.curve(found).lines if x.get_label().startswith("Forecast")]
