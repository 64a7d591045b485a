"""What a planner meets beside the design itself: notices, slips and short time limits."""

import itertools
import json

import networkx as nx
import openpyxl
import pytest
from click.testing import CliRunner

import waveplace as wp
from waveplace._cli import main

MODES = [{"name": "card", "rate": 400, "slots": 3, "reach": 250, "price": 7}]


def line(names="ABC"):
    graph = nx.path_graph(names)
    nx.set_edge_attributes(graph, 100, "length")
    return wp.Network.from_networkx(graph)


def between(*pairs):
    return [{"source": source, "target": target} for source, target in pairs]


def run(*words):
    return CliRunner().invoke(main, [*map(str, words)])


@pytest.mark.parametrize("counts", [["count"], ["2028", "2029"]])
def test_design_and_cover_say_nothing_of_the_networks_demands(counts, tmp_path):
    book, path = openpyxl.Workbook(), tmp_path / "all.xlsx"
    sheets = {
        "Links": [["source", "target", "km"], ["A", "B", 9], ["B", "C", 9], ["C", "C", 9]],
        "Services": [["source", "target", *counts], ["A", "C", *[1] * len(counts)]],
    }
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(path)
    year = ["--year", 2028] if counts[1:] else []
    assert "demands" in run("info", path).stderr
    for words in (["design", "-F", 4, "--services", path, *year], ["cover", "--reach", 20]):
        result = run(*words, path, "--threads", 1)
        assert result.exit_code == 0
        assert "self-loop" in result.stderr
        assert "demand" not in result.stderr


def test_mirrored_demands_are_kept_but_not_mentioned(tmp_path):
    path = tmp_path / "cover.json"
    result = run("cover", "sndlib/nobel-us", "--reach", 3000, "--threads", 1, "-o", path)
    assert "Mirrored" not in result.stderr
    assert wp.Cover.load(path).network.demands == wp.load("sndlib/nobel-us").demands


@pytest.mark.parametrize(("nodes", "unknown"), [([0, 1, 2], "3"), ([10, 20, 30], "1")])
def test_an_unknown_number_does_not_shift_the_services(nodes, unknown):
    with pytest.raises(wp.WaveplaceError, match=f"no node '{unknown}'"):
        wp.design(line(nodes), 4, between((1, 2), (1, 3)))


def test_a_name_that_two_nodes_share_is_refused():
    with pytest.raises(wp.WaveplaceError, match="Several nodes are written 1"):
        wp.design(line([1, "1", 2]), 4, between((1, 2)))


def test_every_report_says_that_time_ran_out(tmp_path):
    network = wp.load("sndlib/cost266")
    services = between(*itertools.combinations(network.nodes, 2))
    design = wp.design(network, 60, services, reach=1800, site_cost=9, time_limit=0, threads=1)
    assert design.cut_short
    design.save(tmp_path / "design.xlsx")
    summary = openpyxl.load_workbook(tmp_path / "design.xlsx")["Summary"]
    assert "More time" in str(design)
    assert "More time" in dict(summary.values)["Search"]


def test_its_own_services_and_modes_can_be_given_back():
    first = wp.design(line(), 6, between("AC", "AC"), modes=MODES, threads=1)
    dearer = [mode._replace(price=10) for mode in first.modes]
    second = wp.design(line(), 6, first.services, modes=dearer, threads=1)
    assert (first.cost, second.cost, second.services) == (28, 40, first.services)
    with pytest.raises(wp.WaveplaceError, match="negative"):
        wp.Modes([mode._replace(price=-1) for mode in first.modes])


def test_json_without_a_list_of_services_says_what_is_wanted(tmp_path):
    (path := tmp_path / "services.json").write_text(json.dumps({"source": "A", "target": "B"}))
    with pytest.raises(wp.WaveplaceError, match="no list of services"):
        wp.design(line(), 4, path)


def test_an_empty_link_is_not_among_the_fullest():
    report = str(wp.design(line(["Bern", "Basel", "Chur"]), 4, between(("Bern", "Basel"))))
    assert "Basel" in report
    assert "Chur" not in report


def test_the_spectrum_tells_long_names_apart():
    names = [f"Frankfurt am Main, Ostend, hall {n}, on the west side of the yard" for n in "123"]
    ax = wp.plot.spectrum(wp.design(line(names), 4, between(names[::2]), threads=1))
    first, second = (label.get_text() for label in ax.get_yticklabels())
    assert "hall 1" in first
    assert "hall 3" in second
