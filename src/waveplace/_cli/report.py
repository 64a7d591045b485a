"""What the commands say about a placement. Each figure is named: Γ, forecast or simulated."""

from __future__ import annotations

from collections.abc import Hashable, Mapping, Sequence

import waveplace as wp
from waveplace._base.errors import counted, list_some
from waveplace._cli.terminal import print_line, print_table

MODEL, FORECAST = "Model Γ", "Forecast"
_ROUNDING = 1e-9  # the relative precision of Γ


class Details:
    """A placement's Γ and forecast, what each converter contributes, and which pairs block most."""

    def __init__(self, problem: wp.Problem, converters: Sequence[Hashable], pairs: int) -> None:
        self._problem, self._converters = problem, converters
        self.blocking = model(problem, converters)
        self._ends = {"none": (), "all": problem.network.nodes}
        self._end_models = {name: model(problem, nodes) for name, nodes in self._ends.items()}
        self._end_forecasts: dict[str, float] = {}
        self._end_doubts: dict[str, str] = {}
        self._without = {} if self.blocking is None else problem.contributions(converters)
        self._pairs = [] if self.blocking is None else problem.worst_pairs(converters, pairs)

    def forecast_ends(self) -> None:
        """Add the forecasts with no converters and with all, which an interrupted search skips."""
        from waveplace._problem import forecast_of

        for name, nodes in self._ends.items():
            self._end_forecasts[name], self._end_doubts[name], *_ = forecast_of(
                self._problem, nodes
            )

    def gains_nothing(self, node: Hashable) -> bool:
        """Whether Γ is the same without this converter."""
        blocking = self.blocking or 0  # a Γ that underflows to 0 can show no gain
        return blocking > 0 and self._without[node] <= blocking * (1 + _ROUNDING)

    def facts(self, blocking: float, doubt: str) -> dict[str, object]:
        facts: dict[str, object] = {
            MODEL: "none, because the paper's model needs a load below 1 on every link"
            if self.blocking is None
            else f"{self.blocking:.6g} is the blocking in the paper's model",
            FORECAST: forecast(blocking, doubt)
            + " is an estimate of the blocking that real calls meet",
        }
        for name, gamma in self._end_models.items():
            if text := both(gamma, self._end_forecasts.get(name), self._end_doubts.get(name, "")):
                facts[f"With {name}"] = text
        return facts | reach_facts(self._problem, self._converters)

    def document(self) -> dict[str, object]:
        return {
            **{f"blocking_with_{name}": self._end_models[name] for name in self._ends},
            **{f"forecast_with_{name}": self._end_forecasts.get(name) for name in self._ends},
            "contributions": [
                {"node": node, "blocking_without": value} for node, value in self._without.items()
            ],
            "worst_pairs": [pair._asdict() for pair in self._pairs],
            "out_of_reach": self._problem.out_of_reach(self._converters),
        }

    def print_tables(self, installed: Sequence[Hashable] = ()) -> None:
        def name(node: Hashable) -> str:
            marks = ["installed"] * (node in installed) + ["no gain"] * self.gains_nothing(node)
            return f"{node} ({', '.join(marks)})" if marks else str(node)

        ranked = sorted(self._without.items(), key=lambda item: -item[1])
        print_table(
            "What each converter contributes, in the paper's model",
            ["Node", "Γ without it"],
            [(name(node), value) for node, value in ranked],
        )
        print_table(
            "Pairs that block most, in the paper's model",
            ["From", "To", "Blocking", "% of blocked traffic"],
            [(*pair[:3], float(f"{100 * pair.share:.3g}")) for pair in self._pairs],
        )


def model(problem: wp.Problem, converters: Sequence[Hashable]) -> float | None:
    """Return Γ, or None for an overloaded network or elastic calls, which have none."""
    from waveplace._problem import compiled

    return problem.blocking(converters) if compiled(problem).has_model else None


def forecast(blocking: float, doubt: str) -> str:
    from waveplace._problem.forecast import marked

    return marked(blocking, doubt)


def both(gamma: float | None, blocking: float | None, doubt: str = "") -> str:
    """Name a Γ and a forecast, or whichever of them is known."""
    figures = [] if gamma is None else [f"Γ {gamma:.6g}"]
    figures += [] if blocking is None else [f"forecast {forecast(blocking, doubt)}"]
    return ", ".join(figures)


def setting(problem: wp.Problem, load: bool = True, model: bool = True) -> dict[str, object]:
    """Return the lines that say what network and calls the figures are for.

    `load` and `model` say whether the figures are for its own load, and whether Γ is among them.
    """
    from waveplace._problem import compiled
    from waveplace._problem.options import OPTIONS
    from waveplace._problem.units import traffic

    network, elastic = problem.network, problem.elastic
    grid = f"slots of {elastic.slot_width:g} GHz" if elastic else "wavelengths"
    size = f"{network.name}: {len(network.nodes):,} nodes".removeprefix(": ")
    level = traffic(problem, problem.total_load), f"busiest link at load {problem.peak_load:.3g}"
    facts = {"Network": [size, f"{problem.wavelengths} {grid}", *level * load]}
    facts |= {"Calls": [], "Routes": []}
    for name, value in compiled(problem).options.in_use().items():
        if (label := OPTIONS[name].label) and not (elastic and name == "line_rate"):
            facts.setdefault(OPTIONS[name].line, []).append(label(value))
    if model and not elastic and problem.alternates:
        facts["Routes"][-1] += " (Γ uses first routes only)"
    return {line: ", ".join(labels) for line, labels in facts.items() if labels}


def heading(
    problem: wp.Problem,
    converters: Sequence[Hashable],
    pools: Mapping[Hashable, int] | None = None,
    model: bool = True,
) -> dict[str, object]:
    sites = ", ".join(with_units(converters, pools)) or "none"
    return setting(problem, model=model) | {"Converters": sites}


def with_units(sites: Sequence[Hashable], pools: Mapping[Hashable, int] | None) -> list[str]:
    return [f"{site} ({counted(pools[site], 'unit')})" if pools else str(site) for site in sites]


def by_name(pools: Mapping[Hashable, int] | None) -> dict[str, int] | None:
    """Return pools as `--json` prints them."""
    return None if pools is None else {str(site): units for site, units in pools.items()}


def reach_facts(problem: wp.Problem, converters: Sequence[Hashable]) -> dict[str, object]:
    pairs = problem.out_of_reach(converters)
    if problem.reach is None and not pairs:
        return {}
    names = list_some(f"{source} → {target}" for source, target in pairs)
    route = " on the first route" if problem.alternates else ""
    return {"Out of reach": f"{counted(len(pairs), 'pair')}{route}: {names}" if pairs else "none"}


def print_remarks(remarks: Sequence[str]) -> None:
    for remark in remarks:
        print_line()
        print_line(remark)


def verdict(result: wp.Result) -> str:
    if result.optimal:
        return "proved optimal"
    if not result.lower_bound:
        return "not proved"
    return f"not proved; the optimum is at most {100 * result.gap:.3g}% lower"


def summary(result: wp.Result) -> dict[str, object]:
    """The fields of a result that `--json` prints."""
    return {
        "k": result.k,
        "converters": result.converters,
        "added": result.added,
        **{
            name: x
            for name, x in result._figures.items()
            if name in ("blocking", "lower_bound", "optimal", "forecast", "pairs_out_of_reach")
        },
        "method": result.settings.method,
        "seed": result.settings.seed,
        "evaluations": result.evaluations,
        "runtime": result.runtime,
        "cut_short": result.cut_short,
    }


def span(low: float, high: float) -> str:
    """Write an interval with enough digits to tell its ends apart."""
    digits = next((n for n in range(4, 17) if f"{low:.{n}g}" != f"{high:.{n}g}"), 4)
    return f"{low:.{digits}g} to {high:.{digits}g}"


def without_problem(record: wp.Plan | wp.Curve | wp.Cuts) -> dict[str, object]:
    document = record._document()
    return {name: x for name, x in document.items() if name not in ("problem", "upgraded")}
