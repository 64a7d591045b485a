import waveplace as wp
from waveplace._cli import flags
from waveplace._cli.command import Answer, Given, command
from waveplace._views.inventory import network_document, network_report


@command(flags.SOURCE, flags.plot("a map"), *flags.NETWORK, epilog=flags.NETWORK_HELP)
def info(source: str, given: Given) -> Answer:
    """Describe a network, and what was assumed in reading it."""
    network = wp.load(source, **given["network"])
    plot = {"plot": lambda: wp.plot.network(network)}
    return Answer(lambda: network_document(network), lambda: network_report(network), pictures=plot)
