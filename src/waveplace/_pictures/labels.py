"""Keeps node names apart, whatever size the map is drawn at.

Libraries for this take any free place for a name, even one where it seems to be another node's.
"""

from collections.abc import Sequence
from itertools import product
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.backend_bases import RendererBase
from matplotlib.collections import LineCollection
from matplotlib.text import Annotation
from matplotlib.transforms import Affine2D, Transform
from numpy.typing import NDArray

from waveplace._pictures.canvas import INK
from waveplace._pictures.layout import Points

Boxes = NDArray[np.float64]  # rows of left, bottom, right, top

_DIRECTIONS = ((1, 0), (-1, 0), (0, 1), (0, -1), (1, 1), (-1, 1), (1, -1), (-1, -1))
_DISTANCES = (0.5, 9, 18, 30, 48)  # points from the node's edge; past the first, a line leads there
_ELBOW_ROOM = 4  # points: a name this near another node could be taken for that node's
# What a place for a name costs, in points of distance from its node. These were set by eye.
_CROSSING_COST, _NEIGHBOUR_COST = 30, 2
_LINK_SAMPLES = 5000  # dots along all links together, by which names find the links that they hide


class Labels(LineCollection):
    """Names, and the lines that lead to them. Drawing this first moves each name to a free place.

    Earlier names choose first. A site's name may stand further off, or cover a plain node. One
    that finds no room is hidden.
    """

    def __init__(
        self, points: Points, radii: NDArray[np.float64], links: Points, sites: Sequence[int]
    ) -> None:
        super().__init__([], colors=INK, linewidths=0.5, zorder=2.5, in_layout=False)
        self.points, self.radii = points, radii
        self.is_site = np.isin(np.arange(len(points)), sites)
        samples = int(np.clip(_LINK_SAMPLES // (len(links) + 1), 3, 60))
        self.on_links = np.linspace(links[:, 0], links[:, 1], samples).reshape(-1, 2)
        self._texts: dict[int, Annotation] = {}

    def write(self, ax: Axes, node: int, text: str, **style: Any) -> None:
        self._texts[node] = ax.annotate(
            text,
            self.points[node],
            xytext=(0, 0),
            textcoords="offset points",
            ha="center",
            va="center",
            bbox={"boxstyle": "round,pad=0.08", "fc": "white", "ec": "none", "alpha": 0.8},
            in_layout=False,
            zorder=5,
            **style,
        )

    def draw(self, renderer: RendererBase) -> None:
        assert self.axes is not None
        pixels = float(np.asarray(renderer.points_to_pixels(1.0)))
        to_points = self.axes.transData + Affine2D().scale(1 / pixels)
        page = _Page(self, to_points, frame=np.array(self.axes.bbox.extents) / pixels)
        for node, text in self._texts.items():
            width, _, _ = renderer.get_text_width_height_descent(
                text.get_text(), text.get_fontproperties(), ismath=False
            )
            half = np.array([width / pixels + 2, float(text.get_fontsize()) + 1.5]) / 2
            offset = page.place(node, half)
            text.set(visible=offset is not None, position=offset or (0, 0))
        self.set_segments([to_points.inverted().transform(line) for line in page.leaders])
        super().draw(renderer)


class _Page:
    """What is already on the map, measured in points."""

    def __init__(self, labels: Labels, to_points: Transform, frame: Boxes) -> None:
        self._frame, self._radii, self._is_site = frame, labels.radii, labels.is_site
        self._centres = to_points.transform(labels.points)
        self._nodes = _around(self._centres, labels.radii[:, None])
        self._links = _around(to_points.transform(labels.on_links), 0)
        self._taken: Boxes = np.empty((0, 4))
        self.leaders: list[Points] = []

    def place(self, node: int, half: Points) -> tuple[float, float] | None:
        """Claim the best free box of this half size, and return its offset from the node."""
        is_site = self._is_site[node]
        distances = _DISTANCES if is_site else _DISTANCES[:2]
        offsets = np.array([(r, *way) for r, way in product(distances, _DIRECTIONS)])
        distance, ways, centre = offsets[:, 0], offsets[:, 1:], self._centres[node]
        headings = ways / np.hypot(*ways.T)[:, None]
        tips = centre + headings * (self._radii[node] + distance)[:, None]
        middles = tips + ways * half
        boxes = _around(middles, half)
        others = np.delete(self._nodes, node, axis=0)
        taken = np.vstack([others[np.delete(self._is_site, node)], self._taken])
        covered = _overlaps(boxes, others)
        free = ((boxes[:, :2] >= self._frame[:2]) & (boxes[:, 2:] <= self._frame[2:])).all(axis=1)
        free &= (_overlaps(boxes, taken) == 0) & (is_site | (covered == 0))
        if not free.any():
            return None

        leaders = np.linspace(centre + headings * self._radii[node], tips, 12)
        crossed = _overlaps(_around(leaders.reshape(-1, 2), 0), taken).reshape(12, -1)
        roomy = _around(middles, half + _ELBOW_ROOM)
        near = _overlaps(roomy, others) + _overlaps(roomy, taken)
        cost = _CROSSING_COST * crossed.any(axis=0) + distance + _NEIGHBOUR_COST * (covered + near)
        best = np.where(free, cost + np.sqrt(_overlaps(boxes, self._links)), np.inf).argmin()
        self._take(boxes[best])
        if distance[best] > _DISTANCES[0]:
            self.leaders.append(np.array([centre, tips[best]]))
            self._take(_around(leaders[:, best], 0.5))
        x, y = middles[best] - centre
        return x, y

    def _take(self, boxes: Boxes) -> None:
        self._taken = np.vstack([self._taken, boxes])


def _around(centres: Points, half: Points | float) -> Boxes:
    return np.hstack([centres - half, centres + half])


def _overlaps(boxes: Boxes, others: Boxes) -> NDArray[np.int_]:
    """Count, for each box, the others that it meets."""
    left, bottom, right, top = boxes.T[:, :, None]
    meet = (left < others[:, 2]) & (others[:, 0] < right)
    meet &= (bottom < others[:, 3]) & (others[:, 1] < top)
    return np.asarray(meet.sum(axis=1))
