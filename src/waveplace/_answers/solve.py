"""The search for one K."""

from __future__ import annotations

from collections.abc import Hashable, Iterable
from dataclasses import dataclass

from waveplace._base.errors import public
from waveplace._base.paths import FilePath
from waveplace._base.progress import ProgressOption, listening
from waveplace._output.restore import load_result
from waveplace._output.saving import save_result
from waveplace._problem import Problem
from waveplace._search.finding import Finding
from waveplace._search.methods import run
from waveplace._search.settings import GAParams
from waveplace._search.state import Search, checked_candidates


@public
@dataclass(frozen=True, kw_only=True)
class Result(Finding):
    """A placement, and how sure it is.

    Attributes:
        converters: The labels of all converters, installed ones included, in node order.
        blocking: Their Γ; equal to `problem.blocking(converters)`.
        lower_bound: No allowed placement of as many converters has a lower Γ.
        optimal: Whether that proves the placement best, to a relative 1e-6.
        evaluations: How many placements the search judged.
        runtime: Its seconds, by the clock.
        cut_short: Whether a time limit or Ctrl-C ended it.
        history: For the genetic algorithm, each generation from the initial one; else empty.
        settings: The method, seed, threads, time_limit, candidates, installed and ga asked for.
        problem: What was solved.
    """

    def save(self, path: FilePath) -> None:
        """Write a .json, .csv or .graphml file. JSON holds everything, and loads again."""
        save_result(self, path)

    @staticmethod
    def load(path: FilePath) -> Result:
        """Read the JSON that `save` wrote, with its problem. No other file is needed."""
        return Result(**vars(load_result(path)))

    def rerun(self, *, progress: ProgressOption = None) -> Result:
        """Search again, with the same problem, settings and seed."""
        return solve(self.problem, self.k, progress=progress, **vars(self.settings))


@public
class Interrupted(KeyboardInterrupt):
    """Ctrl-C stopped a search.

    Attributes:
        result: The best that it had found.
        finished: In a sweep, the results for the other K so far.
    """

    def __init__(self, result: Result) -> None:
        super().__init__(result)
        self.result = result
        self.finished: tuple[Result, ...] = ()


def solve(
    problem: Problem,
    k: int,
    method: str = "auto",
    *,
    seed: int | None = 0,
    threads: int | None = None,
    time_limit: float | None = None,
    candidates: Iterable[Hashable] | None = None,
    installed: Iterable[Hashable] | None = None,
    progress: ProgressOption = None,
    ga: GAParams | None = None,
) -> Result:
    """Find the k nodes where converters cut blocking most.

    Args:
        problem: The network, wavelengths, traffic and routes.
        k: How many converters to add.
        method: "auto" (a good placement at once, then its proof, for up to 60 s), "exact" (the
            same with no limit), "exhaustive", "ga", "local", "greedy", or one of the baselines
            "traffic", "degree" and "random".
        seed: One seed gives one result on any number of threads, unless the search is cut short.
            None draws a fresh seed, which the result records.
        threads: By default, the cores that this process may use.
        time_limit: Seconds after which to return the best so far.
        candidates: The only nodes that may be chosen. By default, all but junctions.
        installed: Nodes that already convert; k more are added.
        progress: True for a bar on a terminal, or a function to call with each `Progress`.
        ga: Settings for method "ga".

    Raises:
        WaveplaceError: The input cannot be used.
        Interrupted: On Ctrl-C. It is a KeyboardInterrupt that holds the best result so far.
    """
    choice = checked_candidates(
        problem,
        method=method,
        seed=seed,
        threads=threads,
        time_limit=time_limit,
        candidates=candidates,
        installed=installed,
        ga=ga,
    )
    with listening(progress) as listener:
        return answer(Search(choice, k, listener))


def answer(search: Search) -> Result:
    finding, interrupted = run(search)
    result = Result(**vars(finding))
    if interrupted:
        raise Interrupted(result)
    return result
