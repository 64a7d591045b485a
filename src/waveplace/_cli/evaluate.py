"""`waveplace evaluate`: the figures of a given placement."""

from __future__ import annotations

from collections.abc import Hashable

import click

import waveplace as wp
from waveplace._base.errors import WaveplaceError, log
from waveplace._cli import files, options, report
from waveplace._cli.terminal import print_facts, print_json, print_table


@click.command(epilog=options.NETWORK_HELP)
@options.converters_option
@options.json_option
@options.pairs_option
@files.plot_option("a map")
@options.with_problem
def evaluate(
    problem: wp.Problem, converters: tuple[str, ...], as_json: bool, pairs: int, paths: files.Paths
) -> None:
    """Show the blocking of a given placement.

    Two figures are shown: Γ, the blocking in the paper's model, and a forecast of the blocking
    that real calls meet. An overloaded network has only the forecast.
    """
    from waveplace._problem import compiled

    compiled(problem).require_fixed_grid("What evaluate shows")
    network = problem.network
    nodes = network._in_node_order(options.named_nodes(network, converters), "--converters")
    with files.writing(paths, plot=files.picture(lambda: wp.plot.network(problem, nodes))):
        _show(problem, nodes, as_json, pairs)


def _show(problem: wp.Problem, nodes: tuple[Hashable, ...], as_json: bool, pairs: int) -> None:
    from waveplace._problem import forecast_of

    details = report.Details(problem, nodes, pairs)
    forecast, doubt, *_ = forecast_of(problem, nodes)
    remarks = [doubt] if doubt else []
    details.forecast_ends()
    try:
        problem.blocking()  # an overload is refused here, with its cures
    except WaveplaceError as overload:
        log.warning(overload)
    busiest = sorted(problem.link_loads.items(), key=lambda item: -item[1])[:5]
    if as_json:
        links = [{"source": a, "target": b, "load": load} for (a, b), load in busiest]
        head = {"converters": nodes, "blocking": details.blocking, "forecast": forecast}
        print_json(head | details.document() | {"busiest_links": links, "remarks": remarks})
        return
    print_facts(report.heading(problem, nodes) | details.facts(forecast, doubt))
    details.print_tables()
    print_table("Busiest links", ["From", "To", "Load"], [(*link, load) for link, load in busiest])
    report.print_remarks(remarks)
