"""From a problem and a target to a plan: the reach, the core's search, and the check."""

import bisect
import itertools
import math
from collections import Counter
from typing import Any

from waveplace import _core
from waveplace._base.errors import WaveplaceError
from waveplace._base.progress import Progress
from waveplace._base.run import Simulated, changed, current, within, within_share
from waveplace._network import Pair
from waveplace._planning.check import LONGER_ROUNDS, check, full_test, judging_forecast
from waveplace._planning.outlooks import Case, Outlooks
from waveplace._planning.reach import RoutedCover, cover_on_shortest_routes, covers
from waveplace._planning.request import Request
from waveplace._planning.routes import more_fibres, router_for, with_table
from waveplace._planning.stages import CHECK, COVER, OUTLOOKS, POOLS, SEARCH, Stages
from waveplace._planning.starts import Starts
from waveplace._problem import compiled
from waveplace._problem.forecast import FITTED
from waveplace._report.phrases import without_forecast
from waveplace._simulation.equipment import Equipment
from waveplace._simulation.results import bandwidth_blocking, rate_blocking, utilisation
from waveplace._simulation.sizing import Sizing
from waveplace._simulation.trials import Trial, stream

# A target is too rare to count if the whole time would see fewer lost calls than this.
FEWEST_LOSSES = 1500
# Tests that only rank placements, or only measure one, are as long as those of this target.
USUAL_TARGET = 1e-3
MOST_CHECKS = 8
STREAM_OF_THE_EARLIER = 99  # of calls: one that no other check uses
# If calls refute all that a search believed, it runs once more, for this share of the target.
SECOND_AIM = 0.9
# Longer tests than those that see this many lost calls would thin the search's margins but little.
MOST_LOSSES_TO_SEARCH_AGAIN = 18_000


class Planner:
    """One run of `plan`, which may take so many seconds."""

    def __init__(self, request: Request, seconds: float) -> None:
        self._request, self._problem, self._seconds = request, request.problem, seconds
        self._router = router_for(request.problem)
        self.stages = Stages()
        self._starts = Starts(request, self._router)
        self._test = full_test(request.target or USUAL_TARGET)
        self._usual_test = full_test(USUAL_TARGET)
        self._checked: list[tuple[dict[Pair, int], Case]] = []
        self._streams = itertools.count()
        self._met: _core.Candidate | None = None  # the cheapest that passed its check
        self._stretch = 1  # how many times as long as usual the tests are

    def fields(self) -> dict[str, Any]:
        """Plan, and return the fields of the `Plan` that say what was found."""
        request, problem, network = self._request, self._problem, self._problem.network
        whole, found = current(), self._covers()
        self._starts.build_on(found[-1])
        is_rare = not self._is_countable()
        if is_rare and not compiled(problem).has_forecast:
            raise WaveplaceError(
                f"A target of {request.target:g} is too rare to simulate in the time given, and "
                f"there is no forecast for {without_forecast(problem)}. Raise the target "
                "(--target) or time_limit (--time-limit), or plan under the default rules."
            )
        search = self._choose(found, is_rare)
        fibres, plan = self._best_checked()
        verdict = self._verdict(plan, is_rare)
        if is_rare and (verdict == "missed" or plan.equipment != request.equipment):
            self._refuse_idle_prices(plan.equipment.sites, found[-1])

        outlooks = Outlooks(request, plan, self._test, by_forecast=is_rare)
        with self.stages.running(OUTLOOKS):
            more_sites_may_do = request.k is not None and search and search.may_be_feasible()
            is_settled = not (more_sites_may_do or self.stages.cut_short)
            outlooks.measure(seems_infeasible=verdict == "missed" and is_settled)
        if outlooks.is_impossible:
            verdict, fibres, plan = "impossible", {}, outlooks.cases["plan"]
        with self.stages.running(OUTLOOKS):  # the listener may raise Ctrl-C
            whole.listener(Progress("done", 1.0))

        equipment, estimate, cover = plan.equipment, plan.trial.estimate(), found[-1]
        fewer = search.fewer_if_unlimited() if search and verdict == "pools" else None
        for_reach = len(cover.sites) - len(request.installed)
        has_reach = problem.reach is not None or for_reach > 0
        return {
            "verdict": verdict,
            "by_forecast": is_rare and not estimate.is_above(request.target or 0),
            "converters": network._labels(equipment.sites),
            "pools": equipment.pools(network) if equipment.sites else {},
            "conversion": equipment.conversion,
            "fibres": fibres,
            "_upgraded": None if plan.trial.problem is problem else plan.trial.problem,
            "blocking": estimate.blocking,
            "interval": (estimate.low, estimate.high),
            "calls": estimate.calls,
            "rate_blocking": rate_blocking(problem, plan.trial.simulator.statistics(0)),
            **_measures(plan.trial),
            "forecast": plan.forecast,
            "capacity": plan.capacity,
            **outlooks.fields(),
            "unlimited_instead": network._labels(fewer)
            if fewer and len(fewer) < len(equipment.sites)
            else None,
            "for_reach": for_reach if has_reach else None,
            "for_reach_proved": cover.proved,
            "for_reach_on": cover.proved_on if has_reach else None,
            "cut_short": any(
                part.cut_short for part in (self.stages, self._starts, outlooks, compiled(problem))
            ),
            "runtime": whole.seconds_spent,
        }

    def _refuse_idle_prices(self, sites: tuple[int, ...], cover: RoutedCover) -> None:
        """For a rare target no fibre is planned, and only the reach's sites are chosen by price."""
        request, prices = self._request, self._request.prices
        site_costs = set(map(prices.of_site, self._problem.network._labels(request.choosable)))
        is_forced = set(sites) in (set(cover.sites), {*request.installed, *request.choosable})
        if prices.fibre_cost is not None:
            what, cure = "Fibre is planned", "Leave out fibre_cost (--fibre-cost)"
        elif len(site_costs) > 1 and not is_forced:
            what = "Sites of different costs are weighed"
            cure = "Give one site_cost (--site-cost) and only the cheaper candidates (--candidates)"
        else:
            return
        raise WaveplaceError(
            f"{what} by simulation, and a target of {request.target:g} is too rare to simulate in "
            f"the time given. {cure}, or raise the target (--target) or time_limit (--time-limit)."
        )

    def _covers(self) -> list[RoutedCover]:
        problem, choice = self._problem, self._request.set_cover()
        found: list[RoutedCover] = []
        with self.stages.running(COVER):
            found = covers(problem, choice)
            if problem.reach and self._router.follows_sites and found[0].sites:
                found = cover_on_shortest_routes(problem, choice) + found
            self.stages.cut_short |= any(cover.cut_short for cover in found)
        with within(0):  # even if the stage was stopped, the search needs some cover
            return found or covers(problem, choice)

    def _is_countable(self) -> bool:
        """Time a few calls, if the target is rare. Elastic calls have no forecast to turn to."""
        target = self._request.target
        if target is None or target >= 1e-5 or self._problem.elastic:
            return True
        with changed(deadline=math.inf, simulated=Simulated(), listener=lambda _: None):
            Trial(self._problem, [Equipment(())], 0).extend(2**18)
            with within(max(self._seconds, 10)) as context:
                return context.affords(FEWEST_LOSSES / target)

    def _choose(self, found: list[RoutedCover], is_rare: bool) -> _core.Planner | None:
        """Have candidates checked, and return the search that proposed them, if there was one."""
        if self._request.may_stay and self._stays(is_rare):
            return None
        if is_rare and self._request.k is None:
            self._check([self._by_forecast(found[-1])], None)
            return None
        target = None if is_rare else self._request.target
        search = self._search(found, target)
        nearest = self._starts.filled(search.nearest(), self._request.k or 0)
        candidates = search.shortlist() or [nearest]
        self._check(candidates, target)
        if target and search.shortlist() and not (self._met or self.stages.cut_short):
            self._check(self._search(found, SECOND_AIM * target).shortlist(), target)
        if target:
            self._spend_more_time(found, target, search, candidates)
        return search

    def _spend_more_time(
        self,
        found: list[RoutedCover],
        target: float,
        search: _core.Planner,
        candidates: list[_core.Candidate],
    ) -> None:
        """Add rounds with longer tests. They take nothing but a cheaper plan.

        A close call gets them under any limit, or it would stay open with time unused.
        """
        for stretch, least_seconds in LONGER_ROUNDS.items():
            is_close_call = search.shortlist() and not self._met
            if self.stages.cut_short or not (self._seconds > least_seconds or is_close_call):
                return
            self._stretch, met = stretch, self._met
            if search.shortlist() and stretch * self._test * target <= MOST_LOSSES_TO_SEARCH_AGAIN:
                candidates = self._search(found, target).shortlist()
            self._check([x for x in candidates if not met or search.is_better(x, met)], target)

    def _stays(self, is_rare: bool) -> bool:
        """Check what is there already, and say whether it meets the target as it is."""
        request, target = self._request, self._request.target
        # A search tries owned units by itself, but not an earlier plan's routes and rule.
        if target is None or not (request.has_earlier or (is_rare and request.owned)):
            return False
        seed = stream(request.settings.seed, STREAM_OF_THE_EARLIER)
        trial = Trial(request.before, [request.equipment], seed)
        case = Case(request.equipment, trial)
        with self.stages.running(SEARCH), within_share(1 / 2):
            if is_rare and case.forecast_at_most() > target:
                return False
            self._simulate(trial, None if is_rare else target, has_spare=True, saves=True)
        estimate = trial.estimate()
        if estimate.is_below(target) or (is_rare and not estimate.is_above(target)):
            self._checked.append(({}, case))
        return bool(self._checked)

    def _search(self, found: list[RoutedCover], target: float | None) -> _core.Planner:
        """Without a target, the core only ranks placements of k sites."""
        calls = self._stretch * self._test if target else self._usual_test
        seed = self._request.settings.seed
        search = _core.Planner(
            config=Sizing(self._problem).config(),
            cost_model=self._request.cost_model(),
            goal=_core.Goal(target or 0, calls, self._usual_test, seed, FITTED),
            covers=[_core.Candidate(cover.sites, cover.routes) for cover in found],
            starts=self._starts.of,
            router=self._router,
        )
        for stage, work in (SEARCH, search.search), (POOLS, search.size_pools):
            with self.stages.running(stage):
                control = current().control()
                work(control)
                control.rethrow()
                self.stages.cut_short |= control.cut_short
        return search

    def _by_forecast(self, cover: RoutedCover) -> _core.Candidate:
        """Return the fewest of the starts' sites whose forecast meets the target, if any does."""
        problem, target = with_table(self._problem, cover.routes), self._request.target or 0
        found, most = cover.sites, len(self._request.choosable)

        def forecast(sites: list[int]) -> float:
            return judging_forecast(problem, Equipment(tuple(sites)))

        def meets(k: int) -> bool:
            nonlocal found
            best = min((sorted({*x.sites, *cover.sites}) for x in self._starts.of(k)), key=forecast)
            if forecast(best) > target:
                return False
            found = best
            return True

        with self.stages.running(SEARCH):
            if forecast(found) > target and meets(most):
                bisect.bisect_left(range(most), True, key=meets)
        return _core.Candidate(found, cover.routes)

    def _check(self, candidates: list[_core.Candidate], target: float | None) -> None:
        """Simulate them on fresh calls until one meets the target."""
        del candidates[MOST_CHECKS - 1 : -1]  # the dearest is the safest
        saves = bool(self._request.prices)
        for candidate in candidates:
            trial = self._new_trial(candidate)
            has_spare = self._met is not None or candidate is not candidates[-1]
            with self.stages.running(CHECK), within_share(0.6 if has_spare else 1):
                self._simulate(trial, target, has_spare=has_spare, saves=saves)
            if trial.estimate().is_below(target or 1):
                self._met = candidate
                del self._checked[:-1]
                return
            if self.stages.interrupted or not trial.has_estimate:
                return

    def _simulate(self, trial: Trial, target: float | None, has_spare: bool, saves: bool) -> None:
        """Without a target to check it against, only measure it."""
        if target is None:
            trial.until(lambda now: now.high < 1.05 * now.blocking, self._usual_test)
        else:
            check(trial, target, self._stretch, has_spare=has_spare, saves=saves)

    def _new_trial(self, candidate: _core.Candidate) -> Trial:
        """Only a candidate that is checked becomes a `Problem`."""
        fibres = dict(Counter(self._problem.network.links[link] for link in candidate.fibres))
        equipment = _equipment(candidate)
        changes = {"link_fibres": more_fibres(self._problem, fibres)} if fibres else {}
        upgraded = with_table(self._problem, candidate.routes, **changes)
        seed = stream(self._request.settings.seed, next(self._streams))
        trial = Trial(upgraded, [equipment], seed)
        self._checked.append((fibres, Case(equipment, trial)))
        return trial

    def _best_checked(self) -> tuple[dict[Pair, int], Case]:
        rivals = self._checked[:1] if self._met else self._checked
        fibres, case = min(rivals, key=lambda each: each[1].trial.estimate().high)
        while not case.trial.has_estimate:  # no plan goes unchecked, however late it is
            with self.stages.running(CHECK, is_vital=True):
                case.trial.extend(2 * max(2**13, case.trial.sizing.warm_up // 4))
        return fibres, case

    def _verdict(self, plan: Case, is_rare: bool) -> str:
        """The forecast judges a rare target, unless simulation refutes it."""
        target, estimate, equipment = self._request.target, plan.trial.estimate(), plan.equipment
        if target is None:
            return "no_target"
        meets, undecided = estimate.is_below(target), not estimate.is_above(target)
        if is_rare and undecided and not meets:
            meets = plan.forecast_at_most() <= target
        if not meets:
            return "too_close" if undecided and not is_rare else "missed"
        if not equipment.sites:
            return "none_needed"
        return "unlimited" if equipment.units is None else "pools"


def _equipment(candidate: _core.Candidate) -> Equipment:
    sites, rule = tuple(candidate.sites), candidate.conversion.name
    if rule == "unlimited" or len(candidate.units) < len(sites) or not sites:
        return Equipment(sites)
    return Equipment(sites, tuple(candidate.units), rule)


def _measures(trial: Trial) -> dict[str, Any]:
    """Return the plan's fields for utilisation and bandwidth blocking, if its check counted any."""
    if not trial.has_estimate:
        return {}
    found = utilisation(trial, 0)
    if trial.problem.elastic:
        lost = bandwidth_blocking(trial, 0)
        found |= {"bandwidth_blocking": lost.blocking, "bandwidth_interval": (lost.low, lost.high)}
    return found
