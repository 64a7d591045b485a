"""A report as HTML, in which every value is text."""

import base64
import re
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING

from waveplace._report.report import Report, written

if TYPE_CHECKING:
    import jinja2


def as_page(report: Report) -> str:
    """Return a whole page, which loads nothing and runs nothing, to send and to print."""
    return _template().render(report=report, is_page=True)


def as_fragment(report: Report) -> str:
    """Return a part of a page, for a notebook."""
    return _template().render(report=report, is_page=False)


def _wrapping(text: str) -> str:
    """Return the class of a cell: it stays whole, or its lines break between words or letters."""
    if len(text) <= 12:
        return "whole"
    return "letters" if re.search(r"[^ ]{17}", text) else "words"


@cache
def _template() -> "jinja2.Template":
    import jinja2  # only here, so that a command which writes no page need not wait for it

    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(Path(__file__).parent),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters["written"] = written
    environment.filters["wrapping"] = _wrapping
    environment.filters["base64"] = lambda data: base64.b64encode(data).decode()
    environment.tests["a"] = lambda value, kind: type(value).__name__ == kind
    return environment.get_template("report.html.jinja")
