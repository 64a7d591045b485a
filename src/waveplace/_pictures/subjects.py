"""What the map of each kind of subject shows, and what its title says."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Mapping, Sequence
from itertools import cycle
from typing import TYPE_CHECKING

import numpy as np
from matplotlib import colormaps
from matplotlib.colors import ListedColormap, LogNorm, Normalize
from matplotlib.ticker import FuncFormatter, LogLocator, MaxNLocator

from waveplace._base.errors import counted
from waveplace._network import Network, Pair
from waveplace._pictures.canvas import GREEN, ORANGE, RED, SKY, Title
from waveplace._pictures.lettering import Lettering, plain
from waveplace._pictures.maps import Band, Map, Shading, Sites
from waveplace._problem import Problem, compiled, forecast_in_time
from waveplace._problem.options import OPTIONS
from waveplace._problem.units import per_cent, traffic
from waveplace._readers import bundled
from waveplace._report.phrases import money

if TYPE_CHECKING:
    import waveplace as wp

_LOAD_COLOURS = ListedColormap(colormaps["Blues"](np.linspace(0.35, 1, 256)))
_BLOCKING_COLOURS = ListedColormap(colormaps["magma_r"](np.linspace(0.16, 0.85, 256)))
_ADDED_FIBRE_COLOURS = ("#6fd6a8", GREEN, "#b5bd00", "#00563f")
_WAVELENGTH_COLOURS = ("#d9c7ee", "#ffe08a", "#a9dfb0", "#f7c0d8")  # pale, so that loads show
_VERDICTS = {
    "too_close": "Too close to the target of {} to call",
    "missed": "Misses the target of {}",
    "impossible": "No placement meets the target of {}",
    "no_target": "The sites that block least, of those tried",
}


def network_map(network: Network, converters: Sequence[Hashable]) -> Map:
    return Map(
        network,
        title=[_phrases(_name(network), _counts(network, converters))],
        bands=_wavelength_bands(network.link_wavelengths, None, "wavelengths"),
        fibres=_parallel_fibres(network.link_fibres),
        sites=_converters(converters),
    )


def placement_map(
    problem: Problem,
    converters: Sequence[Hashable],
    installed: Sequence[Hashable] = (),
    simulated: float | None = None,
) -> Map:
    figures = []
    if compiled(problem).has_model:
        routes = " on first routes" if problem.alternates else ""
        figures.append(f"model Γ = {problem.blocking(converters):.4g}{routes}")
    if simulated is not None:
        figures.append(f"simulated {simulated:.3g}")
    elif not problem.elastic:
        forecast = forecast_in_time(problem, converters)
        figures += [f"forecast {forecast.announced().blocking:.3g}"] if forecast else []
    title = [setting(problem, *_counts(problem.network, converters))]
    if figures:
        title.append(_phrases("Blocking", figures))
    return _problem_map(problem)._replace(title=title, sites=_converters(converters, installed))


def plan_map(plan: wp.Plan) -> Map:
    base = _problem_map(plan.upgraded)._replace(title=_plan_title(plan))
    bands = [*base.bands, Band("Links that lose most calls", plan.full_links, RED)]
    if plan._is_infeasible:  # converters everywhere that still miss it are nothing to install
        return base._replace(bands=bands)
    counts = sorted(set(plan.fibres.values()))
    for count, colour in zip(counts, cycle(_ADDED_FIBRE_COLOURS), strict=False):
        links = [link for link, added in plan.fibres.items() if added == count]
        bands.append(Band(f"{counted(count, 'fibre pair')} added", links, colour))
    sites = _converters(plan.converters, plan.installed, plan.pools)
    return base._replace(bands=bands, sites=sites, units=plan.pools or {})


def design_map(design: wp.Design) -> Map:
    network, request, counts = design.network, design._request, design._regenerators
    facts = [counted(len(network.nodes), "node"), counted(len(design.services), "service")]
    if design.unplaced:
        facts.append(f"{len(design.unplaced):,} unplaced")
    outcome = [
        f"{counted(counts.total(), request.device)} at {counted(len(counts), 'site')},",
        f"cost {money(design.cost).text},",
        "proved best" if design.optimal else f"lower bound {money(design.lower_bound).text}",
    ]
    label = f"% of {request.unit}s taken" + ("" if request.duplex else ", fuller direction")
    shares = {link: 100 * use.taken / use.slots for link, use in design._link_use.items()}
    most = max(counts.values(), default=1)
    built = [site for site in design.sites if site in request.built]
    return Map(
        network,
        title=[_phrases(_name(network), facts), outcome],
        shading=Shading(label, shares, _LOAD_COLOURS, Normalize(0, 100)),
        fibres=_parallel_fibres(dict(zip(network.links, request.fibres, strict=True))),
        sites=_converters(design.sites, built, noun=f"Site ({request.device}s)"),
        units=counts,
        sizes={site: 0.6 + (count / most) ** 0.5 for site, count in counts.items()},
    )


def design_cuts_map(design: wp.Design) -> Map:
    is_fixed, cuts = design._request.is_fixed_grid, design.cuts
    unit = "Services" if is_fixed else "Gbps"
    lost = {x.link: len(x.lost) if is_fixed else x.gbps_lost for x in cuts if x.lost}
    hit = {x.link: len(x.hit) if is_fixed else x.gbps_hit for x in cuts}
    label, values, colours = "restored", hit, _LOAD_COLOURS
    outcome, bands = "No cut loses a service", []
    if lost:
        label, values, colours = "lost", lost, _BLOCKING_COLOURS
        worst = (
            counted(len(cuts[0].lost), "service") if is_fixed else f"{cuts[0].gbps_lost:,.10g} Gbps"
        )
        outcome = f"The worst cut loses {worst}"
        safe = [x.link for x in cuts if x.hit and not x.lost]
        exposing = [link for links in design.exposed.values() for link in links]
        bands = [
            Band("All that it hits is restored", safe, _ADDED_FIBRE_COLOURS[0]),
            Band("Its cut stops a protected service", exposing, SKY),
        ]
    label = f"{unit} {label} when this link is cut"
    norm = Normalize(0, max(values.values()) or 1)
    return Map(
        design.network,
        title=[
            _phrases(_name(design.network), [counted(len(design.services), "service")]),
            [outcome],
        ],
        shading=Shading(label, values, colours, norm, MaxNLocator(6, integer=True)),
        bands=bands,
    )


def cover_map(cover: wp.Cover) -> Map:
    network = cover.network
    facts = [counted(len(network.nodes), "node"), f"reach {cover.reach:g}"]
    proof = "proved best" if cover.optimal else "not proved best"
    installed = [site for site in cover.sites if site not in cover.added]
    return Map(
        network,
        title=[
            _phrases(_name(network), facts),
            [f"{counted(len(cover.added), 'new site')},", proof],
        ],
        sites=_converters(cover.sites, installed, noun="Regenerator site"),
    )


def cuts_map(cuts: wp.Cuts) -> Map:
    problem, worst = cuts.problem, cuts.cuts[0].blocking
    base = _problem_map(problem)
    figures = [f"{per_cent(cuts.blocking)} with no cut", f"{per_cent(worst)} after the worst"]
    blocking = {(cut.source, cut.target): cut.blocking for cut in cuts.cuts}
    bridges = [(cut.source, cut.target) for cut in cuts.cuts if cut.cut_off]
    return base._replace(
        title=[
            setting(problem, traffic(problem, problem.total_load)),
            _phrases("Simulated blocking", figures),
        ],
        shading=_blocking_shading("Simulated blocking with this link cut", blocking),
        bands=[*base.bands, Band("Its cut leaves pairs with no way round", bridges, SKY)],
        sites=_converters(cuts.converters, pools=cuts.pools),
        units=cuts.pools or {},
    )


def setting(problem: Problem, *facts: str) -> list[str]:
    """Name the network, and follow these facts with the problem's options."""
    used = compiled(problem).options.shown(problem.network)
    titles = [(OPTIONS[name].title, value) for name, value in used.items()]
    options = [title(value) for title, value in titles if title]
    return _phrases(_name(problem.network), [*facts, *options])


def _problem_map(problem: Problem) -> Map:
    """Shade the links by load, and show those whose size differs from what the title says."""
    direction = "both directions" if problem.duplex else "busier direction"
    loads = dict(zip(problem.network.links, compiled(problem).loads, strict=True))
    norm = Normalize(0, problem.peak_load or 1)
    noun = "slots" if problem.elastic else "wavelengths"
    return Map(
        problem.network,
        shading=Shading(f"Link load ρ, {direction}", loads, _LOAD_COLOURS, norm),
        bands=_wavelength_bands(problem.link_wavelengths, problem.wavelengths, noun),
        fibres=_parallel_fibres(problem.link_fibres),
    )


def _blocking_shading(label: str, blocking: Mapping[Pair, float]) -> Shading:
    """Use a log scale of at least a decade, in per cent."""
    high = max(blocking.values()) or 1
    low = min([high / 10, *filter(None, blocking.values())])
    return Shading(
        label,
        {link: max(share, low) for link, share in blocking.items()},
        _BLOCKING_COLOURS,
        LogNorm(low, high),
        ticks=LogLocator(subs=(1, 2, 5) if high < 100 * low else (1,)),
        tick_format=FuncFormatter(lambda share, _: per_cent(share)),
    )


def _wavelength_bands(counts: Mapping[Pair, int | str], usual: int | None, noun: str) -> list[Band]:
    """Give a band to each unusual count, or to each range of them if there are many."""
    unusual = {link: count for link, count in _both_ways(counts).items() if count != usual}
    groups = np.array_split(sorted(set(unusual.values())), len(_WAVELENGTH_COLOURS))
    bands = []
    for group, colour in zip(groups, _WAVELENGTH_COLOURS, strict=True):
        if len(group):
            span = f"{group[0]} to {group[-1]}" if len(group) > 1 else group[0]
            links = [link for link, count in unusual.items() if count in group]
            bands.append(Band(f"{span} {noun}", links, colour))
    return bands


def _parallel_fibres(counts: Mapping[Pair, int | str]) -> dict[Pair, int]:
    return {link: count for link, count in _both_ways(counts).items() if count > 1}


def _both_ways(counts: Mapping[Pair, int | str]) -> dict[Pair, int]:
    """Return the smaller count of each link's two directions, where it is a number."""
    known = {link: count for link, count in counts.items() if isinstance(count, int)}
    return {(a, b): min(count, known.get((b, a), count)) for (a, b), count in known.items()}


def _converters(
    converters: Iterable[Hashable],
    installed: Sequence[Hashable] = (),
    pools: Mapping[Hashable, int] | None = None,
    noun: str = "Converter",
) -> list[Sites]:
    new = [node for node in converters if node not in installed]
    return [
        Sites(f"{noun} (units)" if pools else noun, new, "D", RED),
        Sites("Already installed", installed, "s", ORANGE),
    ]


def _plan_title(plan: wp.Plan) -> Title:
    verdict = _VERDICTS.get(plan.verdict, "Meets the target of {}").format(f"{plan.target or 0:g}")
    if plan.by_forecast and not plan.meets:
        verdict += ", by the forecast"
    if plan.by_forecast and plan.forecast is not None:
        outcome = [f"Blocking: forecast {plan.forecast:.3g}"]
    else:
        outcome = [f"Blocking: simulated {plan.blocking:.3g}"]
    if not plan.converters:
        outcome.append("with no converters")
    elif plan._is_infeasible and plan.added:
        outcome.append("with converters everywhere")
    else:
        units = counted(sum(plan.pools.values()), "unit") if plan.pools else "unlimited units"
        outcome.append(f"with {units} at {counted(len(plan.converters), 'site')}")
    if plan.fibres:
        outcome.append(f"and {counted(sum(plan.fibres.values()), 'more fibre pair')}")
    problem = plan.problem
    return [setting(problem, traffic(problem, problem.total_load)), [verdict], outcome]


def _name(network: Network) -> str:
    name = plain(network.name)
    if name in bundled.NAMES and set(network.nodes) == set(bundled.read(name).labels):
        return f"{name.capitalize()} reconstruction"
    return name if Lettering([name]).can_draw(name) else ""


def _counts(network: Network, converters: Sequence[Hashable]) -> list[str]:
    nodes = counted(len(network.nodes), "node")
    return [nodes, counted(len(converters), "converter")] if converters else [nodes]


def _phrases(heading: str, items: list[str]) -> list[str]:
    """Punctuate a heading and its items as one line of a title."""
    start = [f"{heading}:"] if heading and items else []
    return [*start, *(f"{item}," for item in items[:-1]), *items[-1:]]
