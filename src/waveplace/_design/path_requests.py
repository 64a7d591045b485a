"""A design as GNPy's path requests, one for each segment, so that GNPy can check it."""

import json
from collections import defaultdict
from collections.abc import Hashable, Iterator, Sequence
from itertools import count, pairwise
from pathlib import Path
from typing import Any

from waveplace._base.errors import WaveplaceError, list_some
from waveplace._base.paths import FilePath, as_path, format_of, write_atomically
from waveplace._design.parts import Mode, Segment
from waveplace._design.request import Request
from waveplace._network import Pair
from waveplace._signal.signal import Signal, unpacked

_Numbered = list[tuple[int, Segment]]


def save_path_requests(request: Request, segments: Sequence[Segment], path: FilePath) -> list[Path]:
    format_of(path, ("json",))
    signal = gnpy_signal(request)
    assert signal.band
    start, modes = signal.band.start(max(request.slots)), {x.name: x for x in request.modes}
    documents = {
        suffix: {
            "path-request": [
                _path_request(number, x, modes[x.mode], signal, start, request.duplex)
                for number, x in group
            ]
        }
        for suffix, group in _groups(segments)
    }
    documents[".topology"] = unpacked(signal.topology)
    file = as_path(path)
    paths = [file.with_stem(file.stem + suffix) for suffix in documents]
    for each, document in zip(paths, documents.values(), strict=True):
        write_atomically(each, json.dumps(document, indent=1) + "\n")
    return paths


def gnpy_signal(request: Request) -> Signal:
    """Return a signal that has the present topology, which that of a retired mode may not."""
    others = [x.name for x in request.modes if not (x.signal and x.signal.band)]
    if others:
        cure = (
            "Only live services have those: give them new names, so that they are planned again"
            if set(others) <= set(request.retired)
            else "Design with Modes.from_gnpy (--equipment)"
        )
        raise WaveplaceError(
            "Path requests name GNPy's transceivers, so every mode must be from GNPy, unlike "
            f"{list_some(map(repr, others))}. {cure}."
        )
    signal = request.modes[0].signal
    assert signal
    return signal


def _groups(segments: Sequence[Segment]) -> Iterator[tuple[str, _Numbered]]:
    """Yield the segments of each file, after what its name has beyond the first's."""
    by_cut: dict[Pair | None, _Numbered] = {None: []}
    for number, segment in enumerate(segments, 1):
        by_cut.setdefault(segment.cut, []).append((number, segment))
    numbers = count(1)
    for cut, numbered in by_cut.items():
        suffix = f".cut-{next(numbers)}" if cut else ""
        for part, group in enumerate(_without_clashes(numbered), 1):
            yield (suffix if part == 1 else f"{suffix}.part-{part}"), group


def _without_clashes(numbered: _Numbered) -> list[_Numbered]:
    """GNPy holds a request's slots in both directions, and knows no fibres within a link."""
    groups: list[_Numbered] = [[]]
    taken: dict[tuple[int, frozenset[Hashable]], int] = defaultdict(int)
    for number, segment in numbered:
        links = list(map(frozenset, pairwise(segment.nodes)))
        slots = (2**segment.slots - 1) << segment.first_slot
        at = next(at for at in count() if not any(taken[at, link] & slots for link in links))
        if at == len(groups):
            groups.append([])
        groups[at].append((number, segment))
        for link in links:
            taken[at, link] |= slots
    return groups


def _path_request(
    number: int, segment: Segment, mode: Mode, present: Signal, start: int, duplex: bool
) -> dict[str, Any]:
    signal = mode.signal
    assert signal
    roadms = [present.roadm_at[node] for node in segment.nodes]
    # With a fibre of each line GNPy takes this very route. With ROADMs alone it would search.
    hops = [roadms[0].uid]
    for link, fibre, roadm in zip(pairwise(segment.nodes), segment.fibres, roadms[1:], strict=True):
        uids = present.line_of(link).uids
        hops += [uids[fibre % len(uids)], roadm.uid]
    cut = f" for the cut of {segment.cut[0]} - {segment.cut[1]}" if segment.cut else ""
    return {
        "request-id": f"{number} {segment.service} {segment.role}{cut}",
        "source": roadms[0].transceiver,
        "destination": roadms[-1].transceiver,
        "src-tp-id": roadms[0].transceiver,
        "dst-tp-id": roadms[-1].transceiver,
        "bidirectional": duplex,
        "path-constraints": {
            "te-bandwidth": {
                "technology": "flexi-grid",
                "trx_type": signal.transceiver,
                "trx_mode": signal.format,
                "effective-freq-slot": [
                    {"N": start + 2 * segment.first_slot + segment.slots, "M": segment.slots}
                ],
                "spacing": round(signal.spacing * 1e9, 2),
                "path_bandwidth": round((mode.rate or 0) * 1e9, 1),
            }
        },
        "explicit-route-objects": {
            "route-object-include-exclude": [
                {
                    "index": index,
                    "explicit-route-usage": "route-include-ero",
                    "num-unnum-hop": {"node-id": uid, "link-tp-id": "any", "hop-type": "STRICT"},
                }
                for index, uid in enumerate(hops)
            ]
        },
    }
