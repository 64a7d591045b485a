"""Demands are held in arrays, and behave as the dict that they stand for."""

import copyreg
import dataclasses
import pickle

import networkx as nx
import numpy as np
import pytest

import waveplace as wp
from waveplace._network.demands import Demands


def test_repeats_add_up_in_the_place_of_the_first():
    demands = Demands.from_arrays("ABC", [2, 0, 2, 1], [0, 1, 0, 2], [1, 2, 4, 0])
    assert list(demands.items()) == [(("C", "A"), 5), (("A", "B"), 2), (("B", "C"), 0)]
    assert Demands.from_arrays("AB", [], [], []) == {}


def test_two_way_rows_flow_back_but_count_once_as_listed():
    demands = Demands.from_arrays("ABC", [0, 1, 0], [1, 0, 2], [1, 3, 5], [True, False, False])
    assert demands == {("A", "B"): 1, ("B", "A"): 4, ("A", "C"): 5}
    assert demands.as_listed() == {("A", "B"): 1, ("B", "A"): 3, ("A", "C"): 5}


def test_a_change_reaches_new_problems_only():
    network = wp.Network.from_networkx(nx.path_graph("ABC"))
    demands = Demands.from_arrays("CBA", [0, 1], [1, 2], [1, 2])
    before = wp.Problem(network, 8, demands)
    for pair in demands:
        demands[pair] *= 2
    demands["A", "C"] = 1
    del demands["C", "B"]
    assert (before.total_load, wp.Problem(network, 8, demands).total_load) == (3, 5)
    assert pickle.loads(pickle.dumps(demands)) == {("B", "A"): 4, ("A", "C"): 1}
    assert demands | {("A", "C"): 2} == {("B", "A"): 4, ("A", "C"): 2}
    demands["A", "C"] = -1
    with pytest.raises(wp.WaveplaceError, match="from 'A' to 'C'"):
        wp.Problem(network, 8, demands)


def test_a_problem_makes_no_dict(monkeypatch):
    network = wp.Network.from_networkx(nx.path_graph("ABC"))
    demands = Demands.from_arrays("ABC", [0, 1], [1, 2], [1, 2], two_way=True)
    monkeypatch.setattr("waveplace._network.pair_values.PairArrays.pairs", None)
    assert wp.Problem(network, 8, demands).replace(duplex=True).total_load == 3


@pytest.mark.parametrize("form", ["own", "pairs", "matrix"])
def test_many_loads_are_packed_and_come_back_exactly(form, tmp_path):
    network = wp.Network.from_networkx(nx.grid_2d_graph(12, 12))
    matrix = np.random.default_rng(0).random((144, 144))
    ends = np.triu_indices(144, 1)
    demands = Demands.from_arrays(network.nodes, *ends, matrix[ends], two_way=True)
    if form == "own":
        network = dataclasses.replace(network, demands=demands)
    traffic = {"own": None, "pairs": demands, "matrix": matrix}[form]
    problem = wp.Problem(network, 4, traffic, total_load=5, duplex=True)
    wp.solve(problem, 0).save(path := tmp_path / "result.json")
    assert len(path.read_text().splitlines()) < 2000
    for again in (wp.Result.load(path).problem, pickle.loads(pickle.dumps(problem))):
        assert np.array_equal(again.traffic, problem.traffic)
        assert again.network.demands == network.demands


@pytest.mark.parametrize("sources", [[0, 0], [0, 2], [-1, 0], [0], [0.5, 1]])
def test_damaged_packed_loads_are_refused(sources):
    packed = {"sources": np.array(sources), "targets": np.array([1, 1]), "amounts": np.ones(2)}
    with pytest.raises((TypeError, ValueError)):
        Demands._from_members({"pairs": {"nodes": ["A", "B"], **packed}})


def test_demands_that_were_pickled_as_a_dict_compare_as_one():
    demands = copyreg._reconstructor(wp.Demands, dict, {("A", "B"): 2.0})
    demands.__setstate__({"unit": "Mbps", "mirrored": {}})
    same = {("A", "B"): 2}
    assert (demands == same, demands != same, dict(demands)) == (True, False, same)
