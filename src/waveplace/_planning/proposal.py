"""What a plan holds, as plain data, and its verdict in words."""

from collections.abc import Hashable, Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from waveplace._base.errors import counted, list_some, public
from waveplace._network import Pair
from waveplace._planning.capacity import Capacity
from waveplace._problem import Problem
from waveplace._search.settings import Settings

VERDICTS = ("none_needed", "pools", "unlimited", "too_close", "missed", "impossible")


@public
class Outlook(NamedTuple):
    """How the network does with one set of converters.

    Attributes:
        blocking: The share of simulated calls that were blocked, at the problem's load.
        interval: Its 95% (low, high).
        forecast: The forecast of it, which takes converters to be unlimited.
        capacity: The total load at which blocking would be the target. None if time ran out.
    """

    blocking: float
    interval: tuple[float, float]
    forecast: float
    capacity: Capacity | None


@dataclass(frozen=True, kw_only=True)
class Proposal:
    """A plan without the means to save, load or rerun it. `Plan` describes the fields."""

    verdict: str
    by_forecast: bool
    target: float
    converters: tuple[Hashable, ...]
    pools: Mapping[Hashable, int] | None = field(hash=False)
    blocking: float
    interval: tuple[float, float]
    calls: int
    forecast: float
    capacity: Capacity | None
    with_none: Outlook | None = field(repr=False)
    with_all: Outlook | None = field(repr=False)
    for_reach: int | None = field(repr=False)
    for_reach_proved: bool = field(repr=False)
    full_links: Mapping[Pair, float] = field(repr=False, hash=False)
    wavelengths_needed: int | None = field(repr=False)
    with_optimised_routes: Capacity | None = field(repr=False)
    unlimited_instead: tuple[Hashable, ...] | None = field(repr=False)
    cut_short: bool
    runtime: float = field(compare=False)
    k: int | None = field(repr=False)
    settings: Settings = field(repr=False)
    problem: Problem = field(repr=False, compare=False)

    @property
    def meets(self) -> bool:
        """Whether the whole simulated interval lies below the target."""
        return self.interval[1] < self.target

    @property
    def installed(self) -> tuple[Hashable, ...]:
        """The sites that had a converter already."""
        return self.settings.installed

    @property
    def added(self) -> tuple[Hashable, ...]:
        """The sites that the plan adds."""
        return tuple(node for node in self.converters if node not in self.installed)

    def __str__(self) -> str:
        low, high = self.interval
        sites = f"\nSites: {list_some(self._named_sites, 30)}" if self._named_sites else ""
        return (
            " ".join([self._conclusion, *self._advice])
            + f"{sites}\nSimulated blocking {self.blocking:.3g} (95%: {low:.3g} to {high:.3g})"
        )

    @property
    def _outlook(self) -> Outlook:
        return Outlook(self.blocking, self.interval, self.forecast, self.capacity)

    @property
    def _everywhere(self) -> str:
        return "everywhere" if self.settings.candidates is None else "at every candidate"

    @property
    def _named_sites(self) -> list[str]:
        if self.verdict == "impossible" and self.k is None:
            return []
        if self.pools is None:
            return [str(node) for node in self.converters]
        return [f"{node} ({counted(units, 'unit')})" for node, units in self.pools.items()]

    @property
    def _conclusion(self) -> str:
        target, sites = f"the target of {self.target:g}", counted(len(self.converters), "site")
        if self.installed:
            sites += f" ({len(self.added)} new)"
        units = counted(sum((self.pools or {}).values()), "converter unit")
        these = "With no converters" if not self.converters else f"With converters at {sites}"
        text = {
            "none_needed": f"No converters are needed: calls meet {target} without them.",
            "pools": f"With {units} at {sites}, calls meet {target}.",
            "unlimited": f"With unlimited converters at {sites}, calls meet {target}."
            + ("" if self.by_forecast or self.cut_short else " No pools were found that do."),
            "too_close": f"{these}, blocking is too close to {target} to call in the time given.",
            "missed": f"{these}, calls miss {target}."
            + " No better sites were found." * bool(self.added),
            "impossible": f"Even with converters {self._everywhere}, calls miss {target}.",
        }[self.verdict]
        if self.by_forecast and self.meets and self.converters:
            text += " The forecast chose the sites, since the target is too rare to size pools for."
        elif self.by_forecast and not self.meets:
            text += " That is the forecast's verdict, since the target is too rare to simulate."
        return text + (" The search was cut short." if self.cut_short else "")

    @property
    def _advice(self) -> list[str]:
        lines = []
        if self.added and self.with_none and self.with_none.interval[1] < self.target:
            lines.append("Calls would also meet the target with no converters added.")
        elif (fewer := self.unlimited_instead) is not None:
            lines.append(
                f"With unlimited converters instead, {counted(len(fewer), 'site')} would do "
                f"in the search's own simulations: {list_some(fewer, 10)}."
            )
        if self.for_reach:
            lines.append(
                f"Putting first routes within reach takes {counted(self.for_reach, 'new site')}, "
                + ("which is proved to be the fewest." if self.for_reach_proved else "or fewer.")
            )
        if self.full_links:
            links = (f"{a} → {b} ({share:.0%})" for (a, b), share in self.full_links.items())
            lines.append(
                f"With converters {self._everywhere}, simulated calls were lost on full links: "
                f"{', '.join(links)}."
            )
        if self.verdict == "impossible":
            cures = []
            most = self.with_all and self.with_all.capacity
            if most and most.total_load:
                cures.append(f"a total load of at most {most.total_load:.4g} Erlangs")
            if self.wavelengths_needed:
                cures.append(f"{self.wavelengths_needed} wavelengths on each fibre")
            if cures:
                lines.append(f"The target would be met with {', or with '.join(cures)}.")
            if self.settings.candidates is not None:
                lines.append("More candidates may also do.")
        if better := self.with_optimised_routes:
            lines.append(
                "Optimised routes (--routing optimised) would do more than this plan: with no "
                f"converters added, they carry {better}."
            )
        return lines
