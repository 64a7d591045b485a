import json

import pytest
from click.testing import CliRunner

import waveplace as wp
from waveplace._cli import main

KANTO = "kanto -F 3 --load 0.01"


def run(command, status=0):
    result = CliRunner().invoke(main, command, catch_exceptions=False)
    assert result.exit_code == status, result.output
    return result


def table_rows(text):
    """Return the rows of the table of blocking, which goes before that of utilisation."""
    rows = [line.split() for line in text.partition("Utilisation")[0].splitlines()]
    return {row[0]: row[1:] for row in rows if row and row[0] in ("none", "placement", "all")}


def test_json_holds_what_the_library_finds(kanto):
    options = "--calls 50000 --seed 4 --assignment random --pairs 3"
    document = json.loads(run(f"simulate {KANTO} -c Kuki,Oyama {options} --json").stdout)
    cases = [document, document["with_none"], document["with_all"]]
    placements = [["Oyama", "Kuki"], [], kanto.network.nodes]
    expected = wp.compare(kanto, placements, calls=50_000, seed=4, assignment="random")
    for case, simulated in zip(cases, expected.runs, strict=True):
        assert (case["blocking"], *case["interval"]) == (simulated.blocking, *simulated.interval)
        assert case["model"] == kanto.blocking(simulated.converters)
    assert tuple(document["change"]["interval"]) == expected.difference(0, 1).interval
    lows = expected.runs[0].pair_intervals()[0]
    assert [pair["interval"][0] for pair in document["worst_pairs"]] == sorted(
        lows[lows > 0], reverse=True
    )[:3]


def test_model_and_simulation_stand_side_by_side(kanto):
    rows = table_rows(run(f"simulate {KANTO} -c Kuki --calls 5000").stdout)
    assert list(rows) == ["none", "placement", "all"]
    expected = [
        f"{kanto.blocking(['Kuki']):.4g}",
        f"{kanto.forecast(['Kuki']):.3g}",
        f"{wp.simulate(kanto, ['Kuki'], calls=5000).blocking:.4g}",
    ]
    assert rows["placement"][:3] == expected


def test_an_overload_is_simulated_without_the_model():
    command = "simulate kanto -F 3 --load 0.1 --calls 2000"
    rows = table_rows(run(command).stdout)
    assert {name: row[0] for name, row in rows.items()} == {"none": "n/a", "all": "n/a"}
    document = json.loads(run(f"{command} --json").stdout)
    assert document["model"] is None
    assert 0 < document["interval"][0] < document["blocking"] < document["interval"][1] < 1


def test_with_no_call_blocked_no_pair_is_listed():
    document = json.loads(run("simulate ibaraki -F 40 --load 0.01 --calls 1000 --json").stdout)
    assert (document["blocking"], document["worst_pairs"]) == (0, [])
    assert document["interval"][1] > 0


def test_precision_applies_to_the_placement():
    document = json.loads(run(f"simulate {KANTO} --calls 100 --precision 0.05 --json").stdout)
    low, high = document["interval"]
    assert (high - low) / 2 <= 0.05 * document["blocking"]


@pytest.mark.parametrize(
    ("options", "message"),
    [("-c Kukii", "Did you mean 'Kuki'"), ("--calls 0", "at least 2"), ("--precision 5", "0.05")],
)
def test_bad_input_exits_with_2(options, message):
    assert message in run(f"simulate {KANTO} {options}", status=2).stderr


def test_solve_simulates_its_placement(ibaraki):
    command = "solve ibaraki -F 3 --load 0.1 -k 2 --method greedy --seed 3 --simulate"
    document = json.loads(run(f"{command} --json").stdout)
    simulated = wp.simulate(ibaraki, document["converters"], seed=3).blocking
    assert document["simulation"]["blocking"] == simulated
    assert document["simulation"]["model"] == document["blocking"]
    assert table_rows(run(command).stdout)["placement"][2] == f"{simulated:.4g}"


def test_ctrl_c_in_the_simulation_keeps_the_placement(monkeypatch):
    def interrupt(*_, **__):
        raise KeyboardInterrupt

    monkeypatch.setattr("waveplace._views.side_by_side.compare", interrupt)
    result = run(f"solve {KANTO} -k 2 --method greedy --simulate --json", status=130)
    document = json.loads(result.stdout)
    assert (len(document["converters"]), document["simulation"]) == (2, None)


@pytest.mark.parametrize("count", [0, 1, 7, 500])
def test_the_worst_pairs_are_those_of_the_highest_low_ends(count):
    typed = f"simulate ibaraki -F 4 --total-load 30 --calls 20000 --pairs {count} --json"
    listed = json.loads(run(typed).stdout)["worst_pairs"]
    problem = wp.Problem(wp.load("ibaraki"), 4, total_load=30)
    lows = wp.simulate(problem, calls=20000).pair_intervals()[0]
    assert [pair["interval"][0] for pair in listed] == sorted(lows[lows > 0], reverse=True)[:count]
