"""Tables in Excel workbooks."""

import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import closing, suppress
from typing import Any
from xml.parsers.expat import ExpatError

from waveplace._base.errors import WaveplaceError, import_extra, list_some, suggest
from waveplace._network.vocabulary import as_it_looks
from waveplace._readers.reading import Reading
from waveplace._readers.syntax.limits import check_depth, check_memory, check_size
from waveplace._readers.syntax.numbers import Stored
from waveplace._readers.syntax.table import Row, Table, tidy
from waveplace._readers.syntax.xml_tree import guarded_parser

SIGNATURE = b"PK\x03\x04"
MAX_ROWS = 2**20  # Excel's own limit
MAX_CELLS = 50_000_000
_NETWORK_SHEET = re.compile(r"(?i)link|edge|topolog|network|adjacen")
_TRAFFIC_SHEET = re.compile(r"(?i)traffic|demand|load")


def parse(data: bytes, reading: Reading) -> Table:
    try:
        _inspect(data)
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # of styles and extensions, which hold no data
            rows = _read(data, reading)
    except WaveplaceError:
        raise
    except Exception as error:  # openpyxl passes on whatever a damaged part provokes
        raise WaveplaceError(
            f"The file is a zip archive, but no readable workbook ({error}). "
            "Unpack it, or save it again as .xlsx or CSV."
        ) from error
    return tidy(rows, "", reading)


def _inspect(data: bytes) -> None:
    """Hold every part to the limits, which openpyxl does not."""
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        check_size(sum(part.file_size for part in archive.infolist()), "Unzipped, the file")
        for part in archive.infolist():
            with archive.open(part) as stream, suppress(ExpatError):  # pictures are not XML
                _inspect_xml(stream)


def _inspect_xml(stream: Any) -> None:
    unclosed: list[str] = []

    def start(tag: str, _: object) -> None:
        unclosed.append(tag)
        check_depth(len(unclosed))

    parser = guarded_parser()
    parser.StartElementHandler = start
    parser.EndElementHandler = lambda _: unclosed.pop()
    while chunk := stream.read(2**20):
        parser.Parse(chunk)


def _read(data: bytes, reading: Reading) -> list[Row]:
    load = import_extra("openpyxl", "excel").load_workbook
    with closing(load(io.BytesIO(data), read_only=True, data_only=True)) as book:
        name = _choose(book.worksheets, reading)
        rows = list(_rows(book[name]))
    if not all(all(row.cells) for row in rows):
        with closing(load(io.BytesIO(data), read_only=True)) as book:
            _refuse_uncalculated(book[name], rows)
    width = max((len(row.cells) for row in rows), default=0)
    _check_cells(width * len(rows))
    return [Row(row.place, row.cells + [""] * (width - len(row.cells))) for row in rows]


def _choose(sheets: list[Any], reading: Reading) -> str:
    names: list[str] = [sheet.title for sheet in sheets]
    if reading.sheet is not None:
        if reading.sheet not in names:
            raise WaveplaceError(
                f"There is no sheet {reading.sheet!r}.{suggest(reading.sheet, names)} "
                f"The sheets are {list_some(names, 10)}."
            )
        return reading.sheet
    if len(names) == 1:
        return names[0]
    tables = [sheet.title for sheet in sheets if _holds_table(sheet)] or names[:1]
    fitting = tables
    if len(tables) > 1:
        fitting = [
            name
            for name in tables
            if bool(_TRAFFIC_SHEET.search(name)) == reading.traffic
            and (reading.traffic or _NETWORK_SHEET.search(name))
        ]
    if len(fitting) != 1:
        raise WaveplaceError(
            f"Several sheets hold a table: {list_some(tables, 10)}. "
            f"Choose one with {reading.option('sheet')}."
        )
    reading.notices.append(
        f"Read sheet {fitting[0]!r}. For another, use {reading.option('sheet')}."
    )
    return str(fitting[0])


def _holds_table(sheet: Any) -> bool:
    wide = (row for row in _rows(sheet) if len(row.filled) > 1)
    return sheet.sheet_state == "visible" and all(next(wide, None) for _ in range(2))


def _cells(sheet: Any) -> Iterator[tuple[str, Any]]:
    sheet.reset_dimensions()  # the stated size may be wrong, or vast
    count = 0
    for number, cells in enumerate(sheet.iter_rows(), 1):
        count += len(cells)
        _check_cells(count if number <= MAX_ROWS else MAX_CELLS + 1)
        if cells:
            yield f"row {number}", cells


def _check_cells(count: int) -> None:
    if count > MAX_CELLS:
        raise WaveplaceError(
            f"The sheet spans more than {MAX_CELLS:,} cells or {MAX_ROWS:,} rows, which is the "
            "limit. Delete what lies outside the table, or save it as CSV."
        )
    check_memory(8 * count)


def _rows(sheet: Any) -> Iterator[Row]:
    return (Row(place, [_text(cell) for cell in cells]) for place, cells in _cells(sheet))


def _text(cell: Any) -> str:
    value = cell.value
    if isinstance(value, bool):
        return Stored(int(value))
    if not isinstance(value, int | float):
        return "" if value is None else as_it_looks(str(value))
    if value % 1 or abs(value) > 1e15:
        return Stored(value)
    padding = cell.number_format  # "000" shows 7 as 007
    return Stored(str(int(value)).zfill(0 if padding.strip("0") else len(padding)))


def _refuse_uncalculated(sheet: Any, rows: list[Row]) -> None:
    """Formulas that a script wrote have no values, and would pass for empty cells."""
    formulas = [
        (cell.coordinate, text)
        for (_, cells), row in zip(_cells(sheet), rows, strict=True)
        for cell, text in zip(cells, row.cells, strict=True)
        if cell.data_type == "f"
    ]
    if formulas and not any(text for _, text in formulas):
        raise WaveplaceError(
            f"The formula in cell {formulas[0][0]} has no value yet. "
            "Open the workbook in a spreadsheet program, and save it."
        )
