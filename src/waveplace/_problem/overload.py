"""The error for a load that the paper's model cannot take, with the cures that apply."""

import math
from decimal import ROUND_FLOOR, Context, Decimal

from waveplace._base.errors import WaveplaceError
from waveplace._network import Pair
from waveplace._problem.options import Options


def overload_error(
    link: Pair, load: float, wavelengths: int, fibres: int, options: Options
) -> WaveplaceError:
    """Word the error for the busiest link's load."""
    size = f"{fibres} fibres of {wavelengths}" if fibres > 1 else wavelengths
    there = " on that link" if fibres > 1 or wavelengths != options.wavelengths else ""
    cause = (
        f"The busiest link, {link[0]} → {link[1]}, is offered {load * wavelengths * fibres:.4g} "
        f"Erlangs on {size} wavelengths, so its load ρ is {load:.4g}. The paper's model needs "
        "ρ < 1 on every link, though an overload can be forecast or simulated."
    )
    if options.peak_load:
        return WaveplaceError(f"{cause} Use a peak_load (--peak-load) below 1, such as 0.6.")
    if options.total_load:
        fits = f"{_just_below(options.total_load / load)} Erlangs in total"
    elif isinstance(options.traffic, float):
        unit = "Gbps" if options.line_rate else "Erlangs"
        fits = f"{_just_below(options.traffic / load)} {unit} per pair"
    else:
        fits = f"{_just_below(1 / load)} times this one"
    cures = (
        f"The largest traffic that fits is {fits}. Lower it, let peak_load=0.6 (--peak-load 0.6) "
        f"scale it, or use at least {math.floor(load * wavelengths) + 1:.12g} wavelengths{there}."
    )
    if options.routing != "optimised":
        wider = "optimised" if options.routing == "balanced" else "balanced"
        cures += f' Spreading the routes with routing="{wider}" (--routing {wider}) may help.'
    if not (options.total_load or options.line_rate):
        cures += " If the traffic is in Gbps, give a wavelength's Gbps as line_rate (--line-rate)."
    return WaveplaceError(f"{cause} {cures}")


def _just_below(limit: float) -> str:
    """Round down, so that the figure shown really fits."""
    return f"{float(Context(4, ROUND_FLOOR).plus(Decimal(limit * (1 - 1e-9)))):g}"
