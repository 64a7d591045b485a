"""Points and lines on a map, joined into a network."""

import re
from dataclasses import dataclass, field
from itertools import compress, count, pairwise
from typing import Any

import numpy as np

from waveplace._base.errors import WaveplaceError, counted, list_some
from waveplace._network.builder import NetworkBuilder, amount
from waveplace._network.geometry import distances
from waveplace._network.link_attributes import link_arguments
from waveplace._network.status import is_idle, serves
from waveplace._network.vocabulary import attribute, is_missing
from waveplace._readers import sites
from waveplace._readers.attributed import ENDS, Record, add_links, one_network, text_of
from waveplace._readers.reading import Reading, at
from waveplace._readers.syntax import shapes
from waveplace._readers.syntax.json_tree import lowered
from waveplace._readers.syntax.shapes import Line

_GAP = 0.01  # the share of a line's length by which its end may miss a node, or its next part
_TOUCH = 2e-4  # degrees, about 20 m, within which a line passes through a node
_PLANE_TOUCH = 1e-4  # on a plane, whose unit may be unknown, that is a share of the line's length
_KM_PER_DEGREE = 111  # of latitude, rounded down
_UTM = re.compile(r"\b(?:32[67]|258|269)[0-6]\d\b")  # its metres are true to 0.1%
_MERCATOR = re.compile(r"\b(?:3857|3785|900913|102100)\b")
_MERCATOR_RADIUS = 6_378_137
_DATE = re.compile(r"\d{4}-\d\d-\d\d(?![\d-])")
_NOWHERE = np.empty((0, 2))


@dataclass
class _Map:
    """A network in the making, with the positions of its nodes in one array."""

    builder: NetworkBuilder
    geographic: bool
    placed: list[str] = field(default_factory=list)
    xy: Line = field(default_factory=_NOWHERE.copy)

    def add(self, key: str, label: str, place: Line) -> str:
        """Add what is new of a node, and number one that has no key. `place` has a row or none."""
        labels = self.builder.labels
        key = key or next(x for x in map(str, count(len(labels) + 1)) if x not in labels)
        if key not in labels:
            self.builder.add_node(key, label or key)
        if len(place) and key not in self.builder.coordinates:
            self.builder.coordinates[key] = tuple(place[0].tolist())
            self.placed.append(key)
            self.xy = np.vstack([self.xy, place])
        return key

    def near(self, place: Line, gap: float) -> str:
        """Return the key of the nearest node within the gap, or ""."""
        band = gap / _KM_PER_DEGREE if self.geographic else gap
        rows = np.flatnonzero(abs(self.xy[:, 1] - place[0, 1]) <= band)
        away = distances(self.xy[rows], place, self.geographic)
        return self.placed[rows[away.argmin()]] if (away <= gap).any() else ""

    def measure(self, *lines: Line) -> float:
        return sum(float(distances(line[:-1], line[1:], self.geographic).sum()) for line in lines)


def read(
    graph: dict[str, Any], points: list[Record], lines: list[Record], reading: Reading
) -> NetworkBuilder:
    """Make a node of each point and links of each line. A record's shape is its "geometry"."""
    builder = NetworkBuilder(name=text_of(graph.get("name")), directed=graph.get("directed"))
    points, lines = one_network(points, lines, reading)
    # A GIS adds its own lengths, in whichever unit its coordinates have.
    own = [{x: given[x] for x in given if x[:5].lower() != "shape"} for _, given in lines]
    lines, arguments = _in_service(lines, link_arguments(builder, graph, own), builder.notices)

    texts = (x["geometry"] for _, x in points + lines if isinstance(x["geometry"], str))
    crs = str(graph.get("crs") or next(texts, "").partition("(")[0])
    places, routes = ([_parts(record, crs) for record in each] for each in (points, lines))
    builder.geographic = all((abs(x) <= (360, 90)).all() for each in places + routes for x in each)
    builder.plane_unit = "metres" if _UTM.search(crs) else None
    nodes = _Map(builder, builder.geographic)
    for point, parts in zip(points, places, strict=True):
        with at(point.place):
            _add_point(point.attributes, np.vstack([_NOWHERE, *parts]), nodes)
    if not lines:
        return sites.triangulated(builder)

    links = []
    for line, values, spans in zip(lines, arguments, _spans(lines, routes, nodes), strict=True):
        total = sum(drawn or 0 for *_, drawn in spans)
        with at(line.place):
            stated = values.get("length")
            length = None if is_missing(stated) else amount(stated, "The length")
        values["directed"] = lowered(line.attributes).get("directed")
        for source, target, drawn in spans:
            share = length * ((drawn or 0) / total) if length and total else length
            span = {"source": source, "target": target, "length": share, "drawn": drawn}
            links.append(Record(line.place, values | span))
    add_links(builder, links)
    if points and len(builder.labels) > len(points):
        added = list(builder.labels.values())[len(points) :]
        builder.notices.append(
            f"Added {counted(len(added), 'node')} where a line ends at no point: "
            f"{list_some(added, 3)}."
        )
    return builder


def _in_service(
    lines: list[Record], arguments: list[dict[str, Any]], notices: list[str]
) -> tuple[list[Record], list[dict[str, Any]]]:
    """Leave idle lines out before they make nodes. If all are idle, the builder refuses them."""
    kept = [serves(values["status"]) is not False for values in arguments]
    if all(kept) or not any(kept):
        return lines, arguments
    notices.append(f"Left out {counted(kept.count(False), 'line')} not in service.")
    return list(compress(lines, kept)), list(compress(arguments, kept))


def _parts(record: Record, crs: str) -> list[Line]:
    """Return a shape's parts, in degrees if they are in Web Mercator."""
    with at(record.place):
        parts = shapes.parts(record.attributes["geometry"])
    if not _MERCATOR.search(crs):
        return parts
    angles = (part.T / _MERCATOR_RADIUS for part in parts)
    return [np.degrees([x, np.arcsin(np.tanh(y))]).T for x, y in angles]


def _add_point(given: dict[str, Any], place: Line, nodes: _Map) -> None:
    if len(place) > 1:
        raise WaveplaceError(f"A node cannot be at {len(place)} points. Give each its own feature.")
    titles = (x for name, x in given.items() if re.search("(?i)name|title", name))
    title = next((x for x in titles if isinstance(x, str)), None)
    label = text_of(attribute(given, "name")) or text_of(title)
    key = text_of(attribute(given, "id")) or label
    builder = nodes.builder
    if key in builder.labels and [list(builder.coordinates.get(key, ()))] == place.tolist():
        return  # each of a node's lines may bring its own copy of the point
    key = nodes.add("" if key in builder.labels else key, label, place)
    if is_idle(given):
        builder.idle.add(key)


_Span = tuple[str, str, float | None]  # two nodes, and the length of any route drawn between them


def _spans(lines: list[Record], routes: list[list[Line]], nodes: _Map) -> list[list[_Span]]:
    """Return each line's spans. Every node must be known before any line is split."""
    listed = bool(nodes.builder.labels)
    runs = [_joined(parts, nodes, _GAP * nodes.measure(*parts)) for parts in routes]
    ends = [_named_ends(*each, nodes, listed) for each in zip(lines, runs, strict=True)]
    laid = [_laid(*each, nodes) for each in zip(runs, ends, strict=True)]
    return [
        [span for run, tips in each for span in _split(run, tips, nodes, bool(source and target))]
        or [(source, target, None)]
        for each, (source, target) in zip(laid, ends, strict=True)
    ]


def _joined(parts: list[Line], nodes: _Map, gap: float) -> list[Line]:
    """Join the parts that meet within the gap into runs, whatever their order and direction."""
    runs, left = [], list(parts)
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


def _named_ends(line: Record, runs: list[Line], nodes: _Map, listed: bool) -> list[str]:
    """Return the keys of the nodes that a line names, with "" for an end that it does not."""
    labels = nodes.builder.labels
    ends = [attribute(line.attributes, role) for role in ENDS]
    # A `source` with no target tells where the data came from, and a `start` may be a date.
    is_stray = ends[1] is None and text_of(ends[0]) not in labels
    if runs and (is_stray or _DATE.match(str(ends[0]))):
        return ["", ""]
    keys = []
    tips = (runs[0][:1], runs[-1][-1:]) if runs else (_NOWHERE, _NOWHERE)
    for end, tip in zip(ends, tips, strict=True):
        about = end if isinstance(end, dict) else {"id": end}  # OFDS copies in the whole node
        label = text_of(attribute(about, "name"))
        key = text_of(attribute(about, "id")) or label
        if key and key not in labels:  # it may be a name, or another kind of id
            here = nodes.near(tip, _GAP * nodes.measure(*runs)) if listed and runs else ""
            key = next((str(x) for x in labels if labels[x] == key), here or key)
        if key and (runs or label or not listed):
            with at(line.place):
                own = shapes.parts(lowered(about).get("location"))
            nodes.add(key, label, own[0][:1] if own else tip)
        keys.append(key)
    return keys


def _laid(runs: list[Line], ends: list[str], nodes: _Map) -> list[tuple[Line, list[str]]]:
    """Return each run with the nodes at its tips, and make a node where none is near."""
    laid = []
    for run in _joined(runs, nodes, np.inf) if any(ends) else runs:
        if ends[0]:  # it may be drawn from its target
            source = np.array([nodes.builder.coordinates[ends[0]]])
            first, last = distances(run[[0, -1]], source, nodes.geographic)
            run = run[::-1] if last < first else run
        gap = _GAP * nodes.measure(run)
        tips = zip(ends, (run[:1], run[-1:]), strict=True)
        laid.append((run, [x or nodes.near(tip, gap) or nodes.add("", "", tip) for x, tip in tips]))
    return laid


def _split(run: Line, tips: list[str], nodes: _Map, is_named: bool) -> list[_Span]:
    """Return the spans between the nodes that a run passes through."""
    import shapely

    drawn = np.vstack([run, run[-1:]])  # a line needs two vertices
    km = np.cumsum([0, *distances(drawn[:-1], drawn[1:], nodes.geographic)])
    touch = _TOUCH if nodes.geographic else _PLANE_TOUCH * km[-1]
    ys = nodes.xy[:, 1]
    rows = np.flatnonzero((ys >= run[:, 1].min() - touch) & (ys <= run[:, 1].max() + touch))
    xy = nodes.xy[rows]
    if nodes.geographic:  # carry the longitudes on past 180 degrees
        drawn[1:, 0] -= 360 * np.round(np.diff(drawn[:, 0]) / 360).cumsum()
        xy[:, 0] += 360 * np.round((drawn[:, 0].mean() - xy[:, 0]) / 360)
    boxed = (xy[:, 0] >= drawn[:, 0].min() - touch) & (xy[:, 0] <= drawn[:, 0].max() + touch)
    near = {nodes.placed[row]: place for row, place in zip(rows[boxed], xy[boxed], strict=True)}
    near = {key: near[key] for key in near if key not in tips and key not in nodes.builder.idle}
    stops = []
    if near:
        line, points = shapely.LineString(drawn), shapely.points(list(near.values()))
        # A straight stroke between two named ends is a sketch, which may cross a node by chance.
        touches = shapely.dwithin(shapely.MultiPoint(drawn) if is_named else line, points, touch)
        along = np.cumsum([0, *distances(drawn[:-1], drawn[1:], geographic=False)])
        for key, reached, is_on in zip(near, line.project(points), touches, strict=True):
            if is_on and touch < reached < along[-1] - touch:
                stops.append((float(np.interp(reached, along, km)), key))
    stops = [(0, tips[0]), *sorted(stops), (float(km[-1]), tips[1])]
    return [(source, target, end - start) for (start, source), (end, target) in pairwise(stops)]
