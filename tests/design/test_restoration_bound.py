"""The bound under restoration, by itself: a search would hide one above its design's cost.

WAVEPLACE_PROTECTED_CASES=1000 tries more of each kind.
"""

import os

import pytest
from exact_program import ExactProgram
from tiny_cases import Case, both_ways, protected_case, services_between

from waveplace import _core
from waveplace._design import search

CASES = int(os.environ.get("WAVEPLACE_PROTECTED_CASES", 40))


@pytest.fixture
def problems(monkeypatch):
    """Each request that goes to the core, with the problem that it became."""
    made, make = [], search._core_problem

    def note(request, *others):
        made.append((request, make(request, *others)))
        return made[-1][1]

    monkeypatch.setattr(search, "_core_problem", note)
    return made


def bound_for(names, request, problem):
    services = [at for at, service in enumerate(request.services) if service.name in names]
    return _core.restoration_bound(problem, services, _core.Control(1))


@pytest.mark.parametrize("seed", range(CASES))
@pytest.mark.parametrize("kind", ["restore", "mixed", "installed"])
def test_it_is_never_above_the_exact_program(kind, seed, problems):
    case = protected_case(kind, seed)
    truth = ExactProgram(case)
    lacks = truth.lacks_of(case.design(threads=1))
    whole = [name for name in lacks if not lacks[name]]
    assert bound_for(whole, *problems[-1]) <= truth.cheapest(lacks, whole) + 1e-6


NEAR = {"name": "near", "rate": 100, "slots": 1, "reach": 100, "price": 1}
FAR = NEAR | {"name": "far", "reach": 300, "price": 5}
# The classes of services from A to B on a ring of four links, the options, and the least cost.
ON_PAPER = {
    "the way round needs two sites": (["restore"], {"reach": 100, "site_cost": 10}, 6 + 20),
    "or a dearer mode": (["restore"], {"modes": [NEAR, FAR], "site_cost": 100}, 10),
    "an unprotected service stays": (["restore", "none"], {"reach": 100, "site_cost": 10}, 28),
    "a backup shares the sites": (["restore", "1+1"], {"reach": 100, "site_cost": 10}, 34),
}


@pytest.mark.parametrize(("classes", "options", "cost"), ON_PAPER.values(), ids=ON_PAPER)
def test_it_meets_costs_worked_on_paper(classes, options, cost, problems):
    services = services_between(["AB"] * len(classes), rate=100)
    services = [x | {"protection": each} for x, each in zip(services, classes, strict=True)]
    lengths = both_ways(dict.fromkeys(["AB", "BC", "CD", "DA"], 100))
    Case(lengths, 4, services, **options).design(threads=1)
    assert bound_for([x["name"] for x in services], *problems[-1]) == cost
