"""`solve` points to `plan` where simulated calls prefer the busiest nodes to Γ's."""

import pytest

import waveplace as wp

POINTER = "use plan with k=5"


def text(result):
    return " ".join(str(result).split())


@pytest.fixture(scope="module")
def large():
    return wp.Problem(wp.load("gabriel/500/0"), 16, peak_load=0.6)


def test_it_does_where_a_longer_simulation_agrees(large):
    result, busiest = wp.solve(large, 5), wp.solve(large, 5, "traffic")
    assert result.optimal
    assert POINTER in text(result)
    assert POINTER not in text(busiest)
    longer = wp.compare(large, [result.converters, busiest.converters], seed=7)
    assert longer.difference(0, 1).interval[0] > 0


def test_it_does_not_where_the_optimum_is_ahead():
    problem = wp.Problem(wp.load("sndlib/polska"), 16, 1, peak_load=0.6)
    result = wp.solve(problem, 2)
    assert result.converters != wp.solve(problem, 2, "traffic").converters
    assert "use plan" not in text(result)
