import pytest

import waveplace as wp


@pytest.fixture(autouse=True)
def _in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def line(tmp_path):
    """The file of the network A – B – C."""
    path = tmp_path / "line.csv"
    path.write_text("source,target\nA,B\nB,C\n")
    return path


@pytest.fixture
def solved(monkeypatch):
    """The (k, method, seed) of each search that a study starts in this process."""
    searches = []

    def solve(problem, k, method, **options):
        searches.append((k, method, options["seed"]))
        return wp.solve(problem, k, method, **options)

    monkeypatch.setattr("waveplace._study.job.solve", solve)
    return searches


@pytest.fixture
def untimed():
    """Drop the columns that differ between equal runs."""
    return lambda rows: [{**row, "runtime": None, "cpu_time": None} for row in rows]
