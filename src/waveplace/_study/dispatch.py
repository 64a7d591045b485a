"""Feeding jobs to an executor, a few at a time, and taking back their outcomes."""

import itertools
from collections.abc import Callable, Iterator
from concurrent.futures import BrokenExecutor, Executor, Future, ThreadPoolExecutor
from contextlib import contextmanager
from queue import Empty, SimpleQueue

from waveplace._base.errors import WaveplaceError, log
from waveplace._base.limits import thread_count
from waveplace._study.capacity import Capacity
from waveplace._study.cases import Case
from waveplace._study.job import Job
from waveplace._study.rows import Outcome, failure

_LOST = (
    "A worker process died while this case was under way, perhaps for lack of memory. "
    "Run the study again to retry it, with fewer workers if it happens again."
)


class Dispatcher:
    """Calls `record` with each outcome as it arrives, then `report`, on the caller's thread."""

    def __init__(self, record: Callable[[Case, Outcome], None], report: Callable[[], None]) -> None:
        self._record = record
        self._report = report
        self._under_way: dict[Future[Outcome], Job] = {}
        self._done: SimpleQueue[Future[Outcome]] = SimpleQueue()

    def run_here(self, jobs: Iterator[Job], cores: int) -> None:
        """Give each case one core, or several if there are fewer cases than cores."""
        first = list(itertools.islice(jobs, cores))
        if not (workers := len(first)):
            return
        # Popping, because a list that kept these jobs would keep their problems alive.
        jobs = itertools.chain((first.pop(0) for _ in range(workers)), jobs)
        pool = ThreadPoolExecutor(workers, thread_name_prefix="waveplace-study")
        try:
            self.run_on(pool, jobs, cores // workers)
        finally:
            pool.shutdown(wait=False)

    def run_on(self, executor: Executor, jobs: Iterator[Job], threads: int) -> None:
        try:
            refused = self._feed(executor, jobs, threads)
        except KeyboardInterrupt:
            self._salvage()
            raise
        finally:
            for future, job in self._under_way.items():
                job.abandon()
                future.cancel()
        if refused:
            log.warning("The executor is broken, so the remaining cases run in this process.")
            self.run_here(itertools.chain([refused], jobs), thread_count(None))

    def _feed(self, executor: Executor, jobs: Iterator[Job], threads: int) -> Job | None:
        """Run all jobs, or return the first that a broken executor refuses."""
        capacity = Capacity(executor)
        job, broken = next(jobs, None), False
        while self._under_way or (job and not broken):
            with _blaming_the_executor():
                has_room = len(self._under_way) < capacity.jobs()
            if job and has_room and not broken and self._done.empty():
                broken = not self._submit(executor, job, threads)
                job = job if broken else next(jobs, None)
            else:
                self._collect_one()
        return job

    def _submit(self, executor: Executor, job: Job, threads: int) -> bool:
        with _blaming_the_executor():
            try:
                future = executor.submit(job.run, threads)
            except BrokenExecutor:
                return False
        self._under_way[future] = job
        future.add_done_callback(self._done.put)
        return True

    def _collect_one(self) -> None:
        try:
            future = self._done.get(timeout=0.1)
        except Empty:  # time to look at the capacity again, and for Windows to notice Ctrl-C
            return
        self._record(self._under_way[future].case, _outcome(future))
        del self._under_way[future]
        self._report()

    def _salvage(self) -> None:
        for future, job in self._under_way.items():
            if future.done() and not future.cancelled() and future.exception() is None:
                self._record(job.case, future.result())


def _outcome(future: Future[Outcome]) -> Outcome:
    if future.cancelled():
        raise _stopped("it cancelled a case")
    error = future.exception()
    if isinstance(error, BrokenExecutor):
        return failure(WaveplaceError(_LOST))
    return failure(error) if isinstance(error, Exception) else future.result()


@contextmanager
def _blaming_the_executor() -> Iterator[None]:
    try:
        yield
    except Exception as error:  # each kind of executor has its own
        raise _stopped(error) from error


def _stopped(reason: object) -> WaveplaceError:
    return WaveplaceError(
        f"The executor has stopped ({reason}). Start it again, then rerun the study: "
        "a journal keeps the finished cases."
    )
