from __future__ import annotations

from functools import partial
from typing import Any

import click

import waveplace as wp
from waveplace._base.choices import AUTO_TIME_LIMIT, TABLE_FORMATS
from waveplace._base.errors import WaveplaceError, list_some
from waveplace._cli import files, options, report
from waveplace._cli.installation import HELP, Installation, with_installation
from waveplace._cli.terminal import print_facts, print_json, print_table, say


@click.command(epilog=HELP)
@options.option("-k", int, "Draw the best K sites by the paper's model. [default: a tenth of all]")
@options.option(
    "--loads",
    "ERLANGS",
    "Use these total loads, with commas between. [default: your own, a plan's capacity, and "
    "those that block 1e-4 to 1e-1]",
)
@options.option("--precision", options.SHARE, "Simulate each point to this fraction.", default=0.1)
@options.option(
    "--time-limit", float, f"Take about this many seconds at most. [default: {AUTO_TIME_LIMIT:g}]"
)
@options.seed_option
@options.threads_option
@options.json_option
@files.output_option(TABLE_FORMATS)
@files.plot_option("the curves")
@partial(with_installation, any_load=True)
def curve(
    problem: wp.Problem,
    installation: Installation,
    has_level: bool,
    loads: str | None,
    as_json: bool,
    paths: files.Paths,
    **asked: Any,
) -> None:
    """Show blocking against total load, simulated and forecast.

    There are three curves: no converters, the best K sites or your own, and all nodes.
    """
    from waveplace._answers.curve import OWN_LOAD

    asked |= installation.use | _placements(installation, problem.network)
    marks: dict[str, float] | None = None if has_level else {}
    if plan := installation.plan:
        marks = {OWN_LOAD: problem.total_load}
        if plan.capacity and plan.capacity.total_load and not plan._is_infeasible:
            marks["The plan's capacity"] = plan.capacity.total_load
    found = wp.curve(problem, loads=_loads(loads), marks=marks, progress=True, **asked)
    if found.cut_short:
        say("Note: Time ran out, so some intervals are wide. Raise --time-limit to narrow them.")
    with files.writing(paths, output=found.save, plot=files.picture(lambda: wp.plot.curve(found))):
        if as_json:
            units = {name: report.by_name(each) for name, each in found.pools.items()}
            print_json(report.without_problem(found) | {"pools": units})
        else:
            _print(found)


def _placements(installation: Installation, network: wp.Network) -> dict[str, Any]:
    """Put the installed sites between none and all. A plan stands in for an end that it equals."""
    sites, pools, plan = installation.converters, installation.pools, installation.plan
    if not (sites or plan):
        return {"pools": [None, pools, None]}
    name = "Your sites" + ", with pools" * (pools is not None)
    if plan:
        name = "All candidates" if plan._is_infeasible else "This plan"
    named = {"No converters": (), name: sites, "All nodes": network.nodes}
    if plan and not pools:
        named = {each: nodes for each, nodes in named.items() if each == name or nodes != sites}
    return {"placements": named, "pools": [pools if each == name else None for each in named]}


def _loads(text: str | None) -> list[float] | None:
    try:
        return None if text is None else [float(word) for word in text.replace(",", " ").split()]
    except ValueError:
        raise WaveplaceError(f"--loads must be numbers, such as 100,200, not {text!r}.") from None


def _print(curve: wp.Curve) -> None:
    from waveplace._problem.units import amount, call_rate

    print_facts(report.setting(curve.problem, load=False, model=False))
    doubts = curve._doubts
    for name, sites in curve.placements.items():
        is_partial = 0 < len(sites) < len(curve.problem.network.nodes)
        named = list_some(report.with_units(sites, curve.pools[name]), 10)
        points = [point for point in curve.points if point.placement == name]
        columns: dict[str, list[object]] = {"Erlangs": [point.total_load for point in points]}
        if rate := call_rate(curve.problem):
            columns["Gbps"] = [amount(point.total_load * rate) for point in points]
        columns |= {
            "Simulated blocking": [f"{point.blocking:.3g}" for point in points],
            "95% interval": [f"{point.low:.3g} to {point.high:.3g}" for point in points],
        }
        if curve._has_forecast(name):
            columns["Forecast"] = [report.forecast(x.forecast, doubts.get(x, "")) for x in points]
        if curve.marks:
            columns["Note"] = [
                ", ".join(mark for mark, load in curve.marks.items() if load == point.total_load)
                for point in points
            ]
        title = f"{name}: {named}" if is_partial else name
        print_table(title, list(columns), zip(*columns.values(), strict=True))
    report.print_remarks(list(dict.fromkeys(doubts.values())))
