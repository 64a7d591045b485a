"""The paper's numbers beside ours. The same tables serve the terminal and every file."""

import math
from collections import Counter
from collections.abc import Hashable, Iterable, Iterator, Sequence
from statistics import fmean, median
from typing import NamedTuple

from waveplace import _report
from waveplace._reproduce import paper
from waveplace._reproduce.experiments import GA_RUNS, NODE_ORDERS, Outcome, TwoConverters
from waveplace._search.state import Generation

Row = tuple[object, ...]


class Table(NamedTuple):
    """`columns` maps each column's name in CSV and JSON to its heading for people."""

    name: str
    title: str
    columns: dict[str, str]
    rows: Sequence[Row]

    def records(self) -> list[dict[str, object]]:
        return [dict(zip(self.columns, row, strict=True)) for row in self.rows]

    def markdown(self) -> str:
        lines = [self.columns.values(), ["---"] * len(self.columns), *self.shown()]
        return "".join(f"| {' | '.join(line)} |\n" for line in lines)

    def for_a_report(self) -> _report.Table:
        headings = self.columns.values()
        return _report.Table(
            self.title, [dict(zip(headings, x, strict=True)) for x in self.shown()]
        )

    def shown(self) -> list[list[str]]:
        return [[_shown(*cell) for cell in record.items()] for record in self.records()]


def summary_tables(outcome: Outcome) -> list[Table]:
    return [_comparison(outcome), _optima(outcome), _table_1(outcome), _tie_breaks(outcome)]


def node_orders(outcome: Outcome) -> Table:
    columns = ("network", "order", "peak_load", "optimum", "converters")
    rows = [
        (case.name, number, peak, best and best.blocking, best and sorted_names(best.converters))
        for case in (outcome.ibaraki, outcome.kanto)
        for number, (peak, best) in enumerate(case.tie_breaks, 1)
    ]
    return Table("node_orders", "Each node order", dict(zip(columns, columns, strict=True)), rows)


def _comparison(outcome: Outcome) -> Table:
    columns = {name: name.title() for name in ("network", "quantity", "paper", "reconstruction")}
    cases = (outcome.ibaraki, outcome.kanto)
    rows = [(case.name, *row) for case in cases for row in _compared(case)]
    return Table("comparison", "Two converters: the paper and the reconstructions", columns, rows)


def _compared(case: TwoConverters) -> Iterator[Row]:
    published, contest = case.published, case.contest
    history = contest.runs[0].history
    yield "Γ with no converters", None, case.problem.blocking()
    yield "Optimal Γ", published.optimum, contest.optimum.blocking
    pair = published.converters and sorted_names(published.converters)
    yield "Optimal nodes", pair, sorted_names(contest.optimum.converters)
    yield "Their combination number", published.combination, int(case.landscape.argmin()) + 1
    if published.converters:
        blocking = case.problem.blocking(published.converters)
        better = int((case.landscape < blocking * (1 - 1e-9)).sum())
        yield "Γ at the paper's nodes", published.optimum, blocking
        yield f"Their rank among {len(case.landscape):,} pairs", 1, better + 1
    for name, theirs, ours in zip(Generation._fields, published.initial, history[0], strict=True):
        yield f"GA, initial {name} Γ", theirs, ours
    yield "GA, final best Γ", published.optimum, history[-1].best
    reached = (number for number, now in enumerate(history) if contest.is_optimum(now.best))
    yield "GA, optimum in generation", published.optimum_in_generation, next(reached, "not reached")
    yield f"GA, runs of {GA_RUNS} that reach it", None, contest.hits
    yield "GA with a bit for each node, runs that reach it", None, case.bitwise.hits


def _optima(outcome: Outcome) -> Table:
    columns = {
        "k": "K",
        "optimum": "Optimum",
        "proved": "Proved",
        "ga": "GA",
        "ga_gap_percent": "Gap, %",
        "mean_gap_percent": "Mean gap, %",
        "worst_gap_percent": "Worst gap, %",
        "runs_at_optimum": "At optimum",
    }
    rows = []
    for k, contest in outcome.contests.items():
        best, gaps = contest.optimum, [contest.excess(run) for run in contest.runs]
        first = contest.runs[0].blocking
        rows.append(
            (k, best.blocking, best.optimal, first, gaps[0], fmean(gaps), max(gaps), contest.hits)
        )
    title = f"Kanto reconstruction: the optima, the GA's run in Figure 6, and all {GA_RUNS} runs"
    return Table("optima", title, columns, rows)


def _table_1(outcome: Outcome) -> Table:
    columns = {
        "k": "K",
        "placements": "Placements",
        "paper_exhaustive": "Paper, exhaustive",
        "paper_ga": "Paper, GA",
        "exhaustive_seconds": "Exhaustive, s",
        "ga_seconds": "GA, s",
        "exact_seconds": "Exact, s",
    }
    rows = [
        (
            k,
            math.comb(len(outcome.kanto.problem.network.nodes), k),
            paper.EXHAUSTIVE_TIMES.get(k),
            paper.GA_TIMES[k],
            outcome.enumerations[k].runtime if k in outcome.enumerations else None,
            median(run.runtime for run in contest.runs),
            contest.optimum.runtime,
        )
        for k, contest in outcome.contests.items()
    ]
    title = "Table 1: runtimes in the paper (min:s) and on the Kanto reconstruction"
    return Table("table1", title, columns, rows)


def _tie_breaks(outcome: Outcome) -> Table:
    ibaraki, kanto = _spread(outcome.ibaraki), _spread(outcome.kanto)
    return Table(
        "tie_breaks",
        f"Two converters over {NODE_ORDERS} random ways to break route ties",
        {"quantity": "Quantity", "ibaraki": "Ibaraki", "kanto": "Kanto"},
        [(quantity, ibaraki.get(quantity), value) for quantity, value in kanto.items()],
    )


def _spread(case: TwoConverters) -> dict[str, object]:
    optima = case.optima_over_orders
    values = [result.blocking for result in optima]
    pairs = Counter(sorted_names(result.converters) for result in optima)
    nodes = Counter(node for result in optima for node in result.converters)
    spread: dict[str, object] = {
        "Orders with ρ < 1 on every link": len(optima),
        "Lowest optimal Γ": min(values),
        "Median optimal Γ": median(values),
        "Highest optimal Γ": max(values),
        "Different optimal pairs": len(pairs),
        "Commonest pair (orders)": "{} ({})".format(*pairs.most_common(1)[0]),
        "Commonest node (orders)": "{} ({})".format(*nodes.most_common(1)[0]),
    }
    if case.published.converters:
        spread["Orders that give the paper's pair"] = pairs[sorted_names(case.published.converters)]
    return spread


def sorted_names(nodes: Iterable[Hashable]) -> str:
    return ", ".join(sorted(map(str, nodes)))


def _shown(column: str, value: object) -> str:
    match value:
        case None:
            return "–"
        case bool():
            return "yes" if value else "no"
        case int():
            return f"{value:,}" if value < 10**9 else f"{value:.3g}"
        case float():
            return f"{value:.2g}" if column.endswith(("seconds", "percent")) else f"{value:.6f}"
    return str(value)
