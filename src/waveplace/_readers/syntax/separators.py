"""What separates the cells of a table in text."""

import csv
import re
from itertools import islice

from waveplace._base.errors import WaveplaceError
from waveplace._network.vocabulary import named
from waveplace._readers.syntax.numbers import is_number

_MARKS = "\t;|,"  # the least likely to be part of a cell first
_SAMPLE = 100  # lines


def split(line: str, mark: str) -> list[str]:
    if mark != " ":
        return list(map(str.strip, next(csv.reader([line], delimiter=mark, skipinitialspace=True))))
    if line.isascii() and '"' not in line:
        return line.split()
    # No-break spaces stay: they group digits.
    return [quoted or word for quoted, word in re.findall(r'"([^"]*)"|([^ \t\u3000]+)', line)]


def sample(lines: list[str]) -> dict[int, str]:
    """Return the first lines that hold anything, by their numbers."""
    filled = ((i, line[:2000]) for i, line in enumerate(lines, 1) if line.strip(_MARKS + " "))
    return dict(islice(filled, _SAMPLE))


def choose(lines: list[str]) -> str:
    """Of the marks that part most rows, return the first that makes the best table."""
    texts = [re.sub(r'(?<![^\s;|,])"[^"]*+"', _one_word, line) for line in sample(lines).values()]
    tables = {mark: [split(line, mark) for line in texts] for mark in _MARKS}
    words = [split(line, " ") for line in texts]
    marks = [mark for mark, rows in tables.items() if _are_parted(rows)]
    if not marks:  # a sparse matrix has few rows with two values
        return " " if _are_parted(words) else max(" " + _MARKS, key="".join(texts).count)
    mark = max(marks, key=lambda mark: _sense(tables[mark]))
    # Names have spaces in them, so those count only where the mark makes no table of links.
    is_table = _even(tables[mark]) == tables[mark] and _sense(tables[mark])[1]
    if _sense(_even(words)) > _sense(tables[mark]) and not is_table:
        return " "
    commas = [word for row in _lower(words) for word in row[:20] if "," in word]
    are_decimal = all(is_number(word) and word.strip(",") == word for word in commas)
    return " " if mark == "," and are_decimal and len(words[-1]) > 2 else mark


def refuse_mixed(lines: list[str], mark: str) -> None:
    """Refuse rows that make a better table when every kind of separator counts."""
    texts = sample(lines)
    if any('"' in line for line in texts.values()):
        return
    rows = [split(line, mark) for line in texts.values()]
    comma = "," if mark == "," else r"(?<!\d),|,(?!\d)"
    for marks in (rf"[\t;|]|{comma}", rf"[\s;|]|{comma}"):
        pieces = [_filled(re.split(marks, line)) for line in texts.values()]
        triples = zip(texts, map(_filled, rows), pieces, strict=True)
        mixed = [number for number, old, new in triples if len(old) < len(new) == len(pieces[-1])]
        if mixed and _sense(_even(pieces)) > _sense(rows):
            raise WaveplaceError(
                f"line {mixed[0]}: The rows mix separators. Put {mark!r} between all cells, and "
                "double quotes around a name that contains another separator."
            )


def _filled(cells: list[str]) -> list[str]:
    return list(filter(None, map(str.strip, cells)))


def _one_word(quoted: re.Match[str]) -> str:
    return re.sub(r"[\s;|,]", "_", quoted[0])


def _lower(rows: list[list[str]]) -> list[list[str]]:
    """Titles come first, so the lower half of the rows has the say."""
    return rows[len(rows) // 2 :]


def _are_parted(rows: list[list[str]]) -> bool:
    parts = rows, _lower(rows)
    return any(2 * sum(len(_filled(row)) > 1 for row in part) > len(part) for part in parts)


def _even(rows: list[list[str]]) -> list[list[str]]:
    """Return the rows that are as wide as all the lower ones, if those are alike."""
    widths = set(map(len, _lower(rows)))
    return [row for row in rows if {len(row)} == widths]


def _sense(rows: list[list[str]]) -> tuple[bool, int]:
    """Return whether there is a header, and how many names stand at both ends of links.

    Cells that are cut wrongly seldom come again.
    """
    pairs = [row[:2] for row in rows if len(row) > 1 and row[0] != row[1]]
    is_headed = any(named("source", row) and named("target", row) for row in rows)
    return is_headed, len({a for a, _ in pairs} & {b for _, b in pairs})
