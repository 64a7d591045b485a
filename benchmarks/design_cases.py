"""Seeded cases of permanent services, on public networks. `generated(name)` makes one."""

import math
import random
from collections import Counter
from itertools import pairwise
from typing import NamedTuple

import networkx as nx

import waveplace as wp

# Name, Gbps, slots, reach as a share of the longest, and price.
MODES = {
    "simple": [("100G", 100, 4, 1, 1), ("400G", 400, 6, 0.5, 2.5)],
    # At one rate and price, a narrower mode reaches less far.
    "flexible": [
        ("100G-QPSK", 100, 4, 1, 12),
        ("100G-16QAM", 100, 2, 0.3, 12),
        ("400G-QPSK", 400, 12, 0.8, 35),
        ("400G-8QAM", 400, 8, 0.45, 35),
        ("400G-16QAM", 400, 6, 0.25, 35),
    ],
    # Short pluggables cost so little that a regenerator can be cheaper than a long mode.
    "mixed": [
        ("100G-short", 100, 3, 0.3, 4.5),
        ("200G-long", 200, 6, 1, 19.9),
        ("400G-short", 400, 6, 0.2, 11.25),
        ("400G-long", 400, 9, 0.7, 31),
        ("800G-short", 800, 10, 0.15, 27.5),
        ("800G-long", 800, 13, 0.5, 58),
    ],
    "fixed": [("fixed", None, 1, 1, 1)],
}
# The grid, as a share of what the fullest link needs with shortest routes and the widest modes.
# With protection it is twice that.
SPECTRUM = {"ample": 1.5, "tight": 0.65, "overloaded": 0.3}


class Recipe(NamedTuple):
    network: str
    services: int
    modes: str
    spectrum: str
    site_cost: float  # in transceivers of the dearest mode
    reach: float = 0.5  # of the longest mode, as a share of the network's diameter
    varies: bool = False  # whether sites differ in cost, and a third of the nodes cannot be one
    classes: tuple[str, ...] = ()  # each service's protection is drawn from these
    grows: bool = False  # whether it builds on the design of an earlier year


RECIPES = {
    "nobel-ample": Recipe("sndlib/nobel-eu", 200, "mixed", "ample", 5),
    "nobel-free": Recipe("sndlib/nobel-eu", 300, "flexible", "tight", 0),
    "germany-ample": Recipe("sndlib/germany50", 400, "simple", "ample", 10, 0.4),
    "germany-tight": Recipe("sndlib/germany50", 600, "mixed", "tight", 3, varies=True),
    "germany-overloaded": Recipe("sndlib/germany50", 600, "flexible", "overloaded", 3),
    "janos-dominant": Recipe("sndlib/janos-us-ca", 400, "mixed", "tight", 1000),
    "janos-fixed": Recipe("sndlib/janos-us-ca", 500, "fixed", "tight", 20, 0.4),
    "surfnet-tight": Recipe("topozoo/Surfnet", 300, "flexible", "tight", 5),
    "tata-ample": Recipe("topozoo/TataNld", 500, "mixed", "ample", 8, 0.3, varies=True),
    "uninett-overloaded": Recipe("topozoo/Uninett2010", 400, "simple", "overloaded", 1),
    "gabriel-dominant": Recipe("gabriel/100/1", 800, "simple", "ample", 1000, 0.35),
    "gabriel-fixed": Recipe("gabriel/100/2", 1000, "fixed", "overloaded", 5, 0.4),
    "gabriel-tight": Recipe("gabriel/200/3", 2000, "flexible", "tight", 10, 0.35),
}
MIX = ("none", "1+1", "restore")
PROTECTED = {
    "nobel-1+1": Recipe("sndlib/nobel-eu", 200, "mixed", "ample", 5, classes=("1+1",)),
    "germany-restored": Recipe(
        "sndlib/germany50", 400, "simple", "ample", 10, classes=("restore",)
    ),
    "cost266-restored": Recipe("sndlib/cost266", 300, "flexible", "tight", 5, classes=("restore",)),
    "germany-mix": Recipe("sndlib/germany50", 500, "mixed", "tight", 3, varies=True, classes=MIX),
    "surfnet-bridges": Recipe("topozoo/Surfnet", 300, "flexible", "ample", 5, classes=MIX[1:]),
    "janos-fixed-mix": Recipe("sndlib/janos-us-ca", 400, "fixed", "tight", 20, 0.4, classes=MIX),
    "nobel-installed": Recipe(
        "sndlib/nobel-eu", 400, "flexible", "tight", 5, classes=MIX, grows=True
    ),
}
LARGE = Recipe("gabriel/500/0", 10_000, "mixed", "tight", 10, 0.3)
LARGE_RESTORED = Recipe("gabriel/200/3", 2000, "mixed", "tight", 10, 0.35, classes=("restore",))
FIRST_YEAR_SECONDS = 5


class Case(NamedTuple):
    network: wp.Network
    slots: int
    services: object
    options: dict

    def design(self, **keywords):
        return wp.design(self.network, self.slots, self.services, **self.options, **keywords)


def generated(recipe: str | Recipe, seed: int = 0) -> Case:
    recipe = (RECIPES | PROTECTED).get(recipe, recipe)
    rng, network = random.Random(seed), wp.load(recipe.network)
    graph, nodes = network.to_networkx(), network.nodes
    shortest = dict(nx.all_pairs_dijkstra(graph, weight="length"))
    longest = recipe.reach * max(max(lengths.values()) for lengths, _ in shortest.values())
    modes = [
        {"name": name, "rate": rate, "slots": slots, "reach": share * longest, "price": price}
        for name, rate, slots, share, price in MODES[recipe.modes]
    ]

    sizes = [rng.lognormvariate(0, 0.7) for _ in nodes]
    rates = sorted({mode["rate"] for mode in modes})
    services, load = [], Counter()
    while len(services) < recipe.services:
        source, target = rng.choices(nodes, sizes, k=2)
        [rate] = rng.choices(rates, range(len(rates), 0, -1))
        if source != target:
            services.append({"source": source, "target": target} | ({"rate": rate} if rate else {}))
            width = max(mode["slots"] for mode in modes if mode["rate"] == rate)
            for link in pairwise(shortest[source][1][target]):
                load[frozenset(link)] += width

    cost = recipe.site_cost * max(mode["price"] for mode in modes)
    options = {"reach": longest} if recipe.modes == "fixed" else {"modes": modes}
    options["site_cost"] = cost
    if recipe.varies:
        options["candidates"] = rng.sample(nodes, len(nodes) * 2 // 3)
        options["site_cost"] = {x: round(cost * rng.uniform(0.2, 2)) for x in options["candidates"]}
    slots = math.ceil(SPECTRUM[recipe.spectrum] * max(load.values()))
    if recipe.classes:
        services = [service | {"protection": rng.choice(recipe.classes)} for service in services]
        slots *= 2
    case = Case(network, slots, services, options)
    return _second_year(case) if recipe.grows else case


def _second_year(case: Case) -> Case:
    """The first 60% of the services are installed. A sixth of those end, and the rest arrive."""
    services = [service | {"name": f"s{at}"} for at, service in enumerate(case.services)]
    tenth = len(services) // 10
    first = case._replace(services=services[: 6 * tenth])
    installed = first.design(threads=1, time_limit=FIRST_YEAR_SECONDS)
    return case._replace(services=services[tenth:], options=case.options | {"installed": installed})
