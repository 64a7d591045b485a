from concurrent.futures import Executor
from contextlib import AbstractContextManager, nullcontext
from pathlib import Path

import click

import waveplace as wp
from waveplace._base.errors import WaveplaceError
from waveplace._cli.command import Answer, command
from waveplace._cli.flags import Flag
from waveplace._cli.terminal import INTERRUPTED, say
from waveplace._report import Report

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


@command(
    click.Argument(["file"], type=_PATH),
    Flag("--journal", _PATH, "Keep finished cases here. [default: FILE as .jsonl]"),
    Flag("-o --output", _PATH, "Write the table to this .csv file."),
    Flag(
        "--threads",
        int,
        "Use N cores. With --processes or --scheduler, this is the number for each case. "
        "[default: all cores, or 1 for each case]",
        metavar="N",
    ),
    Flag("--processes", click.IntRange(1, 1024), "Run on N worker processes.", metavar="N"),
    Flag("--scheduler", "ADDRESS", "Run on the Dask cluster at this address."),
    epilog=_EXAMPLE,
)
def study(
    file: Path,
    journal: Path | None,
    output: Path | None,
    threads: int | None,
    processes: int | None,
    scheduler: str | None,
) -> Answer:
    """Run every combination of some networks and settings.

    Each combination is called a case. Finished cases are kept in a file, the journal, so running
    the study again does only those that are missing.
    """
    from waveplace._study.overview import overview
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
    answer = Answer(
        lambda: {"cases": len(rows), "failed": failed, "journal": str(journal), "rows": rows},
        lambda: overview(rows) + Report({"Journal": journal, "Table": output}),
    )
    if failed == len(rows):
        answer.failure = WaveplaceError(f"Every case failed. The first: {rows[0]['error']}")
    return answer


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
