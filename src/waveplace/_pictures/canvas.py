"""What all pictures share: colours, a figure without a window, a legend, and saving."""

import io
from typing import Any

from matplotlib import rc_context
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.backends.backend_pdf import PdfPages
from matplotlib.figure import Figure
from matplotlib.layout_engine import ConstrainedLayoutEngine
from matplotlib.transforms import ScaledTranslation

from waveplace._base.choices import PICTURE_FORMATS
from waveplace._base.paths import FilePath, format_of, write_atomically
from waveplace._base.progress import in_notebook

# From Okabe and Ito's palette, which colour-blind readers can tell apart.
BLUE, SKY, ORANGE, RED = "#0072b2", "#56b4e9", "#e69f00", "#d55e00"
INK, GREY = "#222222", "#8a8a8a"


class _Figure(Figure):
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


def legend_below(ax: Axes, points: float = 34, columns: int = 4, **options: Any) -> None:
    """Put the legend outside the axes, where it can hide nothing, in as many columns as fit."""
    down = ScaledTranslation(0, -points / 72, ax.figure.dpi_scale_trans)
    for count in range(columns, 0, -1):
        legend = ax.legend(
            loc="upper center",
            bbox_to_anchor=(0.5, 0),
            bbox_transform=ax.transAxes + down,
            ncols=count,
            frameon=False,
            fontsize="small",
            borderaxespad=0,
            columnspacing=1.2,
            **options,
        )
        if legend.get_window_extent().width <= 1.1 * ax.bbox.width:  # the margins give some room
            return


def save_picture(ax: Axes, path: FilePath) -> None:
    assert isinstance(ax.figure, Figure)
    file = io.BytesIO()
    ax.figure.savefig(file, format=format_of(path, PICTURE_FORMATS))
    write_atomically(path, file.getvalue())
