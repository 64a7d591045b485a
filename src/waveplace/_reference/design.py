"""Checks a design for permanent services, rule by rule."""

import math
import reprlib
from collections import Counter
from collections.abc import Hashable, Mapping, Sequence
from typing import Any, Protocol

from waveplace._base.errors import WaveplaceError
from waveplace._reference.design_cuts import Link, Protection, Transceivers, most_in_use
from waveplace._reference.design_rules import (
    Rules,
    by_lightpath,
    fail,
    is_amount,
    is_close,
    is_count,
)

COST_TOLERANCE = 1e-9  # relative
_DAMAGE = (ArithmeticError, AttributeError, LookupError, TypeError, ValueError)


class Checkable(Protocol):
    """What is read of a design. Its request and its rows may be damaged, so they have no type."""

    @property
    def _request(self) -> Any: ...
    @property
    def segments(self) -> Sequence[Any]: ...
    @property
    def unplaced(self) -> Mapping[str, str]: ...
    @property
    def exposed(self) -> Mapping[str, Sequence[Link]]: ...
    @property
    def sites(self) -> Sequence[Hashable]: ...
    @property
    def transceivers(self) -> Mapping[Hashable, Mapping[str, int]]: ...
    @property
    def to_buy(self) -> Mapping[Hashable, Mapping[str, int]]: ...
    @property
    def cost(self) -> float: ...
    @property
    def lower_bound(self) -> float: ...
    @property
    def optimal(self) -> bool: ...


def check_design(design: Checkable) -> None:
    """Verify that a design keeps every rule, and that its equipment and cost are as it states.

    The rules are tried on the intact network and during each cut. The lower bound is only held
    against the cost, and no lightpath is sought for a service that is unplaced or exposed, since
    either would take a search.

    Args:
        design: From `waveplace.design` or `Design.load`.

    Raises:
        WaveplaceError: A rule is broken. The message names the first, and its service.
    """
    try:
        request, lightpaths = design._request, by_lightpath(design.segments)
        rules = Rules(request)
        rules.check_services(lightpaths, design.unplaced)
        rules.check_live(lightpaths)
        for (name, _, _), segments in lightpaths.items():
            rules.check_lightpath(rules.services[name], segments)
        protection = Protection(rules, lightpaths)
        held = most_in_use(rules, lightpaths)
        new = held - Counter(_by_node_and_mode(request.stock))
        sites = {each.nodes[0] for segments in lightpaths.values() for each in segments[1:]}
        costs = [count * rules.modes[mode].price for (_, mode), count in new.items()]
        _check_exposed(design.exposed, protection.exposed)
        _check_sites(design.sites, sites)
        _check_transceivers("transceivers", design.transceivers, held)
        _check_transceivers("to_buy", design.to_buy, new)
        _check_cost(design, math.fsum(costs + [request.site_costs[site] for site in sites]))
        if design.optimal and protection.lacking:
            fail(protection.lacking[0], "lacks a lightpath, so the design cannot be called optimal")
    except WaveplaceError:
        raise
    except _DAMAGE as error:
        raise WaveplaceError(f"The design holds a value of the wrong kind: {error}.") from error


def _check_exposed(stated: Mapping[str, Sequence[Link]], exposed: dict[str, list[Link]]) -> None:
    for name in (*stated, *exposed):
        if name not in exposed:
            fail(name, "is listed as exposed, but is not")
        if Counter(stated.get(name, ())) != Counter(exposed[name]):
            fail(name, f"must be listed as exposed to just {reprlib.repr(exposed[name])}")


def _check_sites(stated: Sequence[Hashable], sites: set[Hashable]) -> None:
    listed = Counter(stated)
    for node in (*listed, *sites):
        if listed[node] != (node in sites):
            raise WaveplaceError(
                f"The sites are wrong at {node!r}. They must list, once each, the nodes where a "
                "lightpath is regenerated."
            )


def _check_transceivers(
    name: str, stated: Mapping[Hashable, Mapping[str, int]], needed: Transceivers
) -> None:
    counts = _by_node_and_mode(stated)
    for node, mode in (*counts, *needed):
        count = counts.get((node, mode))
        if not is_count(count, math.inf) or count != needed[node, mode]:
            raise WaveplaceError(
                f"The design's {name} lists {reprlib.repr(count)} of the mode {mode!r} at "
                f"{node!r}, where its segments need {needed[node, mode] or 'none'}."
            )


def _by_node_and_mode(
    counts: Mapping[Hashable, Mapping[str, int]],
) -> dict[tuple[Hashable, str], int]:
    return {(node, mode): count for node in counts for mode, count in counts[node].items()}


def _check_cost(design: Checkable, cost: float) -> None:
    if not is_close(design.cost, cost, COST_TOLERANCE):
        raise WaveplaceError(
            f"The design states a cost of {reprlib.repr(design.cost)}, but its new transceivers "
            f"and sites cost {cost}."
        )
    bound = design.lower_bound
    if not is_amount(bound) or bound > design.cost:
        raise WaveplaceError(f"The lower bound {reprlib.repr(bound)} is not from 0 to the cost.")
    if type(design.optimal) is not bool:
        raise WaveplaceError("Whether the design is optimal must be true or false.")
    if design.optimal and not is_close(bound, cost, COST_TOLERANCE):
        raise WaveplaceError(f"The design is called optimal, but its bound is only {bound}.")
