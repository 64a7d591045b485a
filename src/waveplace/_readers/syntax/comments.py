"""Comments in a table, told from names that have a # in them."""

import re
from functools import cached_property

from waveplace._base.errors import WaveplaceError, list_some
from waveplace._network.vocabulary import named
from waveplace._readers.reading import Reading
from waveplace._readers.syntax import separators
from waveplace._readers.syntax.numbers import is_number
from waveplace._readers.syntax.separators import split
from waveplace._readers.syntax.table import ERROR

# "#," heads a column of row numbers, and "#N/A" or "#REF!" is a spreadsheet's error.
_SIGN = re.compile(rf"(?!{ERROR.pattern})(?:#(?![,;|])|(?<!\S)(?:%|/[/*]))")
_HEADINGS = ("source", "target"), ("longitude", "latitude"), ("x", "y")
# A comment that may give a unit or a count, as "# by Miles" does not.
_TELLING = re.compile(
    r"(?i)\b(?:units?|in|erl\w*|lengths?|dist\w*|edges|links)\b|b(?:ps|it|/s)|[(\[]"
)
_QUOTED = re.compile(r'"[^"]*+"')


def find(lines: list[str]) -> dict[int, int]:
    """Return where a comment may start, by the index of its line."""
    marked = (i for i, line in enumerate(lines) if "#" in line or "%" in line or "/" in line)
    signs = ((i, _SIGN.search(_QUOTED.sub(lambda x: "_" * len(x[0]), lines[i]))) for i in marked)
    return {i: sign.start() for i, sign in signs if sign}


def masked(lines: list[str], starts: dict[int, int]) -> list[str]:
    """Return the lines less what is most likely a comment, for choosing their separator."""
    return _cut(
        lines, {i: at for i, at in starts.items() if not at or lines[i][at + 1 : at + 2] in " /*"}
    )


def _cut(lines: list[str], starts: dict[int, int]) -> list[str]:
    lines = list(lines)
    for i, start in starts.items():
        lines[i] = lines[i][:start]
    return lines


def remove(lines: list[str], starts: dict[int, int], mark: str, reading: Reading) -> list[str]:
    """Return the lines without their comments. What could be a name as well is refused."""
    judge = _Judge(lines, starts, mark, reading)
    comments = {}
    for i, start in starts.items():
        before, text = lines[i][:start], lines[i][start:].lstrip("#%/ \t")
        if before.strip():
            is_comment = judge.ends_in_comment(i, start)
        elif i == judge.top - 1 and judge.heads(text):
            lines[i], is_comment = text, False
        else:
            is_comment = judge.is_comment(i)
        if is_comment:
            comments[i] = start
            if _TELLING.search(text):
                reading.headings.append(text)
    in_rows = [i + 1 for i in comments if i > judge.top or lines[i][: starts[i]].strip()]
    if in_rows:
        reading.notices.append(
            f"Skipped as a comment: line {list_some(in_rows)}, from its sign on."
        )
    return _cut(lines, comments)


class _Judge:
    """Tells comments from names, by the rows that have neither."""

    def __init__(self, lines: list[str], starts: dict[int, int], mark: str, reading: Reading):
        self.lines, self.mark, self.reading = lines, mark, reading
        self.rows = [i for i, line in enumerate(lines) if line[: starts.get(i)].strip()]
        self.top = self.rows[0] if self.rows else 0
        plain = separators.sample([line for i, line in enumerate(lines) if i not in starts])
        widths = [len(self._cells(line)) for line in plain.values()] or [2]
        self.width = max(widths[::-1], key=widths.count)

    def _cells(self, text: str) -> list[str]:
        return split(text.rstrip(self.mark + " \t"), self.mark)

    @cached_property
    def _names(self) -> set[str]:
        return {cell for i in self.rows for cell in self._cells(self.lines[i])}

    @cached_property
    def _inner_names(self) -> set[str]:
        """Those that another cell follows, so that no comment can be in them."""
        rows = (self._cells(self.lines[i])[: self.width][:-1] for i in self.rows)
        return {cell for row in rows for cell in row}

    def heads(self, text: str) -> bool:
        cells = self._cells(text)
        return len(cells) == self.width and any(
            named(a, cells) and named(b, cells) for a, b in _HEADINGS
        )

    def is_comment(self, index: int) -> bool:
        """Judge a line that starts with a comment's sign."""
        first, *others = self._cells(self.lines[index])
        bare = first.lstrip("#%/")
        if not (bare and others):
            return True
        if first in self._names or self.reading.is_node(first):
            return False
        is_row = is_number(others[-1]) or not self._names.isdisjoint(others)
        if self.mark == " ":  # a sentence has as many cells as it has words
            is_row = bare[0].isdigit() and is_row
        else:
            is_row = bare[0].isdigit() or (bare[0].isalpha() and is_row)
        is_struck_out = bare in self._names or self.reading.is_node(bare)
        if is_row and len(others) + 1 >= self.width and not is_struck_out:
            raise _doubt(index, first)
        return True

    def ends_in_comment(self, index: int, start: int) -> bool:
        line = self.lines[index]
        before, whole = self._cells(line[:start]), self._cells(line)
        if len(before) < max(2, min(self.width, len(whole))):
            return False  # the row needs what follows
        left, cell = before[-1], whole[len(before) - 1]
        if left == cell:
            return True
        if cell in self._inner_names or self.reading.is_node(cell):
            return False
        rest = line[start + 1 :]
        if is_number(left) or (line[start - 1].isspace() and re.match(r"[/*]| +(?!\d+$)", rest)):
            return True
        if left in self._names and not rest.strip().isdigit():  # `Hut #2` is a name beside `Hut`
            raise _doubt(index, cell)
        return False


def _doubt(index: int, cell: str) -> WaveplaceError:
    return WaveplaceError(
        f"line {index + 1}: {cell!r:.60} could be a name, or hold a comment. Put a name in double "
        "quotes, or a space on each side of a comment's #."
    )
