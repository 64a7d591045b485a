"""What a study varies and what it holds fixed, checked before anything runs."""

import itertools
import math
import re
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping
from dataclasses import asdict, fields
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple, TypeAlias

from waveplace._base.checks import (
    LARGEST_SEED,
    checked_time_limit,
    from_per_cent,
    is_list,
    one_of,
    positive_number,
    real_number,
    switch,
    table_of,
    whole_number,
)
from waveplace._base.choices import ASSIGNMENTS, CONVERSIONS, DEFAULT_CALLS, METHODS
from waveplace._base.errors import WaveplaceError, log
from waveplace._base.limits import MAX_CASES
from waveplace._problem.options import OPTIONS, Options
from waveplace._search.own_method import Method, OwnMethod
from waveplace._search.settings import GAParams
from waveplace._study.calls import saved_calls
from waveplace._study.rows import LATER_SETTINGS, PRICES
from waveplace._study.sources import Source

CaseSettings: TypeAlias = dict[str, Any]


class _List(NamedTuple):
    """An argument of `Study` that lists the values of a setting."""

    argument: str
    check: Callable[[str, Any], object]
    ranged: bool = False  # whether it takes "1-30"
    optional: bool = True  # whether None may stand for the list


def or_unlimited(check: Callable[[str, Any], object]) -> Callable[[str, Any], object]:
    """TOML has no None to put in a list, but it has inf."""
    return lambda name, x: (
        None if x is None or (isinstance(x, float) and x == math.inf) else check(name, x)
    )


def _axis(name: str) -> _List:
    """List an option of `Problem` in its saved form, which a journal can hold."""
    option, form = OPTIONS[name], Options._forms[name]

    def check(argument: str, value: Any) -> object:
        assert form.check
        if value is None or isinstance(value, Mapping):
            raise WaveplaceError(f"{argument} must list plain values, not {value!r:.60}.")
        return form.write(
            form.check(
                "routing" if name == "routing" else argument,
                from_per_cent(value) if name == "peak_load" else value,
            )
        )

    return _List(
        option.axis,
        or_unlimited(check) if name == "reach" else check,
        ranged=option.flag is int,
        optional=name not in ("wavelengths", "routing"),
    )


def _target(_: str, value: float) -> float:
    from waveplace._planning.capacity import checked_target  # which imports SciPy

    return checked_target(value)


def _method(_: str, method: Any) -> object:
    return method if callable(method) else one_of("method", method, (*METHODS, "plan"))


_count = partial(whole_number, low=0)
# The settings that vary, in the order in which rows run through them.
_PROBLEM_LISTS = {
    "wavelengths": _axis("wavelengths"),
    "load": _List("loads", positive_number),
    **{name: _axis(name) for name, option in OPTIONS.items() if option.axis},
}
_SEARCH_LISTS = {
    "k": _List("k", lambda name, k: k if _is_all(k) else _count(name, k), ranged=True),
    "method": _List("methods", _method, optional=False),
    "seed": _List("seeds", partial(_count, high=LARGEST_SEED), ranged=True, optional=False),
    "pools": _List("pools", or_unlimited(_count), ranged=True),
    "conversion": _List("conversion", partial(one_of, choices=CONVERSIONS), optional=False),
    "target": _List("targets", _target),
    **{name: _List(name, real_number) for name in PRICES},
}
_LISTS = _PROBLEM_LISTS | _SEARCH_LISTS
_ENDLESS = 1e9  # seconds, which stand for no time limit because JSON has no infinity


class Design:
    """The arguments of `Study`. Once checked, as `arguments`, they are plain and repeatable."""

    def __init__(self, given: Mapping[str, Any], folder: Path) -> None:
        self.folder = folder  # where relative paths start
        self.sources = _sources(given["networks"], folder)
        kinds = _LISTS | {"elastic": _List("elastic", partial(saved_calls, folder))}
        lists = {each.argument: _values(each, given[each.argument]) for each in kinds.values()}
        limit = given["time_limit"]
        self.arguments: dict[str, Any] = lists | {
            "networks": [source.entry for source in self.sources],
            "time_limit": None if limit is None else min(checked_time_limit(limit), _ENDLESS),
            "ga": _ga_settings(given["ga"], "ga" in (lists["methods"] or ())),
            "simulate": _simulation_settings(given["simulate"]),
            "capacity": switch("capacity", given["capacity"]),
        }
        has_per_cent = "%" in repr([given["targets"], given["peak_loads"]])
        self._spelling = 3 if has_per_cent or isinstance(given["ga"], list) else 1
        _check_traffic_level(self.arguments, self.sources)
        _check_purposes(self.arguments, self.sources)
        self.methods = _named(self._listed("method"))
        self.size = len(self.sources) * sum(
            math.prod(
                len(self._listed(name)) for name in (*_PROBLEM_LISTS, "k", *self._for(method))
            )
            for method, _ in self._variants()
        )
        _check_case_count(self.size)

    def problems(self) -> Iterator[CaseSettings]:
        return self._combinations(_PROBLEM_LISTS)

    def searches(self, fingerprints: Mapping[str, str]) -> Iterator[CaseSettings]:
        given = self.arguments
        for k, (method, ga) in itertools.product(self._listed("k"), self._variants()):
            fixed = {
                "time_limit": given["time_limit"],
                "ga": ga,
                **({"code": fingerprints[method]} if method in fingerprints else {}),
                # A plan has its own simulation and capacity.
                "simulate": None if method == "plan" else given["simulate"],
            }
            if given["capacity"] and method != "plan":
                fixed["with_capacity"] = True
            for rest in self._combinations(self._for(method)):
                yield {"k": k, "method": method} | rest | fixed

    def version(self) -> int:
        """Return the earliest version of the study's format that can say all this."""
        each = ({name: value} for name in _LISTS for value in self._listed(name))
        columns = (source.version for source in self.sources)
        aimless = 3 if "plan" in self.methods and not self.arguments["targets"] else 1
        links = (source.links for source in self.sources)
        return max(*map(version_for, (*each, *links)), *columns, aimless, self._spelling)

    def always_used(self) -> list[str]:
        """Return the options of `Problem` that every case uses."""
        return [name for name in _PROBLEM_LISTS if all(self._listed(name))]

    def _variants(self) -> list[tuple[str, CaseSettings | None]]:
        """Return each method's name, and "ga" once with each of its settings."""
        settings = {"ga": self.arguments["ga"]}
        return [(name, ga) for name in self.methods for ga in settings.get(name, [None])]

    def _for(self, method: str) -> list[str]:
        """Return the further settings that a method's cases vary. A plan sizes its own pools."""
        if method == "plan":
            return ["seed", "target", *PRICES]
        return ["seed", "pools", "conversion", *["target"] * self.arguments["capacity"]]

    def _listed(self, setting: str) -> tuple[Any, ...]:
        return self.arguments[_LISTS[setting].argument] or (LATER_SETTINGS.get(setting),)

    def _combinations(self, settings: Collection[str]) -> Iterator[CaseSettings]:
        for values in itertools.product(*map(self._listed, settings)):
            yield _in_use(dict(zip(settings, values, strict=True)))


def _in_use(settings: CaseSettings) -> CaseSettings:
    """Leave out the options that are off, so that a case keeps the identity it had before them."""
    return {name: x for name, x in settings.items() if (name, x) not in LATER_SETTINGS.items()}


def version_for(settings: CaseSettings) -> int:
    """Return the earliest format version whose readers would understand these settings."""
    is_later = _is_all(settings.get("k")) or _in_use(settings).keys() & LATER_SETTINGS
    is_latest = _in_use(settings).keys() & {
        "code",
        "conversion",
        "as_built",
        "elastic",
        "gbps",
        "link_wavelengths",
        "link_fibres",
        *PRICES,
    }
    return 3 if is_latest else 2 if is_later or settings.get("routing") == "optimised" else 1


def _is_all(k: object) -> bool:
    return isinstance(k, str) and k == "all"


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


def _named(methods: Iterable[Method]) -> dict[str, Method]:
    """Number the functions that share a name, as lambdas do."""
    named: dict[str, Method] = {}
    for method in methods:
        name = str(OwnMethod.of(method)) if callable(method) else method
        numbered = (f"{name} ({number})" for number in itertools.count(2))
        named[next(x for x in itertools.chain([name], numbered) if x not in named)] = method
    return named


def _sources(networks: object, folder: Path) -> tuple[Source, ...]:
    by_name: dict[str, Source] = {}
    entries = map(Source, _items("networks", networks))
    for source in (each for entry in entries for each in entry.expanded(folder)):
        if by_name.setdefault(source.name, source) is not source:
            raise WaveplaceError(
                f"Two networks are called {source.name!r}, so their rows would look alike. "
                "Give each a name of its own, in a table with the keys source and name."
            )
    return tuple(by_name.values())


def _values(kind: _List, values: object) -> tuple[object, ...] | None:
    if values is None and kind.optional:
        return None
    name = kind.argument
    checked: dict[str, object] = {}
    for value in _items(name, _with_ranges(name, values) if kind.ranged else values):
        if repr(value := kind.check(name, value)) in checked:
            raise WaveplaceError(f"{name} lists {value!r} twice. List each value once.")
        checked[repr(value)] = value
    return tuple(checked.values())


def _items(name: str, values: Any) -> list[Any]:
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
    for value in _items(name, values):
        if not isinstance(value, str) or _is_all(value):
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


def _check_traffic_level(arguments: Mapping[str, Any], sources: tuple[Source, ...]) -> None:
    levels = [name for name in ("loads", "peak_loads", "total_loads") if arguments[name]]
    if len(levels) > 1:
        raise WaveplaceError(
            f"{levels[0]} and {levels[1]} both set the level of traffic. Give one of them."
        )
    for source in sources:
        if arguments["loads"] and source.entry.get("traffic") is not None:
            raise WaveplaceError(
                f"loads would replace the traffic of {source.name!r} by uniform traffic. "
                "Scale it with peak_loads or total_loads instead, or remove one of the two."
            )


def _check_purposes(arguments: Mapping[str, Any], sources: tuple[Source, ...]) -> None:
    """Refuse a setting that would change nothing, and the lack of one that is needed."""
    plans, searches = "plan" in arguments["methods"], arguments["methods"] != ("plan",)
    if searches and not arguments["k"]:
        raise WaveplaceError(
            "The study has no k. Give the numbers of converters to add, as k = [2, 5], and in "
            'TOML put that line above any [table]. Only method "plan" finds the number itself.'
        )
    needs_targets = arguments["capacity"] or (plans and not arguments["k"])
    if bool(arguments["targets"]) not in (bool(needs_targets), plans or arguments["capacity"]):
        raise WaveplaceError(
            'targets lists the blocking that method "plan" and capacity = true aim at, as in '
            "targets = [0.001]. Give it if the study uses either, and otherwise leave it out. "
            "Only plans with k can do without it."
        )
    priced = [name for name in PRICES if arguments[name]]
    by_site = any(source.entry.get("site_cost") is not None for source in sources)
    if (priced or by_site) and not plans:
        raise WaveplaceError(
            f'{[*priced, "site_cost"][0]} is for method "plan". Add that method, or leave it out.'
        )
    if by_site and "site_cost" in priced:
        raise WaveplaceError("Both the study and a network give site_cost. Keep one of them.")
    if arguments["pools"] and not (searches and (arguments["simulate"] or arguments["capacity"])):
        raise WaveplaceError(
            'pools limit the converters that simulated calls meet, and method "plan" sizes its '
            "own. Use them with another method and simulate = true or capacity = true."
        )
    if arguments["conversion"] != ("sparing",) and not any(arguments["pools"] or ()):
        raise WaveplaceError(
            "conversion is the rule by which calls use pools, and a plan chooses its own. Give "
            "pools too, as in pools = [12], or leave it out."
        )


def _ga_settings(ga: object, is_used: bool) -> tuple[object, ...] | None:
    if ga is not None and not is_used:
        log.warning('Ignored the GA settings: they apply to method "ga", which is not in methods.')
    settings = _values(_List("ga", _one_ga), {} if ga is None else ga)
    return settings if is_used else None


def _one_ga(_: str, ga: object) -> CaseSettings:
    if not isinstance(ga, GAParams):
        ga = GAParams(**table_of("ga", ga, [field.name for field in fields(GAParams)]))
    return asdict(ga)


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
