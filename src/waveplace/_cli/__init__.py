"""The command line. Commands import what they need when they run, so `--help` is quick."""

import io
import logging
import sys
from typing import Any

import click

from waveplace._base.errors import WaveplaceError, log
from waveplace._cli.evaluate import evaluate
from waveplace._cli.info import info
from waveplace._cli.reproduce import reproduce
from waveplace._cli.simulate import simulate
from waveplace._cli.solve import solve
from waveplace._cli.study import study
from waveplace._cli.sweep import sweep
from waveplace._cli.terminal import INTERRUPTED, printable, say
from waveplace._version import __version__


class _BadInput(click.ClickException):
    exit_code = 2


class _Notices(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        say(f"Note: {record.getMessage()}")


class _Commands(click.Group):
    """The one place where errors and notices become lines on standard error."""

    def invoke(self, ctx: click.Context) -> Any:
        if isinstance(sys.stdout, io.TextIOWrapper):
            sys.stdout.reconfigure(errors="backslashreplace")
        notices = _Notices()
        log.addHandler(notices)
        try:
            return super().invoke(ctx)
        except WaveplaceError as error:
            raise _BadInput(printable(error)) from error
        except MemoryError as error:
            raise _BadInput(
                "Memory ran out. Use a smaller network, or a larger machine."
            ) from error
        except KeyboardInterrupt:
            say("Interrupted.")
            ctx.exit(INTERRUPTED)
        finally:
            log.removeHandler(notices)


@click.group(
    cls=_Commands,
    commands=[evaluate, info, reproduce, simulate, solve, study, sweep],
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
)
@click.version_option(__version__, prog_name="waveplace")
def main() -> None:
    """Find the nodes of a WDM network where wavelength converters cut blocking most.

    \b
    Example:
      waveplace solve kanto -k 5 --wavelengths 3 --load 0.01
    """
