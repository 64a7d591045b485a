"""Tables in text: cells between commas, semicolons, tabs, bars or spaces."""

import csv
import re
from collections.abc import Iterator

from waveplace._base.errors import WaveplaceError, list_some
from waveplace._network.vocabulary import as_it_looks, named
from waveplace._readers.reading import Reading
from waveplace._readers.syntax.limits import check_memory
from waveplace._readers.syntax.numbers import is_number
from waveplace._readers.syntax.table import ERROR, Row, Table, tidy

_DELIMITERS = "\t;|, "  # the least likely to be part of a cell first
# "#," heads a column of row numbers, and "#N/A" or "#REF!" is a spreadsheet's error.
_COMMENT = re.compile(rf"[ \t]*(?!{ERROR.pattern})(?:#(?![,;|])|%|//)")
_HEADINGS = (("source", "target"), ("longitude", "latitude"), ("x", "y"))
_NETWORKX_EDGE = re.compile(r"([^{]+)([\t;|, ])\{(|'.*)\}")


def parse(text: str, reading: Reading) -> Table:
    check_memory(64 * sum(map(text.count, ",;\t|")) + 400 * text.count("\n") + 3 * len(text))
    lines = text.split("\n")
    if declared := re.fullmatch(r'(?i)"?sep=([\t;|, ])"?[\t;|, ]*', lines[0]):
        lines[0] = ""
    comments = {i: line for i, line in enumerate(lines) if _COMMENT.match(line)}
    lines = ["" if i in comments else _plain_edge(line) for i, line in enumerate(lines)]
    delimiter = declared[1] if declared else _delimiter(lines)
    if delimiter == " ":
        check_memory(64 * min(text.count(" "), len(text) // 2))
    _reconsider(comments, lines, delimiter, reading)
    return tidy(_rows(lines, delimiter), delimiter, reading)


def _plain_edge(line: str) -> str:
    """Reduce NetworkX's `a b {'length': 5}` to `a b 5`, whatever its delimiter."""
    if not line.endswith("}") or not (edge := _NETWORKX_EDGE.fullmatch(line)):
        return line
    ends, delimiter, attributes = edge.groups()
    if ends.count(delimiter) != 1:
        return line
    values = dict(re.findall(r"'(\w+)': (?:np\.\w+\()?([^,)]+)", attributes))
    return delimiter.join([ends, *(values[name] for name in named("length", values)[:1])])


def _delimiter(lines: list[str]) -> str:
    sample = [line[:2000] for line in lines if line.strip(_DELIMITERS)][:100]
    split = {mark: [_split(line, mark) for line in sample] for mark in _DELIMITERS}
    parted = {mark: [row for row in split[mark] if sum(map(bool, row)) > 1] for mark in split}
    # Titles come first, so the lower half of the lines has the say.
    lower = {mark: split[mark][len(sample) // 2 :] for mark in split}
    for mark in _DELIMITERS:
        common = 2 * sum(sum(map(bool, row)) > 1 for row in lower[mark]) > len(lower[mark])
        if common or 2 * len(parted[mark]) > len(sample):
            return " " if _only_spacing(mark, parted[mark], lower[" "]) else mark
    return max(_DELIMITERS, key=lambda mark: len(parted[mark]))


def _only_spacing(mark: str, rows: list[list[str]], spaced: list[list[str]]) -> bool:
    """Whether tabs merely align a table of words, or commas are its decimal marks."""
    words = [word for row in spaced for word in row]
    if len({len(row) for row in spaced}) > 1:
        return False
    if mark == ",":
        decimals = (is_number(word) and word[-1] != "," != word[0] for word in words if "," in word)
        return len(spaced[0]) > 2 and all(decimals)
    widths = {len(row) for row in rows}
    narrowest = min(map(len, rows[len(rows) // 2 :]))  # below any titles
    return mark == "\t" and (
        (len(widths) > 1 and len(spaced[0]) > 1 and not any(" " in "".join(row) for row in rows))
        or (len(spaced[0]) > narrowest and all(map(is_number, words)))
    )


def _reconsider(
    comments: dict[int, str], lines: list[str], delimiter: str, reading: Reading
) -> None:
    """Restore a header that was written as a comment, and report comments that look like data."""
    first = next((i for i, line in enumerate(lines) if line.strip()), None)
    if first is None:
        return
    width = len(_split(lines[first], delimiter))
    suspects = []
    for i, comment in comments.items():
        cells = _split(text := comment.lstrip("#%/ \t"), delimiter)
        if len(cells) != width or width < 2:
            continue
        if i == first - 1 and any(named(a, cells) and named(b, cells) for a, b in _HEADINGS):
            lines[i] = text
        elif comment.strip()[1:2].isalnum():
            suspects.append(i + 1)
    if suspects:
        reading.notices.append(
            f"Skipped as a comment: line {list_some(suspects)}. If a node's name starts with "
            "#, % or //, put it in double quotes."
        )


def _split(line: str, delimiter: str) -> list[str]:
    if delimiter != " ":
        try:
            return _stripped(next(csv.reader([line], delimiter=delimiter, skipinitialspace=True)))
        except csv.Error:
            return [line]
    line = line.partition(" # ")[0]
    if line.isascii() and '"' not in line:
        return line.split()
    # No-break spaces stay: they group digits.
    return _stripped([a or b for a, b in re.findall(r'"([^"]*)"|([^ \t\u3000]+)', line)])


def _rows(lines: list[str], delimiter: str) -> Iterator[Row]:
    if delimiter == " ":
        yield from (Row(f"line {i}", _split(line, " ")) for i, line in enumerate(lines, 1))
        return
    reader = csv.reader((f"{line}\n" for line in lines), delimiter=delimiter, skipinitialspace=True)
    start = 0
    try:
        for cells in reader:
            if reader.line_num > start + 1:  # only a closed quotation may span lines
                spanned = lines[start : reader.line_num]
                next(csv.reader(spanned, delimiter=delimiter, skipinitialspace=True, strict=True))
            yield Row(f"line {start + 1}", _stripped(cells))
            start = reader.line_num
    except csv.Error as error:
        raise WaveplaceError(
            f"line {start + 1}: A cell does not end ({error}). Close or remove its quotation mark."
        ) from error


def _stripped(cells: list[str]) -> list[str]:
    return list(map(str.strip if "".join(cells).isascii() else as_it_looks, cells))
