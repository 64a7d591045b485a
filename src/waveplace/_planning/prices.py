"""What equipment costs, what is owned already, and the bill for the rest."""

import math
import reprlib
from collections import Counter
from collections.abc import Hashable, Mapping
from typing import Annotated, Any, TypeAlias

from waveplace._base.checks import is_list, real_number, whole_number
from waveplace._base.errors import WaveplaceError, list_some, public
from waveplace._network import Network, Pair
from waveplace._problem import Problem
from waveplace._records.declared import Declared
from waveplace._records.forms import BY_NODE, Amount
from waveplace._search.settings import Settings

SiteCost: TypeAlias = float | Mapping[Any, float] | None
MOST_COST, MOST_UNITS = 1e15, 10**9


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
    lengths = network.lengths
    return max((lengths[way] for way in (link, link[::-1]) if way in lengths), default=1.0)


def checked_prices(
    network: Network, settings: Settings, site_cost: Any, unit_cost: Any, fibre_cost: Any
) -> Prices:
    def cost(name: str, value: object) -> float | None:
        try:
            return None if value is None else real_number(name, value, 0, MOST_COST)
        except WaveplaceError as error:
            raise WaveplaceError(f"{error} Give a cost of 0 or more.") from None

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
