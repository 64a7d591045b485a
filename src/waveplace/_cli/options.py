"""Options that several commands share. Each decorator hands its command a ready object."""

from __future__ import annotations

import csv
import functools
import re
from collections.abc import Callable, Hashable, Sequence
from typing import Any, TypeAlias

import click

import waveplace as wp
from waveplace._base import choices
from waveplace._base.errors import WaveplaceError
from waveplace._problem.options import OPTIONS

Command: TypeAlias = Callable[..., None]
Decorator: TypeAlias = Callable[[Command], Command]
Options: TypeAlias = dict[str, Any]

NETWORK_HELP = "NETWORK is a file, or a name that `waveplace networks` lists, such as kanto."
_LEVELS = {"peak_load", "total_load"}


def option(flags: str, kind: Any, help: str, **more: Any) -> Decorator:
    """`kind` is a type, a tuple of choices, or the word that stands for a text in the help."""
    if isinstance(kind, str):
        kind, more["metavar"] = str, kind
    kind = click.Choice(kind) if isinstance(kind, tuple) else kind
    return click.option(*flags.split(), type=kind, help=help, show_default=True, **more)


def _gathered(group: str, prefix: str = "") -> Callable[..., Decorator]:
    """Return an `option` whose values, where given, reach the command in one dict, `group`."""

    def keep(context: click.Context, parameter: click.Parameter, value: object) -> None:
        given = context.params.setdefault(group, {})
        if value is not None:
            given[str(parameter.name).removeprefix(prefix)] = value

    return functools.partial(option, expose_value=False, callback=keep)


def _file_options(add: Callable[..., Decorator], start: str, file: str) -> list[Decorator]:
    return [
        add(f"{start}format", "NAME", f"Read the {file} in this format, whatever it looks like."),
        add(f"{start}encoding", "NAME", f"Read the {file} in this text encoding, such as cp1252."),
        add(f"{start}decimal", (".", ","), f"Take this as the decimal mark in the {file}."),
        add(f"{start}sheet", "NAME", f"Read this worksheet of the {file}."),
        add(f"{start}layer", "NAME", f"Read this Net2Plan layer, or OFDS network, of the {file}."),
    ]


class _Routings(click.Choice[str]):
    def normalize_choice(self, choice: object, ctx: click.Context | None) -> str:
        return super().normalize_choice(choices.ROUTING_SPELLINGS.get(str(choice), choice), ctx)


class _Share(click.types.FloatParamType):
    name = "share"

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> Any:
        from waveplace._base.checks import from_per_cent

        try:
            return float(from_per_cent(value))
        except ValueError:
            self.fail(f"{value!r} is not a share. Write it as 0.02 or as 2%.", param, ctx)


SHARE = _Share()  # the type of every option that takes a fraction


def _limit_threads(context: click.Context, _: click.Parameter, threads: int | None) -> int | None:
    """Make the limit hold for the whole command, routing and forecasts included."""
    if threads is not None:
        from waveplace._base.run import running

        context.with_resource(running(threads))
    return threads


def _nodes_option(flags: str, help: str) -> Decorator:
    return option(flags, "NODES", f"{help} Put commas between the names.", multiple=True)


json_option = click.option("--json", "as_json", is_flag=True, help="Print one JSON document.")
seed_option = option("--seed", int, "Start the random numbers from this seed.", default=0)
threads_option = option(
    "--threads", int, "Use this many threads. [default: one for each core]", callback=_limit_threads
)
pairs_option = option("--pairs", click.IntRange(0), "List this many of the worst pairs.", default=5)
converters_option = _nodes_option("-c --converters", "Put converters at these nodes.")
candidates_option = _nodes_option("--candidates", "Choose only among these nodes.")
installed_option = _nodes_option("--installed", "These nodes already have a converter.")
pools_option = option(
    "--pools",
    "UNITS",
    "Give each converter site only this many units, which its calls share. Write one number for "
    "all sites, or SITE=UNITS,SITE=UNITS for each. [default: unlimited]",
)
conversion_option = option(
    "--conversion",
    choices.CONVERSIONS,
    "With --pools, convert only where a call must (sparing), or wherever that saves slots "
    "(narrowest).",
    default="sparing",
)

_reading, _demands = _gathered("reading"), _gathered("demands", "traffic_")
_setting, _ga = _gathered("setting"), _gathered("ga", "ga_")
_calls = _gathered("calls_given", "elastic_")

_NETWORK = (
    click.argument("source", metavar="NETWORK"),
    _reading("--largest-component", None, "Keep only the largest connected part.", is_flag=True),
    _reading("--directed/--undirected", None, "Read links as one-way, or two-way.", default=None),
    *_file_options(_reading, "--", "network file"),
)
# How each kind of a problem's options is read from its flag.
_FLAGS: dict[object, Options] = {
    bool: {"kind": None, "is_flag": True},
    "SHARE": {"kind": SHARE},
    "A,B=COUNT": {"kind": "A,B=COUNT", "multiple": True},
    choices.ROUTINGS: {"kind": _Routings(choices.ROUTINGS)},
    "[FILE]": {"kind": "[FILE]", "is_flag": False, "flag_value": ""},
}
# Not left to click, since a saved plan brings its own.
_ASIDES = {"wavelengths": " [required with a network]", "routing": " [default: hops]"}
_WAVELENGTHS, *_FURTHER = (
    _setting(
        "-F " * (name == "wavelengths") + f"--{name.replace('_', '-')}",
        help=each.help + _ASIDES.get(name, ""),
        **_FLAGS.get(each.flag, {"kind": each.flag}),
    )
    for name, each in OPTIONS.items()
    if each.help
)
_PROBLEM = (
    _WAVELENGTHS,
    option("--load", float, "Offer this many Erlangs from each node to each other node."),
    option("--traffic", "FILE", "Read each pair's Erlangs from this matrix or list."),
    *_FURTHER,
    _calls(
        "--rates",
        "GBPS",
        "With --elastic, offer these rates: 100,400, or with shares 100=3,400=1, or 25-100 for "
        "each whole rate between. [default: those of FILE, or 100,200,400]",
    ),
    _calls(
        "--guard",
        int,
        "With --elastic, add this many slots to each segment. "
        "[default: 1, or 0 if FILE gives slots]",
    ),
    _calls("--slot-width", float, "With --elastic, make a slot this many GHz. [default: 12.5]"),
    _calls("--elastic-table", "NAME", "With --elastic, read this table, if FILE has several."),
)
_TRAFFIC_FILE = (
    _demands("--mirror/--no-mirror", None, "Let each demand also flow back, or not.", default=None),
    _demands("--traffic-column", "NAME", "Read the loads under this heading of the traffic file."),
    *_file_options(_demands, "--traffic-", "traffic file"),
)
_SEARCH = (
    option(
        "--method",
        choices.METHODS,
        "Search by this method; ga is the genetic algorithm.",
        default="auto",
    ),
    candidates_option,
    installed_option,
    option(
        "--time-limit",
        float,
        "Stop each search after this many seconds, with its best so far. "
        f"[default: {choices.AUTO_TIME_LIMIT:g} for auto, and no limit for other methods]",
    ),
    seed_option,
    threads_option,
    _ga("--population", int, "With ga, keep this many placements in a generation. [default: 40]"),
    _ga("--generations", int, "With ga, breed this many generations. [default: 200]"),
    _ga("--crossover-rate", SHARE, "With ga, cross two parents with this chance. [default: 0.6]"),
    _ga("--mutation-rate", SHARE, "With ga, flip each bit with this chance. [default: 0.00333]"),
    _ga("--ga-encoding", choices.ENCODINGS, "With ga, encode each placement this way."),
    _ga("--selection", choices.SELECTIONS, "With ga, choose the parents this way."),
    _ga("--crossover", choices.CROSSOVERS, "With ga, mix the parents' bits this way."),
    _ga(
        "--tournament-size",
        int,
        "With ga, take each parent as the best of this many placements. [default: 2]",
    ),
)


def with_network(command: Command) -> Command:
    """Pass the command its `network`."""

    @functools.wraps(command)
    def run(source: str, reading: Options, **options: Any) -> None:
        saved = options.get("saved_problem")
        if saved and (any(reading.values()) or "directed" in reading):
            raise WaveplaceError(
                f"{source} is read as it was saved. Leave out the options that say how to read a "
                "network file."
            )
        network = saved.network if saved else wp.load(source, **reading)
        # Only now, since a mistyped name of a plan is not cured by -F.
        if not saved and "wavelengths" not in options.get("setting", ["wavelengths"]):
            raise click.UsageError("Missing option '-F' / '--wavelengths'.")
        command(network=network, **options)

    return _decorate(run, _NETWORK)


def with_problem(command: Command, *, any_load: bool = False) -> Command:
    """Pass the command its `problem`. With `any_load`, pass whether its traffic `has_level` too."""

    @functools.wraps(command)
    def run(network: wp.Network, demands: Options, setting: Options, **options: Any) -> None:
        load, file = options.pop("load"), options.pop("traffic")
        if load is not None and file is not None:
            raise WaveplaceError("--load and --traffic both set the traffic. Give one of them.")
        if demands and file is None:
            raise WaveplaceError("--mirror and the --traffic-… options need --traffic FILE.")
        traffic = load if file is None else wp.load_traffic(file, network, **demands)
        saved = options.pop("saved_problem", None)
        if any_load:
            given = saved, traffic is not None, network.demands, setting.keys() & _LEVELS
            options["has_level"] = any(given)
            setting |= {} if any(given) else {"total_load": 1}
        for name in ("link_wavelengths", "link_fibres"):
            setting[name] = _link_counts(network, setting.get(name, ()))
        setting["elastic"] = _elastic(setting.get("elastic"), options.pop("calls_given"), saved)
        setting["traffic"] = traffic
        problem = _changed(saved, setting) if saved else wp.Problem(network, **setting)
        command(problem=problem, **options)

    return _decorate(with_network(_decorate(run, _TRAFFIC_FILE)), _PROBLEM)


def _changed(saved: wp.Problem, setting: Options) -> wp.Problem:
    """Change what the options name, and keep the rest: the Erlangs, the routes, the other links."""
    from waveplace._problem import compiled, with_routes

    before = compiled(saved).options._values()
    changes = {name: x for name, x in setting.items() if x not in (None, {}) and x is not False}
    for name in changes.keys() & {"link_wavelengths", "link_fibres"}:
        kept = {
            link: x for link, x in (before[name] or {}).items() if link[::-1] not in changes[name]
        }
        changes[name] = kept | changes[name]
    if changes and not changes.keys() & _LEVELS:
        is_scaled = "traffic" not in changes and any(before[level] for level in _LEVELS)
        changes |= {"peak_load": None, "total_load": saved.total_load if is_scaled else None}
    if "routing" in changes:
        return saved.replace(**changes)
    new = wp.Problem._of(compiled(saved).changed(changes, keep_routes=True))
    is_chosen = compiled(saved).holds_routes or before["routing"] == "balanced"
    if "traffic" not in changes or not is_chosen:
        return new
    # Such routes were chosen for the saved traffic. Only pairs that had none get new ones.
    routes = {pair: saved.routes.get(pair) or route for pair, route in new.routes.items()}
    others = {x: (saved if x in saved.routes else new).alternates.get(x, ()) for x in routes}
    return with_routes(
        new, routes, None if "alternates" in changes or not new.alternates else others
    )


def with_search(command: Command) -> Command:
    """Pass the command its `search`: keyword arguments for `solve`. Goes below `with_problem`."""

    @functools.wraps(command)
    def run(problem: wp.Problem, ga: Options, **options: Any) -> None:
        search = {name: options.pop(name) for name in ("method", "seed", "threads", "time_limit")}
        for name in ("candidates", "installed"):
            texts = options.pop(name)
            search[name] = named_nodes(problem.network, texts) if texts else None
        search.update(progress=True, ga=wp.GAParams(**ga) if ga else None)
        command(problem=problem, search=search, **options)

    return _decorate(run, _SEARCH)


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


def _elastic(file: str | None, given: Options, saved: wp.Problem | None) -> wp.Elastic | None:
    if file:
        return wp.Elastic.load(file, **given)
    if "table" in given:
        raise WaveplaceError("--elastic-table names a table in a file. Add --elastic FILE.")
    if saved and saved.elastic:
        return wp.Elastic(**vars(saved.elastic) | given) if given else None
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


def named_pools(
    network: wp.Network, text: str | None, flag: str = "--pools"
) -> int | dict[Hashable, int] | None:
    """Read the units at all sites, or at each."""
    if text is None:
        return None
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


def _decorate(command: Command, options: Sequence[Decorator]) -> Command:
    for option in reversed(options):
        command = option(command)
    return command
