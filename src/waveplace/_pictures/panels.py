"""A figure of several small charts, which share their labels and one legend."""

import math
import textwrap
from collections.abc import Sequence
from functools import partial

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.layout_engine import ConstrainedLayoutEngine
from matplotlib.ticker import LogLocator, MaxNLocator, NullFormatter

from waveplace._base.errors import WaveplaceError
from waveplace._pictures.canvas import Keys, new_axes, on_resize
from waveplace._pictures.lettering import Lettering, legend_text, plain

_PANEL = 2.4, 1.9  # inches, in a figure of our own
_CRAMPED = 100  # points: narrower or lower panels get finer lettering and marks


def new_panels(count: int, ax: Axes | None) -> list[Axes]:
    """Divide a new figure, or the one that `ax` has to itself."""
    columns = count if count <= 3 else math.ceil(math.sqrt(count))
    lines = math.ceil(count / columns)
    ax = ax or new_axes(max(6.4, _PANEL[0] * columns), _PANEL[1] * lines + 1.2)
    figure = ax.figure
    if not isinstance(figure, Figure) or figure.axes != [ax]:
        raise WaveplaceError(
            "Panels take a whole figure, and ax shares its figure with other Axes. Give it a "
            "figure of its own, or draw one panel's rows on each Axes."
        )
    grid = figure.add_gridspec(lines, columns)
    ax.set_subplotspec(grid[0])
    return [ax, *(figure.add_subplot(grid[at]) for at in range(1, count))]


def fit_panels(
    panels: Sequence[Axes], names: Sequence[str], labels: tuple[str, str], title: str, keys: Keys
) -> None:
    """Name the panels, and size all lettering for the figure as it now is."""
    figure, spec = panels[0].figure, panels[0].get_subplotspec()
    assert isinstance(figure, Figure)
    assert spec
    width, height = 72 * figure.get_size_inches()
    lines, columns = spec.get_geometry()[:2]
    room = (width - 30) / columns
    is_cramped = min(room, height / lines) < _CRAMPED
    size = 5.5 if is_cramped else 8.5
    pad = 0.015 if is_cramped else 0.06
    figure.set_layout_engine(ConstrainedLayoutEngine(w_pad=pad, h_pad=pad, wspace=0, hspace=0))
    lettering = Lettering([*names, *(name for _, name in keys)])
    is_alike = len({ax.get_xlim() for ax in panels}) == 1
    for at, (ax, name) in enumerate(zip(panels, names, strict=True)):
        ax.set(xlabel="", ylabel="")
        ax.set_title(_shortened(name, int(room / size / 0.6)), size=size, pad=2, **lettering.style)
        ax.tick_params(which="both", labelsize=size - 0.5, pad=1.5)
        ax.tick_params(length=2, labelbottom=not is_alike or at + columns >= len(panels))
        if isinstance(ax.xaxis.get_major_locator(), MaxNLocator):
            ax.locator_params("x", nbins=3 if is_cramped else 5, min_n_ticks=2)
        ax.yaxis.get_offset_text().set_fontsize(size - 0.5)
        if ax.get_yscale() == "linear":
            ax.yaxis.set_major_locator(MaxNLocator(2 if is_cramped else 4, steps=[1, 2, 5, 10]))
            ax.ticklabel_format(axis="y", scilimits=(-5, 5))  # a factor would hide the name
        else:
            low, high = ax.get_ylim()
            subs = (1, 3) if high < 100 * low else (1,)  # so that at least two have a number
            ax.yaxis.set_major_locator(LogLocator(subs=subs, numticks=4 if is_cramped else 6))
            ax.yaxis.set_major_formatter("{x:g}")
            ax.yaxis.set_minor_formatter(NullFormatter())
        for line in ax.lines if is_cramped else ():
            line.set(ms=min(line.get_markersize(), 2.2), mew=0.5, lw=0.7)
        for bars in ax.collections if is_cramped else ():
            bars.set_linewidth(0.5)
    figure.supxlabel(labels[0], size=size + 1)
    figure.supylabel(textwrap.fill(labels[1], int(height / (size + 1) / 0.6)), size=size + 1)
    # The layout keeps room for one thing at each edge, so the legend carries the title.
    for count in range(min(len(keys), 8), 0, -1):
        figure.legends.clear()
        legend = figure.legend(
            [mark for mark, _ in keys],
            [legend_text(name) for _, name in keys],
            loc="outside upper center",
            ncols=count,
            frameon=False,
            prop={"family": lettering.families, "size": size + 0.5},
            title=title,
            title_fontsize=size + 0.5,
            borderaxespad=0.1,
            columnspacing=1.2,
            handletextpad=0.5,
            labelspacing=0.3,
        )
        if legend.get_window_extent().width <= figure.bbox.width:
            break
    on_resize(panels[0], partial(fit_panels, panels, names, labels, title, keys))


def _shortened(name: str, letters: int) -> str:
    """Give each setting a line if they need it. Names such as "sndlib/ta1" differ at their ends."""
    name = plain(name, 200)
    parts = name.split(", ") if len(name) > letters else [name]
    return "\n".join(x if len(x) <= letters else "…" + x[1 - max(letters, 4) :] for x in parts)
