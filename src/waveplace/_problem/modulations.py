"""The rates and modulations of elastic calls, checked in every form that a caller may give."""

import re
import reprlib
from collections.abc import Iterable, Iterator, Mapping
from itertools import islice
from types import MappingProxyType
from typing import Any, TypeAlias

from waveplace._base.checks import is_list, real_number, share, whole_number
from waveplace._base.errors import WaveplaceError
from waveplace._base.km_only import refuse_gnpy_modes
from waveplace._base.limits import MAX_WAVELENGTHS
from waveplace._network.vocabulary import to_number
from waveplace._records.declared import Form

Modulation: TypeAlias = tuple[float, float] | Mapping[float, tuple[int, float]]
Rates: TypeAlias = Mapping[Any, float] | Iterable[float] | str

_MOST = 10_000  # of rates, and of modulations, as in the core
_USUAL_RATES = (100, 200, 400)
_USUAL = {"BPSK": (1, 100_000), "QPSK": (2, 2500), "8QAM": (3, 1250), "16QAM": (4, 625)}


def amount(name: str, value: object) -> float:
    """Whole numbers stay whole, so that they print as they were written."""
    if isinstance(value, int | float) and value <= 0:
        raise WaveplaceError(
            f"{name} is {value!s:.20}. Give a number above 0, or remove that entry."
        )
    number = real_number(name, value, 1e-15, 1e300)  # so that no share of a sum rounds to 0
    return int(number) if number.is_integer() and number < 1e15 else number


def _rate(name: str, key: object) -> float:
    """The keys of TOML and JSON are text."""
    return amount(name, to_number(key, name) if isinstance(key, str) else key)


def _checked_rates(_: str, given: Any) -> Mapping[float, float]:
    refuse_gnpy_modes(given)
    given = _USUAL_RATES if given is None else given
    if isinstance(given, str):
        listed = _rates_in(given)
    elif hasattr(given, "items"):
        listed = given.items()
    else:
        listed = ((rate, 1) for rate in (given if is_list(given) else [given]))
    rates: dict[float, float] = {}
    entries = list(islice(listed, _MOST + 1))
    for key, weight in entries:
        rate = _rate("A rate, in Gbps,", key)
        name = f"The share of {rate:g} Gbps"
        part = share(name, weight)
        if part:
            rates[rate] = rates.get(rate, 0) + amount(name, part)
    if not rates or len(entries) > _MOST:
        raise WaveplaceError(f"Give from 1 to {_MOST:,} rates a share above 0, as in 100=3,400=1.")
    return MappingProxyType(dict(sorted(rates.items())))


def _rates_in(text: str) -> Iterator[tuple[float, float]]:
    number = r"\s*(\d{1,9}(?:\.\d+)?|\.\d+)\s*"
    if 0 < text.count("%") <= text.count(","):
        raise WaveplaceError(f"Write all the shares in {text!r:.60} as per cent, or none of them.")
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


def checked_modulations(_: str, given: object) -> Mapping[str, Modulation]:
    refuse_gnpy_modes(given)
    given = _USUAL if given is None else given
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
                what = f"{name} at {rate:g} Gbps"
                slots, reach = _with_reach(what, "slots", each)
                slots = whole_number(f"The slots of {what}", slots, 1, MAX_WAVELENGTHS)
                by_rate[rate] = slots, reach
            table[name] = MappingProxyType(by_rate)
        else:
            table[name] = _with_reach(name, "efficiency", entry)
    return MappingProxyType(table)


def _with_reach(what: str, first: str, entry: Any) -> tuple[float, float]:
    values = list(entry) if is_list(entry) else []
    if len(values) != 2:
        raise WaveplaceError(f"Give {what} two numbers, ({first}, reach), not {entry!r:.60}.")
    return amount(f"The {first} of {what}", values[0]), amount(f"The reach of {what}", values[1])


def _rows(table: Mapping[str, Modulation]) -> list[list[Any]]:
    """Each row is [name, efficiency, reach], or [name, [[Gbps, slots, reach], ...]]."""
    return [
        [name, *entry] if isinstance(entry, tuple) else [name, [[x, *entry[x]] for x in entry]]
        for name, entry in table.items()
    ]


def _table(rows: Any) -> dict[str, Any]:
    return {
        name: entry if len(entry) > 1 else {rate: each for rate, *each in entry[0]}
        for name, *entry in rows
    }


RATES = Form(_checked_rates, lambda rates: list(map(list, rates.items())), dict)
MODULATIONS = Form(checked_modulations, _rows, _table)
