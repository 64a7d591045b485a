"""CSV that a spreadsheet can open without running any of it."""

import csv
import io
import numbers
import re
from collections.abc import Hashable, Iterable, Mapping, Sequence

# Spreadsheets also take the full-width signs, and skip white space before them.
_FORMULA = re.compile(r"[\t\r]|\s*[=+\-@\uff1d\uff0b\uff0d\uff20]")


def csv_text(header: Iterable[str], rows: Iterable[Iterable[object]]) -> str:
    """Numbers keep every digit, None is empty, and text that could be a formula gains a `'`."""
    text = io.StringIO()
    csv.writer(text).writerows(map(_cell, row) for row in (header, *rows))
    return text.getvalue()


def table_text(rows: Sequence[Mapping[str, object]]) -> str:
    """Write what a result's `rows()` gave."""
    return csv_text(rows[0] if rows else (), (row.values() for row in rows))


def joined(nodes: Iterable[Hashable], separator: str) -> str:
    """Join names as `--converters` reads them: quoted if they hold a comma, quote or line end."""
    return separator.join(
        '"' + name.replace('"', '""') + '"' if set(',"\r\n') & set(name) else name
        for name in map(str, nodes)
    )


def _cell(value: object) -> str:
    text = "" if value is None else str(value)
    return f"'{text}" if _FORMULA.match(text) and not isinstance(value, numbers.Real) else text
