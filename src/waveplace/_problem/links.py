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
from waveplace._records.forms import by_pair, pair_rows

LinkCounts: TypeAlias = Mapping[Any, int] | None

_MOST = {"link_wavelengths": MAX_WAVELENGTHS, "link_fibres": MAX_FIBRES}


def _wavelengths(name: str, value: object) -> int:
    if isinstance(value, Mapping):
        raise WaveplaceError(
            f"{name} must be one whole number. Give the links that differ from it as "
            "link_wavelengths={(source, target): count} (--link-wavelengths)."
        )
    return whole_number(name, value, 1, MAX_WAVELENGTHS)


WAVELENGTHS = Form(_wavelengths)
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


def as_built(network: Network, name: str, listed: Mapping[Pair, int], default: int) -> LinkCounts:
    """Return the counts that the option `name` lists, and the file's for the other links."""
    if not (network.link_wavelengths or network.link_fibres):
        raise WaveplaceError(
            "as_built (--as-built) takes each link's wavelengths and fibres from the network's "
            "file, which gives neither. Add a column or attribute named wavelengths or fibres, "
            "list a link once for each of its fibres, or leave the option out."
        )
    found, most = getattr(network, name), _MOST[name]
    own = {(a, b): x for (a, b), x in found.items() if not {(a, b), (b, a)} & listed.keys()}
    faulty = {
        frozenset((a, b)): f"{count!r} for {a}–{b}"
        for (a, b), count in reversed(own.items())
        if isinstance(count, str) or count > most
    }
    if faulty:
        raise WaveplaceError(
            f"A link's {name.removeprefix('link_')} must be a whole number from 1 to {most:,}, but "
            f"the network's file gives {list_some(reversed(faulty.values()), 3)}. Correct the "
            f"file, where an empty cell means the default, or set such a link with {name} "
            f"(--{name.replace('_', '-')})."
        )
    # The file speaks of each direction apart, so one that it leaves empty keeps the default.
    return {(b, a): default for a, b in own} | own | dict(listed)


def counts_by_link(
    network: Network, given: LinkCounts, default: int, spectrum_of: list[int]
) -> NDArray[np.int64]:
    """A key holds both ways, unless its reverse is listed. A shared spectrum takes the smaller."""
    if not given:
        return np.full(len(network.links), default, np.int64)
    counts = np.array([given.get((a, b), given.get((b, a), default)) for a, b in network.links])
    np.minimum.at(counts, spectrum_of, counts.copy())
    return counts[spectrum_of].astype(np.int64)
