"""Seeded cases of permanent services that are small enough for brute force."""

import random
from dataclasses import dataclass, field
from itertools import combinations, pairwise

import waveplace as wp

PRICES = (0, 0.1, 0.35, 1, 1, 1.5, 2, 2.7, 4, 7.33)
SITE_COSTS = (0, 0, 0.3, 1, 2.5, 6, 20, 1000)


@dataclass
class Case:
    """The arguments of `wp.design`, as plain data. Links are (source, target), one way each."""

    lengths: dict
    slots: int
    services: list
    modes: list | None = None
    reach: float | None = None
    duplex: bool = True
    candidates: list | None = None
    site_cost: float | dict = 0
    link_wavelengths: dict = field(default_factory=dict)
    link_fibres: dict = field(default_factory=dict)

    @property
    def nodes(self):
        return sorted({node for link in self.lengths for node in link})

    def design(self, **keywords):
        options = vars(self) | keywords
        lengths = options.pop("lengths")
        network = wp.Network(nodes=self.nodes, links=list(lengths), lengths=lengths)
        return wp.design(network, options.pop("slots"), options.pop("services"), **options)


def both_ways(lengths):
    """{"AB": 5} stands for a link each way between A and B."""
    return {link: km for (a, b), km in lengths.items() for link in ((a, b), (b, a))}


def services_between(pairs):
    return [{"name": f"s{i}", "source": a, "target": b} for i, (a, b) in enumerate(pairs)]


def tiny_case(seed):
    rng = random.Random(seed)
    case = rng.choice([_mesh, _mesh, _mesh, _clash, _detour])(rng)
    if case.modes or rng.random() < 0.3:  # on a fixed grid, rates must play no part
        most = max(mode["rate"] for mode in case.modes) if case.modes else 400
        for service in case.services:
            service["rate"] = rng.choice([x for x in (2.5, 100, 100, 200, 400) if x <= most])
    if rng.random() < 0.3:
        for service in rng.sample(case.services, rng.randint(1, len(case.services))):
            service["max_length"] = rng.randrange(200, 1000, 50)
    return case


def _mesh(rng):
    """A tree with a few more links, and every option at random."""
    nodes = rng.sample("ABCDEF", rng.randint(3, 6))
    pairs = [(node, rng.choice(nodes[:i][-2:])) for i, node in enumerate(nodes) if i]
    if len(nodes) > 3 and rng.random() < 0.1:
        pairs = list(pairwise(nodes[:2])) + list(pairwise(nodes[2:]))
    else:
        others = [(a, b) for a, b in combinations(nodes, 2) if not {(a, b), (b, a)} & {*pairs}]
        pairs += rng.sample(others, min(len(others), rng.randint(0, 3)))
    lengths = both_ways({pair: rng.choice([0, 50, 100, 100, 150.5, 200, 300]) for pair in pairs})
    count = rng.choice([1, 2, 3, 4, 4, 5, 5, 5])
    services = services_between(rng.sample(nodes, 2) for _ in range(count))
    case = Case(lengths, 1, services, duplex=rng.random() < 0.7)
    if not case.duplex and rng.random() < 0.6:
        for pair in rng.sample(pairs, rng.randint(1, len(pairs))):
            del lengths[pair]
    _choose_modes(rng, case)
    _choose_sites(rng, case)
    if rng.random() < 0.5:
        _vary_links(rng, case)
    return case


def _clash(rng):
    """An odd circle of services, each of which shares a link with the next.

    Two wavelengths are enough on each link, but not without a converter.
    """
    size, shape = rng.choice([(3, "star"), (5, "star"), (5, "ring"), (3, "one-way ring")])
    *ring, hub = rng.sample("ABCDEF", size + 1)
    ahead = ring[1:] + ring[:1]
    if shape == "star":
        links, ends = [(node, hub) for node in ring], zip(ring, ahead, strict=True)
    else:
        links, ends = zip(ring, ahead, strict=True), zip(ring, ring[2:] + ring[:2], strict=True)
    lengths = {link: rng.choice([100, 200]) for link in links}
    duplex = shape != "one-way ring"
    case = Case(both_ways(lengths) if duplex else lengths, 2, services_between(ends), duplex=duplex)
    if rng.random() < 0.3:
        case.modes, case.slots = [_mode(rng, 0) | {"slots": 2}], rng.choice([4, 5])
    elif rng.random() < 0.3:
        case.reach = 300
    _choose_sites(rng, case)
    return case


def _detour(rng):
    """The cheap site D is on a spur or a loop off B, through which A reaches C."""
    lengths = {"AB": 200, "BC": 200, "BD": rng.choice([0, 50])}
    extras = {"DE": 50, "EB": 50, "DC": rng.choice([250, 400]), "AF": 250, "FC": 250}
    lengths |= dict(rng.sample(list(extras.items()), rng.randint(0, 4)))
    case = Case(both_ways(lengths), 1, [], duplex=rng.random() < 0.7)
    others = [rng.sample(case.nodes, 2) for _ in range(rng.randint(0, 3))]
    case.services = services_between(["AC", *others])
    _choose_modes(rng, case)
    if case.modes:
        case.modes[0]["reach"] = 300
    else:
        case.reach = 300
    case.candidates = [node for node in case.nodes if node == "D" or rng.random() < 0.6]
    case.site_cost = {node: rng.choice([6, 20]) for node in case.candidates} | {"D": 0.3}
    return case


def _mode(rng, number):
    return {
        "name": f"m{number}",
        "rate": rng.choice([100, 200, 400, 400]),
        "slots": rng.randint(1, 3),
        "reach": rng.choice([100, 200, 300, 300, 450, 700]),
        "price": rng.choice(PRICES),
    }


def _choose_modes(rng, case):
    if rng.random() < 0.35:
        case.slots, case.reach = rng.choice([1, 1, 2, 2, 8]), rng.choice([None, 200, 300, 400])
    else:
        case.modes = [_mode(rng, number) for number in range(rng.randint(1, 4))]
        case.slots = max(mode["slots"] for mode in case.modes) + rng.choice([0, 1, 2, 3, 20])


def _choose_sites(rng, case):
    if rng.random() < 0.4:
        case.candidates = rng.sample(case.nodes, rng.randint(1, len(case.nodes)))
    by_site = {node: rng.choice(SITE_COSTS) for node in case.candidates or case.nodes}
    case.site_cost = rng.choice([by_site, rng.choice(SITE_COSTS)])


def _vary_links(rng, case):
    """The first link keeps the whole grid, so that no mode is too wide for all of them."""
    first = set(next(iter(case.lengths)))
    for link in case.lengths:
        if set(link) != first and rng.random() < 0.4:
            case.link_wavelengths[link] = rng.choice([1, 1, 2, 3, 4, case.slots + 1])
        if rng.random() < 0.4:
            case.link_fibres[link] = rng.randint(1, 3)
        if rng.random() < 0.1:
            case.lengths[link] += 50
