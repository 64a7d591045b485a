"""Checks for arguments, so that every bad value gets the same kind of message."""

import math
import numbers
import re
import reprlib
import secrets
from collections.abc import Collection, Mapping
from typing import Any

import numpy as np

from waveplace._base.choices import AUTO_TIME_LIMIT
from waveplace._base.errors import WaveplaceError, suggest
from waveplace._base.km_only import GNPY_KEYS, KM_ONLY

LARGEST_SEED = 2**64 - 1
_PER_CENT = re.compile(r"\s*([+-]?(?:\d+\.?\d*|\.\d+))(?:[eE]([+-]?\d{1,4}))?\s*%\s*")


def whole_number(name: str, value: object, low: int, high: int = 2**31 - 1) -> int:
    if isinstance(value, bool) or not isinstance(value, numbers.Integral):
        raise WaveplaceError(f"{name} must be a whole number, not {reprlib.repr(value)}.")
    number = int(value)
    if not low <= number <= high:
        limit = f"at least {low}" if number < low else f"at most {high:,}"
        raise WaveplaceError(f"{name} must be {limit}, not {number}.")
    return number


def real_number(name: str, value: object, low: float = 0, high: float = math.inf) -> float:
    """Return a finite number from `low` to `high`, both included."""
    if isinstance(value, bool) or not isinstance(value, numbers.Real):
        raise WaveplaceError(f"{name} must be a number, not {value!r}.")
    try:
        number = float(value)
    except OverflowError:
        number = math.inf
    if not (math.isfinite(number) and low <= number <= high):
        span = f"at least {low:g}" if high == math.inf else f"from {low:g} to {high:g}"
        raise WaveplaceError(f"{name} must be finite and {span}, not {number:g}.")
    return number


def positive_number(name: str, value: object) -> float:
    number = real_number(name, value)
    if number == 0:
        raise WaveplaceError(f"{name} must be above 0.")
    return number


def from_per_cent(value: Any) -> Any:
    """Return text such as "0.1%" as the very number that 0.001 is, and all else as it was."""
    found = isinstance(value, str) and _PER_CENT.fullmatch(value)
    return float(f"{found[1]}e{int(found[2] or 0) - 2}") if found else value


def share(name: str, value: object, low: float = 0, high: float = math.inf) -> float:
    """Every share is read here, so that each may be a number or a per cent."""
    number = from_per_cent(value)
    if isinstance(number, str):
        raise WaveplaceError(
            f'{name} must be a number such as 0.02, or a per cent such as "2%", not '
            f"{reprlib.repr(value)}."
        )
    return real_number(name, number, low, high)


def positive_share(name: str, value: object) -> float:
    return positive_number(name, share(name, value))


def switch(name: str, value: object) -> bool:
    if not isinstance(value, bool | np.bool_):
        raise WaveplaceError(f"{name} must be true or false, not {value!r}.")
    return bool(value)


def text(name: str, value: object) -> str:
    if not isinstance(value, str):
        raise WaveplaceError(f"{name} must be text, not {reprlib.repr(value)}.")
    return value


def is_list(value: object) -> bool:
    """Whether a value holds several items. Text is one item, though it can be iterated."""
    return np.iterable(value) and not isinstance(value, str | bytes)


def one_of(name: str, value: object, choices: Collection[str]) -> str:
    if not isinstance(value, str) or value not in choices:
        raise WaveplaceError(
            f"Unknown {name} {value!r}.{suggest(value, choices)} Choose from: {', '.join(choices)}."
        )
    return value


def table_of(name: str, value: object, keys: Collection[str]) -> dict[str, Any]:
    """Return a copy of a study's table of settings, which may have no other keys than these."""
    if not isinstance(value, Mapping):
        raise WaveplaceError(f"{name} must be a table of settings, not {value!r:.60}.")
    for key in value:
        if key not in keys and key in GNPY_KEYS:
            raise WaveplaceError(f"A study has no key {key!r}. {KM_ONLY}")
        if key not in keys:
            misplaced = " In TOML, the study's own keys go above any [table]."
            misplaced = "" if name == "study" else misplaced
            raise WaveplaceError(
                f"Unknown {name} key {key!r}.{suggest(key, keys) or misplaced} "
                f"Choose from: {', '.join(keys)}."
            )
    return dict(value)


def checked_seed(seed: int | None) -> int:
    """Return the seed, or a fresh one for None, so that every run can be repeated."""
    return secrets.randbits(32) if seed is None else whole_number("seed", seed, 0, LARGEST_SEED)


def checked_time_limit(seconds: float) -> float:
    is_endless = isinstance(seconds, float) and seconds == math.inf
    return math.inf if is_endless else real_number("time_limit", seconds)


def time_limit_or(seconds: float | None, default: float = AUTO_TIME_LIMIT) -> float:
    """Return the time limit that was given, or else the default."""
    return default if seconds is None else checked_time_limit(seconds)
