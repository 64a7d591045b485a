"""Demands that remember what their source said of them: their unit, and which were mirrored."""

import math
import re
from collections.abc import Hashable, Iterable, Mapping
from typing import Any, Self

from waveplace._base.checks import one_of, real_number
from waveplace._base.errors import WaveplaceError, counted, public
from waveplace._base.plain import Document
from waveplace._records.declared import Stored, refuse_unknown
from waveplace._records.forms import by_pair, pair_rows

Pair = tuple[Hashable, Hashable]

GBPS_IN = {"bps": 1e-9, "kbps": 1e-6, "Mbps": 1e-3, "Gbps": 1.0, "Tbps": 1e3}

# In `100 Gbps circuits` the unit is that of one circuit, and not that of the loads; B/s are bytes.
_UNIT = re.compile(
    r"(?P<each>(?<![a-z\d.])[\d.]{1,3} ?)?(?:(?<![a-z])|(?=[kmgt]bps))"
    r"(?:(?P<prefix>[kmgt]|kilo|mega|giga|tera)[ _]?b(?:ps|its?|/s|s\b)|b(?:ps|its?(?:/| ?per ?)s))"
)
_BIT_RATE = re.compile(r"[kmgt]ib|byte|stm.?\d|\boc.?\d|(?:bit|data).?rate|bandwidth|\bbw\b")


@public
class Demands(Stored, dict[Pair, float]):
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

    def copy(self) -> "Demands":
        return like(self, self)

    def as_listed(self) -> "Demands":
        """Return the loads without what mirroring added."""
        if not self.mirrored:
            return self
        listed = Demands(self, self.unit)
        for (a, b), share in self.mirrored.items():
            if (a, b) in self:  # the caller may have changed the loads since
                listed[a, b] -= min(share * self[a, b], self.get((b, a), 0))
        return Demands(((pair, load) for pair, load in listed.items() if load), self.unit)

    def _members(self) -> Document:
        marks = {"demand_unit": self.unit, "mirrored": pair_rows(self.mirrored)}
        return {"pairs": pair_rows(self), **marks}

    @classmethod
    def _from_members(cls, members: Document) -> Self:
        refuse_unknown(members, ("pairs", "demand_unit", "mirrored"))
        unit, shares = members.get("demand_unit"), by_pair(members.get("mirrored", ()))
        return cls(
            by_pair(members["pairs"]),
            None if unit is None else one_of("demand_unit", unit, GBPS_IN),
            {pair: real_number('Each of "mirrored"', x, 0, 1) for pair, x in shares.items()},
        )


def checked_key(name: str, key: object) -> Pair:
    if not (isinstance(key, tuple) and len(key) == 2):
        raise WaveplaceError(f"The keys of {name} must be (source, target) pairs, not {key!r}.")
    return key


def checked_demands(name: str, loads: Any) -> Demands:
    """Return a copy of {(source, target): load}, with what is known of the loads."""
    if not hasattr(loads, "items"):
        raise WaveplaceError(f"{name} must be a dict, not {loads!r:.60}.")
    checked = like(loads, loads if isinstance(loads, dict) else dict(loads.items()))
    for pair, load in checked.items():
        is_plain = type(pair) is tuple and len(pair) == 2 and type(load) is float
        if not (is_plain and 0 <= load < math.inf):  # most need no closer look
            source, target = checked_key(name, pair)
            checked[pair] = real_number(f"The traffic from {source!r} to {target!r}", load)
    return checked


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
            rule = f"no pair is listed in both directions, so unless calls are duplex, {rule}"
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
        text = heading.lower()
        if re.search(r"(?<![a-z])erl(?:angs?)?(?![a-z])", text):
            return None, []
        found = _UNIT.search(text)
        if found and not (found["each"] or "B/s" in heading):
            unit = f"{(found['prefix'] or '')[:1]}bps"
            unit = next(known for known in GBPS_IN if known.lower() == unit)
        elif re.fullmatch("path.?bandwidth", text):  # GNPy's heading
            unit = "Gbps"
        else:
            vague = vague or (heading if found or _BIT_RATE.search(text) else None)
            continue
        return unit, [f"The loads are in {unit}, to judge by {heading!r:.60}."]
    if vague is None:
        return None, []
    return None, [
        f"The loads under {vague!r:.60} look like bit rates. They are taken for Erlangs, unless "
        "line_rate (--line-rate) gives a wavelength's rate in the same unit."
    ]
