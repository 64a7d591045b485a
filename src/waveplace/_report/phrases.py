"""The words that many reports share. Each figure is named: Γ, forecast or simulated."""

from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping, Sequence
from typing import Any, TypeAlias

from waveplace._base.errors import counted, list_some
from waveplace._network import Pair
from waveplace._problem import Problem, compiled
from waveplace._problem.forecast import Forecast, marked
from waveplace._problem.options import OPTIONS, named_rules
from waveplace._problem.units import traffic
from waveplace._report.report import Figure, Report, Table, written

Facts: TypeAlias = dict[str, object]
Share: TypeAlias = Callable[[float], str]  # writes a blocking, as a fraction or in per cent

MODEL, FORECAST = "Model Γ", "Forecast"
fraction: Share = "{:.3g}".format


def span(interval: Sequence[float], share: Share | None = None) -> str:
    """Write an interval; by default, with enough digits to tell its ends apart."""
    low, high = interval
    if share:
        return f"{share(low)} to {share(high)}"
    digits = next((n for n in range(4, 17) if f"{low:.{n}g}" != f"{high:.{n}g}"), 4)
    return f"{low:.{digits}g} to {high:.{digits}g}"


def simulated(blocking: float, interval: Sequence[float], share: Share | None = None) -> Facts:
    """Return the two cells of a simulated figure."""
    figure = share(blocking) if share else f"{blocking:.4g}"
    return {"Simulated": figure, "95% interval": span(interval, share)}


def calculated(gamma: float | None, forecast: Forecast | None) -> list[str]:
    """Name a Γ and a forecast, or whichever of them is known."""
    figures = [] if gamma is None else [f"Γ {gamma:.6g}"]
    if forecast:
        figures.append(f"forecast {marked(forecast.blocking, forecast.doubt)}")
    return figures


def percent(share: float, digits: int = 4) -> float:
    """Return a cell for a column whose heading says "%"."""
    return float(f"{100 * share:.{digits}g}")


def number(value: float) -> Figure:
    return Figure(value, f"{value:,.10g}")


def money(cost: float) -> Figure:
    return Figure(cost, f"{cost:,.2f}".removesuffix(".00") if cost >= 1 else f"{cost:.3g}")


def ends(pair: Pair) -> Facts:
    return {"From": str(pair[0]), "To": str(pair[1])}


def named_pairs(pairs: Iterable[Pair], most: int = 5) -> str:
    return list_some((f"{source} → {target}" for source, target in pairs), most)


def named_sites(
    sites: Sequence[Hashable], pools: Mapping[Hashable, int] | None = None
) -> list[str]:
    names = [f"{site} ({counted(pools[site], 'unit')})" if pools else str(site) for site in sites]
    return names or ["none"]


def setting(problem: Problem, has_load: bool = True, has_model: bool = True) -> Facts:
    """Say what network and calls the figures are for.

    Args:
        has_load: Whether they are for the problem's own load.
        has_model: Whether Γ is among them.
    """
    network, elastic = problem.network, problem.elastic
    grid = f"slots of {elastic.slot_width:g} GHz" if elastic else "wavelengths"
    size = f"{network.name}: {len(network.nodes):,} nodes".removeprefix(": ")
    counts = {problem.wavelengths}
    if compiled(problem).options.as_built and network.link_wavelengths:
        counts = set(problem.link_wavelengths.values())
    count = " to ".join(map(str, sorted({min(counts), max(counts)})))
    lines = {"Network": [size, f"{count} {grid}"], "Calls": [], "Routes": []}
    if has_load:
        lines["Network"].append(traffic(problem, problem.total_load))
        lines["Network"].append(f"busiest link at load {problem.peak_load:.3g}")
    for name, value in compiled(problem).options.shown(network).items():
        option = OPTIONS[name]
        if option.label and not (elastic and name == "line_rate"):
            lines.setdefault(option.line, []).append(option.label(value))
    if compiled(problem).cut_short:
        lines["Routes"][0] += " as far as the time limit allowed"
    if has_model and not elastic and problem.alternates:
        lines["Routes"][-1] += " (Γ uses first routes only)"
    facts: Facts = {line: ", ".join(labels) for line, labels in lines.items()}
    if "Rules" in facts:
        facts["Rules"] = ". ".join([str(facts["Rules"]), *_on_rules(problem, has_model)])
    return facts


def _on_rules(problem: Problem, has_model: bool) -> Iterator[str]:
    if problem.route_choice != "in-order" and not problem.alternates:
        yield "A call has no choice of route without alternates (--alternates)"
    if has_model and not problem.elastic:
        yield "Γ ignores these rules, and there is no forecast for them"


def without_forecast(problem: Problem) -> str:
    """Name what leaves the problem without a forecast, or return "" if it has one."""
    if problem.elastic:
        return "elastic calls"
    return " and ".join(named_rules(compiled(problem).options.rules))


def out_of_reach(problem: Problem, converters: Sequence[Hashable]) -> Facts:
    pairs = problem.out_of_reach(converters)
    if not pairs:
        return {} if problem.reach is None else {"Out of reach": "none"}
    route = " on the first route" if problem.alternates else ""
    return {"Out of reach": f"{counted(len(pairs), 'pair')}{route}: {named_pairs(pairs)}"}


def report_of_fields(fields: Mapping[str, Any]) -> Report:
    """Make a table of each list of named tuples, and a fact of all else. A problem goes first."""
    problem, facts, tables = Facts(), Facts(), []
    for name, value in fields.items():
        match value._asdict() if hasattr(value, "_asdict") else value:
            case Problem():
                problem = setting(value, has_model=False)
            case [first, *_] if hasattr(first, "_asdict"):
                rows = ({heading(x): getattr(row, x) for x in row._fields} for row in value)
                tables.append(Table(heading(name), list(rows)))
            case [float(low), float(high)] if name.endswith("interval"):
                facts[heading(name)] = span((low, high))
            case Mapping() as items:
                facts[heading(name)] = [f"{key}: {written(each)}" for key, each in items.items()]
            case [*listed]:
                facts[heading(name)] = listed
            case _:
                facts[heading(name)] = value
    return Report(problem | facts, tables)


def heading(name: str) -> str:
    return name.replace("_", " ").capitalize()
