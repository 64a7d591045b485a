"""The run context: the threads, time and audience of the work under way, at any depth of calls.

A public function opens `running`, its stages open `within`, and all below them ask `current()`.
Work that is handed to another thread takes the context along with `contextvars.copy_context`.
"""

import logging
import math
import time
from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError
from contextlib import AbstractContextManager, contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field, replace
from typing import Any

from waveplace import _core
from waveplace._base.checks import checked_time_limit, whole_number
from waveplace._base.errors import WaveplaceError, log
from waveplace._base.limits import MAX_THREADS, usable_cores
from waveplace._base.progress import Listener, Progress, ProgressOption, listening

SET_UP = 0.7  # seconds of a command that its time limit leaves out, to start and to read its files
GRACE = 0.6  # seconds past a deadline in which work that has no partial answer may still end


class OutOfTimeError(WaveplaceError):
    """The deadline passed before a piece of work had ended. A stage that can go on catches it."""

    def __init__(self, message: str = "Time ran out. Raise time_limit (--time-limit).") -> None:
        super().__init__(message)


@dataclass
class Simulated:
    """The calls that a run has simulated so far, and the seconds that they took."""

    calls: int = 0
    seconds: float = 0.0


@dataclass(frozen=True)
class RunContext:
    """No speed is assumed anywhere. Work is as long as its question needs, and only the clock cuts
    it short, so a seed repeats its result and a faster machine gets further.

    Attributes:
        thread_limit: None stands for all the usable cores.
        started, deadline: By `time.perf_counter`.
        end: The deadline of the whole command, which no public call within it may pass.
        stage: What the core's reports of progress are called.
        notify: Takes the notices in place of the log.
        is_stopped: Ctrl-C for threads, which signals never reach.
    """

    thread_limit: int | None = None
    started: float = field(default_factory=time.perf_counter)
    deadline: float = math.inf
    end: float = math.inf
    stage: str = ""
    listener: Listener = lambda _: None
    notify: Callable[[str], object] | None = None
    is_stopped: Callable[[], bool] = lambda: False
    simulated: Simulated = field(default_factory=Simulated)

    @property
    def threads(self) -> int:
        return self.thread_limit or usable_cores()

    @property
    def seconds_spent(self) -> float:
        return time.perf_counter() - self.started

    @property
    def seconds_left(self) -> float:
        return self.deadline - time.perf_counter()

    def affords(self, calls: float) -> bool:
        """Whether so many more calls fit, at the speed so far, in the time left and in an hour."""
        so_far = self.simulated
        return calls * so_far.seconds <= so_far.calls * min(self.seconds_left, 3600)

    def report(self, progress: Progress) -> None:
        """Tell the listener, and end the work if it was asked to stop."""
        if self.is_stopped():
            raise CancelledError
        self.listener(progress)

    def control(self, threads: int | None = None) -> _core.Control:
        """Return what lets a call into the core keep to this context."""

        def report(fraction: float, blocking: float) -> None:
            self.report(Progress(self.stage, min(fraction, 1), blocking if blocking <= 1 else None))

        return _core.Control(threads or self.threads, max(self.seconds_left, 0), report)

    def without_deadline(self) -> "RunContext":
        """Return the context for work that must be whole, and has no progress to show."""
        return replace(self, deadline=math.inf, listener=RunContext.listener)


_context: ContextVar[RunContext] = ContextVar("context")


def current() -> RunContext:
    return _context.get(None) or RunContext()


@contextmanager
def _inside(context: RunContext) -> Iterator[RunContext]:
    token = _context.set(context)
    try:
        yield context
    finally:
        _context.reset(token)


def changed(**changes: Any) -> AbstractContextManager[RunContext]:
    """Let the block run with these attributes of the context changed."""
    return _inside(replace(current(), **changes))


@contextmanager
def running(
    threads: int | None = None, time_limit: float | None = None, progress: ProgressOption = None
) -> Iterator[RunContext]:
    """Begin a public call. It keeps its caller's threads, unless it is given its own."""
    caller = current()
    thread_limit = caller.thread_limit if threads is None else checked_threads(threads)
    seconds = math.inf if time_limit is None else checked_time_limit(time_limit)

    def tell(now: Progress) -> None:
        with _inside(caller):  # what a callback calls is no part of this run
            listener(now)

    with (
        listening(progress) as listener,
        changed(
            thread_limit=thread_limit,
            started=time.perf_counter(),
            deadline=min(time.perf_counter() + seconds, caller.end),
            listener=tell,
            simulated=Simulated(),
        ) as context,
    ):
        yield context


def ending_at(end: float) -> AbstractContextManager[RunContext]:
    """Let all work in the block keep to this deadline, whatever time limits it is given."""
    return changed(deadline=end, end=end)


def ending_sooner(share: float, most: float = math.inf) -> AbstractContextManager[RunContext]:
    """Keep this share of the command's time, but at most so many seconds, for after the block."""
    end = current().end
    kept = min(share * max(end - time.perf_counter(), 0), most) if end < math.inf else 0
    return changed(deadline=min(current().deadline, end - kept), end=end - kept)


def in_overtime(deadline: float) -> AbstractContextManager[RunContext]:
    """Give the block until a little after this deadline, and a moment however late it is."""
    return changed(deadline=max(deadline + GRACE, time.perf_counter() + GRACE / 4))


def within(seconds: float) -> AbstractContextManager[RunContext]:
    """Give the block at most so many of the seconds that are left."""
    return changed(deadline=min(current().deadline, time.perf_counter() + seconds))


def within_share(share: float) -> AbstractContextManager[RunContext]:
    """Give the block this share of the time that is left."""
    return within(share * current().seconds_left)


def showing(progress: Progress) -> AbstractContextManager[RunContext]:
    """Let the listener hear only this, whatever the work in the block reports."""
    listener = current().listener
    return changed(listener=lambda _: listener(progress))


def checked_threads(threads: int) -> int:
    return whole_number("threads", threads, 1, MAX_THREADS)


def _unless_diverted(record: logging.LogRecord) -> bool:
    notify = current().notify
    if notify is not None:
        with changed(notify=None):  # so that it may log in its turn
            notify(record.getMessage())
    return notify is None


log.addFilter(_unless_diverted)
