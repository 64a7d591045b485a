"""Enumeration of every placement."""

import math
from decimal import Decimal

from waveplace import _core
from waveplace._base.errors import WaveplaceError
from waveplace._search.state import Candidates, Search

# By the core's estimate for one thread, which reads no clock.
LONGEST_ENUMERATION = 300.0


def exhaustive(search: Search) -> None:
    candidates = search.candidates
    require_an_end(candidates, search.k)
    with search.stage("enumeration") as control:
        found = _core.enumerate(candidates.objective, search.k, control)
        search.take(found)
        if found.evaluations == math.comb(candidates.size, search.k):
            search.raise_bound(found.blocking)


def require_an_end(candidates: Candidates, k: int) -> None:
    if candidates.settings.time_limit is None:
        refuse_if_endless(
            candidates,
            k,
            'Use method="exact" (--method exact), which proves the optimum without trying them '
            "all, or give a time_limit (--time-limit) to take the best found by then.",
        )


def refuse_if_endless(candidates: Candidates, k: int, cure: str) -> None:
    if _core.enumeration_seconds(candidates.objective, k) > LONGEST_ENUMERATION:
        count = math.comb(candidates.size, k)
        size = f"{count:,}" if count < 10**15 else f"{Decimal(count):.2e}"
        raise WaveplaceError(
            f"There are {size} placements of {k} converters at {candidates.size} nodes: "
            f"too many to enumerate on this network. {cure}"
        )
