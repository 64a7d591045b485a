"""Recognise a file's format by its content, and hand it to that format's reader."""

import re
from json import JSONDecodeError
from pathlib import Path

from waveplace._base.errors import WaveplaceError
from waveplace._network.builder import NetworkBuilder
from waveplace._readers import (
    foreign,
    frames,
    geojson,
    gml,
    gnpy,
    graphml,
    layouts,
    net2plan,
    node_link,
    requests,
    sections,
    sheets,
    sndlib,
)
from waveplace._readers.layouts import Content
from waveplace._readers.reading import Reading
from waveplace._readers.syntax import delimited, json_tree, notations, workbook, xml_tree
from waveplace._readers.syntax.files import read_bytes
from waveplace._readers.syntax.limits import without_collection
from waveplace._readers.syntax.table import Row, tidy
from waveplace._readers.syntax.text import decode

NETWORK_FORMATS = (
    "gml", "graphml", "sndlib", "gnpy", "net2plan", "node-link", "geojson", "ofds", "links",
    "matrix", "sites",
)  # fmt: skip
TRAFFIC_FORMATS = ("demands", "matrix", "sndlib", "net2plan", "node-link", "requests")

_FAMILIES = {
    "gml": "gml",
    "graphml": "xml",
    "net2plan": "xml",
    **dict.fromkeys(["gnpy", "node-link", "geojson", "ofds", "requests"], "json"),
}
_SIGNS = {
    "xml": re.compile(r"\A\s*<(?:[?!]|[\w:][\w:.-]*+(?:\s+[\w:]+\s*=|\s*/?>\s*(?:<|\Z)))"),
    "json": re.compile(r'\A(?:\s*+//.*+)*+\s*+(?:\{|\[\s*(?:[\[\]{"]|\Z))'),
    "sndlib": re.compile(r"(?im)^[ \t]*+(?:\?SNDlib|NODES[ \t]*+\([ \t]*+$)"),
    "gml": re.compile(r'(?im)^(?:[ \t]*+\w++[ \t]++(?:"[^"\n]*+"|[\w.]++))*+[ \t]*+graph\s*+\['),
}


@without_collection()
def read(source: object, reading: Reading) -> Content:
    """Read a path or a DataFrame."""
    if not isinstance(source, Path):
        return layouts.read(frames.parse(source, reading))
    data = read_bytes(source)
    if data.startswith(workbook.SIGNATURES):
        return sheets.read(data, reading)
    text = decode(data, reading)
    del data
    match _family(text, reading.format):
        case "xml":
            root = xml_tree.parse(text)
            if root.tag != "graphml":
                foreign.refuse(text, foreign.MODELS)
            return _read_xml(root, reading)
        case "json":
            return _read_json(text, reading)
        case "sndlib":
            return sndlib.read_native(text)
        case "gml":
            return gml.read(text, reading)
    return _read_table(notations.without_arrows(text), reading)


def _read_table(text: str, reading: Reading) -> Content:
    if reading.format is None:
        foreign.refuse(text)
    titled = None if reading.format else sections.read_titled(text, reading)
    if titled:
        return titled
    table = delimited.parse(text, reading)
    counted = None if reading.format or reading.traffic else sections.read_counted(table)
    return counted or layouts.read(table)


def _family(text: str, format: str | None) -> str:
    start = text[:100_000]
    found = next((family for family, sign in _SIGNS.items() if sign.search(start)), "table")
    if format == "sndlib":
        return "xml" if start.lstrip().startswith("<") else "sndlib"
    if format is None or (
        found == "json" and re.match(r"\s*\[\s*\[", start) and format not in _FAMILIES
    ):
        return found
    return _FAMILIES.get(format, "table")


def _read_xml(root: xml_tree.Element, reading: Reading) -> NetworkBuilder:
    format = reading.format
    if format is None and root.tag == "network":
        format = "sndlib" if root.get("networkStructure") is not None else "net2plan"
    match format or root.tag:
        case "graphml":
            return graphml.read(root, reading)
        case "sndlib":
            return sndlib.read_xml(root)
        case "net2plan":
            return net2plan.read(root, reading)
    raise WaveplaceError(
        f"{root.place}: XML that starts with <{root.tag}> is not GraphML, SNDlib or Net2Plan. "
        "Export one of those. If this is a web page, download the raw file instead."
    )


def _read_json(text: str, reading: Reading) -> Content:
    try:
        document = json_tree.parse(text)
    except WaveplaceError as error:
        if isinstance(error.__cause__, JSONDecodeError) and '":' not in text:
            foreign.refuse(text)
        raise
    if isinstance(document, dict) and str(document.get("format")).startswith("waveplace-"):
        raise WaveplaceError(
            "This is a saved result, not a network. Read it with Result.load or Sweep.load, or "
            "a plan with Plan.load. The commands simulate, curve and cuts take a result or a plan; "
            "for a network with its converters, save as .graphml."
        )
    match reading.format if reading.format in _FAMILIES else _json_format(document, reading):
        case "gnpy":
            return gnpy.read(document, reading)
        case "geojson":
            return geojson.read_geojson(document, reading)
        case "ofds":
            return geojson.read_ofds(document, reading)
        case "requests":
            return requests.read(document, reading)
        case "table":
            return layouts.read(tidy(_as_rows(document), ",", reading))
    try:
        return node_link.read(document, reading)
    except WaveplaceError:
        foreign.refuse(text, foreign.MODELS)
        raise


def _json_format(document: object, reading: Reading) -> str | None:
    if isinstance(document, list) and not geojson.format_of(document):
        is_traffic = reading.traffic and document and isinstance(document[0], dict)
        return "table" if _as_rows(document) else "requests" if is_traffic else None
    is_gnpy = gnpy.topology_in(document)
    is_network = node_link.graphs_in(document) or (is_gnpy and not reading.traffic)
    if not is_network and requests.are_in(document):
        return "requests"
    return "gnpy" if is_gnpy else geojson.format_of(document)


def _as_rows(document: object) -> list[Row]:
    """Return a list of lists with only numbers in them as a table: it may be a matrix."""
    if not isinstance(document, list) or not all(isinstance(row, list) for row in document):
        return []
    if not all(isinstance(cell, int | float | None) for row in document for cell in row):
        return []
    return [
        Row(f"row {i}", list(map(workbook.cell_text, row))) for i, row in enumerate(document, 1)
    ]
