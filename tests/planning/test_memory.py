"""A plan frees its routes when it ends, without waiting for the collector of cycles."""

import gc
import weakref

import pytest

import waveplace as wp
from waveplace import _core
from waveplace._planning import planner, routes


@pytest.fixture
def no_collector():
    gc.disable()
    yield
    gc.enable()


@pytest.mark.parametrize(
    "options", [{"routing": "balanced"}, {"routing": "optimised", "reach": 3500}]
)
def test_a_plan_keeps_no_routes_but_its_own(options, no_collector, monkeypatch):
    made = []

    def watched(function):
        def call(*arguments, **keywords):
            result = function(*arguments, **keywords)
            made.append(weakref.ref(result))
            return result

        return call

    monkeypatch.setattr(planner, "router_for", watched(routes.router_for))
    monkeypatch.setattr(planner, "with_table", watched(routes.with_table))
    monkeypatch.setattr(_core, "Planner", watched(_core.Planner))
    problem = wp.Problem(wp.load("sndlib/nobel-us"), 8, 1, total_load=110, **options)
    plan = wp.plan(problem, target=0.1, fibre_cost=0.01, site_cost=5, unit_cost=1)
    assert plan.fibres
    assert len(made) >= 3
    assert [each() for each in made if each() is not None] == [plan.upgraded]
    del plan
    assert not any(each() for each in made)
