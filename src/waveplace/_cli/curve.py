from typing import Any

import waveplace as wp
from waveplace._base.choices import AUTO_TIME_LIMIT, TABLE_FORMATS
from waveplace._base.errors import WaveplaceError
from waveplace._cli import flags
from waveplace._cli.command import Answer, Given, command, typed_limit
from waveplace._cli.flags import SHARE, Flag


@command(
    flags.SOURCE,
    Flag("-k", int, "Draw the best K sites by the paper's model. [default: a tenth of all]"),
    Flag(
        "--loads",
        "ERLANGS",
        "Use these total loads, with commas between. [default: your own, a plan's capacity, and "
        "those that block 1e-4 to 1e-1]",
    ),
    Flag("--precision", SHARE, "Simulate each point to this fraction.", default=0.1),
    Flag(
        "--time-limit",
        float,
        f"Take about this many seconds at most. [default: {AUTO_TIME_LIMIT:g}]",
    ),
    flags.SEED,
    flags.THREADS,
    flags.output(TABLE_FORMATS),
    flags.plot("the curves"),
    flags.plot("the bandwidth blocking of elastic calls", "--plot-bandwidth"),
    *flags.INSTALLATION,
    epilog=flags.INSTALLATION_HELP,
    limit=lambda typed: typed_limit(typed, AUTO_TIME_LIMIT),
)
def curve(source: str, given: Given, loads: str | None, **asked: Any) -> Answer:
    """Show blocking against total load, simulated and forecast.

    There are three curves: no converters, the best K sites or your own, and all nodes.
    """
    from waveplace._cli.installation import read_installation

    installed = read_installation(source, given, for_a_curve=True)
    if given["files"].get("plot_bandwidth") and not installed.problem.elastic:
        raise WaveplaceError(
            "--plot-bandwidth is for elastic calls. On a fixed grid all calls are alike, so use "
            "--plot."
        )
    asked |= installed.for_a_curve()
    found = wp.curve(installed.problem, loads=_loads(loads), progress=True, **asked)
    pictures = {
        "plot": lambda: wp.plot.curve(found, target=installed.target),
        "plot_bandwidth": lambda: wp.plot.curve(found, "bandwidth_blocking"),
    }
    return Answer(found._printed, found._report, found.save, pictures)


def _loads(text: str | None) -> list[float] | None:
    try:
        return None if text is None else [float(word) for word in text.replace(",", " ").split()]
    except ValueError:
        raise WaveplaceError(f"--loads must be numbers, such as 100,200, not {text!r}.") from None
