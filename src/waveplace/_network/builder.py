"""The one place that turns raw nodes, links and demands into the fields of a Network."""

import math
from collections import Counter
from collections.abc import Hashable
from dataclasses import dataclass, field
from typing import Any

from waveplace._base.errors import WaveplaceError, counted, list_some, log, suggest
from waveplace._base.limits import MAX_NODES
from waveplace._network.vocabulary import is_missing, to_number

Pair = tuple[Hashable, Hashable]
Fibres = dict[Pair, float | None]


@dataclass
class NetworkBuilder:
    """Collects nodes, links and demands as a source lists them, faults and repeats included.

    A node is known by the source's key, and may have a label besides. `directed`, `geographic`
    and `mirror` (whether a demand also flows back) are None where the source does not say.
    """

    name: str = ""
    directed: bool | None = None
    geographic: bool | None = False
    labels: dict[Hashable, Hashable] = field(default_factory=dict)
    coordinates: dict[Hashable, tuple[float, float]] = field(default_factory=dict)
    junctions: list[Hashable] = field(default_factory=list)
    links: list[tuple[Hashable, Hashable, float | None]] = field(default_factory=list)
    demands: list[tuple[Hashable, Hashable, float]] = field(default_factory=list)
    mirror: bool | None = None
    notices: list[str] = field(default_factory=list)
    demand_notices: list[str] = field(default_factory=list)  # these hold for traffic files too

    def add_node(
        self,
        key: Hashable,
        label: Hashable = None,
        xy: tuple[float, float] | None = None,
        junction: bool = False,
    ) -> None:
        if key in self.labels:
            raise WaveplaceError(f"Node {key!r} is repeated. List each node once.")
        if len(self.labels) == MAX_NODES:
            raise WaveplaceError(
                f"The network has more than {MAX_NODES:,} nodes, which is the limit. "
                "Study one region at a time."
            )
        self.labels[key] = key if label is None else label
        if xy is not None:
            self.coordinates[key] = xy
        if junction:
            self.junctions.append(key)

    def add_new_nodes(self, *keys: Hashable) -> None:
        """Add nodes by first appearance, for a source that has no node list."""
        for key in keys:
            if key not in self.labels:
                self.add_node(key)

    def add_link(self, source: Hashable, target: Hashable, length: object = None) -> None:
        self._require_nodes(source, target, "link")
        what = f"The length of link {source} to {target}"
        self.links.append((source, target, None if is_missing(length) else amount(length, what)))

    def add_demand(self, source: Hashable, target: Hashable, load: object) -> None:
        self._require_nodes(source, target, "demand")
        what = f"The demand from {source} to {target}"
        self.demands.append((source, target, amount(load, what)))

    def fields(self) -> dict[str, Any]:
        """Merge and orient what was collected, log the notices, and return `Network`'s fields."""
        if not self.labels:
            raise WaveplaceError("The network has no nodes. Give it at least two, and a link.")
        self.make_labels_distinct()
        fibres = self._merged_fibres()
        lengths = {link: length for link, length in fibres.items() if length is not None}
        geographic = self._in_degrees(measured=bool(lengths) or not fibres)
        unplaced = [label for key, label in self.labels.items() if key not in self.coordinates]
        if self.coordinates and unplaced:
            self.notices.append(
                f"Found no coordinates for {counted(len(unplaced), 'node')}: "
                f"{list_some(unplaced, 3)}."
            )
        demands = mirrored(self.summed_demands(), self.mirror, self.notices)
        self.notices += self.demand_notices
        for notice in self.notices:
            log.warning(notice)
        return dict(  # noqa: C408
            name=self.name,
            nodes=tuple(self.labels.values()),
            links=tuple(fibres),
            lengths=lengths,
            coordinates={self.labels[key]: xy for key, xy in self.coordinates.items()},
            geographic=geographic,
            demands=demands,
            junctions=tuple(self.labels[key] for key in self.junctions),
            ids=self.labels,
            notices=tuple(self.notices),
        )

    def make_labels_distinct(self) -> None:
        uses = Counter(self.labels.values())
        sharing = [key for key, label in self.labels.items() if uses[label] > 1]
        for key in sharing:
            label = f"{self.labels[key]}#{key}"
            while label in uses:
                label += "#"
            uses[label] = 1
            self.labels[key] = label
        if sharing:
            self.notices.append(
                f"{len(sharing)} nodes share a label, so each got its id added: "
                f"{list_some((self.labels[key] for key in sharing), 3)}."
            )

    def summed_demands(self) -> dict[Pair, float]:
        """Return one load for each listed pair of different nodes, by label."""
        demands: dict[Pair, float] = {}
        local = repeated = 0
        for source, target, load in self.demands:
            if _same(source, target):
                local += load > 0
                continue
            pair = self.labels[source], self.labels[target]
            repeated += pair in demands
            demands[pair] = demands.get(pair, 0) + load
        if math.isinf(sum(demands.values())):
            raise WaveplaceError("The demands are too large to add up. Give them in a larger unit.")
        if local:
            self.notices.append(f"Dropped {counted(local, 'demand')} from a node to itself.")
        if repeated:
            self.notices.append(f"Added up {counted(repeated, 'repeated demand')}.")
        return demands

    def _require_nodes(self, source: Hashable, target: Hashable, what: str) -> None:
        for key in (source, target):
            if key not in self.labels:
                raise WaveplaceError(
                    f"A {what} names node {key!r}, which is not among the nodes."
                    f"{suggest(key, self.labels)} Add the node, or correct the {what}."
                )

    def _merged_fibres(self) -> Fibres:
        fibres: Fibres = {}
        loops, parallel = [], []
        for source, target, length in self.links:
            a, b = self.labels[source], self.labels[target]
            if _same(a, b):
                loops.append(a)
                continue
            if (a, b) in fibres:
                parallel.append(f"{a}–{b}")
            fibres[a, b] = _shortest(length, fibres.get((a, b)))
        if loops:
            self.notices.append(f"Dropped {counted(len(loops), 'self-loop')}: {list_some(loops)}.")
        if parallel:
            self.notices.append(
                f"Merged {counted(len(parallel), 'parallel link')}, so that each pair has one "
                f"fibre each way, the shortest: {list_some(dict.fromkeys(parallel), 3)}."
            )
        unmeasured = [f"{a}–{b}" for (a, b), length in fibres.items() if length is None]
        if 0 < len(unmeasured) < len(fibres):
            self.notices.append(
                f"Found no length for {counted(len(unmeasured), 'link')}: "
                f"{list_some(unmeasured, 3)}."
            )
        return self._oriented(fibres)

    def _oriented(self, listed: Fibres) -> Fibres:
        one_way = [f"{a}→{b}" for a, b in listed if (b, a) not in listed]
        if self.directed:
            if one_way:
                self.notices.append(
                    f"Kept {counted(len(one_way), 'one-way link')}: {list_some(one_way, 3)}."
                )
            return listed
        if listed and not one_way and self.directed is None:
            self.notices.append("Every link is listed in both directions: each is one fibre.")
            return listed
        fibres: Fibres = {}
        twice = []
        for (a, b), length in listed.items():
            if (a, b) in fibres:
                twice.append(f"{b}–{a}")
            fibres[a, b] = fibres[b, a] = _shortest(length, listed.get((b, a)))
        if twice:
            cure = " If each is one fibre, use directed=True (--directed)."
            merged = counted(len(twice), "parallel link" if one_way else "link")
            self.notices.append(
                f"Merged {merged} listed in both directions, keeping the shorter, since links run "
                f"both ways: {list_some(twice, 3)}." + (cure if self.directed is None else "")
            )
        return fibres

    def _in_degrees(self, measured: bool) -> bool:
        points = self.coordinates.values()
        if self.geographic is False or not points:
            return False
        on_globe = all(abs(x) <= 360 and abs(y) <= 90 for x, y in points)
        if self.geographic:
            if not on_globe:
                self.notices.append(
                    "Some longitudes and latitudes are off the globe, so all are taken as plane "
                    "coordinates. Check that the two are not swapped."
                )
            return on_globe
        # Drawings come in whole pixels or, from a layout algorithm, within the unit square.
        values = [value for point in points for value in point]
        degrees = on_globe and any(value % 1 for value in values) and max(map(abs, values)) > 1
        if degrees and not measured:
            self.notices.append("Took the coordinates for longitude and latitude in degrees.")
        return degrees


def mirrored(
    demands: dict[Pair, float], mirror: bool | None, notices: list[str]
) -> dict[Pair, float]:
    """Drop zeros, and add each missing reverse demand. None does so if all are missing."""
    if mirror or (mirror is None and listed_one_way(demands)):
        back = {(b, a): load for (a, b), load in demands.items() if (b, a) not in demands}
        reason = "" if mirror else "no pair is listed in both directions, so "
        notices.append(
            f"Mirrored {counted(len(back), 'demand')}: {reason}"
            "a demand listed one way is taken to flow both ways."
        )
        demands |= back
    if all(demands.values()):
        return demands
    return {pair: load for pair, load in demands.items() if load > 0}


def listed_one_way(demands: dict[Pair, float]) -> bool:
    return any(demands.values()) and not any((b, a) in demands for a, b in demands)


def amount(value: object, what: str) -> float:
    if (number := to_number(value, what)) < 0:
        raise WaveplaceError(f"{what} is negative: {number:g}. Give 0 or more.")
    return number


def _same(first: Hashable, second: Hashable) -> bool:
    """Compare as a dict does. With ==, a NumPy number and a tuple would give an array."""
    return first in {second}


def _shortest(first: float | None, second: float | None) -> float | None:
    return second if first is None else first if second is None else min(first, second)
