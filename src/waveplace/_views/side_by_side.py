"""Simulated calls beside Γ and the forecast: what `waveplace simulate` shows."""

from collections.abc import Hashable, Iterator, Sequence
from typing import Any

from waveplace._base.plain import Document
from waveplace._problem import Problem, compiled
from waveplace._problem.forecast import Forecast, marked
from waveplace._problem.options import RULES
from waveplace._report import Part, Report, Row, Table
from waveplace._report.phrases import (
    FORECAST,
    MODEL,
    ends,
    named_sites,
    out_of_reach,
    setting,
    simulated,
    without_forecast,
)
from waveplace._simulation import compare
from waveplace._simulation.equipment import PoolsOption, by_name, one_equipment
from waveplace._simulation.results import utilisation_table

_ELASTIC = ("bandwidth_blocking", "bandwidth_interval", "rate_blocking", "modulations")


class SideBySide:
    """A placement on the same calls as no converters, its sites without pools, and all nodes.

    Args:
        settings: Further keywords for `compare`.
    """

    def __init__(
        self, problem: Problem, converters: Sequence[Hashable], pools: PoolsOption, **settings: Any
    ) -> None:
        placement = problem.network._in_node_order(converters, "--converters")
        # The placement goes first, as a precision applies to the first.
        cases = {"placement": (placement, pools if placement else None), "none": ((), None)}
        if cases["placement"][1] is not None:
            cases["unlimited"] = (placement, None)
        cases["all"] = (problem.network.nodes, None)
        listed = list(cases.values())
        distinct = [case for at, case in enumerate(listed) if case not in listed[:at]]
        placements, units = zip(*distinct, strict=True)
        self._problem = problem
        self._comparison = compare(problem, placements, pools=list(units), **settings)
        self._index = {name: distinct.index(case) for name, case in cases.items()}
        self.run = self._comparison.runs[0]
        self._forecasts: dict[int, Forecast] = {}
        for index, (nodes, its_pools) in enumerate(distinct):
            found = one_equipment(problem, nodes, its_pools).forecast(problem)
            if found:
                self._forecasts[index] = found.announced()

    def document(self, pairs: int | None = None) -> Document:
        """With a number of `pairs`, add so many of the worst, and all that are out of reach."""
        run, problem = self.run, self._problem
        names = ("calls", *RULES, "seed", "runtime", "cut_short")
        document = {
            "converters": run.converters,
            **self._case("placement"),
            **{name: getattr(run, name) for name in names},
            **{f"with_{name}": self._case(name) for name in self._index if name != "placement"},
            "conversion": run.conversion,
            "pools": by_name(run.pools),
            "pool_use": [{"site": site, **use._asdict()} for site, use in run.pool_use.items()],
            "full_links": [
                {"source": a, "target": b, "blocked": x} for (a, b), x in run.full_links.items()
            ],
        }
        if problem.elastic:
            document["total_load"] = problem.total_load
            document["gbps"] = problem.total_load * problem.elastic.mean_rate
        if pairs is not None:
            document["worst_pairs"] = self._worst_pairs(pairs)
            document["out_of_reach"] = problem.out_of_reach(run.converters)
        return document

    def report(self, pairs: int, target: float | None) -> Report:
        """List so many of the worst pairs, and judge by the target of a plan, if there is one."""
        problem, sites = self._problem, self.run.converters
        facts = setting(problem) | {"Converters": named_sites(sites)} | out_of_reach(problem, sites)
        if target:
            low, high = self.run.interval
            verb = "meet" if high < target else "miss" if low > target else "are too few to judge"
            facts["Verdict"] = f"The simulated calls {verb} the plan's target of {target:g}."
        worst = Table(
            "Pairs that block most, ranked by the low end of the interval",
            [
                ends((pair["source"], pair["target"]))
                | simulated(pair["blocking"], pair["interval"])
                for pair in self._worst_pairs(pairs)
            ],
        )
        return Report(facts, [*self.findings(), worst])

    def findings(self) -> Iterator[Part]:
        run, problem, index = self.run, self._problem, self._index
        # Of cases that are equal, the last of these names the row.
        named = {index[x]: x for x in ("placement", "unlimited", "all", "none") if x in index}
        shown = [x for x in ("none", "placement", "unlimited", "all") if x in named.values()]
        yield Table(f"Blocking in {run._extent}", list(map(self._row, shown)))
        if not problem.elastic:
            if compiled(problem).has_forecast:
                yield "Γ is the paper's model, and the forecast is an estimate for first-fit calls."
            else:
                yield f"Γ is the paper's model, which ignores {without_forecast(problem)}."
            yield from (forecast.doubt for forecast in self._forecasts.values())
            if not compiled(problem).has_model:
                yield "The paper's model does not apply: it needs a load below 1 on every link."
        if run.pools is not None:
            yield "Only the placement has pools. In the rows below it, units never run out."
        runs = {name: self._comparison[index[name]] for name in shown}
        if problem.elastic:
            yield Table(
                "Bandwidth blocking: the share of the Gbps that was lost",
                [
                    {"Converters": name} | simulated(x.bandwidth_blocking, x.bandwidth_interval)
                    for name, x in runs.items()
                ],
            )
        yield utilisation_table("Converters", runs.items())
        yield from run._tables()

    def _row(self, name: str) -> Row:
        case, run = self._case(name), self._comparison.runs[self._index[name]]
        row: dict[str, object] = {"Converters": name}
        if not self._problem.elastic:
            forecast, has_pools = self._forecasts.get(self._index[name]), run.pools is not None
            row[MODEL] = "n/a" if has_pools or case["model"] is None else f"{case['model']:.4g}"
            if compiled(self._problem).has_forecast:
                row[FORECAST] = marked(forecast.blocking, forecast.doubt) if forecast else "n/a"
        row |= simulated(run.blocking, run.interval)
        if case["change"]:
            change, (low, high) = case["change"].values()
            row["Change from none"] = f"{change:+.3g} ± {max(change - low, high - change):.2g}"
        return row

    def _case(self, name: str) -> Document:
        index, none, problem = self._index[name], self._index["none"], self._problem
        run = self._comparison.runs[index]
        return {
            "model": problem.blocking(run.converters) if compiled(problem).has_model else None,
            "forecast": self._forecasts[index].blocking if index in self._forecasts else None,
            "blocking": run.blocking,
            "interval": run.interval,
            "blocked": run.blocked,
            "change": None if index == none else self._comparison.difference(index, none)._asdict(),
            "states": run.states,
            "choices": run.choices,
            "losses": dict(run.losses),
            "utilisation": run.utilisation,
            "utilisation_interval": run.utilisation_interval,
            "hop_blocking": {str(hops): x for hops, x in run.hop_blocking.items()},
            "hop_intervals": {str(hops): x for hops, x in run.hop_intervals.items()},
            **{name: getattr(run, name) for name in _ELASTIC if problem.elastic},
        }

    def _worst_pairs(self, count: int) -> list[Document]:
        """Rank by the interval's low end, or a pair that lost its only call would come first."""
        run, network = self.run, self._problem.network
        found = run._pairs.worst(run._replications, count)
        pairs = network._pairs([cell for cell, *_ in found])
        return [
            {"source": source, "target": target, "blocking": blocking, "interval": (low, high)}
            for (source, target), (_, blocking, low, high) in zip(pairs, found, strict=True)
        ]
