"""Changing a saved problem, whose Erlangs and routes were settled when it was made."""

from collections.abc import Mapping
from typing import Any

from waveplace._base.errors import WaveplaceError
from waveplace._network.demands import Demands
from waveplace._network.load_units import SOME_BIT_RATE
from waveplace._problem.erlangs import SAY_ERLANGS, is_in_bit_rates, traffic_unit
from waveplace._problem.problem import Problem, compiled, with_routes

LEVELS = {"peak_load", "total_load"}
BY_LINK = {"link_wavelengths", "link_fibres"}


def amended(saved: Problem, options: Mapping[str, Any]) -> Problem:
    """Change what the options name, and keep the rest: the Erlangs, the routes, the other links."""
    before, changes = compiled(saved).options, dict(options)
    for name in changes.keys() & BY_LINK:
        counts = getattr(before, name) or {}
        kept = {link: count for link, count in counts.items() if link[::-1] not in changes[name]}
        changes[name] = kept | changes[name]
    if changes and not changes.keys() & LEVELS:
        changes = (_for_new_traffic if "traffic" in changes else _for_same_traffic)(saved, changes)
    if "routing" in changes:
        return saved.replace(**changes)
    new = Problem._of(compiled(saved).changed(changes, keep_routes=True))
    if "wavelengths" in changes:
        compiled(new).options.check_wavelengths(new.network)
    is_chosen = compiled(saved).holds_routes or before.routing == "balanced"
    if "traffic" not in changes or not is_chosen:
        return new
    # Such routes were chosen for the saved traffic. Only pairs that had none get new ones.
    routes = {pair: saved.routes.get(pair) or route for pair, route in new.routes.items()}
    if "alternates" in changes or not new.alternates:
        return with_routes(new, routes)
    others = {x: (saved if x in saved.routes else new).alternates.get(x, ()) for x in routes}
    return with_routes(new, routes, others)


def _for_same_traffic(saved: Problem, changes: dict[str, Any]) -> dict[str, Any]:
    """Keep Gbps as Gbps, and Erlangs as Erlangs, whatever the calls' rates become."""
    before = compiled(saved).options
    if is_in_bit_rates(saved.network, before):
        return {"gbps": True} | changes if changes.get("elastic") else changes
    is_erlangs = traffic_unit(saved.network, before) is None and "gbps" not in changes
    if before.is_scaled or (is_erlangs and "line_rate" in changes):
        return changes | {"total_load": saved.total_load}
    return changes


def _for_new_traffic(saved: Problem, changes: dict[str, Any]) -> dict[str, Any]:
    """The saved level and unit were those of the saved traffic, and say nothing of the new."""
    before, traffic = compiled(saved).options, changes["traffic"]
    changes = dict.fromkeys(LEVELS) | changes
    if changes.keys() & {"line_rate", "gbps"}:
        return {"gbps": False} | changes
    if not isinstance(traffic, Demands):
        return changes | {"line_rate": None, "gbps": False}
    if traffic.unit in (None, SOME_BIT_RATE) and (before.line_rate or before.gbps):
        is_elastic = changes.get("elastic", before.elastic)
        flag = "--gbps" if is_elastic else f"--line-rate {saved.line_rate:g}"
        raise WaveplaceError(
            "The traffic's file does not say whether its loads are Erlangs or Gbps, and the saved "
            f"problem could take either. If they are Gbps, add {flag}. {SAY_ERLANGS}"
        )
    return changes | {"gbps": False}
