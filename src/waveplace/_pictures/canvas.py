"""What all pictures share: colours, a figure without a window, a legend, and saving."""

import io
import textwrap
from collections.abc import Mapping, Sequence
from functools import partial
from typing import Any

from matplotlib import rc_context
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.backends.backend_pdf import PdfPages
from matplotlib.figure import Figure
from matplotlib.layout_engine import ConstrainedLayoutEngine, TightLayoutEngine
from matplotlib.transforms import ScaledTranslation

from waveplace._base.choices import PICTURE_FORMATS
from waveplace._base.paths import FilePath, format_of, write_atomically
from waveplace._base.progress import in_notebook

# From Okabe and Ito's palette, which colour-blind readers can tell apart.
BLUE, SKY, ORANGE, RED, GREEN = "#0072b2", "#56b4e9", "#e69f00", "#d55e00", "#009e73"
INK, GREY = "#222222", "#8a8a8a"
PALETTE = (BLUE, RED, GREEN, "#cc79a7", ORANGE, SKY, INK)


class _Figure(Figure):
    def set_size_inches(self, *size: Any, **options: Any) -> None:
        super().set_size_inches(*size, **options)
        for legend in filter(None, (ax.get_legend() for ax in self.axes)):
            vars(legend).get("_refit", lambda: None)()

    def savefig(self, fname: Any, **options: Any) -> None:
        """Embed TrueType fonts, since journals refuse Matplotlib's usual Type 3."""
        # PdfPages writes its fonts when it closes, so only its caller can choose their type.
        fonts: Any = {} if isinstance(fname, PdfPages) else {"pdf.fonttype": 42, "ps.fonttype": 42}
        with rc_context(fonts):
            super().savefig(fname, **options)


def new_axes(width: float = 6.4, height: float = 4.2, dpi: int = 150) -> Axes:
    """Only a notebook's figures go through pyplot, which shows and closes them after the cell."""
    padded = ConstrainedLayoutEngine(w_pad=0.1, h_pad=0.1)
    options: dict[str, Any] = {"figsize": (width, height), "dpi": dpi, "layout": padded}
    if in_notebook():
        from matplotlib import pyplot

        return pyplot.figure(FigureClass=_Figure, **options).add_subplot()
    return FigureCanvasAgg(_Figure(**options)).figure.add_subplot()


def size_in_points(ax: Axes) -> tuple[float, float]:
    points = 72 / ax.figure.dpi
    return ax.bbox.width * points, ax.bbox.height * points


def is_narrow(ax: Axes) -> bool:
    """Whether the axes are about as narrow as a journal's column, which is 252 points wide."""
    return size_in_points(ax)[0] < 252


def legend_below(
    ax: Axes,
    columns: int = 4,
    briefly: Mapping[str, str] | None = None,
    family: Sequence[str] | None = None,
    **keys: Any,
) -> None:
    """Put the legend outside the axes, where it can hide nothing, in as many columns as fit.

    This ends a picture, so it also fits the axes' labels. `briefly` has labels for narrow axes.
    """
    _fit_labels(ax)
    is_small = is_narrow(ax) or size_in_points(ax)[1] < 144
    shown = dict(keys)
    if is_small and briefly:
        shown["labels"] = [briefly.get(label, label) for label in keys["labels"]]
    lowest = ax.xaxis.get_tightbbox() if ax.axison else None
    inches = (ax.bbox.y0 - lowest.y0) / ax.figure.dpi + 0.02 if lowest else 0
    for count in range(columns, 0, -1):
        legend = ax.legend(
            loc="upper center",
            bbox_to_anchor=(0.5, 0),
            bbox_transform=ax.transAxes + ScaledTranslation(0, -inches, ax.figure.dpi_scale_trans),
            ncols=count,
            frameon=False,
            prop={"family": family, "size": "x-small" if is_small else "small"},
            borderaxespad=0,
            columnspacing=1.2,
            handletextpad=0.5,
            labelspacing=0.3,
            **shown,
        )
        if legend.get_window_extent().width <= 1.05 * ax.bbox.width:  # the margins give some room
            break
    vars(legend)["_refit"] = partial(legend_below, ax, columns, briefly, family, **keys)


def _fit_labels(ax: Axes) -> None:
    if is_narrow(ax):
        ax.tick_params(which="both", labelsize="small")
        for axis in (ax.xaxis, ax.yaxis):
            axis.label.set_fontsize("small")
            axis.get_offset_text().set_fontsize("small")
    letters = size_in_points(ax)[1] / 7  # the legend and the title will take some of the height
    ax.set_ylabel(textwrap.fill(" ".join(ax.get_ylabel().split()), max(14, int(letters))))


def kept_inside(ax: Axes) -> Axes:
    """Make room once, if the caller's figure has no layout engine and would clip the picture."""
    figure = ax.figure
    if isinstance(figure, Figure) and not figure.get_layout_engine() and ax.get_subplotspec():
        box = ax.get_tightbbox()
        if box and not all(figure.bbox.contains(*corner) for corner in box.corners()):
            for _ in range(2):  # the first pass changes the ticks
                TightLayoutEngine(pad=0.4).execute(figure)
    return ax


def save_picture(ax: Axes, path: FilePath) -> None:
    write_atomically(path, picture_bytes(ax, format_of(path, PICTURE_FORMATS)))


def picture_bytes(ax: Axes, format: str) -> bytes:
    assert isinstance(ax.figure, Figure)
    file = io.BytesIO()
    ax.figure.savefig(file, format=format)
    return file.getvalue()
