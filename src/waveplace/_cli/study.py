from __future__ import annotations

from contextlib import AbstractContextManager, nullcontext
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

import waveplace as wp
from waveplace._base.errors import WaveplaceError, counted
from waveplace._cli import options
from waveplace._cli.terminal import INTERRUPTED, print_facts, print_json, print_table, say

if TYPE_CHECKING:
    from concurrent.futures import Executor

_ROWS_TO_SHOW = 50
_FIGURES = (
    "blocking",
    "forecast",
    "simulated",
    "bandwidth_blocking",
    "capacity",
    "capacity_gbps",
    "out_of_reach",
    "cost",
    "units_to_buy",
)
_VERDICTS = {"too_close": "too close to call", "missed": "missed", "impossible": "cannot be met"}
_PATH = click.Path(path_type=Path, readable=False)

_EXAMPLE = """\b
FILE lists the networks and settings in TOML, for example:
  networks = ["ibaraki", "kanto"]
  wavelengths = [8, 16]
  peak_loads = [0.4, 0.6]
  k = [2, 5]
  methods = ["auto", "ga"]
  seeds = "1-3"
"""


@click.command(epilog=_EXAMPLE)
@click.argument("file", type=_PATH)
@click.option("--journal", type=_PATH, help="Keep finished cases here. [default: FILE as .jsonl]")
@click.option("-o", "--output", type=_PATH, help="Write the table to this .csv file.")
@click.option(
    "--threads",
    type=int,
    metavar="N",
    help="Use N cores. With --processes or --scheduler, this is the number for each case. "
    "[default: all cores, or 1 for each case]",
)
@click.option(
    "--processes", type=click.IntRange(1, 1024), metavar="N", help="Run on N worker processes."
)
@click.option("--scheduler", metavar="ADDRESS", help="Run on the Dask cluster at this address.")
@options.json_option
def study(
    file: Path,
    journal: Path | None,
    output: Path | None,
    threads: int | None,
    processes: int | None,
    scheduler: str | None,
    as_json: bool,
) -> None:
    """Run every combination of some networks and settings.

    Each combination is called a case. Finished cases are kept in a file, the journal, so running
    the study again does only those that are missing.
    """
    from waveplace._study.rows import check_table_path, write_table

    loaded = wp.Study.load(file)
    journal = journal or file.with_suffix(".jsonl")
    if output:
        check_table_path(output, journal)
    try:
        with _executor(processes, scheduler) as executor:
            rows = loaded.run(journal, executor=executor, threads=threads, progress=True)
    except KeyboardInterrupt:
        say(f"Interrupted. The finished cases are in {journal}: run this again to do the rest.")
        raise click.exceptions.Exit(INTERRUPTED) from None
    if output:
        write_table(output, rows)
    failed = sum(row["error"] is not None for row in rows)
    if as_json:
        print_json({"cases": len(rows), "failed": failed, "journal": str(journal), "rows": rows})
    else:
        facts = {"Cases": f"{len(rows) - failed:,} finished, {failed:,} failed", "Journal": journal}
        _print(rows, facts | ({"Table": output} if output else {}))
    if failed == len(rows):
        raise WaveplaceError(f"Every case failed. The first: {rows[0]['error']}")


def _executor(
    processes: int | None, scheduler: str | None
) -> AbstractContextManager[Executor | None]:
    from waveplace._study.cluster import connected
    from waveplace._study.processes import Processes

    if scheduler is None:
        return Processes(processes) if processes else nullcontext()
    if processes:
        raise WaveplaceError("--processes and --scheduler both say where to run. Give one of them.")
    return connected(scheduler)


def _print(rows: list[dict[str, Any]], facts: dict[str, Any]) -> None:
    """Settings that all rows share go above the table, to keep it narrow."""
    from waveplace._study.rows import OPTIONAL_SETTINGS, SETTINGS, heading

    varied = [name for name in SETTINGS if any(row[name] != rows[0][name] for row in rows)]
    shared = [
        name
        for name in SETTINGS
        if name not in varied and rows[0][name] != OPTIONAL_SETTINGS.get(name)
    ]
    print_facts({heading(name): rows[0][name] for name in shared} | facts)
    figures = [name for name in _FIGURES if any(row[name] is not None for row in rows)]
    figures += ["fibres_added"] * any(row["fibres_added"] for row in rows)
    columns = [*varied, *figures]
    shown = rows[:_ROWS_TO_SHOW]
    title = f"The first {len(shown)} of {counted(len(rows), 'row')}; --output or --json gives all"
    print_table(
        "Results" if len(shown) == len(rows) else title,
        [*map(heading, columns), "Status"],
        [[*(_cell(row, name) for name in columns), _status(row)] for row in shown],
    )


def _cell(row: dict[str, Any], column: str) -> object:
    from waveplace._problem.forecast import marked

    if column == "forecast" and row["forecast_unsure"]:
        return marked(row[column], "unsure")
    if row[column] is not None:
        return row[column]
    is_limit = column == "reach"
    is_limit |= column == "pools" and row["method"] != "plan"
    return "unlimited" if is_limit else ""


def _status(row: dict[str, Any]) -> str:
    if row["error"] is not None:
        return "failed"
    if row["verdict"]:
        sites = counted(len(row["converters"]), "site")
        if row["verdict"] in _VERDICTS:
            return _VERDICTS[row["verdict"]] + ", by the forecast" * bool(row["by_forecast"])
        if row["target"] is None:
            return f"best {sites} found"
        if not row["meets"]:
            return f"{sites} by the forecast, not confirmed"
        return f"met with {sites}" + ", chosen by the forecast" * bool(row["by_forecast"])
    if row["blocking"] is None:
        return "simulated" if row["elastic"] else "overloaded"
    return "optimal" if row["optimal"] else "cut short" if row["cut_short"] else "not proved"
