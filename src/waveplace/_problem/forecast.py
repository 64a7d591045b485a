"""The forecast of the blocking that first-fit calls meet. The method is in docs/trust.md."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from waveplace import _core
from waveplace._base.errors import log
from waveplace._base.limits import thread_count

MOST_ROUNDS = 400


class Forecast(NamedTuple):
    blocking: float
    pairs: NDArray[np.float64]  # Empty unless it was asked for.


def run_forecast(
    routes: _core.Routes,
    alternates: _core.Alternates | None,
    optics: _core.Optics,
    erlangs_a_share: float,
    positions: Sequence[int],
    *,
    by_pair: bool = False,
) -> Forecast:
    """Return the forecast with converters at these positions, and warn if it did not settle."""
    control = _core.Control(thread_count(None))
    blocking, settled, pairs = _core.forecast(
        routes, alternates, optics, erlangs_a_share, positions, by_pair, MOST_ROUNDS, control
    )
    if not settled:
        log.warning(
            "The forecast did not settle in %d rounds, so its figure of %.3g may be far out. "
            "Simulate this case instead.",
            MOST_ROUNDS,
            blocking,
        )
    return Forecast(blocking, pairs)
