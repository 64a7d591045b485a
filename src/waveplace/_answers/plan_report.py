"""A plan in words: its verdict, its bill, its blocking, and what else might be done."""

from __future__ import annotations

import math
from collections.abc import Hashable, Iterator
from typing import TYPE_CHECKING

from waveplace._base.errors import counted, list_some
from waveplace._planning.prices import length_of, priced_lengths
from waveplace._problem import compiled, forecast_in_time
from waveplace._problem.units import amount, call_rate, traffic
from waveplace._report import Figure, Part, Report, Row, Table, Verdict
from waveplace._report.phrases import Share, fraction, money, named_pairs, setting, simulated, span

if TYPE_CHECKING:
    import waveplace as wp

_RATES_TO_SHOW = 20


def plan_report(plan: wp.Plan) -> Report:
    facts = setting(plan.problem, has_model=False) | {
        "Network": setting(plan.upgraded)["Network"],  # the peak load is that with the plan built
        "Verdict": verdict(plan, "{:g}".format),
        "Sites": [_site(plan, *each) for each in plan.to_buy.items()],
        "More fibre": [
            f"{a}–{b} ({pairs} pairs)" if pairs > 1 else f"{a}–{b}"
            for (a, b), pairs in plan.fibres.items()
        ],
    }
    tables = [] if plan.cost is None else bill(plan, "The bill")
    return Report(facts, [*tables, *findings(plan, fraction)])


def verdict(plan: wp.Plan, share: Share) -> Verdict:
    target, these = f"the target of {share(plan.target or 0)}", _equipment(plan)
    text = {
        "too_close": f"With {these}, blocking is too close to {target} to call in the time given.",
        "missed": f"With {these}, calls miss {target}. Nothing better was found.",
        "impossible": f"Even with converters {_everywhere(plan)}, calls miss {target}.",
        "no_target": f"Of the placements that were tried, {these} block least.",
    }.get(plan.verdict)
    if plan.verdict == "none_needed" and not plan.fibres:
        text = f"No converters are needed: calls meet {target} without them."
    elif text is None:
        text = f"With {these}, calls meet {target}."
        if plan.installed and not _buys(plan):
            text += " Nothing needs to be bought."
    if plan.verdict == "unlimited" and plan.problem.conversion_range is not None:
        text += " No pools are sized under a conversion range."
    elif plan.verdict == "unlimited" and not (plan.by_forecast or plan.cut_short or plan.prices):
        text += " No pools were found that do."
    if plan._is_infeasible:
        text += " The plan buys nothing."
    if plan.by_forecast and plan.meets:
        text += " The forecast judged, since the target is too rare to size pools for."
    elif plan.by_forecast:
        text += " That is the forecast's verdict, since the target is too rare to simulate."
    if plan.cost is not None:
        text += _what_it_buys(plan, plan.cost)
    if plan.cut_short:
        text += " The work was cut short."
    return Verdict(text, plan.meets is not False)


def _what_it_buys(plan: wp.Plan, cost: float) -> str:
    """Name what the sum pays for, and what must be bought too but was given no price."""
    prices = plan.prices
    items = (
        (len(plan.added), "new site", prices.site_cost),
        (sum(plan.to_buy.values()), "converter unit", prices.unit_cost),
        (sum(plan.fibres.values()), "fibre pair", prices.fibre_cost),
    )
    priced = [counted(count, noun) for count, noun, price in items if count and price is not None]
    unpriced = [counted(count, noun) for count, noun, price in items if count and price is None]
    text = f" It costs {money(cost).text}"
    if priced:
        text += f", which buys {_and(priced)}"
    if unpriced:
        text += f". That leaves out {_and(unpriced)}, for which no price was given"
    return f"{text}."


def _and(items: list[str]) -> str:
    return " and ".join(filter(None, (", ".join(items[:-1]), items[-1])))


def bill(plan: wp.Plan, title: str = "") -> list[Table]:
    """Return the sums, each site and each link, or nothing if the plan buys nothing."""
    prices, network, to_buy = plan.prices, plan.problem.network, plan.to_buy
    new_sites = {site: prices.of_site(site) for site in plan.added if site in to_buy}
    unit_cost = prices.unit_cost or 0
    fibres = {link: pairs * prices.of_fibre(network, link) for link, pairs in plan.fibres.items()}

    def priced(cost: float) -> dict[str, object]:
        return {"Cost": money(cost)} if prices else {}

    kinds = {
        "New sites": (len(new_sites), sum(new_sites.values())),
        "Converter units": (sum(to_buy.values()), sum(to_buy.values()) * unit_cost),
        "Fibre pairs": (sum(plan.fibres.values()), sum(fibres.values())),
    }
    sums: list[Row] = [
        {"To buy": kind, "Quantity": Figure(count, f"{count:,}"), **priced(cost)}
        for kind, (count, cost) in kinds.items()
        if count
    ]
    if not sums:
        return []
    if plan.cost is not None:
        sums.append({"To buy": "Total", **priced(plan.cost)})
    sites: list[Row] = [
        {
            "Site": f"{site} (there already)" if site in plan.installed else str(site),
            "Converter units": plan.pools[site] if plan.pools else "a full set",
            "To buy": Figure(units, f"{units:,}") if plan.owned or not plan.pools else None,
            **priced(new_sites.get(site, 0) + units * unit_cost),
        }
        for site, units in to_buy.items()
    ]
    lengths = {link: length_of(network, link) for link in fibres}
    links: list[Row] = [
        {
            "Link": f"{link[0]} – {link[1]}",
            "Length": Figure(lengths[link], amount(lengths[link])),
            "Fibre pairs": pairs,
            **priced(fibres[link]),
        }
        for link, pairs in plan.fibres.items()
    ]
    return [
        Table(title, sums, has_total=plan.cost is not None),
        Table("By site", sites),
        Table("By link", links),
    ]


def findings(plan: wp.Plan, share: Share) -> Iterator[Part]:
    """Yield the blocking with no converters, with the plan and with all, and what follows."""
    outlooks = {"None added" if plan.installed else "None": plan.with_none}
    if plan._outlook not in (plan.with_none, plan.with_all):
        outlooks["This plan"] = plan._outlook
    outlooks["Everywhere" if plan.settings.candidates is None else "All candidates"] = plan.with_all
    title = f"Blocking at {amount(plan.problem.total_load)} Erlangs"
    if plan.target is not None:
        title += ", and the Erlangs carried at the target"
    yield Table(title, [_row(plan, name, each, share) for name, each in outlooks.items() if each])
    if plan._before and plan.with_none:
        yield "The first row is for the earlier plan as it is, on its own routes."
    if plan.with_all:
        yield "The last row takes converters to be unlimited."
    if plan.pools and compiled(plan.problem).has_forecast:
        yield "Pools have no forecast."
        if plan.by_forecast and plan.verdict == "pools":
            yield "The forecast meets the target even without them."
    yield _doubt(plan)
    if plan.fibres:
        yield "Only this plan's row has the added fibre."
    if len(plan.rate_blocking) > 1 and not plan._is_infeasible:
        yield from _by_rate(plan, share)
    yield from _advice(plan)
    if plan.verdict == "impossible":
        yield from _cures(plan)
    if plan.with_optimised_routes:
        yield _on_optimised_routes(plan, plan.with_optimised_routes)


def _doubt(plan: wp.Plan) -> str:
    """Say why a forecast in the table is unsure. It is computed again, so only one row's is."""
    if plan.cut_short:
        return ""
    forecast = None
    if plan.forecast is not None:
        forecast = forecast_in_time(plan.upgraded, plan.converters)
    elif plan.with_all and plan.with_all.forecast is not None:
        candidates = plan.settings.candidates or plan.problem.network.nodes
        forecast = forecast_in_time(plan.problem, {*candidates, *plan.installed})
    return forecast.doubt if forecast else ""


def _row(plan: wp.Plan, name: str, outlook: wp.Outlook, share: Share) -> Row:
    row = {"Converters": name, **simulated(outlook.blocking, outlook.interval, share)}
    has_pools = (plan.pools and outlook == plan._outlook) or (
        plan.owned and outlook == plan.with_none
    )
    if any(x and x.forecast is not None for x in (plan._outlook, plan.with_none, plan.with_all)):
        row["Forecast"] = (
            "n/a" if has_pools or outlook.forecast is None else share(outlook.forecast)
        )
    capacity, rate = outlook.capacity, call_rate(plan.problem)
    if capacity:
        how = f"{span(capacity.interval, amount)}, simulated" if capacity.interval else "forecast"
        row["Capacity"] = f"{amount(capacity.total_load)} ({how})"
        row["In Gbps"] = amount(rate * capacity.total_load) if rate else None
    elif plan.target is not None:
        row["Capacity"] = "no time left" if plan.cut_short else "too rare to count"
    return row


def _by_rate(plan: wp.Plan, share: Share) -> Iterator[Part]:
    blocking = plan.rate_blocking
    worst = max(blocking, key=blocking.__getitem__)
    rates = list(blocking)
    shown = sorted({*rates[:: math.ceil(len(rates) / _RATES_TO_SHOW)], worst})
    yield Table(
        "This plan, by rate" if shown == rates else "This plan, for some rates",
        [{"Gbps": f"{rate:g}", "Simulated blocking": share(blocking[rate])} for rate in shown],
    )
    if plan.target is not None and blocking[worst] > plan.target:
        yield (
            f"The target is for all calls together. Of the calls of {worst:g} Gbps, "
            f"{share(blocking[worst])} were lost, which is above it."
        )


def _advice(plan: wp.Plan) -> Iterator[str]:
    stranded, before, after = plan.out_of_reach, plan.problem, plan.upgraded
    if stranded and plan._is_infeasible and not plan.added:
        yield f"With no converters added, these pairs are out of reach: {named_pairs(stranded)}."
    elif stranded:
        yield (
            f"Calls of {counted(len(stranded), 'pair')} stay out of reach, and count as lost: "
            f"{named_pairs(stranded)}. They need more sites or candidates."
        )
    if plan.conversion != "sparing":
        yield f'Calls must use the pools by the rule "{plan.conversion}" (--conversion).'
    if compiled(after).routes is not compiled(before).routes and after.routes != before.routes:
        yield "Calls must take the plan's own routes, which its JSON file holds."
    fewer = plan.unlimited_instead
    if _buys(plan) and plan.with_none and plan.with_none.interval[1] < (plan.target or 0):
        routes = ", on the earlier plan's routes" if plan._before else ""
        yield f"Calls would also meet the target with no converters added{routes}."
    elif fewer is not None:
        yield (
            f"With unlimited converters instead, {counted(len(fewer), 'site')} would do "
            f"in the search's own simulations: {list_some(fewer, 10)}."
        )
    if plan.for_reach and not stranded:
        least = "cheapest" if plan.prices else "fewest"
        proof = f"which is proved to be the {least}" if plan.for_reach_proved else "or fewer"
        yield (
            f"On {plan.for_reach_on or 'first routes'}, putting every pair within reach takes "
            f"{counted(plan.for_reach, 'new site')}, {proof}."
        )
    if plan.full_links:
        links = (f"{a} → {b} ({share:.0%})" for (a, b), share in plan.full_links.items())
        yield (
            f"With converters {_everywhere(plan)}, simulated calls were lost on full links: "
            f"{', '.join(links)}."
        )
    known = priced_lengths(before.network)
    bare = [f"{a}–{b}" for a, b in plan.fibres if (a, b) not in known and (b, a) not in known]
    if bare:
        yield f"Fibre is priced for a length of 1 where none is known: {list_some(bare)}."


def _cures(plan: wp.Plan) -> Iterator[str]:
    """Say what would let an impossible target be met."""
    cures = []
    most = plan.with_all and plan.with_all.capacity
    if most and most.total_load:
        cures.append(f"a total load of at most {traffic(plan.problem, most.total_load)}")
    if plan.wavelengths_needed:
        noun = "slots" if plan.problem.elastic else "wavelengths"
        cures.append(f"at least {plan.wavelengths_needed} {noun} on each fibre")
    if cures:
        yield f"The target would be met with {', or with '.join(cures)}."
    if plan.settings.candidates is not None:
        yield "More candidates may also do."
    if plan.full_links and most and most.interval is None:
        yield "No fibre is planned for a target that is too rare to simulate."
    elif plan.full_links and plan.prices.fibre_cost is None:
        yield "With a cost for fibre (--fibre-cost), the plan could light more of it."


def _on_optimised_routes(plan: wp.Plan, better: wp.Capacity) -> str:
    where = _everywhere(plan) if plan._is_infeasible else "at its sites"
    these = f"unlimited converters {where}" if plan.problem.reach else "no converters added"
    how = ", by the forecast"
    if better.interval:
        how = f" (simulated, 95%: {span(better.interval, amount)} Erlangs)"
    return (
        f"Optimised routes (--routing optimised) would do more than this plan: with {these}, "
        f"they carry {traffic(plan.problem, better.total_load)} at the target{how}."
    )


def _buys(plan: wp.Plan) -> bool:
    return bool(plan.fibres or plan.added or any(plan.to_buy.values()))


def _equipment(plan: wp.Plan) -> str:
    sites = counted(len(plan.converters), "site")
    if plan.installed:
        sites += f" ({len(plan.added)} new)"
    units = counted(sum(plan.pools.values()), "converter unit") if plan.pools else ""
    text = f"{units or 'unlimited converters'} at {sites}" if plan.converters else "no converters"
    if plan.fibres:
        text += f" and {counted(sum(plan.fibres.values()), 'more fibre pair')}"
    return text


def _site(plan: wp.Plan, site: Hashable, to_buy: int) -> str:
    facts = [counted(plan.pools[site], "unit")] if plan.pools else []
    if site in plan.owned:
        facts.append(f"{to_buy:,} to buy")
    return f"{site} ({', '.join(facts)})" if facts else str(site)


def _everywhere(plan: wp.Plan) -> str:
    return "everywhere" if plan.settings.candidates is None else "at every candidate"
