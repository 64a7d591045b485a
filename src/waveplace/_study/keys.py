"""Checks for the tables and lists of a study, whether they come from TOML or from Python."""

import itertools
import re
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping
from typing import Any, TypeVar

from waveplace._base.checks import is_list
from waveplace._base.errors import WaveplaceError, suggest
from waveplace._base.limits import MAX_CASES

T = TypeVar("T")


def table(name: str, value: object, keys: Collection[str]) -> dict[str, Any]:
    """Return a copy of a mapping that has no other keys than these."""
    if not isinstance(value, Mapping):
        raise WaveplaceError(f"{name} must be a table of settings, not {value!r:.60}.")
    for key in value:
        if key not in keys:
            misplaced = " In TOML, the study's own keys go above any [table]." * (name != "study")
            raise WaveplaceError(
                f"Unknown {name} key {key!r}.{suggest(key, keys) or misplaced} "
                f"Choose from: {', '.join(keys)}."
            )
    return dict(value)


def axis(name: str, values: object, check: Callable[[Any], T]) -> tuple[T, ...]:
    """Return the checked values of a list, or the one value that stands for it."""
    checked: dict[T, None] = {}
    for value in map(check, listed(name, values)):
        if value in checked:
            raise WaveplaceError(f"{name} lists {value!r} twice. List each value once.")
        checked[value] = None
    return tuple(checked)


def listed(name: str, values: Any) -> list[Any]:
    if isinstance(values, Mapping) or not is_list(values):
        return [values]
    items = list(itertools.islice(values, MAX_CASES + 1))
    if not items:
        raise WaveplaceError(f"{name} is empty. List at least one value.")
    check_case_count(len(items))
    return items


def with_ranges(name: str, values: object) -> Iterator[object]:
    """Spell out each range such as "1-30", since TOML has none of its own."""
    for value in listed(name, values):
        yield from _range(name, value) if isinstance(value, str) else [value]


def check_case_count(count: int) -> None:
    if count > MAX_CASES:
        raise WaveplaceError(
            f"The study has more than {MAX_CASES:,} cases, which is the limit. "
            "Shorten its lists, or split it in several."
        )


def _range(name: str, text: str) -> Iterable[int]:
    ends = re.fullmatch(r"\s*(\d{1,20})\s*[-–]\s*(\d{1,20})\s*", text)
    if not ends or int(ends[1]) > int(ends[2]):
        raise WaveplaceError(
            f"Cannot read {text!r} in {name}. Write numbers without quotes, as in [2, 5], "
            'and a range from low to high, as in "1-30".'
        )
    return range(int(ends[1]), int(ends[2]) + 1)
