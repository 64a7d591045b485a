"""`waveplace cuts`: the blocking after each single fibre cut."""

from __future__ import annotations

from typing import Any

import click

import waveplace as wp
from waveplace._base import choices
from waveplace._base.errors import counted
from waveplace._cli import files, options, report
from waveplace._cli.installation import HELP, Installation, with_installation
from waveplace._cli.terminal import print_facts, print_json, print_table


@click.command(epilog=HELP)
@options.option("--calls", int, "Count this many calls for each cut.", default=choices.CUT_CALLS)
@options.option("--worst", click.IntRange(1), "List only this many cuts. [default: all]")
@options.option("--time-limit", float, "Leave out the cuts that remain after this many seconds.")
@options.seed_option
@options.threads_option
@options.json_option
@files.output_option(choices.TABLE_FORMATS)
@files.plot_option("a map coloured by the blocking after each cut")
@with_installation
def cuts(
    problem: wp.Problem,
    installation: Installation,
    worst: int | None,
    as_json: bool,
    paths: files.Paths,
    **asked: Any,
) -> None:
    """Simulate each single fibre cut, and list the worst first.

    A cut takes out one link, in both directions. A pair that loses a route to it gets the shortest
    way round, and a pair with no way round is cut off. Traffic and equipment stay as they are.
    """

    found = wp.cuts(problem, installation.converters, **installation.use, progress=True, **asked)
    plot = files.picture(lambda: wp.plot.network(found))
    with files.writing(paths, output=found.save, plot=plot):
        if as_json:
            print_json(report.without_problem(found) | {"pools": report.by_name(found.pools)})
        else:
            _print(found, installation.target, worst)


def _print(found: wp.Cuts, target: float | None, worst: int | None) -> None:
    from waveplace._answers.cuts import columns, summary

    facts = report.heading(found.problem, found.converters, found.pools, model=False)
    facts["No cut"] = f"{found.blocking:.3g} is simulated (95%: {report.span(*found.interval)})"
    print_facts(facts | {"Cuts": summary(found, target)})
    table = columns(found.cuts[:worst], "{:.3g}".format)
    print_table(
        f"Blocking with each link cut, the worst first, in {counted(found.calls, 'call')} each",
        list(table),
        zip(*table.values(), strict=True),
    )
