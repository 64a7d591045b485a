"""Which columns and rows of a list hold its nodes and values."""

import networkx as nx
import pytest

import waveplace as wp

KM = {("A", "B"): 10, ("B", "C"): 20}
PLAIN = dict.fromkeys(KM)
NUMBERED = {("0", "1"): 2, ("1", "2"): 10, ("2", "3"): 20, ("3", "4"): 30}
LOADS = {("A", "B"): 100, ("B", "C"): 400}


def links(network):
    return {(a, b): network.lengths.get((a, b)) for a, b in network.links if a < b}


@pytest.fixture
def abc(saved):
    return wp.load(saved("A,B\nB,C"))


@pytest.mark.parametrize(
    ("content", "expected", "notice"),
    [
        ("Node A,Node B,km,Source\nA,B,10,survey\nB,C,20,map", KM, "Ignored column 'Source'"),
        ("Node A,Node B,km,Source\nA,B,10,survey", {("A", "B"): 10}, "'Source'"),
        ("Origin,A-End,Z-End,km\nplan,A,B,10\nplan,B,C,20", KM, "Ignored column 'Origin'"),
        ("Source,From,To\nplan,A,B\nplan,B,C", PLAIN, "Ignored column 'Source'"),
        ("Site A,Site B,Start,End\nA,B,May,June\nB,C,June,July", PLAIN, "'Start', 'End'"),
        ("Source ID,Source,Target,Target ID\n1,A,B,2\n2,B,C,3", PLAIN, "'Source' and 'Target' for"),
        ("From City,From Site,To Site,To City\nP,A,B,P\nP,B,C,Q", PLAIN, "'From City', 'To City'"),
        ("from,to\nA,B\nFrom,To\nB,C", PLAIN, ""),
        ("from,to,km\nA,B,10\nfrom,TO,KM\nB,C,20", KM, ""),
        ("source,target,weight\nA,B,10\nB,C,20\nA,C,0", KM | {("A", "C"): 0}, ""),
        (",0,1\n0,A,B\n1,B,C", PLAIN, "column numbers"),
        (",0,1,2\n0,A,B,10\n1,B,C,20", KM, "2 for the length"),
        (",0,1,2\n0,0,1,2\n1,1,2,10\n2,2,3,20\n3,3,4,30", NUMBERED, "column numbers"),
        (",0,1,2\n0,0,2,0\n1,2,0,10\n2,0,10,0", {("0", "1"): 2, ("1", "2"): 10}, ""),
        ("0,1\nA,B\nB,C", PLAIN, "Skipped 1 row"),
        ("0,1,2\nA,B,10\nB,C,20", KM, "Skipped 1 row"),
        ("0,1\n1,2\n2,3\n3,4", dict.fromkeys(NUMBERED), ""),
        ("0 1\n1 2\n2 3\n3 4", dict.fromkeys(NUMBERED), ""),
        ("source,target,km\nA,B,10\nB,C,20\nSource: Telco 2020,,", KM, "line 4 as a footnote"),
        ("source,target,km\nA,B,10\nB,C,20\nTotal,,30\nAverage,,15", KM, "line 5 as a footnote"),
        ("A B 10\nB C 20\nSource: Telco 2020", KM, "line 3 as a footnote"),
        ("From,To,,\n,A,B,C\nA,0,10,0\nB,10,0,20\nC,0,20,0", KM, "Skipped 1 row"),
        (",u,v\nu,0,5\nv,5,0", {("u", "v"): 5}, ""),
        ("Link,PoP A,PoP B,km\nL1,A,B,10\nL2,B,C,20", KM, "Ignored column 'Link'"),
        ("Region,Location A,Location B,km\nN,A,B,10\nN,B,C,20", KM, "Ignored column 'Region'"),
        ("L1,A,B\nL2,B,C", PLAIN, "columns 2 and 3"),
        ("Nr,hier,dort,km\n1,A,B,10\n2,B,C,20", KM, "'hier' and 'dort' for the nodes"),
        (
            "Lien,Rôle,De,À,km\nL1,x,A,B,10\nL2,x,B,C,20\nTotal,,,,30",
            KM,
            "'De' and 'À' for the nodes",
        ),
        ("Miles,X,Z\n0,5,7\n5,0,0\n7,0,0", {("Miles", "X"): 5, ("Miles", "Z"): 7}, "names"),
        (
            "from,to,km,Channels,Fibre pairs\nA,B,10,80,2\nB,C,20,80,4",
            KM,
            "the wavelengths of 2 links and the fibres of 2 links",
        ),
        ("from,to,Total length (km)\nA,B,10\nB,C,20", KM, ""),
        ("from,to,Length of cable\nA,B,10\nB,C,20", KM, ""),
        ("from,to,Wavelength\nA,B,1550\nB,C,1310", PLAIN, "Ignored column 'Wavelength'"),
        ("Site (A),Site (Z),km\nA,B,10\nB,C,20", KM, ""),
        ("Site A Name,Site B Name,km\nA,B,10\nB,C,20", KM, ""),
        ("from,to,km\nA,B,10\nB,C,20\nTotal,2,30", KM, "totals on line 4"),
        ("A,B,10\nB,C,20\nSUM,B,30", KM | {("B", "SUM"): 30}, ""),
        ("from,to,length\n,,km\nA,B,10\nB,C,20", KM, "line 2 as a row of units"),
        (
            "From,To\nfrom,to\nfrom,B\nB,to",
            dict.fromkeys([("from", "to"), ("B", "from"), ("B", "to")]),
            "",
        ),
        ("from,to\nfrom,to\nB,from", {("from", "to"): None, ("B", "from"): None}, ""),
        ("A -> B\nB -> C", PLAIN, "columns 1 and 3"),
        ("A - B 10\nB - C 20", KM, "column 4 for the length"),
    ],
)
def test_links(content, expected, notice, saved):
    network = wp.load(saved(content))
    assert links(network) == expected
    assert notice in " ".join(network.notices) if notice else not network.notices


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("source,target,km\nA,B,10\nB,C,20\nD,,", "line 4: .* two nodes"),
        ("from,to\nA,B\nsrc,tgt\nB,C", "line 3: .* second header"),
        ("A-B 10\nB-C 20", "line 1: .* a column of its own"),
        ("0,1,2\n1,2,10\n2,3,20\n3,4,30", "line 1: .* pandas.*--format links"),
        ("0,1\n0,1\n1,2", "line 1: .* pandas"),
        ("D,E\nA,B\nB,C", "line 1: .* could be a header"),
        ("From City,To City,From Site,To Site\nP,Q,A,B\nQ,P,B,C", "'From Site' and 'To Site'"),
        ("New York Boston 300\nBoston Albany 200", "line 1: .* double quotes"),
        ("A,B,buried\nB,C,aerial", "line 1: .* Head the columns source, target and length"),
        (",0,1,2\n0,1,2,5\n1,2,3,6\n2,3,1,7", "--format matrix.*--format links"),
    ],
)
def test_unclear_layouts_are_named(content, message, saved):
    with pytest.raises(wp.WaveplaceError, match=message):
        wp.load(saved(content))


@pytest.mark.parametrize("delimiter", ",;\t")
def test_networkx_edge_lists(delimiter, tmp_path):
    graph = nx.Graph([("A a", "B", {"kind": "buried", "weight": 1.5}), ("B", "C", {})])
    nx.write_edgelist(graph, tmp_path / "edges", delimiter=delimiter)
    assert links(wp.load(tmp_path / "edges")) == {("A a", "B"): 1.5, ("B", "C"): None}


@pytest.mark.parametrize(
    ("content", "notice"),
    [
        ("Demand,Source,Target,Bandwidth (Gbps)\n1,A,B,100\n2,B,C,400", "Ignored column 'Demand"),
        ("Demand #,Source,Target,Volume\n1,A,B,100\n2,B,C,400", "Ignored column 'Demand"),
        ("Source,Target,Demand,Value\nA,B,D1,100\nB,C,D2,400", "Ignored column 'Demand"),
        ("source,target,2030\nA,B,100\nB,C,400", "'2030' for the load"),
        ("from,to,km,2030\nA,B,7,100\nB,C,8,400", "'2030' for the load"),
        ("De,À,km,Gbps\nA,B,7,100\nB,C,8,400", "'De' and 'À' for the nodes"),
        ("Target CLLI,Source CLLI,load\nB,A,100\nC,B,400", "'Source CLLI' and 'Target CLLI'"),
        ("from,to,units\nA,B,100\nB,C,400", "'units' for the load"),
        (",B,C\na,100,\nb,,400", "ignoring case"),
        ("0,1,2\nA,B,100\nB,C,400", "Skipped 1 row"),
        (",0,1,2\n0,A,B,100\n1,B,C,400", "2 for the load"),
        (",load,load\ntarget,B,C\nsource,,\nA,100.0,\nB,,400.0", "by name"),
        (",load,load\nsource,A,B\ntarget,,\nB,100.0,\nC,,400.0", "rows for the targets"),
        (",x,x,x\ntarget,B,C,All\nsource,,,\nA,100,,100\nB,,400,400\nAll,100,400,250", "'All'"),
        ("source,B,C,All\nA,100,,100\nB,,400,400\nAll,100,400,500", "'All'"),
    ],
)
def test_traffic(content, notice, abc, saved, caplog):
    assert wp.load_traffic(saved(content), abc) == LOADS
    assert notice in caplog.text


def test_a_counter_is_not_taken_for_the_load(abc, saved):
    assert wp.load_traffic(saved("Demand,Source,Target,Size\n1,A,B,100\n2,B,C,400"), abc) == LOADS


def test_a_source_merged_down_a_worksheet(abc, saved, workbook_bytes, caplog):
    rows = [["source", "target", "load"], ["A", "B", 100], [None, "C", 5], ["B", "C", 400]]
    assert wp.load_traffic(saved(workbook_bytes(Data=rows)), abc) == LOADS | {("A", "C"): 5}
    assert "merged (row 3)" in caplog.text
