"""`waveplace networks`: the networks that can be given by name."""

import click

import waveplace as wp
from waveplace._base.errors import WaveplaceError, counted
from waveplace._cli import options
from waveplace._cli.terminal import print_json, print_table


@click.command()
@click.argument("pattern", default="*")
@options.json_option
def networks(pattern: str, as_json: bool) -> None:
    """List the networks that can be given by name, with their sizes.

    PATTERN is any part of a name, such as germany, or a whole name with wildcards, such as
    'sndlib/*'. A link that runs both ways counts once.
    """
    sizes = wp.networks(pattern)
    if not sizes:
        raise WaveplaceError(
            f"No network's name matches {pattern!r}. Leave the pattern out to list them all."
        )
    if as_json:
        print_json({"networks": [{"name": name, **size} for name, size in sizes.items()]})
        return
    rows = [(name, size["nodes"], size["links"]) for name, size in sizes.items()]
    print_table(counted(len(rows), "network"), ("Name", "Nodes", "Links"), rows)
