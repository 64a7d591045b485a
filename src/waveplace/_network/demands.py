"""Demands that remember what their source said of them: their unit, and which were mirrored."""

from __future__ import annotations

import re
from collections.abc import Hashable, Iterable, Mapping

from waveplace._base.errors import counted, public

Pair = tuple[Hashable, Hashable]

GBPS_IN = {"bps": 1e-9, "kbps": 1e-6, "Mbps": 1e-3, "Gbps": 1.0, "Tbps": 1e3}
UNLESS_DUPLEX = "unless calls are duplex"
UNLESS_ELASTIC = "unless calls are elastic"
_LINE_RATES = (1, 5000)  # the Gbps that a real wavelength may carry

# In `100 Gbps circuits` the unit is that of one circuit, and not that of the loads; B/s are bytes.
_UNIT = re.compile(
    r"(?P<each>(?<![a-z\d.])[\d.]{1,3} ?)?(?:(?<![a-z])|(?=[kmgt]bps))"
    r"(?:(?P<prefix>[kmgt]|kilo|mega|giga|tera)[ _]?b(?:ps|its?|/s|s\b)|b(?:ps|its?(?:/| ?per ?)s))"
)
_BIT_RATE = re.compile(r"[kmgt]ib|byte|stm.?\d|\boc.?\d|(?:bit|data).?rate|bandwidth|\bbw\b")


@public
class Demands(dict[Pair, float]):
    """{(source, target): load}, as a file gives it.

    Attributes:
        unit: A key of `GBPS_IN`, if the file says that the loads are bit rates.
        mirrored: The share of a pair's load that only repeats the opposite pair's. A duplex call
            runs both ways by itself, so it must not be offered that share too.
    """

    def __init__(
        self,
        loads: Mapping[Pair, float] | Iterable[tuple[Pair, float]] = (),
        unit: str | None = None,
        mirrored: Mapping[Pair, float] | None = None,
    ) -> None:
        super().__init__(loads)
        self.unit = unit
        self.mirrored = {pair: share for pair, share in (mirrored or {}).items() if pair in self}

    def copy(self) -> Demands:
        return like(self, self)

    def line_rate_in_unit(self, line_rate: float) -> float:
        """Convert a wavelength's Gbps, unless it is plainly in this unit, as 100,000 is in Mbps."""
        gbps, (low, high) = GBPS_IN[self.unit or "Gbps"], _LINE_RATES
        is_in_unit = low <= line_rate * gbps <= high and not low <= line_rate <= high
        return line_rate if is_in_unit or gbps == 1 else line_rate / gbps

    def as_listed(self) -> Demands:
        """Return the loads without what mirroring added."""
        if not self.mirrored:
            return self
        listed = Demands(self, self.unit)
        for (a, b), share in self.mirrored.items():
            if (a, b) in self:  # the caller may have changed the loads since
                listed[a, b] -= min(share * self[a, b], self.get((b, a), 0))
        return Demands(((pair, load) for pair, load in listed.items() if load), self.unit)


def like(original: object, loads: Mapping[Pair, float]) -> Demands:
    """Return the loads with whatever is known of those that they were taken from."""
    if isinstance(original, Demands):
        return Demands(loads, original.unit, original.mirrored)
    return Demands(loads)


def mirrored(demands: Demands, mirror: bool | None, notices: list[str]) -> Demands:
    """Drop zeros, and add each missing reverse demand. None does so if all are missing."""
    if mirror or (mirror is None and listed_one_way(demands)):
        back = {(b, a): load for (a, b), load in demands.items() if (b, a) not in demands}
        rule = "a demand listed one way is taken to flow both ways"
        if not mirror:
            rule = f"no pair is listed in both directions, so {UNLESS_DUPLEX}, {rule}"
            demands.mirrored = dict.fromkeys(back, 1.0)
        notices.append(f"Mirrored {counted(len(back), 'demand')}: {rule}.")
        demands.update(back)
    if all(demands.values()):
        return demands
    return like(demands, {pair: load for pair, load in demands.items() if load > 0})


def listed_one_way(demands: Mapping[Pair, float]) -> bool:
    return any(demands.values()) and not any((b, a) in demands for a, b in demands)


def declared_unit(headings: Iterable[str]) -> tuple[str | None, list[str]]:
    """Return the bit rate that the first telling heading of the loads names, and any notice."""
    vague = None
    for heading in headings:
        if re.search(r"(?<![a-z])erl(?:angs?)?(?![a-z])", text := heading.lower()):
            return None, []
        if (found := _UNIT.search(text)) and not (found["each"] or "B/s" in heading):
            unit = f"{(found['prefix'] or '')[:1]}bps"
            unit = next(known for known in GBPS_IN if known.lower() == unit)
        elif re.fullmatch("path.?bandwidth", text):  # GNPy's heading
            unit = "Gbps"
        else:
            vague = vague or (heading if found or _BIT_RATE.search(text) else None)
            continue
        return unit, [
            f"The loads are in {unit}, to judge by {heading!r:.60}. Give a wavelength's Gbps as "
            "line_rate (--line-rate) to convert them; otherwise they are taken for Erlangs, "
            f"{UNLESS_ELASTIC}."
        ]
    return None, [
        f"The loads under {vague!r:.60} look like bit rates. Give a wavelength's rate, in the "
        "same unit, as line_rate (--line-rate); otherwise they are taken for Erlangs."
    ] * bool(vague)
