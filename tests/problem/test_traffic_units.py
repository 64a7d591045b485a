"""Bit rates are converted or refused, and Erlangs are never divided."""

import pickle
from pathlib import Path

import pytest
from click.testing import CliRunner

import waveplace as wp
from waveplace._cli import main


@pytest.fixture(autouse=True)
def line(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("line.csv").write_text("source,target,km\nA,B,10\nB,C,10\n")
    return wp.load("line.csv")


def written(heading, load, name="t.csv"):
    Path(name).write_text(f"source,target,{heading}\nA,C,{load}\n")
    return name


def run(command):
    return CliRunner().invoke(main, command.split())


@pytest.mark.parametrize(
    ("heading", "load"), [("bps", 2e11), ("kbit/s", 2e8), ("Mbps", 2e5), ("Tbps", 0.2)]
)
def test_rates_become_gbps_as_they_are_read(heading, load, line):
    traffic = wp.load_traffic(written(heading, load), line)
    assert traffic == {("A", "C"): 200}
    for each in (traffic, dict(traffic), pickle.loads(pickle.dumps(traffic))):
        assert wp.Problem(line, 8, each, line_rate=100).total_load == 2


@pytest.mark.parametrize("heading", ["Gbps", "Mbps", "bandwidth", "MB/s", "100 Gbps circuits"])
def test_bit_rates_need_a_line_rate_or_a_level(heading, line):
    traffic = wp.load_traffic(written(heading, 200), line)
    scaled = wp.Problem(line, 8, traffic, total_load=3)
    assert scaled.total_load == 3
    for refused in (
        lambda: wp.Problem(line, 8, traffic),
        lambda: wp.Problem(line, 8, 1).replace(traffic=traffic),
        lambda: scaled.replace(total_load=None),
    ):
        with pytest.raises(wp.WaveplaceError, match="--total-load"):
            refused()


@pytest.mark.parametrize("heading", ["MB/s", "100 Gbps circuits", "bandwidth (STM-16)"])
@pytest.mark.parametrize("options", [{"line_rate": 100}, {"elastic": True, "gbps": True}])
def test_bytes_and_circuits_are_not_taken_for_gbps(heading, options, line):
    with pytest.raises(wp.WaveplaceError, match="bytes or circuits"):
        wp.Problem(line, 80, wp.load_traffic(written(heading, 2), line), **options)


def test_a_bandwidth_is_in_gbps_if_an_option_says_so(line):
    traffic, calls = wp.load_traffic(written("bandwidth", 200), line), wp.Elastic(rates=[50])
    assert wp.Problem(line, 8, traffic, line_rate=100).total_load == 2
    assert wp.Problem(line, 8, traffic, elastic=calls, gbps=True).total_load == 4
    with pytest.raises(wp.WaveplaceError, match="--gbps"):
        wp.Problem(line, 8, traffic, elastic=calls)


def test_erlangs_are_never_divided(line):
    traffic = wp.load_traffic(written("erlangs", 2), line)
    assert wp.Problem(line, 8, traffic, line_rate=100).total_load == 2
    assert wp.Problem(line, 80, traffic, elastic=True).total_load == 2
    assert max(wp.reference.Model(line, 8, traffic, line_rate=100).link_loads.values()) == 0.25
    with pytest.raises(wp.WaveplaceError, match="Leave out gbps"):
        wp.Problem(line, 80, traffic, elastic=True, gbps=True)


@pytest.mark.parametrize("level", [{}, {"total_load": 2}])
def test_no_wavelength_carries_100_000_gbps(level, line):
    with pytest.raises(wp.WaveplaceError, match="no wavelength carries"):
        wp.Problem(line, 8, 200_000, line_rate=100_000, **level)


GBPS = "--traffic gbps.csv --line-rate 100"
ELASTIC = "--load 100 --elastic --rates 50 --gbps"


@pytest.fixture
def saved():
    def save(flags):
        for heading, load in {"gbps": 200, "Mbps": 300_000, "erlangs": 5, "load": 400}.items():
            written(heading, load, f"{heading}.csv")
        Path("said.csv").write_text("# unit: Erlangs\n,A,C\nA,0,7\nC,0,0\n")
        result = run(f"plan line.csv -F 40 -k 0 {flags} --time-limit 0.05 -o saved.json")
        assert result.exit_code == 0, result.stderr

    return save


@pytest.mark.parametrize(
    ("before", "now", "erlangs"),
    [
        (GBPS, "--load 2", 12),
        (GBPS, "--load 200 --line-rate 100", 12),
        (GBPS, "--traffic erlangs.csv", 5),
        (GBPS, "--traffic said.csv", 7),
        (GBPS, "--traffic Mbps.csv", 3),
        (GBPS, "--traffic load.csv --line-rate 100", 4),
        (GBPS, "--line-rate 400", 0.5),
        ("--traffic load.csv --line-rate 100", "--elastic --rates 50", 8),
        ("--load 2", "--line-rate 100", 12),
        ("--traffic gbps.csv --total-load 9", "--line-rate 100", 9),
        (ELASTIC, "--load 1", 6),
        (ELASTIC, "--traffic erlangs.csv", 5),
        (ELASTIC, "--traffic gbps.csv", 4),
    ],
)
def test_new_traffic_on_a_saved_plan(before, now, erlangs, saved):
    saved(before)
    result = run(f"simulate saved.json {now} --calls 100")
    assert f", {erlangs} Erlangs" in result.stdout, result.stderr


@pytest.mark.parametrize(
    ("before", "now", "cure"),
    [
        (GBPS, "load.csv", "--line-rate 100"),
        (ELASTIC, "load.csv", "--gbps"),
        ("--traffic gbps.csv --total-load 9", "gbps.csv", "--line-rate"),
    ],
)
def test_a_saved_plan_does_not_guess_a_new_files_unit(before, now, cure, saved):
    saved(before)
    result = run(f"simulate saved.json --traffic {now}")
    assert result.exit_code == 2
    assert cure in result.stderr


def study_row(heading, load, settings, journal=None):
    written(heading, load)
    entry = 'networks = { source = "line.csv", traffic = "t.csv" }\nwavelengths = 4\nk = 0\n'
    Path("s.toml").write_text(entry + settings)
    return wp.Study.load("s.toml").run(journal)[0]


@pytest.mark.parametrize("version", ["", "version = 4", "version = 5"])
def test_a_study_follows_the_same_rule(version):
    assert "--line-rate" in study_row("Gbps", 2, version)["error"]
    assert study_row("erlangs", 2, f"line_rate = 100\n{version}")["busiest_link_load"] == 0.5


def test_a_heading_of_erlangs_makes_another_case():
    settings = "line_rate = 100\nversion = 5"
    rows = [study_row(heading, 2, settings, "journal.jsonl") for heading in ("load", "erlangs")]
    assert [row["busiest_link_load"] for row in rows] == [0.005, 0.5]


def test_only_an_earlier_study_may_share_any_unit_with_its_traffic():
    old, new = (study_row("load", 2e5, f"line_rate = 1e5\nversion = {x}") for x in (4, 5))
    assert old["busiest_link_load"] == 0.5
    assert "no wavelength carries" in new["error"]


def test_an_earlier_study_with_a_level_ignores_its_line_rate():
    row = study_row("Mbps", 2e5, "line_rate = 1e5\ntotal_loads = 2\nversion = 4")
    assert row["busiest_link_load"] == 0.5


def test_a_plan_and_its_cuts_report_one_peak_load(line):
    plan = wp.plan(wp.Problem(line, 8, 4), target=0.01, fibre_cost=1, time_limit=2)
    assert plan.upgraded.peak_load < plan.problem.peak_load
    cuts = wp.cuts(plan.upgraded, plan.converters, calls=100)
    for report in (plan, cuts):
        assert f"busiest link at load {plan.upgraded.peak_load:.3g}" in str(report)
