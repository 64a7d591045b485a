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
