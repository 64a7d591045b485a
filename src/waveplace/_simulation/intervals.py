"""95% intervals from independent replications. Calls within one are correlated in any way."""

import math
from typing import Annotated, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray
from scipy import special

from waveplace._base.errors import public
from waveplace._records.declared import Declared
from waveplace._records.forms import VECTOR

Floats: TypeAlias = NDArray[np.float64]
Counts: TypeAlias = NDArray[np.int64]

TAIL = 0.025
# Two states are worth a notice if the congested one blocks this many times as much.
DISTINCT = 1.1
# Their intervals must stay apart even if they were this many times as wide. A run looks for two
# states after each step, and ends if it finds them, so it has many chances to be wrong.
STATES_STRICTNESS = 1.5


class Estimate(NamedTuple):
    """A simulated blocking, the ends of its 95% interval, and the calls that it rests on."""

    blocking: float
    low: float
    high: float
    calls: int

    def is_below(self, target: float, strictness: float = 1.0) -> bool:
        """Whether the interval lies below the target, even if it were so many times as wide."""
        return self.blocking + strictness * (self.high - self.blocking) < target

    def is_above(self, target: float, strictness: float = 1.0) -> bool:
        return self.blocking - strictness * (self.blocking - self.low) > target


States: TypeAlias = tuple[Estimate, Estimate] | None  # the quiet one, and the congested one


def burst_size(load: float, wavelengths: int) -> float:
    """Return about how many calls a link loses each time that it fills up.

    That is 1 / (1 − ρ) for a queue, and near ρ = 1 a link's own fluctuation of √F limits it.
    """
    return 1 / max(1 - load, 1 / math.sqrt(wavelengths))


@public
class Replications(Declared, kw_only=False):
    """What the intervals of a run share.

    Attributes:
        calls: The calls of each replication.
        burst: The blocked calls that come together. Each interval allows for one burst more than
            was seen, since a run that met few of them says little about their size.
        started_full: Which of them began on a flooded network. None if all began empty.
    """

    calls: Annotated[Counts | Floats, VECTOR]
    burst: float
    started_full: Annotated[NDArray[np.bool_] | None, VECTOR] = None

    def estimate(self, blocked: Counts | Floats) -> Estimate:
        """Return the blocking from each replication's blocked calls, as if there were one state."""
        calls, lost = self.calls.sum(keepdims=True), blocked.sum(keepdims=True)
        low, high = self.limits(calls, lost, self._scatter(blocked))
        return Estimate((lost / calls).item(), low.item(), high.item(), calls.item())

    def findings(self, blocked: Counts | Floats) -> tuple[Estimate, States]:
        """Return the blocking, with an interval that covers both states if there are two."""
        whole, states = self.estimate(blocked), self.states(blocked)
        return whole._replace(low=states[0].low, high=states[1].high) if states else whole, states

    def states(self, blocked: Counts | Floats) -> States:
        """Return the blocking of the quiet and of the congested state, if there are two.

        Replications that start empty then block clearly less than those that start full, and
        the blocking in the long run lies somewhere between them.
        """
        halves = self._halves()
        shares = [blocked[among].sum() / half.calls.sum() for half, among in halves]
        if not halves or DISTINCT * shares[0] >= shares[1]:
            return None
        quiet, congested = (half.estimate(blocked[among]) for half, among in halves)
        most_if_quiet = quiet.blocking + STATES_STRICTNESS * (quiet.high - quiet.blocking)
        return (quiet, congested) if congested.is_above(most_if_quiet, STATES_STRICTNESS) else None

    def difference(self, first: Counts, second: Counts) -> tuple[float, tuple[float, float]]:
        """Return how much more one case blocked than another, and the interval of that."""
        mean, interval = self._excess(first - second)
        if self.states(first) or self.states(second):
            ends = [half._excess((first - second)[among])[1] for half, among in self._halves()]
            interval = min(low for low, _ in ends), max(high for _, high in ends)
        return mean, interval

    def mean(self, values: Floats, has_states: bool) -> tuple[float, tuple[float, float]]:
        """Return the mean of a share that each replication gives, and Student's interval of it."""
        ends: list[float] = []
        for part, among in self._by_state(has_states):
            totals = values[among] * part.calls
            spread = -special.ndtri(TAIL) * math.sqrt(part._scatter(totals) * part._widening)
            half = max(float(spread), 1)  # a few calls may agree by chance
            ends += ((totals.sum() + side * half) / part.calls.sum() for side in (-1, 1))
        figures = np.average(values, weights=self.calls), min(ends), max(ends)
        mean, low, high = np.clip(figures, 0, 1).tolist()
        return mean, (low, high)

    def of_groups(self, offered: Counts, blocked: Counts, has_states: bool) -> tuple[Floats, ...]:
        """Return each group's blocking, low and high. Rows are replications, and columns groups."""
        least, most = np.ones(offered.shape[1]), np.zeros(offered.shape[1])
        for part, among in self._by_state(has_states):
            seen = offered[among].any(axis=0)
            each, each_lost = offered[among][:, seen], blocked[among][:, seen]
            calls, lost = each.sum(axis=0), each_lost.sum(axis=0)
            scatter = np.square(each_lost - lost / calls * each).sum(axis=0)
            low, high = part.limits(calls, lost, scatter)
            least[seen], most[seen] = np.minimum(least[seen], low), np.maximum(most[seen], high)
        return blocked.sum(axis=0) / offered.sum(axis=0), least, most

    def _by_state(self, has_states: bool) -> list[tuple["Replications", NDArray[np.bool_]]]:
        return self._halves() if has_states else [(self, np.ones(len(self.calls), np.bool_))]

    def _halves(self) -> list[tuple["Replications", NDArray[np.bool_]]]:
        full = self.started_full
        if full is None or min(full.sum(), (~full).sum()) < 2:
            return []
        return [(Replications(self.calls[among], self.burst), among) for among in (~full, full)]

    def _excess(self, excess: Counts) -> tuple[float, tuple[float, float]]:
        calls, burst = int(self.calls.sum()), self._burst_within_one(1.0)
        spread = -special.ndtri(TAIL) * math.sqrt(self._scatter(excess) * self._widening + burst**2)
        unseen = -math.log(TAIL) * burst  # the upper limit for a count of none
        mean, half = int(excess.sum()) / calls, float(max(spread, unseen)) / calls
        return mean, (max(-1.0, mean - half), min(1.0, mean + half))

    def limits(
        self,
        calls: Counts | Floats,
        blocked: Counts | Floats,
        scatter: Floats | float,
        share: Floats | float = 1.0,
    ) -> tuple[Floats, Floats]:
        """Return Clopper–Pearson limits, with counts scaled down to independent calls.

        `scatter` is the sum over replications of (blocked − blocking × calls)², and `share` is
        the part of a burst that can fall on these calls.
        """
        carried = calls - blocked
        binomial = blocked / calls * carried
        variance = np.maximum(scatter * self._widening, binomial)
        dispersion = np.divide(variance, binomial, out=np.ones_like(binomial), where=binomial > 0)
        low = special.betaincinv(blocked / dispersion, carried / dispersion + 1, TAIL)

        burst = self._burst_within_one(share)
        dispersion = (blocked * dispersion + burst**2) / (blocked + burst)
        high = special.betaincinv((blocked + burst) / dispersion, carried / dispersion, 1 - TAIL)
        return np.where(blocked > 0, low, 0.0), np.where(carried > 0, high, 1.0)

    def _burst_within_one(self, share: Floats | float) -> Floats | float:
        return 1 + (min(self.burst, self.calls.max().item()) - 1) * share

    def _scatter(self, counts: Counts | Floats) -> float:
        return float(np.square(counts - counts.sum() / self.calls.sum() * self.calls).sum())

    @property
    def _widening(self) -> float:
        """What turns a scatter into a variance, and a normal interval into Student's."""
        count = 1 / np.square(self.calls / self.calls.sum()).sum()  # fewer, if lengths differ
        student = special.stdtrit(count - 1, TAIL) / special.ndtri(TAIL)
        return float(count / (count - 1) * student**2)
