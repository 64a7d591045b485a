import re
from collections.abc import Iterator
from typing import Any

import waveplace as wp
from waveplace._base.choices import TABLE_FORMATS
from waveplace._base.errors import WaveplaceError
from waveplace._cli import flags
from waveplace._cli.command import Answer, Given, best_so_far, command
from waveplace._cli.flags import SHARE, Flag
from waveplace._cli.reading import read_problem, read_search
from waveplace._cli.terminal import say
from waveplace._views.survey import Survey


@command(
    flags.SOURCE,
    Flag(
        "-k ks",
        "LIST",
        "Solve for these numbers of converters, such as 2,5,10-20. A single number N stands for "
        "every number from 0 to N. [default: 20]",
    ),
    Flag("--target", SHARE, "Find the fewest converters that bring Γ down to this value."),
    flags.output(TABLE_FORMATS),
    flags.plot("blocking against K"),
    *flags.PROBLEM,
    *flags.SEARCH,
    epilog=flags.NETWORK_HELP,
)
def sweep(source: str, given: Given, ks: str | None, target: float | None, **search: Any) -> Answer:
    """Show blocking against K, or the fewest converters for a target.

    K is the number of converters added. Placements and targets are judged by Γ, the blocking in
    the paper's model, and beside it stands a forecast of the blocking that real calls meet.
    To meet a target with real calls, use `waveplace plan`.
    """
    problem = read_problem(source, given)
    search |= read_search(given, problem.network) | {"progress": True}
    numbers = None if ks is None else _numbers(ks)
    found = best_so_far(Survey, problem, numbers, target, "plot" in given["files"], **search)
    save = found.table.save if found.table.results else None
    if "output" in given["files"] and not save:
        say("Wrote no file for --output: no placement reaches the target.")
    pictures = {"plot": lambda: wp.plot.sweep(found.chart, target=target)}
    return Answer(found.document, found.report, save, pictures)


def _numbers(text: str) -> int | Iterator[int]:
    spans = [re.fullmatch(r"\s*(\d{1,9})(?:-(\d{1,9}))?\s*", part) for part in text.split(",")]
    ends = [(int(span[1]), int(span[2] or span[1])) for span in spans if span]
    if len(ends) < len(spans) or any(low > high for low, high in ends):
        raise WaveplaceError(f"Cannot read -k {text!r}. Write it as 10, as 2,5,10 or as 5-20.")
    if text.strip().isdigit():
        return int(text)
    return (k for low, high in ends for k in range(low, high + 1))
