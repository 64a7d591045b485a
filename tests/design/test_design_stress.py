"""`design` when it is stopped early, and with prices far apart."""

import random
from dataclasses import replace
from itertools import combinations

import pytest
from tiny_cases import Case, both_ways, services_between, tiny_case

import waveplace as wp

AT_ONCE = 1e-9  # seconds
# Each service alone is cheapest with a site of its own, but both can share the one at H.
SHARED_SITE = Case(
    both_ways(dict.fromkeys(["AH", "BH", "CH", "DH", "AX", "BX", "CY", "DY"], 100)),
    4,
    [service | {"rate": 100} for service in services_between(["AB", "CD"])],
    modes=[{"name": "short", "rate": 100, "slots": 1, "reach": 100, "price": 1}],
    candidates=["H", "X", "Y"],
    site_cost={"H": 15, "X": 10, "Y": 10},
)


def test_a_first_design_that_the_clock_hurried_is_cut_short():
    assert SHARED_SITE.design(time_limit=AT_ONCE).cut_short
    assert not SHARED_SITE.design().cut_short


@pytest.mark.parametrize("time_limit", [AT_ONCE, None])
def test_a_huge_price_does_not_pass_small_ones_off_as_rounding(time_limit):
    dear = {"name": "dear", "rate": 800, "slots": 1, "reach": 100, "price": 1e11}
    case = replace(
        SHARED_SITE,
        services=[*SHARED_SITE.services, {"source": "A", "target": "H", "rate": 800}],
        modes=[*SHARED_SITE.modes, dear],
    )
    design, least = case.design(time_limit=time_limit), 2e11 + 8 + 15
    assert design.lower_bound <= least
    assert design.cost == least or not design.optimal


def test_ctrl_c_is_heard_after_the_time_limit():
    def stop(_):
        raise KeyboardInterrupt

    network = wp.load("gabriel/500/0")
    pairs = random.Random(0).sample(list(combinations(network.nodes, 2)), 20_000)
    services = services_between(pairs)
    with pytest.raises(KeyboardInterrupt) as caught:
        wp.design(network, 400, services, reach=500, time_limit=AT_ONCE, progress=stop)
    assert not isinstance(caught.value, wp.Interrupted), "it first finished a design"


@pytest.mark.parametrize("seed", range(40))
def test_a_search_that_is_stopped_anywhere_keeps_the_rules_and_a_true_bound(seed):
    case = tiny_case(seed)
    whole = case.design(threads=1)
    assert case.design(threads=2).segments == whole.segments
    for time_limit in (AT_ONCE, whole.runtime / 4, whole.runtime / 2):
        design = case.design(time_limit=time_limit)
        wp.reference.check_design(design)
        if whole.unplaced.keys() <= design.unplaced.keys():
            assert design.lower_bound <= whole.cost + 1e-9


@pytest.mark.parametrize("scale", [1e3, 1e7])
def test_the_bound_keeps_up_with_sites_that_outweigh_all_else(scale):
    case = replace(SHARED_SITE, site_cost={"H": 15 * scale, "X": 10 * scale, "Y": 10 * scale})
    assert 0.99 * 15 * scale < case.design().lower_bound <= 15 * scale + 8
