"""What a plan took for granted, in words and in the user's own units."""

from __future__ import annotations

import re
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

from waveplace._base.errors import counted, list_some
from waveplace._planning.prices import priced_lengths
from waveplace._problem import Problem, compiled
from waveplace._problem.units import traffic

if TYPE_CHECKING:
    import waveplace as wp

_ROUTINGS = {
    "hops": "a route with the fewest hops",
    "length": "the shortest route",
    "balanced": "a route with the fewest hops, chosen to spread the load",
    "optimised": "a route that is optimised to lose few calls",
}
_ASSIGNMENTS = {
    "first-fit": "the lowest free part of the spectrum",
    "random": "a free part of the spectrum at random",
    "last-fit": "the highest free part of the spectrum",
    "most-used": "the free part of the spectrum that most other fibres have in use",
    "best-fit": "the smallest gap in the spectrum that fits it",
}
_CONVERSIONS = {
    "sparing": "A call uses one only if no route is free without that.",
    "narrowest": "A call uses one wherever that saves slots.",
}
_PRICED = {
    "site_cost": "a new site",
    "unit_cost": "a unit",
    "fibre_cost": "a pair of fibres over one km",
}
_LONGEST_ARGUMENT = 300  # letters: a longer value is named, and not spelt out


def assumptions(plan: wp.Plan) -> dict[str, str]:
    problem, network = plan.problem, plan.problem.network
    noun = f"slots of {problem.elastic.slot_width:g} GHz" if problem.elastic else "wavelengths"
    fibres = _range(problem.link_fibres)
    rates = problem.elastic or (problem.line_rate and f"{problem.line_rate:g} Gbps")
    calls = "two-way" if problem.duplex else "one-way"
    if rates:
        calls += f" and of {rates}"
    converters = "A converter, or regenerator, lets a call change wavelength at its site."
    if problem.conversion_range is not None:
        converters += f" It shifts it by at most {counted(problem.conversion_range, 'wavelength')}."
    if plan.pools:
        converters += f" A site's units are shared by its calls. {_CONVERSIONS[plan.conversion]}"
    elif plan.converters:
        converters += (
            f" A site has a full set of units, one for each of the {noun} that leave it, so it "
            "never runs out."
        )
    prices = ", ".join(
        f"{'as listed' if isinstance(price, Mapping) else f'{price:,.12g}'} for {_PRICED[name]}"
        for name, price in plan.prices._values().items()
        if price is not None
    )
    if plan.prices.fibre_cost and len(priced_lengths(network)) < len(network.links):
        prices += ". A link without a length counts as 1"
    installed = (
        f"{site} ({counted(plan.owned[site], 'unit')})" if site in plan.owned else site
        for site in plan.installed
    )
    return {
        "Network": f"{counted(len(network.nodes), 'node')} and "
        f"{counted(network.linked_pairs, 'link')}. Before the plan, a link has {fibres} "
        f"{'fibre' if fibres == '1' else 'fibres'} each way, with "
        f"{_range(problem.link_wavelengths)} {noun}.",
        "Traffic": f"{traffic(problem, problem.total_load)} between "
        f"{counted(len(problem.routes), 'ordered pair')} of nodes. An Erlang is one call under "
        "way, on average. When traffic grows, every pair's grows by the same share.",
        "Calls": f"They are {calls}, arrive at random, and last a random time. Each takes "
        f"{_ASSIGNMENTS[problem.assignment]}, and one that is refused is lost.",
        "Routes": _routes(problem),
        "Reach": _reach(problem),
        "Converters": converters,
        "Candidate sites": list_some(plan.settings.candidates or (), 30),
        "Already installed": list_some(installed, 100),
        "Prices": prices,
        "Its file": " ".join(network.notices),
    }


def python_call(plan: wp.Plan) -> str:
    asked = {"target": plan.target, "k": plan.k, **plan.prices._values(), **plan.settings._values()}
    asked |= {"method": None, "threads": None, "installed": plan.owned or plan.installed or None}
    options = compiled(plan.problem).options.shown(plan.problem.network)
    return (
        f"problem = wp.Problem(network, {_arguments(options)})\n"
        f"plan = wp.plan(problem, {_arguments(asked)})"
    )


def _arguments(values: Mapping[str, object]) -> str:
    def spelt(name: str, value: object) -> str:
        text = repr(value)
        if name in ("time_limit", "elastic"):
            text = re.sub(r"\binf\b", 'float("inf")', text.replace("Elastic(", "wp.Elastic("))
        is_bulky = name in ("traffic", "routing") and not isinstance(value, str | int | float)
        return name if is_bulky or len(text) > _LONGEST_ARGUMENT else text

    return ", ".join(f"{name}={spelt(name, x)}" for name, x in values.items() if x is not None)


def _routes(problem: Problem) -> str:
    options = compiled(problem).options
    routing, more = options.routing, options.alternates
    route = _ROUTINGS[routing] if isinstance(routing, str) else "the route that was supplied"
    others = f"up to {counted(more, 'other route')}" if isinstance(more, int) else "other routes"
    if more and problem.route_choice == "least-loaded":
        order = "A call first tries the one with most room on its fullest link."
        return f"Each pair has {route}, and {others}. {order}"
    return f"Each pair has {route}, and then tries {others}." if more else f"Each pair has {route}."


def _reach(problem: Problem) -> str:
    limits = [f"{problem.reach:,.12g}"] if problem.reach else []
    calls = problem.elastic
    if calls:
        rate = max(calls.rates)
        limits += (f"{x.reach:,.12g} with {x.modulation}" for x in calls._formats(rate))
        limits[-1] += f" (at {rate:g} Gbps)"
    start = f"Light travels this far between converters, in {_length_unit(problem.network)}"
    return f"{start}: {', '.join(limits)}." if limits else ""


def _length_unit(network: wp.Network) -> str:
    """Earlier releases stored lengths as their file had them."""
    return "the unit of the links' lengths" if network._faults is None else "km"


def _range(counts: Mapping[Any, int]) -> str:
    return " to ".join(map(str, sorted({min(counts.values()), max(counts.values())})))
