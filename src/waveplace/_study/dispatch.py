"""Sending jobs to an executor, a few at a time, and taking in what comes back."""

import itertools
from collections.abc import Callable, Iterator
from concurrent.futures import BrokenExecutor, Executor, Future, ThreadPoolExecutor
from contextlib import contextmanager, suppress
from queue import Empty, SimpleQueue
from typing import Any, TypeAlias

from waveplace._base.errors import WaveplaceError, log
from waveplace._base.limits import usable_cores
from waveplace._base.run import current
from waveplace._study.cases import Case
from waveplace._study.cluster import Cluster, is_cluster
from waveplace._study.job import Job
from waveplace._study.rows import Outcome, failure

Recorder: TypeAlias = Callable[[Case, Outcome, list[str]], None]  # the last are notices

# Enough jobs to keep an executor busy. More would only cost memory, and time to cancel.
_JOBS_A_WORKER = 2  # one that runs, and one that waits
_JOBS_IN_TRANSIT = 32  # to and from a cluster
_JOBS_IF_UNKNOWN = 1024
_LOST = (
    "A worker process died while this case was under way, perhaps for lack of memory. "
    "Run the study again to retry it, with fewer workers if it happens again."
)


def run_jobs(
    jobs: Iterator[Job], executor: Executor | None, threads_each: int, record: Recorder
) -> None:
    """Without an executor, the jobs share the threads of the run context."""
    if executor is None:
        _run_on_threads(jobs, current().threads, record)
        return
    executor = Cluster(executor) if is_cluster(executor) else executor
    refused = _Dispatcher(executor, record).run(jobs, threads_each)
    if refused:
        log.warning("The executor is broken, so the remaining cases run in this process.")
        _run_on_threads(itertools.chain([refused], jobs), usable_cores(), record)


def _run_on_threads(jobs: Iterator[Job], cores: int, record: Recorder) -> None:
    """Give each case one core, or several if there are fewer cases than cores."""
    first = list(itertools.islice(jobs, cores))
    workers = max(len(first), 1)
    # Popping, because a list that kept these jobs would keep their problems alive.
    jobs = itertools.chain((first.pop(0) for _ in range(len(first))), jobs)
    pool = ThreadPoolExecutor(workers, thread_name_prefix="waveplace-study")
    try:
        _Dispatcher(pool, record).run(jobs, cores // workers)
    finally:
        pool.shutdown(wait=False)


class _Dispatcher:
    def __init__(self, executor: Executor, record: Recorder) -> None:
        self._executor = executor
        self._record = record
        self._under_way: dict[Future[Any], Job] = {}
        self._done: SimpleQueue[Future[Any]] = SimpleQueue()

    def run(self, jobs: Iterator[Job], threads: int) -> Job | None:
        """Run all jobs, or return the first that a broken executor refuses."""
        try:
            refused = next((job for job in jobs if not self._submit(job, threads)), None)
            while self._under_way:
                self._collect_one()
            return refused
        except KeyboardInterrupt:
            for future, job in self._under_way.items():
                if future.done() and not future.cancelled() and future.exception() is None:
                    with suppress(KeyboardInterrupt):  # which a listener may raise each time
                        self._record(job.case, *future.result())
            raise
        finally:
            for future, job in self._under_way.items():
                job.is_stopped = True
                future.cancel()

    def _submit(self, job: Job, threads: int) -> bool:
        while len(self._under_way) >= self._room() or not self._done.empty():
            self._collect_one()
        with _blaming_the_executor():
            try:
                future = self._executor.submit(job.run, threads)
            except BrokenExecutor:
                return False
        self._under_way[future] = job
        future.add_done_callback(self._done.put)
        return True

    def _collect_one(self) -> None:
        try:
            future = self._done.get(timeout=0.1)  # or Windows would not notice Ctrl-C
        except Empty:
            self._room()  # asking a cluster also shows if it is gone
            return
        if future.cancelled():
            raise _stopped("it cancelled a case, as Dask does when its scheduler is lost")
        case, error = self._under_way[future].case, future.exception()
        if isinstance(error, Exception):
            self._room(afresh=True)  # a worker that lacks this release is a fault of the whole run
            error = WaveplaceError(_LOST) if isinstance(error, BrokenExecutor) else error
            self._record(case, failure(error), [])
        else:
            self._record(case, *future.result())
        del self._under_way[future]

    def _room(self, *, afresh: bool = False) -> int:
        """Executors have no public way to tell their size, so look where the usual ones do."""
        if isinstance(self._executor, Cluster):
            with _blaming_the_executor("its Dask scheduler does not answer"):
                return _JOBS_A_WORKER * self._executor.threads(afresh=afresh) + _JOBS_IN_TRANSIT
        workers = getattr(self._executor, "_max_workers", None)
        return _JOBS_A_WORKER * workers if isinstance(workers, int) else _JOBS_IF_UNKNOWN


@contextmanager
def _blaming_the_executor(reason: str = "") -> Iterator[None]:
    try:
        yield
    except WaveplaceError:
        raise
    except Exception as error:  # each kind of executor has its own
        raise _stopped(reason or error) from error


def _stopped(reason: object) -> WaveplaceError:
    return WaveplaceError(
        f"The executor has stopped ({reason}). Start it again, then rerun the study: "
        "a journal keeps the finished cases."
    )
