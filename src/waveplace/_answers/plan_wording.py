"""A plan in words: its verdict, its sites, and what else might be done."""

from __future__ import annotations

from collections.abc import Callable, Hashable
from typing import TYPE_CHECKING

from waveplace._base.errors import counted, list_some
from waveplace._planning.prices import Item, itemised
from waveplace._problem import compiled
from waveplace._problem.units import amount, traffic

if TYPE_CHECKING:
    import waveplace as wp


def _everywhere(plan: wp.Plan) -> str:
    return "everywhere" if plan.settings.candidates is None else "at every candidate"


def named_sites(plan: wp.Plan) -> list[str]:
    def name(site: Hashable, to_buy: int) -> str:
        facts = [counted(plan.pools[site], "unit")] if plan.pools else []
        facts += [f"{to_buy:,} to buy"] * (site in plan.owned)
        return f"{site} ({', '.join(facts)})" if facts else str(site)

    return [name(*each) for each in plan.to_buy.items()]


def named_fibres(plan: wp.Plan) -> list[str]:
    return [f"{a}–{b}" + f" ({pairs} pairs)" * (pairs > 1) for (a, b), pairs in plan.fibres.items()]


def bill(plan: wp.Plan) -> list[Item]:
    """Return what the plan buys. A cost that was not given counts as 0."""
    sites = () if plan._is_infeasible else plan.added
    return itemised(plan.problem.network, plan.prices, sites, plan.to_buy, plan.fibres)


def money(cost: float) -> str:
    return f"{cost:,.2f}".removesuffix(".00") if cost >= 1 else f"{cost:.3g}"


def conclusion(plan: wp.Plan, share: Callable[[float], str] = "{:g}".format) -> str:
    """`share` writes the target."""
    target = f"the target of {share(plan.target or 0)}"
    sites = counted(len(plan.converters), "site")
    if plan.installed:
        sites += f" ({len(plan.added)} new)"
    units = counted(sum(plan.pools.values()), "converter unit") if plan.pools else ""
    these = f"{units or 'unlimited converters'} at {sites}" if plan.converters else "no converters"
    if plan.fibres:
        these += f" and {counted(sum(plan.fibres.values()), 'more fibre pair')}"
    meet = f"With {these}, calls meet {target}."
    if not (plan.fibres or plan.added or sum(plan.to_buy.values())) and plan.installed:
        meet += " Nothing needs to be bought."
    text = {
        "none_needed": meet
        if plan.fibres
        else f"No converters are needed: calls meet {target} without them.",
        "pools": meet,
        "unlimited": meet
        + " No pools were found that do."
        * (not (plan.by_forecast or plan.cut_short or plan.prices)),
        "too_close": f"With {these}, blocking is too close to {target} to call in the time given.",
        "missed": f"With {these}, calls miss {target}. Nothing better was found.",
        "impossible": f"Even with converters {_everywhere(plan)}, calls miss {target}.",
        "no_target": f"Of the placements that were tried, {these} block least.",
    }[plan.verdict]
    if plan.by_forecast and plan.meets:
        text += " The forecast judged, since the target is too rare to size pools for."
    elif plan.by_forecast:
        text += " That is the forecast's verdict, since the target is too rare to simulate."
    if plan.cost is not None:
        text += f" It costs {money(plan.cost)}."
    return text + (" The work was cut short." if plan.cut_short else "")


def advice(plan: wp.Plan) -> list[str]:
    lines = []
    if pairs := plan.out_of_reach:
        lines.append(
            f"Calls of {counted(len(pairs), 'pair')} stay out of reach, and count as lost: "
            f"{list_some(f'{a} → {b}' for a, b in pairs)}. They need more sites or candidates."
        )
    if plan.conversion != "sparing":
        lines.append(f'Calls must use the pools by the rule "{plan.conversion}" (--conversion).')
    if compiled(plan.upgraded).routes is not compiled(plan.problem).routes and (
        plan.upgraded.routes != plan.problem.routes
    ):
        lines.append("Calls must take the plan's own routes, which its JSON file holds.")
    if plan.added and plan.with_none and plan.with_none.interval[1] < (plan.target or 0):
        lines.append("Calls would also meet the target with no converters added.")
    elif (fewer := plan.unlimited_instead) is not None:
        lines.append(
            f"With unlimited converters instead, {counted(len(fewer), 'site')} would do "
            f"in the search's own simulations: {list_some(fewer, 10)}."
        )
    if plan.for_reach and not pairs:
        least = "cheapest" if plan.prices else "fewest"
        lines.append(
            f"On {plan.for_reach_on or 'first routes'}, putting every pair within reach takes "
            f"{counted(plan.for_reach, 'new site')}, "
            + (f"which is proved to be the {least}." if plan.for_reach_proved else "or fewer.")
        )
    if plan.full_links:
        links = (f"{a} → {b} ({share:.0%})" for (a, b), share in plan.full_links.items())
        lines.append(
            f"With converters {_everywhere(plan)}, simulated calls were lost on full links: "
            f"{', '.join(links)}."
        )
    known = plan.problem.network.lengths
    if bare := [f"{a}–{b}" for a, b in plan.fibres if (a, b) not in known and (b, a) not in known]:
        lines.append(f"Fibre is priced for a length of 1 where none is known: {list_some(bare)}.")
    if plan.verdict == "impossible":
        cures = []
        most = plan.with_all and plan.with_all.capacity
        if most and most.total_load:
            cures.append(f"a total load of at most {traffic(plan.problem, most.total_load)}")
        if plan.wavelengths_needed:
            noun = "slots" if plan.problem.elastic else "wavelengths"
            cures.append(f"{plan.wavelengths_needed} {noun} on each fibre")
        if cures:
            lines.append(f"The target would be met with {', or with '.join(cures)}.")
        if plan.settings.candidates is not None:
            lines.append("More candidates may also do.")
        if plan.prices.fibre_cost is None and plan.full_links:
            lines.append("With a cost for fibre (--fibre-cost), the plan could light more of it.")
        elif plan.full_links and most and most.interval is None:
            lines.append("No fibre is planned for a target that is too rare to simulate.")
    if better := plan.with_optimised_routes:
        how = f"unlimited converters {_everywhere(plan) if plan._is_infeasible else 'at its sites'}"
        ends = " to ".join(map(amount, better.interval or ()))
        lines.append(
            "Optimised routes (--routing optimised) would do more than this plan: with "
            f"{how if plan.problem.reach else 'no converters added'}, they carry "
            f"{traffic(plan.problem, better.total_load)} at the target"
            + (f" (simulated, 95%: {ends} Erlangs)." if ends else ", by the forecast.")
        )
    return lines
