"""What the equipment allows: shared fibres under duplex, and the lengths that reach limits."""

import math
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from waveplace import _core
from waveplace._base.errors import WaveplaceError, counted, log
from waveplace._network import Network
from waveplace._network.lengths import Fault, between_ends
from waveplace._problem.elastic import Elastic
from waveplace._problem.options import Options

Lengths: TypeAlias = NDArray[np.float64]


def spectrum_owners(
    network: Network,
    duplex: bool,
    user: str = "call",
    otherwise: str = "leave out duplex (--duplex)",
) -> list[int]:
    """Return, for each link, the link whose wavelengths it uses."""
    if not duplex:
        return list(range(len(network.links)))
    index_of = network._index_of
    for a, b in network.links:
        if (b, a) not in index_of:
            raise WaveplaceError(
                f"A duplex {user} needs both directions of each link, but the link from {a!r} to "
                f"{b!r} is one-way. Add the missing direction, load the file with directed=False "
                f"(--undirected), or {otherwise}."
            )
    return [min(index_of[a, b], index_of[b, a]) for a, b in network.links]


def needed_lengths(network: Network, options: Options, known: Lengths) -> Lengths:
    """Return the lengths if an option needs them, and otherwise those that are `known`."""
    in_km = _faults_of_km(options)
    if options.elastic:
        purpose, cure = "An elastic call's choice of modulation", "leave out elastic (--elastic)"
    elif options.reach is not None:
        purpose, cure = "A reach", "leave out reach (--reach)"
    elif options.routing == "length":
        purpose, cure, in_km = "Routing by length", 'use routing="hops" (--routing hops)', []
    else:
        return known
    refuse_faults(network, purpose, *in_km)
    return known if known.any() else link_lengths(network, purpose, cure)


def lengths_in_km(network: Network, options: Options, purpose: str, otherwise: str) -> Lengths:
    refuse_faults(network, purpose, *_faults_of_km(options))
    return link_lengths(network, purpose, otherwise)


def _faults_of_km(options: Options) -> list[Fault]:
    return ["unit", "parallel"] if options.as_built else ["unit"]


def refuse_faults(network: Network, purpose: str, *kinds: Fault) -> None:
    for kind, fault in (network._faults or {}).items():
        if kind in kinds:
            raise WaveplaceError(f"{purpose} needs lengths that it can rely on. {fault}")


def link_lengths(network: Network, purpose: str, otherwise: str) -> Lengths:
    """Return each link's length, measured from coordinates where the network has none."""
    refuse_faults(network, purpose, "rival")
    missing = [link for link in network.links if link not in network.lengths]
    measured = between_ends(missing, network.coordinates, network.geographic)
    if len(measured) < len(missing):
        a, b = next(link for link in missing if link not in measured)
        raise WaveplaceError(
            f"{purpose} needs the length of link {a!r} to {b!r}, or coordinates for "
            f"both its ends. Add them, or {otherwise}."
        )
    refuse_faults(network, purpose, "mixed")
    if missing:
        log.warning(f"Measured {counted(len(missing), 'fibre')} without a length from coordinates.")
    lengths = {**network.lengths, **measured}
    return np.array([lengths[link] for link in network.links], dtype=np.float64)


def whole_lengths(lengths: Lengths) -> list[int]:
    """Round to 12 digits of the longest link, so that 0.1 + 0.2 ties with 0.3."""
    scale = scale_to_12_digits(lengths.max(initial=0))
    return [round(length * scale) for length in lengths.tolist()]


def whole_reach(lengths: Lengths, reach: float | None) -> tuple[list[int], int]:
    """Return the lengths and the reach in whole units, to 12 digits of the reach.

    Lengths round down, so that links which add up to the reach are within it. The thousandth of
    a unit keeps a decimal such as 0.3 whole, though its float lies just below it.
    """
    if reach is None:
        return [0] * len(lengths), 0
    scale = scale_to_12_digits(reach)
    limit = round(reach * scale)
    units = [math.floor(min(length * scale, limit + 1) + 1e-3) for length in lengths.tolist()]
    return units, limit


def longest_reach(elastic: Elastic | None, reach: float | None, lengths: Lengths) -> float | None:
    """Return the greatest length of any call's segment, or None if there is no limit."""
    if elastic is None:
        return reach
    longest = max(elastic._formats(rate)[-1].reach for rate in elastic.rates)
    # A reach far beyond all routes would leave the lengths too few digits.
    return min(longest, reach or math.inf, 2 * sum(lengths.tolist()) or math.inf)


def core_rates(elastic: Elastic, reach: float, grid: int) -> tuple[list[_core.Rate], int]:
    """Return the rates as the core takes them, and the reach that all have, in whole units."""
    scale, number_of = scale_to_12_digits(reach), {x: n for n, x in enumerate(elastic.modulations)}
    rates, least = [], reach
    for rate, share in elastic._shares.items():
        formats = elastic._formats(rate)
        if formats[0].slots > grid:
            raise WaveplaceError(
                f"A call of {rate:g} Gbps needs {formats[0].slots:,} slots even in "
                f"{formats[0].modulation}, so it is wider than the grid of "
                f"{counted(grid, 'slot')}. Give more slots as wavelengths (-F), such as 320, or "
                "drop that rate (--rates)."
            )
        whole = [
            _core.Format(round(min(x.reach, reach) * scale), x.slots, number_of[x.modulation])
            for x in formats
        ]
        rates.append(_core.Rate(share, whole))
        least = min(least, max(x.reach for x in formats if x.slots <= grid))
    return rates, round(least * scale)


def scale_to_12_digits(value: float) -> float:
    return 10.0 ** min(300, 11 - math.floor(math.log10(value or 1)))
