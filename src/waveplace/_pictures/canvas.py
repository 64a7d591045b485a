"""What all pictures share: colours, a figure without a window, a legend, and saving."""

import io

from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.layout_engine import ConstrainedLayoutEngine
from matplotlib.transforms import ScaledTranslation

from waveplace._base.choices import PICTURE_FORMATS
from waveplace._base.paths import FilePath, format_of, write_atomically

# From Okabe and Ito's palette, which colour-blind readers can tell apart.
BLUE, SKY, ORANGE, RED = "#0072b2", "#56b4e9", "#e69f00", "#d55e00"
INK, GREY = "#222222", "#8a8a8a"


def new_axes(width: float = 6.4, height: float = 4.2) -> Axes:
    padded = ConstrainedLayoutEngine(w_pad=0.1, h_pad=0.1)
    figure = Figure(figsize=(width, height), dpi=150, layout=padded)
    FigureCanvasAgg(figure)
    return figure.add_subplot()


def legend_below(ax: Axes, points: float = 34, columns: int = 4) -> None:
    """Put the legend outside the axes, where it can hide nothing."""
    down = ScaledTranslation(0, -points / 72, ax.figure.dpi_scale_trans)
    ax.legend(
        loc="upper center",
        bbox_to_anchor=(0.5, 0),
        bbox_transform=ax.transAxes + down,
        ncols=columns,
        frameon=False,
        fontsize="small",
        borderaxespad=0,
    )


def save_picture(ax: Axes, path: FilePath) -> None:
    assert isinstance(ax.figure, Figure)
    file = io.BytesIO()
    ax.figure.savefig(file, format=format_of(path, PICTURE_FORMATS))
    write_atomically(path, file.getvalue())
