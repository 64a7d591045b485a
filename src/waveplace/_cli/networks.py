import click

import waveplace as wp
from waveplace._base.errors import WaveplaceError, counted
from waveplace._cli.command import Answer, command
from waveplace._report import Report, Table


@command(click.Argument(["pattern"], default="*"))
def networks(pattern: str) -> Answer:
    """List the networks that can be given by name, with their sizes.

    PATTERN is any part of a name, such as germany, or a whole name with wildcards, such as
    'sndlib/*'. A link that runs both ways counts once.
    """
    sizes = [{"name": name, **size} for name, size in wp.networks(pattern).items()]
    if not sizes:
        raise WaveplaceError(
            f"No network's name matches {pattern!r}. Leave the pattern out to list them all."
        )
    table = Table(
        counted(len(sizes), "network"),
        [{"Name": size["name"], "Nodes": size["nodes"], "Links": size["links"]} for size in sizes],
    )
    return Answer(lambda: {"networks": sizes}, lambda: Report(parts=[table]))
