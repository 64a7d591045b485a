"""The forecast of the blocking that first-fit calls meet. See docs/algorithms.md."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from waveplace import _core
from waveplace._base.errors import log
from waveplace._base.run import OutOfTimeError, current
from waveplace._problem.compiling import CompiledProblem

MOST_ROUNDS = 500
# A hazard that is still out by this much moves the forecast by about a tenth of a percent.
SETTLED = 1e-4
# The error grows with the factor by which alternates cut the blocking. See docs/trust.md.
MOST_SAVED = 10
# On links with no more wavelengths than this, a single call can bar several routes of a pair.
FEW_WAVELENGTHS = 2
MOST_COUNTED_TWICE = 1 / 3  # of the losses, which makes the figure 1.5 times too high


class Fitted(NamedTuple):
    """The constants that benchmarks/fit_forecast.py fits to simulations."""

    # Wavelength continuity. The formulas are in cpp/forecast/continuity.cpp.
    steepness: float = 0.54  # how much less a lighter link counts as a rival
    both_sides: float = 4.4  # how much worse it is to have rivals on both sides
    most_crowding: float = 15.0  # the level beyond which more rivals add nothing
    inflation: float = 0.57  # the growth in a link's load for each unit of crowding
    triangle: float = 1.4  # how much faster a triangle of duplex calls grows
    # Alternates. The formulas are in cpp/forecast/overflow.cpp and hazards.cpp.
    surge: float = 0.18  # the extra load that an overflowing call finds, for each channel
    company: float = 1.7  # how many such surges it meets, if its pair could fill a link
    strangers: float = 0.053  # the other traffic that overflows with it, in Erlangs a channel
    deepening: float = 0.087  # how much the surges grow with each route that has failed
    old_surge: float = 0.49  # the share of them that it meets on a link that it has tried before
    lasting_clash: float = 0.56  # the chance that a link's clash bars the next route too
    later_clash: float = 0.37  # the share of a link's clash that a later route meets afresh
    echo: float = 7.4  # the clash that a link gains when its partner has turned the call away
    # Parallel fibres: a link counts less as a rival, by this power of their number.
    rival_fibres: float = 0.61


FITTED = Fitted()


class Forecast(NamedTuple):
    blocking: float
    doubt: str  # Why the figure is unsure, in sentences, or else "".
    pairs: NDArray[np.float64]  # Empty unless it was asked for.
    is_suspect: bool = False  # Whether it may be wholly wrong, and not only rough.

    def announced(self) -> "Forecast":
        """Give a notice of a suspect figure, for a caller who gets only a number."""
        if self.is_suspect:
            log.warning(self.doubt)
        return self


def marked(blocking: float, doubt: str) -> str:
    """Write a forecast, with a mark if it is unsure."""
    return f"{blocking:.3g} (unsure)" if doubt else f"{blocking:.3g}"


def run_forecast(
    problem: CompiledProblem, positions: Sequence[int], *, by_pair: bool = False
) -> Forecast:
    """Return the forecast with converters at these positions, and whether and why it is unsure.

    Raises:
        OutOfTimeError: The deadline came first.
    """
    offered, context = problem.offered, current()
    control = _core.Control(context.threads, max(context.seconds_left, 0))
    found = _core.forecast(*offered, positions, by_pair, FITTED, MOST_ROUNDS, control)
    if control.cut_short:
        raise OutOfTimeError
    suspicions = {
        f"it did not settle in {MOST_ROUNDS} rounds": found.unsettled > SETTLED,
        "with these alternates the network can be in a quiet state or in a congested one, and the "
        "figure is for the congested state": found.is_congested,
        "the figure is for a quiet state, but with these alternates a burst of calls can tip the "
        "network into a congested one, which blocks many times more": found.can_tip,
        "the busiest links carry much the same calls, with larger links between them, so their "
        "losses may be counted several times": found.counted_twice > MOST_COUNTED_TWICE,
    }
    rough = "so it may be out by 3 times or more"
    reasons = suspicions | {
        f"alternates save over {1 - 1 / MOST_SAVED:.0%} of the calls that first routes lose, "
        f"{rough}": found.first_blocking > MOST_SAVED * found.blocking,
        f"there are alternates, and links with at most {FEW_WAVELENGTHS} wavelengths, {rough}": (
            problem.alternates is not None and problem.link_wavelengths.min() <= FEW_WAVELENGTHS
        ),
    }
    reason = next(filter(reasons.get, reasons), "")
    doubt = reason and f"The forecast is unsure: {reason}. Check it by simulation."
    return Forecast(found.blocking, doubt, found.pairs, reason in suspicions)
