"""A journal keeps finished work, knows when it is stale, and never harms another file."""

import json
import multiprocessing
import random
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from pathlib import Path

import pandas as pd
import pytest

import waveplace as wp

JOURNAL = Path("j.jsonl")
BASE = {"networks": "line.csv", "wavelengths": 2, "loads": 0.1, "k": [0, 1], "methods": "ga"}

pytestmark = pytest.mark.usefixtures("line")


def run(**changes):
    return wp.Study(**BASE | changes).run(JOURNAL, threads=1)


def test_a_rerun_does_only_what_is_missing(solved):
    first = run()
    assert run() == first
    assert run(k=[1, 2, 0])[::2] == first[::-1]
    assert [k for k, *_ in solved] == [0, 1, 2]
    assert len(JOURNAL.read_text().splitlines()) == 3


def test_each_case_is_on_disk_before_it_is_reported():
    counts = set()

    def progress(now):
        counts.add((round(4 * now.fraction), len(JOURNAL.read_text().splitlines())))

    wp.Study(**BASE | {"k": "0-3"}).run(JOURNAL, progress=progress)
    assert counts == {(done, done) for done in range(5)}


def test_a_crash_at_any_point_of_a_write_loses_only_that_case(solved, untimed):
    rows = run()
    whole = JOURNAL.read_bytes()
    first = whole.index(b"\n") + 1
    ends = [0, first, len(whole)]
    near = {end + step for end in ends for step in (-2, -1, 0, 1, 5, 30)}
    for size in sorted(near.union(range(0, len(whole), 97)).intersection(range(len(whole)))):
        JOURNAL.write_bytes(whole[:size])
        solved.clear()
        assert untimed(run()) == untimed(rows)
        assert len(solved) == sum(size < end - 1 for end in ends[1:])
        assert pd.read_json(JOURNAL, lines=True)["k"].tolist() == [0, 1]


@pytest.mark.parametrize("written", [0, 10, 100])
def test_zeros_after_a_power_cut_are_removed(written):
    run()
    whole = JOURNAL.read_bytes()
    JOURNAL.write_bytes(whole + whole[:written] + bytes(300))
    run()
    assert JOURNAL.read_bytes() == whole


@pytest.mark.parametrize(
    "change",
    [
        {"wavelengths": 3},
        {"loads": 0.1000001},
        {"loads": None, "peak_loads": 0.1},
        {"routings": "balanced"},
        {"methods": "greedy"},
        {"seeds": 1},
        {"ga": {"generations": 5}},
        {"simulate": {"calls": 100}},
        {"networks": {"source": "line.csv", "candidates": ["A"]}},
        {"networks": {"source": "line.csv", "installed": ["A"]}},
        {"networks": {"source": "line.csv", "directed": True}},
    ],
    ids=str,
)
def test_a_changed_setting_is_not_finished_work(change, untimed):
    first = run()
    changed = run(**change)
    assert not {row["case"] for row in first} & {row["case"] for row in changed}
    assert untimed(changed) == untimed(wp.Study(**BASE | change).run())
    assert run() == first


@pytest.mark.parametrize(
    "change",
    [
        {"nodes": ("B", "A", "C")},
        {"links": (("A", "B"), ("B", "C"), ("C", "A"))},
        {"lengths": {("A", "B"): 2.0}},
        {"coordinates": {"A": (0.0, 1.0)}},
        {"geographic": True},
        {"demands": {("A", "C"): 1.0}},
        {"junctions": ("B",)},
    ],
    ids=str,
)
def test_every_part_of_a_network_counts(change, solved):
    network = wp.load("line.csv")
    for each in (network, replace(network, **change)):
        run(networks=each, k=1, loads=None, peak_loads=0.5)
    assert len(solved) == 2


def test_edited_files_are_read_again_by_the_same_study(line):
    traffic = Path("t.csv")
    traffic.write_text("source,target,load\nA,C,1\n")
    study = wp.Study(networks={"source": line, "traffic": traffic}, wavelengths=2, k=0)
    assert study.run(JOURNAL)[0]["blocking"] == pytest.approx(0.75**2)
    traffic.write_text("source,target,load\nA,B,1\n")
    assert study.run(JOURNAL)[0]["blocking"] == pytest.approx(0.5**2)
    line.write_text("source,target\nA,C\nC,B\n")
    assert study.run(JOURNAL)[0]["blocking"] == pytest.approx(0.75**2)
    line.unlink()
    assert study.run(JOURNAL)[0]["blocking"] is None


def test_names_paths_threads_and_spelled_out_defaults_do_not_count(line, solved):
    first = run()
    line.rename("moved.csv")
    same = wp.Study(**BASE | {"networks": "moved.csv"}, ga={"population": 40}, seeds=[0])
    assert same.run(JOURNAL, threads=2) == [row | {"network": "moved.csv"} for row in first]
    assert len(solved) == 2


def test_ga_settings_count_only_for_the_ga(solved):
    run(k=1, methods=["ga", "greedy"])
    run(k=1, methods=["ga", "greedy"], ga={"generations": 5})
    assert [method for _, method, _ in solved] == ["ga", "greedy", "ga"]


def test_one_network_under_two_names_is_solved_once(solved):
    rows = run(networks=["line.csv", {"source": "line.csv", "name": "twin"}])
    assert [row["network"] for row in rows] == ["line.csv", "line.csv", "twin", "twin"]
    assert len(solved) == 2


def test_a_failure_is_retried_but_not_written_twice(solved):
    assert run(k=9) == run(k=9)
    assert len(solved) == 2
    assert "k must be" in json.loads(JOURNAL.read_text())["error"]


def test_pandas_reads_tiny_blocking():
    rows = run(wavelengths=60, loads=0.3, k=[1, 9])
    table = pd.read_json(JOURNAL, lines=True)
    assert table["blocking"][0] == pytest.approx(4 / 3 * 1e-120, 1e-9, 0)
    assert table["case"].tolist() == [row["case"] for row in rows]


@pytest.mark.parametrize(
    "content",
    [
        b"source,target\nA,B\n",
        b"no line end",
        b'{"format": "something else", "version": 1}\n',
        b'\n{"k": 1',
        b"{\n}\n",
        b"\x89PNG\r\n",
        bytes(100),
    ],
)
def test_another_file_is_refused_and_left_alone(content):
    JOURNAL.write_bytes(content)
    with pytest.raises(wp.WaveplaceError, match="not a study's journal"):
        run()
    assert JOURNAL.read_bytes() == content


@pytest.mark.parametrize(
    ("rewrite", "message"),
    [
        (lambda text: text.replace('"version": 5', '"version": 6')[:-9].encode(), "version 6"),
        (lambda text: text.encode("utf-16"), "Save it as UTF-8"),
    ],
)
def test_a_journal_that_cannot_be_continued_is_left_alone(rewrite, message):
    run()
    content = rewrite(JOURNAL.read_text())
    JOURNAL.write_bytes(content)
    with pytest.raises(wp.WaveplaceError, match=message):
        run()
    assert JOURNAL.read_bytes() == content


@pytest.mark.parametrize(("path", "message"), [(".", "folder or a"), ("no/j", "folder exists")])
def test_a_bad_place_is_refused_before_any_work(path, message, solved):
    with pytest.raises(wp.WaveplaceError, match=message):
        wp.Study(**BASE).run(path)
    assert solved == []


def test_a_journal_saved_by_an_editor_still_counts(solved):
    rows = run()
    JOURNAL.write_text(JOURNAL.read_text() + "\n", "utf-8-sig", newline="\r\n")
    assert run() == rows
    assert len(solved) == 2


def test_an_edited_line_is_kept_but_not_believed(caplog, untimed):
    rows = run()
    edited = JOURNAL.read_text().replace(repr(rows[1]["blocking"]), "0.5") + "my own note"
    JOURNAL.write_text(edited)
    assert untimed(run()) == untimed(rows)
    assert "2 damaged or edited lines (2, 3)" in caplog.text
    assert JOURNAL.read_text().startswith(edited + "\n")


def test_random_damage_never_changes_a_result(untimed):
    rows = untimed(run())
    whole = JOURNAL.read_bytes()
    rng = random.Random(1)
    for _ in range(40):
        start = rng.randrange(45, len(whole))  # past the marks of format and version
        JOURNAL.write_bytes(whole[:start] + rng.randbytes(1) + whole[start + rng.randrange(3) :])
        assert untimed(run()) == rows


def test_a_second_run_on_one_journal_is_refused():
    refusals = []

    def intrude(_):
        with pytest.raises(wp.WaveplaceError, match="Another run") as refusal:
            run(seeds=1)
        refusals.append(refusal)

    wp.Study(**BASE).run(JOURNAL, progress=intrude)
    assert refusals
    assert pd.read_json(JOURNAL, lines=True)["seed"].tolist() == [0, 0]


@pytest.mark.skipif("fork" not in multiprocessing.get_all_start_methods(), reason="needs fork")
@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
def test_forked_workers_do_not_keep_the_lock():
    with ProcessPoolExecutor(1, multiprocessing.get_context("fork")) as pool:
        rows = wp.Study(**BASE).run(JOURNAL, executor=pool)
        assert run() == rows
