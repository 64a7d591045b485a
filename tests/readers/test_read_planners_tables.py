"""What the headings, titles and notes of a planner's tables state is used, or they are refused."""

import pytest

import waveplace as wp

GBPS = {("A", "B"): 300, ("B", "C"): 100}
BOTH_WAYS = GBPS | {(b, a): load for (a, b), load in GBPS.items()}


@pytest.fixture
def line(saved):
    return wp.load(saved("A,B\nB,C"))


@pytest.mark.parametrize(
    "content",
    [
        "from,to,Qty,Total Gbps\nA,B,3,300\nB,C,2,100",
        "from,to,Gbps,# of circuits\nA,B,100,3\nB,C,100,1",
        "from,to,Gbps each,Wavelengths required\nA,B,100,3\nB,C,100,1",
        "from,to,Rate,How many\nA,B,100G,3\nB,C,10GE,10",
        "from,to,Number of 100G circuits\nA,B,3\nB,C,1",
        "from,to,Gbps,Bandwidth (GHz)\nA,B,300,75\nB,C,100,50",
        "from,to,Gbps,Cancelled?\nA,B,300,no\nA,C,5,yes\nB,C,100,",
        "from,to,Gbps,Include\nA,B,300,Y\nA,C,5,N\nB,C,100,Y",
        "from,to,Gbps,Status\nA,B,300,live\nA,C,5,Disconnected\nB,C,100,live",
        "from,to,Service type,count\nA,B,100GE,3\nB,C,10GE,10",
        "from,to,Gbps,Ports,Ceased\nA,B,300,1/1,\nA,C,5,1/2,2026-01-02\nB,C,100,2/1,",
        "Gbps from east to west\nA B 300\nB C 100",
        "from,to,load\nA,B,300\nB,C,100\nNote: in Gbps, and not bidirectional",
    ],
)
def test_demands(content, line, saved):
    demands = wp.load_traffic(saved(content), line)
    assert (demands, demands.unit) == (GBPS, "Gbps")


@pytest.mark.parametrize(
    "content",
    [
        "Bidirectional demands\nfrom,to,Gbps\nA,B,300\nB,C,100",
        "from,to,Gbps (each way)\nA,B,300\nB,C,100",
        "Two-way traffic\n,A,B,C\nA,0,300,0\nB,0,0,100\nC,0,0,0",
        "from,to,Gbps\nA,B,300\nB,C,100\nNote: all demands are bidirectional",
    ],
)
def test_a_table_may_say_that_all_its_demands_are_two_way(content, line, saved):
    assert wp.load_traffic(saved(content), line) == BOTH_WAYS
    assert wp.load_traffic(saved(content), line, mirror=False) == GBPS


def test_wavelengths_beside_a_load_may_be_a_factor_or_a_result(line, saved):
    rows = "\nA,B,300,3\nB,C,100,1"
    with pytest.raises(wp.WaveplaceError, match="'Gbps each' or 'total Gbps'"):
        wp.load_traffic(saved("from,to,Gbps,Wavelengths" + rows), line)
    assert wp.load_traffic(saved("from,to,total Gbps,Wavelengths" + rows), line) == GBPS


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("from,to,Gbps,status\nA,B,3,cancelled", "rules out every row"),
        ("from,to,Gbps,case\nA,B,3,low\na,b,5,high", "low, high"),
        ("from,to,Mbps\nA,B,10G", "'10G' is not a number"),
    ],
)
def test_demands_in_doubt_are_refused(content, message, line, saved):
    with pytest.raises(wp.WaveplaceError, match=message):
        wp.load_traffic(saved(content), line)


def test_a_sheet_is_traffic_by_its_unit_but_not_by_mere_values(saved, workbook_bytes):
    links, matrix = [["A", "B", 5], ["B", "C", 6]], [["", "A", "B"], ["A", 0, 2], ["B", 0, 0]]
    assert wp.load(saved(workbook_bytes(Links=links, Erlangs=matrix))).demands == {("A", "B"): 2}
    costs = [["From", "To", "Value"], *links]
    assert not wp.load(saved(workbook_bytes(Links=links, Costs=costs))).demands


def test_either_of_erlangs_and_gbps_can_be_chosen(line, saved):
    path = saved("from,to,Erlangs,Gbps\nA,B,3,300\nB,C,1,100")
    for column, load in (("Erlangs", 3), ("Gbps", 300)):
        demands = wp.load_traffic(path, line, column=column)
        assert (demands["A", "B"], demands.unit) == (load, column)


def test_a_sheet_of_rates_gives_the_demands(saved, workbook_bytes):
    links = [["From", "To", "km"], ["A", "B", 5], ["B", "C", 6]]
    circuits = [["From", "To", "Rate", "Qty"], ["A", "B", "100G", 3], ["B", "C", "100G", 1]]
    assert wp.load(saved(workbook_bytes(Links=links, Circuits=circuits))).demands == GBPS


@pytest.mark.parametrize(
    ("content", "km"),
    [
        ("Links from east to west\nA B 100\nB C 50", 100),
        ("From Bern to Chur\nA B 100\nB C 50", 100),
        ("from,to,mileage\nA,B,100\nB,C,50", pytest.approx(160.9344)),
        ("from,to,length\nA,B,100\nB,C,50\nNote: lengths in miles", pytest.approx(160.9344)),
        ("from,to,length\nA,B,100\nB,C,50\nSource: Miles Ltd", 100),
        ("from,to,length\nA,B,100\nB,C,50\nNote: lengths include 50 metres of slack", 100),
        ("from,to,km marker,patch cord length\nA,B,100,2\nB,C,50,2", None),
    ],
)
def test_lengths(content, km, saved):
    network = wp.load(saved(content))
    assert (network.nodes, network.lengths.get(("A", "B"))) == (("A", "B", "C"), km)


def test_counts_as_built(saved):
    network = wp.load(saved("from,to,Wavelengths supported,Qty\nA,B,8,2"))
    assert (network.link_wavelengths["A", "B"], network.link_fibres["A", "B"]) == (8, 2)
    assert wp.load(saved("8 wavelengths per link\nfrom,to\nA,B")).link_wavelengths["B", "A"] == 8


def test_a_link_that_is_marked_one_way_stays_so(saved):
    path = saved("from,to,direction\nA,B,one-way\nB,C,two-way")
    assert set(wp.load(path).links) == {("A", "B"), ("B", "C"), ("C", "B")}
    assert len(wp.load(path, directed=False).links) == 4
    assert len(wp.load(saved("from,to,direction\nA,B,east\nB,C,west")).links) == 4
    assert len(wp.load(saved("from,to,BiDi\nA,B,no\nB,C,yes")).links) == 4
    assert not wp.load(saved("from,to,direction\nA,B,forward\nB,A,reverse")).link_fibres


def test_ip_links_are_no_fibres(saved):
    path = saved("from,to,layer\nA,B,WDM\nB,C,WDM\nA,C,IP")
    with pytest.raises(wp.WaveplaceError, match=r"WDM, IP.*--layer"):
        wp.load(path)
    assert wp.load(path, layer="WDM").linked_pairs == 2


@pytest.mark.parametrize(
    ("load", "content", "message"),
    [
        (wp.load, "name,x,y,status\nA,0,0,\nB,1,0,\nC,0,1,closed", "line 4: .*'closed'"),
        (wp.Elastic.load, "rate,slots,reach,status\n100,4,900,obsolete", "line 2: .*'obsolete'"),
        (wp.Elastic.load, "rate,carriers,GHz per carrier,reach\n400,2,50,900", "one carrier"),
    ],
)
def test_refusals(load, content, message, saved):
    with pytest.raises(wp.WaveplaceError, match=message):
        load(saved(content))
