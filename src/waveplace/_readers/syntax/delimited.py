"""Tables in text: cells between commas, semicolons, tabs, bars or spaces."""

import csv
import re
from collections.abc import Iterator
from itertools import chain

from waveplace._base.errors import WaveplaceError, list_some
from waveplace._network.vocabulary import link_attributes, named
from waveplace._readers.reading import Reading
from waveplace._readers.syntax import separators
from waveplace._readers.syntax.limits import check_memory
from waveplace._readers.syntax.separators import split, stripped
from waveplace._readers.syntax.table import ERROR, Row, Table, tidy

# "#," heads a column of row numbers, and "#N/A" or "#REF!" is a spreadsheet's error.
_COMMENT = re.compile(rf"[ \t]*(?!{ERROR.pattern})(?:#(?![,;|])|%|//)")
_HEADINGS = (("source", "target"), ("longitude", "latitude"), ("x", "y"))
_NETWORKX_EDGE = re.compile(r"([^{]+)([\t;|, ])\{(|'.*)\}")
_NETWORKX_ATTRIBUTE = re.compile(r"'(\w+)': (?:np\.\w+\()?([^,)]+)")


def parse(text: str, reading: Reading) -> Table:
    check_memory(64 * sum(map(text.count, ",;\t|")) + 400 * text.count("\n") + 3 * len(text))
    lines = text.split("\n")
    if declared := re.fullmatch(r'(?i)"?sep=([\t;|, ])"?[\t;|, ]*', lines[0]):
        lines[0] = ""
    comments = {i: line for i, line in enumerate(lines) if _COMMENT.match(line)}
    lines = ["" if i in comments else line for i, line in enumerate(lines)]
    header = _plain_edges(lines, reading.notices)
    delimiter = declared[1] if declared else separators.delimiter(lines)
    if delimiter == " ":
        check_memory(64 * min(text.count(" "), len(text) // 2))
    reading.headings += [x for x in comments.values() if re.search(r"(?i)\bunits? ?[:=]", x)]
    _reconsider(comments, lines, delimiter, reading)
    separators.cut_remarks(lines, delimiter, reading)
    if not declared:
        separators.align(lines, delimiter, reading)
    limit = csv.field_size_limit(max(csv.field_size_limit(), *map(len, lines)))  # for long routes
    try:
        return tidy(chain(header, _rows(lines, delimiter)), delimiter, reading)
    finally:
        csv.field_size_limit(limit)


def _plain_edges(lines: list[str], notices: list[str]) -> list[Row]:
    """Reduce NetworkX's `a b {'length': 5}` to `a b 5`, and return a header if more is known."""
    edges = {}
    for i, line in enumerate(lines):
        edge = line.endswith("}") and _NETWORKX_EDGE.fullmatch(line)
        if edge and edge[1].count(edge[2]) == 1:
            edges[i] = edge[1], edge[2], dict(_NETWORKX_ATTRIBUTE.findall(edge[3]))
    names = link_attributes([given for *_, given in edges.values()], notices)
    headed = bool(names.keys() - {"length"})
    for i, (ends, delimiter, given) in edges.items():
        values = (given.get(name, "-") for name in names.values() if headed or name in given)
        lines[i] = delimiter.join([ends, *values])
    return [Row("the header", ["source", "target", *names])] if headed else []


def _reconsider(
    comments: dict[int, str], lines: list[str], delimiter: str, reading: Reading
) -> None:
    """Restore a header that was written as a comment, and report comments that look like data."""
    first = next((i for i, line in enumerate(lines) if line.strip()), None)
    if first is None:
        return
    width = len(split(lines[first], delimiter))
    suspects = []
    for i, comment in comments.items():
        cells = split(text := comment.lstrip("#%/ \t"), delimiter)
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


def _rows(lines: list[str], delimiter: str) -> Iterator[Row]:
    if delimiter == " ":
        yield from (Row(f"line {i}", split(line, " ")) for i, line in enumerate(lines, 1))
        return
    reader = csv.reader((f"{line}\n" for line in lines), delimiter=delimiter, skipinitialspace=True)
    start = 0
    try:
        for cells in reader:
            if reader.line_num > start + 1:  # only a closed quotation may span lines
                spanned = lines[start : reader.line_num]
                next(csv.reader(spanned, delimiter=delimiter, skipinitialspace=True, strict=True))
            yield Row(f"line {start + 1}", stripped(cells))
            start = reader.line_num
    except csv.Error as error:
        raise WaveplaceError(
            f"line {start + 1}: A cell does not end ({error}). Close or remove its quotation mark."
        ) from error
