"""A plan's report for people who did not make it: in per cent, and with further sections."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from importlib.util import find_spec
from typing import TYPE_CHECKING, Any

from waveplace._answers.assumptions import assumptions, python_call
from waveplace._answers.cuts import Cuts, cuts
from waveplace._answers.plan_report import bill, findings, verdict
from waveplace._base.choices import PAGE_SECONDS
from waveplace._base.errors import WaveplaceError, counted, log
from waveplace._base.progress import ProgressOption
from waveplace._problem.units import per_cent, traffic
from waveplace._report import Code, Part, Picture, Report, Row, Table
from waveplace._report.phrases import simulated, span
from waveplace._simulation import simulate
from waveplace._version import __version__

if TYPE_CHECKING:
    import waveplace as wp

GROWTHS = (0.05, 0.1, 0.2, 0.5)
WORST_CUTS = 10


def plan_page(
    plan: wp.Plan, command: str = "", seconds: float = PAGE_SECONDS, progress: ProgressOption = None
) -> Report:
    """`command` is the one that made the plan. Without it, the page gives the call in Python."""
    if not find_spec("matplotlib"):
        log.warning('The page has no maps. For those: pip install "waveplace[plot]"')
    parts = [
        "A call is a request for a connection, and blocking is the share of calls that the network "
        f"must refuse. The traffic is {traffic(plan.problem, plan.problem.total_load)}.",
        *findings(plan, per_cent),
        Report(title="The bill", parts=_bill(plan)),
        Report(title="The map", parts=_map(plan, "The network, with the plan's sites and fibres")),
    ]
    if not plan._is_infeasible:
        parts += [
            Report(title="Room for growth", parts=_growth(plan, seconds / 4)),
            Report(title="The worst fibre cuts", parts=_cuts(plan, 3 * seconds / 4, progress)),
        ]
    parts += [
        Report(assumptions(plan), title="Assumptions"),
        Report(title="To repeat this plan", parts=_repetition(plan, command)),
    ]
    answer = verdict(plan, lambda target: f"{per_cent(target)} blocking")
    title = f"Plan for {plan.problem.network.name or 'the network'}"
    return Report({"Verdict": answer}, parts, title)


def _bill(plan: wp.Plan) -> Iterator[Part]:
    tables = bill(plan)
    yield from tables
    if not tables:
        yield "This plan buys nothing."
    elif plan.cost is not None:
        yield (
            "The total is for these items alone, at the prices under Assumptions. It leaves out "
            "what is there already, the transceivers at the ends of calls, and spares for a cut."
        )


def _map(subject: wp.Plan | Cuts, description: str) -> Iterator[Part]:
    if find_spec("matplotlib"):
        from waveplace._pictures.maps import map_as_svg
        from waveplace._pictures.subjects import cuts_map, plan_map

        svg, key = map_as_svg(cuts_map(subject) if isinstance(subject, Cuts) else plan_map(subject))
        yield Picture(svg, description)
        if key and not isinstance(subject, Cuts):
            yield f"On the maps, {', '.join(key)}."


def _growth(plan: wp.Plan, seconds: float) -> Iterator[Part]:
    problem, most = plan.upgraded, plan.capacity
    if most and most.total_load:
        change, how = most.total_load / problem.total_load - 1, "forecast"
        if most.interval:
            changes = [load / problem.total_load - 1 for load in most.interval]
            how = f"simulated; 95% interval {span(changes, '{:+.1%}'.format)}"
        yield (
            f"Blocking reaches the target at {traffic(problem, most.total_load)}, which is "
            f"{abs(change):.1%} {'less' if round(change, 3) < 0 else 'more'} than the traffic "
            f"planned for ({how})."
        )
    rows: list[Row] = []
    with suppress(WaveplaceError):  # time ran out
        for growth in GROWTHS:
            grown = problem.replace(total_load=problem.total_load * (1 + growth))
            run = simulate(grown, time_limit=seconds / len(GROWTHS), **_as_planned(plan))
            row = {"Growth": f"{growth:+.0%}", "Traffic": traffic(grown, grown.total_load)}
            rows.append(row | simulated(run.blocking, run.interval, per_cent))
    yield Table("Blocking with more traffic", rows)


def _cuts(plan: wp.Plan, seconds: float, progress: ProgressOption) -> Iterator[Part]:
    try:
        found = cuts(plan.upgraded, time_limit=seconds, progress=progress, **_as_planned(plan))
    except WaveplaceError:
        yield "The cuts could not be simulated here. Try `waveplace cuts` on the saved plan."
        return
    yield (
        "The plan is for the network intact. Here each link is cut in turn, and the calls that "
        f"used it take the shortest way round that is within reach. {found._summary(plan.target)}"
    )
    yield from found._worst(WORST_CUTS, per_cent)
    if found.cut_short:
        yield "`waveplace cuts` on the saved plan simulates them all."
    yield from _map(found, "The network, with each link coloured by the blocking after its cut")


def _repetition(plan: wp.Plan, command: str) -> Iterator[Part]:
    yield Code(command or python_call(plan))
    yield (
        f"This page is from waveplace {__version__}. The plan was checked on "
        f"{counted(plan.calls, 'simulated call')} that its search never saw."
    )
    if plan.cut_short:
        yield "That search was cut short, so another run may find another plan."


def _as_planned(plan: wp.Plan) -> dict[str, Any]:
    return plan._equipment | {"seed": plan.settings.seed, "threads": plan.settings.threads}
