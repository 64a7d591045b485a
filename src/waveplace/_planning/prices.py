"""What equipment costs, what is owned already, and the bill for the rest."""

import math
import reprlib
from collections import Counter
from collections.abc import Collection, Hashable, Mapping
from typing import Annotated, Any, TypeAlias

from waveplace._base.checks import is_list, real_number, whole_number
from waveplace._base.errors import WaveplaceError, list_some, public
from waveplace._base.limits import MAX_COST
from waveplace._network import Network, Pair
from waveplace._network.lengths import between_ends
from waveplace._problem import Problem
from waveplace._problem.optics import refuse_faults
from waveplace._records.declared import Declared
from waveplace._records.forms import BY_NODE, Amount
from waveplace._search.settings import Settings

SiteCost: TypeAlias = float | Mapping[Any, float] | None
MOST_UNITS = 10**9


@public
class Prices(Declared, kw_only=False):
    """The costs that a plan was asked to weigh. Each is None if it was not given."""

    site_cost: Annotated[float | Mapping[Hashable, float] | None, BY_NODE] = None
    unit_cost: Amount | None = None
    fibre_cost: Amount | None = None

    def __bool__(self) -> bool:
        return any(cost is not None for cost in self._values().values())

    def of_site(self, node: Hashable) -> float:
        costs = self.site_cost
        return costs.get(node, 0.0) if isinstance(costs, Mapping) else costs or 0.0

    def of_fibre(self, network: Network, link: Pair) -> float:
        """Return the cost of one more pair on this link. Without a cost, none can be had."""
        return math.inf if self.fibre_cost is None else self.fibre_cost * length_of(network, link)


def length_of(network: Network, link: Pair) -> float:
    """Where no link has a length, fibre is priced by the link."""
    lengths = priced_lengths(network, (link, link[::-1]))
    return max(lengths.values(), default=1.0)


def priced_lengths(network: Network, links: Collection[Pair] = ()) -> dict[Pair, float]:
    """Return the lengths that are stated or can be measured: of these links, or else of all."""
    links = links or network.links
    stated = {link: network.lengths[link] for link in links if link in network.lengths}
    if network._faults is None:  # earlier releases measured no link for a price
        return stated
    bare = [(a, b) for a, b in links if (a, b) not in stated and (b, a) not in stated]
    return stated | between_ends(bare, network.coordinates, network.geographic)


def _require_lengths(network: Network) -> None:
    lengths = priced_lengths(network)
    if network._faults is None or not lengths:
        return
    refuse_faults(network, "fibre_cost (--fibre-cost)", "unit", "mixed", "rival")
    bare = [f"{a}–{b}" for a, b in network.links if lengths.keys().isdisjoint([(a, b), (b, a)])]
    if bare:
        raise WaveplaceError(
            "fibre_cost (--fibre-cost) is a price for each km, but there is no length for "
            f"{bare[0]}. Give each link a length, or coordinates for its ends."
        )


def checked_prices(
    network: Network, settings: Settings, site_cost: Any, unit_cost: Any, fibre_cost: Any
) -> Prices:
    def cost(name: str, value: object) -> float | None:
        try:
            return None if value is None else real_number(name, value, 0, MAX_COST)
        except WaveplaceError as error:
            raise WaveplaceError(f"{error} Give a cost of 0 or more.") from None

    if fibre_cost:
        _require_lengths(network)
    if not hasattr(site_cost, "items"):
        if is_list(site_cost):
            raise WaveplaceError(
                f"site_cost must be one number or {{site: cost}}, not {reprlib.repr(site_cost)}."
            )
        sites: SiteCost = cost("site_cost", site_cost)
    else:
        given = dict(site_cost.items())
        nodes = network._in_node_order(given, "site_cost")
        costs = {node: cost(f"The cost of the site {node!r}", given[node]) for node in nodes}
        sites = {node: value for node, value in costs.items() if value is not None}
        missing = [x for x in network._labels(settings.choosable(network)) if x not in sites]
        if missing:
            raise WaveplaceError(
                f"site_cost gives no cost for {list_some(missing)}. Give one for each node that "
                "may be chosen, or leave such nodes out of the candidates (--candidates)."
            )
    return Prices(sites, cost("unit_cost", unit_cost), cost("fibre_cost", fibre_cost))


def checked_owned(network: Network, installed: Any) -> dict[Hashable, int]:
    """Return the units at each installed site. A plain list of sites names none."""
    given = dict(installed.items()) if hasattr(installed, "items") else {}
    return {
        node: whole_number(f"The number of units installed at {node!r}", given[node], 0, MOST_UNITS)
        for node in network._in_node_order(given, "installed")
    }


def full_sets(problem: Problem) -> Counter[Hashable]:
    """Return the units that count as unlimited at each node: one for each wavelength leaving it."""
    wavelengths, units = problem.link_wavelengths, Counter[Hashable]()
    for link, fibres in problem.link_fibres.items():
        units[link[0]] += fibres * wavelengths[link]
    return units
