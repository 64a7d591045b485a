"""A line on each choice that may surprise in some results, and on their unsure forecasts."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from waveplace import _core
from waveplace._base.run import current
from waveplace._problem import compiled

if TYPE_CHECKING:
    import waveplace as wp

_TIES = (
    "Ties between routes go by node order, so the same network listed in another order may have "
    'other best sites. routing="balanced" (--routing balanced) settles ties by load.'
)
_ENCODING = (
    "For K up to 2 the encoding auto takes the paper's encoding, number, which often misses the "
    'optimum. encoding="bits" (--ga-encoding bits) finds it far more often.'
)


def remarks(results: Sequence[wp.Result], *, has_forecasts: bool = True) -> list[str]:
    """The results share a problem. Once time is up, as after Ctrl-C, nothing slow is begun."""
    chose = any(result.k for result in results) and current().seconds_left > 0
    ties = [_TIES] if chose and _node_order_matters(results[0].problem) else []
    forecasts = (result._timely_forecast for result in results if has_forecasts)
    doubts = dict.fromkeys(found.doubt for found in forecasts if found)
    advice = (result._advice for result in results if result._is_timely("_advice"))
    return [*filter(None, [*doubts, *advice]), *ties, *on_encoding(results)]


def on_encoding(results: Sequence[wp.Result]) -> list[str]:
    for result in results:
        ga = result.settings.ga
        if ga and ga.encoding != ga._encoding_for(result.k) == "number" and not result.optimal:
            return [_ENCODING]
    return []


def _node_order_matters(problem: wp.Problem) -> bool:
    """Whether the default routes would load the links differently with the nodes reversed."""
    parts, network = compiled(problem), problem.network
    if parts.options.routing != "hops" or parts.holds_routes:
        return False
    ends, shares = len(network.nodes) - 1 - network._link_ends, parts.shares[::-1, ::-1].copy()
    other = _core.Routes.by_hops(ends, shares, current().without_deadline().control())
    return not np.allclose(other.link_traffic(), parts.routes.link_traffic(), atol=0)
