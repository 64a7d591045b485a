"""The forecast, one route at a time. docs/trust.md explains its terms."""

import math
from collections import defaultdict
from collections.abc import Hashable, Iterable, Sequence
from itertools import combinations, pairwise, permutations
from typing import Any, TypeAlias

from waveplace._base.errors import WaveplaceError
from waveplace._network import Pair
from waveplace._reference.model import _length

STEEPNESS, BOTH_SIDES, MOST_CROWDING, INFLATION, TRIANGLE = 0.49, 5.1, 19.0, 0.51, 1.4
SURGE, LASTING_CLASH = 0.16, 0.3
BUSIEST = 8  # Turns are followed between this many links into and out of each node.
LINKS_PASSED = 12
CLASH_UNDONE = 0.75

Path: TypeAlias = tuple[Hashable, ...]  # Two nodes are a link, and three are a turn.
ByPath: TypeAlias = defaultdict[Path, float]


def forecast(problem: Any, converters: Iterable[Hashable] = ()) -> tuple[float, dict[Pair, float]]:
    """Return what `Problem.forecast` and `Problem.pair_forecast` do, slowly.

    Args:
        problem: A `Problem`, from which only the network, traffic, routes and options are read.
            Its loads must be moderate, since the sums here are the textbook's and can overflow.
        converters: The nodes that convert.

    Returns:
        The overall blocking, and the blocking of each pair that has traffic.

    Raises:
        WaveplaceError: The iteration did not settle.
    """
    calls = _Calls(problem, converters)
    for _ in range(5000):
        met = (calls.full, calls.clash, calls.surge)
        change = 0.0
        for old, new in zip(met, calls.caused(), strict=True):
            for path, hazard in new.items():
                change = max(change, abs(hazard - old[path]) / (hazard + 1e-12))
                old[path] += 0.5 * (hazard - old[path])  # A full step would oscillate.
        blocking = calls.offer()
        if change < 1e-7:
            lost = sum(calls.traffic[pair] * share for pair, share in blocking.items())
            return lost / sum(calls.traffic.values()), blocking
    raise WaveplaceError("The reference forecast did not settle. Use Problem.forecast.")


class _Calls:
    """The hazards that calls meet, and the flows that get past them."""

    def __init__(self, problem: Any, converters: Iterable[Hashable]) -> None:
        network, matrix = problem.network, problem.traffic.tolist()
        at = {node: position for position, node in enumerate(network.nodes)}
        self.size, self.duplex, self.converters = problem.wavelengths, problem.duplex, {*converters}
        self.traffic = {(a, b): matrix[at[a]][at[b]] for a, b in problem.routes}
        self.turns = self._followed_turns(network.links, problem.link_loads)
        self.routes = {
            pair: [
                tuple(route)
                for route in (first, *problem.alternates.get(pair, ()))
                if problem.reach is None
                or all(
                    sum(_length(network, *link) for link in segment) <= problem.reach
                    for segment in self._segments(route)
                )
            ]
            for pair, first in problem.routes.items()
        }
        self.full, self.clash, self.surge, self.weight, self.rivalry = (_zeros() for _ in range(5))

        # Who competes with whom is read off the traffic before any of it is blocked.
        self.unblocked = _zeros()
        self.offer()
        self.unblocked = self.carried
        most, power = max(self.carried.values(), default=0), STEEPNESS * self.size ** (1 / 3)
        self.weight.update({path: (load / most) ** power for path, load in self.carried.items()})
        self.offer()
        self.inflation = _zeros()
        for link in self.ahead:
            ahead, behind = (side[link] / self.carried[link] for side in (self.ahead, self.behind))
            self.rivalry[link] = ahead + behind
            a, b = ahead / self.weight[link], behind / self.weight[link]
            x = (a + b + BOTH_SIDES * a * b) * (self.size > 1)
            self.inflation[link] = INFLATION / self.size ** (1 / 3) * x / (1 + x / MOST_CROWDING)
        self.triangles = self._triangles() if self.duplex else {}

    def _followed_turns(self, links: Sequence[Pair], loads: dict[Pair, float]) -> set[Path]:
        leaving, entering = defaultdict(list), defaultdict(list)
        for a, b in sorted(links, key=lambda link: -loads[link]):
            leaving[a].append(b)
            entering[b].append(a)
        return {
            (a, b, c) for b in entering for a in entering[b][:BUSIEST] for c in leaving[b][:BUSIEST]
        }

    def _segments(self, route: Sequence[Hashable]) -> list[list[Path]]:
        segments: list[list[Path]] = []
        for link in pairwise(route):
            if not segments or link[0] in self.converters:
                segments.append([])
            segments[-1].append(link)
        return segments

    def _triangles(self) -> dict[Path, tuple[float, float]]:
        """Return each link's heaviest triangle, over its own traffic, and its share of it."""
        flow, found = self.unblocked, dict[Path, tuple[float, float]]()
        used = [turn for turn in self.turns if flow[turn] and turn[1] not in self.converters]
        for (a, node, b), (*start, c) in combinations(used, 2):
            if start == [a, node] and flow[b, node, c]:
                sides = flow[a, node, b], flow[a, node, c], flow[b, node, c]
                share = 4.5 * min(sides[:2]) * sides[2] / sum(sides) ** 2
                for link in permutations((a, node)):
                    found[link] = max(found.get(link, (0, 0)), (sum(sides) / flow[link], share))
        return found

    def _rivalry(self, links: Sequence[Path]) -> float:
        """Return the rivalry that the first of these neighbouring links meets on the others."""
        total = 0.0
        for near, far in pairwise(links):
            turn = (*near, far[1]) if near[1] == far[0] else (*far, near[1])
            if self.unblocked[far]:
                total += self.weight[far] * max(0, 1 - self.unblocked[turn] / self.unblocked[far])
        return total

    def offer(self) -> dict[Pair, float]:
        """Find the flows, and return each pair's blocking."""
        self.carried, self.ahead, self.behind = _zeros(), _zeros(), _zeros()
        blocking = dict.fromkeys(self.routes, 1.0)
        for pair, routes in self.routes.items():
            blame: dict[Any, float] = {}
            for failed, route in enumerate(routes):
                if erlangs := self.traffic[pair] * blocking[pair]:
                    blocking[pair] *= self._try(route, erlangs, failed, blame)
        return blocking

    def _try(self, route: Path, erlangs: float, failed: int, blame: dict[Any, float]) -> float:
        """Return the chance that the route fails, given who is to blame for those before it."""
        sides = {
            link: (self._rivalry(segment[at:]), self._rivalry(segment[at::-1]))
            for segment in self._segments(route)
            for at, link in enumerate(segment)
        }
        turns = [route[at : at + 3] for at in range(len(sides))]
        hazard, lasting = 0.0, {}
        for link, turn in zip(sides, turns, strict=True):
            full = self.full[turn if turn in self.turns else link] + failed * self.surge[link]
            clash = self.clash[link] * sum(sides[link]) / (self.rivalry[link] + 1e-9)
            hazard += full + clash
            lasting[frozenset(link) if self.duplex else link] = full + LASTING_CLASH * clash
        barred = min(1, sum(blame.get(fibre, 0) for fibre in lasting))
        afresh = -math.expm1(-hazard)
        fails = barred + (1 - barred) * afresh
        for fibre in {*blame, *lasting} if hazard else ():
            before = blame.get(fibre, 0)
            if fibre in lasting:
                blame[fibre] = (before + (1 - barred) * afresh * lasting[fibre] / hazard) / fails
            else:
                blame[fibre] = before * afresh / fails

        carried = erlangs * (1 - fails)
        for way in (1, -1) if self.duplex else (1,):
            for path in (*sides, *self.turns.intersection(turns)) if carried else ():
                self.carried[path[::way]] += carried
                if path in sides:
                    self.ahead[path[::way]] += carried * sides[path][::way][0]
                    self.behind[path[::way]] += carried * sides[path][::way][1]
        return fails

    def caused(self) -> tuple[ByPath, ByPath, ByPath]:
        """Return the hazards that the flows cause: full, clash and surge."""
        size, carried = self.size, self.carried
        offered = {link: carried[link] * math.exp(self.full[link]) for link in self.ahead}
        factor = _neighbour_factors(offered, {t: carried[t] for t in self.turns}, carried, size)
        counted = {link: factor[link] for link in offered}
        for turn in self.turns & factor.keys():
            link = turn[:2]
            counted[link] += carried[turn] / carried[link] * (factor[turn] - factor[link])

        full, clash, surge = _zeros(), _zeros(), _zeros()
        for path in (*offered, *(turn for turn in self.turns if turn[:2] in offered)):
            odds = _erlang_odds(offered[path[:2]], size)
            full[path] = math.log1p(odds * factor.get(path, factor[path[:2]]))
        for link, erlangs in offered.items():
            growth = self.inflation[link] * erlangs / (1 + _erlang_odds(erlangs, size)) / size
            wanted = erlangs * math.exp(CLASH_UNDONE * self.clash[link])
            seeming = wanted * (1 + growth)
            triangle, share = self.triangles.get(link, (0, 0))
            plain, crowded, cornered, surging = (
                counted[link] * math.log1p(_erlang_odds(load, size))
                for load in (
                    erlangs,
                    seeming,
                    wanted * triangle * (1 + TRIANGLE * growth),
                    seeming + SURGE * math.sqrt(seeming * size),
                )
            )
            clash[link] = crowded - plain + share * cornered if growth else 0
            surge[link] = surging - crowded
        return full, clash, surge


def _neighbour_factors(
    offered: dict[Path, float], turns: dict[Path, float], carried: ByPath, size: int
) -> dict[Path, float]:
    """Return the factor on Erlang's odds for each link, and for each turn that is used."""
    shields, apart = [], {}
    for turn, shared in turns.items():
        if not shared:
            continue
        links = turn[:2], turn[1:]
        own = [offered[link] * max(0, 1 - shared / carried[link]) for link in links]
        both = max(offered[link] * shared / carried[link] for link in links)
        chance = _two_links(own[0], own[1], both, size)
        for side, (only, other) in enumerate(permutations((chance[1, 0], chance[0, 1]))):
            full, free = only + chance[1, 1], other + chance[0, 0]
            alone = _erlang_odds(own[side] + both * chance[0, 0] / free, size)
            factor = min(1, full / free / alone)
            passed = (1 - factor**2 * only / full) * chance[0, 0]
            shields.append((side, links[side], links[1 - side], -math.log(factor), passed))
            if side == 0:
                apart[turn] = only / chance[0, 0] / (full / free)

    shielding = _zeros()
    for _ in range(LINKS_PASSED):
        so_far, shielding = shielding, _zeros()
        for side, link, neighbour, direct, passed in shields:
            shielding[side, link] += direct + passed * so_far[side, neighbour]
    factors = {link: math.exp(-shielding[0, link] - shielding[1, link]) for link in offered}
    return factors | {turn: factors[turn[:2]] * ratio for turn, ratio in apart.items()}


def _two_links(u: float, v: float, c: float, size: int) -> ByPath:
    """Return the chance of each (first is full, second is full), from the product form."""
    first, second, shared = (_terms(erlangs, size) for erlangs in (u, v, c))
    weights = _zeros()
    for calls, weight in enumerate(shared):
        room = size - calls
        for i, x in enumerate((sum(first[:room]), first[room])):
            for j, y in enumerate((sum(second[:room]), second[room])):
                weights[i, j] += weight * x * y
    total = sum(weights.values())
    return defaultdict(float, {state: weight / total for state, weight in weights.items()})


def _erlang_odds(erlangs: float, size: int) -> float:
    *free, full = _terms(erlangs, size)
    return full / sum(free)


def _terms(erlangs: float, size: int) -> list[float]:
    return [erlangs**calls / math.factorial(calls) for calls in range(size + 1)]


def _zeros() -> ByPath:
    return defaultdict(float)
