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
    assert "Made 1 node" in " ".join(network.notices)


def test_an_ofds_package(samples):
    network = wp.load(samples / "ofds.json")
    assert lengths(network) == pytest.approx({"Faro–Évora": 120.5, "Porto–Évora": 2 * DEGREE})
    assert not network.link_fibres  # strands are not lit fibres
    for words in ("Towns, Islands", "Measured 1 link", "status is planned"):
        assert words in " ".join(network.notices)
    assert wp.load(samples / "ofds.json", layer="Islands").links == (("1", "2"),)


@pytest.mark.parametrize(("name", "format"), [("ofds.json", "ofds"), ("routes.geojson", "geojson")])
def test_case_encoding_and_line_ends_do_not_matter(name, format, samples, saved):
    text, expected = (samples / name).read_text("utf-8"), wp.load(samples / name)
    for old, new in (
        ("\n", "\r\n"),
        (text, text.upper().replace("TRUE", "true").replace("NULL", "null")),
    ):
        network = wp.load(path := saved(text.replace(old, new), "utf-16"))
        assert list(network.lengths.values()) == list(expected.lengths.values())
        assert wp.load(path, format=format).links == network.links


def test_ofds_geojson_carries_its_nodes_in_its_spans(saved):
    def span(a, b):
        ends = [
            {"id": n, "name": "Fork", "location": {"type": "Point", "coordinates": [n, 1.5]}}
            for n in (a, b)
        ]
        given = {"start": ends[0], "end": ends[1], "fibreLength": 9e4, "network": {"name": "Net"}}
        return "LineString", [[b, 1], [a, 1]], given

    network = wp.load(saved(collection(span(1, 2), span(2, 3))))
    assert network.coordinates == {f"Fork#{n}": (n, 1.5) for n in (1, 2, 3)}
    assert "not in metres" in " ".join(network.notices)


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


def test_a_line_is_measured_in_the_unit_of_the_other_lengths(saved):
    stated = "LineString", [[0, 0], [0, 1]], {"length_m": 120_000}
    network = wp.load(saved(collection(stated, ("LineString", [[0, 1], [0, 3]], {}))))
    assert lengths(network) == pytest.approx({"1–2": 120_000, "2–3": 2000 * DEGREE})
    assert "route drawn, in metres" in " ".join(network.notices)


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
        ('{"networks": [{"id": "n", "links": []}]}', 'no list of "spans"'),
    ],
)
def test_faults_are_named(content, message, saved):
    with pytest.raises(wp.WaveplaceError, match=message):
        wp.load(saved(content))
