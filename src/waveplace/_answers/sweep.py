"""Searches over several K, which share their work."""

from __future__ import annotations

import os
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np

from waveplace._answers.solve import Interrupted, Result, answer
from waveplace._base.checks import real_number
from waveplace._base.errors import WaveplaceError, counted, public
from waveplace._base.progress import Listener, ProgressOption, listening
from waveplace._output.restore import load_sweep
from waveplace._output.saving import save_sweep
from waveplace._problem import Problem
from waveplace._search.exhaustive import require_an_end
from waveplace._search.state import SMALLEST_BLOCKING, Candidates, Search, checked_candidates

DEFAULT_LARGEST_K = 20


@public
@dataclass(frozen=True)
class Sweep:
    """Γ against K.

    Attributes:
        results: One for each K, ascending.
        ceiling: Γ with no converter added.
        floor: Γ with a converter at every candidate.
    """

    results: tuple[Result, ...]
    ceiling: float
    floor: float

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write a .json or .csv file. JSON holds everything, and loads again."""
        save_sweep(self._problem, self.results, self.ceiling, self.floor, path)

    @staticmethod
    def load(path: str | os.PathLike[str]) -> Sweep:
        """Read the JSON that `save` wrote, with its problem. No other file is needed."""
        findings, ceiling, floor = load_sweep(path)
        return Sweep(tuple(Result(**vars(each)) for each in findings), ceiling, floor)

    def rerun(self, *, progress: ProgressOption = None) -> Sweep:
        """Search again for each K, with the same problem, settings and seed."""
        ks = [result.k for result in self.results]
        return sweep(self._problem, ks, progress=progress, **vars(self.results[0].settings))

    @property
    def _problem(self) -> Problem:
        if len({result.problem for result in self.results}) != 1:
            raise WaveplaceError("A Sweep needs results that share one problem. Use sweep(...).")
        return self.results[0].problem


@public
@dataclass(frozen=True)
class Fewest:
    """The fewest converters found that reach a target.

    Attributes:
        target: The Γ asked for.
        result: Their placement; None if not even every candidate together reaches the target.
        at_least: Fewer than this many are proved not to reach it; None along with `result`.
        floor: Γ with a converter at every candidate.
    """

    target: float
    result: Result | None
    at_least: int | None
    floor: float

    @property
    def proved(self) -> bool:
        """Whether the answer is certain: no fewer converters reach the target, or none do."""
        return self.result is None or self.result.k == self.at_least

    def __str__(self) -> str:
        if self.result is None:
            return (
                f"No placement reaches blocking {self.target:g}: a converter at every candidate "
                f"still gives {self.floor:.6g}. Add wavelengths, or lower the traffic."
            )
        fewer = "Fewer cannot" if self.proved else f"Fewer than {self.at_least} cannot"
        return (
            f"Adding {counted(self.result.k, 'converter')} reaches the target {self.target:g}, "
            f"with blocking {self.result.blocking:.6g}. {fewer}."
        )


def sweep(
    problem: Problem,
    ks: int | Iterable[int] | None = None,
    method: str = "auto",
    *,
    progress: ProgressOption = None,
    **options: Any,
) -> Sweep:
    """Solve for several K. A single number means every K from 0 to it; the default is 20.

    `options` are those of `solve`, and `time_limit` applies to each K. On Ctrl-C, the
    `Interrupted` holds the results so far in `finished`.
    """
    candidates = checked_candidates(problem, method=method, **options)
    if ks is None:
        ks = min(candidates.size, DEFAULT_LARGEST_K)
    if isinstance(ks, int | np.integer):
        ks = range(candidates.checked_k(ks) + 1)
    if not np.iterable(ks):
        raise WaveplaceError(f"ks must be a whole number or a list of them, not {ks!r}.")
    wanted = sorted({candidates.checked_k(k) for k in ks})
    if not wanted:
        raise WaveplaceError("ks is empty. List at least one number of converters.")
    if method == "exhaustive":
        for k in wanted:
            require_an_end(candidates, k)
    with listening(progress) as listener:
        series = _Series(candidates, listener)
        results = tuple(series.solve(k) for k in wanted)
    return Sweep(results, candidates.blocking([]), candidates.floor)


def fewest_converters(
    problem: Problem,
    target: float,
    method: str = "auto",
    *,
    progress: ProgressOption = None,
    **options: Any,
) -> Fewest:
    """Find the fewest converters to add so that Γ is at most `target`. Options as for `sweep`."""
    candidates = checked_candidates(problem, method=method, **options)
    target = real_number("target", target, SMALLEST_BLOCKING, 1)
    if candidates.floor > target:
        return Fewest(target, None, None, candidates.floor)
    with listening(progress) as listener:
        series = _Series(candidates, listener)
        # Double K until it is enough, then bisect: Γ never rises with a further converter.
        too_few, enough = -1, 0
        while series.solve(enough).blocking > target:
            too_few, enough = enough, min(max(1, 2 * enough), candidates.size)
        while enough - too_few > 1:
            middle = (too_few + enough) // 2
            if series.solve(middle).blocking <= target:
                enough = middle
            else:
                too_few = middle
    ruled_out = [k for k, result in series.results.items() if result.lower_bound > target]
    return Fewest(target, series.results[enough], max(ruled_out, default=-1) + 1, candidates.floor)


class _Series:
    """Runs searches in one candidates, starting each from the nearest smaller answer."""

    def __init__(self, candidates: Candidates, listener: Listener) -> None:
        self._candidates, self._listener = candidates, listener
        self._placements: dict[int, list[int]] = {}
        self.results: dict[int, Result] = {}

    def solve(self, k: int) -> Result:
        search = Search(
            self._candidates,
            k,
            lambda now: self._listener(now._replace(stage=f"K={k}: {now.stage}")),
        )
        smaller = max((done for done in self._placements if done < k), default=0)
        search.hint = self._placements.get(smaller, [])
        try:
            self.results[k] = answer(search)
        except Interrupted as interrupt:
            interrupt.finished = tuple(result for _, result in sorted(self.results.items()))
            raise
        self._placements[k] = search.placement or []
        return self.results[k]
