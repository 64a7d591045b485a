"""One headed table, from text, a workbook, JSON, a DataFrame or a list of dicts."""

import difflib
import os
import re
import reprlib
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping
from contextlib import contextmanager
from itertools import islice
from typing import Any, TypeAlias

from waveplace._base.checks import is_list
from waveplace._base.errors import WaveplaceError, log
from waveplace._base.limits import MAX_SERVICES
from waveplace._base.paths import FilePath, as_path
from waveplace._network.vocabulary import is_missing, squashed
from waveplace._readers import frames
from waveplace._readers.reading import Reading, at
from waveplace._readers.syntax import delimited, json_tree, workbook
from waveplace._readers.syntax.files import read_bytes
from waveplace._readers.syntax.limits import without_collection
from waveplace._readers.syntax.table import Row, Table, tidy
from waveplace._readers.syntax.text import decode

Source: TypeAlias = FilePath | Iterable[Mapping[str, Any]] | frames.DataFrame

KEYS = "the keys"  # where the header of a list of dicts stands


@contextmanager
def opened(
    source: Source,
    what: str,
    reading: Reading,
    choose_sheet: Callable[[workbook.Workbook], str],
    from_json: Callable[[Any], Table],
) -> Iterator[Table]:
    """Yield the table of `what`. Errors in the block, and the notices after it, name the source."""
    file = as_path(source) if isinstance(source, str | os.PathLike) else None
    with at(file or f"The {what}"), without_collection():
        data = read_bytes(file) if file else b""
        if data.startswith(workbook.SIGNATURES):
            with workbook.opened(data, reading) as book:
                yield tidy(book.rows(choose_sheet(book)), "", reading)
        elif file:
            text = decode(data, reading)
            is_json = re.search(r'\A(?:\s*+//.*+)*+\s*(?:\{|\[\s*[\[\]{"])|"\s*:\s*[\[{]', text)
            yield from_json(json_tree.parse(text)) if is_json else delimited.parse(text, reading)
        elif frames.is_frame(source):
            yield frames.parse(source, reading)
        else:
            yield of_list(source, what, reading)
    for notice in reading.notices:
        log.warning("%s: %s", file.name if file else f"The {what}", notice)


def of_list(entries: Any, what: str, reading: Reading) -> Table:
    """Named tuples serve as dicts, so that a design's own services and modes can be given back."""
    if not is_list(entries) or isinstance(entries, Mapping):
        raise WaveplaceError(
            f"Give a file, a DataFrame or a list of dicts, not {reprlib.repr(entries)}."
        )
    placed = [
        (f"entry {number}", entry._asdict() if hasattr(entry, "_asdict") else entry)
        for number, entry in enumerate(islice(entries, MAX_SERVICES + 1), 1)
    ]
    if len(placed) > MAX_SERVICES:
        raise WaveplaceError(
            f"The list has more than {MAX_SERVICES:,} entries, which is the limit. Give fewer."
        )
    if not placed:
        raise WaveplaceError(f"There are no {what}. List at least one.")
    for place, entry in placed:
        if not isinstance(entry, Mapping):
            raise WaveplaceError(
                f"{place}: Give each of the {what} as a dict, not as {reprlib.repr(entry)}."
            )
    return of_dicts(placed, reading)


def of_dicts(entries: list[tuple[str, Mapping[str, Any]]], reading: Reading) -> Table:
    """Return a row for each (place, dict), under a header of all their keys."""
    keys = list(dict.fromkeys(key for _, entry in entries for key in entry))
    rows = [Row(place, [_cell(x.get(key)) for key in keys]) for place, x in entries]
    for row in rows:
        if not any(row.cells):
            raise WaveplaceError(f"{row.place}: This entry is empty. Complete it, or remove it.")
    return Table([Row(KEYS, list(map(str, keys))), *rows], [], "", reading)


def _cell(value: object) -> str:
    """NaN marks an empty cell in the dicts that pandas makes."""
    return "" if not isinstance(value, str) and is_missing(value) else workbook.cell_text(value)


def refuse_misspelt(heading: str, known: Collection[str]) -> None:
    """Stop at an unknown heading that is a slip of the fingers away from a known one."""
    typed = squashed(heading)
    for name in known:
        meant = squashed(name)
        is_near = typed[:1] == meant[0] and difflib.get_close_matches(typed, [meant], cutoff=0.75)
        if is_near or sorted(typed) == sorted(meant):
            raise WaveplaceError(
                f"The column {heading!r} is not known. Did you mean {name!r}? Correct its heading, "
                "or remove the column."
            )
