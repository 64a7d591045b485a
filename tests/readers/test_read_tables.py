"""Link lists, matrices and site lists, as people save them."""

import unicodedata

import pytest

import waveplace as wp

HEADER = ["source", "target", "length"]
LINKS = [["NA", "007", 1290.5], ["007", "São Brás", 75.25], ["São Brás", "7", 304]]
MATRIX = [
    ["", "NA", "007", "São Brás", "7"],
    ["NA", 0, 1290.5, 0, 0],
    ["007", 1290.5, 0, 75.25, 0],
    ["São Brás", 0, 75.25, 0, 304],
    ["7", 0, 0, 304, 0],
]


def joined(rows, delimiter=",", decimal=".", quote=""):
    def spell(cell):
        text = str(cell).replace(".", decimal)
        return (
            f'"{text}"' if quote or delimiter in text or (delimiter == " " and not text) else text
        )

    return "".join(delimiter.join(map(spell, row)) + "\n" for row in rows)


def both_ways(*links):
    return {pair: km for a, b, km in links for pair in ((a, b), (b, a))}


def fibres(network):
    return {link: network.lengths.get(link) for link in network.links}


FORMS = {
    "plain": joined,
    "UTF-8 with BOM": lambda rows: joined(rows).encode("utf-8-sig"),
    "UTF-16": lambda rows: joined(rows, "\t").encode("utf-16"),
    "UTF-16 without BOM": lambda rows: joined(rows).encode("utf-16-be"),
    "UTF-32": lambda rows: joined(rows).encode("utf-32"),
    "Windows-1252": lambda rows: joined(rows).encode("cp1252"),
    "decomposed accents": lambda rows: unicodedata.normalize("NFD", joined(rows)),
    "no-break spaces": lambda rows: joined(rows).replace(" ", "\u00a0"),
    "semicolons": lambda rows: joined(rows, ";"),
    "semicolons, decimal commas": lambda rows: joined(rows, ";", ","),
    "quoted decimal commas": lambda rows: joined(rows, ",", ","),
    "tabs, decimal commas": lambda rows: joined(rows, "\t", ","),
    "spaces": lambda rows: joined(rows, " "),
    "spaces, decimal commas": lambda rows: joined(rows, " ", ","),
    "bars": lambda rows: joined(rows, "|"),
    "padded": lambda rows: joined(rows, " , "),
    "all quoted": lambda rows: joined(rows, quote='"'),
    "CRLF": lambda rows: joined(rows).replace("\n", "\r\n"),
    "CR": lambda rows: joined(rows).replace("\n", "\r"),
    "empty rows": lambda rows: "\n" + joined(rows).replace("\n", "\n,,\n \n"),
    "empty columns": lambda rows: joined(["", *row, ""] for row in rows),
    "title": lambda rows: "Our network, as planned; draft 2\n\n" + joined(rows),
    "padded title": lambda rows: "Our network;;\n;;\n" + joined(rows, ";", ","),
    "title and spaces": lambda rows: "Our network as planned in May 2024\n" + joined(rows, " "),
    "export details": lambda rows: "Exported,2024\nBy,me\n" + joined(rows),
    "comments": lambda rows: "# a, b\n" + joined(rows) + "% the end",
    "sep line": lambda rows: "sep=;\n" + joined(rows, ";"),
    "code fence": lambda rows: f"```csv\n{joined(rows)}```\n",
    "thousands": lambda rows: joined(rows, ";", ",").replace("1290", "1.290"),
    "totals": lambda rows: joined([*rows, ["Total", "", 1669.75]]),
}


@pytest.mark.parametrize("rows", [[HEADER, *LINKS], MATRIX], ids=["list", "matrix"])
@pytest.mark.parametrize("form", FORMS)
def test_saved_forms_give_the_clean_result(form, rows, saved):
    network = wp.load(saved(FORMS[form](rows)))
    assert network.nodes == ("NA", "007", "São Brás", "7")
    assert fibres(network) == both_ways(*LINKS)


@pytest.mark.parametrize(
    ("encoding", "names"),
    [
        ("shift_jis", ("水戸", "つくば")),
        ("shift_jis", ("津", "B局")),
        ("cp932", ("髙崎①", "前橋")),
        ("cp1252", ("L\u2019Aquila", "Roma")),
        ("cp1252", ("Århus", "Besançon")),
        ("cp1252", ("Köln", "Düsseldorf")),
        ("cp1251", ("Москва", "Тверь")),
        ("gbk", ("北京", "上海")),
        ("cp949", ("서울", "부산")),
    ],
)
def test_legacy_encodings_are_recognised_and_reported(encoding, names, saved):
    network = wp.load(saved(joined([HEADER, [*names, 5]]), encoding))
    assert network.nodes == names
    assert "line 2" in network.notices[0]
    assert "--encoding" in network.notices[0]


def test_a_named_or_declared_encoding_is_obeyed(saved):
    assert wp.load(saved("Łódź,Kraków", "cp1250"), encoding="cp1250").nodes == ("Łódź", "Kraków")
    xml = '<?xml version="1.0" encoding="windows-1250"?><network><node name="Łódź"/></network>'
    assert wp.load(saved(xml, "cp1250")).nodes == ("Łódź",)


@pytest.mark.parametrize(
    "content",
    [
        "FROM,TO,DISTANCE\nP,Q,5",
        "Src Node,Dst Node,Length (km)\nP,Q,5",
        "node_a,node_z,km\nP,Q,5",
        "Node1,Node2,weight\nP,Q,5",
        "u,v,linkLengthInKm\nP,Q,5",
        "A,B,dist\nP,Q,5",
        "A-End,Z-End,Fibre length\nP,Q,5",
        "start,end,length_km\nP,Q,5",
        "始点,終点,距離\nP,Q,5",
        "#,cost,Length,Destination,Origin\n1,9,5,Q,P",
        "source,target,length,load\nP,Q,5,0.3",
        "# target source length\nQ P 5",
        'source,target,length,note\nP,Q,5,"two\nlines"',
        "source,target,length\nP,Q,5\nsource,target,length\nP,Q,6",
        "P Q {'colour': 'red', 'weight': 5}",
        "P Q 5 # a remark",
        "P,Q,\uff15\uff0e\uff10",
    ],
)
def test_headers_and_dialects(content, saved):
    network = wp.load(saved(content))
    assert fibres(network) == both_ways(("P", "Q", 5))


RING = both_ways(("1", "2", 10), ("2", "3", 20), ("3", "1", 30))
LINE = both_ways(("1", "2", 10), ("2", "3", 20), ("3", "4", 30))
PLAIN_LINE = dict.fromkeys(LINE)
NAMED = both_ways(("A", "B", 10), ("B", "C", 20))
PAIR = both_ways(("A", "B", 5))


@pytest.mark.parametrize(
    ("content", "expected", "notice"),
    [
        ("1 2 10\n2 3 20\n3 1 30", RING, ""),
        ("3\n3\n1 2 10\n2 3 20\n3 1 30", RING, ""),
        ("3 3\n1 2 10\n2 3 20\n3 1 30", RING, "line 1 for the numbers of nodes and links"),
        ("1 2\t10\n2 3\t20\n3 1\t30", RING, ""),
        ("1\t2\t10\n2\t\t3\t20\n3\t1\t\t10e0\n".replace("10e0", "30"), RING, ""),
        ("1, 2, 10\n2, 3, 20\n3, 1, 30", RING, ""),
        ("My ring\n1 2 10\n2 3 20\n3 1 30", RING, "'My ring'"),
        ("3 1 30 40\n1 2 10 40\n2 3 20 40", RING, "column 3 for the length"),
        ("1 2\n2 3\n3 4", PLAIN_LINE, ""),
        ("4 3\n1 2\n2 3\n3 4", PLAIN_LINE, "numbers of nodes"),
        ("hier,dort\n1,2\n2,3\n3,4", PLAIN_LINE, "'hier dort'"),
        ("1 2 {}\n2 3 {}\n3 4 {}", PLAIN_LINE, ""),
        ("A,B,10\nB,C,20", NAMED, ""),
        ("A,B\nB,C", dict.fromkeys(NAMED), ""),
        ("A,B,10\n#A,C,5\nB,C,20", NAMED, "comment: line 2"),
        ("from,to,cost\nA,B,1\nB,C,2", dict.fromkeys(NAMED), "Ignored column 'cost'"),
        ("A,B,10\nB,C,n/a", NAMED | both_ways(("B", "C", None)), "no length for 1 link"),
        (
            "Site A,Site B\nSite B,x",
            both_ways(("Site A", "Site B", None), ("Site B", "x", None)),
            "",
        ),
        ("A,B,10\nB,A,11", {("A", "B"): 10, ("B", "A"): 11}, "both directions"),
        ("A,B,10\nB,A,11\nB,C,20", NAMED, "--directed"),
        ("0 10 30\n10 0 20\n30 20 0", RING, "numbered from 1"),
        ("0, 10, 30\n10, 0, 20\n30, 20, 0", RING, "numbered from 1"),
        (",10,30\n10,,20\n30,20,", RING, "numbered from 1"),
        ("4\n0 10 -1 inf\n10 0 20 -\n-1 20 0 30\ninf - 30 0", LINE, "numbered from 1"),
        ("4 3\n0 1 0 0\n1 0 1 0\n0 1 0 1\n0 0 1 0", PLAIN_LINE, "numbered from 1"),
        ("0 10 0 0\n0 0 20 0\n0 0 0 30\n0 0 0 0", LINE, "one triangle"),
        ("0\n10 0\n0 20 0\n0 0 30 0", LINE, "one triangle"),
        (",1,2,3\n1,0,10,30\n2,10,0,20\n3,30,20,0", RING, ""),
        ("0,1,2,3\n1,0,10,30\n2,10,0,20\n3,30,20,0", RING, "node numbers"),
        ("1,2,3\n0,10,30\n10,0,20\n30,20,0", RING, "names from line 1"),
        ("1,0,10,30\n2,10,0,20\n3,30,20,0", RING, ""),
        ("  A B C\nA 0 10 0\nB 10 0 20\nC 0 20 0", NAMED, ""),
        ("from/to,C,B,A\nA,,10,\nB,20,,10\nC,,20,", NAMED, ""),
        ("A,B,C\n0,10,0\n10,0,20\n0,20,0", NAMED, "names from line 1"),
        ("A,0,10,0\nB,10,0,20\nC,0,20,0", NAMED, ""),
        (
            ",A,B,C,Total\nA,0,10,0,10\nB,10,0,20,30\nC,0,20,0,20\nTotal,10,30,20,60",
            NAMED,
            "totals",
        ),
        (",x,y\nx,0,5\ny,5,0", both_ways(("x", "y", 5)), ""),
        ("0 5\n0 0", both_ways(("1", "2", 5)), "one triangle"),
        ("Lengths in km\n1 0 10 30\n2 10 0 20\n3 30 20 0", RING, "'Lengths in km'"),
        ("A,0\nB,5,0", PAIR, "one triangle"),
        ("A;B\n0\n5;0", PAIR, "one triangle"),
        ("A;B\n0;5\n0;0", PAIR, "one triangle"),
        ("By,me\nA,0,5\nB,5,0", PAIR, "'By me'"),
        (
            "node,Site A,Site B\nSite A,1,5\nSite B,5,1",
            both_ways(("Site A", "Site B", 5)),
            "self-loops",
        ),
        ("0 1\n2 0", both_ways(("0", "1", None), ("0", "2", None)), ""),
        ("1,0,5\n2,1,0", both_ways(("0", "1", 5), ("1", "2", 0)), ""),
        ("1,10,0,0\n10,1,20,0\n0,20,1,30\n0,0,30,1", LINE, "numbered from 1"),
        ("Plan,v2\nA,B,5\nTotal,,5", PAIR, "'Plan v2'"),
        ("hier,dort\nA,B\nB,C", dict.fromkeys(NAMED), "'hier dort'"),
        ("Exported,2024\nBy,me\n3,2\nA,B\nB,C", dict.fromkeys(NAMED), "Skipped 2 rows"),
        (
            "By\tme\nPoP 1\tPoP 2\tPoP 3\n0\t5\t0\n5\t0\t7\n0\t7\t0",
            both_ways(("PoP 1", "PoP 2", 5), ("PoP 2", "PoP 3", 7)),
            "names from line 2",
        ),
        ("A;B;1.250\nB;C;0,5", both_ways(("A", "B", 1250), ("B", "C", 0.5)), ""),
        ("A;B;1\u00a0250", both_ways(("A", "B", 1250)), ""),
    ],
)
def test_layouts(content, expected, notice, saved):
    network = wp.load(saved(content))
    assert fibres(network) == expected
    assert notice in " ".join(network.notices) if notice else not network.notices


def test_an_asymmetric_matrix(saved):
    path = saved(",A,B,C\nA,0,10,7\nB,12,0,20\nC,0,20,0")
    network = wp.load(path)
    assert fibres(network) == NAMED | {("B", "A"): 12, ("A", "C"): 7}
    for words in ("row A, column C (line 2)", "row B, column A (line 3)", "--undirected"):
        assert words in network.notices[0]
    assert fibres(wp.load(path, directed=False)) == NAMED | both_ways(("A", "C", 7))


def test_directed_keeps_links_one_way(saved):
    for content in ("1 2\n2 3", "0 1 0\n0 0 1\n0 0 0"):
        assert wp.load(saved(content), directed=True).links == (("1", "2"), ("2", "3"))


def test_traffic_given_as_a_network(saved, samples):
    path = saved("0 1 2 9\n1 0 4 5\n2 4 0 6\n3 5 6 0")
    network = wp.load(path)
    assert (network.links, network.demands["1", "4"]) == ((), 9)
    assert "--format matrix" in network.notices[1]
    assert wp.load(path, format="matrix").linked_pairs == 6
    assert "--traffic" in wp.load(saved("0 7 2 3\n7 0 4 5\n2 4 0 6\n3 5 6 0")).notices[1]
    assert "--traffic" in wp.load(samples / "traffic-list.csv").notices[-1]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("A;B;1.250\nB;C;300", "line 1: 1.250 .*--decimal ,"),
        ('A,B,5\nB,C,"1,250"', "line 2: 1,250 .*--decimal"),
        ("A;B;1,5\nB;C;2.5", "line 2: .*one mark throughout"),
        ("from,to,km\nA,B,12 km", "line 2: '12 km' is not a number"),
        ("from,to,km\nA,B,1_0", "line 2: '1_0' is not a number"),
        ("from,to,km\nA,B,-1", "line 2: .* negative"),
        ("from,to,km\nA,B,1,5", "line 2: .* more cells"),
        ("from to km\nNew York Boston 300", "line 2: .* more cells"),
        ("from,to\nA,B\nC", "line 3: .* two nodes"),
        ('from,to,note\nA,B,"open\nB,C,x', "line 2: .* quotation"),
        ("from,to", "line 1: .* no rows"),
        ("source,length\nA,5\nB,6", "line 1: Cannot find the nodes"),
        ("A,B,C,\n0,1,0,A\n1,0,1,B\n0,1,0,C", "line 1: Cannot find the nodes"),
        ("1 2 3\n2 1 4\n3 4 9", "--format matrix.*--format links"),
        ("P,35.6,139.7\nQ,36.1,140.2\nR,35,139", "name,latitude,longitude"),
        ("1 1 2 10\n2 2 3 20\n3 3 4 30\n4 4 5 9\n5 5 1 9", "id,source,target"),
        ("0 1 0 0\n1 0 1 0\n0 1 0 1", "3 rows of 4 values"),
        ("Node 1,Node 2,C,D\nx,1,0,1\n1,0,1,0\n0,1,0,1\n1,0,1,0", "line 2: 'x' is not a"),
        ("Lengths in km\n0 5 0\n5 0 7\n0 7 0", "line 1: .* a title, or the nodes' names"),
        ("Node 1,Node 2,C,note\n0,1,0,a\n1,0,1,b\n0,1,0,c", "stray row"),
        (",17,4,9\n17,,5,\n4,5,,6\n9,,6,", "line 1: .* In the corner"),
        ("source,target,length\nBern,Basel,95\nBern,,40\nBasel,101,60", "line 3: .* two nodes"),
        ("name,lat,lon\nA,38,(7)\nB,41,(8)\nC,37,(9)", "line 2: '.7.' is not a number"),
        ("4 3\n1 2\n2 3\n1 4", "a link, or the numbers of nodes and links"),
        ("0 1 0 0\n1 0 1\n0 1 0 1\n0 0 1 0", "line 2: This row has 3 values"),
        ("0 1 0 0\n1 0 1 0\n0 1 0 1\n0 0 l 0", "line 4: 'l' is not a number"),
        ("#REF!,1,0,0\n1,0,1,0\n0,1,0,1\n0,0,1,0", "line 1: '#REF!'"),
        (",A,B,C\nA,0,1,0\nB,1,0,1\nD,0,1,0", "'C', 'D'"),
        (",A,B,B\nA,0,1,0\nB,1,0,1\nB,0,1,0", "repeated labels: 'B'"),
        ("name,x,y\nA,0,0\nB,1,1\nC,2,2", "collinear"),
        ("name,x,y\nA,0,0\nA,1,1\nC,2,0", "line 3: .* repeated"),
        ("name,x,y\nA,0,0\nB,,1\nC,2,0", "line 3: .* finite"),
        ("name,lat,lon\nA,139,35", "line 2: .* swapped"),
        (b"A,B\nB,\x81\xff\x98", "not text .*--encoding"),
    ],
)
def test_what_is_faulty_or_ambiguous_is_named(content, message, saved):
    with pytest.raises(wp.WaveplaceError, match=message):
        wp.load(saved(content))


def test_a_nodes_empty_row_is_no_title(saved):
    network = wp.load(saved("A,B\nB,C\nC,D"))
    with pytest.raises(wp.WaveplaceError, match=r"line 1: 'A' could be a title"):
        wp.load_traffic(saved("A,,,,\nB,7,,,\nC,2,,,\nD,,7,2,"), network)


def test_two_numbered_demands_are_no_matrix(saved):
    network = wp.load(saved("0 1\n1 2"))
    assert wp.load_traffic(saved("1,0,5\n2,1,0"), network) == {("1", "0"): 5}


def test_options_settle_ambiguities(saved):
    assert wp.load(saved("Hub a b\n0 5 7\n5 0 0\n7 0 0"), format="matrix").nodes[0] == "Hub"
    assert wp.load(saved("A;B;1.250"), decimal=",").lengths["A", "B"] == 1250
    assert wp.load(saved("A;B;1.250"), decimal=".").lengths["A", "B"] == 1.25
    assert wp.load(saved("1 2 3\n2 1 4\n3 4 9"), format="links").nodes == ("1", "2", "3", "4")
    assert wp.load(saved("1 2 3\n2 1 4\n3 4 9"), format="matrix").nodes == ("1", "2", "3")


def test_sites_in_degrees_are_projected_first(saved):
    # At 70° north, degrees of longitude shrink to a third, so W–E is the short diagonal.
    rows = "W;-1,500;70\nE;1,500;70\nN;0;71\nS;0;69\n"
    degrees = wp.load(saved("City;Lon;Lat\n" + rows))
    assert (degrees.geographic, degrees.linked_pairs) == (True, 5)
    assert degrees.lengths["W", "E"] == pytest.approx(3 * 111.195 * 0.34202, rel=1e-3)
    plane = wp.load(saved("id;X;Y\n" + rows), decimal=",")
    assert (plane.geographic, plane.linked_pairs, plane.lengths["N", "S"]) == (False, 5, 2)


def test_sites_without_names_are_numbered(saved):
    assert wp.load(saved("x y\n0 0\n3 0\n0 4")).lengths["2", "3"] == 5


@pytest.mark.parametrize("rows", [[HEADER, *LINKS], MATRIX], ids=["list", "matrix"])
def test_workbooks(rows, saved, workbook_bytes):
    rows = [["Our network"], [], *([None, *(7 if c == "7" else c for c in row)] for row in rows)]
    network = wp.load(saved(workbook_bytes(Notes=[["Read me"]], Data=rows)))
    assert network.nodes == ("NA", "007", "São Brás", "7")
    assert fibres(network) == both_ways(*LINKS)


def test_a_workbooks_numbers_need_no_decimal_mark(saved, workbook_bytes):
    path = saved(workbook_bytes(Data=[HEADER, ["A", "B", 1.125], ["B", "C", "2,5"]]))
    assert fibres(wp.load(path)) == both_ways(("A", "B", 1.125), ("B", "C", 2.5))


def test_a_workbooks_leading_zeros_stay(tmp_path):
    book = pytest.importorskip("openpyxl").Workbook()
    book.active.append([7, 8])
    book.active["A1"].number_format = "000"
    book.save(tmp_path / "links.xlsx")
    assert wp.load(tmp_path / "links.xlsx").nodes == ("007", "8")


def test_sheets_are_chosen_by_name(saved, workbook_bytes):
    links, loads = [HEADER, ["A", "B", 5]], [["from", "to", "load"], ["B", "A", 2]]
    path = saved(workbook_bytes(Traffic=loads, Links=links))
    assert wp.load_traffic(path, wp.load(path)) == {("B", "A"): 2}
    path = saved(workbook_bytes(Old=[HEADER, ["C", "D", 5]], New=links))
    assert wp.load(path, sheet="New").nodes == ("A", "B")
    with pytest.raises(wp.WaveplaceError, match=r"Old, New.*--sheet"):
        wp.load(path)
    with pytest.raises(wp.WaveplaceError, match="Did you mean 'New'"):
        wp.load(path, sheet="new")


def test_a_formula_without_a_value_is_no_empty_cell(saved, workbook_bytes):
    with pytest.raises(wp.WaveplaceError, match="C2 has no value"):
        wp.load(saved(workbook_bytes(Data=[HEADER, ["A", "B", "=2+3"]])))
