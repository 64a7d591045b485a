"""The forecast against exact results, its twin and simulated calls."""

import itertools

import networkx as nx
import numpy as np
import pytest
from helpers import erlang_b
from scipy import stats

import waveplace as wp
from waveplace import _core, reference
from waveplace._base.run import running
from waveplace._problem import compiled, forecast_of
from waveplace._problem import forecast as module


def network_of(graph):
    graph = nx.convert_node_labels_to_integers(graph)
    nx.set_edge_attributes(graph, {(a, b): 3 + (a + 2 * b) % 4 for a, b in graph.edges}, "length")
    return wp.Network.from_networkx(graph)


GRID = network_of(nx.grid_2d_graph(4, 4))


@pytest.mark.parametrize("hops", [1, 5])
@pytest.mark.parametrize(
    ("erlangs", "wavelengths"),
    [(0.5, 1), (2, 3), (30, 40), (5, 160), (1e-20, 8), (900, 16), (5000, 5000)],
)
def test_one_stream_of_calls_meets_erlang_b(erlangs, wavelengths, hops):
    problem = wp.Problem(network_of(nx.path_graph(6)), wavelengths, {(0, hops): erlangs})
    assert problem.forecast() == pytest.approx(erlang_b(wavelengths, erlangs), rel=1e-7, abs=0)


def test_duplex_calls_share_one_erlang_system():
    problem = wp.Problem(network_of(nx.path_graph(2)), 8, {(0, 1): 3, (1, 0): 1}, duplex=True)
    assert problem.forecast() == pytest.approx(erlang_b(8, 4), rel=1e-7)


@pytest.mark.parametrize("through", [0.5, 2, 4])
def test_links_that_share_calls_come_close_to_the_product_form(through):
    size, loads = 8, np.array([4.2 - through, 4.5 - through, through])
    states = np.array(list(itertools.product(range(size + 1), repeat=3)))
    used = states[:, :2] + states[:, 2:]
    weights = stats.poisson(loads).pmf(states).prod(axis=1) * (used <= size).all(axis=1)
    full = used == size
    exact = weights @ np.column_stack([full, full.any(axis=1)]) / weights.sum()
    traffic = dict(zip([(0, 1), (1, 2), (0, 2)], loads, strict=True))
    pairs = wp.Problem(network_of(nx.path_graph(3)), size, traffic).pair_forecast([1])
    assert [pairs[pair] for pair in traffic] == pytest.approx(exact, rel=0.01)


@pytest.mark.parametrize("hops", [1, 3])
def test_one_stream_meets_erlang_b_on_parallel_fibres_or_the_narrowest_link(hops):
    line, traffic = network_of(nx.path_graph(4)), {(0, hops): 20}
    doubled = wp.Problem(line, 12, traffic, link_fibres=dict.fromkeys(line.links, 2))
    assert doubled.forecast() == pytest.approx(erlang_b(24, 20), rel=1e-6)
    narrowed = wp.Problem(line, 80, traffic, link_wavelengths={(0, 1): 24})
    for converters in ([], line.nodes):
        assert narrowed.forecast(converters) == pytest.approx(erlang_b(24, 20), rel=1e-5)


def test_first_fit_fills_the_wavelengths_that_a_narrow_link_needs():
    # The lowest 8 wavelengths of the wide link are an Erlang system that is offered all its calls.
    traffic, line = {(0, 1): 10, (0, 2): 1e-6}, network_of(nx.path_graph(3))
    problem = wp.Problem(line, 16, traffic, link_wavelengths={(1, 2): 8})
    assert problem.pair_forecast()[0, 1] == pytest.approx(erlang_b(16, 10), rel=1e-4)
    assert problem.pair_forecast()[0, 2] == pytest.approx(erlang_b(8, 10), rel=1e-3)
    assert problem.pair_forecast([1])[0, 2] == pytest.approx(erlang_b(16, 10), rel=1e-4)


@pytest.mark.parametrize("way", [1, -1])
@pytest.mark.parametrize(("narrow", "erlangs"), [(1, 0.1), (8, 4)])
def test_a_converter_does_not_hide_the_losses_of_a_narrow_link(narrow, erlangs, way):
    # The wide link can never fill, as the others limit its calls. Its lowest wavelengths can.
    traffic = {(0, 2)[::way]: erlangs / 10, (1, 3)[::way]: erlangs}
    sizes = {(1, 2): 80 + 2 * narrow}
    problem = wp.Problem(network_of(nx.path_graph(4)), narrow, traffic, link_wavelengths=sizes)
    simulated = wp.simulate(problem, [1], calls=200_000).blocking
    assert problem.forecast([1]) == pytest.approx(simulated, rel=0.1)


def test_overflow_vanishes_with_the_load():
    # One call cannot bar both ways round, so blocking goes with the square of a light load.
    ring = network_of(nx.cycle_graph(4))
    low, high = (wp.Problem(ring, 1, peak_load=x, alternates=1) for x in (1e-4, 1e-3))
    assert high.forecast() / low.forecast() == pytest.approx(100, rel=0.05)
    problem = low.replace(peak_load=0.03)
    assert 1 / 1.5 < problem.forecast() / wp.simulate(problem, calls=400_000).blocking < 1.5


def test_links_of_one_size_are_the_same_on_any_grid():
    each = dict.fromkeys(GRID.links, 8)
    narrowed = wp.Problem(GRID, 40, total_load=50, link_wavelengths=each)
    assert narrowed.forecast([5]) == wp.Problem(GRID, 8, total_load=50).forecast([5])


@pytest.mark.parametrize("seed", [*range(16), 17, 18, 19, 20, 21, 23, 26, 29])
def test_the_core_agrees_with_the_twin(seed):
    rng = np.random.default_rng(seed)
    graphs = [nx.cycle_graph(6), nx.wheel_graph(5), nx.ladder_graph(3), nx.star_graph(9)]
    network = network_of(graphs[seed % 4])
    nodes = len(network.nodes)
    size = int(rng.choice([1, 3, 8, 20]))
    links = network.links if seed & 16 else ()
    problem = wp.Problem(
        network,
        size,
        rng.random((nodes, nodes)) * (rng.random((nodes, nodes)) < 0.7) * (1 - np.eye(nodes)),
        peak_load=rng.uniform(0.2, 1.1),
        duplex=bool(seed & 4),
        alternates=int(rng.choice([0, 2])),
        reach=10 if seed & 8 else None,
        link_wavelengths={link: max(1, size - int(rng.choice([0, 0, 2]))) for link in links},
        link_fibres={link: int(rng.choice([1, 1, 2, 3])) for link in links},
    )
    converters = [node for node in network.nodes[1:] if rng.random() < 0.3]
    overall, by_pair = reference.forecast(problem, converters)
    assert problem.forecast(converters) == pytest.approx(overall, rel=1e-5)
    pairs = problem.pair_forecast(converters)
    assert {pair: pairs[pair] for pair in by_pair} == pytest.approx(by_pair, rel=1e-5, abs=1e-14)
    assert np.isnan(pairs).sum() == nodes**2 - len(by_pair)


@pytest.mark.parametrize(
    ("graph", "options", "converters"),
    [
        (nx.grid_2d_graph(4, 4), {"peak_load": 0.6, "routing": "balanced"}, []),
        (nx.grid_2d_graph(4, 4), {"peak_load": 3}, [5, 10]),
        (nx.grid_2d_graph(4, 4), {"peak_load": 1, "alternates": 2}, []),
        (nx.grid_2d_graph(4, 4), {"peak_load": 1, "alternates": 6, "duplex": True}, range(16)),
        (nx.cycle_graph(12), {"peak_load": 0.55, "alternates": 1, "duplex": True}, []),
        (nx.grid_2d_graph(4, 4), {"peak_load": 0.6, "link_wavelengths": {(5, 6): 8}}, []),
        (nx.grid_2d_graph(4, 4), {"peak_load": 0.6, "link_wavelengths": {(1, 2): 8}}, [1, 2]),
        (nx.star_graph(3), {"peak_load": 0.6, "duplex": True, "link_fibres": {(0, 1): 2}}, []),
        (nx.cycle_graph(18), {"peak_load": 0.5}, []),
        (nx.cycle_graph(18), {"peak_load": 0.6}, range(18)),
        (nx.star_graph(3), {"peak_load": 0.4, "duplex": True}, []),
    ],
)
def test_the_forecast_is_near_simulated_calls(graph, options, converters):
    problem = wp.Problem(network_of(graph), 16, **options)
    simulated = wp.simulate(problem, converters, calls=400_000).blocking
    assert 1 / 1.4 < problem.forecast(converters) / simulated < 1.4


def test_calls_beyond_the_reach_are_lost_and_load_nothing():
    network = network_of(nx.path_graph(4))  # The links are 5, 4 and 3 long.
    near = {(0, 2): 2, (1, 3): 3, (1, 2): 1}
    problem = wp.Problem(network, 8, near | {(0, 3): 4}, reach=9)
    assert problem.pair_forecast()[0, 3] == 1
    assert problem.forecast() == pytest.approx(0.4 + 0.6 * wp.Problem(network, 8, near).forecast())
    assert problem.pair_forecast([1])[0, 3] < 1


@pytest.mark.parametrize("network", [GRID, network_of(nx.cycle_graph(14))])
@pytest.mark.parametrize("alternates", [0, 2])
def test_converters_cannot_help_one_wavelength(network, alternates):
    problem = wp.Problem(network, 1, peak_load=0.2, alternates=alternates, duplex=True)
    assert problem.forecast() == problem.forecast(network.nodes)


@pytest.mark.parametrize("alternates", [0, 2])
def test_the_forecast_rises_smoothly_with_the_traffic(alternates):
    loads = np.geomspace(0.3, 3, 60)
    logs = np.log(
        [wp.Problem(GRID, 16, peak_load=x, alternates=alternates).forecast([5]) for x in loads]
    )
    slopes = np.diff(logs)
    assert (slopes > 0).all()
    assert (np.abs(np.diff(np.log(slopes))) < 0.15).all()
    # The search's tolerance does not show even in steps of a hundred-thousandth.
    near = [
        wp.Problem(GRID, 16, peak_load=1 + 1e-5 * step, alternates=alternates).forecast([5])
        for step in range(6)
    ]
    assert np.diff(near) == pytest.approx(near[1] - near[0], rel=0.01)


@pytest.mark.parametrize("graph", [nx.cycle_graph(30), nx.grid_2d_graph(5, 5), nx.path_graph(9)])
@pytest.mark.parametrize("peak_load", [1.5, 10, 1e3, 1e8, 1e250])
def test_an_overload_settles_within_what_the_fibres_hold(graph, peak_load, caplog):
    problem = wp.Problem(network_of(graph), 40, peak_load=peak_load)
    carried = problem.total_load * (1 - problem.forecast())
    assert not caplog.records
    assert 0 <= carried < problem.total_load
    assert peak_load > 1e8 or 40 < carried < 1.05 * 40 * len(problem.network.links)


def test_very_rare_blocking_keeps_its_precision():
    # At a vanishing load, blocking grows as the load to the power of F.
    low, high = (wp.Problem(GRID, 20, peak_load=load).forecast() for load in (1e-12, 1e-11))
    assert 0 < low < 1e-200
    assert high / low == pytest.approx(1e20, rel=1e-6)
    assert wp.Problem(GRID, 160, peak_load=1e-9, alternates=1).forecast() == 0


def test_a_notice_says_when_the_forecast_did_not_settle(monkeypatch, caplog):
    monkeypatch.setattr(module, "MOST_ROUNDS", 2)
    assert 0 < wp.Problem(GRID, 16, peak_load=2).forecast() < 1
    assert "did not settle in 2 rounds" in caplog.text


def test_a_network_with_two_states_gets_the_congested_one_and_a_notice(caplog):
    # One long simulation blocks 0.10, though calls that start from empty stay quiet for a while.
    problem = wp.Problem(network_of(nx.complete_graph(10)), 60, total_load=4180, alternates=8)
    nodes = problem.network.nodes
    assert 0.05 < problem.forecast(nodes) < 0.2
    assert "quiet state or in a congested one" in caplog.text
    assert np.nanmean(problem.pair_forecast(nodes)) == pytest.approx(problem.forecast(nodes))
    caplog.clear()
    assert problem.replace(total_load=3500).forecast(nodes) < 1e-4
    assert problem.replace(alternates=0).forecast(nodes) < 0.01
    assert not caplog.records


def test_results_say_when_alternates_make_the_forecast_unsure(caplog):
    light = wp.Problem(GRID, 16, peak_load=0.7, alternates=4)
    too_rare_to_count = light.replace(peak_load=0.5)
    for text in map(str, (wp.solve(too_rare_to_count, 1), wp.sweep(light, 1))):
        assert "(unsure)" in text
        assert text.count("alternates save over 90%") == 1
    assert "unsure" not in str(wp.solve(light.replace(alternates=0), 1))
    assert not caplog.records


def test_alternates_on_very_few_wavelengths_are_unsure(caplog):
    ring = wp.Problem(network_of(nx.cycle_graph(9)), 8, peak_load=1, alternates=1)
    narrowed = ring.replace(link_wavelengths={(0, 1): 2})
    assert "at most 2 wavelengths" in forecast_of(narrowed, []).announced().doubt
    assert not forecast_of(narrowed.replace(alternates=0), []).doubt
    assert not forecast_of(ring, []).doubt
    assert not caplog.records


def test_a_notice_says_when_losses_may_be_counted_twice(caplog):
    line, doubled = network_of(nx.path_graph(6)), {(1, 2): 2, (3, 4): 2}
    wp.Problem(line, 16, {(0, 5): 9}).forecast()
    wp.Problem(line, 16, {(0, 2): 9, (2, 4): 9}, link_fibres=doubled).forecast()
    assert not caplog.records
    assert wp.Problem(line, 16, {(0, 5): 9}, link_fibres=doubled).forecast() > 2 * erlang_b(16, 9)
    assert "counted several times" in caplog.text


def test_an_overload_that_did_not_settle_is_not_called_quiet():
    problem = wp.Problem(network_of(nx.wheel_graph(6)), 8, peak_load=10, alternates=3)
    found = _core.forecast(
        *compiled(problem).offered, [], False, module.FITTED, 1, _core.Control(1)
    )
    assert found.blocking > 0.3
    assert not found.can_tip


def test_threads_do_not_change_a_bit():
    problem = wp.Problem(network_of(nx.grid_2d_graph(17, 17)), 100, peak_load=0.8)
    found = set()
    for threads in (1, 3):
        with running(threads):
            found.add(problem.forecast([100, 144]))
    assert len(found) == 1
