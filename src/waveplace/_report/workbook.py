"""Tables as a workbook, in which a number is a number and no text is ever a formula."""

import io
import re
from collections.abc import Iterable
from typing import Any

from waveplace._base.errors import WaveplaceError, import_extra
from waveplace._report.report import Figure, Table, written

_MOST_ROWS, _MOST_LETTERS = 2**20, 2**15 - 1  # of a sheet and of a cell, in Excel
_WIDEST_COLUMN = 100  # letters
_NOT_IN_XML = re.compile(r"[\ud800-\udfff\ufffe\uffff]")


def as_workbook(tables: Iterable[Table]) -> bytes:
    """Give each table a sheet, which is named by its title."""
    openpyxl = import_extra("openpyxl", "excel")
    book, file = openpyxl.Workbook(write_only=True), io.BytesIO()
    # All cells are made first, since a workbook that is given up half written fails noisily.
    for table, rows in [(table, _values(table)) for table in tables]:
        sheet = book.create_sheet(table.title)
        sheet.freeze_panes = "A2"
        for number, column in enumerate(zip(*rows, strict=True), 1):
            letters = max(len(x) if isinstance(x, str) else 8 for x in column)
            size = sheet.column_dimensions[openpyxl.utils.get_column_letter(number)]
            size.width = min(letters + 3, _WIDEST_COLUMN)
        for index, row in enumerate(rows):
            is_bold = index == 0 or (table.has_total and row is rows[-1])
            sheet.append([_cell(openpyxl, sheet, value, is_bold) for value in row])
    book.save(file)
    return file.getvalue()


def _values(table: Table) -> list[list[Any]]:
    if len(table.rows) >= _MOST_ROWS:
        raise WaveplaceError(f"The sheet {table.title} has too many rows for Excel. Save a .csv.")
    header = table.header or ["None"]
    return [header, *([_value(row.get(name)) for name in header] for row in table.rows)]


def _value(cell: object) -> object:
    if isinstance(cell, Figure):
        return cell.value
    if isinstance(cell, int | float | None):
        return cell
    text = _NOT_IN_XML.sub(lambda code: ascii(code[0])[1:-1], written(cell))
    if len(text) > _MOST_LETTERS:
        raise WaveplaceError(f"The text {text[:40]}… is too long for Excel. Save a .csv.")
    return text or None


def _cell(openpyxl: Any, sheet: Any, value: object, is_bold: bool) -> object:
    """openpyxl would take text such as =A1 for a formula, and #N/A for an error."""
    looks_like_code = isinstance(value, str) and value.startswith(("=", "+", "-", "@", "#"))
    if not is_bold and not looks_like_code:
        return value
    cell = openpyxl.cell.WriteOnlyCell(sheet, value)
    if looks_like_code:
        cell.data_type, cell.quotePrefix = "s", True
    if is_bold:
        cell.font = openpyxl.styles.Font(name="Calibri", size=11, bold=True)
    return cell
