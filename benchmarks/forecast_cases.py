"""The cases that the forecast is fitted on and judged by, with what simulated calls met in each.

The networks were split before the forecast was written. Only SHAPING may guide a change to it.
A case depends on nothing but its group and number, so it stays the same when the forecast changes.
"""

import hashlib
import logging
import math
import pickle
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache
from pathlib import Path

import networkx as nx
import numpy as np
from scipy import optimize, special

import waveplace as wp

SHAPING = {
    "mesh": (
        *("sndlib/polska", "sndlib/nobel-us", "sndlib/geant", "sndlib/janos-us", "sndlib/pdh"),
        *("sndlib/germany50", "sndlib/india35", "sndlib/atlanta", "topozoo/Surfnet", "kanto"),
        *("topozoo/Bellcanada", "topozoo/Darkstrand", "topozoo/VtlWavenet2008", "topozoo/Uunet"),
        *("gabriel/20/0", "gabriel/60/0", "gabriel/125/0", "torus/5"),
    ),
    "ring": ("ring/11", "ring/16", "ring/25", "ring/48", "ring/120"),
    "tree": (
        *("topozoo/Carnet", "topozoo/Sago", "topozoo/Renater1999", "topozoo/Itnet"),
        *("tree/14", "tree/35", "tree/100", "line/12"),
    ),
}
HELD_OUT = {
    "mesh": (
        *("sndlib/abilene", "sndlib/cost266", "sndlib/nobel-eu", "sndlib/nobel-germany"),
        *("sndlib/france", "sndlib/norway", "sndlib/pioro40", "sndlib/ta2", "sndlib/dfn-gwin"),
        *("sndlib/newyork", "sndlib/zib54", "topozoo/TataNld", "topozoo/Uninett2010"),
        *("topozoo/Palmetto", "topozoo/Digex", "topozoo/Chinanet", "topozoo/Arpanet19728"),
        *("gabriel/30/1", "gabriel/90/1", "gabriel/200/1", "torus/4", "torus/7"),
    ),
    "ring": ("ring/10", "ring/14", "ring/21", "ring/32", "ring/75", "ring/200"),
    "tree": (
        *("topozoo/Forthnet", "topozoo/GtsCzechRepublic", "topozoo/Amres", "topozoo/Arn"),
        *("topozoo/VisionNet", "tree/10", "tree/24", "tree/60", "tree/200", "line/20"),
    ),
}
WAVELENGTHS = (3, 4, 6, 8, 12, 16, 24, 32, 40, 64, 80, 96, 160)
ROUTINGS = ("hops", "length", "balanced", "optimised")
PLACEMENTS = ("none", "some", "all")
BLOCKING = (1e-4, 0.3)  # A case whose simulated blocking lies outside this is left out.
PRECISION = 0.05  # half the 95% interval, unless that takes more than MOST_CALLS
MOST_CALLS = 8_000_000


@dataclass(frozen=True)
class Case:
    network: str
    shape: str
    routing: str
    traffic: str
    placement: str
    duplex: bool
    alternates: int
    problem: wp.Problem
    converters: list

    def __str__(self) -> str:
        return (
            f"{self.network}, F={self.problem.wavelengths}, {self.routing}, {self.traffic}, "
            f"{self.placement} converting{', duplex' * self.duplex}"
        )


@cache
def network_named(name: str) -> wp.Network:
    kind, _, size = name.partition("/")
    makers = {
        "ring": nx.cycle_graph,
        "line": nx.path_graph,
        "tree": lambda nodes: nx.random_labeled_tree(nodes, seed=nodes),
        "torus": lambda side: nx.grid_2d_graph(side, side, periodic=True),
    }
    if kind not in makers:
        return wp.load(name)
    graph = nx.convert_node_labels_to_integers(makers[kind](int(size)))
    lengths = np.random.default_rng(int(size)).integers(50, 150, len(graph.edges)).tolist()
    nx.set_edge_attributes(graph, dict(zip(graph.edges, lengths, strict=True)), "length")
    return wp.Network.from_networkx(graph)


def traffic_of(kind: str, nodes: int, rng: np.random.Generator) -> np.ndarray:
    """Return equal demands, a gravity model, or demands between a random fifth of the pairs."""
    sizes = rng.lognormal(0, 1, nodes)
    scattered = rng.lognormal(0, 1, (nodes, nodes)) * (rng.random((nodes, nodes)) < 0.2)
    kinds = {"uniform": 1, "gravity": np.outer(sizes, sizes), "scattered": scattered}
    return kinds[kind] * (1 - np.eye(nodes))


def scale_for(problem: wp.Problem, loss: float) -> float:
    """Return the factor on the traffic at which the links, each by Erlang B, lose this share."""
    size, total = problem.wavelengths, problem.traffic.sum()
    erlangs = size * np.array([load for load in problem.link_loads.values() if load])

    def excess(scale: float) -> float:
        offered = scale * erlangs
        full = np.exp(special.xlogy(size, offered) - offered - special.gammaln(size + 1))
        return erlangs @ (full / special.pdtr(size, offered)) / total - loss

    most = 4 * size / erlangs.max()
    return most if excess(most) < 0 else optimize.brentq(excess, 1e-9 * size / erlangs.max(), most)


def draw(networks: dict, number: int, with_alternates: bool = False) -> Case:
    """Return case `number` on these networks."""
    rng = np.random.default_rng([number, networks is HELD_OUT, with_alternates])

    def one_of(*options):
        return options[rng.integers(len(options))]

    shape = one_of("mesh", "mesh", "mesh", "ring", "mesh" if with_alternates else "tree")
    name, size, routing = one_of(*networks[shape]), one_of(*WAVELENGTHS), one_of(*ROUTINGS)
    kind = one_of("uniform", "uniform", "gravity", "scattered")
    placement, duplex = one_of(*PLACEMENTS), rng.random() < 0.15
    alternates = one_of(1, 2, 2, 3) if with_alternates else 0
    network = network_named(name)
    nodes = len(network.nodes)
    traffic = traffic_of(kind, nodes, rng)
    options = {"routing": routing, "duplex": duplex, "alternates": alternates}
    options = {key: value for key, value in options.items() if value}

    # Continuity adds to what the links lose alone, and alternates take from it.
    least = 3e-3 if alternates else 1e-4 if placement == "all" else 5e-5
    loss = math.exp(rng.uniform(math.log(least), math.log(0.5)))
    unscaled = wp.Problem(network, size, traffic, peak_load=0.7, **options)
    peak = 0.7 * scale_for(unscaled, min(loss, 0.45))
    problem = wp.Problem(network, size, traffic, peak_load=peak, **options)

    # Some converters stand at the busiest nodes, as a planner's would, and some anywhere.
    busy = dict.fromkeys(network.nodes, 0.0)
    for (source, _), load in problem.link_loads.items():
        busy[source] += load
    anywhere = [network.nodes[at] for at in rng.permutation(nodes)]
    order = one_of(sorted(busy, key=busy.get, reverse=True), anywhere)
    count = {"none": 0, "some": math.ceil(nodes * one_of(0.05, 0.1, 0.2, 0.4)), "all": nodes}
    converters = order[: count[placement]]
    return Case(name, shape, routing, kind, placement, duplex, alternates, problem, converters)


def simulated(case: Case, folder: Path) -> wp.Simulation:
    """Simulate the case, unless the folder holds a run with the same loads and alternates."""
    loads = [f"{load:.9g}" for load in case.problem.link_loads.values()]
    others = dict(case.problem.alternates) or case.alternates
    identity = repr((str(case), others, case.converters, loads))
    path = folder / hashlib.sha256(identity.encode()).hexdigest()[:16]
    if not path.exists():
        run = wp.simulate(case.problem, case.converters, calls=300_000, threads=1)
        error = (run.interval[1] - run.interval[0]) / 2 / max(run.blocking, 1e-9)
        if error > PRECISION and run.interval[1] > BLOCKING[0]:
            calls = min(MOST_CALLS, round(run.calls * (error / PRECISION) ** 2))
            run = wp.simulate(case.problem, case.converters, calls=calls, seed=1, threads=1)
        folder.mkdir(parents=True, exist_ok=True)
        path.write_bytes(pickle.dumps(run))
    return pickle.loads(path.read_bytes())


def measured(
    networks: dict,
    count: int,
    folder: Path,
    with_alternates: bool = False,
    placements: tuple[str, ...] = PLACEMENTS,
) -> Iterator[tuple[Case, wp.Simulation]]:
    """Yield those of the first `count` cases whose simulated blocking lies within BLOCKING."""
    logging.disable(logging.WARNING)  # The notices are about demands, which are not used here.
    for number in range(count):
        case = draw(networks, number, with_alternates)
        if case.placement not in placements:
            continue
        run = simulated(case, folder)
        if BLOCKING[0] <= run.blocking <= BLOCKING[1]:
            yield case, run
