"""The forecast, one route at a time. docs/algorithms.md explains its terms."""

import math
from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass
from itertools import pairwise
from statistics import fmean
from typing import Any

from waveplace._base.errors import WaveplaceError
from waveplace._network import Pair
from waveplace._reference.layer import FITTED, Hazards, Layer, Path, zeros
from waveplace._reference.model import link_length

CONGESTED = 0.7  # the hazard on every link from which a congested state is sought


def forecast(problem: Any, converters: Iterable[Hashable] = ()) -> tuple[float, dict[Pair, float]]:
    """Return what `Problem.forecast` and `Problem.pair_forecast` do, slowly.

    Args:
        problem: A `Problem`, from which only the network, traffic, routes and options are read.
            Its loads must be moderate, since the sums here are the textbook's and can overflow.
        converters: The nodes that convert.

    Returns:
        The overall blocking, and the blocking of each pair that has traffic.

    Raises:
        WaveplaceError: The problem has other rules than the default, or the iteration did not
            settle.
    """
    rules = problem.assignment, problem.route_choice, problem.conversion_range
    if rules != ("first-fit", "in-order", None):
        raise WaveplaceError("The forecast is for the default rules. Simulate these calls instead.")
    calls = _Calls(problem, converters)
    quiet = calls.settle(0)
    congested = calls.settle(CONGESTED) if problem.alternates else quiet
    return congested if congested[0] > max(0.03, 5 * quiet[0]) else quiet


@dataclass
class _Suspect:
    """A link that an earlier route tried."""

    cause: int  # the number of the first such route
    layer: Layer  # where that route tried it
    rarity: float
    blame: float = 0


class _Calls:
    """The routes of the calls, and the flows that get past the layers' hazards."""

    def __init__(self, problem: Any, converters: Iterable[Hashable]) -> None:
        network, matrix = problem.network, problem.traffic.tolist()
        at = {node: position for position, node in enumerate(network.nodes)}
        self.duplex, self.converters = problem.duplex, {*converters}
        self.directions = (1, -1) if self.duplex else (1,)  # in which a call holds its route
        self.traffic = {(a, b): matrix[at[a]][at[b]] for a, b in problem.routes}
        self.widths = problem.link_wavelengths
        widths = sorted({*self.widths.values()}, reverse=True)
        self.layers = {width: Layer(problem, self.converters, width) for width in widths}
        self.widest = self.layers[widths[0]]
        self.routes = {
            pair: [
                tuple(route)
                for route in (first, *problem.alternates.get(pair, ()))
                if problem.reach is None
                or all(
                    sum(link_length(network, *link) for link in segment) <= problem.reach
                    for segment in self._segments(route)
                )
            ]
            for pair, first in problem.routes.items()
        }
        self._read_competition()
        if problem.alternates or len(widths) > 1:
            for layer, hazards in self._caused().items():
                for hazard in hazards:
                    hazard.update({path: value / (1 + value) for path, value in hazard.items()})
                layer.full, layer.clash, layer.surge = hazards
            self._read_competition()

    def settle(self, start: float) -> tuple[float, dict[Pair, float]]:
        """Return the overall blocking and each pair's, starting with this hazard on every link."""
        for layer in self.layers.values():
            layer.full, layer.clash, layer.surge = zeros(), zeros(), zeros()
            layer.full.update(dict.fromkeys((*layer.size, *layer.turns), start))
        change = 1.0
        for _ in range(5000):
            blocking = self._offer()
            if change < 1e-7:
                lost = sum(self.traffic[pair] * share for pair, share in blocking.items())
                return lost / sum(self.traffic.values()), blocking
            change = 0.0
            for layer, hazards in self._caused().items():
                for old, new in zip((layer.full, layer.clash, layer.surge), hazards, strict=True):
                    for path in {*old, *new}:
                        change = max(change, abs(new[path] - old[path]) / (new[path] + 1e-9))
                        old[path] += 0.5 * (new[path] - old[path])  # A full step would oscillate.
        raise WaveplaceError("The reference forecast did not settle. Use Problem.forecast.")

    def _read_competition(self) -> None:
        for read in (Layer.read_rivals, Layer.read_crowding):
            self._offer()
            for layer in self.layers.values():
                read(layer)

    def _caused(self) -> dict[Layer, Hazards]:
        return {layer: layer.caused(self.widest) for layer in self.layers.values()}

    def _segments(self, route: Sequence[Hashable]) -> list[list[Path]]:
        segments: list[list[Path]] = []
        for link in pairwise(route):
            if not segments or link[0] in self.converters:
                segments.append([])
            segments[-1].append(link)
        return segments

    def _spectrum(self, link: Path) -> Hashable:
        return frozenset(link) if self.duplex else link

    def _own_layer(self, segment: list[Path]) -> Layer:
        return self.layers[min(self.widths[link] for link in segment)]

    def _offer(self) -> dict[Pair, float]:
        """Find the flows, and return each pair's blocking."""
        for layer in self.layers.values():
            layer.carried, layer.ahead, layer.behind = zeros(), zeros(), zeros()
        blocking = dict.fromkeys(self.routes, 1.0)
        for pair, routes in self.routes.items():
            load = self.traffic[pair] * len(self.directions) / fmean(self.widest.size.values())
            company = FITTED.company * (load + FITTED.strangers) ** (1 / 3)
            suspects: dict[Hashable, _Suspect] = {}
            for failed, route in enumerate(routes):
                erlangs = self.traffic[pair] * blocking[pair]
                if erlangs:
                    surprise = sum(each.blame * each.rarity for each in suspects.values())
                    surges = company * surprise * (1 + FITTED.deepening * failed)
                    passes, fails = self._try(route, failed, surges, suspects)
                    self._carry(route, erlangs * passes)
                    blocking[pair] *= fails
        return blocking

    def _try(
        self, route: Path, failed: int, surges: float, suspects: dict[Hashable, _Suspect]
    ) -> tuple[float, float]:
        """Return the chances that the route passes and fails, and share out the blame anew."""
        links: set[Path] = {*pairwise(route)}
        hazard, lasting, relevance, avoided = 0.0, {}, {}, [1.0] * (failed + 1)
        for segment in self._segments(route):
            layer = self._own_layer(segment)
            for link, (turn, *sides) in layer.hops(route, segment).items():
                key = self._spectrum(link)
                rarity = math.exp(-2 * layer.full[link] * (1 + layer.full[link]))
                suspect = suspects.setdefault(key, _Suspect(failed, layer, rarity))
                met = surges * (FITTED.old_surge if suspect.cause < failed else 1)
                full = layer.full[turn] + met * layer.surge[link]
                clash = layer.clash[link] / (layer.rivalry[link] + 1e-9)
                if failed:
                    clash *= FITTED.later_clash
                    for partner, echo in layer.echoes(link).items():
                        if partner not in links and self._spectrum(partner) in suspects:
                            clash += echo * suspects[self._spectrum(partner)].blame
                hazard += full + clash * sum(sides)
                lasting[key] = full + FITTED.lasting_clash * clash * sum(sides)
                relevance[key], earlier = 1.0, suspect.layer.full[link]
                if layer.width > suspect.layer.width:
                    relevance[key] = min(1, layer.full[link] / earlier) if earlier else 0
                avoided[suspect.cause] -= suspect.blame * relevance[key]
        avoided = [max(chance, 1e-12) for chance in avoided]
        unbarred = math.prod(avoided)
        passes, afresh = unbarred * math.exp(-hazard), -unbarred * math.expm1(-hazard)
        fails = 1 - unbarred + afresh
        if not fails:
            return passes, fails
        for key, suspect in suspects.items():
            bars, off = relevance.get(key, 0), avoided[suspect.cause]
            elsewhere = 1 if off == 1 else min(1, max(0, (1 - passes / off) / fails))
            fresh = afresh * lasting.get(key, 0) / hazard if hazard else 0
            here = (suspect.blame * bars + fresh) / fails
            suspect.blame = min(1, here + suspect.blame * (1 - bars) * elsewhere)
        return passes, fails

    def _carry(self, route: Path, erlangs: float) -> None:
        """Add each segment to the layers that hold it, and in part to the narrower ones."""
        if not erlangs:
            return
        for segment in self._segments(route):
            own = self._own_layer(segment)
            hops = {layer: layer.hops(route, segment) for layer in self.layers.values()}
            hazard = {
                layer: sum(
                    layer.full[turn] + layer.clash[link] * sum(sides) / (layer.rivalry[link] + 1e-9)
                    for link, (turn, *sides) in hops[layer].items()
                )
                for layer in hops
            }
            for layer in hops:
                more = max(0, hazard[layer] - hazard[own]) if layer.width < own.width else 0
                carried = erlangs * math.exp(-more)
                if not carried:
                    continue
                for link, (turn, *sides) in hops[layer].items():
                    for way in self.directions:
                        for path in {link, turn}:
                            layer.carried[path[::way]] += carried
                        layer.ahead[link[::way]] += carried * sides[::way][0]
                        layer.behind[link[::way]] += carried * sides[::way][1]
