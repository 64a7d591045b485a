"""The rules by which calls are carried, one call and one slot at a time."""

from __future__ import annotations

import math
import random
from collections import Counter
from collections.abc import Hashable, Iterable, Iterator, Mapping, Sequence
from fractions import Fraction
from functools import cache
from itertools import combinations, pairwise
from typing import TYPE_CHECKING, NamedTuple, TypeAlias

from waveplace._base.checks import one_of
from waveplace._base.choices import CONVERSIONS
from waveplace._base.errors import WaveplaceError
from waveplace._reference.model import link_length

if TYPE_CHECKING:
    from waveplace import Problem
    from waveplace._network import Pair

Nodes: TypeAlias = Sequence[Hashable]


class Hop(NamedTuple):
    """What a call holds on one link, and whether it holds a unit where that link ends."""

    link: Pair
    fibre: int
    slots: range
    takes_unit: bool = False


Call: TypeAlias = tuple[Hop, ...]


class Simulator:
    """A network that is offered calls by its caller, and carries them by the problem's rules.

    It takes the problem's routes as they are. The other arguments are those of `simulate`, but
    `pools` must be {site: units}, or None for unlimited converters. `seed` serves random
    assignment, whose draws are not those of `simulate`.
    """

    __module__ = "waveplace.reference"

    def __init__(
        self,
        problem: Problem,
        converters: Iterable[Hashable] = (),
        pools: Mapping[Hashable, int] | None = None,
        conversion: str = "sparing",
        seed: int = 0,
    ) -> None:
        if pools is not None and problem.conversion_range is not None:
            raise WaveplaceError("A conversion_range needs unlimited converters, so give no pools.")
        self._random = random.Random(seed)
        self._problem, self._sites = problem, set(converters)
        self._pools, self._conversion = pools, one_of("conversion", conversion, CONVERSIONS)
        self._units: Counter[Hashable] = Counter()
        self._in_use: Counter[int] = Counter()  # by slot, on how many fibres
        self._width = cache(self._slots_needed)
        # The free slots on each fibre of each link. Duplex calls share both directions' fibres.
        self._free: dict[Pair, list[set[int]]] = {}
        wavelengths, fibres = problem.link_wavelengths, problem.link_fibres
        for a, b in problem.network.links:
            ways = [(a, b), (b, a)] if problem.duplex else [(a, b)]
            slots, count = min(wavelengths[x] for x in ways), min(fibres[x] for x in ways)
            shared = [set(range(slots)) for _ in range(count)]
            self._free |= dict.fromkeys(ways, shared)

    def offer(self, source: Hashable, target: Hashable, rate: float = 0) -> Call | None:
        """Carry a call, and return what it holds, link by link; or None if it is lost.

        An elastic call needs its `rate`, in Gbps.
        """
        elastic = self._problem.elastic
        if elastic and rate not in elastic.rates:
            raise WaveplaceError(f"Give the call one of the problem's rates, {elastic}.")
        pair, self._rate = (source, target), rate
        routes = [self._problem.routes[pair], *self._problem.alternates.get(pair, ())]
        if self._problem.route_choice == "least-loaded":
            routes.sort(key=lambda route: -min(map(self._room, pairwise(route))))
        call = next(filter(None, self._attempts(routes)), None)
        for link, fibre, slots, takes_unit in call or ():
            self._free[link][fibre].difference_update(slots)
            self._in_use.update(slots)
            self._units[link[1]] += takes_unit
        return call

    def end(self, call: Call) -> None:
        """Free all that a call holds."""
        for link, fibre, slots, takes_unit in call:
            self._free[link][fibre].update(slots)
            self._in_use.subtract(slots)
            self._units[link[1]] -= takes_unit

    def _room(self, link: Pair) -> int:
        return sum(map(len, self._free[link]))

    def _attempts(self, routes: list[tuple[Hashable, ...]]) -> Iterator[Call | None]:
        if self._pools is None:
            for route in routes:
                sites = [node for node in route[1:-1] if node in self._sites]
                yield self._converting_at(route, sites)
        elif self._conversion == "sparing":
            yield from (self._converting_at(route, []) for route in routes)
            yield from map(self._furthest, routes)
        else:
            yield from map(self._narrowest, routes)

    def _furthest(self, route: Nodes) -> Call | None:
        sites, start = [], 0
        while not self._starts(route[start:]):
            free = map(route.index, self._free_sites(route[start:]))
            ends = [at for at in free if self._starts(route[start : at + 1])]
            if not ends:
                return None
            start = max(ends)
            sites.append(route[start])
        return self._converting_at(route, sites)

    def _narrowest(self, route: Nodes) -> Call | None:
        def rank(call: Call) -> tuple[int, int, list[int]]:
            units = [-at for at, hop in enumerate(call) if hop.takes_unit]
            return sum(len(hop.slots) for hop in call), len(units), units

        free = self._free_sites(route)
        ways = (sites for count in range(len(free) + 1) for sites in combinations(free, count))
        calls = (self._converting_at(route, sites) for sites in ways)
        return min(filter(None, calls), key=rank, default=None)

    def _free_sites(self, route: Nodes) -> list[Hashable]:
        pools = self._pools or {}
        return [node for node in route[1:-1] if self._units[node] < pools.get(node, 0)]

    def _converting_at(self, route: Nodes, sites: Nodes) -> Call | None:
        """Return the call that converts at exactly these sites, if every segment fits."""
        ends = [0, *map(route.index, sites), len(route) - 1]
        segments = [route[start : end + 1] for start, end in pairwise(ends)]
        firsts = self._first_sequence([self._in_order(x, self._starts(x)) for x in segments])
        if firsts is None:
            return None
        call: list[Hop] = []
        for nodes, first in zip(segments, firsts, strict=True):
            slots = range(first, first + self._width_of(nodes))
            for link in pairwise(nodes):
                fibre = [free.issuperset(slots) for free in self._free[link]].index(True)
                call.append(Hop(link, fibre, slots, self._pools is not None and link[1] in sites))
        return tuple(call)

    def _first_sequence(self, choices: list[list[int]]) -> tuple[int, ...] | None:
        """Return the first choice for each segment in turn with which no shift is too large."""
        most = self._problem.conversion_range

        @cache
        def onwards(segment: int, slot: int) -> tuple[int, ...] | None:
            if segment + 1 == len(choices):
                return (slot,)
            for after in choices[segment + 1]:
                if (most is None or abs(after - slot) <= most) and onwards(segment + 1, after):
                    return (slot, *(onwards(segment + 1, after) or ()))
            return None

        if not all(choices):
            return None
        return next(filter(None, (onwards(0, slot) for slot in choices[0])), None)

    def _starts(self, nodes: Nodes) -> list[int]:
        """Return the slots from which a segment finds room on some fibre of each link."""
        width = self._width_of(nodes)
        if not width:
            return []
        links = [self._free[link] for link in pairwise(nodes)]
        starts = sorted(set.intersection(*(set().union(*fibres) for fibres in links)))
        for fibres in links if width > 1 else ():
            starts = [x for x in starts if any(y.issuperset(range(x, x + width)) for y in fibres)]
        return starts

    def _in_order(self, nodes: Nodes, starts: list[int]) -> list[int]:
        """Put a segment's rising starts in the order in which the assignment prefers them."""
        assignment, width = self._problem.assignment, self._width_of(nodes)
        if assignment == "random":
            return self._random.sample(starts, len(starts))
        if assignment == "last-fit":
            return starts[::-1]
        if assignment == "most-used":
            return sorted(starts, key=lambda x: -sum(self._in_use[x + at] for at in range(width)))
        if assignment == "best-fit":
            gaps: list[list[int]] = []
            for start in starts:
                if not gaps or gaps[-1][-1] != start - 1:
                    gaps.append([])
                gaps[-1].append(start)
            return [start for gap in sorted(gaps, key=len) for start in gap]
        return starts

    def _width_of(self, nodes: Nodes) -> int:
        return self._width(tuple(pairwise(nodes)), self._rate) or 0

    def _slots_needed(self, links: Sequence[Pair], rate: float) -> int | None:
        """Return how many slots a segment needs, or None if it is too long."""
        reach, elastic = self._problem.reach, self._problem.elastic
        if reach is None and elastic is None:
            return 1
        length = sum(_exact(link_length(self._problem.network, *link)) for link in links)
        if reach is not None and length > _exact(reach):
            return None
        if elastic is None:
            return 1
        widths = []
        for given in elastic.modulations.values():
            if isinstance(given, tuple):
                slots = _exact(rate) / _exact(elastic.slot_width) / _exact(given[0])
                if length <= _exact(given[1]):
                    widths.append(math.ceil(slots))
            elif rate in given and length <= _exact(given[rate][1]):
                widths.append(given[rate][0])
        return min(widths) + elastic.guard if widths else None


def _exact(number: float) -> Fraction:
    return Fraction(str(number))
