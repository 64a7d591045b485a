"""Enumeration of every placement."""

import math
from decimal import Decimal

from waveplace import _core
from waveplace._base.errors import WaveplaceError
from waveplace._search.state import Candidates, Search

# Seconds on one thread, by the core's estimate. That reads no clock, so a refusal is repeatable.
LONGEST_ENUMERATION = 300.0
_CURE = (
    'Use method="exact" (--method exact), which proves the optimum without trying them all, '
    "or give a time_limit (--time-limit) to take the best found by then."
)


def exhaustive(search: Search) -> None:
    require_an_end(search.candidates, search.k)
    with search.stage("enumeration") as control:
        found = _core.enumerate(search.candidates.objective, search.k, control)
        search.take(found)
        if found.evaluations == math.comb(search.candidates.size, search.k):
            search.raise_bound(found.blocking)


def require_an_end(candidates: Candidates, k: int) -> None:
    if candidates.settings.time_limit is None:
        refuse_if_endless(candidates, k, _CURE)


def refuse_if_endless(candidates: Candidates, k: int, cure: str) -> None:
    if _core.enumeration_seconds(candidates.objective, k) > LONGEST_ENUMERATION:
        count = math.comb(candidates.size, k)
        size = f"{count:,}" if count < 10**15 else f"{Decimal(count):.2e}"
        raise WaveplaceError(
            f"There are {size} placements of {k} converters at {candidates.size} nodes, "
            f"which is too many to enumerate on this network. {cure}"
        )
