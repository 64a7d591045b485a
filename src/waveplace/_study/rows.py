"""The columns of a study's table."""

from collections.abc import Mapping
from typing import Any, TypeAlias

from waveplace._base.errors import WaveplaceError

Row: TypeAlias = dict[str, Any]
Outcome: TypeAlias = dict[str, Any]

SETTINGS = ("network", "wavelengths", "load", "peak_load", "routing", "k", "method", "seed")
OUTCOME = (
    "blocking",
    "lower_bound",
    "optimal",
    "converters",
    "evaluations",
    "runtime",
    "cut_short",
    "busiest_link_load",
    "simulated",
    "simulated_low",
    "simulated_high",
    "error",
)
COLUMNS = (*SETTINGS, *OUTCOME, "case")


def outcome_of(values: Mapping[str, Any]) -> Outcome:
    """Pick the outcome's columns. Those without a value are None."""
    return {column: values.get(column) for column in OUTCOME}


def failure(error: BaseException) -> Outcome:
    explained = isinstance(error, WaveplaceError)
    return outcome_of({"error": str(error) if explained else f"{type(error).__name__}: {error}"})
