"""Enumeration of every placement."""

import math
from decimal import Decimal

from waveplace import _core
from waveplace._errors import WaveplaceError
from waveplace._search.state import Search, Space

# By the core's estimate for one thread, which reads no clock.
LONGEST_ENUMERATION = 300.0


def exhaustive(search: Search) -> None:
    space = search.space
    require_an_end(space, search.k)
    with search.stage("enumeration") as control:
        found = _core.enumerate(space.objective, search.k, control)
        search.take(found)
        if found.evaluations == math.comb(space.size, search.k):
            search.raise_bound(found.blocking)


def require_an_end(space: Space, k: int) -> None:
    if space.settings.time_limit is None:
        refuse_if_endless(
            space,
            k,
            'Use method="exact" (--method exact), which proves the optimum without trying them '
            "all, or give a time_limit (--time-limit) to take the best found by then.",
        )


def refuse_if_endless(space: Space, k: int, cure: str) -> None:
    if _core.enumeration_seconds(space.objective, k) > LONGEST_ENUMERATION:
        count = math.comb(space.size, k)
        size = f"{count:,}" if count < 10**15 else f"{Decimal(count):.2e}"
        raise WaveplaceError(
            f"There are {size} placements of {k} converters at {space.size} nodes: "
            f"too many to enumerate on this network. {cure}"
        )
