"""The paper's blocking model."""

from __future__ import annotations

import heapq
import math
from collections import defaultdict
from collections.abc import Hashable, Iterable, Iterator, Mapping, Sequence
from fractions import Fraction
from itertools import pairwise, product
from typing import TYPE_CHECKING, Any

from waveplace._base.checks import share
from waveplace._base.errors import WaveplaceError
from waveplace._network import Network, Pair
from waveplace._network.demands import Demands
from waveplace._network.geometry import EARTH_RADIUS_KM
from waveplace._network.load_units import ERLANGS, GBPS_IN

if TYPE_CHECKING:
    from waveplace import Problem


class Model:
    """Routes, link loads and blocking, as in section 2 of the paper.

    Give it a `Problem` alone, whose Erlangs and routes it takes as they are. Or give the arguments
    of `Problem`, except that `routing` must be "hops", "length" or the routes themselves. Γ uses
    first routes only, so `alternates` has no effect. Given Fractions, the model computes in exact
    arithmetic.

    Raises:
        WaveplaceError: A pair has traffic and no route, or a link has a load ρ ≥ 1.
    """

    __module__ = "waveplace.reference"
    reach: float | None = None  # the default also serves pickles that hold no reach
    _sizes: Mapping[Pair, Mapping[Hashable, int]] | None = None  # F after each node of each route

    def __init__(self, network: Network | Problem, *arguments: Any, **options: Any) -> None:
        if isinstance(network, Network):
            self._build(network, *arguments, **options)
        elif not hasattr(network, "routes"):
            raise WaveplaceError("Give a Problem, or a Network such as waveplace.load returns.")
        elif arguments or options:
            raise WaveplaceError("Give a Problem alone. To change it, use problem.replace(...).")
        else:
            self._build(**_arguments_of(network))

    def _build(
        self,
        network: Network,
        wavelengths: int,
        traffic: Any = None,
        *,
        peak_load: float | str | None = None,
        total_load: float | None = None,
        line_rate: float | None = None,
        routing: str | Mapping[Pair, Sequence[Hashable]] = "hops",
        alternates: object = 0,
        duplex: bool = False,
        reach: float | None = None,
        link_wavelengths: Mapping[Pair, int] | None = None,
        link_fibres: Mapping[Pair, int] | None = None,
        as_built: bool = True,
    ) -> None:
        self.nodes = network.nodes
        self.wavelengths = wavelengths
        self.reach = reach
        traffic = (network.demands or 1) if traffic is None else traffic
        if isinstance(traffic, Demands):
            if traffic.unit == ERLANGS:
                line_rate = None
            if line_rate and traffic.unit in GBPS_IN:
                line_rate /= GBPS_IN[traffic.unit]
            traffic = traffic.as_listed() if duplex else traffic
        if as_built and (network.link_wavelengths or network.link_fibres):
            link_wavelengths = _as_built(
                network, network.link_wavelengths, link_wavelengths, wavelengths
            )
            link_fibres = _as_built(network, network.link_fibres, link_fibres, 1)
        offered = _by_pair(network, traffic).items()
        self.traffic = {pair: load for pair, load in offered if load and pair[0] != pair[1]}
        self.routes = dict(_shortest(network, routing)) if isinstance(routing, str) else routing

        carried: dict[Pair, float] = defaultdict(int)
        for pair, load in self.traffic.items():
            if pair not in self.routes:
                raise WaveplaceError(f"No route joins {pair}. Connect them, or drop their traffic.")
            for a, b in pairwise(self.routes[pair]):
                carried[a, b] += load
                if duplex:
                    carried[b, a] += load
        sizes = {link: _count_on(link_wavelengths, link, wavelengths, duplex) for link in carried}
        fibres = {link: _count_on(link_fibres, link, 1, duplex) for link in carried}
        room = {link: sizes[link] * fibres[link] for link in carried}
        if isinstance(peak_load, str):  # a Fraction must stay exact
            peak_load = share("peak_load", peak_load)
        if peak_load is not None:
            scale = min(peak_load * room[link] / load for link, load in carried.items())
        elif total_load is not None:
            scale = total_load / sum(self.traffic.values())
        else:
            scale = 1 if line_rate is None else 1 / line_rate
        self.link_loads = {link: load * scale / room[link] for link, load in carried.items()}
        if max(self.link_loads.values()) >= 1:
            raise WaveplaceError("The model needs ρ < 1 on every link. Lower the traffic.")
        hop = {at: (at[0], rho ** fibres[at]) for at, rho in self.link_loads.items()}
        self._hops = {
            pair: [hop[link] for link in pairwise(self.routes[pair])] for pair in self.traffic
        }
        if link_wavelengths:
            self._sizes = {
                pair: {link[0]: sizes[link] for link in pairwise(self.routes[pair])}
                for pair in self.traffic
            }
        self._lengths = {link: link_length(network, *link) for link in carried} if reach else {}

    def out_of_reach(self, converters: Iterable[Hashable] = ()) -> list[Pair]:
        """Return the pairs whose route these converters leave with too long a segment."""
        if self.reach is None:
            return []
        converters = set(converters)
        pairs = []
        for pair in self.traffic:
            travelled = 0.0
            for link in pairwise(self.routes[pair]):
                travelled = self._lengths[link] + (0 if link[0] in converters else travelled)
                if travelled > self.reach * (1 + 1e-12):  # 0.1 + 0.2 is within a reach of 0.3
                    pairs.append(pair)
                    break
        return pairs

    def blocking(self, converters: Iterable[Hashable] = ()) -> float:
        """Return Γ with converters at these nodes, by the paper's equations 2 to 5."""
        converters = set(converters)
        too_far = set(self.out_of_reach(converters))
        lost: float = 0
        # Blocking itself is carried, since 1 − success would round away.
        for pair, load in self.traffic.items():
            blocked: float = 1 if too_far and pair in too_far else 0  # before this segment
            busy: float = 0  # one wavelength, somewhere in this segment
            sizes = self._sizes and self._sizes[pair]
            wavelengths = most = max(sizes.values()) if sizes else self.wavelengths
            for node, taken in self._hops[pair]:
                if node in converters:
                    blocked += busy**wavelengths * (1 - blocked)
                    busy, wavelengths = 0, most
                busy += taken * (1 - busy)
                if sizes:
                    wavelengths = min(wavelengths, sizes[node])
            lost += load * (blocked + busy**wavelengths * (1 - blocked))
        return lost / sum(self.traffic.values())


def _arguments_of(problem: Problem) -> dict[str, Any]:
    if problem.elastic:
        raise WaveplaceError("The model is for a fixed grid. Leave out elastic.")
    names = "network", "wavelengths", "traffic", "duplex", "reach"
    sizes = dict(problem.link_wavelengths)
    return {name: getattr(problem, name) for name in names} | {
        "routing": dict(problem.routes),
        "link_wavelengths": None if set(sizes.values()) == {problem.wavelengths} else sizes,
        "link_fibres": dict(problem.link_fibres),
        "as_built": False,
    }


def _as_built(
    network: Network, built: Mapping[Pair, Any], given: Mapping[Pair, int] | None, default: int
) -> dict[Pair, int]:
    """Return every link's count: as given for either direction, or else as built."""
    given = given or {}
    return {
        (a, b): given.get((a, b), given.get((b, a), built.get((a, b), default)))
        for a, b in network.links
    }


def _by_pair(network: Network, traffic: Any) -> Mapping[Pair, float]:
    """Turn a number, a matrix or a labelled table into a load for each pair."""
    nodes = list(network.nodes)
    if isinstance(traffic, Mapping):
        return traffic
    if hasattr(traffic, "columns"):  # a DataFrame, read by its labels if they are the nodes
        is_labelled = set(traffic.index) == set(traffic.columns) == set(nodes)
        traffic = (traffic.loc[nodes, nodes] if is_labelled else traffic).to_numpy()
    if hasattr(traffic, "tolist"):
        traffic = traffic.tolist()
    if not isinstance(traffic, Iterable):
        return dict.fromkeys(product(nodes, nodes), traffic)
    loads = [load for row in traffic for load in row]
    return dict(zip(product(nodes, nodes), loads, strict=True))


def _count_on(given: Mapping[Pair, int] | None, link: Pair, default: int, duplex: bool) -> int:
    """Return a link's own count, or its reverse's. Duplex calls have the smaller of the two."""
    listed = [given[key] for key in (link, link[::-1]) if given and key in given] or [default]
    return min(listed) if duplex else listed[0]


def link_length(network: Network, a: Hashable, b: Hashable) -> float:
    """Return a link's own length, or else the distance between its ends."""
    if (a, b) in network.lengths:
        return network.lengths[a, b]
    if not network.coordinates.keys() >= {a, b}:
        raise WaveplaceError(f"The link {(a, b)} needs a length, or coordinates for its ends.")
    if not network.geographic:
        return math.dist(network.coordinates[a], network.coordinates[b])
    lon1, lat1, lon2, lat2 = map(math.radians, (*network.coordinates[a], *network.coordinates[b]))
    haversine = math.sin((lat2 - lat1) / 2) ** 2
    haversine += math.cos(lat1) * math.cos(lat2) * math.sin((lon2 - lon1) / 2) ** 2
    return 2 * EARTH_RADIUS_KM * math.asin(math.sqrt(min(haversine, 1)))


def _shortest(network: Network, routing: str) -> Iterator[tuple[Pair, Sequence[Hashable]]]:
    """Dijkstra from each destination. Ties go to fewer hops, then to the earliest next node."""
    if routing not in ("hops", "length"):
        raise WaveplaceError(f"The reference has no {routing!r} routing. Pass problem.routes.")
    nodes = network.nodes
    position = {node: at for at, node in enumerate(nodes)}
    entering = defaultdict(list)
    for source, target in network.links:
        cost = Fraction(str(link_length(network, source, target))) if routing == "length" else 0
        entering[position[target]].append((position[source], cost))
    for destination in range(len(nodes)):
        paths: dict[int, tuple[Hashable, ...]] = {}
        offers: list[tuple[Fraction | int, int, int, int]] = [(0, 0, -1, destination)]
        while offers:
            length, hops, via, node = heapq.heappop(offers)
            if node not in paths:
                paths[node] = (nodes[node], *paths.get(via, ()))
                yield (nodes[node], nodes[destination]), paths[node]
                for before, cost in entering[node]:
                    heapq.heappush(offers, (length + cost, hops + 1, node, before))
