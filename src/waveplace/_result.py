"""What a search found."""

from __future__ import annotations

import os
from collections.abc import Hashable
from dataclasses import dataclass, field
from typing import NamedTuple

from waveplace._problem import Problem
from waveplace._progress import ProgressOption
from waveplace._settings import Settings

PROOF_TOLERANCE = 1e-6


class Generation(NamedTuple):
    """The blocking of one generation of the genetic algorithm."""

    best: float
    mean: float
    worst: float


@dataclass(frozen=True, kw_only=True)
class Result:
    """A placement, and how sure it is.

    Attributes:
        converters: The labels of all converters, installed ones included, in node order.
        blocking: Their Γ; equal to `problem.blocking(converters)`.
        lower_bound: No allowed placement of as many converters has a lower Γ.
        optimal: Whether that proves the placement best, to a relative 1e-6.
        evaluations: How many placements the search judged.
        runtime: Its seconds, by the clock.
        cut_short: Whether a time limit or Ctrl-C ended it.
        history: For the genetic algorithm, each generation from the initial one; else empty.
        settings: The method, seed, threads, time_limit, candidates, installed and ga asked for.
        problem: What was solved.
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

    @property
    def added(self) -> tuple[Hashable, ...]:
        """The converters that the search chose."""
        installed = set(self.settings.installed)
        return tuple(node for node in self.converters if node not in installed)

    @property
    def k(self) -> int:
        """How many it chose."""
        return len(self.converters) - len(self.settings.installed)

    @property
    def gap(self) -> float:
        """The most by which another placement could lower Γ, as a fraction of it."""
        return 1 - self.lower_bound / self.blocking if self.blocking else 0.0

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write a .json, .csv or .graphml file. JSON holds everything, and loads again."""
        from waveplace._output.saving import save_result

        save_result(self, path)

    @staticmethod
    def load(path: str | os.PathLike[str]) -> Result:
        """Read the JSON that `save` wrote, with its problem. No other file is needed."""
        from waveplace._output.restore import load_result

        return load_result(path)

    def rerun(self, *, progress: ProgressOption = None) -> Result:
        """Search again, with the same problem, settings and seed."""
        from waveplace._solve import solve

        return solve(self.problem, self.k, progress=progress, **vars(self.settings))

    def __str__(self) -> str:
        verdict = "proved optimal" if self.optimal else f"lower bound {self.lower_bound:.6g}"
        return (
            f"Blocking {self.blocking:.6g} ({verdict}), by {self.settings.method} in "
            f"{self.runtime:.3g} s\nConverters: {', '.join(map(str, self.converters)) or 'none'}"
        )


class Interrupted(KeyboardInterrupt):
    """Ctrl-C stopped a search.

    Attributes:
        result: The best that it had found.
        finished: In a sweep, the results for the other K so far.
    """

    def __init__(self, result: Result) -> None:
        super().__init__(result)
        self.result = result
        self.finished: tuple[Result, ...] = ()
