"""A `Map` says what to show on a network, and `draw_map` draws it."""

from collections.abc import Collection, Hashable, Iterable, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.colors import Colormap, Normalize
from matplotlib.ticker import Formatter, Locator

from waveplace._base.errors import counted, list_some, log
from waveplace._network import Network, Pair
from waveplace._pictures.canvas import (
    GREY,
    INK,
    Title,
    is_narrow,
    keys_of,
    legend_below,
    new_axes,
    picture_bytes,
    set_title,
    size_in_points,
)
from waveplace._pictures.labels import Labels
from waveplace._pictures.layout import Points, link_lines, positions, separated, uncrowded
from waveplace._pictures.lettering import Lettering, plain

_MOST_NODES_TO_NAME = 100


class Shading(NamedTuple):
    """A figure for each link, shown by its colour and width, and explained by a colour bar."""

    label: str
    values: Mapping[Pair, float]
    colours: Colormap
    norm: Normalize
    ticks: Locator | None = None
    tick_format: Formatter | None = None


class Band(NamedTuple):
    """A broad stripe under some links, with its entry in the legend."""

    label: str
    links: Collection[Pair]
    colour: str


class Sites(NamedTuple):
    """A large mark on some nodes, with its entry in the legend."""

    label: str
    nodes: Collection[Hashable]
    marker: str
    colour: str


class Map(NamedTuple):
    """What to show. Bands without links and sites without nodes are left out of the legend."""

    network: Network
    title: Title = ()
    shading: Shading | None = None
    bands: Sequence[Band] = ()
    fibres: Mapping[Pair, int] = {}  # circled, on the link
    sites: Sequence[Sites] = ()
    units: Mapping[Hashable, int] = {}  # in brackets, after the site's name
    sizes: Mapping[Hashable, float] = {}  # of the sites' marks, as multiples of the usual width

    @property
    def marked(self) -> list[int]:
        """The positions of all the sites' nodes."""
        return sorted(self.network._position(node) for kind in self.sites for node in kind.nodes)


def draw_map(view: Map, labels: bool | None = None, ax: Axes | None = None) -> Axes:
    points = positions(view.network)
    stretched = uncrowded(points)
    if stretched is not None:
        points = stretched
        view = view._replace(title=[*view.title, ["Not to scale:", "crowded parts are enlarged"]])
    ax = ax or new_axes(*_figure_size(points))
    ax.set_axis_off()
    drawing = _Drawing(ax, view, points)
    drawing.links()
    drawing.bands()
    drawing.fibres()
    drawing.nodes()
    if keys_of(ax):
        legend_below(ax)
    drawing.names(labels)
    set_title(ax, view.title)
    return ax


def map_as_svg(view: Map) -> tuple[bytes, list[str]]:
    """Return a map without its title, and the key to the numbers that stand in for names."""
    svg = picture_bytes(draw_map(view._replace(title=())), "svg")
    names = _names(view, labels=None)
    return svg, list(_key(names, Lettering(names.values())).values())


def _figure_size(points: Points) -> tuple[float, float]:
    longer = float(np.clip(2.3 * len(points) ** 0.27, 4.5, 11))
    width, height = np.maximum(points.max(axis=0), 0.4) * longer
    return max(width + 2, 6), height + 1


def _names(view: Map, labels: bool | None) -> dict[int, str]:
    """Return the names to write, by the nodes' positions, the sites' first."""
    nodes = view.network.nodes
    if labels is False:
        return {}
    others = range(len(nodes)) if labels or len(nodes) <= _MOST_NODES_TO_NAME else ()
    return {node: plain(nodes[node]) for node in (*view.marked, *others)}


def _key(names: Mapping[int, str], lettering: Lettering) -> dict[int, str]:
    """Explain the number of each node whose name no font can draw."""
    return {
        node: f"#{node + 1} is {name}"
        for node, name in sorted(names.items())
        if not lettering.can_draw(name)
    }


class _Drawing:
    """Fits a map to its axes. Each method then draws one layer."""

    def __init__(self, ax: Axes, view: Map, points: Points) -> None:
        self.ax, self.view, self.network = ax, view, view.network
        self.scale = float(np.clip((20 / len(points)) ** 0.3, 0.25, 1))  # marks shrink as it fills
        self.margins = np.array([0.16, 0.06]) * self.scale  # for the outermost names
        self.widths = np.full(len(points), 1.5 + 5.5 * self.scale)  # of the marks, in points
        self.widths[self.network._positions(self.network.junctions, "junctions")] *= 0.6
        self.widths[view.marked] = 6 + 7 * self.scale
        for site, size in view.sizes.items():
            self.widths[self.network._position(site)] *= size
        points_a_unit = (size_in_points(ax) / (points.max(axis=0) + 2 * self.margins)).min()
        self.points = separated(points, 0.6 * self.widths / points_a_unit)  # just over each radius
        ax.update_datalim(
            [self.points.min(axis=0) - self.margins, self.points.max(axis=0) + self.margins]
        )
        ax.margins(0)
        ax.set_aspect("equal", adjustable="datalim")

    def links(self) -> None:
        shaded = set()
        if self.view.shading:
            self._shade(self.view.shading)
            shaded = set(map(self._pair, self.view.shading.values))
        lines = self._lines(link for link in self.network.links if self._pair(link) not in shaded)
        look: dict[str, Any] = {"colors": GREY, "linewidths": 0.4 + self.scale, "zorder": 1}
        self.ax.add_collection(LineCollection(list(lines), **look))

    def _shade(self, shading: Shading) -> None:
        lines, values = self._lines_with(shading.values)
        shaded = LineCollection(list(lines), array=values, cmap=shading.colours, norm=shading.norm)
        shaded.set(linewidth=0.6 + 0.4 * self.scale + 3 * shading.norm(values))
        self.ax.add_collection(shaded)
        place = self.ax.inset_axes((1.01, 0.25, 0.02, 0.5))
        bar = self.ax.figure.colorbar(
            shaded, place, ticks=shading.ticks, format=shading.tick_format
        )
        bar.set_label(shading.label, fontsize="small")
        bar.minorticks_off()
        place.tick_params(labelsize="small")

    def bands(self) -> None:
        look: dict[str, Any] = {"linewidths": 5 + 4 * self.scale, "zorder": 0.7}
        for label, links, colour in self.view.bands:
            if links:
                lines = list(self._lines(links))
                self.ax.add_collection(LineCollection(lines, colors=colour, label=label, **look))

    def fibres(self) -> None:
        if not self.view.fibres:
            return
        lines, counts = self._lines_with(self.view.fibres)
        x, y = lines.mean(axis=1).T
        area = (5 + 6 * self.scale) ** 2
        label = "Number of fibres"
        self.ax.scatter(x, y, area, "white", edgecolors=INK, lw=0.5, zorder=2.5, label=label)
        for count in np.unique(counts):
            at = counts == count
            self.ax.scatter(x[at], y[at], 0.3 * area, INK, marker=f"${count}$", lw=0, zorder=2.6)

    def nodes(self) -> None:
        """Draw a dot for each node, or a larger mark if it is a site."""
        dots = np.delete(np.column_stack([self.points, self.widths**2]), self.view.marked, axis=0)
        self.ax.scatter(*dots.T, color=INK, edgecolors="white", lw=0.6 * self.scale, zorder=3)
        look: dict[str, Any] = {"edgecolors": INK, "linewidths": 0.6, "zorder": 4}
        for label, nodes, marker, colour in self.view.sites:
            if nodes:
                at = self.network._positions(nodes, "sites")
                (x, y), areas = self.points[at].T, self.widths[at] ** 2 / 2
                self.ax.scatter(x, y, areas, colour, marker=marker, label=label, **look)

    def names(self, labels: bool | None) -> None:
        texts = _names(self.view, labels)
        lettering = Lettering(texts.values())
        key = _key(texts, lettering)
        if key:
            log.warning(
                f"No installed font has the letters of {counted(len(key), 'name')}, so the map "
                f"gives each node's number instead: {list_some(key.values())}. Install a font "
                "that has them, such as Noto Sans CJK, and clear Matplotlib's cache."
            )
            texts |= {node: f"#{node + 1}" for node in key}
        for site, units in self.view.units.items():
            node = self.network._position(site)
            texts[node] = f"{texts.get(node, '')} ({units})".strip()
        links = self._lines(self.network.links)
        placed = Labels(self.points, self.widths / 2, links, self.view.marked)
        self.ax.add_collection(placed, autolim=False)
        narrow = is_narrow(self.ax)
        size = min(4 + 5.5 * self.scale, 7 if narrow else 10)
        site_look = {"size": max(size + 0.5, 7.5 if narrow else 8.5), "color": "#a33f00"}
        for node, text in texts.items():
            look = site_look if placed.is_site[node] else {"size": size, "color": INK}
            placed.write(self.ax, node, text, **look, **lettering.style)

    def _pair(self, link: Pair) -> tuple[int, ...]:
        """One line stands for both directions of a link."""
        return tuple(sorted(map(self.network._position, link)))

    def _lines(self, links: Iterable[Pair]) -> Points:
        pairs = sorted(set(map(self._pair, links)))
        return link_lines(self.network, self.points, pairs, self.margins[0])[0]

    def _lines_with(self, values: Mapping[Pair, float]) -> tuple[Points, Points]:
        """Return lines with the larger value of each link's two directions, the largest last."""
        rising = sorted(values, key=values.__getitem__)
        largest = {self._pair(link): values[link] for link in rising}
        lines, shown = link_lines(self.network, self.points, list(largest), self.margins[0])
        figures = np.array(list(largest.values()))[shown]
        order = figures.argsort(kind="stable")
        return lines[order], figures[order]
