from typing import Any

import waveplace as wp
from waveplace._base.choices import RESULT_FORMATS
from waveplace._base.errors import WaveplaceError
from waveplace._cli import flags
from waveplace._cli.command import Answer, Given, best_so_far, command, search_limit
from waveplace._cli.flags import Flag
from waveplace._cli.reading import named_pools, read_problem, read_search
from waveplace._views.evaluation import Solution


@command(
    flags.SOURCE,
    Flag("-k", int, "Add this many converters.", required=True),
    Flag("--simulate", bool, "Simulate a million calls, and show why they were lost."),
    flags.POOLS,
    flags.PAIRS,
    flags.output(RESULT_FORMATS),
    flags.plot("a map"),
    flags.plot("Γ in each generation of --method ga", "--plot-history"),
    flags.plot("Γ for every placement", "--plot-landscape"),
    *flags.PROBLEM,
    *flags.SEARCH,
    epilog=flags.NETWORK_HELP,
    limit=search_limit,
)
def solve(source: str, given: Given, k: int, simulate: bool, pairs: int, **search: Any) -> Answer:
    """Find the best nodes for K converters.

    The best nodes are those with the lowest Γ, which is the blocking in the paper's model. Beside
    it stands the blocking in a short simulation, or a forecast where that cannot count it. Real
    calls may prefer other nodes, above all on large networks: `waveplace plan -k` chooses by
    simulation. Ctrl-C prints the best so far.
    """
    problem = read_problem(source, given)
    search |= read_search(given, problem.network) | {"progress": True}
    pools = given["equipment"].get("pools")
    units = None if pools is None else named_pools(problem.network, pools)
    if units is not None and not (simulate and isinstance(units, int) and units >= 0):
        raise WaveplaceError(
            "With solve, --pools takes one number, 0 or more, and needs --simulate, because Γ "
            "takes converters to be unlimited. To size each pool, use `waveplace plan`."
        )
    if "plot_history" in given["files"] and search["method"] != "ga":
        raise WaveplaceError("--plot-history draws the genetic algorithm. Add --method ga.")
    # The landscape goes first, since it is refused if there are too many placements.
    shared = {name: search.get(name) for name in ("candidates", "installed", "progress")}
    landscape = wp.landscape(problem, k, **shared) if "plot_landscape" in given["files"] else ()
    simulation = {"pools": units, "progress": True} if simulate else None
    found = best_so_far(Solution, problem, k, pairs, simulation, **search)
    pictures = {
        "plot": lambda: wp.plot.network(found.result),
        "plot_history": lambda: wp.plot.history(found.result),
        "plot_landscape": lambda: wp.plot.landscape(landscape),
    }
    return Answer(found.document, found.report, found.result.save, pictures)
