"""The work of one case, wherever it runs."""

from typing import Any

from waveplace._answers.solve import solve
from waveplace._base.limits import thread_share
from waveplace._base.progress import StopFlag, stop_if_asked
from waveplace._output.documents import plain_label
from waveplace._search.settings import GAParams
from waveplace._study.cases import Case, SharedProblem
from waveplace._study.rows import Outcome, failure, outcome_of


class Job:
    """It holds its network and traffic, so a worker needs no files."""

    def __init__(self, case: Case, problem: SharedProblem) -> None:
        self.case = case
        self.problem = problem
        self._stop = StopFlag()

    def run(self, threads: int) -> Outcome:
        try:
            with thread_share(threads), self._stop.heeded():
                return outcome_of(self._measure())
        except Exception as error:  # whatever it is, the other cases go on
            return failure(error)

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
