"""The search for one K."""

import math
import time
from collections.abc import Hashable, Iterable, Sequence
from dataclasses import field
from typing import TYPE_CHECKING, Annotated, Any

from waveplace._answers.remarks import remarks
from waveplace._base.choices import BASELINES, RESULT_FORMATS
from waveplace._base.errors import WaveplaceError, counted, public
from waveplace._base.lazy import lazy
from waveplace._base.plain import Document
from waveplace._base.progress import ProgressOption
from waveplace._base.run import current, running
from waveplace._network import Pair
from waveplace._output.graphml import graphml_bytes
from waveplace._output.record import ItsProblem, Record
from waveplace._problem import Problem, compiled, forecast_in_time
from waveplace._problem.forecast import Forecast, marked
from waveplace._records.declared import Form
from waveplace._records.forms import Amount, Count, Probability, Sites
from waveplace._report import Report
from waveplace._report.phrases import FORECAST, MODEL, Facts, named_sites, out_of_reach, setting
from waveplace._search.methods import run
from waveplace._search.own_method import Method
from waveplace._search.settings import GAParams, Settings
from waveplace._search.state import PROOF_TOLERANCE, Generation, Search, checked_candidates

if TYPE_CHECKING:
    from waveplace._simulation.short_run import ShortRun

_HISTORY = Form(write=lambda history: list(map(tuple, history)))
_AS_PRINTED = Form(write=dict, read=lambda stored: stored, omits_none=True)


@public
class Result(Record):
    """A placement, and how sure it is.

    Attributes:
        converters: The labels of all converters, installed ones included, in node order.
        blocking: Their Γ, the blocking in the paper's model: `problem.blocking(converters)`.
        lower_bound: No allowed placement of as many converters has a lower Γ.
        optimal: Whether that proves the placement best, to a relative 1e-6.
        evaluations: How many placements the search judged.
        runtime: How many seconds the search took.
        cut_short: Whether a time limit or Ctrl-C ended the search.
        history: Each generation of the genetic algorithm. Other methods leave it empty.
        settings: The method, seed, threads, time_limit, candidates, installed and ga asked for.
        problem: The problem that was solved.
        simulated: The blocking that real calls meet, from a short simulation with the search's
            seed, which is run on first use. None if losses are too rare, or the network too
            large, to count in a moment.
        simulated_interval: Its 95% (low, high). None only if the network is too large.
        forecast: An estimate of that blocking, which needs no simulation but can be far out. It
            is computed on first use. None if `simulation` had pools.
        out_of_reach: The pairs whose first route still has a segment beyond the reach.
        added, k, gap: The converters that the search chose, their number, and the largest
            fraction by which another placement could lower Γ.
        simulation: In a file from `waveplace solve --simulate`, what the simulated calls met, as
            a dict with the keys of `waveplace simulate --json`. `simulated` is then its figure.
            Otherwise it is None.
    """

    converters: Sites
    blocking: Probability
    lower_bound: Probability
    optimal: bool
    evaluations: Count
    runtime: Amount = field(compare=False)
    cut_short: bool
    settings: Settings
    history: Annotated[tuple[Generation, ...], _HISTORY]
    problem: ItsProblem = field(compare=False)
    simulation: Annotated[Document | None, _AS_PRINTED] = field(default=None, compare=False)
    # Whether its report, rows and files have the short simulation. Those of a sweep do without.
    _shows_short_run: bool = field(default=False, compare=False)

    _suffixes = RESULT_FORMATS

    @property
    def added(self) -> tuple[Hashable, ...]:
        """The converters that the search chose."""
        installed = set(self.settings.installed)
        return tuple(node for node in self.converters if node not in installed)

    @property
    def k(self) -> int:
        """The number of converters that the search chose."""
        return len(self.converters) - len(self.settings.installed)

    @property
    def gap(self) -> float:
        """The most by which another placement could lower Γ, as a fraction of it."""
        return 1 - self.lower_bound / self.blocking if self.blocking else 0.0

    @property
    def simulated(self) -> float | None:
        """The blocking that a short simulation counts, if it can. It is run on first use."""
        return self._short_run.blocking

    @property
    def simulated_interval(self) -> tuple[float, float] | None:
        """The 95% (low, high) of `simulated`, even if too few calls were lost to give that."""
        return self._short_run.interval

    @property
    def forecast(self) -> float | None:
        """An estimate of the blocking that real calls meet. It is computed on first use."""
        return self._forecast.blocking if self._has_forecast and self._forecast else None

    @property
    def out_of_reach(self) -> list[Pair]:
        """The pairs whose first route these converters leave with a segment beyond the reach."""
        return self.problem.out_of_reach(self.converters)

    @lazy
    def _short_run(self) -> "ShortRun":
        from waveplace._simulation.short_run import ShortRun, short_run  # here, as it needs SciPy

        if self.simulation:
            return ShortRun.of(self.simulation, self.simulation["calls"])
        with running(self.settings.threads):
            return short_run(self.problem, self.converters, self.settings.seed)

    @property
    def _shown_run(self) -> "ShortRun | None":
        """The simulation that its report and files give, if any."""
        is_timely = self._shows_short_run and self._is_timely("_short_run")
        return self._short_run if is_timely or self.simulation else None

    @property
    def _is_counted(self) -> bool:
        """Whether a simulated figure stands in its report, in place of the forecast."""
        return self._shown_run is not None and self.simulated is not None

    @lazy
    def _advice(self) -> str | None:
        """A pointer to `plan`, if a rule of thumb beats these sites in simulation."""
        if self.settings.method in BASELINES or not (self.k and self._is_counted):
            return None
        from waveplace._answers.rule_of_thumb import advice_on_the_busiest  # it needs SciPy

        return advice_on_the_busiest(self, self._short_run.calls)

    @property
    def _has_forecast(self) -> bool:
        return not self.simulation or self.simulation["forecast"] is not None

    @lazy
    def _forecast(self) -> Forecast | None:
        with running(self.settings.threads):
            found = forecast_in_time(self.problem, self.converters)
        return found and found.announced()

    @property
    def _timely_forecast(self) -> Forecast | None:
        return self._forecast if self._has_forecast and self._is_timely("_forecast") else None

    def _is_timely(self, figure: str) -> bool:
        """Once time is up, as after Ctrl-C, files and tables do without one that is not known."""
        return figure in vars(self) or current().seconds_left > 0

    @property
    def _figures(self) -> dict[str, object]:
        """What every file and table says of the placement."""
        found = self._timely_forecast
        figures = {name: getattr(self, name) for name in ("blocking", "lower_bound", "optimal")}
        figures["forecast"] = found.blocking if found else None
        if self.problem.reach is not None:
            figures["pairs_out_of_reach"] = len(self.out_of_reach)
        if self._shown_run:
            figures |= self._shown_run.figures()
        elif self._shows_short_run:
            figures |= dict.fromkeys(["simulated", "simulated_low", "simulated_high"])
        if self.problem.alternates:  # only they make a forecast unsure without a notice
            figures["forecast_unsure"] = bool(found.doubt) if found else None
        return figures

    def _summary(self) -> Document:
        """Return the few members that `--json` prints of each result."""
        return {
            "k": self.k,
            "converters": self.converters,
            "added": self.added,
            **{name: figure for name, figure in self._figures.items() if name != "forecast_unsure"},
            "method": self.settings.method,
            "seed": self.settings.seed,
            "evaluations": self.evaluations,
            "runtime": self.runtime,
            "cut_short": self.cut_short,
        }

    def _report(self) -> Report:
        proof = "proved optimal" if self.optimal else "not proved"
        if self.lower_bound and not self.optimal:
            proof += f"; the optimum is at most {100 * self.gap:.3g}% lower"
        judged = counted(self.evaluations, "placement")
        search = f"{self.settings.method}, {judged} in {self.runtime:.3g} s"
        facts = {
            **placement_facts(self.problem, self.converters, self.blocking),
            **self._call_facts(),
            **out_of_reach(self.problem, self.converters),
            "Lower bound": f"Γ ≥ {self.lower_bound:.6g} ({proof})",
            "Search": f"{search}, cut short" if self.cut_short else search,
        }
        return Report(facts, remarks([self], has_forecasts=not self._is_counted))

    def _call_facts(self) -> Facts:
        facts = call_facts(self._shown_run, None if self._is_counted else self._forecast)
        if compiled(self.problem).has_forecast and not (self._is_counted or self._forecast):
            facts[FORECAST] = "none, as time ran out. Raise the time limit (--time-limit)"
        if self.simulation and self.simulation.get("pools"):
            facts["Simulated"] = [facts["Simulated"], "with pools"]
        return facts

    def rows(self) -> list[dict[str, Any]]:
        """Return its CSV file's row for each node, in a list that `pandas.DataFrame` takes."""
        network, figures = self.problem.network, self._figures
        converters, installed = set(self.converters), set(self.settings.installed)
        return [
            {"node": node, "converter": node in converters, "installed": node in installed}
            | network._place_of(node)
            | figures
            for node in network.nodes
        ]

    def rerun(self, *, progress: ProgressOption = None) -> "Result":
        """Return a new result for the same settings. `progress` and errors are as for `solve`."""
        return solve(self.problem, self.k, progress=progress, **self.settings._values())

    def _as_graphml(self) -> bytes:
        figures = {name: x for name, x in self._figures.items() if x is not None}  # it has no null
        return graphml_bytes(self.problem, self.converters, self.settings.installed, figures)

    def _derived(self) -> Document:
        beyond = {} if self.problem.reach is None else {"out_of_reach": self.out_of_reach}
        return {"k": self.k, **self._figures, **beyond}

    def _check(self, members: Document) -> None:
        self.settings.choosable(self.problem.network)
        if not self.k == len(self.added) == members["k"]:
            raise WaveplaceError('"converters" are not "k" nodes and the installed ones.')
        least = self.blocking * (1 - PROOF_TOLERANCE) if self.optimal else 0
        if not least <= self.lower_bound <= self.blocking:
            raise WaveplaceError('"lower_bound" contradicts "blocking" or "optimal".')
        blocking = self.problem.blocking(self.converters)
        if not math.isclose(blocking, self.blocking, rel_tol=1e-8, abs_tol=1e-200):
            raise WaveplaceError(
                f'Its converters give blocking {blocking:.9g}, but "blocking" is '
                f"{self.blocking:.9g}."
            )


def placement_facts(problem: Problem, converters: Sequence[Hashable], gamma: float | None) -> Facts:
    return setting(problem) | {
        "Converters": named_sites(converters),
        MODEL: "none, because the paper's model needs a load below 1 on every link"
        if gamma is None
        else f"{gamma:.6g} is the blocking in the paper's model",
    }


def call_facts(run: "ShortRun | None", forecast: Forecast | None) -> Facts:
    """Say what real calls meet. A forecast is given only if they could not be counted."""
    facts: Facts = {}
    if run:
        facts["Simulated"] = f"{run}, in {run.calls:,} calls" if run.calls else str(run)
    if forecast:
        figure = marked(forecast.blocking, forecast.doubt)
        facts[FORECAST] = f"{figure} is an estimate of the blocking that real calls meet"
        if run and run.interval and not run.interval[0] <= forecast.blocking <= run.interval[1]:
            facts[FORECAST] = f"{figure}, but that lies outside the simulated interval"
    return facts


@public
class Interrupted(KeyboardInterrupt):
    """Ctrl-C stopped a search.

    Attributes:
        result: The best that the search had found: a `Result`, `Plan`, `Design`, `Cover` or
            `Cuts`.
        finished: In a sweep, the results for the other K so far.
    """

    def __init__(self, result: Any) -> None:
        super().__init__(result)
        self.result = result
        self.finished: tuple[Result, ...] = ()


def solve(
    problem: Problem,
    k: int,
    method: Method = "auto",
    *,
    seed: int | None = 0,
    threads: int | None = None,
    time_limit: float | None = None,
    candidates: Iterable[Hashable] | None = None,
    installed: Iterable[Hashable] | None = None,
    progress: ProgressOption = None,
    ga: GAParams | None = None,
) -> Result:
    """Find the k nodes where converters cut Γ, the blocking in the paper's model, most.

    Args:
        problem: The network, wavelengths, traffic and routes.
        k: How many converters to add.
        method: "auto" (a good placement at once, then its proof, for up to 60 s), "exact" (the
            same with no limit), "exhaustive", "ga", "local", "greedy", or one of the baselines
            "traffic", "degree" and "random". Or your own function `(problem, k)`, which returns k
            nodes. If it has arguments called seed, candidates or installed, it is given those.
        seed: One seed gives one result on any number of threads, unless the search is cut short.
            None draws a fresh seed, which the result records.
        threads: How many threads to use. By default, one for each usable core.
        time_limit: Seconds after which to return the best so far.
        candidates: The only nodes that may be chosen. By default, all but junctions.
        installed: Nodes that already have a converter. The search adds k more.
        progress: True for a bar on a terminal, or a function to call with each `Progress`.
        ga: Settings for method "ga".

    Returns:
        The best placement found, with a lower bound and whether that proves it optimal. Like Γ,
        the search uses each pair's first route only. The optimum of Γ need not be the best for
        real calls, above all on large networks: `plan` with `k` chooses sites by simulation.

    Raises:
        WaveplaceError: An argument cannot be used, or a link is overloaded.
        Interrupted: On Ctrl-C. It is a KeyboardInterrupt that holds the best result so far.

    >>> import waveplace as wp
    >>> result = wp.solve(wp.Problem(wp.load("ibaraki"), wavelengths=3, traffic=0.1), k=2)
    >>> result.converters, round(result.blocking, 6), result.optimal
    (('Ishioka', 'Tsuchiura'), 0.037423, True)
    """
    choice = checked_candidates(
        problem,
        method=method,
        seed=seed,
        threads=threads,
        time_limit=time_limit,
        candidates=candidates,
        installed=installed,
        ga=ga,
    )
    with running(threads, progress=progress):
        return answer(Search(choice, k), shows_short_run=True)


def answer(search: Search, *, shows_short_run: bool = False) -> Result:
    interrupted, problem = run(search), search.candidates.problem
    result = Result(
        converters=problem.network._labels(search.sites),
        blocking=search.blocking,
        lower_bound=search.lower_bound,
        optimal=search.optimal,
        evaluations=search.evaluations,
        runtime=time.perf_counter() - search.started,
        cut_short=search.cut_short or compiled(problem).cut_short,
        history=search.history,
        settings=search.candidates.settings,
        problem=problem,
        _shows_short_run=shows_short_run,
    )
    if interrupted:
        raise Interrupted(result)
    return result
