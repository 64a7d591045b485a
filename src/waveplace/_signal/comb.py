"""What GNPy says of one comb: a band full of channels with one baud rate, spacing and power."""

from collections.abc import Hashable, Iterable, Sequence
from copy import copy, deepcopy
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from waveplace._base.lazy import lazy
from waveplace._network import Pair
from waveplace._signal.equipment import Equipment, PathRequest
from waveplace._signal.gnpy_calls import explained, gnpy
from waveplace._signal.signal import Impairments, Line, Roadm
from waveplace._signal.topology import Chain, Element, Topology

Turn: TypeAlias = tuple[Chain, Chain]  # a line, and one that follows it


class _Heard(NamedTuple):
    """A line on its own. The powers are each channel's, in dBm."""

    line: Impairments
    add: Impairments
    drop: Impairments
    launched: Any  # by the first ROADM
    arriving: Any  # at the last
    received: Any
    spectrum: Any


class Comb:
    """Asks GNPy about each line once, and keeps the answers."""

    def __init__(self, topology: Topology, equipment: Equipment, request: PathRequest) -> None:
        self.topology, self._equipment, self.request = topology, equipment, request
        self.heard: dict[Chain, _Heard] = {}
        self._bare = copy(request)  # the core applies the penalties, which GNPy is slow at
        self._bare.penalties = {}

    @staticmethod
    def key(request: PathRequest) -> Hashable:
        return (
            request.baud_rate,
            request.spacing,
            request.roll_off,
            request.offset_db,
            request.tx_power,
        )

    def ask(self, chain: Chain) -> None:
        path, spectrum = self._propagated([chain])
        sender, first, after, *_ = path
        *_, before, last, receiver = path
        add = _of_roadm(first, sender, after, spectrum)
        drop = _of_roadm(last, before, receiver, spectrum)
        dispersion = receiver.chromatic_dispersion
        line = Impairments(
            noise=_noise(receiver.raw_snr_01nm),
            cd=float(dispersion.min() if dispersion.min() < 0 else dispersion.max()),
            pmd=_less(receiver.pmd.max(), add.pmd, drop.pmd),
            pdl=_less(receiver.pdl.max(), add.pdl, drop.pdl),
        )
        arriving = last.pch_out_dbm + last.loss_pch_db
        self.heard[chain] = _Heard(
            line, add, drop, first.pch_out_dbm, arriving, receiver.rx_power_dbm, spectrum
        )

    def end_to_end(self, chains: Sequence[Chain]) -> float:
        """Return the worst channel's GSNR over these lines, in dB."""
        return float(self._propagated(chains)[0][-1].snr_01nm.min())

    @lazy
    def lines(self) -> tuple[Line, ...]:
        """Read this and `roadms` only once all lines have been asked about."""
        return tuple(self._line(link, chains) for link, chains in self.topology.lines.items())

    @lazy
    def roadms(self) -> tuple[Roadm, ...]:
        return tuple(self._roadm(node, roadm) for node, roadm in self.topology.roadms.items())

    def leaving(self, roadm: Element) -> list[Chain]:
        return [chain for chain in self.heard if chain[0] is roadm]

    def entering(self, roadm: Element) -> list[Chain]:
        return [chain for chain in self.heard if chain[-1] is roadm]

    def turns(self, roadm: Element) -> list[Turn]:
        leaving = self.leaving(roadm)
        return [(a, b) for a in self.entering(roadm) for b in leaving if a[0] is not b[-1]]

    def power_error(self, turn: Turn) -> float:
        """Return by how many dB light that takes this turn is launched unlike light that is added.

        A line was judged with added light, so the sum holds only where this is 0.
        """
        before, after = turn
        spectrum, added = copy(self.heard[before].spectrum), self.heard[after]
        spectrum.pch = 10 ** (self.heard[before].arriving / 10) / 1e3
        with explained("pass the light on"):
            copy(after[0])(spectrum, degree=after[1].uid, from_degree=before[-2].uid)
        launched = np.interp(spectrum.frequency, added.spectrum.frequency, added.launched)
        return float(np.abs(spectrum.pch_dbm - launched).max())

    def _line(self, link: Pair, chains: Sequence[Chain]) -> Line:
        """Of parallel lines, a link has the worst of each impairment."""
        fibre = gnpy("core.elements").Fiber
        worst = _worst(self.heard[chain].line for chain in chains)
        uids = [next((x for x in c if isinstance(x, fibre)), c[1]).uid for c in chains]
        return Line(*link, self.topology.km[link], worst, tuple(uids))

    def _roadm(self, node: Hashable, roadm: Element) -> Roadm:
        """A ROADM has the worst impairments of its degrees."""
        return Roadm(
            node,
            add=_worst(self.heard[x].add for x in self.leaving(roadm)),
            express=_worst(
                _of_roadm(roadm, a[-2], b[1], self.heard[a].spectrum) for a, b in self.turns(roadm)
            ),
            drop=_worst(self.heard[x].drop for x in self.entering(roadm)),
            uid=roadm.uid,
            transceiver=self.topology.transceivers[roadm].uid,
        )

    def _propagated(self, chains: Sequence[Chain]) -> tuple[list[Element], Any]:
        first, last = chains[0][0], chains[-1][-1]
        ends = self.topology.transceivers
        path = [ends[first], first, *(x for chain in chains for x in chain[1:]), ends[last]]
        # An amplifier that one comb saturates would keep its lower gain for the next.
        path = [deepcopy(x) if hasattr(x, "amplifiers") else copy(x) for x in path]
        with explained(f"send {self.request.format!r} from {first.uid!r} to {last.uid!r}"):
            spectrum = gnpy("topology.request").propagate(path, self._bare, self._equipment)
            if np.isnan(path[-1].snr_01nm).any():
                raise ValueError("the noise is greater than the signal, so check the powers")
        return path, spectrum


def _of_roadm(roadm: Element, before: Element, after: Element, spectrum: Any) -> Impairments:
    osnr, pmd, pdl = (
        roadm.get_impairment(f"roadm-{name}", spectrum.frequency, before.uid, after.uid)
        for name in ("osnr", "pmd", "pdl")
    )
    return Impairments(
        noise=0.0 if osnr is None else _noise(osnr),
        pmd=float(pmd.max()) * 1e12,
        pdl=float(pdl.max()),
    )


def _noise(snr_db: Any) -> float:
    return float(10 ** (-snr_db.min() / 10))


def _less(total: float, *parts: float) -> float:
    """Take parts out of a total that adds in squares."""
    return float(np.sqrt(max(total**2 - sum(x**2 for x in parts), 0)))


def _worst(several: Iterable[Impairments]) -> Impairments:
    return Impairments(*map(max, zip(Impairments(), *several, strict=True)))
