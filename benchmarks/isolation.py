"""Runs a measurement in a new process, so that its peak memory is its own. Unix only."""

import multiprocessing
import resource
import sys
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from typing import Any


def isolated(function: Callable[..., Any], *arguments: Any) -> tuple[Any, int]:
    """Return the function's result, and the whole process's peak resident memory in MB."""
    with ProcessPoolExecutor(1, multiprocessing.get_context("forkserver")) as pool:
        return pool.submit(_with_peak, function, *arguments).result()


def _with_peak(function: Callable[..., Any], *arguments: Any) -> tuple[Any, int]:
    result = function(*arguments)
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return result, round(peak * (1 if sys.platform == "darwin" else 1024) / 1e6)
