"""Sites for elastic calls, chosen with no simulation by the slots that each link is offered."""

import time
from collections.abc import Collection, Sequence

from waveplace import _core
from waveplace._planning.reach import covers, with_first_routes
from waveplace._planning.set_cover import control_for
from waveplace._problem import Problem, compiled

STARTS = 3

Start = tuple[frozenset[int], Problem]


class SlotLoad:
    """Proposes placements for a simulation to judge. One thread may use it at a time."""

    def __init__(
        self, problem: Problem, candidates: Sequence[int], installed: Collection[int]
    ) -> None:
        self._problem, self._installed = problem, frozenset(installed)
        self._movable = sorted(set(candidates) - self._installed)
        self._reroutes = compiled(problem).options.routing == "optimised"
        self._covers: dict[int | None, frozenset[int]] = {}
        self._searches: dict[frozenset[int], _core.SlotSites] = {}
        self.cut_short = False

    def starts(self, k: int, seconds: float) -> list[Start]:
        """Return up to three placements that add k sites, best first, each with its routes."""
        deadline, parts = time.perf_counter() + seconds, compiled(self._problem)
        # The search grows from the sites that the reach needs, or from the best k of those.
        base = self._cover(None, seconds / 4)
        if len(base - self._installed) > k:
            base = self._cover(k, seconds / 4)
        if base not in self._searches:
            fixed = None if self._reroutes else parts.routes
            self._searches[base] = _core.SlotSites(
                parts.transport, fixed, parts.alternates, sorted(base), self._movable
            )
        halfway = (deadline + time.perf_counter()) / 2
        control = control_for(halfway - time.perf_counter())
        placed = self._searches[base].place(k - len(base - self._installed), STARTS, control)
        self.cut_short |= time.perf_counter() > halfway
        found: list[Start] = []
        for each in placed:
            problem, left = self._problem, deadline - time.perf_counter()
            if self._reroutes:
                if found and left <= 0:
                    break
                problem = with_first_routes(problem, each.sites, each.routes, left)
            found.append((frozenset(each.sites), problem))
        self.cut_short |= time.perf_counter() > deadline
        return found

    def _cover(self, k: int | None, seconds: float) -> frozenset[int]:
        if k not in self._covers:
            alike = [1.0] * len(self._problem.network.nodes)
            found = covers(self._problem, self._movable, self._installed, alike, k, seconds)
            self._covers[k] = found[-1].sites
            self.cut_short |= k is None and not found[-1].proved
        return self._covers[k]
