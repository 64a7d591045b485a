"""Recognise a file's format by its content, and hand it to that format's reader."""

import re
from pathlib import Path

from waveplace._base.errors import WaveplaceError
from waveplace._network.builder import NetworkBuilder
from waveplace._readers import (
    frames,
    gml,
    gnpy,
    graphml,
    grid,
    net2plan,
    node_link,
    pair_list,
    sites,
    sndlib,
)
from waveplace._readers.columns import find_header
from waveplace._readers.grid import Grid
from waveplace._readers.reading import Reading
from waveplace._readers.syntax import delimited, json_tree, workbook, xml_tree
from waveplace._readers.syntax.files import read_bytes
from waveplace._readers.syntax.table import Table
from waveplace._readers.syntax.text import decode

NETWORK_FORMATS = (
    "gml", "graphml", "sndlib", "gnpy", "net2plan", "node-link", "links", "matrix", "sites",
)  # fmt: skip
TRAFFIC_FORMATS = ("demands", "matrix", "sndlib", "net2plan", "node-link")

_FAMILIES = {
    "gml": "gml",
    "graphml": "xml",
    "net2plan": "xml",
    "gnpy": "json",
    "node-link": "json",
}
_SIGNS = {
    "xml": re.compile(r"\A\s*<(?:[?!]|[\w:]+(?:\s+[\w:]+\s*=|\s*/?>\s*(?:<|\Z)))"),
    "json": re.compile(r'\A(?:\s*+//.*+)*+\s*+(?:\{|\[\s*(?:[\[\]{"]|\Z))'),
    "sndlib": re.compile(r"(?im)^[ \t]*+(?:\?SNDlib|NODES[ \t]*+\([ \t]*+$)"),
    "gml": re.compile(r"(?im)^[ \t]*+graph\s*+\["),
    "dimacs": re.compile(r"\A(?:\s*+c\b.*+)*+\s*+p (?:edges?|col|sp|max|min) +\d+[ \t]+\d+\s"),
}


def read(path: Path, reading: Reading, size: int | None = None) -> NetworkBuilder | Grid:
    """Read a file. A matrix stays a Grid, since only the caller knows what it stands for."""
    data = read_bytes(path)
    if data.startswith(workbook.SIGNATURE):
        return _read_table(workbook.parse(data, reading), size)
    text = decode(data, reading)
    del data
    match _family(text, reading.format):
        case "xml":
            return _read_xml(xml_tree.parse(text), reading)
        case "json":
            document = json_tree.parse(text)
            is_gnpy = reading.format == "gnpy" if reading.format else gnpy.topology_in(document)
            return gnpy.read(document) if is_gnpy else node_link.read(document)
        case "sndlib":
            return sndlib.read_native(text)
        case "gml":
            return gml.read(text)
        case "dimacs":  # as a table, its `e 1 2` would link node e to node 1
            raise WaveplaceError(
                "The file is in the DIMACS format, which is not read. Remove its `c` and `p` "
                "lines, and the letter that starts each link."
            )
    return _read_table(delimited.parse(text, reading), size)


def _family(text: str, format: str | None) -> str:
    start = text[:100_000]
    if format is None:
        return next((family for family, sign in _SIGNS.items() if sign.search(start)), "table")
    if format == "sndlib":
        return "xml" if start.lstrip().startswith("<") else "sndlib"
    return _FAMILIES.get(format, "table")


def _read_xml(root: xml_tree.Element, reading: Reading) -> NetworkBuilder:
    format = reading.format
    if format is None and root.tag == "network":
        format = "sndlib" if root.get("networkStructure") is not None else "net2plan"
    match format or root.tag:
        case "graphml":
            return graphml.read(root)
        case "sndlib":
            return sndlib.read_xml(root)
        case "net2plan":
            return net2plan.read(root, reading)
    raise WaveplaceError(
        f"{root.place}: XML that starts with <{root.tag}> is not GraphML, SNDlib or Net2Plan. "
        "Export one of those. If this is a web page, download the raw file instead."
    )


def _read_table(table: Table, size: int | None) -> NetworkBuilder | Grid:
    table = frames.plain_pivot(table)
    match format := table.reading.format or _table_format(table, size):
        case "matrix":
            return grid.read(table, size)
        case "sites":
            return sites.read(table)
        case "links":
            return pair_list.read_links(table)
        case "demands":
            return pair_list.read_demands(table)
    raise WaveplaceError(f"A workbook cannot be read as {format}. Leave the format out.")


def _table_format(table: Table, size: int | None) -> str:
    reading = table.reading
    pairs = reading.list_format
    if frames.is_indexed_list(table):
        return pairs
    header = find_header(table, "source", "target")
    if not (header and header.stands_over_names()) and grid.has_labels(table, size):
        return "matrix"
    if header:
        if pairs == "links" and header.has("load") and not header.has("length"):
            reading.notices.append(
                f"The header on {header.row.place} names loads and no lengths, so the rows are "
                f"taken for demands. If they are links, use {reading.option('format', 'links')}."
            )
            return "demands"
        return pairs
    if sites.header_of(table):
        return "sites"
    return "matrix" if grid.has_bare_values(table, size) else pairs
