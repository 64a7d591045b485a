"""What the page says: each section is a function that yields its parts."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from importlib.util import find_spec
from typing import Any

from waveplace._answers.cuts import Cuts, columns, cuts, summary
from waveplace._answers.plan import Plan
from waveplace._answers.plan_wording import advice, bill, conclusion, money
from waveplace._base.errors import WaveplaceError, counted, log
from waveplace._base.progress import ProgressOption
from waveplace._base.run import changed
from waveplace._page.assumptions import assumptions, python_call
from waveplace._page.markup import Markup, document, facts, image, table, tag
from waveplace._planning.prices import length_of
from waveplace._problem.units import amount, per_cent, traffic
from waveplace._simulation import simulate
from waveplace._version import __version__

GROWTHS = (0.05, 0.1, 0.2, 0.5)
WORST_CUTS = 10
SECONDS = 30.0  # at most, for the page's own simulations


def plan_page(
    plan: Plan, command: str = "", seconds: float = SECONDS, progress: ProgressOption = None
) -> str:
    """`command` is the one that made the plan. Without it, the page gives the call in Python."""
    if not find_spec("matplotlib"):
        log.warning('The page has no maps. For those: pip install "waveplace[plot]"')
    sections: dict[str, Iterable[Markup]] = {
        "The bill": _bill(plan),
        "The map": _map(plan, "The network, with the plan's sites and fibres"),
        "Room for growth": () if plan._is_infeasible else _growth(plan, seconds / 4),
        "The worst fibre cuts": ()
        if plan._is_infeasible
        else _cuts(plan, 3 * seconds / 4, progress),
        "Assumptions": [facts(assumptions(plan))],
        "To repeat this plan": _repetition(plan, command),
    }
    content = list(_verdict(plan))
    for heading, parts in sections.items():
        if listed := list(parts):
            content += [tag("h2", heading), *listed]
    return document(f"Plan for {plan.problem.network.name or 'the network'}", content)


def _verdict(plan: Plan) -> Iterator[Markup]:
    verdict = conclusion(plan, lambda target: f"{per_cent(target)} blocking")
    yield tag("p", verdict, kind="unmet" if plan.meets is False else "met")
    yield tag(
        "p",
        "A call is a request for a connection, and blocking is the share of calls that the network "
        f"must refuse. The traffic is {traffic(plan.problem, plan.problem.total_load)}.",
    )
    everywhere = "everywhere" if plan.settings.candidates is None else "at every candidate site"
    everywhere += ", and no added fibre" * bool(plan.fibres)
    outlooks = {
        "Nothing added": None if plan.with_none == plan._outlook else plan.with_none,
        "This plan": None if plan._is_infeasible else plan._outlook,
        f"Unlimited converters {everywhere}": plan.with_all,
    }
    header = ["Equipment", "Simulated blocking", "95% interval", "Forecast"][: 3 + plan.by_forecast]
    rows = [
        (name, per_cent(x.blocking), _span(*x.interval), per_cent(x.forecast) if x.forecast else "")
        for name, x in outlooks.items()
        if x
    ]
    yield table(header, rows, range(1, 4))
    yield from (tag("p", line) for line in advice(plan))


def _bill(plan: Plan) -> Iterator[Markup]:
    """The sums first, then each site and each link."""
    if not (items := bill(plan)):
        yield tag("p", "This plan buys nothing.")
        return
    sites, fibres = len(plan.added), len(items) - len(plan.fibres)
    kinds = {
        "New sites": items[:sites],
        "Converter units": items[sites:fibres],
        "Fibre pairs": items[fibres:],
    }
    sums: list[Sequence[object]] = [
        (kind, f"{sum(x.quantity for x in rows):,}", money(sum(x.cost for x in rows)))
        for kind, rows in kinds.items()
        if rows
    ]
    if plan.cost is None:
        yield table(["To buy", "Quantity"], sums, range(1, 2))
    else:
        total = tag("b", "Total"), "", tag("b", money(plan.cost))
        yield table(["To buy", "Quantity", "Cost"], [*sums, total], range(1, 3))
    yield _sites(plan)
    network = plan.problem.network
    lit = [
        (f"{a} – {b}", amount(length_of(network, (a, b))), pairs, money(cost))
        for (a, b), (_, pairs, cost) in zip(plan.fibres, kinds["Fibre pairs"], strict=True)
    ]
    yield table(["Link", "Length", "Fibre pairs", "Cost"], lit, range(1, 4))


def _sites(plan: Plan) -> Markup:
    to_buy, prices = plan.to_buy, plan.prices
    cells: dict[str, list[object]] = {
        "Site": [f"{site}{' (there already)' * (site in plan.installed)}" for site in to_buy],
        "Converter units": [plan.pools[site] if plan.pools else "a full set" for site in to_buy],
    }
    if plan.owned or not plan.pools:
        cells["To buy"] = [f"{units:,}" for units in to_buy.values()]
    if prices:
        cells["Cost"] = [
            money(prices.of_site(site) * (site in plan.added) + units * (prices.unit_cost or 0))
            for site, units in to_buy.items()
        ]
    return table(list(cells), zip(*cells.values(), strict=True), range(1, 4))


def _map(subject: Plan | Cuts, description: str) -> Iterator[Markup]:
    if find_spec("matplotlib"):
        from waveplace._pictures.maps import map_as_svg
        from waveplace._pictures.subjects import cuts_map, plan_map

        view = plan_map(subject) if isinstance(subject, Plan) else cuts_map(subject)
        svg, key = map_as_svg(view)
        yield image(svg, description)
        if key and isinstance(subject, Plan):
            yield tag("p", f"On the maps, {', '.join(key)}.")


def _growth(plan: Plan, seconds: float) -> Iterator[Markup]:
    problem, most = plan.upgraded, plan.capacity
    if most and most.total_load:
        change, low, high = (
            load / problem.total_load - 1 for load in (most.total_load, *(most.interval or (0, 0)))
        )
        sure = f"simulated; 95% interval {low:+.1%} to {high:+.1%}" if most.interval else "forecast"
        yield tag(
            "p",
            f"Blocking reaches the target at {traffic(problem, most.total_load)}, which is "
            f"{abs(change):.1%} {'more' if change > 0 else 'less'} than the traffic planned for "
            f"({sure}).",
        )
    rows = []
    with suppress(WaveplaceError):  # time ran out
        for growth in GROWTHS:
            grown = problem.replace(total_load=problem.total_load * (1 + growth))
            limit = seconds / len(GROWTHS)
            run = simulate(grown, plan.converters, time_limit=limit, **_use(plan))
            figures = per_cent(run.blocking), _span(*run.interval)
            rows.append((f"{growth:+.0%}", traffic(grown, grown.total_load), *figures))
    yield table(["Growth", "Traffic", "Simulated blocking", "95% interval"], rows, range(1, 4))


def _cuts(plan: Plan, seconds: float, progress: ProgressOption) -> Iterator[Markup]:
    again = "`waveplace cuts` on the saved plan simulates them all."

    def relay(notice: str) -> None:  # the options that such a notice advises do not reach a page
        log.warning(f"The page has only some cuts. {again}" if "--calls" in notice else notice)

    try:
        with changed(notify=relay):
            found = cuts(
                plan.upgraded, plan.converters, time_limit=seconds, progress=progress, **_use(plan)
            )
    except WaveplaceError:
        yield tag("p", f"There was no time to simulate the cuts. {again}")
        return
    yield tag(
        "p",
        "The plan is for the network intact. Here each link is cut in turn, and the calls that "
        f"used it take the shortest way round. {summary(found, plan.target)}",
        f" Time allowed only these, which are likely to be the worst. {again}" * found.cut_short,
    )
    worst = columns(found.cuts[:WORST_CUTS], per_cent)
    yield table(
        list(worst), zip(*worst.values(), strict=True), range(2, 4 + ("Lost to reach" in worst))
    )
    if "Lost to reach" in worst:
        yield tag(
            "p", "Calls are lost to reach if light cannot travel far enough between converters."
        )
    yield from _map(found, "The network, with each link coloured by the blocking after its cut")


def _repetition(plan: Plan, command: str) -> Iterator[Markup]:
    yield tag("pre", command or python_call(plan))
    yield tag(
        "p",
        f"This page is from waveplace {__version__}. The plan was checked on "
        f"{counted(plan.calls, 'simulated call')} that its search never saw.",
        " That search was cut short, so another run may find another plan." * plan.cut_short,
    )


def _use(plan: Plan) -> dict[str, Any]:
    settings = {"seed": plan.settings.seed, "threads": plan.settings.threads}
    return {"pools": plan.pools, "conversion": plan.conversion, **settings}


def _span(low: float, high: float) -> str:
    return f"{per_cent(low)} to {per_cent(high)}"
