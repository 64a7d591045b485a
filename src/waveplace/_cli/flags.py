"""The flags that several commands share. `reading` turns what was typed into objects."""

from collections.abc import Sequence
from typing import Any

import click

from waveplace._base import choices
from waveplace._base.checks import from_per_cent
from waveplace._base.run import running
from waveplace._problem.options import OPTIONS
from waveplace._search.settings import GAParams

NETWORK_HELP = "NETWORK is a file, or a name that `waveplace networks` lists, such as kanto."
INSTALLATION_HELP = (
    f"{NETWORK_HELP} It may also be a plan or a result that --output saved as .json, "
    "which brings its traffic, routes, fibres, sites and pools. Options then change those."
)


class Flag(click.Option):
    """An option of a command.

    Args:
        names: Its spellings, with spaces between.
        kind: A type, a tuple of choices, or the word that stands for a text in the help.
        group: Flags of one group reach the command in one dict, and only if they were typed.
            Their keys are their names, less the group's name in front.
    """

    def __init__(self, names: str, kind: Any, help: str, group: str = "", **more: Any) -> None:
        if kind is bool:
            more |= {"is_flag": True, "default": None}
        elif isinstance(kind, str):
            kind, more["metavar"] = str, kind
        elif isinstance(kind, tuple):
            kind = click.Choice(kind)
        super().__init__(names.split(), type=kind, help=help, show_default=True, **more)
        self.group = group


class FileFlag(Flag):
    """An option that names files to write."""

    def __init__(self, names: str, purpose: str, formats: Sequence[str]) -> None:
        suffixes = ", ".join(f".{format}" for format in formats)
        help = f"{purpose} in this file ({suffixes})."
        super().__init__(names, "FILE", help, "files", multiple=True)
        self.formats = formats


def output(formats: Sequence[str]) -> Flag:
    return FileFlag("-o --output", "Save the result", formats)


def plot(what: str, name: str = "--plot") -> Flag:
    return FileFlag(name, f"Draw {what}", choices.PICTURE_FORMATS)


def nodes(names: str, help: str, group: str = "") -> Flag:
    return Flag(names, "NODES", f"{help} Put commas between the names.", group, multiple=True)


class _Routings(click.Choice[str]):
    def normalize_choice(self, choice: object, ctx: click.Context | None) -> str:
        return super().normalize_choice(choices.ROUTING_SPELLINGS.get(str(choice), choice), ctx)


class _Share(click.types.FloatParamType):
    name = "share"

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> Any:
        try:
            return float(from_per_cent(value))
        except ValueError:
            self.fail(f"{value!r} is not a share. Write it as 0.02 or as 2%.", param, ctx)


class _Growth(_Share):
    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> Any:
        share = super().convert(value, param, ctx)
        if share >= 5 and "%" not in str(value):
            self.fail(f"Write {share:g}% or {100 * share:g}%, whichever you mean.", param, ctx)
        return share


SHARE = _Share()  # the type of every option that takes a fraction

# How each kind of a problem's options is read from its flag, where its type does not say.
_KINDS: dict[object, dict[str, Any]] = {
    "SHARE": {"kind": SHARE},
    "A,B=COUNT": {"kind": "A,B=COUNT", "multiple": True},
    choices.ROUTINGS: {"kind": _Routings(choices.ROUTINGS)},
    "[FILE]": {"kind": "[FILE]", "is_flag": False, "flag_value": ""},
}


def problem_flag(name: str) -> Flag:
    option, names = OPTIONS[name], f"--{name.replace('_', '-')}"
    help = option.help
    if name == "wavelengths":  # click cannot require it, since a saved plan brings its own
        names, help = f"-F {names}", f"{help} [required for links with none]"
    elif option.default is True:
        names, help = f"{names}/--no-{names[2:]}", f"{help} [default: {names}]"
    elif option.default:
        help += f" [default: {option.default}]"
    return Flag(names, help=help, group="problem", **_KINDS.get(option.flag, {"kind": option.flag}))


def _file_flags(start: str, group: str) -> list[Flag]:
    flags = {
        "format": ("NAME", "Read the {} file in this format, whatever it looks like."),
        "encoding": ("NAME", "Read the {} file in this text encoding, such as cp1252."),
        "decimal": ((".", ","), "Take this as the decimal mark in the {} file."),
        "sheet": ("NAME", "Read this worksheet of the {} file."),
        "layer": ("NAME", "Read this Net2Plan layer, or OFDS network, of the {} file."),
    }
    return [Flag(start + x, kind, help.format(group), group) for x, (kind, help) in flags.items()]


def _elastic_flag(name: str, kind: Any, help: str) -> Flag:
    return Flag(name, kind, f"With --elastic, {help}", "elastic")


def _ga_flag(name: str, kind: Any, help: str) -> Flag:
    default = getattr(GAParams, name.removeprefix("--").removeprefix("ga-").replace("-", "_"))
    return Flag(name, kind, f"With ga, {help}. [default: {default}]", "ga")


def _limit_threads(context: click.Context, _: click.Parameter, threads: int | None) -> int | None:
    """Make the limit hold for the whole command, routing and forecasts included."""
    if threads is not None:
        context.with_resource(running(threads))
    return threads


SEED = Flag("--seed", int, "Start the random numbers from this seed.", default=0)
THREADS = Flag(
    "--threads", int, "Use this many threads. [default: one for each core]", callback=_limit_threads
)
TIME_LIMIT = Flag(
    "--time-limit",
    float,
    f"Stop after this many seconds, with the best so far. [default: {choices.AUTO_TIME_LIMIT:g}]",
)
PAIRS = Flag("--pairs", click.IntRange(0), "List this many of the worst pairs.", default=5)
CONVERTERS = nodes("-c --converters", "Put converters at these nodes.", "equipment")
CANDIDATES = nodes("--candidates", "Choose only among these nodes.", "sites")
GNPY = (  # `reading.read_modes` reads them
    Flag(
        "--equipment",
        "FILE",
        "Take the modes from this equipment library of GNPy's, and let GNPy judge how far they "
        "reach. Repeat it for files that add to the library.",
        "gnpy",
        multiple=True,
    ),
    Flag(
        "--transceiver",
        "NAME",
        "With --equipment, use the modes of this transceiver. [required if there are several]",
        "gnpy",
    ),
    Flag(
        "--sim-params",
        "FILE",
        "With --equipment, give GNPy these simulation parameters, as Raman fibres need.",
        "gnpy",
    ),
    FileFlag("--save-modes", "With --equipment, save the modes for a later --modes", ("json",)),
)
MARGIN = Flag(
    "--margin",
    float,
    "With modes from GNPy, leave each segment this many dB beyond the equipment's system margin.",
    default=0,
)
SITE_COST = Flag(
    "--site-cost",
    "COST",
    "A new site costs this much. Or name a CSV file with a row for each site: its name and cost.",
)
POOLS = Flag(
    "--pools",
    "UNITS",
    "Give each converter site only this many units, which its calls share. Write one number for "
    "all sites, or SITE=UNITS,SITE=UNITS for each. [default: unlimited]",
    "equipment",
)

SOURCE = click.Argument(["source"], metavar="NETWORK")
NETWORK = (
    Flag("--largest-component", bool, "Keep only the largest connected part.", "network"),
    Flag("--directed/--undirected", bool, "Read links as one-way, or two-way.", "network"),
    Flag(
        "--length-unit",
        "UNIT",
        "Read lengths and plane coordinates as km, metres, miles or feet. "
        "[default: the unit that the file names, or km]",
        "network",
    ),
    *_file_flags("--", "network"),
)
_WAVELENGTHS, *_FURTHER = (problem_flag(name) for name in OPTIONS if OPTIONS[name].flag)
PROBLEM = (
    _WAVELENGTHS,
    Flag(
        "--load",
        float,
        "Offer each ordered pair this many Erlangs, or Gbps if you add --line-rate or --gbps.",
        "problem",
    ),
    Flag("--traffic", "FILE", "Read each pair's load from this matrix or list.", "problem"),
    *_FURTHER,
    _elastic_flag(
        "--rates",
        "GBPS",
        "offer these rates: 100,400, or with shares 100=3,400=1, or 25-100 for each whole rate "
        "between. [default: those of FILE, or 100,200,400]",
    ),
    _elastic_flag(
        "--guard", int, "add this many slots to a segment. [default: that of FILE, or 1]"
    ),
    _elastic_flag("--slot-width", float, "make a slot this many GHz. [default: 12.5]"),
    _elastic_flag("--elastic-table", "NAME", "read this table, if FILE has several."),
    *NETWORK,
    Flag("--mirror/--no-mirror", bool, "Let each demand also flow back, or not.", "traffic"),
    Flag(
        "--traffic-column", "NAME", "Read the traffic file's loads under this heading.", "traffic"
    ),
    *_file_flags("--traffic-", "traffic"),
)
INSTALLATION = (
    CONVERTERS,
    POOLS,
    Flag(
        "--conversion",
        choices.CONVERSIONS,
        "With --pools, convert only where a call must (sparing), or wherever that saves slots "
        "(narrowest).",
        "equipment",
        default="sparing",
    ),
    Flag("--growth", _Growth(), "Let all traffic grow by this share, as 20% or 0.2.", "equipment"),
    *PROBLEM,
)
SEARCH = (
    Flag(
        "--method",
        choices.METHODS,
        "Search by this method; ga is the genetic algorithm. All but traffic, degree and random "
        "seek the least Γ, which on a large network may not be the best for real calls.",
        default="auto",
    ),
    CANDIDATES,
    nodes("--installed", "These nodes already have a converter.", "sites"),
    Flag(
        "--time-limit",
        float,
        "End after this many seconds, for each K, with the best so far. "
        f"[default: {choices.AUTO_TIME_LIMIT:g} for auto, and no limit for other methods]",
    ),
    SEED,
    THREADS,
    _ga_flag("--population", int, "keep this many placements in a generation"),
    _ga_flag("--generations", int, "breed this many generations"),
    _ga_flag("--crossover-rate", SHARE, "cross two parents with this chance"),
    _ga_flag("--mutation-rate", SHARE, "flip each bit with this chance"),
    _ga_flag("--ga-encoding", choices.ENCODINGS, "encode each placement this way"),
    _ga_flag("--selection", choices.SELECTIONS, "choose the parents this way"),
    _ga_flag("--crossover", choices.CROSSOVERS, "mix the parents' bits this way"),
    _ga_flag("--tournament-size", int, "take each parent as the best of this many placements"),
)
