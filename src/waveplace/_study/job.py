"""The work of one case, wherever it runs."""

from collections.abc import Callable
from typing import Any, NamedTuple

from waveplace._answers.solve import solve
from waveplace._base.errors import WaveplaceError, notices_to
from waveplace._base.limits import thread_share
from waveplace._base.progress import StopFlag, stop_if_asked
from waveplace._output.documents import plain_label
from waveplace._search.settings import GAParams
from waveplace._study.cases import Case, SharedProblem
from waveplace._study.rows import Outcome, failure, outcome_of
from waveplace._version import __version__


class Report(NamedTuple):
    """What a job sends back. Only a job in another process keeps its notices until then."""

    outcome: Outcome
    notices: list[str]


class Job:
    """It holds its network and traffic, so a worker needs no files."""

    def __init__(self, case: Case, problem: SharedProblem, notify: Callable[[str], None]) -> None:
        self.case = case
        self.problem = problem
        self._notify: Callable[[str], None] | None = notify
        self._release = __version__
        self._stop = StopFlag()

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"_notify": None}

    def run(self, threads: int) -> Report:
        if self._release != __version__:
            raise WaveplaceError(
                f"The study runs waveplace {self._release}, and its worker has {__version__}. "
                "Install the same release on every machine."
            )
        notices: list[str] = []
        try:
            with (
                thread_share(threads),
                self._stop.heeded(),
                notices_to(self._notify or notices.append),
            ):
                return Report(outcome_of(self._measure()), notices)
        except Exception as error:  # whatever it is, the other cases go on
            return Report(failure(error), notices)

    def abandon(self) -> None:
        """Make it end soon, if it runs in this process."""
        self._stop.raised = True

    def _measure(self) -> dict[str, Any]:
        problem, loaded, search = self.problem.get(), self.problem.loaded, self.case.search
        common = {"seed": search["seed"], "progress": stop_if_asked}
        result = solve(
            problem,
            search["k"],
            search["method"],
            time_limit=search["time_limit"],
            candidates=loaded.candidates,
            installed=loaded.installed,
            ga=search["ga"] and GAParams(**search["ga"]),
            **common,
        )
        found = vars(result) | {
            "converters": plain_label(result.converters),
            "busiest_link_load": problem.peak_load,
        }
        if search["simulate"]:
            from waveplace._simulation import simulate

            run = simulate(problem, result.converters, **search["simulate"], **common)
            found["simulated"] = run.blocking
            found["simulated_low"], found["simulated_high"] = run.interval
        return found
