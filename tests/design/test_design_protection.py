"""Protection, cuts and installed designs as their user meets them. All figures are from paper."""

import json
import pickle
from pathlib import Path

import networkx as nx
import numpy as np
import openpyxl
import pandas as pd
import pytest
from click.testing import CliRunner
from matplotlib.collections import LineCollection

import waveplace as wp
from waveplace._cli import main

MODE = {"name": "old", "rate": 400, "slots": 2, "reach": 350, "price": 10}
RING = "AB BC CD DA"


def network(links=RING, km=100):
    graph = nx.Graph(list(map(tuple, links.split())))
    nx.set_edge_attributes(graph, km, "length")
    return wp.Network.from_networkx(graph)


def service(ends, protection="", rate=100, **more):
    return {"source": ends[0], "target": ends[1], "rate": rate, "protection": protection, **more}


def design(*services, links=RING, km=100, slots=8, modes=(MODE,), **more):
    more = {"site_cost": 50, "threads": 1, "modes": modes and list(modes)} | more
    return wp.design(network(links, km), slots, list(services), **more)


def routes(found, role="working"):
    return {x.service: "".join(x.nodes) for x in found.segments if x.role == role}


def sheets(found, folder):
    found.save(folder / "design.xlsx")
    return {x.title: list(x.values) for x in openpyxl.load_workbook(folder / "design.xlsx")}


def shades(ax):
    lines = (x for x in ax.collections if isinstance(x, LineCollection))
    return next(list(x.get_array()) for x in lines if x.get_array() is not None)


@pytest.fixture(scope="module")
def mixed():
    """E hangs on a bridge. Only the link A-B is short enough for the service "near"."""
    return design(
        service("AE", "1+1", 400, name="tail"),
        service("AB", "restore", name="near", max_length=100),
        service("BC", "restore", name="safe", max_length=300),
        service("CD", rate=200, name="bare", max_length=100),
        links=f"{RING} DE",
        modes=[MODE | {"reach": 500}],
    )


def test_the_keyword_fills_only_empty_cells():
    rows = [service("AB", word) for word in ("", "none", "None", "-", "1+1")]
    classes = [x.protection for x in design(*rows, slots=16, protection="restore").services]
    assert classes == ["restore", "none", "none", "restore", "1+1"]
    framed = wp.design(network(), 8, pd.DataFrame(rows), protection="restore", threads=1)
    assert [x.protection for x in framed.services] == classes
    with pytest.raises(wp.WaveplaceError, match="Choose from: none, 1"):
        design(*rows, protection="yes")


def test_each_cut_hits_restores_and_loses(mixed):
    cuts = {"".join(sorted(x.link)): x for x in mixed.cuts}
    assert list(cuts)[:3] == ["DE", "CD", "AB"]
    assert cuts["DE"][1:] == (("tail",), (), ("tail",), 400, 0, 400)
    assert cuts["CD"][1:] == (("bare",), (), ("bare",), 200, 0, 200)
    assert cuts["AD"][1:] == (("tail",), ("tail",), (), 400, 400, 0)
    assert cuts["BC"][1:] == (("safe",), ("safe",), (), 100, 100, 0)
    assert shades(wp.plot.cuts(mixed)) == [100, 200, 400]


def test_one_way_services_are_hit_in_either_direction():
    found = design(service("AB"), service("BA"), modes=None, duplex=False)
    assert (len(found.cuts), len(found.cuts[0].lost), found.cuts[0].gbps_lost) == (4, 2, 0)
    assert shades(wp.plot.cuts(found)) == [2]


def test_bridges_are_named_apart(mixed, tmp_path):
    assert mixed.exposed == {"tail": [("D", "E")], "near": [("A", "B")]}
    assert "No equipment can protect tail against a cut of D – E," in str(mixed)
    assert "No protection was found for near against a cut of A – B." in str(mixed)
    assert sheets(mixed, tmp_path)["Exposed"][1:] == [
        ("tail", "D – E", None),
        ("near", None, "A – B"),
    ]


def test_restoration_is_in_the_workbook_but_not_on_the_page(mixed, tmp_path):
    row = ("safe", "restoration", "B – C", "B → A → D → C")
    assert row in [each[:4] for each in sheets(mixed, tmp_path)["Segments"]]
    assert [x["cut"] for x in mixed.rows() if x["cut"]] == ["B, C"]
    mixed.save(tmp_path / "design.html")
    page = (tmp_path / "design.html").read_text("utf-8")
    assert "A → B → C → D → E" in page
    assert row[-1] not in page
    assert page.count("<img") == 3


def test_cuts_share_spare_slots_and_regenerators(tmp_path):
    """Both ways round run over X-Y and are regenerated at X, but never at once."""
    rows = service("AB", "restore"), service("CD", "restore")
    links = "AB CD AX CX XY YB YD"
    found = design(*rows, links=links, slots=2, reach=200, candidates=["X"])
    assert (found.cost, found.transceivers["X"]) == (6 * 10 + 50, {"old": 2})
    assert "1 regenerator at 1 site" in str(found)
    book = sheets(found, tmp_path)
    assert ("X", "Y", 2, 2, 2, 100) in book["Links"]
    assert book["What protection costs"][2] == ("Unprotected", 40, 40, "proved", 0, 4, 4)
    assert book["What protection costs"][1][4:] == (1, 6, 14)
    assert shades(wp.plot.network(found)) == [100] * 7
    ax = wp.plot.spectrum(found)
    assert [x.get_text() for x in ax.get_legend().get_texts()] == ["old", "Restoration", "Free"]
    _, counts = np.unique(ax.images[0].get_array().reshape(-1, 4), axis=0, return_counts=True)
    assert sorted(counts) == [4, 10]


def test_only_a_protected_design_is_compared():
    assert design(service("AB")).unprotected is None
    found = design(service("AB", "1+1"))
    assert (found.cost, found.unprotected.cost, found.cut_short) == (40, 20, False)
    assert design(service("AB", "1+1"), time_limit=0).cut_short


def test_ctrl_c_during_the_comparison_still_gives_a_design():
    def stop(progress):
        if "without protection" in progress.stage:
            raise KeyboardInterrupt

    with pytest.raises(wp.Interrupted) as caught:
        design(service("AB", "1+1"), progress=stop)
    assert (caught.value.result.cut_short, caught.value.result.cost) == (True, 40)


def test_services_are_kept_added_and_removed(tmp_path):
    first = design(*(service("AB", name=name) for name in ("same", "faster", "gone")))
    rows = service("AB", name="same"), service("AB", rate=400, name="faster")
    second = design(*rows, service("AC", name="new"), installed=first)
    assert second.segments[0] == first.segments[0]
    assert (second.to_buy, second.cost) == ({"C": {"old": 1}}, 10)
    assert "1 kept, 2 added, 2 removed" in str(second)
    assert "since the ends or the rate changed: faster." in str(second)
    book = sheets(second, tmp_path)
    assert ("gone", "Removed") in book["Changes"]
    assert book["Stock"][1:] == [("A", "old", 3, 0), ("B", "old", 3, 1)]


@pytest.mark.parametrize("name", ["", "named"])
def test_swapped_ends_are_the_same_service(name):
    first = design(service("AC", "1+1", name=name), reach=100)
    second = design(service("CA", "1+1", name=name), reach=100, installed=first)
    assert "1 kept, 0 added, 0 removed" in str(second)
    assert {x._replace(nodes=x.nodes[::-1]) for x in second.segments} == set(first.segments)
    assert second.cost == 0


def test_a_class_may_change_while_the_working_lightpath_stays():
    first = design(service("AB"))
    second = design(service("AB"), protection="1+1", installed=first)
    third = design(service("AB", "restore"), installed=second)
    assert first.segments[0] == second.segments[0] == third.segments[0]
    assert (second.cost, third.cost, routes(third, "backup")) == (20, 0, {})


def test_a_backup_stays_with_its_unnamed_service():
    first = design(service("AB"), service("AB", "1+1"))
    second = design(service("AB", count=2), service("AB", "1+1"), installed=first)
    assert set(first.segments) < set(second.segments)


def test_a_lightpath_beyond_its_new_max_length_is_moved():
    first = design(service("AC", name="far"), links="AB BC")
    second = design(service("AC", name="far", max_length=100), links="AB BC AC", installed=first)
    assert routes(second) == {"far": "AC"}
    assert "beyond the max_length: far." in str(second)


def test_a_new_way_round_a_bridge_is_used():
    row, links = service("AE", "1+1", name="tail"), f"{RING} DE"
    first = design(row, links=links, km=50)
    second = design(row, links=f"{links} CE", km=50, installed=first)
    assert (routes(second), routes(second, "backup")) == ({"tail": "ADE"}, {"tail": "ABCE"})
    assert (list(first.exposed), second.exposed, second.cost) == (["tail"], {}, 0)


def test_idle_equipment_and_sites_last_through_files(tmp_path):
    path, found, costs = tmp_path / "design.json", None, []
    for ends, candidates in (("AC", ["B"]), ("CD", []), ("CD", []), ("AC", [])):
        found = design(service(ends), reach=100, candidates=candidates, installed=found and path)
        found.save(path)
        costs.append(found.cost)
    assert (costs, found.sites) == ([4 * 10 + 50, 10, 0, 0], ("B",))
    assert wp.Design.load(path) == found


@pytest.mark.parametrize(("rate", "new_rate"), [(400, 400), (None, 800)])
def test_a_retired_mode_stays_only_in_live_lightpaths(rate, new_rate):
    live, new = service("AB", rate=rate), service("CD")
    modes = [MODE | {"name": "new", "rate": new_rate, "price": 99}]
    first = design(live, new)
    second = design(live, service("DC", name="other"), modes=modes, installed=first)
    assert [x.mode for x in second.segments] == ["old", "new"]
    third = design(live, modes=modes, installed=second)
    assert (third.segments, third.cost) == (first.segments[:1], 0)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"links": "AB BC CA"}, "another network: this one lacks the node 'D'"),
        ({"links": "AB BC CD"}, "lacks the link A – D"),
        ({"km": 90}, "A – B had 100 km and now has 90"),
        ({"duplex": False}, "two-way. Leave out duplex=False"),
        ({"modes": None}, "elastic grid. Give the modes"),
        ({"slots": 2}, "which no longer has it"),
        ({"modes": [MODE | {"slots": 3}]}, "a width of 2 slots.* a new name"),
        ({"reach": 99}, "a reach of 100 km"),
        ({"modes": [MODE | {"rate": 10}, MODE | {"name": "new"}]}, "a rate of 100 Gbps"),
        ({"installed": "no such.json"}, "no such.json"),
        ({"installed": {"A": 2}}, "installed must be a Design"),
    ],
)
def test_what_cannot_be_built_on_is_refused(change, message):
    row = service("AB", count=2, max_length=100)
    with pytest.raises(wp.WaveplaceError, match=message):
        design(row, **{"installed": design(row)} | change)


def test_the_command_protects_builds_on_and_draws(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("ring.csv").write_text("source,target\nA,B\nB,C\nC,A")
    Path("years.csv").write_text("source,target,2028,2029\nA,B,1,2")
    start = "design ring.csv -F 4 --services years.csv --protection 1+1 --threads 1 --json --year"
    for flags in ("2028 -o d.json", "2029 --installed d.json --plot-cuts cuts.svg"):
        printed = json.loads(CliRunner().invoke(main, f"{start} {flags}".split()).stdout)
        assert printed["cost"] == 4
    assert (printed["unprotected"]["cost"], printed["cuts"][0]["restored"]) == (0, 2)
    assert Path("cuts.svg").stat().st_size


@pytest.mark.parametrize("suffix", ["json", "pickle"])
def test_a_stored_design_keeps_its_protection_and_stock(suffix):
    """The second year of the ring, with a retired mode and a service that was removed."""
    path = Path(__file__).parents[1] / f"stored/v5/new/design-installed.{suffix}"
    stored = wp.Design.load(path) if suffix == "json" else pickle.loads(path.read_bytes())
    assert (stored.cost, stored.unprotected.cost, stored.sites) == (2 * 12, 2 * 12, ("B", "D"))
    assert {x.role for x in stored.segments} == {"working", "backup", "restoration"}
    assert "1 kept, 1 added, 1 removed" in str(stored)
    assert design(service("AD"), installed=stored).cost == 0
