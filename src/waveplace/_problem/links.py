"""Links that differ: each one's own wavelengths and parallel fibres."""

import reprlib
from collections.abc import Mapping
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from waveplace._base.checks import whole_number
from waveplace._base.errors import WaveplaceError, list_some
from waveplace._base.limits import MAX_FIBRES, MAX_WAVELENGTHS
from waveplace._network import Network, Pair
from waveplace._records.declared import Form
from waveplace._records.forms import by_pair, optional, pair_rows

LinkCounts: TypeAlias = Mapping[Any, int] | None

_MOST = {"link_wavelengths": MAX_WAVELENGTHS, "link_fibres": MAX_FIBRES}


def _wavelengths(name: str, value: object) -> int:
    if isinstance(value, Mapping):
        raise WaveplaceError(
            f"{name} must be one whole number. Give the links that differ from it as "
            "link_wavelengths={(source, target): count} (--link-wavelengths)."
        )
    return whole_number(name, value, 1, MAX_WAVELENGTHS)


WAVELENGTHS = Form(optional(_wavelengths))
LINK_COUNTS = Form(
    check=lambda _, counts: counts,  # `plain_counts` checks them
    write=lambda counts: counts and {"links": pair_rows(counts)},
    read=lambda stored: stored and by_pair(stored["links"]),
)


def plain_counts(network: Network, name: str, given: object) -> dict[Pair, int] | None:
    """Return a checked copy of {(source, target): count}, or None if it lists no link."""
    if given is None:
        return None
    if not isinstance(given, Mapping):
        raise WaveplaceError(
            f"{name} must be {{(source, target): count}}, not {reprlib.repr(given)}. "
            "To give all links one count, write dict.fromkeys(network.links, count)."
        )
    links, counts = network._index_of, {}
    for key, count in given.items():
        a, b = network._pair(key, name)
        what = f"{name} of the link from {a!r} to {b!r}"
        counts[a, b] = whole_number(what, count, 1, _MOST[name])
    unknown = [(a, b) for a, b in counts if (a, b) not in links and (b, a) not in links]
    if unknown:
        node = unknown[0][0]
        beyond = list_some(repr(b) for a, b in network.links if a == node) or "no node"
        raise WaveplaceError(
            f"{name} names nodes that no link joins: {list_some(unknown, 3)}. Name the two ends of "
            f"each link. From {node!r}, links run to {beyond}."
        )
    return counts or None


def as_built(
    network: Network, name: str, listed: Mapping[Pair, int], default: int | None
) -> Mapping[Pair, int | None]:
    """Return the counts that the option `name` lists, and the file's for the other links."""
    found, most = getattr(network, name), _MOST[name]
    own = _unlisted(found, listed)
    rivals = (network._faults or {}).get("counts")
    if rivals and own:
        raise WaveplaceError(f"{rivals} Or ignore them with as_built=False (--no-as-built).")
    faulty = {
        frozenset((a, b)): f"{count!r} for {a}–{b}"
        for (a, b), count in reversed(own.items())
        if isinstance(count, str) or count > most
    }
    if faulty:
        raise WaveplaceError(
            f"A link's {name.removeprefix('link_')} must be one number, whole and from 1 to "
            f"{most:,}, for all its fibres, cores and bands. The network's file gives "
            f"{list_some(reversed(faulty.values()), 3)}. Correct the file, where cores count as "
            f"fibres and an empty cell means the default; or set such a link with {name} "
            f"(--{name.replace('_', '-')}); or ignore the file's counts with as_built=False "
            "(--no-as-built)."
        )
    # The file speaks of each direction apart, so one that it leaves empty keeps the default.
    return {(b, a): default for a, b in own} | own | dict(listed)


def refuse_idle_wavelengths(network: Network, wavelengths: int, listed: Mapping[Pair, int]) -> None:
    """Refuse an F that the file's own counts would silently overrule on every link."""
    found = network.link_wavelengths
    if not _unlisted(found, listed):
        return
    is_needed = any(x not in found for x in _unlisted(dict.fromkeys(network.links), listed))
    if not is_needed and wavelengths not in (*found.values(), *listed.values()):
        raise WaveplaceError(
            f"wavelengths (-F) is {wavelengths}, but every link has its own count in the "
            f"network's file: {list_some(dict.fromkeys(found.values()))}. Leave it out, or give "
            f"each link one fibre of {wavelengths} with as_built=False (--no-as-built)."
        )


def _unlisted(values: Mapping[Pair, Any], listed: Mapping[Pair, int]) -> dict[Pair, Any]:
    return {(a, b): x for (a, b), x in values.items() if not {(a, b), (b, a)} & listed.keys()}


def counts_by_link(
    network: Network, given: Mapping[Pair, int | None], default: int | None, spectrum_of: list[int]
) -> NDArray[np.int64]:
    """A key holds both ways, unless its reverse is listed. A shared spectrum takes the smaller."""
    if default and not given:
        return np.full(len(network.links), default, np.int64)
    each = {(a, b): given.get((a, b), given.get((b, a), default)) for a, b in network.links}
    bare = {frozenset((a, b)): f"{a}–{b}" for (a, b), x in reversed(each.items()) if x is None}
    if bare or not each:
        which = f"the links {list_some(reversed(bare.values()), 3)}" if given else "the links"
        raise WaveplaceError(
            f"The number of wavelengths is missing for {which}. Give it as wavelengths (-F or "
            "--wavelengths)."
        )
    counts = np.array(list(each.values()))
    np.minimum.at(counts, spectrum_of, counts.copy())
    return counts[spectrum_of].astype(np.int64)
