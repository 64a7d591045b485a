"""GNPy topologies: ROADMs are the nodes, and a chain of fibres and amplifiers is one link."""

import math
import re
from typing import Any

from waveplace._base.errors import WaveplaceError, counted, list_some, suggest
from waveplace._network.builder import NetworkBuilder
from waveplace._network.graphs import add_attributed_node
from waveplace._network.vocabulary import is_missing, to_number
from waveplace._readers.attributed import text_of
from waveplace._readers.reading import at
from waveplace._readers.syntax.json_tree import member

_TYPES = ("roadm", "transceiver", "fiber", "ramanfiber", "edfa", "multiband_amplifier", "fused")
_KM_PER_UNIT = {"km": 1, "m": 1e-3}


def topology_in(document: Any) -> dict[str, Any] | None:
    """Find the elements and connections, which the YANG form wraps in one more object."""
    for candidate in (document, *document.values()) if isinstance(document, dict) else ():
        if all(isinstance(member(candidate, key), list) for key in ("elements", "connections")):
            return dict(candidate)
    return None


def read(document: Any) -> NetworkBuilder:
    if (topology := topology_in(document)) is None:
        raise WaveplaceError('A GNPy topology needs the lists "elements" and "connections".')
    elements = _by_uid(topology["elements"])
    following = _following(topology["connections"], elements)
    builder = NetworkBuilder(name=text_of(topology.get("network_name")), directed=True)
    _add_roadms(builder, {uid: each for uid, each in elements.items() if _type(each) == "roadm"})
    line = {uid for uid, each in elements.items() if _type(each) not in ("roadm", "transceiver")}
    unused = dict.fromkeys(uid for uid in elements if uid in line and _is_fibre(elements[uid]))
    for roadm in builder.labels:
        for first in following[str(roadm)]:
            *chain, end = _follow(first, following, line)
            if end in builder.labels:
                builder.add_link(roadm, end, sum(_km(uid, elements[uid]) for uid in chain))
                for uid in chain:
                    unused.pop(uid, None)
    if unknown := dict.fromkeys(t for t in map(_type, elements.values()) if t not in _TYPES):
        builder.notices.append(
            f"Took elements of unknown type for parts of a line: {list_some(map(repr, unknown))}."
        )
    if unused:
        builder.notices.append(
            f"Dropped {counted(len(unused), 'fibre')} on no line between two ROADMs: "
            f"{list_some(unused, 3)}."
        )
    return builder


def _by_uid(listed: list[Any]) -> dict[str, Any]:
    elements = {}
    for number, element in enumerate(listed, 1):
        uid = text_of(member(element, "uid"))
        if not uid or not _type(element) or uid in elements:
            raise WaveplaceError(f"element {number}: Give it a type, and a uid of its own.")
        elements[uid] = element
    return elements


def _following(connections: list[Any], elements: dict[str, Any]) -> dict[str, dict[str, None]]:
    following: dict[str, dict[str, None]] = {uid: {} for uid in elements}
    for number, connection in enumerate(connections, 1):
        start, end = (text_of(member(connection, key)) for key in ("from_node", "to_node"))
        for uid in (start, end):
            if uid not in elements:
                raise WaveplaceError(
                    f"connection {number}: No element has the uid {uid!r}."
                    f"{suggest(uid, elements)} Correct its from_node or to_node."
                )
        following[start][end] = None
    return following


def _add_roadms(builder: NetworkBuilder, roadms: dict[str, Any]) -> None:
    if not roadms:
        raise WaveplaceError("The topology has no ROADM, so no site for a converter. Add some.")
    places = [member(roadm, "metadata", "location") for roadm in roadms.values()]
    labels = [city if isinstance(city := member(place, "city"), str) else "" for place in places]
    if not all(map(text_of, labels)) or len(set(labels)) < len(labels):
        labels = [re.sub(r"(?i)^roadm[ _-]+(?=.)", "", uid) for uid in roadms]
    for uid, label, place in zip(roadms, labels, places, strict=True):
        add_attributed_node(builder, uid, text_of(label), place if isinstance(place, dict) else {})
    builder.drop_unset_positions()


def _follow(uid: str, following: dict[str, dict[str, None]], line: set[str]) -> list[str]:
    """Return the elements from `uid` to the first that is no part of a line, using them up."""
    chain = [uid]
    while uid in line and following[uid]:
        if len(following[uid]) > 1 or "" in following[uid]:
            raise WaveplaceError(
                f"The line forks, merges or loops at {uid!r}. Only a ROADM can join lines."
            )
        (after,), following[uid] = following[uid], {"": None}
        chain.append(uid := after)
    return chain


def _km(uid: str, element: Any) -> float:
    if not _is_fibre(element):
        return 0
    with at(f"element {uid!r}"):
        unit = text_of(member(element, "params", "length_units")).lower() or "km"
        if unit not in _KM_PER_UNIT:
            raise WaveplaceError(f"Unknown length_units {unit!r}. Use km or m.")
        stated = member(element, "params", "length")
        if stated is not None and is_missing(stated):
            return math.nan  # which leaves the whole link without a length
        length = to_number(stated, "The length")
        if length < 0:
            raise WaveplaceError("The length is negative. Give 0 or more.")
        return length * _KM_PER_UNIT[unit]


def _type(element: Any) -> str:
    return text_of(member(element, "type")).rpartition(":")[2].lower()


def _is_fibre(element: Any) -> bool:
    return _type(element).endswith("fiber") or member(element, "params", "length") is not None
