"""GNPy topologies: ROADMs are the nodes, and a chain of fibres and amplifiers is one link."""

import hashlib
import json
import math
import re
from collections.abc import Hashable
from pathlib import Path
from typing import Any
from weakref import WeakKeyDictionary

from waveplace._base.errors import WaveplaceError, counted, list_some, suggest
from waveplace._network import Network
from waveplace._network.builder import NetworkBuilder, amount
from waveplace._network.graphs import add_attributed_node
from waveplace._network.vocabulary import KM_IN, is_missing, length_unit
from waveplace._readers.attributed import text_of
from waveplace._readers.reading import Reading, at
from waveplace._readers.requests import add_demands
from waveplace._readers.syntax.json_tree import member

# The document or workbook that a network was loaded from, with its fibres and amplifiers. It is no
# field of the network, since every saved result would then hold it.
TOPOLOGIES: WeakKeyDictionary[Network, dict[str, Any] | Path] = WeakKeyDictionary()

_TYPES = ("roadm", "transceiver", "fiber", "ramanfiber", "edfa", "multiband_amplifier", "fused")


def topology_in(document: Any) -> dict[str, Any] | None:
    """Find the elements and connections, which the YANG form wraps in one more object."""
    for candidate in (document, *document.values()) if isinstance(document, dict) else ():
        if all(isinstance(member(candidate, key), list) for key in ("elements", "connections")):
            return dict(candidate)
    return None


def transceiver_nodes(network: Network) -> dict[str, Hashable]:
    """Return the node of each transceiver, by uid, if the network was loaded from GNPy's JSON."""
    topology = topology_in(TOPOLOGIES.get(network))
    if topology is None:
        return {}
    elements = _by_uid(topology["elements"])
    return {
        uid: network.ids[after]
        for uid, following in _following(topology["connections"], elements).items()
        for after in following
        if _type(elements[uid]) == "transceiver" and after in network.ids
    }


def fingerprint(network: Network) -> str:
    """Return what tells apart the fibres and amplifiers of plain JSON topologies, or else ""."""
    source = TOPOLOGIES.get(network)
    if not isinstance(source, dict) or "elements" not in source:
        return ""
    elements = json.loads(json.dumps(source["elements"]), parse_int=float)
    texts = sorted(json.dumps(each | {"metadata": None}, sort_keys=True) for each in elements)
    return hashlib.sha256("".join(texts).encode()).hexdigest()[:16]


def read(document: Any, reading: Reading) -> NetworkBuilder:
    topology = topology_in(document)
    if topology is None:
        raise WaveplaceError('A GNPy topology needs the lists "elements" and "connections".')
    elements = _by_uid(topology["elements"])
    following = _following(topology["connections"], elements)
    builder = NetworkBuilder(
        name=text_of(topology.get("network_name")), directed=True, length_unit="km"
    )
    builder.gnpy_topology = document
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
    if unused:
        builder.notices.append(
            f"Dropped {counted(len(unused), 'fibre')} on no line between two ROADMs: "
            f"{list_some(unused, 3)}."
        )
    return add_demands(builder, document, reading)


def _by_uid(listed: list[Any]) -> dict[str, Any]:
    elements = {}
    for number, element in enumerate(listed, 1):
        uid = text_of(member(element, "uid"))
        if not uid or uid in elements or _type(element) not in _TYPES:
            raise WaveplaceError(
                f"element {number}: Give it a uid of its own, and one of GNPy's types: "
                f"{', '.join(_TYPES)}."
            )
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
    labels = [text_of(member(place, "city")) for place in places]
    if not all(labels) or len(set(labels)) < len(labels):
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
        uid = after
        chain.append(uid)
    return chain


def _km(uid: str, element: Any) -> float:
    if not _is_fibre(element):
        return 0
    with at(f"element {uid!r}"):
        written = _word(member(element, "params", "length_units")) or "km"
        unit = length_unit(written)
        if unit is None:
            raise WaveplaceError(f"Unknown length_units {written!r}. Use km or m.")
        stated = member(element, "params", "length")
        if stated is not None and is_missing(stated):
            return math.nan  # which leaves the whole link without a length
        return amount(stated, "The length") * KM_IN[unit]


def _type(element: Any) -> str:
    return _word(member(element, "type"))


def _word(value: object) -> str:
    """The YANG form puts the name of its module before a type or a unit."""
    return text_of(value).rpartition(":")[2].lower()


def _is_fibre(element: Any) -> bool:
    return _type(element).endswith("fiber") or member(element, "params", "length") is not None
