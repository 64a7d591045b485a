"""The network map."""

from collections.abc import Hashable, Iterable, Sequence
from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.colors import ListedColormap

from waveplace._base.errors import counted, list_some, log
from waveplace._network import Network
from waveplace._pictures.canvas import (
    GREY,
    INK,
    ORANGE,
    RED,
    legend_below,
    new_axes,
    size_in_points,
)
from waveplace._pictures.labels import Label, Leaders
from waveplace._pictures.layout import Points, link_lines, positions, separated, uncrowded
from waveplace._pictures.lettering import Lettering, plain, set_title
from waveplace._problem import Problem
from waveplace._readers import bundled

_MOST_NODES_TO_NAME = 100
_LOAD_COLOURS = ListedColormap(colormaps["Blues"](np.linspace(0.35, 1, 256)))


def draw_map(
    subject: Network | Problem,
    converters: Iterable[Hashable],
    installed: Iterable[Hashable],
    labels: bool | None,
    ax: Axes | None,
) -> Axes:
    network, problem = (
        (subject.network, subject) if isinstance(subject, Problem) else (subject, None)
    )
    size = len(network.nodes)
    marked = network._positions(converters, "converters")
    points = positions(network)
    if (stretched := uncrowded(points)) is not None:
        points = stretched
    ax = ax or new_axes(*_figure_size(points))
    scale = float(np.clip((20 / size) ** 0.3, 0.25, 1))  # marks shrink as the map fills
    room = np.array([0.16, 0.06]) * scale  # around the nodes, for the outermost names

    widths = np.full(size, 1.5 + 5.5 * scale)  # of the marks, in points
    widths[network._positions(network.junctions, "junctions")] *= 0.6
    widths[marked] = 6 + 7 * scale
    points_a_unit = (size_in_points(ax) / (points.max(axis=0) + 2 * room)).min()
    points = separated(points, 0.6 * widths / points_a_unit)  # a little more than each radius

    links = _draw_links(ax, network, problem, points, scale, margin=room[0])
    _draw_nodes(ax, points, widths, marked, network._positions(installed, "installed"), scale)
    if labels is not False:
        others = range(size) if labels or size <= _MOST_NODES_TO_NAME else ()
        names = _draw_names(ax, network, points, marked, others, 4 + 5.5 * scale)
        ax.add_collection(Leaders(names, points, widths / 2, links), autolim=False)
    remark = [] if stretched is None else ["Not to scale:", "crowded parts are enlarged"]
    set_title(ax, [*_title(network, problem, network._labels(marked)), remark])
    ax.update_datalim([points.min(axis=0) - room, points.max(axis=0) + room])
    ax.margins(0)
    ax.set_aspect("equal", adjustable="datalim")
    ax.set_axis_off()
    return ax


def _figure_size(points: Points) -> tuple[float, float]:
    longer = float(np.clip(2.3 * len(points) ** 0.27, 4.5, 11))
    width, height = np.maximum(points.max(axis=0), 0.4) * longer
    return max(width + 2, 6), height + 1


def _draw_links(
    ax: Axes, network: Network, problem: Problem | None, points: Points, scale: float, margin: float
) -> Points:
    """Draw both fibres of a link as one, and return the ends of the lines."""
    pairs, pair_of = np.unique(np.sort(network._link_ends, axis=1), axis=0, return_inverse=True)
    ends, shown = link_lines(network, points, pairs, margin)
    if problem is None:
        ax.add_collection(LineCollection(list(ends), colors=GREY, linewidths=0.4 + scale))
        return ends
    loads = np.zeros(len(pairs))
    np.maximum.at(loads, pair_of.ravel(), problem._loads)
    loads = loads[shown]
    order = loads.argsort(kind="stable")  # busy links go on top
    peak = problem.peak_load or 1
    lines = LineCollection(list(ends[order]), array=loads[order], cmap=_LOAD_COLOURS)
    lines.set(clim=(0, peak), linewidth=0.6 + 0.4 * scale + 3 * loads[order] / peak)
    ax.add_collection(lines)
    bar = ax.figure.colorbar(lines, cax=ax.inset_axes((1.01, 0.25, 0.02, 0.5)))
    direction = "both directions" if problem.duplex else "busier direction"
    bar.set_label(f"Link load ρ, {direction}", fontsize="small")
    bar.ax.tick_params(labelsize="small")
    return ends


def _draw_nodes(
    ax: Axes, points: Points, widths: Points, marked: list[int], old: list[int], scale: float
) -> None:
    """Draw a dot for each node, or a larger mark if it converts."""
    x, y = points.T
    dots = np.delete(np.column_stack([x, y, widths**2]), marked, axis=0).T
    ax.scatter(*dots, color=INK, edgecolors="white", linewidths=0.6 * scale, zorder=3)
    area = widths.max() ** 2 / 2
    style: dict[str, Any] = {"s": area, "edgecolors": INK, "linewidths": 0.6, "zorder": 4}
    if new := sorted(set(marked).difference(old)):
        ax.scatter(x[new], y[new], marker="D", color=RED, label="Converter", **style)
    if old:
        ax.scatter(x[old], y[old], marker="s", color=ORANGE, label="Already installed", **style)
    if marked:
        legend_below(ax, points=0)


def _draw_names(
    ax: Axes,
    network: Network,
    points: Points,
    marked: list[int],
    others: Iterable[int],
    size: float,
) -> list[Label]:
    names = {node: plain(network.nodes[node]) for node in (*marked, *others)}
    lettering = Lettering(names.values())
    if foreign := [node for node, name in names.items() if not lettering.can_draw(name)]:
        key = list_some(f"#{node + 1} is {names[node]}" for node in foreign)
        log.warning(
            f"No installed font has the letters of {counted(len(foreign), 'name')}, so the map "
            f"gives each node's number instead: {key}. Install a font that has them, such as "
            "Noto Sans CJK, and clear Matplotlib's cache."
        )
        names |= {node: f"#{node + 1}" for node in foreign}
    important = set(marked)
    return [
        Label(
            node,
            ax.annotate(
                name,
                points[node],
                xytext=(0, 0),
                textcoords="offset points",
                ha="center",
                va="center",
                fontsize=max(size + 0.5, 8.5) if node in important else size,
                color="#a33f00" if node in important else INK,
                bbox={"boxstyle": "round,pad=0.08", "fc": "white", "ec": "none", "alpha": 0.8},
                in_layout=False,
                zorder=5,
                **lettering.style,
            ),
            node in important,
        )
        for node, name in names.items()
    ]


def _title(
    network: Network, problem: Problem | None, converters: Sequence[Hashable]
) -> list[list[str]]:
    """Return the phrases of each line."""
    name = plain(network.name)
    if name in bundled.NAMES and set(network.nodes) == set(bundled.read(name).labels):
        name = f"{name.capitalize()} reconstruction"
    facts = [counted(len(network.nodes), "node")]
    if converters:
        facts.append(counted(len(converters), "converter"))
    figures = []
    if problem:
        facts.append(f"F = {problem.wavelengths}")
        facts += ["duplex"] * problem.duplex + [f"reach {problem.reach or 0:g}"] * bool(
            problem.reach
        )
        if problem.peak_load < 1:
            figures.append(f"model Γ = {problem.blocking(converters):.4g}")
        figures.append(f"forecast {problem.forecast(converters):.3g}")
    named = bool(name) and Lettering([name]).can_draw(name)
    return [_phrases(name if named else "", facts), _phrases("Blocking", figures)]


def _phrases(heading: str, items: list[str]) -> list[str]:
    start = [f"{heading}:"] if heading and items else []
    return [*start, *(f"{item}," for item in items[:-1]), *items[-1:]]
