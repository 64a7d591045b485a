"""SNDlib networks and demand matrices, in the native format and in XML."""

import re
from collections.abc import Iterator

from waveplace._base.errors import WaveplaceError
from waveplace._network.builder import NetworkBuilder, amount
from waveplace._network.vocabulary import as_it_looks, to_number
from waveplace._readers.reading import at
from waveplace._readers.syntax.xml_tree import Element

_COMMENT = re.compile(r"(?<![^\s()])#.*")  # within a name, # is a letter
_FORMS = {
    "NODES": "name ( longitude latitude )",
    "LINKS": "id ( source target ) ...",
    "DEMANDS": "id ( source target ) routing_unit demand_value max_path_length",
}


def read_native(text: str) -> NetworkBuilder:
    named = re.search(r"(?m)^# network (\S+)", text)
    builder = NetworkBuilder(name=named[1] if named else "", geographic=None)
    for line, section, words in _entries(text):
        with at(f"line {line}"):
            match section, words:
                case "NODES", [name] | [name, "(", ")"]:
                    builder.add_node(name)
                case "NODES", [name, "(", x, y, ")", *rest] if _are_options(rest):
                    builder.add_node(name, xy=_point(x, y))
                case "LINKS", [_, "(", source, target, ")", *rest] if rest.count("(") < 2:
                    builder.add_link(source, target)
                case "DEMANDS", [_, "(", source, target, ")", unit, load, *rest] if len(rest) < 2:
                    builder.add_demand(source, target, _load(unit, load))
                case "META", _:
                    builder.headings += re.findall(r"(?i)^unit ?= ?(.+)", " ".join(words))
                case _:
                    raise WaveplaceError(f"Write each line of {section} as `{_FORMS[section]}`.")
    return builder


def _entries(text: str) -> Iterator[tuple[int, str, list[str]]]:
    """Yield the line number, section and words of each entry in the sections that matter."""
    section, opened, depth = "", 0, 0
    for number, line in enumerate(text.split("\n"), 1):
        words = re.findall(r"[()]|[^\s()]+", as_it_looks(_COMMENT.sub("", line)))
        if not words or (depth == 0 and words[0].startswith("?")):
            continue
        if depth == 0:
            if words[1:] not in (["("], ["(", ")"]):
                raise WaveplaceError(
                    f"line {number}: Expected the start of a section, such as `NODES (`, alone on "
                    "its line. Check the brackets above it."
                )
            section, opened = words[0].upper(), number
        elif section in (*_FORMS, "META") and words != [")"]:
            yield number, section, words
        depth += words.count("(") - words.count(")")
    if depth:
        raise WaveplaceError(
            f"line {opened}: The brackets of {section} do not match. "
            "Check that the file is complete."
        )


def read_xml(root: Element) -> NetworkBuilder:
    in_pixels = any(nodes.get("coordinatesType") == "pixel" for nodes in root.find("nodes"))
    declared = any(nodes.get("coordinatesType") == "geographical" for nodes in root.find("nodes"))
    builder = NetworkBuilder(geographic=False if in_pixels else declared or None)
    for node in root.find("node"):
        with at(node.place):
            points = [_point(each.get("x"), each.get("y")) for each in node.find("coordinates")]
            builder.add_node(node.require("id"), xy=points[0] if points else None)
    for entry in root.find("link", "demand"):
        with at(entry.place):
            ends = entry.require("source"), entry.require("target")
            if entry.tag == "link":
                builder.add_link(*ends)
            else:
                load = _load(entry.get("routingUnit") or "1", entry.require("demandValue"))
                builder.add_demand(*ends, load)
    builder.headings += [meta.get("unit") or "" for meta in root.find("meta")]
    return builder


def _are_options(words: list[str]) -> bool:
    """Some programs add groups in brackets to a node's line."""
    return re.fullmatch(r"(?:\([^()]*\) ?)*", " ".join(words)) is not None


def _load(routing_unit: str, value: str) -> float:
    return amount(routing_unit, "The routing unit") * amount(value, "The demand")


def _point(x: str | None, y: str | None) -> tuple[float, float]:
    return to_number(x, "The first coordinate"), to_number(y, "The second coordinate")
