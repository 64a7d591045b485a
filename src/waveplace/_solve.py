"""The search for one K."""

from collections.abc import Hashable, Iterable
from typing import Any

from waveplace._problem import Problem, checked_problem
from waveplace._progress import ProgressOption, listening
from waveplace._result import Result
from waveplace._search.methods import run
from waveplace._search.state import Search, Space
from waveplace._settings import GAParams, checked_settings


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
    space = make_space(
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
        return run(Search(space, k, listener))


def make_space(problem: Problem, **options: Any) -> Space:
    checked_problem(problem)
    return Space(problem, checked_settings(problem.network, **options))
