"""Hands a request to the core, and puts its answer in the user's terms."""

import math
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple, get_args

from waveplace import _core
from waveplace._base.limits import require_memory
from waveplace._base.progress import Progress
from waveplace._base.run import changed, current
from waveplace._design.parts import Obstacle, Protection, Role, Segment
from waveplace._design.request import Request
from waveplace._problem.optics import scale_to_12_digits, spectrum_owners

_PROTECTIONS, _ROLES = get_args(Protection), get_args(Role)  # in the order of the core's
_BYTES_A_PAIR, _BYTES_A_PAIR_AND_RATE, _BYTES_A_SLOT = 250, 80, 25


class Found(NamedTuple):
    """The best design so far.

    Attributes:
        segments: By service, and then from its source.
        unplaced: {service: what stops it}.
        lower_bound: No design that carries the same services costs less.
        is_proved: Whether no design carries more, or as much for less.
        cut_short, is_interrupted: Whether the deadline or Ctrl-C ended the search, and which.
    """

    segments: tuple[Segment, ...]
    unplaced: dict[str, Obstacle]
    lower_bound: float
    is_proved: bool
    cut_short: bool
    is_interrupted: bool


def find_design(
    request: Request, seed: int, restorations: Sequence[Segment] = (), most_rounds: float = math.inf
) -> Found:
    """Search within the current run context.

    The first design is made whatever the deadline, and takes those `restorations` that have room.
    """
    _require_memory(request)
    problem = _core_problem(request, restorations, current().without_deadline().control())
    control = current().control()
    search = _core.DesignSearch(problem, seed, control)
    is_wanted, is_interrupted, started_late = True, False, control.cut_short
    try:
        while is_wanted and most_rounds > 0:
            most_rounds -= 1
            stage = f"Cost {search.cost:,.12g}, lower bound {search.lower_bound:,.12g}"
            with changed(stage=stage) as context:
                context.report(Progress(stage))
                control = context.control()
                is_wanted = search.advance(control)
                control.rethrow()
    except KeyboardInterrupt:
        is_interrupted = True
    segments = _segments(request, search)
    return Found(
        segments=tuple(request.with_margins(segments) if request.has_signals else segments),
        unplaced={request.services[at].name: obstacle for at, obstacle in search.unplaced()},
        lower_bound=search.lower_bound,
        is_proved=search.is_proved,
        cut_short=is_interrupted or started_late or control.cut_short,
        is_interrupted=is_interrupted,
    )


def _require_memory(request: Request) -> None:
    nodes, rates = len(request.network.nodes), len({mode.rate for mode in request.modes})
    signals = sum(mode.signal is not None for mode in request.modes)
    tables = nodes**2 * (_BYTES_A_PAIR + (rates + signals) * _BYTES_A_PAIR_AND_RATE)
    spectrum = _BYTES_A_SLOT * max(request.slots, default=0) * sum(request.fibres)
    require_memory(
        tables + spectrum, f"A design for {nodes:,} nodes", "Design one region at a time."
    )


def _core_problem(
    request: Request, restorations: Sequence[Segment], control: _core.Control
) -> _core.DesignProblem:
    network, position = request.network, request.network._position_of
    lengths, whole = _whole_lengths(request)
    optics = _core.Optics(
        max(*request.slots, *(mode.slots for mode in request.modes)),
        spectrum_owners(network, request.duplex),
        lengths,
        0,
        request.slots,
        request.fibres,
    )
    rates = {x.name: 0 if x.name in request.retired else x.rate or 1 for x in request.modes}
    signals = {
        x.name: x.signal.core(network.nodes, network.links)
        for x in request.modes
        if x.signal and x.name not in request.retired
    }
    modes = [
        (rates[x.name], x.slots, whole[x.reach], x.price, signals.get(x.name), request.margin)
        for x in request.modes
    ]
    services = [
        (
            position[x.source],
            position[x.target],
            _rate(request, x.rate),
            whole[x.max_length],
            _PROTECTIONS.index(x.protection),
        )
        for x in request.services
    ]
    links = [(position[a], position[b]) for a, b in network.links]
    costs = [request.site_costs.get(node, math.inf) for node in network.nodes]
    stock = [request.stock.get(node, {}).get(mode, 0) for node in network.nodes for mode in rates]
    live = list(_rows(request, [*request.live, *restorations]))
    return _core.DesignProblem(links, optics, modes, services, costs, live, stock, control)


def _rows(request: Request, segments: list[Segment]) -> Iterator["_core._SegmentRow"]:
    services = {service.name: at for at, service in enumerate(request.services)}
    modes = {mode.name: at for at, mode in enumerate(request.modes)}
    for x in segments:
        links = [request.network._index_of[link] for link in pairwise(x.nodes)]
        role, cut = _ROLES.index(x.role), request.network._index_of[x.cut] if x.cut else -1
        yield services[x.service], role, cut, modes[x.mode], x.first_slot, links, list(x.fibres)


def _rate(request: Request, rate: float | None) -> float:
    return 1 if request.is_fixed_grid or rate is None else rate


def _whole_lengths(request: Request) -> tuple[list[int], dict[float | None, int]]:
    """Return the links' lengths, and {limit in km: limit}, in whole units that add up exactly."""
    km = request.lengths or [0.0] * len(request.network.links)
    limits = {x.reach for x in request.modes} | {x.max_length for x in request.services}
    binding = [limit for limit in limits if limit is not None and limit < sum(km)]
    longest = max(binding, default=max(km, default=0))
    scale = scale_to_12_digits(longest)
    whole = dict.fromkeys(limits, _core.UNLIMITED) | {x: round(x * scale) for x in binding}
    # They round down, so that links which add up to a limit are within it.
    return [math.floor(min(length, 2 * longest) * scale + 1e-3) for length in km], whole


def _segments(request: Request, search: _core.DesignSearch) -> Iterator[Segment]:
    ends, km = request.network.links, request.lengths
    for service, role, cut, mode, first_slot, links, fibres in search.segments():
        yield Segment(
            service=request.services[service].name,
            role=_ROLES[role],
            cut=None if cut < 0 else ends[cut],
            nodes=(ends[links[0]][0], *[ends[link][1] for link in links]),
            length=math.fsum([km[link] for link in links]) if km else None,
            mode=request.modes[mode].name,
            first_slot=first_slot,
            slots=request.modes[mode].slots,
            fibres=tuple(fibres),
        )
