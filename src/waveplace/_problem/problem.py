"""A network with its wavelengths, traffic and routes: all that blocking depends on."""

import math
from collections.abc import Hashable, Iterable, Mapping
from contextlib import suppress
from typing import Any, NamedTuple, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray

from waveplace import _core
from waveplace._base.checks import whole_number
from waveplace._base.errors import WaveplaceError, public
from waveplace._base.limits import require_memory
from waveplace._base.plain import Document
from waveplace._base.run import OutOfTimeError, changed, checked_threads, current, in_overtime
from waveplace._network import Network, Pair
from waveplace._past import pickles
from waveplace._problem.batches import bad_row, integer_rows
from waveplace._problem.compiling import CompiledProblem
from waveplace._problem.elastic import Elastic
from waveplace._problem.erlangs import check_units
from waveplace._problem.forecast import Forecast, run_forecast
from waveplace._problem.links import LinkCounts
from waveplace._problem.options import OPTIONS, Options
from waveplace._problem.paths import (
    Alternates,
    ChosenAlternates,
    ChosenRoutes,
    Path,
    Routing,
    read_routes,
    written_routes,
)
from waveplace._problem.traffic import Traffic
from waveplace._records.declared import Stored, reading


@public
class BlockedPair(NamedTuple):
    """A pair's blocking, and its share of all blocked traffic."""

    source: Hashable
    target: Hashable
    blocking: float
    share: float


@public
class Problem(Stored):
    """A network with F wavelengths on each fibre, its traffic, and each pair's routes.

    A Problem never changes, and threads may share it.

    Args:
        network: From `load`, `Network.from_networkx` or `Network.from_sites`.
        wavelengths: F, the wavelengths on each fibre whose link has no count of its own. It is
            refused if the network's file gives every link a count, and none of them is F.
        traffic: Erlangs per ordered pair: a number, an N×N array in node order, or
            {(source, target): erlangs}. By default the network's own demands; if it has none,
            uniform traffic, which needs `peak_load` or `total_load`.
        peak_load: Scale the traffic so that the busiest link has this load per wavelength, such as
            0.6 or "60%".
        total_load: Scale the traffic so that all pairs together offer these Erlangs.
        line_rate: The Gbps that one wavelength carries. The traffic is then in Gbps, unless its
            file says that it is in Erlangs. Bit rates need this, a level or elastic calls.
        routing: Each pair's first route. "hops" and "length" take the shortest. "balanced" takes
            fewest hops, and spreads ties to even out the link loads. "optimised" seeks the routes
            that lose the fewest calls, even if they are longer. Or {(source, target): [nodes]}.
        alternates: The routes that a simulated call tries, in order, when its first route fails:
            how many of the shortest, or {(source, target): [[nodes], ...]}. Γ ignores them.
        duplex: Whether a call holds its wavelength in both directions of each link. Demands that
            were mirrored unasked on reading then count once.
        reach: The greatest length that light can travel without a converter to regenerate it,
            in km. By default there is no limit.
        link_wavelengths: {(source, target): F} for the links that do not have `wavelengths`. A key
            holds both ways, unless its reverse is listed too.
        link_fibres: Likewise, the parallel fibres of the links that have more than one; at most 64.
        as_built: Take both from the network's file, for the links that those two do not list.
            That is the default; False ignores the file's counts.
        elastic: An `Elastic`, for calls of several bit rates on a flexible grid. Wavelengths then
            count slots, and converters are regenerators. Such calls have no Γ and no forecast.
        gbps: The traffic of elastic calls is in Gbps, and is divided by their mean rate. That also
            holds if its file declares a bit rate.
        assignment: Which of a segment's free slots a call takes. "first-fit" takes the lowest,
            "last-fit" the highest and "random" any. "most-used" takes those in use on the most
            fibres of the network, and "best-fit" the start of the smallest gap that fits.
        route_choice: The order in which a call tries its first route and its alternates.
            "in-order" is as listed. "least-loaded" goes by the free slots on each route's fullest
            link, the most first.
        conversion_range: The most wavelengths by which a converter can shift a call. By default
            there is no limit. It is for unlimited converters on a fixed grid. Γ ignores these
            last three options, and the forecast is only for their defaults.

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
        wavelengths: int | None = None,
        traffic: Traffic = None,
        *,
        peak_load: float | str | None = None,
        total_load: float | None = None,
        line_rate: float | None = None,
        routing: Routing = "hops",
        alternates: Alternates = 0,
        duplex: bool = False,
        reach: float | None = None,
        link_wavelengths: LinkCounts = None,
        link_fibres: LinkCounts = None,
        as_built: bool | None = None,
        elastic: Elastic | bool | None = None,
        gbps: bool = False,
        assignment: str = "first-fit",
        route_choice: str = "in-order",
        conversion_range: int | None = None,
    ) -> None:
        arguments = locals()
        given = pickles.problem_options(network, {name: arguments[name] for name in OPTIONS})
        if given["as_built"] is None:  # an old pickle leaves it out too, and then means False
            del given["as_built"]
        self._compiled = CompiledProblem(network, Options(**given))
        self._compiled.options.check_wavelengths(network)
        check_units(network, self._compiled.options)

    def replace(self, **changes: Any) -> "Problem":
        """Return a new Problem, as if it had been built with these arguments changed.

        A new `total_load` or `peak_load` takes the place of the other. Routes that the changes
        cannot affect are not sought again, so another level of traffic costs almost nothing.

        Example:
            >>> import waveplace as wp
            >>> problem = wp.Problem(wp.load("ibaraki"), wavelengths=8, peak_load=0.5)
            >>> problem.replace(wavelengths=16, total_load=60).total_load
            60.0
        """
        new = self._compiled.changed(changes)
        if changes.keys() & {"wavelengths", "network", "as_built"}:
            new.options.check_wavelengths(new.network)
        return Problem._of(new)

    @property
    def network(self) -> Network:
        """The network, as it was given."""
        return self._compiled.network

    @property
    def wavelengths(self) -> int:
        """F, for the links with no count of their own. If it was not given, the largest count."""
        return self._compiled.options.wavelengths or int(self._compiled.link_wavelengths.max())

    @property
    def link_wavelengths(self) -> dict[Pair, int]:
        """A new dict of every link's F. Duplex calls have the smaller of its two directions'."""
        return dict(zip(self.network.links, self._compiled.link_wavelengths.tolist(), strict=True))

    @property
    def link_fibres(self) -> dict[Pair, int]:
        """A new dict of every link's parallel fibres, m. Duplex calls have the smaller m."""
        return dict(zip(self.network.links, self._compiled.link_fibres.tolist(), strict=True))

    @property
    def traffic(self) -> NDArray[np.float64]:
        """A new N×N array of the Erlangs from each node to each, after any scaling."""
        return self._compiled.shares * self._compiled.erlangs_a_share

    @property
    def routes(self) -> Mapping[Pair, Path]:
        """The nodes along each first route, for the pairs that have traffic."""
        return self._compiled.route_map

    @property
    def alternates(self) -> Mapping[Pair, tuple[Path, ...]]:
        """Each pair's further routes, in the order that calls try them. Empty if not asked for."""
        return self._compiled.alternate_map

    @property
    def link_loads(self) -> dict[Pair, float]:
        """A new dict of each link's load, ρ = Erlangs / (m × F). Duplex adds both directions'."""
        return dict(zip(self.network.links, self._compiled.loads.tolist(), strict=True))

    @property
    def peak_load(self) -> float:
        """The busiest link's load ρ. Elastic calls count by their slots with no converters."""
        return float(self._compiled.loads.max())

    @property
    def total_load(self) -> float:
        """The Erlangs that all pairs together offer, after any scaling."""
        return self._compiled.total_load

    @property
    def line_rate(self) -> float | None:
        """The Gbps that a wavelength carries, if that was given."""
        return self._compiled.options.line_rate

    @property
    def duplex(self) -> bool:
        """Whether a call holds its wavelength in both directions of each link."""
        return self._compiled.options.duplex

    @property
    def reach(self) -> float | None:
        """The greatest length of a segment between converters, or None for no limit."""
        return self._compiled.options.reach

    @property
    def elastic(self) -> Elastic | None:
        """The rates and modulations of elastic calls, or None on a fixed grid."""
        return self._compiled.elastic

    @property
    def assignment(self) -> str:
        """The rule by which a call chooses among a segment's free slots."""
        return self._compiled.options.assignment

    @property
    def route_choice(self) -> str:
        """The rule for the order in which a call tries its routes."""
        return self._compiled.options.route_choice

    @property
    def conversion_range(self) -> int | None:
        """The most wavelengths by which a converter can shift a call, or None for no limit."""
        return self._compiled.options.conversion_range

    def out_of_reach(self, converters: Iterable[Hashable] = ()) -> list[Pair]:
        """Return the pairs whose first route these converters leave with too long a segment."""
        return self._compiled.out_of_reach(self.network._positions(converters, "converters"))

    def blocking(self, converters: Iterable[Hashable] = ()) -> float:
        """Return Γ, the mean blocking in the paper's model, with converters at these nodes."""
        return self._compiled.model.blocking(self.network._positions(converters, "converters"), 1)

    def blocking_many(self, rows: ArrayLike, threads: int | None = None) -> NDArray[np.float64]:
        """Return Γ for each of many placements, far faster than `blocking` would.

        Args:
            rows: An (M, K) integer array. Each row holds the positions in `network.nodes`,
                counted from 0, of one placement's converters.
            threads: How many threads to use. By default there is one for each core.
        """
        positions = integer_rows(rows)
        require_memory(8 * (positions.size + len(positions)), "This batch", "Score it in parts.")
        objective = self._compiled.objective
        control = _core.Control(current().threads if threads is None else checked_threads(threads))
        try:
            return objective.score(positions, control)
        except WaveplaceError:
            raise bad_row(positions, len(self.network.nodes)) from None

    def pair_blocking(self, converters: Iterable[Hashable] = ()) -> NDArray[np.float64]:
        """Return each pair's part of Γ: an N×N array of blocking, NaN where there is no traffic."""
        return self._compiled.model.pair_blocking(self.network._positions(converters, "converters"))

    def forecast(self, converters: Iterable[Hashable] = ()) -> float:
        """Return an analytic estimate of the share of calls that are lost, with these converters.

        Unlike Γ, it is meant to match a first-fit simulation, and it takes overloads and
        alternates. Each site has unlimited converters. A notice says if it does not settle, or
        if alternates can tip the network from a quiet state into a congested one.

        Raises:
            WaveplaceError: The calls are elastic, or `assignment`, `route_choice` or
                `conversion_range` is not at its default.
        """
        return forecast_of(self, converters).announced().blocking

    def pair_forecast(self, converters: Iterable[Hashable] = ()) -> NDArray[np.float64]:
        """Return each pair's `forecast` as an N×N array, with NaN where there is no traffic."""
        return forecast_of(self, converters, by_pair=True).announced().pairs

    def worst_pairs(
        self, converters: Iterable[Hashable] = (), count: int = 10
    ) -> list[BlockedPair]:
        """Return the `count` pairs that the paper's model blocks most often, the worst first."""
        count = min(whole_number("count", count, 0), len(self.routes))
        blocking = np.nan_to_num(self.pair_blocking(converters), copy=False, nan=-1).ravel()
        shares = self._compiled.shares.ravel()
        total = float(blocking @ shares) or 1.0
        bad_enough = np.flatnonzero(blocking >= np.partition(blocking, -count)[-count])
        worst = bad_enough[np.argsort(-blocking[bad_enough], kind="stable")[:count]]
        return [
            BlockedPair(*pair, float(blocking[at]), float(blocking[at] * shares[at] / total))
            for pair, at in zip(self.network._pairs(worst), worst, strict=True)
        ]

    def contributions(self, converters: Iterable[Hashable]) -> dict[Hashable, float]:
        """Return, for each converter, the Γ that the others would give without it."""
        positions = self.network._positions(converters, "converters")
        self._compiled.require_fixed_grid("Γ")
        threads = current().threads
        return {
            self.network.nodes[gone]: self._compiled.model.blocking(
                [position for position in positions if position != gone], threads
            )
            for gone in positions
        }

    def __repr__(self) -> str:
        return f"<Problem: {self.network!r}, F={self.wavelengths}, peak load {self.peak_load:.4g}>"

    def __reduce__(self) -> tuple[Any, ...]:
        """A subclass comes back as a plain Problem, as it does from `replace`."""
        return Stored.__reduce__(Problem._of(self._compiled))

    def _members(self) -> Document:
        parts = self._compiled
        held = parts.alternates if parts.holds_alternates else None
        return parts.options._members() | {
            "routes": written_routes(parts.routes) if parts.holds_routes else None,
            "held_alternates": held and written_routes(held),
            "network": parts.network,
        }

    @classmethod
    def _from_members(cls, members: Document) -> Self:
        options = dict(members)
        network = options.pop("network")
        with reading("routes", members.get("routes")):
            routes, alternates = (
                read_routes(options.pop(x)) for x in ("routes", "held_alternates")
            )
        if not isinstance(network, Network):
            network = Network._from_members(network)
        with changed(deadline=math.inf):  # routes that a file only names must come out the same
            parts = CompiledProblem(network, Options._from_members(options), routes, alternates)
        return cls._of(parts)

    @classmethod
    def _of(cls, parts: CompiledProblem) -> Self:
        problem = object.__new__(cls)
        problem._compiled = parts
        return problem

    @classmethod
    def _restored(cls, *arguments: Any, **keywords: Any) -> Self:
        network, options, *routes = pickles.problem_with_routes(*arguments, **keywords)
        return cls._of(CompiledProblem(network, Options(**options), *routes))


def checked_problem(problem: object) -> Problem:
    if not isinstance(problem, Problem):
        raise WaveplaceError(
            f"Expected a Problem, not {type(problem).__name__}. "
            "Make one with Problem(network, wavelengths, traffic)."
        )
    return problem


def compiled(problem: Problem) -> CompiledProblem:
    """The way in for other stages: the options as given, and what the core makes of them."""
    return problem._compiled


def forecast_of(
    problem: Problem, converters: Iterable[Hashable], *, by_pair: bool = False
) -> Forecast:
    """Return the forecast together with any doubt of it, and give no notice."""
    if isinstance(converters, Mapping) and converters:
        raise WaveplaceError(
            "The converters are given with units, and pools have no forecast. Simulate them, or "
            "for unlimited converters give list(converters)."
        )
    positions = problem.network._positions(converters, "converters")
    with changed(deadline=math.inf):
        return run_forecast(problem._compiled, positions, by_pair=by_pair)


def forecast_in_time(problem: Problem, converters: Iterable[Hashable]) -> Forecast | None:
    """Return the forecast, or None if the problem has none or the time limit does not allow it."""
    if not problem._compiled.has_forecast:
        return None
    with in_overtime(min(current().deadline, current().end)), suppress(OutOfTimeError):
        return run_forecast(problem._compiled, problem.network._positions(converters, "converters"))
    return None


def with_routes(
    problem: Problem,
    routes: ChosenRoutes | None = None,
    alternates: ChosenAlternates | None = None,
    **changes: Any,
) -> Problem:
    """Like `replace`, but with these routes, whatever its options would give. They are saved.

    By default the first routes are the problem's own, unless other traffic needs new ones. The
    alternates are its own too, unless other first routes or another count need new ones.
    """
    return Problem._of(problem._compiled.changed(changes, routes, alternates, keep_routes=True))
