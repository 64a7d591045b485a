"""Pictures, judged by what is on the axes after drawing. Any Matplotlib warning fails a test."""

import io
import sys
from dataclasses import replace
from itertools import combinations

import matplotlib as mpl
import networkx as nx
import numpy as np
import pytest
from helpers import line
from matplotlib.collections import PathCollection
from matplotlib.colors import Normalize
from matplotlib.figure import Figure
from scipy.spatial.distance import pdist

import waveplace as wp
from waveplace._pictures import lettering
from waveplace._pictures.layout import positions, uncrowded
from waveplace._pictures.maps import Band, Map, Shading, Sites, draw_map, map_as_svg


def drawn(ax):
    ax.figure.draw_without_rendering()
    return ax


def names(ax):
    return [text.get_text() for text in drawn(ax).texts if text.get_visible()]


def series(ax, label):
    (found,) = (each for each in (*ax.lines, *ax.collections) if each.get_label().startswith(label))
    return found


def placed(graph, coordinates, geographic=False):
    return replace(wp.Network.from_networkx(graph), coordinates=coordinates, geographic=geographic)


def test_a_map_marks_converters_and_shades_loads():
    network = placed(nx.path_graph("abc"), {"a": (0, 0), "b": (5, 5), "c": (10, 0)})
    problem = wp.Problem(network, 2, {("a", "c"): 0.4, ("c", "b"): 1.0})
    given = Figure().add_subplot()
    ax = wp.plot.network(wp.solve(problem, 1, "exhaustive", installed=["c"]), ax=given)
    assert ax is given
    assert series(ax, "Converter").get_offsets().tolist() == [[0.5, 0.5]]
    assert series(ax, "Already installed").get_offsets().tolist() == [[1, 0]]
    links = ax.collections[0]
    assert links.get_array().tolist() == pytest.approx([0.2, 0.5])
    assert links.get_segments()[1].tolist() == [[0.5, 0.5], [1, 0]]
    assert sorted(names(ax)) == ["a", "b", "c"]


@pytest.mark.parametrize("inches", [None, (4, 4)])
def test_names_never_overlap(kanto, inches):
    given = inches and Figure(inches).add_subplot()
    ax = wp.plot.network(kanto, ["Kuki", "Tokyo"], ax=given)
    assert {"Kuki", "Tokyo"} <= set(names(ax))
    assert len(names(ax)) > (20 if inches else 78)
    boxes = [text.get_window_extent() for text in ax.texts if text.get_visible()]
    assert not any(a.overlaps(b) for a, b in combinations(boxes, 2))


def test_which_nodes_are_named():
    network = wp.Network.from_networkx(nx.grid_2d_graph(11, 10))
    assert names(wp.plot.network(network, [(3, 3)])) == ["(3, 3)"]
    assert names(wp.plot.network(network, [(3, 3)], labels=False)) == []
    assert len(wp.plot.network(network, labels=True).texts) == 110


def test_names_are_never_mathtext():
    labels = [r"$\nonsense{$", "$x^2$", "_a", "b\0\nc"]
    ax = wp.plot.network(wp.Network.from_networkx(nx.Graph(nx.cycle_graph(labels), name=labels[0])))
    with mpl.rc_context({"svg.fonttype": "none"}):
        ax.figure.savefig(svg := io.StringIO(), format="svg")
    for text in (*labels[:3], "b c"):
        assert f">{text}</text>" in svg.getvalue()


def test_names_without_a_font_get_numbers_and_one_notice(monkeypatch, caplog):
    monkeypatch.setattr(lettering, "_regular_families", list)
    network = wp.Network.from_networkx(nx.cycle_graph(["東京", "Москва", "大阪"]))
    assert names(wp.plot.network(network)) == ["#1", "Москва", "#3"]
    (notice,) = caplog.messages
    assert "#1 is 東京, #3 is 大阪" in notice


def test_a_map_as_svg_has_a_key_and_no_title(monkeypatch):
    monkeypatch.setattr(lettering, "_regular_families", list)
    network = wp.Network.from_networkx(nx.cycle_graph(["東京", "Москва", "大阪"]))
    with mpl.rc_context({"svg.fonttype": "none"}):
        svg, key = map_as_svg(Map(network, title=[["A title"]]))
    assert key == ["#1 is 東京", "#3 is 大阪"]
    assert b">#3</text>" in svg
    assert b"A title" not in svg


def test_links_without_a_figure_are_grey_and_empty_layers_have_no_key():
    network = placed(nx.path_graph("abc"), {"a": (0, 0), "b": (5, 5), "c": (10, 0)})
    gbps = {("b", "a"): 400, ("a", "b"): 100}
    view = Map(
        network,
        shading=Shading("Gbps", gbps, mpl.colormaps["Blues"], Normalize(0, 400)),
        bands=[Band("None", [], "red"), Band("One", [("c", "b")], "green")],
        sites=[Sites("No sites", [], "D", "red")],
    )
    ax = draw_map(view)
    shaded, grey = ax.collections[:2]
    assert shaded.get_array().tolist() == [400]
    assert [line.tolist() for line in grey.get_segments()] == [[[0.5, 0.5], [1, 0]]]
    assert [text.get_text() for text in ax.get_legend().texts] == ["One"]


def test_other_fonts_supply_missing_letters():
    name = "\u2316"  # in fonts that come with Matplotlib, but not in its default one
    assert name in names(wp.plot.network(wp.Network.from_networkx(nx.path_graph([name, "b"]))))


def test_an_overloaded_network_can_be_drawn(ibaraki):
    ax = drawn(wp.plot.network(wp.Problem(ibaraki.network, 3, peak_load=2)))
    assert ax.get_title().startswith(
        "Ibaraki reconstruction: 14 nodes, F = 3\nBlocking: simulated 0."
    )
    assert ax.collections[0].get_clim() == (0, 2)


@pytest.mark.parametrize(
    "graph",
    [
        nx.path_graph(2),
        nx.empty_graph(4),
        nx.star_graph(12),
        nx.complete_graph(6),
        nx.disjoint_union(nx.cycle_graph(5), nx.path_graph(3)),
        nx.balanced_tree(3, 4),
        nx.grid_2d_graph(40, 41),
    ],
    ids=str,
)
def test_without_coordinates_nodes_stay_apart(graph):
    points = positions(wp.Network.from_networkx(graph))
    assert pdist(points).min() > 0.02 / len(graph) ** 0.5


def test_a_ring_is_laid_out_round():
    points = positions(wp.Network.from_networkx(nx.cycle_graph(12)))
    assert np.hypot(*(points - points.mean(axis=0)).T) == pytest.approx(0.5, abs=0.03)


def test_a_node_without_coordinates_goes_between_its_neighbours():
    points = positions(placed(nx.path_graph(4), {0: (0, 0), 2: (8, 0), 3: (8, 8)}))
    assert points[1] - points[0] == pytest.approx([0.5, 0], abs=0.11)


def test_degrees_keep_their_shape_across_the_date_line():
    corners = {0: (179, 59.5), 1: (-179, 59.5), 2: (-179, 60.5)}  # at 60°, longitude counts half
    points = positions(placed(nx.path_graph(3), corners, geographic=True))
    assert points == pytest.approx(np.array([[0, 0], [1, 0], [1, 1]]))


def test_history(ibaraki):
    result = wp.solve(ibaraki, 2, "ga", ga=wp.GAParams(generations=5))
    ax = drawn(wp.plot.history(result))
    for name in ("best", "mean", "worst"):
        expected = [[number, getattr(now, name)] for number, now in enumerate(result.history)]
        assert series(ax, name.title()).get_xydata().tolist() == expected


def test_a_landscape_counts_from_1():
    ax = drawn(wp.plot.landscape([0.3, 0.1, 0.2]))
    assert series(ax, "One placement").get_xydata().tolist() == [[1, 0.3], [2, 0.1], [3, 0.2]]
    assert series(ax, "Lowest").get_xydata().tolist() == [[2, 0.1]]


def test_a_huge_landscape_keeps_its_extremes():
    values = np.full(3_000_001, 0.5)
    values[[1_234_567, -1]] = 0.25, 0.75
    ax = drawn(wp.plot.landscape(values))
    band = series(ax, "Range").get_paths()[0].vertices
    assert len(band) < 5000
    assert (band[:, 1].min(), band[:, 1].max()) == (0.25, 0.75)
    assert series(ax, "Lowest").get_xydata().tolist() == [[1_234_568, 0.25]]


@pytest.mark.parametrize(
    ("values", "scale"),
    [
        ([0.0, 0.0], "linear"),
        ([0.4], "linear"),
        ([1e-120, 2e-120], "linear"),
        ([1e-120, 0.5], "log"),
        ([1e-279, 1, 5e-324, 0], "log"),
    ],
)
def test_tiny_blocking_stays_in_view(values, scale):
    ax = drawn(wp.plot.landscape(values))
    low, high = ax.get_ylim()
    assert ax.get_yscale() == scale
    assert low < values[0] < high
    if len(values) == 4:
        assert list(series(ax, "Below").get_xdata()) == [3, 4]


def test_a_sweep_tells_proved_from_found(ibaraki):
    sweep = wp.sweep(ibaraki, [0, 1], "degree")
    ax = drawn(wp.plot.sweep(sweep))
    assert series(ax, "Paper's model Γ, proved").get_xydata().tolist() == [[0, ibaraki.blocking()]]
    assert series(ax, "Paper's model Γ, best found").get_xydata().tolist() == [
        [1, sweep.results[1].blocking]
    ]
    assert series(ax, "Γ with every").get_ydata()[0] == ibaraki.blocking(ibaraki.network.nodes)


def test_a_sweep_shows_the_forecast_and_a_distant_target():
    problem = line(2, 2, 1.0)  # one link, on which the forecast is Erlang B
    given = Figure((3.5, 3.5), layout="constrained").add_subplot()
    ax = wp.plot.sweep(wp.sweep(problem, 1), target=1e-5, ax=given)
    assert series(ax, "Forecast").get_ydata() == pytest.approx([0.2, 0.2])
    assert series(ax, "Paper's").get_ydata() == pytest.approx([0.25, 0.25])
    assert ax.get_ylim()[0] < series(ax, "Target").get_ydata()[0] == 1e-5
    assert_fits(ax)


def test_a_duplex_map_adds_both_directions():
    problem = wp.Problem(line(2, 1, 1).network, 2, {(0, 1): 0.75, (1, 0): 0.25}, duplex=True)
    ax = wp.plot.network(problem)
    assert ax.collections[0].get_array().tolist() == [0.5]
    assert "both directions" in ax.child_axes[0].get_ylabel()
    assert ax.get_title().endswith("duplex\nBlocking: model Γ = 0.25, simulated 0.199")


@pytest.mark.parametrize(
    ("draw", "message"),
    [
        (
            lambda problem: wp.plot.network("kanto"),
            "Network or Problem or Result or Plan or Design or Cover or Cuts, not str",
        ),
        (lambda problem: wp.plot.network(problem, ["Mitoo"]), "Did you mean 'Mito'"),
        (lambda problem: wp.plot.network(problem, ax=Figure()), "Axes, not Figure"),
        (lambda problem: wp.plot.history(wp.solve(problem, 0)), 'method="ga"'),
        (lambda problem: wp.plot.sweep(problem), "Sweep, not Problem"),
        (lambda problem: wp.plot.curve(problem), "Curve, not Problem"),
        (lambda problem: wp.plot.landscape(problem), "landscape"),
        (lambda problem: wp.plot.landscape([]), "landscape"),
        (lambda problem: wp.plot.landscape([0.1, np.nan]), "landscape"),
    ],
)
def test_bad_input(ibaraki, draw, message):
    with pytest.raises(wp.WaveplaceError, match=message):
        draw(ibaraki)


def test_a_missing_matplotlib_names_the_extra(ibaraki, monkeypatch):
    monkeypatch.setitem(sys.modules, "matplotlib.axes", None)
    with pytest.raises(wp.WaveplaceError, match=r"waveplace\[plot\]"):
        wp.plot.network(ibaraki)


def test_a_crowded_corner_is_enlarged_in_order(kanto):
    assert uncrowded(positions(kanto.network)) is None
    xy = np.vstack([np.random.default_rng(0).random((20, 2)), [(100, 0), (0, 80)]])
    network = wp.Network.from_sites(range(22), xy)
    spread = uncrowded(positions(network))
    assert np.array_equal(spread.argsort(axis=0), xy.argsort(axis=0))
    assert np.ptp(spread[:20, 0]) > 0.2
    assert "Not to scale" in wp.plot.network(network).get_title()


def marks(ax):
    """The centre of every node's mark, in points."""
    dots = [each for each in drawn(ax).collections if isinstance(each, PathCollection)]
    centres = np.vstack([each.get_offsets() for each in dots])
    return ax.transData.transform(centres) * 72 / ax.figure.dpi


@pytest.mark.parametrize("heap", [2, 3, 12])
@pytest.mark.parametrize("inches", [None, (3.5, 3.5)])
def test_nodes_and_converters_at_one_place_all_show(heap, inches):
    corners = {heap: (0, 0), heap + 1: (9, 0), heap + 2: (0, 9), heap + 3: (9, 9)}
    network = placed(nx.cycle_graph(heap + 4), dict.fromkeys(range(heap), (4, 4)) | corners)
    ax = wp.plot.network(network, range(heap), ax=inches and Figure(inches).add_subplot())
    diamond_side = series(ax, "Converter").get_sizes()[0] ** 0.5
    assert len(marks(ax)) == heap + 4
    assert pdist(marks(ax)).min() > diamond_side


def test_the_globe_is_cut_where_no_link_crosses():
    # The widest gap, from 0° to 150°, has a link across it.
    places = {0: (-100, 0), 1: (0, 0), 2: (150, 0), 3: (-160, 0)}
    x = positions(placed(nx.path_graph(4), places, geographic=True))[:, 0]
    assert x == pytest.approx(np.array([0, 100, 250, 300]) / 300)


def test_a_link_goes_the_short_way_round_the_globe():
    places = {0: (-120, 30), 1: (-10, 0), 2: (100, -30)}
    ax = wp.plot.network(placed(nx.cycle_graph(3), places, geographic=True))
    *inner, east, west = ax.collections[0].get_segments()
    assert [np.ptp(ends[:, 0]) for ends in inner] == pytest.approx([0.5, 0.5])
    assert (east[0, 0], west[0, 0]) == (1, 0)
    assert east[1, 0] > 1 > 0 > west[1, 0]
    assert east[0, 1] < east[1, 1] == west[1, 1] < west[0, 1]


def assert_fits(ax):
    page = drawn(ax).figure.bbox
    texts = [text for text in (ax.title, ax.xaxis.label, ax.yaxis.label) if text.get_text()]
    for part in (ax.get_legend(), *texts):
        box = part.get_window_extent()
        assert page.x0 <= box.x0 <= box.x1 <= page.x1
        assert page.y0 <= box.y0 <= box.y1 <= page.y1


@pytest.mark.parametrize("name", ["ibaraki", "W" * 60, "a network with a long name, $5 each"])
def test_a_title_fits_a_journals_column(ibaraki, name):
    problem = wp.Problem(replace(ibaraki.network, name=name), 3, 0.1)
    result = wp.solve(problem, 2, installed=["Mito"])
    assert_fits(wp.plot.network(result, ax=Figure((3.5, 3), layout="constrained").add_subplot()))


def test_a_title_fits_a_figure_that_is_made_smaller(ibaraki):
    ax = wp.plot.network(ibaraki, ["Mito"])
    ax.figure.set_size_inches(3.5, 3)
    assert_fits(ax)


def test_a_pdf_embeds_truetype_fonts(ibaraki):
    wp.plot.network(ibaraki).figure.savefig(pdf := io.BytesIO(), format="pdf")
    assert b"/FontFile2" in pdf.getvalue()
    assert b"/Type3" not in pdf.getvalue()
    assert mpl.rcParams["pdf.fonttype"] == 3


@pytest.fixture(scope="module")
def plan():
    """Four nodes in a line, whose reach needs converters at both inner ones."""
    graph = nx.path_graph("abcd")
    nx.set_edge_attributes(graph, 100, "length")
    return wp.plan(wp.Problem(wp.Network.from_networkx(graph), 8, 0.5, reach=150), 0.05)


def test_a_plans_map_gives_each_pool(plan):
    b, c = plan.pools["b"], plan.pools["c"]
    ax = wp.plot.network(plan)
    assert sorted(names(ax)) == ["a", f"b ({b})", f"c ({c})", "d"]
    assert "Meets the target of 0.05" in ax.get_title()
    assert f"simulated {plan.blocking:.3g} with {b + c} units at 2 sites" in ax.get_title()
    assert names(wp.plot.network(plan, labels=False)) == [f"({b})", f"({c})"]
    assert sorted(names(wp.plot.network(plan, ["b"]))) == list("abcd")


def test_an_impossible_plan_shows_the_full_links_and_no_sites(plan):
    futile = replace(plan, verdict="impossible", pools=None, full_links={("b", "c"): 0.6})
    ax = drawn(wp.plot.network(futile))
    assert [text.get_text() for text in ax.get_legend().texts] == ["Links that lose most calls"]
    at = {text.get_text(): list(text.xy) for text in ax.texts}
    assert series(ax, "Links that").get_segments()[0].tolist() == [at["b"], at["c"]]
    assert "No placement meets" in ax.get_title()


def test_a_curve_has_points_with_intervals_and_lines(ibaraki):
    odd = r"_$\all{$"
    points = (
        wp.CurvePoint("none", 10, 0.01, 0.008, 0.013, 0.012, 1000),
        wp.CurvePoint("none", 20, 0.1, 0.09, 0.11, 0.12, 1000),
        wp.CurvePoint(odd, 10, 0, 0, 0.003, 1e-30, 1000),
        wp.CurvePoint(odd, 20, 0.05, 0.04, 0.06, 0.055, 1000),
    )
    placements = {"none": (), odd: ()}
    curve = wp.Curve(
        points=points,
        placements=placements,
        pools=dict.fromkeys(placements),
        seed=0,
        cut_short=False,
        problem=ibaraki,
    )
    ax = wp.plot.curve(curve)
    assert_fits(ax)
    assert (ax.figure.get_figwidth(), ax.get_yscale()) == (3.5, "log")
    assert 1e-4 < ax.get_ylim()[0] < 0.003
    assert series(ax, "Forecast: none").get_xydata().tolist() == [[10, 0.012], [20, 0.12]]
    assert series(ax, f"Upper limit: {odd}").get_xydata().tolist() == [[10, 0.003]]
    (dots, _, (bars,)), (other_dots, *_) = ax.containers
    assert dots.get_xydata().tolist() == [[10, 0.01], [20, 0.1]]
    assert bars.get_segments()[0][:, 1] == pytest.approx([0.008, 0.013])
    assert other_dots.get_xydata().tolist() == [[20, 0.05]]
    keys = ax.get_legend().legend_handles  # which must differ in grey too
    assert len({key.get_marker() for key in keys}) == len({key.get_ls() for key in keys}) == 2


def test_two_sweeps_differ_in_colour_and_both_show(ibaraki):
    ax = wp.plot.sweep(wp.sweep(ibaraki, 2), label="Three")
    wide = wp.sweep(ibaraki.replace(wavelengths=8), 2)
    wp.plot.sweep(wide, label="Eight", ax=ax)
    assert series(ax, "Three").get_color() != series(ax, "Eight").get_color()
    names = [text.get_text() for text in ax.get_legend().texts]
    assert (names[:2], len(set(names))) == (["Three", "Eight"], len(names))
    assert ax.get_ylim()[0] < wide.floor < ibaraki.blocking() < ax.get_ylim()[1]


@pytest.mark.parametrize("layout", [None, "constrained", "resized"])
def test_nothing_is_clipped_in_a_small_figure(ibaraki, layout):
    sweep, result = wp.sweep(ibaraki, 3, "degree"), wp.solve(ibaraki, 2, "ga")
    for draw in (
        lambda ax: wp.plot.sweep(sweep, label="B", ax=wp.plot.sweep(sweep, label="A", ax=ax)),
        lambda ax: wp.plot.history(result, ax=ax),
    ):
        ax = draw(None if layout == "resized" else Figure((3.5, 2.5), layout=layout).add_subplot())
        ax.figure.set_size_inches(3.5, 2.5)
        ax.figure.draw_without_rendering()
        for part in (ax.xaxis.label, ax.yaxis.label, ax.get_legend()):
            assert all(ax.figure.bbox.contains(*xy) for xy in part.get_window_extent().corners())
