"""What each version of a study means, and what must stay as it is from one to the next."""

import pickle
import shutil
from pathlib import Path

import pytest
from helpers import close

import waveplace as wp
from waveplace._problem.options import OPTIONS

STORED = Path(__file__).parents[1] / "stored"
LATER = [
    "cpu_time",
    "copy_of_seed",
    "bandwidth_blocking_low",
    "bandwidth_blocking_high",
    "utilisation",
    "utilisation_low",
    "utilisation_high",
]
TRAFFIC = "source,target,{}\nA,C,{}\n"
TOML = 'networks = { source = "line.csv", traffic = "t.csv" }\nwavelengths = 4\nk = 0\n'


def rows_of(text):
    Path("s.toml").write_text(TOML + text)
    study = wp.Study.load("s.toml")
    return [each.run()[0] for each in (study, pickle.loads(pickle.dumps(study)))]


@pytest.mark.parametrize(
    ("study", "journal"),
    [("study/study.toml", "study/study.jsonl"), ("study.pickle", "study-pickle.jsonl")],
)
@pytest.mark.parametrize("version", ["v4", "v5"])
def test_a_stored_study_is_finished_and_still_computes_what_it_stored(version, study, journal):
    folder = Path(shutil.copytree(STORED / version, "copy"))
    file, before = folder / study, (folder / journal).read_bytes()
    opened = wp.Study.load(file) if file.suffix == ".toml" else pickle.loads(file.read_bytes())
    rows = opened.run(folder / journal)
    assert (folder / journal).read_bytes() == before
    assert len(rows) == len(before.splitlines()) > 1
    for stored, fresh in zip(rows, opened.run(), strict=True):
        assert stored["error"] is None
        unknown = {name for name in LATER if stored[name] is None}
        # A later search may need less work.
        for name in stored.keys() - {"runtime", "evaluations"} - unknown:
            value = stored[name]
            assert fresh[name] == (close(value) if isinstance(value, float) else value), name


@pytest.mark.parametrize("version", ["", "version = 1", "version = 3"])
@pytest.mark.parametrize(("unit", "load", "rate"), [("Mbps", 200_000, 100_000), ("Tbps", 0.2, 0.1)])
def test_an_earlier_file_may_give_line_rate_in_the_traffics_unit(line, version, unit, load, rate):
    Path("t.csv").write_text(TRAFFIC.format(unit, load))
    for row in rows_of(f"line_rate = {rate}\n{version}") + rows_of(f"line_rate = 100\n{version}"):
        assert row["busiest_link_load"] == close(0.5)


def test_line_rate_is_in_gbps_in_version_4_and_in_python(line):
    Path("t.csv").write_text(TRAFFIC.format("Mbps", 200_000))
    entry = {"source": line, "traffic": "t.csv"}
    in_python = wp.Study(networks=entry, wavelengths=4, k=0, line_rate=100_000).run()
    for row in rows_of("line_rate = 100000\nversion = 4") + in_python:
        assert "is in Gbps" in row["error"]
    assert (
        rows_of("line_rate = 100\nversion = 4")[0]["case"] == rows_of("line_rate = 100")[0]["case"]
    )


def test_a_rate_that_changes_its_meaning_is_another_case(line):
    Path("t.csv").write_text(TRAFFIC.format("Tbps", 0.0002))
    old, new = (rows_of(f"line_rate = 0.1\nversion = {version}")[0] for version in (3, 4))
    assert (old["busiest_link_load"], new["busiest_link_load"]) == (close(0.0005), close(0.5))
    assert old["case"] != new["case"]


def test_only_in_an_earlier_file_does_line_rate_stand_for_gbps(line):
    line.write_text("source,target,length\nA,B,10\nB,C,10\n")
    Path("t.csv").write_text(TRAFFIC.format("load", 200))
    calls = "elastic = { rates = [50] }\nsimulate = { calls = 100 }\nline_rate = 100\n"
    # Four Erlangs, whose calls take one slot and a guard each.
    assert [row["busiest_link_load"] for row in rows_of(calls)] == [close(4 * 2 / 4)] * 2
    assert all("gbps=True" in row["error"] for row in rows_of(calls + "version = 4"))


def test_a_pickle_is_a_versioned_document():
    study = wp.Study(networks="ibaraki", wavelengths=3, loads=0.1, k="1-2")
    restore, (document,) = study.__reduce__()
    assert (document["format"], document["format_version"]) == ("waveplace-study", 5)
    assert document["k"] == (1, 2)
    with pytest.raises(wp.WaveplaceError, match="Upgrade"):
        restore(document | {"format_version": 6})


def test_a_pickle_of_version_2_holds_one_table_of_ga_settings():
    lists = {"wavelengths": (3,), "loads": (0.1,), "k": (1,), "methods": ("ga",), "pools": None}
    arguments = lists | {"networks": [{"source": "ibaraki"}], "ga": {"generations": 2}}
    study = wp.Study.__new__(wp.Study)
    study.__setstate__({"arguments": arguments, "_folder": Path.cwd()})
    assert [row["ga"] for row in study.run()] == ["generations=2"]


def test_the_axes_are_those_of_the_options():
    for name, option in OPTIONS.items():
        if option.axis:
            assert wp.Study._forms[option.axis].setting == name
            if name != "wavelengths":
                assert getattr(wp.Study, option.axis) == option.default


def test_the_released_columns_keep_their_places():
    released = """
        network wavelengths load peak_load routing k method seed blocking lower_bound optimal
        converters evaluations runtime cut_short busiest_link_load simulated simulated_low
        simulated_high error case forecast out_of_reach capacity capacity_low capacity_high meets
        verdict pool_sizes total_load line_rate alternates duplex reach pools target as_built
        elastic gbps conversion site_cost unit_cost fibre_cost ga bandwidth_blocking capacity_gbps
        by_forecast cost units_to_buy fibres_added forecast_unsure"""
    [row] = wp.Study(networks="ibaraki", wavelengths=3, loads=0.1, k=1).run()
    assert list(row)[:51] == released.split()
