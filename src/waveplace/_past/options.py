"""A problem's options as they were meant in earlier format versions."""

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from waveplace._base.errors import log

_GBPS_IN = {"bps": 1e-9, "kbps": 1e-6, "Mbps": 1e-3, "Gbps": 1, "Tbps": 1e3}
# Before networks marked the demands that were mirrored, only these words of a notice told of it.
_MIRRORED = "in both directions, so a demand listed one way"
_MOST_GBPS = 5000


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
    is_own_unit = 1 <= gbps <= _MOST_GBPS and not 1 <= rate <= _MOST_GBPS
    return options | {"line_rate": gbps} if is_own_unit else options


def with_real_line_rate(options: dict[str, Any], network: Any) -> dict[str, Any]:
    """Up to version 4, a line rate could be any number by which the traffic was divided."""
    rate = options.get("line_rate")
    if not rate or rate <= _MOST_GBPS:
        return options
    if is_scaled(options):
        return options | {"line_rate": None}
    return _in_erlangs(options, network, rate / _GBPS_IN.get(unit_of(options, network), 1))


def with_bit_rates_as_erlangs(options: dict[str, Any], network: Any) -> dict[str, Any]:
    """Up to version 4, bit rates were taken for Erlangs if no option converted or scaled them."""
    unit = unit_of(options, network)
    is_converted = options.get("line_rate") or options.get("elastic") or is_scaled(options)
    if is_converted or unit not in _GBPS_IN:
        return options
    log.warning(f"An earlier release stored this network, so its {unit} are taken for Erlangs.")
    return _in_erlangs(options, network, 1)


def is_scaled(options: dict[str, Any]) -> bool:
    return bool(options.get("peak_load") or options.get("total_load"))


def unit_of(options: dict[str, Any], network: Any) -> str:
    return getattr(loads_of(options, network), "unit", None) or ""


def loads_of(options: dict[str, Any], network: Any) -> Any:
    return network.demands if options.get("traffic") is None else options["traffic"]


def _in_erlangs(options: dict[str, Any], network: Any, rate: float) -> dict[str, Any]:
    loads = loads_of(options, network)
    if isinstance(loads, Mapping):
        erlangs = {pair: load / rate for pair, load in loads.items()}
        traffic = type(network.demands)(erlangs, None, getattr(loads, "mirrored", None))
    else:
        traffic = np.divide(loads, rate)
    return options | {"traffic": traffic, "line_rate": None, "gbps": False}
