"""The combinations of a study's lists, and the checks that they make sense together."""

import itertools
import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any

from waveplace._base.errors import WaveplaceError, log
from waveplace._past.genetic import ga_defaults
from waveplace._past.studies import is_before_version_5
from waveplace._problem.options import RULES
from waveplace._search.own_method import Method, OwnMethod
from waveplace._search.settings import GAParams
from waveplace._study.axes import check_case_count
from waveplace._study.rows import (
    OPTIONAL_SETTINGS,
    PRICES,
    PROBLEM_SETTINGS,
    Settings,
    assignment_of,
)


class Grid:
    """It takes a study's checked arguments, and its lists by the names of their settings."""

    def __init__(self, arguments: Mapping[str, Any], lists: Mapping[str, Sequence[Any]]) -> None:
        self._arguments = arguments
        self._lists = lists
        self.entries = arguments["networks"]
        self.folder = arguments["_folder"]
        self.migrations = arguments["_migrations"]
        self.usual_ga = GAParams(**ga_defaults(self.migrations))._members()
        stated = assignment_of({"simulate": arguments["simulate"]})
        self._stated = None if stated == "first-fit" else stated
        self.methods = _named(lists["method"])
        searches = sum(self._count(["k", *self._varied_by(name)]) for name in self.methods)
        self.size = len(self.entries) * self._count(PROBLEM_SETTINGS) * searches

    def problems(self) -> Iterator[Settings]:
        return self._combinations(PROBLEM_SETTINGS)

    def searches(self, fingerprints: Mapping[str, str]) -> Iterator[Settings]:
        """Yield what is done on each problem. `fingerprints` are those of the user's functions."""
        given = self._arguments
        for k, method in itertools.product(self._lists["k"], self.methods):
            search = {"k": k, "method": method, "time_limit": given["time_limit"], "ga": None}
            # A plan has its own simulation and capacity.
            search["simulate"] = None if method == "plan" else given["simulate"]
            if method == "plan" and self._stated and not is_before_version_5(self.migrations):
                search["assignment"] = self._stated  # earlier files' plans stay first-fit
            if given["capacity"] and method != "plan":
                search["with_capacity"] = True
            if method in fingerprints:
                search["code"] = fingerprints[method]
            for varied in self._combinations(self._varied_by(method)):
                if method == "ga":
                    varied["ga"] = varied["ga"] or self.usual_ga
                yield search | varied

    def check(self) -> None:
        self._check_level()
        self._check_goals()
        self._check_equipment()
        self._check_rules()
        check_case_count(self.size)
        if self._uses("ga") and "ga" not in self.methods:
            log.warning(
                'Ignored the GA settings: they apply to method "ga", which is not in methods.'
            )

    def _varied_by(self, method: str) -> list[str]:
        """Return the settings that a method's cases vary, besides k. A plan sizes its own pools."""
        if method == "plan":
            return ["seed", "target", *PRICES]
        ga = ["ga"] if method == "ga" else []
        target = ["target"] if self._arguments["capacity"] else []
        return [*ga, "seed", "pools", "conversion", *target]

    def _count(self, settings: Iterable[str]) -> int:
        return math.prod(len(self._lists[name]) for name in settings)

    def _combinations(self, settings: Sequence[str]) -> Iterator[Settings]:
        """Leave out what is not in use, so that a new option changes no case's identity.

        An option whose default changes needs a migration, or its old cases would pass for new ones.
        """
        for values in itertools.product(*(self._lists[name] for name in settings)):
            pairs = zip(settings, values, strict=True)
            yield dict(pair for pair in pairs if pair not in OPTIONAL_SETTINGS.items())

    def _uses(self, setting: str) -> bool:
        return any(value is not None for value in self._lists[setting])

    def _check_level(self) -> None:
        levels = [name for name in ("load", "peak_load", "total_load") if self._uses(name)]
        if len(levels) > 1:
            raise WaveplaceError(
                f"{levels[0]}s and {levels[1]}s both set the level of traffic. Give one of them."
            )
        with_traffic = [entry["name"] for entry in self.entries if entry.get("traffic") is not None]
        if with_traffic and self._uses("load"):
            raise WaveplaceError(
                f"loads would replace the traffic of {with_traffic[0]!r} by uniform traffic. "
                "Scale it with peak_loads or total_loads instead, or remove one of the two."
            )

    def _check_goals(self) -> None:
        lacks_k, capacity = None in self._lists["k"], self._arguments["capacity"]
        if lacks_k and self.methods.keys() != {"plan"}:
            raise WaveplaceError(
                "The study has no k. Give the numbers of converters to add, as k = [2, 5], and in "
                'TOML put that line above any [table]. Only method "plan" finds the number itself.'
            )
        is_missing = (capacity or lacks_k) and None in self._lists["target"]
        is_idle = self._uses("target") and not (capacity or "plan" in self.methods)
        if is_missing or is_idle:
            raise WaveplaceError(
                'targets lists the blocking that method "plan" and capacity = true aim at, as in '
                "targets = [0.001]. Give it if the study uses either, and otherwise leave it out. "
                "Only plans with k can do without it."
            )

    def _check_equipment(self) -> None:
        """Refuse prices, pools and rules that would change nothing."""
        prices = [name for name in PRICES if self._uses(name)]
        if any(entry.get("site_cost") is not None for entry in self.entries):
            if "site_cost" in prices:
                raise WaveplaceError(
                    "Both the study and a network give site_cost. Keep one of them."
                )
            prices.append("site_cost")
        if prices and "plan" not in self.methods:
            raise WaveplaceError(
                f'{prices[0]} is for method "plan". Add that method, or leave it out.'
            )
        has_calls = self._arguments["simulate"] or self._arguments["capacity"]
        if self._uses("pools") and (self.methods.keys() == {"plan"} or not has_calls):
            raise WaveplaceError(
                'pools limit the converters that simulated calls meet, and method "plan" sizes its '
                "own. Use them with another method and simulate = true or capacity = true."
            )
        if self._lists["conversion"] != ("sparing",) and not any(self._lists["pools"]):
            raise WaveplaceError(
                "conversion is the rule by which calls use pools, and a plan chooses its own. Give "
                "pools too, as in pools = [12], or leave it out."
            )

    def _check_rules(self) -> None:
        used = [name for name in RULES if self._lists[name] != (OPTIONAL_SETTINGS[name],)]
        if self._stated and "assignment" in used:
            raise WaveplaceError(
                "Both the study and its simulate table give assignment. Keep only the study's."
            )
        has_calls = self._arguments["simulate"] or self._arguments["capacity"]
        if used and not (has_calls or "plan" in self.methods):
            raise WaveplaceError(
                f"{used[0]} is a rule for simulated calls, and the paper's model has none. Add "
                'simulate = true, capacity = true or method "plan", or leave it out.'
            )


def _named(methods: Iterable[Method]) -> dict[str, Method]:
    """Number the functions that share a name, as lambdas do."""
    named: dict[str, Method] = {}
    for method in methods:
        name = str(OwnMethod.of(method)) if callable(method) else method
        numbered = (f"{name} ({number})" for number in itertools.count(2))
        named[next(x for x in itertools.chain([name], numbered) if x not in named)] = method
    return named
