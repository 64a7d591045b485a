"""What an earlier design leaves to the next: its live lightpaths, transceivers and sites."""

import math
from collections import Counter
from collections.abc import Hashable, Iterator
from dataclasses import replace
from itertools import pairwise
from typing import Protocol

from waveplace._base.errors import WaveplaceError, list_some
from waveplace._design.lightpaths import Lightpath, Lightpaths, cables_of, links_of
from waveplace._design.parts import Change, Mode, Segment, Service
from waveplace._design.request import Request
from waveplace._network import Pair


class Earlier(Protocol):
    """What is read of a design."""

    @property
    def _request(self) -> Request: ...
    @property
    def _lightpaths(self) -> Lightpaths: ...
    @property
    def sites(self) -> tuple[Hashable, ...]: ...
    @property
    def to_buy(self) -> dict[Hashable, dict[str, int]]: ...


def built_on(request: Request, earlier: Earlier) -> Request:
    """Return the request with the earlier design installed."""
    before = earlier._request
    _require_same_network(request, before)
    _require_same_kind(request, before)
    live, changes = _live(request, earlier._lightpaths)
    used = {segment.mode for segment in live} - {mode.name for mode in request.modes}
    retired = tuple(mode for mode in before.modes if mode.name in used)
    built = dict.fromkeys((*before.built, *earlier.sites), 0.0)
    costs, nodes = {**request.site_costs, **built}, request.network.nodes
    stock = {x: Counter(before.stock.get(x)) + Counter(earlier.to_buy.get(x)) for x in nodes}
    request = replace(
        request,
        modes=request.modes + retired,
        retired=tuple(mode.name for mode in retired),
        site_costs={node: costs[node] for node in nodes if node in costs},
        built=tuple(built),
        stock={node: dict(counts) for node, counts in stock.items() if counts},
        changes=changes,
    )
    request = replace(request, live=tuple(request.with_margins(live)))
    _require_room(request)
    _require_modes(request)
    _require_margins(request)
    return request


def valid_restorations(request: Request, earlier: Lightpaths) -> list[Segment]:
    """Return the live services' earlier restorations that the request still allows."""
    modes = {mode.name: mode for mode in request.modes if mode.name not in request.retired}
    live = {segment.service for segment in request.live}
    services = {x.name: x for x in request.services if x.protection == "restore" and x.name in live}

    def is_allowed(service: Service, segment: Segment) -> bool:
        if (
            segment.mode not in modes
            or _lost_link(request, segment)
            or _lacks_margin(request, segment)
        ):
            return False
        return not _unmet_need(segment, modes[segment.mode], service.rate)

    segments = []
    for (name, role, _), lightpath in earlier.items():
        if role != "restoration" or name not in services:
            continue
        service = services[name]
        adapted = request.with_margins(_adapted(request, service, lightpath))
        is_too_long = _exceeds(_km(request, adapted), service.max_length)
        if not is_too_long and all(is_allowed(service, segment) for segment in adapted):
            segments += adapted
    return segments


def _require_same_network(now: Request, before: Request) -> None:
    differences = list(_differences(now, before))
    if differences:
        raise WaveplaceError(
            f"The installed design is for another network: {list_some(differences, 3)}. Give the "
            "network that it was made for, to which you may add nodes, links, slots and fibres."
        )


def _require_same_kind(now: Request, before: Request) -> None:
    if now.duplex != before.duplex:
        kind, cure = ("two-way", "Leave out") if before.duplex else ("one-way", "Give")
        raise WaveplaceError(
            f"The installed design's services are {kind}. {cure} duplex=False (--no-duplex)."
        )
    if now.is_fixed_grid != before.is_fixed_grid:
        kind, cure = ("a fixed", "Leave out") if before.is_fixed_grid else ("an elastic", "Give")
        raise WaveplaceError(f"The installed design has {kind} grid. {cure} the modes (--modes).")


def _differences(now: Request, before: Request) -> Iterator[str]:
    for node in before.network.nodes:
        if node not in now.network._position_of:
            yield f"this one lacks the node {node!r}"
    if before.lengths and not now.lengths:
        yield "this one has links with no length"
    seen = set()
    for at, (a, b) in enumerate(before.network.links):
        index = now.network._index_of.get((a, b))
        if (b, a) in seen:
            continue
        if index is None:
            seen.add((a, b))
            yield f"this one lacks the link {a} – {b}"
        elif before.lengths and now.lengths:
            was, km = before.lengths[at], now.lengths[index]
            if not math.isclose(was, km, rel_tol=1e-3):  # as when a file was saved with less detail
                seen.add((a, b))
                yield f"the link {a} – {b} had {was:,g} km and now has {km:,g}"


def _live(request: Request, earlier: Lightpaths) -> tuple[list[Segment], dict[str, Change]]:
    """Return the segments that stay, and what becomes of each service that is not wholly kept."""
    carried = {old.name: old for old, _ in earlier.working()}
    changes: dict[str, Change] = dict.fromkeys(carried, "removed")
    live: list[Segment] = []
    for service in request.services:
        name = service.name
        if name not in carried:
            continue
        if _identity(service, request.duplex) != _identity(carried[name], request.duplex):
            changes[name] = "changed"
            continue
        working = _adapted(request, service, earlier[name, "working", None])
        backup = earlier.get((name, "backup", None), ()) if service.protection == "1+1" else ()
        backup = _adapted(request, service, backup)
        if any(_exceeds(_km(request, each), service.max_length) for each in (working, backup)):
            changes[name] = "too long"
            continue
        del changes[name]
        shared = cables_of(backup)
        if any(frozenset(x) in shared and x not in request.bridges for x in links_of(working)):
            changes[name], backup = "new backup", []
        live += working + backup
    return live, changes


def _identity(service: Service, duplex: bool) -> Hashable:
    ends = service.source, service.target
    return frozenset(ends) if duplex else ends, service.rate


def _adapted(request: Request, service: Service, lightpath: Lightpath) -> list[Segment]:
    """List it from the service's present source, with the network's present lengths."""
    if lightpath and lightpath[0].nodes[0] != service.source:
        lightpath = [x._replace(nodes=x.nodes[::-1], fibres=x.fibres[::-1]) for x in lightpath][
            ::-1
        ]
    return [x._replace(length=_km(request, [x])) for x in lightpath]


def _km(request: Request, lightpath: Lightpath) -> float | None:
    km, index_of = request.lengths, request.network._index_of
    return math.fsum(km[index_of[link]] for link in links_of(lightpath)) if km else None


def _exceeds(length: float | None, limit: float | None) -> bool:
    return bool(length and limit and length > limit * (1 + 1e-9))


def _lost_link(request: Request, segment: Segment) -> tuple[Pair, int] | None:
    """Return a link that no longer has the segment's slots or fibre, and that fibre."""
    for link, fibre in zip(pairwise(segment.nodes), segment.fibres, strict=True):
        at = request.network._index_of[link]
        if segment.first_slot + segment.slots > request.slots[at] or fibre >= request.fibres[at]:
            return link, fibre
    return None


def _unmet_need(segment: Segment, mode: Mode, rate: float | None) -> str | None:
    if mode.slots != segment.slots:
        return f"a width of {segment.slots} slots"
    if _exceeds(rate, mode.rate):
        return f"a rate of {rate:g} Gbps"
    if _exceeds(segment.length, mode.reach):
        return f"a reach of {segment.length:,g} km"
    return None


def _lacks_margin(request: Request, segment: Segment) -> bool:
    return segment.margin is not None and segment.margin < request.margin - 1e-9


def _require_room(request: Request) -> None:
    for segment in request.live:
        lost = _lost_link(request, segment)
        if lost:
            (a, b), fibre = lost
            last = segment.first_slot + segment.slots - 1
            raise WaveplaceError(
                f"The live service {segment.service!r} takes {request.unit} {last} of "
                f"fibre {fibre} on the link {a} – {b}, which no longer has it. Give at least "
                f"the {request.unit}s (-F) and fibres that the installed design had."
            )


def _require_modes(request: Request) -> None:
    modes = {mode.name: mode for mode in request.modes}
    rates = {service.name: service.rate for service in request.services}
    cure = "Restore the mode and any --reach, or give the changed mode a new name"
    for segment in request.live:
        need = _unmet_need(segment, modes[segment.mode], rates[segment.service])
        if need:
            raise WaveplaceError(
                f"The live service {segment.service!r} needs {need}, which the mode "
                f"{segment.mode!r} no longer has. "
                f"{'Raise the reach (--reach)' if request.is_fixed_grid else cure}."
            )


def _require_margins(request: Request) -> None:
    short = [segment for segment in request.live if _lacks_margin(request, segment)]
    if short:
        least = min(segment.margin or 0 for segment in short)
        cure = "Ask for less (--margin)" if least >= 0 else "Restore the lines and the equipment"
        raise WaveplaceError(
            f"Live segments need a margin of {request.margin:g} dB too, but those of "
            f"{list_some(dict.fromkeys(repr(x.service) for x in short))} have as little as "
            f"{least:.3g} dB. {cure}, or give each such service a new name, so that it is planned "
            "again."
        )
