"""A function as the method of a search, and the lines on defaults that surprise."""

import csv
import json
import pickle
from functools import partial
from itertools import repeat
from pathlib import Path

import pytest
from helpers import close, line, run

import waveplace as wp


@pytest.fixture(scope="module")
def problem():
    return wp.Problem(wp.load("ibaraki"), 3, 0.1)


def first(problem, k):
    return problem.network.nodes[:k]


def test_its_answer_is_scored_and_named(problem):
    result = wp.solve(problem, 3, first)
    assert result.converters == problem.network.nodes[:3]
    assert result.blocking == close(
        wp.reference.Model(problem.network, 3, 0.1).blocking(first(problem, 3))
    )
    assert (result.settings.method, result.optimal, result.runtime > 0) == ("first", False, True)
    assert result.rerun() == result
    assert [each.converters for each in wp.sweep(problem, 2, first).results] == [
        first(problem, k) for k in range(3)
    ]


def test_it_gets_the_settings_that_it_names(problem):
    def last(problem, k, seed, candidates, installed):
        assert (seed, installed, set(candidates)) == (7, ("Mito",), {"Koga", "Itako"})
        return [*installed, candidates[-1]]

    options = {"candidates": ["Koga", "Itako", "Mito"], "installed": ["Mito"]}
    assert wp.solve(problem, 1, last, seed=7, **options).added == ("Itako",)
    assert wp.solve(problem, 1, partial(last, seed=7), **options).settings.method == "last(seed=7)"


def test_a_name_that_is_taken_runs_no_built_in_method(problem):
    def greedy(problem, k):
        yield from first(problem, k)

    result = wp.solve(problem, 2, greedy)
    assert (result.settings.method, result.converters) == ("own greedy", first(problem, 2))


@pytest.mark.parametrize(
    ("answer", "message"),
    [
        (repeat("Mito"), "is repeated"),
        (None, "2 nodes in a list, not None"),
        ("Mito", "in a list"),
        (["Mito"], "but returned 1"),
        (["Mito", "Koga", "Itako"], "but returned 3"),
        (["Mito", "Mito"], "repeated"),
        ([0, 1], "labels from problem.network.nodes"),
        ([["Mito"], ["Koga"]], "labels from problem.network.nodes"),
        (["Mito", "Daigo"], "among the candidates, but chose Daigo"),
    ],
)
def test_a_bad_answer_is_refused(problem, answer, message):
    with pytest.raises(wp.WaveplaceError, match=f"<lambda> must return.*{message}"):
        wp.solve(problem, 2, lambda *_: answer, candidates=["Mito", "Koga", "Itako"])


def test_a_function_of_other_arguments_is_refused(problem):
    with pytest.raises(wp.WaveplaceError, match=r"cannot be called with \(problem, k\)"):
        wp.solve(problem, 2, lambda graph: [])


def test_files_and_pickles_keep_its_name(problem, tmp_path):
    result, path = wp.solve(problem, 2, lambda *both: first(*both)), tmp_path / "own.json"
    result.save(path)
    assert json.loads(path.read_text())["settings"]["own_method"] is True
    for copy in (wp.Result.load(path), pickle.loads(pickle.dumps(result))):
        assert copy == result
        with pytest.raises(wp.WaveplaceError, match="only the name was saved"):
            copy.rerun()
    stored = wp.Result.load(Path(__file__).parents[1] / "stored" / "result-v3-own-method.json")
    assert (stored.settings.method, stored.converters) == ("first", first(problem, 2))


def test_rows_are_those_of_the_csv_file(problem, tmp_path):
    for found in (wp.solve(problem, 2), wp.sweep(problem, 2)):
        found.save(tmp_path / "rows.csv")
        written = list(csv.DictReader((tmp_path / "rows.csv").read_text().splitlines()))
        assert written == [
            {name: "" if x is None else str(x) for name, x in row.items()} for row in found.rows()
        ]


def test_ties_are_mentioned_only_where_they_bear(problem):
    assert "go by node order" in str(wp.solve(problem, 2))
    assert "go by node order" in run("sweep ibaraki -k 2 -F 3 --load 0.1").stdout
    assert "go by node order" in run("solve ibaraki -k 2 -F 3 --load 0.1 --json").stdout
    for other in (problem.replace(routing="balanced"), line(5, 3, 0.1)):
        assert "node order" not in str(wp.solve(other, 2))


def test_the_encoding_is_mentioned_only_where_auto_took_the_weaker_one(problem):
    command = "solve ibaraki -k 2 -F 3 --load 0.1 --method ga"
    assert "--ga-encoding bits" in run(f"{command} --ga-encoding auto").stdout
    assert "encoding" not in run(command).stdout
    for k, encoding in ((3, "auto"), (2, "bits"), (2, "number")):
        assert "encoding" not in str(wp.solve(problem, k, "ga", ga=wp.GAParams(encoding=encoding)))
