"""Changing a saved problem, whose Erlangs and routes were settled when it was made."""

from collections.abc import Mapping
from typing import Any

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
        is_scaled = "traffic" not in changes and before.is_scaled
        changes |= {"peak_load": None, "total_load": saved.total_load if is_scaled else None}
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
