"""Traffic as a JSON list of requests: GNPy's path requests, or a simulator's generators."""

import re
from typing import Any

from waveplace._base.errors import WaveplaceError
from waveplace._network.builder import NetworkBuilder, amount
from waveplace._network.vocabulary import attribute, is_missing, is_true, named
from waveplace._readers import loads
from waveplace._readers.attributed import Record, add_demands, ends_of
from waveplace._readers.reading import Reading, at
from waveplace._readers.syntax.json_tree import lowered

_LIST = re.compile(r"(?:.*:)?(?:.*(?:request|generator)s?|demands|traffic|services)")


def found_in(document: Any, depth: int = 3) -> list[Any]:
    """Return the first list of requests, which GNPy's API wraps in further objects."""
    members = lowered(document)
    for name, listed in members.items():
        first = lowered(listed[0]) if isinstance(listed, list) and listed else {}
        if _LIST.fullmatch(name) and named("source", first):
            return list(listed)
    inner = (found_in(value, depth - 1) for value in members.values() if depth)
    return next(filter(None, inner), [])


def read(document: Any, reading: Reading) -> NetworkBuilder:
    listed = document if isinstance(document, list) else found_in(document)
    if not listed:
        raise WaveplaceError('Found no list of requests, such as "path-request" or "demands".')
    builder = NetworkBuilder(mirror=False, ordered=False)
    if not any("path-constraints" in lowered(request) for request in listed):
        add_demands(builder, listed, reading, listed=False)
        builder.headings.append(str(attribute(lowered(document), "unit") or ""))
        return builder
    blank = []
    for number, request in enumerate(map(lowered, listed), 1):
        with at(place := f"request {number}"):
            ends = ends_of(Record(place, request), "request")
            wanted = lowered(lowered(request.get("path-constraints")).get("te-bandwidth"))
            if is_missing(rate := wanted.get("path_bandwidth", wanted.get("path-bandwidth"))):
                blank.append(place)
                continue
            builder.add_new_nodes(*ends)
            gbps = amount(rate, "The path_bandwidth") / 1e9
            builder.add_demand(*ends, gbps, is_true(request.get("bidirectional")))
    reading.notices += [loads.blank_notice(blank)] if blank else []
    builder.headings.append("path_bandwidth")
    return builder
