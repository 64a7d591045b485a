"""Checks a design for permanent services, rule by rule."""

import math
import reprlib
from collections import Counter, defaultdict
from collections.abc import Hashable, Iterable, Mapping, Sequence
from itertools import groupby, pairwise
from operator import attrgetter
from typing import Any, NamedTuple, NoReturn, Protocol

from waveplace._base.errors import WaveplaceError
from waveplace._base.limits import MAX_FIBRES, MAX_WAVELENGTHS

LENGTH_TOLERANCE, COST_TOLERANCE = 1e-7, 1e-9  # both are relative
_DAMAGE = (ArithmeticError, AttributeError, LookupError, TypeError, ValueError)


class Checkable(Protocol):
    """What is read of a design. Its request and its rows may be damaged, so they have no type."""

    @property
    def _request(self) -> Any: ...
    @property
    def segments(self) -> Sequence[Any]: ...
    @property
    def unplaced(self) -> Mapping[str, str]: ...
    @property
    def sites(self) -> Sequence[Hashable]: ...
    @property
    def transceivers(self) -> Mapping[Hashable, Mapping[str, int]]: ...
    @property
    def to_buy(self) -> Mapping[Hashable, Mapping[str, int]]: ...
    @property
    def cost(self) -> float: ...
    @property
    def lower_bound(self) -> float: ...
    @property
    def optimal(self) -> bool: ...


def check_design(design: Checkable) -> None:
    """Verify that a design keeps every rule, and that its equipment and cost are as it states.

    The lower bound is only held against the cost, and the reasons for unplaced services are not
    tried, since either would take a search.

    Args:
        design: From `waveplace.design` or `Design.load`.

    Raises:
        WaveplaceError: A rule is broken. The message names the first, and its service.
    """
    try:
        rules = _Rules(design._request)
        lightpaths = _lightpaths(design.segments)
        rules.check_services(lightpaths, design.unplaced)
        for (name, _, _), segments in lightpaths.items():
            rules.check_lightpath(rules.services[name], segments)
        held = rules.check_in_use_at_once(design.segments)
        sites = {each.nodes[0] for segments in lightpaths.values() for each in segments[1:]}
        _check_sites(design.sites, sites)
        _check_transceivers("transceivers", design.transceivers, held)
        _check_transceivers("to_buy", design.to_buy, held)
        _check_cost(design, rules.cost_of(held, sites))
    except WaveplaceError:
        raise
    except _DAMAGE as error:
        raise WaveplaceError(f"The design holds a value of the wrong kind: {error}.") from error


_Lightpaths = dict[tuple[str, str, Any], list[Any]]  # segments by service, role and cut
_Transceivers = Counter[tuple[Hashable, str]]  # by node and mode


class _Route(NamedTuple):
    """A segment's links. Under duplex the two directions of a link are one."""

    links: tuple[int, ...]
    slots: int  # of its narrowest link
    length: float | None


class _Rules:
    """A request, arranged for looking things up."""

    def __init__(self, request: Any) -> None:
        _check_request(request)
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

    def check_services(self, lightpaths: _Lightpaths, unplaced: Mapping[str, str]) -> None:
        """Each service has the lightpaths that its protection calls for, or else a reason."""
        for name, role, cut in lightpaths:
            if name not in self.services:
                _fail(name, "has segments, but is not among the services")
            if (role, cut) != ("working", None):
                _fail(name, "is unprotected, so it can have only a working lightpath, for no cut")
        for name, why in unplaced.items():
            if name not in self.services:
                _fail(name, "is unplaced, but is not among the services")
            if not (isinstance(why, str) and why):
                _fail(name, "is unplaced, but has no reason")
        for name in self.services:
            is_carried = (name, "working", None) in lightpaths
            if is_carried and name in unplaced:
                _fail(name, "is both carried and unplaced")
            if not is_carried and name not in unplaced:
                _fail(name, "is neither carried nor unplaced")

    def check_lightpath(self, service: Any, segments: Sequence[Any]) -> None:
        """The rules that any lightpath keeps on its own, whatever its role."""
        name, nodes, length = service.name, [service.source], 0.0
        for segment in segments:
            length += self.check_segment(service, segment)
            if segment.nodes[0] != nodes[-1]:
                _fail(name, f"has a segment from {segment.nodes[0]!r}, not from {nodes[-1]!r}")
            if len(nodes) > 1 and nodes[-1] not in self.request.site_costs:
                _fail(name, f"is regenerated at {nodes[-1]!r}, which is not a candidate")
            nodes += segment.nodes[1:]
        if nodes[-1] != service.target:
            _fail(name, f"ends at {nodes[-1]!r}, not at {service.target!r}")
        if len(set(nodes)) < len(nodes):
            _fail(name, f"has a loop at {Counter(nodes).most_common(1)[0][0]!r}")
        if _exceeds(length, service.max_length):
            _fail(name, f"runs {length:g} km, over its max_length of {service.max_length:g}")

    def check_segment(self, service: Any, segment: Any) -> float:
        """Return its true length, or 0 if the network has none."""
        name, mode = service.name, self.modes.get(segment.mode)
        route = self.routes.get(segment.nodes) or self.new_route(name, segment.nodes)
        first, slots = segment.first_slot, segment.slots
        if mode is None:
            _fail(name, f"uses the unknown mode {reprlib.repr(segment.mode)}")
        if mode.rate is not None and mode.rate < service.rate:
            _fail(name, f"has a rate of {service.rate:g} Gbps, too high for the mode {mode.name!r}")
        if type(slots) is not int or slots != mode.slots:
            _fail(name, f"has a width other than the {mode.slots} slots of the mode {mode.name!r}")
        if type(first) is not int or not 0 <= first <= route.slots - slots:
            _fail(name, f"takes slots outside the grid, which has {route.slots} on its route")
        if len(segment.fibres) != len(route.links):
            _fail(name, "has a segment that does not name one fibre for each of its links")
        if not _is_close(segment.length, route.length, LENGTH_TOLERANCE):
            _fail(name, f"states a length of {reprlib.repr(segment.length)}, not {route.length}")
        length = route.length or 0.0
        if _exceeds(length, mode.reach):
            _fail(name, f"has a segment of {length:g} km, beyond the reach of {mode.name!r}")
        return length

    def new_route(self, name: str, nodes: tuple[Hashable, ...]) -> _Route:
        try:
            links = tuple(map(self.link_of.__getitem__, pairwise(nodes)))
        except KeyError as missing:
            kind = "two-way link" if self.request.duplex else "link"
            _fail(name, f"runs over {reprlib.repr(missing.args[0])}, which is no {kind}")
        if not links:
            _fail(name, "has a segment with no link")
        slots, lengths = self.request.slots, self.request.lengths
        length = None if lengths is None else sum(map(lengths.__getitem__, links))
        self.routes[nodes] = route = _Route(links, min(map(slots.__getitem__, links)), length)
        return route

    def check_in_use_at_once(self, segments: Iterable[Any]) -> _Transceivers:
        """These segments must share no slot. Return the transceivers that they need."""
        counts, ends = self.request.fibres, []
        taken: list[dict[int, int]] = [defaultdict(int) for _ in counts]  # a bit for each slot
        for segment in segments:
            slots = ((1 << segment.slots) - 1) << segment.first_slot
            for link, fibre in zip(self.routes[segment.nodes].links, segment.fibres, strict=True):
                if type(fibre) is not int or not 0 <= fibre < counts[link]:
                    _fail(segment.service, f"takes a fibre that {self.named(link)} does not have")
                before = taken[link][fibre]
                if before & slots:
                    _fail(segment.service, f"shares a slot of fibre {fibre} on {self.named(link)}")
                taken[link][fibre] = before | slots
            ends += [(segment.nodes[0], segment.mode), (segment.nodes[-1], segment.mode)]
        return Counter(ends)

    def cost_of(self, transceivers: _Transceivers, sites: Iterable[Hashable]) -> float:
        prices = [count * self.modes[mode].price for (_, mode), count in transceivers.items()]
        return math.fsum(prices + [self.request.site_costs[site] for site in sites])

    def named(self, link: int) -> str:
        return "the link from {!r} to {!r}".format(*self.request.network.links[link])


def _check_request(request: Any) -> None:
    """A saved request may be damaged too, and a NaN would pass every comparison."""
    nodes, links = set(request.network.nodes), request.network.links
    has_lengths = request.lengths is not None
    for name, most in (("slots", MAX_WAVELENGTHS), ("fibres", MAX_FIBRES)):
        counts = getattr(request, name)
        if len(counts) != len(links) or not all(_is_count(each, most) for each in counts):
            raise WaveplaceError(f"The design must give each link from 1 to {most:,} {name}.")
    lengths = request.lengths
    if has_lengths and (len(lengths) != len(links) or not all(map(_is_amount, lengths))):
        raise WaveplaceError("The design must give each link a length of 0 or more, or none any.")
    for site, cost in request.site_costs.items():
        if site not in nodes or not _is_amount(cost):
            raise WaveplaceError(f"The candidate {site!r} must be a node with a cost of 0 or more.")
    if not request.modes:
        raise WaveplaceError("The design has no modes.")
    for mode in request.modes:
        if not (
            _is_count(mode.slots, math.inf)
            and _is_amount(mode.price)
            and (_is_amount(mode.rate) or (mode.rate is None and len(request.modes) == 1))
            and (mode.reach is None or (has_lengths and mode.reach >= 0))
        ):
            raise WaveplaceError(f"The mode {mode.name!r} has an unusable value: {mode}.")
    is_fixed_grid = request.modes[0].rate is None
    for service in request.services:
        if service.source == service.target or not {service.source, service.target} <= nodes:
            _fail(service.name, "must join two different nodes of the network")
        if not (_is_amount(service.rate) or (is_fixed_grid and service.rate is None)):
            _fail(service.name, "has no usable rate")
        if not (service.max_length is None or (has_lengths and service.max_length >= 0)):
            _fail(service.name, "has a max_length that cannot be used")
        if service.protection != "none":
            _fail(service.name, "asks for protection, which the design does not give")


def _by_name(kind: str, rows: Sequence[Any]) -> dict[str, Any]:
    named = {row.name: row for row in rows}
    if len(named) < len(rows):
        name = next(name for name, times in Counter(x.name for x in rows).items() if times > 1)
        raise WaveplaceError(f"The {kind} {name!r} is listed more than once.")
    return named


def _lightpaths(segments: Iterable[Any]) -> _Lightpaths:
    lightpaths: _Lightpaths = {}
    for key, run in groupby(segments, attrgetter("service", "role", "cut")):
        if key in lightpaths:
            _fail(key[0], "has a lightpath whose segments are not listed together")
        lightpaths[key] = list(run)
    return lightpaths


def _check_sites(stated: Sequence[Hashable], sites: set[Hashable]) -> None:
    listed = Counter(stated)
    for node in (*listed, *sites):
        if listed[node] != (node in sites):
            raise WaveplaceError(
                f"The sites are wrong at {node!r}. They must list, once each, the nodes where a "
                "lightpath is regenerated."
            )


def _check_transceivers(
    name: str, stated: Mapping[Hashable, Mapping[str, int]], needed: _Transceivers
) -> None:
    counts = {(node, mode): count for node in stated for mode, count in stated[node].items()}
    for node, mode in (*counts, *needed):
        count = counts.get((node, mode))
        if not _is_count(count, math.inf) or count != needed[node, mode]:
            raise WaveplaceError(
                f"The design's {name} lists {reprlib.repr(count)} of the mode {mode!r} at "
                f"{node!r}, where its segments need {needed[node, mode] or 'none'}."
            )


def _check_cost(design: Checkable, cost: float) -> None:
    if not _is_close(design.cost, cost, COST_TOLERANCE):
        raise WaveplaceError(
            f"The design states a cost of {reprlib.repr(design.cost)}, but its transceivers and "
            f"sites cost {cost}."
        )
    bound = design.lower_bound
    if not _is_amount(bound) or bound > design.cost:
        raise WaveplaceError(f"The lower bound {reprlib.repr(bound)} is not from 0 to the cost.")
    if type(design.optimal) is not bool:
        raise WaveplaceError("Whether the design is optimal must be true or false.")
    if design.optimal and not _is_close(bound, cost, COST_TOLERANCE):
        raise WaveplaceError(f"The design is called optimal, but its bound is only {bound}.")


def _exceeds(length: float, limit: float | None) -> bool:
    return limit is not None and length > limit * (1 + LENGTH_TOLERANCE)


def _is_close(stated: Any, true: float | None, tolerance: float) -> bool:
    if true is None:
        return stated is None
    return _is_amount(stated) and math.isclose(stated, true, rel_tol=tolerance)


def _is_amount(value: Any) -> bool:
    return isinstance(value, (float, int)) and 0 <= value < math.inf


def _is_count(value: Any, most: float) -> bool:
    return type(value) is int and 1 <= value <= most


def _fail(service: object, rule: str) -> NoReturn:
    raise WaveplaceError(f"The service {service!r} {rule}.")
