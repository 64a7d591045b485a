"""Checks on the fields of a Network, which a caller may have put together by hand."""

from collections import Counter
from collections.abc import Hashable, Iterable, Mapping
from typing import Any

from waveplace._base.checks import is_list
from waveplace._base.errors import WaveplaceError, list_some, log, suggest
from waveplace._base.limits import MAX_NODES
from waveplace._network.builder import amount
from waveplace._network.vocabulary import is_missing, to_number


def checked_fields(given: Mapping[str, Any]) -> dict[str, Any]:
    """Return the fields in their documented types, or raise an error that names the fault."""
    nodes = _distinct(_items(given["nodes"], "nodes"), "node")
    if len(nodes) > MAX_NODES:
        raise WaveplaceError(f"The network has more than {MAX_NODES:,} nodes, which is the limit.")
    links = _distinct([_two(link, "A link") for link in _items(given["links"], "links")], "link")
    junctions = _distinct(_items(given["junctions"], "junctions"), "junction")
    demands = {
        _two(pair, "A key of demands"): amount(load, f"The demand {pair}")
        for pair, load in _mapping(given, "demands").items()
    }
    for name, groups in (("links", links), ("demands", demands), ("junctions", [junctions])):
        for node in (node for group in groups for node in group if node not in nodes):
            raise WaveplaceError(
                f"{name} names {node!r}, which is not among the nodes.{suggest(node, nodes)} "
                f"Add it to nodes, or correct {name}."
            )
    for source, _ in (link for link in links if len(set(link)) == 1):
        raise WaveplaceError(f"A link joins {source!r} to itself. Remove that link.")
    return {
        "nodes": tuple(nodes),
        "links": tuple(links),
        "junctions": tuple(junctions),
        "demands": demands,
        "lengths": {
            link: amount(length, f"The length of link {link}")
            for link, length in _about(given, "lengths", links, "link")
            if not is_missing(length)
        },
        "coordinates": {
            node: tuple(to_number(v, f"A coordinate of {node!r}") for v in _two(xy, "A position"))
            for node, xy in _about(given, "coordinates", nodes, "node")
        },
        "ids": _mapping(given, "ids"),
        "notices": tuple(_items(given["notices"], "notices")),
    }


def _items(value: Any, name: str) -> list[Any]:
    if not (is_list(value) or (name == "nodes" and isinstance(value, str))):
        raise WaveplaceError(f"{name} must be a list, not {value!r:.60}.")
    return list(value)


def _two(value: Any, what: str) -> tuple[Any, Any]:
    try:
        first, second = value
    except (TypeError, ValueError):
        raise WaveplaceError(f"{what} must be a pair of two values, not {value!r:.60}.") from None
    return first, second


def _distinct(items: list[Any], kind: str) -> Counter[Any]:
    try:
        uses = Counter(items)
    except TypeError as error:
        raise WaveplaceError(
            f"A {kind} has a label that cannot serve as one ({error}). Use text, numbers or tuples."
        ) from error
    for item in (item for item, count in uses.items() if count > 1):
        raise WaveplaceError(f"The {kind} {item!r} is repeated. List each {kind} once.")
    return uses


def _mapping(given: Mapping[str, Any], name: str) -> Mapping[Any, Any]:
    if not hasattr(given[name], "items"):
        raise WaveplaceError(f"{name} must be a dict, not {given[name]!r:.60}.")
    return dict(given[name].items())


def _about(
    given: Mapping[str, Any], name: str, known: Mapping[Hashable, int], kind: str
) -> Iterable[tuple[Any, Any]]:
    """Return the entries for known keys. A table for a larger network may hold others."""
    entries = _mapping(given, name)
    if others := [repr(key) for key in entries if key not in known]:
        log.warning(
            f"Ignored the {name} of {list_some(others, 3)}: the network has no such {kind}."
        )
    return ((key, value) for key, value in entries.items() if key in known)
