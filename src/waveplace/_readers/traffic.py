"""`load_traffic`: a file of demands, in the labels of a given network."""

import os
from collections.abc import Hashable, Iterable, MutableMapping
from itertools import compress, repeat

import numpy as np

from waveplace._base.checks import one_of
from waveplace._base.errors import WaveplaceError, counted, list_some, log
from waveplace._base.paths import as_path
from waveplace._network import Network
from waveplace._network.builder import NetworkBuilder
from waveplace._network.demands import (
    Demands,
    like,
    listed_one_way,
    mirrored,
    with_unit,
)
from waveplace._network.vocabulary import loosely
from waveplace._readers import formats, frames, matching, matrix
from waveplace._readers.frames import DataFrame
from waveplace._readers.grid import Grid
from waveplace._readers.reading import Reading, at, check_switch
from waveplace._readers.syntax.limits import check_memory


def load_traffic(
    path: str | os.PathLike[str] | DataFrame,
    network: Network,
    *,
    format: str | None = None,
    mirror: bool | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
    sheet: str | None = None,
    layer: str | None = None,
    column: str | int | None = None,
) -> MutableMapping[tuple[Hashable, Hashable], float]:
    """Read a file of traffic as {(source, target): load}, ready for `Problem(traffic=...)`.

    How its nodes were matched to the network's is logged, with whatever else was assumed.

    Args:
        path: The file, or a pandas DataFrame of demands or of a matrix.
        network: The network whose labels the result uses.
        format: "demands" (a source, target, load list), "matrix", "sndlib", "net2plan",
            "node-link" or "requests". By default it is recognised from the content.
        mirror: Whether a demand listed in one direction only also flows back. By default lists
            and matrices are taken as typed, and other formats are mirrored if no pair is listed
            in both directions; duplex calls then count each demand once all the same.
        encoding, decimal, sheet, layer: As for `load`.
        column: The heading of the loads, in a list that has several columns of them.

    Returns:
        The load of each ordered pair that offers any, by the network's own labels. The numbers
        are the file's. The dict remembers their unit and which were mirrored, for `Problem`.

    Raises:
        WaveplaceError: The file cannot be read, holds no traffic, or names an unknown node.
    """
    file = None if frames.is_frame(path) else as_path(path)
    if not isinstance(network, Network):
        raise WaveplaceError(f"network must be a Network, from load(), not {network!r:.60}.")
    check_switch("mirror", mirror)
    reading = Reading(
        format=None if format is None else one_of("format", format, formats.TRAFFIC_FORMATS),
        encoding=encoding,
        decimal=decimal,
        sheet=sheet,
        layer=layer,
        column=str(column) if type(column) is int else column,  # type: ignore[arg-type]
        network=network,
    )
    notices = reading.notices
    with at(file or "The DataFrame"):
        content = formats.read(file or path, reading)
        if isinstance(content, Grid):
            demands, as_typed = _from_matrix(content, network, notices), True
        else:
            demands, as_typed = _from_demands(content, network, notices), content.mirror is False
            reading.headings[:0] = content.headings
        if column is not None and loosely(column) not in map(loosely, reading.headings[:1]):
            raise WaveplaceError(
                f"This file is no list with headed columns, so it has no column {column!r}. Leave "
                "out column (--traffic-column), or head its columns source, target and so on."
            )
        demands = _within(network, demands, notices)
        if not any(demands.values()):
            raise WaveplaceError("The file holds no traffic between the network's nodes. Add some.")
    if mirror is None and as_typed:
        mirror = False
        if listed_one_way(demands):
            notices.append(
                "No pair is listed in both directions, so unless calls are duplex, all traffic "
                "flows one way. For one-way calls in both directions, use mirror=True (--mirror)."
            )
    demands = mirrored(demands, mirror, notices)
    demands = with_unit(demands, reading.headings, notices)
    for notice in notices:
        log.warning("%s: %s", file.name if file else "The DataFrame", notice)
    return demands


def _from_demands(builder: NetworkBuilder, network: Network, notices: list[str]) -> Demands:
    if not builder.demands:
        raise WaveplaceError("The file holds no demands. Give a traffic matrix or a demand list.")
    builder.make_labels_distinct()
    names = list(map(str, builder.labels.values()))
    match = matching.by_names(names, network, builder.ordered)
    label_of = _announced(builder.labels, match, notices)
    matched = NetworkBuilder(labels={label: label for label in label_of.values()}, notices=notices)
    matched.demands = [(label_of[a], label_of[b], x, both) for a, b, x, both in builder.demands]
    matched.mirrored = {
        (label_of.get(a), label_of.get(b)): x for (a, b), x in builder.mirrored.items()
    }
    return matched.summed_demands()


def _from_matrix(grid: Grid, network: Network, notices: list[str]) -> Demands:
    matrix.check_loads(grid)
    names = list(dict.fromkeys(grid.sources + grid.targets))
    if grid.labelled:
        match = matching.by_names(names, network, ordered=True)
    else:
        match = matching.by_position(len(names), network)
    label_of = _announced(names, match, notices)
    if any(len(set(map(label_of.get, side))) < len(side) for side in (grid.sources, grid.targets)):
        raise WaveplaceError("The matrix spells one node in two ways. Spell each label one way.")
    targets = [label_of[name] for name in grid.targets]
    check_memory(150 * int(np.count_nonzero(grid.values)))
    demands = Demands()
    local = 0
    for name, row in zip(grid.sources, grid.values, strict=True):
        source, offered = label_of[name], row > 0
        pairs = zip(repeat(source), compress(targets, offered.tolist()))
        demands.update(zip(pairs, row[offered].tolist(), strict=True))
        local += demands.pop((source, source), 0) > 0
    if local:
        notices.append(f"Dropped {counted(local, 'demand')} from a node to itself.")
    return demands


def _announced(
    keys: Iterable[Hashable], match: matching.Match, notices: list[str]
) -> dict[Hashable, Hashable]:
    labels, how = match
    notices.append(f"Matched {counted(len(labels), 'node')} to the network {how}.")
    return dict(zip(keys, labels, strict=True))


def _within(network: Network, demands: Demands, notices: list[str]) -> Demands:
    """Drop the demands of nodes that `largest_component` cut off."""
    kept = set(network.nodes)
    cut = [label for label in matching.ids_of(network).values() if label not in kept]
    if not cut:
        return demands
    inside = {pair: load for pair, load in demands.items() if kept.issuperset(pair)}
    if len(inside) < len(demands):
        notices.append(
            f"Dropped {counted(len(demands) - len(inside), 'demand')} of nodes outside the "
            f"largest component ({list_some(cut, 3)})."
        )
    return like(demands, inside)
