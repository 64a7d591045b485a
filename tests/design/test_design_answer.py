"""A design as its user meets it: attributes, files, pictures and the command."""

import csv
import json
import pickle
import re
from html import escape
from pathlib import Path

import networkx as nx
import numpy as np
import openpyxl
import pytest
from click.testing import CliRunner
from matplotlib.collections import LineCollection

import waveplace as wp
from waveplace._base.plain import file_text
from waveplace._cli import main

MODES = [
    {"name": "short", "rate": 400, "slots": 3, "reach": 250, "price": 7},
    {"name": "long", "rate": 100, "slots": 2, "reach": 500, "price": 10},
]
WORDS = ("reach", "length", "spectrum")


def line(names="ABCDE", island=()):
    graph = nx.path_graph(names)
    graph.add_edges_from(island)
    nx.set_edge_attributes(graph, 100, "length")
    return wp.Network.from_networkx(graph)


def service(name, source, target, rate=400, **more):
    return {"name": name, "source": source, "target": target, "rate": rate, **more}


def on_a_line(names="ABCDE", first="big", **more):
    """The big service needs a regenerator in the middle: 4 × 7 + 50. The small one costs 2 × 10."""
    services = [service(first, names[0], names[4]), service("small", names[3], names[0], 100)]
    return wp.design(line(names), 10, services, modes=MODES, site_cost=50, threads=1, **more)


@pytest.fixture(scope="module")
def design():
    return on_a_line()


@pytest.fixture(scope="module")
def hindered():
    """Each service but the first is named for what stops it."""
    services = [
        service("carried", "A", "B"),
        service("spectrum", "A", "B", 100),
        service("reach", "B", "E"),
        service("length", "C", "E", max_length=150),
        service("route", "A", "X"),
    ]
    network = line(island=["XY"])
    return wp.design(network, 3, services, modes=MODES, candidates=[], threads=1)


def sheets_of(design, folder):
    design.save(folder / "design.xlsx")
    return openpyxl.load_workbook(folder / "design.xlsx")


def test_its_equipment_and_cost(design):
    assert (design.cost, design.lower_bound, design.optimal) == (98, 98, True)
    assert (design.sites, design.unplaced, design.exposed) == (("C",), {}, {})
    held = {"A": {"short": 1, "long": 1}, "C": {"short": 2}, "D": {"long": 1}, "E": {"short": 1}}
    assert design.transceivers == design.to_buy == held
    assert [("".join(each.nodes), each.mode, each.length) for each in design.segments] == [
        ("ABC", "short", 200),
        ("CDE", "short", 200),
        ("DCBA", "long", 300),
    ]
    assert [each.name for each in design.services + design.modes] == [
        *("big", "small", "short", "long")
    ]


def test_each_reason_names_its_own_obstacle(hindered):
    assert hindered.unplaced.keys() == {*WORDS, "route"}
    for word in WORDS:
        assert [each for each in WORDS if each in hindered.unplaced[word]] == [word]
    assert all(why in str(hindered) for why in hindered.unplaced.values())


def test_no_service_is_missing_from_its_rows(hindered):
    rows = {row["service"]: row for row in hindered.rows()}
    assert (rows["carried"]["nodes"], rows["carried"]["unplaced"]) == ("A, B", None)
    assert {name: rows[name]["unplaced"] for name in hindered.unplaced} == hindered.unplaced
    assert len({tuple(row) for row in rows.values()}) == 1


def test_its_file_is_plain_for_other_programs(design, hindered, tmp_path):
    design.save(tmp_path / "design.json")
    saved = json.loads((tmp_path / "design.json").read_bytes())
    assert [saved[x] for x in ("cost", "lower_bound", "optimal", "sites")] == [98, 98, True, ["C"]]
    assert saved["transceivers"] == saved["to_buy"] == design.transceivers
    assert saved["segments"][2]["nodes"] == list("DCBA")
    hindered.save(tmp_path / "design.json")
    for copy in (wp.Design.load(tmp_path / "design.json"), pickle.loads(pickle.dumps(hindered))):
        assert (copy.unplaced, copy.services) == (hindered.unplaced, hindered.services)


def test_loading_checks_the_rules_even_if_the_digest_fits(design, tmp_path):
    design.save(path := tmp_path / "design.json")
    saved = json.loads(path.read_bytes())
    path.write_text(file_text(saved))
    assert wp.Design.load(path) == design
    saved["segments"][2]["first_slot"] = saved["segments"][0]["first_slot"]
    path.write_text(file_text(saved))
    with pytest.raises(wp.WaveplaceError, match="slot"):
        wp.Design.load(path)


@pytest.mark.parametrize("suffix", ["json", "pickle"])
def test_a_stored_design_opens_whole(suffix):
    path = Path(__file__).parents[1] / f"stored/v5/new/design.{suffix}"
    stored = wp.Design.load(path) if suffix == "json" else pickle.loads(path.read_bytes())
    assert (stored.cost, stored.sites) == (10 * 7 + 2 * 10.5 + 2 * 50, (("C", 3), "D"))
    assert list(stored.unplaced) == ["near"]
    assert "length" in stored.unplaced["near"]


def test_labels_that_read_alike_stay_apart(tmp_path):
    network = line([(2, "b"), 1, "1", 4])
    design = wp.design(network, 1, [service("far", (2, "b"), 4)], reach=100, threads=1)
    design.save(tmp_path / "design.json")
    assert len(json.loads((tmp_path / "design.json").read_bytes())["transceivers"]) == 4
    assert wp.Design.load(tmp_path / "design.json").transceivers == design.transceivers


def test_the_workbook_can_be_ordered_from(design, hindered, tmp_path):
    book = sheets_of(design, tmp_path)
    assert list(book["Bill"].values)[1:] == [
        ("A", "Transceiver short", 1, 7, 7),
        ("A", "Transceiver long", 1, 10, 10),
        ("C", "Transceiver short", 2, 7, 14),
        ("C", "Site", 1, 50, 50),
        ("D", "Transceiver long", 1, 10, 10),
        ("E", "Transceiver short", 1, 7, 7),
        ("Total", None, None, None, 98),
    ]
    big = list(book["Services"].values)[1]
    assert big[:6] == ("big", 400, "A → B → C → D → E", 400, "C", "short, short")
    assert [row[2:] for row in book["Links"].values][1:] == [*[(5, 10, 50)] * 3, (3, 10, 30)]
    assert dict(book["Summary"].values)["Lower bound"] == 98
    assert {sheet.freeze_panes for sheet in book} == {"A2"}
    unplaced = list(sheets_of(hindered, tmp_path)["Unplaced"].values)[1:]
    assert [(row[0], row[4]) for row in unplaced] == [
        (x, x) for x in ("spectrum", *WORDS[:2], "route")
    ]


def test_users_text_stays_text(tmp_path):
    names = ["=A1", "#N/A", "<script>$x$", "bell\a", "+1"]
    design = on_a_line(names, first="=SUM(1)")
    cells = [cell for sheet in sheets_of(design, tmp_path) for row in sheet for cell in row]
    assert {cell.data_type for cell in cells} == {"s", "n"}
    assert {"=A1", "#N/A", "=SUM(1)", "+1"} <= {cell.value for cell in cells}
    design.save(tmp_path / "design.csv")
    assert list(csv.reader((tmp_path / "design.csv").read_text().splitlines()))[1][0] == "'=SUM(1)"
    design.save(tmp_path / "design.html")
    page = (tmp_path / "design.html").read_text("utf-8")
    assert "<script" not in page + design._repr_html_()
    assert escape(names[2]) in page
    assert page.count("<img") == 3


@pytest.mark.parametrize("suffix", ["json", "csv", "xlsx", "html"])
def test_a_design_that_carries_nothing_is_saved(suffix, tmp_path):
    design = wp.design(line(), 1, [service("far", "A", "E")], reach=50, threads=1)
    assert (design.cost, design.segments, design.sites) == (0, (), ())
    design.save(tmp_path / f"design.{suffix}")
    assert (tmp_path / f"design.{suffix}").stat().st_size


def test_a_network_without_links_is_refused():
    with pytest.raises(wp.WaveplaceError, match="no links"):
        wp.design(wp.Network(nodes="AB", links=[]), 2, [service("any", "A", "B")])


def test_a_fixed_grid_has_wavelengths_and_converters():
    """Three services that each share a link with both others need three colours, or a converter."""
    star = wp.Network.from_networkx(nx.star_graph("HABC"))
    services = [{"source": a, "target": b} for a, b in ("AB", "BC", "CA")]
    design = wp.design(star, 2, services, threads=1)
    assert (design.cost, design.sites) == (8, ("H",))
    assert "1 converter" in str(design)
    assert not re.search("slot|regenerator|Gbps", str(design), re.IGNORECASE)


@pytest.mark.parametrize(("duplex", "shares"), [(True, [30, 50, 50, 50]), (False, [30] * 4)])
def test_the_map_shades_each_link_by_its_slots(duplex, shares):
    ax = wp.plot.network(on_a_line(duplex=duplex))
    (shaded,) = (
        x for x in ax.collections if isinstance(x, LineCollection) and x.get_array() is not None
    )
    assert list(shaded.get_array()) == shares


@pytest.mark.parametrize("more", [{}, {"duplex": False}, {"link_fibres": {("B", "C"): 2}}])
def test_the_spectrum_shows_each_segment_where_it_is(more):
    design = on_a_line(**more)
    ax = wp.plot.spectrum(design)
    legend = ax.get_legend()
    colours = {
        tuple(np.round(255 * np.array(patch.get_facecolor()))): text.get_text()
        for patch, text in zip(legend.get_patches(), legend.get_texts(), strict=True)
    }
    image, drawn = ax.images[0].get_array(), set()
    for label, row in zip(ax.get_yticklabels(), image, strict=True):
        a, b, fibre = re.fullmatch(r"(.) . (.)(?:, fibre (.))?", label.get_text()).groups("0")
        for slot in range(10):
            drawn.add((a + b, int(fibre), slot, colours[tuple(row[slot])]))
    order = str if "duplex" in more else lambda link: "".join(sorted(link))
    assert {(order(link), *rest) for link, *rest in drawn if rest[-1] != "Free"} == {
        (order("".join(each.nodes[hop : hop + 2])), fibre, each.first_slot + slot, each.mode)
        for each in design.segments
        for hop, fibre in enumerate(each.fibres)
        for slot in range(each.slots)
    }


def test_ctrl_c_keeps_the_best_design_so_far():
    def stop(progress):
        if progress.stage.startswith("Cost"):  # before that, there is no design to keep
            raise KeyboardInterrupt

    network = wp.load("sndlib/cost266")
    pairs = [(a, b) for a in network.nodes for b in network.nodes if a < b]
    services = [{"source": a, "target": b} for a, b in pairs]
    with pytest.raises(wp.Interrupted) as caught:
        wp.design(network, 60, services, reach=1800, site_cost=9, threads=1, progress=stop)
    assert caught.value.result.cut_short
    wp.reference.check_design(caught.value.result)


@pytest.fixture
def command(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    files = {
        "line.csv": "source,target,km\nA,B,100\nB,C,100\nC,D,100\nD,E,100",
        "services.csv": "name,source,target,rate\nbig,A,E,400G\nsmall,D,A,100G",
        "years.csv": "source,target,rate,2028,2029\nA,B,400,1,2",
        "modes.csv": "name,rate,slots,reach,price\nshort,400,3,250,7\nlong,100,2,500,10",
    }
    for name, text in files.items():
        (tmp_path / name).write_text(text)
    start = "design line.csv -F 10 --services services.csv --modes modes.csv --threads 1"
    return lambda more: CliRunner().invoke(main, f"{start} {more}".split())


def test_the_command_writes_every_file(command, design, tmp_path):
    files = "-o d.json -o d.csv -o d.xlsx -o d.html --plot m.svg --plot-spectrum s.svg"
    printed = json.loads(command(f"--site-cost 50 --json {files}").stdout)
    assert (printed["cost"], printed["to_buy"]) == (98, design.to_buy)
    assert "request" not in printed
    assert wp.Design.load("d.json").segments == design.segments
    assert all((tmp_path / name).stat().st_size for name in files.split()[1::2])


@pytest.mark.parametrize(
    ("flags", "cost"),
    [
        ("", 48),
        ("--candidates B,D", 62),
        ("--services years.csv --year 2029", 28),
        ("--link-wavelengths A,B=3", 28),
        ("--link-wavelengths A,B=3 --no-duplex", 48),
        # Both now take slot 1 from A, so one must change its slots at B.
        ("--link-wavelengths A,B=3 --link-fibres A,B=2", 56),
    ],
)
def test_its_flags_reach_the_search(command, flags, cost):
    assert json.loads(command(f"--json {flags}").stdout)["cost"] == cost


def test_with_no_time_the_command_still_gives_a_valid_design(command):
    assert command("--time-limit 0 -o d.json").exit_code == 0
    assert len(wp.Design.load("d.json").services) == 2


@pytest.mark.parametrize("flags", ["-o modes.csv", "-o d.pdf", "--candidates Q", "--seed -1"])
def test_bad_input_ends_the_command(command, flags):
    result = command(flags)
    assert (result.exit_code, result.stdout) == (2, "")
