"""What the title of a picture says, as phrases between which a line may break."""

from collections.abc import Hashable, Sequence

from waveplace._answers.cuts import Cuts
from waveplace._answers.plan import Plan
from waveplace._answers.units import per_cent, traffic
from waveplace._base.errors import counted
from waveplace._base.options import OPTIONS, in_use
from waveplace._network import Network
from waveplace._pictures.lettering import Lettering, plain
from waveplace._problem import Problem, parts_of
from waveplace._readers import bundled

_VERDICTS = {
    "too_close": "Too close to the target of {} to call",
    "missed": "Misses the target of {}",
    "impossible": "No placement meets the target of {}",
    "no_target": "The sites that block least, of those tried",
}


def setting(network: Network, problem: Problem | None, *facts: str) -> list[str]:
    """Name the network, and follow these facts with the problem's options."""
    name = plain(network.name)
    if name in bundled.NAMES and set(network.nodes) == set(bundled.read(name).labels):
        name = f"{name.capitalize()} reconstruction"
    used = in_use(parts_of(problem).given) if problem else {}
    options = [title(x) for name, x in used.items() if (title := OPTIONS[name].title)]
    return _phrases(name if Lettering([name]).can_draw(name) else "", [*facts, *options])


def of_placement(
    network: Network,
    problem: Problem | None,
    converters: Sequence[Hashable],
    forecast: float | None,
) -> list[list[str]]:
    sizes = [counted(len(network.nodes), "node")]
    sizes += [counted(len(converters), "converter")] if converters else []
    figures = []
    if problem and parts_of(problem).has_model:
        routes = " on first routes" if problem.alternates else ""
        figures.append(f"model Γ = {problem.blocking(converters):.4g}{routes}")
    if problem and not problem.elastic:
        figures.append(f"forecast {forecast or problem.forecast(converters):.3g}")
    return [setting(network, problem, *sizes), *[_phrases("Blocking", figures)] * bool(figures)]


def of_plan(plan: Plan) -> list[list[str]]:
    units = counted(sum(plan.pools.values()), "unit") if plan.pools else "unlimited units"
    equipment = [f"with {units} at {counted(len(plan.converters), 'site')}"]
    if plan._is_futile or not plan.converters:
        equipment = ["with converters everywhere" if plan.converters else "with no converters"]
    if plan.fibres:
        equipment.append(f"and {counted(sum(plan.fibres.values()), 'more fibre pair')}")
    figure = f"simulated {plan.blocking:.3g}"
    if plan.by_forecast and plan.forecast is not None:
        figure = f"forecast {plan.forecast:.3g}"
    verdict = _VERDICTS.get(plan.verdict, "Meets the target of {}").format(f"{plan.target or 0:g}")
    if plan.by_forecast and not plan.meets:
        verdict += ", by the forecast"
    problem = plan.problem
    return [
        setting(problem.network, problem, traffic(problem, problem.total_load)),
        [verdict],
        [f"Blocking: {figure}", *equipment],
    ]


def of_cuts(cuts: Cuts) -> list[list[str]]:
    problem, worst = cuts.problem, cuts.cuts[0].blocking
    figures = [f"{per_cent(cuts.blocking)} with no cut", f"{per_cent(worst)} after the worst"]
    return [
        setting(problem.network, problem, traffic(problem, problem.total_load)),
        _phrases("Simulated blocking", figures),
    ]


def _phrases(heading: str, items: list[str]) -> list[str]:
    start = [f"{heading}:"] if heading and items else []
    return [*start, *(f"{item}," for item in items[:-1]), *items[-1:]]
