"""What GNPy said of one mode on one network. Nothing here needs GNPy."""

import base64
import json
import math
import zlib
from collections.abc import Hashable, Iterator, Mapping, Sequence
from itertools import accumulate, pairwise
from typing import Any, NamedTuple, TypeAlias

from waveplace import _core
from waveplace._base.errors import WaveplaceError, list_some, suggest
from waveplace._base.lazy import lazy
from waveplace._network import Network, Pair
from waveplace._readers.gnpy import fingerprint
from waveplace._records.declared import Declared, reading

# (impairment, dB), both rising and from an impairment of 0 or less. Beyond its end no signal
# passes. Without rows there is no penalty.
Penalty: TypeAlias = tuple[tuple[float, float], ...]
Route: TypeAlias = Sequence[Hashable]

SLOT_GHZ = 12.5
# The flexible grid of ITU-T G.694.1 counts its steps, half a slot each, from this frequency.
_ANCHOR_GHZ, _STEP_GHZ = 193_100, SLOT_GHZ / 2


class Impairments(NamedTuple):
    """What a line or a ROADM adds to the worst channel at full load. None is negative.

    Attributes:
        noise: 1 / the SNR in 0.1 nm, as a ratio.
        cd, pmd, pdl: Chromatic dispersion in ps/nm, polarisation-mode dispersion in ps, and
            polarisation-dependent loss in dB.
    """

    noise: float = 0.0
    cd: float = 0.0
    pmd: float = 0.0
    pdl: float = 0.0


class Line(NamedTuple):
    """The fibres and amplifiers of a link in one direction, with its length in km.

    Attributes:
        uids: GNPy's name for a fibre of the line, and of each that is parallel to it.
    """

    source: Hashable
    target: Hashable
    length: float
    impairments: Impairments
    uids: tuple[str, ...] = ()


class Roadm(NamedTuple):
    """What a node adds to a signal that starts there, passes through or ends there.

    Attributes:
        uid, transceiver: GNPy's names for the ROADM and for its transceiver.
    """

    node: Hashable
    add: Impairments
    express: Impairments
    drop: Impairments
    uid: str = ""
    transceiver: str = ""


class Band(NamedTuple):
    """The frequencies that slots may take, and the transceiver's lowest, in GHz."""

    low: float
    high: float
    tuning: float

    @property
    def slots(self) -> int:
        return (math.floor(_steps(self.high)) - math.ceil(_steps(self.low))) // 2

    def start(self, slots: int) -> int:
        """Return the step at which a grid starts: within the transceiver's range, if it fits."""
        highest = math.floor(_steps(self.high)) - 2 * slots
        return min(math.ceil(_steps(max(self.low, self.tuning))), highest)


def _steps(ghz: float) -> float:
    return round((ghz - _ANCHOR_GHZ) / _STEP_GHZ, 6)


def packed(document: Mapping[str, Any]) -> str:
    return base64.b64encode(zlib.compress(json.dumps(document).encode())).decode()


def unpacked(text: str) -> Any:
    with reading("topology", text):
        return json.loads(zlib.decompressobj().decompress(base64.b64decode(text), 2**29))


class Signal(Declared):
    """All that a mode's margin over any route follows from.

    Attributes:
        baud: The symbol rate, in GBd.
        tx_osnr, required_osnr, system_margin: In dB, and the first two in 0.1 nm.
        transceiver, format, spacing: GNPy's names for it, and its channels' spacing in GHz.
        topology: What GNPy was given, as `packed` returns it.
        fingerprint: That of the topology file, if it has one.
    """

    baud: float
    tx_osnr: float
    required_osnr: float
    system_margin: float
    cd_penalty: Penalty = ()
    pmd_penalty: Penalty = ()
    pdl_penalty: Penalty = ()
    roadms: tuple[Roadm, ...]
    lines: tuple[Line, ...]
    transceiver: str = ""
    format: str = ""
    spacing: float = 0.0
    band: Band | None = None
    topology: str = ""
    fingerprint: str = ""

    def __repr__(self) -> str:
        return f"<Signal: {self.baud:g} GBd, {len(self.lines)} lines>"

    def margins(self, routes: Sequence[Route], duplex: bool = False) -> list[float]:
        """Return each route's margin in dB: in its own direction, or the worse of the two."""
        links = [link for route in routes for link in self._links_of(route)]
        ends = list(accumulate(len(route) - 1 for route in routes))
        forth: list[float] = self._own_core.margins(links, ends).tolist()
        if duplex:
            return list(map(min, forth, self.margins([route[::-1] for route in routes])))
        return forth

    def core(self, nodes: Sequence[Hashable], links: Sequence[Pair]) -> _core.Signal:
        """Return it for a network whose nodes and links are in this order."""
        position = {node: at for at, node in enumerate(nodes)}
        return _core.Signal(
            links=[(position[a], position[b]) for a, b in links],
            lines=[self.line_of(link).impairments for link in links],
            roadms=[self.roadm_at[node][1:4] for node in nodes],
            baud=self.baud,
            tx_osnr=self.tx_osnr,
            least_gsnr=self.required_osnr + self.system_margin,
            penalties=[self.cd_penalty, self.pmd_penalty, self.pdl_penalty],
        )

    def require_network(self, network: Network, km: Sequence[float]) -> None:
        """Refuse any network but its own, or a part of that with all the links inside it."""
        differences = list(self._differences(network, dict(zip(network.links, km, strict=True))))
        if (
            not differences
            and self.fingerprint
            and fingerprint(network) not in ("", self.fingerprint)
        ):
            differences = ["its fibres, amplifiers or ROADMs were not the same"]
        if differences:
            raise WaveplaceError(
                f"The modes were computed for another network: {list_some(differences, 3)}. "
                "Compute them for this one, with Modes.from_gnpy (--equipment)."
            )

    def require_grid(self, slots: int) -> None:
        """Refuse a grid that is wider than the band."""
        if self.band and slots > self.band.slots:
            raise WaveplaceError(
                f"A grid of {slots:,} slots is wider than the band of the amplifiers and the "
                f"transceiver, which holds {self.band.slots:,} from {self.band.low / 1e3:g} to "
                f"{self.band.high / 1e3:g} THz. Give at most that many as wavelengths (-F)."
            )

    def _differences(self, network: Network, km: Mapping[Pair, float]) -> Iterator[str]:
        known = self.roadm_at
        yield from (f"that one lacks the node {x!r}" for x in network.nodes if x not in known)
        for a, b in km:
            if (a, b) not in self._index_of:
                yield f"that one lacks the link from {a} to {b}"
        for a, b, was, *_ in self.lines:
            if (a, b) in km and not math.isclose(was, km[a, b], rel_tol=1e-3):
                yield f"the link from {a} to {b} had {was:,g} km and now has {km[a, b]:,g}"
            elif (a, b) not in km and {a, b} <= network._position_of.keys():
                yield f"this one lacks the link from {a} to {b}"

    def line_of(self, link: Pair) -> Line:
        return self.lines[self._index_of[link]]

    @lazy
    def roadm_at(self) -> dict[Hashable, Roadm]:
        return {roadm.node: roadm for roadm in self.roadms}

    @lazy
    def _index_of(self) -> dict[Pair, int]:
        return {(line.source, line.target): at for at, line in enumerate(self.lines)}

    @lazy
    def _own_core(self) -> _core.Signal:
        return self.core([roadm.node for roadm in self.roadms], list(self._index_of))

    def _links_of(self, route: Route) -> list[int]:
        if len(route) < 2 or not all(isinstance(node, Hashable) for node in route):
            raise WaveplaceError("A route needs a list of at least two nodes.")
        try:
            return [self._index_of[link] for link in pairwise(route)]
        except KeyError as missing:
            raise self._no_link(*missing.args[0]) from None

    def _no_link(self, source: Hashable, target: Hashable) -> WaveplaceError:
        nodes = [roadm.node for roadm in self.roadms]
        for node in (source, target):
            if node not in nodes:
                return WaveplaceError(f"The network has no node {node!r}.{suggest(node, nodes)}")
        return WaveplaceError(
            f"No link leads from {source!r} to {target!r}. List every node of the route."
        )
