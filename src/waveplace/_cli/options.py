"""Options that several commands share. Each decorator hands its command a ready object."""

from __future__ import annotations

import csv
import functools
from collections.abc import Callable, Hashable, Sequence
from typing import TYPE_CHECKING, Any, TypeAlias

import click

import waveplace as wp
from waveplace._base import choices
from waveplace._base.errors import WaveplaceError

if TYPE_CHECKING:
    from waveplace._network import Network

Command: TypeAlias = Callable[..., None]

NETWORK_HELP = "NETWORK is a file, kanto, ibaraki, or a TopoHub key such as sndlib/germany50."

json_option = click.option("--json", "as_json", is_flag=True, help="Print one JSON document.")
seed_option = click.option("--seed", type=int, default=0, show_default=True, help="Random seed.")
threads_option = click.option("--threads", type=int, help="[default: the usable cores]")
converters_option = click.option(
    "-c", "--converters", metavar="NODES", multiple=True, help="Names, with commas between."
)
pairs_option = click.option(
    "--pairs",
    type=click.IntRange(min=0),
    default=5,
    show_default=True,
    help="How many of the worst pairs to list.",
)

_DECIMAL = click.Choice([".", ","])

_NETWORK = (
    click.argument("source", metavar="NETWORK"),
    click.option("--format", metavar="NAME", help="The file's format. [default: by its content]"),
    click.option("--largest-component", is_flag=True, help="Keep the largest connected part."),
    click.option("--directed/--undirected", default=None, help="Whether links run one way."),
    click.option("--encoding", metavar="NAME", help="The file's text encoding."),
    click.option("--decimal", type=_DECIMAL, help="The file's decimal mark."),
    click.option("--sheet", metavar="NAME", help="The worksheet to read."),
    click.option("--layer", metavar="NAME", help="The Net2Plan layer to read."),
)
_PROBLEM = (
    click.option("-F", "--wavelengths", type=int, required=True, help="Wavelengths on a fibre."),
    click.option("--load", type=float, help="Erlangs for each ordered pair of nodes."),
    click.option("--traffic", metavar="FILE", help="A matrix or list of Erlangs by pair."),
    click.option("--peak-load", type=float, help="Scale traffic to this ρ on the busiest link."),
    click.option(
        "--routing",
        type=click.Choice(choices.ROUTINGS),
        default="hops",
        show_default=True,
        help="How routes are chosen.",
    ),
)
_TRAFFIC_FILE = (
    click.option("--mirror/--no-mirror", default=None, help="Whether demands also flow back."),
    click.option("--traffic-format", metavar="NAME", help="As --format, for the traffic file."),
    click.option("--traffic-encoding", metavar="NAME", help="Likewise."),
    click.option("--traffic-decimal", type=_DECIMAL, help="Likewise."),
    click.option("--traffic-sheet", metavar="NAME", help="Likewise."),
    click.option("--traffic-layer", metavar="NAME", help="Likewise."),
)
_SEARCH = (
    click.option(
        "--method",
        type=click.Choice(choices.METHODS),
        default="auto",
        show_default=True,
        help="How to search.",
    ),
    click.option("--candidates", metavar="NODES", multiple=True, help="Choose only among these."),
    click.option("--installed", metavar="NODES", multiple=True, help="These already convert."),
    click.option(
        "--time-limit",
        type=float,
        metavar="SECONDS",
        help=f"For each search. [default: {choices.AUTO_TIME_LIMIT:g} for auto, else none]",
    ),
    seed_option,
    threads_option,
    click.option("--population", type=int, help="GA: individuals. [default: 40]"),
    click.option("--generations", type=int, help="GA: generations. [default: 200]"),
    click.option("--crossover-rate", type=float, help="GA: for each pair. [default: 0.6]"),
    click.option("--mutation-rate", type=float, help="GA: for each bit. [default: 0.00333]"),
    click.option("--ga-encoding", type=click.Choice(choices.ENCODINGS), help="GA: what bits mean."),
    click.option("--selection", type=click.Choice(choices.SELECTIONS), help="GA: of parents."),
    click.option("--crossover", type=click.Choice(choices.CROSSOVERS), help="GA: of genes."),
    click.option("--tournament-size", type=int, help="GA: entrants. [default: 2]"),
)


def with_network(command: Command) -> Command:
    """Pass the command its `network`."""

    @functools.wraps(command)
    def run(source: str, **options: Any) -> None:
        reading = _take(options, "format largest_component directed encoding decimal sheet layer")
        command(network=wp.load(source, **reading), **options)

    return _decorate(run, _NETWORK)


def with_problem(command: Command) -> Command:
    """Pass the command its `problem`."""

    @functools.wraps(command)
    def run(network: Network, load: float | None, traffic: str | None, **options: Any) -> None:
        reading = _take(
            options,
            "mirror traffic_format traffic_encoding traffic_decimal traffic_sheet traffic_layer",
            prefix="traffic_",
        )
        if load is not None and traffic is not None:
            raise WaveplaceError("--load and --traffic both set the traffic. Give one of them.")
        if reading and traffic is None:
            raise WaveplaceError("--mirror and the --traffic-… options need --traffic FILE.")
        problem = wp.Problem(
            network,
            traffic=load if traffic is None else wp.load_traffic(traffic, network, **reading),
            **_take(options, "wavelengths peak_load routing"),
        )
        command(problem=problem, **options)

    return _decorate(with_network(_decorate(run, _TRAFFIC_FILE)), _PROBLEM)


def with_search(command: Command) -> Command:
    """Pass the command its `search`: keyword arguments for `solve`. Goes below `with_problem`."""

    @functools.wraps(command)
    def run(problem: wp.Problem, **options: Any) -> None:
        search = _take(options, "method seed threads time_limit") | {"progress": True}
        for name in ("candidates", "installed"):
            if texts := options.pop(name):
                search[name] = named_nodes(problem.network, texts)
        if ga := _take(
            options,
            "population generations crossover_rate mutation_rate ga_encoding selection "
            "crossover tournament_size",
            prefix="ga_",
        ):
            search["ga"] = wp.GAParams(**ga)
        command(problem=problem, search=search, **options)

    return _decorate(run, _SEARCH)


def named_nodes(network: Network, texts: Sequence[str]) -> list[Hashable]:
    """Read an option's values: each is one node's name, or several with commas between."""
    names: list[Hashable] = []
    for text in texts:
        if text in network._position_of:
            names.append(text)
        else:
            rows = csv.reader(text.splitlines(), skipinitialspace=True)
            names += (name.strip() for row in rows for name in row if name.strip())
    return names


def _take(options: dict[str, Any], names: str, prefix: str = "") -> dict[str, Any]:
    """Remove the named options, and return those that were given."""
    taken = {name.removeprefix(prefix): options.pop(name) for name in names.split()}
    return {name: value for name, value in taken.items() if value is not None}


def _decorate(command: Command, options: Sequence[Callable[[Command], Command]]) -> Command:
    for option in reversed(options):
        command = option(command)
    return command
