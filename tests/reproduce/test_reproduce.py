"""`waveplace reproduce`, run once in full."""

import json
import math
from pathlib import Path

import pandas as pd
import pytest
from click.testing import CliRunner

import waveplace as wp
from waveplace._cli import main


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("reproduce") / "new" / "paper"


@pytest.fixture(scope="module")
def document(folder):
    done = CliRunner().invoke(main, ["reproduce", str(folder), "--json"], catch_exceptions=False)
    return json.loads(done.stdout)


def test_it_writes_what_it_lists(document, folder):
    assert set(map(Path, document["files"])) == set(folder.iterdir())
    for number in range(1, 7):
        assert (folder / f"figure{number}.png").read_bytes().startswith(b"\x89PNG")
    table = pd.read_csv(folder / "table1.csv", dtype=str)
    assert list(map(int, table.placements)) == [math.comb(82, k) for k in (2, 3, 5, 10, 20, 50)]


def test_the_papers_numbers_stand_beside_computed_ones(document, kanto):
    rows = {
        row["quantity"]: (row["paper"], row["reconstruction"])
        for row in document["comparison"]
        if row["network"] == "Kanto"
    }
    assert rows["Optimal Γ"] == (0.486743, pytest.approx(0.484224, abs=1e-6))
    assert rows["Γ at the paper's nodes"][1] == kanto.blocking(["Kuki", "Mitsukaido"])
    numbers = wp.unrank(rows["Their combination number"][1], 82, 2)
    assert {kanto.network.nodes[number - 1] for number in numbers} == {"Mitsukaido", "Chichibu"}


def test_gaps_are_to_proved_optima(document):
    for row in document["optima"]:
        assert row["proved"]
        gap = 100 * (row["ga"] - row["optimum"]) / row["optimum"]
        assert row["ga_gap_percent"] == pytest.approx(gap, abs=1e-4)
        assert row["worst_gap_percent"] >= row["mean_gap_percent"] >= 0


def test_the_tie_break_summary_agrees_with_its_details(document, folder):
    orders = pd.read_csv(folder / "node_orders.csv").query("network == 'Kanto'")
    summary = {row["quantity"]: row["kanto"] for row in document["tie_breaks"]}
    assert list(orders.optimum.isna()) == list(orders.peak_load >= 1)
    assert summary["Orders with ρ < 1 on every link"] == orders.optimum.count()
    assert summary["Median optimal Γ"] == pytest.approx(orders.optimum.median())
    assert summary["Different optimal pairs"] == orders.converters.nunique() > 1


@pytest.mark.usefixtures("document")
def test_the_docs_show_these_tables(folder):
    """All but the runtimes. To refresh the page, copy them from report.md."""
    page = (Path(__file__).parents[2] / "docs" / "paper.md").read_text("utf-8")
    blocks = (folder / "report.md").read_text("utf-8").split("\n\n")
    tables = [block for block in blocks if block.startswith("|") and "GA, s" not in block]
    assert len(tables) == 3
    for table in tables:
        assert table in page


def test_a_file_is_no_folder(tmp_path):
    (tmp_path / "a").touch()
    done = CliRunner().invoke(main, ["reproduce", str(tmp_path / "a")])
    assert done.exit_code == 2
    assert "Cannot write" in done.stderr
