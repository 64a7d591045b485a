"""Points and lines on a map, joined into a network."""

import re
from dataclasses import dataclass, field
from itertools import pairwise
from typing import Any

import numpy as np

from waveplace._base.errors import WaveplaceError, counted, list_some
from waveplace._network.builder import NetworkBuilder, amount
from waveplace._network.geometry import distances
from waveplace._network.vocabulary import (
    attribute,
    is_missing,
    link_attributes,
    named,
)
from waveplace._readers import sites
from waveplace._readers.attributed import DRAWN, ENDS, Record, one_network, read_records, text_of
from waveplace._readers.reading import Reading, at
from waveplace._readers.syntax import shapes
from waveplace._readers.syntax.json_tree import lowered
from waveplace._readers.syntax.shapes import Line

_GAP = 0.01  # the share of a line's length by which its end may miss a node, or its next part
_TOUCH = 2e-4  # degrees, about 20 m, within which a line passes through a node
_PLANE_TOUCH = 1e-4  # on a plane, whose unit is unknown, that is a share of the line's length
_MERCATOR = re.compile(r"\b(?:3857|3785|900913|102100)\b")
_MERCATOR_RADIUS = 6_378_137
_DATE = re.compile(r"\d{4}-\d\d-\d\d(?![\d-])")


@dataclass
class _Nodes:
    """The nodes' labels by key, and the positions of those that have one."""

    geographic: bool
    labels: dict[str, str] = field(default_factory=dict)
    placed: list[str] = field(default_factory=list)
    xy: Line = field(default_factory=lambda: np.empty((0, 2)))

    def add(self, key: str, label: str, place: Line) -> str:
        """Add what is new of a node. `place` has one row, or none."""
        number = len(self.labels) + 1
        while not key:
            key = "" if str(number) in self.labels else str(number)
            number += 1
        self.labels.setdefault(key, label or key)
        if len(place) and key not in self.placed:
            self.placed.append(key)
            self.xy = np.vstack([self.xy, place])
        return key

    def near(self, place: Line, gap: float) -> str:
        """Return the key of the nearest node within the gap, or ""."""
        away = distances(self.xy, place, self.geographic)
        return self.placed[away.argmin()] if (away <= gap).any() else ""

    def measure(self, line: Line) -> float:
        return float(distances(line[:-1], line[1:], self.geographic).sum())

    def records(self) -> list[Record]:
        axes = ("longitude", "latitude") if self.geographic else ("x", "y")
        given: dict[str, Any] = {key: {"id": key, "name": x} for key, x in self.labels.items()}
        for key, xy in zip(self.placed, self.xy.tolist(), strict=True):
            given[key].update(zip(axes, xy, strict=True))
        return [Record(f"node {key}", attributes) for key, attributes in given.items()]


def read(
    graph: dict[str, Any], points: list[Record], lines: list[Record], reading: Reading
) -> NetworkBuilder:
    """Make a node of each point and links of each line. A record's shape is its "geometry"."""
    points, lines = one_network(points, lines, reading)
    crs = str(graph.get("crs"))
    places, routes = ([_parts(record, crs) for record in each] for each in (points, lines))
    nodes = _Nodes(all((abs(part) <= (360, 90)).all() for each in places + routes for part in each))
    for point, parts in zip(points, places, strict=True):
        _add_point(point, parts, nodes)
    if not lines:
        return sites.triangulated(read_records(graph, nodes.records(), [], reading))

    # A GIS adds its own lengths, in whichever unit its coordinates have.
    lines = [
        Record(place, {name: x for name, x in given.items() if name[:5].lower() != "shape"})
        for place, given in lines
    ]
    ends = [_named_ends(*each, nodes, bool(points)) for each in zip(lines, routes, strict=True)]
    runs = [
        _joined(parts, nodes, np.inf if all(keys) else _GAP * sum(map(nodes.measure, parts)))
        for parts, keys in zip(routes, ends, strict=True)
    ]
    tips = [_tips(*each, nodes) for each in zip(runs, ends, strict=True)]
    if points and len(nodes.labels) > len(points):
        added = list(nodes.labels.values())[len(points) :]
        reading.notices.append(
            f"Added {counted(len(added), 'node')} where a line ends at no point: "
            f"{list_some(added, 3)}."
        )

    heading = link_attributes([line.attributes for line in lines], []).get("length", "length")
    links = []
    for (place, given), keys, drawn, pairs in zip(lines, ends, runs, tips, strict=True):
        spans = [
            span for each in zip(drawn, pairs, strict=True) for span in _split(*each, nodes, keys)
        ]
        if not spans:
            links.append(Record(place, given | dict(zip(ENDS, keys, strict=True))))
            continue
        total = sum(km for *_, km in spans)
        with at(place):
            stated = given.get(heading)
            name = DRAWN if is_missing(stated) else heading
            length = total if is_missing(stated) else amount(stated, "The length")
        for source, target, km in spans:
            share = length * (km / total if total else 1)
            links.append(Record(place, given | {"source": source, "target": target, name: share}))
    return read_records(graph, nodes.records(), links, reading)


def _parts(record: Record, crs: str) -> list[Line]:
    """Return a shape's parts, in degrees if they are in Web Mercator."""
    shape = record.attributes["geometry"]
    with at(record.place):
        parts = shapes.parts(shape)
    if not _MERCATOR.search(shape.partition("(")[0] if isinstance(shape, str) else crs):
        return parts
    angles = (part.T / _MERCATOR_RADIUS for part in parts)
    return [np.degrees([x, np.arcsin(np.tanh(y))]).T for x, y in angles]


def _add_point(point: Record, parts: list[Line], nodes: _Nodes) -> None:
    place = np.concatenate([np.empty((0, 2)), *parts])
    if len(place) > 1:
        raise WaveplaceError(
            f"{point.place}: A node cannot be at {len(place)} points. Give each its own feature."
        )
    given = point.attributes
    titles = (x for name, x in given.items() if re.search("(?i)name|title", name))
    title = next((x for x in titles if isinstance(x, str)), None)
    label = text_of(attribute(given, "name")) or text_of(title)
    key = text_of(attribute(given, "id")) or label
    nodes.add("" if key in nodes.labels else key, label, place)


def _named_ends(line: Record, parts: list[Line], nodes: _Nodes, listed: bool) -> list[str]:
    """Return the keys of the nodes that a line names, with "" for an end that it does not."""
    ends = [attribute(line.attributes, role) for role in ENDS]
    # A `source` with no target tells where the data came from, and a `start` may be a date.
    is_paired = named("target", line.attributes) or text_of(ends[0]) in nodes.labels
    if parts and (not is_paired or _DATE.match(str(ends[0]))):
        return ["", ""]
    keys = []
    tips = (parts[0][:1], parts[-1][-1:]) if parts else (np.empty((0, 2)),) * 2
    for end, tip in zip(ends, tips, strict=True):
        about = end if isinstance(end, dict) else {"id": end}  # OFDS copies in the whole node
        label = text_of(attribute(about, "name"))
        key = text_of(attribute(about, "id")) or label
        if key and key not in nodes.labels:
            key = next((each for each, name in nodes.labels.items() if name == key), key)
        if key and key not in nodes.labels and listed and parts:  # it may be another kind of id
            key = nodes.near(tip, _GAP * sum(map(nodes.measure, parts))) or key
        if key in nodes.labels or (key and (parts or label or not listed)):
            with at(line.place):
                own = shapes.parts(lowered(about).get("location"))
            nodes.add(key, label, own[0][:1] if own else tip)
        keys.append(key)
    return keys


def _joined(parts: list[Line], nodes: _Nodes, gap: float) -> list[Line]:
    """Join the parts that meet within the gap, whatever their order and direction."""
    runs = []
    left = list(parts)
    while left:
        run = left.pop(0)
        while left:
            tips = np.array([part[tip] for part in left for tip in (0, -1)])
            away = np.array([distances(tips, run[[tip]], nodes.geographic) for tip in (-1, 0)])
            if away.min() > gap:
                break
            at_start, nearest = divmod(int(away.argmin()), len(tips))
            part = left.pop(nearest // 2)
            outward = part[::-1] if nearest % 2 else part
            run = np.vstack([outward[::-1], run] if at_start else [run, outward])
        runs.append(run)
    return runs


def _tips(runs: list[Line], ends: list[str], nodes: _Nodes) -> list[list[str]]:
    """Return the nodes at which each run starts and stops, and make one where none is near."""
    keys = []
    for number, run in enumerate(runs):
        gap = _GAP * nodes.measure(run)
        pair = [ends[0] if number == 0 else "", ends[1] if number == len(runs) - 1 else ""]
        if pair[0] in nodes.placed:
            away = distances(
                run[[0, -1]], nodes.xy[[nodes.placed.index(pair[0])]], nodes.geographic
            )
            if away[1] < away[0]:  # it was drawn from its target
                runs[number] = run[::-1]
        tips = runs[number][:1], runs[number][-1:]
        keys.append(
            [
                key or nodes.near(tip, gap) or nodes.add("", "", tip)
                for key, tip in zip(pair, tips, strict=True)
            ]
        )
    return keys


def _split(
    run: Line, tips: list[str], nodes: _Nodes, ends: list[str]
) -> list[tuple[str, str, float]]:
    """Return the ends and length of each span between the nodes that a run passes through."""
    import shapely

    drawn, xy = np.vstack([run, run[-1:]]), nodes.xy.copy()  # a line needs two vertices
    touch = _TOUCH if nodes.geographic else _PLANE_TOUCH * nodes.measure(run)
    if nodes.geographic:  # carry the longitudes on past 180 degrees
        drawn[:, 0] = np.unwrap(drawn[:, 0], period=360)
        xy[:, 0] += 360 * np.round((drawn[:, 0].mean() - xy[:, 0]) / 360)
    line = shapely.LineString(drawn)
    # A straight stroke between two named ends is a sketch, which may cross a node by chance.
    course = shapely.MultiPoint(drawn) if all(ends) else line
    boxed = (xy >= drawn.min(axis=0) - touch) & (xy <= drawn.max(axis=0) + touch)
    along = np.cumsum([0, *distances(drawn[:-1], drawn[1:], geographic=False)])
    km = np.cumsum([0, *distances(drawn[:-1], drawn[1:], nodes.geographic)])
    stops = []
    for index in np.flatnonzero(boxed.all(axis=1)):
        point, key = shapely.Point(xy[index]), nodes.placed[index]
        reached = line.project(point)
        if key not in tips and touch < reached < along[-1] - touch and course.dwithin(point, touch):
            stops.append((float(np.interp(reached, along, km)), key))
    stops = [(0, tips[0]), *sorted(stops), (float(km[-1]), tips[1])]
    return [(source, target, end - start) for (start, source), (end, target) in pairwise(stops)]
