"""The rules of operation and the core's measures of use, against worked cases and Markov chains."""

from collections import Counter

import networkx as nx
import numpy as np
import pytest
from helpers import erlang_b
from markov import assert_follows_its_chain

import waveplace as wp
from waveplace import _core
from waveplace._base.choices import ASSIGNMENTS
from waveplace._problem import compiled
from waveplace._simulation.equipment import one_equipment
from waveplace._simulation.sizing import Sizing

# A call of n Gbps takes n slots.
WIDE = wp.Elastic({1: 1, 2: 1, 3: 1}, {"only": (1, 99)}, guard=0, slot_width=1)


def network(graph):
    nx.set_edge_attributes(graph, 10, "length")
    return wp.Network.from_networkx(graph)


def line(size, wavelengths, traffic=0.1, **options):
    return wp.Problem(network(nx.path_graph(size)), wavelengths, traffic, **options)


def triangle(wavelengths, **options):
    """0 → 2 goes by 1, or else straight."""
    traffic = {(0, 2): 1.1, (0, 1): 0.7, (1, 2): 0.5}
    routes = {(0, 2): [0, 1, 2], (0, 1): [0, 1], (1, 2): [1, 2]}
    options |= {"routing": routes, "alternates": {(0, 2): [[0, 2]]}}
    return wp.Problem(network(nx.cycle_graph(3)), wavelengths, traffic, **options)


def twin_with(problem, busy, sites=()):
    """A twin in which just these slots of each link are in use."""
    twin, rate = wp.reference.Simulator(problem, sites), 1 if problem.elastic else 0
    calls = [twin.offer(*link, rate) for link in busy for _ in range(problem.wavelengths)]
    for call in calls:
        if call[0].slots[0] not in busy[call[0].link]:
            twin.end(call)
    return twin


def slots(call):
    return call and [hop.slots[0] for hop in call]


@pytest.mark.parametrize(
    ("assignment", "one", "two"),
    [("first-fit", 0, 0), ("last-fit", 11, 10), ("best-fit", 7, 4), ("most-used", 2, 9)],
)
def test_each_assignment_takes_the_slots_worked_out_by_hand(assignment, one, two):
    """0 → 2 has the gaps 0-2, 4-5, 7 and 9-11. Elsewhere 2, 9 and 10 are in use twice, 5 once."""
    busy = {(0, 1): {3, 8}, (1, 2): {6}, (2, 3): {2, 5, 9, 10}, (3, 2): {2, 9, 10}}
    fixed, elastic = (line(4, 12, assignment=assignment, elastic=x) for x in (None, WIDE))
    assert slots(twin_with(fixed, busy).offer(0, 2)) == [one, one]
    assert slots(twin_with(elastic, busy).offer(0, 2, 1)) == [one, one]
    assert slots(twin_with(elastic, busy).offer(0, 2, 2)) == [two, two]


@pytest.mark.parametrize(
    ("assignment", "shift", "expected"),
    [
        ("first-fit", None, [0, 1, 6]),
        ("first-fit", 2, [3, 4, 6]),  # 0 would go on to 1, and no further
        ("first-fit", 1, [4, 5, 6]),
        ("first-fit", 0, None),
        ("last-fit", 2, [7, 5, 7]),
        ("last-fit", 1, [4, 5, 6]),
        ("best-fit", 2, [7, 5, 6]),  # 0 and 7 are the gaps of one
    ],
)
def test_a_limited_range_takes_the_first_sequence_that_works(assignment, shift, expected):
    free = {(0, 1): {0, 3, 4, 7}, (1, 2): {1, 4, 5}, (2, 3): {6, 7}}
    busy = {link: set(range(8)) - own for link, own in free.items()}
    problem = line(4, 8, assignment=assignment, conversion_range=shift)
    assert slots(twin_with(problem, busy, [1, 2]).offer(0, 3)) == expected


def test_least_loaded_takes_turns_and_breaks_ties_as_listed():
    twin = wp.reference.Simulator(triangle(2, route_choice="least-loaded"))
    assert [len(twin.offer(0, 2) or ()) for _ in range(5)] == [2, 1, 2, 1, 0]


def test_least_loaded_counts_the_free_slots_of_all_fibres():
    problem = triangle(2, route_choice="least-loaded", link_fibres={(0, 2): 2})
    twin = wp.reference.Simulator(problem)
    assert [len(twin.offer(0, 2) or ()) for _ in range(7)] == [1, 1, 2, 1, 2, 1, 0]


def test_random_draws_evenly_from_the_wavelengths_that_lead_on():
    """The second link has only wavelength 0, so the first may use 0, 1 or 2."""
    options = {"assignment": "random", "conversion_range": 2, "link_wavelengths": {(1, 2): 1}}
    problem = line(3, 8, {(0, 2): 0.001}, **options)
    log = _core.log_calls(Sizing(problem).config(), case(problem, [1]), 0, 3000)
    drawn = Counter(entry.holds[0].slot for entry in log if entry.holds)
    assert drawn == {slot: pytest.approx(1000, abs=4.2 * 26) for slot in range(3)}


def case(problem, sites=(), pools=None):
    return one_equipment(problem, sites, pools, "sparing").case


def usage(problem, sites=(), pools=None, threads=1):
    simulator = _core.Simulator(Sizing(problem).config(), [case(problem, sites, pools)], 0, False)
    simulator.run(400_000, 40, _core.Control(threads))
    found, rows = simulator.usage(0), simulator.rows()
    assert found.offered.sum(axis=1).tolist() == rows.calls.tolist()
    assert found.lost.sum(axis=1).tolist() == rows.blocked[0].tolist()
    return found


def assert_mean(samples, exact):
    assert abs(samples.mean() - exact) <= 4.2 * samples.std(ddof=1) / np.sqrt(len(samples))


CHAINS = {
    "default": lambda: (triangle(2), [], None),
    "default with a pool": lambda: (triangle(2, duplex=True), [1], {1: 1}),
    "last-fit": lambda: (
        triangle(2, assignment="last-fit", link_wavelengths={(0, 1): 3}),
        [],
        None,
    ),
    "most-used": lambda: (triangle(2, assignment="most-used"), [1], {1: 1}),
    "best-fit": lambda: (line(3, 4, {(0, 2): 1.5, (0, 1): 1}, assignment="best-fit"), [], None),
    "least-loaded": lambda: (triangle(2, route_choice="least-loaded"), [1], {1: 1}),
    "range": lambda: (line(3, 3, 0.7 * np.triu(np.ones((3, 3)), 1), conversion_range=1), [1], None),
    "elastic": lambda: (triangle(3, elastic=NARROW, route_choice="least-loaded"), [], None),
}
NARROW = wp.Elastic({2: 1, 3: 1}, {"only": (1, 99)}, guard=0, slot_width=1)


@pytest.mark.parametrize("name", CHAINS)
def test_calls_and_their_use_of_slots_follow_their_markov_chain(name):
    problem, sites, pools = CHAINS[name]()
    widths = problem.elastic and {rate: [(99, rate)] for rate in problem.elastic.rates}
    _, chain = assert_follows_its_chain(problem, sites, pools, widths)
    found = usage(problem, sites, pools)
    assert_mean(found.utilisation, chain.utilisation())
    for hops, blocking in chain.blocking_by_hops().items():
        assert_mean(found.lost[:, hops] / found.offered[:, hops], blocking)


@pytest.mark.parametrize(("wavelengths", "fibres"), [(4, 1), (40, 3), (600, 1)])
@pytest.mark.parametrize("assignment", ["first-fit", "most-used"])
def test_one_link_carries_the_load_that_erlang_b_leaves(assignment, wavelengths, fibres):
    servers, options = wavelengths * fibres, {"assignment": assignment, "duplex": True}
    both_ways = {(0, 1): fibres, (1, 0): fibres}
    problem = line(2, wavelengths, {(0, 1): 0.99 * servers}, link_fibres=both_ways, **options)
    assert_mean(usage(problem).utilisation, 0.99 * (1 - erlang_b(servers, 0.99 * servers)))


@pytest.mark.parametrize("assignment", ASSIGNMENTS)
def test_the_measures_do_not_depend_on_the_threads(assignment):
    one, three = (usage(triangle(3, assignment=assignment), threads=x) for x in (1, 3))
    for name in ("utilisation", "offered", "lost"):
        assert np.array_equal(getattr(one, name), getattr(three, name))


def test_the_core_refuses_a_range_that_it_cannot_follow():
    own = compiled(line(3, 8, elastic=WIDE))

    def config(rates, shift):
        rules = _core.Rules(conversion_range=shift)
        return _core.SimulationConfig(own.route_table, own.optics, rates, 1.0, rules, 0, 0)

    with pytest.raises(ValueError, match="must not be negative"):
        config([], -1)
    with pytest.raises(ValueError, match="needs a fixed grid"):
        config(own.rates, 1)
    with pytest.raises(ValueError, match="needs unlimited converters"):
        _core.Simulator(config([], 1), [_core.Case([1], [2], _core.Conversion.sparing)], 0, False)
    with pytest.raises(wp.WaveplaceError, match="needs unlimited converters"):
        wp.reference.Simulator(line(3, 8, conversion_range=1), [1], {1: 2})
