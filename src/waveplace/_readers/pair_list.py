"""Lists of node pairs: links with an optional length, or demands with a load."""

import math
import reprlib
from collections import Counter
from typing import NamedTuple

from waveplace._base.errors import WaveplaceError, counted, list_some
from waveplace._network.builder import NetworkBuilder
from waveplace._network.vocabulary import loosely, named
from waveplace._readers import frames
from waveplace._readers.columns import Header, find_header, picked
from waveplace._readers.reading import at
from waveplace._readers.syntax.numbers import is_number, is_value, read_numbers
from waveplace._readers.syntax.table import HEADER_ROWS, Row, Table, is_count

_ARROWS = frozenset(["-", "--", "–", "—", "->", "-->", "=>", "→", "<->", "<-->", "<=>", "↔"])


class _Layout(NamedTuple):
    rows: list[Row]
    ends: tuple[int, int]
    value: int | None


def read_links(table: Table) -> NetworkBuilder:
    builder = NetworkBuilder()
    entries = _entries(table, builder, "length")
    for place, source, target, length in entries:
        with at(place):
            builder.add_link(source, target, None if math.isnan(length) else length)
    if zeros := [place for place, a, b, length in entries if length == 0 and a != b]:
        builder.notices.append(
            f"Kept {counted(len(zeros), 'link')} of length 0 ({list_some(zeros, 3)}). "
            "If 0 means no link, remove such rows."
        )
    _compare_counts(table.counts, builder)
    spellings: dict[str, list[str]] = {}
    for name in builder.labels:
        spellings.setdefault(loosely(name), []).append(repr(name))
    if alike := [" and ".join(names) for names in spellings.values() if len(names) > 1]:
        builder.notices.append(
            f"Kept {list_some(alike, 3)} as different nodes. If they are one, spell it one way."
        )
    return builder


def read_demands(table: Table) -> NetworkBuilder:
    builder = NetworkBuilder(mirror=False)
    for place, source, target, load in _entries(table, builder, "load"):
        with at(place):
            builder.add_demand(source, target, None if math.isnan(load) else load)
    return builder


def _entries(table: Table, builder: NetworkBuilder, role: str) -> list[tuple[str, str, str, float]]:
    """Add the nodes, and return each row's place, ends and value; NaN where it has none."""
    if frames.is_indexed_list(table):
        rows, (a, b), column = _indexed(table, role)
    elif header := find_header(table, "source", "target"):
        rows, (a, b), column = _headed(header, role)
    else:
        rows, (a, b), column = _bare(table, role)
    if column is None and role == "load":
        raise WaveplaceError(
            f"{rows[0].place}: Found no column of loads. Head the columns source, target and load."
        )
    values = [math.nan] * len(rows)
    if column is not None:
        values = read_numbers(table, picked(rows, column))[:, 0].tolist()
    for row in rows:
        with at(row.place):
            if not (row.cell(a) and row.cell(b)):
                raise WaveplaceError("This row does not name two nodes. Complete it, or remove it.")
            builder.add_new_nodes(str(row.cell(a)), str(row.cell(b)))
    return [
        (row.place, str(row.cell(a)), str(row.cell(b)), value)
        for row, value in zip(rows, values, strict=True)
    ]


def _headed(header: Header, role: str) -> _Layout:
    rows = header.body()
    if not header.table.delimiter:
        rows = _filled_down(rows, header)
    _note_second_header(rows, header)
    column = header.numbers(rows, *(["length"] if role == "length" else ["load", "amount"]))
    others = [i for i in range(len(header.row.cells)) if i not in header.pair]
    if column is None and len(others) == 1 and is_number(rows[0].cell(others[0])):
        name, notices = header.row.cells[others[0]], header.table.reading.notices
        if role == "load" and not header.has("length"):
            column = others[0]
            notices.append(f"Took column {name!r} for the load.")
        elif role == "length":
            notices.append(f"Ignored column {name!r}. If it holds lengths, name it length.")
    return _Layout(rows, header.pair, column)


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


def _indexed(table: Table, role: str) -> _Layout:
    """Lay out a list under pandas' `,0,1,2`."""
    header, *rows = table.rows
    rows = [Row(row.place, row.cells[1:]) for row in rows]
    column = 2 if len(header.cells) > 3 else None
    if table.reading.format is None:
        _refuse_doubtful(rows, len(header.cells) - 1, table)
    _refuse_words(rows, column, table, role)
    table.reading.notices.append(
        f"Took {header.place} for column numbers: 0 and 1 for the nodes"
        f"{f', and 2 for the {role}' if column else ''}. To change that, head the columns source, "
        f"target and {role}."
    )
    return _Layout(rows, (0, 1), column)


def _bare(table: Table, role: str) -> _Layout:
    """Lay out a list whose header, if it has one, is not understood."""
    start = _first_entry(table)
    above = table.rows[start - 1] if start else None
    rows = _without_count_line(table.skip(start), table)
    width = max(len(row.cells) for row in rows)
    headings = above if above and len(above.cells) == width and table.delimiter != " " else None
    a, b = ends = _ends(rows, table)
    column = b + 1 if width > b + 1 else None
    if ends == (0, 1):
        if table.reading.format is None:
            _refuse_doubtful(rows, width, table)
        if headings and not frames.numbers_columns(headings.cells):
            _refuse_misplaced(headings, rows)
    if role == "length" and headings and not frames.numbers_columns(headings.cells):
        column = column if named("length", [headings.cell(b + 1)]) else None
    _refuse_words(_split_names(table, start) + rows, column, table, role)
    notices = table.reading.notices
    if above or width > 3 or ends != (0, 1):
        notices.append(
            f"Found no known header, so took columns {a + 1} and {b + 1} from {rows[0].place} on "
            f"for the nodes{f', and column {column + 1} for the {role}' if column else ''}. To "
            f"change that, head the columns source, target and {role}."
        )
    if ends == (0, 1) and (doubt := _doubt(rows, table, role, first=not above and width < 4)):
        notices.append(doubt)
    return _Layout(rows, ends, column)


def _ends(rows: list[Row], table: Table) -> tuple[int, int]:
    """Return the nodes' columns: the first two, unless as in `A -> B` or `L1,Bern,Basel`."""
    if not all(row.cell(2) for row in rows):
        return 0, 1
    firsts, seconds, thirds = ({row.cells[i] for row in rows} for i in range(3))
    if seconds <= _ARROWS:
        return 0, 2
    ids = len(firsts) == len(rows) and firsts.isdisjoint(seconds | thirds)
    if table.delimiter == " ":  # or the first word of a name
        ids = ids and all(cell[-1:].isdigit() for cell in firsts)
    if ids and not seconds.isdisjoint(thirds) and not any(map(is_value, thirds)):
        return 1, 2
    return 0, 1


def _doubt(rows: list[Row], table: Table, role: str, first: bool) -> str | None:
    """Say what else a list could mean. `first` asks whether its first row could be a header."""
    top = rows[0]
    # `0 1` is how most lists that count from 0 begin.
    if frames.numbers_columns(top.cells) and (table.delimiter != " " or len(top.cells) > 2):
        return (
            f"Took {top.place} for data, though pandas writes such a header. If it is one, replace "
            f"it by the headings source, target and {role}; if not, put those above it."
        )
    if all(is_number(row.cell(1)) and not is_number(row.cell(0)) for row in rows):
        return (
            f"Took {top.cell(0)!r} and {top.cell(1)!r} on {top.place} for two nodes, though column "
            f"2 holds only numbers. If it is the {role}, give each node a column of its own."
        )
    if first and len(rows) > 2 and not _recurs(top, rows[1:]):
        return (
            f"Took {top.place} for data, though its two nodes appear nowhere else. "
            "If it is a header, name the columns source and target."
        )
    return None


def _split_names(table: Table, start: int) -> list[Row]:
    """Return the rows such as `New York Boston 300` that passed for titles."""
    if table.delimiter != " " or not start:
        return []
    names = {cell for row in table.rows[start:] for cell in row.cells[:2] if not is_value(cell)}
    return [
        row
        for row in table.rows[:start]
        if len(row.cells) > 3 and is_number(row.cells[-1]) and row.cells[-2] in names
    ]


def _refuse_words(rows: list[Row], column: int | None, table: Table, role: str) -> None:
    """Without a header, a word in place of a number shows that the columns are not as assumed."""
    if column is None:
        return
    for row in rows:
        if not is_value(cell := row.cell(column)) and not cell[0].isdigit():
            quote = ", and put names with spaces in double quotes" if table.delimiter == " " else ""
            raise WaveplaceError(
                f"{row.place}: {reprlib.repr(cell)} is not a number, but stands where the {role} "
                f"should. Head the columns source, target and {role}{quote}."
            )


def _first_entry(table: Table) -> int:
    """Count the rows on top that neither look like the rest nor name any of its nodes."""

    def shape(row: Row) -> tuple[object, ...]:
        return len(row.filled), *map(is_number, row.cells[:3])

    rows = table.rows
    words = (not any(map(is_value, row.cells[:2])) for row in rows[1:])
    if len(rows) > 1 and frames.numbers_columns(rows[0].cells) and all(words):
        return 1
    usual = Counter(map(shape, reversed(rows[:1000]))).most_common(1)[0][0]
    for index, row in enumerate(rows[:HEADER_ROWS]):
        below = rows[index + 1 :]
        if table.delimiter == " " and not is_value(row.cells[0]) and _all_numbered(below):
            continue  # a title such as "Plan 7" names no node 7
        if shape(row) == usual or all(map(is_value, row.cells)) or _recurs(row, below):
            return index
    return 0


def _all_numbered(rows: list[Row]) -> bool:
    return len(rows) > 2 and all(is_count(cell) for row in rows for cell in row.cells[:2])


def _recurs(row: Row, rows: list[Row]) -> bool:
    names = set(row.cells[:2]) - {""}
    return any(not names.isdisjoint(other.cells[:2]) for other in rows)


def _without_count_line(rows: list[Row], table: Table) -> list[Row]:
    """Take off a first line such as `14 21`, if it counts the nodes and links that follow."""
    first, rest = rows[0], rows[1:]
    if table.counts or not rest or len(first.filled) != 2 or not all(map(is_count, first.filled)):
        return rows
    nodes, links = map(int, first.filled)
    adds_up = links == len(rest) and nodes == len({cell for row in rest for cell in row.cells[:2]})
    if not adds_up and not all(len(row.filled) > 2 for row in rest):
        return rows
    table.counts += [nodes, links]
    table.reading.notices.append(
        f"Took {first.place} for the numbers of nodes and links. If it is a link, put the header "
        "`source target` above it."
    )
    return rest


def _refuse_misplaced(header: Row, rows: list[Row]) -> None:
    """Stop where a half-understood header shows that the nodes are not in columns 1 and 2."""
    if (
        any(named(role, header.cells[:2]) for role in ("length", "load"))
        or any(named(role, header.cells[2:]) for role in ("source", "target"))
        or all(row.cells[-1] in header.filled for row in rows)
    ):
        raise WaveplaceError(
            f"{header.place}: Cannot find the nodes. In a list, head their two columns source and "
            "target; in a matrix, put their names in the first row and the first column."
        )


def _refuse_doubtful(rows: list[Row], width: int, table: Table) -> None:
    """Without a header, a site list and a numbered list look much like a plain one."""
    firsts, seconds = ([row.cell(column) for row in rows] for column in (0, 1))
    if len(set(firsts)) < len(rows) or len(rows) < 3 or width < 3:
        return
    named_sites = not any(map(is_number, firsts)) and all(map(is_number, seconds))
    fractions = any(is_number(cell) and not loosely(cell).isdecimal() for cell in seconds)
    numbered = width > 3 and firsts in (list(map(str, range(i, i + len(rows)))) for i in (0, 1))
    if named_sites or fractions or numbered:
        plain = table.reading.option("format", table.reading.list_format)
        raise WaveplaceError(
            f"{rows[0].place}: Cannot tell what the columns hold. Add a header such as "
            "`name,latitude,longitude`, `name,x,y` or `id,source,target,length`; or, if the first "
            f"two columns are nodes, use {plain}."
        )


def _compare_counts(counts: list[int], builder: NetworkBuilder) -> None:
    nodes, links = len(builder.labels), len(builder.links)
    fitting = [(nodes,), (links, 2 * links, links / 2)]
    if counts != [links] and any(n not in fit for n, fit in zip(counts, fitting, strict=False)):
        builder.notices.append(
            f"The file starts with the counts {list_some(counts)}, but lists "
            f"{counted(nodes, 'node')} and {counted(links, 'link')}. Check that it is complete."
        )
