"""The wavelengths that an impossible plan asks for, where Erlang B gives the answer."""

from itertools import pairwise

import pytest
from helpers import erlang_b, line

import waveplace as wp
from waveplace._base.run import OutOfTimeError
from waveplace._planning.wavelengths import _first_passing
from waveplace._problem import compiled
from waveplace._problem.forecast import run_forecast


@pytest.mark.parametrize("duplex", [False, True])
@pytest.mark.parametrize("quiet", [0.1, 10])
def test_calls_that_are_never_lost_still_count_towards_the_target(duplex, quiet):
    """One link is overloaded. The others share calls of which some cross it too."""
    traffic = {(1, 2): 20, (0, 3): 10, **{(at, at + 1): quiet for at in range(3, 9)}}
    problem = line(10, 24, traffic).replace(duplex=duplex)
    share = 30 / sum(traffic.values())
    target = share * (erlang_b(39, 30) * erlang_b(40, 30)) ** 0.5
    plan = wp.plan(problem, target)
    assert (plan.verdict, plan.wavelengths_needed) == ("impossible", 40)


@pytest.mark.parametrize("routing", ["hops", "optimised"])
def test_routes_through_some_links_keep_the_traffic_of_just_those(routing):
    problem = wp.Problem(wp.load("sndlib/nobel-us"), 8, 1, total_load=10, routing=routing)
    chosen = [3, 17, 30]
    links = {problem.network.links[at] for at in chosen}
    crossing = [x for x in problem.routes.values() if links & set(pairwise(x))]
    left = compiled(problem).routes.through(chosen)
    assert left.total_traffic == len(crossing) > 0
    assert left.link_traffic().sum() == sum(len(route) - 1 for route in crossing)


def test_a_forecast_without_time_vouches_for_no_wavelengths(monkeypatch):
    problem = line(2, 8, {(0, 1): 6})
    needed = min(count for count in range(8, 99) if erlang_b(count, 6) <= 1e-12)
    assert wp.plan(problem, 1e-12).wavelengths_needed == needed

    def late_if_wider(own, sites):
        if max(own.link_wavelengths) > 8:
            raise OutOfTimeError
        return run_forecast(own, sites)

    monkeypatch.setattr("waveplace._problem.problem.run_forecast", late_if_wider)
    plan = wp.plan(problem, 1e-12)
    assert (plan.verdict, plan.wavelengths_needed, plan.cut_short) == ("impossible", None, True)


def test_the_least_count_is_found_from_any_guess():
    counts = range(5, 25)
    for least in range(5, 27):
        for guess in range(len(counts)):
            found = _first_passing(counts, guess, lambda count, least=least: count >= least)
            assert found == (least if least in counts else None)
