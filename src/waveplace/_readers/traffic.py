"""`load_traffic`: a file of demands, in the labels of a given network."""

import os
from collections.abc import Hashable, MutableMapping, Sequence
from dataclasses import replace

import numpy as np

from waveplace._base.checks import one_of
from waveplace._base.errors import WaveplaceError, counted, list_some, log
from waveplace._base.paths import as_path
from waveplace._network import Network
from waveplace._network.builder import NetworkBuilder
from waveplace._network.demands import (
    Demands,
    listed_one_way,
    mirrored,
    summed,
    with_unit,
)
from waveplace._network.pair_values import PairArrays
from waveplace._network.vocabulary import loosely
from waveplace._readers import formats, frames, matching
from waveplace._readers.frames import DataFrame
from waveplace._readers.loads import DemandList, are_said_two_way
from waveplace._readers.reading import Reading, at, check_switch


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
            and matrices are taken as typed, and other formats are mirrored if most pairs are
            listed one way; duplex calls then count each demand once all the same.
        encoding, decimal, sheet: As for `load`.
        layer: As for `load`; or the year or scenario to read, in a list that has several.
        column: The heading of the loads, in a list that has several columns of them.

    Returns:
        The load of each ordered pair that offers any, by the network's own labels. Bit rates
        are in Gbps. The mapping remembers the unit and what was mirrored, for `Problem`.

    Raises:
        WaveplaceError: The file cannot be read, holds no traffic, names an unknown node, or
            leaves in doubt which loads are meant.

    Example:
        >>> import pandas as pd
        >>> import waveplace as wp
        >>> rows = pd.DataFrame({"from": ["A"], "to": ["B"], "erlangs": [1.5], "quantity": [2]})
        >>> wp.load_traffic(rows, wp.Network(nodes="AB", links=[("A", "B")]))["A", "B"]
        3.0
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
        if isinstance(content, DemandList):
            demands = _from_list(content, network, notices)
            as_typed = content.two_way.any() or not are_said_two_way(reading.headings)
        else:
            demands, as_typed = _from_builder(content, network, notices), content.mirror is False
            reading.headings[:0] = content.headings
        if column is not None and loosely(column) not in map(loosely, reading.headings[:1]):
            raise WaveplaceError(
                f"This file is no list with headed columns, so it has no column {column!r}. Leave "
                "out column (--traffic-column), or head its columns source, target and so on."
            )
        demands = _within(network, demands, notices)
        if not demands.arrays.amounts.any():
            raise WaveplaceError("The file holds no traffic between the network's nodes. Add some.")
    if mirror is None and as_typed:
        mirror = False
        if listed_one_way(demands) and not demands.mirrored:
            notices.append(
                "Most pairs are listed in one direction, so unless calls are duplex, their traffic "
                "flows one way. For one-way calls in both directions, use mirror=True (--mirror)."
            )
    demands = mirrored(demands, mirror, notices)
    demands = with_unit(demands, reading.headings, notices)
    for notice in notices:
        log.warning("%s: %s", file.name if file else "The DataFrame", notice)
    return demands


def _from_list(listed: DemandList, network: Network, notices: list[str]) -> Demands:
    labels = _matched(listed.nodes, listed.naming, network, notices)
    position = {label: i for i, label in enumerate(dict.fromkeys(labels))}
    own = np.array([position[label] for label in labels])  # one node may be spelt in two ways
    rows = PairArrays(tuple(position), own[listed.sources], own[listed.targets], listed.loads)
    return summed(rows, listed.two_way, notices)


def _from_builder(builder: NetworkBuilder, network: Network, notices: list[str]) -> Demands:
    if not builder.demands:
        raise WaveplaceError("The file holds no demands. Give a traffic matrix or a demand list.")
    builder.make_labels_distinct()
    naming = "ordered" if builder.ordered else "unordered"
    labels = _matched(list(builder.labels.values()), naming, network, notices)
    matched = replace(
        builder, labels=dict(zip(builder.labels, labels, strict=True)), notices=notices
    )
    return matched.summed_demands()


def _matched(
    nodes: Sequence[Hashable], naming: str, network: Network, notices: list[str]
) -> list[Hashable]:
    labels, how = matching.match(nodes, naming, network)
    notices.append(f"Matched {counted(len(labels), 'node')} to the network {how}.")
    return labels


def _within(network: Network, demands: Demands, notices: list[str]) -> Demands:
    """Drop the demands of nodes that `largest_component` cut off."""
    kept = set(network.nodes)
    cut = [label for label in matching.ids_of(network).values() if label not in kept]
    if not cut:
        return demands
    inside = demands.among(network.nodes)
    if len(inside) < len(demands):
        notices.append(
            f"Dropped {counted(len(demands) - len(inside), 'demand')} of nodes outside the "
            f"largest component ({list_some(cut, 3)})."
        )
    return inside
