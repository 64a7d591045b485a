"""Demands that remember what their source said of them: their unit, and which were mirrored."""

import math
from collections.abc import Hashable, Iterable, Mapping
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike

from waveplace._base.checks import one_of, real_number
from waveplace._base.errors import WaveplaceError, counted, public
from waveplace._base.plain import Document
from waveplace._network.load_units import GBPS_IN, UNITS, declared_unit
from waveplace._network.pair_values import Pair as Pair
from waveplace._network.pair_values import PairArrays, PairValues, read_pairs, written_pairs
from waveplace._records.declared import Stored, refuse_unknown


class Demands(Stored, PairValues):
    """{(source, target): load}, as a file gives it.

    Attributes:
        unit: One of `UNITS`, if the file tells. Bit rates become Gbps as they are read, and only
            those that an earlier release stored are in another unit.
        mirrored: The share of a pair's load that only repeats the opposite pair's. A duplex call
            runs both ways by itself, so it must not be offered that share too.
        unconverted: The file's own numbers and unit, if they became Gbps. Journals know them.
    """

    unconverted: "Demands | None" = None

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

    def as_written(self) -> "Demands":
        """Return the loads in their file's unit, unless the caller has changed them since."""
        if self.unconverted is None:
            return self
        rows = self.arrays._replace(amounts=self.unconverted.arrays.amounts_of(self.arrays))
        written = Demands(rows, self.unconverted.unit, self.mirrored)
        is_unchanged = np.array_equal(_in_gbps(written).arrays.amounts, self.arrays.amounts)
        return written if is_unchanged else self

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
        marks = {"demand_unit": self.unit, "mirrored": written_pairs(self.mirrored)}
        return {"pairs": written_pairs(self), **marks}

    @classmethod
    def _from_members(cls, members: Document) -> Self:
        refuse_unknown(members, ("pairs", "demand_unit", "mirrored"))
        unit, shares = members.get("demand_unit"), read_pairs(members.get("mirrored", ()))
        marks = checked_demands('"mirrored"', shares)
        real_number('Each of "mirrored"', marks.arrays.amounts.max(initial=0), 0, 1)
        unit = None if unit is None else one_of("demand_unit", unit, UNITS)
        return cls(read_pairs(members["pairs"]), unit, marks)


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
    alike = Demands(rows, original.unit, shares.where(np.isin(shares.cells, rows.cells)))
    alike.unconverted = original.unconverted
    return alike


def summed(rows: PairArrays, two_way: ArrayLike, notices: list[str]) -> Demands:
    """Return one load for each listed pair of different nodes."""
    apart = rows.sources != rows.targets
    local = int(np.count_nonzero(rows.amounts[~apart]))
    rows = rows.where(apart)
    with np.errstate(over="ignore"):
        if math.isinf(2 * rows.amounts.sum()):
            raise WaveplaceError("The demands are too large to add up. Give them in a larger unit.")
    repeated = int(np.count_nonzero(np.diff(np.sort(rows.cells)) == 0))
    if local:
        notices.append(f"Dropped {counted(local, 'demand')} from a node to itself.")
    if repeated:
        notices.append(f"Added up {counted(repeated, 'repeated demand')}.")
    return Demands.from_arrays(*rows, np.asarray(two_way, bool)[apart])


def mirrored(demands: Demands, mirror: bool | None, notices: list[str]) -> Demands:
    """Drop zeros, and add each missing reverse demand. None does so if most are missing."""
    rows = demands.arrays
    if mirror or (mirror is None and not demands.mirrored and listed_one_way(demands)):
        back = rows.opposite().where(~np.isin(rows.opposite().cells, rows.cells))
        rule = "a demand listed one way is taken to flow both ways"
        if not mirror:
            rule = f"most pairs are listed in one direction, so unless calls are duplex, {rule}"
            demands = Demands(rows, demands.unit, back._replace(amounts=np.ones_like(back.amounts)))
        notices.append(f"Mirrored {counted(len(back.amounts), 'demand')}: {rule}.")
        rows = rows.followed_by(back)
    return like(demands, rows.where(rows.amounts > 0))


def listed_one_way(demands: Demands) -> bool:
    """Whether more pairs of nodes are listed in one direction than in both."""
    rows = demands.arrays
    both = np.count_nonzero(np.isin(rows.opposite().cells, rows.cells))
    return bool(rows.amounts.any() and len(rows.amounts) - both > both / 2)


def with_unit(demands: Demands, headings: Iterable[str], notices: list[str]) -> Demands:
    """Return the demands with the unit that their headings state, and bit rates in Gbps."""
    unit, heading = declared_unit(headings if demands else ())
    if unit in GBPS_IN:
        converted = "" if unit == "Gbps" else ", and were converted to Gbps"
        notices.append(f"The loads are in {unit}, to judge by {heading!r:.60}{converted}.")
    return _in_gbps(Demands(demands, unit, demands.mirrored))


def _in_gbps(demands: Demands) -> Demands:
    if demands.unit not in GBPS_IN or demands.unit == "Gbps":
        return demands
    bits = demands.arrays.amounts * round(GBPS_IN[demands.unit] * 1e9)  # whole numbers stay exact
    converted = Demands(demands.arrays._replace(amounts=bits / 1e9), "Gbps", demands.mirrored)
    converted.unconverted = demands
    return converted
