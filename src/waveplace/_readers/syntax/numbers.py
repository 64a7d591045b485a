"""Numbers in tables, with a decimal point or a decimal comma."""

import math
import re
import reprlib
from collections.abc import Callable, Sequence
from contextlib import suppress

import numpy as np
from numpy.typing import NDArray

from waveplace._base.errors import WaveplaceError
from waveplace._network.vocabulary import MISSING
from waveplace._readers.reading import TableReading
from waveplace._readers.syntax.table import Row, Stored, Table, calculated

BLANKS = frozenset(["", "-", "--", "–", "—"])
_UNKNOWN = dict.fromkeys(MISSING, math.nan)
_WORDS = _UNKNOWN | dict.fromkeys(["inf", "infinity", "∞"], math.inf)
_OTHER = {".": ",", ",": "."}
_SPACES = " \u00a0\u202f\u2009'\u2019"
_FORMS = {
    mark: re.compile(
        rf"[-+−]?(?=[{mark}]?\d)(?:[1-9]\d{{0,2}}(?:[{other}{_SPACES}]\d{{3}})+(?![eE])|\d*+)"
        rf"(?:[{mark}]\d*+)?(?:[eE][-+]?\d+)?"
    )
    for mark, other in _OTHER.items()
}
_TO_PLAIN = {
    mark: str.maketrans({**dict.fromkeys(other + _SPACES), mark: ".", "−": "-"})
    for mark, other in _OTHER.items()
}


def is_number(cell: str) -> bool:
    return any(form.fullmatch(cell) for form in _FORMS.values())


def is_value(cell: str) -> bool:
    """Whether a cell holds a number, or one of the ways to say that there is none."""
    return cell in BLANKS or cell.lower() in _WORDS or is_number(cell)


def are_values(cells: list[str]) -> bool:
    return _plain(cells) is not None or all(map(is_value, set(cells)))


def is_nothing(cell: str) -> bool:
    """Whether a cell says "no link": blank, zero, -1 or a word for no number."""
    digits = cell.lower().partition("e")[0]
    return cell in ("-1", "-1.0") or (is_value(cell) and not re.search("[1-9]", digits))


def read_column(
    table: Table, rows: Sequence[Row], column: int, *, blank: float = math.nan, small: bool = False
) -> NDArray[np.float64]:
    """Return one column as numbers; `small` ones cannot have thousands separators."""
    cells = [cells[column] if column < len(cells) else "" for _, cells in rows]
    return read_cells(table, cells, lambda index: rows[index].place, blank=blank, small=small)


def read_numbers(
    table: Table, rows: Sequence[Row], *, blank: float = math.nan, small: bool = False
) -> NDArray[np.float64]:
    """Return equally long rows as numbers."""
    cells, width = [cell for row in rows for cell in row.cells], len(rows[0].cells)
    values = read_cells(table, cells, lambda i: rows[i // width].place, blank=blank, small=small)
    return values.reshape(len(rows), width)


def read_cells(
    table: Table,
    cells: list[str],
    place: Callable[[int], str],
    *,
    blank: float = math.nan,
    small: bool = False,
) -> NDArray[np.float64]:
    """Return cells as numbers. `place` says, for an error, where the cell of an index stands."""
    typed = cells  # a number that a workbook stores has no mark of its own
    if not table.delimiter:
        typed = [cell for cell in map(calculated, cells) if not isinstance(cell, Stored)]

    def where(cell: str) -> str:
        return place(cells.index(cell))

    mark = table.reading.decimal or _decimal_mark(table, typed, small, where)
    values = None
    if mark == ".":
        values = _plain(cells)
    elif "." not in "".join(cells):
        values = _plain([cell.replace(",", ".") for cell in cells])
    if values is not None:
        return values
    known = dict.fromkeys(typed, blank)
    for cell in known:
        if cell not in BLANKS:
            try:
                known[cell] = _number(cell, mark, table)
            except WaveplaceError as error:
                raise WaveplaceError(f"{where(cell)}: {error}") from None
    return np.array([float(cell) if isinstance(cell, Stored) else known[cell] for cell in cells])


def _plain(cells: list[str]) -> NDArray[np.float64] | None:
    """Return the numbers, if all are written as programs write them."""
    with suppress(ValueError):
        if "_" not in "".join(cells):  # float() would take 1_000
            return np.fromiter(map(float, cells), np.float64, len(cells))
    return None


def _number(cell: str, mark: str, table: Table) -> float:
    cell = cell.replace("\uff0e", ".")  # the point that goes with full-width digits
    if _FORMS[mark].fullmatch(cell):
        return float(cell.translate(_TO_PLAIN[mark]))
    if cell.lower() in _WORDS:
        return _WORDS[cell.lower()]
    cure = "Write the number alone, without a unit or a note."
    if re.match(r"\d{4}-\d\d-\d\d|\d\d:\d\d", cell):
        cure = "It is a date or a time, as a spreadsheet may make of 1.5. Type the number again."
    if is_number(cell):
        cure = f"The decimal mark is {mark!r} here. Use one mark throughout."
    raise WaveplaceError(f"{reprlib.repr(cell)} is not a number. {cure}")


def _decimal_mark(table: Table, cells: list[str], small: bool, place: Callable[[str], str]) -> str:
    """Go by the first number that only one mark explains. Refuse 1,250 if there is none."""
    text = "\n".join(["", *cells, ""])
    # A point is decimal by custom, but not between semicolons, nor where 1.250 stands beside 870.
    beside_hundreds = re.search(r"\n\d{3}\n", text) and not re.search(r"\n\d{3}\.", text)
    is_own = isinstance(table.reading, TableReading)  # prices and reaches have no three decimals
    is_custom = not (table.delimiter == ";" or beside_hundreds or is_own)
    if "," not in text and ("." not in text or is_custom):
        return "."
    doubtful = next(filter(_marks, cells), "")
    for marks in map(_marks, cells):
        if len(marks) == 1:
            return marks[0]
    if small or not doubtful:
        return "," if "," in doubtful else "."
    if table.delimiter == ";" and not is_own and re.search(r"\n\d{3},\d\d[1-9]\n", text):
        return ","  # as is the custom between semicolons, and 704,125 is no round number
    cure = "Remove the thousands separators, or write a fourth decimal."
    if not is_own:
        options = " or ".join(table.reading.option("decimal", mark) for mark in _FORMS)
        cure = f"Say which mark is the decimal one, with {options}."
    raise WaveplaceError(
        f"{place(doubtful)}: {doubtful} may have a decimal mark or a thousands separator. {cure}"
    )


def _marks(cell: str) -> list[str]:
    """Return the decimal marks under which a cell with a point or a comma is a number."""
    if "." not in cell and "," not in cell:
        return []
    return [mark for mark, form in _FORMS.items() if form.fullmatch(cell)]
