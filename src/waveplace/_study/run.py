"""One run of a study: the cases that the journal lacks become jobs, and all become rows."""

from collections.abc import Iterator
from concurrent.futures import Executor
from functools import partial

from waveplace._base.errors import counted, log
from waveplace._base.progress import Progress
from waveplace._base.run import changed, current
from waveplace._study.cases import Case, cases_of
from waveplace._study.dispatch import run_jobs
from waveplace._study.entries import LoadedNetwork, read
from waveplace._study.functions import Function
from waveplace._study.grid import Grid
from waveplace._study.job import Job, complete
from waveplace._study.journal import Journal
from waveplace._study.rows import NO_OUTCOME, Outcome, Row, failure, row_of
from waveplace._study.shared_searches import SharedSearches

_FAILURES_TO_SHOW = 5


class Run:
    """It records each outcome as it arrives, and reports progress, on the caller's thread."""

    def __init__(self, grid: Grid, journal: Journal) -> None:
        self._grid = grid
        self._journal = journal
        self._listener = current().listener
        self._cases: list[Case] = []
        self._searches = SharedSearches(grid.methods)
        self._started: set[str] = set()
        self._waiting: set[str] = set()
        self._reused = 0
        self._errors: set[str] = set()
        self._notices: set[tuple[str, str]] = set()

    def rows(self, executor: Executor | None, threads_each: int) -> list[Row]:
        self._report()
        functions = {
            name: Function(method, may_travel=executor is not None)
            for name, method in self._grid.methods.items()
            if callable(method)
        }
        try:
            with changed(listener=lambda _: None):  # progress counts cases, and nothing in them
                run_jobs(self._jobs(functions), executor, threads_each, self._record)
                last = list(self._ready())  # which waited for the last searches
                if last:
                    run_jobs(iter(last), executor, threads_each, self._record)
        finally:
            for function in functions.values():
                function.end_run()
        self._report()
        outcomes, ga = self._journal.outcomes, self._grid.usual_ga
        rows = [row_of(c.settings | outcomes[c.id] | {"case": c.id}, ga) for c in self._cases]
        failed = sum(row["error"] is not None for row in rows)
        if self._reused:
            log.warning(f"The journal already had {self._of_all(self._reused)}.")
        if failed:
            log.warning(f"{self._of_all(failed)} failed. The column 'error' says why.")
        return rows

    def _jobs(self, functions: dict[str, Function]) -> Iterator[Job]:
        """Networks are read one by one, as their turn comes."""
        searches = list(self._grid.searches({x: functions[x].fingerprint for x in functions}))
        for entry in self._grid.entries:
            noticing = partial(changed, notify=partial(self._notify, entry["name"]))
            try:
                with noticing():
                    loaded: LoadedNetwork | Exception = read(
                        entry, self._grid.folder, self._grid.migrations
                    )
            except Exception as error:  # whatever it is, the other networks go on
                loaded = error
            for case, problem in cases_of(entry["name"], loaded, self._grid, searches):
                finished = self._journal.finished(case)
                self._cases.append(finished or case)
                if case.id in self._started:  # one network under two names
                    continue
                if isinstance(problem, Exception):
                    self._record(case, failure(problem), [])
                elif finished:
                    self._reused += 1
                    outcome = self._journal.outcomes[finished.id]
                    with noticing():
                        complete(outcome, case.settings, problem)
                    self._searches.note(case, outcome)
                else:
                    self._started.add(case.id)
                    self._waiting.add(case.id)
                    self._searches.add(Job(case, problem, functions.get(case.settings["method"])))
                yield from self._ready()

    def _ready(self) -> Iterator[Job]:
        """Yield the jobs that can start. A copy with no calls to simulate is recorded at once."""
        for job in self._searches.ready():
            if job.search and not job.has_calls:
                self._record(job.case, NO_OUTCOME | job.search, [])
            else:
                yield job

    def _record(self, case: Case, outcome: Outcome, notices: list[str]) -> None:
        self._journal.append(case, outcome)
        self._searches.note(case, outcome)
        self._waiting.discard(case.id)
        network, error = case.settings["network"], outcome["error"]
        for notice in notices:
            self._notify(network, notice)
        if error and error not in self._errors and len(self._errors) < _FAILURES_TO_SHOW:
            self._errors.add(error)
            log.warning(f"A case of {network} failed. {error}")
        self._report()

    def _notify(self, network: str, notice: str) -> None:
        if (network, notice) not in self._notices:
            self._notices.add((network, notice))
            log.warning("%s: %s", network, notice)

    def _report(self) -> None:
        done = len(self._cases) - len(self._waiting)
        self._listener(Progress(self._of_all(done), done / self._grid.size))

    def _of_all(self, count: int) -> str:
        return f"{count:,} of {counted(self._grid.size, 'case')}"
