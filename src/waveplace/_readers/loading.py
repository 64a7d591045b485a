"""`load`: a network by name, by TopoHub key or from a file."""

from __future__ import annotations

import os
from pathlib import Path
from typing import Any

from waveplace._base.checks import one_of
from waveplace._base.errors import WaveplaceError
from waveplace._base.paths import as_path
from waveplace._network import Network
from waveplace._network.builder import NetworkBuilder
from waveplace._network.lengths import checked_unit
from waveplace._network.vocabulary import length_unit
from waveplace._past.demands import keep_as_first_read
from waveplace._past.links import note_what_a_study_ignores
from waveplace._readers import catalogue, formats, frames, gnpy
from waveplace._readers.frames import DataFrame
from waveplace._readers.reading import Reading, at, check_switch
from waveplace._readers.syntax.files import neighbours


def load(
    source: str | os.PathLike[str] | DataFrame,
    *,
    format: str | None = None,
    largest_component: bool = False,
    directed: bool | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
    sheet: str | None = None,
    layer: str | None = None,
    length_unit: str | None = None,
) -> Network:
    """Load a network by name, from a file, or from a pandas DataFrame.

    Whatever is merged, dropped or assumed is logged, and kept in the network's `notices`.

    Args:
        source: A path; a name that `networks` lists, such as "kanto" or "sndlib/germany50"; or a
            DataFrame of links, of sites or of a matrix. A file that exists goes before a name.
        format: "gml", "graphml", "sndlib", "gnpy", "net2plan", "node-link", "geojson", "ofds",
            "links", "matrix" or "sites". By default it is recognised from the content.
        largest_component: Keep only the largest connected part.
        directed: True if each link in the file is one fibre, False if each runs both ways.
        encoding: The text encoding, such as "cp1252" or "shift_jis".
        decimal: A table's decimal mark, "." or ",".
        sheet: The name of the worksheet to read.
        layer: The name of the one to read of a file's layers, networks, years or scenarios.
        length_unit: The unit of the lengths and of plane coordinates: "km", "metres", "miles" or
            "feet". They become km. By default it is the unit that the file names, or else km.

    Returns:
        The network, with its nodes in the order of the source.

    Raises:
        WaveplaceError: There is no such file or name, or the content is faulty or ambiguous.

    Example:
        >>> import waveplace as wp
        >>> wp.load("ibaraki")
        <Network 'ibaraki': 14 nodes, 66 fibres>
    """
    return read_network(
        source,
        format=format,
        largest_component=largest_component,
        directed=directed,
        encoding=encoding,
        decimal=decimal,
        sheet=sheet,
        layer=layer,
        length_unit=length_unit,
    )


def read_network(
    source: str | os.PathLike[str] | DataFrame,
    *,
    largest_component: bool = False,
    length_unit: str | None = None,
    verbatim: bool = False,
    uses_demands: bool = True,
    **options: Any,
) -> Network:
    """Do as `load` does. `verbatim` and `uses_demands` are those of `NetworkBuilder.fields`."""
    reading, unit = Reading(**options), checked_unit(length_unit)
    check_switch("largest_component", largest_component)
    check_switch("directed", reading.directed)
    if reading.format is not None:
        reading.format = one_of("format", reading.format, formats.NETWORK_FORMATS)

    def finished(builder: NetworkBuilder) -> Network:
        if reading.directed is not None:
            builder.directed = reading.directed
        if verbatim:
            note_what_a_study_ignores(builder)
            keep_as_first_read(builder)
        network = Network(**builder.fields(unit, verbatim, uses_demands))
        network = network.largest_component() if largest_component else network
        if isinstance(builder.gnpy_topology, dict):
            gnpy.TOPOLOGIES[network] = builder.gnpy_topology
        elif builder.gnpy_topology:
            gnpy.TOPOLOGIES[network] = as_path(source).absolute()
        return network

    if frames.is_frame(source):
        with at("The DataFrame"):
            return finished(_read(source, reading))
    path = as_path(source)
    # Unlike Path's methods, these never raise.
    is_file = os.path.exists(path) and not os.path.isdir(path)  # noqa: PTH110, PTH112
    builder = _named(source) if isinstance(source, str) and not is_file else None
    with at(path):
        builder = builder or _read(path, reading)
        builder.name = builder.name or path.stem
        return finished(builder)


def _named(name: str) -> NetworkBuilder | None:
    builder = catalogue.read(name)
    if builder is None and not os.path.exists(name):  # noqa: PTH110
        raise WaveplaceError(
            f"There is no file or network named {name!r}."
            f"{catalogue.hint(name, neighbours(Path(name)))} Give a path, or a name that "
            "`waveplace networks` lists, such as kanto or sndlib/germany50."
        )
    return builder


def _read(source: object, reading: Reading) -> NetworkBuilder:
    builder = formats.read(source, reading)
    assert isinstance(builder, NetworkBuilder)  # only traffic is read as a bare list of demands
    builder.notices[:0] = reading.notices
    builder.headings += reading.headings
    units = filter(None, map(length_unit, reading.headings))
    builder.length_unit = builder.length_unit or next(units, None)
    if builder.demands and not builder.links:
        builder.notices.append(
            "The file holds traffic but no links. Load its network, and give this file to "
            "load_traffic (--traffic)."
        )
    return builder
