from __future__ import annotations

import click

from waveplace._base.choices import PICTURE_FORMATS
from waveplace._cli import options
from waveplace._cli.terminal import print_json, print_line, print_table, say


@click.command()
@click.argument("directory", metavar="DIR")
@options.option("--format", PICTURE_FORMATS, "Draw the figures in this format.", default="png")
@options.seed_option
@options.threads_option
@options.json_option
def reproduce(directory: str, format: str, seed: int, threads: int | None, as_json: bool) -> None:
    """Repeat the paper's experiments on the reconstructed networks.

    This writes Figures 1 to 6, Table 1 and a comparison with the paper to the folder DIR.
    """
    from waveplace._reproduce import report

    tables, files = report.reproduce(directory, format, seed, threads, progress=True)
    if as_json:
        records = {table.name: table.records() for table in tables}
        print_json({"note": report.CAVEAT, "seed": seed, **records, "files": list(map(str, files))})
    else:
        print_line(report.CAVEAT)
        for table in tables:
            print_table(table.title, list(table.columns.values()), table.shown())
    say(f"Wrote {len(files)} files. Start with {files[0]}")
