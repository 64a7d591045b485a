"""A study's panels, colours and intervals, and what a load curve adds to its points."""

import pandas as pd
import pytest
from helpers import run
from matplotlib.figure import Figure

import waveplace as wp

METHODS = ["a", "b", "c", "d"]
ROWS = [
    {"network": f"sndlib/net{n}", "nodes": 9 + n // 2, "total_load": 5.0 * n, "method": method}
    | {"k": k, "seed": 0, "blocking": (n + at + 1) / 100 / k}
    for n in range(10)
    for at, method in enumerate(METHODS)
    for k in (1, 2)
    if (n, method) != (0, "a")
]


def colours(axes):
    lines = (line for ax in axes for line in ax.containers)
    return {(line.get_label().split(",")[0], line[0].get_color()) for line in lines}


def names(legend):
    return [text.get_text() for text in legend.texts]


def test_each_network_has_a_panel_and_each_method_one_colour():
    figure = wp.plot.study(ROWS).figure
    assert [ax.get_title() for ax in figure.axes] == [f"sndlib/net{n}" for n in range(10)]
    assert [len(ax.containers) for ax in figure.axes] == [3] + [4] * 9
    assert figure.axes[9].containers[3][0].get_xydata().tolist() == [[1, 0.13], [2, 0.065]]
    assert len(colours(figure.axes)) == len({colour for _, colour in colours(figure.axes)}) == 4
    assert [sorted(names(legend)) for legend in figure.legends] == [METHODS]
    assert not any(ax.get_legend() for ax in figure.axes)


def test_a_given_axes_stays_whole_with_the_same_colours():
    ax = Figure().add_subplot()
    assert wp.plot.study(ROWS, ax=ax) is ax
    assert (ax.figure.axes, len(ax.containers), len(names(ax.get_legend()))) == ([ax], 39, 4 + 10)
    assert colours([ax]) == colours(wp.plot.study(ROWS, "network", panels="k").figure.axes)


@pytest.mark.parametrize("is_resized", [False, True])
def test_ten_panels_fit_a_journals_column(is_resized):
    ax = None if is_resized else Figure(figsize=(3.5, 2.5)).add_subplot()
    figure = wp.plot.study(ROWS, panels="network", ax=ax).figure
    figure.set_size_inches(3.5, 2.5)
    figure.draw_without_rendering()
    boxes = [ax.get_tightbbox() for ax in figure.axes] + [figure.legends[0].get_window_extent()]
    assert all(figure.bbox.contains(*corner) for box in boxes for corner in box.corners())
    assert not any(a.overlaps(b) for a in boxes for b in boxes if a is not b)


def test_networks_of_one_size_are_not_averaged():
    ax = wp.plot.study([row for row in ROWS if row["k"] == 1], "nodes")
    assert [len(line[0].get_xdata()) for line in ax.containers] == [10, 10, 10, 9]


def test_bad_panels_are_refused():
    with pytest.raises(wp.WaveplaceError, match="Did you mean 'network'"):
        wp.plot.study(ROWS, panels="networks")
    with pytest.raises(wp.WaveplaceError, match="whole figure"):
        wp.plot.study(ROWS, panels="network", ax=Figure().subplots(2)[0])


@pytest.mark.parametrize("form", [list, pd.DataFrame])
def test_copies_of_a_search_give_no_interval_but_their_calls_do(form):
    lists = {"networks": "ibaraki", "wavelengths": 3, "peak_loads": [0.3, 0.5], "k": 1}
    rows = form(wp.Study(**lists, methods="greedy", seeds="1-3", simulate={"calls": 2000}).run())
    for y, is_mean in (("blocking", False), ("runtime", False), ("simulated", True)):
        for x in ("peak_load", "total_load"):
            ax = wp.plot.study(rows, x, y)
            assert [line.has_yerr for line in ax.containers] == [is_mean]
            assert ("Means of 3 seeds" in ax.get_title()) == is_mean


def test_an_elastic_curve_is_joined_and_shows_either_blocking():
    problem = wp.Problem(wp.load("sndlib/nobel-us"), 40, total_load=200, elastic=True)
    curve = wp.curve(problem, {"None": []}, loads=[150, 200], precision=0.5)
    for y in ("blocking", "bandwidth_blocking"):
        ax = wp.plot.curve(curve, y, target="0.01%")
        lines = {line.get_label(): line for line in ax.lines}
        assert list(lines["Joined: None"].get_ydata()) == [getattr(x, y) for x in curve.points]
        assert ax.get_ylim()[0] < lines["Target: 0.0001"].get_ydata()[0] == pytest.approx(1e-4)


def test_a_saved_plans_curve_has_its_target(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    problem = wp.Problem(wp.load("ibaraki"), 8, total_load=30)
    wp.plan(problem, 0.2).save("plan.json")
    run("curve plan.json --loads 60,90 --precision 0.5 --plot curve.svg")
    assert "Target: 0.2" in (tmp_path / "curve.svg").read_text()
    assert "for elastic calls" in run("curve plan.json --plot-bandwidth b.svg").stderr
    with pytest.raises(wp.WaveplaceError, match="no bandwidth blocking"):
        wp.plot.curve(wp.curve(problem, [[]], loads=[90], precision=0.5), "bandwidth_blocking")
