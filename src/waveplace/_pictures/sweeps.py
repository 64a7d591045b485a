"""Blocking against K, for one sweep or for several on the same axes."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D

from waveplace._pictures.canvas import (
    GREY,
    INK,
    PALETTE,
    is_small,
    keys_of,
    legend_below,
    set_title,
)
from waveplace._pictures.charts import blocking_axes, is_off_scale, mark_zeros
from waveplace._problem import compiled
from waveplace._problem.options import named_rules

if TYPE_CHECKING:
    import waveplace as wp

_MARK = "waveplace-sweep"  # on the line of each sweep's Γ, so that the next sweep can find it
_BRIEFLY = {  # for a legend that has little room, or names to show
    "Forecast for real calls": "Forecast",
    "Paper's model Γ, proved optimal": "Model Γ, proved",
    "Paper's model Γ, best found": "Model Γ, not proved",
    "Gap to Γ's lower bound": "Gap to bound",
    "Γ with none added": "Γ, none added",
    "Γ with every candidate": "Γ, all added",
}


def draw_sweep(sweep: wp.Sweep, target: float | None, name: str | None, ax: Axes | None) -> Axes:
    results = sweep.results
    ks, blocking, bounds, proved = (
        np.array([getattr(result, figure) for result in results])
        for figure in ("k", "blocking", "lower_bound", "optimal")
    )
    forecasts = np.array([result.forecast for result in results], dtype=float)
    levels = [sweep.ceiling, sweep.floor, target or np.nan]
    ax = blocking_axes(ax, "Converters added, K", [*blocking, *forecasts, *levels], "Blocking")
    drawn = [line for line in ax.lines if str(line.get_gid()).startswith(_MARK)]
    colour, size = PALETTE[len(drawn) % len(PALETTE)], 5.5 if len(ks) <= 40 else 3
    look: dict[str, Any] = {"color": colour, "linewidth": 1.2, "ms": size}
    if not np.isnan(forecasts).all():
        label = "Forecast for real calls"
        ax.plot(ks, forecasts, "s--", color=colour, alpha=0.55, lw=1.2, ms=0.7 * size, label=label)
    label = f"Sweep {len(drawn) + 1}" if name is None else name
    drawn += ax.plot(ks, blocking, gid=f"{_MARK}-{len(drawn)}", label=label, **look)
    for shown, face, verdict in (
        (proved, colour, "proved optimal"),
        (~proved, "white", "best found"),
    ):
        if shown.any():
            label = f"Paper's model Γ, {verdict}"
            ax.plot(ks[shown], blocking[shown], "o", mfc=face, label=label, **look)
    if not proved.all():
        gaps = ks[~proved], bounds[~proved], blocking[~proved]
        ax.vlines(*gaps, colour, alpha=0.25, zorder=1, label="Gap to Γ's lower bound")
    level: dict[str, Any] = {"color": colour, "linewidth": 0.7}
    ax.axhline(sweep.ceiling, linestyle=(0, (8, 4)), label="Γ with none added", **level)
    if not is_off_scale(ax, sweep.floor):
        ax.axhline(sweep.floor, linestyle=":", label="Γ with every candidate", **level)
    if target:
        ax.axhline(target, color=INK, linestyle="-.", linewidth=1.2, label=f"Target: {target:g}")
    problem = results[0].problem
    ignored = ["the alternate routes"] if problem.alternates else []
    ignored += named_rules(compiled(problem).options.rules)
    if ignored:
        set_title(ax, [["Γ leaves out", " and ".join(ignored)]])
    mark_zeros(ax, ks, blocking)
    _legend(ax, drawn, is_named=name is not None or len(drawn) > 1)
    return ax


def _legend(ax: Axes, sweeps: list[Line2D], is_named: bool) -> None:
    """Name each sweep by its colour, and explain each kind of mark once."""
    names = [(line, str(line.get_label())) for line in sweeps] if is_named else []
    kinds: dict[str, Any] = {}
    for mark, label in keys_of(ax):
        if mark not in sweeps:
            brief = _BRIEFLY.get(label, label) if is_named or is_small(ax) else label
            kinds.setdefault(brief, _grey(mark) if is_named and label in _BRIEFLY else mark)
    legend_below(ax, names + [(mark, label) for label, mark in kinds.items()], columns=3)


def _grey(handle: Any) -> Line2D:
    key = Line2D([], [], color=GREY, alpha=0.25)
    if isinstance(handle, Line2D):
        key.update_from(handle)
        key.set(color=GREY, mfc="white" if handle.get_markerfacecolor() == "white" else GREY)
    return key
