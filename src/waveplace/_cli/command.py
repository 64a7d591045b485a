"""What every command does alike: it checks its paths, runs, prints, writes and sets its status."""

import functools
import json
import math
import os
import sys
import time
from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeAlias, TypeVar, cast

import click

import waveplace as wp
from waveplace._base.checks import time_limit_or
from waveplace._base.choices import AUTO_TIME_LIMIT, PAGE_SECONDS, PICTURE_FORMATS
from waveplace._base.errors import WaveplaceError, import_extra
from waveplace._base.km_only import GNPY_KEYS, KM_ONLY
from waveplace._base.paths import format_of, require_writable
from waveplace._base.plain import Document
from waveplace._base.run import SET_UP, ending_at, ending_sooner, in_overtime, within
from waveplace._cli.flags import FileFlag, Flag
from waveplace._cli.terminal import INTERRUPTED, checked_output, say, show, width_of
from waveplace._report import Report, as_text

if TYPE_CHECKING:
    from matplotlib.axes import Axes

Given: TypeAlias = defaultdict[str, dict[str, Any]]  # what was typed, by group and then by keyword
Limit: TypeAlias = Callable[[Mapping[str, Any]], float]  # it is given the flags, by name
_Found = TypeVar("_Found")
_IS_INTERRUPTED = "waveplace.interrupted"  # a key in a context's `meta`
# A command keeps a third of its time for such files, but at most these seconds.
_SECONDS_TO_WRITE = {"html": PAGE_SECONDS, **dict.fromkeys(PICTURE_FORMATS, 5.0)}


@dataclass
class Answer:
    """What a command found. Each part is made only if it is asked for.

    Attributes:
        document: Returns what `--json` prints.
        report: Returns what is printed otherwise.
        save: Writes a file of `--output`.
        pictures: Each draws the picture of one flag, such as "plot".
        writers: Each writes the files of one flag, such as "path_requests".
        failure: An error to end with, once all is printed and written.
    """

    document: Callable[[], Document]
    report: Callable[[], Report]
    save: Callable[[str], None] | None = None
    pictures: Mapping[str, Callable[[], "Axes"]] = field(default_factory=dict)
    failure: Exception | None = None
    writers: Mapping[str, Callable[[str], object]] = field(default_factory=dict)


def command(
    *flags: click.Parameter, epilog: str | None = None, limit: Limit | None = None
) -> Callable[[Callable[..., Answer]], click.Command]:
    """Make a command of a function that returns an `Answer`. It also gets `--json`.

    The function takes each flag by its name, but those that belong to groups in one `given`.
    `limit` gives the whole command's seconds, if they are not just those of `--time-limit`.
    """
    as_json = click.Option(["--json", "as_json"], is_flag=True, help="Print one JSON document.")
    return click.command(cls=_Command, params=[*flags, as_json], epilog=epilog, limit=limit)


def best_so_far(work: Callable[..., _Found], *arguments: Any, **keywords: Any) -> _Found:
    """Return what the work gives, or on Ctrl-C what it had found. The status then says so."""
    try:
        return work(*arguments, **keywords)
    except wp.Interrupted as interrupt:
        say("Interrupted: this is the best so far, and some figures may be missing.")
        click.get_current_context().meta[_IS_INTERRUPTED] = True
        return cast("_Found", interrupt.result)


def typed_limit(typed: Mapping[str, Any], default: float = math.inf) -> float:
    return time_limit_or(typed.get("time_limit"), default)


def search_limit(typed: Mapping[str, Any]) -> float:
    return typed_limit(typed, AUTO_TIME_LIMIT if typed["method"] == "auto" else math.inf)


class _Command(click.Command):
    def __init__(self, *arguments: Any, limit: Limit | None, **keywords: Any) -> None:
        super().__init__(*arguments, **keywords)
        self._limit = limit or typed_limit

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        with checked_output():  # for --help
            try:
                return super().parse_args(ctx, args)
            except click.NoSuchOption as error:
                has_calls = any(flag.name == "elastic" for flag in self.params)
                if has_calls and error.option_name.removeprefix("--") in GNPY_KEYS:
                    raise WaveplaceError(
                        f"{self.name} has no option {error.option_name}. {KM_ONLY}"
                    ) from error
                raise

    def invoke(self, ctx: click.Context) -> None:
        end = time.perf_counter() + SET_UP + self._limit(ctx.params)
        ctx.with_resource(ending_at(end))
        as_json = ctx.params.pop("as_json")
        paths = self._checked_paths(self._gathered(ctx).get("files", {}), ctx.params)
        suffixes = (Path(path).suffix.lower().removeprefix(".") for path in paths)
        with ending_sooner(1 / 3, sum(_SECONDS_TO_WRITE.get(each, 0) for each in suffixes)):
            answer: Answer = super().invoke(ctx)
        is_interrupted = ctx.meta.get(_IS_INTERRUPTED)
        with in_overtime(end), within(0 if is_interrupted else math.inf):
            try:
                _print(answer, as_json)
            finally:
                _write(answer, paths)
        if answer.failure:
            raise answer.failure
        if is_interrupted:
            ctx.exit(INTERRUPTED)

    def _gathered(self, ctx: click.Context) -> Given:
        """Put the flags of groups into `given`. Those not typed are left to the library."""
        given = Given(dict)
        for flag in self.params:
            if isinstance(flag, Flag) and flag.name and flag.group:
                ctx.params["given"], value = given, ctx.params.pop(flag.name)
                if ctx.get_parameter_source(flag.name) is not click.core.ParameterSource.DEFAULT:
                    given[flag.group][flag.name.removeprefix(f"{flag.group}_")] = value
        return given

    def _checked_paths(self, files: Mapping[str, Sequence[str]], typed: object) -> dict[str, str]:
        """Return each file to write, and the flag that named it. Refuse now what would fail."""
        formats = {flag.name: flag.formats for flag in self.params if isinstance(flag, FileFlag)}
        paths: dict[str, str] = {}
        for name in files:
            for path in files[name]:
                if paths.setdefault(path, name) != name:
                    raise WaveplaceError(f"{path} is named twice. Give each output its own file.")
                if format_of(path, formats[name]) in PICTURE_FORMATS:
                    import_extra("matplotlib", "plot")
                elif format_of(path, formats[name]) == "xlsx":
                    import_extra("openpyxl", "excel")
                if any(_is_same_file(path, text) for text in _inputs(typed)):
                    raise WaveplaceError(
                        f"{path} is an input of this command. Choose another name."
                    )
                require_writable(path)
        return paths


def _inputs(typed: object) -> Iterator[str]:
    """Yield every text that was typed, but for the files to write: any may name a file to read."""
    if isinstance(typed, str):
        yield typed
    elif isinstance(typed, dict):
        yield from _inputs(tuple(value for name, value in typed.items() if name != "files"))
    elif isinstance(typed, tuple):
        for value in typed:
            yield from _inputs(value)


def _is_same_file(*paths: str) -> bool:
    with suppress(OSError, ValueError):
        return os.path.samefile(*map(os.path.expanduser, paths))  # noqa: PTH121
    return False


def _print(answer: Answer, as_json: bool) -> None:
    if as_json:
        show(json.dumps(answer.document(), indent=2, allow_nan=False))
    else:
        bold = functools.partial(click.style, bold=True)
        show(as_text(answer.report(), width_of(sys.stdout), bold))


def _write(answer: Answer, paths: Mapping[str, str]) -> None:
    """One file's failure does not stop the others."""
    pictures = {name: functools.cache(draw) for name, draw in answer.pictures.items()}
    failures = []
    # A page simulates for a while, which must not keep the other files waiting.
    for path in sorted(paths, key=lambda path: path.lower().endswith(".html")):
        try:
            if paths[path] in pictures:
                from waveplace._pictures.canvas import save_picture

                save_picture(pictures[paths[path]](), path)
            elif paths[path] in answer.writers:
                answer.writers[paths[path]](path)
            elif answer.save and paths[path] != "save_modes":  # which is written early
                answer.save(path)
            else:
                continue
            say(f"Wrote {path}")
        except WaveplaceError as error:
            failures.append(str(error))
    if failures:
        raise WaveplaceError(" ".join(failures))
