"""Ctrl-C for work on other threads, which signals never reach."""

from collections.abc import Iterator
from concurrent.futures import CancelledError
from contextlib import contextmanager
from contextvars import ContextVar

_flag: ContextVar["StopFlag | None"] = ContextVar("stop_flag", default=None)


class StopFlag:
    """Any thread may raise it. Unlike an Event it pickles, as a copy that is on its own."""

    raised = False

    @contextmanager
    def heeded(self) -> Iterator[None]:
        token = _flag.set(self)
        try:
            yield
        finally:
            _flag.reset(token)


def stop_if_asked(*_: object) -> None:
    """End the caller's work if the flag that it heeds is raised. Also serves as a listener."""
    if (flag := _flag.get()) and flag.raised:
        raise CancelledError
