"""A curve shows only what applies, marks the loads that matter, and loads again."""

import json
import math
from dataclasses import replace
from pathlib import Path

import pytest
from helpers import line, run

import waveplace as wp

PROBLEM = wp.Problem(wp.load("ibaraki"), 8, total_load=61.5)
PLACEMENTS = {"None": [], "Mine": ["Mito"]}


@pytest.fixture(scope="module")
def curve():
    return wp.curve(PROBLEM, PLACEMENTS, pools=2, precision=0.5)


def test_names_stay_and_the_own_load_is_among_the_loads(curve):
    assert (list(curve.placements), curve.marks) == (["None", "Mine"], {"Your traffic": 61.5})
    assert [point.placement for point in curve.points if point.total_load == 61.5] == [*PLACEMENTS]


def test_pools_get_no_forecast_line(curve):
    lines = {each.get_label(): each for each in wp.plot.curve(curve).lines}
    assert [name for name in lines if name.startswith("Forecast")] == ["Forecast: None"]
    assert lines["Mark: Your traffic"].get_xdata()[0] == 61.5


def test_marks_widen_the_range_unless_they_are_absurd(caplog):
    found = wp.curve(PROBLEM, [[]], marks={"Busy": 500, "Mbps": 1e9}, precision=0.5)
    assert (found.marks, found.points[-1].total_load) == ({"Busy": 500}, 500)
    assert "Left out the mark 'Mbps'" in caplog.text


@pytest.mark.parametrize(
    ("demand", "options", "load"),
    [
        (10, {}, 10),
        (200, {}, None),  # Erlang B takes 16 wavelengths from 1e-4 to 1e-1 over 5.3 to 13.5 Erlangs
        (0.01, {}, None),
        (200, {"line_rate": 2}, 100),
        (1, {"total_load": 200}, 200),
        (1, {"traffic": {(0, 1): 200}}, 200),
    ],
)
def test_a_files_unscaled_demands_count_as_a_load_only_if_they_could_be(demand, options, load):
    network = replace(line(2, 16, 1).network, demands={(0, 1): demand})
    found = wp.curve(wp.Problem(network, 16, **options), [[]], precision=0.9)
    assert list(found.marks.values()) == [load] * bool(load)
    assert load or 4 < found.points[0].total_load < found.points[-1].total_load < 16


def test_pools_have_no_forecast_anywhere(curve, tmp_path):
    curve.save(tmp_path / "curve.json")
    for rows in (curve.rows(), json.loads((tmp_path / "curve.json").read_bytes())["points"]):
        said = {(row["placement"], row["forecast"] is None) for row in rows}
        assert said == {("None", False), ("Mine", True)}
    first, *_, last = wp.Curve.load(tmp_path / "curve.json").points
    assert first.forecast == PROBLEM.replace(total_load=first.total_load).forecast()
    assert last.forecast is None


def test_a_curve_says_which_points_missed_its_precision(caplog, monkeypatch, tmp_path):
    monkeypatch.setattr("waveplace._answers.curve.MOST_CALLS", 4**10)
    found = wp.curve(line(2, 16, 1), [[]], loads=[1, 30])  # Erlang B gives 4e-19 and 0.14
    assert (found.imprecise, found.cut_short) == (found.points[:1], False)
    assert "1 of 2 points missed the precision of ±10%" in caplog.text
    assert str(found).count("imprecise") == 1
    found.save(tmp_path / "curve.json")
    assert [row["precise"] for row in wp.Curve.load(tmp_path / "curve.json").rows()] == [
        False,
        True,
    ]
    caplog.clear()
    assert wp.curve(line(2, 16, 1), [[]], loads=[30]).imprecise == ()
    assert not caplog.text


def test_an_unsure_forecast_is_marked(tmp_path):
    path = (tmp_path / "curve.json").as_posix()
    command = (
        "curve ibaraki -F 8 --alternates 3 --loads 50,300 -c Mito --precision 90% --time-limit"
    )
    printed = run(f"{command} 1 -o {path}").stdout
    rows = [text.split() for text in printed.splitlines()]
    assert {(x[0], "(unsure)" in x) for x in rows if x and x[0].isdigit()} == {
        ("50", True),
        ("300", False),
    }
    assert printed.count("The forecast is unsure: alternates save") == 1
    found = wp.Curve.load(path)
    assert ["unsure" in row["forecast_note"] for row in found.rows()] == [True, False] * 3
    assert "unsure" in wp.plot.curve(found).get_title()


def test_a_scale_in_tbps_leaves_room_for_the_title_and_the_legend():
    problem = PROBLEM.replace(line_rate=100)
    found = wp.curve(
        problem, {"None": [], "Mine": ["Mito"]}, pools=2, loads=[60, 90], precision=0.9
    )
    ax = wp.plot.curve(found)
    ax.figure.draw_without_rendering()
    assert ax.child_axes[0].get_xlim() == pytest.approx([x / 10 for x in ax.get_xlim()])
    for part in (ax.title, ax.get_legend()):
        assert all(ax.figure.bbox.contains(*at) for at in part.get_window_extent().corners())


def test_it_loads_again(curve, tmp_path):
    curve.save(path := tmp_path / "curve.json")
    loaded = wp.Curve.load(path)
    assert (loaded, loaded.rows(), loaded.problem.total_load) == (curve, curve.rows(), 61.5)
    edited = json.loads(path.read_text("utf-8"))
    edited["points"][0]["blocking"] = 0.5
    path.write_text(json.dumps(edited))
    with pytest.raises(wp.WaveplaceError, match="were changed"):
        wp.Curve.load(path)
    stored = wp.Curve.load(Path(__file__).parents[1] / "stored" / "curve-v2.json")
    assert (stored.pools["Mine"], len(stored.points)) == ({"Mito": 2}, 4)


def test_points_without_a_turn_are_saved_too(tmp_path):
    wp.curve(PROBLEM, [[]], loads=[50], time_limit=0).save(tmp_path / "curve.json")
    assert math.isnan(wp.Curve.load(tmp_path / "curve.json").points[0].blocking)
