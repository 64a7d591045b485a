"""The slots that a design takes: a row for each fibre, and a colour for each mode and role."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Hashable, Iterable, Mapping
from itertools import pairwise, takewhile
from typing import TYPE_CHECKING, Any

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.colors import to_rgba_array
from matplotlib.patches import Patch
from matplotlib.ticker import MaxNLocator

from waveplace._design.parts import Segment
from waveplace._network import Pair
from waveplace._pictures.canvas import PALETTE, legend_below, new_axes, set_title, size_in_points
from waveplace._pictures.lettering import Lettering, plain

if TYPE_CHECKING:
    import waveplace as wp

Fibre = tuple[Pair, int]
Kind = tuple[str, str]  # what has a colour: a role, and for a working segment its mode

_MOST_PIXELS = 1500  # each way, since no page shows more
_MOST_BLOCKS_TO_PART = 4000  # by lines, which would hide any more
_POINTS_A_NAME = 7.5
_MOST_LETTERS = 22  # of a node's name
_NO_SLOT, _FREE, _FIRST_MODE = range(3)  # what a cell of the image holds
_GREY = "#e6e6e6"
_ROLE_COLOURS = {"backup": "#4d4d4d", "restoration": "#f0e442"}


def draw_spectrum(design: wp.Design, ax: Axes | None) -> Axes:
    request = design._request
    fibres = [
        (link, fibre)
        for link in design._link_use
        for fibre in range(request.fibres[design.network._index_of[link]])
    ]
    step = math.ceil(len(fibres) / _MOST_PIXELS)
    fibres = fibres[::step]
    ax = ax or new_axes(8, min(1.8 + len(fibres) * 1.5 * _POINTS_A_NAME / 72, 12.5))
    colours = _colours(design)
    _paint(ax, design, fibres, colours)
    ax.xaxis.set_major_locator(MaxNLocator(integer=True))
    ax.set_xlabel(request.unit.capitalize())
    ax.spines[:].set_visible(False)
    named = step * _name_rows(ax, design, fibres)
    title = [f"The {request.unit}s of each link,", "the fullest first"]
    set_title(ax, [title, [f"One row in {named} is named"] if named > 1 else []])
    keys = [(Patch(color=colour), _label(design, kind)) for kind, colour in colours.items()]
    legend_below(ax, [*keys, (Patch(color=_GREY), "Free")], columns=7)
    return ax


def _kind(segment: Segment) -> Kind:
    return segment.role, segment.mode if segment.role == "working" else ""


def _label(design: wp.Design, kind: Kind) -> str:
    role, mode = kind
    if mode and not design._request.is_fixed_grid:
        return mode
    return role.capitalize() if design._request.has_protection else "Taken"


def _colours(design: wp.Design) -> dict[Kind, Any]:
    used = set(map(_kind, design.segments))
    kinds = [("working", mode.name) for mode in design.modes if ("working", mode.name) in used]
    many = colormaps["turbo"](np.linspace(0, 1, len(kinds)))
    colours = dict(zip(kinds, PALETTE if len(kinds) <= len(PALETTE) else many, strict=False))
    return colours | {(role, ""): x for role, x in _ROLE_COLOURS.items() if (role, "") in used}


def _blocks(design: wp.Design, fibres: list[Fibre]) -> list[tuple[int, Segment]]:
    """Return each segment with each row that it lies on. Those that others cover come first."""
    row_of = {fibre: row for row, fibre in enumerate(fibres)}
    if design._request.duplex:
        row_of |= {(link[::-1], fibre): row for (link, fibre), row in row_of.items()}
    return [
        (row_of[fibre], segment)
        for segment in sorted(design.segments, key=lambda segment: segment.cut is None)
        for fibre in zip(pairwise(segment.nodes), segment.fibres, strict=True)
        if fibre in row_of
    ]


def _paint(ax: Axes, design: wp.Design, fibres: list[Fibre], colours: Mapping[Kind, Any]) -> None:
    slots = [design._request.slots[design.network._index_of[link]] for link, _ in fibres]
    cells = np.where(np.arange(max(slots)) < np.c_[slots], _FREE, _NO_SLOT).astype(np.int32)
    codes = {kind: code for code, kind in enumerate(colours, _FIRST_MODE)}
    blocks = _blocks(design, fibres)
    for row, segment in blocks:
        cells[row, segment.first_slot : segment.first_slot + segment.slots] = codes[_kind(segment)]
    pixels = np.round(255 * to_rgba_array(["white", _GREY, *colours.values()])).astype(np.uint8)
    image = pixels[cells[:, :: math.ceil(max(slots) / _MOST_PIXELS)]]
    extent = (-0.5, max(slots) - 0.5, len(fibres) - 0.5, -0.5)
    ax.imshow(image, aspect="auto", extent=extent, interpolation="nearest")
    blocks = [(row, segment) for row, segment in blocks if segment.cut is None]
    if len(blocks) <= _MOST_BLOCKS_TO_PART:
        rows = np.array([row for row, _ in blocks])
        starts = [segment.first_slot - 0.5 for _, segment in blocks]
        ax.vlines(starts, rows - 0.5, rows + 0.5, colors="white", linewidths=0.4)


def _short_names(nodes: Iterable[Hashable]) -> dict[Hashable, str]:
    """Long names that begin alike lose that beginning, and not the end that tells them apart."""
    alike = defaultdict(list)
    for node in nodes:
        alike[plain(node, _MOST_LETTERS)].append(node)
    names = {}
    for name, group in alike.items():
        letters = zip(*map(str, group), strict=False)
        shared = list(takewhile(lambda each: len(set(each)) == 1, letters))
        start = max(len(shared) - _MOST_LETTERS // 2, 0)
        for node in group:
            names[node] = plain(f"…{str(node)[start:]}", _MOST_LETTERS) if group[1:] else name
    return names


def _name_rows(ax: Axes, design: wp.Design, fibres: list[Fibre]) -> int:
    """Name as many rows as fit, and return the step between them."""
    step = math.ceil(len(fibres) * _POINTS_A_NAME / (size_in_points(ax)[1] / 0.85))
    names = _short_names({node for link, _ in fibres[::step] for node in link})
    lettering = Lettering(names.values())
    for node, name in names.items():
        if not lettering.can_draw(name):
            names[node] = f"#{design.network._position(node) + 1}"
    between = " – " if design._request.duplex else " → "
    counts = dict(zip(design.network.links, design._request.fibres, strict=True))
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
