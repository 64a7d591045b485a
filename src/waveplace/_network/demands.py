"""Demands that remember what their source said of them: their unit, and which were mirrored."""

import math
import re
from collections.abc import Hashable, Iterable, Mapping
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike

from waveplace._base.checks import one_of, real_number
from waveplace._base.errors import WaveplaceError, counted, public
from waveplace._base.plain import Document
from waveplace._network.pair_values import Pair as Pair
from waveplace._network.pair_values import PairArrays, PairValues
from waveplace._records.declared import Stored, refuse_unknown
from waveplace._records.forms import by_pair, pair_rows

GBPS_IN = {"bps": 1e-9, "kbps": 1e-6, "Mbps": 1e-3, "Gbps": 1.0, "Tbps": 1e3}

# In `100 Gbps circuits` the unit is that of one circuit, and not that of the loads; B/s are bytes.
_UNIT = re.compile(
    r"(?P<each>(?<![a-z\d.])[\d.]{1,3} ?)?(?:(?<![a-z])|(?=[kmgt]bps))"
    r"(?:(?P<prefix>[kmgt]|kilo|mega|giga|tera)[ _]?b(?:ps|its?|/s|s\b)|b(?:ps|its?(?:/| ?per ?)s))"
)
_BIT_RATE = re.compile(r"[kmgt]ib|byte|stm.?\d|\boc.?\d|(?:bit|data).?rate|bandwidth|\bbw\b")


class Demands(Stored, PairValues):
    """{(source, target): load}, as a file gives it.

    Attributes:
        unit: A key of `GBPS_IN`, if the file says that the loads are bit rates.
        mirrored: The share of a pair's load that only repeats the opposite pair's. A duplex call
            runs both ways by itself, so it must not be offered that share too.
    """

    def __init__(
        self,
        loads: PairArrays | Mapping[Pair, float] | Iterable[tuple[Pair, float]] = (),
        unit: str | None = None,
        mirrored: PairArrays | Mapping[Pair, float] | None = None,
    ) -> None:
        super().__init__(loads)
        self.unit = unit
        self.mirrored = PairValues(mirrored or ())

    @classmethod
    def from_arrays(
        cls,
        nodes: Iterable[Hashable],
        sources: ArrayLike,
        targets: ArrayLike,
        amounts: ArrayLike,
        two_way: ArrayLike = False,
    ) -> Self:
        """Add up rows of demands, whose ends are indices into the distinct `nodes`.

        The rows that `two_way` marks also flow back, as mirrored demands do. Zeros stay.
        """
        ends = np.asarray(sources, np.intp), np.asarray(targets, np.intp)
        rows = PairArrays(tuple(nodes), *ends, np.asarray(amounts, np.float64))
        back = rows.where(np.asarray(two_way, bool) & (rows.amounts > 0)).opposite().summed()
        if not len(back.amounts):
            return cls(rows.summed())
        loads = rows.followed_by(back).summed()
        return cls(loads, mirrored=back._replace(amounts=back.amounts / loads.amounts_of(back)))

    def copy(self) -> "Demands":
        return like(self, self)

    def among(self, nodes: Iterable[Hashable]) -> "Demands":
        """Return the demands whose ends are both among these nodes."""
        return like(self, self.arrays.on(tuple(nodes)))

    def as_listed(self) -> "Demands":
        """Return the loads without what mirroring added."""
        if not self.mirrored:
            return self
        rows = self.arrays
        added = self.mirrored.arrays.amounts_of(rows) * rows.amounts
        # The caller may have changed the loads since.
        listed = rows.amounts - np.minimum(added, rows.opposite().amounts_of(rows))
        return Demands(rows._replace(amounts=listed).where(listed > 0), self.unit)

    def __reduce__(self) -> tuple[Any, ...]:
        return unpickled_demands, (self._heading() | self._members(),)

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


@public
def unpickled_demands(document: Document) -> Demands:
    """Pickles name this function, so it must keep its name."""
    return Demands._unpickled(document)


def checked_key(name: str, key: object) -> Pair:
    if not (isinstance(key, tuple) and len(key) == 2):
        raise WaveplaceError(f"The keys of {name} must be (source, target) pairs, not {key!r}.")
    return key


def checked_demands(name: str, loads: Any) -> Demands:
    """Return a copy of {(source, target): load}, with what is known of the loads."""
    if not hasattr(loads, "items"):
        raise WaveplaceError(f"{name} must be a dict, not {loads!r:.60}.")
    if isinstance(loads, PairValues) and loads._arrays:
        amounts = loads.arrays.amounts
        if np.all((amounts >= 0) & (amounts < math.inf)):
            return like(loads, loads)
    checked = dict(loads.items())
    for pair, load in checked.items():
        is_plain = type(pair) is tuple and len(pair) == 2 and type(load) is float
        if not (is_plain and 0 <= load < math.inf):  # most need no closer look
            source, target = checked_key(name, pair)
            checked[pair] = real_number(f"The traffic from {source!r} to {target!r}", load)
    return like(loads, checked)


def like(original: object, loads: PairArrays | Mapping[Pair, float]) -> Demands:
    """Return the loads with whatever is known of those that they were taken from."""
    rows = PairValues(loads).arrays
    if not isinstance(original, Demands):
        return Demands(rows)
    shares = original.mirrored.arrays.on(rows.nodes)
    return Demands(rows, original.unit, shares.where(np.isin(shares.cells, rows.cells)))


def mirrored(demands: Demands, mirror: bool | None, notices: list[str]) -> Demands:
    """Drop zeros, and add each missing reverse demand. None does so if all are missing."""
    rows = demands.arrays
    if mirror or (mirror is None and listed_one_way(demands)):
        back = rows.opposite().where(~np.isin(rows.opposite().cells, rows.cells))
        rule = "a demand listed one way is taken to flow both ways"
        if not mirror:
            rule = f"no pair is listed in both directions, so unless calls are duplex, {rule}"
            demands = Demands(rows, demands.unit, back._replace(amounts=np.ones_like(back.amounts)))
        notices.append(f"Mirrored {counted(len(back.amounts), 'demand')}: {rule}.")
        rows = rows.followed_by(back)
    return like(demands, rows.where(rows.amounts > 0))


def listed_one_way(demands: Demands) -> bool:
    rows = demands.arrays
    return bool(rows.amounts.any()) and not np.isin(rows.opposite().cells, rows.cells).any()


def with_unit(demands: Demands, headings: Iterable[str], notices: list[str]) -> Demands:
    """Return the demands in the unit that the headings of their loads state. Do this last."""
    unit, on_unit = declared_unit(headings if demands else ())
    notices += on_unit
    return Demands(demands, unit, demands.mirrored)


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
