"""From what was typed to networks, problems, sites and pools."""

import csv
import re
from collections.abc import Hashable, Sequence
from pathlib import Path
from typing import Any

import waveplace as wp
from waveplace._base.errors import WaveplaceError, log
from waveplace._base.run import current
from waveplace._cli.command import Given
from waveplace._cli.terminal import say
from waveplace._problem.amending import BY_LINK, LEVELS

TRAFFIC = {"load", "traffic", *LEVELS}  # the flags of which any gives a problem its traffic


def read_problem(source: str, given: Given, network: wp.Network | None = None) -> wp.Problem:
    """Read the flags of `PROBLEM`. The network is read too, unless it has been already."""
    network = network or wp.load(source, **given["network"])
    return wp.Problem(network, **read_options(given, network))


def read_topology(source: str, given: Given) -> wp.Network:
    """Load the network for a command that has no use for its demands, or for notices about them."""
    from waveplace._readers.loading import read_network

    return read_network(source, uses_demands=False, **given["network"])


def read_options(
    given: Given, network: wp.Network, calls: wp.Elastic | None = None
) -> dict[str, Any]:
    """Return the keywords of `Problem` that were typed. `calls` are those of a saved problem."""
    options = dict(given["problem"])
    if "load" in options and "traffic" in options:
        raise WaveplaceError("--load and --traffic both set the traffic. Give one of them.")
    if "traffic" in options:
        options["traffic"] = wp.load_traffic(options["traffic"], network, **given["traffic"])
    elif given["traffic"]:
        raise WaveplaceError("--mirror and the --traffic-… options need --traffic FILE.")
    elif "load" in options:
        options["traffic"] = options.pop("load")
    for name in sorted(options.keys() & BY_LINK):
        options[name] = _link_counts(network, options[name])
    elastic = _elastic(options.pop("elastic", None), given["elastic"], calls)
    return options | {"elastic": elastic} if elastic else options


def read_search(given: Given, network: wp.Network) -> dict[str, Any]:
    """Return the keywords of a search that name nodes, and any for the genetic algorithm."""
    sites = {name: named_nodes(network, texts) for name, texts in given["sites"].items()}
    return sites | {"ga": wp.GAParams(**given["ga"])} if given["ga"] else sites


def read_modes(given: Given, network: wp.Network, file: str | None) -> "wp.Modes | str | None":
    """Return the modes that the flags of `GNPY` ask for, or else the `file` of --modes."""
    asked, paths = given["gnpy"], given["files"].get("save_modes", ())
    if "equipment" not in asked:
        if asked or paths:
            raise WaveplaceError(
                "--transceiver, --sim-params and --save-modes are for modes from GNPy. Add "
                "--equipment FILE."
            )
        return file
    if file is not None:
        raise WaveplaceError("--modes and --equipment both give the modes. Give one of them.")
    modes = wp.Modes.from_gnpy(network, **asked, progress=True)
    for path in paths:  # now, so that no later error costs GNPy's work
        modes.save(path)
        say(f"Wrote {path}")
    if current().seconds_left <= 0:
        log.warning(
            "GNPy took the whole time limit, so the search has none. Raise --time-limit, or save "
            "the modes (--save-modes) and give that file as --modes."
        )
    return modes


def read_site_cost(network: wp.Network, text: str | None) -> object:
    """Read one cost for all sites, or the file with the cost of each."""
    from waveplace._readers.costs import load_site_costs

    try:
        return None if text is None else float(text)
    except ValueError:
        return load_site_costs(Path(text or ""), network)


def named_nodes(network: wp.Network, texts: Sequence[str]) -> list[Hashable]:
    """Read an option's values: each is one node's name, or several with commas between."""
    names: list[Hashable] = []
    for text in texts:
        if text in network._position_of:
            names.append(text)
        else:
            rows = csv.reader(text.splitlines(), skipinitialspace=True)
            names += (name.strip() for row in rows for name in row if name.strip())
    return names


def _elastic(
    file: str | None, given: dict[str, Any], saved: wp.Elastic | None
) -> wp.Elastic | None:
    if file:
        return wp.Elastic.load(file, **given)
    if "table" in given:
        raise WaveplaceError("--elastic-table names a table in a file. Add --elastic FILE.")
    if saved:
        return wp.Elastic(**saved._values() | given) if given else None
    if file is None and given:
        raise WaveplaceError(
            "--rates, --guard and --slot-width are for elastic calls. Add --elastic."
        )
    return None if file is None else wp.Elastic(**given)


def _link_counts(network: wp.Network, texts: Sequence[str]) -> dict[tuple[Hashable, ...], int]:
    counts: dict[tuple[Hashable, ...], int] = {}
    for text in texts:
        ends, _, count = text.rpartition("=")
        link = tuple(named_nodes(network, [ends]))
        if len(link) != 2 or not re.fullmatch(r"\s*[+-]?\d{1,18}\s*", count):
            raise WaveplaceError(
                f"Cannot read {text!r}. Write a link's two ends and a whole number, as "
                "Mito,Kasama=2. Put double quotes round a name that has a comma."
            )
        if counts.setdefault(link, int(count)) != int(count):
            raise WaveplaceError(f"The link {ends} is given two different counts. Keep one.")
    return counts


def named_pools(network: wp.Network, text: str, flag: str = "--pools") -> int | dict[Hashable, int]:
    """Read the units at all sites, or at each."""
    units = r"\s*([+-]?\d{1,18})\s*"
    if re.fullmatch(units, text):
        return int(text)
    # Each entry ends at its number, so a name may hold commas and equals signs.
    entry = rf"(.+?)={units}(?:,|$)"
    entries = re.findall(entry, text)
    if not entries or re.sub(entry, "", text).strip():
        raise WaveplaceError(
            f"Cannot read {flag} {text!r}. Give each site its units, as Kuki=12,Oyama=8"
            + (", or write one number for them all." if flag == "--pools" else ".")
        )
    sites = [name if name in network._position_of else name.strip(' "') for name, _ in entries]
    network._positions(sites, flag)
    return {site: int(count) for site, (_, count) in zip(sites, entries, strict=True)}
