"""The forms of a study's fields. Each keeps its values in plain data, as a journal holds them."""

import dataclasses
import itertools
import math
import os
import re
from collections.abc import Callable, Iterator, Mapping
from functools import partial
from pathlib import Path
from typing import Any

from waveplace._base.checks import (
    LARGEST_SEED,
    checked_time_limit,
    is_list,
    one_of,
    table_of,
    whole_number,
)
from waveplace._base.choices import ASSIGNMENTS, CONVERSIONS, DEFAULT_CALLS, METHODS
from waveplace._base.errors import WaveplaceError
from waveplace._base.km_only import refuse_gnpy_modes
from waveplace._base.limits import MAX_CASES
from waveplace._problem import Elastic
from waveplace._problem.options import OPTIONS, Options
from waveplace._records.declared import Form
from waveplace._records.forms import optional
from waveplace._search.settings import GAParams

_ENDLESS = 1e9  # seconds, which stand for no time limit because JSON has no infinity


@dataclasses.dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Axis(Form):
    """A field that lists the values of one setting. None is a value too: it is not in use."""

    setting: str


def _same(value: Any) -> Any:
    return value


def axis(
    setting: str,
    check: Callable[[str, Any], Any],
    *,
    ranged: bool = False,
    read: Callable[[Any], Any] = _same,
) -> Axis:
    """`check` and `read` take one value. A `ranged` axis also takes "1-30"."""

    def check_list(name: str, given: object) -> tuple[Any, ...]:
        checked = {}
        for item in items(name, _with_ranges(name, given) if ranged else given):
            value = check(setting, item)
            if repr(value) in checked:
                raise WaveplaceError(f"{name} lists {value!r} twice. List each value once.")
            checked[repr(value)] = value
        return tuple(checked.values())

    return Axis(check_list, read=lambda values: tuple(map(read, values)), setting=setting)


def option(name: str, respell: Callable[[Any], Any] = _same) -> Axis:
    """Return the axis of an option of `Problem`. `respell` reads a study's further spellings."""
    form = Options._forms[name]

    def check(_: str, value: object) -> object:
        assert form.check
        if isinstance(value, Mapping):
            raise WaveplaceError(f"{OPTIONS[name].axis} must list plain values, not {value!r:.60}.")
        return form.write(form.check(name, respell(value)))

    return axis(name, check, ranged=OPTIONS[name].flag is int, read=form.read)


def items(name: str, given: Any) -> list[Any]:
    """Return the items of a list, or the one value that stands for a list."""
    refuse_gnpy_modes(given)  # a mode is a tuple, which would be taken apart
    if isinstance(given, Mapping) or not is_list(given):
        return [given]
    listed = list(itertools.islice(given, MAX_CASES + 1))
    if not listed:
        raise WaveplaceError(f"{name} is empty. List at least one value.")
    check_case_count(len(listed))
    return listed


def check_case_count(count: int) -> None:
    if count > MAX_CASES:
        raise WaveplaceError(
            f"The study has more than {MAX_CASES:,} cases, which is the limit. "
            "Shorten its lists, or split it in several."
        )


def _with_ranges(name: str, given: object) -> Iterator[object]:
    """Spell out each range such as "1-30", since TOML has none of its own."""
    for value in items(name, given):
        if not isinstance(value, str) or value == "all":
            yield value
            continue
        ends = re.fullmatch(r"\s*(\d{1,20})\s*[-–]\s*(\d{1,20})\s*", value)
        if not ends or int(ends[1]) > int(ends[2]):
            raise WaveplaceError(
                f"Cannot read {value!r} in {name}. Write numbers without quotes, as in [2, 5], "
                'and a range from low to high, as in "1-30".'
            )
        yield from range(int(ends[1]), int(ends[2]) + 1)


def none_if_unlimited(value: object) -> object:
    """TOML has no None to put in a list, but it has inf."""
    return None if isinstance(value, float) and value == math.inf else value


def loaded_calls(given: object, folder: Path) -> list[object]:
    """Turn each file and table among the values of `elastic` into an `Elastic`."""

    def loaded(calls: object) -> object:
        if isinstance(calls, str | os.PathLike):
            return Elastic.load(folder / calls)
        if not isinstance(calls, Mapping):
            return calls
        table = table_of("elastic", calls, [*Elastic._forms, "table"])
        if isinstance(table.get("modulations"), str | os.PathLike):
            return Elastic.load(folder / table.pop("modulations"), **table)
        if "table" in table:
            raise WaveplaceError('table names a table in a file. Give it as modulations = "FILE".')
        return Elastic(**table)

    return [loaded(calls) for calls in items("elastic", given)]


def with_defaults(given: object, defaults: Mapping[str, object]) -> list[object]:
    """Complete each table among the values of `ga`."""
    return [{**defaults, **ga} if isinstance(ga, Mapping) else ga for ga in items("ga", given)]


def _k(name: str, k: object) -> object:
    return k if isinstance(k, str) and k == "all" else _count(name, k)


def _method(name: str, method: object) -> object:
    return method if callable(method) else one_of(name, method, (*METHODS, "plan"))


def _target(_: str, target: float | str) -> float:
    from waveplace._planning.capacity import checked_target  # which imports SciPy

    return checked_target(target)


def _ga(name: str, ga: object) -> dict[str, Any]:
    if not isinstance(ga, GAParams):
        ga = GAParams(**table_of(name, ga, GAParams._forms))
    return ga._members()


def _simulation(name: str, simulate: object) -> dict[str, Any] | None:
    """Spell the defaults out, so that a change to them is a change of settings."""
    if simulate is False:
        return None
    # These import SciPy, which other studies need not wait for.
    from waveplace._simulation.run import checked_precision
    from waveplace._simulation.sizing import MAX_CALLS

    usual: dict[str, Any] = {"calls": DEFAULT_CALLS, "assignment": "first-fit", "precision": None}
    given = usual | table_of(name, {} if simulate is True else simulate, usual)
    return {
        "calls": whole_number("calls", given["calls"], 2, MAX_CALLS),
        "assignment": one_of("assignment", given["assignment"], ASSIGNMENTS),
        "precision": None if given["precision"] is None else checked_precision(given["precision"]),
    }


_count = optional(partial(whole_number, low=0))
K = axis("k", _k, ranged=True)
METHOD = axis("method", _method)
SEED = axis("seed", partial(whole_number, low=0, high=LARGEST_SEED), ranged=True)
GA = axis("ga", optional(_ga))
POOLS = axis("pools", lambda name, units: _count(name, none_if_unlimited(units)), ranged=True)
CONVERSION = axis("conversion", partial(one_of, choices=CONVERSIONS))
TARGET = axis("target", optional(_target))
SIMULATE = Form(optional(_simulation))
TIME_LIMIT = Form(optional(lambda _, seconds: min(checked_time_limit(seconds), _ENDLESS)))
FOLDER = Form(lambda _, folder: Path(folder), write=str)
AS_GIVEN = Form(lambda _, value: value, read=_same)
