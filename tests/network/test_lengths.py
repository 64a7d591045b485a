"""Lengths become km, or are refused where km matter."""

import json
import pickle

import networkx as nx
import pytest
from click.testing import CliRunner

import waveplace as wp
from waveplace._cli import main

MILE = 1.609344
DEGREE = 111.195
ON_GLOBE = [{"lon": 0, "lat": 0}, {"lon": 1, "lat": 0}, {"lon": 2, "lat": 0}]
DRAWN = [{"x": 0, "y": 0}, {"x": 30, "y": 40}, {"x": 60, "y": 80}]


def line(lengths, places=({}, {}, {}), name="length", **about):
    graph = nx.Graph(**about)
    graph.add_nodes_from(zip("ABC", places, strict=True))
    for ends, length in zip(("AB", "BC"), lengths, strict=True):
        graph.add_edge(*ends, **({} if length is None else {name: length}))
    return graph


@pytest.fixture(params=["networkx", "json", "gml", "graphml"])
def read(request, tmp_path):
    """Take a graph in by one of several ways."""

    def through(graph, **options):
        if request.param == "networkx":
            return wp.Network.from_networkx(graph, **options)
        path = tmp_path / "network"
        if request.param == "json":
            path.write_text(json.dumps(nx.node_link_data(graph, edges="links")))
        else:
            getattr(nx, f"write_{request.param}")(graph, path)
        return wp.load(path, **options)

    return through


def test_a_unit_counts_wherever_it_is_stated(read):
    by_link = line([100, 100])
    nx.set_edge_attributes(by_link, {("A", "B"): "miles", ("B", "C"): "km"}, "unit")
    for graph in line([100, 100], name="miles"), line([100, 100], length_unit="mi"), by_link:
        assert read(graph).lengths["A", "B"] == pytest.approx(100 * MILE)
    assert read(by_link).lengths["B", "C"] == 100


def test_the_option_outranks_the_source(read):
    assert read(line([100, 100], name="miles"), length_unit="km").lengths["A", "B"] == 100
    assert read(line([500, 100]), length_unit="m").lengths["A", "B"] == 0.5
    assert read(line([None, None], DRAWN), length_unit="miles").lengths["A", "B"] == 50 * MILE
    with pytest.raises(wp.WaveplaceError, match="km, metres, miles or feet"):
        read(line([1, 1]), length_unit="leagues")


@pytest.mark.parametrize(
    ("graph", "cause"),
    [
        (line([81_000, 90_000]), "equator"),
        (line([12_000, 13_000], ON_GLOBE), "111 km apart"),
        (line([72, 75], ON_GLOBE), "111 km apart"),
        (line([None, None], DRAWN), "drawing"),
        (line([900, None], DRAWN), "B–C has no length"),
        (line([5000, 5100], [{"x": 5e5, "y": 5e6 + 5e3 * n} for n in range(3)]), "projected"),
    ],
    ids=["metres", "too long", "too short", "pixels", "pixels beside km", "projected"],
)
def test_lengths_that_are_not_km_are_refused_only_where_km_matter(graph, cause, read):
    network = pickle.loads(pickle.dumps(read(graph)))
    problem = wp.Problem(network, 40, 0.1)
    for attempt in (
        lambda: problem.replace(elastic=True),
        lambda: problem.replace(reach=1e6),
        lambda: wp.plan(problem, 0.01, fibre_cost=1),
    ):
        with pytest.raises(wp.WaveplaceError, match=f"{cause}.*--length-unit"):
            attempt()
    assert not wp.Problem(read(graph, length_unit="m"), 40, 0.1, reach=100).out_of_reach(["B"])


def test_routing_needs_only_one_unit(read):
    assert wp.Problem(read(line([None, None], DRAWN)), 8, 0.1, routing="length").routes
    with pytest.raises(wp.WaveplaceError, match="no length"):
        wp.Problem(read(line([900, None], DRAWN)), 8, 0.1, routing="length")


@pytest.mark.parametrize(
    "graph",
    [
        line([150, 400], ON_GLOBE),
        line([150, None], ON_GLOBE),
        line([150, 400], DRAWN),
        line([60, 200], [{"lon": 4 * n, "lat": 0} for n in range(3)], name="km"),
        line([None, None], [{"x_km": 100 * n, "y_km": 0} for n in range(3)]),
    ],
    ids=["detours", "measured", "km on a drawing", "km on a sketch map", "plane in km"],
)
def test_plausible_lengths_are_used(graph, read):
    assert len(wp.Problem(read(graph), 8, 0.1, reach=1000).routes) == 6


def test_a_unit_cannot_be_stated_for_what_may_be_degrees(tmp_path):
    graph = line([None, None], [{"pos": (8.5 + n, 47.5)} for n in range(3)])
    path = tmp_path / "network.json"
    path.write_text(json.dumps(nx.node_link_data(graph, edges="links")))
    assert wp.Problem(wp.load(path), 8, 0.1, reach=100).out_of_reach()
    with pytest.raises(wp.WaveplaceError, match="look like degrees"):
        wp.Problem(wp.load(path, length_unit="km"), 8, 0.1, reach=100)


def test_sites_take_a_unit_unless_they_are_in_degrees():
    points = [(0, 0), (1, 0), (0, 2)]
    plane = wp.Network.from_sites("ABC", points, length_unit="miles")
    globe = wp.Network.from_sites("ABC", points, geographic=True, length_unit="miles")
    assert (plane.lengths["A", "B"], globe.lengths["A", "B"]) == pytest.approx((MILE, DEGREE))


def test_parallel_links_of_unlike_lengths_have_no_one_reach():
    graph = nx.MultiGraph([("A", "B", {"km": 100}), ("A", "B", {"km": 900})])
    problem = wp.Problem(wp.Network.from_networkx(graph), 8, 1)
    with pytest.raises(wp.WaveplaceError, match=r"100 and 900.*--no-as-built"):
        problem.replace(reach=500)
    assert not problem.replace(reach=500, as_built=False).out_of_reach()


def test_fibre_is_priced_by_measured_km_or_refused():
    def planned(graph):
        return wp.plan(wp.Problem(wp.Network.from_networkx(graph), 8, 4), 0.01, fibre_cost=2)

    plan = planned(line([150, None], ON_GLOBE))
    pairs = plan.fibres["A", "B"], plan.fibres["B", "C"]
    assert plan.cost == pytest.approx(2 * (150 * pairs[0] + DEGREE * pairs[1]))
    with pytest.raises(wp.WaveplaceError, match="no length for B–C"):
        planned(line([150, None]))


def test_the_command_line_takes_the_unit(tmp_path):
    path = tmp_path / "links.csv"
    path.write_text("from,to,length\nA,B,81000\n")
    command = ["evaluate", str(path), "-F", "8", "--load", "1", "--reach", "100"]
    assert CliRunner().invoke(main, command).exit_code == 2
    assert CliRunner().invoke(main, [*command, "--length-unit", "metres"]).exit_code == 0


@pytest.mark.parametrize(
    ("name", "up", "down"),
    [
        ("status", "Operational", "under-construction"),
        ("link_status", "in service", "DECOMMISSIONED"),
        ("state", "up", "down"),
        ("active", True, False),
    ],
)
def test_links_out_of_service_are_left_out(name, up, down, read, tmp_path):
    path = tmp_path / "links.csv"
    path.write_text(f"from,to,{name}\nA,B,{up}\nB,C,{down}\n")
    for network in read(line([up, down], name=name)), wp.load(path):
        assert (network.linked_pairs, len(network.nodes)) == (1, 3)


def test_a_status_must_be_understood_but_a_state_may_be_a_place(read):
    assert read(line(["Texas", "Ohio"], name="state")).linked_pairs == 2
    with pytest.raises(wp.WaveplaceError, match="'amber'"):
        read(line(["up", "amber"], name="status"))
    with pytest.raises(wp.WaveplaceError, match="No link is in service"):
        read(line(["planned", "planned"], name="status"))


def test_no_node_is_doubled_by_its_case(tmp_path):
    path = tmp_path / "links.csv"
    path.write_text("A,B\nb,C")
    with pytest.raises(wp.WaveplaceError, match="'B' and 'b'"):
        wp.load(path)
    with pytest.raises(wp.WaveplaceError, match="'Ash' and 'ASH'"):
        wp.Network.from_networkx(nx.Graph([("Ash", "Birch"), ("Birch", "ASH")]))
    assert len(wp.Network.from_networkx(nx.path_graph("abAB")).nodes) == 4


def test_a_study_of_an_earlier_version_reads_links_as_it_did(tmp_path, caplog):
    (tmp_path / "links.csv").write_text(
        "from,to,miles,wavelengths,status\nA,B,400,4,up\nB,C,400,4,up\nA,C,700,4,down\n"
    )

    def row(text):
        path = tmp_path / "study.toml"
        path.write_text(f"networks = 'links.csv'\nloads = 1\nk = 0\nreach = 1000\n{text}")
        [found] = wp.Study.load(path).run()
        return found["busiest_link_load"], found["out_of_reach"]

    assert row("version = 5") == row("") == (2 / 4, 2)
    assert "version = 5" not in caplog.text
    assert row("wavelengths = 8") == row("version = 4\nwavelengths = 8") == (1 / 8, 0)
    assert row("wavelengths = 8\nas_built = true") == (1 / 4, 0)
    assert "version = 5" in caplog.text
