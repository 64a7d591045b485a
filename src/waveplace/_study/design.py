"""What a study varies and what it holds fixed, checked before anything runs."""

import itertools
import math
import re
from collections.abc import Callable, Iterator, Mapping
from dataclasses import asdict, fields
from functools import partial
from pathlib import Path
from typing import Any, TypeAlias

from waveplace._base.checks import (
    LARGEST_SEED,
    checked_time_limit,
    is_list,
    one_of,
    positive_number,
    table_of,
    whole_number,
)
from waveplace._base.choices import ASSIGNMENTS, DEFAULT_CALLS, METHODS, ROUTINGS
from waveplace._base.errors import WaveplaceError, log
from waveplace._base.limits import MAX_CASES, MAX_WAVELENGTHS
from waveplace._search.settings import GAParams
from waveplace._study.sources import Source

CaseSettings: TypeAlias = dict[str, Any]

# Each setting that varies, with the argument of `Study` that lists its values.
_PROBLEM_LISTS = {
    "wavelengths": "wavelengths",
    "load": "loads",
    "peak_load": "peak_loads",
    "routing": "routings",
}
_SEARCH_LISTS = {"k": "k", "method": "methods", "seed": "seeds"}
_RANGED = ("wavelengths", "k", "seeds")
_OPTIONAL = ("loads", "peak_loads")
_CHECKS: dict[str, Callable[[Any], object]] = {
    "wavelengths": partial(whole_number, "wavelengths", low=1, high=MAX_WAVELENGTHS),
    "loads": partial(positive_number, "loads"),
    "peak_loads": partial(positive_number, "peak_loads"),
    "routings": partial(one_of, "routing", choices=ROUTINGS),
    "k": partial(whole_number, "k", low=0),
    "methods": partial(one_of, "method", choices=METHODS),
    "seeds": partial(whole_number, "seeds", low=0, high=LARGEST_SEED),
}
_ENDLESS = 1e9  # seconds, which stand for no time limit because JSON has no infinity


class Design:
    """The arguments of `Study`. Once checked, as `arguments`, they are plain and repeatable."""

    def __init__(self, given: Mapping[str, Any], folder: Path) -> None:
        self.folder = folder  # where relative paths start
        self.sources = _sources(given["networks"], folder)
        lists = {name: _checked_list(name, given[name]) for name in _CHECKS}
        self.size = len(self.sources) * math.prod(len(values or [0]) for values in lists.values())
        _check_case_count(self.size)
        _check_traffic_level(lists, self.sources)
        limit = given["time_limit"]
        self.arguments: dict[str, Any] = lists | {
            "networks": [source.entry for source in self.sources],
            "time_limit": None if limit is None else min(checked_time_limit(limit), _ENDLESS),
            "ga": _ga_settings(given["ga"], "ga" in (lists["methods"] or ())),
            "simulate": _simulation_settings(given["simulate"]),
        }

    def problems(self) -> Iterator[CaseSettings]:
        return self._combinations(_PROBLEM_LISTS)

    def searches(self) -> Iterator[CaseSettings]:
        fixed = {name: self.arguments[name] for name in ("time_limit", "ga", "simulate")}
        for search in self._combinations(_SEARCH_LISTS):
            yield search | fixed | ({} if search["method"] == "ga" else {"ga": None})

    def _combinations(self, lists: Mapping[str, str]) -> Iterator[CaseSettings]:
        for values in itertools.product(*(self.arguments[n] or [None] for n in lists.values())):
            yield dict(zip(lists, values, strict=True))


def released_arguments(design: Any) -> dict[str, Any]:
    """Return the arguments of a Design that version 0.1 pickled, with the attributes it had."""
    names = ("wavelengths", "loads", "peak_loads", "routings", "k", "methods", "seeds")
    lists = zip(names, (*design._problem_axes, *design._search_axes), strict=True)
    return {name: values for name, values in lists if values != (None,)} | {
        "networks": list(map(_released_entry, design.sources)),
        "time_limit": design._time_limit,
        "ga": design._ga if "ga" in design._search_axes[1] else None,
        "simulate": design._simulate,
    }


def _released_entry(source: Any) -> dict[str, Any]:
    entry = {key: getattr(source, key) for key in ("name", "traffic", "candidates", "installed")}
    for key, value in source.traffic_options.items():
        entry[key if key == "mirror" else f"traffic_{key}"] = value
    return {"source": source.network, **entry, **source.network_options}


def _sources(networks: object, folder: Path) -> tuple[Source, ...]:
    by_name: dict[str, Source] = {}
    entries = map(Source, _listed("networks", networks))
    for source in (each for entry in entries for each in entry.expanded(folder)):
        if by_name.setdefault(source.name, source) is not source:
            raise WaveplaceError(
                f"Two networks are called {source.name!r}, so their rows would look alike. "
                "Give each a name of its own, in a table with the keys source and name."
            )
    return tuple(by_name.values())


def _checked_list(name: str, values: object) -> tuple[object, ...] | None:
    if values is None and name in _OPTIONAL:
        return None
    checked: dict[object, None] = {}
    for value in _listed(name, _with_ranges(name, values) if name in _RANGED else values):
        if (value := _CHECKS[name](value)) in checked:
            raise WaveplaceError(f"{name} lists {value!r} twice. List each value once.")
        checked[value] = None
    return tuple(checked)


def _listed(name: str, values: Any) -> list[Any]:
    """Return the items of a list, or the one value that stands for a list."""
    if isinstance(values, Mapping) or not is_list(values):
        return [values]
    items = list(itertools.islice(values, MAX_CASES + 1))
    if not items:
        raise WaveplaceError(f"{name} is empty. List at least one value.")
    _check_case_count(len(items))
    return items


def _with_ranges(name: str, values: object) -> Iterator[object]:
    """Spell out each range such as "1-30", since TOML has none of its own."""
    for value in _listed(name, values):
        if not isinstance(value, str):
            yield value
            continue
        ends = re.fullmatch(r"\s*(\d{1,20})\s*[-–]\s*(\d{1,20})\s*", value)
        if not ends or int(ends[1]) > int(ends[2]):
            raise WaveplaceError(
                f"Cannot read {value!r} in {name}. Write numbers without quotes, as in [2, 5], "
                'and a range from low to high, as in "1-30".'
            )
        yield from range(int(ends[1]), int(ends[2]) + 1)


def _check_case_count(count: int) -> None:
    if count > MAX_CASES:
        raise WaveplaceError(
            f"The study has more than {MAX_CASES:,} cases, which is the limit. "
            "Shorten its lists, or split it in several."
        )


def _check_traffic_level(lists: Mapping[str, object], sources: tuple[Source, ...]) -> None:
    if lists["loads"] and lists["peak_loads"]:
        raise WaveplaceError(
            "loads and peak_loads both set the level of traffic. Give one of them."
        )
    for source in sources:
        if lists["loads"] and source.entry.get("traffic") is not None:
            raise WaveplaceError(
                f"loads would replace the traffic of {source.name!r} by uniform traffic. "
                "Scale it with peak_loads instead, or remove one of the two."
            )


def _ga_settings(ga: object, is_used: bool) -> dict[str, Any] | None:
    if ga is not None and not is_used:
        log.warning('Ignored the GA settings: they apply to method "ga", which is not in methods.')
    if not isinstance(ga, GAParams):
        keys = [field.name for field in fields(GAParams)]
        ga = GAParams(**table_of("ga", {} if ga is None else ga, keys))
    return asdict(ga) if is_used else None


def _simulation_settings(simulate: object) -> dict[str, Any] | None:
    """Spell the defaults out, so that a later change to them is a change of settings."""
    if simulate is False or simulate is None:
        return None
    # These import SciPy, which other studies need not wait for.
    from waveplace._simulation.run import checked_precision
    from waveplace._simulation.sizing import MAX_CALLS

    defaults: CaseSettings = {"calls": DEFAULT_CALLS, "assignment": "first-fit", "precision": None}
    given = defaults | table_of("simulate", {} if simulate is True else simulate, defaults)
    return {
        "calls": whole_number("calls", given["calls"], 2, MAX_CALLS),
        "assignment": one_of("assignment", given["assignment"], ASSIGNMENTS),
        "precision": None if given["precision"] is None else checked_precision(given["precision"]),
    }
