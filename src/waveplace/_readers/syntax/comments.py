"""Comments in a table, told from names that have a # in them."""

import re
from functools import cached_property

from waveplace._base.errors import WaveplaceError, list_some
from waveplace._network.vocabulary import named
from waveplace._readers.reading import Reading
from waveplace._readers.syntax.numbers import is_number
from waveplace._readers.syntax.separators import sample, split
from waveplace._readers.syntax.table import ERROR, TELLING

# "#," heads a column of row numbers, and "#N/A" or "#REF!" is a spreadsheet's error.
_SIGN = re.compile(rf"(?!{ERROR.pattern})(?:#(?![,;|])|(?<!\S)(?:%|/[/*]))")
_PLAINLY = re.compile(r"^\s*[#%/].*|\s(?:[#%] (?!\d+\s*(?:[\t;|,]|$))|/[/*])[^\"]*$")
_QUOTED = re.compile(r'"[^"]*+"')
_HEADINGS = ("source", "target"), ("longitude", "latitude"), ("x", "y")


def masked(lines: list[str]) -> list[str]:
    """Return the first lines less what is most likely a comment, to choose their separator by."""
    return [_PLAINLY.sub("", line[:2000]) for line in lines[:1000]]


def remove(lines: list[str], mark: str, reading: Reading) -> list[str]:
    """Return the lines without their comments. What could be a name as well is refused."""
    judge, kept, in_rows = _Judge(lines, mark, reading), list(lines), []
    for i, starts in judge.signs.items():
        text = lines[i].lstrip("#%/ \t")
        if i == judge.top - 1 and judge.heads(text) and not judge.heads(lines[i + 1]):
            kept[i] = text
            continue
        start = next((start for start in starts if judge.is_comment(i, start)), None)
        if start is not None:
            kept[i] = lines[i][:start]
            if i >= judge.top:
                in_rows.append(i + 1)
            if not kept[i].strip() and TELLING.search(text):
                reading.headings.append(text)
    if in_rows:
        reading.notices.append(f"Skipped as a comment: line {list_some(in_rows)}, or its end.")
    return kept


def _signs(line: str) -> list[int]:
    """Return where a comment may start, outside quotation marks."""
    if "#" not in line and "%" not in line and "/" not in line:
        return []
    unquoted = _QUOTED.sub(lambda quoted: "_" * len(quoted[0]), line)
    return [sign.start() for sign in _SIGN.finditer(unquoted)][:10]


class _Judge:
    """Tells comments from names, by the width and the names of the other rows."""

    def __init__(self, lines: list[str], mark: str, reading: Reading) -> None:
        self.lines, self.mark, self.reading = lines, mark, reading
        self.signs = {i: starts for i, starts in enumerate(map(_signs, lines)) if starts}
        led = {i for i, starts in self.signs.items() if not lines[i][: starts[0]].strip()}
        self.rows = [i for i, line in enumerate(lines) if line.strip() and i not in led]
        self.top = self.rows[0] if self.rows else 0
        widths = [len(self._cells(line)) for line in sample(masked(lines)).values()] or [2]
        self.width = max(sorted(widths), key=widths.count)

    def heads(self, text: str) -> bool:
        cells = self._cells(text)
        is_header = any(named(a, cells) and named(b, cells) for a, b in _HEADINGS)
        return is_header and len(cells) == self.width

    def is_comment(self, index: int, start: int) -> bool:
        if self.lines[index][:start].strip():
            return self._ends_row(index, start)
        return self._fills_line(index)

    def _fills_line(self, index: int) -> bool:
        first, *others = self._cells(self.lines[index])
        bare = first.lstrip("#%/")
        if not (bare and others) or self.heads(self.lines[index]):
            return True
        if self._is_name(first):
            return False
        is_row = not self._names.isdisjoint(others) or (is_number(others[-1]) and self.width > 2)
        if self.mark == " ":  # a sentence has as many cells as it has words
            is_row = bare[0].isdigit() and is_row
        else:
            is_row = bare[0].isdigit() or (bare[0].isalpha() and is_row)
        # Without its sign, a row that was struck out starts with a name.
        if is_row and len(others) + 1 >= self.width and not self._is_name(bare):
            raise _doubt(index, first)
        return True

    def _ends_row(self, index: int, start: int) -> bool:
        line = self.lines[index]
        before, whole = self._cells(line[:start]), self._cells(line)
        if len(before) < max(2, min(self.width, len(whole))):
            return False  # the row needs what follows
        left, cell = before[-1], whole[min(len(before), len(whole)) - 1]
        if left == cell or is_number(left):
            return True
        if cell in self._inner_names or re.match(r"# ?\d+(?:\s*$|\s*[\t;|,#%/])", line[start:]):
            return False  # `Hut #2` is a name, even beside `Hut`
        if _PLAINLY.match(line, start - 1):
            return True
        if self._is_name(left) and not self.reading.is_node(cell):
            raise _doubt(index, cell)
        return False

    def _cells(self, text: str) -> list[str]:
        return split(text.rstrip(self.mark + " \t"), self.mark)

    def _is_name(self, cell: str) -> bool:
        return cell in self._names or self.reading.is_node(cell)

    @cached_property
    def _names(self) -> set[str]:
        return {cell for i in self.rows for cell in self._cells(self.lines[i])}

    @cached_property
    def _inner_names(self) -> set[str]:
        """Those that another cell follows, so that no comment can be in them."""
        return {cell for i in self.rows for cell in self._cells(self.lines[i])[: self.width - 1]}


def _doubt(index: int, cell: str) -> WaveplaceError:
    return WaveplaceError(
        f"line {index + 1}: {cell!r:.60} could be a name, or hold a comment. Put a name in double "
        "quotes, or a space on each side of a comment's #."
    )
