"""The `Problem` that several cases have in common."""

import pickle
import threading
from functools import cached_property, lru_cache
from typing import Any

from waveplace._base.progress import Progress
from waveplace._base.run import current
from waveplace._problem import Problem, compiled
from waveplace._study.entries import LoadedNetwork


class SharedProblem:
    """It is built when its first case starts, and freed after its last.

    Threads share the object itself. Another process gets what it is made of, and keeps one copy.
    """

    def __init__(self, loaded: LoadedNetwork, options: dict[str, Any]) -> None:
        self.loaded = loaded
        self._options = options
        self._lock = threading.Lock()
        self._problem: Problem | None = None

    def get(self) -> Problem:
        with self._lock:
            current().report(Progress(""))  # or each waiting thread would resume a stopped build
            if self._problem is None:
                self._problem = Problem(self.loaded.network, **self._options)
            if compiled(self._problem).has_model:
                _ = compiled(self._problem).model  # or threads would each make their own
            _ = compiled(self._problem).alternates  # no case's time limit is to pay for them
            return self._problem

    @cached_property
    def total_load(self) -> float:
        """The Erlangs offered, which need neither Γ nor the alternates."""
        return (self._problem or Problem(self.loaded.network, **self._options)).total_load

    @cached_property
    def _packed_options(self) -> bytes:
        return pickle.dumps(self._options)

    def __reduce__(self) -> tuple[Any, ...]:
        return _received, (self.loaded.packed, self._packed_options)


# A network's cases come together, and so do a problem's.
_received_network = lru_cache(maxsize=2)(pickle.loads)


@lru_cache(maxsize=2)
def _received(network: bytes, options: bytes) -> SharedProblem:
    return SharedProblem(_received_network(network), pickle.loads(options))
