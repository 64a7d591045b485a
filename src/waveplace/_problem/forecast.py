"""The forecast of the blocking that first-fit calls meet. The method is in docs/trust.md."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from waveplace import _core
from waveplace._base.errors import log
from waveplace._base.limits import thread_count

MOST_ROUNDS = 500
# A hazard that is still out by this much moves the forecast by about a tenth of a percent.
SETTLED = 1e-4


class Fitted(NamedTuple):
    """The constants that benchmarks/fit_forecast.py fitted to simulations."""

    # Wavelength continuity. The formulas are in cpp/forecast/continuity.cpp.
    steepness: float = 0.49  # how much less a lighter link counts as a rival
    both_sides: float = 5.1  # how much worse it is to have rivals on both sides
    most_crowding: float = 19.0  # the level beyond which more rivals add nothing
    inflation: float = 0.51  # the growth in a link's load for each unit of crowding
    triangle: float = 1.4  # how much faster a triangle of duplex calls grows
    # Alternates. The formulas are in cpp/forecast/overflow.cpp.
    surge: float = 0.16  # the extra load that an overflowing call finds, over √(load × F)
    lasting_clash: float = 0.3  # the chance that a link's clash bars the next route too


FITTED = Fitted()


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
    calls = (routes, alternates, optics, erlangs_a_share, positions)
    control = _core.Control(thread_count(None))
    blocking, unsettled, pairs = _core.forecast(*calls, by_pair, FITTED, MOST_ROUNDS, control)
    if unsettled > SETTLED:
        log.warning(
            "The forecast did not settle in %d rounds, so its figure of %.3g may be far out. "
            "Simulate this case instead.",
            MOST_ROUNDS,
            blocking,
        )
    return Forecast(blocking, pairs)
