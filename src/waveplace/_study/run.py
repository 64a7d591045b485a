"""One run of a study: what the journal has is skipped, and the rest is done."""

from collections.abc import Iterator
from concurrent.futures import Executor
from pathlib import Path

from waveplace._base.errors import counted, log
from waveplace._base.progress import Listener, Progress
from waveplace._output.documents import restored_label
from waveplace._study.cases import Case, cases
from waveplace._study.design import Design
from waveplace._study.dispatch import Dispatcher
from waveplace._study.job import Job
from waveplace._study.journal import Journal
from waveplace._study.rows import COLUMNS, Outcome, Row
from waveplace._study.shared_problem import SharedProblem

_FAILURES_TO_SHOW = 5


class Run:
    def __init__(self, design: Design, folder: Path, journal: Journal, listener: Listener) -> None:
        self._design = design
        self._folder = folder
        self._journal = journal
        self._listener = listener
        self._cases: list[Case] = []
        self._started: set[str] = set()
        self._waiting: set[str] = set()
        self._reused = 0
        self._errors: set[str] = set()

    def rows(self, executor: Executor | None, threads: int) -> list[Row]:
        dispatcher = Dispatcher(self._record, self._report)
        self._report()
        if executor is None:
            dispatcher.run_here(self._jobs(), threads)
        else:
            dispatcher.run_on(executor, self._jobs(), threads)
        self._report()
        rows = [self._row(case) for case in self._cases]
        if self._reused:
            log.warning(f"The journal already had {self._of_all(self._reused)}.")
        if failed := sum(row["error"] is not None for row in rows):
            log.warning(f"{self._of_all(failed)} failed. The column 'error' says why.")
        return rows

    def _jobs(self) -> Iterator[Job]:
        for case, problem in cases(self._design, self._folder):
            self._cases.append(case)
            if case.id in self._started:  # one network under two names
                continue
            if self._journal.is_finished(case):
                self._reused += 1
            elif isinstance(problem, SharedProblem):
                self._started.add(case.id)
                self._waiting.add(case.id)
                yield Job(case, problem)
            else:
                self._record(case, problem)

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

    def _row(self, case: Case) -> Row:
        values = case.settings() | self._journal.outcomes[case.id] | {"case": case.id}
        values["converters"] = restored_label(values["converters"])
        return {column: values[column] for column in COLUMNS}
