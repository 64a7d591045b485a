"""The one place where errors, notices and signals become lines on standard error and a status."""

import io
import logging
import signal
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from importlib import import_module

import click

from waveplace._base.errors import WaveplaceError, log
from waveplace._cli.terminal import INTERRUPTED, TERMINATED, Failure, checked_output, say, width_of
from waveplace._report.text import wrapped

TYPED = "waveplace.typed"  # the key of the arguments, as they were typed, in a context's `meta`


class Commands(click.Group):
    """Holds only stand-ins for its commands, so that `--help` and `--version` import none."""

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in self.commands:
            return None
        command: click.Command = getattr(import_module(f"waveplace._cli.{cmd_name}"), cmd_name)
        return command

    def format_commands(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        click.Group(commands=self.commands).format_commands(ctx, formatter)

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        if isinstance(sys.stdout, io.TextIOWrapper):
            sys.stdout.reconfigure(errors="backslashreplace")
        ctx.meta[TYPED] = list(args)
        with checked_output():  # for --help
            return super().parse_args(ctx, args)

    def invoke(self, ctx: click.Context) -> object:
        notices = _Notices()
        log.addHandler(notices)
        try:
            with _sigterm_as_ctrl_c():
                try:
                    return super().invoke(ctx)
                except KeyboardInterrupt:
                    say("Interrupted.")
                    ctx.exit(INTERRUPTED)
        except click.UsageError as error:
            message = wrapped(f"Error: {error.format_message()}", width_of(sys.stderr))
            raise click.UsageError(message.removeprefix("Error: "), error.ctx) from error
        except WaveplaceError as error:
            raise Failure(str(error)) from error
        except MemoryError as error:
            raise Failure("Memory ran out. Use a smaller network, or a larger machine.") from error
        finally:
            log.removeHandler(notices)


class _Notices(logging.Handler):
    """Shows each notice once, although a command may compute the same thing for several uses."""

    def __init__(self) -> None:
        super().__init__()
        self._shown: set[str] = set()

    def emit(self, record: logging.LogRecord) -> None:
        message = record.getMessage()
        if message not in self._shown:
            self._shown.add(message)
            say(f"Note: {message}")


@contextmanager
def _sigterm_as_ctrl_c() -> Iterator[None]:
    """Let `kill`, `timeout` and batch schedulers stop a command without losing its best so far."""
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    received = []

    def interrupt(number: int, _: object) -> None:
        # `timeout` signals twice, and the second must not stop the saving that the first began.
        received.append(number)
        if len(received) == 1:
            raise KeyboardInterrupt

    before = signal.signal(signal.SIGTERM, interrupt)
    try:
        yield
    except click.exceptions.Exit as stop:
        if received and stop.exit_code == INTERRUPTED:
            raise click.exceptions.Exit(TERMINATED) from None
        raise
    finally:
        signal.signal(signal.SIGTERM, before or signal.SIG_DFL)
