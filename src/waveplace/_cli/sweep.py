import re
from collections.abc import Mapping
from itertools import chain
from typing import Any

import click

import waveplace as wp
from waveplace._answers.sweep import DEFAULT_LARGEST_K
from waveplace._base.choices import TABLE_FORMATS
from waveplace._base.errors import WaveplaceError
from waveplace._cli import flags
from waveplace._cli.command import Answer, Given, best_so_far, command, search_limit
from waveplace._cli.flags import SHARE, Flag
from waveplace._cli.reading import read_problem, read_search
from waveplace._cli.terminal import say
from waveplace._views.survey import Survey

_SEARCHES_FOR_A_TARGET = 30  # at most, as it doubles K and then halves the range


def _read_ks(_: click.Context, __: click.Parameter, text: str | None) -> list[range] | None:
    if text is None:
        return None
    spans = [re.fullmatch(r"\s*(\d{1,9})(?:-(\d{1,9}))?\s*", part) for part in text.split(",")]
    ends = [(int(span[1]), int(span[2] or span[1])) for span in spans if span]
    if len(ends) < len(spans) or any(low > high for low, high in ends):
        raise WaveplaceError(f"Cannot read -k {text!r}. Write it as 10, as 2,5,10 or as 5-20.")
    return [range(0 if text.strip().isdigit() else low, high + 1) for low, high in ends]


@command(
    flags.SOURCE,
    Flag(
        "-k ks",
        "LIST",
        "Solve for these numbers of converters, such as 2,5,10-20. A single number N stands for "
        "every number from 0 to N. [default: 20]",
        callback=_read_ks,
    ),
    Flag("--target", SHARE, "Find the fewest converters that bring Γ down to this value."),
    flags.output(TABLE_FORMATS),
    flags.plot("blocking against K"),
    *flags.PROBLEM,
    *flags.SEARCH,
    epilog=flags.NETWORK_HELP,
    limit=lambda typed: search_limit(typed) * _most_searches(typed),
)
def sweep(
    source: str, given: Given, ks: list[range] | None, target: float | None, **search: Any
) -> Answer:
    """Show blocking against K, or the fewest converters for a target.

    K is the number of converters added. Placements and targets are judged by Γ, the blocking in
    the paper's model, and beside it stands a forecast of the blocking that real calls meet.
    To meet a target with real calls, use `waveplace plan`.
    """
    problem = read_problem(source, given)
    search |= read_search(given, problem.network) | {"progress": True}
    # From the top down, so that an error names a number that was typed.
    numbers = None if ks is None else chain.from_iterable(map(reversed, ks))
    found = best_so_far(Survey, problem, numbers, target, "plot" in given["files"], **search)
    save = found.table.save if found.table.results else None
    if "output" in given["files"] and not save:
        say("Wrote no file for --output: no placement reaches the target.")
    pictures = {"plot": lambda: wp.plot.sweep(found.chart, target=target)}
    return Answer(found.document, found.report, save, pictures)


def _most_searches(typed: Mapping[str, Any]) -> int:
    """The time limit is for each K."""
    listed = sum(map(len, typed["ks"])) if typed["ks"] else DEFAULT_LARGEST_K + 1
    return listed if typed["target"] is None else listed + _SEARCHES_FOR_A_TARGET
