"""Links as a source lists them, merged and oriented into one for each direction of a pair."""

import re
import reprlib
from collections.abc import Callable, Iterable
from typing import NamedTuple

from waveplace._base.errors import counted, list_some
from waveplace._network.demands import Pair
from waveplace._network.vocabulary import is_missing

# Only as_built needs counts, so one that is no positive whole number stays as text until then.
Count = int | str


class Link(NamedTuple):
    """What a source says of a link, with None where it is silent."""

    length: float | None = None
    wavelengths: Count | None = None
    fibres: Count | None = None


Links = dict[Pair, Link]


def as_count(value: object) -> Count | None:
    text = str(value).strip()
    if is_missing(value) or not text.strip("-–—"):
        return None
    whole = re.fullmatch(r"\+?0*([1-9]\d{0,14})(?:\.0{1,2}|,0{1,2})?", text)
    if whole:
        return int(whole[1])
    return text[:40] if isinstance(value, str) or len(text) < 40 else reprlib.repr(value)[:40]


def merged(listed: Iterable[tuple[Pair, Link]], directed: bool | None, notices: list[str]) -> Links:
    """Return one link for each direction. Parallel links become its fibres."""
    links: Links = {}
    loops, parallel = [], []
    uneven: list[str] = []
    for (a, b), link in listed:
        if same(a, b):
            loops.append(a)
        elif (a, b) in links:
            parallel.append(f"{a}–{b}")
            links[a, b] = _joined((a, b), links[a, b], link, True, uneven)
        else:
            links[a, b] = link
    if loops:
        notices.append(f"Dropped {counted(len(loops), 'self-loop')}: {list_some(loops)}.")
    if parallel:
        notices.append(
            f"Merged {counted(len(parallel), 'parallel link')}, so that each pair has one link "
            f"each way, the shortest: {list_some(dict.fromkeys(parallel), 3)}."
        )
    unmeasured = [f"{a}–{b}" for (a, b), link in links.items() if link.length is None]
    if 0 < len(unmeasured) < len(links):
        notices.append(
            f"Found no length for {counted(len(unmeasured), 'link')}: {list_some(unmeasured, 3)}."
        )
    links = _oriented(links, directed, notices, uneven)
    if uneven:
        notices.append(
            "A link's fibres all have the same wavelengths, so where those of merged links differ, "
            f"it has the fewest: {list_some(dict.fromkeys(uneven), 3)}."
        )
    found = [
        f"the {name} of {counted(len(pairs), 'link')}"
        for name in ("wavelengths", "fibres")
        if (pairs := {frozenset(pair) for pair, link in links.items() if getattr(link, name)})
    ]
    if found:
        notices.append(f"The source gives {' and '.join(found)}.")
    return links


def in_series(first: Link, second: Link) -> Link:
    """Make one link of two spans. It has no more wavelengths or fibres than either."""
    has_fibres = first.fibres or second.fibres
    return Link(
        (first.length or 0) + (second.length or 0),
        _either(min, first.wavelengths, second.wavelengths),
        _either(min, first.fibres or 1, second.fibres or 1) if has_fibres else None,
    )


def same(first: object, second: object) -> bool:
    """Compare as a dict does. With ==, a NumPy number and a tuple would give an array."""
    return first in {second}


def _oriented(listed: Links, directed: bool | None, notices: list[str], uneven: list[str]) -> Links:
    one_way = [f"{a}→{b}" for a, b in listed if (b, a) not in listed]
    if directed:
        if one_way:
            notices.append(
                f"Kept {counted(len(one_way), 'one-way link')}: {list_some(one_way, 3)}."
            )
        return listed
    if listed and not one_way and directed is None:
        notices.append("Every link is listed in both directions: each is one fibre.")
        return listed
    # Where most pairs are listed both ways, those are a link's two directions and not two links.
    parallel = 2 * len(one_way) >= len(listed) - len(one_way)
    links: Links = {}
    twice = []
    for (a, b), link in listed.items():
        if (a, b) in links:
            twice.append(f"{b}–{a}")
            link = _joined((b, a), links[a, b], link, parallel, uneven)
        links[a, b] = links[b, a] = link
    if twice:
        cure = " If each is one fibre, use directed=True (--directed)."
        notices.append(
            f"Merged {counted(len(twice), 'parallel link' if parallel else 'link')} listed in both "
            f"directions, keeping the shorter, since links run both ways: {list_some(twice, 3)}."
            + (cure if directed is None else "")
        )
    return links


def _joined(pair: Pair, first: Link, second: Link, parallel: bool, uneven: list[str]) -> Link:
    """Make one link of two that are parallel, or that are each other's way back."""
    wavelengths = _either(min, first.wavelengths, second.wavelengths)
    if isinstance(wavelengths, int) and {first.wavelengths, second.wavelengths} - {
        None,
        wavelengths,
    }:
        uneven.append(f"{pair[0]}–{pair[1]}")
    return Link(
        min((each for each in (first.length, second.length) if each is not None), default=None),
        wavelengths,
        _either(sum, first.fibres or 1, second.fibres or 1)
        if parallel
        else _either(min, first.fibres, second.fibres),
    )


def _either(combine: Callable[[list[int]], int], *counts: Count | None) -> Count | None:
    numbers = [count for count in counts if isinstance(count, int)]
    faulty = (count for count in counts if isinstance(count, str))
    return next(faulty, combine(numbers) if numbers else None)
