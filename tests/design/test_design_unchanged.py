"""A year in which nothing is added needs nothing new, however short its search."""

import random

import pytest

import waveplace as wp


@pytest.mark.parametrize("removed", [0, 1])
def test_the_installed_restoration_is_not_bought_again(removed):
    network, rng = wp.load("sndlib/nobel-eu"), random.Random(0)
    pairs = [rng.sample(list(network.nodes), 2) for _ in range(40)]
    services = [{"name": f"s{i}", "source": a, "target": b} for i, (a, b) in enumerate(pairs)]
    services[-1]["protection"] = "none"
    options = {"reach": 1500, "site_cost": 5, "protection": "restore", "threads": 1}
    first = wp.design(network, 80, services, time_limit=0.3, **options)
    listed = services[: len(services) - removed]
    second = wp.design(network, 80, listed, installed=first, time_limit=0.001, **options)
    wp.reference.check_design(second)
    assert (second.cost, second.to_buy) == (0, {})
    assert second.exposed.keys() <= first.exposed.keys()
