"""The rules that a design's lightpaths keep together, intact and during each cut.

Each lightpath must already be known to be valid on its own.
"""

import reprlib
from collections import Counter, defaultdict, deque
from collections.abc import Hashable, Iterable, Sequence
from itertools import pairwise
from typing import Any, TypeAlias

from waveplace._reference.design_rules import Lightpaths, Rules, fail

Link: TypeAlias = tuple[Hashable, Hashable]
Transceivers: TypeAlias = Counter[tuple[Hashable, str]]  # by node and mode
_Taken: TypeAlias = dict[tuple[int, int], int]  # by link and fibre, a bit for each slot


class Protection:
    """Checks that backup and restoration lightpaths avoid the links that they must.

    Attributes:
        exposed: For each protected service, any links whose cut it would not survive.
        lacking: The services that lack a lightpath which their protection calls for.
    """

    def __init__(self, rules: Rules, lightpaths: Lightpaths) -> None:
        self.exposed: dict[str, list[Link]] = {}
        self.lacking: list[str] = []
        self._bridges = _Bridges(rules.link_of)
        spares: dict[str, dict[Any, list[Any]]] = defaultdict(dict)  # by service and cut
        for (name, role, cut), segments in lightpaths.items():
            if role != "working":
                spares[name][cut] = segments
        for name, service in rules.services.items():
            working = lightpaths.get((name, "working", None))
            if working and service.protection == "1+1":
                self._check_backup(name, _links(working), spares[name].get(None))
            if working and service.protection == "restore":
                self._check_restorations(name, _links(working), spares[name])

    def _check_backup(self, name: str, working: list[Link], backup: list[Any] | None) -> None:
        if backup is None:
            self.exposed[name] = working
            self.lacking.append(name)
            return
        used = set(_links(backup))
        for link in working:
            if link in used or link[::-1] in used:
                if link not in self._bridges:
                    fail(name, f"has a backup that also uses {_named(link)}, which is no bridge")
                self.exposed.setdefault(name, []).append(link)

    def _check_restorations(
        self, name: str, working: list[Link], restorations: dict[Any, list[Any]]
    ) -> None:
        for cut, segments in restorations.items():
            if cut not in working:
                fail(name, f"is restored for {reprlib.repr(cut)}, no link of its working lightpath")
            used = _links(segments)
            if cut in used or cut[::-1] in used:
                fail(name, f"is restored over {_named(cut)} while that is cut")
            if cut in self._bridges:
                fail(name, f"is restored for {_named(cut)}, which is a bridge")
        left = [link for link in working if link not in restorations]
        if left:
            self.exposed[name] = left
        if not all(link in self._bridges for link in left):
            self.lacking.append(name)


class _Bridges:
    """The links whose cut leaves no way from their source to their target."""

    def __init__(self, links: Iterable[Link]) -> None:
        self._known: dict[Link, bool] = {}
        self._ahead: dict[Hashable, list[Hashable]] = defaultdict(list)
        for source, target in links:
            self._ahead[source].append(target)

    def __contains__(self, link: Link) -> bool:
        if link not in self._known:
            self._known[link] = not self._has_way_round(*link)
        return self._known[link]

    def _has_way_round(self, source: Hashable, target: Hashable) -> bool:
        queue = deque(node for node in self._ahead[source] if node != target)
        seen = {source, *queue}
        while queue and target not in seen:
            found = [node for node in self._ahead[queue.popleft()] if node not in seen]
            seen.update(found)
            queue.extend(found)
        return target in seen


def most_in_use(rules: Rules, lightpaths: Lightpaths) -> Transceivers:
    """Check that no slot is ever shared, and return the most transceivers in use at once."""
    lit: list[Any] = []
    given_up: dict[frozenset[Hashable], list[Any]] = defaultdict(list)  # segments by cut
    restoring: dict[frozenset[Hashable], list[Any]] = defaultdict(list)
    for (name, role, cut), segments in lightpaths.items():
        if role == "restoration":
            restoring[frozenset(cut)] += segments
        else:
            lit += segments
        if role == "working" and rules.services[name].protection == "restore":
            for link in _links(segments):
                given_up[frozenset(link)] += segments

    intact: _Taken = defaultdict(int)
    _take(rules, intact, lit)
    spares: Transceivers = Counter()
    for ends, segments in restoring.items():
        taken = intact.copy()
        _give_up(rules, taken, given_up[ends])
        _take(rules, taken, segments)
        for key, count in (_transceivers(segments) - _transceivers(given_up[ends])).items():
            spares[key] = max(spares[key], count)
    return _transceivers(lit) + spares


def _take(rules: Rules, taken: _Taken, segments: Iterable[Any]) -> None:
    counts = rules.request.fibres
    for segment in segments:
        slots = _slot_bits(segment)
        for link, fibre in zip(rules.routes[segment.nodes].links, segment.fibres, strict=True):
            if type(fibre) is not int or not 0 <= fibre < counts[link]:
                where = _named(rules.request.network.links[link])
                fail(segment.service, f"takes a fibre that {where} does not have")
            before = taken[link, fibre]
            if before & slots:
                where = _named(rules.request.network.links[link])
                when = f" while {_named(segment.cut)} is cut" if segment.cut else ""
                fail(segment.service, f"shares a slot of fibre {fibre} on {where}{when}")
            taken[link, fibre] = before | slots


def _give_up(rules: Rules, taken: _Taken, segments: Iterable[Any]) -> None:
    for segment in segments:
        others = ~_slot_bits(segment)
        for place in zip(rules.routes[segment.nodes].links, segment.fibres, strict=True):
            taken[place] &= others


def _slot_bits(segment: Any) -> int:
    return int(((1 << segment.slots) - 1) << segment.first_slot)


def _transceivers(segments: Sequence[Any]) -> Transceivers:
    return Counter((segment.nodes[end], segment.mode) for end in (0, -1) for segment in segments)


def _links(segments: Iterable[Any]) -> list[Link]:
    return [link for segment in segments for link in pairwise(segment.nodes)]


def _named(link: Link) -> str:
    return "the link from {!r} to {!r}".format(*link)
