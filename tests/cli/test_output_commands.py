"""`--output` and `--plot`."""

import json
import os
import sys
from pathlib import Path

import pytest
from helpers import run

import waveplace as wp
from waveplace._views import evaluation

IBARAKI = "ibaraki -F 3 --load 0.1"
SIGNATURES = {".png": b"\x89PNG", ".svg": b"<?xml", ".pdf": b"%PDF"}


@pytest.fixture(autouse=True)
def _in_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def test_solve_writes_several_files_and_prints_one_document():
    done = run(f"solve {IBARAKI} -k 2 --json -o a.json --output a.csv -o a.graphml")
    assert json.loads(done.stdout)["converters"] == ["Ishioka", "Tsuchiura"]
    assert done.stderr.splitlines() == ["Wrote a.json", "Wrote a.csv", "Wrote a.graphml"]
    assert wp.Result.load("a.json").converters == ("Ishioka", "Tsuchiura")
    assert len(wp.load("a.graphml").nodes) == 14


@pytest.mark.parametrize(
    "line",
    [
        f"solve {IBARAKI} -k 2 --method ga --plot a.png --plot-history b.pdf",
        f"solve {IBARAKI} -k 2 --plot-landscape a.svg",
        f"sweep {IBARAKI} -k 2 --plot a.svg",
        f"evaluate {IBARAKI} -c Mito --plot a.pdf",
        "info ibaraki --plot a.png",
    ],
)
def test_pictures(line):
    assert run(line).exit_code == 0
    pictures = list(Path().iterdir())
    assert len(pictures) == line.count("--plot")
    for path in pictures:
        assert path.read_bytes().startswith(SIGNATURES[path.suffix])


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("-o a.txt", ".json or .csv or .graphml"),
        ("-o missing/a.json", "no folder"),
        ("--plot a.jpg", ".png or .svg or .pdf"),
        ("--plot-history a.png", "--method ga"),
        ("--plot-landscape a.png", "too many"),
        ("--plot a.png --plot-landscape a.png", "named twice"),
    ],
)
def test_mistakes_are_reported_before_the_search(options, message, monkeypatch):
    monkeypatch.setattr(evaluation, "solve", lambda *_, **__: pytest.fail("searched"))
    done = run(f"solve kanto -F 3 --load 0.01 -k 20 {options}")
    assert (done.exit_code, done.stdout) == (2, "")
    assert message in done.stderr
    assert list(Path().iterdir()) == []


@pytest.mark.parametrize("line", [f"solve {IBARAKI} -k 1 --plot a.png", "reproduce paper"])
def test_a_missing_matplotlib_is_reported_first(line, monkeypatch):
    monkeypatch.setitem(sys.modules, "matplotlib", None)
    done = run(line)
    assert (done.exit_code, done.stdout) == (2, "")
    assert "waveplace[plot]" in done.stderr


def test_an_input_is_never_overwritten():
    Path("links.csv").write_text(links := "source,target\na,b\nb,c\n")
    done = run("solve links.csv -F 2 --load 0.1 -k 1 -o ./links.csv")
    assert done.exit_code == 2
    assert "is an input" in done.stderr
    assert Path("links.csv").read_text() == links


def test_a_failed_write_loses_nothing_else(monkeypatch):
    def full_at_first(_):
        monkeypatch.setattr(os, "fsync", lambda _: None)
        raise OSError(28, "No space left on device")

    Path("a.json").write_text("old")
    monkeypatch.setattr(os, "fsync", full_at_first)
    done = run(f"solve {IBARAKI} -k 2 -o a.json -o b.json")
    assert done.exit_code == 2
    assert "Ishioka, Tsuchiura" in done.stdout
    assert "Cannot write a.json (No space left on device)" in done.stderr
    assert Path("a.json").read_text() == "old"
    assert wp.Result.load("b.json").k == 2


@pytest.fixture
def _ctrl_c_at_two_converters(monkeypatch):
    from waveplace._search import heuristics, methods

    def search_then_stop(search):
        heuristics.by_degree(search)
        if search.k == 2:
            raise KeyboardInterrupt

    monkeypatch.setitem(methods._METHODS, "auto", search_then_stop)


@pytest.mark.usefixtures("_ctrl_c_at_two_converters")
def test_an_interrupted_search_saves_its_best_so_far():
    assert run(f"solve {IBARAKI} -k 2 -o a.json").exit_code == 130
    result = wp.Result.load("a.json")
    assert (result.k, result.cut_short, result.optimal) == (2, True, False)
    assert run(f"sweep {IBARAKI} -k 5 -o b.json").exit_code == 130
    assert [result.cut_short for result in wp.Sweep.load("b.json").results] == [False, False, True]


def test_a_target_saves_its_placement_if_there_is_one():
    run(f"sweep {IBARAKI} --target 0.04 -o a.json")
    assert [result.k for result in wp.Sweep.load("a.json").results] == [2]
    done = run(f"sweep {IBARAKI} --target 1e-9 -o b.json")
    assert "Wrote no file" in done.stderr
    assert not Path("b.json").exists()
