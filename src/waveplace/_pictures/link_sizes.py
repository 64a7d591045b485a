"""On a map, the links whose wavelengths or fibres differ from those of the rest."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection

from waveplace._network import Network, Pair
from waveplace._pictures.canvas import INK
from waveplace._pictures.layout import Points, link_lines
from waveplace._problem import Problem

_BANDS = ("#d9c7ee", "#ffe08a", "#a9dfb0", "#f7c0d8")  # pale, so that the load shows on top


def draw_link_sizes(
    ax: Axes, subject: Network | Problem, points: Points, scale: float, margin: float
) -> bool:
    """Mark wavelengths by a band and fibres by a number. Return whether there was any to mark."""
    network = subject if isinstance(subject, Network) else subject.network
    wavelengths, fibres = (
        _by_pair(network, counts) for counts in (subject.link_wavelengths, subject.link_fibres)
    )
    usual = subject.wavelengths if isinstance(subject, Problem) else None  # as the title says
    noun = " slots" if isinstance(subject, Problem) and subject.elastic else " wavelengths"
    sizes = sorted({count for count in wavelengths.values() if count != usual})
    for colour, group in zip(_BANDS, np.array_split(sizes, len(_BANDS)), strict=True):
        if pairs := [pair for pair, count in wavelengths.items() if count in group]:
            ends, _ = link_lines(network, points, np.array(pairs), margin)
            label = " to ".join(map(str, sorted({group[0], group[-1]}))) + noun
            width = 3 + 5 * scale
            ax.add_collection(
                LineCollection(list(ends), colors=colour, lw=width, zorder=0.6, label=label)
            )
    several = {pair: count for pair, count in fibres.items() if count > 1}
    if several:
        ends, shown = link_lines(network, points, np.array(list(several)), margin)
        middles, counts = ends.mean(axis=1), np.array([*several.values()])[shown]
        size = 5 + 6 * scale
        ring: dict[str, Any] = {"edgecolors": INK, "linewidths": 0.5, "zorder": 2.5}
        ax.scatter(
            middles[:, 0], middles[:, 1], s=size**2, c="white", label="Number of fibres", **ring
        )
        for count in set(several.values()):
            x, y = middles[counts == count].T
            ax.scatter(x, y, (0.55 * size) ** 2, INK, marker=f"${count}$", linewidths=0, zorder=2.6)
    return bool(sizes or several)


def _by_pair(network: Network, counts: Mapping[Pair, int | str]) -> dict[tuple[int, ...], int]:
    """Return the smaller count of each link's two directions, by its nodes' positions."""
    pairs: dict[tuple[int, ...], int] = {}
    for link, count in counts.items():
        if isinstance(count, int):
            pair = tuple(sorted(map(network._position, link)))
            pairs[pair] = min(count, pairs.get(pair, count))
    return pairs
