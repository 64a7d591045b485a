"""The work of one case, wherever it runs."""

from collections.abc import Callable
from contextlib import suppress
from typing import Any, NamedTuple

from waveplace._answers.remarks import on_encoding
from waveplace._answers.solve import solve
from waveplace._base.errors import WaveplaceError, log
from waveplace._base.plain import plain_label, restored_label
from waveplace._base.run import changed
from waveplace._problem import Problem, compiled, forecast_of, with_routes
from waveplace._search.own_method import OwnMethod
from waveplace._search.settings import GAParams, checked_settings
from waveplace._study.cases import Case, SharedProblem
from waveplace._study.design import version_for
from waveplace._study.functions import Function, place_of
from waveplace._study.rows import PRICES, Outcome, failure, outcome_of
from waveplace._version import __version__

_PLAN_COLUMNS = (
    "converters",
    "forecast",
    "meets",
    "verdict",
    "runtime",
    "cut_short",
    "by_forecast",
    "cost",
    "conversion",
)
_RULES_OF_THUMB = ("traffic", "degree", "random")
_OVERLOADED = (
    "Some cases overload a link, so the paper's model gives them no Γ. Their converters were "
    "placed with the traffic scaled down to a peak load of %.2g, and their other "
    "figures are for the full traffic."
)


class Report(NamedTuple):
    """What a job sends back. Only a job in another process keeps its notices until then."""

    outcome: Outcome
    notices: list[str]


class Job:
    """It holds its network and traffic, so a worker needs no files."""

    def __init__(
        self,
        case: Case,
        problem: SharedProblem,
        function: Function | None,
        notify: Callable[[str], None],
    ) -> None:
        self.case = case
        self.problem = problem
        self._function = function
        self._notify: Callable[[str], None] | None = notify
        self._release = __version__
        self._is_abandoned = False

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
            notify = self._notify or notices.append
            with changed(
                thread_limit=threads, is_stopped=lambda: self._is_abandoned, notify=notify
            ):
                return Report(outcome_of(self._measure()), notices)
        except (Exception, SystemExit) as error:  # whatever it is, the other cases go on
            return Report(failure(error, place_of(error) if self._function else ""), notices)

    def abandon(self) -> None:
        """Make it end soon, if it runs in this process."""
        self._is_abandoned = True

    def complete(self, outcome: Outcome) -> None:
        """Add the forecast to a finished case of version 0.1, which had none."""
        if outcome["forecast"] is None and version_for(self.case.settings()) == 1:
            with changed(notify=self._notify), suppress(WaveplaceError):
                converters: Any = restored_label(outcome["converters"])
                outcome |= _forecast(self.problem.get(), converters)

    def _measure(self) -> dict[str, Any]:
        problem, search = self.problem.get(), self.case.search
        found = self._plan(problem) if search["method"] == "plan" else self._solve(problem)
        has_reach = problem.reach or problem.elastic
        if has_reach and "out_of_reach" not in found:
            found["out_of_reach"] = len(problem.out_of_reach(found["converters"]))
        if problem.elastic and found.get("capacity") is not None:
            found["capacity_gbps"] = found["capacity"] * problem.elastic.mean_rate
        return found | {
            "converters": plain_label(found["converters"]),
            "busiest_link_load": problem.peak_load,
            "out_of_reach": has_reach and found["out_of_reach"],
        }

    def _solve(self, problem: Problem) -> dict[str, Any]:
        search = self.case.search
        has_calls = search["simulate"] or "with_capacity" in search
        if problem.elastic:
            return self._with_calls(problem, self._by_rule_of_thumb(problem, has_calls))
        searched = problem
        if has_calls and problem.peak_load >= 1:  # Γ refuses it, but calls can be simulated
            from waveplace._planning.starts import within_model

            searched = within_model(problem)
            log.warning(_OVERLOADED, searched.peak_load)
        ga = search["ga"] and GAParams(**search["ga"])
        method = self._own_method(problem) or search["method"]
        result = solve(searched, self._k(), method, ga=ga, **self._search_options())
        for remark in on_encoding([result]):
            log.warning(remark)
        found = result._values() | _forecast(problem, result.converters)
        if searched is not problem:
            found |= dict.fromkeys(("blocking", "lower_bound", "optimal"))
        return self._with_calls(problem, found) if has_calls else found

    def _by_rule_of_thumb(self, problem: Problem, has_calls: bool) -> dict[str, Any]:
        """Choose sites for elastic calls, if that needs no Γ."""
        method, k = self.case.search["method"], self.case.search["k"]
        rule = self._own_method(problem) or (method if method in _RULES_OF_THUMB else None)
        if not has_calls or not (rule or k in (0, "all")):
            raise WaveplaceError(
                'Γ belongs to the fixed grid. For elastic calls, use method "plan" with k; or, '
                f"with simulate or capacity, the methods {', '.join(_RULES_OF_THUMB)}, "
                'a function of your own, or k = 0 or "all".'
            )
        method = rule or "degree"  # there is no choice to make
        same_routes = with_routes(problem, elastic=None, gbps=False, peak_load=0.5)
        result = solve(same_routes, self._k(), method, **self._search_options())
        return {"converters": result.converters, "runtime": result.runtime, "cut_short": False}

    def _own_method(self, problem: Problem) -> OwnMethod | None:
        """It gets the case's own problem, even where the search must score by another."""
        if self._function is None:
            return None
        name = self.case.search["method"]
        method = OwnMethod.of(self._function.here(name), name)
        method.problem = problem
        return method

    def _with_calls(self, problem: Problem, found: dict[str, Any]) -> dict[str, Any]:
        # These import SciPy, which other studies need not wait for.
        from waveplace._planning.capacity import capacity
        from waveplace._simulation import simulate

        search, converters = self.case.search, found["converters"]
        calls = {"pools": search.get("pools"), "seed": search["seed"]}
        calls["conversion"] = search.get("conversion", "sparing")
        if search["simulate"]:
            run = simulate(problem, converters, **search["simulate"], **calls)
            found |= _estimate("simulated", run.blocking, run.interval)
            found["bandwidth_blocking"] = run.bandwidth_blocking if problem.elastic else None
        if "with_capacity" in search:
            limit = search["time_limit"]
            most = capacity(problem, converters, search["target"], time_limit=limit, **calls)
            found |= _estimate("capacity", most.total_load, most.interval)
            found["cut_short"] |= most.cut_short
        return found

    def _plan(self, problem: Problem) -> dict[str, Any]:
        from waveplace._answers.plan import plan

        search = self.case.search
        asked = {name: search.get(name) for name in ("target", *PRICES)} | self._search_options()
        asked["site_cost"] = self.problem.loaded.site_cost or asked["site_cost"]
        found = plan(problem, k=self._k(), **asked)
        most, pools, built = found.capacity, found.pools, found.upgraded
        has_forecast = found.forecast is not None
        return {
            **(_forecast(built, found.converters) if has_forecast and not found.cut_short else {}),
            **{name: getattr(found, name) for name in _PLAN_COLUMNS},
            "blocking": built.blocking(found.converters) if compiled(built).has_model else None,
            "out_of_reach": len(found.out_of_reach),
            "units_to_buy": sum(found.to_buy.values()),
            "fibres_added": sum(found.fibres.values()),
            "pool_sizes": None if pools is None else [pools[site] for site in found.converters],
            **_estimate("simulated", found.blocking, found.interval),
            **(_estimate("capacity", most.total_load, most.interval) if most else {}),
        }

    def _k(self) -> Any:
        network, _, candidates, installed, *_ = self.problem.loaded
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
        }


def _forecast(problem: Problem, converters: Any) -> dict[str, Any]:
    found = forecast_of(problem, converters)
    if found.doubt:
        log.warning(found.doubt)
    return {"forecast": found.blocking, "forecast_unsure": bool(found.doubt)}


def _estimate(column: str, value: float, interval: tuple[float, float] | None) -> dict[str, Any]:
    low, high = interval or (None, None)
    return {column: value, f"{column}_low": low, f"{column}_high": high}
