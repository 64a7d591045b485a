import re
from collections.abc import Iterator, Mapping
from itertools import chain
from typing import Any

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
    limit=lambda typed: search_limit(typed) * _most_searches(typed),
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


def _spans(text: str) -> list[range]:
    spans = [re.fullmatch(r"\s*(\d{1,9})(?:-(\d{1,9}))?\s*", part) for part in text.split(",")]
    ends = [(int(span[1]), int(span[2] or span[1])) for span in spans if span]
    if len(ends) < len(spans) or any(low > high for low, high in ends):
        raise WaveplaceError(f"Cannot read -k {text!r}. Write it as 10, as 2,5,10 or as 5-20.")
    return [range(low, high + 1) for low, high in ends]


def _numbers(text: str) -> int | Iterator[int]:
    spans = _spans(text)
    return int(text) if text.strip().isdigit() else chain.from_iterable(spans)


def _most_searches(typed: Mapping[str, Any]) -> int:
    """The time limit is for each K."""
    text = typed["ks"] or str(DEFAULT_LARGEST_K)
    spans = _spans(text)
    listed = int(text) + 1 if text.strip().isdigit() else sum(map(len, spans))
    return listed if typed["target"] is None else listed + _SEARCHES_FOR_A_TARGET
