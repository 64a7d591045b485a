"""The one place that turns raw nodes, links and demands into the fields of a Network."""

import math
from collections import Counter
from collections.abc import Hashable
from dataclasses import dataclass, field
from typing import Any

from waveplace._base.errors import WaveplaceError, counted, list_some, log, suggest
from waveplace._base.limits import MAX_NODES
from waveplace._network.demands import Demands, Pair, mirrored, with_unit
from waveplace._network.links import Link, as_count, merged, same
from waveplace._network.vocabulary import is_missing, to_number


@dataclass
class NetworkBuilder:
    """Collects nodes, links and demands as a source lists them, faults and repeats included.

    A node is known by the source's key, and may have a label besides. `directed`, `geographic`
    and `mirror` (whether a demand also flows back) are None where the source does not say.
    `ordered` is false if it has no list of nodes, and so gives them no positions. `headings` are
    its words about the loads, which may name their unit.
    """

    name: str = ""
    directed: bool | None = None
    geographic: bool | None = False
    labels: dict[Hashable, Hashable] = field(default_factory=dict)
    coordinates: dict[Hashable, tuple[float, float]] = field(default_factory=dict)
    junctions: list[Hashable] = field(default_factory=list)
    ordered: bool = True
    links: list[tuple[Hashable, Hashable, Link]] = field(default_factory=list)
    demands: list[tuple[Hashable, Hashable, float, bool]] = field(default_factory=list)
    mirrored: dict[Pair, float] = field(default_factory=dict)  # as `Demands` has it, but by key
    headings: list[str] = field(default_factory=list)
    mirror: bool | None = None
    demand_fault: str = ""
    notices: list[str] = field(default_factory=list)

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

    def drop_unset_positions(self) -> None:
        """Planning tools put the nodes that were never placed all at 0, 0."""
        if len(set(self.coordinates.values())) == 1:
            self.coordinates.clear()

    def add_link(
        self,
        source: Hashable,
        target: Hashable,
        length: object = None,
        wavelengths: object = None,
        fibres: object = None,
    ) -> None:
        self._require_nodes(source, target, "link")
        what = f"The length of link {source} to {target}"
        km = None if is_missing(length) else amount(length, what)
        self.links.append((source, target, Link(km, as_count(wavelengths), as_count(fibres))))

    def add_demand(
        self, source: Hashable, target: Hashable, load: object, both_ways: bool = False
    ) -> None:
        self._require_nodes(source, target, "demand")
        what = f"The demand from {source} to {target}"
        self.demands.append((source, target, amount(load, what), both_ways))

    def fields(self) -> dict[str, Any]:
        """Merge and orient what was collected, log the notices, and return `Network`'s fields."""
        if not self.labels:
            raise WaveplaceError("The network has no nodes. Give it at least two, and a link.")
        self.make_labels_distinct()
        listed = (((self.labels[a], self.labels[b]), link) for a, b, link in self.links)
        links = merged(listed, self.directed, self.notices)
        lengths, wavelengths, fibres = (
            {pair: link[i] for pair, link in links.items() if link[i] is not None} for i in range(3)
        )
        geographic = self._in_degrees(measured=bool(lengths) or not links)
        unplaced = [label for key, label in self.labels.items() if key not in self.coordinates]
        if self.coordinates and unplaced:
            self.notices.append(
                f"Found no coordinates for {counted(len(unplaced), 'node')}: "
                f"{list_some(unplaced, 3)}."
            )
        demands = mirrored(self.summed_demands(), self.mirror, self.notices)
        demands = with_unit(demands, self.headings, self.notices)
        for notice in self.notices:
            log.warning(notice)
        return dict(  # noqa: C408
            name=self.name,
            nodes=tuple(self.labels.values()),
            links=tuple(links),
            lengths=lengths,
            link_wavelengths=wavelengths,
            link_fibres=fibres,
            coordinates={self.labels[key]: xy for key, xy in self.coordinates.items()},
            geographic=geographic,
            demands=demands,
            demand_fault=self.demand_fault,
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

    def summed_demands(self) -> Demands:
        """Return one load for each listed pair of different nodes, by label."""
        demands = Demands()
        returning: dict[Pair, float] = {}
        local = repeated = 0
        for source, target, load, both_ways in self.demands:
            a, b = self.labels[source], self.labels[target]
            if same(a, b):
                local += load > 0
                continue
            if self.mirrored.get((source, target)):
                demands.mirrored[a, b] = self.mirrored[source, target]
            repeated += (a, b) in demands
            demands[a, b] = demands.get((a, b), 0) + load
            if both_ways and load:
                returning[b, a] = returning.get((b, a), 0) + load
        for pair, load in returning.items():
            demands[pair] = demands.get(pair, 0) + load
            demands.mirrored[pair] = load / demands[pair]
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


def amount(value: object, what: str) -> float:
    number = to_number(value, what)
    if number < 0:
        raise WaveplaceError(f"{what} is negative: {number:g}. Give 0 or more.")
    return number
