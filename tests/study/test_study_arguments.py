"""A study's description: the arguments, the TOML file, and the stored examples."""

import json
import random
import shutil
from pathlib import Path

import numpy as np
import pytest

import waveplace as wp

STORED = Path(__file__).parents[1] / "stored"
SMALL = {"networks": "ibaraki", "wavelengths": 3, "loads": 0.1, "k": 2}
TOML = 'networks = ["ibaraki"]\nwavelengths = 3\nloads = 0.1\nk = [1, 2]\n'


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"k": []}, "k is empty"),
        ({"k": [1, "0-2"]}, "k lists 1 twice"),
        ({"k": "5-2"}, "from low to high"),
        ({"k": "2,5"}, "without quotes"),
        ({"k": -1}, "at least 0"),
        ({"k": [[1]]}, "whole number"),
        ({"wavelengths": 2.5}, "whole number"),
        ({"wavelengths": True}, "whole number"),
        ({"seeds": None}, "whole number"),
        ({"seeds": "0-9999", "k": "0-9999"}, "more than 1,000,000 cases"),
        ({"loads": float("nan")}, "finite"),
        ({"loads": 0}, "above 0"),
        ({"peak_loads": 0.5}, "Give one of them"),
        ({"methods": "gredy"}, "Did you mean 'greedy'"),
        ({"routings": ["hop"]}, "Did you mean 'hops'"),
        ({"time_limit": [1, 2]}, "must be a number"),
        ({"ga": {"populaton": 4}}, "Did you mean 'population'"),
        ({"ga": {"population": 1}}, "at least 2"),
        ({"ga": 40}, "table of settings"),
        ({"simulate": {"call": 100}}, "Did you mean 'calls'"),
        ({"simulate": {"calls": 0}}, "at least 2"),
        ({"simulate": {"precision": 5}}, "below 1"),
        ({"simulate": {"assignment": "firstfit"}}, "Did you mean 'first-fit'"),
        ({"simulate": "yes"}, "table of settings"),
        ({"networks": "nothing*"}, "No file or named network matches"),
        ({"total_loads": 5}, "loads and total_loads both"),
        ({"k": None}, "has no k"),
        ({"duplex": "yes"}, "true or false"),
        ({"reach": [0]}, "above 0"),
        ({"alternates": -1}, "at least 0"),
        ({"alternates": "all"}, "whole number"),
        ({"pools": 4}, "simulate = true"),
        ({"pools": -1, "simulate": True}, "at least 0"),
        ({"methods": "plan", "k": None}, "Give it if the study uses either"),
        ({"capacity": True}, r"targets = \[0.001\]"),
        ({"targets": 0.01}, "otherwise leave it out"),
        ({"targets": 5, "capacity": True}, "Write 0.001 for 0.1%"),
        ({"networks": [3]}, "needs a source"),
        ({"networks": {"name": "x"}}, "needs a source"),
        ({"networks": ["kanto", "kanto"]}, "Two networks are called 'kanto'"),
        ({"networks": {"source": "kanto", "name": 1}}, "must be text"),
        ({"networks": {"source": "kanto", "trafic": "t.csv"}}, "Did you mean 'traffic'"),
        ({"networks": {"source": "kanto", "traffic": "t.csv"}}, "Scale it with peak_loads"),
        ({"networks": {"source": "kanto", "mirror": True}}, "traffic is not one"),
        ({"networks": {"source": "kanto", "installed": "Kuki"}}, "list of nodes"),
    ],
)
def test_bad_arguments_are_refused_before_anything_runs(change, message):
    with pytest.raises(wp.WaveplaceError, match=message):
        wp.Study(**SMALL | change)


def test_lists_may_be_ranges_arrays_and_generators():
    study = wp.Study(
        networks=(name for name in ["ibaraki", "kanto"]),
        wavelengths=np.array([3, 4]),
        loads=np.linspace(0.001, 0.002, 2),
        k=[0, "2-3"],
        methods="degree",
        seeds=range(2),
    )
    assert repr(study) == "<Study: 48 cases on 2 networks>"
    assert json.loads(json.dumps(study.run()))[-1]["k"] == 3


def test_a_file_means_the_same_as_python(tmp_path, untimed):
    (tmp_path / "s.toml").write_text(f'version = 5\n{TOML}methods = ["ga"]\n[ga]\npopulation = 4\n')
    same = wp.Study(**SMALL | {"k": [1, 2]}, methods="ga", ga=wp.GAParams(population=4))
    assert untimed(wp.Study.load("s.toml").run()) == untimed(same.run())


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_a_file_as_windows_saves_it(tmp_path, encoding):
    text = TOML.replace('"ibaraki"', '{source = "ibaraki", name = "Région"}')
    (tmp_path / "s.toml").write_text(text, encoding, newline="\r\n")
    assert wp.Study.load("s.toml").run()[0]["network"] == "Région"


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (f"version = 6\nnovelty = 1\n{TOML}", "version 6, and .* up to 5"),
        (f"version = 'one'\n{TOML}", "whole number"),
        (f"{TOML}method = 'ga'", "Did you mean 'methods'"),
        (TOML.replace("k = [1, 2]", ""), "has no k"),
        (f"{TOML}[ga]\ntime_limit = 1", r"above any \[table\]"),
        (f"{TOML}methods = [ga]", "line 5.*text in quotes"),
        (f"{TOML}methods = [\u201cga\u201d]", "plain quotes"),
        ('networks = ["C:\\data\\net.gml"]', "write / in place of"),
        ('{"format": "waveplace-study"}', "journal"),
        ("k = " + "[" * 5000, "broken"),
        ("k = " + "9" * 5000, "broken"),
        ("a." * 50_000 + "b = 1", "nested more than 100"),
        ("k =\xa02", "special space"),
        ("", "empty"),
    ],
    ids=lambda value: repr(value[-20:]),
)
def test_a_bad_file_is_refused_by_name(tmp_path, text, message):
    (tmp_path / "s.toml").write_text(text, "utf-8")
    with pytest.raises(wp.WaveplaceError, match=f"s.toml: .*{message}"):
        wp.Study.load("s.toml")


def test_a_damaged_file_loads_or_is_refused(tmp_path):
    whole = (STORED / "study-v1/study.toml").read_bytes()
    scraps = [b"", b"[", b"]", b"{}", b"[]", b'"', b"-", b"nan", b"true", b"1979-05-27", b"\xff"]
    rng = random.Random(1)
    verdicts = set()
    for _ in range(500):
        start = rng.randrange(len(whole))
        damaged = whole[:start] + rng.choice(scraps) + whole[start + rng.randrange(5) :]
        (tmp_path / "s.toml").write_bytes(damaged)
        try:
            verdicts.add(type(wp.Study.load("s.toml")))
        except wp.WaveplaceError as error:
            verdicts.add(type(error))
    assert verdicts == {wp.Study, wp.WaveplaceError}


def test_paths_are_relative_to_the_file(tmp_path, line, monkeypatch):
    folder = tmp_path / "elsewhere"
    folder.mkdir()
    (folder / "own").write_text("source,target\nX,Y\nY,Z\n")
    (folder / "t.csv").write_text("source,target,load\nX,Z,1\n")
    (folder / "s.toml").write_text(
        'networks = [{source = "own", traffic = "t.csv"}, "line.csv", "ibaraki"]\n'
        "wavelengths = 2\npeak_loads = 0.5\nk = 1"
    )
    study = wp.Study.load("elsewhere/s.toml")
    own, only_in_the_current_folder, bundled = study.run()
    assert own["converters"] == ("Y",)
    assert "no such file" in only_in_the_current_folder["error"]
    assert bundled["error"] is None
    monkeypatch.chdir(tmp_path.parent)
    assert study.run()[0]["converters"] == ("Y",)


def test_the_stored_version_1_study_finds_its_stored_journal_complete(tmp_path, solved):
    shutil.copytree(STORED / "study-v1", tmp_path / "copy")
    journal = tmp_path / "copy/study.jsonl"
    before = journal.read_bytes()
    rows = wp.Study.load("copy/study.toml").run(journal)
    assert solved == []
    assert journal.read_bytes() == before
    stored = {record["case"]: record for record in map(json.loads, before.splitlines())}
    assert len(rows) == len(stored) == 8
    for row in json.loads(json.dumps(rows)):
        assert dict(list(row.items())[:21]).items() <= stored[row["case"]].items()
        assert (row["assignment"], row["forecast"]) == ("random", None)


def test_the_stored_version_1_study_still_computes_what_it_stored(tmp_path):
    lines = (STORED / "study-v1/study.jsonl").read_bytes().splitlines()
    stored = {record["case"]: record["blocking"] for record in map(json.loads, lines)}
    rows = wp.Study.load(STORED / "study-v1/study.toml").run()
    assert {row["case"]: row["blocking"] for row in rows} == pytest.approx(stored, 1e-9, 0)


def test_a_wildcard_stands_for_named_networks():
    pytest.importorskip("topohub")
    assert len(wp.Study(**SMALL | {"networks": ["sndlib/*", "kanto"]})) == 26 + 1
    entry = {"source": "sndlib/nobel-??", "name": "core"}
    rows = wp.Study(networks=entry, wavelengths=4, peak_loads=0.5, k=0).run()
    assert [row["network"] for row in rows] == ["core: sndlib/nobel-eu", "core: sndlib/nobel-us"]


def test_a_wildcard_stands_for_files_beside_the_study(tmp_path, line):
    (tmp_path / "far/data").mkdir(parents=True)
    for name in ("b.csv", "a[1].csv", "notes.txt"):
        shutil.copy(line, tmp_path / "far/data" / name)
    (tmp_path / "far/s.toml").write_text(TOML.replace("ibaraki", "data/*.csv").replace(", 2", ""))
    rows = wp.Study.load("far/s.toml").run()
    assert [(row["network"], row["error"]) for row in rows] == [
        ("data/a[1].csv", None),
        ("data/b.csv", None),
    ]
