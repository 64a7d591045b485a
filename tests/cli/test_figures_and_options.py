"""Γ, the forecast and simulated blocking under their own names, and the options for calls.

Most cases use the line A-B-C, whose links are 100 long, so that answers can be found by hand.
"""

import csv
import json
from pathlib import Path

import networkx as nx
import pytest
from helpers import close, erlang_b, run

import waveplace as wp
from waveplace._problem.forecast import Forecast


@pytest.fixture(autouse=True)
def _files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("link.csv").write_text("source,target,length\nA,B,100\n")
    Path("line.csv").write_text("source,target,length\nA,B,100\nB,C,100\n")
    Path("triangle.csv").write_text("source,target\nA,B\nB,C\nC,A\n")
    Path("ab.csv").write_text("source,target,demand\nA,B,1\nB,A,0\n")
    Path("ac.csv").write_text("source,target,demand\nA,C,1\nC,A,0\n")


def document(command):
    done = run(f"{command} --json")
    assert done.exit_code == 0, done.stderr
    return json.loads(done.stdout)


@pytest.mark.parametrize(
    ("options", "erlangs"),
    [
        ("--load 1", 1),
        ("--total-load 3", 1.5),
        ("--load 50 --line-rate 100", 0.5),
        ("--load 1 --duplex", 2),
    ],
)
def test_one_link_has_the_papers_formula_and_erlang_b(erlangs, options):
    expected = close([(erlangs / 4) ** 4, erlang_b(4, erlangs)], rel=1e-6)
    link = f"link.csv -F 4 {options}"
    swept, simulated = document(f"sweep {link} -k 0"), document(f"simulate {link} --calls 100")
    for found in (document(f"evaluate {link}"), document(f"solve {link} -k 0"), *swept["results"]):
        assert [found["blocking"], found["forecast"]] == expected
    assert [swept["floor"], swept["forecast"]["floor"]] == expected
    assert [simulated["model"], simulated["forecast"]] == expected


def test_each_figure_is_shown_under_its_name():
    for command in ("evaluate link.csv", "solve link.csv -k 0"):
        shown = " ".join(run(f"{command} -F 4 --load 2").stdout.split())
        assert "Model Γ 0.0625 is the blocking in the paper's model" in shown
        simulated = document(f"{command} -F 4 --load 2")["simulated"]
        assert simulated == close(erlang_b(4, 2), 0.03)
        assert f"Simulated {simulated:.3g} (95%" in shown


def test_an_overload_is_still_simulated_and_forecast():
    found = document("evaluate link.csv -F 4 --load 6")
    assert (found["blocking"], found["forecast"]) == (None, close(erlang_b(4, 6), rel=1e-6))
    done = run("evaluate link.csv -F 4 --load 6")
    assert found["simulated_low"] < erlang_b(4, 6) < found["simulated_high"]
    assert f"{found['simulated']:.3g} (95%" in done.stdout
    assert "largest traffic that fits" in done.stderr


def test_solve_says_which_converters_gain_nothing():
    assert "gains nothing" not in run("solve line.csv -F 4 --load 0.5 -k 1").stderr
    done = run("solve line.csv -F 4 --load 0.5 -k 2 --candidates A,B")
    assert "A converter at A gains nothing" in done.stderr
    assert ("A (no gain)" in done.stdout, "B (no gain)" in done.stdout) == (True, False)


# From A to C at ρ = 1/4, Γ is 0.0366 without a converter and 0.0078 with one; calls meet 0.0154.
# At ρ = 3/4 the three figures are 0.772, 0.533 and 0.206.
@pytest.mark.parametrize(
    ("options", "k", "notice"),
    [
        ("--peak-load 0.25 --target 0.01", 1, "miss the target even with every candidate"),
        ("--peak-load 0.25 --target 0.1", 0, None),
        ("--peak-load 0.25 --target 0.001", None, None),
        ("--peak-load 0.75 --target 0.6", 1, "meet the target with none added"),
        ("--peak-load 0.75 --target 0.45", None, "with every candidate, real calls do meet"),
    ],
)
def test_a_target_is_judged_by_the_model_and_checked_by_the_forecast(options, k, notice):
    command = f"sweep line.csv -F 4 --traffic ac.csv {options}"
    fewest, done = document(command)["fewest"], run(command)
    assert (fewest["result"] and fewest["result"]["k"], fewest["forecast_agrees"]) == (
        k,
        not notice,
    )
    assert notice in done.stderr if notice else "disagrees" not in done.stderr
    assert "the paper's model" in done.stdout
    assert "waveplace plan" in done.stdout


@pytest.mark.parametrize(("target", "ks"), [(0.04, range(5)), (0.001, range(15))])
def test_the_chart_of_a_target_has_the_curve(target, ks, monkeypatch):
    drawn, draw = [], wp.plot.sweep

    def spy(curve, **options):
        drawn.append(([result.k for result in curve.results], options))
        return draw(curve, **options)

    monkeypatch.setattr(wp.plot, "sweep", spy)
    run(f"sweep ibaraki -F 3 --load 0.1 --method greedy --target {target} --plot a.svg")
    assert drawn == [(list(ks), {"target": target})]
    assert Path("a.svg").exists()


def test_pairs_out_of_reach_are_listed_although_all_calls_are_lost():
    line = "line.csv -F 4 --traffic ac.csv --reach 150"
    found = document(f"solve {line} -k 1 --candidates A -o a.json")
    assert (found["blocking"], found["forecast"], found["optimal"]) == (1, 1, True)
    assert found["blocking_with_all"] == close(1 - (1 - 0.25**4) ** 2)
    assert (
        found["out_of_reach"]
        == json.loads(Path("a.json").read_text())["out_of_reach"]
        == [["A", "C"]]
    )
    assert "Out of reach  1 pair: A → C" in str(wp.Result.load("a.json"))
    for command in (f"evaluate {line}", f"simulate {line} --calls 1000"):
        assert "1 pair: A → C" in run(command).stdout
    assert document(f"simulate {line} --calls 1000")["losses"]["reach"] == 1000
    swept = document(f"sweep {line} -k 1")["results"]
    assert [result["pairs_out_of_reach"] for result in swept] == [1, 0]


def test_simulate_shows_the_choices_and_the_full_links():
    # The calls hunt over one wavelength on each route, so the routes act as Erlang B's servers.
    command = "simulate triangle.csv -F 1 --traffic ab.csv --alternates 1 --calls 40000"
    found, shown = document(command), run(command).stdout
    assert found["choices"] == pytest.approx([0.5, 0.3], abs=0.015)
    assert found["losses"]["full_link"] == found["blocked"] == pytest.approx(8000, rel=0.06)
    assert found["full_links"][0].items() >= {"source": "A", "target": "B"}.items()
    for text in ("Γ uses first routes only", "alternate 1", "A link was full", "Full links"):
        assert text in shown


@pytest.mark.parametrize("pools", ["2", "B=2", " B = 2 ,"])
def test_simulate_shows_the_use_of_pools(pools):
    # Each call needs a unit at B to regenerate it, so the two units are Erlang B's servers.
    command = f"simulate line.csv -F 8 --traffic ac.csv --reach 150 -c B --pools '{pools}'"
    found = document(f"{command} --calls 40000")
    (use,) = found["pool_use"]
    assert [use[key] for key in ("site", "units", "percentile_99", "peak")] == ["B", 2, 2, 2]
    assert [use["mean"], use["exhausted"]] == pytest.approx([0.8, 0.2], rel=0.06)
    assert (found["pools"], found["losses"]["no_free_unit"]) == ({"B": 2}, found["blocked"])
    assert found["with_all"]["blocking"] == found["with_unlimited"]["blocking"] < 0.001
    shown = run(f"{command} --calls 1000").stdout
    assert "Converter units in use" in shown
    assert "No converter unit was free" in shown


@pytest.mark.parametrize(
    ("command", "message"),
    [
        ("simulate --pools 2", "Name them with --converters"),
        ("simulate -c B --pools B=2,A=1", "'A'"),
        ("simulate -c B --pools -1", "at least 0"),
        ("simulate -c B --pools B", "Cannot read --pools"),
        ("simulate -c B --pools B=1.5", "Cannot read --pools"),
        ("simulate -c B --pools B=1,B=2", "repeated"),
        ("solve -k 1 --pools 2", "needs --simulate"),
        ("evaluate --reach 50", "reach"),
        ("evaluate --duplex --directed", "duplex"),
        ("evaluate --alternates -1", "at least 0"),
        ("evaluate --total-load 1 --peak-load 0.5", "only one"),
    ],
)
def test_bad_options_exit_with_2(command, message):
    done = run(f"{command} line.csv -F 4 --load 0.1")
    assert (done.exit_code, done.stdout) == (2, "")
    assert message in done.stderr


@pytest.mark.parametrize("spelling", ["optimised", "optimized"])
def test_optimised_routes_leave_the_busy_link(spelling):
    Path("busy.csv").write_text("source,target,demand\nA,C,1\nA,B,1\nB,A,0\n")
    Path("square.csv").write_text("source,target\nA,B\nB,C\nC,D\nD,A\n")
    found = document(f"evaluate square.csv -F 4 --traffic busy.csv --routing {spelling}")
    assert found["busiest_links"][0]["load"] == 0.25


@pytest.mark.parametrize("pools", ["", "--pools 1"])
def test_solve_saves_its_simulation(pools):
    files = "-o a.json -o a.csv -o a.graphml"
    shown = document(f"solve line.csv -F 4 --load 0.5 -k 1 --simulate {pools} {files}")
    simulation = shown["simulation"]
    wp.Result.load("a.json").save("again.json")
    for name in ("a.json", "again.json"):
        assert json.loads(Path(name).read_text())["simulation"] == simulation
    expected = [shown["forecast"], simulation["blocking"], *simulation["interval"]]
    row = next(csv.DictReader(Path("a.csv").read_text().splitlines()))
    for export in (row, nx.read_graphml("a.graphml").graph):
        names = ("forecast", "simulated", "simulated_low", "simulated_high")
        assert [float(export[x]) if export.get(x) else None for x in names] == expected


def test_ctrl_c_among_the_forecasts_loses_no_placement(monkeypatch):
    def forecast_only_without_converters(_, converters, **__):
        if converters:
            raise KeyboardInterrupt
        return Forecast(0.5, "", None)

    monkeypatch.setattr("waveplace._problem.problem.run_forecast", forecast_only_without_converters)
    command = "sweep line.csv -F 4 --load 0.5 -k 2 -o a.json -o a.csv"
    assert "+B" in run(command).stdout
    done = run(f"{command} --json")
    assert done.exit_code == 130
    for text in (done.stdout, Path("a.json").read_text()):
        assert [result["forecast"] for result in json.loads(text)["results"]] == [0.5, None, None]


@pytest.mark.parametrize(
    "command", ["evaluate", "solve -k 1", "sweep -k 1", "simulate --calls 1000"]
)
def test_an_unsure_forecast_is_marked_and_explained(command):
    said = " ".join(run(f"{command} ibaraki -F 16 --peak-load 0.6 --alternates 4").stdout.split())
    assert "(unsure)" in said
    assert said.count("The forecast is unsure: alternates save over 90%") == 1
    assert "unsure" not in run(f"{command} ibaraki -F 16 --peak-load 0.6").stdout
