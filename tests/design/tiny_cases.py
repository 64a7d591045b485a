"""Seeded cases of permanent services that are small enough for brute force."""

import random
from dataclasses import dataclass, field, replace
from itertools import combinations, pairwise

import waveplace as wp
from waveplace._design.parts import Mode
from waveplace._signal.signal import Impairments, Line, Roadm, Signal

PRICES = (0, 0.1, 0.35, 1, 1, 1.5, 2, 2.7, 4, 7.33)
SITE_COSTS = (0, 0, 0.3, 1, 2.5, 6, 20, 1000)
CLASSES = ("none", "1+1", "restore")
# The classes that the services of each kind of protected case are drawn from.
KINDS = {"1+1": ["1+1"], "restore": ["restore"], "mixed": CLASSES, "installed": CLASSES}


@dataclass
class Case:
    """The arguments of `wp.design`, as plain data. Links are (source, target), one way each."""

    lengths: dict
    slots: int
    services: list
    modes: list | None = None
    reach: float | None = None
    margin: float = 0
    duplex: bool = True
    candidates: list | None = None
    site_cost: float | dict = 0
    link_wavelengths: dict = field(default_factory=dict)
    link_fibres: dict = field(default_factory=dict)
    installed: wp.Design | None = None

    @property
    def nodes(self):
        return sorted({node for link in self.lengths for node in link})

    def design(self, **keywords):
        options = vars(self) | keywords
        lengths = options.pop("lengths")
        if any("signal" in mode for mode in options["modes"] or ()):
            options["modes"] = [Mode(**mode) for mode in options["modes"]]
        network = wp.Network(nodes=self.nodes, links=list(lengths), lengths=lengths)
        return wp.design(network, options.pop("slots"), options.pop("services"), **options)


def both_ways(lengths):
    """{"AB": 5} stands for a link each way between A and B."""
    return {link: km for (a, b), km in lengths.items() for link in ((a, b), (b, a))}


def services_between(pairs, **shared):
    return [{"name": f"s{i}", "source": a, "target": b} | shared for i, (a, b) in enumerate(pairs)]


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


def protected_case(kind, seed, has_signals=False):
    """One of KINDS. If it is "installed", its first year is designed here."""
    rng = random.Random(f"{kind} {seed}")
    lengths, ends = rng.choice([_trap, _ring, _ring, _bridged, _chords, _chords])(rng)
    case = Case(both_ways(lengths), 1, services_between(ends), duplex=rng.random() < 0.8)
    if not case.duplex and rng.random() < 0.5:
        del case.lengths[rng.choice(list(case.lengths))]
    _choose_spare_modes(rng, case)
    _choose_sites(rng, case)
    case.services = [_dressed(rng, case, x, KINDS[kind]) for x in case.services]
    if has_signals:
        case = with_signals(case, seed)
    return _next_year(rng, case) if kind == "installed" else case


def with_signals(case, seed):
    """Most modes then reach by their margin, about as far as they did, and a few by both."""
    rng = random.Random(f"signals {seed}")
    modes = []
    for at, mode in enumerate(case.modes or []):
        if at == 0 or rng.random() < 0.8:
            reach = rng.choice([10_000, 10_000, 10_000, 1.5 * mode["reach"]])
            mode = mode | {"reach": reach, "signal": random_signal(rng, case, mode["reach"])}
        modes.append(mode)
    return replace(case, modes=modes, margin=rng.choice([0, 0, 0.5])) if modes else case


def random_signal(rng, case, km):
    """Directions and ROADMs differ, so that a part of a good segment may be no good segment."""

    def impairments(noise, scale):
        figures = noise * rng.uniform(0.5, 1.2), *(scale * rng.random() for _ in range(3))
        return Impairments(*figures)

    def of_roadm():
        return impairments(rng.choice([0, 0, 0, 5e-4, 3e-3]), rng.choice([0, 0.3]))

    def penalty():
        return rng.choice([(), (), ((0, 0), (0.5, 0.2), (rng.uniform(1, 3), 2))])

    return Signal(
        baud=rng.choice([32, 66]),
        tx_osnr=36,
        required_osnr=17,
        system_margin=2,
        cd_penalty=penalty(),
        pmd_penalty=penalty(),
        pdl_penalty=penalty(),
        roadms=tuple(Roadm(node, of_roadm(), of_roadm(), of_roadm()) for node in case.nodes),
        lines=tuple(
            Line(a, b, length, impairments(0.01 * length / km, length / km))
            for (a, b), length in case.lengths.items()
        ),
    )


def _trap(rng):
    """The shortest route, ABCD, leaves no backup."""
    lengths = dict.fromkeys(["AB", "BC", "CD"], rng.choice([50, 100]))
    lengths |= {link: rng.choice([250, 300]) for link in ("AC", "BD")}
    return lengths, ["AD", *_ends(rng, "ABCD", 0, 2)]


def _ring(rng):
    """Services between neighbours are hit by different cuts, and have long ways round."""
    nodes = "ABCDE"[: rng.randint(3, 5)]
    links = list(pairwise(nodes + "A"))
    ends = rng.sample(links, rng.randint(1, 3)) + _ends(rng, nodes, 0, 1)
    return {link: rng.choice([50, 100, 100, 200]) for link in links}, ends


def _bridged(rng):
    links = rng.choice(["AB BC CA CD", "AB BC CA CD AE", "AB BC CD DA DE", "AB BC CA CD DE EF FD"])
    lengths = {link: rng.choice([50, 100, 150.5, 200]) for link in links.split()}
    return lengths, _ends(rng, sorted(set(links) - {" "}), 1, 3)


def _chords(rng):
    nodes = "ABCDE"[: rng.randint(4, 5)]
    links = [*pairwise(nodes + "A"), *rng.sample(["AC", "BD"], rng.choice([1, 1, 1, 2]))]
    return {x: rng.choice([0, 50, 100, 100, 200, 300]) for x in links}, _ends(rng, nodes, 1, 3)


def _ends(rng, nodes, least, most):
    return [rng.sample(nodes, 2) for _ in range(rng.randint(least, most))]


def _choose_spare_modes(rng, case):
    """Half of the grids are tight. Often a way round needs the dearer of two modes."""
    if rng.random() < 0.4:
        case.slots, case.reach = rng.choice([1, 2, 2, 3, 40]), rng.choice([None, 200, 300, 400])
        case.link_fibres = {link: 2 for link in case.lengths if rng.random() < 0.1}
    else:
        near = _mode(rng, 0) | {"slots": rng.randint(1, 2), "reach": rng.choice([100, 200, 300])}
        far = _mode(rng, 1) | {"slots": rng.randint(1, 2), "reach": rng.choice([300, 450, 700])}
        if rng.random() < 0.7:
            far["price"] = near["price"] + rng.choice([0.1, 0.5, 1, 3])
        case.modes, case.slots = (
            rng.choice([[far], *[[near, far]] * 4]),
            rng.choice([2, 3, 4, 40, 40]),
        )
    if rng.random() < 0.15:
        case.link_wavelengths = {rng.choice(list(case.lengths)): rng.randint(1, 2)}


def _dressed(rng, case, service, classes):
    """The service with a class, and perhaps a rate and a max_length."""
    service = service | {"protection": rng.choice(classes)}
    if case.modes:
        most = max(mode["rate"] for mode in case.modes)
        service["rate"] = rng.choice([x for x in (100, 100, 200, 400) if x <= most])
    if rng.random() < 0.1:
        service["max_length"] = rng.randrange(200, 700, 50)
    return service


def _next_year(rng, case):
    """Services stay, go, move, change their class or arrive, and a mode may be retired."""
    installed, services = case.design(threads=1), []
    for service in case.services:
        source, target = rng.sample(case.nodes, 2)
        moved = service | {"source": source, "target": target}
        reclassed = service | {"protection": rng.choice(CLASSES)}
        services += rng.choices([[service], [], [moved], [reclassed]], [5, 2, 1, 2])[0]
    for new in services_between(_ends(rng, case.nodes, 1, 2)):
        services.append(_dressed(rng, case, new | {"name": "new " + new["name"]}, CLASSES))
    modes = case.modes
    if modes and rng.random() < 0.2:
        modes = [max(modes, key=lambda mode: mode["rate"])]
    return replace(case, services=services, modes=modes, installed=installed)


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
