"""The network map."""

from collections.abc import Collection, Hashable, Iterable, Mapping, Sequence
from itertools import cycle
from typing import Any, NamedTuple

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.colors import ListedColormap

from waveplace._answers.cuts import Cut, Cuts
from waveplace._answers.plan import Plan
from waveplace._answers.solve import Result
from waveplace._base.errors import counted, list_some, log
from waveplace._network import Network, Pair
from waveplace._pictures import titles
from waveplace._pictures.canvas import (
    GREEN,
    GREY,
    INK,
    ORANGE,
    RED,
    SKY,
    colour_bar,
    is_narrow,
    legend_below,
    new_axes,
    size_in_points,
)
from waveplace._pictures.cut_links import draw_cuts
from waveplace._pictures.labels import Label, Leaders
from waveplace._pictures.layout import Points, link_lines, positions, separated, uncrowded
from waveplace._pictures.lettering import Lettering, plain, set_title
from waveplace._pictures.link_sizes import draw_link_sizes
from waveplace._problem import Problem, parts_of

_MOST_NODES_TO_NAME = 100
_GREENS = ("#6fd6a8", GREEN, "#b5bd00", "#00563f")  # for 1, 2 and more added fibre pairs
_LOAD_COLOURS = ListedColormap(colormaps["Blues"](np.linspace(0.35, 1, 256)))


class _Overlay(NamedTuple):
    """What a map shows on top of the network."""

    title: list[list[str]]
    converters: Sequence[Hashable]
    installed: Sequence[Hashable] = ()
    pools: Mapping[Hashable, int] = {}
    full_links: Collection[Pair] = ()
    fibres: Mapping[Pair, int] = {}
    cuts: Sequence[Cut] = ()


def draw_map(
    subject: Network | Problem | Result | Plan | Cuts,
    converters: Iterable[Hashable] | None,
    labels: bool | None,
    ax: Axes | None,
    titled: bool = True,
) -> Axes:
    if isinstance(subject, Result | Plan | Cuts) and converters is not None:
        subject = subject.problem  # the rest is about other converters
    problem = subject.problem if isinstance(subject, Result | Plan | Cuts) else subject
    if isinstance(problem, Network):
        return _draw(problem, None, _placement(problem, None, converters), labels, ax)
    if isinstance(subject, Plan):
        problem, overlay = subject.upgraded, _plan(subject)
    elif isinstance(subject, Cuts):
        title, pools = titles.of_cuts(subject), subject.pools or {}
        overlay = _Overlay(title, subject.converters, pools=pools, cuts=subject.cuts)
    elif isinstance(subject, Result):
        title = titles.of_placement(problem.network, problem, subject.converters, subject.forecast)
        overlay = _Overlay(title, subject.converters, subject.settings.installed)
    else:
        overlay = _placement(problem.network, problem, converters)
    overlay = overlay if titled else overlay._replace(title=[])
    return _draw(problem.network, problem, overlay, labels, ax)


def _placement(
    network: Network, problem: Problem | None, converters: Iterable[Hashable] | None
) -> _Overlay:
    nodes = network._in_node_order(() if converters is None else converters, "converters")
    return _Overlay(titles.of_placement(network, problem, nodes, None), nodes)


def _plan(plan: Plan) -> _Overlay:
    # Converters everywhere that still miss the target are nothing to install.
    if plan._is_futile:
        return _Overlay(titles.of_plan(plan), (), full_links=plan.full_links)
    equipment = plan.converters, plan.installed, plan.pools or {}
    return _Overlay(titles.of_plan(plan), *equipment, plan.full_links, plan.fibres)


def _draw(
    network: Network,
    problem: Problem | None,
    overlay: _Overlay,
    labels: bool | None,
    ax: Axes | None,
) -> Axes:
    size = len(network.nodes)
    marked = network._positions(overlay.converters, "converters")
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

    links = _draw_links(ax, network, None if overlay.cuts else problem, points, scale, room[0])
    if overlay.cuts:
        draw_cuts(ax, network, overlay.cuts, points, room[0])
    differ = draw_link_sizes(ax, problem or network, points, scale, margin=room[0])
    _draw_nodes(ax, network, points, widths, overlay, scale)
    bands: dict[str, tuple[Collection[Pair], str]] = {
        "Links that lose most calls": (overlay.full_links, RED),
        "Its cut leaves pairs with no way round": ([x[:2] for x in overlay.cuts if x.cut_off], SKY),
    }
    for count, colour in zip(sorted({*overlay.fibres.values()}), cycle(_GREENS), strict=False):
        lit = [link for link, added in overlay.fibres.items() if added == count]
        bands[f"{counted(count, 'fibre pair')} added"] = lit, colour
    for label, (banded, colour) in bands.items():
        if banded:
            pairs = np.array([[network._position(end) for end in link] for link in banded])
            ends = list(link_lines(network, points, pairs, room[0])[0])
            ax.add_collection(LineCollection(ends, colors=colour, lw=9, zorder=0.7, label=label))
    if marked or differ or any(banded for banded, _ in bands.values()):
        ax.set_axis_off()
        legend_below(ax)
    if names := _names(network, marked, overlay.pools, labels):
        texts = _draw_names(
            ax, names, points, marked, min(4 + 5.5 * scale, 7 if is_narrow(ax) else 10)
        )
        ax.add_collection(Leaders(texts, points, widths / 2, links), autolim=False)
    remark = [] if stretched is None else ["Not to scale:", "crowded parts are enlarged"]
    if overlay.title or remark:
        set_title(ax, [*overlay.title, remark])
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
    np.maximum.at(loads, pair_of.ravel(), parts_of(problem).loads)
    loads = loads[shown]
    order = loads.argsort(kind="stable")  # busy links go on top
    peak = problem.peak_load or 1
    lines = LineCollection(list(ends[order]), array=loads[order], cmap=_LOAD_COLOURS)
    lines.set(clim=(0, peak), linewidth=0.6 + 0.4 * scale + 3 * loads[order] / peak)
    ax.add_collection(lines)
    direction = "both directions" if problem.duplex else "busier direction"
    colour_bar(ax, lines, f"Link load ρ, {direction}")
    return ends


def _draw_nodes(
    ax: Axes, network: Network, points: Points, widths: Points, overlay: _Overlay, scale: float
) -> None:
    """Draw a dot for each node, or a larger mark if it converts."""
    marked = network._positions(overlay.converters, "converters")
    old = network._positions(overlay.installed, "installed")
    x, y = points.T
    dots = np.delete(np.column_stack([x, y, widths**2]), marked, axis=0).T
    ax.scatter(*dots, color=INK, edgecolors="white", linewidths=0.6 * scale, zorder=3)
    area = widths.max() ** 2 / 2
    style: dict[str, Any] = {"s": area, "edgecolors": INK, "linewidths": 0.6, "zorder": 4}
    if new := sorted(set(marked).difference(old)):
        ax.scatter(
            x[new],
            y[new],
            marker="D",
            color=RED,
            label="Converter" + " (units)" * bool(overlay.pools),
            **style,
        )
    if old:
        ax.scatter(x[old], y[old], marker="s", color=ORANGE, label="Already installed", **style)


def _names(
    network: Network, marked: list[int], pools: Mapping[Hashable, int], labels: bool | None
) -> dict[int, tuple[str, str]]:
    """Return the name and the pool size to write at each node, the converters' first."""
    size = len(network.nodes)
    others = range(size) if labels or size <= _MOST_NODES_TO_NAME else ()
    named = () if labels is False else (*marked, *others)
    names = {node: (plain(network.nodes[node]), "") for node in named}
    for site, units in pools.items():
        node = network._position(site)
        names[node] = ("" if labels is False else plain(site), f" ({units})")
    return names


def _draw_names(
    ax: Axes, texts: dict[int, tuple[str, str]], points: Points, marked: list[int], size: float
) -> list[Label]:
    names = {node: name for node, (name, _) in texts.items()}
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
                (name + texts[node][1]).strip(),
                points[node],
                xytext=(0, 0),
                textcoords="offset points",
                ha="center",
                va="center",
                fontsize=max(size + 0.5, 7.5 if is_narrow(ax) else 8.5)
                if node in important
                else size,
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
