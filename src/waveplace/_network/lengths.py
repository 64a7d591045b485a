"""Lengths in km, and the reasons why those of a source may be something else."""

from collections.abc import Hashable, Iterable, Mapping
from typing import Literal, get_args

import numpy as np
from numpy.typing import NDArray

from waveplace._base.errors import WaveplaceError
from waveplace._network.demands import Pair
from waveplace._network.geometry import distances
from waveplace._network.vocabulary import length_unit

Coordinates = Mapping[Hashable, tuple[float, float]]
# "unit": the lengths are no km. "mixed": nor do they share a unit. "parallel": fibres differ.
# "rival" and "counts": the source has two sets of lengths, or of wavelengths or fibres.
Fault = Literal["unit", "mixed", "parallel", "rival", "counts"]
# The attributes under which a graph keeps them.
FAULTS: dict[Fault, str] = {kind: f"{kind}_fault" for kind in get_args(Fault)}

STATE_THE_UNIT = (
    "Give each link its length in km, or state the unit with length_unit (--length-unit): km, "
    "metres, miles or feet."
)
_EQUATOR_KM = 40_075


def checked_unit(given: object) -> str | None:
    unit = length_unit(given)
    if given is not None and unit is None:
        raise WaveplaceError(
            f"length_unit (--length-unit) must be km, metres, miles or feet, not {given!r:.60}."
        )
    return unit


def fault_attributes(faults: Mapping[Fault, str], has_lengths: bool) -> dict[str, str]:
    """Return a graph's marks for the faults. Those of mere coordinates show again by themselves."""
    lasting = faults.keys() - ({"mixed"} if has_lengths else {"mixed", "unit"})
    return {name: faults[kind] for kind, name in FAULTS.items() if kind in lasting}


def between_ends(
    links: Iterable[Pair], coordinates: Coordinates, geographic: bool
) -> dict[Pair, float]:
    """Return the distance between the ends of each link that has coordinates for both."""
    placed = [(a, b) for a, b in links if a in coordinates and b in coordinates]
    ends = np.reshape([(coordinates[a], coordinates[b]) for a, b in placed], (-1, 2, 2))
    return dict(zip(placed, distances(ends[:, 0], ends[:, 1], geographic).tolist(), strict=True))


def too_long(lengths: Mapping[Pair, float]) -> str:
    longest = max(lengths, key=lengths.__getitem__, default=None)
    if longest is None or lengths[longest] <= _EQUATOR_KM:
        return ""
    a, b = longest
    return f"The link {a}–{b} has the length {lengths[a, b]:,.12g}, more km than the equator."


def far_from_distances(
    lengths: Mapping[Pair, float], coordinates: Coordinates, least: float, most: float
) -> str:
    """Name a link, unless lengths are from `least` to `most` times their great circles."""
    apart = between_ends(lengths, coordinates, geographic=True)
    links = [link for link, km in apart.items() if km >= 1]  # a town's sites may share a point
    if not links:
        return ""
    km = np.array([apart[link] for link in links])
    ratios = np.array([lengths[link] for link in links]) / km
    # One misplaced node must not condemn a network, so a single link gets more room than most do.
    is_far: NDArray[np.bool_] = (ratios > 10 * most) | ((ratios < least / 50) & (km > 100))
    if not least <= np.median(ratios) <= most:
        is_far = (ratios < least) | (ratios > most)
    if not is_far.any():
        return ""
    a, b = links[is_far.argmax()]
    return (
        f"The link {a}–{b} has the length {lengths[a, b]:,.6g}, but its ends are "
        f"{apart[a, b]:,.0f} km apart."
    )


def projected(lengths: Mapping[Pair, float], coordinates: Coordinates) -> str:
    """Recognise lengths in the unit of plane coordinates that are too large to be km."""
    apart = between_ends(lengths, coordinates, geographic=False)
    ratios = [lengths[link] / distance for link, distance in apart.items() if distance]
    farthest = np.abs(list(coordinates.values())).max(initial=0)
    if ratios and farthest > _EQUATOR_KM and np.median(ratios) > 0.5:
        return (
            f"The lengths are in the unit of projected coordinates, which reach {farthest:,.0f} "
            "and so are not km."
        )
    return ""
