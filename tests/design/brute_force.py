"""The exact best design of a tiny case, from every route, regenerator, mode and slot.

It reads the case's own data, so it shares nothing with the core, not even the request.
"""

import math
from collections import Counter
from itertools import chain, combinations, groupby, pairwise, product
from typing import NamedTuple

import networkx as nx

from waveplace._reference.signal import SignalSum


class Score(NamedTuple):
    """Of two designs that carry as much, the better has the lower score."""

    cost: float
    sites: int
    slots: int


class Choice(NamedTuple):
    """What some lightpaths hold."""

    price: float
    slots: int
    sites: frozenset
    segments: tuple  # (width, links) of each


NOTHING = Choice(0, 0, frozenset(), ())
IMPOSSIBLE = Score(math.inf, 0, 0)


class CaseRules:
    """What a case allows each service on its own."""

    def __init__(self, case):
        self.case, self.graph = case, nx.DiGraph(list(case.lengths))
        self.services = {service["name"]: service for service in case.services}
        fixed = {"name": "fixed", "slots": 1, "reach": case.reach or math.inf, "price": 1}
        self.modes = case.modes or [fixed]
        self.candidates = set(case.nodes if case.candidates is None else case.candidates)
        self.length = self._by_link(case.lengths, None, max)
        self.slots = self._by_link(case.link_wavelengths, case.slots, min)
        self.fibres = self._by_link(case.link_fibres, 1, min)

    def carried(self, names):
        """Gbps, or the number of services on a fixed grid."""
        return sum(self.services[name]["rate"] if self.case.modes else 1 for name in names)

    def obstacle(self, name):
        """Return the true reason, if this service is unplaced."""
        service = self.services[name]
        routes = self._routes(service)
        within_reach = [route for route in routes if self._is_within_reach(service, route)]
        if not within_reach:
            return "reach" if routes else "route"
        is_too_far = min(map(self._km, within_reach)) > service.get("max_length", math.inf)
        return "length" if is_too_far else "spectrum"

    def _is_within_reach(self, service, route):
        modes = self._modes_of(service)
        return any(
            all(any(self._reaches(x, part) for x in modes) for part in divided(route, sites))
            for sites in subsets([node for node in route[1:-1] if node in self.candidates])
        )

    def _reaches(self, mode, nodes):
        routes = [nodes, nodes[::-1]] if self.case.duplex else [nodes]
        if (
            mode.get("signal")
            and min(map(SignalSum(mode["signal"]).margin, routes)) < self.case.margin
        ):
            return False
        return self._km(nodes) <= mode["reach"]

    def _by_link(self, given, default, worse):
        """A value holds both ways unless the reverse has its own. Duplex takes the worse."""
        each = {x: given.get(x, given.get(x[::-1], default)) for x in self.case.lengths}
        return {x: worse(each[x], each[x[::-1]]) for x in each} if self.case.duplex else each

    def _links(self, nodes):
        return tuple(min(x, x[::-1]) if self.case.duplex else x for x in pairwise(nodes))

    def _km(self, nodes):
        return sum(self.length[link] for link in pairwise(nodes))

    def _routes(self, service):
        return list(nx.all_simple_paths(self.graph, service["source"], service["target"]))

    def _modes_of(self, service):
        return [x for x in self.modes if "rate" not in x or x["rate"] >= service["rate"]]

    def _site_cost(self, node):
        costs = self.case.site_cost
        return costs[node] if isinstance(costs, dict) else costs


class BruteForce(CaseRules):
    """For services with no protection, on an empty network."""

    def __init__(self, case):
        super().__init__(case)
        self.choices, self.easiest, self._packable = {}, {}, {}
        for name, service in self.services.items():
            by_route = [list(self._lightpaths(service, x)) for x in self._routes(service)]
            self.choices[name] = sorted(chain(*by_route), key=lambda x: (x.price, x.slots))
            # Where any choice on a route fits, so does that with every site and the least slots.
            self.easiest[name] = [
                max(each, key=lambda x: (len(x.sites), -x.slots)) for each in by_route if each
            ]

    def best(self):
        """Return what the best design carries, and its score."""
        names = [name for name, choices in self.choices.items() if choices]
        for carried, sets in groupby(sorted(subsets(names), key=self.carried)[::-1], self.carried):
            score = min(map(self.cheapest, sets))
            if score != IMPOSSIBLE:
                return carried, score
        raise AssertionError("To carry nothing is always possible.")

    def cheapest(self, names):
        """Return the best score of any design that carries just these services."""
        names = sorted(names, key=lambda name: len(self.choices[name]))
        best, menus = IMPOSSIBLE, [self.choices[name] for name in names]
        least_prices = [min((x.price for x in menu), default=0) for menu in menus]
        least_slots = [min((x.slots for x in menu), default=0) for menu in menus]

        def extend(held, done):
            nonlocal best
            rest = Choice(sum(least_prices[done:]), sum(least_slots[done:]), frozenset(), ())
            hope = self._score(joined(held, rest))
            if hope >= best or not self._can_add(held.segments, names[done:]):
                return
            if done == len(names):
                best = hope
                return
            for choice in menus[done]:
                extend(joined(held, choice), done + 1)

        extend(NOTHING, 0)
        return best

    def _can_add(self, segments, names):
        """Whether these services fit beside the segments, at any cost."""
        if not self._fits(segments):
            return False
        return not names or any(
            self._can_add(segments + choice.segments, names[1:])
            for choice in self.easiest[names[0]]
        )

    def _lightpaths(self, service, route):
        if self._km(route) > service.get("max_length", math.inf):
            return
        for sites in subsets([node for node in route[1:-1] if node in self.candidates]):
            parts = divided(route, sites)
            for modes in product(*(self._useful_modes(service, part) for part in parts)):
                prices, widths = zip(*modes, strict=True)
                segments = tuple(zip(widths, map(self._links, parts), strict=True))
                slots = sum(width * len(links) for width, links in segments)
                yield Choice(2 * sum(prices), slots, frozenset(sites), segments)

    def _useful_modes(self, service, nodes):
        """(price, width) of the modes that reach, but for any that another beats in both."""
        modes = {
            (x["price"], x["slots"]) for x in self._modes_of(service) if self._reaches(x, nodes)
        }
        return [
            x for x in modes if not any(y != x and y[0] <= x[0] and y[1] <= x[1] for y in modes)
        ]

    def _fits(self, segments):
        """Whether segments that are in use at once can all have slots."""
        key = tuple(sorted(segments, key=self._ease))
        if key not in self._packable:
            load = Counter(link for width, links in key for link in links * width)
            has_room = all(load[x] <= self.slots[x] * self.fibres[x] for x in load)
            self._packable[key] = has_room and self._packs(key, Counter())
        return self._packable[key]

    def _ease(self, segment):
        """To place the hardest first ends a hopeless search soonest."""
        return min(self.slots[link] for link in segment[1]), -len(segment[1]), segment

    def _packs(self, segments, users):
        """Intervals fit on a link's k fibres exactly if no slot is in more than k of them."""
        if not segments:
            return True
        width, links = segments[0]
        for first in range(min(self.slots[link] for link in links) - width + 1):
            cells = list(product(links, range(first, first + width)))
            is_free = all(users[link, slot] < self.fibres[link] for link, slot in cells)
            if is_free and self._packs(segments[1:], users + Counter(cells)):
                return True
        return False

    def _score(self, held):
        sites = sum(map(self._site_cost, held.sites))
        return Score(round(held.price + sites, 6), len(held.sites), held.slots)


def joined(a, b):
    return Choice(a.price + b.price, a.slots + b.slots, a.sites | b.sites, a.segments + b.segments)


def subsets(items):
    return [chosen for size in range(len(items) + 1) for chosen in combinations(items, size)]


def divided(route, sites):
    stops = [0, *(i for i in range(1, len(route) - 1) if route[i] in sites), len(route) - 1]
    return [route[start : end + 1] for start, end in pairwise(stops)]
