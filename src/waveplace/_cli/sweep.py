from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from typing import Any

import click

import waveplace as wp
from waveplace._base.choices import SWEEP_FORMATS
from waveplace._base.errors import WaveplaceError
from waveplace._cli import files, options, report
from waveplace._cli.terminal import INTERRUPTED, print_facts, print_json, print_table, say


@click.command(epilog=options.NETWORK_HELP)
@options.option(
    "-k ks",
    "LIST",
    "Solve for these numbers of converters, such as 2,5,10-20. A single number N stands for "
    "every number from 0 to N. [default: 20]",
)
@options.option("--target", float, "Find the fewest converters that bring Γ down to this value.")
@options.json_option
@files.output_option(SWEEP_FORMATS)
@files.plot_option("blocking against K")
@options.with_problem
@options.with_search
def sweep(
    problem: wp.Problem,
    ks: str | None,
    target: float | None,
    search: dict[str, Any],
    as_json: bool,
    paths: files.Paths,
) -> None:
    """Show blocking against K, or the fewest converters that reach a target."""
    curve = fewest = None
    interrupted = False
    try:
        if ks is not None or target is None:
            curve = wp.sweep(problem, None if ks is None else _numbers(ks), **search)
        if target is not None:
            fewest = wp.fewest_converters(problem, target, **search)
    except wp.Interrupted as interrupt:
        say("Interrupted: these are the best placements so far.")
        found, interrupted = [*interrupt.finished, interrupt.result], True
    else:
        found = [fewest.result] if fewest and fewest.result else []
    curve = curve or _as_sweep(problem, search, found)
    if paths and not curve.results:
        say("Wrote no file: no placement reaches the target.")
        paths = {}
    with files.writing(paths, output=curve.save, plot=files.picture(lambda: wp.plot.sweep(curve))):
        _show(problem, curve, fewest, as_json)
    if interrupted:
        raise click.exceptions.Exit(INTERRUPTED)


def _numbers(text: str) -> int | Iterator[int]:
    spans = [re.fullmatch(r"\s*(\d{1,9})(?:-(\d{1,9}))?\s*", part) for part in text.split(",")]
    ends = [(int(span[1]), int(span[2] or span[1])) for span in spans if span]
    if len(ends) < len(spans) or any(low > high for low, high in ends):
        raise WaveplaceError(f"Cannot read -k {text!r}. Write it as 10, as 2,5,10 or as 5-20.")
    if text.strip().isdigit():
        return int(text)
    return (k for low, high in ends for k in range(low, high + 1))


def _as_sweep(problem: wp.Problem, search: dict[str, Any], found: Sequence[wp.Result]) -> wp.Sweep:
    from waveplace._search.state import checked_candidates

    candidates = checked_candidates(
        problem, candidates=search["candidates"], installed=search["installed"]
    )
    results = tuple(sorted(found, key=lambda result: result.k))
    return wp.Sweep(results, candidates.blocking([]), candidates.floor)


def _show(problem: wp.Problem, curve: wp.Sweep, fewest: wp.Fewest | None, as_json: bool) -> None:
    results, ceiling, floor = curve.results, curve.ceiling, curve.floor
    if as_json:
        answer = fewest and {
            "target": fewest.target,
            "reachable": fewest.result is not None,
            "result": fewest.result and report.summary(fewest.result),
            "at_least": fewest.at_least,
            "proved": fewest.proved,
        }
        listed = [report.summary(result) for result in results]
        print_json({"ceiling": ceiling, "floor": floor, "results": listed, "fewest": answer})
        return
    print_facts(
        {
            "Network": report.describe(problem),
            "For scale": f"{ceiling:.6g} with none added, {floor:.6g} with every candidate",
        }
        | ({"Target": fewest} if fewest else {})
    )
    rows, before = [], set[Any]()
    for result in results:
        changes = [f"+{node}" for node in result.added if node not in before]
        changes += sorted(f"-{node}" for node in before.difference(result.added))
        proof = "optimal" if result.optimal else f"gap {100 * result.gap:.3g}%"
        rows.append((result.k, result.blocking, result.lower_bound, proof, ", ".join(changes)))
        before = set(result.added)
    print_table("Blocking against K", ["K", "Blocking", "Lower bound", "Proof", "Change"], rows)
