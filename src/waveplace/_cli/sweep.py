"""`waveplace sweep`: blocking against K, and the fewest converters for a target."""

from __future__ import annotations

import math
import re
import time
from collections.abc import Hashable, Iterable, Iterator
from typing import TYPE_CHECKING, Any, TypeAlias

import click

import waveplace as wp
from waveplace._base.choices import TABLE_FORMATS
from waveplace._base.errors import WaveplaceError, log
from waveplace._base.run import within
from waveplace._cli import files, options, report
from waveplace._cli.terminal import INTERRUPTED, print_facts, print_json, print_table, say

if TYPE_CHECKING:
    from waveplace._search.state import Candidates

Ends: TypeAlias = dict[str, float | None]  # the forecasts with no candidate, and with every one

_CHART_POINTS = 20  # each costs a search
_SECONDS_TO_SPARE = 2.0  # for forecasts after an interrupt: a scheduler soon kills the job
_PLAN = "To meet a target with real calls, checked by simulation, use `waveplace plan`."


@click.command(epilog=options.NETWORK_HELP)
@options.option(
    "-k ks",
    "LIST",
    "Solve for these numbers of converters, such as 2,5,10-20. A single number N stands for "
    "every number from 0 to N. [default: 20]",
)
@options.option(
    "--target", options.SHARE, "Find the fewest converters that bring Γ down to this value."
)
@options.json_option
@files.output_option(TABLE_FORMATS)
@files.plot_option("blocking against K")
@options.with_problem
@options.with_search
def sweep(
    problem: wp.Problem,
    ks: str | None,
    target: float | None,
    search: dict[str, Any],
    as_json: bool,
    paths: files.Paths,
) -> None:
    """Show blocking against K, or the fewest converters for a target.

    K is the number of converters added. Placements and targets are judged by Γ, the blocking in
    the paper's model, and beside it stands a forecast of the blocking that real calls meet.
    To meet a target with real calls, use `waveplace plan`.
    """
    from waveplace._answers.remarks import remarks
    from waveplace._search.state import checked_candidates

    choice = checked_candidates(
        problem, candidates=search["candidates"], installed=search["installed"]
    )
    curve = fewest = None
    further: Iterable[wp.Result] = ()  # for the chart, or all that an interrupt left
    interrupted = False
    try:
        if ks is not None or target is None:
            curve = wp.sweep(problem, None if ks is None else _numbers(ks), **search)
        if target is not None:
            fewest = wp.fewest_converters(problem, target, **search)
        if fewest and not curve and "plot" in paths.values():
            further = wp.sweep(problem, _chart_numbers(fewest, choice.size), **search).results
    except wp.Interrupted as interrupt:
        say("Interrupted: these are the best placements so far.")
        further, interrupted = [*interrupt.finished, interrupt.result], True
    found = [fewest.result] if fewest and fewest.result else []
    chart = curve or _as_sweep(choice, [*further, *found])
    curve = curve or (_as_sweep(choice, found) if fewest else chart)
    if "output" in paths.values() and not curve.results:
        say("Wrote no file for --output: no placement reaches the target.")
        paths = {path: name for path, name in paths.items() if name != "output"}
    ends: Ends = {"ceiling": None, "floor": None}
    try:
        _forecast(choice, curve, ends, _SECONDS_TO_SPARE if interrupted else math.inf)
    except KeyboardInterrupt:
        say("Interrupted: the searches had ended, but some forecasts are missing.")
        interrupted = True
    plot = files.picture(lambda: wp.plot.sweep(chart, target=target))
    with within(0 if interrupted else math.inf), files.writing(paths, output=curve.save, plot=plot):
        _show(choice, curve, ends, fewest, [] if interrupted else remarks(curve.results), as_json)
    if interrupted:
        raise click.exceptions.Exit(INTERRUPTED)


def _numbers(text: str) -> int | Iterator[int]:
    spans = [re.fullmatch(r"\s*(\d{1,9})(?:-(\d{1,9}))?\s*", part) for part in text.split(",")]
    ends = [(int(span[1]), int(span[2] or span[1])) for span in spans if span]
    if len(ends) < len(spans) or any(low > high for low, high in ends):
        raise WaveplaceError(f"Cannot read -k {text!r}. Write it as 10, as 2,5,10 or as 5-20.")
    if text.strip().isdigit():
        return int(text)
    return (k for low, high in ends for k in range(low, high + 1))


def _chart_numbers(fewest: wp.Fewest, size: int) -> range | None:
    """Return the K that show the curve crossing its target, or None for the usual ones."""
    if fewest.result is None:
        return None
    last = min(size, fewest.result.k * 5 // 4 + 2)
    return range(0, last + 1, 1 + last // (_CHART_POINTS + 1))


def _as_sweep(choice: Candidates, found: Iterable[wp.Result]) -> wp.Sweep:
    by_k = {result.k: result for result in found}
    return wp.Sweep(tuple(by_k[k] for k in sorted(by_k)), choice.blocking([]), choice.floor)


def _every(choice: Candidates) -> tuple[Hashable, ...]:
    return choice.problem.network._labels(choice.converters(range(choice.size)))


def _forecast(choice: Candidates, curve: wp.Sweep, ends: Ends, seconds: float) -> None:
    """Forecast the results and the two ends, or as many of them as the time allows."""
    deadline = time.monotonic() + seconds
    for result in curve.results:
        if time.monotonic() < deadline:
            _ = result.forecast
    for name, nodes in (("ceiling", choice.settings.installed), ("floor", _every(choice))):
        if time.monotonic() < deadline:
            ends[name] = choice.problem.forecast(nodes)


def _show(
    choice: Candidates,
    curve: wp.Sweep,
    ends: Ends,
    fewest: wp.Fewest | None,
    notes: list[str],
    as_json: bool,
) -> None:
    problem, ceiling, floor, doubt = choice.problem, ends["ceiling"], ends["floor"], None
    if fewest and ceiling is not None and floor is not None:
        doubt = _disagreement(fewest, ceiling, floor)
    if doubt:
        log.warning(f"The forecast disagrees with the paper's model: {doubt}. {_PLAN}")
    if as_json:
        answer = fewest and {
            "target": fewest.target,
            "reachable": fewest.result is not None,
            "result": fewest.result and report.summary(fewest.result),
            "at_least": fewest.at_least,
            "proved": fewest.proved,
            "forecast": fewest.forecast,
            "forecast_agrees": None if floor is None else not doubt,
        }
        listed = [report.summary(result) for result in curve.results]
        head = {"ceiling": curve.ceiling, "floor": curve.floor, "forecast": ends}
        print_json(head | {"results": listed, "fewest": answer, "remarks": notes})
        return
    facts = report.setting(problem)
    facts["None added"] = report.both(curve.ceiling, ceiling)
    facts["Every candidate"] = report.both(curve.floor, floor)
    if fewest:
        facts["Target"] = f"{fewest} {_PLAN}"
        nodes = fewest.result.converters if fewest.result else _every(choice)
        facts |= report.reach_facts(problem, nodes)
    print_facts(facts)
    _print_curve(curve, has_reach=problem.reach is not None)
    report.print_remarks(notes)


def _disagreement(fewest: wp.Fewest, ceiling: float, floor: float) -> str | None:
    """Say how the forecast contradicts the answer, given its values with no and all candidates."""
    result, target = fewest.result, fewest.target
    if floor > target:
        everywhere = f"real calls miss the target even with every candidate, at about {floor:.3g}"
        return everywhere if result and result.forecast > target else None
    if result is None:
        return f"with every candidate, real calls do meet the target, at about {floor:.3g}"
    if result.forecast > target:
        return f"with these converters, real calls miss the target, at about {result.forecast:.3g}"
    if not result.k:
        return None
    without = result.problem.contributions(result.converters)
    weakest = min(result.added, key=without.__getitem__)
    fewer = result.problem.forecast([node for node in result.converters if node != weakest])
    if min(fewer, ceiling) <= target:
        return f"real calls meet the target with {'none' if ceiling <= target else 'fewer'} added"
    return None


def _print_curve(curve: wp.Sweep, has_reach: bool) -> None:
    rows, before = [], set[Any]()
    for result in curve.results:
        changes = [f"+{node}" for node in result.added if node not in before]
        changes += sorted(f"-{node}" for node in before.difference(result.added))
        proof = "optimal" if result.optimal else f"gap {100 * result.gap:.3g}%"
        forecast = "" if result._timely_forecast is None else float(f"{result.forecast:.3g}")
        if result._timely_forecast and result._forecast.doubt:
            forecast = report.forecast(result.forecast, result._forecast.doubt)
        figures = (result.blocking, forecast, result.lower_bound, proof)
        beyond = [len(result.out_of_reach)] * has_reach
        rows.append((result.k, *figures, *beyond, ", ".join(changes)))
        before = set(result.added)
    header = ["K", report.MODEL, report.FORECAST, "Bound on Γ", "Proof"]
    print_table(
        "Blocking against K: Γ in the paper's model, and the forecast for real calls",
        [*header, *["Pairs out of reach"] * has_reach, "Change"],
        rows,
    )
