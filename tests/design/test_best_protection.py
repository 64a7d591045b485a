"""`design` against an exact integer program, on tiny cases that are protected or installed.

WAVEPLACE_PROTECTED_CASES=1000 tries more of each kind, and -s shows what they held. In Python,
`tiny_cases.protected_case(kind, seed).design()` repeats one.
"""

import math
import os
import random
from dataclasses import replace

import pytest
from brute_force import BruteForce
from exact_program import ExactProgram
from tiny_cases import CLASSES, KINDS, Case, both_ways, protected_case, services_between, tiny_case

import waveplace as wp

CASES = int(os.environ.get("WAVEPLACE_PROTECTED_CASES", 100))
ROUNDING = 1e-6


def cheapest_like(design, truth):
    """The least cost of carrying what the design does, and protecting what it wholly protects."""
    lacks = truth.lacks_of(design)
    return truth.cheapest(lacks, [name for name in lacks if not lacks[name]])


def assert_is_best(design, truth):
    shortfall, (least, cost) = truth.shortfall_of(design), truth.best()
    cheapest = cheapest_like(design, truth) if any(shortfall) else cost
    is_best = shortfall == least and abs(design.cost - cost) < ROUNDING

    assert (least, cost - ROUNDING) <= (shortfall, design.cost), "the program missed a design"
    assert design.lower_bound <= cheapest + ROUNDING, "a false bound"
    assert is_best or not design.optimal, "a false proof"
    assert design._obstacles == {x: truth.obstacle(x) for x in design.unplaced}, "a false reason"
    assert shortfall.unplaced == least.unplaced, "more can be carried"
    assert shortfall == least, "more can be protected"
    assert design.cost == pytest.approx(cost, abs=ROUNDING), "another design is cheaper"


@pytest.mark.parametrize("seed", range(CASES + CASES // 4))
@pytest.mark.parametrize("kind", KINDS)
def test_a_tiny_design_equals_the_exact_program(kind, seed, tally):
    case = protected_case(kind, seed, has_signals=seed >= CASES)
    design = case.design(threads=1)
    truth = ExactProgram(case)
    assert_is_best(design, truth)
    tally["best"] += 1
    tally["proved"] += design.optimal
    tally["with a service unplaced"] += bool(design.unplaced)
    tally["with a lightpath lacking"] += any(truth.lacks_of(design).values())


@pytest.mark.parametrize("seed", range(CASES // 10))
@pytest.mark.parametrize("kind", KINDS)
def test_a_search_that_is_stopped_early_has_a_true_bound(kind, seed):
    case = protected_case(kind, seed)
    whole, truth = case.design(threads=1), ExactProgram(case)
    assert case.design(threads=2).segments == whole.segments
    for time_limit in (1e-9, whole.runtime / 2):
        design = case.design(threads=1, time_limit=time_limit)
        assert design.lower_bound <= cheapest_like(design, truth) + ROUNDING


@pytest.mark.parametrize("seed", range(CASES // 2))
def test_three_years_keep_the_rules_with_every_option(seed):
    """These also have several fibres with wide modes, which the program cannot judge."""
    rng, case, design = random.Random(seed), tiny_case(seed), None
    for _ in range(3):
        listed = rng.sample(case.services, rng.randint(1, len(case.services)))
        services = [service | {"protection": rng.choice(CLASSES)} for service in listed]
        before, design = design, case.design(services=services, installed=design, threads=1)
        wp.reference.check_design(design)
        names = {service["name"] for service in services}
        for segment in before.segments if before else ():
            if segment.role == "working" and segment.service in names:
                assert segment in design.segments


def ring(pairs, protection, slots, **options):
    lengths = both_ways(dict.fromkeys(["AB", "BC", "CD", "DA"], 100))
    return Case(lengths, slots, services_between(pairs, protection=protection, rate=100), **options)


def modes(far_price):
    near = {"name": "near", "rate": 100, "slots": 1, "reach": 100, "price": 1}
    return [near, near | {"name": "far", "reach": 300, "price": far_price}]


TRAP = Case(
    both_ways({"AB": 100, "BC": 100, "CD": 100, "AC": 250, "BD": 250}),
    4,
    services_between(["AD"], protection="1+1"),
    reach=300,
    site_cost=10,
)
SPUR = Case(
    both_ways(dict.fromkeys(["AB", "BC", "CA", "CD"], 100)),
    2,
    services_between(["AD"], protection="1+1"),
)
NEIGHBOURS = ["AB", "BC", "CD"]
NONE = (0, 0, 0)
# The least shortfall, and then the least cost.
ON_PAPER = {
    "the shortest route leaves no backup": (TRAP, NONE, 8 + 20),
    "no site for a backup": (replace(TRAP, candidates=["B"]), (0, 1, 1), 2),
    "a backup shares a bridge": (SPUR, NONE, 4),
    "a bridge too narrow for a backup": (replace(SPUR, slots=1), (0, 1, 1), 2),
    "a restoration takes its own slot again": (
        replace(SPUR, slots=1, services=services_between(["AD"], protection="restore")),
        NONE,
        2,
    ),
    "three cuts share a slot": (ring(NEIGHBOURS, "restore", 2), NONE, 6),
    "backups share none": (ring(NEIGHBOURS, "1+1", 2), (0, 2, 2), 8),
    "what is not hit keeps its slot": (ring(["AB", "CD"], "restore", 1), (0, 2, 2), 4),
    # Both ways round are regenerated at D, with the same two transceivers.
    "two cuts share a regenerator": (
        ring(["AB", "BC"], "restore", 4, reach=200, site_cost=10),
        NONE,
        4 + 2 + 10,
    ),
    "a mode that reaches the way round": (
        ring(["AB", "AB"], "restore", 4, modes=modes(5), site_cost=100),
        NONE,
        4 * 5,
    ),
    "regenerators that are cheaper than that": (
        ring(["AB"], "restore", 4, modes=modes(5), site_cost=1),
        NONE,
        6 + 2,
    ),
}


@pytest.mark.parametrize(("case", "shortfall", "cost"), ON_PAPER.values(), ids=ON_PAPER)
def test_the_program_and_the_design_agree_with_cases_worked_on_paper(case, shortfall, cost):
    truth = ExactProgram(case)
    assert truth.best() == (shortfall, cost)
    assert_is_best(case.design(threads=1), truth)


def test_the_program_builds_on_what_is_installed():
    """The live service holds the one slot of AB, so a second goes the long way, through a site."""
    first = ring(["AB"], "none", 1, reach=200, site_cost=10)
    second = replace(first, installed=first.design(threads=1))
    one, two = services_between(["AB", "AB"], rate=100)
    assert ExactProgram(replace(second, services=[one, two])).best() == (NONE, 4 + 10)
    assert ExactProgram(replace(second, services=[two])).best() == (NONE, 0)
    three = [one, two, two | {"name": "s2"}]
    assert ExactProgram(replace(second, services=three)).cheapest(["s1", "s2"], []) == math.inf


@pytest.mark.parametrize("seed", range(40))
def test_the_program_equals_brute_force_without_protection(seed):
    case = replace(tiny_case(seed), link_fibres={})
    truth = ExactProgram(case)
    (shortfall, cost), (carried, score) = truth.best(), BruteForce(case).best()
    assert shortfall == (truth.carried(truth.services) - carried, 0, 0)
    assert cost == pytest.approx(score.cost, abs=ROUNDING)
