from typing import Any

import waveplace as wp
from waveplace._base.checks import checked_seed
from waveplace._base.choices import AUTO_TIME_LIMIT, DESIGN_FORMATS
from waveplace._base.errors import list_some
from waveplace._base.paths import format_of
from waveplace._base.run import ending_sooner, running
from waveplace._cli import flags
from waveplace._cli.command import Answer, Given, best_so_far, command, typed_limit
from waveplace._cli.flags import Flag
from waveplace._cli.reading import (
    read_modes,
    read_options,
    read_search,
    read_site_cost,
    read_topology,
)
from waveplace._cli.terminal import say

# The seconds that a service takes to be printed, and a lightpath to be written. The search must
# leave them.
_SECONDS_A_SERVICE = 2e-4
_SECONDS_A_LIGHTPATH = {"json": 1e-4, "csv": 1e-4, "html": 1e-4, "xlsx": 6e-4}
_USUAL_LIGHTPATHS = {"none": 1, "1+1": 2, "restore": 8}


@command(
    flags.SOURCE,
    Flag(
        "-F --wavelengths",
        int,
        "Give each fibre this many slots, or without --modes this many wavelengths. "
        "[required for links with none]",
    ),
    Flag(
        "--services",
        "FILE",
        "Carry the services of this table. Its columns are source and target, and perhaps name, "
        "rate, protection, count and max_length.",
        required=True,
    ),
    Flag("--year", "YEAR", "Read this year's counts, if the services have a column for each."),
    Flag(
        "--modes",
        "FILE",
        "Choose among the transceiver modes of this table. Its columns are name, rate, slots, "
        "reach and price. Or name the file of --save-modes. "
        "[default: a fixed grid, with one wavelength for each service]",
    ),
    Flag(
        "--protection",
        ("none", "1+1", "restore"),
        "Give this class to the services that name none. With 1+1 a service has a backup lightpath "
        "of its own, and with restore it moves to shared spares when a link is cut.",
        default="none",
    ),
    Flag(
        "--installed",
        "FILE",
        "Build on this earlier design (.json). Its equipment is free, and the services that are "
        "still listed are not moved.",
    ),
    Flag(
        "--reach",
        float,
        "Let light travel at most this many km between transceivers, even in a mode that reaches "
        "further.",
    ),
    *flags.GNPY,
    flags.MARGIN,
    Flag(
        "--duplex/--no-duplex",
        bool,
        "Let each service hold its slots in both directions, or in one. [default: --duplex]",
        "problem",
    ),
    flags.SITE_COST,
    flags.CANDIDATES,
    *map(flags.problem_flag, ("link_wavelengths", "link_fibres", "as_built")),
    flags.TIME_LIMIT,
    flags.SEED,
    flags.THREADS,
    flags.output(DESIGN_FORMATS),
    flags.FileFlag(
        "--path-requests", "With modes from GNPy, write a request for each segment", ("json",)
    ),
    flags.plot("a map"),
    flags.plot("the spectrum of each link", "--plot-spectrum"),
    flags.plot("a map of what each cut does", "--plot-cuts"),
    *flags.NETWORK,
    epilog=flags.NETWORK_HELP,
    limit=lambda typed: typed_limit(typed, AUTO_TIME_LIMIT),
)
def design(
    source: str,
    given: Given,
    seed: int,
    threads: int | None,
    time_limit: float | None,
    **asked: Any,
) -> Answer:
    """Find the cheapest equipment that carries permanent services.

    The design gives each service its route, modes and slots, lists the transceivers and regenerator
    sites to buy, proves a lower bound on their cost, and says what each fibre cut does. For the
    whole of it, use --output with .xlsx or .html. Ctrl-C prints the best so far.
    """
    from waveplace._answers.design import best_design, design_request, installed_design
    from waveplace._design.path_requests import gnpy_signal

    network = read_topology(source, given)
    asked |= read_options(given, network) | read_search(given, network)
    asked["site_cost"] = read_site_cost(network, asked["site_cost"])
    earlier = installed_design(asked.pop("installed"))
    asked["modes"] = read_modes(given, network, asked["modes"])
    request = design_request(network, installed=earlier, **asked)
    if given["files"].get("path_requests"):
        gnpy_signal(request)  # refuse other modes before the search
    formats = [format_of(path, DESIGN_FORMATS) for path in given["files"].get("output", ())]
    lightpaths = sum(_USUAL_LIGHTPATHS[service.protection] for service in request.services)
    seconds = lightpaths * sum(_SECONDS_A_LIGHTPATH[x] for x in formats)
    seconds += len(request.services) * _SECONDS_A_SERVICE
    with ending_sooner(1 / 2, seconds), running(threads, time_limit, progress=True):
        found = best_so_far(best_design, request, checked_seed(seed), earlier)
    pictures = {
        "plot": lambda: wp.plot.network(found),
        "plot_spectrum": lambda: wp.plot.spectrum(found),
        "plot_cuts": lambda: wp.plot.cuts(found),
    }

    def save_requests(path: str) -> None:
        say(f"Wrote {list_some(found.save_path_requests(path)[:0:-1], 2)}")

    writers = {"path_requests": save_requests}
    return Answer(found._printed, found._report, found.save, pictures, writers=writers)
