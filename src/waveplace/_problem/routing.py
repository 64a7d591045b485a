"""From `routing` and `alternates` to the core's routes."""

from collections.abc import Callable, Hashable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from waveplace import _core
from waveplace._base.errors import WaveplaceError, counted, log
from waveplace._base.limits import enough_memory, free_memory, require_memory
from waveplace._base.run import OutOfTimeError, current, in_overtime, within_share
from waveplace._network import Network, Pair
from waveplace._problem.optics import Lengths, whole_lengths
from waveplace._problem.options import Options
from waveplace._problem.paths import Path, PlainAlternates, PlainRouting, packed, route_map


@dataclass
class RouteFinder:
    """All that a problem's routes depend on. The attributes are those of `CompiledProblem`."""

    network: Network
    options: Options
    shares: NDArray[np.float64]
    lengths: Lengths
    optics: _core.Optics
    rates: list[_core.Rate]
    cut_short: bool = False  # whether the clock ended its optimising

    @property
    def transport(self) -> _core.Transport:
        """A new view of the network for choosing routes by their slots and their reach."""
        return _core.Transport(*self._traffic, self.optics, self.rates)

    def first_routes(self, routing: PlainRouting | _core.Paths | _core.Routes) -> _core.Routes:
        if isinstance(routing, _core.Routes):  # a plan's, which count traffic in their own unit
            return routing.with_traffic(*self._traffic)
        if isinstance(routing, dict):
            routing = self._with_traffic(routing)
        if isinstance(routing, _core.Paths):
            return _core.Routes.as_supplied(*self._traffic, routing)
        control = current().without_deadline().control()
        try:
            if routing == "length":
                return _core.Routes.by_length(*self._traffic, whole_lengths(self.lengths), control)
            if routing == "balanced":
                return _core.Routes.balanced(*self._traffic, self.optics, control)
            by_hops = _core.Routes.by_hops(*self._traffic, control)
        except LookupError as error:
            raise self._unconnected(*(self.network.nodes[at] for at in error.args)) from None
        return by_hops if routing == "hops" else self._optimised(by_hops)

    def alternates(
        self, first: _core.Routes, wanted: PlainAlternates | _core.Paths | _core.Alternates
    ) -> _core.Alternates | Callable[[], _core.Alternates] | None:
        """The shortest are sought only when they are needed, so a function stands for them."""
        if wanted == 0:
            return None
        if isinstance(wanted, _core.Alternates):
            return wanted
        if isinstance(wanted, dict):
            wanted = self._without_repeats(first, wanted)
        elif isinstance(wanted, int):
            by_slots = bool(self.rates) and self.options.routing == "optimised"
            seek = self._seeker(first, wanted, by_slots or self.options.routing == "length")
            if not by_slots:
                return seek
            shortest = seek()
            with self._optimising() as control:
                return self.transport.alternates([], first, first, shortest, control)
        return _core.Alternates.as_supplied(*self._traffic, wanted)

    @property
    def _traffic(self) -> tuple[NDArray[np.int32], NDArray[np.float64]]:
        """The links and what they must carry, as the core takes them."""
        return self.network._link_ends, self.shares

    @contextmanager
    def _optimising(self) -> Iterator[_core.Control]:
        """Routes are valid at any moment, so they leave most of a time limit to the real work."""
        with within_share(1 / 5) as context:
            control = replace(context, stage="Optimising routes").control()
        yield control
        self.cut_short |= control.cut_short

    def _mean_hops(self, routes: _core.Routes) -> float:
        return float(routes.link_traffic().sum() / self.shares.sum())

    def _with_traffic(self, paths: Mapping[Pair, Path]) -> _core.Paths:
        try:
            needed = [paths[pair] for pair in self.network._pairs(np.flatnonzero(self.shares))]
        except KeyError as error:
            source, target = error.args[0]
            raise WaveplaceError(
                f"There is traffic from {source!r} to {target!r}, but no route for it. "
                "Supply a route for each pair that has traffic, one for each direction."
            ) from None
        return packed(self.network, needed)

    def _optimised(self, by_hops: _core.Routes) -> _core.Routes:
        nodes, (sources, targets) = self.network.nodes, self.network._link_ends.T
        # Routes share most of their steps, and may be held twice. Each turn has a load and a price.
        turns = np.bincount(sources, minlength=len(nodes))[targets].sum()
        require_memory(
            np.count_nonzero(self.shares) * (50 + 8 * self._mean_hops(by_hops)) + 16 * turns,
            f"Optimising the routes of {len(nodes):,} nodes",
            'Use routing="balanced" (--routing balanced), or give traffic to fewer pairs.',
        )
        try:
            with self._optimising() as control:
                if self.rates:
                    return _core.Routes.by_slots(*self._traffic, self.optics, self.rates, control)
                return _core.Routes.optimised(*self._traffic, self.optics, control)
        except LookupError as error:
            source, target = (nodes[at] for at in error.args)
            raise WaveplaceError(
                f"Every route from {source!r} to {target!r} has a link that is longer than the "
                "reach. Raise the reach (--reach), add a node along such a link, or remove that "
                "traffic."
            ) from None

    def _without_repeats(
        self, first: _core.Routes, alternates: Mapping[Pair, tuple[Path, ...]]
    ) -> _core.Paths:
        """Keep the alternates of the pairs that have traffic, but no route twice."""
        first_routes = route_map(self.network, self.shares, first)
        kept: list[Path] = []
        repeats = 0
        for pair, paths in alternates.items():
            if pair in first_routes:
                _, *further = dict.fromkeys([first_routes[pair], *paths])
                kept += further
                repeats += len(paths) - len(further)
        if repeats:
            log.warning(f"Ignored {counted(repeats, 'alternate')} that repeated an earlier route.")
        return packed(self.network, kept)

    def _seeker(
        self, first: _core.Routes, count: int, by_length: bool
    ) -> Callable[[], _core.Alternates]:
        """Return what finds up to `count` further routes for each pair, under the deadline."""
        pairs, hops = int(np.count_nonzero(self.shares)), self._mean_hops(first)
        # An index by pair; each route; and each thread's unlisted routes.
        size = 4 * self.shares.size + count * (
            pairs * (8 + 4 * hops) + current().threads * hops * 200
        )
        what = f"Keeping {counted(count, 'alternate')} for each of {counted(pairs, 'pair')}"
        cure = "Ask for fewer alternates (--alternates), or give traffic to fewer pairs."
        require_memory(size, what, cure)
        lengths = whole_lengths(self.lengths) if by_length else [0] * len(self.lengths)

        def seek() -> _core.Alternates:
            # They can be far longer than the first routes, so the core counts their memory.
            with enough_memory(what, cure), in_overtime(current().deadline) as context:
                limits = free_memory(), replace(context, stage="Finding alternates").control()
                try:
                    return _core.Alternates.shortest(*self._traffic, first, lengths, count, *limits)
                except TimeoutError:
                    raise OutOfTimeError(
                        f"Time ran out before the alternates of {counted(pairs, 'pair')} were "
                        f"found. {cure} Or raise time_limit (--time-limit)."
                    ) from None

        return seek

    def _unconnected(self, source: Hashable, target: Hashable) -> WaveplaceError:
        parts = self.network.components
        if not self.network.links:
            why = (
                "the network has no links. "
                "If it came from a traffic file, pass that with --traffic, beside a topology"
            )
        elif any(source in part and target in part for part in parts):
            why = (
                "one-way links bar the way. Add the missing direction, load the file "
                "with directed=False (--undirected), or remove that traffic"
            )
        else:
            why = (
                f"the network has {len(parts)} components. Keep the largest with "
                "network.largest_component() (--largest-component), or remove that traffic"
            )
        return WaveplaceError(
            f"There is traffic from {source!r} to {target!r}, but no path connects them: {why}."
        )
