from __future__ import annotations

import os
import re
import shlex
from collections.abc import Sequence
from functools import partial
from pathlib import Path
from typing import Any

import click

import waveplace as wp
from waveplace._base.choices import AUTO_TIME_LIMIT, PAGE_SECONDS, PLAN_FORMATS
from waveplace._base.errors import WaveplaceError
from waveplace._base.paths import format_of, write_atomically
from waveplace._base.run import current
from waveplace._cli import flags
from waveplace._cli.command import Answer, Given, best_so_far, command, typed_limit
from waveplace._cli.flags import SHARE, Flag
from waveplace._cli.group import TYPED
from waveplace._cli.reading import (
    named_nodes,
    named_pools,
    read_problem,
    read_search,
    read_site_cost,
)
from waveplace._cli.terminal import say
from waveplace._report import as_page

_FLAG_BEFORE_A_VALUE = re.compile(r"^(--[\w-]+=|-\w)")


@command(
    flags.SOURCE,
    Flag("--target", SHARE, "Block at most this share of calls, as 0.001 or 0.1%."),
    Flag("-k", int, "Add K sites. Without --target, they are the K that block least."),
    flags.CANDIDATES,
    Flag(
        "--installed",
        "SITES",
        "These are there already, and free. Write SITE,SITE, or SITE=UNITS,SITE=UNITS to keep the "
        "units too, or name the .json file of an earlier plan or result.",
        multiple=True,
    ),
    flags.SITE_COST,
    Flag("--unit-cost", float, "A converter unit costs this much."),
    Flag(
        "--fibre-cost",
        float,
        "Let the plan add fibre. A pair costs this much for each km of its link.",
    ),
    Flag(
        "--time-limit",
        float,
        "End after this many seconds, with the best so far. More time buys longer simulations. "
        f"[default: {AUTO_TIME_LIMIT:g}]",
    ),
    flags.SEED,
    flags.THREADS,
    flags.output(PLAN_FORMATS),
    flags.plot("a map with the size of each pool"),
    *flags.PROBLEM,
    epilog=flags.NETWORK_HELP,
    limit=lambda typed: typed_limit(typed, AUTO_TIME_LIMIT),
)
def plan(source: str, given: Given, **asked: Any) -> Answer:
    """Find what to install for calls to meet a blocking target.

    The plan names the sites and the converter units at each: the fewest that were found to do, or
    with costs the cheapest. Ctrl-C prints the best so far.
    """
    problem = read_problem(source, given)
    asked |= read_search(given, problem.network)
    asked["installed"] = _installed(problem.network, asked["installed"])
    asked["site_cost"] = read_site_cost(problem.network, asked["site_cost"])
    found = best_so_far(wp.plan, problem, progress=True, **asked)
    pictures = {"plot": lambda: wp.plot.network(found)}
    return Answer(found._printed, found._report, partial(_save, found), pictures)


def _save(found: wp.Plan, path: str) -> None:
    """A page gets the command, less its folders. After Ctrl-C, it simulates for only a second."""
    from waveplace._answers.plan_page import plan_page

    if format_of(path, PLAN_FORMATS) != "html":
        found.save(path)
        return
    typed = shlex.join(
        ["waveplace", *map(_without_folder, click.get_current_context().meta[TYPED])]
    )
    seconds = max(round(min(current().seconds_left - 2, PAGE_SECONDS)), 1)  # its maps take time too
    if not found._is_infeasible:
        say(f"Simulating growth and fibre cuts for the page, for up to {seconds:g} s more.")
    write_atomically(path, as_page(plan_page(found, typed, seconds, progress=True)))


def _without_folder(argument: str) -> str:
    """A slash may also be part of a name, as in sndlib/nobel-us. A file to write may be new."""
    value = _FLAG_BEFORE_A_VALUE.sub("", argument)
    path = Path(os.path.expanduser(value))  # noqa: PTH111
    is_file = os.path.exists(path.parent if path.suffix else path)  # noqa: PTH110
    return argument.removesuffix(value) + path.name if is_file and path.name else argument


def _installed(network: wp.Network, texts: Sequence[str]) -> object:
    from waveplace._views.installation import Installation, saved_answer

    others = [text for text in texts if text not in network._position_of]
    files = [text for text in others if text.casefold().endswith(".json")]
    if files and len(texts) > 1:
        raise WaveplaceError(f"--installed {files[0]} stands alone. Give one file, or list sites.")
    if files:
        saved = saved_answer(files[0]) or wp.Plan.load(files[0])  # which says what is wrong with it
        if isinstance(saved, wp.Plan):
            return saved
        return Installation.of(saved).pools or saved.converters
    if any("=" in text for text in others):
        return named_pools(network, ",".join(texts), "--installed")
    return named_nodes(network, texts)
