"""What a simulation found."""

from collections.abc import Hashable, Iterable, Iterator, Mapping
from dataclasses import field, replace
from itertools import zip_longest
from typing import Annotated, Any, NamedTuple, TypeVar

import numpy as np

from waveplace import _core
from waveplace._base.checks import one_of, whole_number
from waveplace._base.errors import WaveplaceError, list_some, public
from waveplace._base.plain import Document
from waveplace._network import Pair
from waveplace._output.record import Record
from waveplace._problem import Elastic, Problem, compiled
from waveplace._problem.options import RULES, named_rules
from waveplace._records.declared import Form, plain
from waveplace._records.forms import (
    BY_NODE,
    BY_PAIR,
    ENDS,
    VECTOR,
    Amount,
    Count,
    Interval,
    Probability,
    by_node,
)
from waveplace._report import Report, Row, Table
from waveplace._report.phrases import ends, named_sites, percent, simulated, span
from waveplace._simulation.equipment import Equipped
from waveplace._simulation.intervals import Counts, Estimate, Floats, Replications
from waveplace._simulation.pairs import Pairs
from waveplace._simulation.trials import Trial

# In the core's order.
CAUSES = ("reach", "full_link", "fragmented_link", "no_common_wavelength", "no_free_unit")
# Each cause in words, and what would save such a call.
_CURES = {
    "full_link": ("A link was full", "more wavelengths or routes"),
    "no_common_wavelength": ("No common wavelength was free", "more converter sites"),
    "no_free_unit": ("No converter unit was free", "larger pools"),
    "reach": ("A segment was beyond the reach", "more converter sites"),
}
_ELASTIC_CURES = _CURES | {
    "full_link": ("A link had too few free slots", "more slots, routes or sites"),
    "fragmented_link": ("A link's free slots were not adjacent", "more slots, routes or sites"),
    "no_common_wavelength": ("No common slots were free", "more converter sites"),
}
_LINKS_TO_SHOW, _ROWS_TO_SHOW = 5, 10
_Key = TypeVar("_Key")


@public
class PoolUse(NamedTuple):
    """How one site's converter units were used.

    Attributes:
        units: How many the site has.
        mean: How many were in use, on average over time.
        percentile_99: The number in use that was not exceeded for 99% of the time.
        peak: The most that were in use at once.
        exhausted: The share of the time for which none was free.
    """

    units: int
    mean: float
    percentile_99: int
    peak: int
    exhausted: float


def _states(_: str, states: tuple[float, float] | None) -> dict[str, object]:
    return dict(zip(("quiet_blocking", "congested_blocking"), states or (None, None), strict=True))


_POOL_USE = Form(write=lambda uses: plain(tuple(uses.items())), read=by_node)


@public
class Simulation(Equipped):
    """The blocking that simulated calls met under one placement.

    Attributes:
        converters: The labels of the converters, in node order.
        blocking: The share of calls that were blocked.
        interval: Its 95% (low, high). With no call blocked, (0, an upper limit).
        calls: How many calls were counted, after the warm-up.
        blocked: How many of them were blocked.
        assignment: The problem's rule of assignment, such as "first-fit".
        route_choice, conversion_range: Its other rules.
        seed: The seed that repeats the run.
        cut_short: Whether it ended before the calls or the precision asked for.
        runtime: Its seconds, by the clock; in a comparison, for all placements together.
        pools: The converter units at each site, or None if the converters were unlimited.
        conversion: The rule by which calls used those pools: "sparing" or "narrowest".
        states: The blocking of a quiet and of a congested state, if the network was found to have
            both. The interval then covers the two. Otherwise it is None.
        pool_use: A `PoolUse` for each site that has a pool.
        choices: The share of all calls that was carried on the first route, on the second, and
            so on.
        losses: The blocked calls by cause: "full_link", "no_common_wavelength", "no_free_unit"
            and "reach". Converters cannot save a call that meets a full link. For elastic calls,
            such a link has too few free slots, and a "fragmented_link" has too few adjacent ones.
        full_links: The calls that were lost at each full link, the worst link first.
        bandwidth_blocking: The share of the offered Gbps that was lost. With just one rate, it is
            `blocking`.
        bandwidth_interval: Its 95% (low, high).
        rate_blocking: For elastic calls, the blocking of each rate that was offered, by its Gbps.
        modulations: For elastic calls, the share of the carried segments that used each.
        utilisation: The mean share of the slots of all fibres that was in use. On a fixed grid, a
            slot is a wavelength. It is None in the simulations of earlier releases.
        utilisation_interval: Its 95% (low, high).
        hop_blocking: The blocking of the calls whose pair's first route has so many hops, for each
            number of hops that was offered a call. It is empty in those of earlier releases.
        hop_intervals: The 95% (low, high) of each.
    """

    blocking: Probability
    interval: Interval
    calls: Count
    blocked: Count
    assignment: str
    seed: Count
    cut_short: bool
    runtime: Amount = field(compare=False)
    bandwidth_blocking: Probability
    bandwidth_interval: Interval
    states: Annotated[tuple[float, float] | None, Form(columns=_states)] = None
    pool_use: Annotated[Mapping[Hashable, PoolUse], _POOL_USE] = field(default_factory=dict)
    choices: tuple[float, ...] = ()
    losses: Mapping[str, int] = field(default_factory=dict)
    full_links: Annotated[Mapping[Pair, int], BY_PAIR] = field(default_factory=dict)
    rate_blocking: Annotated[Mapping[int | float, float], BY_NODE] = field(default_factory=dict)
    modulations: Mapping[str, float] = field(default_factory=dict)
    route_choice: str = "in-order"
    conversion_range: Count | None = None
    utilisation: Probability | None = None
    utilisation_interval: Annotated[tuple[Probability, Probability] | None, ENDS] = None
    hop_blocking: Annotated[Mapping[int, Probability], BY_NODE] = field(default_factory=dict)
    hop_intervals: Annotated[Mapping[int, Interval], BY_NODE] = field(default_factory=dict)
    _replications: Replications = field(compare=False)
    _blocked_in_each: Annotated[Counts, VECTOR] = field(compare=False)
    _pairs: Pairs = field(compare=False)

    def pair_blocking(self) -> Floats:
        """Return each pair's blocking as an N×N array, with NaN where no call was offered."""
        return self._pairs.blocking()

    def pair_intervals(self) -> tuple[Floats, Floats]:
        """Return the low and the high ends of each pair's 95% interval, as two such arrays."""
        return self._pairs.intervals(self._replications)

    def _row(self) -> dict[str, Any]:
        row = super()._row()
        for hops, blocking in self.hop_blocking.items():
            columns = (f"hop_{name}_{hops}" for name in ("blocking", "low", "high"))
            row.update(zip(columns, (blocking, *self.hop_intervals[hops]), strict=True))
        return row

    def _check(self, members: Document) -> None:
        if self.hop_blocking.keys() != self.hop_intervals.keys():
            raise WaveplaceError('"hop_blocking" and "hop_intervals" must list the same hops.')

    @property
    def _extent(self) -> str:
        others = named_rules({x: getattr(self, x) for x in RULES if x != "assignment"})
        extent = ", ".join([f"{self.calls:,} simulated calls", self.assignment, *others])
        return f"{extent}, cut short" if self.cut_short else extent

    def _report(self) -> Report:
        blocking = _with_interval(self.blocking, self.interval)
        facts = {
            "Converters": named_sites(self.converters, self.pools),
            "Blocking": f"{blocking}: {self.blocked:,} of {self._extent}",
        }
        if len(self.rate_blocking) > 1:
            bandwidth = _with_interval(self.bandwidth_blocking, self.bandwidth_interval)
            facts["Bandwidth blocking"] = f"{bandwidth}, simulated"
        if self.utilisation is not None and self.utilisation_interval:
            used = _with_interval(self.utilisation, self.utilisation_interval)
            facts["Utilisation"] = f"{used} is the mean share of the spectrum in use"
        return Report(facts, self._tables())

    def _tables(self) -> Iterator[Table]:
        """Yield what the calls used, and why they were lost."""
        rates, by_hops = self.rate_blocking, self.hop_blocking
        yield Table(
            "Blocking by rate"
            if len(rates) <= _ROWS_TO_SHOW
            else "Blocking of some rates; rate_blocking has all",
            [{"Gbps": f"{rate:g}", "Simulated": f"{rates[rate]:.4g}"} for rate in _some(rates)],
        )
        yield Table(
            _hops_title(by_hops),
            [{"Hops": x} | simulated(by_hops[x], self.hop_intervals[x]) for x in _some(by_hops)],
        )
        yield Table(
            "Modulations that the carried calls used",
            [
                {"Modulation": name, "% of segments": percent(x)}
                for name, x in self.modulations.items()
            ],
        )
        cures = _ELASTIC_CURES if rates else _CURES
        yield Table(
            "Why the simulated calls were lost",
            [
                {
                    "Cause": cures[cause][0],
                    "Calls": calls,
                    "%": percent(calls / self.blocked),
                    "What would help": cures[cause][1],
                }
                for cause, calls in self.losses.items()
                if calls
            ],
        )
        yield Table(
            "Full links that lost most calls",
            [
                ends(link) | {"Calls": calls, "% of lost calls": percent(calls / self.blocked)}
                for link, calls in list(self.full_links.items())[:_LINKS_TO_SHOW]
            ],
        )
        if len(self.choices) > 1:
            yield Table(
                "Routes that carried the calls",
                [
                    {
                        "Route": f"alternate {at}" if at else "first",
                        "% of offered calls": percent(x),
                    }
                    for at, x in enumerate(self.choices)
                ],
            )
        yield Table(
            f"Converter units in use, {self.conversion}" if rates else "Converter units in use",
            [
                {
                    "Site": str(site),
                    "Units": use.units,
                    "Mean": round(use.mean, 2),
                    "99th percentile": use.percentile_99,
                    "Peak": use.peak,
                    "None free, % of time": percent(use.exhausted),
                }
                for site, use in self.pool_use.items()
            ],
        )


@public
class Difference(NamedTuple):
    """One placement's blocking minus another's, and its 95% (low, high)."""

    blocking: float
    interval: tuple[float, float]


@public
class Comparison(Record):
    """Several placements, simulated on the same calls. `comparison[name]` gives one run.

    Attributes:
        runs: A `Simulation` for each placement, in the order given.
        names: Their names, if they were given as {name: nodes}.
    """

    runs: tuple[Simulation, ...]
    names: tuple[str, ...] = ()

    def __getitem__(self, placement: int | str) -> Simulation:
        """Return the run of this name, or at this index of `runs`."""
        run = self._run(placement)
        if str(placement) in self.names and run is not self._run(str(placement)):
            raise WaveplaceError(
                f"{placement} is both a placement's name and another's index. Write "
                f'["{placement}"] for the name, or .runs[{placement}] for the index.'
            )
        return run

    def _run(self, placement: int | str) -> Simulation:
        if isinstance(placement, str) and self.names:
            return self.runs[self.names.index(one_of("placement", placement, self.names))]
        count = len(self.runs)
        return self.runs[whole_number("A run's index", placement, -count, count - 1)]

    __iter__ = None  # or Python would loop by index until an error. `runs` and `names` do loop.

    def rows(self) -> list[dict[str, Any]]:
        """Return a row for each placement, with its `difference` from the first."""
        rows = []
        for index, run in enumerate(self.runs):
            change, (low, high) = self.difference(index, 0) if index else (None, (None, None))
            name = self.names[index] if self.names else index
            changes = {"difference": change, "difference_low": low, "difference_high": high}
            rows.append({"placement": name, **run._row(), **changes})
        return rows

    def difference(self, first: int | str, second: int | str) -> Difference:
        """Return the blocking of runs[first] minus that of runs[second].

        Args:
            first, second: Indices into `runs`, or names.

        Returns:
            The difference and its interval. If that lies below 0, the first placement is better.

        Raises:
            WaveplaceError: There is no such run.
        """
        a, b = self._run(first), self._run(second)
        return Difference(*a._replications.difference(a._blocked_in_each, b._blocked_in_each))

    def _report(self) -> Report:
        names = self.names or [f"run {index}" for index in range(len(self.runs))]
        rows: list[Row] = [
            {
                "Placement": name,
                **simulated(run.blocking, run.interval),
                f"Minus {names[0]}": _with_interval(*self.difference(index, 0)) if index else None,
                "Converters": list_some(named_sites(run.converters, run.pools), 10),
            }
            for index, (name, run) in enumerate(zip(names, self.runs, strict=True))
        ]
        named, by_hops = list(zip(names, self.runs, strict=True)), self.runs[0].hop_blocking
        most = min(max(2 * _ROWS_TO_SHOW // len(named), 2), _ROWS_TO_SHOW)
        hops: list[Row] = [
            {"Hops": x, "Placement": name} | simulated(run.hop_blocking[x], run.hop_intervals[x])
            for x in _some(by_hops, most)
            for name, run in named
        ]
        blocking = Table(f"Blocking in the same {self.runs[0]._extent}", rows)
        used = utilisation_table("Placement", named)
        return Report(parts=[blocking, used, Table(_hops_title(by_hops, most), hops)])


def utilisation_table(heading: str, runs: Iterable[tuple[str, Simulation]]) -> Table:
    return Table(
        "Utilisation: the mean share of the spectrum in use",
        [
            {heading: name} | simulated(run.utilisation, run.utilisation_interval)
            for name, run in runs
            if run.utilisation is not None and run.utilisation_interval
        ],
    )


def _some(keys: Iterable[_Key], most: int = _ROWS_TO_SHOW) -> list[_Key]:
    """Return as many as a table can show, evenly spread from the first to the last."""
    listed = list(keys)
    places = np.linspace(0, len(listed) - 1, min(len(listed), most))
    return [listed[round(place)] for place in places]


def _hops_title(by_hops: Mapping[int, float], most: int = _ROWS_TO_SHOW) -> str:
    title = "Blocking by the hops of the first route"
    return title if len(by_hops) <= most else f"{title}; hop_blocking has more"


def simulation_of(trial: Trial, case: int, **how: Any) -> Simulation:
    """Return what one case's calls met and used. `how` has the fields that say how it was run."""
    problem, equipment, account = trial.problem, trial.cases[case], trial.simulator.statistics(case)
    blocking, low, high, calls = trial.estimate(case)
    states, bandwidth = trial.states(case), bandwidth_blocking(trial, case)
    on_first = calls - sum(account.losses) - sum(account.choices)
    losses = dict(zip(CAUSES, account.losses, strict=True))
    if not problem.elastic:
        del losses["fragmented_link"]
    losses["reach"] = losses.pop("reach")  # the rarest cause goes last
    levels, pools = account.levels, equipment.pools(problem.network) or {}
    return Simulation(
        **how,
        **compiled(problem).options.rules,
        **equipment.by_label(problem.network),
        blocking=blocking,
        interval=(low, high),
        calls=calls,
        blocked=int(trial.blocked[case].sum()),
        bandwidth_blocking=bandwidth.blocking,
        bandwidth_interval=(bandwidth.low, bandwidth.high),
        states=states and (states[0].blocking, states[1].blocking),
        pool_use={
            site: _pool_use(units, levels[problem.network._position(site)], calls)
            for site, units in pools.items()
        },
        choices=tuple(count / calls for count in (on_first, *account.choices)),
        losses=losses,
        full_links=full_links(problem, account),
        rate_blocking=rate_blocking(problem, account),
        modulations=_modulations(problem.elastic, account) if problem.elastic else {},
        **utilisation(trial, case),
        **_by_hops(trial, case),
        _replications=trial.replications,
        _blocked_in_each=trial.blocked[case],
        _pairs=Pairs.counted(problem, trial.simulator.pairs(case)),
    )


def utilisation(trial: Trial, case: int) -> dict[str, Any]:
    """Return the fields for utilisation."""
    in_each = trial.simulator.usage(case).utilisation
    mean, interval = trial.replications.mean(in_each, bool(trial.states(case)))
    return {"utilisation": mean, "utilisation_interval": interval}


def _by_hops(trial: Trial, case: int) -> dict[str, Any]:
    """Return the fields for blocking by hops."""
    usage = trial.simulator.usage(case)
    offered, has_states = usage.offered, bool(trial.states(case))
    hops = np.flatnonzero(offered.any(axis=0)).tolist()
    figures = trial.replications.of_groups(offered[:, hops], usage.lost[:, hops], has_states)
    blocking, low, high = (each.tolist() for each in figures)
    return {
        "hop_blocking": dict(zip(hops, blocking, strict=True)),
        "hop_intervals": dict(zip(hops, zip(low, high, strict=True), strict=True)),
    }


def rate_blocking(problem: Problem, account: _core.CallStatistics) -> dict[int | float, float]:
    """Return the blocking of each rate that was offered. A fixed grid has none."""
    rates = problem.elastic.rates if problem.elastic else ()
    by_rate = zip(rates, account.offered_by_rate, account.lost_by_rate, strict=False)
    return {rate: blocked / calls for rate, calls, blocked in by_rate if calls}


def _modulations(elastic: Elastic, account: _core.CallStatistics) -> dict[Any, float]:
    by_name = zip_longest(elastic.modulations, account.modulations, fillvalue=0)
    segments = sum(account.modulations) or 1
    return {name: count / segments for name, count in by_name}


def bandwidth_blocking(trial: Trial, case: int) -> Estimate:
    """Return the share of the offered Gbps that was lost."""
    rates = list(trial.problem.elastic.rates) if trial.problem.elastic else []
    if len(rates) < 2 or not trial.has_estimate:
        return trial.estimate(case)
    # A call counts as so many calls of the mean rate, and a burst may be of the widest.
    mean = float(np.average(rates, weights=trial.simulator.statistics(case).offered_by_rate))
    gbps, burst = trial.simulator.gbps(case, rates), trial.sizing.burst * rates[-1] / mean
    replications = replace(trial.replications, calls=gbps.offered / mean, burst=burst)
    return replications.findings(gbps.lost / mean)[0]


def full_links(problem: Problem, account: _core.CallStatistics) -> dict[Pair, int]:
    """Return the calls that were lost at each full link, the worst link first."""
    lost = account.full_links
    lost_at = np.bincount(compiled(problem).spectrum_of[: len(lost)], lost).astype(int)
    worst = np.argsort(-lost_at, kind="stable")[: np.count_nonzero(lost_at)]
    return {problem.network.links[link]: int(lost_at[link]) for link in worst}


def _pool_use(units: int, levels: list[int], calls: int) -> PoolUse:
    # A replication in which the site was never used counts no level, not even 0.
    shares = np.array([calls - sum(levels[1:]), *levels[1:]]) / calls
    return PoolUse(
        units=units,
        mean=float(shares @ np.arange(len(shares))),
        percentile_99=int(np.searchsorted(np.cumsum(shares), 0.99)),
        peak=len(shares) - 1,
        exhausted=float(shares[units:].sum()),
    )


def _with_interval(value: float, interval: tuple[float, float]) -> str:
    return f"{value:.4g} (95%: {span(interval)})"
