"""Keeps node names apart, whatever size the map is drawn at."""

from collections.abc import Sequence
from itertools import product
from typing import NamedTuple

import numpy as np
from matplotlib.backend_bases import RendererBase
from matplotlib.collections import LineCollection
from matplotlib.text import Annotation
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


class Label(NamedTuple):
    node: int
    text: Annotation
    important: bool


class Leaders(LineCollection):
    """The lines from nodes to their names. Drawing them first moves each name to a free place.

    Earlier labels choose first. An important one may stand further off, or cover a plain node.
    One that finds no room is hidden.
    """

    def __init__(
        self, labels: Sequence[Label], points: Points, radii: NDArray[np.float64], links: Points
    ) -> None:
        super().__init__([], colors=INK, linewidths=0.5, zorder=2.5, in_layout=False)
        self._labels, self._points, self._radii = labels, points, radii
        samples = int(np.clip(_LINK_SAMPLES // (len(links) + 1), 3, 60))
        self._on_links = np.linspace(links[:, 0], links[:, 1], samples).reshape(-1, 2)

    def draw(self, renderer: RendererBase) -> None:
        assert self.axes is not None
        pixels = float(np.asarray(renderer.points_to_pixels(1.0)))
        to_pixels = self.axes.transData
        page = _Page(
            frame=np.array(self.axes.bbox.extents) / pixels,
            centres=to_pixels.transform(self._points) / pixels,
            radii=self._radii,
            on_links=to_pixels.transform(self._on_links) / pixels,
        )
        page.reserve([label.node for label in self._labels if label.important])
        for node, text, important in self._labels:
            width, _, _ = renderer.get_text_width_height_descent(
                text.get_text(), text.get_fontproperties(), ismath=False
            )
            half = np.array([width / pixels + 2, float(text.get_fontsize()) + 1.5]) / 2
            offset = page.place(node, half, important)
            text.set(visible=offset is not None, position=offset or (0, 0))
        self.set_segments([to_pixels.inverted().transform(line * pixels) for line in page.leaders])
        super().draw(renderer)


class _Page:
    """What is already on the map, measured in points."""

    def __init__(
        self, frame: Boxes, centres: Points, radii: NDArray[np.float64], on_links: Points
    ) -> None:
        self._frame, self._centres, self._radii = frame, centres, radii
        self._nodes = _around(centres, radii[:, None])
        self._links = _around(on_links, 0)
        self._important = np.zeros(len(centres), dtype=bool)
        self._taken: Boxes = np.empty((0, 4))
        self.leaders: list[Points] = []

    def reserve(self, nodes: list[int]) -> None:
        """Keep these nodes clear of every name."""
        self._important[nodes] = True

    def place(self, node: int, half: Points, important: bool) -> tuple[float, float] | None:
        """Claim the best free box of this half size, and return its offset from the node."""
        offsets = np.array(
            [(r, *way) for r, way in product(_DISTANCES[: None if important else 2], _DIRECTIONS)]
        )
        distance, ways, centre = offsets[:, 0], offsets[:, 1:], self._centres[node]
        headings = ways / np.hypot(*ways.T)[:, None]
        tips = centre + headings * (self._radii[node] + distance)[:, None]
        middles = tips + ways * half
        boxes = _around(middles, half)
        others = np.delete(self._nodes, node, axis=0)
        taken = np.vstack([others[np.delete(self._important, node)], self._taken])
        covered = _overlaps(boxes, others)
        free = ((boxes[:, :2] >= self._frame[:2]) & (boxes[:, 2:] <= self._frame[2:])).all(axis=1)
        free &= (_overlaps(boxes, taken) == 0) & (important | (covered == 0))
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
