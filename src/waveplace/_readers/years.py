"""One year of a list of services that has a column, or rows, for each of several."""

import re

from waveplace._base.errors import WaveplaceError, list_some
from waveplace._network.vocabulary import loosely, named
from waveplace._readers.columns import YEAR, Columns
from waveplace._readers.measures import RATE_IN_TEXT, are_rates
from waveplace._readers.syntax.numbers import BLANKS
from waveplace._readers.syntax.table import calculated

_LABEL = re.compile(rf"(?i)(?<![^\W_])(?:{YEAR.pattern}|Y(?:ear)? ?\d\d?)(?![^\W_])")
_FILLER = re.compile(r"(?i)\b(?:year|end|of|in|by|eoy|forecast|plan(?:ned)?|demands?)\b|[()\[\]]")
_NO_PART = re.compile(r"(?i)date|time|layer|option")  # as when a service was ordered


def year_in(text: str) -> str:
    """Return the year that a heading, a cell or a sheet's name holds, or an empty text."""
    found = _LABEL.search(text)
    return re.sub(r"\A(?:fy|year|y) ?", "", loosely(found[0])) if found else ""


def is_wanted(text: str, year: str | None) -> bool:
    return year is not None and (year_in(text) or loosely(text)) == (year_in(year) or loosely(year))


def keep_one_year(columns: Columns) -> None:
    """Leave the rows of the year that was asked for, or of the only one, under plain headings."""
    reading = columns.table.reading
    has_years = [_keep_rows(columns), _keep_columns(columns)]
    is_titled = any(is_wanted(title, reading.layer) for title in reading.headings)
    if reading.layer is not None and not (any(has_years) or is_titled):
        raise WaveplaceError(
            f"Nothing here is for the year {reading.layer}. Head a column of counts with it, or "
            "leave out year (--year)."
        )


def _keep_rows(columns: Columns) -> bool:
    """A row that names no year holds in each."""
    year, has_years = columns.table.reading.layer, False
    for column in columns.find("version"):
        heading, cells = columns.headings[column], columns.cells[column]
        parts = [cell for cell in dict.fromkeys(cells) if cell]
        if _NO_PART.search(heading) or year_in(heading):
            continue
        kept = {part for part in parts if is_wanted(part, year)}
        if kept:
            columns.keep([cell in kept or not cell for cell in cells])
            columns.used.add(column)
            has_years = True
        elif parts[1:]:
            raise WaveplaceError(
                f"The rows differ in {heading!r}: {list_some(parts)}. Choose one of these with "
                "year= (--year); or, to carry them all, remove that column."
            )
    return has_years


def _keep_columns(columns: Columns) -> bool:
    year = columns.table.reading.layer
    plain = {i: _without_year(columns, i) for i in columns.unread() if year_in(columns.headings[i])}
    plain = {i: heading for i, heading in plain.items() if heading}
    years = list(dict.fromkeys(year_in(columns.headings[i]) for i in plain))
    if not years:
        return False
    chosen = [x for x in years if year is None or x == (year_in(year) or year)]
    if len(chosen) != 1:
        raise WaveplaceError(
            f"The table has columns for the years {list_some(years, 12)}. Choose one of these "
            "with year= (--year)."
        )
    for column, heading in plain.items():
        if year_in(columns.headings[column]) != chosen[0]:
            columns.used.add(column)
            continue
        columns.headings[column] = heading
        if not RATE_IN_TEXT.search(heading):  # an empty cell orders nothing that year
            cells = map(calculated, columns.cells[column])
            columns.keep([cell not in BLANKS and cell != "0" for cell in cells])
    return True


def _without_year(columns: Columns, column: int) -> str:
    """Return what a year's column gives, or an empty text if it is no count and no rate."""
    rest = _LABEL.sub("", columns.headings[column]).replace("_", " ")
    rest = _FILLER.sub("", rest).strip(" -:,")
    if not rest:
        role = "rate" if are_rates(columns.sample(column) - {"0"}) else "count"
        return f"{role} ({columns.headings[column]})"
    is_known = named("quantity", [rest]) or named("service rate", [rest])
    return rest if is_known or RATE_IN_TEXT.search(rest) else ""
