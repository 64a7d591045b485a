"""Progress reports for a callback or a bar, and the way to stop work on other threads."""

import sys
from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError
from contextlib import contextmanager
from contextvars import ContextVar
from typing import NamedTuple, TypeAlias

from waveplace._base.errors import WaveplaceError, public


@public
class Progress(NamedTuple):
    """Where a long call stands. A value that is not known yet is None.

    Attributes:
        stage: What it is doing, in words.
        fraction: How much of that is done, from 0 to 1.
        blocking: The blocking of the best placement, or the estimate, so far.
        lower_bound: The blocking that no placement can go below, as far as is proved.
    """

    stage: str
    fraction: float | None = None
    blocking: float | None = None
    lower_bound: float | None = None


Listener: TypeAlias = Callable[[Progress], object]
ProgressOption: TypeAlias = bool | Listener | None


@contextmanager
def listening(progress: ProgressOption) -> Iterator[Listener]:
    """Turn a `progress` argument into a callback: True draws a bar if stderr is a terminal."""
    if callable(progress):
        yield progress
    elif progress is not None and not isinstance(progress, bool):
        raise WaveplaceError(f"progress must be True, False or a function, not {progress!r}.")
    elif progress and sys.stderr is not None and sys.stderr.isatty():
        with _bar() as listener:
            yield listener
    else:
        yield lambda _: None


@contextmanager
def _bar() -> Iterator[Listener]:
    from rich import progress
    from rich.console import Console

    bar = progress.Progress(
        progress.TextColumn("{task.description}", markup=False),
        progress.BarColumn(),
        progress.TimeElapsedColumn(),
        progress.TextColumn("{task.fields[state]}", markup=False),
        console=Console(stderr=True),
        transient=True,
        redirect_stdout=False,
    )
    task = bar.add_task("", total=None, state="")

    def show(now: Progress) -> None:
        figures = {"best": now.blocking, "bound": now.lower_bound}
        state = "  ".join(f"{name} {x:.6g}" for name, x in figures.items() if x is not None)
        if now.fraction is not None:
            # Rich would stop the clock at 1, and another stage may follow.
            bar.update(task, total=1, completed=min(now.fraction, 0.999))
        bar.update(task, description=now.stage, state=state)

    with bar:
        yield show


_flag: ContextVar["StopFlag | None"] = ContextVar("stop_flag", default=None)


class StopFlag:
    """Ctrl-C for threads, which signals never reach. Unlike an Event, it can be pickled."""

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
