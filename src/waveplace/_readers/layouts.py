"""Which layout a table has: the one that its header names, or else a square, or else a list."""

import re
from collections.abc import Callable
from dataclasses import replace

from waveplace._base.errors import WaveplaceError, counted
from waveplace._network import Network
from waveplace._network.builder import NetworkBuilder
from waveplace._readers import bare_list, geojson, grid, link_list, loads, matching, matrix, sites
from waveplace._readers.columns import Columns, under
from waveplace._readers.grid import HEADER, Square
from waveplace._readers.header import Header, find_ends
from waveplace._readers.loads import DemandList
from waveplace._readers.reading import Reading
from waveplace._readers.requests import refuse_demands
from waveplace._readers.syntax.table import Table

# A network; or, where the table is read as traffic, only demands.
Content = NetworkBuilder | DemandList

_STATED_COUNT = re.compile(
    r"(?i)(?:nodes ?[:=] ?(\d{1,9})\W+)?\b(?:edges|links) ?[:=] ?(\d{1,9})\b"
)


def read(table: Table) -> Content:
    reading, format = table.reading, table.reading.format
    if format not in (None, "links", "demands", "matrix", "sites"):
        raise WaveplaceError(f"A table cannot be read as {format}. Leave format out.")
    routes = None if format or reading.traffic else geojson.read_table(table)
    if routes:
        return routes
    if format == "sites":
        return sites.read(table)
    header = None if format == "matrix" else find_ends(table)
    is_list = format in ("links", "demands") or (reading.column is not None and not format)
    if is_list or (header and _rules_out_a_matrix(header)):
        return _read_list(table, header)
    square = grid.find(table)
    if not (format or header or reading.traffic) and _lists_sites(table, square):
        return sites.read(table)
    if square and (format or _prefers_matrix(square, table, header)):
        if not square.is_sound and square.signs < HEADER:
            grid.refuse_series(table)
        size = len(square.targets or square.body)
        _check_counts(table.counts[:1], size, size)
        return matrix.read(square, table)
    if not header:
        grid.refuse_series(table)
    if format:
        raise WaveplaceError(
            f"{table.rows[0].place}: These rows form no square. A matrix needs one row and one "
            "column for each node."
        )
    return _read_list(table, header)


def read_links(table: Table) -> NetworkBuilder:
    """Read a table that is known to be a list of links."""
    trial = replace(table, reading=replace(table.reading.trial(), format="links", network=None))
    columns = _columns(trial, find_ends(trial))
    builder = link_list.read(columns)
    _check_counts(_counts(trial), len(builder.labels), len(columns.places))
    table.reading.keep(trial.reading)
    return builder


def add_demands(
    builder: NetworkBuilder, table_of: Callable[[Reading], Table], reading: Reading
) -> NetworkBuilder:
    """Add the table of traffic that comes with a network, in the same file."""
    builder.has_demand_table = True
    builder.make_labels_distinct()
    nodes = tuple(builder.labels.values())
    network = Network(nodes=nodes, links=(), ids=builder.labels, ordered=builder.ordered)
    trial = replace(reading.trial(), network=network, sheet=None)
    try:
        listed = read(table_of(trial))
        assert isinstance(listed, DemandList)
        labels, _ = matching.match(listed.nodes, listed.naming, network)
    except WaveplaceError as error:
        return refuse_demands(builder, str(error), reading)
    keys = dict(zip(nodes, builder.labels, strict=True))
    listed._replace(nodes=[keys[label] for label in labels]).add_to(builder)
    if listed.two_way.any() or not loads.are_said_two_way(trial.headings):
        builder.mirror = False
    builder.headings += trial.headings
    builder.demand_notices.update(trial.notices)
    reading.notices += trial.notices
    return builder


def _rules_out_a_matrix(header: Header) -> bool:
    """Nodes too may be called `source` and `target`, but then their rows would form a square."""
    rows, width = header.table.rows, len(header.row.cells)
    is_square = len(rows) - header.index - 1 in (width, width - 1)
    return header.is_unmistakable and not is_square and len(rows[-1].cells) <= width


def _lists_sites(table: Table, square: Square | None) -> bool:
    header = sites.header_of(table)
    if not (header and square and square.is_sound):
        return header is not None
    # Nodes may be called X and Y, so those two alone are weak evidence.
    return square.signs < (HEADER if any(map(header.has, ("name", "id", "longitude"))) else 1)


def _prefers_matrix(square: Square, table: Table, header: Header | None) -> bool:
    """A small table can be a square and a list at once. Raise if as much speaks for either."""
    top, columns = square.rows[square.titles], _sound_list(table, header)
    is_sound, signs = columns is not None, HEADER if header and header.is_unmistakable else 0
    if columns and not header and top.place not in columns.places:  # it has an unknown header
        is_sound = bare_list.numbers_columns(top.filled)
        signs = HEADER if is_sound else 1
    elif not (columns or header) and (table.reading.traffic or len(top.cells) > bare_list.WIDEST):
        return True
    if square.rank == (is_sound, signs):
        other = "demands" if table.reading.traffic else "links"
        options = (table.reading.option("format", name) for name in ("matrix", other))
        raise WaveplaceError(
            f"{top.place}: These rows fit more than one layout. Say which, with "
            f"{' or '.join(options)}."
        )
    return square.rank > (is_sound, signs)


def _sound_list(table: Table, header: Header | None) -> Columns | None:
    """Return the rows as a list, if they make one without a flaw."""
    trial = replace(table, reading=table.reading.trial())
    try:
        columns = _columns(trial, header and replace(header, table=trial))
        if table.reading.network:
            matching.match(columns.names(columns.ends), "unordered", table.reading.network)
    except WaveplaceError:
        return None
    return None if columns.flaws(zeros=not (header and header.is_unmistakable)) else columns


def _columns(table: Table, header: Header | None) -> Columns:
    if header:
        return under(header)
    return bare_list.columns(table, "load" if table.reading.traffic else "length")


def _read_list(table: Table, header: Header | None) -> Content:
    reading, columns = table.reading, _columns(table, header)
    is_settled = reading.format or (header and header.is_unmistakable)
    is_wide = len(columns.headings) > 3 and not (is_settled or reading.traffic)
    if is_wide and not columns.doubt and 2 * columns.flaws(zeros=True) >= len(columns.places):
        columns.doubt = "These rows look like a matrix with a stray row, column or cell"
    if columns.doubt and not is_settled:
        raise bare_list.no_list(columns.places[0], columns.doubt, table)
    if reading.traffic:
        _check_counts(table.counts, None, len(columns.places))
        return loads.read(columns)
    if header and header.has("load") and not (header.has("length") or reading.format):
        reading.notices.append(
            f"The header on {header.row.place} names loads and no lengths, so the rows are "
            f"taken for demands. If they are links, use {reading.option('format', 'links')}."
        )
        return loads.read(columns).alone()
    _check_counts(_counts(table), len(columns.names(columns.ends)), len(columns.places))
    return link_list.read(columns)


def _counts(table: Table) -> list[int]:
    """Return the numbers above a list of links, or those in a comment: `Nodes: 14 Edges: 21`."""
    stated = _STATED_COUNT.search("\n".join(table.reading.headings))
    return table.counts or ([int(count) for count in stated.groups() if count] if stated else [])


def _check_counts(counts: list[int], nodes: int | None, rows: int) -> None:
    """Refuse a table that is shorter than the numbers of nodes and rows above it say."""
    match counts:
        case [count]:  # of either; or a title, if it is a year
            is_short = count > max(nodes or count, rows) and not 1990 < count < 2100
        case [node_count, row_count]:
            is_short = node_count > (nodes or node_count) or row_count > rows
        case _:
            return
    if is_short:
        stated = " and ".join(str(count) for count in counts if count)
        among = f" with {counted(nodes, 'node')}" if nodes else ""
        raise WaveplaceError(
            f"The file gives the count {stated}, but lists only "
            f"{counted(rows, 'row')}{among}. Add what is missing, or correct the count."
        )
