"""The run context, which all the work below a public call shares."""

import math
from concurrent.futures import CancelledError

import pytest

import waveplace as wp
from waveplace._base.errors import log
from waveplace._base.run import changed, current, running, within


def test_a_stage_never_outlasts_its_run():
    with running(time_limit=100) as run:
        with within(1000) as stage:
            assert stage.deadline == run.deadline
        with within(1) as stage:
            assert stage.deadline < run.deadline - 90
        assert current() is run
    assert current().deadline == math.inf


def test_a_call_inside_another_keeps_its_threads_and_not_its_deadline(ibaraki):
    seen = []

    def method(problem, k):
        with running() as inner:
            seen.append((inner.threads, inner.deadline))
        return problem.network.nodes[:k]

    wp.solve(ibaraki, 1, method, threads=3, time_limit=50)
    assert seen == [(3, math.inf)]


def test_a_stopped_run_ends_any_call(ibaraki):
    with changed(is_stopped=lambda: True), pytest.raises(CancelledError):
        wp.simulate(ibaraki, calls=10**10)


def test_notices_can_be_diverted(caplog):
    with changed(notify=lambda notice: log.warning(notice.upper())):
        log.warning("one")
    log.warning("two")
    assert caplog.messages == ["ONE", "two"]


@pytest.mark.parametrize("ask", [wp.simulate, wp.cuts])
def test_a_callback_runs_in_its_callers_context(ibaraki, ask):
    seen = []
    with running(threads=3) as caller:
        ask(ibaraki, calls=1000, threads=2, progress=lambda _: seen.append(current()))
    assert seen
    assert all(context is caller for context in seen)


def test_what_the_users_function_tabulates_does_not_depend_on_the_time_left(ibaraki):
    seen = set()

    def tabulate(*_):
        seen.add(wp.sweep(ibaraki, [2]).rows()[0]["forecast"])
        return ["Mito"]

    wp.solve(ibaraki, 1, tabulate, time_limit=0)
    wp.plan(ibaraki, 0.01, time_limit=0, progress=tabulate)
    assert seen == {wp.solve(ibaraki, 2).forecast}


@pytest.mark.parametrize(
    "ask",
    [
        lambda problem, **how: wp.simulate(problem, calls=1000, precision=0.02, **how),
        lambda problem, **how: wp.curve(problem, [[]], loads=[20], precision=0.3, **how),
    ],
    ids=["precision", "curve"],
)
def test_progress_rises_to_one(ibaraki, ask):
    seen = []
    ask(ibaraki, progress=seen.append)
    fractions = [now.fraction for now in seen]
    assert fractions == sorted(fractions)
    assert fractions[0] < fractions[-1] == 1
