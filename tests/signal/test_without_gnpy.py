"""Modes that were computed and saved need no GNPy."""

import sys
from pathlib import Path

import pandas as pd
import pytest

import waveplace as wp

SAVED = Path(__file__).parents[1] / "stored" / "v5" / "new" / "modes-gnpy.json"


@pytest.fixture(autouse=True)
def _hide_gnpy(monkeypatch):
    for name in ["gnpy", *(x for x in sys.modules if x.startswith("gnpy."))]:
        monkeypatch.setitem(sys.modules, name, None)


@pytest.fixture
def network(tmp_path):
    (tmp_path / "links.csv").write_text("source,target,km\nA,B,80\nB,C,600\nC,D,700\n")
    return wp.load(tmp_path / "links.csv")


def test_they_design_and_write_path_requests(network, tmp_path):
    design = wp.design(network, 384, [{"source": "A", "target": "D", "rate": 400}], modes=SAVED)
    assert design.sites == ("C",)
    design.save(tmp_path / "design.json")
    files = wp.Design.load(tmp_path / "design.json").save_path_requests(tmp_path / "check.json")
    assert [file.name for file in files] == ["check.json", "check.topology.json"]


def test_no_table_of_them_loads_as_modes_without_limit(tmp_path):
    modes = wp.Modes.load(SAVED)
    assert "no limit" not in str(modes)
    modes.save(tmp_path / "modes.csv")
    for table in (tmp_path / "modes.csv", modes.rows(), pd.DataFrame(modes.modes)):
        with pytest.raises(wp.WaveplaceError, match="from GNPy"):
            wp.Modes(table)


@pytest.mark.parametrize(("python", "cure"), [((3, 12), "pip install"), ((3, 13), "--save-modes")])
def test_computing_them_names_the_cure(network, monkeypatch, python, cure):
    from waveplace._signal import from_gnpy  # noqa: F401 (before the version is changed)

    monkeypatch.setattr(sys, "version_info", python)
    with pytest.raises(wp.WaveplaceError, match=cure):
        wp.Modes.from_gnpy(network, "equipment.json")
