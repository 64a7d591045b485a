"""What a plan is asked for, in the form that its stages and the core take."""

import math
from collections.abc import Hashable, Mapping

from waveplace import _core
from waveplace._base.errors import WaveplaceError
from waveplace._planning.prices import Prices
from waveplace._planning.routes import at_fixed_load
from waveplace._planning.set_cover import SetCover
from waveplace._problem import Problem, compiled
from waveplace._search.settings import Settings
from waveplace._simulation.equipment import Equipment


class Request:
    """The checked arguments of `plan`.

    Attributes:
        owned: The units at the installed sites, in node order.
        installed: The positions of those sites.
        choosable: The positions of the nodes that may become sites.
        before, equipment: The routes and the converters if nothing is done.
        may_stay: Whether that may be the answer as it is.
        has_earlier: Whether it is an earlier plan.
    """

    def __init__(
        self,
        problem: Problem,
        target: float | None,
        k: int | None,
        settings: Settings,
        prices: Prices,
        owned: Mapping[Hashable, int],
        before: Problem | None = None,
        conversion_before: str | None = None,
    ) -> None:
        problem = at_fixed_load(problem)
        self.problem, self.target, self.k = problem, target, k
        self.settings, self.prices, self.owned = settings, prices, owned
        self.installed = problem.network._positions(settings.installed, "installed")
        self.choosable = settings.choosable(problem.network)
        self.before, sites = before or problem, tuple(self.installed)
        self.equipment = Equipment(sites)
        if owned and conversion_before != "unlimited":
            self.equipment = Equipment(sites, tuple(owned.values()), conversion_before or "sparing")
        if problem.conversion_range is not None:
            self._refuse_pools()
        # Routes that the options fix are not the plan's to choose.
        options = compiled(problem).options
        is_free = options.routing in ("balanced", "optimised")
        fits = before is None or (
            is_free and options.alternates == compiled(before).options.alternates
        )
        self.may_stay, self.has_earlier = not k and fits, conversion_before is not None

    def _refuse_pools(self) -> None:
        if self.equipment.units:
            why, cure = "installed gives pools", "list the installed sites without their units"
        elif self.prices.unit_cost is not None:
            why = "unit_cost (--unit-cost) is for sizing pools"
            cure = "count a site's converters in its site_cost (--site-cost)"
        else:
            return
        raise WaveplaceError(
            f"conversion_range (--conversion-range) is for unlimited converters, and {why}. Leave "
            f"out the range, or {cure}."
        )

    def set_cover(self) -> SetCover:
        prices, nodes = self.prices, self.problem.network.nodes
        costs = [prices.of_site(node) + (prices.unit_cost or 0) if prices else 1 for node in nodes]
        return SetCover(self.choosable, self.installed, costs, self.k)

    def cost_model(self) -> _core.CostModel:
        network, prices = self.problem.network, self.prices
        index_of = {link: at for at, link in enumerate(network.links)}
        opposite = [index_of.get((b, a), -1) for a, b in network.links]
        return _core.CostModel(
            candidate_sites=self.choosable,
            installed=self.installed,
            owned=[self.owned.get(node, 0) for node in network.nodes],
            site_price=list(map(prices.of_site, network.nodes)),
            unit_price=prices.unit_cost or 0,
            fibre_price=[
                math.inf if 0 <= opposite[at] < at else prices.of_fibre(network, link)
                for link, at in index_of.items()
            ],
            opposite=opposite,
            k=-1 if self.k is None else self.k,
        )
