"""The rows that a design is made of."""

from collections.abc import Hashable
from typing import Literal, NamedTuple, TypeAlias

from waveplace._signal.signal import Signal

Protection: TypeAlias = Literal["none", "1+1", "restore"]
Role: TypeAlias = Literal["working", "backup", "restoration"]
Obstacle: TypeAlias = Literal["route", "reach", "length", "spectrum"]
Change: TypeAlias = Literal["removed", "changed", "too long", "new backup"]


class Service(NamedTuple):
    """A permanent circuit. Its rate is in Gbps, and may be None on a fixed grid."""

    name: str
    source: Hashable
    target: Hashable
    rate: float | None
    protection: Protection
    max_length: float | None


class Mode(NamedTuple):
    """A way to run a transceiver. A rate or a reach of None sets no limit.

    A mode from GNPy has a `signal`, by which it reaches only where it has a margin.
    """

    name: str
    rate: float | None
    slots: int
    reach: float | None
    price: float
    signal: Signal | None = None


class Segment(NamedTuple):
    """The part of a lightpath between two transceivers.

    Attributes:
        service: The name of its service.
        role: Which of the service's lightpaths it belongs to.
        cut: For a restoration lightpath, the link whose cut it serves.
        nodes: Its route, in order from the service's source.
        length: In km, or None if the network has no lengths.
        mode: The name of its mode.
        first_slot, slots: It takes so many adjacent slots, counted from 0.
        fibres: The fibre that it takes on each of its links, counted from 0.
        margin: In dB and in the worse direction that it uses, if its mode is from GNPy.
    """

    service: str
    role: Role
    cut: tuple[Hashable, Hashable] | None
    nodes: tuple[Hashable, ...]
    length: float | None
    mode: str
    first_slot: int
    slots: int
    fibres: tuple[int, ...]
    margin: float | None = None


class CutEffect(NamedTuple):
    """What the cut of one link does.

    Attributes:
        link: Its two ends.
        hit: The services whose working lightpath runs over it, in either direction.
        restored, lost: Those of them that have a backup or a restoration lightpath, and the rest.
        gbps_hit, gbps_restored, gbps_lost: The sums of their rates, which are 0 on a fixed grid.
    """

    link: tuple[Hashable, Hashable]
    hit: tuple[str, ...]
    restored: tuple[str, ...]
    lost: tuple[str, ...]
    gbps_hit: float
    gbps_restored: float
    gbps_lost: float


class Totals(NamedTuple):
    """A design in figures. The last four are counts, and `slots` adds up those of all links."""

    cost: float
    lower_bound: float
    optimal: bool
    sites: int
    transceivers: int
    slots: int
    unplaced: int
