from __future__ import annotations

from typing import Any

import click

import waveplace as wp
from waveplace._base import choices
from waveplace._cli import options, report
from waveplace._cli.side_by_side import SideBySide, span
from waveplace._cli.terminal import print_facts, print_json, print_table


@click.command(epilog=options.NETWORK_HELP)
@options.converters_option
@click.option(
    "--calls",
    type=int,
    default=choices.DEFAULT_CALLS,
    show_default=True,
    help="How many calls to count.",
)
@click.option("--precision", type=float, help="Go on until this close, as 0.01 for ±1%.")
@click.option(
    "--assignment",
    type=click.Choice(choices.ASSIGNMENTS),
    default="first-fit",
    show_default=True,
    help="Which free wavelength a call takes.",
)
@click.option("--time-limit", type=float, metavar="SECONDS", help="Stop with the estimate so far.")
@options.seed_option
@options.threads_option
@options.json_option
@options.pairs_option
@options.with_problem
def simulate(
    problem: wp.Problem, converters: tuple[str, ...], as_json: bool, pairs: int, **settings: Any
) -> None:
    """Check a placement, and the model, against simulated calls."""
    both = SideBySide(problem, options.named_nodes(problem.network, converters), **settings)
    worst = _worst_pairs(problem, both.run, pairs) if pairs else []
    if as_json:
        print_json(both.document() | {"worst_pairs": worst})
        return
    print_facts(report.heading(problem, both.run.converters))
    both.print_table()
    print_table(
        "Pairs that most surely block",
        ["From", "To", "Simulated", "95% interval"],
        [
            (pair["source"], pair["target"], f"{pair['blocking']:.4g}", span(*pair["interval"]))
            for pair in worst
        ],
    )


def _worst_pairs(problem: wp.Problem, run: wp.Simulation, count: int) -> list[dict[str, Any]]:
    """Rank by the interval's low end, or a pair that lost its only call would come first."""
    blocking, (low, high) = run.pair_blocking(), run.pair_intervals()
    sources, targets = (low > 0).nonzero()
    worst = (-low[sources, targets]).argsort(kind="stable")[:count]
    nodes = problem.network.nodes
    return [
        {
            "source": nodes[source],
            "target": nodes[target],
            "blocking": float(blocking[source, target]),
            "interval": (float(low[source, target]), float(high[source, target])),
        }
        for source, target in zip(sources[worst], targets[worst], strict=True)
    ]
