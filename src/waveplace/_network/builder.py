"""The one place that turns raw nodes, links and demands into the fields of a Network."""

from collections import Counter
from collections.abc import Hashable
from dataclasses import dataclass, field
from typing import Any, Literal

import numpy as np

from waveplace._base.errors import WaveplaceError, counted, list_some, log, suggest
from waveplace._base.limits import MAX_NODES
from waveplace._network.demands import Demands, Pair, mirrored, summed, with_unit
from waveplace._network.lengths import (
    STATE_THE_UNIT,
    Coordinates,
    Fault,
    between_ends,
    far_from_distances,
    projected,
    too_long,
)
from waveplace._network.links import (
    Link,
    Links,
    Listed,
    as_count,
    as_text,
    in_service,
    merged,
    same,
    unequal_fibres,
)
from waveplace._network.pair_values import PairArrays
from waveplace._network.vocabulary import KM_IN, is_missing, length_unit, loosely, to_number


@dataclass
class NetworkBuilder:
    """Collects nodes, links and demands as a source lists them, faults and repeats included.

    A node is known by the source's key, and may have a label besides. `directed`, `geographic`
    and `mirror` (whether a demand also flows back) are None where the source does not say.
    `ordered` is false if it has no list of nodes, and so gives them no positions. `headings` are
    its words about the loads, which may name their unit. `length_unit` and `plane_unit` are the
    units that it states for lengths and for plane coordinates, and `faults` are those that its
    reader found. `idle` are the nodes that are not in service.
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
    has_demand_table: bool = False  # a sheet or a section beside that of the links
    notices: list[str] = field(default_factory=list)
    demand_notices: set[str] = field(default_factory=set)  # those that concern only the demands
    length_unit: str | None = None
    plane_unit: str | None = None
    faults: dict[Fault, str] = field(default_factory=dict)
    gnpy_topology: dict[str, Any] | Literal["workbook"] | None = None  # if that is the source
    idle: set[Hashable] = field(default_factory=set)
    unlisted: set[Hashable] = field(default_factory=set)  # the nodes that only links name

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
                self.unlisted.add(key)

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
        status: object = None,
        unit: object = None,
        drawn: float | None = None,
    ) -> None:
        self._require_nodes(source, target, "link")
        what = f"The length of link {source} to {target}"
        stated = None if is_missing(length) else amount(length, what)
        counts = as_count(wavelengths), as_count(fibres)
        link = Link(stated, *counts, as_text(status), length_unit(str(unit)), drawn)
        self.links.append((source, target, link))

    def add_demand(
        self, source: Hashable, target: Hashable, load: object, both_ways: bool = False
    ) -> None:
        self._require_nodes(source, target, "demand")
        what = f"The demand from {source} to {target}"
        self.demands.append((source, target, amount(load, what), both_ways))

    def fields(
        self, unit: str | None = None, verbatim: bool = False, uses_demands: bool = True
    ) -> dict[str, Any]:
        """Merge and orient what was collected, log the notices, and return `Network`'s fields.

        Args:
            unit: The caller's unit for lengths and plane coordinates, which outranks the source's.
            verbatim: Keep every link, spelling and length as it is written, and find no fault.
            uses_demands: If not, the notices about the demands are kept, but not logged.
        """
        if not self.labels:
            raise WaveplaceError("The network has no nodes. Give it at least two, and a link.")
        if not verbatim:
            self._leave_out_idle_nodes()
            self._refuse_two_spellings()
        self.make_labels_distinct()
        listed = [((self.labels[a], self.labels[b]), link) for a, b, link in self.links]
        listed = listed if verbatim else in_service(listed, self.notices)
        places = {self.labels[key]: xy for key, xy in self.coordinates.items()}
        geographic = self._in_degrees(any(x.length is not None for _, x in listed) or not listed)
        in_km = self._in_km(listed, places, geographic, "km" if verbatim else unit)
        links = merged(in_km, self.directed, self.notices, strict=not verbatim)
        lengths, wavelengths, fibres = (
            {pair: link[i] for pair, link in links.items() if link[i] is not None} for i in range(3)
        )
        faults: dict[Fault, str] = {"parallel": unequal_fibres(in_km, links)}
        faults |= {kind: why for kind, why in self.faults.items() if not (unit and kind == "unit")}
        if unit is None:
            faults = self._faults_of_unit(listed, links, places, geographic) | faults
        elif geographic and not (self.geographic or lengths):
            faults["unit"] = (
                "The coordinates look like degrees, to which length_unit (--length-unit) does not "
                "apply. If they are, leave it out. If not, give each link its length."
            )
        unplaced = [label for key, label in self.labels.items() if key not in self.coordinates]
        if self.coordinates and unplaced:
            self.notices.append(
                f"Found no coordinates for {counted(len(unplaced), 'node')}: "
                f"{list_some(unplaced, 3)}."
            )
        earlier = len(self.notices)
        if verbatim and self.demands:
            self.demand_fault = ""
        if self.demand_fault:
            self.demands.clear()
            self.notices.append(f"The network's own demands cannot be used. {self.demand_fault}")
        demands = mirrored(self.summed_demands(), self.mirror, self.notices)
        demands = with_unit(demands, self.headings, self.notices)
        self.demand_notices.update(self.notices[earlier:])
        for notice in self.notices:
            if uses_demands or notice not in self.demand_notices:
                log.warning(notice)
        return dict(  # noqa: C408
            name=self.name,
            nodes=tuple(self.labels.values()),
            links=tuple(links),
            lengths=lengths,
            link_wavelengths=wavelengths,
            link_fibres=fibres,
            coordinates=places,
            geographic=geographic,
            demands=demands,
            demand_fault=self.demand_fault,
            junctions=tuple(self.labels[key] for key in self.junctions),
            ids=self.labels,
            ordered=self.ordered,
            notices=tuple(self.notices),
            _faults=None if verbatim else {kind: why for kind, why in faults.items() if why},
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
        position = {label: i for i, label in enumerate(dict.fromkeys(self.labels.values()))}
        ends = [[position[self.labels[row[end]]] for row in self.demands] for end in (0, 1)]
        sources, targets = np.array(ends, np.intp)
        loads = np.array([load for _, _, load, _ in self.demands], np.float64)
        rows = PairArrays(tuple(position), sources, targets, loads)
        demands = summed(rows, [both_ways for *_, both_ways in self.demands], self.notices)
        for (source, target), share in self.mirrored.items():
            pair = self.labels.get(source), self.labels.get(target)
            if share and pair in demands:
                demands.mirrored[pair] = share
        return demands

    def _require_nodes(self, source: Hashable, target: Hashable, what: str) -> None:
        for key in (source, target):
            if key not in self.labels:
                raise WaveplaceError(
                    f"A {what} names node {key!r}, which is not among the nodes."
                    f"{suggest(key, self.labels)} Add the node, or correct the {what}."
                )

    def _leave_out_idle_nodes(self) -> None:
        if not self.idle:
            return
        names = list_some((label for key, label in self.labels.items() if key in self.idle), 3)
        kept = [link for link in self.links if self.idle.isdisjoint(link[:2])]
        if not kept:
            raise WaveplaceError(
                f"Every link ends at a node that is not in service: {names}. To study the network "
                "as if they were, remove the nodes' statuses."
            )
        self.notices.append(
            f"Left out {counted(len(self.idle), 'node')} not in service, with "
            f"{counted(len(self.links) - len(kept), 'link')}: {names}."
        )
        self.links = kept
        self.junctions = [key for key in self.junctions if key not in self.idle]
        for key in self.idle:
            del self.labels[key]
            self.coordinates.pop(key, None)
        if any(self.idle.intersection(demand[:2]) for demand in self.demands):
            self.demand_fault = (
                f"Some end at nodes that are not in service: {names}. Remove those demands, or the "
                "nodes' statuses."
            )

    def _refuse_two_spellings(self) -> None:
        first_of: dict[tuple[str, str], Hashable] = {}
        for key, label in self.labels.items():
            # A list of nodes may well run from a to z and on from A.
            if not isinstance(key, str) or (len(key) == 1 and key not in self.unlisted):
                continue
            first = first_of.setdefault((loosely(key), loosely(label)), key)
            places = {self.coordinates.get(first), self.coordinates.get(key)} - {None}
            if first != key and len(places) < 2:
                raise WaveplaceError(
                    f"The nodes {first!r} and {key!r} differ only in how they are typed. If they "
                    "are one node, spell it one way. If they are two, rename one of them."
                )

    def _in_km(
        self, listed: Listed, places: Coordinates, geographic: bool, unit: str | None
    ) -> Listed:
        """Convert the stated lengths, and take the route drawn where none is stated."""
        has_lengths = any(link.length is not None for _, link in listed)
        # The caller's unit is meant for the lengths, if there are any.
        plane_unit = (self.plane_unit or unit) if has_lengths else (unit or self.plane_unit)
        scale = 1 if geographic else KM_IN[plane_unit or "km"]
        # Links are otherwise measured only on demand, when the coordinates' unit is forgotten.
        straight = {} if scale == 1 else between_ends(dict(listed), places, geographic)
        converted, units = [], set()
        for pair, link in listed:
            if link.length is None:
                drawn = straight.get(pair) if link.drawn is None else link.drawn
                km = None if drawn is None else drawn * scale
            else:
                own = unit or link.unit or self.length_unit or "km"
                km = link.length * KM_IN[own]
                units.add(own)
            converted.append((pair, link._replace(length=km)))
        if units - {"km"}:
            self.notices.append(
                f"Converted lengths from {list_some(sorted(units - {'km'}))} to km."
            )
        return converted

    def _faults_of_unit(
        self, listed: Listed, links: Links, places: Coordinates, geographic: bool
    ) -> dict[Fault, str]:
        lengths = {pair: link.length for pair, link in links.items() if link.length is not None}
        bare = [pair for pair, link in listed if link.length is None and not same(*pair)]
        why = too_long(lengths)
        if geographic and not self.geographic:  # the degrees are a guess, so only metres show
            why = why or far_from_distances(lengths, places, 0, 100)
        elif geographic:
            # No fibre beats its great circle. But beside a stated unit, the map may be a sketch.
            why = why or far_from_distances(lengths, places, 0.1 if self.length_unit else 0.8, 10)
        elif places:
            why = projected(lengths, places) or why
            if bare and not self.plane_unit:
                if any(link.length is not None for _, link in listed):
                    a, b = bare[0]
                    return {
                        "mixed": f"The link {a}–{b} has no length, and the plane coordinates that "
                        f"could measure it may be a drawing's. Give it a length, or if they are in "
                        "the unit of the other lengths, state it with length_unit (--length-unit)."
                    }
                why = why or "The links have only plane coordinates, which may be a drawing's."
        return {"unit": why and f"{why} {STATE_THE_UNIT}"}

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
