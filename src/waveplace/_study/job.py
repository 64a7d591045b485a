"""The work of one case, wherever it runs."""

from typing import Any

from waveplace._answers.solve import Result, solve
from waveplace._base.limits import thread_share
from waveplace._base.progress import StopFlag, stop_if_asked
from waveplace._output.documents import plain_label
from waveplace._search.settings import GAParams
from waveplace._study.cases import Case
from waveplace._study.rows import Outcome, failure, outcome_of
from waveplace._study.shared_problem import SharedProblem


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
        problem, subject, search = self.problem.get(), self.problem.subject, self.case.search
        result = solve(
            problem,
            search.k,
            search.method,
            seed=search.seed,
            time_limit=search.time_limit,
            candidates=subject.candidates,
            installed=subject.installed,
            progress=stop_if_asked,
            ga=None if search.ga is None else GAParams(**search.ga),
        )
        return {
            "blocking": result.blocking,
            "lower_bound": result.lower_bound,
            "optimal": result.optimal,
            "converters": plain_label(result.converters),
            "evaluations": result.evaluations,
            "runtime": result.runtime,
            "cut_short": result.cut_short,
            "busiest_link_load": problem.peak_load,
            **self._simulated(result),
        }

    def _simulated(self, result: Result) -> dict[str, float]:
        search = self.case.search
        if search.simulate is None:
            return {}
        from waveplace._simulation import simulate

        run = simulate(
            result.problem,
            result.converters,
            seed=search.seed,
            progress=stop_if_asked,
            **search.simulate,
        )
        low, high = run.interval
        return {"simulated": run.blocking, "simulated_low": low, "simulated_high": high}
