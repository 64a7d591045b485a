"""What a `Problem` is compiled to: its checked options, and the core's objects that follow."""

import copy
import dataclasses
import math
from collections.abc import Mapping, Sequence
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

from waveplace import _core
from waveplace._base.checks import one_of
from waveplace._base.errors import WaveplaceError
from waveplace._base.lazy import lazy
from waveplace._base.limits import require_memory
from waveplace._network import Network, Pair, checked_network
from waveplace._network.demands import Demands
from waveplace._problem.elastic import Elastic
from waveplace._problem.erlangs import check_units, units_an_erlang
from waveplace._problem.further_routes import FurtherRoutes
from waveplace._problem.optics import (
    core_rates,
    longest_reach,
    needed_lengths,
    spectrum_owners,
    whole_reach,
)
from waveplace._problem.options import OPTIONS, Options, named_rules
from waveplace._problem.overload import overload_error
from waveplace._problem.paths import (
    ChosenAlternates,
    ChosenRoutes,
    PairMap,
    Path,
    plain_alternates,
    plain_routing,
    route_map,
)
from waveplace._problem.routing import RouteFinder
from waveplace._problem.traffic import offered_traffic, traffic_matrix

_LEVELS = ("peak_load", "total_load")
_UNIT_OPTIONS = {"traffic", "line_rate", "gbps", "elastic"}
_RULES_FOR_ALTERNATES = {"routing", "elastic"}  # they say how a pair's routes are ranked
_FITTED_ROUTINGS = ("balanced", "optimised")  # to the traffic and the equipment


class CompiledProblem:
    """Other stages get this from `compiled(problem)`, and only read it.

    Attributes:
        options: Every option, checked but otherwise as it was given.
        shares: The N×N traffic over its largest demand, so that no level can overflow the core.
        erlangs_a_share: The Erlangs that a share of 1 stands for.
        spectrum_of: For each link, the link whose wavelengths it uses.
        lengths: Each link's length. They may all be 0 if no option needs them.
        link_wavelengths, link_fibres: Each link's F and m, as calls can use them.
        loads: Each link's load ρ, which is its Erlangs, or the slots that they need, over m × F.
        longest_reach: The greatest length of any call's segment, or None. `optics` has this reach.
        strict_optics: Like `optics`, but with the reach that calls of every rate have.
        rates: The core's, for elastic calls. Empty on a fixed grid.
        optics, routes: The core's own.
        further: The alternates, and the simulator's table of all routes.
        cut_short: Whether a time limit ended the optimising of its routes.
        holds_routes, holds_alternates: Whether files and pickles hold those in full, since the
            options would be slow to give them again, or might not.
    """

    def __init__(
        self,
        network: Network,
        options: Options,
        routes: ChosenRoutes | None = None,
        alternates: ChosenAlternates | None = None,
    ) -> None:
        checked_network(network, "Problem")
        _require_room(network, options)
        self.network, self.options = network, options.on(network, OPTIONS)
        self.lengths = np.zeros(len(network.links))
        self._share_traffic()
        self._equip()
        self._route(routes)
        self._add_alternates(alternates)
        self._require_links_in_reach()
        self._scale_traffic()

    def changed(
        self,
        changes: Mapping[str, Any],
        routes: ChosenRoutes | None = None,
        alternates: ChosenAlternates | None = None,
        keep_routes: bool = False,
    ) -> "CompiledProblem":
        """Compile for changed options. The two share all that the changes cannot affect."""
        for name in changes:
            one_of("argument", name, ["network", *OPTIONS])
        has_level = any(changes.get(level) is not None for level in _LEVELS)
        changes = {**dict.fromkeys(_LEVELS if has_level else ()), **changes}
        network = changes.pop("network", self.network)
        options = dataclasses.replace(self.options, **changes)
        if network is not self.network:
            new = CompiledProblem(network, options, routes, alternates)
            check_units(network, new.options)
            return new
        if changes.keys() & {"traffic", "routing"}:
            _require_room(network, options)
        new = copy.copy(self)
        lazy.forget(new)
        new.options = options = options.on(network, changes)
        differ = {x for x in changes if not _same(getattr(self.options, x), getattr(options, x))}
        # What an earlier release stored stands, until a change reopens the question of its unit.
        if differ & _UNIT_OPTIONS or (self.options.is_scaled and not options.is_scaled):
            check_units(network, options)
        roles = {OPTIONS[name].role for name in differ}
        if roles - {"level"} or routes is not None or alternates is not None:
            new._share_traffic()
            new._equip()
            is_refitted = "equipment" in roles or not np.array_equal(self._weights, new._weights)
            is_stale = "routing" in differ or (is_refitted and options.routing in _FITTED_ROUTINGS)
            new.holds_routes |= is_stale and keep_routes
            new.holds_alternates |= keep_routes and bool(differ & _RULES_FOR_ALTERNATES)
            fits = np.array_equal(self.shares, new.shares)
            if routes is not None or not fits or (is_stale and not keep_routes):
                new._route(routes)
            if alternates is not None or new.routes is not self.routes or "alternates" in differ:
                new._add_alternates(alternates)
            new._require_links_in_reach()
        new._scale_traffic()
        return new

    @property
    def elastic(self) -> Elastic | None:
        return self.options.elastic

    @property
    def has_model(self) -> bool:
        """Whether Γ is defined: on a fixed grid, with no link overloaded."""
        return not self.elastic and bool(self.loads.max() < 1)

    @property
    def has_forecast(self) -> bool:
        """Whether the forecast is defined: on a fixed grid, under the default rules."""
        return not self.elastic and not self.options.in_use("rule")

    @property
    def capacities(self) -> NDArray[np.int64]:
        """The wavelengths, or slots, on all the fibres of each link."""
        return self.link_wavelengths * self.link_fibres

    @property
    def _weights(self) -> NDArray[np.float64]:
        """How much an Erlang fills each link, against the smallest. Equal links weigh exactly 1."""
        return float(self.capacities.min()) / self.capacities

    @property
    def total_load(self) -> float:
        return float(self.options.total_load or self._total_shares * self.erlangs_a_share)

    @property
    def route_map(self) -> Mapping[Pair, Path]:
        return route_map(self.network, self.shares, self.routes)

    @property
    def alternate_map(self) -> Mapping[Pair, tuple[Path, ...]]:
        links, further = self.network.links, self.further
        if not further.has_alternates:
            return {}

        def paths(source: int, target: int) -> tuple[Path, ...]:
            routes = further.alternates.links(source, target) if further.alternates else ()
            return tuple((links[route[0]][0], *(links[at][1] for at in route)) for route in routes)

        return PairMap(self.network, self.shares, paths)

    @property
    def offered(self) -> tuple[_core.Routes, _core.Alternates | None, _core.Optics, float]:
        """What the forecast is made from."""
        self.require_fixed_grid("The forecast")
        if not self.has_forecast:
            rules = self.options.in_use("rule")
            defaults = ", ".join(f"{name}={OPTIONS[name].default!r}" for name in rules)
            raise WaveplaceError(
                f"There is no forecast for {' and '.join(named_rules(rules))}. Use simulate, or "
                f"for the default rules' forecast use problem.replace({defaults})."
            )
        return self.routes, self.alternates, self.optics, self.erlangs_a_share

    @lazy
    def model(self) -> _core.Model:
        """The paper's model. It is made on demand because overloads can still be simulated."""
        self.require_fixed_grid("Γ, the blocking in the paper's model,")
        at = int(self.loads.argmax())
        if self.loads[at] >= 1:
            size = int(self.link_wavelengths[at]), int(self.link_fibres[at])
            raise overload_error(self.network.links[at], float(self.loads[at]), *size, self.options)
        return _core.Model(self.routes, self.loads.tolist(), self.optics)

    @lazy
    def objective(self) -> _core.Objective:
        """Γ with every node as a candidate."""
        return _core.Objective(self.model, range(len(self.network.nodes)), [])

    @property
    def alternates(self) -> _core.Alternates | None:
        """The core's own, or None without any. They may be sought now, under the deadline."""
        return self.further.alternates

    @property
    def route_table(self) -> _core.RouteTable:
        return self.further.table

    @property
    def transport(self) -> _core.Transport:
        return self._finder.transport

    @property
    def _finder(self) -> RouteFinder:
        return RouteFinder(
            self.network, self.options, self.shares, self.lengths, self.optics, self.rates
        )

    def require_fixed_grid(self, figure: str) -> None:
        if self.elastic:
            raise WaveplaceError(
                f"{figure} belongs to the fixed grid, and these calls are elastic. To choose sites "
                "for them, use plan with k: wp.plan(problem, k=5), or `waveplace plan -k 5`. To "
                "judge sites of your own, use simulate."
            )

    def out_of_reach(self, sites: Sequence[int]) -> list[Pair]:
        return self.network._pairs(self.routes.out_of_reach(self.strict_optics, sites))

    def slots(self) -> NDArray[np.float64]:
        """Return the shares that the routes offer each link, times the slots that they need."""
        routes = self.routes
        return routes.slot_traffic(self.optics, self.rates) if self.rates else routes.link_traffic()

    def loads_of(self, slots: NDArray[np.float64]) -> NDArray[np.float64]:
        """Return each link's load if it were offered these slots, with the same Erlangs a share."""
        return self._carried(slots) * self.erlangs_a_share / self.capacities

    def _share_traffic(self) -> None:
        offered = offered_traffic(self.network, self.options.traffic, self.options.duplex)
        self.shares = traffic_matrix(self.network, offered)
        self._largest_demand = float(self.shares.max())
        self.shares /= self._largest_demand
        self._total_shares = float(self.shares.sum())

    def _equip(self) -> None:
        network, options = self.network, self.options
        self.spectrum_of = spectrum_owners(network, options.duplex)
        self.lengths = needed_lengths(network, options, self.lengths)
        self.longest_reach = longest_reach(self.elastic, options.reach, self.lengths)
        lengths, reach = whole_reach(self.lengths, self.longest_reach)
        self.link_wavelengths, self.link_fibres = options.link_counts(network, self.spectrum_of)
        each = self.link_wavelengths.tolist(), self.link_fibres.tolist()
        grid = max(each[0], default=options.wavelengths or 1)
        self.optics = _core.Optics(grid, self.spectrum_of, lengths, reach, *each)
        self.strict_optics = self.optics
        self.rates: list[_core.Rate] = []
        if self.elastic and self.longest_reach:
            self.rates, least = core_rates(self.elastic, self.longest_reach, grid)
            self.strict_optics = _core.Optics(grid, self.spectrum_of, lengths, least, *each)

    def _route(self, chosen: ChosenRoutes | None) -> None:
        self.holds_routes = chosen is not None or self.options.routing == "optimised"
        routing = plain_routing(self.network, "routing", chosen)
        finder = self._finder
        self.routes = finder.first_routes(self.options.routing if chosen is None else routing)
        self.cut_short = finder.cut_short

    def _add_alternates(self, chosen: ChosenAlternates | None) -> None:
        supplied = plain_alternates(self.network, "alternates", chosen)
        wanted = self.options.alternates if chosen is None else supplied
        finder = self._finder
        found = finder.alternates(self.routes, wanted)
        self.further = FurtherRoutes(self.routes, found)
        self.holds_alternates = isinstance(found, _core.Alternates)
        self.cut_short |= finder.cut_short

    def _require_links_in_reach(self) -> None:
        """Refuse a pair that no converters could serve, as all its routes have too long a link."""
        lengths, reach = whole_reach(self.lengths, self.longest_reach)
        too_long = {link: at for at, link in enumerate(self.network.links) if lengths[at] > reach}
        for pair in self.out_of_reach(range(len(self.network.nodes))) if too_long else ():
            routes = self.route_map[pair], *self.alternate_map.get(pair, ())
            if any(too_long.keys().isdisjoint(pairwise(route)) for route in routes):
                continue
            a, b = next(link for link in pairwise(self.route_map[pair]) if link in too_long)
            limit, cure = "the reach of", "Raise the reach (--reach)"
            if self.longest_reach != self.options.reach:
                limit = "every modulation's reach, of at most"
                cure = "Check that both are in km. Add a modulation that reaches further"
            raise WaveplaceError(
                f"The link from {a!r} to {b!r} is {self.lengths[too_long[a, b]]:.12g} long, which "
                f"is beyond {limit} {self.longest_reach:.12g}, but calls from {pair[0]!r} to "
                f"{pair[1]!r} must use it. {cure}, add a node along that link, "
                'or let routing="optimised" (--routing optimised) look for a way round it.'
            )

    def _carried(self, slots: NDArray[np.float64]) -> NDArray[np.float64]:
        by_spectrum = np.bincount(self.spectrum_of, slots)
        return np.asarray(by_spectrum[self.spectrum_of], np.float64)

    def _scale_traffic(self) -> None:
        """Set the Erlangs that a share stands for, and the link loads that follow."""
        peak, total = self.options.peak_load, self.options.total_load
        units = units_an_erlang(self.network, self.options)
        if peak is not None:
            filled = self._carried(self.slots()) * self._weights
            self.erlangs_a_share: float = peak * int(self.capacities.min()) / float(filled.max())
            self.loads: NDArray[np.float64] = filled / filled.max() * peak
        else:
            if total is not None:
                self.erlangs_a_share = total / self._total_shares
            else:
                self.erlangs_a_share = self._largest_demand / units
            with np.errstate(over="ignore", invalid="ignore"):
                self.loads = self.loads_of(self.slots())
        if not math.isfinite(float(self.loads.max()) * int(self.capacities.max())):
            raise WaveplaceError("The traffic is too large to add up. Give it in Erlangs.")


def _same(one: Any, other: Any) -> bool:
    if isinstance(one, Demands):
        return one is other  # to compare them would take longer than to share the traffic again
    return type(one) is type(other) and bool(np.all(one == other))


def _require_room(network: Network, options: Options) -> None:
    """This goes before the traffic is copied."""
    size, traffic, balanced = len(network.nodes), options.traffic, options.routing == "balanced"
    listed = network.demands if traffic is None else traffic
    steps = size * min(size, len(listed) or size) if isinstance(listed, Mapping) else size**2
    matrices = 2 if np.iterable(traffic) and not isinstance(traffic, Mapping) else 1
    require_memory(
        (9 * matrices + 12 * balanced) * size**2 + 16 * steps,
        f"Routing a network of {size:,} nodes",
        "Study one region at a time, or use a machine with more memory.",
    )
