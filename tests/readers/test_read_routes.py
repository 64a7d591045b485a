"""Maps of fibre routes: GeoJSON, and the Open Fibre Data Standard in its forms."""

import json
import math

import pytest

import waveplace as wp

DEGREE = 6371.0088 * math.pi / 180  # km along a meridian or the equator


def lengths(network):
    return {"–".join(sorted(link)): network.lengths.get(link) for link in network.links}


def collection(*features):
    listed = [
        {"type": "Feature", "geometry": {"type": kind, "coordinates": xy}, "properties": given}
        for kind, xy, given in features
    ]
    return json.dumps({"type": "FeatureCollection", "features": listed})


def test_unnamed_ends_join_the_nearest_point(samples):
    network = wp.load(samples / "routes.geojson")
    assert (network.name, network.nodes) == ("Towns", ("Faro", "Évora", "Porto", "4"))
    assert lengths(network) == pytest.approx(
        {"Faro–Évora": 0.998 * DEGREE, "Porto–Évora": 250, "4–Faro": 2 * DEGREE}
    )
    assert (network.geographic, network.coordinates["4"]) == (True, (2, 0))
    assert set(network.link_wavelengths.values()) == {40}
    assert "Added 1 node" in " ".join(network.notices)


def test_an_ofds_package(samples):
    network = wp.load(samples / "ofds.json")
    assert lengths(network) == pytest.approx({"Faro–Évora": 120.5})  # the other is only planned
    assert not network.link_fibres  # strands are not lit fibres


@pytest.mark.parametrize(("name", "format"), [("ofds.json", "ofds"), ("routes.geojson", "geojson")])
def test_case_encoding_and_line_ends_do_not_matter(name, format, samples, saved):
    text, expected = (samples / name).read_text("utf-8"), wp.load(samples / name)
    shouted = text.upper().replace("TRUE", "true").replace("NULL", "null")
    for content in (text.replace("\n", "\r\n"), shouted):
        path = saved(content, "utf-16")
        network = wp.load(path)
        assert list(network.lengths.values()) == list(expected.lengths.values())
        assert wp.load(path, format=format).links == network.links


def test_ofds_geojson_carries_its_nodes_in_its_spans(saved):
    def span(a, b):
        ends = [
            {"id": n, "name": "Fork", "location": {"type": "Point", "coordinates": [n, 1.5]}}
            for n in (a, b)
        ]
        given = {"start": ends[0], "end": ends[1], "fibreLength": 120, "network": {"name": "Net"}}
        return "LineString", [[b, 1], [a, 1]], given

    network = wp.load(saved(collection(span(1, 2), span(2, 3))))
    assert network.coordinates == {f"Fork#{n}": (n, 1.5) for n in (1, 2, 3)}


@pytest.mark.parametrize(
    "content",
    [
        "id,spans/0/start,spans/0/end,spans/0/route,spans/0/fibreLength\n"
        'n,a,b,"LINESTRING (0 0, 0 1)",\nn,b,c,"LINESTRING (0 1, 0 3)",7.5',
        "A;B;km;WKT\na;b;;LINESTRING Z (0 0 5, 0 1 5)\nb;c;7,5;MULTILINESTRING ((0 1, 0 3))",
        "spans/0/start\tspans/0/end\tspans/0/route/coordinates\tspans/0/fibreLength\n"
        "a\tb\t0,0;0,1\t\nb\tc\t0,1;0,3\t7.5",
        'from,to,route,km\na,b,"LINESTRING (' + "0 0, " * 40_000 + '0 1)",\n'
        'b,c,"LINESTRING (0 1, 0 3)",7.5',
    ],
    ids=["OFDS", "GIS", "flattened", "long"],
)
def test_tables_with_routes(content, saved):
    network = wp.load(saved(content))
    assert lengths(network) == pytest.approx({"a–b": DEGREE, "b–c": 7.5})
    assert network.coordinates["c"] == (0, 3)


def test_projected_lines_are_measured_in_their_own_unit(saved):
    lines = [("LineString", [[5000, 0], [5000 + x, y]], {}) for x, y in ((300, 400), (0, -70))]
    network = wp.load(saved(collection(*lines)))
    assert (lengths(network), network.geographic) == ({"1–2": 500, "1–3": 70}, False)


def test_stated_and_measured_lengths_are_both_km(saved):
    stated = "LineString", [[0, 0], [0, 1]], {"length_m": 120_000}
    network = wp.load(saved(collection(stated, ("LineString", [[0, 1], [0, 3]], {}))))
    assert lengths(network) == pytest.approx({"1–2": 120, "2–3": 2 * DEGREE})


def points(**places):
    return [("Point", xy, {"name": name}) for name, xy in places.items()]


@pytest.mark.parametrize(
    "parts",
    [
        [[[179, 0], [180, 0]], [[-180, 0], [-178, 0]]],
        [[[-179, 0], [-178, 0]], [[179, 0], [180, 0]], [[-179, 0], [-180, 0]]],
        [[[179, 0], [179.5, 0]], [[179.501, 0], [-178, 0]]],
    ],
    ids=["cut at 180", "shuffled", "gap"],
)
@pytest.mark.parametrize("given", [{}, {"from": "b", "to": "a"}])
def test_a_lines_parts_are_joined(parts, given, saved):
    features = *points(a=[179, 0], b=[-178, 0]), ("MultiLineString", parts, given)
    assert lengths(wp.load(saved(collection(*features)))) == pytest.approx({"a–b": 3 * DEGREE})


@pytest.mark.parametrize(
    ("route", "given", "expected"),
    [
        ([[0, 0], [1, 0], [3, 0]], {}, {"a–b": DEGREE, "b–c": 2 * DEGREE}),
        ([[0, 0], [3, 0]], {"km": 360}, {"a–b": 120, "b–c": 240}),
        ([[0, 0], [1, 0], [3, 0]], {"from": "c", "to": "a", "km": 360}, {"a–b": 120, "b–c": 240}),
        ([[0, 0], [3, 0]], {"from": "a", "to": "c", "km": 360}, {"a–c": 360}),
        ([[0, 0], [1, 0.01], [3, 0]], {"km": 360}, {"a–c": 360}),
    ],
)
def test_a_line_is_split_at_a_node_that_it_passes(route, given, expected, saved):
    features = *points(a=[0, 0], c=[3, 0]), ("MultiPoint", [[1, 0]], {"name": "b"})
    network = wp.load(saved(collection(*features, ("LineString", route, given))))
    assert lengths(network) == pytest.approx(expected)


def test_a_branch_meets_its_trunk(saved):
    cable = "MultiLineString", [[[0, 0], [2, 0]], [[1, 0], [1, 1]]], {}
    network = wp.load(saved(collection(*points(a=[0, 0], b=[2, 0], c=[1, 1]), cable)))
    assert lengths(network) == pytest.approx(dict.fromkeys(["4–a", "4–b", "4–c"], DEGREE))


def test_an_idle_line_makes_no_node(saved):
    built = "LineString", [[0, 0], [2, 0]], {"status": "operational"}
    planned = "LineString", [[1, 0], [1, 1]], {"status": "planned"}
    assert lengths(wp.load(saved(collection(built, planned)))) == pytest.approx({"1–2": 2 * DEGREE})


def test_utm_is_in_metres(saved):
    content = 'id;WKT\n1;"SRID=32632;LINESTRING (500000 5000000, 530000 5040000)"'
    assert lengths(wp.load(saved(content))) == pytest.approx({"1–2": 50})


def test_web_mercator_becomes_degrees(saved):
    document = json.loads(collection(("LineString", [[0, 0], [0, 8_399_737.89]], {})))
    document["crs"] = {"type": "name", "properties": {"name": "urn:ogc:def:crs:EPSG::3857"}}
    for content in (json.dumps(document), 'id;WKT\n1;"SRID=3857;LINESTRING (0 0, 0 8399737.89)"'):
        assert lengths(wp.load(saved(content))) == pytest.approx({"1–2": 60 * DEGREE})


@pytest.mark.parametrize(
    "content",
    [
        "id,spans/0/start,spans/0/end\nwest,a,b\neast,a,c",
        '{"networks": [{"id": "west", "spans": [{"start": "a", "end": "b"}]},'
        '{"id": "east", "spans": [{"start": "a", "end": "c"}]}]}',
        *(
            collection(
                ("LineString", [[0, 0], [0, 1]], {kind: "west", "from": "a", "to": "b"}),
                ("LineString", [[9, 0], [9, 1]], {kind: "east", "from": "a", "to": "c"}),
            )
            for kind in ("network", "layer")
        ),
    ],
)
def test_separate_networks_stay_apart(content, saved):
    assert wp.load(saved(content), layer="east").nodes == ("a", "c")
    with pytest.raises(wp.WaveplaceError, match=r"west, east.*--layer"):
        wp.load(saved(content))


def test_points_alone_are_sites(saved):
    points = [
        ("Point", xy, {"name": n}) for n, xy in zip("abc", [[0, 0], [1, 0], [0, 1]], strict=True)
    ]
    assert wp.load(saved(collection(*points))).linked_pairs == 3


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (collection(("Point", [0, 0], {"network": {"id": "n"}})), "file of its spans"),
        ("id,nodes/0/id,nodes/0/location\nn,1,POINT (0 0)", "file of its spans"),
        (collection(("LineString", [[0, 0], [1, "x"]], {})), "feature 1: .* not pairs of numbers"),
        (collection(("Point", [[0, 0], [1, 1]], {})), "feature 1: .* not pairs of numbers"),
        (collection(("LineString", [[0, 0], [1, 1]], {"km": -1})), "feature 1: .* negative"),
        (collection(("MultiPoint", [[0, 0], [1, 1]], {})), "feature 1: .* 2 points"),
        (collection(("GeometryCollection", [], {})), "feature 1: .* not read"),
        ('{"networks": [{"id": "n", "links": []}]}', 'no list of "spans"'),
    ],
)
def test_faults_are_named(content, message, saved):
    with pytest.raises(wp.WaveplaceError, match=message):
        wp.load(saved(content))
