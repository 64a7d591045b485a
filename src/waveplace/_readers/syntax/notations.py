"""Lists that are written as `A -> B: 5`, or as NetworkX's `A B {'length': 5}`."""

import re

from waveplace._readers.syntax.table import Row

_ARROW, _NAME = r"(?:<?-{1,2}>|<?=>|[→⟶↔])", r"[^\n\t:=#%,;|]{1,200}?"
_TOWN = r"(?:[^\n\t:=,;|]|, (?!\d)){1,200}"  # as `Austin, TX` is, and no row of cells
_ARROWED = [
    re.compile(rf"(?m)^\t*+(?![ #%]*[#%]){form}[ \t]*+(?=[-+.,]?\d)")
    for form in (
        rf"({_TOWN}?)\t*(?:{_ARROW}| (?:[-–—]{{1,2}}|>|to) )\t*({_TOWN})[:=]",
        rf"({_NAME}){_ARROW}({_NAME})[\t,;]",
        rf"\(?({_NAME}),({_NAME})\)?:(?= *+[\d.]++ *+(?:#|$))",
        rf"([^\s#%]{{1,200}}?){_ARROW}(\S{{1,200}}) ",
    )
]
_EDGE = re.compile(r"([^{]+)([\t;|, ])\{(|'.*)\}")
_ATTRIBUTE = re.compile(r"'([^']+)': (?:np\.\w+\()?'?([^,)']+)")


def without_arrows(text: str) -> str:
    """Turn lines such as `A -> B: 0.5` into cells between tabs, if most lines are such."""
    lines = [line for line in text[:10_000].split("\n") if line.strip() and line[0] not in "#%/"]
    for form in _ARROWED:
        if 2 * sum(bool(form.match(line)) for line in lines) > len(lines):
            return form.sub(lambda line: f"{line[1].strip()}\t{line[2].strip()}\t", text)
    return text


def networkx_rows(lines: list[str]) -> list[Row]:
    """Return an edge list as a table with a column for each attribute, or else no rows."""
    edges = []
    for number, line in enumerate(lines, 1):
        edge = _EDGE.fullmatch(line.strip())
        if edge and edge[1].count(edge[2]) == 1:
            edges.append((number, edge[1].split(edge[2]), dict(_ATTRIBUTE.findall(edge[3]))))
        elif line.strip() and not line.startswith("#"):
            return []
    names = list(dict.fromkeys(name for *_, given in edges for name in given))
    rows = [Row(f"line {n}", [*ends, *(x.get(name, "") for name in names)]) for n, ends, x in edges]
    return rows and [Row("the attributes", ["source", "target", *names]), *rows]
