"""What all pictures share: colours, a figure without a window, a title, a legend, and saving."""

import io
import textwrap
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any, TypeAlias

from matplotlib import rc_context
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.backends.backend_pdf import PdfPages
from matplotlib.figure import Figure
from matplotlib.layout_engine import ConstrainedLayoutEngine, TightLayoutEngine
from matplotlib.textpath import text_to_path
from matplotlib.transforms import ScaledTranslation

from waveplace._base.choices import PICTURE_FORMATS
from waveplace._base.paths import FilePath, format_of, write_atomically
from waveplace._base.progress import in_notebook
from waveplace._pictures.lettering import Lettering, legend_text

Title: TypeAlias = Sequence[Sequence[str]]  # lines, of phrases between which a line may break
Keys: TypeAlias = Sequence[tuple[Any, str]]  # a legend's marks, each with its name

# From Okabe and Ito's palette, which colour-blind readers can tell apart.
BLUE, SKY, ORANGE, RED, GREEN = "#0072b2", "#56b4e9", "#e69f00", "#d55e00", "#009e73"
INK, GREY = "#222222", "#8a8a8a"
PALETTE = (BLUE, RED, GREEN, "#cc79a7", ORANGE, SKY, INK)


class _Figure(Figure):
    """A figure that fits its legends again when it is resized, and embeds TrueType fonts."""

    def __init__(self, **options: Any) -> None:
        self.refits: dict[Axes, Callable[[], None]] = {}
        super().__init__(**options)

    def set_size_inches(self, *size: Any, **options: Any) -> None:
        super().set_size_inches(*size, **options)
        for ax in self.axes:
            if ax in self.refits:
                self.refits.pop(ax)()

    def savefig(self, fname: Any, **options: Any) -> None:
        # Journals refuse Matplotlib's usual Type 3. PdfPages writes its fonts when it closes, so
        # only its caller can choose their type.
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


def is_small(ax: Axes) -> bool:
    return is_narrow(ax) or size_in_points(ax)[1] < 144


def set_title(ax: Axes, title: Title) -> None:
    """Give each list of phrases a line, or more where the axes are narrow. No phrase is split."""
    if not any(title):
        return
    lettering = Lettering(phrase for line in title for phrase in line)
    room = size_in_points(ax)[0]
    size = "small" if is_narrow(ax) else "medium"
    font = ax.set_title("", fontsize=size, **lettering.style).get_fontproperties()

    def width(text: str) -> float:
        return text_to_path.get_text_width_height_descent(text, font, ismath=False)[0]

    lines = []
    for first, *rest in filter(None, title):
        lines.append(first)
        for phrase in rest:
            if width(f"{lines[-1]} {phrase}") <= room:
                lines[-1] += f" {phrase}"
            else:
                lines.append(phrase)
    text = "\n".join(lines)
    # Matplotlib's wrapping serves a figure that is made smaller later, but it reads $ as maths.
    ax.title.set(text=text, wrap="$" not in text)
    ax.title.set_fontsize(font.get_size_in_points() * min(1, room / max(map(width, lines))))


def keys_of(ax: Axes) -> Keys:
    """Return all that has a label on these axes."""
    return list(zip(*ax.get_legend_handles_labels(), strict=True))


def legend_below(ax: Axes, keys: Keys | None = None, columns: int = 4) -> None:
    """Put the legend outside the axes, where it can hide nothing, in as many columns as fit.

    This ends a picture, so it also fits the axes' labels.
    """
    _fit_labels(ax)
    keys = keys or keys_of(ax)
    names = [legend_text(name) for _, name in keys]
    font = {"family": Lettering(names).families, "size": "x-small" if is_small(ax) else "small"}
    lowest = ax.xaxis.get_tightbbox() if ax.axison else None
    inches = (ax.bbox.y0 - lowest.y0) / ax.figure.dpi + 0.02 if lowest else 0
    for count in range(columns, 0, -1):
        legend = ax.legend(
            [mark for mark, _ in keys],
            names,
            loc="upper center",
            bbox_to_anchor=(0.5, 0),
            bbox_transform=ax.transAxes + ScaledTranslation(0, -inches, ax.figure.dpi_scale_trans),
            ncols=count,
            frameon=False,
            prop=font,
            borderaxespad=0,
            columnspacing=1.2,
            handletextpad=0.5,
            labelspacing=0.3,
        )
        if legend.get_window_extent().width <= 1.05 * ax.bbox.width:  # the margins give some room
            break
    on_resize(ax, partial(_refit_legend, ax, legend, keys, columns))


def _refit_legend(ax: Axes, legend: object, keys: Keys, columns: int) -> None:
    if ax.get_legend() is legend:  # or the user has replaced it
        legend_below(ax, keys, columns)


def on_resize(ax: Axes, refit: Callable[[], None]) -> None:
    if isinstance(ax.figure, _Figure):
        ax.figure.refits[ax] = refit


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
