"""One run of a study: cases that the journal lacks go to an executor, a few at a time."""

import itertools
import time
from collections.abc import Iterator
from concurrent.futures import BrokenExecutor, Executor, Future, ThreadPoolExecutor
from contextlib import contextmanager
from functools import partial
from queue import Empty, SimpleQueue

from waveplace._base.errors import WaveplaceError, counted, log
from waveplace._base.progress import Listener, Progress
from waveplace._base.run import current
from waveplace._study.cases import Case, SharedProblem, cases
from waveplace._study.cluster import Cluster, is_cluster
from waveplace._study.design import Design
from waveplace._study.functions import Function
from waveplace._study.job import Job, Report
from waveplace._study.journal import Journal
from waveplace._study.rows import Outcome, Row, failure, row_of

_FAILURES_TO_SHOW = 5
# Enough jobs to keep an executor busy. More would only cost memory, and time to cancel.
_JOBS_A_WORKER = 2  # one that runs, and one that waits
_JOBS_IN_TRANSIT = 32  # to and from a cluster
_JOBS_IF_UNKNOWN = 1024
_SECONDS_BETWEEN_COUNTS = 2.0
_LOST = (
    "A worker process died while this case was under way, perhaps for lack of memory. "
    "Run the study again to retry it, with fewer workers if it happens again."
)


class _JobLimit:
    """Executors have no public way to tell their size, so this looks where the usual ones do."""

    def __init__(self, executor: Executor) -> None:
        workers = getattr(executor, "_max_workers", None)
        self._executor = executor
        self._jobs = _JOBS_A_WORKER * workers if isinstance(workers, int) else _JOBS_IF_UNKNOWN
        self._next_count = 0.0

    def jobs(self) -> int:
        if time.monotonic() >= self._next_count:
            self.count_workers()
        return self._jobs

    def count_workers(self) -> None:
        """A cluster grows and shrinks, and asking it again also shows if it is gone."""
        if isinstance(self._executor, Cluster):
            with _blaming_the_executor("its Dask scheduler does not answer"):
                self._jobs = _JOBS_A_WORKER * self._executor.checked_threads() + _JOBS_IN_TRANSIT
        self._next_count = time.monotonic() + _SECONDS_BETWEEN_COUNTS


class Run:
    """It records each outcome as it arrives, and reports progress, on the caller's thread."""

    def __init__(self, design: Design, journal: Journal, listener: Listener) -> None:
        self._design = design
        self._journal = journal
        self._listener = listener
        self._cases: list[Case] = []
        self._started: set[str] = set()
        self._waiting: set[str] = set()
        self._reused = 0
        self._errors: set[str] = set()
        self._notices: dict[tuple[str, str], object] = {}
        self._under_way: dict[Future[Report], Job] = {}
        self._done: SimpleQueue[Future[Report]] = SimpleQueue()

    def rows(self, executor: Executor | None, threads: int) -> list[Row]:
        self._report()
        functions = {
            name: Function(method, may_travel=executor is not None)
            for name, method in self._design.methods.items()
            if callable(method)
        }
        try:
            if executor is None:
                self._run_here(self._jobs(functions), threads)
            else:
                executor = Cluster(executor) if is_cluster(executor) else executor
                self._run_on(executor, self._jobs(functions), threads)
        finally:
            for function in functions.values():
                function.end_run()
        self._report()
        outcomes = self._journal.outcomes
        rows = [row_of(c.settings() | outcomes[c.id] | {"case": c.id}) for c in self._cases]
        if self._reused:
            log.warning(f"The journal already had {self._of_all(self._reused)}.")
        if failed := sum(row["error"] is not None for row in rows):
            log.warning(f"{self._of_all(failed)} failed. The column 'error' says why.")
        return rows

    def _jobs(self, functions: dict[str, Function]) -> Iterator[Job]:
        fingerprints = {name: function.fingerprint for name, function in functions.items()}
        for case, problem in cases(self._design, fingerprints, self._notify):
            self._cases.append(case)
            if case.id in self._started:  # one network under two names
                continue
            if not isinstance(problem, SharedProblem):
                self._record(case, problem)
                continue
            function = functions.get(case.search["method"])
            job = Job(case, problem, function, partial(self._notify, case.network))
            if self._journal.is_finished(case):
                self._reused += 1
                job.complete(self._journal.outcomes[case.id])
            else:
                self._started.add(case.id)
                self._waiting.add(case.id)
                yield job

    def _run_here(self, jobs: Iterator[Job], cores: int) -> None:
        """Give each case one core, or several if there are fewer cases than cores."""
        first = list(itertools.islice(jobs, cores))
        if not (workers := len(first)):
            return
        # Popping, because a list that kept these jobs would keep their problems alive.
        jobs = itertools.chain((first.pop(0) for _ in range(workers)), jobs)
        pool = ThreadPoolExecutor(workers, thread_name_prefix="waveplace-study")
        try:
            self._run_on(pool, jobs, cores // workers)
        finally:
            pool.shutdown(wait=False)

    def _run_on(self, executor: Executor, jobs: Iterator[Job], threads: int) -> None:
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
            self._run_here(itertools.chain([refused], jobs), current().threads)

    def _feed(self, executor: Executor, jobs: Iterator[Job], threads: int) -> Job | None:
        """Run all jobs, or return the first that a broken executor refuses."""
        limit = _JobLimit(executor)
        job, broken = next(jobs, None), False
        while self._under_way or (job and not broken):
            has_room = len(self._under_way) < limit.jobs()
            if job and has_room and not broken and self._done.empty():
                broken = not self._submit(executor, job, threads)
                job = job if broken else next(jobs, None)
            else:
                self._collect_one(limit)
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

    def _collect_one(self, limit: _JobLimit) -> None:
        try:
            future = self._done.get(timeout=0.1)
        except Empty:  # time to count the workers again, and for Windows to notice Ctrl-C
            return
        if future.cancelled():
            raise _stopped("it cancelled a case, as Dask does when its scheduler is lost")
        if future.exception():
            limit.count_workers()  # one that lacks this release is a fault of the whole run
        self._take(self._under_way[future].case, _report_of(future))
        del self._under_way[future]
        self._report()

    def _salvage(self) -> None:
        for future, job in self._under_way.items():
            if future.done() and not future.cancelled() and future.exception() is None:
                self._take(job.case, future.result())

    def _take(self, case: Case, report: Report) -> None:
        self._record(case, report.outcome)
        for notice in report.notices:
            self._notify(case.network, notice)

    def _notify(self, network: str, notice: str) -> None:
        """Log each notice once for each network, whichever thread raises it first."""
        mine = object()
        if self._notices.setdefault((network, notice), mine) is mine:
            log.warning("%s: %s", network, notice)

    def _record(self, case: Case, outcome: Outcome) -> None:
        self._journal.append(case, outcome)
        self._waiting.discard(case.id)
        error = outcome["error"]
        if error and error not in self._errors and len(self._errors) < _FAILURES_TO_SHOW:
            self._errors.add(error)
            log.warning(f"A case of {case.network} failed. {error}")

    def _report(self) -> None:
        done = len(self._cases) - len(self._waiting)
        self._listener(Progress(self._of_all(done), done / self._design.size))

    def _of_all(self, count: int) -> str:
        return f"{count:,} of {counted(self._design.size, 'case')}"


def _report_of(future: Future[Report]) -> Report:
    error = future.exception()
    if isinstance(error, BrokenExecutor):
        error = WaveplaceError(_LOST)
    return Report(failure(error), []) if isinstance(error, Exception) else future.result()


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
