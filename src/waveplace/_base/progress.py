"""Progress reports for a callback or a bar."""

import html
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import NamedTuple, TypeAlias

from waveplace._base.errors import WaveplaceError, public

_SECONDS_BETWEEN_UPDATES = 0.2  # Jupyter drops the output of a kernel that sends it too fast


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
    """Turn a `progress` argument into a callback: True draws a bar, where one can be seen."""
    if callable(progress):
        yield progress
    elif progress is not None and not isinstance(progress, bool):
        raise WaveplaceError(f"progress must be True, False or a function, not {progress!r}.")
    elif progress and in_notebook():
        with _notebook_bar() as listener:
            yield listener
    elif progress and sys.stderr is not None and sys.stderr.isatty():
        with _terminal_bar() as listener:
            yield listener
    else:
        yield lambda _: None


def in_notebook() -> bool:
    """Whether this process is the kernel of a Jupyter notebook, or of one like it."""
    ipython = sys.modules.get("IPython")
    return ipython is not None and hasattr(ipython.get_ipython(), "kernel")


def _figures(now: Progress) -> str:
    figures = {"best": now.blocking, "bound": now.lower_bound}
    return "  ".join(f"{name} {x:.6g}" for name, x in figures.items() if x is not None)


@contextmanager
def _notebook_bar() -> Iterator[Listener]:
    """Update one output of the cell in place. Rich's bar would need ipywidgets there."""
    display = sys.modules["IPython.display"].display
    output = display({"text/plain": "Starting"}, raw=True, display_id=True)
    start = due = time.monotonic()

    def draw(text: str, fraction: float | None) -> None:
        text = f"{text}  ({time.monotonic() - start:.1f} s)"
        value = "" if fraction is None else f' value="{fraction:.3f}"'
        bar = f"<progress{value}></progress> {html.escape(text)}"
        output.update({"text/plain": text, "text/html": bar}, raw=True)

    def show(now: Progress) -> None:
        nonlocal due
        if time.monotonic() >= due:
            due = time.monotonic() + _SECONDS_BETWEEN_UPDATES
            draw(f"{now.stage}  {_figures(now)}".strip(), now.fraction)

    try:
        yield show
    except BaseException:
        draw("Stopped", 0)
        raise
    draw("Finished", 1)


@contextmanager
def _terminal_bar() -> Iterator[Listener]:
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
        if now.fraction is not None:
            # Rich would stop the clock at 1, and another stage may follow.
            bar.update(task, total=1, completed=min(now.fraction, 0.999))
        bar.update(task, description=now.stage, state=_figures(now))

    with bar:
        yield show
