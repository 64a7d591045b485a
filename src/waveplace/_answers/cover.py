"""The cheapest regenerator sites that put every two nodes within reach of each other."""

import math
from collections.abc import Hashable, Iterable, Mapping
from dataclasses import field
from typing import Annotated, Any

from waveplace._answers.solve import Interrupted
from waveplace._base.checks import positive_number
from waveplace._base.choices import AUTO_TIME_LIMIT
from waveplace._base.errors import counted, public
from waveplace._base.plain import Document
from waveplace._base.progress import ProgressOption
from waveplace._base.run import running
from waveplace._network import Network, checked_network
from waveplace._output.record import Record
from waveplace._planning.all_pairs import AllPairs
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
        reach, network: What was asked.
        added: {site: cost} for the sites that are not installed.
        is_priced: Whether `site_cost` was given.
        cut_short: Whether a time limit or Ctrl-C ended the search or its proof.
        runtime: How many seconds those took.
    """

    sites: Sites
    cost: Amount
    lower_bound: Amount
    optimal: bool
    reach: Amount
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
        facts = {
            "Network": f"{size.removeprefix(': ')}, reach {self.reach:g}",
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
    reach: float,
    *,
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
        reach: The greatest length of a segment, in km.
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
    network, reach = checked_network(network, "cover"), positive_number("reach", reach)
    settings = checked_settings(network, seed=seed, candidates=candidates, installed=installed)
    prices = checked_prices(network, settings, 1 if site_cost is None else site_cost, None, None)
    costs = list(map(prices.of_site, network.nodes))
    owned = network._positions(settings.installed, "installed")
    choice = SetCover(settings.choosable(network), owned, costs, None)
    is_interrupted = False
    seconds = AUTO_TIME_LIMIT if time_limit is None else time_limit
    with running(threads, seconds, progress) as context:
        pairs = AllPairs(network, reach, choice)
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
        reach=reach,
        added=added,
        is_priced=site_cost is not None,
        cut_short=is_interrupted or (is_late and cost > search.lower_bound),
        runtime=context.seconds_spent,
        network=network,
    )
    if is_interrupted:
        raise Interrupted(found)
    return found
