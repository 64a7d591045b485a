"""What a study computes, and what it does with cases that fail."""

import itertools
import pickle

import networkx as nx
import numpy as np
import pandas as pd
import pytest

import waveplace as wp


def line_blocking(wavelengths, load, converter):
    """Γ of A – B – C by hand: two routes on each fibre, four pairs at one hop and two at two."""
    rho = 2 * load / wavelengths
    one_hop = rho**wavelengths
    two_hops = one_hop * (2 - one_hop) if converter else (rho * (2 - rho)) ** wavelengths
    return (4 * one_hop + 2 * two_hops) / 6


def test_rows_are_the_product_in_order_with_the_blocking_of_the_formula(line):
    study = wp.Study(
        networks="line.csv", wavelengths=[2, 60], loads=[0.1, 0.3], k=[0, 1], seeds=[7, 3]
    )
    rows = study.run()
    expected = list(itertools.product([2, 60], [0.1, 0.3], [0, 1], [7, 3]))
    assert len(study) == 16
    assert [(r["wavelengths"], r["load"], r["k"], r["seed"]) for r in rows] == expected
    for row, (wavelengths, load, k, _) in zip(rows, expected, strict=True):
        assert row["blocking"] == pytest.approx(line_blocking(wavelengths, load, k), 1e-9, 0)
        assert row["converters"] == ("B",) * k
        assert row["busiest_link_load"] == pytest.approx(2 * load / wavelengths)
        assert row["optimal"]
        assert row["error"] is None


def test_each_row_equals_a_direct_solve():
    ga = wp.GAParams(population=6, generations=3)
    rows = wp.Study(
        networks="kanto",
        wavelengths=8,
        peak_loads=0.5,
        routings=["hops", "length", "balanced"],
        k=4,
        methods=["ga", "random", "greedy"],
        seeds="1-2",
        ga=ga,
    ).run()
    assert len(rows) == 18
    for row in rows:
        problem = wp.Problem(wp.load("kanto"), 8, peak_load=0.5, routing=row["routing"])
        options = {"ga": ga} if row["method"] == "ga" else {}
        result = wp.solve(problem, 4, row["method"], seed=row["seed"], **options)
        for column in ("converters", "blocking", "lower_bound", "optimal", "evaluations"):
            assert row[column] == getattr(result, column)


def test_simulation_equals_a_direct_one(ibaraki):
    options = {"calls": 5000, "assignment": "random", "precision": 0.2}
    study = wp.Study(networks="ibaraki", wavelengths=3, loads=0.1, k=2, seeds=5, simulate=options)
    (row,) = study.run()
    run = wp.simulate(ibaraki, row["converters"], seed=5, **options)
    assert (row["simulated"], row["simulated_low"], row["simulated_high"]) == (
        run.blocking,
        *run.interval,
    )


def test_a_time_limit_cuts_the_search_short():
    (row,) = wp.Study(
        networks="kanto", wavelengths=3, loads=0.01, k=20, methods="exhaustive", time_limit=0.01
    ).run()
    assert row["cut_short"]
    assert len(row["converters"]) == 20


@pytest.mark.parametrize("graph", [nx.path_graph(3), nx.grid_2d_graph(1, 3)])
def test_labels_keep_their_type_through_the_journal(graph):
    study = wp.Study(networks=wp.Network.from_networkx(graph), wavelengths=2, loads=0.1, k=1)
    for _ in range(2):
        assert study.run("j.jsonl")[0]["converters"] == (list(graph)[1],)


def test_every_form_of_traffic(line, tmp_path):
    (tmp_path / "demands.csv").write_text("source,target,load\nA,C,0.5\n")
    forms = {
        "file": {"traffic": "demands.csv", "mirror": True, "traffic_format": "demands"},
        "pairs": {"traffic": {("A", "C"): 0.5}},
        "array": {"traffic": np.array([[0, 0, 0.5], [0, 0, 0], [0, 0, 0]])},
    }
    networks = [{"source": line, "name": name, **form} for name, form in forms.items()]
    rows = wp.Study(networks=networks, wavelengths=2, k=0).run()
    assert [row["network"] for row in rows] == list(forms)
    assert [row["blocking"] for row in rows] == pytest.approx([(1 - 0.75**2) ** 2] * 3)


def test_load_options_candidates_and_installed(tmp_path):
    (tmp_path / "parts.csv").write_text("source,target\nA,B\nB,C\nC,D\nX,Y\n")
    entry = {"source": "parts.csv", "largest_component": True}
    entry |= {"candidates": ["A"], "installed": ["C"]}
    (row,) = wp.Study(networks=entry, wavelengths=4, loads=0.1, k=1).run()
    assert row["converters"] == ("A", "C")


def test_failures_are_recorded_and_the_rest_go_on(line, caplog):
    rows = wp.Study(
        networks=["lime.csv", "line.csv"], wavelengths=2, loads=[5, 0.1], k=[9, 1]
    ).run()
    causes = ["Did you mean"] * 4 + ["needs ρ < 1"] * 2 + ["k must be from 0 to 3"]
    for row, cause in zip(rows[:-1], causes, strict=True):
        assert cause in row["error"]
        assert row["blocking"] is None
    assert rows[-1]["blocking"] == pytest.approx(line_blocking(2, 0.1, True))
    assert "7 of 8 cases failed" in caplog.text
    assert caplog.text.count("no such file") == 1

    table = pd.DataFrame(rows)
    assert table["blocking"].dtype == float
    assert table["error"].isna().tolist() == [False] * 7 + [True]


def test_an_unexpected_exception_fails_only_its_case(line, monkeypatch):
    def solve(problem, k, *arguments, **options):
        if k == 0:
            raise MemoryError("no room")
        return wp.solve(problem, k, *arguments, **options)

    monkeypatch.setattr("waveplace._study.job.solve", solve)
    rows = wp.Study(networks=line, wavelengths=2, loads=0.1, k=[0, 1]).run()
    assert [row["error"] for row in rows] == ["MemoryError: no room", None]


def test_progress_rises_from_none_to_all(line):
    seen = []
    wp.Study(networks=line, wavelengths=2, loads=0.1, k="0-3").run(progress=seen.append)
    fractions = [now.fraction for now in seen]
    assert fractions == sorted(fractions)
    assert set(fractions) == {0, 0.25, 0.5, 0.75, 1}
    assert seen[-1].stage == "4 of 4 cases"


def test_networks_problems_results_and_studies_pickle(ibaraki, untimed):
    def copied(value):
        return pickle.loads(pickle.dumps(value))

    result = wp.solve(ibaraki, 2, "ga")
    assert copied(result) == result
    assert copied(result).problem.blocking(result.converters) == result.blocking
    assert copied(ibaraki).link_loads == ibaraki.link_loads
    network = copied(ibaraki.network)
    assert (network.nodes, network.links) == (ibaraki.network.nodes, ibaraki.network.links)
    study = wp.Study(networks=network, wavelengths=3, loads=0.1, k=2, methods="ga")
    assert untimed(copied(study).run()) == untimed(study.run())


def test_numbers_name_the_nodes_of_a_file(tmp_path):
    (tmp_path / "line.csv").write_text("source,target\n1,2\n2,3\n3,4\n")
    network = {"source": tmp_path / "line.csv", "installed": [2], "candidates": [3, 4]}
    study = wp.Study(networks=[network], wavelengths=2, loads=0.1, k=1, time_limit=float("inf"))
    assert [row["converters"] for row in study.run()] == [("2", "3")]
