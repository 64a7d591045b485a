from typing import Any

import waveplace as wp
from waveplace._base.choices import AUTO_TIME_LIMIT, TABLE_FORMATS
from waveplace._base.errors import WaveplaceError
from waveplace._cli import flags
from waveplace._cli.command import Answer, Given, best_so_far, command, typed_limit
from waveplace._cli.flags import Flag
from waveplace._cli.reading import read_modes, read_search, read_site_cost, read_topology


@command(
    flags.SOURCE,
    Flag("--reach", float, "Let light travel at most this many km between sites."),
    Flag("--modes", "FILE", "In place of a reach, use a mode of this table or saved file."),
    Flag("--mode", "NAME", "Use the mode of this name, if there are several."),
    *flags.GNPY,
    flags.MARGIN,
    flags.SITE_COST,
    flags.CANDIDATES,
    flags.nodes("--installed", "These nodes are sites already, and cost nothing.", "sites"),
    flags.TIME_LIMIT,
    flags.SEED,
    flags.THREADS,
    flags.output(TABLE_FORMATS),
    flags.plot("a map"),
    *flags.NETWORK,
    epilog=flags.NETWORK_HELP,
    limit=lambda typed: typed_limit(typed, AUTO_TIME_LIMIT),
)
def cover(
    source: str,
    given: Given,
    reach: float | None,
    modes: str | None,
    site_cost: str | None,
    **asked: Any,
) -> Answer:
    """Find the fewest regenerator sites for a reach, or the cheapest.

    With them, every two nodes have a loop-free route on which light never travels further than the
    reach. A mode from GNPy reaches as far as it has a margin. No wavelengths or traffic are needed.
    Ctrl-C prints the best so far.
    """
    if (reach is None) == (modes is None and not given["gnpy"]):
        raise WaveplaceError("Give either --reach, or a mode from --modes or --equipment.")
    network = read_topology(source, given)
    asked |= read_search(given, network) | {"site_cost": read_site_cost(network, site_cost)}
    listed = read_modes(given, network, modes)
    found = best_so_far(
        wp.cover, network, reach if listed is None else wp.Modes(listed), progress=True, **asked
    )
    return Answer(
        found._printed, found._report, found.save, {"plot": lambda: wp.plot.network(found)}
    )
