"""GNPy's workbooks, and what only a workbook's cells can hold."""

import re
from pathlib import Path

import pytest

import waveplace as wp

NODES = [
    ["Our network"],
    [],
    ["City", "Latitude", "Longitude", "Type"],
    ["A", 45, 5, "ROADM"],
    ["hut", 45.5, 5, "ILA"],
    ["splice", 45.7, 5, "fused"],
    ["B", 46, 6, "ROADM"],
    ["untyped", None, None, None],
    ["C", 47, 7, "ILA"],
    ["Total", 229.2, 28],
]
LINKS = [
    [None, None, "east cable", None, "west cable"],
    ["Node A", "Node Z", "Distance (km)", "Fiber type", "Distance (km)"],
    ["A", "hut", 80, "SSMF", 81],
    ["splice", "hut", 10],
    ["splice", "B", 5],
    ["B", "untyped", 20],
    ["untyped", "C", 30],
]
SERVICE = [
    ["route id", "Source", "Destination", "System: spacing", "path bandwidth"],
    [0, "A", "C", 50, 100],
    [1, "A", "C", 50, 300],
]


def test_gnpy_spans_are_joined_between_roadms(saved, workbook_bytes):
    path = saved(workbook_bytes(Nodes=NODES, Links=LINKS))
    network = wp.load(path)
    assert network.nodes == ("A", "B", "C")  # GNPy too makes a ROADM of an ILA at a line's end
    assert network.lengths == {("A", "B"): 95, ("B", "A"): 96, ("B", "C"): 50, ("C", "B"): 50}
    assert (network.geographic, network.coordinates["A"]) == (True, (5, 45))
    assert "leaves out 4 sites: hut, splice" in " ".join(network.notices)
    assert wp.load(path, format="gnpy").lengths == network.lengths
    assert "hut" in wp.load(path, format="links").nodes


def test_gnpy_services_are_traffic(saved, workbook_bytes, caplog):
    path = saved(workbook_bytes(Nodes=NODES, Links=LINKS, Service=SERVICE))
    network = wp.load(path)
    assert "in Gbps" in " ".join(network.notices)
    caplog.clear()
    assert wp.load_traffic(path, network) == network.demands == {("A", "C"): 400}
    assert "in Gbps" in caplog.text


def test_a_faulty_service_sheet_leaves_the_network_usable(saved, workbook_bytes):
    service = [*SERVICE, [2, "A", "hut", 50, 100]]
    network = wp.load(saved(workbook_bytes(Nodes=NODES, Links=LINKS, Service=service)))
    assert not network.demands
    assert "no node 'hut'" in network.demand_fault


@pytest.mark.parametrize(
    ("sheets", "message"),
    [
        ({"Nodes": NODES, "Links": [*LINKS, ["C", "hutt", 5]]}, "Links: row 8: .*mean 'hut'"),
        ({"Nodes": [*NODES, ["A"]], "Links": LINKS}, "Nodes: row 11: 'A' is repeated"),
        ({"Data": [["from", "to"], ["A", "B"], ["#REF!", "B"]]}, "row 3: '#REF!' is a spread"),
        ({"Data": [["#N/A", "B", 1], ["B", "C", 2]]}, "row 1: '#N/A' is a spread"),
        ({"Data": [["A", "#NAME?", "C"], [0, 1, 1], [1, 0, 1], [1, 1, 0]]}, "'#NAME.' is a spread"),
        ({"Data": [["name", "x", "y"], ["#DIV/0!", 0, 1]]}, "row 2: '#DIV/0!' is a spread"),
    ],
)
def test_faults_are_named(sheets, message, saved, workbook_bytes):
    with pytest.raises(wp.WaveplaceError, match=message):
        wp.load(saved(workbook_bytes(**sheets)))


def test_escapes_are_decoded(saved, workbook_bytes):
    rows = [["from_x000D_", "to"], ["A_x000D_\n", "B_x0020_C"], ["A", "D_x1_"]]
    assert wp.load(saved(workbook_bytes(Data=rows))).nodes == ("A", "B C", "D_x1_")


def test_a_gnpy_line_with_one_idle_span_is_left_out(saved, workbook_bytes):
    links = [["Node A", "Node Z", "Distance (miles)", "Status"], ["A", "B", 100, "live"]]
    links += [["A", "hut", 5, "live"], ["hut", "B", 5, "planned"]]
    network = wp.load(saved(workbook_bytes(Nodes=NODES, Links=links)))
    assert (network.lengths["A", "B"], network.link_fibres) == (pytest.approx(160.9344), {})


def test_gnpy_blanks(saved, workbook_bytes):
    links, service = [*LINKS[:-1], ["untyped", "C"]], [*SERVICE, [2, "C", "A", 50]]
    network = wp.load(saved(workbook_bytes(Nodes=NODES, Links=links, Service=service)))
    assert network.lengths["B", "C"] == network.lengths["C", "B"] == 20 + 80
    assert "Service: row 4: The load is missing" in network.demand_fault


@pytest.mark.parametrize("names", [("Sheet1", "Sheet2"), ("Network sites", "Cables"), ("V", "E")])
def test_a_sheet_of_nodes_and_one_of_links(names, saved, workbook_bytes):
    nodes = [["Our sites"], ["Row", "ID", "Name", "Lat", "Lon"]]
    nodes += [[1, 7, "A", 45.5, 5], [2, 9, "Spare", 46, 6], [3, 8, "B", 47, 7]]
    links = [["Site Code (A)", "Site Code (Z)", "km"], [8, 7, 5]]
    loads = [["from", "to", "Gbps 2027"], [7, 8, 100]]
    path = saved(workbook_bytes(**dict(zip(names, (nodes, links), strict=True)), Plan=loads))
    network = wp.load(path)
    assert (network.nodes, network.lengths["A", "B"]) == (("A", "Spare", "B"), 5)
    assert (network.geographic, network.coordinates["A"]) == (True, (5, 45.5))
    assert wp.load_traffic(path, network) == {("A", "B"): 100}
    assert wp.load(path, sheet=names[1]).nodes == ("8", "7")


@pytest.mark.parametrize(
    ("results", "stale", "lengths"),
    [
        (("<v>0</v>", "<v>0</v>"), True, None),  # as XlsxWriter stores them
        (("<v>4</v>", ""), False, None),
        (("<v>4</v>", "<v>0</v>"), True, None),
        (("<v>0</v>", "<v>0</v>"), False, [0, 0]),
    ],
)
def test_formulas(results, stale, lengths, saved, workbook_bytes, rezipped):
    def with_results(xml):
        stored = iter(results)
        return re.sub(
            r"</f><v ?/?>(?:</v>)?", lambda _: f"</f>{next(stored)}", xml.decode()
        ).encode()

    data = workbook_bytes(Data=[["from", "to", "km"], ["A", "B", "=2*2"], ["B", "C", "=C2-4"]])
    data = rezipped(data, "xl/worksheets/sheet1.xml", with_results)
    if not stale:
        data = rezipped(
            data, "xl/workbook.xml", lambda xml: xml.replace(b'fullCalcOnLoad="1"', b"")
        )
    if lengths is None:
        with pytest.raises(wp.WaveplaceError, match=r"formula in cell C.* has no value"):
            wp.load(saved(data))
    else:
        network = wp.load(saved(data))
        assert [network.lengths["A", "B"], network.lengths["B", "C"]] == lengths
        assert "calculated" not in " ".join(network.notices)


def test_a_formula_that_is_not_needed_may_lack_its_value(saved, workbook_bytes):
    rows = [["from", "to", "km", "miles"], ["A", "B", 8, "=C2/1.6"], ["Total", None, "=SUM(C2:C2)"]]
    network = wp.load(saved(workbook_bytes(Data=rows)))
    assert set(network.lengths.values()) == {8}
    assert "calculated in D2, C3" in " ".join(network.notices)


@pytest.mark.parametrize(
    ("sheet", "message"),
    [
        ("Formula", "formula in cell C3 of sheet 'Formula'"),
        ("Date", "row 3: .*2026-05-12.* a date"),
    ],
)
def test_the_older_format_loses_no_number(sheet, message):
    path = Path(__file__).parent / "faults.xls"
    assert wp.load(path, sheet="Sound").lengths["B", "C"] == 6
    with pytest.raises(wp.WaveplaceError, match=message):
        wp.load(path, sheet=sheet)
