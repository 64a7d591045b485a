"""Blocking against total load, for placements that stay fixed."""

import math
import time
from collections.abc import Hashable, Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from waveplace._answers.curve_files import curve_document, curve_fields, curve_rows
from waveplace._answers.plan import plan
from waveplace._answers.solve import solve
from waveplace._base.checks import checked_seed, is_list, positive_number
from waveplace._base.choices import TABLE_FORMATS
from waveplace._base.errors import WaveplaceError, counted, log, public
from waveplace._base.limits import thread_count
from waveplace._base.options import in_use
from waveplace._base.paths import FilePath, format_of, write_atomically
from waveplace._base.progress import Progress, ProgressOption, listening
from waveplace._output.documents import save_json
from waveplace._output.restore import opened
from waveplace._output.tables import table_text
from waveplace._planning.bracket import Bracket
from waveplace._planning.capacity import checked_limit
from waveplace._planning.starts import within_model
from waveplace._problem import Problem, checked_problem, parts_of
from waveplace._problem.forecast import Forecast
from waveplace._simulation.equipment import Equipment, PoolsOption, checked_equipment
from waveplace._simulation.run import checked_precision
from waveplace._simulation.trials import Effort, OutOfTimeError, Trial, note_two_states

SPAN = 1e-4, 1e-1  # the blocking at the lowest and the highest of the default loads
LOADS = 8
FURTHEST_MARK = 30  # times the highest of them: beyond that, the warm-ups would take all the time
FURTHEST_DEMANDS = 3  # times beyond either end: a file's demands are then taken for mere weights
MOST_CALLS = 10**8  # for one point: enough for ±10% at a blocking of about 1e-5
IDLE_CALLS = 10**7  # for a marked load that is too light to lose a call
OWN_LOAD = "Your traffic"
_NOT_FOR_POOLS = "The forecast is for unlimited converters at these sites, not for their pools."


@public
class CurvePoint(NamedTuple):
    """One placement at one load.

    Attributes:
        placement: The placement's name.
        total_load: The Erlangs that all pairs together offer.
        blocking: The share of simulated calls that were blocked.
        low: The low end of its 95% interval.
        high: The high end.
        forecast: The forecast with unlimited converters at these sites. If they have pools, it
            is no estimate of `blocking`, and `Curve.forecast_notes` says so. NaN for elastic calls.
        calls: How many calls were simulated.
    """

    placement: str
    total_load: float
    blocking: float
    low: float
    high: float
    forecast: float
    calls: int


@public
@dataclass(frozen=True, kw_only=True)
class Curve:
    """Blocking against total load.

    Attributes:
        points: A `CurvePoint` for each placement and load, by placement and then by rising load.
        placements: The converters of each placement, by its name.
        pools: The units at each site of each placement, or None for unlimited converters.
        conversion: The rule by which calls used those pools.
        marks: The loads that its picture points out, by name.
        forecast_notes: For each point, why its forecast is unsure or does not apply, or else "".
            It is empty if no point has such a note.
        seed: The seed that repeats the simulations.
        cut_short: Whether time ran out before every point had had its turn.
        problem: What was simulated.
    """

    points: tuple[CurvePoint, ...]
    placements: Mapping[str, tuple[Hashable, ...]] = field(hash=False)
    pools: Mapping[str, Mapping[Hashable, int] | None] = field(hash=False)
    conversion: str = "sparing"
    marks: Mapping[str, float] = field(default_factory=dict, hash=False)
    forecast_notes: tuple[str, ...] = field(default=(), repr=False)
    seed: int
    cut_short: bool
    problem: Problem = field(repr=False, compare=False)

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update({"marks": {}} | state)  # earlier pickles have none

    def rows(self) -> list[dict[str, Any]]:
        """Return its CSV file's row for each point, in a list that `pandas.DataFrame` takes."""
        return curve_rows(self)

    def save(self, path: FilePath) -> None:
        """Write the curve to `path`, which ends in .json (this loads again) or .csv.

        Raises:
            WaveplaceError: The suffix is unknown, or the file cannot be written.
        """
        if format_of(path, TABLE_FORMATS) == "json":
            save_json(path, "curve", curve_document(self), self.problem, sealed=True)
        else:
            write_atomically(path, table_text(self.rows()))

    @staticmethod
    def load(path: FilePath) -> "Curve":
        """Return the curve, with its problem, from the JSON file that `save` wrote at `path`.

        Raises:
            WaveplaceError: The file is missing, damaged, or of a newer format version.
        """
        with opened(path, "curve") as saved:
            return Curve(**curve_fields(saved, CurvePoint))

    @property
    def _doubts(self) -> dict[CurvePoint, str]:
        """Why each forecast that applies is unsure, if it is."""
        noted = zip(self.points, self.forecast_notes, strict=False)
        return {x: note for x, note in noted if note and self._has_forecast(x.placement)}

    def _has_forecast(self, placement: str) -> bool:
        """The forecast is for a fixed grid and unlimited converters."""
        return not (self.pools[placement] or self.problem.elastic)


def curve(
    problem: Problem,
    placements: Iterable[Iterable[Hashable]] | Mapping[str, Iterable[Hashable]] | None = None,
    *,
    k: int | None = None,
    loads: Iterable[float] | None = None,
    marks: Mapping[str, float] | None = None,
    pools: PoolsOption | Sequence[PoolsOption] = None,
    conversion: str = "sparing",
    precision: float = 0.1,
    seed: int | None = 0,
    threads: int | None = None,
    time_limit: float | None = None,
    progress: ProgressOption = None,
) -> Curve:
    """Simulate and forecast the blocking of some placements over a range of total loads.

    Args:
        problem: The network, wavelengths, routes, and the proportions of the traffic.
        placements: A list of lists of nodes, or {name: nodes}. By default there are three: no
            converters, the best k in the paper's model, and converters at all nodes.
        k: The size of that default placement; by default, a tenth of the nodes.
        loads: The total loads, in Erlangs. By default, about eight: the marks, and those over which
            the blocking of the largest placement runs from about 1e-4 to 1e-1.
        marks: {name: total load} to point out, as a plan's capacity. By default, the problem's
            own, unless that is a network file's unscaled demands, far from the other loads.
        pools, conversion: The converter units at each site and their use, as for `compare`.
        precision: Simulate each point until it is known to this fraction, as 0.1 for ±10%, or
            rests on 100 million calls.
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
    network, seconds = checked_problem(problem).network, checked_limit(time_limit)
    deadline = time.perf_counter() + seconds
    seed, precision = checked_seed(seed), checked_precision(precision)
    if loads is not None:
        listed = loads if is_list(loads) else [loads]
        if not (loads := sorted({positive_number("Each of loads", each) for each in listed})):
            raise WaveplaceError("loads is empty. List at least one total load, in Erlangs.")
    if not isinstance(marks, Mapping | None):
        raise WaveplaceError('marks must name each total load, as in {"Next year": 900}.')
    given = parts_of(problem).given
    is_unscaled = marks is None and given["traffic"] is None and not in_use(given, "level")
    marks = {OWN_LOAD: problem.total_load} if marks is None else marks
    marks = {str(name): positive_number("Each of marks", load) for name, load in marks.items()}
    is_named = isinstance(placements, Mapping)
    if placements is None:
        placements = _default_placements(problem, k, threads, seconds / 6)
    elif k is not None:
        raise WaveplaceError("k chooses a placement, and you gave your own. Leave one of them out.")
    cases = checked_equipment(network, placements, pools, conversion)
    names = list(map(str, placements)) if isinstance(placements, Mapping) else _names(cases)
    if not is_named:
        names = [f"{x}{', with pools' * bool(y.units)}" for x, y in zip(names, cases, strict=True)]

    with listening(progress) as listener:
        now = Progress("Choosing the loads")
        effort = Effort(thread_count(threads), deadline, lambda _: listener(now))
        loads = loads or _with_marks(
            _default_loads(problem, cases, seed, effort), marks, is_unscaled
        )
        series = [problem.replace(total_load=load) for load in loads]
        converters = {name: network._labels(x.sites) for name, x in zip(names, cases, strict=True)}
        trials = {
            (name, at): Trial(at, [case], seed, effort)
            for name, case in zip(names, cases, strict=True)
            for at in series
        }
        forecasts, cut_short = dict[tuple[str, Problem], Forecast](), True
        with suppress(OutOfTimeError):
            effort.deadline -= effort.seconds_left / 2 if math.isfinite(seconds) else 0
            for (name, at), case in zip(trials, (x for x in cases for _ in series), strict=True):
                if (forecast := effort.forecast_with_doubt(at, case.sites)) is None:
                    break
                forecasts[name, at] = (
                    forecast._replace(doubt=_NOT_FOR_POOLS) if case.units else forecast
                )
            effort.deadline = deadline
            # Every point gets a turn before any gets a longer one.
            for calls in np.geomspace(MOST_CALLS / 4**10, MOST_CALLS, 21):
                now = Progress("Simulating", math.log(calls * 4**10 / MOST_CALLS, 4**10))
                for trial in sorted(trials.values(), key=lambda x: -x.problem.total_load):
                    is_idle = trial.problem.total_load in marks.values() and not trial.blocked.any()
                    _refine(trial, precision, min(calls, IDLE_CALLS) if is_idle else calls)
            cut_short = False
    for trial in [each for each in trials.values() if each.states()][:1]:
        note_two_states(trial)
    if missing := sum(not trial.has_estimate for trial in trials.values()):
        log.warning(
            f"Time ran out before {counted(missing, 'point')} had been simulated, so their "
            "blocking is NaN. Raise time_limit (--time-limit)."
        )
    points, notes = [], []
    for (name, at), trial in trials.items():
        blocking, low, high, calls = trial.estimate()
        figure, note = forecasts.get((name, at), (math.nan, ""))[:2]
        points.append(CurvePoint(name, at.total_load, blocking, low, high, figure, calls))
        notes.append(note)
    return Curve(
        points=tuple(points),
        placements=converters,
        pools={name: case.pools(network) for name, case in zip(names, cases, strict=True)},
        conversion=conversion,
        marks={name: load for name, load in marks.items() if loads[0] <= load <= loads[-1]},
        forecast_notes=tuple(notes) if any(notes) else (),
        seed=seed,
        cut_short=cut_short,
        problem=problem,
    )


def _refine(trial: Trial, precision: float, calls: float) -> None:
    """Simulate until the point is sharp, or can never be, or rests on so many calls."""
    trial.until(
        lambda now: now.high - now.low <= 2 * precision * now.blocking or bool(trial.states()),
        calls,
    )


def _default_placements(
    problem: Problem, k: int | None, threads: int | None, seconds: float
) -> dict[str, Any]:
    nodes = problem.network.nodes
    k = math.ceil(len(nodes) / 10) if k is None else k
    if problem.elastic:  # Γ is not for elastic calls, but a plan can choose their sites
        busy = problem.replace(peak_load=1)  # its own level may lose all calls, or none
        sites = plan(busy, k=k, threads=threads, time_limit=seconds).converters
        return {"No converters": (), counted(k, "planned site"): sites, "All nodes": nodes}
    best = solve(within_model(problem), k, threads=threads, time_limit=seconds)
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


def _default_loads(
    problem: Problem, cases: Sequence[Equipment], seed: int, effort: Effort
) -> list[float]:
    """Span the largest placement's range, or that of all nodes if the reach keeps it above it."""
    deadline, seconds = effort.deadline, effort.seconds_left
    everywhere = Equipment(tuple(range(len(problem.network.nodes))))
    for case in (max(cases, key=lambda case: len(case.sites)), everywhere):
        brackets = [Bracket(problem, case, target, seed, effort) for target in SPAN]
        for bracket in brackets:  # if time is short, its first guess will do
            effort.deadline = min(deadline, time.perf_counter() + seconds / 8)
            with suppress(OutOfTimeError):
                bracket.narrow(0.05, 0)
        effort.deadline = deadline
        low, high = (bracket.load for bracket in brackets)
        if low > 0:
            return sorted({float(f"{load:.3g}") for load in np.geomspace(low, high, LOADS)})
    raise WaveplaceError(
        "Some calls are out of reach at any load, so no range suggests itself. "
        "Give the loads (--loads), or raise the reach (--reach)."
    )
