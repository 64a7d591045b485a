"""From a problem and a target to a plan: the reach, the core's search, and the check."""

import bisect
import math
import time
from collections.abc import Hashable, Iterator, Mapping
from contextlib import contextmanager
from typing import Any

from waveplace import _core
from waveplace._base.errors import WaveplaceError
from waveplace._base.progress import Progress
from waveplace._base.run import (
    OutOfTimeError,
    Simulated,
    changed,
    current,
    within,
)
from waveplace._planning.capacity import checked_limit
from waveplace._planning.check import check, full_test
from waveplace._planning.outlooks import Outlooks
from waveplace._planning.prices import Prices, market
from waveplace._planning.reach import Cover, covers
from waveplace._planning.starts import Advisers
from waveplace._problem import Problem, compiled, forecast_of, with_routes
from waveplace._search.settings import Settings
from waveplace._simulation.equipment import Equipment
from waveplace._simulation.sizing import Sizing
from waveplace._simulation.trials import Trial, forecast_blocking, stream

# The share of the time limit by which each stage must end, so that the later ones get their turn.
COVER_ENDS, SEARCH_ENDS, CHECK_ENDS = 0.2, 0.62, 0.88
# A target is too rare to count if the whole time would see fewer lost calls than this.
FEWEST_LOSSES = 1500
# Tests that only rank placements, or only measure one, are as long as those of this target.
USUAL_TARGET = 1e-3
MOST_CHECKS = 8
# If calls refute all that a search believed, it runs once more, for this share of the target.
SECOND_AIM = 0.9


class Planner:
    """One run of `plan`. A stage that is stopped hands its best so far to the next."""

    def __init__(
        self,
        problem: Problem,
        target: float | None,
        k: int | None,
        settings: Settings,
        prices: Prices,
        owned: Mapping[Hashable, int],
    ) -> None:
        self._started, self._seconds = time.perf_counter(), checked_limit(settings.time_limit)
        self._target, self._k, self._settings = target, k, settings
        self._prices, self._owned, self._listener = prices, owned, current().listener
        # Other routes or fibres must not change the traffic, as they would under a peak load.
        is_scaled = compiled(problem).options.peak_load is not None
        self._problem = problem.replace(total_load=problem.total_load) if is_scaled else problem
        self._candidates = settings.choosable(problem.network)
        self._installed = problem.network._positions(settings.installed, "installed")
        self._advisers = Advisers(self._problem, settings)
        self._test = full_test(target or USUAL_TARGET, self._seconds)
        self._usual_test = full_test(USUAL_TARGET, self._seconds)
        self._checked: list[tuple[_core.Design, Trial]] = []
        self._stage_name, self._done = "", 0.0
        self._cut_short = self.interrupted = False

    def fields(self) -> dict[str, Any]:
        """Plan, and return the fields of the `Plan` that say what was found."""
        problem, network, target = self._problem, self._problem.network, self._target
        starts = self._covers()
        is_rare = not self._is_countable()
        search = self._choose(starts, is_rare)
        design, trial = self._best_checked()
        equipment, upgraded = _equipment(design), self._advisers.upgraded(design)
        verdict = self._verdict(upgraded, equipment, trial, is_rare)

        outlooks = Outlooks(problem, target, self._test, self._settings, self._owned)
        with self._stage("Finding the capacities", 1):
            more_sites_may_do = self._k is not None and search is not None and search.has_hope()
            is_hopeless = verdict == "missed" and not (more_sites_may_do or self._cut_short)
            outlooks.measure(trial, equipment, is_hopeless=is_hopeless, by_forecast=is_rare)
        if outlooks.is_impossible:
            verdict = "impossible"
            if self._k is None:
                equipment, trial = outlooks.everywhere
                upgraded = trial.problem
        with self._stage("done", 1):
            self._listener(Progress("done", 1.0))
        blocking, low, high, calls = trial.estimate()
        fewer, cover = search and search.fewer_if_unlimited(), starts[-1]
        has_reach = problem.reach is not None or len(cover.sites) > len(self._installed)
        return {
            "verdict": verdict,
            "by_forecast": is_rare and not trial.estimate().is_above(target or 0),
            "converters": network._labels(equipment.sites),
            "pools": equipment.pools(network) if equipment.sites else {},
            "conversion": equipment.conversion,
            "fibres": {} if verdict == "impossible" else self._advisers.fibres(design),
            "_upgraded": None if upgraded is problem else upgraded,
            "blocking": blocking,
            "interval": (low, high),
            "calls": calls,
            **outlooks.fields("with_all" if outlooks.is_impossible and self._k is None else "plan"),
            "unlimited_instead": network._labels(fewer) if fewer and verdict == "pools" else None,
            "for_reach": len(cover.sites) - len(self._installed) if has_reach else None,
            "for_reach_proved": cover.proved,
            "for_reach_on": cover.routes if has_reach else None,
            "cut_short": self._cut_short or self._advisers.cut_short or outlooks.cut_short,
            "runtime": time.perf_counter() - self._started,
        }

    def _covers(self) -> list[Cover]:
        prices, problem = self._prices, self._problem
        each = prices.unit_cost or 0
        costs = [prices.of_site(node) + each if prices else 1 for node in problem.network.nodes]
        asked = problem, self._candidates, self._installed, costs, self._k
        with self._stage("Finding the sites that the reach needs", COVER_ENDS):
            found = covers(*asked, current().seconds_left)
            if problem.reach and self._advisers.routes_follow_sites and found[0].sites:
                found[:0] = self._on_shortest_routes(costs)
            self._cut_short |= self._k is None and not found[-1].proved
            return found
        return covers(*asked, 0)

    def _on_shortest_routes(self, costs: list[float]) -> list[Cover]:
        """They may need as many sites as other routes, and yet fewer units."""
        try:
            shortest = self._problem.replace(routing="length")
        except WaveplaceError:  # one of them has a link beyond the reach
            return []
        choice = self._candidates, self._installed, costs, self._k
        cover = covers(shortest, *choice, current().seconds_left)[0]
        held = with_routes(self._problem, shortest.routes, shortest.alternates or None)
        return [cover._replace(problem=held, routes="shortest routes")]

    def _is_countable(self) -> bool:
        """Time a few calls, if the target is rare. Elastic calls have no forecast to turn to."""
        if self._target is None or self._target >= 1e-5 or self._problem.elastic:
            return True
        with changed(simulated=Simulated(), listener=lambda _: None):
            Trial(self._problem, [Equipment(())], 0).extend(2**18)
            with within(max(self._seconds, 10)) as context:
                return context.affords(FEWEST_LOSSES / self._target)

    def _choose(self, starts: list[Cover], is_rare: bool) -> _core.Planner | None:
        """Have designs checked, and return the search that proposed them, if there was one."""
        if is_rare and self._k is None:
            self._check([self._by_forecast(starts[-1])], None)
            return None
        target = None if is_rare else self._target
        search = self._search(starts, target)
        if not (designs := search.shortlist()):
            self._check([self._advisers.filled(search.nearest(), self._k or 0)], target)
        elif not self._check(designs, target) and target and not self._cut_short:
            self._check(self._search(starts, SECOND_AIM * target).shortlist(), target)
        return search

    def _search(self, starts: list[Cover], target: float | None) -> _core.Planner:
        """Without a target, the core only ranks placements of k sites."""
        advisers = self._advisers
        search = _core.Planner(
            scene=Sizing(self._problem).scene(),
            market=market(self._problem, self._settings, self._prices, self._owned, self._k),
            target=target or 0,
            calls=self._test if target else self._usual_test,
            ranking_calls=self._usual_test,
            seed=self._settings.seed,
            covers=[advisers.design(cover.sites, cover.problem) for cover in starts],
            starts=advisers.starts,
            routes=advisers.routes,
            routes_follow_sites=advisers.routes_follow_sites,
        )
        with self._stage("Choosing the equipment", SEARCH_ENDS):
            self._cut_short |= not search.search(control := current().control())
            control.rethrow()
        return search

    def _by_forecast(self, cover: Cover) -> _core.Design:
        """Return the fewest of the starts' sites whose forecast meets the target, if any does."""
        problem, target = cover.problem, self._target or 0
        found = sorted(cover.sites)

        def forecast(sites: list[int]) -> float:
            blocking = forecast_blocking(problem, sites)
            if blocking is None or current().seconds_left <= 0:
                raise OutOfTimeError
            return blocking

        def meets(k: int) -> bool:
            nonlocal found
            starts = [start.sites for start in self._advisers.starts(k)]
            best = min((sorted({*sites, *cover.sites}) for sites in starts), key=forecast)
            if is_met := forecast(best) <= target:
                found = best
            return is_met

        with self._stage("Choosing the equipment", SEARCH_ENDS):
            if forecast(found) > target and meets(most := len(self._candidates)):
                bisect.bisect_left(range(most), True, key=meets)
        return self._advisers.design(found, problem)

    def _check(self, designs: list[_core.Design], target: float | None) -> bool:
        """Simulate designs on fresh calls until one meets the target, and say whether one did."""
        del designs[MOST_CHECKS - 1 : -1]  # the dearest is the safest
        for design in designs:
            seed = stream(self._settings.seed, len(self._checked))
            trial = Trial(self._advisers.upgraded(design), [_equipment(design)], seed)
            self._checked.append((design, trial))
            has_spare = design is not designs[-1]
            with (
                self._stage("Checking on fresh calls", CHECK_ENDS),
                within(current().seconds_left * (0.6 if has_spare else 1)),
            ):
                if target is None:
                    trial.until(lambda now: now.high < 1.05 * now.blocking, self._usual_test)
                else:
                    check(trial, target, self._test, has_spare=has_spare, saves=bool(self._prices))
            if trial.estimate().is_below(target or 1):
                return True
            if self.interrupted or not trial.has_estimate:
                break
        return False

    def _best_checked(self) -> tuple[_core.Design, Trial]:
        design, trial = min(self._checked, key=lambda each: each[1].estimate().high)
        while not trial.has_estimate:  # no plan goes unchecked, however late it is
            with self._stage("Checking on fresh calls", math.inf):
                trial.extend(2 * max(2**13, trial.sizing.warm_up // 4))
        return design, trial

    def _verdict(self, problem: Problem, equipment: Equipment, trial: Trial, is_rare: bool) -> str:
        """The forecast judges a rare target, unless simulation refutes it."""
        if (target := self._target) is None:
            return "no_target"
        meets, undecided = trial.estimate().is_below(target), not trial.estimate().is_above(target)
        if is_rare and undecided:
            nodes = problem.network._labels(equipment.sites)
            meets = meets or forecast_of(problem, nodes).blocking <= target
        if meets:
            kind = "unlimited" if equipment.units is None else "pools"
            return kind if equipment.sites else "none_needed"
        return "too_close" if undecided and not is_rare else "missed"

    @contextmanager
    def _stage(self, name: str, ends: float) -> Iterator[None]:
        """Let the work in the block go on until its share of the time is up, or until Ctrl-C.

        A stage without an end is one that no plan can do without. Only a second Ctrl-C stops it.
        """
        self._stage_name, seconds = name, 0 if self.interrupted else self._seconds
        deadline = ends if math.isinf(ends) else self._started + ends * seconds
        try:
            with changed(deadline=deadline, listener=self._report):
                yield
        except OutOfTimeError:
            self._cut_short = True
        except KeyboardInterrupt:
            if self.interrupted and math.isinf(ends):
                raise
            self._cut_short = self.interrupted = True
        self._done = max(self._done, min(ends, 1) * 0.9)

    def _report(self, _: Progress) -> None:
        spent = (time.perf_counter() - self._started) / (self._seconds or 1)
        self._listener(Progress(self._stage_name, min(max(spent, self._done), 0.99)))


def _equipment(design: _core.Design) -> Equipment:
    sites, rule = tuple(design.sites), design.conversion.name
    if rule == "unlimited" or len(design.units) < len(sites) or not sites:
        return Equipment(sites)
    return Equipment(sites, tuple(design.units), rule)
