"""Blocking against something: the generation, the combination's number, or the load."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial
from itertools import cycle
from typing import TYPE_CHECKING, Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.ticker import LogLocator, MaxNLocator, StrMethodFormatter
from numpy.typing import ArrayLike, NDArray

from waveplace._pictures.canvas import (
    BLUE,
    GREY,
    INK,
    ORANGE,
    PALETTE,
    RED,
    SKY,
    is_small,
    legend_below,
    new_axes,
    set_title,
)
from waveplace._pictures.subjects import setting
from waveplace._problem.units import amount, call_rate
from waveplace._search.state import SMALLEST_BLOCKING, Generation

if TYPE_CHECKING:
    import waveplace as wp

_MOST_DOTS = 10_000  # more would merge into a blot, and bloat a PDF
_TOO_SMALL = f"Below {SMALLEST_BLOCKING:g}"
_COLUMNS = 600  # about one for each pixel of a chart's width
_WIDEST_LINEAR_RATIO = 30  # past this, a linear scale would flatten the smaller values
_WIDEST_STEP = 3  # between loads: a mark further out would crowd the rest on a linear scale
# Marks and dashes tell curves apart in grey. The lengths differ, so combinations seldom repeat.
_COLOURS = (INK, RED, BLUE, GREY, ORANGE)
MARKERS = "os^DPX"
DASHES: tuple[Any, ...] = ("-", "--", ":", "-.")


def draw_history(history: Sequence[Generation], ax: Axes | None) -> Axes:
    best, mean, worst = values = np.array(history).T
    ax = blocking_axes(ax, "Generation", values)
    marker = "." if len(history) <= 30 else None
    ax.plot(best, color=BLUE, marker=marker, label="Best", linewidth=2, zorder=3)
    ax.plot(mean, color=ORANGE, marker=marker, label="Mean", linestyle="--", zorder=4)
    ax.plot(worst, color=GREY, marker=marker, label="Worst", linewidth=1)
    mark_zeros(ax, np.arange(len(best)), best)
    legend_below(ax)
    return ax


def draw_landscape(values: NDArray[np.float64], ax: Axes | None) -> Axes:
    # No picture can show millions of dots, so each column stands for a run of combinations.
    run = 1 if len(values) <= _MOST_DOTS else -(-len(values) // _COLUMNS)
    starts = np.arange(0, len(values), run)
    lows, highs = np.minimum.reduceat(values, starts), np.maximum.reduceat(values, starts)
    ax = blocking_axes(ax, "Combination number", [lows, highs])
    if run == 1:
        size = 7 if len(values) <= 500 else 2.5
        ax.plot(starts + 1, values, ".", color=BLUE, markersize=size, label="One placement")
    else:
        sizes = np.diff(starts, append=len(values))
        middles, means = starts + (sizes + 1) / 2, np.add.reduceat(values, starts) / sizes
        label = f"Range in each run of {run:,}"
        ax.fill_between(middles, lows, highs, step="mid", color=SKY, linewidth=0, label=label)
        ax.plot(middles, means, color=BLUE, linewidth=0.8, label="Their mean")
    lowest = int(values.argmin())
    label = f"Lowest: {values[lowest]:.6g}, number {lowest + 1:,}"
    ax.plot(lowest + 1, values[lowest], "o", color=RED, fillstyle="none", markersize=9, label=label)
    mark_zeros(ax, starts + 1, lows)
    legend_below(ax, columns=2)
    return ax


def draw_curve(curve: wp.Curve, by_bandwidth: bool, target: float | None, ax: Axes | None) -> Axes:
    rate = call_rate(curve.problem)
    ax = ax or new_axes(3.5, 3.9 if rate else 3.5, dpi=300)  # a journal's column
    keys, limits = [], []
    styles = zip(cycle(_COLOURS), cycle(MARKERS), cycle(DASHES))
    for name, (colour, marker, dashes) in zip(curve.placements, styles, strict=False):
        own = [point for point in curve.points if point.placement == name]
        figures = [(x.total_load, *_measured(x, by_bandwidth), x.forecast) for x in own]
        loads, blocking, low, high, forecast = np.array(figures, float).T
        seen = blocking > 0
        look: dict[str, Any] = {"color": colour, "ms": 4, "mfc": "none", "mew": 0.9, "lw": 1}
        if curve._has_forecast(name):
            ax.plot(loads, forecast, linestyle=dashes, label=f"Forecast: {name}", **look)
        else:
            look["lw"] = 0.6  # to tell it from a forecast
            ax.plot(loads[seen], blocking[seen], linestyle=dashes, label=f"Joined: {name}", **look)
        spread = np.abs([low, high] - blocking)[:, seen]
        label = f"Simulated: {name}"
        ax.errorbar(loads[seen], blocking[seen], spread, fmt=marker, capsize=2, label=label, **look)
        ax.plot(loads[~seen], high[~seen], "v", color=colour, ms=4, label=f"Upper limit: {name}")
        keys.append((Line2D([], [], marker=marker, ls=dashes, **look), name))
        limits += [*high, *np.maximum(low, blocking / 4)[seen]]
    for (name, load), colour in zip(curve.marks.items(), cycle(PALETTE[2:]), strict=False):
        line = ax.axvline(load, color=colour, lw=1.2, alpha=0.6, zorder=1, label=f"Mark: {name}")
        keys.append((line, f"{name}: {amount(load)}"))
    if target:
        label = f"Target: {target:g}"
        keys.append((ax.axhline(target, color=GREY, lw=1.2, zorder=1, label=label), label))
        limits.append(target)
    # The forecast may run on for decades below anything that calls can show.
    ax.set(yscale="log", ylim=(min(limits) / 2, min(2 * max(limits), 1.2)))
    ax.set(
        xlabel="Total load (Erlangs)", ylabel="Bandwidth blocking" if by_bandwidth else "Blocking"
    )
    if curve.marks and (loads[1:] > _WIDEST_STEP * loads[:-1]).any():
        ax.set_xscale("log", subs=[])
        ax.xaxis.set(
            major_locator=LogLocator(subs=(1, 2, 5)), major_formatter=StrMethodFormatter("{x:g}")
        )
    if is_small(ax):  # within one decade these get numbers, which would overlap
        ax.yaxis.set_minor_locator(LogLocator(subs=(2, 5)))
    tidy(ax)
    set_title(ax, [setting(curve.problem), _curve_key(curve)])
    if rate:
        scales = partial(np.multiply, rate / 1000), partial(np.multiply, 1000 / rate)
        top = ax.secondary_xaxis("top", functions=scales)
        top.set_xlabel("Total load (Tbps)", fontsize="small")
        top.tick_params(labelsize="small")
        ax.title.set_wrap(False)  # this scale may lift it off the figure, to wrap at each word
    legend_below(ax, keys, columns=3)
    return ax


def _measured(point: wp.CurvePoint, by_bandwidth: bool) -> tuple[float | None, ...]:
    if by_bandwidth:
        return point.bandwidth_blocking, point.bandwidth_low, point.bandwidth_high
    return point.blocking, point.low, point.high


def _curve_key(curve: wp.Curve) -> list[str]:
    lines = [curve._has_forecast(name) for name in curve.placements]
    applies = {
        "Points: simulated (95%).": True,
        "Lines: forecast.": any(lines),
        "The forecast is unsure at some loads.": bool(curve._doubts),
        "Pools have no forecast, so their line joins the points.": any(lines) and not all(lines),
        "▼ Upper limit: no call was lost.": any(point.blocking == 0 for point in curve.points),
    }
    return [sentence for sentence in applies if applies[sentence]]


def blocking_axes(
    ax: Axes | None,
    xlabel: str,
    values: ArrayLike,
    ylabel: str = "Blocking in the paper's model, Γ",
) -> Axes:
    """Set up blocking against a count, on a log scale if the values span decades."""
    ax = ax or new_axes()
    earlier = [np.ravel(line.get_ydata()) for line in ax.lines]  # which must stay in view
    blocking = np.concatenate([np.ravel(values), *earlier])
    positive = blocking[blocking >= SMALLEST_BLOCKING]
    if positive.size and positive.max() > _WIDEST_LINEAR_RATIO * positive.min():
        margin = (positive.max() / positive.min()) ** 0.05
        ax.set_yscale("log")
        ax.set_ylim(positive.min() / margin, positive.max() * margin)
    elif not positive.size:
        ax.set_ylim(-0.05, 1)
    elif ax.get_yscale() == "linear":
        ax.ticklabel_format(axis="y", useOffset=False, scilimits=(-3, 3), useMathText=True)
    ax.set(xlabel=xlabel, ylabel=ylabel)
    ax.xaxis.set_major_locator(
        MaxNLocator("auto", integer=True, min_n_ticks=1, steps=[1, 2, 5, 10])
    )
    ax.xaxis.set_major_formatter(StrMethodFormatter("{x:,.0f}"))
    tidy(ax)
    return ax


def tidy(ax: Axes) -> None:
    ax.spines[["top", "right"]].set_visible(False)
    ax.grid(axis="y", color="#e6e6e6", linewidth=0.6)
    ax.set_axisbelow(True)


def is_off_scale(ax: Axes, blocking: ArrayLike) -> NDArray[np.bool_]:
    return np.asarray(np.less(blocking, SMALLEST_BLOCKING) & (ax.get_yscale() == "log"))


def mark_zeros(
    ax: Axes, x: ArrayLike, blocking: ArrayLike, colour: str = INK, label: str = _TOO_SMALL
) -> None:
    """A log scale has no place for 0, so show it on the lower edge."""
    hidden = np.asarray(x)[is_off_scale(ax, blocking)]
    if hidden.size:
        edge: dict[str, Any] = {"transform": ax.get_xaxis_transform(), "clip_on": False}
        ax.plot(hidden, np.zeros(hidden.size), "v", color=colour, label=label, **edge)
