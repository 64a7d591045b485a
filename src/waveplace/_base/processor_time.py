"""The processor time of one thread's work, whatever else its process does meanwhile."""

import threading
import time

from waveplace import _core


class _Delegated(threading.local):
    seconds = 0.0


_delegated = _Delegated()


def processor_time() -> float:
    """Return the seconds of this thread, and of the finished threads that worked for it."""
    return time.thread_time() + _core.worker_seconds() + _delegated.seconds


def add_processor_time(seconds: float) -> None:
    """Count the time of a Python thread that worked for this one."""
    _delegated.seconds += seconds
