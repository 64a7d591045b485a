"""Lists without a recognised header: which rows are entries, and which columns hold the nodes."""

import re
import reprlib
from collections import Counter
from dataclasses import replace

from waveplace._base.errors import WaveplaceError
from waveplace._network.vocabulary import named
from waveplace._readers.columns import Columns
from waveplace._readers.header import SAMPLE, Ends
from waveplace._readers.syntax.numbers import are_values, is_nothing, is_number, is_value
from waveplace._readers.syntax.table import HEADER_ROWS, Row, Table, counts_up, is_count, is_total

WIDEST = 6  # so many columns of bare numbers may still be a list, and more are a matrix
_ARROWS = frozenset(["-", "--", "–", "—", "->", "-->", "=>", "→", "<->", "<-->", "<=>", "↔"])
_SYNTAX = re.compile(r"[:;,]$|[{}]|->|^[^(\[]*[)\]]|[(\[][^()\[\]]*$")  # not seen in a node's name


def columns(table: Table, role: str) -> Columns:
    """Give the rows headings, or raise an error that says why they are no list."""
    start = _first_entry(table)
    top, *below = rows = table.rows[start:]
    indexed = bool(below) and not top.cells[0] and numbers_columns(top.cells[1:])
    indexed = indexed and all(is_count(row.cells[0]) for row in below)
    a, b = ends = (1, 2) if indexed else _ends(rows, table)
    headed = indexed or _is_header(top, below, ends, table)
    rows = _without_count_line(table.skip(start + headed), table)
    width = max(2, *{len(row.cells) for row in rows})
    above = table.rows[start + headed - 1] if start or headed else None
    if above and len(above.cells) == width:
        _refuse_misplaced(above, rows, ends)
    other = None if table.reading.format else _other_layout(rows[:SAMPLE], a, table)
    if other:
        raise no_list(rows[0].place, other, table)
    numbered = indexed or numbers_columns(top.cells)
    headings = [f"column {i + 1}" if i > b else "" for i in range(width)]
    if headed and not numbered and table.delimiter != " ":
        return Columns.of(table, list(map(top.cell, range(width))), rows, ends)
    if b - a == 2:
        headings[1] = "direction" if role == "load" else ""
    if width > b + 1:
        _require_numbers(rows, b + 1, role, table)
        if role == "length" or width == b + 2:  # of several loads, the user must choose one
            headings[b + 1] = role
    if start or headed or width > 3 or ends != (0, 1):
        base = -1 if indexed else 1  # pandas' own numbers start after its index
        found = "only column numbers for a header" if headed and numbered else "no known header"
        value = f", and column {b + 1 + base} for the {role}" if role in headings else ""
        table.reading.notices.append(
            f"Found {found}, so took columns {a + base} and {b + base} from "
            f"{rows[0].place} on for the nodes{value}."
        )
    doubt = "" if headed else _doubt(rows, ends, table)
    return replace(Columns.of(table, headings, rows, ends), doubt=doubt)


def no_list(place: str, reason: str, table: Table) -> WaveplaceError:
    option = table.reading.option("format", "demands" if table.reading.traffic else "links")
    return WaveplaceError(
        f"{place}: {reason}. A list has one pair of nodes on each row. If these rows are such "
        f"pairs, head them source and target, or use {option}."
    )


def numbers_columns(cells: list[str]) -> bool:
    """Whether these are the headings of a pandas frame without column names: 0, 1, 2."""
    return len(cells) > 1 and cells[0] == "0" and counts_up(cells)


def _first_entry(table: Table) -> int:
    """Count the titles: rows on top that name no node, and differ in form from the rest."""
    rows = table.rows
    lower = [row for row in rows[len(rows) // 2 :][-SAMPLE:] if all(row.cells[:2])] or rows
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
    # A pair that is joined to nothing is no title, if it is written as the other pairs are.
    styles = set(map(_style, _names(rows[index:], (0, 1)))) if index else set()
    while index and usual == len(rows[index - 1].filled):
        if not styles.issuperset(map(_style, rows[index - 1].filled)):
            break
        index -= 1
    return index


def _style(name: str) -> tuple[bool, bool, bool]:
    return name.isupper(), name.islower(), any(map(str.isdigit, name))


def _ends(rows: list[Row], table: Table) -> Ends:
    """Return the nodes' columns: the first two, unless as in `A -> B` or `L1,Bern,Basel`."""
    rows = rows[:SAMPLE]
    if not all(row.cell(2) for row in rows):
        return 0, 1
    firsts, seconds, thirds = ([row.cells[i] for row in rows] for i in range(3))
    if _ARROWS.issuperset(seconds[len(rows) > 2 :]):
        return 0, 2
    ids = len(set(firsts)) == len(rows) and set(firsts).isdisjoint(seconds + thirds)
    if table.delimiter == " ":  # or the first word of a name
        ids = ids and all(cell[-1:].isdigit() for cell in firsts[1:])
    linked = ids and not set(seconds).isdisjoint(thirds) and not are_values(thirds[1:])
    return (1, 2) if linked else (0, 1)


def _is_header(top: Row, below: list[Row], ends: Ends, table: Table) -> bool:
    """Whether the first row names no node, and differs in kind from all the rows below it."""
    own, third = [top.cell(end) for end in ends], top.cell(ends[1] + 1)
    if not below or (is_number(third) and not numbers_columns(top.cells)):
        return False
    names = _names(below, ends)
    if any(cell in names or table.reading.is_node(cell) for cell in own):
        return False
    if numbers_columns(top.cells):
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
    table.reading.notices.append(f"Took {first.place} for the numbers of nodes and links.")
    return rest


def _refuse_misplaced(header: Row, rows: list[Row], ends: Ends) -> None:
    """Stop where a half-understood header shows that the nodes are in other columns."""
    over_nodes, beyond = [header.cell(end) for end in ends], header.cells[ends[1] + 1 :]
    if (
        any(named(role, over_nodes) for role in ("length", "load"))
        or any(named(role, beyond) for role in ("source", "target"))
        or (not are_values(header.cells) and all(row.cells[-1] in header.filled for row in rows))
    ):
        raise WaveplaceError(
            f"{header.place}: Cannot find the nodes. In a list, head their two columns source and "
            "target; in a matrix, put their names in the first row and the first column."
        )


def _require_numbers(rows: list[Row], column: int, role: str, table: Table) -> None:
    for row in rows[:SAMPLE]:  # reading the column will name any later fault
        cell = row.cell(column)
        if not (is_value(cell) or cell[0].isdigit()):
            raise WaveplaceError(
                f"{row.place}: {reprlib.repr(cell)} is not a number, but stands where the {role} "
                f"should. Head the columns source, target and {role}, and put a name in double "
                f"quotes if it contains {table.delimiter or ','!r}."
            )


def _other_layout(rows: list[Row], first: int, table: Table) -> str | None:
    """Say so if the rows are better explained as something that is not read without a header."""
    firsts, seconds = ([row.cell(first + i) for row in rows] for i in (0, 1))
    names, last = {*firsts, *seconds}, rows[-1].cells[first:]
    if len(last) > WIDEST and are_values(last[1:]):
        return "This looks like a matrix that lacks a row or a column for some node"
    odd = min(filter(_SYNTAX.search, names - _ARROWS), default=None)
    if odd:
        return f"This looks like program code or an adjacency list, to judge by {odd!r:.40}"
    if len(set(firsts)) < len(rows):
        return None
    # Each row is about a node or a link of its own.
    widths = {len(row.filled) - first for row in rows}
    pairs = {(row.cell(first), cell) for row in rows for cell in row.cells[first + 1 :] if cell}
    mutual = max(widths) > 2 and all((b, a) in pairs and a != b for a, b in pairs)
    ragged = len(widths) > 1 and ({b for _, b in pairs} <= names or max(widths) - min(widths) > 1)
    if (mutual or ragged) and not is_total(firsts[-1]):
        return "This looks like an adjacency list, with all of a node's neighbours on one row"
    if len(rows) > 2 and min(widths) > 3 and counts_up(firsts):
        return "This looks like a numbered list, which needs a header such as `id,source,target,km`"
    falls_apart = all(map(is_number, seconds)) and len(set(seconds) - set(firsts)) > 1
    if falls_apart and min(len(rows), *widths) > 2 and not table.reading.traffic:
        return "This looks like a site list, which needs a header such as `name,latitude,longitude`"
    return None


def _doubt(rows: list[Row], ends: Ends, table: Table) -> str:
    """Say what else rows without a header could mean."""
    top, (a, b) = rows[0], ends
    is_numbered = numbers_columns(top.cells) and table.delimiter != " "
    # `0,1` is also how most lists that count from 0 begin.
    if is_numbered and (len(top.cells) > 2 or any(row.cells == top.cells for row in rows[1:])):
        return "This row could be the header that pandas writes; if so, remove it"
    diagonal = [row.cell(i) for i, row in enumerate(rows[: len(top.cells)])]
    if len(diagonal) > 2 and all(map(is_nothing, diagonal)) and len(top.cells) != len(rows):
        return f"This looks like a matrix, but has {len(rows)} rows of {len(top.cells)} values"
    if table.reading.traffic or len(top.filled) != 2:  # a network tells which names are nodes
        return ""
    if all(is_number(row.cell(b)) and not is_number(row.cell(a)) for row in rows):
        return "Column 2 holds only numbers; beside lengths, each node needs a column of its own"
    if len(rows) > 2 and _names(rows[1:], ends).isdisjoint(top.cells):
        return "This row is joined to no other, so it could be a header"
    return ""


def _names(rows: list[Row], ends: Ends) -> set[str]:
    return {row.cell(end) for row in rows for end in ends} - {""}
