"""A researcher's functions and GA settings in a study, and its picture."""

import importlib
import os
import subprocess
import sys
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from multiprocessing import get_context
from pathlib import Path

import pandas as pd
import pytest
from helpers import run

import waveplace as wp
from waveplace._study.functions import Function

SOURCE = """
from random import sample
import numpy as np
POWER, WEIGHTS, TABLE, CACHE, LOG, CALLS = 2, {"a": 1}, np.ones(3), {}, [], 0
class Rule:
    def of(self, node):
        return len(node) ** POWER + WEIGHTS["a"] + TABLE[0] + (node in {"Mito", "Koga", "Daigo"})
def score(node):
    CACHE[node] = Rule().of(node)
    return CACHE[node]
def mine(problem, k, reverse=False):
    global CALLS
    CALLS += 1
    LOG.append(sample(range(9), k))
    return sorted(problem.network.nodes, key=lambda node: score(node), reverse=reverse)[:k]
"""


def fingerprint(function):
    return Function(function).fingerprint


def defined(source):
    exec(source, names := {"__name__": "notebook"})
    return names["mine"]


def study(methods, **more):
    return wp.Study(networks="ibaraki", wavelengths=3, loads=0.1, k=[1, 2], methods=methods, **more)


def fixed(nodes):
    return lambda problem, k: nodes[:k]


def test_one_that_raises_fails_only_its_own_cases():
    rows = study([lambda _, k: ["Mito"] * (1 // (2 - k)), lambda *_: sys.exit(3), "degree"]).run()
    assert [row["method"] for row in rows] == ["<lambda>", "<lambda> (2)", "degree"] * 2
    errors = [(row["error"] or "").partition(":")[0] for row in rows]
    assert errors == ["", "SystemExit", "", "ZeroDivisionError", "SystemExit", ""]
    assert "(in <lambda>, line " in rows[3]["error"]
    assert (rows[0]["converters"], rows[0]["runtime"] > 0) == (("Mito",), True)


def test_a_journal_repeats_only_a_changed_function(solved):
    mine = defined(SOURCE)
    for function in (mine, mine, defined("# A comment\n\n" + SOURCE)):
        study([function, "degree"]).run("journal.jsonl")
        assert len(solved) == 4
    study([defined(SOURCE.replace("False", "True")), "degree"]).run("journal.jsonl", threads=1)
    assert solved[4:] == [(1, "mine", 0), (2, "mine", 0)]


@pytest.mark.parametrize(
    "edit",
    [("= 2,", "= 3,"), (": 1}", ": 2}"), ("ones", "zeros"), ("** P", "* P"), ("[:k]", "[-k:]")],
)
def test_whatever_it_reads_is_part_of_it(edit):
    assert fingerprint(defined(SOURCE.replace(*edit))) != fingerprint(defined(SOURCE))


@pytest.mark.parametrize(
    "source",
    [
        "SET = {'a': 1, 'calls': 0}\ndef mine(p, k): SET['calls'] += 7; return SET['a']",
        "class A:\n _SIZE = 1\n def __call__(self, p, k): return self._SIZE\nmine = A()",
        "class A:\n __slots__ = 'a'\n def __call__(self, p, k): return 1\nmine = A()",
        "class A(tuple):\n def __call__(self, p, k): return 1\nmine = A()",
        "class A:\n @functools.cached_property\n def _a(self): return 1\nmine = A()",
        "SET = types.SimpleNamespace(rule=lambda: 0, a=1)\ndef mine(p, k): return SET.a",
        "get = {'a': 1}.get\ndef mine(p, k): return get('a')",
        "rule = functools.cache(lambda: 1)\ndef mine(p, k): return rule()",
        "RULES = [min, max, (min, min, max)[1]]\ndef mine(p, k): return RULES",
        "def mine(p, k): return mine.a\nmine.a = 1",
        "DEEP = 1\nfor _ in range(5000): DEEP = [DEEP]\ndef mine(p, k): return DEEP",
    ],
)
def test_an_edit_is_seen_wherever_it_hides(source):
    source = f"import functools, types\n{source}"
    one, again, two = (fingerprint(defined(x)) for x in (source, source, source.replace("1", "2")))
    assert one == again != two


def test_a_variable_that_only_shares_an_arguments_name_is_no_part_of_it():
    source = "problem = 1\ndef mine(problem, k): return lambda: problem"
    assert fingerprint(defined(source)) == fingerprint(defined(source.replace("1", "2")))


@pytest.fixture
def module(tmp_path, monkeypatch):
    """Write the module `rules` anew, as a user does between two runs of a script."""
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr(sys, "dont_write_bytecode", True)

    def write(site):
        (tmp_path / "rules.py").write_text(f"def mine(p, k): return [{site!r}, 'Koga'][:k]")
        sys.modules.pop("rules", None)
        importlib.invalidate_caches()

    yield write
    sys.modules.pop("rules", None)


def test_a_module_that_it_imports_is_part_of_it(module):
    mine = defined("def mine(p, k):\n from rules import mine\n return mine(p, k)")
    for site in ("Mito", "Ishioka"):
        module(site)
        assert study(mine).run("journal.jsonl")[0]["converters"] == (site,)


def test_a_worker_that_outlives_an_edit_runs_the_new_code(module):
    with ProcessPoolExecutor(1, get_context("spawn")) as pool:
        for site in ("Mito", "Ishioka"):
            module(site)
            rows = study(importlib.import_module("rules").mine).run("journal.jsonl", executor=pool)
            assert rows[0]["converters"] == (site,)


def test_an_object_that_counts_its_calls_is_still_the_same(solved):
    mine = defined("class A:\n n = 0\n def __call__(s, p, k): s.n += 1; return S[:k]\nmine = A()")
    mine.__call__.__globals__["S"] = ["Mito", "Koga"]
    for _ in range(2):
        study(mine).run("journal.jsonl", threads=1)
    assert mine.n == len(solved) == 2


def test_closures_and_partials_differ_by_their_values():
    mine = defined(SOURCE)
    functions = fixed(["Mito"]), fixed(["Koga"]), partial(mine, reverse=True), partial(mine)
    assert len(set(map(fingerprint, functions))) == 4


def test_another_process_knows_it_again():
    code = f"{SOURCE}\nfrom {Function.__module__} import *\nprint(Function(mine).fingerprint)"
    environment = os.environ | {"PYTHONHASHSEED": "1"}
    printed = subprocess.check_output([sys.executable, "-c", code], env=environment, timeout=60)
    assert printed.decode().strip() == fingerprint(defined(SOURCE))


def test_processes_and_dask_run_it(untimed):
    from distributed import Client

    held = (node for node in ["Mito"])  # which nothing can pickle
    methods = [defined(SOURCE), lambda *_: list(held)]
    expected = untimed(study(methods[:1]).run())
    with (
        ProcessPoolExecutor(1, get_context("spawn")) as pool,
        Client(
            processes=False,
            n_workers=1,
            dashboard_address="127.0.0.1:0",
            scheduler_kwargs={"dashboard": False},
            protocol="tcp",
            host="127.0.0.1",
        ) as client,
    ):
        for executor in (pool, client.get_executor()):
            rows = study(methods).run(executor=executor)
            assert untimed(rows[::2]) == expected
            assert "cannot be sent to a worker" in rows[1]["error"]


def test_several_ga_settings(solved):
    small = {"population": 4, "generations": 1}
    study("ga", ga=small).run("journal.jsonl")
    both = study(["ga", "degree"], ga=[small, wp.GAParams()])
    rows = both.run("journal.jsonl")
    assert (len(both), len(solved)) == (6, 6)
    assert [row["ga"] for row in rows] == ["population=4, generations=1", "default", None] * 2
    problem = wp.Problem(wp.load("ibaraki"), 3, 0.1)
    assert rows[3]["blocking"] == wp.solve(problem, 2, "ga", ga=wp.GAParams(**small)).blocking
    with pytest.raises(wp.WaveplaceError, match="twice"):
        study("ga", ga=[{}, wp.GAParams()])


@pytest.mark.parametrize("form", [list, pd.DataFrame])
def test_the_picture_has_a_line_for_each_method_with_students_interval(form):
    rows = [
        {"method": method, "k": k, "wavelengths": 8, "seed": seed, "blocking": scale * k + seed}
        for method, scale in (("a", 10), ("b", 20))
        for k in (2, 1)
        for seed in (0, 1, 2)
    ]
    ax = wp.plot.study(form([*rows, rows[0] | {"seed": 3, "blocking": None}]))
    assert [text.get_text() for text in ax.get_legend().texts] == ["a", "b"]
    means, _, (bars,) = ax.containers[1]
    assert means.get_xydata().tolist() == [[1, 21], [2, 41]]
    half = 4.302653 / 3**0.5  # t for two degrees of freedom, and a standard deviation of 1
    assert bars.get_segments()[0][:, 1] == pytest.approx([21 - half, 21 + half])


def test_the_picture_never_averages_over_another_setting():
    rows = study(["degree", "ga"], ga=[{"generations": 1}, {"generations": 2}]).run()
    ax = wp.plot.study(rows, "method", "runtime")
    assert [text.get_text() for text in ax.get_legend().texts] == ["k=1", "k=2"]
    assert len(ax.get_xticks()) == 3
    for wrong, message in (("blockng", "Did you mean 'blocking'"), ("simulated", "No row has")):
        with pytest.raises(wp.WaveplaceError, match=message):
            wp.plot.study(rows, y=wrong)


def test_a_second_study_on_the_axes_gets_its_own_colour_and_all_stays_in_view():
    rows = [{"method": "_a", "k": k, "blocking": x} for k, x in ((1, 1), (1, 0.5), (2, 0))]
    ax = wp.plot.study([{"method": "b", "k": 1, "blocking": 1e-5}], ax=wp.plot.study(rows))
    assert len({line.get_color() for line, *_ in ax.containers}) == 2
    assert [text.get_text().strip() for text in ax.get_legend().texts] == ["_a", "b"]
    low, high = ax.get_ylim()
    assert low < 1e-5 < 0.75 + 12.7 * 0.25 < high  # t is 12.7 for one degree of freedom


def test_against_a_figure_each_case_is_a_point_of_its_method():
    rows = [
        {"method": "a", "k": k, "seed": seed, "runtime": k + seed, "blocking": k / 10}
        for k in (1, 2)
        for seed in (0, 1)
    ]
    ((points, *_),) = wp.plot.study(rows, "runtime").containers
    assert points.get_xydata().tolist() == [[1.5, 0.1], [2.5, 0.2]]


def test_an_unsure_forecast_is_marked_in_rows_tables_and_pictures():
    settings = "networks='ibaraki'\nwavelengths=16\npeak_loads=0.5\nk=1\nalternates=[0, 2]"
    Path("s.toml").write_text(settings)
    assert run("study s.toml").stdout.count("(unsure)") == 1
    rows = wp.Study.load("s.toml").run("s.jsonl")
    assert [row["forecast_unsure"] for row in rows] == [False, True]
    assert "Unsure forecasts: 1 of 2" in wp.plot.study(rows, y="forecast").get_title()
    found = wp.sweep(wp.Problem(wp.load("ibaraki"), 16, peak_load=0.5, alternates=2), [1])
    assert (
        found.rows()[0]["forecast_unsure"] is found.results[0].rows()[0]["forecast_unsure"] is True
    )


@pytest.mark.parametrize("elastic", [False, True])
def test_it_gets_the_cases_own_problem_where_the_model_does_not_apply(elastic):
    def mine(problem, k):
        assert (problem.total_load, bool(problem.elastic)) == (900, elastic)
        return ["Houston"]

    lists = {"networks": "sndlib/nobel-us", "wavelengths": 40, "total_loads": 900, "k": 1}
    (row,) = wp.Study(**lists, elastic=elastic, methods=mine, simulate={"calls": 1000}).run()
    assert (row["error"], row["converters"], row["blocking"]) == (None, ("Houston",), None)
