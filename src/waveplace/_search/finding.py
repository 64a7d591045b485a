"""What a search found."""

from __future__ import annotations

from collections.abc import Hashable
from dataclasses import dataclass, field
from typing import NamedTuple

from waveplace._base.errors import public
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
    def _figures(self) -> dict[str, object]:
        """What every file and document says of the placement."""
        return {"blocking": self.blocking, "lower_bound": self.lower_bound, "optimal": self.optimal}

    def __str__(self) -> str:
        verdict = "proved optimal" if self.optimal else f"lower bound {self.lower_bound:.6g}"
        return (
            f"Blocking {self.blocking:.6g} ({verdict}), by {self.settings.method} in "
            f"{self.runtime:.3g} s\nConverters: {', '.join(map(str, self.converters)) or 'none'}"
        )
