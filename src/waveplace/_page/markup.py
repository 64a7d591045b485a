"""HTML in which every value is text, unless this module made it."""

import base64
import html
from collections.abc import Iterable, Mapping, Sequence

# The policy lets the page load nothing and run nothing, wherever it is opened.
_HEAD = """<!DOCTYPE html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy"
  content="default-src 'none'; img-src data:; style-src 'unsafe-inline'">
<style>
body { font: 15px/1.45 system-ui, sans-serif; color: #222; background: #fff;
  max-width: 50em; margin: 2em auto; padding: 0 1em; overflow-wrap: anywhere }
h1 { font-size: 1.7em; margin: 0 0 .6em }
h2 { font-size: 1.2em; margin: 1.6em 0 .5em; border-bottom: 1px solid #ccc; break-after: avoid }
p { margin: .6em 0 }
p.met, p.unmet { font-size: 1.15em; padding: .6em .9em; border-left: .4em solid }
p.met { border-color: #009e73; background: #e9f7f2 }
p.unmet { border-color: #d55e00; background: #fdf0e6 }
table { border-collapse: collapse; margin: .8em 0; font-variant-numeric: tabular-nums }
th, td { padding: .2em 1.4em .2em 0; text-align: left; vertical-align: top;
  border-bottom: 1px solid #e6e6e6; overflow-wrap: break-word }
thead th { border-color: #888 }
.figure { text-align: right; white-space: nowrap }
tr > th:first-child { white-space: nowrap }
th.figure { white-space: normal }
img { display: block; max-width: 100%; max-height: 46em; margin: .8em auto }
pre { white-space: pre-wrap; background: #f4f4f4; padding: .7em; font-size: .9em }
table, tr, img, pre { break-inside: avoid }
@page { margin: 16mm }
@media print { body { font-size: 10pt; max-width: none; margin: 0; padding: 0 }
  img { max-height: 39em } }
</style>
"""


class Markup(str):
    """Text that is HTML already."""


def tag(name: str, *content: object, kind: str = "") -> Markup:
    inner = "".join(x if isinstance(x, Markup) else html.escape(str(x)) for x in content)
    attribute = f' class="{kind}"' * bool(kind)
    return Markup(f"<{name}{attribute}>{inner}</{name}>" + "\n" * (name not in ("td", "th")))


def table(header: Sequence[str], rows: Iterable[Sequence[object]], figures: range) -> Markup:
    """`figures` are the columns that hold numbers. Cells beyond the header are left out."""

    def line(cell: str, values: Sequence[object]) -> Markup:
        cells = (tag(cell, x, kind="figure" * (at in figures)) for at, x in enumerate(values))
        return tag("tr", *cells)

    body = [line("td", row[: len(header)]) for row in rows]
    return tag("table", tag("thead", line("th", header)), tag("tbody", *body)) if body else Markup()


def facts(values: Mapping[str, object]) -> Markup:
    return tag("table", *(tag("tr", tag("th", name), tag("td", x)) for name, x in values.items()))


def image(svg: bytes, description: str) -> Markup:
    data = base64.b64encode(svg).decode()
    return Markup(
        f'<img alt="{html.escape(description)}" src="data:image/svg+xml;base64,{data}">\n'
    )


def document(title: str, content: Iterable[Markup]) -> str:
    return _HEAD + tag("title", title) + tag("body", tag("h1", title), *content) + "</html>\n"
