"""Progress reports, for a callback or a bar on the terminal."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import NamedTuple, TypeAlias

from waveplace._errors import WaveplaceError


class Progress(NamedTuple):
    """Where a long call stands. A value that is not known yet is None."""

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
