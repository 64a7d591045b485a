"""GNPy's path requests as services: its JSON, or the sheet Service of its workbook."""

import re
from collections.abc import Mapping
from typing import Any

from waveplace._base.errors import WaveplaceError, list_some
from waveplace._network import Network
from waveplace._network.builder import amount
from waveplace._network.vocabulary import loosely, squashed
from waveplace._readers import gnpy, listing
from waveplace._readers.attributed import text_of
from waveplace._readers.columns import Columns
from waveplace._readers.reading import Reading, at
from waveplace._readers.syntax.json_tree import lowered
from waveplace._readers.syntax.numbers import is_nothing
from waveplace._readers.syntax.table import Table

# What a design chooses for itself, by the start of its heading in the sheet.
_NOT_KEPT = {
    "transceiver or mode": r"trxtype|mode$",
    "route": r"routingpath",
    "disjointness": r"routingdisjoint",
    "slots": r"effectivefreqslot",
    "spacing, power or number of channels": r"system",
}
_SETTINGS = ("spacing", "max-nb-of-channel", "output-power", "tx_power")
_LEAST_BITS = 1e6  # a second. Less than this was surely meant as Gbps.


def from_json(document: Any, reading: Reading) -> Table | None:
    """Return the requests under the sheet's headings. The YANG form wraps them in one object."""
    holders = map(lowered, (document, *lowered(document).values()))
    holder = next((x for x in holders if "path-request" in x), None)
    if holder is None:
        return None
    requests = holder["path-request"]
    if not (isinstance(requests, list) and requests):
        raise WaveplaceError('"path-request" lists no requests. List at least one, in [ ].')
    vectors = (lowered(lowered(x).get("svec")) for x in _listed(holder.get("synchronization")))
    apart = {text_of(name) for x in vectors for name in _listed(x.get("request-id-number"))}
    rows: list[tuple[str, Mapping[str, Any]]] = []
    for number, request in enumerate(requests, 1):
        place = f"entry {number}"
        with at(place):
            rows.append((place, _row(lowered(request), apart)))
    return listing.of_dicts(rows, reading)


def _listed(value: Any) -> list[Any]:
    return value if isinstance(value, list) else [value] if value else []


def _stated(members: Any) -> dict[str, Any]:
    """Leave out the members that are null, which the YANG form writes as [null]."""
    return {key: x for key, x in lowered(members).items() if x not in (None, [None])}


def _row(request: dict[str, Any], apart: set[str]) -> dict[str, Any]:
    if not all(text_of(request.get(end)) for end in ("source", "destination")):
        raise WaveplaceError('A path request needs a "source" and a "destination". Give both.')
    wanted = _stated(lowered(request.get("path-constraints")).get("te-bandwidth"))
    stated = wanted.get("path_bandwidth", wanted.get("path-bandwidth"))
    bits = 0 if stated is None else amount(stated, "The path_bandwidth")
    if 0 < bits < _LEAST_BITS:
        raise WaveplaceError(
            f"The path_bandwidth is {bits:g}, but it is in bit/s. For Gbps, write {bits:g}e9."
        )
    name = text_of(request.get("request-id"))
    slots = [_stated(slot) for slot in _listed(wanted.get("effective-freq-slot"))]
    asks = {
        "trx type": wanted.get("trx_type") or wanted.get("trx_mode"),
        "routing: path": any(lowered(request.get("explicit-route-objects")).values()),
        "routing: disjoint from": name in apart,
        "effective-freq-slot": any(key in slot for slot in slots for key in "nm"),
        "system": any(map(wanted.get, _SETTINGS)),
    }
    return {
        "route id": name,
        **{key: text_of(request.get(key)) for key in ("source", "destination", "bidirectional")},
        "path bandwidth": bits / 1e9,
        **{heading: "yes" if value else "" for heading, value in asks.items()},
    }


def are_in(columns: Columns) -> bool:
    return bool(_headed(columns, "pathbandwidth") and _headed(columns, "routeid$|trxtype"))


def restate(columns: Columns, network: Network, duplex: bool) -> None:
    """Leave the columns of a plain list of services, and say what that leaves out."""
    names = columns.places
    for column in _headed(columns, "routeid$"):
        if any(columns.cells[column]):  # GNPy skips a row that has none
            columns.leave_out(column, lambda cell: not cell)
            names = [f"request {name}" for name in columns.cells[column]]
        columns.used.discard(column)
        columns.headings[column] = "name"
    for column in _headed(columns, "pathbandwidth"):
        columns.headings[column] = re.sub(r"(?i)path.?bandwidth", "rate", columns.headings[column])
        columns.cells[column] = ["" if is_nothing(x) else x for x in columns.cells[column]]
    nodes = gnpy.transceiver_nodes(network)
    if nodes.keys() >= set(columns.names(columns.ends)):
        for end in columns.ends:
            columns.cells[end] = [str(nodes[uid]) for uid in columns.cells[end]]
    if duplex:
        _take_as_two_way(columns)
    left_out = []
    for what, heading in _NOT_KEPT.items():
        found = _headed(columns, heading)
        columns.used.update(found)
        asking = [x for i, x in enumerate(names) if any(columns.cells[c][i] for c in found)]
        if asking:
            which = "every request" if len(asking) == len(names) > 1 else list_some(asking)
            left_out.append(f"the {what} of {which}")
    columns.used.update(_headed(columns, "routingisloose"))
    if left_out:
        columns.table.reading.notices.append(
            f"A design makes its own choices, so it does not keep to {'; '.join(left_out)}."
        )


def _take_as_two_way(columns: Columns) -> None:
    """GNPy holds a request's slots in both directions, even if it judges the signal in only one."""
    for column in _headed(columns, "bidirectional$"):
        columns.used.add(column)
        if not all(columns.two_way(column).values()):
            columns.table.reading.notices.append(
                "Requests that are not bidirectional are carried both ways too, as GNPy holds "
                "their slots both ways. For one-way services, give duplex=False (--no-duplex)."
            )


def _headed(columns: Columns, start: str) -> list[int]:
    words = (squashed(loosely(heading)).replace(":", "") for heading in columns.headings)
    return [column for column, word in enumerate(words) if re.match(start, word)]
