"""The model beside simulated calls, for a placement, for no converters and for all."""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from typing import Any

import waveplace as wp
from waveplace._cli.terminal import print_line, print_table


class SideBySide:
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


def span(low: float, high: float) -> str:
    """Write an interval with enough digits to tell its ends apart."""
    digits = next((n for n in range(4, 17) if f"{low:.{n}g}" != f"{high:.{n}g}"), 4)
    return f"{low:.{digits}g} to {high:.{digits}g}"
