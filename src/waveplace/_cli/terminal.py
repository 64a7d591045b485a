"""Standard output and standard error, either of which may be narrow, closed or full."""

import errno
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import IO, Any, TextIO

import click

from waveplace._report.text import wrapped

# The shell's statuses for Ctrl-C, for a closed pipe and for SIGTERM.
INTERRUPTED, PIPE_CLOSED, TERMINATED = 130, 141, 143


class Failure(click.ClickException):
    """The input is bad, or the output cannot be written."""

    exit_code = 2

    def show(self, file: IO[Any] | None = None) -> None:
        say(f"Error: {self.message}")


def say(message: object) -> None:
    """Write a line to standard error, above any progress bar. Losing it must not stop the work."""
    if sys.stderr is not None:
        with suppress(OSError):
            print(wrapped(message, width_of(sys.stderr)), file=sys.stderr, flush=True)


def width_of(stream: TextIO | None) -> int | None:
    """Return the width of the terminal that a stream leads to, or None if it leads to none."""
    with suppress(AttributeError, OSError, ValueError):
        return os.get_terminal_size(stream.fileno()).columns or 80  # type: ignore[union-attr]
    return None


def show(text: str) -> None:
    """Write a command's answer to standard output."""
    with checked_output():
        if sys.stdout is None:
            raise OSError(errno.EBADF, "it is closed")
        click.echo(text, file=sys.stdout)


@contextmanager
def checked_output() -> Iterator[None]:
    """End the command if the block cannot print: quietly, if its reader has only had enough."""
    try:
        yield
    except OSError as error:
        sys.stdout = None  # or Python would flush it as it exits, and report the same failure
        if isinstance(error, BrokenPipeError):
            raise click.exceptions.Exit(PIPE_CLOSED) from None
        reason = error.strerror or error
        raise Failure(f"Cannot write to standard output ({reason}). Send it elsewhere.") from error
