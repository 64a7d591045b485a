"""From the unit of the traffic to Erlangs."""

from waveplace._base.errors import WaveplaceError, log
from waveplace._network import Network
from waveplace._network.demands import GBPS_IN
from waveplace._problem.options import Options

_MOST_GBPS = 5000  # on one wavelength


def declared_unit(network: Network, options: Options) -> str | None:
    """Return the bit rate that the traffic's file gives as its unit, if it does."""
    return getattr(network.demands if options.traffic is None else options.traffic, "unit", None)


def units_an_erlang(network: Network, options: Options) -> float:
    """Return the load, in the traffic's own unit, that is one Erlang."""
    unit, rate = declared_unit(network, options), options.line_rate
    if options.is_scaled:
        return 1
    if options.elastic and (unit or options.gbps):
        return options.elastic.mean_rate / GBPS_IN[unit or "Gbps"]
    if options.elastic and rate:
        raise WaveplaceError(
            "Elastic calls have rates of their own, so line_rate (--line-rate) does not apply to "
            "them. If the traffic is in Gbps, say so with gbps=True (--gbps)."
        )
    if unit and rate and rate > _MOST_GBPS:
        raise WaveplaceError(
            f"line_rate (--line-rate) is in Gbps, and no wavelength carries {rate:g}. Give it in "
            f"Gbps, such as 100: the traffic's own {unit} are converted."
        )
    return rate / GBPS_IN[unit or "Gbps"] if rate else 1


def note_what_is_unused(network: Network, options: Options) -> None:
    """Say which facts of the files the options leave out."""
    unit = declared_unit(network, options)
    if unit and not (options.line_rate or options.elastic or options.is_scaled):
        log.warning(
            f"The loads are in {unit}, but are taken for Erlangs. Give a wavelength's Gbps as "
            "line_rate (--line-rate) to convert them."
        )
