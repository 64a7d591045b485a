from typing import Any

from waveplace._base.choices import DEFAULT_CALLS
from waveplace._cli import flags
from waveplace._cli.command import Answer, Given, command
from waveplace._cli.flags import SHARE, Flag


@command(
    flags.SOURCE,
    Flag("--calls", int, "Count this many calls.", default=DEFAULT_CALLS),
    Flag("--precision", SHARE, "Go on until the interval is this narrow, as 1% for ±1%."),
    Flag("--time-limit", float, "Stop after this many seconds, with the estimate so far."),
    flags.SEED,
    flags.THREADS,
    flags.PAIRS,
    *flags.INSTALLATION,
    epilog=flags.INSTALLATION_HELP,
)
def simulate(source: str, given: Given, pairs: int, **asked: Any) -> Answer:
    """Measure the blocking of a placement by simulating calls.

    The count stands beside Γ, the blocking in the paper's model, and beside the forecast, an
    estimate that needs no simulation. Elastic calls have neither. Γ ignores --assignment,
    --route-choice and --conversion-range, and the forecast is only for their defaults.
    """
    from waveplace._cli.installation import read_installation
    from waveplace._views.side_by_side import SideBySide

    installed = read_installation(source, given)
    found = SideBySide(installed.problem, **installed.equipment, progress=True, **asked)
    return Answer(lambda: found.document(pairs), lambda: found.report(pairs, installed.target))
