"""What a search found."""

from __future__ import annotations

from collections.abc import Hashable
from dataclasses import dataclass, field
from typing import NamedTuple

from waveplace._base.errors import public
from waveplace._base.limits import thread_count, thread_share
from waveplace._network import Pair
from waveplace._problem import Problem
from waveplace._search.settings import Settings

PROOF_TOLERANCE = 1e-6  # a bound within this fraction of Γ is a proof; LP solvers get no closer


@public
class Generation(NamedTuple):
    """The lowest, mean and highest Γ in one generation of the genetic algorithm."""

    best: float
    mean: float
    worst: float


@dataclass(frozen=True, kw_only=True)
class Finding:
    """A placement and how sure it is, as plain data. `Result` describes the fields."""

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
                vars(self)["_forecast"] = self.problem.forecast(self.converters)
        return float(vars(self)["_forecast"])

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
