"""The command line. Commands import what they need when they run, so `--help` is quick."""

import click

from waveplace._cli.evaluate import evaluate
from waveplace._cli.group import Commands
from waveplace._cli.info import info
from waveplace._cli.networks import networks
from waveplace._cli.reproduce import reproduce
from waveplace._cli.simulate import simulate
from waveplace._cli.solve import solve
from waveplace._cli.study import study
from waveplace._cli.sweep import sweep
from waveplace._version import __version__


@click.group(
    cls=Commands,
    commands=[evaluate, info, networks, reproduce, simulate, solve, study, sweep],
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
)
@click.version_option(__version__, prog_name="waveplace")
def main() -> None:
    """Find the nodes of a WDM network where wavelength converters cut blocking most.

    \b
    Example:
      waveplace solve kanto -k 5 --wavelengths 3 --load 0.01
    """
