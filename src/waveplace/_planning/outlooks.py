"""What a plan is compared with: no converters, converters everywhere, and other cures."""

from dataclasses import dataclass, replace
from typing import Any, NamedTuple

from waveplace._base.errors import WaveplaceError, public
from waveplace._base.run import OutOfTimeError, current, within_share
from waveplace._network import Pair
from waveplace._planning.bracket import Bracket
from waveplace._planning.capacity import Capacity, forecast_capacity, simulated_capacity
from waveplace._planning.check import CALLS_FOR_A_CLOSE_CALL
from waveplace._planning.request import Request
from waveplace._planning.routes import routes_for
from waveplace._planning.wavelengths import wavelengths_needed
from waveplace._problem import Problem, compiled, forecast_of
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
        forecast: The forecast of it. None with pools, elastic calls or a rule that is not the
            default, or if time ran out.
        capacity: The total load at which blocking would be the target. None if time ran out, if
            there is no target, or if pools meet one that is too rare to count.
    """

    blocking: float
    interval: tuple[float, float]
    forecast: float | None
    capacity: Capacity | None


@dataclass
class Case:
    """Some equipment, and what has been measured of it so far."""

    equipment: Equipment
    trial: Trial
    forecast: float | None = None
    capacity: Capacity | None = None

    def forecast_at_most(self) -> float:
        """Pools have no forecast, so they get no credit for the calls that they would save."""
        problem, sites = self.trial.problem, () if self.equipment.units else self.equipment.sites
        return forecast_of(problem, problem.network._labels(sites)).blocking

    def outlook(self) -> Outlook:
        blocking, low, high, _ = self.trial.estimate()
        return Outlook(blocking, (low, high), self.forecast, self.capacity)


class Outlooks:
    """Measures the most useful figures first, so that it can be stopped at any point."""

    def __init__(self, request: Request, plan: Case, test: float, *, by_forecast: bool) -> None:
        self._problem, self._target, self._test = request.problem, request.target or 0, test
        self._seed, self._by_forecast = stream(request.settings.seed, STREAM), by_forecast
        self._before, self._none = request.before, request.equipment
        self._all = Equipment(tuple(sorted([*request.installed, *request.choosable])))
        self.cases = {"plan": plan}
        self.is_impossible = False
        self._full_links: dict[Pair, float] = {}
        self._wavelengths: int | None = None
        self._optimised: Capacity | None = None

    @property
    def cut_short(self) -> bool:
        capacities = [self._optimised, *(case.capacity for case in self.cases.values())]
        return any(each.cut_short for each in capacities if each)

    def fields(self) -> dict[str, Any]:
        outlooks = {name: case.outlook() for name, case in self.cases.items()}
        return {
            "with_none": outlooks.get("with_none"),
            "with_all": outlooks.get("with_all"),
            "full_links": self._full_links,
            "wavelengths_needed": self._wavelengths,
            "with_optimised_routes": self._optimised,
        }

    def measure(self, *, seems_infeasible: bool) -> None:
        """`seems_infeasible` says that no candidate of the search came near the target."""
        plan = self.cases["plan"]
        plan.forecast = forecast_blocking(plan.trial.problem, plan.equipment)
        self._add_case("with_none", self._before, self._none)
        with within_share(1 / 4) as context:
            has_time = context.seconds_left > 0
            suited = routes_for(self._problem, self._all.sites) if has_time else self._problem
        self._add_case("with_all", suited, self._all)
        if not self._target:
            return
        nothing, everywhere = self.cases["with_none"], self.cases["with_all"]
        extremes = everywhere.trial, nothing.trial
        self.is_impossible = seems_infeasible and not any(map(self._may_pass, extremes))
        if self.is_impossible:
            self.cases["plan"] = nothing
            self._full_links = _worst_links(everywhere.trial)
        for case in self.cases.values():
            can_be_found = not self._by_forecast or case.equipment.has_forecast(self._problem)
            if case.capacity is None and can_be_found:
                found = self._capacity(case.trial.problem, case.equipment)
                case.capacity = _sharpened(found, case.trial)
        if self.is_impossible:
            self._wavelengths = wavelengths_needed(
                everywhere.trial.problem,
                self._all,
                self._target,
                self._seed,
                by_forecast=self._by_forecast,
            )
        self._optimised = self._with_optimised_routes(everywhere if self.is_impossible else plan)

    def _add_case(self, name: str, problem: Problem, equipment: Equipment) -> None:
        plan = self.cases["plan"]
        if equipment == plan.equipment and problem is plan.trial.problem:
            self.cases[name] = plan
            return
        trial = Trial(problem, [equipment], self._seed)
        calls = BLOCKING_SHARE * min(self._test, 1e8)
        trial.until(lambda now: now.high < 1.1 * now.blocking, calls)
        self.cases[name] = Case(equipment, trial, forecast_blocking(problem, equipment))

    def _capacity(self, problem: Problem, equipment: Equipment) -> Capacity:
        if current().seconds_left <= 0:
            raise OutOfTimeError
        bracket = Bracket(problem, equipment, self._target, self._seed)
        if self._by_forecast:
            return forecast_capacity(bracket)
        return simulated_capacity(bracket, max(CAPACITY_SHARE * self._test, CAPACITY_CALLS))

    def _may_pass(self, trial: Trial) -> bool:
        """Whether its equipment may meet the target: the interval reaches below it."""
        target = self._target
        if self._by_forecast:
            forecast = forecast_blocking(trial.problem, Equipment(trial.cases[0].sites)) or 0
            return trial.estimate().is_below(target) or forecast <= target
        estimate = trial.until(
            lambda now: now.is_below(target) or now.is_above(target, STRICTNESS),
            max(self._test, CALLS_FOR_A_CLOSE_CALL),
        )
        return not estimate.is_above(target)

    def _with_optimised_routes(self, plan: Case) -> Capacity | None:
        """Return their capacity if it is more than the plan's, with no more than its equipment."""
        problem, options = self._problem, compiled(self._problem).options
        is_comparable = options.routing != "optimised" and isinstance(options.alternates, int)
        if not is_comparable or len(problem.routes) > MOST_PAIRS_TO_REROUTE:
            return None
        try:
            rerouted = problem.replace(routing="optimised")
        except WaveplaceError:  # they may not fit in memory
            return None
        # Under a reach, calls cannot do without the plan's sites.
        needs_sites = problem.reach is not None and plan.equipment != self._none
        equipment = Equipment(plan.equipment.sites) if needs_sites else self._none
        with within_share(1 / 2):
            rerouted = routes_for(rerouted, equipment.sites)
        if plan.capacity is None or (self._by_forecast and equipment.units):
            return None
        theirs = self._capacity(rerouted, equipment)
        ours = self._capacity(plan.trial.problem, equipment) if needs_sites else plan.capacity
        at_least = min(theirs.interval or [theirs.total_load])
        return theirs if at_least > max(ours.interval or [ours.total_load]) else None


def _worst_links(trial: Trial) -> dict[Pair, float]:
    """Return the share of the lost calls that each of the fullest links turned away."""
    statistics = trial.simulator.statistics(0)
    worst = list(full_links(trial.problem, statistics).items())[:MOST_LINKS_NAMED]
    lost = sum(statistics.losses)
    return {link: calls / lost for link, calls in worst if calls >= lost / 100}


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
