"""What the attributes of links, and those of their graph, say of lengths, counts and status."""

import math
import re
from collections.abc import Mapping, Sequence
from typing import Any

from waveplace._base.errors import list_some
from waveplace._network.builder import NetworkBuilder
from waveplace._network.lengths import FAULTS, STATE_THE_UNIT
from waveplace._network.links import as_count
from waveplace._network.status import link_status, status_names
from waveplace._network.vocabulary import (
    KM_IN,
    are_equally,
    is_missing,
    is_plainly,
    length_unit,
    loosely,
    named,
)

Attributes = Mapping[Any, Any]

_LAST_RESORT = re.compile("weight|span|size")


def link_arguments(
    builder: NetworkBuilder,
    graph: Attributes,
    links: Sequence[Attributes],
    length: str | None = None,
) -> list[dict[str, Any]]:
    """Return the arguments of `add_link` for each link. The graph's counts are defaults."""
    names, statuses = link_names(builder, graph, links, length), status_names(links)
    common = _common_counts(graph)
    found = []
    for link in links:
        values = {role: link.get(name) for role, name in names.items()}
        values |= {role: common[role] for role in common if is_missing(values.get(role))}
        found.append(values | {"status": link_status(link, statuses)})
    return found


def link_names(
    builder: NetworkBuilder,
    graph: Attributes,
    links: Sequence[Attributes],
    length: str | None = None,
) -> dict[str, Any]:
    """Return the attributes for the length, its unit and the counts, and note what is in doubt."""
    used = tuple(dict.fromkeys(name for link in links for name in link))
    builder.faults |= {kind: graph[x] for kind, x in FAULTS.items() if graph.get(x)}
    found = {role: named(role, used) for role in ("wavelengths", "fibres")}
    for role, names in found.items():
        _note_rival_counts(builder, links, role, names)
    found["length"] = _length_names(used, links, builder.notices) if length is None else [length]
    taken = next(iter(found["length"]), "")
    _take_unit(builder, with_units(graph), links, taken)
    if length is None and taken:
        _note_rival_lengths(builder, links, used, *found["length"])
    for role, names in found.items():
        if names[1:]:
            builder.notices.append(
                f"Took {names[0]!r} for the {role}, and not {list_some(map(repr, names[1:]), 3)}. "
                f"To use another, name only that one {role}."
            )
    found["unit"] = named("length unit", used)
    return {role: names[0] for role, names in found.items() if names}


def _common_counts(graph: Attributes) -> dict[str, int]:
    """Leave out totals, which a graph's bare number of fibres is too."""
    each = {
        "wavelengths": [x for x in named("wavelengths", graph) if "total" not in loosely(x)],
        "fibres": [x for x in named("fibres", graph) if "per" in loosely(x)],
    }
    counts = {role: as_count(graph[names[0]]) for role, names in each.items() if names}
    return {role: count for role, count in counts.items() if isinstance(count, int)}


def _length_names(
    used: Sequence[Any], links: Sequence[Attributes], notices: list[str]
) -> list[Any]:
    """Take a vague name only if none is plain, or if only `weight` stands against its km."""
    plain = named("length", used)
    plain.sort(key=lambda name: not (is_plainly("length", str(name)) and length_unit(name)))
    best = loosely(plain[0]) if plain else ""
    vague = [x for x in named("extent", used) if all(_may_be_length(link.get(x)) for link in links)]
    for name in vague:
        if not plain or (best == "weight" and length_unit(name)):
            notices.append(f"Took {name!r} for the links' lengths. If it is not that, rename it.")
            return [name]
    return list(dict.fromkeys(plain + vague)) if _LAST_RESORT.search(best) else plain


def with_units(graph: Attributes) -> dict[Any, Any]:
    """Spell `"units": {"length": "m"}` as `"length unit": "m"`."""
    nested = {name: graph[name] for name in named("unit", graph) if isinstance(graph[name], dict)}
    flat = {f"{name} unit": unit for units in nested.values() for name, unit in units.items()}
    return flat | {name: graph[name] for name in graph if name not in nested}


def _take_unit(
    builder: NetworkBuilder, graph: Attributes, links: Sequence[Attributes], length: Any
) -> None:
    stated = [(name, graph[name]) for name in named("length unit", graph)]
    units = (length_unit(str(each)) for each in [length, *(unit for _, unit in stated)])
    builder.length_unit = next(filter(None, units), None)
    own = named("length unit", {name for link in links for name in link})
    for name, unit in stated + [(name, link.get(name)) for name in own for link in links]:
        if is_plainly("length unit", name) and not (is_missing(unit) or length_unit(str(unit))):
            builder.faults["unit"] = f"The unit {unit!r:.60} is unknown. {STATE_THE_UNIT}"
    if length == "weight" and all(_number(link.get(length)) == 1 for link in links):
        builder.faults["unit"] = f"Every link has only the weight 1. {STATE_THE_UNIT}"


def _note_rival_lengths(
    builder: NetworkBuilder,
    links: Sequence[Attributes],
    used: Sequence[Any],
    taken: Any,
    *others: Any,
) -> None:
    counts = [name for name in used if loosely(name).endswith("spans")]
    if counts and "span" in loosely(taken):
        builder.faults["rival"] = (
            f"{taken!r} may be the length of only one of a link's {counts[0]!r}. Give each link's "
            "whole length, and name it length."
        )
    scale = KM_IN[builder.length_unit or "km"]
    for other in (name for name in others if not _LAST_RESORT.search(loosely(name))):
        unit = length_unit(other)
        scales = [KM_IN[unit]] if unit else KM_IN.values()
        # Beside a fibre's length, a somewhat shorter distance is as the crow flies.
        is_direct = is_plainly("length", str(taken)) and "dist" in str(other).lower()
        least = 0.2 if is_direct else 0.98
        for link in links:
            km, rival = _number(link.get(taken)) * scale, _number(link.get(other))
            if rival > 0 and not any(least * km <= rival * x <= 1.02 * km for x in scales):
                builder.faults["rival"] = _rivals("lengths", taken, other)


def _note_rival_counts(
    builder: NetworkBuilder, links: Sequence[Attributes], role: str, names: list[Any]
) -> None:
    """A less telling name, as `fibres` is beside `lit fibres`, is a rival only in its absence."""
    for other in names[1:]:
        is_equal = are_equally(role, str(names[0]), str(other))
        for link in links:
            taken, rival = as_count(link.get(names[0])), as_count(link.get(other))
            if isinstance(rival, int) and rival != taken and (is_equal or taken is None):
                builder.faults["counts"] = _rivals(role, names[0], other)


def _rivals(what: str, first: object, second: object) -> str:
    return (
        f"The links' {what} could be under {first!r} or under {second!r}, and these differ. Keep "
        "the right ones under one of these names, and remove the other."
    )


def _may_be_length(value: object) -> bool:
    return is_missing(value) or _number(value) >= 0


def _number(value: object) -> float:
    try:
        return float(str(value).replace(",", "."))
    except ValueError:
        return math.nan
