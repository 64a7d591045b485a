"""A report is plain data. Whatever in it is empty is left out, so its author need not check."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import NamedTuple, TypeAlias

from waveplace._base.errors import list_some

Row: TypeAlias = Mapping[str, object]
Part: TypeAlias = "str | Table | Picture | Code | Report"

MOST_ITEMS = 25  # of a list or a table, in a short report


class Figure(NamedTuple):
    """A number that is written in its own way, as money is."""

    value: float
    text: str


class Verdict(NamedTuple):
    """A fact that answers the question. A page sets it apart, as good news or as bad."""

    text: str
    is_good: bool


class Picture(NamedTuple):
    svg: bytes
    description: str
    is_tall: bool = False  # whether it needs its full height to be read


class Code(NamedTuple):
    """Commands or a program, whose lines stay as they are."""

    text: str


@dataclass
class Table:
    """Rows of {heading: cell}. A column with nothing in it is left out.

    Attributes:
        has_total: Whether the last row sums up the others.
    """

    title: str
    rows: list[Row]
    has_total: bool = False

    @property
    def header(self) -> list[str]:
        names = dict.fromkeys(name for row in self.rows for name in row)
        return [name for name in names if any(written(row.get(name)) for row in self.rows)]

    @property
    def numeric_columns(self) -> set[str]:
        cells = (cell for row in self.rows for cell in row.items())
        return {name for name, cell in cells if isinstance(cell, int | float | Figure)}


class Report:
    """Named facts, and then parts in their order.

    Args:
        facts: Each is a value, or a list of them.
        parts: Notes, which are plain sentences; tables; pictures; code; and further reports,
            which are its sections. A part that is repeated is given once.
        title: Its heading, if it is a page or a section.
    """

    def __init__(
        self, facts: Row | None = None, parts: Iterable[Part] = (), title: str = ""
    ) -> None:
        self.title = title
        self.facts = {name: fact for name, fact in (facts or {}).items() if written(fact)}
        self.parts: list[Part] = []
        for part in parts:
            has_content = part.rows if isinstance(part, Table) else part
            if has_content and part not in self.parts:
                self.parts.append(part)

    def __bool__(self) -> bool:
        return bool(self.facts or self.parts)

    def __add__(self, other: "Report") -> "Report":
        """Join two reports. A fact that both have keeps the first's place and the other's value."""
        return Report(self.facts | other.facts, self.parts + other.parts, self.title)

    def shortened(self) -> "Report":
        """Return it with long lists and tables cut, to be taken in at a glance."""
        facts = {
            name: list_some(map(written, fact), MOST_ITEMS) if isinstance(fact, list) else fact
            for name, fact in self.facts.items()
        }
        return Report(facts, map(_shortened, self.parts), self.title)


def _shortened(part: Part) -> Part:
    if not isinstance(part, Table) or len(part.rows) <= MOST_ITEMS:
        return part
    title = f"{part.title} (the first {MOST_ITEMS} of {len(part.rows):,} rows)"
    return Table(title, part.rows[:MOST_ITEMS])


def written(value: object) -> str:
    """Return a fact or a cell as plain text on one line. Control codes are spelt out."""
    match value:
        case None:
            text = ""
        case float():
            text = f"{value:.6g}"
        case list():
            text = ", ".join(map(written, value))
        case Figure() | Verdict():
            text = value.text
        case _:
            text = str(value)
    return re.sub(r"[\x00-\x1f\x7f-\x9f]", lambda code: repr(code[0])[1:-1], text)
