"""On a map, each link in the colour of the blocking that follows its cut."""

from collections.abc import Sequence

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.colors import ListedColormap, LogNorm
from matplotlib.ticker import FuncFormatter, LogLocator

from waveplace._answers.cuts import Cut
from waveplace._answers.units import per_cent
from waveplace._network import Network
from waveplace._pictures.canvas import colour_bar
from waveplace._pictures.layout import Points, link_lines

_COLOURS = ListedColormap(colormaps["magma_r"](np.linspace(0.08, 0.85, 256)))


def draw_cuts(
    ax: Axes, network: Network, cuts: Sequence[Cut], points: Points, margin: float
) -> None:
    pairs = np.array([[network._position(end) for end in cut[:2]] for cut in cuts])
    ends, shown = link_lines(network, points, pairs, margin)
    blocking = np.array([cut.blocking for cut in cuts])[shown]
    high = blocking.max() or 1
    low = min(blocking[blocking > 0].min(initial=high), high / 10)  # a decade at least
    scale, order = LogNorm(low, high), blocking.argsort(kind="stable")  # the worst go on top
    values = np.maximum(blocking[order], low)
    lines = LineCollection(list(ends[order]), array=values, cmap=_COLOURS, norm=scale)
    lines.set(linewidth=1.5 + 2.5 * scale(values))
    ax.add_collection(lines)
    ticks = LogLocator(subs=(1, 2, 5) if high < 100 * low else (1,))
    bar = colour_bar(ax, lines, "Simulated blocking with this link cut")
    bar.minorticks_off()
    bar.locator, bar.formatter = ticks, FuncFormatter(lambda share, _: per_cent(share))
