"""Searches over several K, which share their work."""

from collections.abc import Hashable, Iterable, Sequence
from typing import Any, Self

import numpy as np

from waveplace._answers.remarks import remarks
from waveplace._answers.solve import Interrupted, Result, answer
from waveplace._base.checks import share
from waveplace._base.errors import WaveplaceError, counted, public
from waveplace._base.plain import Document
from waveplace._base.progress import Progress, ProgressOption
from waveplace._base.run import changed, current, running
from waveplace._base.tables import joined
from waveplace._output.record import Record, restored_problem
from waveplace._problem import Problem, compiled
from waveplace._problem.forecast import marked
from waveplace._records.forms import Count, Probability
from waveplace._report import Figure, Report, Row, Table
from waveplace._report.phrases import FORECAST, MODEL, setting
from waveplace._search.exhaustive import require_an_end
from waveplace._search.own_method import Method
from waveplace._search.settings import GAParams
from waveplace._search.state import SMALLEST_BLOCKING, Candidates, Search, checked_candidates

DEFAULT_LARGEST_K = 20


@public
class Sweep(Record, kw_only=False):
    """Γ, the blocking in the paper's model, against K, the number of converters added.

    Attributes:
        results: A `Result` for each K, from the smallest K up.
        ceiling: Γ with no converter added.
        floor: Γ with a converter at every candidate.
    """

    results: tuple[Result, ...]
    ceiling: Probability
    floor: Probability

    def _report(self) -> Report:
        facts = setting(self.results[0].problem) if self.results else {}
        facts |= {"None added": f"Γ {self.ceiling:.6g}", "Every candidate": f"Γ {self.floor:.6g}"}
        title = "Blocking against K: Γ in the paper's model"
        if all(compiled(result.problem).has_forecast for result in self.results):
            title += ", and the forecast for real calls"
        table = Table(
            title,
            list(map(_shown, self.results, [(), *(result.added for result in self.results)])),
        )
        return Report(facts, [table, *remarks(self.results)])

    def rows(self) -> list[dict[str, Any]]:
        """Return its CSV file's row for each K, in a list that `pandas.DataFrame` takes."""
        return list(map(_row_of, self.results))

    def rerun(self, *, progress: ProgressOption = None) -> "Sweep":
        """Return a new sweep with the same settings. `progress` and errors are as for `sweep`."""
        ks = [result.k for result in self.results]
        return sweep(self._problem, ks, progress=progress, **self.results[0].settings._values())

    def _members(self) -> Document:
        """The results' one problem is stored once."""
        results = [_without(result._members(), "problem") for result in self.results]
        return super()._members() | {"results": results, "problem": self._problem}

    @classmethod
    def _from_members(cls, members: Document) -> Self:
        shared = {"problem": restored_problem(members["problem"])}
        results = [Result._from_members(each | shared) for each in members["results"]]
        return super()._from_members(members | {"results": results})

    def _derived(self) -> Document:
        documents = (result._document() for result in self.results)
        return {"results": [_without(each, "problem", "out_of_reach") for each in documents]}

    def _check(self, members: Document) -> None:
        if not self.results:
            raise WaveplaceError('"results" is empty.')
        for result, its_members in zip(self.results, members["results"], strict=True):
            result._check(its_members)

    @property
    def _problem(self) -> Problem:
        if len({result.problem for result in self.results}) != 1:
            raise WaveplaceError("A Sweep needs results that share one problem. Use sweep(...).")
        return self.results[0].problem


@public
class Fewest(Record, kw_only=False):
    """The fewest converters found that reach a target.

    Attributes:
        target: The Γ asked for.
        result: Their placement, or None if even a converter at every candidate misses the target.
        at_least: It is proved that at least this many are needed. It is None if `result` is.
        floor: Γ with a converter at every candidate.
    """

    target: Probability
    result: Result | None
    at_least: Count | None
    floor: Probability

    @property
    def proved(self) -> bool:
        """Whether the answer is certain: no fewer converters reach the target, or none do."""
        return self.result is None or self.result.k == self.at_least

    @property
    def forecast(self) -> float | None:
        """An estimate of the blocking that real calls meet with `result`, if there is one."""
        return self.result.forecast if self.result else None

    def rows(self) -> list[dict[str, Any]]:
        """Return one row: the target, and the columns that a `Sweep` has for the result."""
        row = {"target": self.target, "at_least": self.at_least, "floor": self.floor}
        return [row | (_row_of(self.result) if self.result else {})]

    def _report(self) -> Report:
        return Report(parts=[self._answer])

    @property
    def _answer(self) -> str:
        result = self.result
        if result is None:
            return (
                f"No placement reaches blocking {self.target:g} in the paper's model: a converter "
                f"at every candidate still gives Γ = {self.floor:.6g}. Add wavelengths or "
                "candidates, or lower the traffic."
            )
        forecast = result._forecast
        fewer = "No smaller number does" if self.proved else f"It takes at least {self.at_least}"
        answer = (
            f"In the paper's model, adding {counted(result.k, 'converter')} reaches the target "
            f"{self.target:g}, with Γ = {result.blocking:.6g}.{f' {fewer}.' if result.k else ''}"
        )
        if forecast is None:
            return answer
        return (
            f"{answer} The forecast for real calls is {marked(forecast.blocking, forecast.doubt)}, "
            f"which {'misses' if forecast.blocking > self.target else 'also meets'} the target."
        )


def sweep(
    problem: Problem,
    ks: int | Iterable[int] | None = None,
    method: Method = "auto",
    *,
    seed: int | None = 0,
    threads: int | None = None,
    time_limit: float | None = None,
    candidates: Iterable[Hashable] | None = None,
    installed: Iterable[Hashable] | None = None,
    progress: ProgressOption = None,
    ga: GAParams | None = None,
) -> Sweep:
    """Solve for several numbers of converters, starting each search from the one before.

    Args:
        problem: The network, wavelengths, traffic and routes.
        ks: A list of the K to solve for, or one number n for every K from 0 to n. The default
            is 20, or the number of candidates if that is smaller.
        method, seed, threads, time_limit, candidates, installed, progress, ga: As for `solve`.
            The time limit applies to each K.

    Returns:
        A result for each K, and Γ with no converter added and with one at every candidate.

    Raises:
        WaveplaceError: An argument cannot be used, or a link is overloaded.
        Interrupted: On Ctrl-C. Its `finished` holds the results for the earlier K.

    >>> import waveplace as wp
    >>> curve = wp.sweep(wp.Problem(wp.load("ibaraki"), 3, 0.1), [0, 2])
    >>> [round(result.blocking, 4) for result in curve.results]
    [0.0575, 0.0374]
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
    if ks is None:
        ks = min(choice.size, DEFAULT_LARGEST_K)
    if isinstance(ks, int | np.integer):
        ks = range(choice.checked_k(ks) + 1)
    if not np.iterable(ks):
        raise WaveplaceError(f"ks must be a whole number or a list of them, not {ks!r}.")
    wanted = sorted({choice.checked_k(k) for k in ks})
    if not wanted:
        raise WaveplaceError("ks is empty. List at least one number of converters.")
    if method == "exhaustive":
        for k in wanted:
            require_an_end(choice, k)
    with running(threads, progress=progress):
        series = _Series(choice)
        results = tuple(series.solve(k) for k in wanted)
    return Sweep(results, choice.blocking([]), choice.floor)


def fewest_converters(
    problem: Problem,
    target: float | str,
    method: Method = "auto",
    *,
    seed: int | None = 0,
    threads: int | None = None,
    time_limit: float | None = None,
    candidates: Iterable[Hashable] | None = None,
    installed: Iterable[Hashable] | None = None,
    progress: ProgressOption = None,
    ga: GAParams | None = None,
) -> Fewest:
    """Find the fewest converters that bring Γ, the blocking in the paper's model, to a target.

    Real calls can meet a very different blocking. To meet a target with those, use `plan`.

    Args:
        problem: The network, wavelengths, traffic and routes.
        target: The highest Γ to accept, such as 0.04 or "4%".
        method, seed, threads, time_limit, candidates, installed, progress, ga: As for `sweep`.

    Returns:
        The placement, if any reaches the target, and whether it is proved to be the smallest.

    Raises:
        WaveplaceError, Interrupted: As for `sweep`.

    >>> import waveplace as wp
    >>> wp.fewest_converters(wp.Problem(wp.load("ibaraki"), 3, 0.1), 0.04).result.k
    2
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
    target = share("target", target, SMALLEST_BLOCKING, 1)
    if choice.floor > target:
        return Fewest(target, None, None, choice.floor)
    with running(threads, progress=progress):
        series = _Series(choice)
        # Double K until it is enough, then bisect: Γ never rises with a further converter.
        too_few, enough = -1, 0
        while series.solve(enough).blocking > target:
            too_few, enough = enough, min(max(1, 2 * enough), choice.size)
        while enough - too_few > 1:
            middle = (too_few + enough) // 2
            if series.solve(middle).blocking <= target:
                enough = middle
            else:
                too_few = middle
    ruled_out = [k for k, result in series.results.items() if result.lower_bound > target]
    return Fewest(target, series.results[enough], max(ruled_out, default=-1) + 1, choice.floor)


class _Series:
    """Runs searches among the same candidates, starting each from the nearest smaller answer."""

    def __init__(self, candidates: Candidates) -> None:
        self._candidates = candidates
        self._placements: dict[int, list[int]] = {}
        self.results: dict[int, Result] = {}

    def solve(self, k: int) -> Result:
        search, listener = Search(self._candidates, k), current().listener

        def report(now: Progress) -> None:
            listener(now._replace(stage=f"K={k}: {now.stage}"))

        smaller = max((done for done in self._placements if done < k), default=0)
        search.hint = self._placements.get(smaller, [])
        try:
            with changed(listener=report):
                self.results[k] = answer(search)
        except Interrupted as interrupt:
            interrupt.finished = tuple(result for _, result in sorted(self.results.items()))
            raise
        self._placements[k] = search.placement or []
        return self.results[k]


def _shown(result: Result, before: Sequence[Hashable]) -> Row:
    """Return a result's row for people. `before` is what the row above it added."""
    forecast = result._timely_forecast
    changes = [f"+{node}" for node in result.added if node not in before]
    changes += sorted(f"-{node}" for node in before if node not in result.added)
    return {
        "K": result.k,
        MODEL: result.blocking,
        FORECAST: forecast and Figure(forecast.blocking, marked(forecast.blocking, forecast.doubt)),
        "Bound on Γ": result.lower_bound,
        "Proof": "optimal" if result.optimal else f"gap {100 * result.gap:.3g}%",
        "Pairs out of reach": None if result.problem.reach is None else len(result.out_of_reach),
        "Change": changes,
    }


def _row_of(result: Result) -> dict[str, Any]:
    names = ("k", "blocking", "lower_bound", "optimal", "evaluations", "runtime", "cut_short")
    row = {name: getattr(result, name) for name in names}
    return row | {"converters": joined(result.converters, ", ")} | result._figures


def _without(members: Document, *names: str) -> Document:
    return {name: value for name, value in members.items() if name not in names}
