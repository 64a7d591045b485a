"""A placement in detail: what `waveplace evaluate` shows, and what `solve` adds to its result."""

import time
from collections.abc import Hashable, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import TYPE_CHECKING, Any

from waveplace._answers.remarks import remarks
from waveplace._answers.solve import Interrupted, Result, call_facts, placement_facts, solve
from waveplace._base.checks import checked_seed
from waveplace._base.errors import WaveplaceError, list_some, log
from waveplace._base.lazy import lazy
from waveplace._base.plain import Document
from waveplace._base.run import OutOfTimeError, ending_at, ending_sooner
from waveplace._problem import Problem, compiled, forecast_in_time, forecast_of
from waveplace._problem.forecast import Forecast
from waveplace._report import Report, Table
from waveplace._report.phrases import Facts, calculated, ends, out_of_reach, percent

if TYPE_CHECKING:
    from waveplace._simulation.short_run import ShortRun

BUSIEST_LINKS = 5
SIMULATION_SHARE = 0.4  # of the time limit
_ROUNDING = 1e-9  # the relative precision of Γ


class Details:
    """What each converter contributes, which pairs block most, and the figures with none and all.

    An overloaded network has no Γ, and so only the figures for real calls.
    """

    def __init__(self, problem: Problem, converters: Sequence[Hashable], pairs: int) -> None:
        self.problem, self.converters = problem, converters
        self._extremes = {"none": (), "all": problem.network.nodes}
        self._forecasts: dict[str, Forecast | None] = {}
        self._runs: dict[str, ShortRun] = {}
        self._models: dict[str, float] = {}
        self.blocking, self._without, self._pairs = None, {}, []
        if compiled(problem).has_model:
            self.blocking = problem.blocking(converters)
            self._models = {name: problem.blocking(x) for name, x in self._extremes.items()}
            self._without = problem.contributions(converters)
            self._pairs = problem.worst_pairs(converters, pairs)

    def measure_extremes(self, seed: int, simulation: Document | None = None) -> None:
        """Add what real calls meet with no converters and with all, which can be slow.

        `simulation` is the document of a `SideBySide`, which has counted that already.
        """
        from waveplace._simulation.short_run import ShortRun, short_run  # here, as it needs SciPy

        for name, nodes in self._extremes.items():
            if simulation:
                self._runs[name] = ShortRun.of(simulation[f"with_{name}"], simulation["calls"])
            else:
                self._runs[name] = short_run(self.problem, nodes, seed)
            self._forecasts[name] = forecast_in_time(self.problem, nodes)

    def measure_placement(self, seed: int) -> tuple["ShortRun", Forecast | None]:
        """Return what real calls meet, after `measure_extremes`, which may have found it."""
        from waveplace._simulation.short_run import short_run  # here, as it needs SciPy

        problem, sites = self.problem, self.converters
        name = next((name for name, nodes in self._extremes.items() if nodes == sites), "")
        run = self._runs.get(name) or short_run(problem, sites, seed)
        if not compiled(problem).has_forecast:
            return run, None
        return run, self._forecasts.get(name) or forecast_of(problem, sites)

    def gains_nothing(self, node: Hashable) -> bool:
        """Whether Γ is the same without this converter."""
        blocking = self.blocking or 0  # a Γ that underflows to 0 can show no gain
        return blocking > 0 and self._without[node] <= blocking * (1 + _ROUNDING)

    def document(self) -> Document:
        forecasts = {name: found.blocking for name, found in self._forecasts.items() if found}
        simulated = {name: run.blocking for name, run in self._runs.items()}
        return {
            **{f"blocking_with_{name}": self._models.get(name) for name in self._extremes},
            **{f"forecast_with_{name}": forecasts.get(name) for name in self._extremes},
            **{f"simulated_with_{name}": simulated.get(name) for name in self._extremes},
            "contributions": [
                {"node": node, "blocking_without": value} for node, value in self._without.items()
            ],
            "worst_pairs": [pair._asdict() for pair in self._pairs],
            "out_of_reach": self.problem.out_of_reach(self.converters),
        }

    def report(self, calls: Facts, installed: Sequence[Hashable] = ()) -> Report:
        def marked(node: Hashable) -> str:
            marks = {"installed": node in installed, "no gain": self.gains_nothing(node)}
            text = ", ".join(filter(marks.get, marks))
            return f"{node} ({text})" if text else str(node)

        facts = placement_facts(self.problem, self.converters, self.blocking) | calls
        for name in self._extremes:
            facts[f"With {name}"] = self._figures_with(name)
        ranked = sorted(self._without.items(), key=lambda item: -item[1])
        contributions = Table(
            "What each converter contributes, in the paper's model",
            [{"Node": marked(node), "Γ without it": value} for node, value in ranked],
        )
        pairs = Table(
            "Pairs that block most, in the paper's model",
            [
                ends(pair[:2])
                | {"Blocking": pair.blocking, "% of blocked traffic": percent(pair.share, 3)}
                for pair in self._pairs
            ],
        )
        return Report(facts | out_of_reach(self.problem, self.converters), [contributions, pairs])

    def _figures_with(self, extreme: str) -> list[str]:
        gamma, run = self._models.get(extreme), self._runs.get(extreme)
        if run and run.blocking is not None:
            return [*calculated(gamma, None), f"simulated {run}"]
        figures = calculated(gamma, self._forecasts.get(extreme))
        return [*figures, str(run)] if run and run.interval else figures


class Evaluation:
    """The figures of a given placement, and the busiest links."""

    def __init__(
        self, problem: Problem, converters: Sequence[Hashable], pairs: int, seed: int
    ) -> None:
        compiled(problem).require_fixed_grid("What evaluate shows")
        self.converters = problem.network._in_node_order(converters, "--converters")
        self._details = Details(problem, self.converters, pairs)
        self._details.measure_extremes(checked_seed(seed))
        self._run, self._forecast = self._details.measure_placement(seed)
        self._busiest = sorted(problem.link_loads.items(), key=lambda x: -x[1])[:BUSIEST_LINKS]
        try:
            problem.blocking()  # an overload is refused here, with its cures
        except WaveplaceError as overload:
            log.warning(overload)

    def document(self) -> Document:
        forecast = self._forecast
        return {
            "converters": self.converters,
            "blocking": self._details.blocking,
            "forecast": forecast.blocking if forecast else None,
            **self._run.figures(),
            **self._details.document(),
            "busiest_links": [{"source": a, "target": b, "load": x} for (a, b), x in self._busiest],
            "remarks": [forecast.doubt] if forecast and forecast.doubt else [],
        }

    def report(self) -> Report:
        links = Table("Busiest links", [ends(link) | {"Load": x} for link, x in self._busiest])
        forecast = self._forecast if self._run.blocking is None else None
        details = self._details.report(call_facts(self._run, forecast))
        return details + Report(parts=[links, forecast.doubt if forecast else ""])


class Solution:
    """The best placement in detail, and perhaps checked by simulation.

    Args:
        pairs: How many of the worst pairs to list.
        simulation: Keywords for `SideBySide`, or None to simulate nothing.
        search: Keywords for `solve`.

    Raises:
        Interrupted: On Ctrl-C. It holds this solution as far as it got.
    """

    def __init__(
        self, problem: Problem, k: int, pairs: int, simulation: Document | None, **search: Any
    ) -> None:
        self._pairs, self._simulation = pairs, simulation
        self._findings = Report()
        if simulation and k:
            from waveplace._simulation.equipment import one_equipment  # here, as it needs SciPy

            # Pools that cannot be simulated are refused now, so that no search is lost.
            one_equipment(problem, problem.network.nodes, simulation["pools"])
        is_interrupted = False
        try:
            with ending_sooner(SIMULATION_SHARE if simulation else 0):
                self.result: Result = solve(problem, k, **search)
        except Interrupted as interrupt:
            self.result, is_interrupted = interrupt.result, True
        try:
            if not is_interrupted:
                self._examine()
        except KeyboardInterrupt:
            is_interrupted = True
        if is_interrupted:
            # The forecast gets a moment here, and the report and the files make do with that.
            with ending_at(time.perf_counter()), suppress(KeyboardInterrupt):
                _ = self.result.forecast
            raise Interrupted(self)

    def _examine(self) -> None:
        if self._simulation is not None:
            self._simulate(self._simulation)
        if self.result.simulated is None:
            _ = self.result.forecast  # it may be slow, and Ctrl-C must not lose the placement
        self._details.measure_extremes(self.result.settings.seed, self.result.simulation)

    def _simulate(self, keywords: Document) -> None:
        from waveplace._views.side_by_side import SideBySide  # here, as it needs SciPy

        found = self.result
        try:
            check = SideBySide(
                found.problem, found.converters, seed=found.settings.seed, **keywords
            )
        except OutOfTimeError as late:
            log.warning(f"The simulation is left out. {late}")
        else:
            self._findings = Report(parts=check.findings())
            self.result = replace(found, simulation=check.document())

    @lazy
    def _details(self) -> Details:
        details = Details(self.result.problem, self.result.converters, self._pairs)
        idle = list(filter(details.gains_nothing, self.result.added))
        if idle:
            log.warning(
                f"A converter at {list_some(idle)} gains nothing: Γ is the same without "
                f"{'any one of them' if idle[1:] else 'it'}. Try a smaller -k."
            )
        return details

    def document(self) -> Document:
        result = self.result
        document = result._summary() | self._details.document()
        document["history"] = [each._asdict() for each in result.history]
        document["remarks"] = remarks([result])
        if self._simulation is not None:
            document["simulation"] = result.simulation
        return document

    def report(self) -> Report:
        details = self._details.report(self.result._call_facts(), self.result.settings.installed)
        return details + self._findings + self.result._report()
