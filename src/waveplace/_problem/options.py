"""The options of a `Problem`, each declared once.

Checking, `replace`, pickling, saving, loading, flags, labels and a study's axes follow from here.
"""

import dataclasses
from collections.abc import Callable, Mapping
from typing import Annotated, Any, Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

from waveplace._base.checks import positive_number, positive_share, switch, whole_number
from waveplace._base.choices import ASSIGNMENTS, ROUTE_CHOICES, ROUTINGS
from waveplace._base.errors import WaveplaceError, counted
from waveplace._base.km_only import refuse_gnpy_modes
from waveplace._network import Network, Pair
from waveplace._problem.elastic import ELASTIC, Elastic
from waveplace._problem.links import (
    LINK_COUNTS,
    WAVELENGTHS,
    as_built,
    counts_by_link,
    plain_counts,
    refuse_idle_wavelengths,
)
from waveplace._problem.paths import (
    ALTERNATES,
    ROUTING,
    PlainAlternates,
    PlainRouting,
    plain_alternates,
    plain_routing,
)
from waveplace._problem.traffic import TRAFFIC, PlainTraffic, plain_traffic
from waveplace._records.declared import Declared, Form
from waveplace._records.forms import choice, optional

Role = Literal["traffic", "level", "size", "equipment", "routes", "rule"]
Amount = Annotated[float | None, Form(optional(positive_number))]
Switch = Annotated[bool, Form(switch)]
LinkCounts = Annotated[dict[Pair, int] | None, LINK_COUNTS]


class Option(NamedTuple):
    """How one argument of `Problem` shows itself.

    Attributes:
        role: What it bears on. A "level" only scales the traffic. Balanced and optimised routes
            depend on the "equipment", but not on a "size" that all links share. A "rule" says
            how calls are carried: Γ ignores it, and the forecast is only for its default.
        default: Its value when it is not in use.
        on_network: Takes the network, the option's name and a value that may name nodes, and
            returns a checked copy.
        flag: What its flag takes: a type, the choices, or the word for a text that needs more
            reading. Without this it gets no flag.
        help: What that flag does.
        axis: The argument of `Study` that lists its values. Without this it is no axis.
        line: The line of a report that shows its label.
        label: What a report says of a value.
        title: What the title of a picture says of a value.
    """

    role: Role
    default: Any = None
    on_network: Callable[[Network, str, Any], Any] | None = None
    flag: type | tuple[str, ...] | str | None = None
    help: str = ""
    axis: str = ""
    line: str = "Calls"
    label: Callable[[Any], str] | None = None
    title: Callable[[Any], str] | None = None


def option(role: Role, default: object = None, **about: Any) -> Any:
    """Declare a field of `Options`. The arguments are those of `Option`."""
    return dataclasses.field(default=default, metadata={"option": Option(role, default, **about)})


def _by_link(things: str, gift: str) -> Any:
    def words(given: Mapping[Pair, int]) -> str:
        span = " to ".join(map(str, sorted({min(given.values()), max(given.values())})))
        noun = things.removesuffix("s") if span == "1" else things
        return f"{span} {noun} on {counted(len(set(map(frozenset, given))), 'link')}"

    return option(
        "equipment",
        on_network=plain_counts,
        flag="A,B=COUNT",
        help=f"Give the link between two nodes {gift}. Repeat this for each such link.",
        line="Links",
        label=words,
        title=words,
    )


def _reach(name: str, given: object) -> float:
    refuse_gnpy_modes(given)
    return positive_number(name, given)


def _conversion_range(name: str, given: object) -> int:
    return whole_number(name, given, 0)


def _alternates(given: object) -> str:
    return f"up to {counted(given, 'alternate')} a pair" if isinstance(given, int) else "alternates"


def _as_built(counts: bool) -> str:
    return "as built" if counts else "not as built"


class Options(Declared):
    """The arguments of `Problem` but its network: checked, and otherwise as they were given."""

    wavelengths: Annotated[int | None, WAVELENGTHS] = option(
        "size",
        flag=int,
        help="Give each fibre this many wavelengths, unless its link has a count of its own.",
        axis="wavelengths",
        title="F = {}".format,
    )
    traffic: Annotated[PlainTraffic, TRAFFIC] = option("traffic", on_network=plain_traffic)
    peak_load: Annotated[float | None, Form(optional(positive_share))] = option(
        "level",
        flag="SHARE",
        help="Scale the busiest link to this many Erlangs per wavelength.",
        axis="peak_loads",
    )
    total_load: Amount = option(
        "level",
        flag=float,
        help="Scale the traffic so that all pairs offer this many Erlangs.",
        axis="total_loads",
    )
    line_rate: Amount = option(
        "level",
        flag=float,
        help="Let a wavelength carry this many Gbps, and read traffic with no unit as Gbps.",
        axis="line_rate",
        label="{:g} Gbps each".format,
    )
    routing: Annotated[PlainRouting, ROUTING] = option(
        "routes",
        default="hops",
        on_network=plain_routing,
        flag=ROUTINGS,
        help="Give each pair the route with the fewest hops, the shortest length, the fewest "
        "hops with balanced loads, or the one that is optimised to lose the fewest calls.",
        axis="routings",
        line="Routes",
        label=lambda routing: routing if isinstance(routing, str) else "as supplied",
    )
    alternates: Annotated[PlainAlternates, ALTERNATES] = option(
        "routes",
        default=0,
        on_network=plain_alternates,
        flag=int,
        help="Let a blocked call try this many further routes.",
        axis="alternates",
        line="Routes",
        label=_alternates,
        title="alternate routes".format,
    )
    duplex: Switch = option(
        "equipment",
        default=False,
        flag=bool,
        help="Let a call hold its wavelength in both directions.",
        axis="duplex",
        label="duplex".format,
        title="duplex".format,
    )
    reach: Annotated[float | None, Form(optional(_reach))] = option(
        "equipment",
        flag=float,
        help="Let light travel at most this many km between converters.",
        axis="reach",
        label="reach {:g}".format,
        title="reach {:g}".format,
    )
    link_wavelengths: LinkCounts = _by_link("wavelengths", "its own number of wavelengths")
    link_fibres: LinkCounts = _by_link("fibres", "this many parallel fibres each way")
    as_built: Switch = option(
        "equipment",
        default=True,
        flag=bool,
        help="Take each link's wavelengths and fibres from the network's file, or ignore them.",
        axis="as_built",
        line="Links",
        label=_as_built,
        title=_as_built,
    )
    elastic: Annotated[Elastic | None, ELASTIC] = option(
        "equipment",
        flag="[FILE]",
        help="Use a flexible grid, whose slots -F counts, for calls of several bit rates. FILE "
        "lists the modulations. [default: BPSK, QPSK, 8QAM and 16QAM]",
        axis="elastic",
        label="elastic, of {}".format,
        title="elastic calls of {}".format,
    )
    gbps: Switch = option(
        "level",
        default=False,
        flag=bool,
        help="With --elastic, read the traffic as Gbps.",
        axis="gbps",
        label="traffic in Gbps".format,
    )
    assignment: Annotated[str, choice(ASSIGNMENTS)] = option(
        "rule",
        default="first-fit",
        flag=ASSIGNMENTS,
        help="Of a segment's free wavelengths, let a call take the lowest, any, the highest, the "
        "one that most fibres use, or the start of the smallest gap.",
        axis="assignment",
        line="Rules",
        label="{} assignment".format,
        title="{} assignment".format,
    )
    route_choice: Annotated[str, choice(ROUTE_CHOICES)] = option(
        "rule",
        default="in-order",
        flag=ROUTE_CHOICES,
        help="With --alternates, let a call try its routes as they are listed, or first the one "
        "with most room on its fullest link.",
        axis="route_choice",
        line="Rules",
        label="{} routing".format,
        title="{} routing".format,
    )
    conversion_range: Annotated[int | None, Form(optional(_conversion_range))] = option(
        "rule",
        flag=int,
        help="Let a converter shift a call by at most this many wavelengths. [default: any number]",
        axis="conversion_range",
        line="Rules",
        label="conversion range {}".format,
        title="conversion range {}".format,
    )

    @property
    def is_scaled(self) -> bool:
        """Whether a level sets the Erlangs, so that the traffic gives only their proportions."""
        return self.peak_load is not None or self.total_load is not None

    @property
    def rules(self) -> dict[str, Any]:
        """How calls are carried, by the names of the options."""
        return {name: getattr(self, name) for name in RULES}

    def in_use(self, role: str | None = None) -> dict[str, Any]:
        """Return the options that are not at their default: all of them, or those of one role."""
        values = {name: getattr(self, name) for name in OPTIONS}
        return {
            name: values[name]
            for name, option in OPTIONS.items()
            if role in (None, option.role)
            and not (type(values[name]) is type(option.default) and values[name] == option.default)
        }

    def shown(self, network: Network) -> dict[str, Any]:
        """Return the options to tell a reader of: `as_built` just where it makes a difference."""
        used = self.in_use()
        has_counts = network.link_wavelengths or network.link_fibres
        names = used.keys() | {"as_built"} if has_counts else used.keys() - {"as_built"}
        return {name: getattr(self, name) for name in OPTIONS if name in names}

    def on(self, network: Network, names: Mapping[str, object]) -> "Options":
        """Return the options with the named ones checked against a network, and all together."""
        checks = {name: OPTIONS[name].on_network for name in names}
        checked = {
            name: check(network, name, getattr(self, name))
            for name, check in checks.items()
            if check
        }
        options = dataclasses.replace(self, **checked) if checked else self
        options._check_level(network)
        if options.elastic and options.conversion_range is not None:
            raise WaveplaceError(
                "conversion_range (--conversion-range) is for a fixed grid, and these calls are "
                "elastic: their regenerators can take any slots. Leave out one of the two."
            )
        return options

    def link_counts(self, network: Network, spectrum_of: list[int]) -> list[NDArray[np.int64]]:
        """Return the wavelengths of each link, and its fibres."""
        counts = []
        for name, default in (("link_wavelengths", self.wavelengths), ("link_fibres", 1)):
            given = getattr(self, name) or {}
            if self.as_built:
                given = as_built(network, name, given, default)
            counts.append(counts_by_link(network, given, default, spectrum_of))
        return counts

    def check_wavelengths(self, network: Network) -> None:
        """This is for an F that a caller has just given. A stored one is never refused."""
        if self.as_built and self.wavelengths:
            refuse_idle_wavelengths(network, self.wavelengths, self.link_wavelengths or {})

    def _check_level(self, network: Network) -> None:
        if self.peak_load is not None and self.total_load is not None:
            raise WaveplaceError(
                "peak_load (--peak-load) and total_load (--total-load) both set the level of "
                "the traffic. Give only one of them."
            )
        if self.traffic is None and network.demand_fault:
            raise WaveplaceError(
                f"The network's own demands cannot be used. {network.demand_fault} Or give other "
                "traffic, with traffic= (--traffic, or --load for uniform traffic)."
            )
        if self.traffic is None and not self.is_scaled and not network.demands:
            raise WaveplaceError(
                "The network has no demands of its own. Give the Erlangs per pair with traffic= "
                "(--load or --traffic), the Erlangs of all pairs with total_load= (--total-load), "
                "or the busiest link's load with peak_load= (--peak-load)."
            )
        if self.gbps and not (self.elastic or self.line_rate):
            raise WaveplaceError(
                "gbps (--gbps) is for elastic calls, which elastic (--elastic) turns on. On a "
                "fixed grid, give the Gbps of a wavelength as line_rate (--line-rate) instead."
            )


OPTIONS: dict[str, Option] = {
    field.name: field.metadata["option"] for field in dataclasses.fields(Options)
}
RULES = tuple(name for name, option in OPTIONS.items() if option.role == "rule")


def named_rules(rules: Mapping[str, Any]) -> list[str]:
    """Return the labels of those rules that are not at their default."""
    labels = ((OPTIONS[x].label, rule) for x, rule in rules.items() if rule != OPTIONS[x].default)
    return [label(rule) for label, rule in labels if label]
