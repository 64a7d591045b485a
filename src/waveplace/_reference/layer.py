"""One layer of the forecast: the hazards that its links' flows cause. See docs/algorithms.md."""

import math
from collections import defaultdict
from collections.abc import Hashable
from itertools import combinations, pairwise, permutations
from types import SimpleNamespace
from typing import Any, TypeAlias

FITTED = SimpleNamespace(
    steepness=0.54, both_sides=4.4, most_crowding=15.0, inflation=0.57, triangle=1.4,
    surge=0.18, company=1.7, strangers=0.053, deepening=0.087, old_surge=0.49,
    lasting_clash=0.56, later_clash=0.37, echo=7.4, rival_fibres=0.61,
)  # fmt: skip
BUSIEST = 8  # Turns are followed between this many links into and out of each node.
LINKS_PASSED = 12
CLASH_UNDONE = 0.75

Path: TypeAlias = tuple[Hashable, ...]  # Two nodes are a link, and three are a turn.
ByPath: TypeAlias = defaultdict[Path, float]
# A link's turn, or the link if that is not followed, and the rivalry ahead and behind.
Hop: TypeAlias = tuple[Path, float, float]
Hazards: TypeAlias = tuple[ByPath, ByPath, ByPath]  # full, clash and surge
# For each link of a turn: its direct shielding, the share that is passed on, and its odds if apart.
Tie: TypeAlias = list[tuple[float, float, float]]


class Layer:
    """The lowest `width` wavelengths of every fibre."""

    def __init__(self, problem: Any, converters: set[Hashable], width: int) -> None:
        self.width, self.converters, self.duplex = width, converters, problem.duplex
        self.widths, self.fibres = problem.link_wavelengths, problem.link_fibres
        self.size = {link: m * min(width, self.widths[link]) for link, m in self.fibres.items()}
        self.turns = self._followed_turns(problem.link_loads)
        self.full, self.clash, self.surge = zeros(), zeros(), zeros()
        self.carried, self.ahead, self.behind = zeros(), zeros(), zeros()
        self.read, self.weight, self.rivalry = zeros(), zeros(), zeros()
        self.partners: dict[Path, dict[Path, float]] = defaultdict(dict)  # with their shares
        self._hops: dict[tuple[Path, Path], dict[Path, Hop]] = {}

    def _followed_turns(self, loads: dict[Path, float]) -> set[Path]:
        leaving, entering = defaultdict(list), defaultdict(list)
        for a, b in sorted(loads, key=lambda at: -loads[at] * self.widths[at] * self.fibres[at]):
            leaving[a].append(b)
            entering[b].append(a)
        return {
            (a, b, c) for b in entering for a in entering[b][:BUSIEST] for c in leaving[b][:BUSIEST]
        }

    def read_rivals(self) -> None:
        """Keep the present flows as those that say who competes with whom."""
        self.read = self.carried
        levels = {link: self.read[link] / self.fibres[link] for link in self.ahead}
        most, power = max(levels.values(), default=0), FITTED.steepness * self.width ** (1 / 3)
        self.weight = zeros()
        self.weight.update({link: (level / most) ** power for link, level in levels.items()})
        self._hops.clear()
        self.partners.clear()
        if self.width == 1:
            return
        for turn in self.turns:
            busier = max(self.read[turn[:2]], self.read[turn[1:]])
            if 2 * self.read[turn] > busier:
                for link, partner in permutations((turn[:2], turn[1:])):
                    self.partners[link][partner] = self.read[turn] / busier

    def read_crowding(self) -> None:
        self.rivalry, self.inflation = zeros(), zeros()
        for link in self.ahead:
            ahead, behind = (side[link] / self.carried[link] for side in (self.ahead, self.behind))
            self.rivalry[link] = ahead + behind
            rivals = self.weight[link] * (ahead + behind) + FITTED.both_sides * ahead * behind
            if rivals and self.width > 1:
                crowding = rivals / (self.weight[link] ** 2 + rivals / FITTED.most_crowding)
                self.inflation[link] = FITTED.inflation * crowding / self.width ** (1 / 3)
        self.triangles = self._triangles() if self.duplex else {}

    def _triangles(self) -> dict[Path, tuple[float, float]]:
        """Return each link's heaviest triangle, over its own traffic, and its share of it."""
        flow = self.carried
        found: dict[Path, tuple[float, float]] = {}
        used = [turn for turn in self.turns if flow[turn] and turn[1] not in self.converters]
        for (a, node, b), (*start, c) in combinations(used, 2):
            if start != [a, node] or not flow[b, node, c]:
                continue
            fibres = [self.fibres[end, node] for end in (a, b, c)]
            room, is_odd = divmod(sum(fibres), 2)
            are_wide = all(self.widths[end, node] >= self.width for end in (a, b, c))
            if is_odd and max(fibres) <= room and are_wide:
                sides = flow[a, node, b], flow[a, node, c], flow[b, node, c]
                share = 4.5 * min(sides[:2]) * sides[2] / sum(sides) ** 2
                load = sum(sides) / room / (flow[a, node] / fibres[0])
                for link in permutations((a, node)):
                    found[link] = max(found.get(link, (0, 0)), (load, share))
        return found

    def hops(self, route: Path, segment: list[Path]) -> dict[Path, Hop]:
        """Return what a call meets on each link of one segment of its route."""
        key = route, segment[0]
        if key not in self._hops:
            self._hops[key] = {}
            for at, link in enumerate(segment):
                turn = route[route.index(link[0]) :][:3]
                sides = self._rivals_met(segment[at:]), self._rivals_met(segment[at::-1])
                self._hops[key][link] = (turn if turn in self.turns else link, *sides)
        return self._hops[key]

    def _rivals_met(self, links: list[Path]) -> float:
        """Return the rivalry that the first of these neighbouring links meets on the others."""
        total = 0.0
        for near, far in pairwise(links):
            turn = (*near, far[1]) if near[1] == far[0] else (*far, near[1])
            if self.read[far]:
                new = max(0, 1 - self.read[turn] / self.read[far])
                total += self.weight[far] * new / self.fibres[far] ** FITTED.rival_fibres
        return total

    def echoes(self, link: Path) -> dict[Path, float]:
        """Return the clash that a link gains if each of its partners is to blame."""
        chance = -math.expm1(-self.full[link] - self.clash[link])
        return {
            partner: FITTED.echo * (2 * share - 1) ** 0.5 * chance ** (1 - share)
            for partner, share in self.partners[link].items()
        }

    def _offered(self, link: Path) -> float:
        return self.carried[link] * math.exp(self.full[link])

    def caused(self, widest: "Layer") -> Hazards:
        """Return the hazards that the flows cause."""
        carried, offered = self.carried, {link: self._offered(link) for link in self.size}
        used = [turn for turn in self.turns if carried[turn]]
        ties = {
            turn: (widest if turn[1] in self.converters else self)._tie(turn, self.size)
            for turn in used
        }
        factor = _neighbour_factors(offered, ties)
        counted = {link: factor[link] for link in offered}
        for turn in used:
            link = turn[:2]
            counted[link] += carried[turn] / carried[link] * (factor[turn] - factor[link])

        lost = {at: x * _erlang_b(x, self.size[at]) for at, x in offered.items()}
        overflowing = sum(lost[at] * offered[at] for at in lost) / (sum(lost.values()) or 1)
        full, clash, surge = zeros(), zeros(), zeros()
        for path in (*offered, *self.turns):
            odds = _erlang_odds(offered[path[:2]], self.size[path[:2]])
            full[path] = math.log1p(odds * factor.get(path, factor[path[:2]]))
        for link, erlangs in offered.items():
            size = self.size[link]
            growth = self.inflation[link] * erlangs / (1 + _erlang_odds(erlangs, size)) / size
            wanted = erlangs * math.exp(CLASH_UNDONE * self.clash[link])
            seeming = wanted * (1 + growth)
            triangle, share = self.triangles.get(link, (0, 0))
            plain, crowded, cornered, surging = (
                counted[link] * math.log1p(_erlang_odds(load, size))
                for load in (
                    erlangs,
                    seeming,
                    wanted * triangle * (1 + FITTED.triangle * growth),
                    seeming + min(FITTED.surge * size, overflowing),
                )
            )
            clash[link] = crowded - plain + share * cornered if growth else 0
            surge[link] = surging - crowded
        return full, clash, surge

    def _tie(self, turn: Path, size: dict[Path, int]) -> Tie:
        """Return what each link, at the given size, gets from the other in this layer."""
        links = turn[:2], turn[1:]
        shares = {link: self.carried[turn] / self.carried[link] for link in links}
        own = [self._offered(link) * max(0, 1 - shares[link]) for link in links]
        both = max(self._offered(link) * shares[link] for link in links)
        tie = []
        for (link, neighbour), loads in zip(permutations(links), permutations(own), strict=True):
            chance = _two_links(loads, both, [size[link], self.size[neighbour]])
            only = chance[1, 0]
            full, free = only + chance[1, 1], chance[0, 1] + chance[0, 0]
            alone = _erlang_odds(loads[0] + both * chance[0, 0] / free, size[link])
            factor = min(1, full / free / alone) if full and alone else 0
            passed = (1 - factor**2 * only / full) * chance[0, 0] if factor else 0
            apart = only / chance[0, 0] / (full / free) if full else 1
            tie.append((-math.log(factor or 1), passed, apart))
        return tie


def _neighbour_factors(offered: dict[Path, float], ties: dict[Path, Tie]) -> dict[Path, float]:
    """Return the factor on Erlang's odds for each link, and for each turn that is used."""
    shielding = zeros()
    for _ in range(LINKS_PASSED):
        so_far, shielding = shielding, zeros()
        for turn, tie in ties.items():
            for side, (link, neighbour) in enumerate(permutations((turn[:2], turn[1:]))):
                direct, passed, _ = tie[side]
                shielding[side, link] += direct + passed * so_far[side, neighbour]
    factors = {link: math.exp(-shielding[0, link] - shielding[1, link]) for link in offered}
    return factors | {turn: factors[turn[:2]] * tie[0][2] for turn, tie in ties.items()}


def _two_links(own: tuple[float, ...], both: float, sizes: list[int]) -> ByPath:
    """Return the chance of each (first is full, second is full), from the product form."""
    first, second = map(_terms, own, sizes)
    weights = zeros()
    for calls, weight in enumerate(_terms(both, min(sizes))):
        m, n = (size - calls for size in sizes)
        for i, x in enumerate((sum(first[:m]), first[m])):
            for j, y in enumerate((sum(second[:n]), second[n])):
                weights[i, j] += weight * x * y
    total = sum(weights.values())
    return defaultdict(float, {state: weight / total for state, weight in weights.items()})


def _erlang_odds(erlangs: float, size: int) -> float:
    *free, full = _terms(erlangs, size)
    return full / sum(free)


def _erlang_b(erlangs: float, size: int) -> float:
    terms = _terms(erlangs, size)
    return terms[-1] / sum(terms)


def _terms(erlangs: float, size: int) -> list[float]:
    return [erlangs**calls / math.factorial(calls) for calls in range(size + 1)]


def zeros() -> ByPath:
    return defaultdict(float)
