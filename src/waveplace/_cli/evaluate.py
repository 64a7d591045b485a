from __future__ import annotations

import click

import waveplace as wp
from waveplace._cli import options, report
from waveplace._cli.terminal import print_facts, print_json, print_table


@click.command(epilog=options.NETWORK_HELP)
@options.converters_option
@options.json_option
@options.pairs_option
@options.with_problem
def evaluate(problem: wp.Problem, converters: tuple[str, ...], as_json: bool, pairs: int) -> None:
    """Show the blocking of a given placement."""
    network = problem.network
    nodes = network._labels(
        network._positions(options.named_nodes(network, converters), "--converters")
    )
    details = report.Details(problem, nodes, pairs)
    busiest = sorted(problem.link_loads.items(), key=lambda item: -item[1])[:5]
    if as_json:
        links = [{"source": a, "target": b, "load": load} for (a, b), load in busiest]
        head = {"converters": nodes, "blocking": details.blocking}
        print_json(head | details.document() | {"busiest_links": links})
        return
    print_facts(
        {
            "Network": report.describe(problem),
            "Converters": ", ".join(map(str, nodes)) or "none",
            **details.facts(),
        }
    )
    details.print_tables()
    print_table("Busiest links", ["From", "To", "Load"], [(*link, load) for link, load in busiest])
