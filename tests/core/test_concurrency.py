"""Threads, forks, progress and Ctrl-C. Searches that would take years prove that they stop."""

import multiprocessing
import signal
import threading
from concurrent.futures import ThreadPoolExecutor

import networkx as nx
import pytest
from helpers import close

import waveplace as wp

ENDLESS = {
    "exhaustive": {"time_limit": 1e9},
    "ga": {"ga": wp.GAParams(population=1000, generations=10**6)},
    "exact": {},
}


@pytest.fixture(scope="module")
def hard():
    return wp.Problem(wp.Network.from_networkx(nx.cycle_graph(90)), 8, peak_load=0.5)


def best_three(problem, method):
    return wp.solve(problem, 3, method, threads=2).blocking


def test_threads_share_a_fresh_problem():
    problem = wp.Problem(wp.load("kanto"), 3, 0.01)
    methods = ["exhaustive", "exact", "local", "greedy"] * 2
    with ThreadPoolExecutor(4) as pool:
        found = list(pool.map(best_three, [problem] * 8, methods))
    assert found == close([0.4718333477549326] * 8)


@pytest.mark.skipif("fork" not in multiprocessing.get_all_start_methods(), reason="needs fork")
@pytest.mark.filterwarnings("ignore:.*fork.*:DeprecationWarning")
def test_a_problem_works_after_a_fork(kanto):
    def child():
        for method in ("exhaustive", "exact"):
            assert best_three(kanto, method) == close(0.4718333477549326)

    child()
    process = multiprocessing.get_context("fork").Process(target=child, daemon=True)
    process.start()
    process.join(120)
    assert process.exitcode == 0


@pytest.mark.parametrize("method", ENDLESS)
def test_ctrl_c_keeps_the_best_so_far(hard, method):
    # The timer's thread can only run if the search has released the GIL.
    timer = threading.Timer(0.3, signal.raise_signal, [signal.SIGINT])
    timer.start()
    with pytest.raises(KeyboardInterrupt) as caught:
        wp.solve(hard, 13, method, threads=2, **ENDLESS[method])
    timer.join()
    result = caught.value.result
    assert (result.k, result.cut_short, result.optimal) == (13, True, False)
    assert result.lower_bound < result.blocking == hard.blocking(result.converters)


@pytest.mark.parametrize("method", ENDLESS)
def test_a_time_limit_ends_the_search(hard, method):
    result = wp.solve(hard, 13, method, **ENDLESS[method] | {"time_limit": 0.2})
    assert (result.k, result.cut_short, result.optimal) == (13, True, False)


def test_auto_has_a_default_time_limit(hard, monkeypatch):
    monkeypatch.setattr("waveplace._search.methods.AUTO_TIME_LIMIT", 0.2)
    assert wp.solve(hard, 13).cut_short


@pytest.mark.parametrize("method", ENDLESS)
def test_progress_is_heard_on_the_calling_thread_and_may_stop_it(hard, method):
    heard = []

    def listen(progress):
        heard.append((progress, threading.current_thread()))
        if len(heard) == 3:
            raise ZeroDivisionError

    with pytest.raises(ZeroDivisionError):
        wp.solve(hard, 13, method, threads=2, progress=listen, **ENDLESS[method])
    assert all(0 <= now.fraction <= 1 and by is threading.current_thread() for now, by in heard)


def test_an_interrupted_sweep_keeps_its_results(ibaraki):
    def press_ctrl_c(progress):
        if progress.stage.startswith("K=3"):
            raise KeyboardInterrupt

    with pytest.raises(wp.Interrupted) as caught:
        wp.sweep(ibaraki, 5, progress=press_ctrl_c)
    assert [result.k for result in caught.value.finished] == [0, 1, 2]
    assert caught.value.result.k == 3
