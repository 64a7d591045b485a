"""`waveplace simulate`: counted calls, beside Γ and the forecast."""

from __future__ import annotations

from collections.abc import Hashable, Mapping, Sequence
from typing import Any

import click

import waveplace as wp
from waveplace._base import choices
from waveplace._cli import options, report
from waveplace._cli.installation import HELP, Installation, with_installation
from waveplace._cli.options import option
from waveplace._cli.report import span
from waveplace._cli.terminal import print_facts, print_json, print_line, print_table

# Each cause of a lost call, and what would save such a call.
_CAUSES = {
    "full_link": ("A link was full", "more wavelengths or routes"),
    "no_common_wavelength": ("No common wavelength was free", "more converter sites"),
    "no_free_unit": ("No converter unit was free", "larger pools"),
    "reach": ("A segment was beyond the reach", "more converter sites"),
}
_ELASTIC_CAUSES = _CAUSES | {
    "full_link": ("A link had too few free slots", "more slots, routes or sites"),
    "fragmented_link": ("A link's free slots were not adjacent", "more slots, routes or sites"),
    "no_common_wavelength": ("No common slots were free", "more converter sites"),
}
_LINKS_TO_SHOW = 5
_RATES_TO_SHOW = 10


@click.command(epilog=HELP)
@option("--calls", int, "Count this many calls.", default=choices.DEFAULT_CALLS)
@option("--precision", options.SHARE, "Go on until the interval is this narrow, as 1% for ±1%.")
@option("--assignment", choices.ASSIGNMENTS, "Assign wavelengths this way.", default="first-fit")
@option("--time-limit", float, "Stop after this many seconds, with the estimate so far.")
@options.seed_option
@options.threads_option
@options.json_option
@options.pairs_option
@with_installation
def simulate(
    problem: wp.Problem,
    installation: Installation,
    as_json: bool,
    pairs: int,
    **settings: Any,
) -> None:
    """Measure the blocking of a placement by simulating calls.

    The count stands beside Γ, the blocking in the paper's model, and beside the forecast, an
    estimate that needs no simulation. Elastic calls have neither.
    """
    nodes = installation.converters
    both = SideBySide(problem, nodes, **installation.use, **settings)
    worst = _worst_pairs(problem, both.run, pairs) if pairs else []
    if as_json:
        print_json(
            both.document() | {"worst_pairs": worst, "out_of_reach": problem.out_of_reach(nodes)}
        )
        return
    facts = report.heading(problem, both.run.converters) | report.reach_facts(problem, nodes)
    if target := installation.target:
        low, high = both.run.interval
        verdict = "meet" if high < target else "miss" if low > target else "are too few to judge"
        facts["Verdict"] = f"The simulated calls {verdict} the plan's target of {target:g}."
    print_facts(facts)
    both.print_tables()
    print_table(
        "Pairs that block most, ranked by the low end of the interval",
        ["From", "To", "Simulated", "95% interval"],
        [
            (pair["source"], pair["target"], f"{pair['blocking']:.4g}", span(*pair["interval"]))
            for pair in worst
        ],
    )


class SideBySide:
    """Γ, the forecast and simulated calls, for a placement, for no converters and for all."""

    def __init__(
        self,
        problem: wp.Problem,
        converters: Sequence[Hashable],
        pools: int | Mapping[Hashable, int] | None,
        **settings: Any,
    ) -> None:
        from waveplace._problem import forecast_of

        placement = problem.network._in_node_order(converters, "--converters")
        # The placement goes first, as --precision applies to the first.
        cases = {"placement": (placement, pools if placement else None), "none": ((), None)}
        if cases["placement"][1] is not None:
            cases["unlimited"] = (placement, None)
        cases["all"] = (problem.network.nodes, None)
        listed = list(cases.values())
        distinct = [case for at, case in enumerate(listed) if case not in listed[:at]]
        placements, units = zip(*distinct, strict=True)
        self._problem = problem
        self._comparison = wp.compare(
            problem, placements, pools=list(units), progress=True, **settings
        )
        self._index = {name: distinct.index(case) for name, case in cases.items()}
        forecast = () if problem.elastic else dict.fromkeys(placements)
        self._forecasts = {nodes: forecast_of(problem, nodes).announced() for nodes in forecast}
        self.run = self._comparison.runs[0]

    def document(self) -> dict[str, Any]:
        run, elastic, load = self.run, self._problem.elastic, self._problem.total_load
        names = ("calls", "assignment", "seed", "runtime", "cut_short")
        return {
            "converters": run.converters,
            **self._case("placement"),
            **{name: getattr(run, name) for name in names},
            **{f"with_{name}": self._case(name) for name in self._index if name != "placement"},
            "conversion": run.conversion,
            **({"total_load": load, "gbps": load * elastic.mean_rate} if elastic else {}),
            "pools": report.by_name(run.pools),
            "pool_use": [{"site": site, **use._asdict()} for site, use in run.pool_use.items()],
            "full_links": [
                {"source": a, "target": b, "blocked": calls}
                for (a, b), calls in run.full_links.items()
            ],
        }

    def print_tables(self) -> None:
        self._print_blocking()
        run = self.run
        causes = _ELASTIC_CAUSES if self._problem.elastic else _CAUSES
        rates = list(run.rate_blocking.items())
        some = rates[:: -(-len(rates) // _RATES_TO_SHOW) or 1]
        print_table(
            "Blocking by rate" + "; --json gives them all" * (some != rates),
            ["Gbps", "Simulated"],
            [(f"{rate:g}", f"{blocking:.4g}") for rate, blocking in some],
        )
        print_table(
            "Modulations that the carried calls used",
            ["Modulation", "% of segments"],
            [(name, _percent(share)) for name, share in run.modulations.items()],
        )
        print_table(
            "Why the simulated calls were lost",
            ["Cause", "Calls", "%", "What would help"],
            [
                (causes[key][0], lost, _percent(lost / run.blocked), causes[key][1])
                for key, lost in run.losses.items()
                if lost
            ],
        )
        links = list(run.full_links.items())[:_LINKS_TO_SHOW]
        print_table(
            "Full links that lost most calls",
            ["From", "To", "Calls", "% of lost calls"],
            [(*link, calls, _percent(calls / run.blocked)) for link, calls in links],
        )
        routes = ["first", *(f"alternate {number}" for number in range(1, len(run.choices)))]
        print_table(
            "Routes that carried the calls",
            ["Route", "% of offered calls"],
            zip(routes, map(_percent, run.choices), strict=True) if routes[1:] else (),
        )
        print_table(
            "Converter units in use" + f", {run.conversion}" * bool(self._problem.elastic),
            ["Site", "Units", "Mean", "99th percentile", "Peak", "None free, % of time"],
            [
                (site, units, round(mean, 2), percentile, peak, _percent(exhausted))
                for site, (units, mean, percentile, peak, exhausted) in run.pool_use.items()
            ],
        )

    def _print_blocking(self) -> None:
        run, problem, index = self.run, self._problem, self._index
        # A case that equals an earlier one gets no row of its own.
        named = {
            index[name]: name for name in ("placement", "unlimited", "all", "none") if name in index
        }
        rows, in_gbps = [], []
        for name in ("none", "placement", "unlimited", "all"):
            if name not in named.values():
                continue
            case = self._case(name)
            change = case["change"]
            has_pools = name == "placement" and run.pools is not None
            row = {"Converters": name}
            if not problem.elastic:
                has_model = not has_pools and case["model"] is not None
                row[report.MODEL] = f"{case['model']:.4g}" if has_model else "n/a"
                row[report.FORECAST] = (
                    "n/a"
                    if has_pools
                    else report.forecast(
                        *self._forecasts[self._comparison.runs[index[name]].converters][:2]
                    )
                )
            row["Simulated"] = f"{case['blocking']:.4g}"
            row["95% interval"] = span(*case["interval"])
            row["Change from none"] = _with_margin(**change) if change else ""
            if problem.elastic:
                share, interval = case["bandwidth_blocking"], case["bandwidth_interval"]
                in_gbps.append((name, f"{share:.4g}", span(*interval)))
            rows.append(row)
        print_table(
            f"Blocking in {run.calls:,} simulated calls, {run.assignment}"
            + (", cut short" if run.cut_short else ""),
            list(rows[0]),
            [tuple(row.values()) for row in rows],
        )
        if not problem.elastic:
            print_line(
                "Γ is the paper's model, and the forecast is an estimate for first-fit calls."
            )
        for doubt in dict.fromkeys(each.doubt for each in self._forecasts.values() if each.doubt):
            print_line(doubt)
        if problem.peak_load >= 1 and not problem.elastic:
            print_line("The paper's model does not apply: it needs a load below 1 on every link.")
        if run.pools is not None:
            print_line("Only the placement has pools. In the rows below it, units never run out.")
        title = "Bandwidth blocking: the share of the Gbps that was lost"
        print_table(title, ["Converters", "Simulated", "95% interval"], in_gbps)

    def _case(self, name: str) -> dict[str, Any]:
        index, none = self._index[name], self._index["none"]
        run = self._comparison.runs[index]
        elastic = "bandwidth_blocking", "bandwidth_interval", "rate_blocking", "modulations"
        return {
            "model": report.model(self._problem, run.converters),
            "forecast": None if self._problem.elastic else self._forecasts[run.converters].blocking,
            "blocking": run.blocking,
            "interval": run.interval,
            "blocked": run.blocked,
            "change": None if index == none else self._comparison.difference(index, none)._asdict(),
            "states": run.states,
            "choices": run.choices,
            "losses": dict(run.losses),
            **{name: getattr(run, name) for name in elastic if self._problem.elastic},
        }


def _with_margin(blocking: float, interval: tuple[float, float]) -> str:
    return f"{blocking:+.3g} ± {max(blocking - interval[0], interval[1] - blocking):.2g}"


def _percent(share: float) -> float:
    return float(f"{100 * share:.4g}")


def _worst_pairs(problem: wp.Problem, run: wp.Simulation, count: int) -> list[dict[str, Any]]:
    """Rank by the interval's low end, or a pair that lost its only call would come first."""
    blocking, (low, high) = run.pair_blocking(), run.pair_intervals()
    sources, targets = (low > 0).nonzero()
    worst = (-low[sources, targets]).argsort(kind="stable")[:count]
    nodes = problem.network.nodes
    return [
        {
            "source": nodes[source],
            "target": nodes[target],
            "blocking": float(blocking[source, target]),
            "interval": (float(low[source, target]), float(high[source, target])),
        }
        for source, target in zip(sources[worst], targets[worst], strict=True)
    ]
