"""What a plan is compared with: no converters, converters everywhere, and other cures."""

import bisect
from collections.abc import Hashable, Mapping
from dataclasses import replace
from typing import Any, NamedTuple

from waveplace._base.errors import WaveplaceError, public
from waveplace._base.limits import MAX_WAVELENGTHS
from waveplace._base.run import (
    OutOfTimeError,
    current,
)
from waveplace._network import Pair
from waveplace._planning.bracket import Bracket
from waveplace._planning.capacity import Capacity, forecast_capacity, simulated_capacity
from waveplace._planning.check import CALLS_FOR_A_CLOSE_CALL
from waveplace._planning.reach import routes_for
from waveplace._problem import Problem, compiled, with_routes
from waveplace._search.settings import Settings
from waveplace._simulation.equipment import Equipment
from waveplace._simulation.results import full_links
from waveplace._simulation.trials import STRICTNESS, Trial, forecast_blocking, stream

STREAM = 100  # of calls: one that no check has used
# The share of a full test that each blocking and each capacity may take.
BLOCKING_SHARE, CAPACITY_SHARE = 0.08, 0.1
CAPACITY_CALLS = 1.5e6  # at least, since common targets lie on flatter curves
# Optimised routes for more pairs than this take too long to find for the sake of a hint.
MOST_PAIRS_TO_REROUTE = 50_000
MOST_LINKS_NAMED = 5


@public
class Outlook(NamedTuple):
    """How the network does with one set of converters.

    Attributes:
        blocking: The share of simulated calls that were blocked, at the problem's load.
        interval: Its 95% (low, high).
        forecast: The forecast of it, which takes converters to be unlimited. None for elastic
            calls, or if time ran out.
        capacity: The total load at which blocking would be the target. None if time ran out, or
            if there is no target.
    """

    blocking: float
    interval: tuple[float, float]
    forecast: float | None
    capacity: Capacity | None


class Outlooks:
    """Measures the most useful figures first, so that it can be stopped at any point."""

    def __init__(
        self,
        problem: Problem,
        target: float | None,
        test: float,
        settings: Settings,
        owned: Mapping[Hashable, int],
    ) -> None:
        self._problem, self._target, self._test = problem, target, test
        self._seed, network = stream(settings.seed, STREAM), problem.network
        installed = network._positions(settings.installed, "installed")
        self._none = Equipment(tuple(installed), tuple(owned.values()) or None)
        self._all = Equipment(tuple(sorted([*installed, *settings.choosable(network)])))
        self._trials: dict[str, tuple[Equipment, Trial]] = {}
        self._forecasts: dict[str, float | None] = {}
        self._capacities: dict[str, Capacity] = {}
        self._by_forecast = self.is_impossible = False
        self._full_links: dict[Pair, float] = {}
        self._wavelengths: int | None = None

    @property
    def cut_short(self) -> bool:
        return any(each.cut_short for each in self._capacities.values())

    @property
    def everywhere(self) -> tuple[Equipment, Trial]:
        return self._trials["with_all"]

    def measure(
        self, checked: Trial, plan: Equipment, *, is_hopeless: bool, by_forecast: bool
    ) -> None:
        """`is_hopeless` says that no design which the search tried came near the target."""
        self._by_forecast, self._trials["plan"] = by_forecast, (plan, checked)
        self._forecasts["plan"] = forecast_blocking(checked.problem, plan.sites)
        for name, case in (("with_none", self._none), ("with_all", self._all)):
            problem = self._problem
            if name == "with_all" and current().seconds_left > 0:
                problem = routes_for(problem, case.sites, current().seconds_left / 4)
            if (case, problem) == (plan, checked.problem):
                self._trials[name], self._forecasts[name] = (plan, checked), self._forecasts["plan"]
                continue
            trial = Trial(problem, [case], self._seed)
            calls = BLOCKING_SHARE * min(self._test, 1e8)
            trial.until(lambda now: now.high < 1.1 * now.blocking, calls)
            self._trials[name] = case, trial
            self._forecasts[name] = forecast_blocking(problem, case.sites)
        if self._target is None:
            return
        everywhere = self.everywhere[1]
        self.is_impossible = is_hopeless and not self._passes(everywhere)
        if self.is_impossible:
            account = everywhere.simulator.account(0)
            worst = list(full_links(everywhere.problem, account).items())[:MOST_LINKS_NAMED]
            lost = sum(account.losses)
            self._full_links = {link: calls / lost for link, calls in worst if calls >= lost / 100}
        known: dict[Trial, Capacity] = {}
        for name, (case, trial) in self._trials.items():
            found = known.get(trial) or _sharpened(self._capacity(trial.problem, case), trial)
            self._capacities[name] = known[trial] = found
        if self.is_impossible:
            self._wavelengths = self._wavelengths_needed(everywhere.problem)
        self._try_optimised_routes()

    def fields(self, plan: str) -> dict[str, Any]:
        """`plan` names the case that stands for the plan: "plan", or "with_all"."""
        return {
            "forecast": self._forecasts.get(plan),
            "capacity": self._capacities.get(plan),
            "with_none": self._outlook("with_none"),
            "with_all": self._outlook("with_all"),
            "full_links": self._full_links,
            "wavelengths_needed": self._wavelengths,
            "with_optimised_routes": self._capacities.get("optimised"),
        }

    def _outlook(self, name: str) -> Outlook | None:
        if name not in self._trials:
            return None
        blocking, low, high, _ = self._trials[name][1].estimate()
        return Outlook(blocking, (low, high), self._forecasts.get(name), self._capacities.get(name))

    def _capacity(self, problem: Problem, case: Equipment) -> Capacity:
        assert self._target is not None
        if current().seconds_left <= 0:
            raise OutOfTimeError
        bracket = Bracket(problem, case, self._target, self._seed)
        if self._by_forecast:
            return forecast_capacity(bracket, case.sites)
        calls = max(CAPACITY_SHARE * self._test, CAPACITY_CALLS)
        if (found := simulated_capacity(bracket, calls)) is None:
            raise OutOfTimeError
        return found

    def _passes(self, trial: Trial) -> bool:
        """Whether converters everywhere may meet the target: their interval reaches below it."""
        target = self._target or 0
        if self._by_forecast:
            forecast = forecast_blocking(trial.problem, self._all.sites) or 0
            return trial.estimate().is_below(target) or forecast <= target
        estimate = trial.until(
            lambda now: now.is_below(target) or now.is_above(target, STRICTNESS),
            max(self._test, CALLS_FOR_A_CLOSE_CALL),
        )
        return not estimate.is_above(target)

    def _wavelengths_needed(self, problem: Problem) -> int | None:
        def passes(wavelengths: int) -> bool:
            wider = with_routes(problem, wavelengths=wavelengths)
            trial = Trial(wider, [self._all], self._seed)
            is_met = self._passes(trial)
            return is_met and (self._by_forecast or trial.estimate().is_below(self._target or 0))

        too_few, step = problem.wavelengths, 1
        while not passes(enough := min(too_few + step, MAX_WAVELENGTHS)):
            if enough == MAX_WAVELENGTHS:
                return None
            too_few, step = enough, 2 * step
        return bisect.bisect_left(range(enough), True, too_few + 1, key=passes)

    def _try_optimised_routes(self) -> None:
        """Keep their capacity if it is more than the plan's, with no more than its equipment."""
        problem, given = self._problem, compiled(self._problem).options
        is_comparable = given.routing != "optimised" and isinstance(given.alternates, int)
        if not is_comparable or len(problem.routes) > MOST_PAIRS_TO_REROUTE:
            return
        # Under a reach, calls cannot do without the plan's sites.
        case = self._trials["plan"][0] if problem.reach is not None else self._none
        try:
            rerouted = problem.replace(routing="optimised")
        except WaveplaceError:  # they may not fit in memory
            return
        rerouted = routes_for(rerouted, case.sites, current().seconds_left / 2)
        if case != self._none:
            case = Equipment(case.sites)
        theirs, ours = self._capacity(rerouted, case), self._capacities["plan"]
        if case != self._none:
            ours = self._capacity(self._trials["plan"][1].problem, case)
        if min(theirs.interval or [theirs.total_load]) > max(ours.interval or [ours.total_load]):
            self._capacities["optimised"] = theirs


def _sharpened(capacity: Capacity, trial: Trial) -> Capacity:
    """Let the problem's own load be an end of the interval, if its longer trial puts it there."""
    load, estimate = trial.problem.total_load, trial.estimate()
    if capacity.interval is None or not capacity.interval[0] < load < capacity.interval[1]:
        return capacity
    low = load if estimate.is_below(capacity.target) else capacity.interval[0]
    high = load if estimate.is_above(capacity.target) else capacity.interval[1]
    best = min(max(capacity.total_load, low), high)
    gbps = capacity.gbps and capacity.gbps * best / capacity.total_load
    return replace(capacity, total_load=best, interval=(low, high), gbps=gbps)
