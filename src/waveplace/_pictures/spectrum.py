"""The slots that a design takes: a row for each fibre, and a colour for each mode."""

from __future__ import annotations

import math
from collections import Counter
from itertools import pairwise
from typing import TYPE_CHECKING

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.colors import to_rgba_array
from matplotlib.patches import Patch
from matplotlib.ticker import MaxNLocator
from numpy.typing import NDArray

from waveplace._network import Pair
from waveplace._pictures.canvas import PALETTE, legend_below, new_axes, set_title, size_in_points
from waveplace._pictures.lettering import Lettering, plain

if TYPE_CHECKING:
    import waveplace as wp

Fibre = tuple[Pair, int]

_MOST_ROWS, _MOST_COLUMNS = 1500, 2000  # of the image, which no page shows more finely
_POINTS_A_NAME = 7.5
_BLANK, _FREE, _FIRST_MODE = range(3)  # what a cell of the image holds
_GREY = "#e6e6e6"


def draw_spectrum(design: wp.Design, ax: Axes | None) -> Axes:
    request = design._request
    fibres = [
        (link, fibre)
        for link in design._link_use
        for fibre in range(request.fibres[design.network._index_of[link]])
    ]
    step = math.ceil(len(fibres) / _MOST_ROWS) or 1
    fibres = fibres[::step]
    ax = ax or new_axes(8, min(1.8 + len(fibres) * 1.5 * _POINTS_A_NAME / 72, 12.5))
    used = {mode for counts in design.transceivers.values() for mode in counts}
    modes = [mode.name for mode in design.modes if mode.name in used]
    colours = list(to_rgba_array(PALETTE[: len(modes)]))
    if len(modes) > len(PALETTE):
        colours = list(colormaps["turbo"](np.linspace(0, 1, len(modes))))
    pixels = (255 * to_rgba_array(["white", _GREY, *colours])).astype(np.uint8)
    extent = (-0.5, max(request.slots, default=1) - 0.5, max(len(fibres), 1) - 0.5, -0.5)
    image = pixels[_cells(design, fibres, modes)]
    ax.imshow(image, aspect="auto", extent=extent, interpolation="nearest")
    ax.xaxis.set_major_locator(MaxNLocator(integer=True))
    ax.set_xlabel(request.unit.capitalize())
    ax.spines[:].set_visible(False)
    named = step * _name_rows(ax, design, fibres)
    title = [f"The {request.unit}s of each link,", "the fullest first"]
    set_title(ax, [title, [f"One row in {named} is named"] if named > 1 else []])
    names = ["Taken"] * len(modes) if request.is_fixed_grid else modes
    keys = [(Patch(color=colour), name) for colour, name in zip(colours, names, strict=True)]
    legend_below(ax, [*keys, (Patch(color=_GREY), "Free")])
    return ax


def _cells(design: wp.Design, fibres: list[Fibre], modes: list[str]) -> NDArray[np.int32]:
    """Where there is room a slot has several columns, and the last of a segment stays blank."""
    request = design._request
    slots = max(request.slots, default=1)
    scale = _MOST_COLUMNS // slots or _MOST_COLUMNS / slots
    gap = math.ceil(scale / 12) if scale >= 4 else 0
    cells = np.full((max(len(fibres), 1), math.ceil(slots * scale)), _BLANK, np.int32)
    rows = dict(zip(fibres, cells, strict=False))
    for (link, _), row in rows.items():
        row[: math.ceil(scale * request.slots[design.network._index_of[link]])] = _FREE
    if request.duplex:
        rows |= {(link[::-1], fibre): row for (link, fibre), row in rows.items()}
    codes = {mode: code for code, mode in enumerate(modes, _FIRST_MODE)}
    for segment in design.segments:
        start = int(scale * segment.first_slot)
        end = math.ceil(scale * (segment.first_slot + segment.slots))
        stripe = np.full(end - start, codes[segment.mode], np.int32)
        stripe[len(stripe) - gap :] = _BLANK
        for fibre in zip(pairwise(segment.nodes), segment.fibres, strict=True):
            if fibre in rows:
                rows[fibre][start:end] = stripe
    return cells


def _name_rows(ax: Axes, design: wp.Design, fibres: list[Fibre]) -> int:
    """Name as many rows as fit, and return the step between them."""
    step = math.ceil(len(fibres) * _POINTS_A_NAME / (size_in_points(ax)[1] / 0.85)) or 1
    names = {node: plain(node, 22) for link, _ in fibres[::step] for node in link}
    lettering = Lettering(names.values())
    for node, name in names.items():
        if not lettering.can_draw(name):
            names[node] = f"#{design.network._position(node) + 1}"
    between = " – " if design._request.duplex else " → "
    counts = Counter(link for link, _ in fibres)
    texts = [
        between.join(map(names.__getitem__, link)) + (f", fibre {n}" if counts[link] > 1 else "")
        for link, n in fibres[::step]
    ]
    size = 6.5 if len(fibres) > 40 else 8
    ax.set_yticks(range(0, len(fibres), step), texts, fontsize=size, **lettering.style)
    if step == 1:
        ax.hlines(np.arange(len(fibres) - 1) + 0.5, *ax.get_xlim(), colors="white", linewidths=1)
        ax.tick_params(axis="y", length=0)
    return step
