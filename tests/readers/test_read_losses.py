"""Files in which a number or a name is easily lost."""

import json
import re

import networkx as nx
import numpy as np
import pytest

import waveplace as wp

RING = {("A", "B"): 5, ("B", "C"): 6.5, ("A", "C"): 7}
BARE = dict.fromkeys(RING)


def links(network):
    return {(a, b): network.lengths.get((a, b)) for a, b in network.links if a < b}


@pytest.mark.parametrize(
    ("content", "expected"),
    [
        ("A,B # leased\nB,C # own\nC,A // new", BARE),
        ("from;to\nA;B # a, b; c\nB;C\nC;A", BARE),
        ("id,from,to\n1,Hut,Hut #A\n2,Hut #A,B", {("Hut", "Hut #A"): None, ("B", "Hut #A"): None}),
        ("A,B % leased\nB,C //own\nC,A /* new */", BARE),
        ("A,B,5 #2027\nB,C,6.5 % old\nC,A,7", RING),
        ("A 1,B\nB,A 1 #2", {("A 1", "B"): None, ("A 1 #2", "B"): None}),
        ("from,to,km,# of huts\nA,B,5,1\nB,C,6.5,2\nC,A,7,", RING),
        ('from,to,route,km\nA,B,"1,2;3,4",5\nB,C,"3,4;5,6",6.5\nC,A,"5,6;1,2",7', RING),
        ("name,from,to,km,at\nA - B,A,B,5,9:30\nB - C,B,C,6.5,9:30\nC to A,C,A,7,9:30", RING),
        ("# nodes\nA,1.5,2\nB,3.5,4\nC,5,7\n# links\nA,B,5\nB,C,6.5\nC,A,7", RING),
        ("# nodes\n# three of them\n# links\nA,B,5\nB,C,6.5\nC,A,7", RING),
        ("Hub,X #A\nHub,X #B", {("Hub", "X #A"): None, ("Hub", "X #B"): None}),
        ("NODES 3\nA\nB\nC\nEDGES 3\nA B 5\nB C 6.5\nC A 7\nDEMANDS 1\nA B 9", RING),
        ("A,B # leased,\nB,C,\nC,A,", BARE),
        ("A\tB\t# leased\nB\tC\nC\tA", BARE),
        ("A,B,5 # 2 fibres\nB,C,6.5# old\nC,A,7", RING),
        ("A B 5 #leased, for now\nB C 6.5\nC A 7", RING),
        ("from,to,km, # of huts\nA,B,5,1\nB,C,6.5,2\nC,A,7,0", RING),
        (
            'Hut #1,Hut # 2\nHut #1,"X # y"',
            {("Hut # 2", "Hut #1"): None, ("Hut #1", "X # y"): None},
        ),
        ("Hut #A,Hut #B\nHut #B,Hut #C", {("Hut #A", "Hut #B"): None, ("Hut #B", "Hut #C"): None}),
        ("A B 5\n\u3000\nB C 6.5\nC A 7", RING),
        ("from to cost\nA\tB\t5\nB\tC\t6.5\nC\tA\t7", BARE),
        ("a,X b,Y 1\nb,Y c 2\nc a,X 3", {("a,X", "b,Y"): 1, ("b,Y", "c"): 2, ("a,X", "c"): 3}),
        ("a, X;b, Y\nb, Y;c, X", {("a, X", "b, Y"): None, ("b, Y", "c, X"): None}),
        ("Hub,Site 1\nHub,Site 2", {("Hub", "Site 1"): None, ("Hub", "Site 2"): None}),
        ("A - B: 5\nB - C: 6,5\nC - A: 7", RING),
        (
            "3\n3\n1 0.5 9\n2 7 8\n3 1 1\n1 2 5\n2 3 6\n1 3 7",
            {("1", "2"): 5, ("2", "3"): 6, ("1", "3"): 7},
        ),
        ("Nodes:\nid,name\n7,A\n8,B\n9,C\nLinks:\nfrom,to,km\n7,8,5\n8,9,6.5\n9,7,7", RING),
    ],
)
def test_comments_separators_and_sections(content, expected, saved):
    assert links(wp.load(saved(content))) == expected


@pytest.mark.parametrize(
    ("given", "length", "notice"),
    [
        ({"weight": 1, "Computed Length (km)": 9}, 9, ""),
        ({"span_length": 1, "cable length": 9}, 9, ""),
        ({"span_length": 9, "weight": 1}, 9, ""),
        ({"size": 9}, 9, "Took 'size' for the links' lengths"),
        ({"Road km": 9}, 9, "Took 'Road km'"),
        ({"size": 1, "km": 9}, 9, ""),
        ({"weight": 1, "haversine_km": 9}, 9, "Took 'haversine_km'"),
        ({"weight": 9, "size": 1}, 9, "'size'"),
        ({"size": "large"}, None, ""),
        ({"wavelength": 1550, "loss (dB/km)": 0.2, "cost per km": 3, "Size (Gbps)": 4}, None, ""),
    ],
)
def test_lengths_in_columns_and_attributes(given, length, notice, saved):
    link = {"source": "A", "target": "B", **given}
    table = "\n".join(",".join(map(str, row)) for row in (link, link.values()))
    for content in (table, json.dumps({"links": [link]})):
        network = wp.load(saved(content))
        assert links(network) == {("A", "B"): length}
        assert notice in " ".join(network.notices)


def km_in(units):
    return {"metres": 0.001, "miles": 1.609344, "feet": 0.0003048}[units[0]] if units else 1


def units_noted(notices):
    return re.findall(r"Lengths are in (\w+)", " ".join(notices))


@pytest.mark.parametrize(
    ("unit", "names"),
    [
        (["metres"], ["length_m", "Länge [m]", "lengthInMeters", "Distance (metres)", "LEN_M"]),
        (["miles"], ["miles", "dist_mi", "Fibre length (mi.)", "distanceMiles"]),
        (["feet"], ["Length (ft)"]),
        ([], ["length", "length_km", "lengthKm", "distance in kilometres", "Length (km, 1000 m)"]),
    ],
)
def test_lengths_in_another_unit_become_km(unit, names, saved):
    for name in names:
        link = {"source": "A", "target": "B", name: 9}
        for network in (
            wp.load(saved(f"source;target;{name}\nA;B;9")),
            wp.load(saved(json.dumps({"links": [link]}))),
            wp.Network.from_networkx(nx.Graph([("A", "B", {name: 9})])),
        ):
            assert links(network) == pytest.approx({("A", "B"): 9 * km_in(unit)}), name


@pytest.mark.parametrize(
    ("content", "unit"),
    [
        ("from,to,length\n,,m\nA,B,5\nB,C,6", ["metres"]),
        ("Distances in miles\nA,B,5\nB,C,6\nC,A,7", ["miles"]),
        ("Miles City\nfrom,to,km\nA,B,5\nB,C,6", []),
        ("Parameters of the M 25 ring\nfrom,to,length\nA,B,5\nB,C,6", []),
        ("here,there,length (mi)\nA,B,5\nB,C,6\nC,A,7", ["miles"]),
        ("miles,A,B,C\nA,0,5,7\nB,5,0,0\nC,7,0,0", ["miles"]),
        ("name,x_m,y_m\nA,0,0\nB,3,4\nC,9,0", ["metres"]),
        ("A B {'length_m': 5}\nB C {'length_m': 6}", ["metres"]),
    ],
)
def test_a_table_may_name_its_unit_anywhere(content, unit, saved):
    assert wp.load(saved(content)).lengths["A", "B"] == pytest.approx(5 * km_in(unit))


def test_reaches_in_another_unit_become_km(saved):
    calls = wp.Elastic.load(saved("name,reach (miles),efficiency\nQPSK,1500,2"))
    assert calls.modulations == {"QPSK": (2, pytest.approx(2414.016))}


@pytest.fixture
def ring():
    return wp.Network(nodes="ABC", links=[*RING, *((b, a) for a, b in RING)])


def requests(*listed):
    return json.dumps({"path-request": [
        {"source": f"trx {a}", "destination": f"trx {b}", "bidirectional": both,
         "path-constraints": {"te-bandwidth": {"path_bandwidth": rate}}}
        for a, b, rate, both in listed
    ]})  # fmt: skip


@pytest.mark.parametrize(
    "content",
    [
        "A->B:2\nB → C = 0,5",
        "A -> B; 2\nB -> C; 0.5",
        "A->B 2\nB->C 0.5",
        "A to B: 2\nB > C: 0.5",
        "(A, B): 2\n(B, C): 0.5",
        "from,to,arrivals (per hour),holding time (min)\nA,B,40,3\nB,C,10,3",
        "from,to,bit rate,mean interarrival time,duration\nA,B,100,2,4\nB,C,100,8,4",
        ",A,B,C,Remarks\nA,0,2,0,-\nB,0,0,0.5,-\nC,0,0,0,-",
        ",A,B,C,Via\nA,0,2,0,direct\nB,0,0,0.5,A\nC,0,0,0,",
        "Site A,Site B,2027\nA,B,2\nB,C,0.5",
        "Offered load\nA -> B: 2 # firm\nB -> C: 0.5",
        "from,to,Gbps 2027,owner\nA,B,2,x\nB,C,0.5,y",
        "Demand,from,to,Erlangs 2027\n1,A,B,2\n2,B,C,0.5",
        "no,from,to,km,traffic_y1\n1,A,B,9,2\n2,B,C,9,0.5",
        "from,to,arrival rate,holding time\nA,B,4,0.5\nB,C,1,0.5",
        ",A,B,C,Total,Note,By\nA,0,2,0,2,,me\nB,0,0,0.5,0.5,2 more in May,you\nC,0,0,0,0,,",
        "site,a,b,c,Remarks\nA,0,2,0,firm\nB,0,0,0.5,guess",
        "0,2,0,firm\n0,0,0.5,guess\n0,0,0,none yet",
        '[{"src": "A", "dst": "B", "bw": 2}, {"src": "B", "dst": "C", "bw": 0.5}]',
        '{"Generators": [{"Source": "A", "Destination": "B", "ArrivalRate": 4, "HoldRate": 2},'
        '{"Source": "B", "Destination": "C", "ArrivalRate": 1, "HoldRate": 2}]}',
        requests(("A", "B", 2e9, False), ("B", "C", "5e8", False)),
        "NODES (\nA\nB\nC\n)\nDEMANDS (\nD ( A B ) 4 0.5 9\nE ( B C ) 1 0.5 9\n)",
    ],
)
def test_traffic(content, ring, saved):
    traffic = wp.load_traffic(saved(content), ring, mirror=False)
    assert traffic == {("A", "B"): 2, ("B", "C"): 0.5}


@pytest.mark.parametrize(
    "content",
    [
        "from,to,load,unit\nA,B,5,Mbps\nB,C,5,Mbit/s",
        "# unit: Mbps\nfrom,to,load\nA,B,5",
        '{"unit": "Mbps", "demands": [{"from": "A", "to": "B", "value": 5}]}',
        '[{"from": "A", "to": "B", "value": 5, "unit": "Mbps"}]',
    ],
)
def test_the_unit_may_stand_apart_from_the_heading(content, ring, saved):
    traffic = wp.load_traffic(saved(content), ring)
    assert (traffic["A", "B"], traffic.unit) == (0.005, "Gbps")


def test_rival_loads_in_json_are_refused(ring, saved):
    with pytest.raises(wp.WaveplaceError, match="'peak_gbps'"):
        wp.load_traffic(saved('[{"from": "A", "to": "B", "avg_gbps": 1, "peak_gbps": 2}]'), ring)


@pytest.mark.parametrize(
    ("given", "wavelengths", "fibres"),
    [
        ({"Capacity (channels)": 40, "Fibres in use": 2}, 40, 2),
        ({"Available slots": 3, "Total slots": 40, "Fibres": 48, "Fibres (lit)": 2}, 40, 2),
        ({"Channels (used)": 3, "Fibres (dark)": 46}, None, None),
    ],
)
def test_only_what_is_lit_counts_as_built(given, wavelengths, fibres, saved):
    link = {"source": "A", "target": "B", **given}
    table = "\n".join(",".join(map(str, row)) for row in (link, link.values()))
    for content in (table, json.dumps({"links": [link]})):
        network = wp.load(saved(content))
        assert network.link_wavelengths.get(("A", "B")) == wavelengths
        assert network.link_fibres.get(("A", "B")) == fibres


def test_spans_in_a_gnpy_line_have_the_fewest_channels(saved, workbook_bytes):
    nodes = [["City", "Type"], ["A", "ROADM"], ["hut", "ILA"], ["B", "ROADM"]]
    spans = [["Node A", "Node Z", "Distance", "Channels"], ["A", "hut", 5, 96], ["hut", "B", 6, 40]]
    network = wp.load(saved(workbook_bytes(Nodes=nodes, Links=spans)))
    assert (links(network), network.link_wavelengths["B", "A"]) == ({("A", "B"): 11}, 40)


@pytest.mark.parametrize(
    ("nodes", "spans", "header"),
    [
        ("Topology", "Traffic links", ["From", "To", "km"]),
        ("Link ends", "Cables", ["From", "To", "km"]),
        ("Knoten", "Kanten", ["Knoten A", "Knoten B", "Länge"]),
        ("Sheet1", "Sheet2", []),
    ],
)
def test_sheets_go_by_what_they_hold(nodes, spans, header, saved, workbook_bytes):
    sites = [["No", "Node code", "Name", "x", "y"]]
    sites += [[1, 3, "C", 0, 0], [2, 1, "A", 0, 9], [3, 2, "B", 9, 0]]
    sheets = {nodes: sites, spans: [header, [1, 2, 5], [2, 3, 6.5], [3, 1, 7]]}
    assert links(wp.load(saved(workbook_bytes(**sheets)))) == RING


@pytest.mark.parametrize(
    "given",
    [{"u": 11, "v": 12}, {"source": "survey"}, {"start": "2019-01-01", "end": "2020-01-01"}],
)
def test_a_line_whose_ends_name_no_point_goes_by_position(given, saved):
    a, b = [4.8, 45.7], [7.2, 43.7]
    features = [
        {"type": "Feature", "geometry": {"type": kind, "coordinates": xy}, "properties": about}
        for kind, xy, about in [
            ("Point", a, {"osmid": 11, "name_en": "A"}),
            ("Point", b, {"osmid": 12, "name_en": "B"}),
            ("LineString", [a, b], given | {"km": 410}),
        ]
    ]
    assert links(wp.load(saved(json.dumps(features)))) == {("A", "B"): 410}


def test_a_bidirectional_request_is_one_duplex_call(ring, saved):
    path = saved(requests(("A", "B", 3e11, True), ("B", "A", 1e11, False)))
    traffic = wp.load_traffic(path, ring)
    assert traffic == {("A", "B"): 300, ("B", "A"): 400}
    assert wp.Problem(ring, 8, traffic, line_rate=100, duplex=True).total_load == 4


@pytest.mark.parametrize(
    ("content", "column"),
    [
        ("from,to,Gbps 2026,Gbps 2027\nA,B,1,2", "gbps  2027"),
        ("source,target,2026,2027\nA,B,1,2", 2027),
        ('[{"from": "A", "to": "B", "load_2026": 1, "load_2027": 2}]', "load_2027"),
    ],
)
def test_one_of_several_columns_must_be_chosen(content, column, ring, saved):
    assert wp.load_traffic(saved(content), ring, column=column) == {("A", "B"): 2}
    with pytest.raises(wp.WaveplaceError, match=r"2026', '.*2027'.*--traffic-column"):
        wp.load_traffic(saved(content), ring)
    with pytest.raises(wp.WaveplaceError, match=r"no column 'x'.*2026', '.*2027'"):
        wp.load_traffic(saved(content), ring, column="x")


@pytest.mark.parametrize(
    ("content", "options", "message"),
    [
        ("from,to,path bandwidth\nA,B,2\nC,A,\nB,C,0.5", {}, "line 3: The load is missing"),
        ("A,B,1", {"column": "x"}, "no column 'x'"),
        (",A,B\nA,0,1\nB,2,0", {"column": "B", "format": "matrix"}, "no column 'B'"),
        ("from,to,lambda,mu\nA,B,1,0", {}, "line 2: The holding rate is 0"),
        (requests(("C", "A", None, False)), {}, "path_bandwidth of demand 1 is missing"),
        ("0 1 2 3 0 4 5 6 0", {}, "series of matrices"),
        ("00:05,0,1,2,3,0,4,5,6,0\n00:10,0,1,2,3,0,4,5,7,0", {}, "series of matrices"),
        ("[traffic]\nA B = 1", {}, "sections"),
        ("[ nodes ] ; all\nA,1\n[links],,\nA,B,1", {}, "sections"),
        ("from,to,bit rate,arrival rate\nA,B,100,2", {}, "only with a holding time"),
        ("from,to,load,unit\nA,B,1,Gbps\nB,C,500,Mbps", {}, "units differ: Gbps, Mbps"),
        ('{"node": [{"owned-node-edge-point": []}]}', {}, "T-API"),
        ('<org-openroadm-device xmlns="http://org/openroadm/device"/>', {}, "OpenROADM"),
        (b"\0\0\0\0\1\0\0\0\1\0\0\0\0\0\0\0\2\0\0\0a\0" + bytes(8), {}, "MATLAB"),
        ('{"tapi-common:context": {}}', {}, "T-API"),
        ('<network xmlns="urn:ietf:params:xml:ns:yang:ietf-network"><node/></network>', {}, "8345"),
    ],
)
def test_refusals(content, options, message, ring, saved):
    with pytest.raises(wp.WaveplaceError, match=message):
        wp.load_traffic(saved(content), ring, **options)


def test_numpy_archives_are_named(tmp_path):
    np.savez(tmp_path / "matrix.npz", np.eye(3))
    with pytest.raises(wp.WaveplaceError, match="NumPy"):
        wp.load(tmp_path / "matrix.npz")


def test_net2plan_keeps_one_way_demands_and_counts_slots(saved):
    network = wp.load(saved(
        '<network version="6"><node id="1" name="A"/><node id="2" name="B"/>'
        '<node id="3" name="ANYCASTORIGIN,"/><layer linkCapacityUnitsName="Frequency slots">'
        '<link originNodeId="1" destinationNodeId="2" capacity="320.0"/>'
        '<link originNodeId="3" destinationNodeId="2"/>'
        '<demand ingressNodeId="1" egressNodeId="2" offeredTraffic="4" bidirectionalPairId="-1"/>'
        "</layer></network>"
    ))  # fmt: skip
    assert network.nodes == ("A", "B")
    assert (network.demands, network.link_wavelengths) == ({("A", "B"): 4}, {("A", "B"): 320})
