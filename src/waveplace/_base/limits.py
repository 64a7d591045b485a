"""What this process may use, and the sizes past which waveplace refuses."""

import math
import os
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache

from waveplace._base.errors import WaveplaceError

MAX_NODES = 20_000
MAX_FIBRES = 64  # in parallel on one link
MAX_WAVELENGTHS = 10_000
MAX_THREADS = 1024
MAX_CASES = 1_000_000
MAX_SERVICES = 1_000_000
MAX_MODES = 10_000
MAX_COST = 1e15

_ALWAYS_FREE = 2**26  # bytes: asking the system about less would cost more than it saves


@cache  # every search and forecast asks, and many take less time than finding out
def usable_cores() -> int:
    """Count the cores that the affinity mask, a container or Slurm leaves to this process."""
    import proclimits

    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return min(cores or 1, math.ceil(proclimits.get_cpu_limit() or MAX_THREADS), MAX_THREADS)


def free_memory() -> int:
    """Return the bytes that this process can still allocate, as far as can be known."""
    import proclimits
    import psutil

    room = [psutil.virtual_memory().available]
    budget = proclimits.get_memory_budget()
    if budget is not None:
        room.append(budget.available)
    if hasattr(psutil, "RLIMIT_AS"):
        address_space = psutil.Process().rlimit(psutil.RLIMIT_AS)[0]
        if address_space != psutil.RLIM_INFINITY:
            room.append(address_space - psutil.Process().memory_info().vms)
    return max(0, int(min(room)))


def require_memory(size: float, what: str, cure: str) -> None:
    """Refuse, before allocating, what would not fit."""
    if size <= _ALWAYS_FREE:
        return
    free = free_memory()
    if size > free:
        raise WaveplaceError(
            f"{what} needs about {size / 1e9:,.1f} GB of memory, "
            f"and {free / 1e9:,.1f} GB is free. {cure}"
        )


@contextmanager
def enough_memory(what: str, cure: str) -> Iterator[None]:
    """Explain it if the core finds, as it goes, that the work in the block does not fit."""
    try:
        yield
    except MemoryError:
        raise WaveplaceError(f"{what} needs more memory than is free. {cure}") from None
