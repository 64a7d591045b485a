"""Tables in Excel workbooks: .xlsx, and the older .xls."""

import io
import math
import re
import warnings
import zipfile
from collections.abc import Callable, Iterator
from contextlib import ExitStack, closing, contextmanager, suppress
from numbers import Integral, Real
from typing import Any, NamedTuple
from xml.parsers.expat import ExpatError

from waveplace._base.errors import WaveplaceError, import_extra, list_some, suggest
from waveplace._network.vocabulary import as_it_looks
from waveplace._readers.reading import Reading
from waveplace._readers.syntax.limits import check_depth, check_memory, check_size
from waveplace._readers.syntax.numbers import Stored
from waveplace._readers.syntax.table import Row, Table, tidy
from waveplace._readers.syntax.xml_tree import guarded_parser

SIGNATURES = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")  # of .xlsx and of .xls
MAX_ROWS = 2**20  # Excel's own limit
MAX_CELLS = 50_000_000
_NETWORK_SHEET = re.compile(r"(?i)link|edge|topolog|network|adjacen")
_TRAFFIC_SHEET = re.compile(r"(?i)traffic|demand|load|^service$")
_ESCAPE = re.compile(r"_x((?![Dd][89A-Fa-f])[0-9A-Fa-f]{4})_")  # as in _x000D_, a carriage return


class Workbook(NamedTuple):
    """The names of all sheets and of the visible ones, and ways to get at a sheet by its name."""

    names: list[str]
    visible: list[str]
    scan: Callable[[str], Iterator[Row]]
    check: Callable[[str, list[Row]], None] = lambda name, rows: None

    def rows(self, name: str) -> list[Row]:
        """Return a sheet's rows, all equally long."""
        with _explained():
            self.check(name, rows := list(self.scan(name)))
        width = max((len(row.cells) for row in rows), default=0)
        _check_cells(width * len(rows))
        return [Row(row.place, row.cells + [""] * (width - len(row.cells))) for row in rows]

    def holds_table(self, name: str) -> bool:
        with _explained():
            wide = (row for row in self.scan(name) if len(row.filled) > 1)
            return all(next(wide, None) for _ in range(2))


@contextmanager
def opened(data: bytes) -> Iterator[Workbook]:
    with ExitStack() as stack:
        with _explained():
            book = _open_xlsx(data, stack) if data.startswith(SIGNATURES[0]) else _open_xls(data)
        yield book


def parse(book: Workbook, reading: Reading) -> Table:
    return tidy(book.rows(_choose(book, reading)), "", reading)


def cell_text(value: object, number_format: str = "") -> str:
    """Return a stored value as a table's cell."""
    if isinstance(value, str):
        return as_it_looks(_ESCAPE.sub(lambda code: chr(int(code[1], 16)), value))
    if not isinstance(value, Real):
        return "" if value is None else as_it_looks(str(value))
    if not isinstance(value, Integral) and (float(value) % 1 or abs(float(value)) > 1e15):
        return Stored(value)
    digits = 0 if number_format.strip("0") else len(number_format)  # "000" shows 7 as 007
    return Stored(str(math.floor(value)).zfill(digits))


@contextmanager
def _explained() -> Iterator[None]:
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # of styles and extensions, which hold no data
            yield
    except WaveplaceError:
        raise
    except Exception as error:  # both libraries pass on whatever a damaged part provokes
        raise WaveplaceError(
            f"The file is a zip archive or an Office file, but no readable workbook ({error}). "
            "Unpack it, or save it again as .xlsx or CSV, without a password."
        ) from error


def _open_xlsx(data: bytes, stack: ExitStack) -> Workbook:
    _inspect(data)
    load = import_extra("openpyxl", "excel").load_workbook
    book = stack.enter_context(closing(load(io.BytesIO(data), read_only=True, data_only=True)))

    def scan(name: str) -> Iterator[Row]:
        for place, cells in _cells(book[name]):
            yield Row(place, [cell_text(cell.value, cell.number_format or "") for cell in cells])

    def check(name: str, rows: list[Row]) -> None:
        if not all(all(row.cells) for row in rows):
            with closing(load(io.BytesIO(data), read_only=True)) as formulas:
                _refuse_uncalculated(formulas[name], rows)

    visible = [sheet.title for sheet in book.worksheets if sheet.sheet_state == "visible"]
    return Workbook([sheet.title for sheet in book.worksheets], visible, scan, check)


def _open_xls(data: bytes) -> Workbook:
    xlrd = import_extra("xlrd", "excel")
    book = xlrd.open_workbook(
        file_contents=data, formatting_info=True, ragged_rows=True, logfile=io.StringIO()
    )

    def text(cell: Any) -> str:
        if cell.ctype == xlrd.XL_CELL_ERROR:
            return str(xlrd.error_text_from_code[cell.value])
        shown = book.format_map.get(book.xf_list[cell.xf_index].format_key)
        return cell_text(cell.value, (shown and shown.format_str) or "")

    def scan(name: str) -> Iterator[Row]:
        for number, cells in enumerate(book.sheet_by_name(name).get_rows(), 1):
            yield Row(f"row {number}", list(map(text, cells)))

    return Workbook(book.sheet_names(), [s.name for s in book.sheets() if not s.visibility], scan)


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


def _choose(book: Workbook, reading: Reading) -> str:
    names = book.names
    if reading.sheet is not None:
        if reading.sheet not in names:
            raise WaveplaceError(
                f"There is no sheet {reading.sheet!r}.{suggest(reading.sheet, names)} "
                f"The sheets are {list_some(names, 10)}."
            )
        return reading.sheet
    if len(names) == 1:
        return names[0]
    tables = list(filter(book.holds_table, book.visible)) or names[:1]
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
