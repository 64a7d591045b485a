"""What an earlier plan leaves to the next: its units, the fibres that it bought, and its routes."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Hashable
from itertools import pairwise
from typing import TYPE_CHECKING, Any

from waveplace._base.errors import WaveplaceError, list_some
from waveplace._network import Pair
from waveplace._planning.prices import full_sets
from waveplace._planning.routes import at_fixed_load, more_fibres
from waveplace._problem import Problem, compiled, with_routes
from waveplace._problem.paths import Path

if TYPE_CHECKING:
    import waveplace as wp


def built_on(problem: Problem, earlier: wp.Plan) -> tuple[dict[Hashable, int], dict[str, Any]]:
    """Return the earlier plan's units, and the fields of the next `Plan` that follow from it."""
    if earlier._is_infeasible:
        raise WaveplaceError(
            "The earlier plan is impossible, so it installed nothing. Build on one that met its "
            "target, or name the units yourself: installed={site: units} (--installed SITE=UNITS)."
        )
    bought, links = _bought(earlier), set(problem.network.links)
    unknown = [str(site) for site in earlier.converters if site not in problem.network.nodes]
    unknown += [f"{a}–{b}" for a, b in bought if (a, b) not in links]
    if unknown:
        raise WaveplaceError(
            f"The earlier plan has equipment at {list_some(unknown)}, which this network lacks. "
            "Plan on the same network, or name the units yourself (--installed SITE=UNITS)."
        )
    problem = _with_fibres(problem, earlier.upgraded, bought)
    owned = full_sets(earlier.upgraded) if earlier.pools is None else earlier.pools
    units = {site: owned[site] for site in earlier.converters}
    needed = full_sets(problem)
    is_unlimited = earlier.pools is None and all(needed[x] <= units[x] for x in units)
    before = _on_routes_of(earlier.upgraded, problem)
    return units, {
        "problem": problem,
        "_before": None if before is problem else before,
        "_conversion_before": "unlimited" if is_unlimited else earlier.conversion,
        "_fibres_before": bought or None,
    }


def _bought(plan: wp.Plan) -> dict[Pair, int]:
    """Return the fibre pairs that it bought, with those of the plans that it was built on."""
    pairs = Counter(plan._fibres_before)
    for link, count in plan.fibres.items():
        pairs[link[::-1] if link[::-1] in pairs else link] += count
    return dict(pairs)


def _with_fibres(problem: Problem, then: Problem, bought: dict[Pair, int]) -> Problem:
    """A network that already has the fibres that were bought does not get them twice."""
    had, has = then.link_fibres, problem.link_fibres
    more = {x: min(pairs, had[x] - has[x]) for x, pairs in bought.items() if had[x] > has[x]}
    if not more:
        return problem
    return at_fixed_load(problem).replace(link_fibres=more_fibres(problem, more))


def _packed_routes(problem: Problem) -> tuple[object, ...]:
    """Return what is quick to compare, and equal only for problems with the same routes."""
    own = compiled(problem)
    paths = [each.packed() for each in (own.routes, own.alternates) if each]
    return problem.network.links, [(x.links.tobytes(), x.sizes.tobytes()) for x in paths]


def _on_routes_of(then: Problem, problem: Problem) -> Problem:
    """Return the problem on the earlier routes. A pair with none of those left keeps its own."""
    if _packed_routes(then) == _packed_routes(problem):
        return problem
    own, count = compiled(problem), compiled(then).options.alternates
    if not isinstance(count, int):
        count = max(map(len, count.values()), default=0)
    reach = own.longest_reach or math.inf
    links = {x for x, km in zip(problem.network.links, own.lengths, strict=True) if km <= reach}

    def usable(*paths: Path) -> list[Path]:
        return [path for path in paths if path and links.issuperset(pairwise(path))]

    base = at_fixed_load(problem).replace(alternates=count)
    routes, alternates = {}, {}
    for pair in problem.routes:
        paths = usable(then.routes.get(pair, ()), *then.alternates.get(pair, ()))
        routes[pair], *others = paths or [base.routes[pair], *base.alternates.get(pair, ())]
        if count:
            alternates[pair] = tuple(others)
    if routes == problem.routes and alternates == problem.alternates:
        return problem
    return with_routes(base, routes, alternates or None)
