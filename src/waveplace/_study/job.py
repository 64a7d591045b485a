"""The work of one case, wherever it runs."""

from collections.abc import Callable
from contextlib import suppress
from typing import Any, NamedTuple

from waveplace._answers.solve import solve
from waveplace._base.errors import WaveplaceError, log, notices_to
from waveplace._base.limits import thread_share
from waveplace._base.progress import StopFlag, stop_if_asked
from waveplace._output.documents import plain_label, restored_label
from waveplace._problem import Problem
from waveplace._search.settings import GAParams, checked_settings
from waveplace._study.cases import Case, SharedProblem
from waveplace._study.design import version_for
from waveplace._study.rows import Outcome, failure, outcome_of
from waveplace._version import __version__

_SCALED_PEAK_LOAD = 0.9  # heavy, as the real load is, but short of where all segments block alike
_OVERLOADED = (
    "Some cases overload a link, so the paper's model gives them no Γ. Their converters were "
    f"placed with the traffic scaled down to a peak load of {_SCALED_PEAK_LOAD}, and their other "
    "figures are for the full traffic."
)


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

    def complete(self, outcome: Outcome) -> None:
        """Add the forecast to a finished case of version 0.1, which had none."""
        if outcome["forecast"] is None and version_for(self.case.settings()) == 1:
            with notices_to(self._notify or log.warning), suppress(WaveplaceError):
                converters: Any = restored_label(outcome["converters"])
                outcome["forecast"] = self.problem.get().forecast(converters)

    def _measure(self) -> dict[str, Any]:
        problem, search = self.problem.get(), self.case.search
        found = self._solve(problem)
        converters = found["converters"]
        calls = {"pools": found["pools"], "seed": search["seed"], "progress": stop_if_asked}
        if search["simulate"]:
            from waveplace._simulation import simulate

            run = simulate(problem, converters, **search["simulate"], **calls)
            found |= _estimate("simulated", run.blocking, run.interval)
        if search.get("with_capacity"):
            from waveplace._planning.capacity import capacity

            limit = search["time_limit"]
            most = capacity(problem, converters, search["target"], time_limit=limit, **calls)
            found |= _estimate("capacity", most.total_load, most.interval)
            found["cut_short"] |= most.cut_short
        with suppress(WaveplaceError):
            found["forecast"] = problem.forecast(converters)
        return found | {
            "converters": plain_label(converters),
            "busiest_link_load": problem.peak_load,
            "out_of_reach": problem.reach and len(problem.out_of_reach(converters)),
        }

    def _solve(self, problem: Problem) -> dict[str, Any]:
        search = self.case.search
        # Γ refuses an overload, which calls can still be simulated in.
        is_scaled = problem.peak_load >= 1 and (search["simulate"] or "with_capacity" in search)
        if is_scaled:
            log.warning(_OVERLOADED)
            problem = problem._varied(problem.total_load * _SCALED_PEAK_LOAD / problem.peak_load)
        ga = search["ga"] and GAParams(**search["ga"])
        result = solve(problem, self._k(), search["method"], ga=ga, **self._search_options())
        unknown = dict.fromkeys(("blocking", "lower_bound", "optimal") if is_scaled else ())
        return vars(result) | unknown | {"pools": search.get("pools")}

    def _k(self) -> Any:
        network, _, candidates, installed = self.problem.loaded
        if (k := self.case.search["k"]) != "all":
            return k
        settings = checked_settings(network, candidates=candidates, installed=installed)
        return len(settings.choosable(network))

    def _search_options(self) -> dict[str, Any]:
        return {
            "seed": self.case.search["seed"],
            "time_limit": self.case.search["time_limit"],
            "candidates": self.problem.loaded.candidates,
            "installed": self.problem.loaded.installed,
            "progress": stop_if_asked,
        }


def _estimate(column: str, value: float, interval: tuple[float, float] | None) -> dict[str, Any]:
    low, high = interval or (None, None)
    return {column: value, f"{column}_low": low, f"{column}_high": high}
