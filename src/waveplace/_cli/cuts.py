from typing import Any

import click

import waveplace as wp
from waveplace._base.choices import CUT_CALLS, TABLE_FORMATS
from waveplace._cli import flags
from waveplace._cli.command import Answer, Given, best_so_far, command
from waveplace._cli.flags import Flag


@command(
    flags.SOURCE,
    Flag("--calls", int, "Count this many calls for each cut.", default=CUT_CALLS),
    Flag("--worst", click.IntRange(1), "List only this many cuts. [default: all]"),
    Flag("--time-limit", float, "Leave out the cuts that remain after this many seconds."),
    flags.SEED,
    flags.THREADS,
    flags.output(TABLE_FORMATS),
    flags.plot("a map coloured by the blocking after each cut"),
    *flags.INSTALLATION,
    epilog=flags.INSTALLATION_HELP,
)
def cuts(source: str, given: Given, worst: int | None, **asked: Any) -> Answer:
    """Simulate each single fibre cut, and list the worst first.

    A cut takes out one link, in both directions. A pair that loses a route to it gets the shortest
    way round that is within reach, and a pair with no way round is cut off. Traffic and equipment
    stay as they are. Ctrl-C prints the cuts that are done.
    """
    from waveplace._cli.installation import read_installation

    installed = read_installation(source, given)
    found = best_so_far(wp.cuts, installed.problem, **installed.equipment, progress=True, **asked)
    plot = {"plot": lambda: wp.plot.network(found)}
    return Answer(found._printed, lambda: found._report(installed.target, worst), found.save, plot)
