"""The search for one K."""

from __future__ import annotations

import time
from collections.abc import Hashable, Iterable
from dataclasses import dataclass, field, fields
from typing import Any

from waveplace._answers.remarks import remarks
from waveplace._answers.result_files import (
    check_result,
    result_document,
    result_fields,
    row_for_each_node,
    version_for,
)
from waveplace._base.choices import RESULT_FORMATS
from waveplace._base.errors import list_some, public
from waveplace._base.fields import Document, Fields, plain_label
from waveplace._base.limits import thread_count, thread_share
from waveplace._base.paths import FilePath, format_of, write_atomically
from waveplace._base.progress import ProgressOption, listening
from waveplace._network import Pair
from waveplace._output.documents import save_json
from waveplace._output.graphml import graphml_bytes
from waveplace._output.restore import opened, restored_problem
from waveplace._output.tables import table_text
from waveplace._problem import Problem, forecast_of
from waveplace._problem.forecast import marked
from waveplace._search.methods import run
from waveplace._search.own_method import Method
from waveplace._search.settings import GAParams, Settings
from waveplace._search.state import Candidates, Generation, Search, checked_candidates


@public
@dataclass(frozen=True, kw_only=True)
class Result:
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
        forecast: An estimate of the blocking that real calls meet, computed on first use.
        out_of_reach: The pairs whose first route still has a segment beyond the reach.
        added, k, gap: The converters that the search chose, their number, and the largest
            fraction by which another placement could lower Γ.
        simulation: In a file from `waveplace solve --simulate`, what the simulated calls met, as
            a dict with the keys of `waveplace simulate --json`. Otherwise it is None.
    """

    converters: tuple[Hashable, ...]
    blocking: float
    lower_bound: float
    optimal: bool
    evaluations: int
    runtime: float = field(compare=False)
    cut_short: bool
    history: tuple[Generation, ...] = field(repr=False)
    settings: Settings = field(repr=False)
    problem: Problem = field(repr=False, compare=False)
    simulation: Document | None = field(default=None, repr=False, compare=False)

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
    def forecast(self) -> float:
        """An estimate of the blocking that real calls meet. It is computed on first use."""
        # Not cached_property: on Python 3.11 it holds a lock, which a fork could leave held.
        if "_forecast" not in vars(self):
            with thread_share(thread_count(self.settings.threads)):
                found = forecast_of(self.problem, self.converters).announced()
            vars(self).update(_forecast=found.blocking, _doubt=found.doubt)
        return float(vars(self)["_forecast"])

    @property
    def _forecast_doubt(self) -> str:
        """Why the forecast that is shown is unsure, if it is."""
        return "" if self._forecast_to_show is None else vars(self).get("_doubt", "")

    @property
    def out_of_reach(self) -> list[Pair]:
        """The pairs whose first route these converters leave with a segment beyond the reach."""
        return self.problem.out_of_reach(self.converters)

    def _hurry(self) -> None:
        """Let files and tables do without the forecast, unless it is known already."""
        vars(self)["_is_hurried"] = True

    @property
    def _forecast_to_show(self) -> float | None:
        return vars(self).get("_forecast") if "_is_hurried" in vars(self) else self.forecast

    @property
    def _figures(self) -> dict[str, object]:
        """What every file and document says of the placement."""
        figures = {name: getattr(self, name) for name in ("blocking", "lower_bound", "optimal")}
        figures["forecast"] = self._forecast_to_show
        if self.problem.reach is not None:
            figures["pairs_out_of_reach"] = len(self.out_of_reach)
        return figures

    def __str__(self) -> str:
        verdict = "proved optimal" if self.optimal else f"lower bound {self.lower_bound:.6g}"
        routes = ", on first routes only" * bool(self.problem.alternates)
        lines = [
            f"Blocking {self.blocking:.6g} ({verdict}) in the paper's model Γ{routes}, "
            f"by {self.settings.method} in {self.runtime:.3g} s",
            f"Forecast for real calls: {marked(self.forecast, self._forecast_doubt)}",
            f"Converters: {', '.join(map(str, self.converters)) or 'none'}",
        ]
        if pairs := self.out_of_reach:
            lines.append(f"Out of reach: {list_some(f'{a} → {b}' for a, b in pairs)}")
        return "\n".join([*lines, *remarks([self])])

    def rows(self) -> list[dict[str, Any]]:
        """Return its CSV file's row for each node, in a list that `pandas.DataFrame` takes."""
        return row_for_each_node(self, self._all_figures)

    @property
    def _all_figures(self) -> dict[str, object]:
        figures = self._figures
        if self.simulation:
            blocking, (low, high) = self.simulation["blocking"], self.simulation["interval"]
            figures.update(simulated=blocking, simulated_low=low, simulated_high=high)
        return figures | self._mark

    @property
    def _mark(self) -> dict[str, bool | None]:
        """Only alternates make a forecast unsure without a notice."""
        unsure = None if self._forecast_to_show is None else bool(self._forecast_doubt)
        return {"forecast_unsure": unsure} if self.problem.alternates else {}

    def save(self, path: FilePath) -> None:
        """Write the result to a file, which is replaced in one step.

        Args:
            path: It ends in .json, .csv or .graphml. JSON holds everything, and loads again.

        Raises:
            WaveplaceError: The suffix is unknown, or the file cannot be written.
        """
        format = format_of(path, RESULT_FORMATS)
        if format == "json":
            members = result_document(self)
            if self.problem.reach is not None:
                members["out_of_reach"] = plain_label(tuple(self.out_of_reach))
            if self.simulation:
                members["simulation"] = self.simulation
            save_json(path, "result", members, self.problem, version_for(self))
        elif format == "csv":
            write_atomically(path, table_text(self.rows()))
        else:
            sites = self.converters, self.settings.installed
            write_atomically(path, graphml_bytes(self.problem, *sites, self._all_figures))

    @staticmethod
    def load(path: FilePath) -> Result:
        """Return the result, with its problem, from the JSON file that `save` wrote at `path`.

        Raises:
            WaveplaceError: The file is missing, damaged, or of a newer format version.
        """
        with opened(path, "result") as saved:
            return restored_result(saved, restored_problem(saved.part("problem")))

    def rerun(self, *, progress: ProgressOption = None) -> Result:
        """Return a new result for the same settings. `progress` and errors are as for `solve`."""
        return solve(self.problem, self.k, progress=progress, **vars(self.settings))


@public
class Interrupted(KeyboardInterrupt):
    """Ctrl-C stopped a search.

    Attributes:
        result: The best that the search had found: a `Result`, or from `plan`, a `Plan`.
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
        the search uses each pair's first route only.

    Raises:
        WaveplaceError: An argument cannot be used, or a link is overloaded.
        Interrupted: On Ctrl-C. It is a KeyboardInterrupt that holds the best result so far.

    >>> import waveplace as wp
    >>> result = wp.solve(wp.Problem(wp.load("ibaraki"), wavelengths=3, traffic=0.1), k=2)
    >>> result.converters, round(result.blocking, 6), result.optimal
    (('Ishioka', 'Tsuchiura'), 0.037423, True)
    """
    choice = checked_choice(problem, method, seed, threads, time_limit, candidates, installed, ga)
    with listening(progress) as listener:
        return answer(Search(choice, k, listener))


def checked_choice(problem: Problem, *settings: object) -> Candidates:
    """Check the arguments that all searches share, given in the order of the fields of Settings."""
    names = (each.name for each in fields(Settings))
    return checked_candidates(problem, **dict(zip(names, settings, strict=True)))


def restored_result(saved: Fields, problem: Problem) -> Result:
    result = Result(**result_fields(saved, problem.network), problem=problem)
    check_result(result, saved)
    return result


def answer(search: Search) -> Result:
    interrupted, problem = run(search), search.candidates.problem
    result = Result(
        converters=problem.network._labels(search.sites),
        blocking=search.blocking,
        lower_bound=search.lower_bound,
        optimal=search.optimal,
        evaluations=search.evaluations,
        runtime=time.perf_counter() - search.started,
        cut_short=search.cut_short,
        history=search.history,
        settings=search.candidates.settings,
        problem=problem,
    )
    if interrupted:
        raise Interrupted(result)
    return result
