from __future__ import annotations

from collections.abc import Hashable, Sequence
from typing import Any

import click

import waveplace as wp
from waveplace._base import choices
from waveplace._cli import options, report
from waveplace._cli.options import option
from waveplace._cli.report import span
from waveplace._cli.terminal import print_facts, print_json, print_line, print_table


@click.command(epilog=options.NETWORK_HELP)
@options.converters_option
@option("--calls", int, "Count this many calls.", default=choices.DEFAULT_CALLS)
@option("--precision", float, "Go on until the interval is this narrow; 0.01 means ±1%.")
@option("--assignment", choices.ASSIGNMENTS, "Assign wavelengths this way.", default="first-fit")
@option("--time-limit", float, "Stop after this many seconds, with the estimate so far.")
@options.seed_option
@options.threads_option
@options.json_option
@options.pairs_option
@options.with_problem
def simulate(
    problem: wp.Problem, converters: tuple[str, ...], as_json: bool, pairs: int, **settings: Any
) -> None:
    """Measure the blocking of a placement by simulating calls."""
    both = SideBySide(problem, options.named_nodes(problem.network, converters), **settings)
    worst = _worst_pairs(problem, both.run, pairs) if pairs else []
    if as_json:
        print_json(both.document() | {"worst_pairs": worst})
        return
    print_facts(report.heading(problem, both.run.converters))
    both.print_table()
    print_table(
        "Pairs that block most, ranked by the low end of the interval",
        ["From", "To", "Simulated", "95% interval"],
        [
            (pair["source"], pair["target"], f"{pair['blocking']:.4g}", span(*pair["interval"]))
            for pair in worst
        ],
    )


class SideBySide:
    """The model beside simulated calls, for a placement, for no converters and for all."""

    def __init__(self, problem: wp.Problem, converters: Sequence[Hashable], **options: Any) -> None:
        network = problem.network
        placement = network._in_node_order(converters, "--converters")
        cases = {"none": (), "placement": placement, "all": network.nodes}
        # The placement goes first, as --precision applies to the first. It may equal another case.
        distinct = list(dict.fromkeys([placement, *cases.values()]))
        self._problem = problem
        self._comparison = wp.compare(problem, distinct, progress=True, **options)
        self._index = {name: distinct.index(nodes) for name, nodes in cases.items()}
        self.run = self._comparison.runs[0]

    def document(self) -> dict[str, object]:
        run = self.run
        return {
            "converters": run.converters,
            **self._case("placement"),
            "calls": run.calls,
            "assignment": run.assignment,
            "seed": run.seed,
            "runtime": run.runtime,
            "cut_short": run.cut_short,
            "with_none": self._case("none"),
            "with_all": self._case("all"),
        }

    def print_table(self) -> None:
        run = self.run
        names = ["none", "all"] if len(self._comparison.runs) == 2 else list(self._index)
        rows = []
        for name in names:
            case = self._case(name)
            change = case["change"]
            rows.append(
                (
                    name,
                    "n/a" if case["model"] is None else f"{case['model']:.4g}",
                    f"{case['blocking']:.4g}",
                    span(*case["interval"]),
                    f"{change['blocking']:+.4g} ({span(*change['interval'])})" if change else "",
                )
            )
        print_table(
            f"Blocking in {run.calls:,} simulated calls, {run.assignment}"
            + (", cut short" if run.cut_short else ""),
            ["Converters", "Model", "Simulated", "95% interval", "Change from none"],
            rows,
        )
        if self._problem.peak_load >= 1:
            print_line("The model does not apply: it needs a load below 1 on every link.")

    def _case(self, name: str) -> dict[str, Any]:
        problem, index, none = self._problem, self._index[name], self._index["none"]
        run = self._comparison.runs[index]
        return {
            "model": problem.blocking(run.converters) if problem.peak_load < 1 else None,
            "blocking": run.blocking,
            "interval": run.interval,
            "blocked": run.blocked,
            "change": None if index == none else self._comparison.difference(index, none)._asdict(),
        }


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
