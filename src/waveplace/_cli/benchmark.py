import click

import waveplace as wp
from waveplace._cli import flags
from waveplace._cli.command import Answer, Given, command
from waveplace._cli.reading import TRAFFIC, read_problem
from waveplace._views.timing_report import timing_report


@command(
    click.Argument(["source"], metavar="[NETWORK]", required=False),
    flags.THREADS,
    *flags.PROBLEM,
    epilog=flags.NETWORK_HELP,
)
def benchmark(source: str | None, given: Given, threads: int | None) -> Answer:
    """Time the C++ core beside plain Python, on your own problem.

    In about ten seconds it times scoring, enumeration, the genetic algorithm and the simulator,
    five times each. It checks that the core and the pure-Python reference give the same blocking,
    and carry each call alike. If they do not, it exits with status 1. Only enumeration uses more
    than one thread.

    Without NETWORK it takes the paper's Kanto problem. With one, the defaults are 16 wavelengths
    and a peak load of 0.6.
    """
    from waveplace._views.timing import time_core  # here, as it needs SciPy

    options = given["problem"]
    network = wp.load(source or "kanto", **given["network"])
    if len(network.link_wavelengths) < len(network.links) or options.get("as_built") is False:
        options.setdefault("wavelengths", 16 if source else 3)
    if not options.keys() & {*TRAFFIC, "line_rate"}:
        options |= {"peak_load": 0.6} if source else {"load": 0.01}
    found = time_core(read_problem(source or "kanto", given, network), threads)
    answer = Answer(lambda: found, lambda: timing_report(found))
    if not found["agree"]:
        answer.failure = click.ClickException(
            "The core and the reference disagree. Please report this."
        )
    return answer
