"""A network with its wavelengths, traffic and routes: all that blocking depends on."""

import math
from collections.abc import Hashable, Iterable, Mapping
from decimal import ROUND_FLOOR, Context, Decimal
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from waveplace import _core
from waveplace._base.checks import positive_number, whole_number
from waveplace._base.errors import WaveplaceError, public
from waveplace._base.limits import MAX_WAVELENGTHS, require_memory, thread_count
from waveplace._network import Network, Pair
from waveplace._problem.batches import bad_row, integer_rows
from waveplace._problem.routing import Path, RouteMap, Routing, build_routes, plain_routing
from waveplace._problem.traffic import Traffic, plain_traffic, traffic_matrix


@public
class BlockedPair(NamedTuple):
    """A pair's blocking, and its share of all blocked traffic."""

    source: Hashable
    target: Hashable
    blocking: float
    share: float


@public
class Problem:
    """A network with F wavelengths on each fibre, its traffic, and one fixed route a pair.

    A Problem never changes, and threads may share it.

    Args:
        network: From `load`, `Network.from_networkx` or `Network.from_sites`.
        wavelengths: F, the wavelengths on each fibre.
        traffic: Erlangs per ordered pair: a number, an N×N array in node order, or
            {(source, target): erlangs}. By default the network's own demands; if it has none,
            uniform traffic, which needs `peak_load`.
        peak_load: Scale the traffic so that the busiest link has this load per wavelength.
        routing: "hops"; "length"; "balanced", which is fewest hops with ties spread to even out
            the link loads; or {(source, target): [nodes]}.

    Raises:
        WaveplaceError: An argument is invalid, or a pair has traffic and no route. The methods
            that compute Γ also raise it for an unknown node, and for a link with ρ ≥ 1.

    Example:
        >>> import waveplace as wp
        >>> problem = wp.Problem(wp.load("ibaraki"), wavelengths=3, traffic=0.1)
        >>> problem.blocking(["Tsuchiura"]) < problem.blocking()
        True
    """

    def __init__(
        self,
        network: Network,
        wavelengths: int,
        traffic: Traffic = None,
        *,
        peak_load: float | None = None,
        routing: Routing = "hops",
    ) -> None:
        if not isinstance(network, Network):
            raise WaveplaceError(
                f"Problem needs a Network, not {type(network).__name__}. "
                "Make one with load(name) or Network.from_networkx(graph)."
            )
        if traffic is None and peak_load is None and not network.demands:
            raise WaveplaceError(
                "The network has no demands of its own. Give the Erlangs per pair with traffic= "
                "(--load or --traffic), or the busiest link's load with peak_load= (--peak-load)."
            )
        self._given_routing = plain_routing(network, routing)
        _require_room(network, traffic, self._given_routing == "balanced")
        self._network = network
        self._made_model: _core.Model | None = None
        self._made_objective: _core.Objective | None = None
        self._wavelengths = whole_number("wavelengths", wavelengths, 1, MAX_WAVELENGTHS)
        self._given_traffic = plain_traffic(network, traffic)
        self._given_peak = None if peak_load is None else positive_number("peak_load", peak_load)

        # The core sees shares of the largest demand, so no level of traffic can overflow it.
        self._shares = traffic_matrix(network, self._given_traffic)
        self._erlangs_a_share = float(self._shares.max())
        self._shares /= self._erlangs_a_share
        self._routes = build_routes(network, self._shares, self._given_routing)
        links = len(network.links)
        self._optics = _core.Optics(self._wavelengths, range(links), [0] * links, 0)
        self._alternates: _core.Alternates | None = None
        carried = self._routes.link_traffic()
        with np.errstate(over="ignore"):
            if self._given_peak is None:
                self._loads = carried * self._erlangs_a_share / self._wavelengths
            else:
                self._loads = carried / carried.max() * self._given_peak
                self._erlangs_a_share = self._given_peak * self._wavelengths / float(carried.max())
        if not math.isfinite(self.peak_load * self._wavelengths):
            raise WaveplaceError("The traffic is too large to add up. Give it in Erlangs.")

    @property
    def network(self) -> Network:
        return self._network

    @property
    def wavelengths(self) -> int:
        return self._wavelengths

    @property
    def traffic(self) -> NDArray[np.float64]:
        """A new N×N array of the Erlangs from each node to each, after any scaling."""
        return self._shares * self._erlangs_a_share

    @property
    def routes(self) -> Mapping[Pair, Path]:
        """The nodes along each route, for the pairs that have traffic."""
        return RouteMap(self._network, self._routes, self._shares)

    @property
    def link_loads(self) -> dict[Pair, float]:
        """A new dict of each fibre's load per wavelength, ρ."""
        return dict(zip(self._network.links, self._loads.tolist(), strict=True))

    @property
    def peak_load(self) -> float:
        """The busiest fibre's load per wavelength."""
        return float(self._loads.max())

    def blocking(self, converters: Iterable[Hashable] = ()) -> float:
        """Return Γ, the mean blocking in the paper's model, with converters at these nodes."""
        return self._model.blocking(self._network._positions(converters, "converters"), 1)

    def blocking_many(self, rows: ArrayLike, threads: int | None = None) -> NDArray[np.float64]:
        """Return Γ for each of many placements, far faster than `blocking` would.

        Args:
            rows: An (M, K) integer array. Each row holds the positions in `network.nodes`,
                counted from 0, of one placement's converters.
            threads: How many threads to use. By default there is one for each core.
        """
        positions = integer_rows(rows)
        require_memory(8 * (positions.size + len(positions)), "This batch", "Score it in parts.")
        objective, control = self._objective, _core.Control(thread_count(threads))
        try:
            return objective.score(positions, control)
        except WaveplaceError:
            raise bad_row(positions, len(self._network.nodes)) from None

    def pair_blocking(self, converters: Iterable[Hashable] = ()) -> NDArray[np.float64]:
        """Return each pair's part of Γ: an N×N array of blocking, NaN where there is no traffic."""
        return self._model.pair_blocking(self._network._positions(converters, "converters"))

    def worst_pairs(
        self, converters: Iterable[Hashable] = (), count: int = 10
    ) -> list[BlockedPair]:
        """Return the `count` pairs that the paper's model blocks most often, the worst first."""
        count = min(whole_number("count", count, 0), len(self.routes))
        blocking = np.nan_to_num(self.pair_blocking(converters), copy=False, nan=-1).ravel()
        shares = self._shares.ravel()
        total = float(blocking @ shares) or 1.0
        bad_enough = np.flatnonzero(blocking >= np.partition(blocking, -count)[-count])
        worst = bad_enough[np.argsort(-blocking[bad_enough], kind="stable")[:count]]
        nodes = self._network.nodes
        return [
            BlockedPair(
                nodes[at // len(nodes)],
                nodes[at % len(nodes)],
                float(blocking[at]),
                float(blocking[at] * shares[at] / total),
            )
            for at in worst.tolist()
        ]

    def contributions(self, converters: Iterable[Hashable]) -> dict[Hashable, float]:
        """Return, for each converter, the Γ that the others would give without it."""
        positions = self._network._positions(converters, "converters")
        threads = thread_count(None)
        return {
            self._network.nodes[gone]: self._model.blocking(
                [position for position in positions if position != gone], threads
            )
            for gone in positions
        }

    def __repr__(self) -> str:
        return (
            f"<Problem: {self._network!r}, F={self._wavelengths}, peak load {self.peak_load:.4g}>"
        )

    def __reduce__(self) -> tuple[Any, ...]:
        # Routes are cheaper to find again than to send.
        make = partial(Problem, peak_load=self._given_peak, routing=self._given_routing)
        return make, (self._network, self._wavelengths, self._given_traffic)

    # Not cached_property: on Python 3.11 it holds a lock, which a fork could leave held.
    @property
    def _model(self) -> _core.Model:
        """The paper's model. It is made on demand because overloads can still be simulated."""
        if self.peak_load >= 1:
            raise WaveplaceError(self._overload_message())
        if self._made_model is None:
            self._made_model = _core.Model(self._routes, self._loads.tolist(), self._optics)
        return self._made_model

    @property
    def _objective(self) -> _core.Objective:
        if self._made_objective is None:
            self._made_objective = _core.Objective(self._model, range(len(self._network.nodes)), [])
        return self._made_objective

    def _overload_message(self) -> str:
        source, target = self._network.links[int(self._loads.argmax())]
        erlangs = self.peak_load * self._wavelengths
        cause = (
            f"The busiest link, {source} → {target}, is offered {erlangs:.4g} Erlangs on "
            f"{self._wavelengths} wavelengths, so its load ρ is {self.peak_load:.4g}. "
            "The paper's model needs ρ < 1 on every link, though an overload can be simulated."
        )
        if self._given_peak is not None:
            return f"{cause} Use a peak_load (--peak-load) below 1, such as 0.6."
        if isinstance(self._given_traffic, float):
            fits = f"{_just_below(self._given_traffic / self.peak_load)} Erlangs per pair"
        else:
            fits = f"{_just_below(1 / self.peak_load)} times this one"
        spread = ' Spreading the routes with routing="balanced" (--routing balanced) may help.'
        return (
            f"{cause} The largest traffic that fits is {fits}. Lower it, let peak_load=0.6 "
            f"(--peak-load 0.6) scale it, or use at least {math.floor(erlangs) + 1:.12g} "
            f"wavelengths.{'' if self._given_routing == 'balanced' else spread}"
        )


def checked_problem(problem: object) -> Problem:
    if not isinstance(problem, Problem):
        raise WaveplaceError(
            f"Expected a Problem, not {type(problem).__name__}. "
            "Make one with Problem(network, wavelengths, traffic)."
        )
    return problem


def _just_below(limit: float) -> str:
    """Round down, so that the figure shown really fits."""
    return f"{float(Context(4, ROUND_FLOOR).plus(Decimal(limit * (1 - 1e-9)))):g}"


def _require_room(network: Network, traffic: Traffic, balanced: bool) -> None:
    size = len(network.nodes)
    listed = network.demands if traffic is None else traffic
    steps = size * min(size, len(listed) or size) if isinstance(listed, Mapping) else size**2
    matrices = 2 if np.iterable(traffic) and not isinstance(traffic, Mapping) else 1
    require_memory(
        (9 * matrices + 12 * balanced) * size**2 + 16 * steps,
        f"Routing a network of {size:,} nodes",
        "Study one region at a time, or use a machine with more memory.",
    )
