"""A list of permanent services: their ends, rates and counts, for one year."""

import math
import re
from collections import Counter
from collections.abc import Callable, Hashable, Iterator
from contextlib import contextmanager
from typing import Any, NamedTuple

import numpy as np

from waveplace._base.errors import WaveplaceError, list_some
from waveplace._base.limits import MAX_SERVICES
from waveplace._network import Network
from waveplace._network.vocabulary import NO, are_equally, is_missing, loosely, named
from waveplace._readers import listing, matching, path_requests, sheets
from waveplace._readers.columns import Columns, under
from waveplace._readers.header import Header, find_ends, find_header
from waveplace._readers.loads import holds_amounts, leave_out_cancelled
from waveplace._readers.measures import (
    GBPS,
    KM,
    RATE_IN_TEXT,
    Unit,
    are_rates,
    read_measures,
)
from waveplace._readers.reading import Reading, TableReading
from waveplace._readers.requests import DEMANDS
from waveplace._readers.syntax.numbers import BLANKS, is_number
from waveplace._readers.syntax.table import Row, Table, calculated, is_total
from waveplace._readers.years import keep_one_year, year_in

_PROTECTIONS = {
    "none": rf"{NO.pattern}|none|(?:un|not?)protect(?:ed|ion)|unprot|1\+0|besteffort",
    "1+1": r"(?:1\+1|dedicated|dpp|sncp|protected)(?:1\+1|dedicated|path|protect(?:ed|ion))*",
    "restore": r"1\+r|(?:shared|dynamic|mesh)*(?:restor(?:e|ed|able|ation)|rerout(?:e|ed|ing))",
}
_MONEY = re.compile(r"(?i)cost|price|revenue|[co]a?pex")
_COUNTS = ("count", "quantity", "qty")
_USUAL_HEADINGS = {
    "service name": ("name",),
    "service rate": ("rate", "bitrate", "bandwidth", "capacity"),
    "quantity": ("count", "quantity"),
    "protection": ("protection",),
    "max length": ("max_length", "max_distance"),
}


class Entry(NamedTuple):
    """A row, which stands for `number` services. Its name and protection may be empty.

    The rate of a path request of GNPy's is that of all its channels, so it `is_divisible`.
    """

    place: str
    name: str
    source: Hashable
    target: Hashable
    rate: float | None
    protection: Any
    max_length: float | None
    number: int
    is_divisible: bool


@contextmanager
def opened(
    source: listing.Source, network: Network, year: str | None, duplex: bool, notices: list[str]
) -> Iterator[list[Entry]]:
    """Yield the rows. Errors in the block name the source, as do any notices that it adds."""
    reading = TableReading(network=network, layer=year, notices=notices)
    with listing.opened(
        source,
        "services",
        reading,
        lambda book: sheets.of_services(book, reading),
        lambda document: _from_json(document, reading),
    ) as table:
        yield _entries(_columns(table), network, duplex)


def _from_json(document: Any, reading: Reading) -> Table:
    """The list may stand under a name such as "services"."""
    requests = path_requests.from_json(document, reading)
    if requests:
        return requests
    names = list(filter(DEMANDS.fullmatch, document)) if isinstance(document, dict) else []
    listed = document[names[0]] if len(names) == 1 else document
    if not isinstance(listed, list):
        raise WaveplaceError(
            'Found no list of services. Write it as [{"source": "A", "target": "B"}, ...].'
        )
    return listing.of_list(listed, "services", reading)


def _header(table: Table) -> Header:
    """A list of services always has a header, so `Site 1,Site 2,2027` cannot be an entry."""
    header = find_ends(table) or find_header(table, "source", "target", may_have_numbers=True)
    if header is None:
        raise WaveplaceError(
            "Found no headings for the two ends among "
            f"{list_some(map(repr, table.rows[0].cells))}. Name them source and target."
        )
    return header


def _columns(table: Table) -> Columns:
    header = _header(table)
    if header.row.place == listing.KEYS:  # dicts have no totals, units or merged cells
        return Columns.of(table, header.row.cells, table.rows[1:], header.pair)
    totals = [row for row in table.rows[header.index + 1 :] if _is_subtotal(row, header)]
    if totals:
        places = {row.place for row in totals}
        table.rows = [row for row in table.rows if row.place not in places]
        table.reading.notices.append(f"Skipped the totals on {list_some(x.place for x in totals)}.")
    return under(header)


def _is_subtotal(row: Row, header: Header) -> bool:
    ends = list(map(row.cell, header.pair))
    if all(ends) or any(map(header.table.reading.is_node, ends)):
        return False
    return is_total(row.filled[0]) or bool(re.search(r"(?i)\b(?:sub)?totals?\b", row.filled[0]))


def _entries(columns: Columns, network: Network, duplex: bool) -> list[Entry]:
    are_requests = path_requests.are_in(columns)
    if are_requests:
        path_requests.restate(columns, network, duplex)
    leave_out_cancelled(columns)
    keep_one_year(columns)
    _stack_rates(columns)
    counts = _counts(columns)
    _require_direction(columns, duplex)
    sources, targets = _ends(columns, network)
    rates, classes = _rates(columns, counts), _protections(columns)
    limits = _amounts(columns, _column(columns, "max length"), "max_length", KM)
    names = _names(columns)
    _refuse_unknown(columns)
    columns.note_unread()
    rows = zip(columns.places, names, sources, targets, rates, classes, limits, counts, strict=True)
    return [Entry._make((*row, are_requests)) for row in rows]


def _column(columns: Columns, role: str, fits: Callable[[int], bool] | None = None) -> int | None:
    """Take the column that is best headed for a role, of those whose cells fit it."""
    found = [i for i in columns.find(role) if fits is None or fits(i)]
    if not found:
        return None
    best, *others = found
    heading = columns.headings[best]
    for other in others:
        fills_gaps = any(
            y and not x for x, y in zip(columns.cells[best], columns.cells[other], strict=True)
        )
        if role == "quantity" or fills_gaps or are_equally(role, heading, columns.headings[other]):
            raise WaveplaceError(
                f"{heading!r} and {columns.headings[other]!r} could each be the "
                f"{_USUAL_HEADINGS[role][0]}. Keep only one of them."
            )
    columns.used.add(best)
    return best


def _by_cells(columns: Columns, what: str, fit: Callable[[set[str]], bool]) -> int | None:
    """Take a column under any heading, if its cells can be nothing else."""
    for column in columns.unread():
        if fit(columns.sample(column)):
            heading = columns.headings[column]
            columns.table.reading.notices.append(f"Took column {heading!r} for the {what}.")
            columns.used.add(column)
            return column
    return None


def _stack_rates(columns: Columns) -> None:
    """Turn columns of counts under headings such as 100G and 400G into a row for each."""
    rates = {}
    for column in columns.unread():
        found = RATE_IN_TEXT.search(columns.headings[column])
        rest = RATE_IN_TEXT.sub("", columns.headings[column]).strip(" _-x#()")
        if found and (not rest or named("quantity", [rest])):
            rates[column] = found[0]
    if not rates:
        return
    rows = range(len(columns.places))
    counts = [columns.cells[column][row] or "0" for row in rows for column in rates]
    each = list(rates.values()) * len(rows)
    columns.places = [place for place in columns.places for _ in rates]
    columns.cells = [[cell for cell in cells for _ in rates] for cells in columns.cells]
    for column in columns.find("service name") if len(rates) > 1 else ():
        names = zip(columns.cells[column], each, strict=True)
        columns.cells[column] = [name and f"{name} {rate}" for name, rate in names]
    columns.used.update(rates)
    columns.headings += ["count", "rate"]
    columns.cells += [counts, each]


def _counts(columns: Columns) -> list[int]:
    """Return the counts, and drop the rows that order nothing."""
    column = _column(columns, "quantity", lambda i: _may_count(columns, i))
    counts = np.ones(len(columns.places))
    if column is not None:
        dashless = ["0" if cell in BLANKS and cell else cell for cell in columns.cells[column]]
        columns.cells[column] = dashless
        counts = columns.numbers(column, blank=1)
    is_sound = np.isfinite(counts) & (counts >= 0) & (counts == np.floor(counts))
    if not is_sound.all():
        index = int(is_sound.argmin())
        columns.refuse(index, f"The count is {counts[index]:g}. Give a whole number, 0 or more.")
    is_beyond = np.minimum(counts, MAX_SERVICES + 1).cumsum() > MAX_SERVICES
    if is_beyond.any():
        columns.refuse(
            int(is_beyond.argmax()),
            f"With this row there are more than {MAX_SERVICES:,} services, which is the limit. "
            "Check the counts, or design a part at a time.",
        )
    if not counts.any():
        raise WaveplaceError("There are no services, since no row has a count above 0. Give some.")
    if not counts.all():
        columns.keep((counts > 0).tolist())
    return list(map(int, counts[counts > 0]))


def _may_count(columns: Columns, column: int) -> bool:
    """`Number` may head the rows' own numbers, and `Units` or `Services` a column of words."""
    return holds_amounts(columns, column) or loosely(columns.headings[column]) in _COUNTS


def _require_direction(columns: Columns, duplex: bool) -> None:
    column = columns.direction_column()
    if column is None:
        return
    marks = columns.two_way(column)
    if marks:
        columns.used.add(column)
    for index, cell in enumerate(columns.cells[column]):
        if marks.get(cell, duplex) != duplex:
            cure = "two-way. Leave out duplex=False (--no-duplex), or list each direction"
            if duplex:
                cure = "one-way. To make all one-way, give duplex=False (--no-duplex)"
            columns.refuse(
                index, f"This service is marked {cure}; or remove {columns.headings[column]!r}."
            )


def _ends(columns: Columns, network: Network) -> list[list[Hashable]]:
    def first_place(name: str) -> str:
        rows = zip(columns.places, *(columns.cells[end] for end in columns.ends), strict=True)
        return next(str(place) for place, *ends in rows if name in ends)

    names = columns.nodes()
    found = matching.by_name(names, network)  # by position, one slip could shift every service
    if found is None:
        spellings = Counter(map(str, network.nodes))
        for name in names:
            if spellings[name] > 1:
                raise WaveplaceError(
                    f"{first_place(name)}: Several nodes are written {name}. Rename all but one."
                )
        cure = "Correct that, or add the node. Use the network's names or its file's ids, not both."
        raise matching.no_such_node(names, network, first_place, cure)
    labels, how = found
    if how != "by name":
        columns.table.reading.notices.append(f"Matched the nodes to the network {how}.")
    node_of, kept = dict(zip(names, labels, strict=True)), set(network.nodes)
    for name, node in node_of.items():
        if node not in kept:
            raise WaveplaceError(
                f"{first_place(name)}: The node {node!r} lies outside the network's largest "
                "component. Remove its services, or link it to the rest."
            )
    sources, targets = ([node_of[name] for name in columns.cells[end]] for end in columns.ends)
    for index, (source, target) in enumerate(zip(sources, targets, strict=True)):
        if source == target:
            columns.refuse(index, f"Both ends are {source!r}. Correct one, or remove the row.")
    return [sources, targets]


def _rates(columns: Columns, counts: list[int]) -> list[float | None]:
    column = _column(columns, "service rate")
    if column is None:
        column = _by_cells(columns, "rate", are_rates)
    if column is None:
        column = _load_column(columns, max(counts) > 1)
    if column is not None:
        for beside in columns.find("unit"):
            pairs = zip(columns.cells[column], columns.cells[beside], strict=True)
            columns.cells[column] = [
                f"{x} {unit}" if unit and is_number(x) else x for x, unit in pairs
            ]
            columns.used.add(beside)
    return _amounts(columns, column, "rate", GBPS)


def _load_column(columns: Columns, has_counts: bool) -> int | None:
    """A heading of traffic, such as `Demand`, must say that it gives one service's bit rate."""
    found = [i for i in columns.find("load", "amount", "series") if holds_amounts(columns, i)]
    for column in found:
        heading = columns.headings[column]
        is_sum = has_counts and re.search("(?i)total|aggregate", heading)
        if found[1:] or is_sum or not GBPS.in_heading(heading):
            raise WaveplaceError(
                f"It is not clear what {heading!r} gives. Head it rate if it is the Gbps of one "
                "service, or count if it is their number; or else remove it."
            )
        columns.used.add(column)
    return found[0] if found else None


def _amounts(columns: Columns, column: int | None, what: str, unit: Unit) -> list[float | None]:
    """Return a column of numbers above 0, with None where it gives none."""
    if column is None:
        return [None] * len(columns.places)
    headings = [columns.headings[column], *columns.table.reading.headings]
    values = read_measures(columns.table, columns.cells[column], columns.places, unit, headings)
    is_wrong = (values <= 0) | (np.isinf(values) & (unit is GBPS))
    if is_wrong.any():
        index = int(is_wrong.argmax())
        columns.refuse(
            index, f"The {what} is {values[index]:g}. Give a number above 0, or leave it empty."
        )
    return [value if math.isfinite(value) else None for value in values.tolist()]


def _protection(cell: str) -> str | None:
    """Return the class, "" if the cell names none, or None if it is not understood."""
    word = re.sub(r"[\s_-]", "", loosely(cell))
    found = next((x for x, words in _PROTECTIONS.items() if re.fullmatch(words, word)), None)
    return "" if not found and (cell in BLANKS or is_missing(cell)) else found


def _are_protections(cells: set[str]) -> bool:
    is_telling = re.search(r"(?i)1 ?\+ ?1|protect|restor", " ".join(cells))
    return bool(is_telling) and None not in map(_protection, cells)


def _protections(columns: Columns) -> list[str | None]:
    column = _column(columns, "protection")
    if column is None:
        column = _by_cells(columns, "protection", _are_protections)
    if column is None:
        return [""] * len(columns.places)
    cells = list(map(calculated, columns.cells[column]))
    classes = {cell: _protection(cell) for cell in dict.fromkeys(cells)}
    for cell, found in classes.items():
        if found is None:
            columns.refuse(
                cells.index(cell),
                f"The protection {cell!r} is not known. Write none, 1+1 or restore.",
            )
    return [classes[cell] for cell in cells]


def _names(columns: Columns) -> list[str]:
    found = columns.find("service name")
    if not found:
        return [""] * len(columns.places)
    columns.used.add(found[0])
    return [str(calculated(cell)) for cell in columns.cells[found[0]]]


def _refuse_unknown(columns: Columns) -> None:
    """Stop at a column that seems to matter. `Country` is no misspelt count, as it holds words."""
    has_counts = named("quantity", columns.headings)
    for column in columns.unread():
        heading, is_numeric = columns.headings[column], columns.has_numbers(column)
        for role, usual in _USUAL_HEADINGS.items():
            if is_numeric or role in ("service name", "protection"):
                listing.refuse_misspelt(heading, usual)
        if is_numeric and year_in(heading) and not (has_counts or _MONEY.search(heading)):
            raise WaveplaceError(
                f"It is not clear what {heading!r} gives. Head it with the year alone if it counts "
                "that year's services, or else remove it."
            )
