"""Running on a Dask cluster, all of whose machines must have this release of waveplace."""

import logging
import pickle
import pkgutil
import time
from collections.abc import Callable, Iterator
from concurrent.futures import Executor, Future
from contextlib import contextmanager
from typing import Any, TypeVar

from waveplace._base.errors import WaveplaceError, import_extra, list_some, log
from waveplace._version import __version__

T = TypeVar("T")

_SECONDS_TO_CONNECT = 10
_SECONDS_BETWEEN_COUNTS = 2.0
# A call that any Python can unpickle, with or without waveplace.
_ASK_RELEASE = (pkgutil.resolve_name, "waveplace:__version__")


@contextmanager
def connected(address: str) -> Iterator[Executor]:
    distributed = import_extra("distributed", "cluster")
    with _silenced("distributed"), _silenced("distributed.client"):
        try:
            distributed.comm.get_address_host_port(address)  # a Client hangs on a malformed one
            client = distributed.Client(address, timeout=_SECONDS_TO_CONNECT, set_as_default=False)
        except (OSError, ValueError) as error:
            raise WaveplaceError(
                f"Cannot reach a Dask scheduler at {address!r} ({error}). Start one with "
                "`dask scheduler`, and give the address that it prints, such as tcp://HOST:8786."
            ) from error
        with client:
            yield client.get_executor(pure=False)


@contextmanager
def _silenced(name: str) -> Iterator[None]:
    """Dask logs tracebacks for a lost connection, which a study reports in one sentence."""
    logger = logging.getLogger(name)
    level = logger.level
    logger.setLevel(logging.CRITICAL + 1)
    try:
        yield
    finally:
        logger.setLevel(level)


def is_cluster(executor: Executor) -> bool:
    return hasattr(getattr(executor, "_client", None), "run_on_scheduler")


class Cluster(Executor):
    """A Dask client's executor, with checks on the machines that serve it."""

    def __init__(self, executor: Any) -> None:
        self._executor, self._client = executor, executor._client
        self._checked: set[str] = set()
        self._threads = 0
        self._next_count = 0.0

    def submit(self, fn: Callable[..., T], /, *args: Any, **kwargs: Any) -> Future[T]:
        # A worker dies of a task that it cannot unpickle, and one may join between two checks.
        # Sent as bytes, the call is unpickled inside the task, where it can only raise an error.
        call = {"call": pickle.dumps(fn), "args": args, "kwargs": kwargs}
        future: Future[T] = self._executor.submit(
            eval, "__import__('pickle').loads(call)(*args, **kwargs)", call
        )
        return future

    def threads(self, *, afresh: bool = False) -> int:
        """Count the workers' threads, and check the release on each machine that is new."""
        if not afresh and time.monotonic() < self._next_count:
            return self._threads
        threads: dict[str, int] = self._client.nthreads()
        if not self._checked:
            address = self._client.scheduler.address
            try:
                release = self._client.run_on_scheduler(*_ASK_RELEASE)
            except (ImportError, AttributeError) as error:
                release = error
            self._check("scheduler", {address: release})
            if not threads:
                log.warning(f"Waiting for workers. Start them with: dask worker {address}")
        new = list(threads.keys() - self._checked)
        if new:
            self._check("worker", self._client.run(*_ASK_RELEASE, workers=new, on_error="return"))
        self._threads = sum(threads.values())
        self._next_count = time.monotonic() + _SECONDS_BETWEEN_COUNTS
        return self._threads

    def _check(self, role: str, releases: dict[str, object]) -> None:
        """Any other answer than these comes from a worker that has just left."""
        wrong = [
            f"the {role} at {address} has {release if isinstance(release, str) else 'none'}"
            for address, release in releases.items()
            if isinstance(release, str | ImportError | AttributeError) and release != __version__
        ]
        if wrong:
            raise WaveplaceError(
                f"Every machine of the Dask cluster needs waveplace {__version__}, but "
                f'{list_some(wrong, 3)}. Run pip install "waveplace[cluster]=={__version__}" '
                f"there, and start the {role} again."
            )
        self._checked.update(address for address in releases if releases[address] == __version__)
