"""The core's simulator, held call by call to its plain-Python twin."""

import random
from collections import Counter
from itertools import cycle, permutations, product

import networkx as nx
import pytest

import waveplace as wp
from waveplace import _core
from waveplace._base.choices import ASSIGNMENTS, ROUTE_CHOICES
from waveplace._simulation.equipment import one_equipment
from waveplace._simulation.sizing import Sizing


def random_calls(rng, slots):
    """Rates from one slot to a third of the grid, by efficiencies or with slots given outright."""
    rates = {rng.randint(1, slots // 3 + 1): rng.randint(1, 3) for _ in range(rng.randint(1, 4))}
    table = {"far": (1, rng.choice([0.3, 0.7, 9, 9]))}
    for name in "abc":
        outright = {rate: (rng.randint(1, rate), rng.choice([0.1, 0.3, 0.5])) for rate in rates}
        table[name] = rng.choice([outright, (rng.choice([1.5, 2, 4]), rng.choice([0.2, 0.3, 0.6]))])
    return wp.Elastic(rates, table, guard=rng.choice([0, 1]) if slots > 3 else 0, slot_width=1)


def random_setting(seed, elastic, **rules):
    """A small mesh or a long ring, loaded until calls are lost, with any mix of the options."""
    rng = random.Random(seed)
    wavelengths = rng.choice([1, 2, 3, 3, 5, 8, 8, 64, 65, 130, 260])
    wavelengths = (
        rng.choice([3, 5, 8, 8, 12, 12, 20, 20, 64, 65, 130, 320, 520]) if elastic else wavelengths
    )
    size = rng.choice([4, 6, 7, 20]) if wavelengths < 64 else 5
    graph = nx.cycle_graph(size)
    graph.add_edges_from(rng.sample(range(size), 2) for _ in range(rng.choice([0, 1, 3])))
    nx.set_edge_attributes(graph, {e: rng.choice([0.1, 0.2, 0.3]) for e in graph.edges}, "length")
    network = wp.Network.from_networkx(graph)
    pairs = rng.sample(list(permutations(range(size), 2)), 12 if wavelengths < 64 else 5)
    options = {"alternates": rng.choice([0, 0, 1, 3]), "duplex": rng.random() < 0.4}
    if rng.random() < 0.3:
        options["reach"] = rng.choice([0.3, 0.6, 1.0])
    if rng.random() < 0.3:
        some = rng.sample(network.links, size)
        options["link_wavelengths"] = {link: rng.randint(1, wavelengths + 3) for link in some}
    if rng.random() < 0.3:
        options["link_fibres"] = {link: rng.randint(1, 3) for link in rng.sample(network.links, 4)}
    if elastic:
        options["elastic"] = random_calls(rng, wavelengths)
    if rules.get("route_choice") == "least-loaded":
        options["alternates"] = rng.choice([1, 2, 3])
    options |= rules
    traffic = {pair: rng.uniform(0.2, 1) for pair in pairs}
    problem = wp.Problem(network, wavelengths, traffic, peak_load=rng.uniform(1, 2), **options)
    sites = rng.sample(range(size), rng.choice([0, 1, size // 2, min(size, 7)]))
    pools = {site: rng.choice([0, 1, 2, 99]) for site in sites} if rng.random() < 0.6 else None
    if problem.conversion_range is not None:
        return problem, rng.sample(range(size), rng.choice([size // 2, size])), None, "sparing"
    return problem, sites, pools, rng.choice(["sparing", "narrowest"])


class Steered(wp.reference.Simulator):
    """Where a rule draws lots, this prefers what the core drew. It must then get just the same."""

    drawn = ()

    def _in_order(self, nodes, starts):
        if self._problem.assignment != "random":
            return super()._in_order(nodes, starts)
        return sorted(starts, key=lambda slot: (tuple(nodes[:2]), slot) not in self.drawn)


def replay(problem, sites, pools, conversion, seed):
    """Feed the core's calls to the twin, compare what each gets, and count what happened."""
    nodes, links = problem.network.nodes, problem.network.links
    twin = Steered(problem, sites, pools, conversion)
    case = one_equipment(problem, sites, pools, conversion).case
    calls = 200 + int(1.5 * problem.total_load)
    held, seen = {}, Counter()
    rates = list(problem.elastic.rates) if problem.elastic else [0]
    for event in _core.log_calls(Sizing(problem).config(), case, seed, calls):
        if event.cell < 0:
            twin.end(held.pop(event.call) or ())
            continue
        pair = nodes[event.cell // len(nodes)], nodes[event.cell % len(nodes)]
        assert event.call not in held
        twin.drawn = {(links[hop.link], hop.slot) for hop in event.holds}
        call = held[event.call] = twin.offer(*pair, rates[event.rate])
        # On a fixed grid the fibre never matters, so the core does not tell them apart.
        assert [hop._replace(fibre=hop.fibre * bool(problem.elastic)) for hop in call or ()] == [
            (links[hop.link], hop.fibre, range(hop.slot, hop.slot + hop.width), hop.takes_unit)
            for hop in event.holds
        ]
        seen["lost"] += not call
        for hop in call or ():
            seen["unit"] += hop.takes_unit
            seen["second fibre"] += hop.fibre > 0
            seen["second word"] += hop.slots[0] >= 64
            seen["alternate"] += hop.link[1] not in problem.routes[pair]
        seen["long route"] += len(call or ()) > 8
    return seen


@pytest.mark.parametrize("elastic", [False, True])
@pytest.mark.parametrize("first", range(0, 100, 50))
def test_every_call_gets_what_the_twin_gives_it(first, elastic):
    seen = Counter()
    for seed in range(first, first + 50):
        seen.update(replay(*random_setting(seed, elastic), seed))
    assert min(seen.values()) > 0, seen


@pytest.mark.parametrize("elastic", [False, True])
@pytest.mark.parametrize("route_choice", ROUTE_CHOICES)
@pytest.mark.parametrize("assignment", ASSIGNMENTS)
def test_so_it_does_under_each_rule(assignment, route_choice, elastic):
    rules, seen = {"assignment": assignment, "route_choice": route_choice}, Counter()
    for seed in range(100, 120):
        seen.update(replay(*random_setting(seed, elastic, **rules), seed))
    assert min(seen[x] for x in ("lost", "unit", "second word", "alternate")) > 0, seen


@pytest.mark.parametrize("route_choice", ROUTE_CHOICES)
@pytest.mark.parametrize("assignment", ASSIGNMENTS)
def test_so_it_does_with_converters_of_limited_range(assignment, route_choice):
    rules, seen = {"assignment": assignment, "route_choice": route_choice}, Counter()
    for seed, shift in zip(range(200, 215), cycle([1, 1, 2, 5, 70])):
        seen.update(replay(*random_setting(seed, False, conversion_range=shift, **rules), seed))
    assert min(seen[x] for x in ("lost", "second word", "alternate")) > 0, seen


@pytest.mark.parametrize(("assignment", "shift"), list(product(ASSIGNMENTS, [None, 3])))
def test_so_it_does_on_more_wavelengths_than_any_special_loop_serves(assignment, shift):
    line = wp.Network.from_networkx(nx.path_graph(4))
    traffic = {(0, 3): 200, (0, 1): 400, (1, 3): 200, (2, 3): 200}
    problem = wp.Problem(line, 530, traffic, assignment=assignment, conversion_range=shift)
    assert replay(problem, [1, 2], None, "sparing", 0)["second word"] > 0


def test_the_twin_refuses_an_unknown_rule(ibaraki):
    with pytest.raises(wp.WaveplaceError, match="Did you mean 'sparing'"):
        wp.reference.Simulator(ibaraki, conversion="sparring")
