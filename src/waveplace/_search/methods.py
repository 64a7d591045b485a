"""Runs the method that the settings name."""

import math
import reprlib
from collections.abc import Callable
from itertools import islice

from waveplace._base.checks import is_list
from waveplace._base.choices import AUTO_TIME_LIMIT
from waveplace._base.errors import WaveplaceError, counted, list_some
from waveplace._base.run import running, within
from waveplace._search import heuristics
from waveplace._search.exhaustive import exhaustive
from waveplace._search.own_method import Method, OwnMethod
from waveplace._search.proof.exact import exact
from waveplace._search.state import Search

_METHODS: dict[str, Callable[[Search], None]] = {
    "auto": exact,  # under a default time limit
    "exact": exact,
    "exhaustive": exhaustive,
    "ga": heuristics.genetic,
    "local": heuristics.local,
    "greedy": heuristics.greedy,
    "traffic": heuristics.by_traffic,
    "degree": heuristics.by_degree,
    "random": heuristics.at_random,
}
# Even a proof takes the seed, since it starts from a local search.
_WITHOUT_SEED = ("exhaustive", "greedy", "traffic", "degree")


def takes_seed(method: Method) -> bool:
    if callable(method):
        return bool(OwnMethod.of(method).wanted({"seed": None}))
    return method not in _WITHOUT_SEED


def _own(search: Search) -> None:
    """Call the user's function, and check what it returns."""
    choice = search.candidates
    method, network = choice.settings.method, choice.problem.network
    assert isinstance(method, OwnMethod)
    if method.function is None:
        raise WaveplaceError(
            f"This was found by your own method {method}, of which only the name was saved. "
            "Pass the function to solve or sweep again."
        )
    installed, allowed = choice.settings.installed, network._labels(choice.nodes)
    offered = {"seed": choice.settings.seed, "candidates": allowed, "installed": installed}
    problem = method.problem or choice.problem
    with running():  # nothing can cut the function short, so no deadline holds inside it
        nodes = method.function(problem, search.k, **method.wanted(offered))
    start = f"The method {method} must return {counted(search.k, 'node')}"
    if not is_list(nodes):
        raise WaveplaceError(f"{start} in a list, not {reprlib.repr(nodes)}.")
    # A generator may be endless, and what it raises is the function's own error.
    nodes = list(islice(nodes, len(network.nodes) + 1))
    try:
        sites = set(network._positions(nodes, "its answer")).difference(choice.installed)
    except WaveplaceError as error:
        raise WaveplaceError(f"{start}, as labels from problem.network.nodes. {error}") from None
    barred = network._labels(sites.difference(choice.nodes))
    if barred:
        raise WaveplaceError(
            f"{start} among the candidates, but chose {list_some(barred)}. Give it an argument "
            "called candidates, and it will be told which they are."
        )
    if len(sites) != search.k:
        new = " that are not installed yet" if installed else ""
        raise WaveplaceError(f"{start}{new}, but returned {len(sites)}: {reprlib.repr(nodes)}.")
    search.offer([index for index, node in enumerate(choice.nodes) if node in sites])


def run(search: Search) -> bool:
    """Leave the best that was found in the search, and return whether Ctrl-C stopped it."""
    settings, interrupted = search.candidates.settings, False
    default = AUTO_TIME_LIMIT if settings.method == "auto" else math.inf
    try:
        if search.k not in (0, search.candidates.size) or settings.method == "ga":
            with within(default if settings.time_limit is None else settings.time_limit):
                _METHODS.get(settings.method, _own)(search)
        search.report("done", 1)
    except KeyboardInterrupt:
        search.cut_short = interrupted = True
    if search.placement is None:  # there was no choice, or no time for the first step
        heuristics.by_traffic(search)
    search.conclude()
    return interrupted
