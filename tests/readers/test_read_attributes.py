"""What a graph's attributes state is used, or refused where it would change the answer."""

import json

import pytest

import waveplace as wp

PLACES = {"A": [8, 50], "B": [9, 50], "C": [9, 51]}


def ring(*links, nodes=({}, {}, {}), **about):
    """A–B, B–C and C–A, with the attributes given for each, or for all."""
    each = links * 3 if len(links) == 1 else links
    return json.dumps(
        {
            "nodes": [{"id": name, **node} for name, node in zip("ABC", nodes, strict=True)],
            "links": [
                {"source": a, "target": b, **link}
                for (a, b), link in zip(["AB", "BC", "CA"], each, strict=True)
            ],
            **about,
        }
    )


def pairs(network):
    return {a + b for a, b in network.links if a < b}


def features(points, *lines):
    shapes = [("Point", PLACES[point["name"]], point) for point in points]
    shapes += [("LineString", [PLACES[name] for name in line], {}) for line in lines]
    listed = [
        {"type": "Feature", "properties": given, "geometry": {"type": kind, "coordinates": xy}}
        for kind, xy, given in shapes
    ]
    return json.dumps({"type": "FeatureCollection", "features": listed})


@pytest.mark.parametrize(
    ("content", "km"),
    [
        (ring({"length": 100}, units={"rate": "Gbps", "length": "miles"}), 160.9344),
        (ring({"length": 100}, metadata={"length_unit": "miles"}), 160.9344),
        (ring({"length": 80_000, "length_km": 80}), 80),
        (ring({"length_km": 80, "length_mi": 49.7}), 80),
        (ring({"length": 80, "distance": 61, "weight": 1}), 80),
        (ring({"params": {"length": 80}}), 80),
        (ring({"spans": [{"length_m": 40_000}, {"length_m": 50_000}]}), 90),
    ],
)
def test_lengths_are_found_with_their_unit(content, km, saved):
    network = wp.load(saved(content))
    assert network.lengths["A", "B"] == pytest.approx(km)
    assert wp.Problem(network, 8, 1, reach=500).reach == 500


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (ring({"length": 3, "distance_km": 80}), "'length' or under 'distance_km'"),
        (ring({"length": 80}, {"distance": 90}, {"length": 70}), "'length' or under 'distance'"),
        (ring({"length": 80}, length_unit="nmi"), "'nmi' is unknown"),
        (ring({"length": 80, "length_unit": "nmi"}), "'nmi' is unknown"),
        (ring({"weight": 1}), "only the weight 1"),
        (ring({"length": 80_000}), "equator"),
    ],
)
def test_doubtful_lengths_are_refused_only_where_they_matter(content, cause, saved, tmp_path):
    network = wp.load(saved(content))
    wp.solve(wp.Problem(network, 8, 1), 1).save(tmp_path / "out.graphml")
    copies = wp.Network.from_networkx(network.to_networkx()), wp.load(tmp_path / "out.graphml")
    for each in (network, *copies):
        with pytest.raises(wp.WaveplaceError, match=cause):
            wp.Problem(each, 8, 1, reach=500)


def test_a_drawing_stays_one_in_a_graph_until_its_unit_is_stated():
    pytest.importorskip("topohub")
    graph = wp.load("sndlib/ta1").to_networkx()
    with pytest.raises(wp.WaveplaceError, match="drawing"):
        wp.Problem(wp.Network.from_networkx(graph), 8, 1, reach=1e5)
    network = wp.Network.from_networkx(graph, length_unit="km")
    assert wp.Problem(network, 8, 1, reach=1e5).reach == 1e5
    assert "TopoHub" in network.demand_fault


def test_counts_under_two_names_are_refused_unless_ignored(saved):
    network = wp.load(saved(ring({"wavelengths": 8}, {"channels": 40}, {"wavelengths": 8})))
    with pytest.raises(wp.WaveplaceError, match="'wavelengths' or under 'channels'"):
        wp.Problem(network, 8, 1)
    assert wp.Problem(network, 16, 1, as_built=False).wavelengths == 16


def test_a_graphs_wavelengths_hold_for_the_links_with_none(saved):
    network = wp.load(saved(ring({}, {"slots": 100}, {}, slots=320)))
    assert [network.link_wavelengths[tuple(x)] for x in ("AB", "BC")] == [320, 100]


@pytest.mark.parametrize(
    "units", [{"units": {"demand": "Mbps"}}, {"unit": "km", "demand_unit": "Mbps"}]
)
def test_the_unit_of_demands_is_found_beside_others(units, saved):
    demands = [{"source": "A", "target": "B", "value": 3000}]
    network = wp.load(saved(ring({}, demands=demands, **units)))
    assert (network.demands["A", "B"], network.demands.unit) == (3, "Gbps")


@pytest.mark.parametrize(
    ("up", "idle"),
    [
        (
            {"admin_status": "up", "oper_status": "up"},
            {"admin_status": "up", "oper_status": "down"},
        ),
        ({"planned": False}, {"planned": True}),
        ({"is_down": 0}, {"is_down": 1}),
        ({"status": "Active (leased)"}, {"status": "Planned 2028"}),
    ],
)
def test_any_status_or_flag_takes_a_link_out(up, idle, saved):
    rows = [["from", "to", *up], ["A", "B", *up.values()], ["B", "C", *idle.values()]]
    table = "\n".join(",".join(map(str, row)) for row in [*rows, ["C", "A", *up.values()]])
    for content in (ring(up, idle, up), table):
        assert pairs(wp.load(saved(content))) == {"AB", "AC"}


def test_a_node_that_is_not_in_service_is_left_out_with_its_links(saved):
    nodes = {"state": "NO"}, {"status": "active"}, {"status": "planned"}
    network = wp.load(saved(ring({}, nodes=nodes, demands={"A": {"C": 1}})))
    assert (network.nodes, pairs(network)) == (("A", "B"), {"AB"})
    assert "not in service: C" in network.demand_fault


def test_a_line_passes_a_planned_node_and_a_repeated_point_is_one(saved):
    points = [{"name": "A"}, {"name": "B", "status": "proposed"}, {"name": "C"}, {"name": "C"}]
    network = wp.load(saved(features(points, "ABC")))
    assert (network.nodes, pairs(network)) == (("A", "C"), {"AC"})


def test_gnpys_types_of_site_count_under_any_heading(saved, workbook_bytes):
    sheets = {
        "Nodes": [["Name", "Type"], ["A", "ROADM"], ["x", "ILA"], ["B", "ROADM"]],
        "Links": [["Node A", "Node Z", "Distance (km)"], ["A", "x", 50], ["x", "B", 60]],
        "Demands": [["source", "target", "Erlangs"], ["A", "B", 3]],
    }
    network = wp.load(saved(workbook_bytes(**sheets)))
    assert network.lengths == {("A", "B"): 110, ("B", "A"): 110}
    assert network.demands == {("A", "B"): 3}


def test_a_sheet_of_nodes_gives_their_status(saved, workbook_bytes):
    sheets = {
        "Nodes": [["Name", "Status"], ["A", "live"], ["B", "live"], ["C", "planned"]],
        "Links": [["from", "to"], ["A", "B"], ["B", "C"]],
    }
    assert wp.load(saved(workbook_bytes(**sheets))).nodes == ("A", "B")


def test_a_graphs_totals_are_no_counts_of_its_links(saved):
    about = {"total_wavelengths": 240, "fibers_per_link": 2}
    network = wp.load(saved(ring({}, defaults=about)))
    assert (network.link_wavelengths, {*network.link_fibres.values()}) == ({}, {2})


@pytest.mark.parametrize(
    "traffic",
    [
        [["A", "B", 3], ["C", "B", 4]],
        [[0, 3, 0], [0, 0, 0], [0, 4, 0]],
        {"d1": {"from": "A", "to": "B", "load": 3}, "d2": {"from": "C", "to": "B", "load": 4}},
    ],
)
def test_demands_may_be_triples_a_matrix_or_keyed_by_id(traffic, saved):
    network = wp.load(saved(ring({}, traffic=traffic, supported_services=["OTN"])))
    assert network.demands == {("A", "B"): 3, ("C", "B"): 4}


def test_demands_under_the_nodes_do_not_vanish(saved):
    network = wp.load(saved(ring({}, nodes=({"demands": {"B": 3}}, {}, {}))))
    assert "under the nodes" in network.demand_fault
