"""The placements from which a plan's search starts."""

import dataclasses

from waveplace import _core
from waveplace._base.run import current, within_share
from waveplace._planning.reach import RoutedCover, covers
from waveplace._planning.request import Request
from waveplace._planning.set_cover import SetCover
from waveplace._problem import Problem
from waveplace._search.heuristics import outgoing_traffic
from waveplace._search.methods import run
from waveplace._search.state import Candidates, Search

# Outside these loads of the busiest link, Γ is refused, or too small to rank placements by.
MODEL_LOADS = 0.2, 0.95
MOST_PAIRS_FOR_LOCAL_SEARCH = 5000
STARTS_BY_SLOT_LOAD = 3


def within_model(problem: Problem) -> Problem:
    """Return the problem itself, or else at the nearest load that suits the paper's model."""
    peak, (lightest, heaviest) = problem.peak_load, MODEL_LOADS
    if lightest <= peak < 1:
        return problem
    return problem.replace(
        total_load=problem.total_load / peak * (lightest if peak < 1 else heaviest)
    )


class Starts:
    """Proposes placements of k new sites, for a simulation to judge."""

    def __init__(self, request: Request, router: _core.Router) -> None:
        self._request, self._router = request, router
        self._known: dict[int, list[_core.Candidate]] = {}
        self._covers: dict[int | None, tuple[int, ...]] = {}
        self._slot_searches: dict[tuple[int, ...], _core.SlotSites] = {}
        self.cut_short = False

    def build_on(self, cover: RoutedCover) -> None:
        """Let the starts grow from these sites, which the reach needs."""
        self._covers[None] = tuple(cover.sites)

    def of(self, k: int) -> list[_core.Candidate]:
        """Return the best by Γ and two rules of thumb, or where Γ says too little, by slot load."""
        if k in self._known:
            return self._known[k]
        if self._request.problem.elastic or self._router.follows_sites:
            with within_share(1 / 4):
                found = self.by_slot_load(k)
            found.append(self.filled(_core.Candidate(self._request.installed, None), k))
        else:
            is_small = len(self._request.problem.routes) <= MOST_PAIRS_FOR_LOCAL_SEARCH
            methods = "local" if is_small else "greedy", "traffic", "degree"
            problem = within_model(self._request.problem)
            found = [self._by_method(problem, method, k) for method in methods]
        self._known[k] = found
        return found

    def filled(self, start: _core.Candidate, k: int) -> _core.Candidate:
        """Return it with k new sites, if it has fewer: the rest go where most traffic passes."""
        missing = k + len(self._request.installed) - len(start.sites)
        if missing <= 0:
            return start
        through = outgoing_traffic(self._request.problem)
        free = sorted(set(self._request.choosable) - set(start.sites))
        busiest = sorted(free, key=lambda node: -through[node])[:missing]
        return _core.Candidate(sorted([*start.sites, *busiest]), start.routes)

    def by_slot_load(self, k: int) -> list[_core.Candidate]:
        """Return the placements that offer the links the fewest slots, each with its routes."""
        installed = len(self._request.installed)
        # The search grows from the sites that the reach needs, or from the best k of those.
        base = self._cover(None)
        if len(base) - installed > k:
            base = self._cover(k)
        if base not in self._slot_searches:
            self._slot_searches[base] = _core.SlotSites(self._router, base, self._request.choosable)
        control = current().control()
        found = self._slot_searches[base].place(
            k + installed - len(base), STARTS_BY_SLOT_LOAD, control
        )
        self.cut_short |= control.cut_short
        return found

    def _cover(self, k: int | None) -> tuple[int, ...]:
        if k not in self._covers:
            request, alike = self._request, [1.0] * len(self._request.problem.network.nodes)
            choice = SetCover(request.choosable, request.installed, alike, k)
            with within_share(1 / 4):
                cover = covers(request.problem, choice)[-1]
            self._covers[k] = tuple(cover.sites)
            self.cut_short |= cover.cut_short
        return self._covers[k]

    def _by_method(self, problem: Problem, method: str, k: int) -> _core.Candidate:
        settings = dataclasses.replace(self._request.settings, method=method)
        search = Search(Candidates(problem, settings), k)
        with within_share(1 / 4):
            if run(search):
                raise KeyboardInterrupt
        self.cut_short |= search.cut_short
        return _core.Candidate(sorted(search.sites), None)
