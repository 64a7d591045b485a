import click

from waveplace._base.choices import PICTURE_FORMATS
from waveplace._cli import flags
from waveplace._cli.command import Answer, command
from waveplace._cli.flags import Flag
from waveplace._cli.terminal import say


@command(
    click.Argument(["directory"], metavar="DIR"),
    Flag("--format", PICTURE_FORMATS, "Draw the figures in this format.", default="png"),
    flags.SEED,
    flags.THREADS,
)
def reproduce(directory: str, format: str, seed: int, threads: int | None) -> Answer:
    """Repeat the paper's experiments on the reconstructed networks.

    This writes Figures 1 to 6, Table 1 and a comparison with the paper to the folder DIR.
    """
    from waveplace._reproduce import report

    found = report.reproduce(directory, format, seed, threads)
    say(f"Wrote {len(found.files)} files. Start with {found.files[0]}")
    return Answer(found.document, found.report)
