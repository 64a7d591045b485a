"""What a file states of its demands, its parts and its size is used, or the file is refused."""

import json
import re

import pytest

import waveplace as wp
from waveplace._readers.loading import read_network

LINKS = [["from", "to", "km"], ["A", "B", 5], ["B", "C", 6]]
ONE_WAY = {("A", "C"): 4, ("B", "C"): 1}
MIXED = ONE_WAY | {("C", "A"): 4}


def as_csv(rows):
    return "\n".join(",".join(map(str, row)) for row in rows)


def as_json(rows):
    return json.dumps([dict(zip(rows[0], row, strict=True)) for row in rows[1:]])


@pytest.fixture
def line(saved):
    return wp.load(saved(as_csv(LINKS)))


@pytest.fixture(params=[as_csv, as_json])
def traffic(request, line, saved):
    """Read the pairs A–C and B–C, or others, with the given columns beside them."""

    def read(headings, *rows, pairs=("AC", "BC"), **options):
        body = [[*pair, *row] for pair, row in zip(pairs, rows, strict=True)]
        path = saved(request.param([["source", "target", *headings], *body]))
        return wp.load_traffic(path, line, **options)

    return read


@pytest.mark.parametrize(
    "heading", ["quantity", "Qty.", "count", "No. of circuits", "num_services", "units", "number"]
)
def test_a_quantity_multiplies_the_load(heading, traffic):
    assert traffic(["rate (Gbps)", heading], [100, 6], [400, ""]) == {
        ("A", "C"): 600,
        ("B", "C"): 400,
    }


def test_a_quantity_multiplies_calls_too_and_alone_is_the_load(traffic):
    assert traffic(["arrival rate", "holding time", "count"], [4, 0.5, 2], [1, 1, 1]) == ONE_WAY
    assert traffic(["circuits"], [4], [1]) == ONE_WAY


def test_the_rows_numbers_are_no_quantity_and_no_load(traffic):
    assert traffic(["no", "demand id", "erlangs"], [1, 70, 4], [2, 90, 1]) == ONE_WAY


def test_loads_that_count_up_by_chance_stay_loads(traffic):
    assert traffic(["demand", "spacing"], [1, 50], [2, 75]) == {("A", "C"): 1, ("B", "C"): 2}


def test_repeats_that_differ_in_other_things_add_up(traffic):
    rows = [3, 2000, "2025-01-02", "10GE"], [1, 2050, "2025-03-04", "100GE"]
    headings = ["load", "max length", "created", "traffic type"]
    assert traffic(headings, *rows, pairs=["AC", "AC"]) == {("A", "C"): 4}


def test_the_only_column_of_numbers_is_the_load(traffic):
    assert traffic(["id", "required", "priority"], [7, 4, 3], [9, 1, 3]) == ONE_WAY


@pytest.mark.parametrize(
    ("heading", "two_way", "one_way"),
    [
        ("bidirectional", True, False),
        ("Two-way", "x", ""),
        ("Duplex?", "Yes", "No"),
        ("is_bidir", 1, 0),
        ("direction", "both", "forward"),
        ("unidirectional", "no", "yes"),
        ("type", "Bidirectional", "Unidirectional"),
    ],
)
def test_a_two_way_mark_is_used(heading, two_way, one_way, traffic, line):
    demands = traffic(["erlangs", heading], [4, two_way], [1, one_way])
    assert demands == MIXED
    assert wp.Problem(line, 8, demands, duplex=True).total_load == 5


@pytest.mark.parametrize(
    ("heading", "on", "off"), [("status", "planned", "Cancelled"), ("active", 1, 0)]
)
def test_cancelled_demands_are_left_out(heading, on, off, traffic):
    assert traffic(["load", heading], [4, on], [1, off]) == {("A", "C"): 4}


def test_a_double_arrow_is_a_two_way_mark(line, saved):
    assert wp.load_traffic(saved("A <-> C 4\nB -> C 1"), line) == MIXED


@pytest.mark.parametrize(
    ("headings", "row", "message"),
    [
        (["2025 Gbps", "2030 Gbps"], [4, 5], "'2025 Gbps', '2030 Gbps'.*--traffic-column"),
        (["load", "value"], [4, 5], "'load', 'value'.*--traffic-column"),
        (["Erlangs", "Gbps"], [4, 5], "--traffic-column"),
        (["load", "reverse"], [4, 5], "'load', 'reverse'"),
        (["rate", "quantity"], ["about 4", 5], "'about 4' is not a number"),
        (["low", "high"], [4, 5], "'low', 'high'"),
        (["load", "peak load"], [4, 5], "'load', 'peak load'"),
        (["load", "count 2025", "count 2030"], [4, 5, 6], "count the demands"),
        (["load", "quantity"], [4, -1], "quantity is negative"),
        (["load", "direction"], [4, "east"], "'east' .* one-way or two-way"),
    ],
)
def test_what_is_in_doubt_is_refused(headings, row, message, traffic):
    with pytest.raises(wp.WaveplaceError, match=message):
        traffic(headings, row, row)


def test_rival_columns_without_a_header(line, saved):
    path = saved("A,C,9,4\nB,C,9,1")
    with pytest.raises(wp.WaveplaceError, match="'column 3', 'column 4'"):
        wp.load_traffic(path, line)
    assert wp.load_traffic(path, line, column="column 4") == ONE_WAY


@pytest.mark.parametrize(
    ("heading", "first", "second"),
    [("year", 2025, 2026), ("Scenario", "low", "high"), ("when", "2025-01", "2025-02")],
)
def test_repeats_in_other_years_or_scenarios_are_not_added_up(heading, first, second, traffic):
    rows, pairs = [[first, 9], [second, 4], [second, 1]], ["AC", "AC", "BC"]
    with pytest.raises(wp.WaveplaceError, match=f"'{heading}': {first}.*--traffic-layer"):
        traffic([heading, "load"], *rows, pairs=pairs)
    assert traffic([heading, "load"], *rows, pairs=pairs, layer=str(second)) == ONE_WAY
    assert traffic([heading, "load"], [first, 4], [second, 1]) == ONE_WAY
    with pytest.raises(wp.WaveplaceError, match="Choose one"):
        traffic([heading, "load"], [first, 4], [second, 1], layer="other")


@pytest.mark.parametrize(
    "content",
    ["network,from,to\nwest,A,B\neast,B,C", "scenario,from,to\nwest,A,B\neast,A,B\neast,B,C"],
)
def test_separate_networks_are_kept_apart(content, saved):
    with pytest.raises(wp.WaveplaceError, match=r"west, east.*--layer"):
        wp.load(saved(content))
    assert wp.load(saved(content), layer="west").nodes == ("A", "B")


@pytest.mark.parametrize(
    "content",
    [
        "# busy-hour demands in Gbps\nA C 4",
        "% Gbit/s\nfrom,to,load\nA,C,4",
        "Traffic (Gbps)\n,A,C\nA,0,4\nC,0,0",
        "from,to,load\n,,Gbps\nA,C,4",
        "LINKS\nA B\nB C\nDEMANDS (Gbps)\nA C 4",
    ],
)
def test_a_unit_counts_wherever_it_stands(content, line, saved):
    demands = wp.load_traffic(saved(content), line)
    assert (demands, demands.unit) == ({("A", "C"): 4}, "Gbps")


@pytest.mark.parametrize("titles", ["NODES\nA\nB\nC\nEDGES\n", "# links\n", ""])
def test_a_section_of_demands_is_read(titles, saved):
    path = saved(f"{titles}A B\nB C\nDEMANDS\nA C 4\nB C 1")
    network = wp.load(path)
    assert network.demands == ONE_WAY
    assert not titles or wp.load_traffic(path, network) == ONE_WAY


def test_a_sheet_of_demands_is_read(saved, workbook_bytes):
    rows = [["from", "to", "load"], ["A", "C", 4], ["B", "C", 1]]
    assert wp.load(saved(workbook_bytes(Links=LINKS, Plan=rows))).demands == ONE_WAY


def test_demands_that_cannot_be_read_do_not_turn_uniform(saved, workbook_bytes):
    rows = [["from", "to", "load"], ["A", "C", 4]]
    for content, message in [
        (workbook_bytes(Links=LINKS, Low=rows, High=rows), "Low, High.*--traffic-sheet"),
        ("EDGES\nA B\nB C\nDEMANDS\nA D 4", "no node 'D'"),
    ]:
        network = wp.load(saved(content))
        with pytest.raises(wp.WaveplaceError, match=message):
            wp.Problem(network, 8)
        assert wp.Problem(network, 8, ONE_WAY).total_load == 5


def test_one_reverse_demand_does_not_end_mirroring(line, saved):
    listed = "".join(
        f"D{i} ( {a} {b} ) 1 2 9\n" for i, (a, b) in enumerate(["AC", "CB", "AB", "BA"])
    )
    demands = wp.load_traffic(saved(f"NODES (\nA\nB\nC\n)\nDEMANDS (\n{listed})"), line)
    assert demands == {(a, b): 2 for a in "ABC" for b in "ABC" if a != b}


@pytest.mark.parametrize("content", ["0,0,4\n0,0,1\n0,0,0", "from,to,load\n1,3,4\n2,3,1"])
def test_positions_count_only_where_the_network_has_an_order(content, line, saved):
    with pytest.raises(wp.WaveplaceError, match="no order"):
        wp.load_traffic(saved(content), line)
    ordered = wp.load(saved("NODES\nA\nB\nC\nEDGES\nB C\nA B"))
    assert wp.load_traffic(saved(content), ordered) == ONE_WAY


@pytest.mark.parametrize(
    "counts",
    ["4\n5", "4 5", "4 6", "5 3", "5", "# Nodes: 4 Edges: 5", "NODES\n1\n2\n3\n4\nEDGES 5"],
)
def test_a_file_shorter_than_its_own_count_is_refused(counts, saved):
    with pytest.raises(wp.WaveplaceError, match="correct the count"):
        wp.load(saved(f"{counts}\n1 2 10\n2 3 10\n3 4 10"))


@pytest.mark.parametrize(
    "content",
    [
        "4\n0\n5 0\n0 6 0",
        "3 3\n1 0.5 9\n2 7 8\n3 1.5 1\n1 2 5\n2 3 6",
        "NODES\nA\nB\nC\nEDGES 3\nfrom to\nA B\nB C",
    ],
)
def test_a_triangle_or_a_section_that_is_cut_short_is_refused(content, saved):
    with pytest.raises(wp.WaveplaceError, match="correct the count"):
        wp.load(saved(content))


@pytest.mark.parametrize("form", [as_csv, as_json])
@pytest.mark.parametrize(
    "headings",
    [
        ["length (planned)", "length (actual)"],
        ["channels (2025)", "channels (2030)"],
        ["span length", "num_spans"],
    ],
)
def test_rival_columns_of_links_are_refused(headings, form, saved):
    network = wp.load(saved(form([["source", "target", *headings], ["A", "B", 40, 80]])))
    with pytest.raises(wp.WaveplaceError, match=".*".join(map(re.escape, headings))):
        wp.Problem(network, 40, 1, reach=100 if network.lengths else None)


def test_a_stored_study_keeps_the_traffic_that_it_had(saved):
    network = read_network(saved("EDGES\nA B\nB C\nDEMANDS\nA C 4"), verbatim=True)
    assert not network.demands
    assert wp.load_traffic(saved("0,0,4\n0,0,1\n0,0,0"), network) == ONE_WAY
    listed = {"A": {"B": 1, "C": 1}, "B": {"A": 1, "C": 1}}
    path = saved(json.dumps({"links": json.loads(as_json(LINKS)), "demands": listed}))
    assert (len(read_network(path, verbatim=True).demands), len(wp.load(path).demands)) == (4, 6)


def test_a_list_hands_on_the_status_and_the_unit_of_its_links(saved):
    network = wp.load(saved("from,to,miles,status\nA,B,100,active\nB,C,50,up\nA,C,9,planned"))
    assert network.linked_pairs == 2
    assert network.lengths["A", "B"] == pytest.approx(160.9344)
