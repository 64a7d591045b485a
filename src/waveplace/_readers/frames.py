"""Tables as pandas writes them: with numbered columns, or pivoted."""

from dataclasses import replace

from waveplace._network.vocabulary import named
from waveplace._readers.syntax.limits import check_memory
from waveplace._readers.syntax.numbers import is_value
from waveplace._readers.syntax.table import Row, Table, is_count


def numbers_columns(cells: list[str]) -> bool:
    """Whether these are the headings of a frame without column names: 0, 1, 2."""
    return len(cells) > 1 and all(cell == str(i) for i, cell in enumerate(cells))


def is_indexed_list(table: Table) -> bool:
    """Whether pairs stand under `,0,1` or `,0,1,2`, each after its row's number."""
    header, *rows = table.rows
    columns = len(header.cells) - 1
    if header.cells[0] or not numbers_columns(header.cells[1:]) or not rows:
        return False
    if not all(is_count(row.cells[0]) and row.cell(1) and row.cell(2) for row in rows):
        return False
    if not any(is_value(row.cell(1)) for row in rows):
        return True
    if columns > 3:
        return False
    if len(rows) > columns or table.reading.format:
        return True
    # So few rows may as well be a matrix of the nodes 0, 1 and 2.
    paired = all(
        is_count(r.cell(1)) and is_count(r.cell(2)) and r.cell(1) != r.cell(2) for r in rows
    )
    if not paired or all(row.cell(i) in ("0", "") for i, row in enumerate(rows, 1)):
        return False
    if len(rows) < columns:
        return True
    raise table.reading.matrix_or_list(header.place, "numbered list")


def plain_pivot(table: Table) -> Table:
    """Turn a pivot table into a matrix with one row of labels. Other tables stay as they are."""
    rows = table.rows
    top = next((i for i in range(min(2, len(rows) - 2)) if _names_axes(*rows[i : i + 2])), None)
    labels = rows[top or 0].cells
    if len(rows) > 2 and labels[-1] == rows[-1].cells[0] == "All" and len(labels) > 2:
        if not all(map(is_value, rows[-1].cells[1:])):
            return table
        table.reading.notices.append("Skipped the row and the column of totals, headed 'All'.")
        rows = [Row(row.place, row.cells[: len(labels) - 1]) for row in rows[:-1]]
    table = replace(table, rows=rows)
    if top is None:
        return table
    header, axis, *body = table.skip(top)
    across, down = header.cells[1:], [row.cells[0] for row in body]
    if (
        len(set(across)) < len(across)
        or len(set(down)) < len(down)
        or any(len(row.cells) != len(header.cells) for row in body)
    ):
        return replace(table, rows=[header, *body])  # the matrix reader names the fault
    # A pivot table leaves out the row of a node that sends nothing, and likewise the column.
    nodes = list(dict.fromkeys(down + across))
    check_memory(16 * len(nodes) ** 2)
    cells = {row.cells[0]: dict(zip(across, row.cells[1:], strict=True)) for row in body}
    places = {row.cells[0]: row.place for row in body}
    values = [[cells.get(a, {}).get(b, "") for b in nodes] for a in nodes]
    if named("target", axis.cells[:1]):
        table.reading.notices.append(f"Took the rows for the targets, as {axis.place} says.")
        values, places = [list(column) for column in zip(*values, strict=True)], {}
    square = [Row(places.get(a, header.place), [a, *v]) for a, v in zip(nodes, values, strict=True)]
    return replace(table, rows=[Row(header.place, ["", *nodes]), *square])


def _names_axes(header: Row, below: Row) -> bool:
    """Whether `target,A,B` stands over `source,,`, or the other way round."""
    corner = [header.cells[0], below.cells[0]]
    return (
        all(header.cells)
        and below.filled == corner[1:]
        and corner[1] not in header.cells
        and all(named(role, corner) for role in ("source", "target"))
    )
