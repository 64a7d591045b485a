"""What the commands say about a placement."""

from __future__ import annotations

from collections.abc import Hashable, Sequence

import waveplace as wp
from waveplace._cli.terminal import print_table


class Details:
    """What each converter contributes, and which pairs still block most."""

    def __init__(self, problem: wp.Problem, converters: Sequence[Hashable], pairs: int) -> None:
        self.blocking = problem.blocking(converters)
        self.ceiling = problem.blocking()
        self.floor = problem.blocking(problem.network.nodes)
        self._without = problem.contributions(converters)
        self._pairs = problem.worst_pairs(converters, pairs)

    def facts(self) -> dict[str, object]:
        return {
            "Blocking": self.blocking,
            "For scale": f"{self.ceiling:.6g} with no converters, {self.floor:.6g} with all",
        }

    def document(self) -> dict[str, object]:
        return {
            "blocking_with_none": self.ceiling,
            "blocking_with_all": self.floor,
            "contributions": [
                {"node": node, "blocking_without": value} for node, value in self._without.items()
            ],
            "worst_pairs": [pair._asdict() for pair in self._pairs],
        }

    def print_tables(self, installed: Sequence[Hashable] = ()) -> None:
        print_table(
            "What each converter contributes",
            ["Node", "Blocking without it"],
            [
                (f"{node} (installed)" if node in installed else str(node), value)
                for node, value in sorted(self._without.items(), key=lambda item: -item[1])
            ],
        )
        print_table(
            "Pairs that block most",
            ["From", "To", "Blocking", "% of blocked traffic"],
            [(*pair[:3], float(f"{100 * pair.share:.3g}")) for pair in self._pairs],
        )


def describe(problem: wp.Problem) -> str:
    network = problem.network
    return (
        f"{network.name}: {len(network.nodes):,} nodes, {problem.wavelengths} wavelengths, "
        f"busiest link at load {problem.peak_load:.3g}"
    )


def heading(problem: wp.Problem, converters: Sequence[Hashable]) -> dict[str, object]:
    return {"Network": describe(problem), "Converters": ", ".join(map(str, converters)) or "none"}


def verdict(result: wp.Result) -> str:
    if result.optimal:
        return "proved optimal"
    if not result.lower_bound:
        return "not proved"
    return f"not proved; the optimum is at most {100 * result.gap:.3g}% lower"


def summary(result: wp.Result) -> dict[str, object]:
    """The fields of a result that `--json` prints."""
    return {
        "k": result.k,
        "converters": result.converters,
        "added": result.added,
        **result._figures,
        "method": result.settings.method,
        "seed": result.settings.seed,
        "evaluations": result.evaluations,
        "runtime": result.runtime,
        "cut_short": result.cut_short,
    }


def span(low: float, high: float) -> str:
    """Write an interval with enough digits to tell its ends apart."""
    digits = next((n for n in range(4, 17) if f"{low:.{n}g}" != f"{high:.{n}g}"), 4)
    return f"{low:.{digits}g} to {high:.{digits}g}"
