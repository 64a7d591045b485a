"""A Problem that is built when its first case starts, and freed after its last."""

import threading
from collections import deque
from typing import Any
from weakref import WeakValueDictionary

from waveplace._base.progress import stop_if_asked
from waveplace._problem import Problem
from waveplace._study.design import ProblemSettings
from waveplace._study.subject import Subject


class SharedProblem:
    """Threads share the object itself. Another process gets the recipe, and keeps one copy."""

    def __init__(self, key: str, subject: Subject, settings: ProblemSettings) -> None:
        self.subject = subject
        self._key = key
        self._settings = settings
        self._lock = threading.Lock()
        self._problem: Problem | None = None

    def get(self) -> Problem:
        with self._lock:
            stop_if_asked()  # or each waiting thread would begin the abandoned build again
            if self._problem is None:
                wavelengths, load, peak_load, routing = self._settings
                self._problem = Problem(
                    self.subject.network,
                    wavelengths,
                    self.subject.traffic if load is None else load,
                    peak_load=peak_load,
                    routing=routing,
                )
            _ = self._problem._model  # made on demand, so threads would each make their own
            return self._problem

    def __reduce__(self) -> tuple[Any, ...]:
        return _received, (self._key, self.subject, self._settings)


_in_use: WeakValueDictionary[str, SharedProblem] = WeakValueDictionary()
# A worker may drop one case before it receives the next, so something must hold on in between.
_recent: deque[SharedProblem] = deque(maxlen=2)


def _received(key: str, subject: Subject, settings: ProblemSettings) -> SharedProblem:
    problem = _in_use.setdefault(key, SharedProblem(key, subject, settings))
    if problem not in tuple(_recent):
        _recent.append(problem)
    return problem
