"""Formats that are not read. Taken for tables, they would give nonsense, so each is named."""

import re

from waveplace._base.errors import WaveplaceError

_CONVERT = "Save its links as a table of source, target and length, or convert it to GraphML."
_TAGGED = r"(?:\s*+(?:[ae]|arc|edge|link)[ \t]++\d++[ \t]++\d++.*+){2,}+\s*+\Z"
_SECTION = r"^[ \t]*+\[ *+[^\W\d][\w .-]*+\](?:[ \t]++[#;].*+|[ \t,;]*+)$"
_SIGNS = {
    "in the Pajek format": (r"(?im)^\*(?:vertices|edges|arcs)(?:list)?\b", _CONVERT),
    "in the DIMACS format, or one like it": (
        r"\A(?:\s*+c\b.*+)*+\s*+p (?:edges?|col|sp|max|min) +\d+[ \t]+\d+\s"
        rf"|\A(?:\s*+(?:[cmnptv]|nodes?|vertex)[ \t].*+)*+{_TAGGED}",
        "Keep only the lines of its links, without the letter or word that starts each.",
    ),
    "in the Graphviz DOT format": (
        r'(?im)^[ \t]*+(?:strict )?(?:di)?graph\b[ \t]*+(?:"[^"\n]*+"|\w*+)\s*+\{',
        _CONVERT,
    ),
    "in the Matrix Market format": (r"(?i)\A%%MatrixMarket", _CONVERT),
    "in the Trivial Graph Format": (r"\A(?:\d++(?: .*+)?\n)++#[ \t]*+\n\d+ \d", _CONVERT),
    "in the UCINET DL format": (r"(?i)\Adl[\s,]++n ?=", _CONVERT),
    "in the GDF format": (r"(?i)\Anodedef>", _CONVERT),
    "in the LEDA or LEMON format": (r"(?m)^(?:LEDA\.GRAPH|@nodes)[ \t]*+$", _CONVERT),
    "in the TSPLIB format": (r"(?m)^(?:NODE_COORD|EDGE_WEIGHT)_SECTION", _CONVERT),
    "in the BRITE format": (r"\ATopology: \(", _CONVERT),
    "in [sections], as a simulator's settings are": (
        rf"{_SECTION}(?:\s*+.*=|(?s:.*?){_SECTION})",
        "Keep only the rows of its links or its traffic, as source, target and a number.",
    ),
    "YAML": (r"(?im)^[ \t]*+(?:nodes|links|edges):\s*\n[ \t]*+- ", "Save it as JSON instead."),
    "program code, such as Python or MATLAB brackets": (
        r"(?m)^[ \t]*+(?:[\w.]++[ \t]*+(?::?=|<-)[ \t]*+[\w.]*+[\[({]|\w++\.add_\w++\()"
        r"|\A(?:\s*+[#%].*+)*+\s*+(?:(?:np\.)?(?:array|matrix)\(|[\[({][\s\[({]*+[-\d'\x22][^\s,;]*+[\s,;])"
        r"(?s:.*)[\])}][;,]?\s*+\Z",
        "Keep only the values, one row on each line, without brackets or quotation marks.",
    ),
    "an adjacency list": (
        r"\A(?:\s*+#.*+)*+(?:\s*+[^:,;{\t\n]++:(?<!\d\d:(?=\d\d))[^:\n]*+$){2,}+\s*+\Z",
        "Write one pair of nodes on each line instead.",
    ),
}
_EXPORT = "List the links between its sites as a table of source, target and length."
# Controllers' models, in JSON or XML. Their nodes are the parts of a site, and not sites.
MODELS = {
    "a T-API (Transport API) context": (r"(?i)(?:\"|yang:)tapi-|node-edge-point\b", _EXPORT),
    "an OpenROADM or IETF (RFC 8345) network model": (
        r"(?i)(?:\"|yang:)ietf-network|\"(?:org-)?openroadm-|//org/openroadm/",
        _EXPORT,
    ),
}


def refuse(text: str, signs: dict[str, tuple[str, str]] = _SIGNS) -> None:
    """Raise if the text is plainly in one of these formats."""
    text = text[:100_000] + text[100_000:][-100:]  # the signs are at the start and the very end
    for name, (sign, cure) in signs.items():
        if re.search(sign, text, re.MULTILINE):
            raise WaveplaceError(f"The file is {name}, which is not read. {cure}")
