"""The rules that a design's request keeps, and each of its lightpaths on its own."""

import math
import reprlib
from collections import Counter
from collections.abc import Hashable, Iterable, Mapping, Sequence
from itertools import groupby, pairwise
from operator import attrgetter
from typing import Any, NamedTuple, NoReturn

from waveplace._base.errors import WaveplaceError
from waveplace._base.limits import MAX_FIBRES, MAX_WAVELENGTHS
from waveplace._reference.signal import SignalSum

LENGTH_TOLERANCE = 1e-7  # relative
MARGIN_TOLERANCE = 1e-7  # dB
_ROLES = {
    "none": ("working",),
    "1+1": ("working", "backup"),
    "restore": ("working", "restoration"),
}

Lightpaths = dict[tuple[str, str, Any], list[Any]]  # segments by service, role and cut


class _Route(NamedTuple):
    """A segment's links. Under duplex the two directions of a link are one."""

    links: tuple[int, ...]
    slots: int  # of its narrowest link
    length: float | None


class Rules:
    """A request, arranged for looking things up."""

    def __init__(self, request: Any) -> None:
        _check_request(request)
        _check_installed(request)
        self.request = request
        self.services = _by_name("service", request.services)
        self.modes = _by_name("mode", request.modes)
        self.link_of = {link: index for index, link in enumerate(request.network.links)}
        if request.duplex:
            self.link_of = {
                (a, b): min(index, self.link_of[b, a])
                for (a, b), index in self.link_of.items()
                if (b, a) in self.link_of
            }
        self.routes: dict[tuple[Hashable, ...], _Route] = {}
        self.signals = {x.name: SignalSum(x.signal) for x in request.modes if x.signal}
        self.margins: dict[tuple[str, tuple[Hashable, ...]], float] = {}

    def check_services(self, lightpaths: Lightpaths, unplaced: Mapping[str, str]) -> None:
        """Each service has lightpaths in the roles that fit its protection, or else a reason."""
        for name, role, cut in lightpaths:
            if name not in self.services:
                fail(name, "has segments, but is not among the services")
            roles = _ROLES[self.services[name].protection]
            if role not in roles:
                fail(name, f"can have only a {' or a '.join(roles)} lightpath")
            if role != "restoration" and cut is not None:
                fail(name, f"has a {role} lightpath, which must be for no cut")
            if (name, "working", None) not in lightpaths:
                fail(name, f"has a {role} lightpath, but no working one")
        for name, why in unplaced.items():
            if name not in self.services:
                fail(name, "is unplaced, but is not among the services")
            if not (isinstance(why, str) and why):
                fail(name, "is unplaced, but has no reason")
        for name in self.services:
            is_carried = (name, "working", None) in lightpaths
            if is_carried and name in unplaced:
                fail(name, "is both carried and unplaced")
            if not is_carried and name not in unplaced:
                fail(name, "is neither carried nor unplaced")

    def check_live(self, lightpaths: Lightpaths) -> None:
        """What is live stays as it is, and nothing else has a retired mode."""
        live, retired = by_lightpath(self.request.live), set(self.request.retired)
        for (name, role, cut), segments in live.items():
            if lightpaths.get((name, role, cut)) != segments:
                fail(name, f"does not keep its live {role} lightpath as it is")
        for key, segments in lightpaths.items():
            for segment in segments:
                if segment.mode in retired and key not in live:
                    fail(segment.service, f"has a new segment in the retired mode {segment.mode!r}")

    def check_lightpath(self, service: Any, segments: Sequence[Any]) -> None:
        """The rules that any lightpath keeps on its own, whatever its role."""
        name, nodes, length = service.name, [service.source], 0.0
        for segment in segments:
            length += self.check_segment(service, segment)
            if segment.nodes[0] != nodes[-1]:
                fail(name, f"has a segment from {segment.nodes[0]!r}, not from {nodes[-1]!r}")
            if len(nodes) > 1 and nodes[-1] not in self.request.site_costs:
                fail(name, f"is regenerated at {nodes[-1]!r}, which is not a candidate")
            nodes += segment.nodes[1:]
        if nodes[-1] != service.target:
            fail(name, f"ends at {nodes[-1]!r}, not at {service.target!r}")
        if len(set(nodes)) < len(nodes):
            fail(name, f"has a loop at {Counter(nodes).most_common(1)[0][0]!r}")
        if _exceeds(length, service.max_length):
            fail(name, f"runs {length:g} km, over its max_length of {service.max_length:g}")

    def check_segment(self, service: Any, segment: Any) -> float:
        """Return its true length, or 0 if the network has none."""
        name, mode = service.name, self.modes.get(segment.mode)
        route = self.routes.get(segment.nodes) or self.new_route(name, segment.nodes)
        first, slots = segment.first_slot, segment.slots
        if mode is None:
            fail(name, f"uses the unknown mode {reprlib.repr(segment.mode)}")
        if mode.rate is not None and mode.rate < service.rate:
            fail(name, f"has a rate of {service.rate:g} Gbps, too high for the mode {mode.name!r}")
        if type(slots) is not int or slots != mode.slots:
            fail(name, f"has a width other than the {mode.slots} slots of the mode {mode.name!r}")
        if type(first) is not int or not 0 <= first <= route.slots - slots:
            fail(name, f"takes slots outside the grid, which has {route.slots} on its route")
        if len(segment.fibres) != len(route.links):
            fail(name, "has a segment that does not name one fibre for each of its links")
        if not is_close(segment.length, route.length, LENGTH_TOLERANCE):
            fail(name, f"states a length of {reprlib.repr(segment.length)}, not {route.length}")
        length = route.length or 0.0
        if _exceeds(length, mode.reach):
            fail(name, f"has a segment of {length:g} km, beyond the reach of {mode.name!r}")
        if mode.signal:
            self.check_margin(name, segment, mode)
        elif segment.margin is not None:
            fail(name, f"states a margin, which the mode {mode.name!r} does not have")
        return length

    def check_margin(self, name: str, segment: Any, mode: Any) -> None:
        key = mode.name, segment.nodes
        if key not in self.margins:
            routes = (
                [segment.nodes, segment.nodes[::-1]] if self.request.duplex else [segment.nodes]
            )
            self.margins[key] = min(map(self.signals[mode.name].margin, routes))
        margin, wanted = self.margins[key], self.request.margin
        if not margin >= wanted - MARGIN_TOLERANCE:
            fail(name, f"has a segment with a margin of {margin:.2f} dB, less than {wanted:g}")
        if segment.margin is None or not abs(segment.margin - margin) <= MARGIN_TOLERANCE:
            fail(name, f"states a margin of {reprlib.repr(segment.margin)} dB, not {margin}")

    def new_route(self, name: str, nodes: tuple[Hashable, ...]) -> _Route:
        try:
            links = tuple(map(self.link_of.__getitem__, pairwise(nodes)))
        except KeyError as missing:
            kind = "two-way link" if self.request.duplex else "link"
            fail(name, f"runs over {reprlib.repr(missing.args[0])}, which is no {kind}")
        if not links:
            fail(name, "has a segment with no link")
        slots, lengths = self.request.slots, self.request.lengths
        length = None if lengths is None else sum(map(lengths.__getitem__, links))
        self.routes[nodes] = route = _Route(links, min(map(slots.__getitem__, links)), length)
        return route


def _check_request(request: Any) -> None:
    """A saved request may be damaged too, and a NaN would pass every comparison."""
    nodes, links = set(request.network.nodes), request.network.links
    has_lengths = request.lengths is not None
    for name, most in (("slots", MAX_WAVELENGTHS), ("fibres", MAX_FIBRES)):
        counts = getattr(request, name)
        if len(counts) != len(links) or not all(is_count(each, most) for each in counts):
            raise WaveplaceError(f"The design must give each link from 1 to {most:,} {name}.")
    lengths = request.lengths
    if has_lengths and (len(lengths) != len(links) or not all(map(is_amount, lengths))):
        raise WaveplaceError("The design must give each link a length of 0 or more, or none any.")
    for site, cost in request.site_costs.items():
        if site not in nodes or not is_amount(cost):
            raise WaveplaceError(f"The candidate {site!r} must be a node with a cost of 0 or more.")
    if not request.modes:
        raise WaveplaceError("The design has no modes.")
    for mode in request.modes:
        if not (
            is_count(mode.slots, math.inf)
            and is_amount(mode.price)
            and (is_amount(mode.rate) or (mode.rate is None and len(request.modes) == 1))
            and (mode.reach is None or (has_lengths and mode.reach >= 0))
        ):
            raise WaveplaceError(f"The mode {mode.name!r} has an unusable value: {mode}.")
    is_fixed_grid = request.modes[0].rate is None
    for service in request.services:
        if service.source == service.target or not {service.source, service.target} <= nodes:
            fail(service.name, "must join two different nodes of the network")
        if not (is_amount(service.rate) or (is_fixed_grid and service.rate is None)):
            fail(service.name, "has no usable rate")
        if not (service.max_length is None or (has_lengths and service.max_length >= 0)):
            fail(service.name, "has a max_length that cannot be used")
        if service.protection not in _ROLES:
            fail(service.name, f"has the unknown protection {reprlib.repr(service.protection)}")


def _check_installed(request: Any) -> None:
    nodes, modes = set(request.network.nodes), {mode.name for mode in request.modes}
    for node, counts in request.stock.items():
        if node not in nodes or not all(type(x) is int and x >= 0 for x in counts.values()):
            raise WaveplaceError(f"The stock at {node!r} must be whole numbers, and at a node.")
    if not modes.issuperset(request.retired):
        raise WaveplaceError("The design has a retired mode that is not among its modes.")


def _by_name(kind: str, rows: Sequence[Any]) -> dict[str, Any]:
    named = {row.name: row for row in rows}
    if len(named) < len(rows):
        name = next(name for name, times in Counter(x.name for x in rows).items() if times > 1)
        raise WaveplaceError(f"The {kind} {name!r} is listed more than once.")
    return named


def by_lightpath(segments: Iterable[Any]) -> Lightpaths:
    lightpaths: Lightpaths = {}
    for key, run in groupby(segments, attrgetter("service", "role", "cut")):
        if key in lightpaths:
            fail(key[0], "has a lightpath whose segments are not listed together")
        lightpaths[key] = list(run)
    return lightpaths


def _exceeds(length: float, limit: float | None) -> bool:
    return limit is not None and length > limit * (1 + LENGTH_TOLERANCE)


def is_close(stated: Any, true: float | None, tolerance: float) -> bool:
    if true is None:
        return stated is None
    return is_amount(stated) and math.isclose(stated, true, rel_tol=tolerance)


def is_amount(value: Any) -> bool:
    return isinstance(value, (float, int)) and 0 <= value < math.inf


def is_count(value: Any, most: float) -> bool:
    return type(value) is int and 1 <= value <= most


def fail(service: object, rule: str) -> NoReturn:
    raise WaveplaceError(f"The service {service!r} {rule}.")
