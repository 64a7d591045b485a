"""From the unit of the traffic to Erlangs."""

from waveplace._base.errors import WaveplaceError
from waveplace._network import Network
from waveplace._network.load_units import ERLANGS, GBPS_IN, INCONVERTIBLE, SOME_BIT_RATE
from waveplace._problem.options import Options

_MOST_GBPS = 5000  # on one wavelength
_SCALE = "To use only their proportions, give total_load (--total-load) or peak_load (--peak-load)."
SAY_ERLANGS = "If they are Erlangs, head them so, or begin the file with the line # unit: Erlangs."


def traffic_unit(network: Network, options: Options) -> str | None:
    """Return what the traffic's file says of its unit, if anything."""
    return getattr(network.demands if options.traffic is None else options.traffic, "unit", None)


def is_in_bit_rates(network: Network, options: Options) -> bool:
    """Whether the rate of a call turns the traffic into Erlangs."""
    unit = traffic_unit(network, options)
    if options.is_scaled or unit == ERLANGS:
        return False
    return bool((unit or options.gbps) if options.elastic else options.line_rate)


def units_an_erlang(network: Network, options: Options) -> float:
    """Return the load, in the traffic's own unit, that is one Erlang."""
    if not is_in_bit_rates(network, options):
        return 1
    gbps = options.elastic.mean_rate if options.elastic else options.line_rate or 1
    return gbps / GBPS_IN.get(traffic_unit(network, options) or "", 1)


def check_units(network: Network, options: Options) -> None:
    """Refuse traffic whose Erlangs would be a guess."""
    unit, rate = traffic_unit(network, options), options.line_rate
    if rate and rate > _MOST_GBPS:
        raise WaveplaceError(
            f"line_rate (--line-rate) is in Gbps, and no wavelength carries {rate:g}. Give it in "
            "Gbps, such as 100. Traffic in another unit, such as Mbps, is converted if its heading "
            "names that unit."
        )
    if options.is_scaled:
        return
    if unit == ERLANGS and options.gbps:
        raise WaveplaceError(
            "The traffic's file says that it is in Erlangs. Leave out gbps (--gbps)."
        )
    if unit == INCONVERTIBLE:
        raise WaveplaceError(
            "The loads count bytes or circuits, to judge by their heading. Convert them to Gbps, "
            f"and head them so. {SAY_ERLANGS} {_SCALE}"
        )
    if options.elastic:
        if not options.gbps and (unit == SOME_BIT_RATE or (rate and unit is None)):
            raise WaveplaceError(
                "Elastic calls have rates of their own, and need no line_rate (--line-rate), but "
                "the unit of the loads is not stated. If they are in Gbps, say so with gbps=True "
                f"(--gbps). {SAY_ERLANGS}"
            )
    elif unit == SOME_BIT_RATE and not rate:
        raise WaveplaceError(
            "The loads are bit rates, to judge by their heading. If they are in Gbps, give a "
            f"wavelength's Gbps as line_rate (--line-rate), such as 100. {SAY_ERLANGS} {_SCALE}"
        )
    elif unit in GBPS_IN and not rate:
        raise WaveplaceError(
            "The loads are bit rates, and their Erlangs depend on what a wavelength carries. Give "
            f"its Gbps as line_rate (--line-rate), such as 100. {_SCALE}"
        )
