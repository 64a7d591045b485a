"""Tables in text: cells between commas, semicolons, tabs, bars or spaces."""

import csv
import re
import unicodedata
from itertools import repeat

from waveplace._base.errors import WaveplaceError
from waveplace._readers.reading import Reading
from waveplace._readers.syntax import comments, notations, separators
from waveplace._readers.syntax.limits import check_memory
from waveplace._readers.syntax.table import Row, Table, tidy


def parse(text: str, reading: Reading) -> Table:
    check_memory(64 * sum(map(text.count, ",;\t|")) + 400 * text.count("\n") + 3 * len(text))
    lines = unicodedata.normalize("NFC", text).replace("\u200b", "").split("\n")
    edges = notations.networkx_rows(lines)
    if edges:
        return tidy(edges, ",", reading)
    declared = re.fullmatch(r'(?i)"?sep=([\t;|, ])"?[\t;|, ]*', lines[0])
    if declared:
        lines[0] = ""
    limit = csv.field_size_limit(max(csv.field_size_limit(), len(text)))  # for long routes
    try:
        mark = declared[1] if declared else separators.choose(comments.masked(lines))
        if any(sign in text for sign in "#%/"):
            lines = comments.remove(lines, mark, reading)
        if not declared:
            separators.refuse_mixed(lines, mark)
        return tidy(_rows(lines, mark), mark, reading)
    finally:
        csv.field_size_limit(limit)


def _rows(lines: list[str], mark: str) -> list[Row]:
    text = "".join(lines)
    numbers: range | list[int] = range(1, len(lines) + 1)
    if mark == " ":
        check_memory(64 * min(text.count(" "), len(text) // 2))
        rows = list(map(separators.split, lines, repeat(mark)))
    else:
        rows = list(csv.reader(lines, delimiter=mark, skipinitialspace=True))
        if len(rows) < len(lines):
            numbers, rows = _spanning_lines(lines, mark)
    if not text.isascii() or any(space in text for space in ' \t"'.replace(mark, "")):
        rows = [[cell.replace("\u00a0", " ").strip() for cell in row] for row in rows]
    places = [f"line {number}" for number in numbers]
    # Row() runs in Python, and would take as long as all the rest.
    return list(map(tuple.__new__, repeat(Row), zip(places, rows, strict=True)))


def _spanning_lines(lines: list[str], mark: str) -> tuple[list[int], list[list[str]]]:
    """Return where each row starts, and its cells. Only a closed quotation may span lines."""
    texts = (f"{line}\n" for line in lines)
    reader = csv.reader(texts, delimiter=mark, skipinitialspace=True, strict=True)
    starts, rows = [1], []
    try:
        for cells in reader:
            rows.append(cells)
            starts.append(reader.line_num + 1)
    except csv.Error as error:
        raise WaveplaceError(
            f"line {starts[-1]}: A cell does not end ({error}). Close or remove its quotation mark."
        ) from error
    return starts[:-1], rows
