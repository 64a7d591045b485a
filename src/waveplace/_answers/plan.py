"""The planner's question: what must be installed, and where, for calls to meet a target?"""

import math
from collections.abc import Hashable, Iterable, Mapping
from dataclasses import field, replace
from typing import Annotated, Any, Literal, Self, TypeAlias, cast

from waveplace import _core
from waveplace._answers.plan_page import plan_page
from waveplace._answers.plan_report import plan_report
from waveplace._answers.solve import Interrupted
from waveplace._base.checks import time_limit_or, whole_number
from waveplace._base.choices import PLAN_FORMATS
from waveplace._base.errors import WaveplaceError, public
from waveplace._base.lazy import lazy
from waveplace._base.limits import enough_memory
from waveplace._base.plain import Document
from waveplace._base.progress import ProgressOption
from waveplace._base.run import running
from waveplace._network import Pair
from waveplace._output.record import ItsProblem, restored_problem
from waveplace._planning.capacity import Capacity, checked_target
from waveplace._planning.earlier import built_on
from waveplace._planning.outlooks import Outlook
from waveplace._planning.planner import Planner
from waveplace._planning.prices import Prices, SiteCost, checked_owned, checked_prices, full_sets
from waveplace._planning.request import Request
from waveplace._problem import Problem, checked_problem, compiled
from waveplace._problem.further_routes import FEWER_PAIRS
from waveplace._records.declared import Form
from waveplace._records.forms import (
    BY_NODE,
    BY_PAIR,
    ENDS,
    Amount,
    Count,
    Interval,
    Probability,
    choice,
    node_rows,
)
from waveplace._report import Report, as_page
from waveplace._search.settings import Settings, checked_settings
from waveplace._simulation.equipment import Equipped, by_name, one_equipment
from waveplace._simulation.sizing import Sizing

VERDICTS = ("none_needed", "pools", "unlimited", "too_close", "missed", "impossible", "no_target")
_PRICES = Form(write=lambda x: x._members() if x else None, read=lambda stored: stored or {})
_VARIANTS = {"upgraded", "before"}  # of the problem
_SHARED = ("network", "traffic")  # by the problem and its variants
_SOLVING = ("method", "ga")  # the settings that only `solve` takes
_REQUESTED = (
    "problem",
    "target",
    "k",
    "settings",
    "prices",
    "owned",
    "_before",
    "_conversion_before",
)
_Measure = Annotated[Probability | None, Form(omits_none=True)]
_Ends = Annotated[tuple[Probability, Probability] | None, replace(ENDS, omits_none=True)]
_Variant: TypeAlias = Annotated[Problem | None, Form(omits_none=True)]


@public
class Plan(Equipped):
    """What to install, and how well simulated calls did with it. Printing it gives the verdict.

    Attributes:
        verdict: "none_needed"; "pools" or "unlimited", for the converters that meet the target;
            "too_close" to call; "missed" by the best that was found; "no_target"; or "impossible",
            if nothing that was tried meets it. An impossible plan adds no sites and buys
            nothing, so its figures are those of `with_none`.
        by_forecast: Whether the forecast judged the sites, as the target is too rare to count.
        target: The blocking asked for, or None.
        converters: The sites, installed ones included, in node order.
        pools: The converter units at each site, owned ones included, or None if unlimited.
        conversion: The rule under which those pools meet the target: "sparing" or "narrowest".
        fibres: The fibre pairs to add on each link. A two-way link is listed once.
        blocking: The share of calls blocked, among calls that the search never saw.
        interval: Its 95% (low, high).
        calls: How many such calls were simulated.
        rate_blocking: For elastic calls, the blocking of each rate among them, by its Gbps.
        bandwidth_blocking: For elastic calls, the share of their Gbps that was lost.
        utilisation: The mean share of the slots of all fibres that they had in use. Both are None
            in the plans of earlier releases.
        bandwidth_interval, utilisation_interval: The 95% (low, high) of each.
        forecast: The forecast of the blocking. None with pools, elastic calls or a rule that is
            not the default, to which it does not apply, or if time ran out.
        capacity: The total load at which this plan's blocking would be the target.
        with_none: An `Outlook` with nothing added. An earlier plan keeps its routes and rule.
        with_all: An `Outlook` with unlimited converters at every candidate.
        for_reach: How many new sites the reach alone needs. None without a reach.
        for_reach_proved: Whether they are proved to be the fewest, or with costs the cheapest.
        for_reach_on: The routes that this holds for, in words.
        full_links: If impossible, the links that lose the most calls, each with its share.
        wavelengths_needed: If impossible, the F with which converters everywhere would do, if
            every link that has fewer is raised to it.
        with_optimised_routes: The capacity with optimised routes and no converters added (under
            a reach: unlimited ones at this plan's sites), if that is more than this plan's.
        unlimited_instead: Fewer sites that met the target in the search when their converters
            were unlimited, if any did.
        cut_short: Whether a time limit or Ctrl-C ended any part of the work. The capacity and the
            outlooks may then be None.
        runtime: Its seconds, by the clock.
        k: The number of sites that was asked for, or None for the fewest.
        settings: The seed, threads, time_limit, candidates and installed asked for.
        prices: The site_cost, unit_cost and fibre_cost asked for.
        owned: The units that each installed site had already, if they were given.
        problem: What was planned.
    """

    verdict: Annotated[str, choice(VERDICTS)]
    target: Probability | None
    blocking: Probability
    interval: Interval
    calls: Count
    by_forecast: bool
    rate_blocking: Annotated[Mapping[int | float, Probability], BY_NODE] = field(
        default_factory=dict
    )
    bandwidth_blocking: _Measure = field(default=None, compare=False)
    bandwidth_interval: _Ends = field(default=None, compare=False)
    utilisation: _Measure = field(default=None, compare=False)
    utilisation_interval: _Ends = field(default=None, compare=False)
    fibres: Annotated[Mapping[Pair, Count], BY_PAIR] = field(default_factory=dict)
    forecast: Probability | None
    capacity: Capacity | None
    with_none: Outlook | None
    with_all: Outlook | None
    for_reach: Count | None
    for_reach_proved: bool
    for_reach_on: str | None = None
    full_links: Annotated[Mapping[Pair, Probability], BY_PAIR]
    wavelengths_needed: Count | None
    with_optimised_routes: Capacity | None
    unlimited_instead: tuple[Hashable, ...] | None
    cut_short: bool
    runtime: Amount = field(compare=False)
    k: Count | None
    settings: Settings
    prices: Annotated[Prices, _PRICES] = Prices()
    owned: Annotated[Mapping[Hashable, Count], BY_NODE] = field(default_factory=dict)
    problem: ItsProblem = field(compare=False)
    _upgraded: _Variant = field(default=None, compare=False)
    # What an earlier plan left: its routes, its rule, and the fibres that have been bought.
    _before: _Variant = field(default=None, compare=False)
    _conversion_before: Annotated[
        Literal["unlimited", "sparing", "narrowest"] | None, Form(omits_none=True)
    ] = None
    _fibres_before: Annotated[Mapping[Pair, Count] | None, replace(BY_PAIR, omits_none=True)] = None

    _suffixes = PLAN_FORMATS

    @property
    def meets(self) -> bool | None:
        """Whether the whole simulated interval lies below the target. None if there is none."""
        return None if self.target is None else self.interval[1] < self.target

    @property
    def upgraded(self) -> Problem:
        """The problem with this plan's fibres and routes and the same traffic, to simulate."""
        return self._upgraded or self.problem

    @property
    def to_buy(self) -> dict[Hashable, int]:
        """The units to buy at each site. Unlimited converters count as a full set."""
        if self._is_infeasible:
            return {}
        units = full_sets(self.upgraded) if self.pools is None else self.pools
        return {site: max(units[site] - self.owned.get(site, 0), 0) for site in self.converters}

    @property
    def cost(self) -> float | None:
        """What the new sites, units and fibres cost. None without costs, or if it buys nothing."""
        if not self.prices or self._is_infeasible:
            return None
        prices, network = self.prices, self.problem.network
        units = (count * (prices.unit_cost or 0) for count in self.to_buy.values())
        fibres = (pairs * prices.of_fibre(network, link) for link, pairs in self.fibres.items())
        return math.fsum([*map(prices.of_site, self.added), *units, *fibres])

    @property
    def out_of_reach(self) -> list[Pair]:
        """The pairs with calls that no route of theirs can carry, however idle the network is."""
        return self.problem.network._pairs(self._stranded.cells)

    @lazy
    def _stranded(self) -> _core.Stranded:
        case = one_equipment(self.problem, self.converters, self.pools or None).case
        return _core.find_stranded(Sizing(self.upgraded).config(), case)

    @property
    def _is_infeasible(self) -> bool:
        return self.verdict == "impossible" and (self.k is None or not self.added)

    @property
    def installed(self) -> tuple[Hashable, ...]:
        """The sites that had a converter already."""
        return self.settings.installed

    @property
    def added(self) -> tuple[Hashable, ...]:
        """The sites that the plan adds."""
        return tuple(node for node in self.converters if node not in self.installed)

    def _report(self) -> Report:
        return plan_report(self)

    def _printed(self) -> Document:
        return super()._printed() | {"to_buy": by_name(self.to_buy), "owned": by_name(self.owned)}

    @property
    def _outlook(self) -> Outlook:
        return Outlook(self.blocking, self.interval, self.forecast, self.capacity)

    def rows(self) -> list[dict[str, Any]]:
        """Return a row for each node, so that even a plan with no sites shows its verdict."""
        network, to_buy = self.problem.network, self.to_buy
        figures = {
            "verdict": self.verdict,
            "meets": self.meets,
            "target": self.target,
            "simulated_blocking": self.blocking,
            "simulated_low": self.interval[0],
            "simulated_high": self.interval[1],
            "forecast": self.forecast,
        }

        def row(node: Hashable) -> dict[str, Any]:
            units = "unlimited" if self.pools is None else self.pools.get(node)
            fibres = (f"{b} ({pairs})" for (a, b), pairs in self.fibres.items() if a == node)
            return {
                "node": node,
                "converter": node in to_buy or node in self.installed,
                "installed": node in self.installed,
                "units": units if node in to_buy else self.owned.get(node, 0),
                **network._place_of(node),
                **figures,
                "units_to_buy": to_buy.get(node, 0),
                "fibre_pairs_to": ", ".join(fibres),
                "cost": cost,
                "conversion": self.conversion,
                "by_forecast": self.by_forecast,
            }

        cost = self.cost
        return list(map(row, network.nodes))

    def rerun(self, *, progress: ProgressOption = None) -> "Plan":
        """Return a new plan for the same problem, target, settings and seed."""
        asked = {name: getattr(self, name) for name in (*_REQUESTED, "_fibres_before")}
        return _planned(asked, progress)

    def _as_html(self) -> str:
        return as_page(plan_page(self))

    def _members(self) -> Document:
        members = super()._members()
        settings = {name: x for name, x in members["settings"].items() if name not in _SOLVING}
        members["settings"] = {"k": members.pop("k"), **settings}
        for member in members.keys() & _VARIANTS:
            own = members[member]._members()
            members[member] = {name: own[name] for name in own if name not in _SHARED}
        return members

    @classmethod
    def _from_members(cls, members: Document) -> Self:
        problem, settings = restored_problem(members["problem"]), dict(members["settings"])
        members = members | {"problem": problem, "k": settings.pop("k"), "settings": settings}
        shared = {"network": problem.network, "traffic": compiled(problem).options.traffic}
        for member in members.keys() & _VARIANTS:
            members[member] = Problem._from_members(members[member] | shared)
        return super()._from_members(members)

    def _derived(self) -> Document:
        names = ("meets", "added", "cost", "out_of_reach")
        return {name: getattr(self, name) for name in names} | {"to_buy": node_rows(self.to_buy)}

    def _check(self, members: Document) -> None:
        one_equipment(self.problem, **self._equipment)
        self.settings.choosable(self.problem.network)
        low, high = self.interval
        met = "pools" if self.pools else "unlimited" if self.converters else "none_needed"
        if self.target is None:
            verdicts = ["no_target"]
        elif self.meets:
            verdicts = [met]
        elif low > self.target:
            verdicts = ["missed", "impossible"]
        else:
            verdicts = [met, "missed", "impossible"] if self.by_forecast else ["too_close"]
        has_its_target = self.capacity is None or self.capacity.target == self.target
        is_consistent = self.verdict in verdicts and low <= self.blocking <= high and has_its_target
        if not is_consistent or self.meets != members["meets"]:
            raise WaveplaceError('Its "verdict", "meets", "target" and "interval" disagree.')


def plan(
    problem: Problem,
    target: float | str | None = None,
    *,
    k: int | None = None,
    candidates: Iterable[Hashable] | None = None,
    installed: Iterable[Hashable] | Mapping[Any, int] | Plan | None = None,
    site_cost: SiteCost = None,
    unit_cost: float | None = None,
    fibre_cost: float | None = None,
    seed: int | None = 0,
    threads: int | None = None,
    time_limit: float | None = None,
    progress: ProgressOption = None,
) -> Plan:
    """Find the cheapest equipment with which calls meet a target.

    Without costs, that is the fewest sites, and then the fewest units. The search is by
    simulation, under the problem's rules, so its answer is checked but not proved to be the best.
    Under a conversion range, converters are unlimited and no pools are sized.

    Args:
        problem: The network, wavelengths, traffic, routes and rules. It may be overloaded.
        target: The share of calls that may be blocked, such as 0.001 or "0.1%".
        k: Add this many sites. Without a target, they are the k that block least when unlimited.
        candidates: The only nodes that may be chosen. By default, all but junctions.
        installed: What is there already, and so is free: {site: units}, a list of sites whose
            units are still to be bought, or an earlier Plan with its sites and units, and the
            fibres that it bought.
        site_cost: What a new site costs: one number, or {site: cost} for each candidate.
        unit_cost: What a converter unit costs.
        fibre_cost: What a further pair of fibres costs for each km. If no link has a length or
            coordinates, each counts 1. Without this cost, no fibre is added.
        seed: One seed gives one plan on any number of threads, unless it is cut short.
            None draws a fresh seed, which the plan records.
        threads: By default, the cores that this process may use.
        time_limit: The most seconds to take; by default 60. More time may find a cheaper plan.
        progress: True for a progress bar, or a function to call with each `Progress`.

    Returns:
        The plan, with its verdict.

    Raises:
        WaveplaceError: The input cannot be used.
        Interrupted: On Ctrl-C. It is a KeyboardInterrupt whose `result` is the best plan so far.

    Example:
        >>> import waveplace as wp
        >>> problem = wp.Problem(wp.load("ibaraki"), wavelengths=8, total_load=20)
        >>> plan = wp.plan(problem, 0.02)
        >>> plan.meets, plan.converters
        (True, ())
    """
    network = checked_problem(problem).network
    carried: dict[str, Any] = {}
    if isinstance(installed, Plan):
        installed, carried = built_on(problem, installed)
    owned = checked_owned(network, installed)
    settings = checked_settings(
        network,
        seed=seed,
        threads=threads,
        time_limit=time_limit,
        candidates=candidates,
        installed=list(owned) or cast("Iterable[Hashable] | None", installed),
    )
    if target is None and (k is None or fibre_cost is not None):
        raise WaveplaceError(
            "A plan needs a target (--target), such as 0.001. Only k (-k) can do without one: it "
            "then finds the k sites that block least, and adds no fibre."
        )
    asked: dict[str, Any] = {
        "problem": problem,
        "target": None if target is None else checked_target(target),
        "k": None if k is None else whole_number("k", k, 0, len(settings.choosable(network))),
        "settings": settings,
        "prices": checked_prices(network, settings, site_cost, unit_cost, fibre_cost),
        "owned": owned,
    }
    return _planned(asked | carried, progress)


def _planned(asked: dict[str, Any], progress: ProgressOption) -> Plan:
    request = Request(**{name.lstrip("_"): asked[name] for name in asked.keys() & _REQUESTED})
    threads, seconds = request.settings.threads, time_limit_or(request.settings.time_limit)
    with running(threads, seconds, progress), enough_memory("This plan", FEWER_PAIRS):
        planner = Planner(request, seconds)
        found = Plan(**asked, **planner.fields())
    if planner.stages.interrupted:
        raise Interrupted(found)
    return found
