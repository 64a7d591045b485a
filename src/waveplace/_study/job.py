"""The work of one case, wherever it runs."""

from collections.abc import Callable
from contextlib import suppress
from typing import Any

from waveplace._answers.remarks import on_encoding
from waveplace._answers.solve import solve
from waveplace._base.choices import BASELINES
from waveplace._base.errors import WaveplaceError, log
from waveplace._base.plain import plain_label, restored_label
from waveplace._base.processor_time import processor_time
from waveplace._base.run import changed
from waveplace._problem import Problem, compiled, forecast_of, with_routes
from waveplace._search.own_method import Method, OwnMethod
from waveplace._search.settings import GAParams, checked_settings
from waveplace._study.cases import Case
from waveplace._study.functions import Function, place_of
from waveplace._study.rows import (
    NO_OUTCOME,
    OPTIONAL_SETTINGS,
    PRICES,
    Outcome,
    Settings,
    assignment_of,
    failure,
    outcome_among,
)
from waveplace._study.shared_problem import SharedProblem
from waveplace._version import __version__

_PLAN_COLUMNS = ("converters", "conversion", "cost", "meets", "verdict", "by_forecast", "forecast")
_OVERLOADED = (
    "Some cases overload a link, so the paper's model gives them no Γ. Their converters were "
    "placed with the traffic scaled down to a peak load of %.2g, and their other "
    "figures are for the full traffic."
)


class Job:
    """It holds its network and traffic, so a worker needs no files."""

    def __init__(self, case: Case, problem: SharedProblem, function: Function | None) -> None:
        self.case = case
        self.search: Outcome | None = None  # another seed's, if that saves it its own
        self.is_stopped = False  # set it to end the job soon, if that runs in this process
        self._settings = OPTIONAL_SETTINGS | case.settings
        self.has_calls = self._settings["simulate"] or "with_capacity" in self._settings
        self._shared = problem
        self._function = function
        self._release = __version__

    def run(self, threads: int) -> tuple[Outcome, list[str]]:
        """Return the outcome, and the notices that came up."""
        if self._release != __version__:
            raise WaveplaceError(
                f"The study runs waveplace {self._release}, and its worker has {__version__}. "
                "Install the same release on every machine."
            )
        notices: list[str] = []
        with changed(
            thread_limit=threads, is_stopped=lambda: self.is_stopped, notify=notices.append
        ):
            try:
                return NO_OUTCOME | outcome_among(self._measure()), notices
            except (Exception, SystemExit) as error:  # whatever it is, the other cases go on
                return failure(error, place_of(error) if self._function else ""), notices

    def _measure(self) -> Outcome:
        problem = self._shared.get()
        if self._settings["method"] == "plan":
            found = self._plan(problem)
        else:
            found = self._placement(problem)
            if self.has_calls:
                self._add_calls(problem, found)
        if problem.elastic and found.get("capacity") is not None:
            found["capacity_gbps"] = found["capacity"] * problem.elastic.mean_rate
        found["busiest_link_load"] = problem.peak_load
        found["total_load"] = self._settings["total_load"] or problem.total_load
        return found | {"converters": plain_label(found["converters"])}

    def _placement(self, problem: Problem) -> Outcome:
        if self.search:
            return self.search | {"converters": restored_label(self.search["converters"])}
        found = self._by_rule_of_thumb(problem) if problem.elastic else self._solve(problem)
        if _has_forecast(self._settings, found) and compiled(problem).has_forecast:
            found |= _forecast(problem, found["converters"])
        if problem.reach or problem.elastic:
            found["out_of_reach"] = len(problem.out_of_reach(found["converters"]))
        return found

    def _solve(self, problem: Problem) -> Outcome:
        searched = problem
        if self.has_calls and problem.peak_load >= 1:  # Γ refuses it, but calls can be simulated
            from waveplace._planning.starts import within_model

            searched = within_model(problem)
            log.warning(_OVERLOADED, searched.peak_load)
        ga = self._settings["ga"] and GAParams(**self._settings["ga"])
        method, options = self._method(problem), self._search_options()
        result, times = _timed(solve, searched, self._k(), method, ga=ga, **options)
        for remark in on_encoding([result]):
            log.warning(remark)
        found = _columns(result, "converters", "evaluations", "cut_short") | times
        if searched is problem:
            found |= _columns(result, "blocking", "lower_bound", "optimal")
        return found

    def _by_rule_of_thumb(self, problem: Problem) -> Outcome:
        """Choose sites for elastic calls, if that needs no Γ."""
        method = self._method(problem)
        is_rule = self._function or method in BASELINES
        if not self.has_calls or not (is_rule or self._settings["k"] in (0, "all")):
            raise WaveplaceError(
                'Γ belongs to the fixed grid. For elastic calls, use method "plan" with k; or, '
                f"with simulate or capacity, the methods {', '.join(BASELINES)}, "
                'a function of your own, or k = 0 or "all".'
            )
        method = method if is_rule else "degree"  # there is no choice to make
        same_routes = with_routes(problem, elastic=None, gbps=False, peak_load=0.5)
        result, times = _timed(solve, same_routes, self._k(), method, **self._search_options())
        return {"converters": result.converters, "cut_short": False} | times

    def _add_calls(self, problem: Problem, found: Outcome) -> None:
        # These import SciPy, which other studies need not wait for.
        from waveplace._planning.capacity import capacity
        from waveplace._simulation import simulate

        given = self._settings
        if isinstance(self._shared.loaded.installed, dict):
            raise WaveplaceError(
                'Only method "plan" counts the units in installed. To simulate another method, '
                "list the installed sites without units, and give pools."
            )
        equipment = {name: (given | found)[name] for name in ("converters", "pools", "conversion")}
        how = {"seed": given["seed"], "assignment": assignment_of(given)}
        if given["simulate"]:
            run = simulate(problem, **equipment, **given["simulate"] | how)
            found |= _simulated(run, problem)
        if "with_capacity" in given:
            asked = {name: given[name] for name in ("target", "time_limit")}
            most = capacity(problem, **equipment, **asked | how)
            found |= _estimate("capacity", most.total_load, most.interval)
            found["cut_short"] |= most.cut_short

    def _plan(self, problem: Problem) -> Outcome:
        from waveplace._answers.plan import plan

        asked = {name: self._settings[name] for name in ("target", *PRICES)}
        asked["site_cost"] = self._shared.loaded.site_cost or asked["site_cost"]
        asked["installed"] = self._shared.loaded.installed  # with any units
        if problem.assignment != self._settings["assignment"]:  # the table `simulate` stated it
            problem = problem.replace(assignment=self._settings["assignment"])
        found, times = _timed(plan, problem, k=self._k(), **self._search_options() | asked)
        most, pools, built = found.capacity, found.pools, found.upgraded
        has_forecast = found.forecast is not None and not found.cut_short
        return {
            **(_forecast(built, found.converters) if has_forecast else {}),
            **_columns(found, *_PLAN_COLUMNS, "cut_short"),
            **times,
            "blocking": built.blocking(found.converters) if compiled(built).has_model else None,
            "out_of_reach": len(found.out_of_reach) if problem.reach or problem.elastic else None,
            "units_to_buy": sum(found.to_buy.values()),
            "fibres_added": sum(found.fibres.values()),
            "pool_sizes": None if pools is None else [pools[site] for site in found.converters],
            **_simulated(found, problem),
            **(_estimate("capacity", most.total_load, most.interval) if most else {}),
        }

    def _method(self, problem: Problem) -> Method:
        """A user's function gets the case's own problem, even if the search scores by another."""
        name: str = self._settings["method"]
        if self._function is None:
            return name
        method = OwnMethod.of(self._function.here(name), name)
        method.problem = problem
        return method

    def _k(self) -> Any:
        if self._settings["k"] != "all":
            return self._settings["k"]
        network = self._shared.loaded.network
        return len(checked_settings(network, **self._search_options()).choosable(network))

    def _search_options(self) -> dict[str, Any]:
        loaded = self._shared.loaded
        sites = {"candidates": loaded.candidates, "installed": tuple(loaded.installed or ())}
        return sites | {name: self._settings[name] for name in ("seed", "time_limit")}


def complete(outcome: Outcome, settings: Settings, problem: SharedProblem) -> None:
    """Give a finished case the figures that its journal lacks, if they need no search or calls."""
    with suppress(WaveplaceError):
        if "forecast" not in outcome and _has_forecast(settings, outcome):
            outcome |= _forecast(problem.get(), restored_label(outcome["converters"]))
    with suppress(WaveplaceError):
        outcome["total_load"] = outcome.get("total_load") or problem.total_load


def _timed(work: Callable[..., Any], *arguments: Any, **options: Any) -> tuple[Any, Outcome]:
    """Return a search's or a plan's result, and its times by the clock and on the processor."""
    started = processor_time()
    found = work(*arguments, **options)
    return found, {"runtime": found.runtime, "cpu_time": processor_time() - started}


def _has_forecast(settings: Settings, outcome: Outcome) -> bool:
    has_pools = settings.get("pools") is not None and outcome["converters"]
    return not has_pools and assignment_of(settings) == "first-fit"


def _columns(value: object, *names: str) -> Outcome:
    return {name: getattr(value, name) for name in names}


def _forecast(problem: Problem, converters: Any) -> Outcome:
    found = forecast_of(problem, converters)
    if found.doubt:
        log.warning(found.doubt)
    return {"forecast": found.blocking, "forecast_unsure": bool(found.doubt)}


def _simulated(run: Any, problem: Problem) -> Outcome:
    """Return what a simulation, or a plan's check, measured."""
    found = _estimate("simulated", run.blocking, run.interval)
    found |= _estimate("utilisation", run.utilisation, run.utilisation_interval)
    if problem.elastic:
        found |= _estimate("bandwidth_blocking", run.bandwidth_blocking, run.bandwidth_interval)
    return found


def _estimate(column: str, value: float | None, interval: tuple[float, float] | None) -> Outcome:
    low, high = interval or (None, None)
    return {column: value, f"{column}_low": low, f"{column}_high": high}
