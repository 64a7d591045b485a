"""`--output` and `--plot`: paths are checked before the work, and written after it is printed."""

from __future__ import annotations

import functools
import os
import shlex
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from typing import TYPE_CHECKING, Any, TypeAlias

import click

import waveplace as wp
from waveplace._base.choices import PICTURE_FORMATS, PLAN_FORMATS
from waveplace._base.errors import WaveplaceError, import_extra
from waveplace._cli.group import TYPED
from waveplace._cli.options import Command, Decorator, Options, option
from waveplace._cli.terminal import say

if TYPE_CHECKING:
    from matplotlib.axes import Axes

Writer: TypeAlias = Callable[[str], None]
Paths: TypeAlias = dict[str, str]  # each file to write, and the option that named it


def output_option(formats: Sequence[str]) -> Decorator:
    return _file_option("-o --output", formats, "Save the result")


def plot_option(what: str, flag: str = "--plot") -> Decorator:
    return _file_option(flag, PICTURE_FORMATS, f"Draw {what}")


def picture(draw: Callable[[], Axes]) -> Writer:
    """Return a writer that draws only if it is used, and only once."""
    draw = functools.cache(draw)

    def write(path: str) -> None:
        from waveplace._pictures.canvas import save_picture

        save_picture(draw(), path)

    return write


def plan_writer(plan: wp.Plan, is_hurried: bool) -> Writer:
    """Return a writer that gives a page the command as it was typed."""

    def write(path: str) -> None:
        from waveplace._base.paths import format_of, write_atomically

        if format_of(path, PLAN_FORMATS) != "html":
            plan.save(path)
            return
        from waveplace._page.plan_page import SECONDS, plan_page

        command = shlex.join(["waveplace", *click.get_current_context().meta[TYPED]])
        seconds = 1 if is_hurried else SECONDS
        if not plan._is_infeasible:
            say(f"Simulating growth and fibre cuts for the page, for up to {seconds:g} s more.")
        write_atomically(path, plan_page(plan, command, seconds, True))

    return write


@contextmanager
def writing(paths: Paths, **writers: Writer) -> Iterator[None]:
    """Write on leaving, even if printing failed. One file's failure does not stop the others."""
    try:
        yield
    finally:
        failures = []
        # A page simulates for a while, which must not keep the other files waiting.
        for path, name in sorted(paths.items(), key=lambda each: each[0].lower().endswith(".html")):
            try:
                writers[name](path)
                say(f"Wrote {path}")
            except WaveplaceError as error:
                failures.append(str(error))
        if failures:
            raise WaveplaceError(" ".join(failures))


def _file_option(flags: str, formats: Sequence[str], purpose: str) -> Decorator:
    """Pass the command its checked `paths`. Goes above `with_network` or `with_problem`."""
    name = flags.partition("--")[2].replace("-", "_")
    suffixes = ", ".join(f".{format}" for format in formats)
    add = option(flags, "FILE", f"{purpose} in this file ({suffixes}).", multiple=True)

    def decorate(command: Command) -> Command:
        @functools.wraps(command)
        def run(**options: Any) -> None:
            paths = options.setdefault("paths", {})
            for path in options.pop(name):
                if paths.setdefault(path, name) != name:
                    raise WaveplaceError(f"{path} is named twice. Give each picture its own file.")
                _check(path, formats, _inputs(options))
            command(**options)

        return add(run)

    return decorate


def _inputs(options: Options) -> list[str | None]:
    """Return all that may name a file which the command reads."""
    named = [options.get(name) for name in ("source", "traffic", "site_cost")]
    return [*named, options.get("setting", {}).get("elastic"), *options.get("installed", ())]


def _check(path: str, formats: Sequence[str], inputs: Iterable[str | None]) -> None:
    from waveplace._base.paths import format_of, require_writable

    if format_of(path, formats) in PICTURE_FORMATS:
        import_extra("matplotlib", "plot")
    for source in filter(None, inputs):
        with suppress(OSError):
            if os.path.samefile(*map(os.path.expanduser, (path, source))):  # noqa: PTH121
                raise WaveplaceError(f"{path} is an input of this command. Choose another name.")
    require_writable(path)
