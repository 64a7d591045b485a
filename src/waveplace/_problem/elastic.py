"""Elastic calls: their bit rates, and the slots that each needs at each distance."""

import math
import re
import reprlib
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from itertools import islice
from types import MappingProxyType
from typing import Any, NamedTuple, TypeAlias

from waveplace._base.checks import is_list, positive_number, real_number, whole_number
from waveplace._base.errors import WaveplaceError, list_some, log, public
from waveplace._base.fields import Document, Fields
from waveplace._base.limits import MAX_WAVELENGTHS
from waveplace._base.paths import FilePath, as_path
from waveplace._network.vocabulary import to_number

Modulation: TypeAlias = tuple[float, float] | Mapping[float, tuple[int, float]]
Rates: TypeAlias = Mapping[Any, float] | Iterable[float] | str

_MOST = 10_000  # of rates, and of modulations, as in the core
_MODULATIONS = {"BPSK": (1, 100_000), "QPSK": (2, 2500), "8QAM": (3, 1250), "16QAM": (4, 625)}


class Format(NamedTuple):
    """One way to send a bit rate. Its slots include the guard."""

    reach: float
    slots: int
    modulation: str


@public
@dataclass(frozen=True, init=False)
class Elastic:
    """Calls of several bit rates on a flexible grid, for `Problem(elastic=)`.

    A segment takes the most efficient modulation that reaches its far end, and then needs
    ⌈rate / (slot_width × efficiency)⌉ + guard adjacent slots.

    Args:
        rates: {Gbps: share of the calls}, or a list of equally common rates. The shares need not
            add up to 1. Text may say the same: "100=3,400=1", or "25-100" for each whole rate
            in a range. By default 100, 200 and 400 Gbps.
        modulations: {name: (efficiency in b/s/Hz, reach)}, with the reach in the unit of the
            network's lengths. To give slots outright, {name: {Gbps: (slots, reach)}}. By default
            BPSK, QPSK, 8QAM and 16QAM, which reach 100,000, 2,500, 1,250 and 625 km.
        guard: The slots that each segment takes besides its own, to keep calls apart.
        slot_width: In GHz.

    Raises:
        WaveplaceError: An entry is missing or not above 0, or no modulation carries some rate.

    Example:
        >>> import waveplace as wp
        >>> wp.Elastic(rates={100: 3, 400: 1}).mean_rate
        175.0
    """

    rates: Mapping[float, float]
    modulations: Mapping[str, Modulation]
    guard: int
    slot_width: float

    def __init__(
        self,
        rates: Rates | None = None,
        modulations: Mapping[str, Any] | None = None,
        guard: int = 1,
        slot_width: float = 12.5,
    ) -> None:
        vars(self).update(
            rates=_checked_rates((100, 200, 400) if rates is None else rates),
            modulations=_checked_modulations(_MODULATIONS if modulations is None else modulations),
            guard=whole_number("guard", guard, 0, MAX_WAVELENGTHS),
            slot_width=_amount("slot_width", positive_number("slot_width", slot_width)),
        )
        if missing := [f"{rate:g}" for rate in self.rates if not self._formats(rate)]:
            known = {rate for x in self.modulations.values() for rate in x}
            raise WaveplaceError(
                f"The modulations give no slots for {list_some(missing)} Gbps. Add them, or choose "
                f"the rates (--rates) from {list_some(sorted(known), 10)}."
            )

    @staticmethod
    def load(
        path: FilePath,
        *,
        rates: Rates | None = None,
        guard: int | None = None,
        slot_width: float = 12.5,
        table: str | None = None,
    ) -> "Elastic":
        """Read the modulations from a file of XLRON, Flex Net Sim or FUSION.

        Args:
            path: A table with the columns name, maximum_length and spectral_efficiency; or JSON
                that gives slots outright, as {rate: [{name: {slots, reach}}]} or
                {table: {rate: {name: {max_length, slots_needed}}}}.
            rates, guard, slot_width: As for `Elastic`. But if the file gives slots outright, the
                default rates are all of its own, and the default guard is 0.
            table: Which to read, if the file holds several.

        Raises:
            WaveplaceError: The file cannot be read, or an entry is missing or not above 0.
        """
        from waveplace._readers import modulations
        from waveplace._readers.reading import TableReading, at

        file, reading = as_path(path), TableReading()
        with at(file):
            found = _checked_modulations(modulations.read(file, table, reading))
        for notice in reading.notices:
            log.warning("%s: %s", file.name, notice)
        own = {rate for entry in found.values() if isinstance(entry, Mapping) for rate in entry}
        rates = own or None if rates is None else rates
        return Elastic(rates, found, int(not own) if guard is None else guard, slot_width)

    @property
    def mean_rate(self) -> float:
        """The Gbps of a call on average, and so of an Erlang."""
        return math.fsum(rate * share for rate, share in self._shares.items())

    @property
    def _shares(self) -> dict[float, float]:
        total = math.fsum(self.rates.values())
        return {rate: share / total for rate, share in self.rates.items()}

    def _formats(self, rate: float) -> list[Format]:
        """Return the formats that are best at some length, by rising reach."""
        ranked = []
        for name, given in self.modulations.items():
            if isinstance(given, tuple):
                efficiency, reach = given
                # No grid is wider, and 3.0000000000000004 slots are 3.
                slots = min(rate / self.slot_width / efficiency, 2 * MAX_WAVELENGTHS) - 1e-9
                ranked.append((max(math.ceil(slots), 1), -efficiency, reach, name))
            elif rate in given:
                ranked.append((given[rate][0], 0, given[rate][1], name))
        formats: list[Format] = []
        for slots, _, reach, name in sorted(ranked):
            if not formats or reach > formats[-1].reach:
                formats.append(Format(reach, slots + self.guard, name))
        return formats

    def _document(self) -> Document:
        """Each modulation is [name, efficiency, reach], or [name, [[Gbps, slots, reach], ...]]."""
        return {
            "rates": [list(row) for row in self.rates.items()],
            "modulations": [
                [name, *(x if isinstance(x, tuple) else [[[rate, *x[rate]] for rate in x]])]
                for name, x in self.modulations.items()
            ],
            "guard": self.guard,
            "slot_width": self.slot_width,
        }

    def __str__(self) -> str:
        rates = [f"{rate:g}" for rate in self.rates]
        return f"{'/'.join(rates) if len(rates) < 6 else f'{rates[0]} to {rates[-1]}'} Gbps"

    def __repr__(self) -> str:
        return "Elastic(rates={}, modulations={}, guard={}, slot_width={})".format(*self._plain)

    def __hash__(self) -> int:
        return hash((*self.rates.items(), frozenset(self.modulations), self.guard, self.slot_width))

    def __reduce__(self) -> tuple[Any, ...]:
        return Elastic, self._plain

    @property
    def _plain(self) -> tuple[Any, ...]:
        table = {k: x if isinstance(x, tuple) else dict(x) for k, x in self.modulations.items()}
        return dict(self.rates), table, self.guard, self.slot_width


def plain_elastic(name: str, given: object) -> Elastic | None:
    """True stands for the defaults, and False for a fixed grid."""
    if given is None or isinstance(given, bool):
        return Elastic() if given else None
    if not isinstance(given, Elastic):
        raise WaveplaceError(
            f"{name} must be a wp.Elastic, not {reprlib.repr(given)}. Make one with "
            "Elastic(rates, modulations), or read a table with Elastic.load(path)."
        )
    return given


def restored_elastic(saved: Fields) -> Elastic:
    modulations: dict[str, Any] = {}
    for name, *given in saved.rows("modulations"):
        is_outright = len(given) == 1 and isinstance(given[0], tuple)
        if is_outright and all(isinstance(row, tuple) and row for row in given[0]):
            modulations[name] = {row[0]: row[1:] for row in given[0]}
        else:
            modulations[name] = given
    sizes = saved.get("guard", int), saved.get("slot_width", int, float)
    return Elastic(dict(saved.rows("rates", 2)), modulations, *sizes)


def _amount(name: str, value: object) -> float:
    """Whole numbers stay whole, so that they print as they were written."""
    if isinstance(value, int | float) and value <= 0:
        raise WaveplaceError(
            f"{name} is {value!s:.20}. Give a number above 0, or remove that entry."
        )
    number = real_number(name, value, 1e-15, 1e300)  # so that no share of a sum rounds to 0
    return int(number) if number.is_integer() and number < 1e15 else number


def _rate(name: str, key: object) -> float:
    """The keys of TOML and JSON are text."""
    return _amount(name, to_number(key, name) if isinstance(key, str) else key)


def _checked_rates(given: Any) -> Mapping[float, float]:
    if isinstance(given, str):
        listed = _rates_in(given)
    elif hasattr(given, "items"):
        listed = given.items()
    else:
        listed = ((rate, 1) for rate in (given if is_list(given) else [given]))
    rates: dict[float, float] = {}
    entries = list(islice(listed, _MOST + 1))
    for key, share in entries:
        rate = _rate("A rate, in Gbps,", key)
        if real_number(name := f"The share of {rate:g} Gbps", share):
            rates[rate] = rates.get(rate, 0) + _amount(name, share)
    if not rates or len(entries) > _MOST:
        raise WaveplaceError(f"Give from 1 to {_MOST:,} rates a share above 0, as in 100=3,400=1.")
    return MappingProxyType(dict(sorted(rates.items())))


def _rates_in(text: str) -> Iterator[tuple[float, float]]:
    number = r"\s*(\d{1,9}(?:\.\d+)?|\.\d+)\s*"
    for word in text.split(","):
        found = re.fullmatch(
            rf"(?:\s*(\d{{1,9}})[-–](\d{{1,9}})\s*|{number})(?:[=:]{number}%?)?", word
        )
        if not found or (found[1] and int(found[1]) > int(found[2])):
            raise WaveplaceError(
                f"Cannot read the rates {text!r:.60}. Write them in Gbps: as 100,200,400, with "
                "shares as 100=3,400=1, or as a range of whole rates such as 25-100."
            )
        rates = range(int(found[1]), int(found[2]) + 1) if found[1] else [float(found[3])]
        yield from ((rate, float(found[4] or 1)) for rate in rates)


def _checked_modulations(given: object) -> Mapping[str, Modulation]:
    if not isinstance(given, Mapping) or not 0 < len(given) <= _MOST:
        raise WaveplaceError(
            f"modulations must be {{name: (efficiency, reach)}}, with from 1 to {_MOST:,} entries, "
            f"not {reprlib.repr(given)}. To read a table, use Elastic.load(path)."
        )
    table: dict[str, Modulation] = {}
    for name, entry in given.items():
        if not isinstance(name, str) or not name.strip():
            raise WaveplaceError(f"Each modulation needs a name, such as 'QPSK', not {name!r}.")
        if isinstance(entry, Mapping):
            by_rate = {}
            for key, each in entry.items():
                rate = _rate(f"A rate of {name}, in Gbps,", key)
                slots, reach = _with_reach(what := f"{name} at {rate:g} Gbps", "slots", each)
                by_rate[rate] = (
                    whole_number(f"The slots of {what}", slots, 1, MAX_WAVELENGTHS),
                    reach,
                )
            table[name] = MappingProxyType(by_rate)
        else:
            table[name] = _with_reach(name, "efficiency", entry)
    return MappingProxyType(table)


def _with_reach(what: str, first: str, entry: Any) -> tuple[float, float]:
    if not is_list(entry) or len(values := list(entry)) != 2:
        raise WaveplaceError(f"Give {what} two numbers, ({first}, reach), not {entry!r:.60}.")
    return _amount(f"The {first} of {what}", values[0]), _amount(f"The reach of {what}", values[1])
