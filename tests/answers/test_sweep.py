import pytest
from helpers import METHODS, brute_force, close, random_case

import waveplace as wp


@pytest.mark.parametrize("seed", range(20))
def test_sweep_and_fewest_match_brute_force(seed):
    case = random_case(seed, nodes=(5, 8))
    problem, reference = case.problem(), case.reference()
    installed = case.network.nodes[: seed % 2]
    ks = range(len(case.network.nodes) - len(installed) + 1)
    optima = [min(brute_force(reference, k, installed=installed)) for k in ks]
    curve = wp.sweep(problem, installed=installed)
    assert [result.blocking for result in curve.results] == close(optima)
    assert (curve.ceiling, curve.floor) == close((optima[0], optima[-1]))

    target = min(1, case.rng.choice(optima) * 1.001)
    fewest = wp.fewest_converters(problem, target, installed=installed)
    assert fewest.result.k == next(k for k in ks if optima[k] <= target)
    assert fewest.proved


@pytest.mark.parametrize("method", METHODS)
def test_every_method_sweeps(ibaraki, method):
    curve = wp.sweep(ibaraki, [3, 0, 2], method)
    assert [result.k for result in curve.results] == [0, 2, 3]
    assert curve.results[2].blocking <= wp.solve(ibaraki, 3, method).blocking
    fewest = wp.fewest_converters(ibaraki, 0.04, method)
    assert fewest.result.blocking <= 0.04
    assert fewest.at_least <= 2 <= fewest.result.k


def test_an_unreachable_target_is_said_plainly(ibaraki):
    fewest = wp.fewest_converters(ibaraki, 0.02)
    assert (fewest.result, fewest.proved) == (None, True)
    assert "No placement reaches blocking 0.02" in str(fewest)
    assert "0.0213453" in str(fewest)


def test_a_heuristic_does_not_claim_the_fewest(ibaraki):
    assert not wp.fewest_converters(ibaraki, 0.04, "greedy").proved


def test_an_endless_sweep_is_refused_before_any_work(kanto):
    heard = []
    with pytest.raises(wp.WaveplaceError, match="too many"):
        wp.sweep(kanto, [2, 20], "exhaustive", progress=heard.append)
    assert heard == []


@pytest.mark.parametrize("target", [0, -1, 2, 1e-300])
def test_a_target_must_be_computable(ibaraki, target):
    with pytest.raises(wp.WaveplaceError, match="from 1e-280 to 1"):
        wp.fewest_converters(ibaraki, target)


@pytest.mark.parametrize("function", [wp.sweep, wp.fewest_converters, wp.landscape])
def test_a_misspelt_keyword_is_reported_in_the_callers_terms(ibaraki, function):
    with pytest.raises(TypeError, match=rf"^{function.__name__}\(\) .* 'thread'"):
        function(ibaraki, 1, thread=1)
