"""Where cases run: threads, processes and any other executor."""

import multiprocessing
import os
import pickle
import threading
import weakref
from concurrent.futures import (
    CancelledError,
    Executor,
    Future,
    ProcessPoolExecutor,
    ThreadPoolExecutor,
)
from dataclasses import replace
from pathlib import Path

import networkx as nx
import pytest

import waveplace as wp
from waveplace import _core
from waveplace._base.run import changed
from waveplace._study import shared_problem
from waveplace._study.processes import Processes

SPAWN = multiprocessing.get_context("spawn")
PATIENCE = 60  # seconds after which a wait counts as a hang


class ByPickle(Executor):
    """Runs each call at once on a copy, as a remote worker would."""

    def submit(self, function, *arguments):
        future = Future()
        future.set_result(pickle.loads(pickle.dumps(function))(*arguments))
        return future


def dying_at_k_1(pool_class):
    class Dying(pool_class):
        def submit(self, function, *arguments):
            if function.__self__.case.settings["k"] == 1:
                return super().submit(os._exit, 1)
            return super().submit(function, *arguments)

    return Dying


def study(**changes):
    settings = {"networks": "ibaraki", "wavelengths": 3, "loads": 0.1, "k": "0-5", "methods": "ga"}
    return wp.Study(**settings | changes)


@pytest.fixture
def alive_at_each_build(monkeypatch):
    """For each Problem that is built, how many exist at that moment."""
    shared_problem._received.cache_clear()  # an earlier test may have left a problem there
    alive, counts = weakref.WeakSet(), []

    def build(*arguments, **options):
        alive.add(problem := wp.Problem(*arguments, **options))
        counts.append(len(alive))
        return problem

    monkeypatch.setattr("waveplace._study.shared_problem.Problem", build)
    return counts


@pytest.fixture
def thread_counts(monkeypatch):
    """The number of threads that each call into the core is given."""
    counts, control = set(), _core.Control
    monkeypatch.setattr(_core, "Control", lambda n, *rest: counts.add(n) or control(n, *rest))
    monkeypatch.setattr("waveplace._base.run.usable_cores", lambda: 6)
    return counts


@pytest.mark.parametrize("where", [{"threads": 3}, {"executor": ByPickle()}], ids=list)
def test_each_problem_is_built_once_and_then_freed(where, alive_at_each_build):
    rows = study(wavelengths="3-102", k=[1, 2, 3], methods="degree").run(**where)
    assert all(row["error"] is None for row in rows)
    assert len(alive_at_each_build) == 100
    assert max(alive_at_each_build) <= 8


def test_a_finished_study_builds_nothing(alive_at_each_build):
    assert study().run("j.jsonl") == study().run("j.jsonl")
    assert len(alive_at_each_build) == 1


def test_the_cases_of_one_problem_run_on_all_cores_at_once(monkeypatch, thread_counts):
    all_six = threading.Barrier(6, timeout=PATIENCE)

    def solve(*arguments, **options):
        all_six.wait()
        return wp.solve(*arguments, **options)

    monkeypatch.setattr("waveplace._study.job.solve", solve)
    rows = study(simulate={"calls": 100}).run()
    assert [row["error"] for row in rows] == [None] * 6
    assert thread_counts == {1}


@pytest.mark.parametrize(
    ("where", "each"),
    [
        ({}, 3),
        ({"threads": 4}, 2),
        ({"executor": ByPickle()}, 1),
        ({"executor": ByPickle(), "threads": 4}, 4),
    ],
)
def test_two_cases_share_the_cores(where, each, thread_counts):
    study(k=[1, 2]).run(**where)
    assert thread_counts == {each}
    wp.Problem(wp.load("ibaraki"), 3, 0.1)
    assert thread_counts == {each, 6}


def test_processes_give_the_same_rows_and_need_no_files(line, untimed):
    class FileGone(ProcessPoolExecutor):
        def submit(self, *call):
            line.unlink(missing_ok=True)
            return super().submit(*call)

    lined = study(networks=line)
    serial = lined.run(threads=1)
    with FileGone(2, SPAWN) as pool:
        assert untimed(lined.run(executor=pool)) == untimed(serial)


def test_the_rest_go_on_here_after_a_pool_breaks(untimed, caplog):
    serial = untimed(study().run(threads=1))
    with dying_at_k_1(ProcessPoolExecutor)(1, SPAWN) as pool:
        rows = untimed(study().run("j.jsonl", executor=pool))
    assert "worker process died" in rows[1]["error"]
    assert (rows[0], rows[3:]) == (serial[0], serial[3:])
    assert "remaining cases run in this process" in caplog.text
    assert untimed(study().run("j.jsonl")) == serial


def test_a_death_among_the_commands_processes_fails_that_case_alone(caplog):
    with dying_at_k_1(Processes)(1) as pool:
        rows = study().run(executor=pool)
    assert [row["k"] for row in rows if row["error"]] == [1]
    assert "broken" not in caplog.text


def test_an_executor_that_has_stopped_is_an_error():
    class Cancelling(Executor):
        def submit(self, *call):
            future = Future()
            future.cancel()
            return future

    closed = ThreadPoolExecutor()
    closed.shutdown()
    for executor in (closed, Cancelling()):
        with pytest.raises(wp.WaveplaceError, match="executor has stopped"):
            study().run("j.jsonl", executor=executor)
    assert Path("j.jsonl").read_text() == ""


def test_something_else_is_no_executor():
    with pytest.raises(wp.WaveplaceError, match="get_executor"):
        study().run(executor=ThreadPoolExecutor)


def test_a_long_routing_can_be_stopped_without_a_signal():
    grid = wp.Network.from_networkx(nx.grid_2d_graph(35, 35))
    with changed(is_stopped=lambda: True), pytest.raises(CancelledError):
        wp.Problem(grid, 8, peak_load=0.5, routing="balanced")


def test_an_interrupt_ends_running_searches_and_keeps_finished_ones():
    def interrupt(now):
        if now.fraction:
            raise KeyboardInterrupt

    endless = study(networks="kanto", loads=0.01, k=[30, 1], methods="exhaustive", time_limit=600)
    with pytest.raises(KeyboardInterrupt):
        endless.run("j.jsonl", threads=2, progress=interrupt)
    for thread in threading.enumerate():
        if thread.name.startswith("waveplace-study"):
            thread.join(PATIENCE)
            assert not thread.is_alive()
    (line,) = Path("j.jsonl").read_text().splitlines()
    assert '"k": 1,' in line


@pytest.mark.parametrize("where", [{"threads": 2}, {"executor": ByPickle()}], ids=list)
def test_each_notice_names_its_network_once(where, caplog):
    Path("loop.csv").write_text("source,target\nA,B\nB,C\nC,C\n")
    unmeasured = replace(wp.load("kanto"), lengths={})
    caplog.clear()
    networks = ["loop.csv", {"source": unmeasured, "name": "east"}]
    changes = {"loads": 0.001, "k": 1, "methods": "degree", "routings": ["hops", "length"]}
    study(networks=networks, wavelengths=[3, 4], **changes).run(**where)
    notices = [text for text in caplog.messages if "failed" not in text]
    assert [text.partition(": ")[0] for text in notices] == ["loop.csv", "east"]
    assert "from coordinates" in notices[1]


def test_a_worker_of_another_release_records_no_result(monkeypatch):
    class Upgraded(Executor):
        def submit(self, function, *arguments):
            with monkeypatch.context() as there, ThreadPoolExecutor() as pool:
                there.setattr("waveplace._study.job.__version__", "99")
                return pool.submit(function, *arguments)

    (row,) = study(k=1).run(executor=Upgraded())
    assert row["blocking"] is None
    assert "its worker has 99" in row["error"]
