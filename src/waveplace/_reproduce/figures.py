"""The paper's six figures, and one of the tie-breaks."""

from collections import Counter
from collections.abc import Iterator

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes

from waveplace import plot
from waveplace._pictures.canvas import BLUE, GREY, INK, RED, SKY, legend_below, new_axes
from waveplace._pictures.charts import blocking_axes, tidy
from waveplace._reproduce.experiments import NODE_ORDERS, Outcome, TwoConverters
from waveplace._reproduce.tables import sorted_names


def figures(outcome: Outcome) -> Iterator[tuple[str, Axes]]:
    """Yield each figure with its file's stem."""
    ibaraki, kanto = outcome.ibaraki, outcome.kanto
    yield "figure1", plot.network(ibaraki.contest.optimum)
    yield "figure2", _generations(ibaraki)
    yield "figure3", plot.network(kanto.contest.optimum)
    yield "figure4", _titled(plot.landscape(kanto.landscape), kanto, "every pair of converters")
    yield "figure5", _generations(kanto)
    yield "figure6", _convergence(outcome)
    yield "tie_breaks", _tie_breaks(kanto)


def _generations(case: TwoConverters) -> Axes:
    ax = plot.history(case.contest.runs[0])
    ax.axhline(case.contest.optimum.blocking, color=INK, ls=":", lw=1, label="Proved optimum")
    legend_below(ax)
    return _titled(ax, case, "the GA with 2 converters")


def _convergence(outcome: Outcome) -> Axes:
    problem = outcome.kanto.problem
    ends = {
        0: problem.blocking(),
        len(problem.network.nodes): problem.blocking(problem.network.nodes),
    }
    ax = blocking_axes(new_axes(6.4, 5.2), "Generation", list(ends.values()))
    colours = colormaps["viridis"](np.linspace(0, 0.8, len(outcome.contests)))
    for (k, contest), colour in zip(outcome.contests.items(), colours, strict=True):
        ax.plot([generation.best for generation in contest.runs[0].history], color=colour)
        ax.axhline(contest.optimum.blocking, color=colour, linestyle=":", linewidth=1)
        _name_level(
            ax, k, contest.optimum.blocking, "bottom" if k == max(outcome.contests) else "center"
        )
    for k, blocking in ends.items():
        ax.axhline(blocking, color=GREY, linestyle="--", linewidth=1)
        _name_level(ax, k, blocking, "top" if k else "center")
    ax.plot([], color=INK, label="The GA's best")
    ax.plot([], color=INK, linestyle=":", linewidth=1, label="Proved optimum")
    ax.plot([], color=GREY, linestyle="--", linewidth=1, label="No converters, and all")
    ax.margins(x=0)
    ax.grid(False)
    legend_below(ax)
    return _titled(ax, outcome.kanto, "the GA for each K")


def _name_level(ax: Axes, k: int, blocking: float, align: str) -> None:
    ax.text(1.015, blocking, f"K = {k}", transform=ax.get_yaxis_transform(), va=align, size="small")


def _tie_breaks(case: TwoConverters) -> Axes:
    """Show the optimum under each node order, in one row for each pair that is ever optimal."""
    optima = case.optima_over_orders
    pairs = [sorted_names(result.converters) for result in optima]
    rows = [pair for pair, _ in Counter(pairs).most_common()]
    ax = new_axes(6.4, 1.9 + 0.2 * len(rows))
    blocking = [result.blocking for result in optima]
    ax.plot(
        blocking, [rows.index(pair) for pair in pairs], "o", color=BLUE, mfc=SKY, label="One order"
    )
    ax.axvline(case.contest.optimum.blocking, color=INK, ls=":", lw=1, label="Default order")
    if case.published.optimum:
        ax.axvline(case.published.optimum, color=RED, lw=1, label="The paper")
    ax.set_yticks(range(len(rows)), rows, fontsize="small")
    ax.set(xlabel="Optimal Γ with 2 converters", ylim=(len(rows) - 0.4, -0.6))
    tidy(ax)
    legend_below(ax)
    return _titled(ax, case, f"{len(optima)} of {NODE_ORDERS} node orders have ρ < 1")


def _titled(ax: Axes, case: TwoConverters, subject: str) -> Axes:
    ax.set_title(f"{case.name} reconstruction: {subject}", fontsize="medium")
    return ax
