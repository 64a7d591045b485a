"""Where a plan's search starts, and which routes go with a design."""

import functools
from collections import Counter
from collections.abc import Collection, Mapping
from typing import Any

from waveplace import _core
from waveplace._base.run import (
    current,
)
from waveplace._network import Pair
from waveplace._planning.reach import routes_for
from waveplace._planning.slot_load import SlotLoad
from waveplace._problem import Problem, compiled, with_routes
from waveplace._search.heuristics import outgoing_traffic
from waveplace._search.methods import run
from waveplace._search.settings import Settings
from waveplace._search.state import Search, checked_candidates

# Outside these loads of the busiest link, Γ is refused, or too small to rank placements by.
MODEL_LOADS = 0.2, 0.95
MOST_PAIRS_FOR_LOCAL_SEARCH = 5000
# These routings weigh a link by its fibres. On more pairs they are too slow to follow each one.
MOST_PAIRS_TO_REROUTE = {"balanced": 25_000, "optimised": 5000}


def within_model(problem: Problem) -> Problem:
    """Return the problem itself, or else at the nearest load that suits the paper's model."""
    peak, (lightest, heaviest) = problem.peak_load, MODEL_LOADS
    if lightest <= peak < 1:
        return problem
    return problem.replace(
        total_load=problem.total_load / peak * (lightest if peak < 1 else heaviest)
    )


class Advisers:
    """What the core's search asks of the models: placements to start from, and routes.

    The core knows routes only by their table, so this remembers the problem behind each.
    """

    def __init__(self, problem: Problem, settings: Settings) -> None:
        self._problem, self._settings = problem, settings
        self._routed: dict[_core.RouteTable, Problem] = {}
        self._tables: dict[object, _core.RouteTable] = {}
        self._slot_load: SlotLoad | None = None
        self.starts = functools.cache(self._starts)
        self.cut_short = False
        parts = compiled(problem)
        self._routing = parts.options.routing if isinstance(parts.options.routing, str) else ""
        self.routes_follow_sites = self._routing == "optimised" and parts.longest_reach is not None

    def design(self, sites: Collection[int], routed: Problem | None) -> _core.Design:
        return _core.Design(sorted(sites), self._table(routed) if routed else None)

    def filled(self, design: _core.Design, k: int) -> _core.Design:
        """Return it with k new sites, if it has fewer: the rest go where most traffic passes."""
        if (missing := k + len(self._settings.installed) - len(design.sites)) <= 0:
            return design
        through = outgoing_traffic(self._problem)
        free = sorted({*self._settings.choosable(self._problem.network)} - {*design.sites})
        busiest = sorted(free, key=lambda node: -through[node])[:missing]
        return _core.Design(sorted([*design.sites, *busiest]), design.routes)

    def routes(self, design: _core.Design) -> _core.RouteTable:
        """Return the routes that suit a design's sites and fibres, where a plan may choose them."""
        routing, follows_sites = self._routing, self.routes_follow_sites
        key = tuple(design.sites) * follows_sites, tuple(design.fibres)
        if not follows_sites and len(self._problem.routes) > MOST_PAIRS_TO_REROUTE.get(routing, 0):
            return design.routes
        if key not in self._tables:
            fibres = self._fibre_option(design)
            if follows_sites:
                lit, seconds = with_routes(self._problem, **fibres), current().seconds_left
                routed = routes_for(lit, design.sites, seconds)
                self.cut_short |= current().seconds_left < seconds / 2  # first routes get half
            else:
                routed = self._problem.replace(**fibres) if fibres else self._problem
            self._tables[key] = self._table(routed)
        return self._tables[key]

    def upgraded(self, design: _core.Design) -> Problem:
        routed = self._routed[design.routes]
        return with_routes(routed, **self._fibre_option(design)) if design.fibres else routed

    def fibres(self, design: _core.Design) -> dict[Pair, int]:
        return dict(Counter(self._problem.network.links[link] for link in design.fibres))

    def _fibre_option(self, design: _core.Design) -> dict[str, Any]:
        if not design.fibres:
            return {}
        return {"link_fibres": more_fibres(self._problem, self.fibres(design))}

    def _table(self, routed: Problem) -> _core.RouteTable:
        table = compiled(routed).route_table
        self._routed.setdefault(table, routed)
        return table

    def _starts(self, k: int) -> list[_core.Design]:
        """Return the best by Γ and two rules of thumb, or where Γ says too little, by slot load."""
        network, seconds = self._problem.network, max(0, current().seconds_left / 4)
        if self._problem.elastic or self.routes_follow_sites:
            installed = network._positions(self._settings.installed, "installed")
            free = self._settings.choosable(network)
            self._slot_load = self._slot_load or SlotLoad(self._problem, free, installed)
            designs = [self.design(*start) for start in self._slot_load.starts(k, seconds)]
            self.cut_short |= self._slot_load.cut_short
            return [*designs, self.filled(self.design(installed, None), k)]
        is_small = len(self._problem.routes) <= MOST_PAIRS_FOR_LOCAL_SEARCH
        designs = []
        for method in ("local" if is_small else "greedy", "traffic", "degree"):
            options: dict[str, Any] = vars(self._settings) | {
                "method": method,
                "time_limit": seconds,
            }
            candidates = checked_candidates(within_model(self._problem), **options)
            if run(search := Search(candidates, k)):
                raise KeyboardInterrupt
            self.cut_short |= search.cut_short
            designs.append(self.design(search.sites, None))
        return designs


def more_fibres(problem: Problem, added: Mapping[Pair, int]) -> dict[Pair, int]:
    """Return the problem's `link_fibres` option with so many pairs more on these links."""
    now, counts = problem.link_fibres, dict(compiled(problem).options.link_fibres or {})
    for link, pairs in added.items():
        counts |= {way: now[way] + pairs for way in (link, link[::-1]) if way in now}
    return counts
