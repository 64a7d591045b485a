"""A year starts from the installed restoration, however short its search."""

import random

import pytest

import waveplace as wp

OPTIONS = {"reach": 1500, "site_cost": 5, "protection": "restore", "threads": 1}


@pytest.fixture(scope="module")
def first_year():
    network, rng = wp.load("sndlib/nobel-eu"), random.Random(0)
    pairs = [rng.sample(list(network.nodes), 2) for _ in range(40)]
    services = [{"name": f"s{i}", "source": a, "target": b} for i, (a, b) in enumerate(pairs)]
    services[-1]["protection"] = "none"
    return services, wp.design(network, 80, services, time_limit=0.3, **OPTIONS)


def next_year(first, services, slots=80, **changes):
    options = OPTIONS | changes
    return wp.design(first.network, slots, services, installed=first, time_limit=0.001, **options)


@pytest.mark.parametrize("removed", [0, 1])
def test_the_installed_restoration_is_not_bought_again(first_year, removed):
    services, first = first_year
    second = next_year(first, services[: len(services) - removed])
    assert (second.cost, second.to_buy) == (0, {})
    assert second.exposed.keys() <= first.exposed.keys()


def test_one_more_service_costs_no_more_than_its_own_transceivers(first_year):
    services, first = first_year
    added = {"name": "new", "source": "London", "target": "Paris", "protection": "none"}
    assert next_year(first, [*services, added]).cost <= 2


def test_restorations_that_are_no_longer_allowed_are_planned_again(first_year):
    services, first = first_year
    working = [x for x in first.segments if x.role == "working"]
    slots = max(x.first_slot for x in working) + 1
    reach = max(x.length for x in working) + 1
    listed = [x | {"protection": "none"} if at % 3 == 0 else x for at, x in enumerate(services)]
    swapped = [x | {"source": x["target"], "target": x["source"]} for x in listed]
    second = next_year(first, swapped, slots, reach=reach)
    wp.reference.check_design(second)
    assert any(x.role == "restoration" for x in second.segments)
