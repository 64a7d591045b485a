"""Runs the method that the settings name."""

from collections.abc import Callable

from waveplace._result import Interrupted, Result
from waveplace._search import heuristics, rules
from waveplace._search.exact import exact
from waveplace._search.exhaustive import exhaustive
from waveplace._search.state import Search

_METHODS: dict[str, Callable[[Search], None]] = {
    "auto": exact,  # under a default time limit
    "exact": exact,
    "exhaustive": exhaustive,
    "ga": heuristics.genetic,
    "local": heuristics.local,
    "greedy": heuristics.greedy,
    "traffic": rules.by_traffic,
    "degree": rules.by_degree,
    "random": rules.at_random,
}


def run(search: Search) -> Result:
    method = search.space.settings.method
    try:
        if search.k not in (0, search.space.size) or method == "ga":
            _METHODS[method](search)
        search.report("done", 1)
    except KeyboardInterrupt:
        search.cut_short = True
        raise Interrupted(_finish(search)) from None
    return _finish(search)


def _finish(search: Search) -> Result:
    if search.placement is None:  # there was no choice, or no time for the first step
        rules.by_traffic(search)
    return search.result()
