"""What a design is asked to carry, and with what."""

from collections.abc import Hashable, Iterable, Iterator, Mapping, Sequence
from dataclasses import field
from itertools import repeat
from typing import Annotated, get_args

from waveplace import _core
from waveplace._base.checks import one_of, real_number
from waveplace._base.errors import WaveplaceError, counted
from waveplace._base.lazy import lazy
from waveplace._base.limits import MAX_WAVELENGTHS
from waveplace._design.modes import Modes, ModeSource
from waveplace._design.parts import Change, Mode, Protection, Segment, Service
from waveplace._design.services import checked_services
from waveplace._network import Network, Pair, checked_network
from waveplace._planning.prices import SiteCost, checked_prices
from waveplace._problem.links import LinkCounts, plain_counts
from waveplace._problem.optics import lengths_in_km, spectrum_owners
from waveplace._problem.options import Options
from waveplace._readers.listing import Source
from waveplace._records.declared import Declared
from waveplace._records.forms import BY_NODE, Amount, Count
from waveplace._search.settings import checked_settings


class Request(Declared):
    """Every input of a design, checked and with no default left open.

    Attributes:
        services: One for each circuit, so a row with a count stands here that many times.
        modes: A fixed grid has one, whose rate is None.
        duplex: Whether a service holds its slots in both directions.
        slots, fibres, lengths: For each of `network.links`. Under duplex both directions have the
            smaller count and the greater length. The lengths are None if some are not known.
        site_costs: {node: cost} for the nodes that may be sites, in node order. A site that is
            installed is among them, and costs 0.
        margin: The dB that each segment must have left, if its mode is from GNPy.
        live: The working and backup segments that must stay as they are.
        stock: {node: {mode: count}} for the transceivers that are owned, in use or not.
        retired: The modes that only live segments may have.
        built: The sites that are installed, in use or not.
        changes: {service: what becomes of it}, for installed services that are not wholly kept.
    """

    services: tuple[Service, ...]
    modes: tuple[Mode, ...]
    duplex: bool
    slots: tuple[int, ...]
    fibres: tuple[int, ...]
    lengths: tuple[Amount, ...] | None
    site_costs: Annotated[Mapping[Hashable, Amount], BY_NODE]
    margin: Amount = 0.0
    live: tuple[Segment, ...] = ()
    stock: Annotated[Mapping[Hashable, Mapping[str, Count]], BY_NODE] = field(default_factory=dict)
    retired: tuple[str, ...] = ()
    built: tuple[Hashable, ...] = ()
    changes: Mapping[str, Change] = field(default_factory=dict)
    network: Network

    @lazy
    def bridges(self) -> set[Pair]:
        """The links whose cut leaves no way from their source to their target."""
        links, position = self.network.links, self.network._position_of
        ends = [(position[a], position[b]) for a, b in links]
        return {links[at] for at in _core.bridges(len(self.network.nodes), ends)}

    def with_margins(self, segments: Iterable[Segment]) -> list[Segment]:
        """Give each segment the margin of its mode, or None if that has no signal."""
        listed = list(segments)
        margins: dict[str, Iterator[float]] = {}
        for mode in self.modes:
            if mode.signal:
                routes = [segment.nodes for segment in listed if segment.mode == mode.name]
                margins[mode.name] = iter(mode.signal.margins(routes, self.duplex))
        none = repeat(None)
        return [x._replace(margin=next(margins.get(x.mode, none))) for x in listed]

    @property
    def is_fixed_grid(self) -> bool:
        return self.modes[0].rate is None

    @lazy
    def has_protection(self) -> bool:
        return any(service.protection != "none" for service in self.services)

    @lazy
    def has_signals(self) -> bool:
        return any(mode.signal for mode in self.modes)

    @property
    def unit(self) -> str:
        """What people call a slot of this grid."""
        return "wavelength" if self.is_fixed_grid else "slot"

    @property
    def device(self) -> str:
        """What people call two transceivers back to back."""
        return "converter" if self.is_fixed_grid and not self.modes[0].reach else "regenerator"


def checked_request(
    network: Network,
    wavelengths: int | None,
    services: Source,
    *,
    modes: "ModeSource | None" = None,
    protection: Protection = "none",
    reach: float | None = None,
    margin: float = 0,
    duplex: bool = True,
    site_cost: SiteCost = None,
    candidates: Iterable[Hashable] | None = None,
    link_wavelengths: LinkCounts = None,
    link_fibres: LinkCounts = None,
    as_built: bool | None = True,
    year: str | int | None = None,
    earlier: Sequence[Service] = (),
) -> Request:
    """Check the arguments of `design`, and read its services and modes."""
    network = checked_network(network, "design")
    if not network.links:
        raise WaveplaceError("The network has no links, so it can carry nothing. Add its links.")
    options = Options(
        wavelengths=wavelengths,
        duplex=duplex,
        reach=reach,
        link_wavelengths=plain_counts(network, "link_wavelengths", link_wavelengths),
        link_fibres=plain_counts(network, "link_fibres", link_fibres),
        as_built=True if as_built is None else as_built,
    )
    one_way = "make the services one-way with duplex=False (--no-duplex)"
    spectrum_of = spectrum_owners(network, options.duplex, "service", one_way)
    slots, fibres = options.link_counts(network, spectrum_of)
    options.check_wavelengths(network)
    usable = _checked_modes(modes, options.reach, max(slots.tolist(), default=MAX_WAVELENGTHS))
    _require_their_network(usable, network, options)
    for signal in filter(None, (mode.signal for mode in usable)):
        signal.require_grid(int(slots.max()))
    one_of("protection", protection, get_args(Protection))
    listed = checked_services(services, network, usable, options.duplex, year, protection, earlier)
    return Request(
        services=listed,
        modes=usable,
        duplex=options.duplex,
        slots=tuple(slots.tolist()),
        fibres=tuple(fibres.tolist()),
        lengths=_lengths(network, options, usable, listed),
        site_costs=_site_costs(network, site_cost, candidates),
        margin=checked_margin(margin, usable),
        network=network,
    )


def checked_margin(margin: float, modes: Iterable[Mode]) -> float:
    margin = real_number("margin", margin, 0, 100)
    if margin and not any(mode.signal for mode in modes):
        raise WaveplaceError(
            "A margin in dB needs modes from GNPy (--equipment). For modes with a reach in km, "
            "leave out margin (--margin) and shorten the reach."
        )
    return margin


def _require_their_network(modes: tuple[Mode, ...], network: Network, options: Options) -> None:
    signals = [mode.signal for mode in modes if mode.signal]
    if signals:
        km = lengths_in_km(network, options, "A mode from GNPy", "give modes with no signal")
        for signal in signals:
            signal.require_network(network, km.tolist())


def _checked_modes(given: "ModeSource | None", reach: float | None, grid: int) -> tuple[Mode, ...]:
    if given is None:
        return (Mode("fixed", None, 1, reach, 1.0),)
    modes = Modes(given).modes
    for mode in modes:
        if mode.slots > grid:
            raise WaveplaceError(
                f"The mode {mode.name!r} needs {mode.slots:,} slots, so it is wider than the grid "
                f"of {counted(grid, 'slot')}. Give more slots as wavelengths (-F), such as 384, or "
                "remove that mode."
            )
    if reach is None:
        return modes
    return tuple(mode._replace(reach=min(mode.reach or reach, reach)) for mode in modes)


def _lengths(
    network: Network, options: Options, modes: tuple[Mode, ...], services: tuple[Service, ...]
) -> tuple[float, ...] | None:
    """Return the km of each link. They may be unknown if nothing depends on them."""
    purpose = cure = ""
    if options.reach:
        purpose, cure = "A reach", "leave out reach (--reach)"
    elif any(mode.reach for mode in modes):
        purpose, cure = "A mode's reach", "give the modes no reach"
    elif any(service.max_length for service in services):
        purpose, cure = "A service's max_length", "give the services no max_length"
    try:
        lengths = lengths_in_km(network, options, purpose, cure).tolist()
    except WaveplaceError:
        if purpose:
            raise
        return None
    if options.duplex:
        return tuple(
            max(lengths[at], lengths[network._index_of[b, a]])
            for at, (a, b) in enumerate(network.links)
        )
    return tuple(lengths)


def _site_costs(
    network: Network, site_cost: SiteCost, candidates: Iterable[Hashable] | None
) -> dict[Hashable, float]:
    settings = checked_settings(network, candidates=candidates)
    prices = checked_prices(network, settings, site_cost, None, None)
    return {node: prices.of_site(node) for node in network._labels(settings.choosable(network))}
