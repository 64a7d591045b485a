"""Lists without a recognised header: which rows are entries, and which columns hold the nodes."""

import re
import reprlib
from collections import Counter

from waveplace._base.errors import WaveplaceError
from waveplace._network.vocabulary import named
from waveplace._readers import loads
from waveplace._readers.columns import Columns
from waveplace._readers.syntax.numbers import are_values, is_number, is_value
from waveplace._readers.syntax.table import HEADER_ROWS, Row, Table, counts_up, is_count, is_total

WIDEST = 6  # so many columns of bare numbers may still be a list, and more are a matrix
_ARROWS = frozenset(["-", "--", "–", "—", "->", "-->", "=>", "→", "<->", "<-->", "<=>", "↔"])
_SYNTAX = re.compile(r"[:;,]$|[{}]|->|^[^(\[]*[)\]]|[(\[][^()\[\]]*$")  # not seen in a node's name


def columns(table: Table, role: str) -> Columns:
    """Find the nodes and the `role`, or raise an error that says why the rows are no list."""
    reading, start = table.reading, _first_entry(table)
    top, *below = rows = table.rows[start:]
    indexed = bool(below) and not top.cells[0] and _numbers_columns(top.cells[1:])
    indexed = indexed and all(is_count(row.cells[0]) for row in below)
    a, b = ends = (1, 2) if indexed else _ends(rows, table)
    headed = indexed or _is_header(top, below, ends, table)
    rows = _without_count_line(table.skip(start + headed), table)
    width = max(len(row.cells) for row in rows)
    column = b + 1 if width > b + 1 else None
    numbered = indexed or _numbers_columns(top.cells)
    if start and not headed and len(table.rows[start - 1].cells) == width:
        _refuse_misplaced(table.rows[start - 1], rows, ends)
    if headed and not numbered and table.delimiter != " ":
        _refuse_misplaced(top, rows, ends)
        if column and role == "length" and not named(role, [top.cell(column)]):
            column = None
        if reading.column is not None:
            column = top.cells.index(loads.chosen(top.cells, top.cells[b + 1 :], reading))
        if column:
            reading.headings.insert(0, top.cell(column))
    if reading.format is None:
        _refuse_other_layouts(rows, a, table)
    for row in rows if column else ():
        if not is_value(cell := row.cell(column or 0)) and not cell[0].isdigit():
            mark = {" ": "spaces", ",": "commas"}.get(table.delimiter)
            quote = f", and put names with {mark} in double quotes" * bool(mark)
            raise WaveplaceError(
                f"{row.place}: {reprlib.repr(cell)} is not a number, but stands where the {role} "
                f"should. Head the columns source, target and {role}{quote}."
            )
    if start or headed or width > 3 or ends != (0, 1):
        base = -1 if indexed else 1  # pandas' own numbers start after its index
        found = "only column numbers for a header" if numbered and headed else "no known header"
        value = f", and column {column + base} for the {role}" if column else ""
        reading.notices.append(
            f"Found {found}, so took columns {a + base} and {b + base} from {rows[0].place} on for "
            f"the nodes{value}.{' Ignored the others.' * (width > (column or b) + 1)} To change "
            f"that, head the columns source, target and {role}."
        )
    if not headed and (doubt := _doubt(rows, ends, table, role)):
        reading.notices.append(doubt)
    return Columns(rows, ends, column, "" if not headed else "numbers" if numbered else "unknown")


def _first_entry(table: Table) -> int:
    """Count the titles: rows on top that name no node, and differ in form from the rest."""
    rows = table.rows
    lower = [row for row in rows[len(rows) // 2 :] if all(row.cells[:2])] or rows
    usual = Counter(len(row.filled) for row in reversed(lower)).most_common(1)[0][0]
    for index, row in enumerate(rows[:HEADER_ROWS]):
        as_wide = len(row.filled) == usual
        if are_values(row.cells) or (as_wide and (usual != 2 or row is rows[-1])):
            break
        names = _names(rows[index + 1 :], (0, 1))
        if table.delimiter == " " and not as_wide:  # the title "Plan 7" names no node 7
            names = {name for name in names if not is_count(name)}
        split_name = is_number(row.cells[-1]) and row.cell(len(row.cells) - 2) in names
        if split_name or not names.isdisjoint(row.cells[:2]):
            break
    else:
        return 0
    # A pair that is joined to nothing is a link all the same, if it is written as the others are.
    styles = set(map(_style, _names(rows[index:], (0, 1)))) if index else set()
    while index and len(pair := rows[index - 1].filled) == usual and {*map(_style, pair)} <= styles:
        index -= 1
    return index


def _style(name: str) -> tuple[bool, bool, bool]:
    return name.isupper(), name.islower(), any(map(str.isdigit, name))


def _ends(rows: list[Row], table: Table) -> tuple[int, int]:
    """Return the nodes' columns: the first two, unless as in `A -> B` or `L1,Bern,Basel`."""
    if not all(row.cell(2) for row in rows):
        return 0, 1
    firsts, seconds, thirds = ([row.cells[i] for row in rows] for i in range(3))
    if _ARROWS.issuperset(seconds[len(rows) > 2 :]):
        return 0, 2
    ids = len(set(firsts)) == len(rows) and set(firsts).isdisjoint(seconds + thirds)
    if table.delimiter == " ":  # or the first word of a name
        ids = ids and all(cell[-1:].isdigit() for cell in firsts[1:])
    linked = not set(seconds).isdisjoint(thirds) and not are_values(thirds[1:])
    return (1, 2) if ids and linked else (0, 1)


def _is_header(top: Row, below: list[Row], ends: tuple[int, int], table: Table) -> bool:
    """Whether the first row names no node, and differs in kind from all the rows below it."""
    names, own = _names(below, ends), [top.cell(end) for end in ends]
    third = top.cell(ends[1] + 1)
    if not below or any(cell in names or table.reading.is_node(cell) for cell in own):
        return False
    if _numbers_columns(top.cells):
        return not are_values(list(names))
    if third:
        is_word = not (is_value(third) or third[0].isdigit() or third in names)
        return is_word and is_value(below[0].cell(ends[1] + 1))
    return any(named(role, own[1:]) for role in ("length", "load"))


def _without_count_line(rows: list[Row], table: Table) -> list[Row]:
    """Take off a first line such as `14 21`, if it counts the nodes and links that follow."""
    first, *rest = rows
    if table.counts or not rest or len(first.filled) != 2 or not all(map(is_count, first.filled)):
        return rows
    nodes, links = first.filled
    if not all(len(row.filled) > 2 for row in rest):
        names = _names(rest, (0, 1))
        if (int(nodes), int(links)) != (len(names), len(rest)):
            return rows
        new = nodes != links and all({*row.cells} != {nodes, links} for row in rest)
        if new and links in names and table.reading.format is None:
            raise WaveplaceError(
                f"{first.place}: This could be a link, or the numbers of nodes and links. If it is "
                "a link, put the header `source target` above it; if not, remove it or use "
                f"{table.reading.option('format', 'links')}."
            )
    table.counts = [int(nodes), int(links)]
    table.reading.notices.append(
        f"Took {first.place} for the numbers of nodes and links. If it is a link, put the header "
        "`source target` above it."
    )
    return rest


def _refuse_misplaced(header: Row, rows: list[Row], ends: tuple[int, int]) -> None:
    """Stop where a half-understood header shows that the nodes are in other columns."""
    over_nodes, beyond = [header.cell(end) for end in ends], header.cells[ends[1] + 1 :]
    if (
        any(named(role, over_nodes) for role in ("length", "load"))
        or any(named(role, beyond) for role in ("source", "target"))
        or all(row.cells[-1] in header.filled for row in rows)
    ):
        raise WaveplaceError(
            f"{header.place}: Cannot find the nodes. In a list, head their two columns source and "
            "target; in a matrix, put their names in the first row and the first column."
        )


def _refuse_other_layouts(rows: list[Row], first: int, table: Table) -> None:
    """Raise if the rows are better explained as something that is not read without a header."""
    cells = [row.cells[first:] if first else row.cells for row in rows]
    firsts, seconds = ([row.cell(first + i) for row in rows] for i in (0, 1))
    widths = {len(row.filled) - first for row in rows}
    once = len(set(firsts)) == len(rows)  # each row is about a node or a link of its own
    wide = min(widths) > WIDEST and are_values(cells[-1][1:])
    neighbours = (
        {(row[0], c) for row in cells for c in row[1:] if c} if once and not wide else set()
    )
    mutual = max(widths) > 2 and all((b, a) in neighbours and a != b for a, b in neighbours)
    named_elsewhere = {b for _, b in neighbours} <= {*firsts, *seconds}
    ragged = len(widths) > 1 and (named_elsewhere or max(widths) - min(widths) > 1)
    if wide:
        found = "a matrix that lacks a row or a column for some node"
    elif once and (mutual or ragged) and not any(is_total(cell) for cell in firsts[-1:]):
        found = "an adjacency list, with all of a node's neighbours on one row"
    elif odd := next(filter(_SYNTAX.search, sorted({*firsts, *seconds} - _ARROWS)), None):
        found = f"program code or an adjacency list, to judge by {reprlib.repr(odd)}"
    elif once and len(rows) > 2 and min(widths) > 3 and counts_up(firsts):
        found = "a numbered list, which needs a header such as `id,source,target,length`"
    elif (
        once
        and min(len(rows), *widths) > 2
        and all(map(is_number, seconds))
        and len(set(seconds) - set(firsts)) > 1  # so that, as links, they would fall apart
        and not table.reading.traffic
    ):
        found = "a site list, which needs a header such as `name,latitude,longitude` or `name,x,y`"
    else:
        return
    option = table.reading.option("format", "demands" if table.reading.traffic else "links")
    raise WaveplaceError(
        f"{rows[0].place}: This looks like {found}. A list has one pair of nodes on each row. If "
        f"the first two columns are such pairs, head them source and target, or use {option}."
    )


def _doubt(rows: list[Row], ends: tuple[int, int], table: Table, role: str) -> str | None:
    """Say what else the rows could mean."""
    top, own = rows[0], [rows[0].cell(end) for end in ends]
    # `0 1` is how most lists that count from 0 begin.
    if _numbers_columns(top.cells) and (table.delimiter != " " or len(top.cells) > 2):
        return (
            f"Took {top.place} for data, though pandas writes such a header. If it is one, replace "
            f"it by the headings source, target and {role}; if not, put those above it."
        )
    if all(is_number(row.cell(ends[1])) and not is_number(row.cell(ends[0])) for row in rows):
        return (
            f"Took {own[0]!r} and {own[1]!r} on {top.place} for two nodes, though column 2 holds "
            f"only numbers. If it is the {role}, give each node a column of its own."
        )
    alone = len(rows) > 2 and _names(rows[1:], ends).isdisjoint(own)
    if len(top.filled) == 2 and (alone or (named("source", own) and named("target", own))):
        return (
            f"Took {top.place} for a link, though it could be a header. If it is one, change it to "
            "the headings source and target."
        )
    return None


def _names(rows: list[Row], ends: tuple[int, int]) -> set[str]:
    return {row.cell(end) for row in rows for end in ends} - {""}


def _numbers_columns(cells: list[str]) -> bool:
    """Whether these are the headings of a pandas frame without column names: 0, 1, 2."""
    return len(cells) > 1 and cells[0] == "0" and counts_up(cells)
