"""The command line. A command only parses its flags, calls the library and returns its answer.

Whatever needs SciPy is imported inside a command, so that its `--help` stays quick.
"""

import click

from waveplace._cli.group import Commands
from waveplace._version import __version__

# Each is the function of that name in the module of that name, which is imported when it is used.
COMMANDS = {
    "benchmark": "Time the C++ core beside plain Python, on your own problem.",
    "cover": "Find the fewest regenerator sites for a reach, or the cheapest.",
    "curve": "Show blocking against total load, simulated and forecast.",
    "cuts": "Simulate each single fibre cut, and list the worst first.",
    "design": "Find the cheapest equipment that carries permanent services.",
    "evaluate": "Show the blocking of a given placement.",
    "info": "Describe a network, and what was assumed in reading it.",
    "networks": "List the networks that can be given by name.",
    "plan": "Find what to install for calls to meet a blocking target.",
    "reproduce": "Repeat the paper's experiments.",
    "simulate": "Measure the blocking of a placement by simulating calls.",
    "solve": "Find the best nodes for K converters.",
    "study": "Run every combination of some networks and settings.",
    "sweep": "Show blocking against K, or the fewest converters for a target.",
}


@click.group(
    cls=Commands,
    commands=[click.Command(name, short_help=summary) for name, summary in COMMANDS.items()],
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
)
@click.version_option(__version__, prog_name="waveplace")
def main() -> None:
    """Find the nodes of a WDM network where wavelength converters cut blocking most.

    \b
    To prove the best five sites in the paper's model:
      waveplace solve kanto -k 5 --wavelengths 3 --load 0.01
    To find what to install so that simulated calls meet a blocking target:
      waveplace plan sndlib/germany50 -F 40 --total-load 950 --target 0.001 \\
        --routing optimised --alternates 2
    """
