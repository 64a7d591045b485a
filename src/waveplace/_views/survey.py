"""A sweep, the fewest converters for a target, or both: what `waveplace sweep` shows."""

import math
import time
from collections.abc import Iterable
from typing import Any

from waveplace._answers.remarks import remarks
from waveplace._answers.solve import Interrupted, Result
from waveplace._answers.sweep import Fewest, Sweep, fewest_converters, sweep
from waveplace._base.errors import log
from waveplace._base.plain import Document
from waveplace._base.run import OutOfTimeError, current, ending_at, in_overtime, within
from waveplace._problem import Problem, forecast_in_time
from waveplace._problem.forecast import Forecast
from waveplace._report import Report
from waveplace._report.phrases import calculated, out_of_reach, setting
from waveplace._search.state import checked_candidates

CHART_POINTS = 20  # each costs a search
SECONDS_TO_SPARE = 2.0  # for forecasts after an interrupt: a scheduler soon kills the job
_PLAN = "To meet a target with real calls, checked by simulation, use `waveplace plan`."


class Survey:
    """Γ against K, checked against the forecast.

    Args:
        ks: As for `sweep`. With a target, None leaves the sweep out.
        target: As for `fewest_converters`, or None.
        has_chart: Whether to solve for enough K to draw, even with only a target.
        search: Keywords for those two functions.

    Attributes:
        table: The results to list and to save.
        chart: Those to draw.

    Raises:
        Interrupted: On Ctrl-C. It holds this survey as far as it got.
    """

    def __init__(
        self,
        problem: Problem,
        ks: int | Iterable[int] | None,
        target: float | None,
        has_chart: bool,
        **search: Any,
    ) -> None:
        sites = {name: search.get(name) for name in ("candidates", "installed")}
        self._problem, self._choice = problem, checked_candidates(problem, **sites)
        self._every = problem.network._labels(self._choice.converters(range(self._choice.size)))
        self._forecasts: dict[str, Forecast] = {}
        self._fewest: Fewest | None = None
        self._agrees: bool | None = None
        asked, is_interrupted = None, False
        further: Iterable[Result] = ()
        try:
            if ks is not None or target is None:
                asked = sweep(problem, ks, **search)
            if target is not None:
                self._fewest = fewest_converters(problem, target, **search)
            if has_chart and not asked:
                further = sweep(problem, self._ks_to_draw(), **search).results
        except Interrupted as interrupt:
            further, is_interrupted = [*interrupt.finished, interrupt.result], True
        found = [self._fewest.result] if self._fewest and self._fewest.result else []
        self.chart = asked or self._sweep_of([*further, *found])
        self.table = asked or (self._sweep_of(found) if self._fewest else self.chart)
        try:
            spare = SECONDS_TO_SPARE if is_interrupted else math.inf
            end = min(current().end, time.perf_counter() + spare)
            with ending_at(end), in_overtime(end), within(spare):
                self._forecast()
        except KeyboardInterrupt:
            is_interrupted = True
        if is_interrupted:
            raise Interrupted(self)

    def document(self) -> Document:
        fewest, table = self._fewest, self.table
        forecasts = {name: forecast.blocking for name, forecast in self._forecasts.items()}
        answer = fewest and {
            "target": fewest.target,
            "reachable": fewest.result is not None,
            "result": fewest.result and fewest.result._summary(),
            "at_least": fewest.at_least,
            "proved": fewest.proved,
            "forecast": fewest.forecast,
            "forecast_agrees": self._agrees,
        }
        return {
            "ceiling": table.ceiling,
            "floor": table.floor,
            "forecast": {name: forecasts.get(name) for name in ("ceiling", "floor")},
            "results": [result._summary() for result in table.results],
            "fewest": answer,
            "remarks": remarks(table.results),
        }

    def report(self) -> Report:
        fewest = self._fewest
        facts = setting(self._problem) | {
            "None added": calculated(self.table.ceiling, self._forecasts.get("ceiling")),
            "Every candidate": calculated(self.table.floor, self._forecasts.get("floor")),
        }
        if fewest:
            facts["Target"] = f"{fewest._answer} {_PLAN}"
            sites = fewest.result.converters if fewest.result else self._every
            facts |= out_of_reach(self._problem, sites)
        doubts = [forecast.doubt for forecast in self._forecasts.values()]
        return Report(facts, [*self.table._report().parts, *doubts])

    def _ks_to_draw(self) -> range | None:
        """Return the K that show the curve crossing its target, or None for the usual ones."""
        if not (self._fewest and self._fewest.result):
            return None
        last = min(self._choice.size, self._fewest.result.k * 5 // 4 + 2)
        return range(0, last + 1, 1 + last // (CHART_POINTS + 1))

    def _sweep_of(self, results: Iterable[Result]) -> Sweep:
        by_k, choice = {result.k: result for result in results}, self._choice
        return Sweep(tuple(by_k[k] for k in sorted(by_k)), choice.blocking([]), choice.floor)

    def _forecast(self) -> None:
        """Forecast the results and the two extremes, or as many of them as the time allows."""
        for result in self.table.results:
            _ = result._timely_forecast
        for name, sites in (("ceiling", self._choice.settings.installed), ("floor", self._every)):
            found = forecast_in_time(self._problem, sites) if current().seconds_left > 0 else None
            if found is None:
                return
            self._forecasts[name] = found.announced()
        if self._fewest and (self._fewest.result is None or self._fewest.forecast is not None):
            ceiling, floor = (forecast.blocking for forecast in self._forecasts.values())
            try:
                doubt = _disagreement(self._fewest, ceiling, floor)
            except OutOfTimeError:
                return
            self._agrees = not doubt
            if doubt:
                log.warning(f"The forecast disagrees with the paper's model: {doubt}. {_PLAN}")


def _disagreement(fewest: Fewest, ceiling: float, floor: float) -> str | None:
    """Say how the forecast contradicts the answer, given its values with no and all candidates."""
    result, target, forecast = fewest.result, fewest.target, fewest.forecast or 0
    if floor > target:
        everywhere = f"real calls miss the target even with every candidate, at about {floor:.3g}"
        return everywhere if forecast > target else None
    if result is None:
        return f"with every candidate, real calls do meet the target, at about {floor:.3g}"
    if forecast > target:
        return f"with these converters, real calls miss the target, at about {forecast:.3g}"
    if not result.k:
        return None
    without = result.problem.contributions(result.converters)
    weakest = min(result.added, key=without.__getitem__)
    fewer = forecast_in_time(result.problem, [x for x in result.converters if x != weakest])
    if fewer is None:
        raise OutOfTimeError
    if min(fewer.announced().blocking, ceiling) <= target:
        return f"real calls meet the target with {'none' if ceiling <= target else 'fewer'} added"
    return None
