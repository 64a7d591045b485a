"""The cheapest regenerator sites that put every two nodes within reach of each other."""

import math
from collections.abc import Hashable, Iterable, Mapping
from dataclasses import field
from typing import Annotated, Any

from waveplace._answers.solve import Interrupted
from waveplace._base.checks import one_of, positive_number, time_limit_or
from waveplace._base.errors import WaveplaceError, counted, list_some, public
from waveplace._base.plain import Document
from waveplace._base.progress import ProgressOption
from waveplace._base.run import running
from waveplace._design.modes import Modes
from waveplace._design.parts import Mode
from waveplace._design.request import checked_margin
from waveplace._network import Network, checked_network
from waveplace._output.record import Record
from waveplace._planning.all_pairs import AllPairs, Margin, km_of
from waveplace._planning.prices import SiteCost, checked_prices
from waveplace._planning.set_cover import CoverSearch, SetCover
from waveplace._records.forms import BY_NODE, Amount, Sites
from waveplace._report import Report
from waveplace._report.phrases import money, named_sites
from waveplace._search.settings import checked_settings


@public
class Cover(Record):
    """Regenerator sites with which every two nodes have a route within reach.

    Attributes:
        sites: Their labels in node order, the installed ones included.
        cost: The cost of the new sites. Without `site_cost`, each costs 1.
        lower_bound: It is proved that no such sites cost less.
        optimal: Whether the cost equals that bound.
        reach, network: What was asked. The reach is in km, and None for a mode from GNPy.
        mode, margin: The name of the mode, if one was given, and the dB that one from GNPy had to
            have to spare.
        added: {site: cost} for the sites that are not installed.
        is_priced: Whether `site_cost` was given.
        cut_short: Whether a time limit or Ctrl-C ended the search or its proof.
        runtime: How many seconds those took.
    """

    sites: Sites
    cost: Amount
    lower_bound: Amount
    optimal: bool
    reach: Amount | None
    mode: str | None = None
    margin: Amount | None = None
    added: Annotated[Mapping[Hashable, Amount], BY_NODE]
    is_priced: bool
    cut_short: bool
    runtime: Amount = field(compare=False)
    network: Network = field(compare=False)

    def rows(self) -> list[dict[str, Any]]:
        """Return its CSV file's row for each site, in a list that `pandas.DataFrame` takes."""
        return [
            {"site": site, "installed": site not in self.added, "cost": self.added.get(site, 0.0)}
            | self.network._place_of(site)
            for site in self.sites
        ]

    def _check(self, members: Document) -> None:
        self.network._positions(self.sites, "sites")

    def _as_json(self) -> str:
        self.network._check_labels_for_json()
        return super()._as_json()

    def _report(self) -> Report:
        size = f"{self.network.name}: {counted(len(self.network.nodes), 'node')}"
        bound = money(self.lower_bound).text
        least, limit = "fewest", f"at least {bound} are needed"
        if self.is_priced:
            least, limit = "cheapest", f"none can cost less than {bound}"
        spare = "" if self.margin is None else f", with a margin of at least {self.margin:g} dB"
        facts = {
            "Network": size.removeprefix(": ") + (f", reach {self.reach:g}" if self.reach else ""),
            "Mode": self.mode and self.mode + spare,
            "Installed": [str(site) for site in self.sites if site not in self.added],
            "New sites": len(self.added),
            "They are": named_sites(tuple(self.added)) if self.added else None,
            "Cost": money(self.cost) if self.is_priced else None,
            "Proof": f"these are the {least}" if self.optimal else f"not complete; {limit}",
        }
        advice = "More time (--time-limit) may find better sites, or prove these the best."
        return Report(facts, [advice] if self.cut_short and not self.optimal else [])


def cover(
    network: Network,
    reach: float | Mode | Modes,
    *,
    mode: str | None = None,
    margin: float = 0,
    site_cost: SiteCost = None,
    candidates: Iterable[Hashable] | None = None,
    installed: Iterable[Hashable] | None = None,
    seed: int | None = 0,
    threads: int | None = None,
    time_limit: float | None = None,
    progress: ProgressOption = None,
) -> Cover:
    """Find the cheapest regenerator sites with which every two nodes can reach each other.

    Two nodes can if some loop-free route between them has no segment longer than the reach. A
    segment runs from a site, or an end of the route, to the next. This is known as the
    regenerator location problem. It needs no wavelengths, traffic or target.

    Args:
        network: From `load`, with lengths or coordinates for its links.
        reach: The greatest length of a segment, in km; or a mode, as a `Modes` or one of its
            `modes`. A mode from GNPy reaches over a segment if it has a margin there, both ways
            unless the network has one-way links. Any other gives its reach.
        mode: The name of the mode to use, if `reach` is a `Modes` that has several.
        margin: The dB that each segment must have to spare, for a mode from GNPy.
        site_cost: The cost of a new site: one number, or {site: cost} for every candidate. By
            default each costs 1, so the answer has the fewest sites.
        candidates, installed, seed, threads, progress: As for `solve`.
        time_limit: The most seconds to take, 60 by default. Good sites come early, and the rest
            of the time goes to the proof.

    Returns:
        The sites, their cost, and a proved lower bound on it.

    Raises:
        WaveplaceError: The input cannot be used, or no sites can serve some pair.
        Interrupted: On Ctrl-C. It is a KeyboardInterrupt whose `result` is the best so far.

    Example:
        >>> import waveplace as wp
        >>> found = wp.cover(wp.load("sndlib/nobel-us"), reach=2500)
        >>> len(found.sites), found.optimal
        (2, True)
    """
    network, chosen = checked_network(network, "cover"), _chosen_mode(reach, mode)
    needed, km = _needed_margin(network, chosen, margin), chosen.reach if chosen else reach
    km = None if needed and km is None else positive_number("reach", km)
    settings = checked_settings(network, seed=seed, candidates=candidates, installed=installed)
    prices = checked_prices(network, settings, 1 if site_cost is None else site_cost, None, None)
    costs = list(map(prices.of_site, network.nodes))
    owned = network._positions(settings.installed, "installed")
    choice = SetCover(settings.choosable(network), owned, costs, None)
    is_interrupted = False
    with running(threads, time_limit_or(time_limit), progress) as context:
        pairs = AllPairs(network, km, needed, choice)
        search = CoverSearch(choice, pairs.coverage, settings.seed)
        try:
            search.seek()
            search.prove()
        except KeyboardInterrupt:
            is_interrupted = True
        is_late = context.seconds_left <= 0
        sites = pairs.quick_cover() if search.sites is None else search.sites
    added = {network.nodes[site]: costs[site] for site in sites if site not in owned}
    cost = math.fsum(added.values())
    found = Cover(
        sites=network._labels(sites),
        cost=cost,
        lower_bound=min(search.lower_bound, cost),
        optimal=cost <= search.lower_bound,
        reach=km,
        mode=chosen.name if chosen else None,
        margin=needed.db if needed else None,
        added=added,
        is_priced=site_cost is not None,
        cut_short=is_interrupted or (is_late and cost > search.lower_bound),
        runtime=context.seconds_spent,
        network=network,
    )
    if is_interrupted:
        raise Interrupted(found)
    return found


def _chosen_mode(given: object, name: str | None) -> Mode | None:
    if not isinstance(given, Mode | Modes):
        if name is not None:
            raise WaveplaceError(
                "mode (--mode) names one of several modes. Give those in place of the reach, as a "
                "wp.Modes (--modes, or --equipment)."
            )
        return None
    modes = {x.name: x for x in ([given] if isinstance(given, Mode) else given.modes)}
    if name is None and len(modes) > 1:
        raise WaveplaceError(
            f"A cover is for one mode. Choose from {list_some(map(repr, modes), 10)}, with "
            "mode= (--mode)."
        )
    mode = modes[next(iter(modes)) if name is None else one_of("mode", name, tuple(modes))]
    if mode.reach is None and mode.signal is None:
        raise WaveplaceError(
            f"The mode {mode.name!r} has no limit on its reach, so it needs no sites. Give it one."
        )
    return mode


def _needed_margin(network: Network, mode: Mode | None, db: float) -> Margin | None:
    db = checked_margin(db, [mode] if mode else [])
    if not (mode and mode.signal):
        return None
    mode.signal.require_network(network, km_of(network).tolist())
    return Margin(mode.name, mode.signal.core(network.nodes, network.links), db)
