from __future__ import annotations

from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

import click

import waveplace as wp
from waveplace._base.choices import AUTO_TIME_LIMIT, PLAN_FORMATS
from waveplace._base.errors import WaveplaceError
from waveplace._cli import files, options, report
from waveplace._cli.installation import saved_answer
from waveplace._cli.terminal import (
    INTERRUPTED,
    print_facts,
    print_json,
    print_line,
    print_table,
    say,
)


@click.command(epilog=options.NETWORK_HELP)
@options.option("--target", options.SHARE, "Block at most this share of calls, as 0.001 or 0.1%.")
@options.option("-k", int, "Add K sites. Without --target, they are the K that block least.")
@options.candidates_option
@options.option(
    "--installed",
    "SITES",
    "These are there already, and free. Write SITE,SITE, or SITE=UNITS,SITE=UNITS to keep the "
    "units too, or name the .json file of an earlier plan or result.",
    multiple=True,
)
@options.option(
    "--site-cost",
    "COST",
    "A new site costs this much. Or name a CSV file with a row for each site: its name and cost.",
)
@options.option("--unit-cost", float, "A converter unit costs this much.")
@options.option(
    "--fibre-cost",
    float,
    "Let the plan add fibre. A pair costs this much for each unit of its link's length.",
)
@options.option(
    "--time-limit",
    float,
    "Plan for at most this many seconds. More time buys longer simulations. An .html page takes "
    f"up to half a minute more. [default: {AUTO_TIME_LIMIT:g}]",
)
@options.seed_option
@options.threads_option
@options.json_option
@files.output_option(PLAN_FORMATS)
@files.plot_option("a map with the size of each pool")
@options.with_problem
def plan(problem: wp.Problem, as_json: bool, paths: files.Paths, **asked: Any) -> None:
    """Find what to install for calls to meet a blocking target.

    The plan names the sites and the converter units at each: the fewest that were found to do, or
    with costs the cheapest. Ctrl-C prints the best so far.
    """

    network = problem.network
    asked["candidates"] = (
        options.named_nodes(network, names) if (names := asked["candidates"]) else None
    )
    asked["installed"] = _installed(network, asked["installed"])
    asked["site_cost"] = _site_cost(network, asked["site_cost"])
    interrupted = False
    try:
        found = wp.plan(problem, progress=True, **asked)
    except wp.Interrupted as interrupt:
        say("Interrupted: this is the best plan so far.")
        found, interrupted = interrupt.result, True
    plot = files.picture(lambda: wp.plot.network(found))
    with files.writing(paths, output=files.plan_writer(found, interrupted), plot=plot):
        if as_json:
            tables = {"pools": found.pools, "to_buy": found.to_buy, "owned": found.owned}
            by_site = {name: x and {str(site): x[site] for site in x} for name, x in tables.items()}
            print_json(report.without_problem(found) | by_site)
        else:
            _print(found)
    if interrupted:
        raise click.exceptions.Exit(INTERRUPTED)


def _installed(network: wp.Network, texts: Sequence[str]) -> object:
    plain = [text for text in texts if text not in network._position_of]
    for file in (text for text in plain if text.casefold().endswith(".json")):
        if len(texts) > 1:
            raise WaveplaceError(f"--installed {file} stands alone. Give one file, or list sites.")
        saved = saved_answer(file) or wp.Plan.load(file)  # which says what is wrong with it
        return saved if isinstance(saved, wp.Plan) else saved.converters
    if any("=" in text for text in plain):
        return options.named_pools(network, ",".join(texts), "--installed")
    return options.named_nodes(network, texts)


def _site_cost(network: wp.Network, text: str | None) -> object:
    from waveplace._readers.costs import load_site_costs

    try:
        return None if text is None else float(text)
    except ValueError:
        return load_site_costs(Path(text or ""), network)


def _print(plan: wp.Plan) -> None:
    from waveplace._answers import plan_wording as words
    from waveplace._problem import forecast_of
    from waveplace._problem.units import amount, call_rate

    facts = report.setting(plan.problem, model=False) | {"Verdict": words.conclusion(plan)}
    lists = {"Sites": words.named_sites(plan), "More fibre": words.named_fibres(plan)}
    print_facts(facts | {name: ", ".join(items) for name, items in lists.items() if items})
    if plan.cost is not None and (bill := words.bill(plan)):
        rows = [(item, f"{quantity:,}", words.money(cost)) for item, quantity, cost in bill]
        print_table(
            "The bill", ["Item", "Quantity", "Cost"], [*rows, ("Total", "", words.money(plan.cost))]
        )
    outlooks = {"None added" if plan.installed else "None": plan.with_none}
    if plan._outlook not in (plan.with_none, plan.with_all):
        outlooks["This plan"] = plan._outlook
    outlooks["Everywhere" if plan.settings.candidates is None else "All candidates"] = plan.with_all
    columns: dict[str, Callable[[wp.Outlook], str]] = {
        "Simulated": lambda each: f"{each.blocking:.3g}",
        "95% interval": lambda each: f"{each.interval[0]:.3g} to {each.interval[1]:.3g}",
    }
    title = f"Blocking at {amount(plan.problem.total_load)} Erlangs"
    if plan.forecast is not None:
        pooled = [plan._outlook] * bool(plan.pools) + [plan.with_none] * bool(plan.owned)
        columns["Forecast"] = lambda x: (
            "n/a" if x.forecast is None or x in pooled else f"{x.forecast:.2g}"
        )
    if plan.target is not None:
        columns["Capacity"] = lambda each: _capacity(each.capacity)
        title += ", and the Erlangs carried at the target"
    if plan.target is not None and (rate := call_rate(plan.problem)):
        columns["In Gbps"] = lambda x: amount(rate * x.capacity.total_load) if x.capacity else ""
    print_table(
        title,
        ["Converters", *columns],
        [(name, *(cell(x) for cell in columns.values())) for name, x in outlooks.items() if x],
    )
    print_line()
    if plan.pools:
        no_forecast = " Pools have no forecast." * ("Forecast" in columns)
        print_line(f"The last row takes converters to be unlimited.{no_forecast}")
    is_shown = plan.forecast is not None and not (plan.cut_short or plan.pools)
    if is_shown and (doubt := forecast_of(plan.upgraded, plan.converters).doubt):
        print_line(doubt)
    if plan.fibres:
        print_line("Only this plan's row has the added fibre.")
    for line in words.advice(plan):
        print_line(line)


def _capacity(capacity: wp.Capacity | None) -> str:
    from waveplace._problem.units import amount

    if capacity is None:
        return "no time left"
    ends = " to ".join(map(amount, capacity.interval or ()))
    return amount(capacity.total_load) + (f" ({ends}, simulated)" if ends else " (forecast)")
