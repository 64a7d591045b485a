"""Which of a demand's columns or attributes hold its load."""

import re
from collections.abc import Iterable, Mapping, Sequence

from waveplace._base.errors import WaveplaceError, counted, list_some, suggest
from waveplace._network.load_units import declared_unit
from waveplace._network.vocabulary import loosely, named
from waveplace._readers.reading import Reading

_POWERS = {"arrival rate": 1, "arrival gap": -1, "holding rate": -1, "holding time": 1}
_SECONDS = {"ms": 1e-3, "s": 1, "m": 60, "h": 3600, "d": 86400}
_TIME_UNIT = re.compile(r"(?<![a-z])(?:(ms)|(s)(?:ec|econd)?|(m)in(?:ute)?|(h)(?:ou)?r?|(d)ay)s?\b")


def chosen(names: Sequence[str], numeric: Sequence[str], reading: Reading) -> str:
    """Return the name that the user asked for. `numeric` are those that have numbers."""
    for spell in (str, loosely):
        found = [name for name in names if spell(name) == spell(reading.column)]
        if len(found) == 1:
            return found[0]
        if found:
            raise WaveplaceError(f"Several columns are headed {found[0]!r}. Rename all but one.")
    raise WaveplaceError(
        f"There is no column {reading.column!r}.{suggest(reading.column, numeric)} "
        f"The columns of numbers are {list_some(map(repr, numeric), 12) or 'none'}."
    )


def only(numeric: Sequence[str], reading: Reading) -> str | None:
    """Return the one column that can hold the loads, where none is plainly headed so."""
    others = [name for name in numeric if not named("length", [name])]
    series = [name for name in others if named("series", [name]) or name.isdecimal()]
    if len(fitting := series or others) > 1:
        cure = f"Choose one with {reading.option('column')}"
        raise WaveplaceError(
            f"Several columns could hold the loads: {list_some(map(repr, fitting), 12)}. "
            f"{cure if reading.traffic else 'Name only one of them load'}."
        )
    if not series and len(numeric) > len(others):
        return None
    if fitting:
        reading.notices.append(f"Took column {fitting[0]!r} for the load.")
    return fitting[0] if fitting else None


def of_calls(names: Sequence[str], reading: Reading) -> list[str]:
    """Return the names of how often calls arrive and of how long they last, if those give loads."""
    found = [name for role in _POWERS for name in named(role, names)]
    holding = named("holding rate", found) + named("holding time", found)
    if reading.column is not None or named("load", names) or len(found) == len(holding):
        return []
    if holding:
        reading.notices.append(
            f"Took each demand's Erlangs from {found[0]!r} and {holding[0]!r}, whatever its bit "
            "rate."
        )
    elif named("amount", names):
        raise WaveplaceError(
            f"{found[0]!r} gives Erlangs only with a holding time. Add one to each demand, or "
            f"choose the loads with {reading.option('column')}."
        )
    return [found[0], holding[0]] if holding else []


def erlangs(calls: Mapping[str, float]) -> float:
    """Return the load from the values under the names that `of_calls` gave."""
    units = [_TIME_UNIT.search(loosely(name)) for name in calls]
    seconds = [_SECONDS["".join(unit.groups(""))] for unit in units if unit]
    load = seconds[1] / seconds[0] if seconds[1:] else 1.0
    for name, value in calls.items():
        role = next(role for role in _POWERS if named(role, [name]))
        if value <= 0 and role != "arrival rate":
            raise WaveplaceError(f"The {role} is {value:g}. Give a number above 0.")
        load = load * value if _POWERS[role] > 0 else load / value
    return load


def unit_of(given: Iterable[object]) -> str:
    """Return the one unit that stands beside the loads, or "" if none does."""
    texts = dict.fromkeys(map(str, given))
    units = {declared_unit([x])[0]: x for x in texts if re.search("(?i)erl|b(?:ps|it|/s)", x)}
    if len(units) > 1:
        raise WaveplaceError(f"The units differ: {list_some(units.values())}. Convert all to one.")
    return "".join(units.values())


def blank_notice(places: list[str]) -> str:
    return f"Skipped {counted(len(places), 'request')} with no bandwidth: {list_some(places, 3)}."
