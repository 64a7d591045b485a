"""Where the command runs its cases: on worker processes, or on a Dask cluster."""

import multiprocessing
import os
import signal
import threading
from collections.abc import Callable, Iterator
from concurrent import futures
from contextlib import contextmanager
from typing import Any, TypeVar

from waveplace._base.errors import WaveplaceError, import_extra, log

T = TypeVar("T")

_SECONDS_TO_CONNECT = 10


class Processes(futures.ThreadPoolExecutor):
    """Worker processes of which one may die without harm to the others.

    A death breaks a whole ProcessPoolExecutor, so here each thread has its own pool of one.
    """

    def __init__(self, count: int) -> None:
        super().__init__(count, thread_name_prefix="waveplace-study")
        self._context = multiprocessing.get_context("spawn")
        self._lifeline, self._held_end = self._context.Pipe(duplex=False)
        self._pools: dict[int, futures.ProcessPoolExecutor] = {}

    def submit(self, fn: Callable[..., T], /, *args: Any, **kwargs: Any) -> futures.Future[T]:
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
            self._pools[thread] = futures.ProcessPoolExecutor(
                1, self._context, _start_worker, (self._lifeline,)
            )
        try:
            return self._pools[thread].submit(fn, *args, **kwargs).result()
        except futures.BrokenExecutor:
            self._pools.pop(thread).shutdown()
            raise


def _start_worker(lifeline: Any) -> None:
    """Leave Ctrl-C to the parent, and exit when it lets go of the pipe, as it does if killed."""

    def watch() -> None:
        try:
            lifeline.poll(None)
        finally:
            os._exit(0)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=watch, daemon=True).start()


@contextmanager
def cluster(address: str) -> Iterator[futures.Executor]:
    distributed = import_extra("distributed", "cluster")
    try:
        distributed.comm.get_address_host_port(address)  # a Client hangs on a malformed address
        client = distributed.Client(address, timeout=_SECONDS_TO_CONNECT, set_as_default=False)
    except (OSError, ValueError) as error:
        raise WaveplaceError(
            f"Cannot reach a Dask scheduler at {address!r} ({error}). Start one with "
            "`dask scheduler`, and give the address that it prints, such as tcp://HOST:8786."
        ) from error
    with client:
        if not client.nthreads():
            log.warning(f"Waiting for workers. Start them with: dask worker {address}")
        yield client.get_executor(pure=False)
