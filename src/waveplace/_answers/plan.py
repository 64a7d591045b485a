"""The planner's question: what must be installed, and where, for calls to meet a target?"""

from __future__ import annotations

import math
from collections.abc import Hashable, Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any, cast

from waveplace import _core
from waveplace._answers.plan_checks import check_plan
from waveplace._answers.plan_files import plan_fields, plan_rows, saved_plan
from waveplace._answers.plan_wording import advice, bill, conclusion, named_fibres, named_sites
from waveplace._answers.solve import Interrupted
from waveplace._base.checks import whole_number
from waveplace._base.choices import PLAN_FORMATS
from waveplace._base.errors import WaveplaceError, list_some, public
from waveplace._base.paths import FilePath, format_of, write_atomically
from waveplace._base.progress import ProgressOption, listening
from waveplace._network import Pair
from waveplace._output.documents import save_json
from waveplace._output.restore import opened
from waveplace._output.tables import table_text
from waveplace._planning.capacity import Capacity, checked_target
from waveplace._planning.outlooks import Outlook
from waveplace._planning.planner import Planner
from waveplace._planning.prices import Prices, SiteCost, checked_owned, checked_prices, full_sets
from waveplace._planning.starts import more_fibres
from waveplace._problem import Problem, checked_problem
from waveplace._search.settings import Settings, checked_settings
from waveplace._simulation.equipment import one_equipment
from waveplace._simulation.sizing import Sizing


@public
@dataclass(frozen=True, kw_only=True)
class Plan:
    """What to install, and how well simulated calls did with it. Printing it gives the verdict.

    Attributes:
        verdict: "none_needed"; "pools" or "unlimited", for the converters that meet the target;
            "too_close" to call; "missed" by the best that was found; "no_target"; or "impossible",
            if nothing that was tried meets it. Without k, the figures of an impossible plan are
            for converters everywhere, and it buys nothing.
        by_forecast: Whether the forecast judged the sites, as the target is too rare to count.
        target: The blocking asked for, or None.
        converters: The sites, installed ones included, in node order.
        pools: The converter units at each site, owned ones included, or None if unlimited.
        conversion: The rule under which those pools meet the target: "sparing" or "narrowest".
        fibres: The fibre pairs to add on each link. A two-way link is listed once.
        blocking: The share of calls blocked, among calls that the search never saw.
        interval: Its 95% (low, high).
        calls: How many such calls were simulated.
        forecast: The forecast of the blocking, which takes converters to be unlimited. None for
            elastic calls, or if a large network left no time for it.
        capacity: The total load at which this plan's blocking would be the target.
        with_none: An `Outlook` with no converters added.
        with_all: An `Outlook` with unlimited converters at every candidate.
        for_reach: How many new sites the reach alone needs. None without a reach.
        for_reach_proved: Whether they are proved to be the fewest, or with costs the cheapest.
        for_reach_on: The routes that this holds for, in words.
        full_links: If impossible, the links that lose the most calls, each with its share.
        wavelengths_needed: If impossible, the F with which converters everywhere would do.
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

    verdict: str
    by_forecast: bool
    target: float | None
    converters: tuple[Hashable, ...]
    pools: Mapping[Hashable, int] | None = field(hash=False)
    blocking: float
    interval: tuple[float, float]
    calls: int
    forecast: float | None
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
    conversion: str = field(default="sparing", repr=False)
    fibres: Mapping[Pair, int] = field(default_factory=dict, hash=False)
    for_reach_on: str | None = field(default=None, repr=False)
    prices: Prices = field(default=Prices(), repr=False)
    owned: Mapping[Hashable, int] = field(default_factory=dict, repr=False, hash=False)
    _upgraded: Problem | None = field(default=None, repr=False, compare=False)
    _is_sealed = True  # whether its file carries a digest

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update({"fibres": {}, "owned": {}} | state)  # which version 0.2 did not have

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
        if self._is_futile:
            return {}
        units = full_sets(self.upgraded) if self.pools is None else self.pools
        return {site: max(units[site] - self.owned.get(site, 0), 0) for site in self.converters}

    @property
    def cost(self) -> float | None:
        """What the new sites, units and fibres cost. None without costs, or if it buys nothing."""
        return (
            math.fsum(row.cost for row in bill(self))
            if self.prices and not self._is_futile
            else None
        )

    @property
    def out_of_reach(self) -> list[Pair]:
        """The pairs with calls that no route of theirs can carry, however idle the network is."""
        nodes = self.problem.network.nodes
        case = one_equipment(self.problem.network, self.converters, self.pools or None).case
        cells = _core.find_stranded(Sizing(self.upgraded).scene(), case).cells
        return [(nodes[at // len(nodes)], nodes[at % len(nodes)]) for at in cells]

    @property
    def _is_futile(self) -> bool:
        return self.verdict == "impossible" and self.k is None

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
        sites = f"\nSites: {list_some(named, 30)}" if (named := named_sites(self)) else ""
        if self.fibres:
            sites += f"\nFibre pairs: {list_some(named_fibres(self), 30)}"
        return (
            " ".join([conclusion(self), *advice(self)])
            + f"{sites}\nSimulated blocking {self.blocking:.3g} (95%: {low:.3g} to {high:.3g})"
        )

    @property
    def _outlook(self) -> Outlook:
        return Outlook(self.blocking, self.interval, self.forecast, self.capacity)

    def rows(self) -> list[dict[str, Any]]:
        """Return a flat dict for each node, as in its CSV file."""
        return plan_rows(self)

    def save(self, path: FilePath) -> None:
        """Write a .json file, which holds everything and loads again, a .csv file, or a page.

        A page ends in .html. It simulates growth and fibre cuts, which takes up to half a minute.

        Raises:
            WaveplaceError: The suffix is none of those, or the file cannot be written.
        """
        if (format := format_of(path, PLAN_FORMATS)) == "json":
            members, version = saved_plan(self)
            save_json(path, "plan", members, self.problem, version, sealed=self._is_sealed)
        elif format == "csv":
            write_atomically(path, table_text(self.rows()))
        else:
            from waveplace._page.plan_page import plan_page  # a later stage, since it draws

            write_atomically(path, plan_page(self))

    @staticmethod
    def load(path: FilePath) -> Plan:
        """Return the plan in a JSON file that `save` wrote. No other file is needed.

        Raises:
            WaveplaceError: The file is not a saved plan, is damaged, is from a later version, or
                was edited so that its figures no longer belong to its problem.
        """
        with opened(path, "plan") as saved:
            loaded = Plan(**plan_fields(saved))
            check_plan(loaded, saved)
        vars(loaded)["_is_sealed"] = "digest" in saved  # only the planner can vouch for a plan
        return loaded

    def rerun(self, *, progress: ProgressOption = None) -> Plan:
        """Return a new plan for the same problem, target, settings and seed."""
        asked = {name: x for name, x in vars(self.settings).items() if name not in ("method", "ga")}
        asked |= vars(self.prices) | {"installed": self.owned or self.installed}
        return plan(self.problem, self.target, k=self.k, progress=progress, **asked)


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
    simulation, so its answer is checked but not proved to be the best.

    Args:
        problem: The network, wavelengths, traffic and routes. It may be overloaded.
        target: The share of calls that may be blocked, such as 0.001 or "0.1%".
        k: Add this many sites. Without a target, they are the k that block least when unlimited.
        candidates: The only nodes that may be chosen. By default, all but junctions.
        installed: What is there already, and so is free: {site: units}, a list of sites whose
            units are still to be bought, or an earlier Plan with its sites, units and fibres.
        site_cost: What a new site costs: one number, or {site: cost} for each candidate.
        unit_cost: What a converter unit costs.
        fibre_cost: What a further pair of fibres costs for each unit of a link's length. A link
            without a length counts 1. Without this cost, no fibre is added.
        seed: One seed gives one plan on any number of threads, unless it is cut short.
            None draws a fresh seed, which the plan records.
        threads: By default, the cores that this process may use.
        time_limit: The most seconds to take; by default 60. More time buys longer simulations.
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
    if isinstance(installed, Plan):
        problem, installed = _built_on(problem, installed)
    owned = checked_owned(network, installed)
    settings = checked_settings(
        network,
        seed=seed,
        threads=threads,
        time_limit=time_limit,
        candidates=candidates,
        installed=owned or cast("Iterable[Hashable] | None", installed),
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
    with listening(progress) as listener:
        planner = Planner(**asked, listener=listener)
        found = Plan(**asked, **planner.fields())
    if planner.interrupted:
        raise Interrupted(found)
    return found


def _built_on(problem: Problem, earlier: Plan) -> tuple[Problem, dict[Hashable, int]]:
    """Return the problem with at least an earlier plan's fibres, and that plan's units."""
    if earlier._is_futile:
        raise WaveplaceError(
            "The earlier plan is impossible, so it installed nothing. Build on one that met its "
            "target, or name the units yourself: installed={site: units} (--installed SITE=UNITS)."
        )
    then, now = earlier.upgraded.link_fibres, problem.link_fibres
    unknown = [str(site) for site in earlier.converters if site not in problem.network.nodes]
    if unknown := unknown + [f"{a}–{b}" for a, b in earlier.fibres if (a, b) not in now]:
        raise WaveplaceError(
            f"The earlier plan has equipment at {list_some(unknown)}, which this network lacks. "
            "Plan on the same network, or name the units yourself (--installed SITE=UNITS)."
        )
    if more := {link: then[link] - now[link] for link in now if then.get(link, 0) > now[link]}:
        lit = more_fibres(problem, more)
        problem = problem.replace(link_fibres=lit, total_load=problem.total_load)
    units = full_sets(earlier.upgraded) if earlier.pools is None else earlier.pools
    return problem, {site: units[site] for site in earlier.converters}
