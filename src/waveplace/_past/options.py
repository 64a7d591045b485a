"""A problem's options as they were meant up to format version 3."""

from collections.abc import Iterable
from typing import Any

from waveplace._base.errors import log

_GBPS_IN = {"bps": 1e-9, "kbps": 1e-6, "Mbps": 1e-3, "Tbps": 1e3}
# Before networks marked the demands that were mirrored, only these words of a notice told of it.
_MIRRORED = "in both directions, so a demand listed one way"


def current_options(
    options: dict[str, Any], unit: str | None, notices: Iterable[str] = ()
) -> dict[str, Any]:
    """Return the options that offer the same Erlangs today. `unit` is that of the traffic."""
    has_own_level = not any(options.get(name) for name in ("traffic", "peak_load", "total_load"))
    if options.get("duplex") and has_own_level and any(_MIRRORED in each for each in notices):
        log.warning(
            "An earlier release stored this network with its demands mirrored, so duplex calls "
            "count each of them twice. To count them once, load the network's own file again."
        )
    rate = options.get("line_rate")
    if rate is None:
        return options
    if options.get("elastic"):  # it then only said that the traffic was in Gbps
        return options | {"line_rate": None, "gbps": True}
    # A rate was taken to be in the traffic's own unit, if only that made it a real wavelength's.
    gbps = rate * _GBPS_IN.get(unit or "", 1)
    return options | {"line_rate": gbps} if 1 <= gbps <= 5000 and not 1 <= rate <= 5000 else options
