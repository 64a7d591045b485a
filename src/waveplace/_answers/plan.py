"""The planner's question: what must be installed, and where, for calls to meet a target?"""

from __future__ import annotations

from collections.abc import Hashable, Iterable
from dataclasses import dataclass

from waveplace._answers.solve import Interrupted
from waveplace._base.errors import public
from waveplace._base.paths import FilePath, format_of, write_atomically
from waveplace._base.progress import ProgressOption, listening
from waveplace._output.documents import save_json
from waveplace._output.plans import load_plan, plan_document, plan_table
from waveplace._planning.capacity import checked_target
from waveplace._planning.planner import Planner
from waveplace._planning.proposal import Proposal
from waveplace._problem import Problem, checked_problem
from waveplace._search.settings import checked_settings


@public
@dataclass(frozen=True, kw_only=True)
class Plan(Proposal):
    """What to install, and how well simulated calls did with it. Printing it gives the verdict.

    Attributes:
        verdict: "none_needed"; "pools" or "unlimited", for the converters that meet the target;
            "too_close" to call; "missed" by the best sites found; or "impossible", if even
            converters everywhere miss it. Without k, the plan then has converters everywhere.
        by_forecast: Whether the forecast judged the sites, as the target is too rare to count.
        target: The blocking asked for.
        converters: The sites, installed ones included, in node order.
        pools: The converter units at each site, or None for unlimited converters.
        blocking: The share of calls blocked, among calls that the search never saw.
        interval: Its 95% (low, high).
        calls: How many such calls were simulated.
        forecast: The forecast of the blocking, which takes converters to be unlimited.
        capacity: The total load at which this plan's blocking would be the target.
        with_none: An `Outlook` with no converters added.
        with_all: An `Outlook` with unlimited converters at every candidate.
        for_reach: How many new sites the reach alone needs. None without a reach.
        for_reach_proved: Whether that number is proved to be the fewest.
        full_links: If impossible, the links that lose the most calls, each with its share.
        wavelengths_needed: If impossible, the F with which converters everywhere would do.
        with_optimised_routes: The capacity with optimised routes and no converters added, if
            that is more than this plan's.
        unlimited_instead: Fewer sites that met the target in the search when their converters
            were unlimited, if any did.
        cut_short: Whether a time limit or Ctrl-C ended any part of the work. The capacity and the
            outlooks may then be None.
        runtime: Its seconds, by the clock.
        k: The number of sites that was asked for, or None for the fewest.
        settings: The seed, threads, time_limit, candidates and installed asked for.
        problem: What was planned.
    """

    def save(self, path: FilePath) -> None:
        """Write a .json file, which holds everything and loads again, or a .csv file.

        Raises:
            WaveplaceError: The suffix is neither of those, or the file cannot be written.
        """
        if format_of(path, ("json", "csv")) == "json":
            save_json(path, "plan", plan_document(self), self.problem)
        else:
            write_atomically(path, plan_table(self))

    @staticmethod
    def load(path: FilePath) -> Plan:
        """Return the plan in a JSON file that `save` wrote. No other file is needed.

        Raises:
            WaveplaceError: The file is not a saved plan, is damaged, or is from a later version.
        """
        return Plan(**vars(load_plan(path)))

    def rerun(self, *, progress: ProgressOption = None) -> Plan:
        """Return a new plan for the same problem, target, settings and seed."""
        asked = {name: x for name, x in vars(self.settings).items() if name not in ("method", "ga")}
        return plan(self.problem, self.target, k=self.k, progress=progress, **asked)


def plan(
    problem: Problem,
    target: float,
    *,
    k: int | None = None,
    candidates: Iterable[Hashable] | None = None,
    installed: Iterable[Hashable] | None = None,
    seed: int | None = 0,
    threads: int | None = None,
    time_limit: float | None = None,
    progress: ProgressOption = None,
) -> Plan:
    """Find the fewest sites, and then the smallest pools, with which calls meet a target.

    The search is by simulation, so its answer is checked but not proved to be the best.

    Args:
        problem: The network, wavelengths, traffic and routes. It may be overloaded.
        target: The share of calls that may be blocked, such as 0.001.
        k: Find the best k sites to add instead, and say whether they meet the target.
        candidates: The only nodes that may be chosen. By default, all but junctions.
        installed: Nodes that already convert. Their pools are sized too.
        seed: One seed gives one plan on any number of threads, unless it is cut short.
            None draws a fresh seed, which the plan records.
        threads: By default, the cores that this process may use.
        time_limit: The most seconds to take; by default 60. More time buys longer simulations.
        progress: True for a progress bar, or a function to call with each `Progress`.

    Returns:
        The plan, with its verdict.

    Raises:
        WaveplaceError: The input cannot be used, or the candidates or k cannot put every pair
            within reach.
        Interrupted: On Ctrl-C. It is a KeyboardInterrupt whose `result` is the best plan so far.

    Example:
        >>> import waveplace as wp
        >>> problem = wp.Problem(wp.load("ibaraki"), wavelengths=8, total_load=20)
        >>> plan = wp.plan(problem, 0.02)
        >>> plan.meets, plan.converters
        (True, ())
    """
    settings = checked_settings(
        checked_problem(problem).network,
        seed=seed,
        threads=threads,
        time_limit=time_limit,
        candidates=candidates,
        installed=installed,
    )
    with listening(progress) as listener:
        planner = Planner(problem, checked_target(target), k, settings, listener)
        found = Plan(**vars(planner.proposal()))
    if planner.interrupted:
        raise Interrupted(found)
    return found
