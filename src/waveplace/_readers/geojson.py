"""Maps of fibre routes: GeoJSON, the Open Fibre Data Standard (OFDS), and tables with shapes."""

import math
import re
from dataclasses import replace
from typing import Any

from waveplace._base.errors import WaveplaceError
from waveplace._network.builder import NetworkBuilder
from waveplace._network.vocabulary import named, without_path
from waveplace._readers import routes
from waveplace._readers.attributed import Record, text_of
from waveplace._readers.columns import find_ends, find_header, is_text, picked
from waveplace._readers.reading import Reading
from waveplace._readers.syntax import shapes
from waveplace._readers.syntax.json_tree import lowered
from waveplace._readers.syntax.numbers import read_numbers
from waveplace._readers.syntax.table import HEADER_ROWS, Table, node_name

_WIDEST = 500  # columns in which a shape is looked for


def format_of(document: Any) -> str | None:
    top, own = _whole(document), lowered(document)
    links = own.get("edges") or own.get("links")  # in OFDS, links are addresses of documents
    if links and isinstance(links, list) and "href" not in lowered(links[0]):
        return None
    if str(top.get("type")).lower() == "featurecollection":
        return "geojson"
    return "ofds" if isinstance(top.get("networks"), list) and "nodes" not in top else None


def read_geojson(document: Any, reading: Reading) -> NetworkBuilder:
    top = _whole(document)
    if not isinstance(features := top.get("features"), list):
        raise WaveplaceError('GeoJSON needs a list of "features". Export a FeatureCollection.')
    # Each feature of OFDS names its network, and ids are distinct only within one.
    networks: dict[str, list[Record]] = {}
    for number, feature in enumerate(map(lowered, features), 1):
        given = feature.get("properties")
        attributes = {"id": feature.get("id")} | (given if isinstance(given, dict) else {})
        if attributes["id"] is None:
            del attributes["id"]
        network = lowered(lowered(attributes).get("network"))
        record = Record(f"feature {number}", attributes | {"geometry": feature.get("geometry")})
        networks.setdefault(_name(network), []).append(record)
    names = list(filter(None, networks))
    name = names[reading.choose("network", names)] if names else ""
    records = networks.get("", []) + (networks[name] if name else [])
    return _read_features(records, name or text_of(top.get("name")), bool(name), reading)


def read_ofds(document: Any, reading: Reading) -> NetworkBuilder:
    listed = (top := _whole(document)).get("networks")
    networks = list(map(lowered, listed)) if isinstance(listed, list) and listed else [top]
    network = networks[reading.choose("network", list(map(_name, networks)))]
    nodes, spans = (network.get(kind) or [] for kind in ("nodes", "spans"))
    if not (spans and isinstance(spans, list) and isinstance(nodes, list)):
        raise WaveplaceError(
            'This OFDS network has no list of "spans". If it only links to them, download them, '
            "and put them in the network, or load their GeoJSON."
        )
    points, lines = (
        [
            Record(f"{kind} {number}", each | {"geometry": lowered(each).get(shape)})
            for number, each in enumerate((e if isinstance(e, dict) else {} for e in listed), 1)
        ]
        for kind, shape, listed in (("node", "location", nodes), ("span", "route", spans))
    )
    return routes.read({"name": _name(network), "directed": False}, points, lines, reading)


def read_table(table: Table) -> NetworkBuilder | None:
    """Read a table that has a column of shapes as well-known text; else return None."""
    rows, reading = table.rows[:HEADER_ROWS], table.reading
    if not any(shapes.in_row(rows[0].cells, row.cells[:_WIDEST]) for row in rows[1:]):
        return None
    ends = find_ends(replace(table, reading=reading.trial()))
    top = ends.index if ends else max(range(len(rows)), key=lambda i: len(rows[i].filled))
    kinds = {shapes.kind(shapes.in_row(rows[top].cells, row.cells)) for row in rows[top + 1 :]}
    placed = ends or find_header(table, "longitude", "latitude") or find_header(table, "x", "y")
    if not kinds - {"", "point" if placed else ""}:
        return None
    header, *body = table.skip(top)
    headings = list(map(without_path, header.cells))
    records = []
    for row in body:
        given = dict(zip(headings, row.cells, strict=False))
        for role, column in zip(("source", "target"), ends.pair if ends else (), strict=False):
            given[role] = node_name(row.cell(column), row)
        records.append(Record(row.place, given | {"geometry": shapes.in_row(headings, row.cells)}))
    for name in (named("length", headings) or named("extent", headings))[:1]:
        if not is_text(body, at := headings.index(name)):
            lengths = read_numbers(table, picked(body, at))[:, 0].tolist()
            for record, length in zip(records, lengths, strict=True):
                record.attributes[name] = None if math.isnan(length) else length
    return _read_features(records, "", headings != header.cells, reading)


def _read_features(
    records: list[Record], name: str, is_ofds: bool, reading: Reading
) -> NetworkBuilder:
    points, lines, others = [], [], 0
    for record in records:
        kind = shapes.kind(record.attributes["geometry"])
        has_ends = all(named(end, record.attributes) for end in ("source", "target"))
        if kind == "point" or not (kind or has_ends):
            points.append(record)
        elif re.fullmatch("(?:multi)?linestring|", kind):
            lines.append(record)
        else:
            others += 1
    if others:
        reading.notices.append(f"Ignored the features that are no points or lines: {others:,}.")
    if is_ofds and not lines:
        raise WaveplaceError("This OFDS file has only nodes. Load the file of its spans instead.")
    graph = {"name": name, "directed": False if is_ofds else None}
    return routes.read(graph, points, lines, reading)


def _whole(document: Any) -> dict[str, Any]:
    """Put features or OFDS networks that come bare into their collection."""
    listed = document if isinstance(document, list) and document else [document]
    if str(lowered(listed[0]).get("type")).lower() == "feature":
        return {"type": "FeatureCollection", "features": listed}
    is_network = (first := lowered(listed[0])).get("spans") and not named("source", first)
    return {"networks": listed} if is_network else lowered(document)


def _name(network: dict[str, Any]) -> str:
    return text_of(network.get("name")) or text_of(network.get("id"))
