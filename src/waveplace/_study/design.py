"""What a study varies and what it holds fixed, checked before anything runs."""

import itertools
import math
from collections.abc import Iterator
from dataclasses import asdict, fields
from functools import partial
from typing import Any, NamedTuple

from waveplace._base.checks import (
    LARGEST_SEED,
    checked_time_limit,
    one_of,
    positive_number,
    whole_number,
)
from waveplace._base.choices import ASSIGNMENTS, DEFAULT_CALLS, METHODS, ROUTINGS
from waveplace._base.errors import WaveplaceError, log
from waveplace._base.limits import MAX_WAVELENGTHS
from waveplace._search.settings import GAParams
from waveplace._study.keys import axis, check_case_count, listed, table, with_ranges
from waveplace._study.sources import Source, checked_source


class ProblemSettings(NamedTuple):
    wavelengths: int
    load: float | None
    peak_load: float | None
    routing: str


class SearchSettings(NamedTuple):
    k: int
    method: str
    seed: int
    time_limit: float | None
    ga: dict[str, Any] | None
    simulate: dict[str, Any] | None


class Design:
    def __init__(self, **given: Any) -> None:
        """Take the arguments of `Study`."""
        self.sources = _sources(given["networks"])
        self._problem_axes = (
            _whole_numbers("wavelengths", given["wavelengths"], 1, MAX_WAVELENGTHS),
            *_load_axes(given["loads"], given["peak_loads"], self.sources),
            axis("routings", given["routings"], partial(one_of, "routing", choices=ROUTINGS)),
        )
        methods = axis("methods", given["methods"], partial(one_of, "method", choices=METHODS))
        self._search_axes = (
            _whole_numbers("k", given["k"], 0, 2**31 - 1),
            methods,
            _whole_numbers("seeds", given["seeds"], 0, LARGEST_SEED),
        )
        limit = given["time_limit"]
        # JSON has no infinity, and 30 years will do.
        self._time_limit = None if limit is None else min(checked_time_limit(limit), 1e9)
        self._ga = _ga_settings(given["ga"], methods)
        self._simulate = _simulation_settings(given["simulate"])
        axes = (self.sources, *self._problem_axes, *self._search_axes)
        self.size = math.prod(map(len, axes))
        check_case_count(self.size)

    def problems(self) -> Iterator[ProblemSettings]:
        return itertools.starmap(ProblemSettings, itertools.product(*self._problem_axes))

    def searches(self) -> Iterator[SearchSettings]:
        for k, method, seed in itertools.product(*self._search_axes):
            ga = self._ga if method == "ga" else None
            yield SearchSettings(k, method, seed, self._time_limit, ga, self._simulate)


def _sources(networks: object) -> tuple[Source, ...]:
    by_name: dict[str, Source] = {}
    for source in map(checked_source, listed("networks", networks)):
        if by_name.setdefault(source.name, source) is not source:
            raise WaveplaceError(
                f"Two networks are called {source.name!r}, so their rows would look alike. "
                "Give each a name of its own, in a table with the keys source and name."
            )
    return tuple(by_name.values())


def _whole_numbers(name: str, values: object, low: int, high: int) -> tuple[int, ...]:
    return axis(name, with_ranges(name, values), partial(whole_number, name, low=low, high=high))


def _load_axes(
    loads: object, peak_loads: object, sources: tuple[Source, ...]
) -> list[tuple[float | None, ...]]:
    if loads is not None and peak_loads is not None:
        raise WaveplaceError(
            "loads and peak_loads both set the level of traffic. Give one of them."
        )
    for source in sources:
        if loads is not None and source.traffic is not None:
            raise WaveplaceError(
                f"loads would replace the traffic of {source.name!r} by uniform traffic. "
                "Scale it with peak_loads instead, or remove one of the two."
            )
    return [
        (None,) if values is None else axis(name, values, partial(positive_number, name))
        for name, values in (("loads", loads), ("peak_loads", peak_loads))
    ]


def _ga_settings(ga: object, methods: tuple[str, ...]) -> dict[str, Any]:
    if ga is not None and "ga" not in methods:
        log.warning('Ignored the GA settings: they apply to method "ga", which is not in methods.')
    if isinstance(ga, GAParams):
        return asdict(ga)
    keys = [field.name for field in fields(GAParams)]
    return asdict(GAParams(**table("ga", {} if ga is None else ga, keys)))


def _simulation_settings(simulate: object) -> dict[str, Any] | None:
    """Spell the defaults out, so that a later change to them is a change of settings."""
    if simulate is False or simulate is None:
        return None
    # These import SciPy, which other studies need not wait for.
    from waveplace._simulation.run import checked_precision
    from waveplace._simulation.sizing import MAX_CALLS

    defaults: dict[str, Any] = {
        "calls": DEFAULT_CALLS,
        "assignment": "first-fit",
        "precision": None,
    }
    given = defaults | table("simulate", {} if simulate is True else simulate, defaults)
    return {
        "calls": whole_number("calls", given["calls"], 2, MAX_CALLS),
        "assignment": one_of("assignment", given["assignment"], ASSIGNMENTS),
        "precision": None if given["precision"] is None else checked_precision(given["precision"]),
    }
