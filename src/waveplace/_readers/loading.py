"""`load`: a network by name, by TopoHub key or from a file."""

from __future__ import annotations

import os
from pathlib import Path

from waveplace._base.checks import one_of
from waveplace._base.errors import WaveplaceError
from waveplace._base.paths import as_path
from waveplace._network import Network
from waveplace._network.builder import NetworkBuilder
from waveplace._network.vocabulary import unit_notices
from waveplace._readers import catalogue, formats, frames, matrix
from waveplace._readers.frames import DataFrame
from waveplace._readers.grid import Grid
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
        layer: The name of the Net2Plan layer to read, or of one of the networks in an OFDS file.

    Returns:
        The network, with its nodes in the order of the source.

    Raises:
        WaveplaceError: There is no such file or name, or the content is faulty or ambiguous.

    Example:
        >>> import waveplace as wp
        >>> wp.load("ibaraki")
        <Network 'ibaraki': 14 nodes, 66 fibres>
    """
    check_switch("largest_component", largest_component)
    check_switch("directed", directed)
    reading = Reading(
        format=None if format is None else one_of("format", format, formats.NETWORK_FORMATS),
        directed=directed,
        encoding=encoding,
        decimal=decimal,
        sheet=sheet,
        layer=layer,
    )
    if frames.is_frame(source):
        with at("The DataFrame"):
            return _finished(_read(source, reading), directed, largest_component)
    path = as_path(source)
    # Unlike Path's methods, these never raise.
    is_file = os.path.exists(path) and not os.path.isdir(path)  # noqa: PTH110, PTH112
    builder = _named(source) if isinstance(source, str) and not is_file else None
    with at(path):
        builder = builder or _read(path, reading)
        builder.name = builder.name or path.stem
        return _finished(builder, directed, largest_component)


def _finished(builder: NetworkBuilder, directed: bool | None, largest_component: bool) -> Network:
    if directed is not None:
        builder.directed = directed
    network = Network(**builder.fields())
    return network.largest_component() if largest_component else network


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
    if isinstance(builder, Grid):
        builder = matrix.read_links(builder, reading)
    builder.notices[:0] = reading.notices
    builder.headings += reading.headings
    if any(link.length for *_, link in builder.links):
        builder.notices += unit_notices(reading.headings)
    if builder.demands and not builder.links:
        builder.notices.append(
            "The file holds traffic but no links. Load its network, and give this file to "
            "load_traffic (--traffic)."
        )
    return builder
