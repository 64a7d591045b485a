"""Maps of fibre routes: GeoJSON, the Open Fibre Data Standard (OFDS), and tables with shapes."""

import math
from typing import Any

from waveplace._base.errors import WaveplaceError
from waveplace._network.builder import NetworkBuilder
from waveplace._network.vocabulary import attribute, named, without_path
from waveplace._readers import maps
from waveplace._readers.attributed import ENDS, Record, choose, name_of, text_of
from waveplace._readers.header import find_ends, find_header, is_text, picked
from waveplace._readers.reading import Reading
from waveplace._readers.requests import add_demands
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
    if not isinstance(top.get("features"), list):
        raise WaveplaceError('GeoJSON needs a list of "features". Export a FeatureCollection.')
    records = []
    for number, feature in enumerate(map(lowered, top["features"]), 1):
        given = {} if feature.get("id") is None else {"id": feature["id"]}
        if isinstance(feature.get("properties"), dict):
            given |= feature["properties"]
        records.append(Record(f"feature {number}", given | {"geometry": feature.get("geometry")}))
    # Each feature of OFDS holds an object for its network.
    networks = {name_of(lowered(lowered(given).get("network"))) for _, given in records} - {""}
    name = min(networks) if len(networks) == 1 else reading.layer or top.get("name")
    builder = _read_features(top | {"name": name}, records, bool(networks), reading)
    return add_demands(builder, top, reading)


def read_ofds(document: Any, reading: Reading) -> NetworkBuilder:
    top = _whole(document)
    listed = top.get("networks")
    networks = list(map(lowered, listed)) if isinstance(listed, list) and listed else [top]
    network = networks[choose("network", list(map(name_of, networks)), reading)]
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
    builder = maps.read(
        network | {"name": name_of(network), "directed": False}, points, lines, reading
    )
    return add_demands(builder, network, reading)


def read_table(table: Table) -> NetworkBuilder | None:
    """Read OFDS's table of spans, or one with shapes as well-known text; else return None."""
    rows, reading = table.rows[:HEADER_ROWS], table.reading
    is_ofds = any(cell.lower() == "spans/0/start" for row in rows for cell in row.cells[:_WIDEST])
    if not is_ofds and not any(
        shapes.in_row(rows[0].cells, row.cells[:_WIDEST]) for row in rows[1:]
    ):
        return None
    ends = find_ends(table)
    top = ends.index if ends else max(range(len(rows)), key=lambda i: len(rows[i].filled))
    kinds = {shapes.kind(shapes.in_row(rows[top].cells, row.cells)) for row in rows[top + 1 :]}
    placed = ends or find_header(table, "longitude", "latitude") or find_header(table, "x", "y")
    if not is_ofds and not kinds - {"", "point" if placed else ""}:
        return None
    header, *body = table.skip(top)
    headings = list(map(without_path, header.cells))
    records = []
    for row in body:
        given = dict(zip(headings, row.cells, strict=False))
        if is_ofds:  # its first columns are those of the network
            given["network"] = dict(zip(header.cells, row.cells, strict=False)).get("id", "")
        for role, column in zip(ENDS, ends.pair if ends else (), strict=False):
            given[role] = node_name(row.cell(column), row)
        records.append(Record(row.place, given | {"geometry": shapes.in_row(headings, row.cells)}))
    for name in (named("length", headings) or named("extent", headings))[:1]:
        if not is_text(body, headings.index(name)):
            lengths = read_numbers(table, picked(body, headings.index(name)))[:, 0].tolist()
            for record, length in zip(records, lengths, strict=True):
                record.attributes[name] = None if math.isnan(length) else length
    return _read_features({}, records, headings != header.cells, reading)


def _read_features(
    graph: dict[str, Any], records: list[Record], is_ofds: bool, reading: Reading
) -> NetworkBuilder:
    points, lines = [], []
    for record in records:
        kind = shapes.kind(record.attributes["geometry"]).removeprefix("multi")
        has_ends = all(text_of(attribute(record.attributes, end)) for end in ENDS)
        if kind == "linestring" or (has_ends and not kind):
            lines.append(record)
        elif kind in ("point", ""):
            points.append(record)
        elif kind != "polygon":  # an area is only background
            raise WaveplaceError(
                f"{record.place}: A {kind} is not read. Save its points and lines as features."
            )
    if is_ofds and not lines:
        raise WaveplaceError("This OFDS file has only nodes. Load the file of its spans instead.")
    return maps.read(graph | {"directed": False if is_ofds else None}, points, lines, reading)


def _whole(document: Any) -> dict[str, Any]:
    """Put features or OFDS networks that come bare into their collection."""
    listed = document if isinstance(document, list) and document else [document]
    if str(lowered(listed[0]).get("type")).lower() == "feature":
        return {"type": "FeatureCollection", "features": listed}
    first = lowered(listed[0])
    is_network = first.get("spans") and not named("source", first)
    return {"networks": listed} if is_network else lowered(document)
