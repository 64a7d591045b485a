"""What a simulation found."""

from collections.abc import Hashable
from dataclasses import dataclass, field
from typing import NamedTuple

from waveplace._base.checks import whole_number
from waveplace._base.errors import list_some, public
from waveplace._simulation.intervals import Counts, Floats, Replications
from waveplace._simulation.pairs import Pairs


@public
@dataclass(frozen=True, kw_only=True)
class Simulation:
    """The blocking that simulated calls met under one placement.

    Attributes:
        converters: The labels of the converters, in node order.
        blocking: The share of calls that were blocked.
        interval: Its 95% (low, high). With no call blocked, (0, an upper limit).
        calls: How many calls were counted, after the warm-up.
        blocked: How many of them were blocked.
        assignment: "first-fit" or "random".
        seed: The seed that repeats the run.
        cut_short: Whether it ended before the calls or the precision asked for.
        runtime: Its seconds, by the clock; in a comparison, for all placements together.
    """

    converters: tuple[Hashable, ...]
    blocking: float
    interval: tuple[float, float]
    calls: int
    blocked: int
    assignment: str
    seed: int
    cut_short: bool
    runtime: float = field(compare=False)
    _replications: Replications = field(repr=False, compare=False)
    _blocked_in_each: Counts = field(repr=False, compare=False)
    _pairs: Pairs = field(repr=False, compare=False)

    def pair_blocking(self) -> Floats:
        """Return each pair's blocking as an N×N array, with NaN where no call was offered."""
        return self._pairs.blocking()

    def pair_intervals(self) -> tuple[Floats, Floats]:
        """Return the low and the high ends of each pair's 95% interval, as two such arrays."""
        return self._pairs.intervals(self._replications)

    def __str__(self) -> str:
        return (
            f"Simulated blocking {_with_interval(self.blocking, self.interval)}: "
            f"{self.blocked:,} of {self.calls:,} calls, {self.assignment}"
            f"{', cut short' if self.cut_short else ''}\nConverters: {_named(self)}"
        )


@public
class Difference(NamedTuple):
    """One placement's blocking minus another's, and its 95% (low, high)."""

    blocking: float
    interval: tuple[float, float]


@public
@dataclass(frozen=True)
class Comparison:
    """Several placements, simulated on the same calls.

    Attributes:
        runs: A `Simulation` for each placement, in the order given.
    """

    runs: tuple[Simulation, ...]

    def difference(self, first: int, second: int) -> Difference:
        """Return the blocking of runs[first] minus that of runs[second].

        If the interval lies below 0, the first placement is the better one.
        """
        count = len(self.runs)
        a, b = (
            self.runs[whole_number("A run's index", index, -count, count - 1)]
            for index in (first, second)
        )
        return Difference(*a._replications.difference(a._blocked_in_each - b._blocked_in_each))

    def __str__(self) -> str:
        first = self.runs[0]
        lines = [
            f"Simulated blocking on the same {first.calls:,} calls, {first.assignment}"
            f"{', cut short' if first.cut_short else ''}"
        ]
        for index, run in enumerate(self.runs):
            lines.append(f"{index}: {_with_interval(run.blocking, run.interval)}: {_named(run)}")
            if index:
                lines.append(f"   minus run 0: {_with_interval(*self.difference(index, 0))}")
        return "\n".join(lines)


def _with_interval(value: float, interval: tuple[float, float]) -> str:
    return f"{value:.4g} (95%: {interval[0]:.4g} to {interval[1]:.4g})"


def _named(run: Simulation) -> str:
    return list_some(run.converters, 10) or "none"
