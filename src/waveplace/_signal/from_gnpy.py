"""From GNPy's files to the `Signal` of each of a transceiver's modes."""

import math
from collections.abc import Hashable, Iterator, Sequence
from pathlib import Path
from typing import Any

from waveplace._base.errors import WaveplaceError, list_some, log
from waveplace._base.progress import Progress
from waveplace._base.run import current
from waveplace._network import Network
from waveplace._readers.gnpy import fingerprint
from waveplace._signal.agreement import TOLERANCE, checked_errors
from waveplace._signal.comb import Comb
from waveplace._signal.equipment import (
    Equipment,
    PathRequest,
    chosen_transceiver,
    load_equipment,
    mode_requests,
    penalty,
)
from waveplace._signal.gnpy_calls import gnpy, using_gnpy
from waveplace._signal.signal import SLOT_GHZ, Band, Roadm, Signal, packed
from waveplace._signal.topology import Topology, designed

_GUARD_GHZ = 25  # that GNPy's planning keeps free at each end of the amplifiers' band
# A transceiver's range is that of its channels' centres. GNPy's planning does not keep to it, and
# with its example equipment starts this far below.
_BEYOND_TUNING_GHZ = 50
_DEAF = 1e3  # the noise of a drop whose power the receiver cannot take


def measured_modes(
    network: Network, libraries: Sequence[Path], transceiver: str | None, sim_params: Path | None
) -> list[tuple[str, float, int, None, float, Signal]]:
    """Return the fields of each `Mode`."""
    report = current().report
    report(Progress("Starting GNPy"))
    with using_gnpy(sim_params):
        equipment = load_equipment(libraries)
        requests = mode_requests(equipment, chosen_transceiver(equipment, transceiver))
        report(Progress("GNPy designs the amplifiers"))
        topology = designed(network, equipment, sim_params is not None)
        shared = {
            "band": _band(topology, equipment, requests[0]),
            "system_margin": _system_margin(topology),
            "topology": packed(topology.document),
            "fingerprint": fingerprint(network),
        }
        combs = {Comb.key(x): Comb(topology, equipment, x) for x in reversed(requests)}
        chains = [chain for parallel in topology.lines.values() for chain in parallel]
        errors = [0.0]
        for number, comb in enumerate(combs.values()):
            for at, chain in enumerate(chains, number * len(chains)):
                report(Progress("GNPy judges each link", at / (len(chains) * len(combs))))
                comb.ask(chain)
        for number, comb in enumerate(combs.values()):
            signal = _signal(comb, comb.request, comb.roadms, shared)
            for error in checked_errors(comb, signal):
                report(Progress("GNPy checks whole routes", number / len(combs)))
                errors.append(error)
        if min(errors) < -TOLERANCE:
            log.warning(
                "The worst channel or degree is not the same on every link, so margins are on the "
                f"safe side: by up to {-min(errors):.2f} dB on the routes that were checked."
            )
        return [_mode(combs[Comb.key(x)], x, shared) for x in requests]


def _mode(
    comb: Comb, request: PathRequest, shared: dict[str, Any]
) -> tuple[str, float, int, None, float, Signal]:
    deaf = dict.fromkeys(_beyond_the_receiver(comb, request))
    if deaf:
        log.warning(
            f"No segment of {request.format!r} can end at {list_some(deaf)}, where the power is "
            "outside its receiver's limits."
        )
    roadms = tuple(
        x._replace(drop=x.drop._replace(noise=_DEAF)) if x.node in deaf else x for x in comb.roadms
    )
    slots = math.ceil(request.spacing / (SLOT_GHZ * 1e9))
    price = 1.0 if request.cost is None else request.cost
    signal = _signal(comb, request, roadms, shared)
    return request.format, request.bit_rate / 1e9, slots, None, price, signal


def _signal(
    comb: Comb, request: PathRequest, roadms: tuple[Roadm, ...], shared: dict[str, Any]
) -> Signal:
    cd_penalty = penalty(request, "chromatic_dispersion")
    for chain, heard in comb.heard.items():
        if cd_penalty and heard.line.cd < 0:
            raise WaveplaceError(
                f"The line from {chain[0].uid!r} to {chain[-1].uid!r} has negative dispersion, so "
                f"a longer route could suit {request.format!r} better than a part of it. Remove "
                "that mode's penalties for chromatic_dispersion, or use a reach in km."
            )
    return Signal(
        baud=request.baud_rate / 1e9,
        tx_osnr=float(request.tx_osnr),
        required_osnr=float(request.required_osnr_db_01nm),
        cd_penalty=cd_penalty,
        pmd_penalty=penalty(request, "pmd"),
        pdl_penalty=penalty(request, "pdl"),
        roadms=roadms,
        lines=comb.lines,
        transceiver=request.tsp,
        format=request.format,
        spacing=request.spacing / 1e9,
        **shared,
    )


def _beyond_the_receiver(comb: Comb, request: PathRequest) -> Iterator[Hashable]:
    least, most = request.rx_channel_power_min_dbm, request.rx_channel_power_max_dbm
    for (_, node), chains in comb.topology.lines.items():
        for dbm in (comb.heard[chain].received for chain in chains):
            if (least is not None and dbm.min() < least) or (most is not None and dbm.max() > most):
                yield node


def _system_margin(topology: Topology) -> float:
    """GNPy lets each transceiver have its own."""
    margins = {float(x.params.system_margin) for x in topology.transceivers.values()}
    if len(margins) > 1:
        log.warning(f"The transceivers' system margins differ. All get {max(margins):g} dB.")
    return max(margins)


def _band(topology: Topology, equipment: Equipment, request: PathRequest) -> Band:
    """Return the widest band that every line amplifies and the transceiver can use."""
    tuning = request.f_min / 1e9, request.f_max / 1e9
    bands = [(tuning[0] - _BEYOND_TUNING_GHZ, tuning[1] + _BEYOND_TUNING_GHZ)]
    for (a, b), chains in topology.lines.items():
        for chain in chains:
            passed = gnpy("topology.request").find_elements_common_range(chain, equipment)
            shared = (
                (max(low, x["f_min"] / 1e9 + _GUARD_GHZ), min(high, x["f_max"] / 1e9 - _GUARD_GHZ))
                for low, high in bands
                for x in passed
            )
            bands = [(low, high) for low, high in shared if low < high]
            if not bands:
                raise WaveplaceError(
                    f"The amplifiers from {a} to {b} share no band with those of the other links "
                    f"and with {request.tsp!r}, which tunes from {tuning[0] / 1e3:g} to "
                    f"{tuning[1] / 1e3:g} THz. A design has one band: leave out the lines of "
                    "other bands, or choose another transceiver."
                )
    return Band(*max(bands, key=lambda band: band[1] - band[0]), tuning[0])
