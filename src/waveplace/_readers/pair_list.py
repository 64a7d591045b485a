"""The list layout: two nodes a row, and a length or a load."""

import math
from collections import Counter
from functools import partial

from waveplace._base.errors import WaveplaceError, counted, list_some
from waveplace._network.builder import NetworkBuilder
from waveplace._network.links import status_name
from waveplace._network.vocabulary import loosely, named, vague_length
from waveplace._readers import bare_list, loads, matching
from waveplace._readers.columns import Columns, Header, columns_for, find_ends, is_text, picked
from waveplace._readers.fit import HEADER, Fit, Grade, refusal
from waveplace._readers.reading import at
from waveplace._readers.syntax.numbers import (
    BLANKS,
    are_values,
    is_nothing,
    is_number,
    read_numbers,
)
from waveplace._readers.syntax.table import (
    ERROR,
    Row,
    Table,
    calculated,
    counts_up,
    is_total,
    node_name,
)


def fit(table: Table) -> Fit:
    reading = table.reading
    role = "load" if reading.traffic else "length"
    header = find_ends(table)
    if (
        header
        and header.has("load")
        and not (header.has(role) or header.inferred or reading.format)
    ):
        role = "load"
        reading.notices.append(
            f"The header on {header.row.place} names loads and no lengths, so the rows are "
            f"taken for demands. If they are links, use {reading.option('format', 'links')}."
        )
    evidence = HEADER if header and header.is_unmistakable else 0
    try:
        columns = _headed(header, role) if header else bare_list.columns(table, role)
    except WaveplaceError as error:
        wide = not header and len(table.rows[-1].cells) > bare_list.WIDEST
        return refusal(str(error), Grade.FOREIGN if wide else Grade.FLAWED, evidence)
    columns = columns._replace(rows=_without_totals(columns, table))
    read = partial(_read, table, columns, role)
    names = {row.cell(end) for row in columns.rows for end in columns.ends}
    if reading.network and not matching.fits(names, reading.network):
        return Fit(Grade.FLAWED if evidence else Grade.FOREIGN, evidence, read)
    flaws, last = _flawed_rows(columns, zeros=not evidence), columns.rows[-1].cells
    like_matrix = len(last) > 3 and are_values(last[:3]) and 2 * flaws >= len(columns.rows)
    settled = evidence or reading.format or reading.traffic or any(map(ERROR.fullmatch, names))
    if like_matrix and not settled:
        return refusal(
            f"{columns.rows[0].place}: These rows have too many zeros for a list of links, and are "
            "no square of numbers as a matrix is. Look for a stray row, column or cell; or, for a "
            f"list, use {reading.option('format', 'links')}.",
            Grade.FLAWED,
        )
    if columns.heading == "unknown":  # a row had to be skipped, so the fit is not strict
        return Fit(Grade.FLAWED, not flaws, read)
    evidence = HEADER if columns.heading == "numbers" else evidence
    return Fit(Grade.FLAWED if flaws else Grade.STRICT, evidence, read)


def _flawed_rows(columns: Columns, zeros: bool) -> int:
    """Count the rows without two different nodes; with `zeros`, also those of value 0."""
    rows, (a, b), value, *_ = columns
    third = min({0, 1, 2} - {a, b}) if value is None else value
    nothing = set(filter(is_nothing, {row.cell(third) for row in rows} - {""})) if zeros else set()
    cells = ((row.cell(a), row.cell(b), row.cell(third)) for row in rows)
    return sum(s == t or s in BLANKS or t in BLANKS or v in nothing for s, t, v in cells)


def _read(table: Table, columns: Columns, role: str) -> NetworkBuilder:
    rows, ends, column, _, others = columns
    if column is None and role == "load":
        raise WaveplaceError(
            f"{rows[0].place}: Found no column of loads. Head the columns source, target and load."
        )
    values = [math.nan] * len(rows) if column is None else _numbers(table, rows, column)
    builder = NetworkBuilder(mirror=False if role == "load" else None, ordered=False)
    calls = {name: _numbers(table, rows, i) for name, i in others.items() if role == "load"}
    zeros = []
    for index, (row, value) in enumerate(zip(rows, values, strict=True)):
        source, target = (node_name(row.cell(end), row) for end in ends)
        with at(row.place):
            if not (source and target):
                raise WaveplaceError("This row does not name two nodes. Complete it, or remove it.")
            builder.add_new_nodes(source, target)
            if calls:
                value = loads.erlangs({name: each[index] for name, each in calls.items()})
            given = None if math.isnan(value) else value
            if role == "load":
                builder.add_demand(source, target, given)
            else:
                counts = {kind: calculated(row.cell(other)) for kind, other in others.items()}
                builder.add_link(source, target, given, drawn=None, **counts)
        if value == 0 and source != target:
            zeros.append(row.place)
    if role == "length":
        _note_oddities(builder, zeros, table.counts)
    return builder


def _numbers(table: Table, rows: list[Row], column: int) -> list[float]:
    return list(read_numbers(table, picked(rows, column))[:, 0].tolist())


def _headed(header: Header, role: str) -> Columns:
    rows, reading, units = header.body(), header.table.reading, Row("", [])
    if (
        rows[1:]
        and BLANKS.issuperset(map(rows[0].cell, header.pair))
        and not any(map(is_number, rows[0].cells))
    ):
        reading.notices.append(f"Skipped {rows[0].place} as a row of units.")
        units = rows.pop(0)
    if not header.table.delimiter:
        rows = _filled_down(rows, header)
    _note_second_header(rows, header)
    column, others = (_link_columns if role == "length" else _load_columns)(header, rows)
    beside = columns_for("unit", header.row) if role == "load" else []
    unit = loads.unit_of(row.cell(i) for row in rows for i in beside)
    if column is not None and (role == "length" or not others):
        reading.headings[:0] = [header.row.cells[column], units.cell(column), unit]
        rows = _without_blank_requests(rows, column, header)
    advice = " If one holds lengths, head it length." * (column is None)
    header.note_unused(column, *beside * bool(unit), *others.values(), advice=advice)
    return Columns(rows, header.pair, column, others=others)


def _link_columns(header: Header, rows: list[Row]) -> tuple[int | None, dict[str, int]]:
    cells, column = header.row.cells, header.numbers(rows, "length")
    vague = [i for i in columns_for("extent", header.row) if are_values([r.cell(i) for r in rows])]
    plain, notices = [] if column is None else [cells[column]], header.table.reading.notices
    for name in vague_length(plain, [cells[i] for i in vague], notices):
        column = cells.index(name)
    counts = {role: header.column(role) for role in ("wavelengths", "fibres")}
    states = {cells[i]: [row.cell(i) for row in rows] for i in columns_for("status", header.row)}
    status = status_name(states)
    counts["status"] = None if status is None else cells.index(status)
    counts["unit"] = header.column("length unit")
    return column, {role: found for role, found in counts.items() if found is not None}


def _load_columns(header: Header, rows: list[Row]) -> tuple[int | None, dict[str, int]]:
    reading, cells = header.table.reading, header.row.cells
    if calls := loads.of_calls(cells, reading):
        return cells.index(calls[0]), {name: cells.index(name) for name in calls}
    if reading.column is None and (column := header.numbers(rows, "load", "amount")) is not None:
        return column, {}
    others = [i for i in range(len(cells)) if i not in header.pair]
    numeric = [i for i in others if not is_text(rows, i)]
    with at(header.row.place):
        if reading.column is not None:
            name: str | None = loads.chosen(cells, [cells[i] for i in numeric], reading)
        else:
            # A column that counts the rows holds no loads, unless it is headed by a year.
            ids = [i for i in numeric if counts_up([row.cell(i) for row in rows])]
            ids = [i for i in ids if len(others) > 1 and not any(map(str.isdigit, cells[i]))]
            name = loads.only([cells[i] for i in numeric if i not in ids], reading)
    return next((i for i in numeric + others if cells[i] == name), None), {}


def _without_blank_requests(rows: list[Row], column: int, header: Header) -> list[Row]:
    """GNPy lets a request leave its bandwidth out."""
    given = [row for row in rows if row.cell(column)]
    if loosely(header.row.cells[column]) != "path bandwidth" or len(given) in (0, len(rows)):
        return rows
    header.table.reading.notices.append(
        loads.blank_notice([row.place for row in rows if not row.cell(column)])
    )
    return given


def _without_totals(columns: Columns, table: Table) -> list[Row]:
    """Drop a last row such as `Total,,30`, unless it joins a node that is known from elsewhere."""
    *rows, last = columns.rows
    if not rows or not is_total(last.filled[0]):
        return columns.rows
    ends = [last.cell(end) for end in columns.ends]
    names = {row.cell(end) for row in rows for end in columns.ends}
    complete = all(ends) and len(last.filled) >= min(len(row.filled) for row in rows)
    if complete and any(end in names or table.reading.is_node(end) for end in ends):
        return columns.rows
    if not all(map(is_number, last.filled[1:])):
        return columns.rows
    table.reading.notices.append(f"Skipped the totals on {last.place}.")
    return rows


def _filled_down(rows: list[Row], header: Header) -> list[Row]:
    """In a worksheet, cells that are merged down a column hold their name only in the first."""
    left, right = sorted(header.pair)
    filled, places = rows[:1], []
    for row in rows[1:]:
        cells = list(row.cells)
        if cells[right] and not cells[left]:
            cells[left] = filled[-1].cells[left]
            places.append(row.place)
        filled.append(Row(row.place, cells))
    if places:
        header.table.reading.notices.append(
            f"Took {header.row.cells[left]!r} from the row above where it is empty or merged "
            f"({list_some(places, 3)}). If that is wrong, fill in those cells."
        )
    return filled


def _note_second_header(rows: list[Row], header: Header) -> None:
    pairs = picked(rows, *header.pair)
    uses = Counter(cell for row in pairs for cell in row.cells)
    for place, ends in pairs[1:]:
        if uses[ends[0]] == uses[ends[1]] == 1 and named("source", ends) and named("target", ends):
            header.table.reading.notices.append(
                f"Took {place} for data, though it reads like a header. If it is one, remove it."
            )


def _note_oddities(builder: NetworkBuilder, zeros: list[str], counts: list[int]) -> None:
    if zeros:
        builder.notices.append(
            f"Kept {counted(len(zeros), 'link')} of length 0 ({list_some(zeros, 3)}). "
            "If 0 means no link, remove such rows."
        )
    nodes, links = len(builder.labels), len(builder.links)
    fitting = [(nodes,), (links, 2 * links, links / 2)]
    if counts != [links] and any(n not in fit for n, fit in zip(counts, fitting, strict=False)):
        builder.notices.append(
            f"The file starts with the counts {list_some(counts)}, but lists "
            f"{counted(nodes, 'node')} and {counted(links, 'link')}. Check that it is complete."
        )
