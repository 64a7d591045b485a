"""Worker processes of which one may die without harm to the others."""

import multiprocessing
import os
import signal
import threading
from collections.abc import Callable
from concurrent.futures import BrokenExecutor, Future, ProcessPoolExecutor, ThreadPoolExecutor
from typing import Any, TypeVar

T = TypeVar("T")


class Processes(ThreadPoolExecutor):
    """A death breaks a whole ProcessPoolExecutor, so here each thread has its own pool of one."""

    def __init__(self, count: int) -> None:
        super().__init__(count, thread_name_prefix="waveplace-study")
        self._context = multiprocessing.get_context("spawn")
        self._lifeline, self._held_end = self._context.Pipe(duplex=False)
        self._pools: dict[int, ProcessPoolExecutor] = {}

    def submit(self, fn: Callable[..., T], /, *args: Any, **kwargs: Any) -> Future[T]:
        return super().submit(lambda: self._own_pool_runs(fn, *args, **kwargs))

    def shutdown(self, wait: bool = True, *, cancel_futures: bool = False) -> None:
        """End the workers at once, busy or not."""
        self._held_end.close()
        super().shutdown(cancel_futures=True)
        for pool in self._pools.values():
            pool.shutdown()
        self._lifeline.close()

    def _own_pool_runs(self, fn: Callable[..., T], /, *args: Any, **kwargs: Any) -> T:
        thread = threading.get_ident()
        if thread not in self._pools:
            self._pools[thread] = ProcessPoolExecutor(
                1, self._context, _start_worker, (self._lifeline,)
            )
        try:
            return self._pools[thread].submit(fn, *args, **kwargs).result()
        except BrokenExecutor:
            self._pools.pop(thread).shutdown()
            raise


def _start_worker(lifeline: Any) -> None:
    """Leave signals to the parent, and exit when it lets go of the pipe, as it does if killed."""

    def watch() -> None:
        try:
            lifeline.poll(None)
        finally:
            os._exit(0)

    for ending in (signal.SIGINT, signal.SIGTERM):  # both may be sent to the whole group
        signal.signal(ending, signal.SIG_IGN)
    threading.Thread(target=watch, daemon=True).start()
