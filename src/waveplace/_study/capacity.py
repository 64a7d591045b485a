"""How many jobs keep an executor busy. More would only cost memory, and time to cancel."""

import time
from concurrent.futures import Executor

_JOBS_A_WORKER = 2
_JOBS_IN_TRANSIT = 32  # to and from a cluster
_JOBS_IF_UNKNOWN = 1024
_SECONDS_BETWEEN_COUNTS = 2.0


class Capacity:
    """Executors have no public way to tell their size, so this looks where the usual ones do."""

    def __init__(self, executor: Executor) -> None:
        workers = getattr(executor, "_max_workers", None)
        self._dask_threads = getattr(getattr(executor, "_client", None), "nthreads", None)
        self._jobs = _JOBS_A_WORKER * workers if isinstance(workers, int) else _JOBS_IF_UNKNOWN
        self._next_count = 0.0

    def jobs(self) -> int:
        """A cluster grows and shrinks, and asking it again also shows if it is gone."""
        if self._dask_threads and time.monotonic() >= self._next_count:
            self._jobs = _JOBS_A_WORKER * sum(self._dask_threads().values()) + _JOBS_IN_TRANSIT
            self._next_count = time.monotonic() + _SECONDS_BETWEEN_COUNTS
        return self._jobs
