"""The cheapest equipment that carries permanent services."""

import math
import os
from collections import Counter
from collections.abc import Hashable, Iterable, Mapping
from dataclasses import field, replace
from pathlib import Path
from typing import Any

from waveplace._answers import design_report, design_tables
from waveplace._answers.solve import Interrupted
from waveplace._base.checks import checked_seed, time_limit_or
from waveplace._base.choices import DESIGN_FORMATS
from waveplace._base.errors import WaveplaceError, public
from waveplace._base.lazy import lazy
from waveplace._base.paths import FilePath
from waveplace._base.plain import Document
from waveplace._base.progress import Progress, ProgressOption
from waveplace._base.run import current, running, showing, within, within_share
from waveplace._design.installed import built_on, valid_restorations
from waveplace._design.lightpaths import Lightpaths, LinkUse, regenerators_of, transceivers_of
from waveplace._design.modes import ModeSource
from waveplace._design.parts import CutEffect, Mode, Obstacle, Protection, Segment, Service, Totals
from waveplace._design.path_requests import save_path_requests
from waveplace._design.request import Request, checked_request
from waveplace._design.search import Found, find_design
from waveplace._network import Network, Pair
from waveplace._output.record import Record
from waveplace._planning.prices import SiteCost
from waveplace._problem.links import LinkCounts
from waveplace._readers.listing import Source
from waveplace._records.forms import Amount, Count
from waveplace._reference.design import check_design
from waveplace._report import Report, as_page, as_workbook

# A user's name could hold any word, so these have none. Programs look for the obstacle's.
_WHY: dict[Obstacle, str] = {
    "route": "The target cannot be reached, since no links lead there from the source. Add a link.",
    "reach": "No route was found that is within reach from each site to the next. Allow more "
    "candidate sites, or equipment with a longer reach.",
    "length": "No usable route was found within the max_length. Raise that length.",
    "spectrum": "No route was found with enough free spectrum. Add fibres to the fullest links, "
    "or widen the grid.",
}
_FIRST_MEMBERS = ("cost", "lower_bound", "optimal", "sites", "transceivers", "to_buy", "unplaced")
# The search without protection gets a share of the time. Since a round's work grows with the
# services, its rounds are limited both alone and times the services.
_UNPROTECTED_SHARE, _UNPROTECTED_ROUNDS, _UNPROTECTED_WORK = 0.1, 32, 12_000


@public
class Design(Record):
    """The equipment, routes and spectrum that carry some permanent services.

    Attributes:
        cost: The price of the transceivers to buy, plus the cost of each new site.
        lower_bound: It is proved that no design costs less and carries and protects the same.
        optimal: Whether it is proved that no design carries more, or as much for less.
        sites: The nodes where some lightpath is regenerated, in node order.
        transceivers, to_buy: {node: {mode: count}}: the most that are in use at once, intact or
            during any one cut; and those of them that are not installed.
        unplaced: {service: why}, for those that are not carried.
        exposed: {service: [links]}, for protected services that the cut of a link would stop.
        cuts: What the cut of each link does, the worst first. Each has the `link`; the names of the
            services that are `hit`, `restored` and `lost`; and `gbps_hit`, `gbps_restored` and
            `gbps_lost`.
        unprotected: If any service is protected, the figures of a design with no protection: its
            `cost`, `lower_bound` and `optimal`, and its numbers of `sites`, `transceivers`, `slots`
            over all links, and `unplaced` services. Otherwise None.
        segments: Each lightpath's, in order from its service's source. A segment has `service`,
            `role`, `cut`, `nodes`, `length` in km, `mode`, `first_slot`, `slots`, the `fibres`
            that it takes on its links, and its `margin` in dB if its mode is from GNPy. Slots and
            fibres are counted from 0.
        services, modes, network, seed: What was asked. A row with a count is that many services.
        cut_short: Whether a time limit or Ctrl-C ended the search, or that for `unprotected`.
        runtime: How many seconds the search took.
    """

    _suffixes = DESIGN_FORMATS

    lower_bound: Amount
    optimal: bool
    seed: Count
    cut_short: bool
    runtime: Amount = field(compare=False)
    unprotected: Totals | None = None
    segments: tuple[Segment, ...]
    _obstacles: Mapping[str, Obstacle]
    _request: Request = field(compare=False)

    @property
    def services(self) -> tuple[Service, ...]:
        return self._request.services

    @property
    def modes(self) -> tuple[Mode, ...]:
        return self._request.modes

    @property
    def network(self) -> Network:
        return self._request.network

    @lazy
    def cost(self) -> float:
        return math.fsum(item.cost for item in self._bill)

    @lazy
    def sites(self) -> tuple[Hashable, ...]:
        return tuple(node for node in self.network.nodes if node in self._regenerators)

    @lazy
    def transceivers(self) -> dict[Hashable, dict[str, int]]:
        return self._by_node(self._lightpaths.most_at_once(transceivers_of))

    @lazy
    def to_buy(self) -> dict[Hashable, dict[str, int]]:
        stock = self._request.stock
        return self._by_node(
            {
                (node, mode): count - stock.get(node, {}).get(mode, 0)
                for node, counts in self.transceivers.items()
                for mode, count in counts.items()
            }
        )

    @lazy
    def unplaced(self) -> dict[str, str]:
        why = _WHY | (
            {"reach": _lack_of_margin(self._request)} if self._request.has_signals else {}
        )
        return {service: why[obstacle] for service, obstacle in self._obstacles.items()}

    @lazy
    def exposed(self) -> dict[str, list[Pair]]:
        return dict(self._lightpaths.exposed())

    @lazy
    def cuts(self) -> tuple[CutEffect, ...]:
        return tuple(self._lightpaths.cut_effects())

    def rows(self) -> list[dict[str, Any]]:
        """Return its CSV file's row for each segment, and then for each unplaced service."""
        return design_tables.csv_rows(self)

    def save_path_requests(self, path: FilePath) -> list[Path]:
        """Write a GNPy path request for each segment, with its route, mode and slots.

        Args:
            path: A .json file, such as check.json, for the working and backup segments. Beside it
                go check.cut-1.json and so on, with the restoration segments of each cut, and
                check.topology.json, the network as GNPy was given it.

        Returns:
            The files that were written, with the topology last.

        Raises:
            WaveplaceError: A mode is not from GNPy, or a file cannot be written.
        """
        return save_path_requests(self._request, self.segments, path)

    def __repr__(self) -> str:
        return (
            f"<Design: cost={self.cost:.10g}, lower_bound={self.lower_bound:.10g}, "
            f"optimal={self.optimal}, {len(self.sites)} sites, {len(self.unplaced)} unplaced>"
        )

    def _by_node(
        self, counts: Mapping[tuple[Hashable, str], int]
    ) -> dict[Hashable, dict[str, int]]:
        """Put counts by node and mode in order, and keep those above 0."""
        names = [mode.name for mode in self.modes]
        held = {
            node: {name: counts[node, name] for name in names if counts.get((node, name), 0) > 0}
            for node in self.network.nodes
        }
        return {node: modes for node, modes in held.items() if modes}

    @lazy
    def _lightpaths(self) -> Lightpaths:
        return Lightpaths(self._request, self.segments)

    @lazy
    def _regenerators(self) -> Counter[Hashable]:
        """The most that are in use at once, at each site."""
        return self._lightpaths.most_at_once(regenerators_of)

    @lazy
    def _bill(self) -> list[design_tables.Item]:
        prices = {mode.name: mode.price for mode in self.modes}
        items = []
        for node in self.transceivers:
            counts = self.to_buy.get(node, {})
            items += [design_tables.Item(node, x, counts[x], prices[x]) for x in counts]
            if node in self._regenerators and node not in self._request.built:
                items.append(design_tables.Item(node, None, 1, self._request.site_costs[node]))
        return items

    @lazy
    def _link_use(self) -> dict[Pair, LinkUse]:
        return self._lightpaths.link_use()

    @property
    def _totals(self) -> Totals:
        return Totals(
            cost=self.cost,
            lower_bound=self.lower_bound,
            optimal=self.optimal,
            sites=len(self.sites),
            transceivers=sum(sum(counts.values()) for counts in self.transceivers.values()),
            slots=sum(use.taken for use in self._link_use.values()),
            unplaced=len(self.unplaced),
        )

    def _document(self) -> Document:
        """The figures come before the long tables."""
        return dict.fromkeys(_FIRST_MEMBERS) | super()._document()

    def _derived(self) -> Document:
        spelt = str if len(set(map(str, self.transceivers))) == len(self.transceivers) else repr
        return {
            "cost": self.cost,
            "sites": self.sites,
            "transceivers": {spelt(node): held for node, held in self.transceivers.items()},
            "to_buy": {spelt(node): counts for node, counts in self.to_buy.items()},
            "unplaced": self.unplaced,
            "exposed": self.exposed,
            "cuts": [
                x._asdict() | {"hit": len(x.hit), "restored": len(x.restored), "lost": len(x.lost)}
                for x in self.cuts
            ],
        }

    def _check(self, members: Document) -> None:
        check_design(self)

    def _report(self) -> Report:
        return design_report.summary(self)

    def _as_json(self) -> str:
        self.network._check_labels_for_json()
        return super()._as_json()

    def _as_xlsx(self) -> bytes:
        return as_workbook(design_report.sheets(self))

    def _as_html(self) -> str:
        return as_page(design_report.page(self))


def design(
    network: Network,
    wavelengths: int | None,
    services: Source,
    *,
    modes: "ModeSource | None" = None,
    protection: Protection = "none",
    installed: Design | FilePath | None = None,
    reach: float | None = None,
    margin: float = 0,
    duplex: bool = True,
    site_cost: SiteCost = None,
    candidates: Iterable[Hashable] | None = None,
    link_wavelengths: LinkCounts = None,
    link_fibres: LinkCounts = None,
    as_built: bool = True,
    year: int | str | None = None,
    seed: int | None = 0,
    threads: int | None = None,
    time_limit: float | None = None,
    progress: ProgressOption = None,
) -> Design:
    """Find the cheapest transceivers and regenerator sites that carry permanent services.

    Each service gets a loop-free route, which regenerators divide into segments. A segment has a
    mode that reaches over it, the same slots on all its links, and a transceiver at each end. The
    best design carries the most Gbps, then protects the most, and then costs least.

    Args:
        network: From `load`. A reach or a max_length needs lengths or coordinates for its links.
        wavelengths: The slots on a fibre, or on a fixed grid its wavelengths. It may be None if
            every link has its own count.
        services: A file, a DataFrame or a list of dicts. Each has a `source` and a `target`, and
            may have a `name`, a `rate` in Gbps, a `protection`, a `count` and a `max_length` in km.
        modes: A file, a DataFrame, a list of dicts, a `Modes` or an `Elastic`. Each has a `name`,
            a `rate`, its `slots`, a `reach` in km and the `price` of a transceiver. Without modes
            the grid is fixed: a service takes one wavelength, and a transceiver costs 1.
        protection: The class of the services that name none: "none", "1+1" for a backup lightpath,
            or "restore" for a lightpath that is set up when a link is cut.
        installed: An earlier design, or its .json file. Its equipment is free, and the services
            that are still listed keep their working and backup lightpaths.
        reach: The greatest length of a segment, in km. It also caps the reach of every mode.
        margin: For modes from `Modes.from_gnpy`, the dB that each segment must have left
            beyond the equipment's own system margin.
        duplex: Whether each service holds its slots in both directions.
        site_cost: The cost of each node where anything is regenerated: one number, or
            {site: cost} for every candidate. By default, nothing.
        candidates, seed, threads, progress: As for `solve`.
        link_wavelengths, link_fibres, as_built: As for `Problem`.
        year: The column of counts to read, if the services have one for each year.
        time_limit: The most seconds to take, 60 by default.

    Returns:
        The design, with its cost and a proved lower bound on that.

    Raises:
        WaveplaceError: The input cannot be used. A service that does not fit is no error: it is
            listed in `unplaced`.
        Interrupted: On Ctrl-C. It is a KeyboardInterrupt whose `result` is the best so far,
            unless it came before the first design.

    Example:
        >>> import waveplace as wp
        >>> services = [{"source": "Seattle", "target": "Princeton", "count": 3}]
        >>> found = wp.design(wp.load("sndlib/nobel-us"), 40, services, reach=3000, site_cost=10)
        >>> found.cost, len(found.sites), found.optimal
        (22.0, 1, True)
    """
    with running(threads, time_limit_or(time_limit), progress):
        earlier = installed_design(installed)
        request = design_request(
            network,
            wavelengths,
            services,
            modes=modes,
            protection=protection,
            installed=earlier,
            reach=reach,
            margin=margin,
            duplex=duplex,
            site_cost=site_cost,
            candidates=candidates,
            link_wavelengths=link_wavelengths,
            link_fibres=link_fibres,
            as_built=as_built,
            year=year,
        )
        return best_design(request, checked_seed(seed), earlier)


def _lack_of_margin(request: Request) -> str:
    """Name only the cures that can apply."""
    cures = {
        "allow more candidate sites": len(request.site_costs) < len(request.network.nodes),
        "ask for less margin (--margin)": request.margin,
        "allow a longer reach in km": any(mode.reach for mode in request.modes),
        "add a node along the noisiest links": True,
    }
    listed = ", ".join(cure for cure, applies in cures.items() if applies)
    return (
        "No route was found on which a mode of this rate has the margin to reach from each site to "
        f"the next. {listed.capitalize()}, or use a mode that needs less OSNR, as slower ones do."
    )


def installed_design(installed: Design | FilePath | None) -> Design | None:
    if installed is None or isinstance(installed, Design):
        return installed
    if not isinstance(installed, str | os.PathLike):
        raise WaveplaceError(
            f"installed must be a Design or its file, not {type(installed).__name__}."
        )
    return Design.load(installed)


def design_request(*asked: Any, installed: Design | None, **options: Any) -> Request:
    """Check the arguments of `design`."""
    if installed is None:
        return checked_request(*asked, **options)
    carried = [service for service, _ in installed._lightpaths.working()]
    return built_on(checked_request(*asked, earlier=carried, **options), installed)


def best_design(request: Request, seed: int, earlier: Design | None = None) -> Design:
    """Search within the current run context."""
    searches, unprotected = [], None
    if request.has_protection:
        plain = replace(
            request,
            services=tuple(x._replace(protection="none") for x in request.services),
            live=tuple(x for x in request.live if x.role == "working"),
        )
        rounds = min(_UNPROTECTED_ROUNDS, _UNPROTECTED_WORK / len(plain.services))
        with within_share(_UNPROTECTED_SHARE), showing(Progress("Designing without protection")):
            searches.append(find_design(plain, seed, most_rounds=rounds))
        unprotected = _design_of(plain, seed, searches, None)._totals
    restorations = valid_restorations(request, earlier._lightpaths) if earlier else []
    with within(0 if any(x.is_interrupted for x in searches) else math.inf):
        searches.append(find_design(request, seed, restorations))
    best = _design_of(request, seed, searches, unprotected)
    if any(x.is_interrupted for x in searches):
        raise Interrupted(best)
    return best


def _design_of(
    request: Request, seed: int, searches: list[Found], unprotected: Totals | None
) -> Design:
    found = searches[-1]
    best = Design(
        lower_bound=found.lower_bound,
        optimal=found.is_proved,
        seed=seed,
        cut_short=any(x.cut_short for x in searches),
        unprotected=unprotected,
        runtime=current().seconds_spent,
        _obstacles=found.unplaced,
        segments=found.segments,
        _request=request,
    )
    # The core adds the prices in another order.
    if math.isclose(best.lower_bound, best.cost, rel_tol=1e-12):
        best = replace(best, lower_bound=best.cost)
    return best
