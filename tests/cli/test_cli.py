import json
import subprocess
import sys

import pytest
from helpers import close, run

from waveplace._cli import main
from waveplace._search.proof import exact

IBARAKI = "ibaraki --wavelengths 3 --load 0.1"


def document(command):
    result = run(f"{command} --json")
    assert result.exit_code == 0, result.stderr
    return json.loads(result.stdout)


def test_the_main_job():
    shown = run("solve kanto -k 5 --wavelengths 3 --load 0.01 --method exhaustive").stdout
    assert "Ryugasaki, Mitsukaido, Chichibu, Kuki, Tateyama" in shown
    assert "0.452169 (proved optimal)" in shown
    assert "27,285,336" in shown


def test_solve_with_installed_and_candidates():
    found = document(f"solve {IBARAKI} -k 1 --installed Tsuchiura --candidates 'Ishioka, Koga'")
    assert (found["converters"], found["added"]) == (["Ishioka", "Tsuchiura"], ["Ishioka"])
    assert found["optimal"] is True
    assert found["lower_bound"] <= found["blocking"] == close(0.037422651849600794)
    assert found["contributions"][0]["blocking_without"] == close(0.043939356394076895)
    assert len(found["worst_pairs"]) == 5


def test_ga_options():
    flags = "--method ga --generations 7 --population 6 --ga-encoding bits --crossover one-point"
    found = document(f"solve {IBARAKI} -k 2 {flags}")
    assert (len(found["history"]), found["evaluations"]) == (8, 48)


def test_evaluate():
    found = document(f"evaluate {IBARAKI} -c Tsuchiura -c Ishioka")
    assert found["blocking"] == close(0.037422651849600794)
    assert found["busiest_links"][0]["load"] == close(0.4)
    assert "0.0575342" in run(f"evaluate {IBARAKI}").stdout


def test_info_says_that_demands_are_mirrored():
    found = document("info sndlib/germany50")
    assert (found["nodes"], found["linked_pairs"], found["components"]) == (50, 88, 1)
    shown = run("info sndlib/germany50")
    assert "Mirrored 662 demands" in shown.stderr
    assert "1,324 (mirrored)" in shown.stdout


def test_sweep():
    found = document(f"sweep {IBARAKI} -k 0,2-3 --target 0.04")
    assert [result["k"] for result in found["results"]] == [0, 2, 3]
    assert (found["fewest"]["result"]["k"], found["fewest"]["proved"]) == (2, True)
    assert "No placement reaches" in run(f"sweep {IBARAKI} --target 0.001").stdout


def test_names_are_plain_text(tmp_path):
    links = tmp_path / "links.csv"
    links.write_text('source,target\nA,"[bold]x, y"\n"[bold]x, y",[/red]\n')
    shown = run(["evaluate", str(links), "-F", "2", "--load", "0.1", "-c", "[bold]x, y"]).stdout
    assert shown.count("[bold]x, y") >= 3
    assert "[/red]" in shown


def test_ctrl_c_prints_the_best_so_far(monkeypatch):
    def interrupt(*_):
        raise KeyboardInterrupt

    monkeypatch.setattr(exact, "first_tree", interrupt)
    result = run(f"solve {IBARAKI} -k 2 --json")
    found = json.loads(result.stdout)
    assert (result.exit_code, found["optimal"], found["cut_short"]) == (130, False, True)
    assert found["converters"] == ["Ishioka", "Tsuchiura"]


@pytest.mark.parametrize(
    ("command", "message"),
    [
        ("info kantoo", "Did you mean 'kanto'"),
        (f"solve {IBARAKI} -k 15", "from 0 to 14"),
        (f"solve {IBARAKI} -k 2 --traffic x.csv", "Give one of them"),
        (f"solve {IBARAKI} -k 2 --mirror", "need --traffic"),
        ("solve ibaraki -F 3 -k 2", "--peak-load"),
        ("solve ibaraki -F 3 -k 2 --load 1", "largest traffic that fits is 0.2499"),
        (f"evaluate {IBARAKI} -c Mitto", "Did you mean 'Mito'"),
        (f"sweep {IBARAKI} -k 5-2", "Cannot read"),
    ],
)
def test_bad_input_exits_with_2(command, message):
    result = run(f"{command} --json")
    assert (result.exit_code, result.stdout) == (2, "")
    assert message in result.stderr


def imported_by(arguments):
    command = [sys.executable, "-X", "importtime", "-m", "waveplace", *arguments.split()]
    done = subprocess.run(command, capture_output=True, text=True, check=True)
    return {line.rpartition("|")[2].strip() for line in done.stderr.splitlines()}


HEAVY = {"scipy", "networkx", "matplotlib", "jinja2", "pydantic"}


@pytest.mark.parametrize("flag", ["--help", "--version"])
def test_help_imports_nothing_heavy(flag):
    imported = imported_by(flag)
    assert "click" in imported
    assert not imported & {*HEAVY, "numpy", "rich", "highspy", "waveplace._core"}


@pytest.mark.parametrize("name", main.commands)
def test_a_commands_help_imports_only_what_its_flags_need(name):
    assert not imported_by(f"{name} --help") & HEAVY


def test_an_enumeration_imports_only_what_it_needs():
    imported = imported_by(f"solve {IBARAKI} -k 2 --method exhaustive")
    assert "numpy" in imported
    assert imported & HEAVY == {"scipy"}  # for the interval of its short simulation
    assert not imported & {"scipy.optimize", "scipy.stats"}


def test_a_search_in_a_script_imports_nothing_heavy():
    search = "wp.solve(wp.Problem(wp.load('ibaraki'), 3, 0.1), 2, 'exhaustive').converters"
    code = f"import sys, waveplace as wp; {search}; assert not {HEAVY} & sys.modules.keys()"
    subprocess.run([sys.executable, "-c", code], check=True)


def test_a_mistyped_command_is_refused():
    done = run("slove kanto")
    assert (done.exit_code, "No such command 'slove'" in done.stderr) == (2, True)
