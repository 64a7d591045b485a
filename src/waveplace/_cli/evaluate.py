import waveplace as wp
from waveplace._cli import flags
from waveplace._cli.command import Answer, Given, command
from waveplace._cli.reading import named_nodes, read_problem
from waveplace._views.evaluation import Evaluation


@command(
    flags.SOURCE,
    flags.CONVERTERS,
    flags.PAIRS,
    flags.SEED,
    flags.plot("a map"),
    *flags.PROBLEM,
    epilog=flags.NETWORK_HELP,
)
def evaluate(source: str, given: Given, pairs: int, seed: int) -> Answer:
    """Show the blocking of a given placement.

    Two figures are shown: Γ, the blocking in the paper's model, and the blocking in a short
    simulation. Where that cannot count it, a forecast stands in. An overloaded network has no Γ.
    """
    problem = read_problem(source, given)
    sites = named_nodes(problem.network, given["equipment"].get("converters", ()))
    found = Evaluation(problem, sites, pairs, seed)
    pictures = {"plot": lambda: wp.plot.network(problem, found.converters)}
    return Answer(found.document, found.report, pictures=pictures)
