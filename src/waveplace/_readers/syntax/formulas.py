"""The cells of a workbook, as (row, column) from 0, whose formulas were never calculated.

A script that writes a formula cannot calculate it. It stores no value, 0 or an empty text, any of
which would pass for a demand that is not there.
"""

import struct
from collections.abc import Iterator
from typing import Any

Cell = tuple[int, int]

_FORMULA, _SHEET = 0x06, 0x85  # records of an .xls file
_EMPTY_TEXT = (3, b"\xff\xff")  # the first byte and the last two of such a result


def in_xlsx(formulas: Iterator[Any], values: Iterator[Any], stale: bool) -> Iterator[Cell]:
    """Compare the rows of two readings of a sheet. A `stale` workbook asks to be calculated."""
    for written, stored in zip(formulas, values, strict=True):
        for cell, result in zip(written, stored, strict=True):
            is_missing = result.value is None and result.data_type != "str"
            is_zero = result.value in (0, "0") and result.value is not False
            if cell.data_type == "f" and (is_missing or (stale and is_zero)):
                yield cell.row - 1, cell.column - 1


def in_xls(stream: bytes) -> list[list[Cell]]:
    """Return those of each worksheet, from its records: xlrd gives only the results."""
    starts, found, at = [], [], 0
    while at + 4 <= len(stream):
        kind, size = struct.unpack_from("<HH", stream, at)
        body = stream[at + 4 : at + 4 + size]
        if kind == _SHEET and size > 5 and body[5] == 0:
            starts.append(int.from_bytes(body[:4], "little"))
        elif kind == _FORMULA and size >= 16:
            row, column, _, result, flags = struct.unpack_from("<3H8sH", body)
            is_blank = (not any(result) and flags & 3) or (result[0], result[6:]) == _EMPTY_TEXT
            found.append((max(x for x in starts if x <= at), (row, column), is_blank))
        at += 4 + size
    # One real result shows that a sheet was calculated, so that its blanks are real too.
    calculated = {start for start, _, is_blank in found if not is_blank}
    return [[cell for own, cell, _ in found if own == x and x not in calculated] for x in starts]


def name(cell: Cell) -> str:
    """Return a cell's name, such as C7."""
    letters, rest = "", cell[1] + 1
    while rest:
        rest, letter = divmod(rest - 1, 26)
        letters = chr(ord("A") + letter) + letters
    return f"{letters}{cell[0] + 1}"
