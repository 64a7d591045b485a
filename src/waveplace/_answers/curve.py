"""Blocking against total load, for placements that stay fixed."""

import math
from collections.abc import Hashable, Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import field
from itertools import zip_longest
from typing import Annotated, Any, NamedTuple, Self

import numpy as np

from waveplace._answers.plan import plan
from waveplace._answers.solve import solve
from waveplace._base.checks import checked_seed, is_list, positive_number, time_limit_or
from waveplace._base.errors import WaveplaceError, counted, list_some, log, public
from waveplace._base.plain import Document
from waveplace._base.progress import Progress, ProgressOption
from waveplace._base.run import GRACE, OutOfTimeError, current, running, showing, within
from waveplace._base.tables import joined
from waveplace._output.record import ItsProblem, Record
from waveplace._planning.bracket import Bracket
from waveplace._planning.starts import within_model
from waveplace._problem import Problem, checked_problem, compiled
from waveplace._problem.forecast import marked
from waveplace._problem.units import amount, call_rate
from waveplace._records.declared import Form
from waveplace._records.forms import Count, by_node, node_rows
from waveplace._report import Part, Report, Row, Table
from waveplace._report.phrases import FORECAST, fraction, named_sites, setting, span
from waveplace._simulation.equipment import Equipment, PoolsOfEach, by_name, checked_equipment
from waveplace._simulation.intervals import Estimate
from waveplace._simulation.results import bandwidth_blocking
from waveplace._simulation.run import checked_precision
from waveplace._simulation.trials import Trial, note_two_states

SPAN = 1e-4, 1e-1  # the blocking at the lowest and the highest of the default loads
LOADS = 8
FURTHEST_MARK = 30  # times the highest of them: beyond that, the warm-ups would take all the time
FURTHEST_DEMANDS = 3  # times beyond either end: a file's demands are then taken for mere weights
MOST_CALLS = 10**8  # for one point: enough for ±10% at a blocking of about 1e-5
IDLE_CALLS = 10**7  # for a marked load that is too light to lose a call
OWN_LOAD = "Your traffic"
_NOTE = "forecast_note"
_BANDWIDTH = "bandwidth_blocking", "bandwidth_low", "bandwidth_high"
_NANS = dict.fromkeys(["forecast", *_BANDWIDTH], "nan")  # elsewhere, NaN is stored as null
_POOLS = Form(
    write=lambda named: {name: node_rows(pools) for name, pools in named.items()},
    read=lambda stored: {name: by_node(rows) for name, rows in stored.items()},
)


@public
class CurvePoint(NamedTuple):
    """One placement at one load.

    Attributes:
        placement: The placement's name.
        total_load: The Erlangs that all pairs together offer.
        blocking: The share of simulated calls that were blocked.
        low: The low end of its 95% interval.
        high: The high end.
        forecast: The forecast of it. None with pools, elastic calls or a rule that is not the
            default, or if time ran out.
        calls: How many calls were simulated.
        bandwidth_blocking: For elastic calls, the share of the offered Gbps that was lost. It is
            None on a fixed grid, and in the curves of earlier releases.
        bandwidth_low, bandwidth_high: The ends of its 95% interval.
    """

    placement: str
    total_load: float
    blocking: float
    low: float
    high: float
    forecast: float | None
    calls: int
    bandwidth_blocking: float | None = None
    bandwidth_low: float | None = None
    bandwidth_high: float | None = None


@public
class Curve(Record):
    """Blocking against total load.

    Attributes:
        points: A `CurvePoint` for each placement and load, by placement and then by rising load.
        placements: The converters of each placement, by its name.
        pools: The units at each site of each placement, or None for unlimited converters.
        conversion: The rule by which calls used those pools.
        marks: The loads that its picture points out, by name.
        forecast_notes: For each point, why its forecast is unsure, or else "". It is empty
            if no point has such a note.
        precision: The fraction to which each point was to be known, if that was recorded.
        imprecise: The points that missed it, since their losses were too rare to count, the
            network has two states, or time ran out.
        seed: The seed that repeats the simulations.
        cut_short: Whether time ran out before every point had had its turn.
        problem: What was simulated.
    """

    placements: Mapping[str, tuple[Hashable, ...]]
    pools: Annotated[Mapping[str, Mapping[Hashable, Count] | None], _POOLS] = field(repr=False)
    conversion: str = "sparing"
    marks: Mapping[str, float] = field(default_factory=dict)
    precision: float | None = field(default=None, repr=False)
    seed: Count
    cut_short: bool
    points: tuple[CurvePoint, ...]
    forecast_notes: tuple[str, ...] = field(default=(), repr=False)
    problem: ItsProblem = field(compare=False, repr=False)

    @property
    def imprecise(self) -> tuple[CurvePoint, ...]:
        """The points that are known less well than `precision` asked for."""
        precision = self.precision
        return tuple(x for x in self.points if precision and not _is_within(x, precision))

    def rows(self) -> list[dict[str, Any]]:
        """Return its CSV file's row for each point, in a list that `pandas.DataFrame` takes."""
        simulated = "simulated_blocking", "simulated_low", "simulated_high"
        header = "placement", "total_load", *simulated, "forecast", "calls", "converters", "units"
        rows = []
        for point, note in self._noted_points():
            sites, pools = self.placements[point.placement], self.pools[point.placement]
            units = "unlimited" if pools is None else joined(pools.values(), ", ")
            cells = *point[: -len(_BANDWIDTH)], joined(sites, ", "), units if sites else None
            has_bandwidth = point.bandwidth_blocking is not None
            bandwidth = {name: getattr(point, name) for name in _BANDWIDTH if has_bandwidth}
            rows.append(dict(zip(header, cells, strict=True)) | note | bandwidth)
        return rows

    def _report(self) -> Report:
        doubts, imprecise, rate = self._doubts, self.imprecise, call_rate(self.problem)

        def row(point: CurvePoint) -> Row:
            forecast = point.forecast if self._has_forecast(point.placement) else None
            marks = [mark for mark, load in self.marks.items() if load == point.total_load]
            return {
                "Erlangs": point.total_load,
                "Gbps": amount(point.total_load * rate) if rate else None,
                "Simulated blocking": fraction(point.blocking),
                "95% interval": span((point.low, point.high), fraction),
                **_bandwidth_cells(point),
                FORECAST: None if forecast is None else marked(forecast, doubts.get(point, "")),
                "Note": [*marks, "imprecise"] if point in imprecise else marks,
            }

        tables: list[Part] = []
        for name, sites in self.placements.items():
            title = name
            if 0 < len(sites) < len(self.problem.network.nodes):
                title = f"{name}: {list_some(named_sites(sites, self.pools[name]), 10)}"
            tables.append(Table(title, [row(x) for x in self.points if x.placement == name]))
        facts = setting(self.problem, has_load=False, has_model=False)
        return Report(facts, [*tables, *doubts.values()])

    def _printed(self) -> Document:
        return super()._printed() | {"pools": {name: by_name(x) for name, x in self.pools.items()}}

    def _noted_points(self) -> list[tuple[CurvePoint, Document]]:
        """Give each point its further columns: any note on its forecast, and if it is precise."""
        noted = []
        for point, note in zip_longest(self.points, self.forecast_notes):
            columns = {} if note is None else {_NOTE: note}
            if self.precision:
                columns["precise"] = _is_within(point, self.precision)
            noted.append((point, columns))
        return noted

    def _members(self) -> Document:
        """Each point holds its own note. JSON has no NaN, and a null forecast is None."""
        members = super()._members()
        del members["forecast_notes"]
        members["points"] = [
            {name: _NANS.get(name) if x != x else x for name, x in point._asdict().items()} | note
            for point, note in self._noted_points()
        ]
        return members

    @classmethod
    def _from_members(cls, members: Document) -> Self:
        rows = members["points"]
        points = [
            [math.nan if row.get(x) == _NANS.get(x) else row.get(x) for x in CurvePoint._fields]
            for row in rows
        ]
        notes = [row[_NOTE] for row in rows if _NOTE in row]
        return super()._from_members(members | {"points": points, "forecast_notes": notes})

    @property
    def _doubts(self) -> dict[CurvePoint, str]:
        """Why each forecast that applies is unsure, if it is."""
        noted = zip(self.points, self.forecast_notes, strict=False)
        return {x: note for x, note in noted if note and self._has_forecast(x.placement)}

    def _has_forecast(self, placement: str) -> bool:
        """The forecast is for unlimited converters."""
        return not self.pools[placement] and compiled(self.problem).has_forecast


def _bandwidth_cells(point: CurvePoint) -> Row:
    blocking, low, high = point.bandwidth_blocking, point.bandwidth_low, point.bandwidth_high
    if blocking is None or low is None or high is None:
        return {}
    return {"Bandwidth blocking": f"{fraction(blocking)} ({span((low, high), fraction)})"}


def curve(
    problem: Problem,
    placements: Iterable[Iterable[Hashable]] | Mapping[str, Iterable[Hashable]] | None = None,
    *,
    k: int | None = None,
    loads: Iterable[float] | None = None,
    marks: Mapping[str, float] | None = None,
    pools: PoolsOfEach = None,
    conversion: str = "sparing",
    precision: float | str = 0.1,
    seed: int | None = 0,
    threads: int | None = None,
    time_limit: float | None = None,
    progress: ProgressOption = None,
) -> Curve:
    """Simulate and forecast the blocking of some placements over a range of total loads.

    Args:
        problem: The network, wavelengths, routes and rules, and the proportions of the traffic.
        placements: A list of lists of nodes, or {name: nodes}. By default there are three: no
            converters, the best k in the paper's model, and converters at all nodes.
        k: The size of that default placement; by default, a tenth of the nodes.
        loads: The total loads, in Erlangs. By default, about eight: the marks, and those over which
            the blocking of the largest placement runs from about 1e-4 to 1e-1.
        marks: {name: total load} to point out, as a plan's capacity. By default, the problem's
            own, unless that is a network file's unscaled demands, far from the other loads.
        pools, conversion: The converter units at each site and their use, as for `compare`.
        precision: Simulate each point until it is known to this fraction, as 0.1 or "10%", or
            rests on 100 million calls. A notice and `Curve.imprecise` tell of those that miss it.
        seed: One seed gives one curve on any number of threads, unless time runs out.
        threads: By default, the cores that this process may use.
        time_limit: The most seconds to take; by default 60. A point that has had no turn by then
            has a blocking of NaN.
        progress: True for a progress bar, or a function to call with each `Progress`.

    Returns:
        The curve, which `plot.curve` draws.

    Raises:
        WaveplaceError: The input cannot be used.

    Example:
        >>> import waveplace as wp
        >>> problem = wp.Problem(wp.load("ibaraki"), wavelengths=8, total_load=100)
        >>> curve = wp.curve(problem, {"none": []}, loads=[80, 100])
        >>> [point.total_load for point in curve.points]
        [80.0, 100.0]
    """
    network, seconds = checked_problem(problem).network, time_limit_or(time_limit)
    seed, precision = checked_seed(seed), checked_precision(precision)
    if not isinstance(marks, Mapping | None):
        raise WaveplaceError('marks must name each total load, as in {"Next year": 900}.')
    options = compiled(problem).options
    is_unscaled = marks is None and options.traffic is None and not options.in_use("level")
    marks = {OWN_LOAD: problem.total_load} if marks is None else marks
    marks = {str(name): positive_number("Each of marks", load) for name, load in marks.items()}
    loads = None if loads is None else _checked_loads(loads)
    with running(threads, seconds, progress):
        cases = _named_cases(problem, placements, k, pools, conversion)
        if loads is None:
            loads = _with_marks(
                _default_loads(problem, [*cases.values()], seed), marks, is_unscaled
            )
        series = [problem.replace(total_load=load) for load in loads]
        trials = {(name, at): Trial(at, [cases[name]], seed) for name in cases for at in series}
        with within(current().seconds_left / 2):
            forecasts = {(name, at): _forecast(at, cases[name]) for name, at in trials}
        cut_short = not _simulate([*trials.values()], precision, marks)
    points = []
    for (name, at), trial in trials.items():
        blocking, low, high, calls = trial.estimate()
        forecast = forecasts[name, at][0]
        lost = bandwidth_blocking(trial, 0)[:3] if problem.elastic else (None, None, None)
        points.append(CurvePoint(name, at.total_load, blocking, low, high, forecast, calls, *lost))
    notes = tuple(note for _, note in forecasts.values())
    found = Curve(
        points=tuple(points),
        placements={name: network._labels(case.sites) for name, case in cases.items()},
        pools={name: case.pools(network) for name, case in cases.items()},
        conversion=conversion,
        marks={name: load for name, load in marks.items() if loads[0] <= load <= loads[-1]},
        forecast_notes=notes if any(notes) else (),
        precision=precision,
        seed=seed,
        cut_short=cut_short or compiled(problem).cut_short,
        problem=problem,
    )
    if found.imprecise:
        cause = "Their losses are too rare to count so finely, or the network has two states."
        if cut_short:
            cause = "Time ran out. Raise time_limit (--time-limit) to narrow their intervals."
        log.warning(
            f"{len(found.imprecise)} of {counted(len(points), 'point')} missed the precision of "
            f"±{100 * precision:g}%. {cause}"
        )
    return found


def _checked_loads(loads: Any) -> list[float]:
    listed = loads if is_list(loads) else [loads]
    checked = sorted({positive_number("Each of loads", load) for load in listed})
    if not checked:
        raise WaveplaceError("loads is empty. List at least one total load, in Erlangs.")
    return checked


def _named_cases(
    problem: Problem, placements: Any, k: int | None, pools: Any, conversion: str
) -> dict[str, Equipment]:
    if placements is not None and k is not None:
        raise WaveplaceError("k chooses a placement, and you gave your own. Leave one of them out.")
    chosen = _default_placements(problem, k) if placements is None else placements
    cases = checked_equipment(problem, chosen, pools, conversion)
    if isinstance(placements, Mapping):
        return dict(zip(map(str, placements), cases, strict=True))
    names = chosen if placements is None else _names(cases)
    return {
        f"{name}, with pools" if case.units else name: case
        for name, case in zip(names, cases, strict=True)
    }


def _forecast(problem: Problem, case: Equipment) -> tuple[float | None, str]:
    """Return the figure and its note. Once one has come too late, the rest are not tried."""
    found = case.forecast(problem) if current().seconds_left > -GRACE else None
    return (found.blocking, found.doubt) if found else (None, "")


def _simulate(trials: Sequence[Trial], precision: float, marks: Mapping[str, float]) -> bool:
    """Give every point a turn before any gets a longer one, and say whether time sufficed."""
    is_done, turns = False, np.geomspace(MOST_CALLS / 4**10, MOST_CALLS, 21)
    with suppress(OutOfTimeError):
        for turn, calls in enumerate(turns):
            with showing(Progress("Simulating", turn / (len(turns) - 1))):
                for trial in sorted(trials, key=lambda each: -each.problem.total_load):
                    is_idle = trial.problem.total_load in marks.values() and not trial.blocked.any()
                    _refine(trial, precision, min(calls, IDLE_CALLS) if is_idle else calls)
        is_done = True
        current().report(Progress("Simulating", 1.0))
    for trial in [each for each in trials if each.states()][:1]:
        note_two_states(trial)
    missing = sum(not trial.has_estimate for trial in trials)
    if missing:
        log.warning(
            f"Time ran out before {counted(missing, 'point')} had been simulated, so their "
            "blocking is NaN. Raise time_limit (--time-limit)."
        )
    return is_done


def _refine(trial: Trial, precision: float, calls: float) -> None:
    """Simulate until the point is sharp, or can never be, or rests on so many calls."""
    trial.until(lambda now: _is_within(now, precision) or bool(trial.states()), calls)


def _is_within(figure: Estimate | CurvePoint, precision: float) -> bool:
    return figure.high - figure.low <= 2 * precision * figure.blocking


def _default_placements(problem: Problem, k: int | None) -> dict[str, Any]:
    nodes, seconds = problem.network.nodes, max(current().seconds_left, 0) / 6
    k = math.ceil(len(nodes) / 10) if k is None else k
    if problem.elastic:  # Γ is not for elastic calls, but a plan can choose their sites
        busy = problem.replace(peak_load=1)  # its own level may lose all calls, or none
        sites = plan(busy, k=k, time_limit=seconds).converters
        return {"No converters": (), counted(k, "planned site"): sites, "All nodes": nodes}
    best = solve(within_model(problem), k, time_limit=seconds)
    middle = f"Best {k} by Γ" if best.optimal else f"{counted(k, 'site')} chosen by Γ"
    return {"No converters": (), middle: best.converters, "All nodes": nodes}


def _names(cases: Sequence[Equipment]) -> list[str]:
    names = [counted(len(case.sites), "site") if case.sites else "No converters" for case in cases]
    return [
        name if names.count(name) == 1 else f"{name} ({number})"
        for number, name in enumerate(names, 1)
    ]


def _with_marks(loads: list[float], marks: Mapping[str, float], is_unscaled: bool) -> list[float]:
    """Add the marked loads, each in place of any that is near it."""
    least, most = 0.0, FURTHEST_MARK * loads[-1]
    if is_unscaled:
        least, most = loads[0] / FURTHEST_DEMANDS, FURTHEST_DEMANDS * loads[-1]
    wanted = {load for load in marks.values() if least <= load <= most}
    for name in (name for name, load in marks.items() if load not in wanted):
        log.warning(
            f"Left out the mark {name!r}: its {marks[name]:,.6g} Erlangs are far from the loads "
            "that suit this network. If the traffic is not in Erlangs, scale it with total_load "
            "(--total-load), or give a wavelength's Gbps as line_rate (--line-rate)."
        )
    half_step = math.log(loads[-1] / loads[0]) / (LOADS - 1) / 2
    apart = (x for x in loads if all(abs(math.log(x / mark)) > half_step for mark in wanted))
    return sorted({*apart, *wanted})


def _default_loads(problem: Problem, cases: Sequence[Equipment], seed: int) -> list[float]:
    """Span the largest placement's range, or that of all nodes if the reach keeps it above it."""
    seconds = current().seconds_left / 8
    everywhere = Equipment(tuple(range(len(problem.network.nodes))))
    for case in (max(cases, key=lambda case: len(case.sites)), everywhere):
        brackets = [Bracket(problem, case, target, seed) for target in SPAN]
        for bracket in brackets:  # if time is short, its first guess will do
            with within(seconds), showing(Progress("Choosing the loads")), suppress(OutOfTimeError):
                bracket.narrow(0.05, 0)
        low, high = (bracket.load for bracket in brackets)
        if low > 0:
            return sorted({float(f"{load:.3g}") for load in np.geomspace(low, high, LOADS)})
    raise WaveplaceError(
        "Some calls are out of reach at any load, so no range suggests itself. "
        "Give the loads (--loads), or raise the reach (--reach)."
    )
