"""Points and lines on a map, joined into a network."""

import re
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from waveplace._base.errors import counted, list_some
from waveplace._network.builder import NetworkBuilder
from waveplace._network.geometry import distances, project
from waveplace._network.vocabulary import (
    KM_IN,
    attribute,
    is_missing,
    length_unit,
    link_attributes,
    named,
    to_number,
)
from waveplace._readers import sites
from waveplace._readers.attributed import Record, read_records, text_of
from waveplace._readers.reading import Reading, at
from waveplace._readers.syntax import shapes
from waveplace._readers.syntax.json_tree import lowered
from waveplace._readers.syntax.shapes import Line

_GAP = 0.01  # a line without named ends reaches a node that is within this share of its length
_DIGITS = 4  # of a degree, which is about 10 m
_IN_USE = ("", "operational", "active", "in service", "live")


@dataclass
class _Nodes:
    """Each node's label and position, by its key."""

    labels: dict[str, str] = field(default_factory=dict)
    places: dict[str, tuple[float, float]] = field(default_factory=dict)
    keys: dict[str, str] = field(default_factory=dict)  # by label
    points: dict[tuple[float, ...], str] = field(default_factory=dict)  # the listed ones, by place

    def add(self, key: str, label: str = "", xy: tuple[float, float] | None = None) -> str:
        self.labels.setdefault(key, label or key)
        self.keys.setdefault(label or key, key)
        if xy is not None:
            self.places.setdefault(key, xy)
        return key

    def new_key(self) -> str:
        number = len(self.labels) + 1
        while str(number) in self.labels or str(number) in self.keys:
            number += 1
        return str(number)

    def named(self, end: object, drawn: Line | None) -> str:
        """Return the key for a line's end, which is an id, a name, or a copy of the node."""
        about = end if isinstance(end, dict) else {"id": end}
        label = text_of(attribute(about, "name"))
        if not (key := text_of(attribute(about, "id")) or label):
            return ""
        # What names no node may be another kind of id, so a point right at the end goes first.
        here = key if drawn is None else self.points.get(tuple(np.round(drawn, _DIGITS)), key)
        key = key if key in self.labels else self.keys.get(key, here)
        xy = shapes.point(lowered(about).get("location"))
        return self.add(key, label, xy or (None if drawn is None else (drawn[0], drawn[1])))


def read(
    graph: dict[str, Any], points: list[Record], lines: list[Record], reading: Reading
) -> NetworkBuilder:
    """Make a node of each point and a link of each line. A record's shape is its "geometry"."""
    nodes = _Nodes()
    for place, attributes in points:
        with at(place):
            titles = [x for name, x in attributes.items() if re.search("(?i)name|title", name)]
            titles = [x for x in titles if isinstance(x, str)] or [None]
            label = text_of(attribute(attributes, "name")) or text_of(titles[0])
            key = text_of(attribute(attributes, "id")) or label
            key = key if key and key not in nodes.labels else nodes.new_key()
            nodes.add(key, label, shapes.point(attributes["geometry"]))
    nodes.points = {tuple(np.round(xy, _DIGITS)): key for key, xy in nodes.places.items()}
    drawn = [_unbroken(line) for line in lines]
    vertices = [np.reshape([*nodes.places.values()], (-1, 2)), *(p for ps in drawn for p in ps)]
    geographic = all((abs(each) <= (360, 90)).all() for each in vertices)
    if not lines:
        builder = read_records(graph, _records(nodes, geographic, placed=True), [], reading)
        return sites.triangulated(builder)
    listed = len(nodes.labels)
    links, loose = _links(lines, drawn, nodes, geographic, reading.notices)
    if points and (added := list(nodes.labels.values())[listed:]):
        reading.notices.append(
            f"Added {counted(len(added), 'node')} that only lines name: {list_some(added, 3)}."
        )
    if loose:
        _attach(loose, nodes, geographic, reading.notices)
    states = (text_of(lowered(line.attributes).get("status")) for line in lines)
    if unlit := [state for state in states if state.lower() not in _IN_USE]:
        reading.notices.append(
            f"Kept {counted(len(unlit), 'link')} whose status is "
            f"{list_some(dict.fromkeys(unlit), 3)}. Remove any that cannot carry calls."
        )
    return read_records(graph, _records(nodes, geographic), links, reading)


_LooseEnd = tuple[Record, str, Line, float]  # a link, which end, its position, and the gap allowed


def _links(
    lines: list[Record],
    drawn: list[list[Line]],
    nodes: _Nodes,
    geographic: bool,
    notices: list[str],
) -> tuple[list[Record], list[_LooseEnd]]:
    """Return the links, and those of their ends that have a position but no name."""
    # A GIS adds its own lengths, in whichever unit its coordinates have.
    own = [{n: x for n, x in given.items() if n[:5].lower() != "shape"} for _, given in lines]
    names = link_attributes(own, notices)
    unit = length_unit(names.get("length")) or "km"
    km = KM_IN[unit] if geographic else 1
    # A `source` with no target tells where the data came from, and a `start` may be a date.
    is_paired = all(any(named(end, given) for given in own) for end in ("source", "target"))
    links, loose, dropped, doubtful, measured = [], [], [], [], 0
    for (place, given), parts in zip(lines, drawn, strict=True):
        values = {role: given.get(name) for role, name in names.items()}
        values["directed"] = lowered(given).get("directed") or None
        ends = {role: attribute(given, role) for role in ("source", "target")}
        if parts and (not is_paired or re.match(r"\d{4}-\d\d-\d\d(?![\d-])", str(ends["source"]))):
            ends = dict.fromkeys(ends)
        spans = [float(distances(part[:-1], part[1:], geographic).sum()) for part in parts]
        with at(place):
            stated = values.get("length")
            length = sum(spans) / km if is_missing(stated) else to_number(stated, "The length")
            measured += is_missing(stated) and bool(parts)
            if geographic and length * km > 100 * sum(spans) > 0:
                doubtful.append(place)
            tips = (parts[0][0], parts[-1][-1]) if parts else (None, None)
            keys = {
                role: nodes.named(ends[role], tip) for role, tip in zip(ends, tips, strict=True)
            }
        if all(keys.values()):
            known = parts or not is_missing(stated)
            links.append(Record(place, values | keys | {"length": length if known else None}))
            continue
        dropped += [] if parts else [place]
        for part, span in zip(parts, spans, strict=True):  # parts that do not touch are links apart
            share = span / sum(spans) if sum(spans) else 1
            links.append(link := Record(place, values | {"length": length * share}))
            for role, tip, outer in (("source", 0, parts[0]), ("target", -1, parts[-1])):
                if keys[role] and part is outer:
                    link.attributes[role] = keys[role]
                else:
                    loose.append((link, role, part[tip], _GAP * span))
    if measured:
        unit = unit if geographic else "the unit of the coordinates"
        notices.append(f"Measured {counted(measured, 'link')} along the route drawn, in {unit}.")
    if doubtful:
        notices.append(
            f"The length is over 100 times the km of the route drawn at {list_some(doubtful, 3)}. "
            "It is kept as given; check that it is not in metres."
        )
    if dropped:
        notices.append(f"Dropped what has neither two ends nor a route: {list_some(dropped, 3)}.")
    return links, loose


def _attach(loose: list[_LooseEnd], nodes: _Nodes, geographic: bool, notices: list[str]) -> None:
    """Give each end the nearest node within its gap, and make a node where there is none."""
    from scipy.spatial import KDTree

    keys: list[str | None] = [*nodes.places, *[None] * len(loose)]
    known = len(nodes.places)
    xy = np.array([*nodes.places.values(), *(tip for _, _, tip, _ in loose)])
    tree = KDTree(plane := project(xy) if geographic else xy)
    made = []
    for index, (link, role, tip, gap) in enumerate(loose, known):
        near = [other for other in tree.query_ball_point(plane[index], gap) if keys[other]]
        if near:
            nearest = min(near, key=lambda other: np.hypot(*(plane[other] - plane[index])))
            link.attributes[role] = keys[nearest]
        else:
            keys[index] = link.attributes[role] = nodes.add(nodes.new_key(), xy=(tip[0], tip[1]))
            made.append(keys[index])
    notices.append(
        f"Joined {counted(len(loose), 'unnamed end')} of lines by position, each to the nearest "
        f"node within {_GAP:.0%} of its line's length."
        + (f" Made {counted(len(made), 'node')} where none was: {list_some(made, 3)}." * bool(made))
    )


def _unbroken(line: Record) -> list[Line]:
    """Return a line's parts, with each joined to the one before it if they touch."""
    with at(line.place):
        parts = shapes.parts(line.attributes["geometry"])
    runs: list[list[Line]] = []
    for part in parts:
        if runs and (runs[-1][-1][-1] == part[0]).all():
            runs[-1].append(part)
        else:
            runs.append([part])
    return [np.concatenate(run) for run in runs]


def _records(nodes: _Nodes, geographic: bool, placed: bool = False) -> list[Record]:
    axes = ("longitude", "latitude") if geographic else ("x", "y")
    return [
        Record(
            f"node {key}",
            {"id": key, "name": label, **dict(zip(axes, nodes.places.get(key, ()), strict=False))},
        )
        for key, label in nodes.labels.items()
        if key in nodes.places or not placed
    ]
