"""Tables in Excel workbooks: .xlsx, and the older .xls."""

import io
import math
import re
import warnings
import zipfile
from collections.abc import Callable, Iterator
from contextlib import ExitStack, closing, contextmanager, suppress
from dataclasses import dataclass, field
from numbers import Integral, Real
from typing import Any
from xml.parsers.expat import ExpatError

from waveplace._base.errors import WaveplaceError, import_extra, list_some
from waveplace._network.vocabulary import as_it_looks, is_true
from waveplace._readers.reading import Reading
from waveplace._readers.syntax import formulas
from waveplace._readers.syntax.files import NUMPY_ADVICE
from waveplace._readers.syntax.limits import check_depth, check_memory, check_size
from waveplace._readers.syntax.table import Row, Stored, Uncalculated
from waveplace._readers.syntax.xml_tree import guarded_parser

SIGNATURES = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")  # of .xlsx and of .xls
MAX_ROWS = 2**20  # Excel's own limit
MAX_CELLS = 50_000_000
_ESCAPE = re.compile(r"_x((?![Dd][89A-Fa-f])[0-9A-Fa-f]{4})_")  # as in _x000D_, a carriage return


@dataclass
class Workbook:
    """The names of all sheets and of the visible ones, and ways to get at a sheet by its name.

    Attributes:
        uncalculated: The cells of the sheets read so far whose formulas have no value.
    """

    names: list[str]
    visible: list[str]
    _rows: Callable[[str], Iterator[tuple[int, list[str]]]]
    _formulas: Callable[[str], list[formulas.Cell]]
    uncalculated: dict[str, None] = field(default_factory=dict)

    def scan(self, name: str) -> Iterator[Row]:
        """Yield a sheet's rows one by one, for a look at the first few."""
        rows = self._rows(name)
        while True:
            with _explained():
                index, cells = next(rows, (-1, []))
            if index < 0:
                return
            yield Row(f"row {index + 1}", cells)

    def rows(self, name: str) -> list[Row]:
        """Return a sheet's rows, all equally long."""
        with _explained():
            rows, found = dict(self._rows(name)), self._formulas(name)
        width = max(map(len, rows.values()), default=0)
        _check_cells(width * len(rows))
        rows = {index: cells + [""] * (width - len(cells)) for index, cells in rows.items()}
        where = f" of sheet {name!r}" if len(self.names) > 1 else ""
        for row, column in found:
            if column < len(rows.get(row, ())):
                rows[row][column] = Uncalculated("0")
                self.uncalculated[formulas.name((row, column)) + where] = None
        return [Row(f"row {index + 1}", cells) for index, cells in rows.items()]

    def holds_table(self, name: str) -> bool:
        wide = (row for row in self.scan(name) if len(row.filled) > 1)
        return all(next(wide, None) for _ in range(2))


@contextmanager
def opened(data: bytes, reading: Reading) -> Iterator[Workbook]:
    """Open a workbook. Formulas without a value are blamed for any error in the block."""
    with ExitStack() as stack:
        with _explained():
            book = _open_xlsx(data, stack) if data.startswith(SIGNATURES[0]) else _open_xls(data)
        try:
            yield book
        except WaveplaceError as error:
            if not book.uncalculated:
                raise
            raise WaveplaceError(
                f"The formula in cell {list_some(book.uncalculated, 3)} has no value yet. Open the "
                "workbook in a spreadsheet program, calculate it, and save it. If that does not "
                "help, replace the formulas by their values."
            ) from error
    if book.uncalculated:
        reading.notices.append(
            f"Ignored the formulas not calculated in {list_some(book.uncalculated, 3)}."
        )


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
    tags = _inspect(data)
    load = import_extra("openpyxl", "excel").load_workbook
    book = stack.enter_context(closing(load(io.BytesIO(data), read_only=True, data_only=True)))

    def rows(name: str) -> Iterator[tuple[int, list[str]]]:
        for index, cells in enumerate(_cells(book[name])):
            if cells:
                yield index, [cell_text(cell.value, cell.number_format or "") for cell in cells]

    def found(name: str) -> list[formulas.Cell]:
        if "f" not in tags:
            return []
        stale = is_true(tags.get("calcPr", {}).get("fullCalcOnLoad"))
        with closing(load(io.BytesIO(data), read_only=True)) as written:
            return list(formulas.in_xlsx(_cells(written[name]), _cells(book[name]), stale))

    visible = [sheet.title for sheet in book.worksheets if sheet.sheet_state == "visible"]
    return Workbook([sheet.title for sheet in book.worksheets], visible, rows, found)


def _open_xls(data: bytes) -> Workbook:
    xlrd, log = import_extra("xlrd", "excel"), io.StringIO()
    book = xlrd.open_workbook(
        file_contents=data, formatting_info=True, ragged_rows=True, logfile=log
    )
    streams = xlrd.compdoc.CompDoc(data, logfile=log).get_named_stream
    names = book.sheet_names()
    found = dict(zip(names, formulas.in_xls(streams("Workbook") or streams("Book")), strict=False))

    def text(cell: Any) -> str:
        if cell.ctype == xlrd.XL_CELL_ERROR:
            return str(xlrd.error_text_from_code[cell.value])
        if cell.ctype == xlrd.XL_CELL_DATE:
            with suppress(OverflowError, ValueError):
                return str(xlrd.xldate_as_datetime(cell.value, book.datemode))
            return "#VALUE!"
        shown = book.format_map.get(book.xf_list[cell.xf_index].format_key)
        return cell_text(cell.value, (shown and shown.format_str) or "")

    def rows(name: str) -> Iterator[tuple[int, list[str]]]:
        for index, cells in enumerate(book.sheet_by_name(name).get_rows()):
            yield index, list(map(text, cells))

    visible = [sheet.name for sheet in book.sheets() if not sheet.visibility]
    return Workbook(names, visible, rows, lambda name: found.get(name, []))


def _inspect(data: bytes) -> dict[str, dict[str, str]]:
    """Hold every part to the limits, which openpyxl does not. Return some tags' attributes."""
    tags: dict[str, dict[str, str]] = {}
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        check_size(sum(part.file_size for part in archive.infolist()), "Unzipped, the file")
        if any(name.endswith(".npy") for name in archive.namelist()):
            raise WaveplaceError(f"The file {NUMPY_ADVICE}")
        for part in archive.infolist():
            with archive.open(part) as stream, suppress(ExpatError):  # pictures are not XML
                _inspect_xml(stream, tags)
    if any("purl.oclc.org/ooxml/spreadsheetml" in uri for uri in tags.get("workbook", {}).values()):
        raise WaveplaceError(
            "The file is a Strict Open XML workbook, which is not read. Save it again with the "
            "type Excel Workbook (.xlsx), or as CSV."
        )
    return tags


def _inspect_xml(stream: Any, tags: dict[str, dict[str, str]]) -> None:
    unclosed: list[str] = []

    def start(tag: str, attributes: dict[str, str]) -> None:
        unclosed.append(tag)
        check_depth(len(unclosed))
        name = tag.rpartition(":")[2]
        if name in ("workbook", "calcPr", "f"):
            tags.setdefault(name, attributes)

    parser = guarded_parser()
    parser.StartElementHandler = start
    parser.EndElementHandler = lambda _: unclosed.pop()
    while chunk := stream.read(2**20):
        parser.Parse(chunk)


def _cells(sheet: Any) -> Iterator[Any]:
    sheet.reset_dimensions()  # the stated size may be wrong, or vast
    count = 0
    for number, cells in enumerate(sheet.iter_rows(), 1):
        count += len(cells)
        _check_cells(count if number <= MAX_ROWS else MAX_CELLS + 1)
        yield cells


def _check_cells(count: int) -> None:
    if count > MAX_CELLS:
        raise WaveplaceError(
            f"The sheet spans more than {MAX_CELLS:,} cells or {MAX_ROWS:,} rows, which is the "
            "limit. Delete what lies outside the table, or save it as CSV."
        )
    check_memory(8 * count)
