"""`design` against brute force on tiny cases, and against HiGHS on larger ones.

WAVEPLACE_DESIGN_CASES=5000 tries more tiny cases, and -s shows how many equal brute force in their
sites and slots too. In Python, `tiny_cases.tiny_case(seed).design()` repeats one.
"""

import os
from collections import Counter
from dataclasses import replace
from pathlib import Path

import pytest
from brute_force import IMPOSSIBLE, BruteForce
from tiny_cases import Case, both_ways, services_between, tiny_case, with_signals

import waveplace as wp

CASES = int(os.environ.get("WAVEPLACE_DESIGN_CASES", 400))
ROUNDING = 1e-6


@pytest.mark.parametrize("seed", range(CASES))
def test_a_tiny_design_equals_brute_force(seed, tally):
    assert_equals_brute_force(tiny_case(seed), tally)


@pytest.mark.parametrize("seed", [x for x in range(CASES // 2) if tiny_case(x).modes])
def test_a_tiny_design_by_margins_equals_brute_force(seed, tally):
    assert_equals_brute_force(with_signals(tiny_case(seed), seed), tally)


def assert_equals_brute_force(case, tally):
    design, truth = case.design(threads=1), BruteForce(case)
    carried = [name for name in truth.services if name not in design.unplaced]
    most, best = truth.best()
    is_best = truth.carried(carried) == most and abs(design.cost - best.cost) < ROUNDING

    assert design.lower_bound <= truth.cheapest(carried).cost + ROUNDING, "a false bound"
    assert is_best or not design.optimal, "a false proof"
    assert design._obstacles == {x: truth.obstacle(x) for x in design.unplaced}, "a false reason"
    assert truth.carried(carried) == most, "more can be carried"
    assert design.cost == pytest.approx(best.cost, abs=ROUNDING), "another design is cheaper"

    slots = sum(segment.slots * len(segment.fibres) for segment in design.segments)
    assert (len(design.sites), slots) >= (best.sites, best.slots), "brute force missed a design"
    tally["same cost"] += 1
    tally["proved"] += design.optimal
    tally["same sites"] += len(design.sites) == best.sites
    tally["same sites and slots"] += (len(design.sites), slots) == (best.sites, best.slots)


def test_the_tiny_cases_are_of_every_kind():
    kinds = Counter()
    for case in map(tiny_case, range(200)):
        truth = BruteForce(case)
        hopeless = [name for name in truth.services if truth.cheapest([name]) == IMPOSSIBLE]
        kinds.update(map(truth.obstacle, hopeless))
        if not case.modes and not case.reach:
            kinds["converter"] += truth.best()[1].sites > 0
        kinds["one-way link"] += any(link[::-1] not in case.lengths for link in case.lengths)
    assert {*+kinds} == {"route", "reach", "length", "spectrum", "converter", "one-way link"}


STAR = Case(both_ways({"AH": 1, "BH": 1, "CH": 1}), 2, services_between(["AB", "BC", "CA"]))
SPUR = Case(
    both_ways({"AB": 200, "BC": 200, "BD": 10}),
    4,
    services_between(["AC"]),
    reach=300,
    site_cost={"A": 0, "B": 50, "C": 0, "D": 0},
)
LINE = Case(
    both_ways({"AB": 100, "BC": 100}),
    4,
    [
        {"name": "big", "source": "A", "target": "C", "rate": 400},
        {"name": "small", "source": "A", "target": "B", "rate": 100},
    ],
    modes=[
        {"name": "far", "rate": 400, "slots": 4, "reach": 200, "price": 5},
        {"name": "near", "rate": 400, "slots": 2, "reach": 100, "price": 1.5},
    ],
    site_cost=10,
)


@pytest.mark.parametrize(
    ("case", "carried", "score"),
    [
        (STAR, 3, (8, 1, 6)),
        (replace(STAR, duplex=False), 3, (6, 0, 6)),
        (replace(STAR, link_fibres={("A", "H"): 2}), 3, (6, 0, 6)),
        (replace(STAR, candidates=["A"]), 2, (4, 0, 4)),
        (replace(STAR, link_wavelengths={("H", "A"): 1}), 2, (4, 0, 4)),
        (SPUR, 1, (54, 1, 2)),
        (replace(SPUR, candidates=["D"]), 0, (0, 0, 0)),
        (LINE, 500, (19, 1, 6)),
        (replace(LINE, slots=6), 500, (13, 0, 10)),
        (replace(LINE, candidates=["A"]), 400, (10, 0, 8)),
    ],
)
def test_brute_force_agrees_with_cases_worked_on_paper(case, carried, score):
    assert BruteForce(case).best() == (carried, score)


def test_brute_force_tells_the_reasons_apart():
    short = [SPUR.services[0] | {"max_length": 399}]
    assert BruteForce(replace(SPUR, candidates=["D"])).obstacle("s0") == "reach"
    assert BruteForce(replace(SPUR, services=short)).obstacle("s0") == "length"
    assert (
        BruteForce(replace(SPUR, lengths=both_ways({"AB": 1, "CD": 1}))).obstacle("s0") == "route"
    )
    crowded = BruteForce(replace(STAR, slots=1))
    assert (crowded.obstacle("s0"), crowded.cheapest(["s0", "s1"])) == ("spectrum", IMPOSSIBLE)


@pytest.mark.parametrize(
    ("network", "modes", "site_cost", "varies"),
    [
        ("sndlib/nobel-eu", "mixed", 2, False),
        ("sndlib/janos-us", "simple", 10, False),
        ("sndlib/cost266", "flexible", 3, True),
        ("gabriel/30/0", "fixed", 1000, False),
    ],
)
def test_highs_confirms_the_bound_and_the_cost(network, modes, site_cost, varies, monkeypatch):
    """Its program allows loops, so it judges our bound only where they gain nothing, as here."""
    monkeypatch.syspath_prepend(Path(__file__).parents[2] / "benchmarks")
    from design_baselines import ByRule, integer_program
    from design_cases import Recipe, generated

    case = generated(Recipe(network, 40, modes, "ample", site_cost, 0.7, varies))
    design = case._replace(slots=1000).design(threads=1)
    proved = integer_program(design._request, 200)
    assert proved.optimal
    assert not design.unplaced
    assert design.sites
    assert design.lower_bound <= proved.cost * (1 + ROUNDING)
    assert proved.lower_bound * (1 - ROUNDING) <= design.cost <= proved.cost * 1.01

    by_rule = ByRule(design._request).design()
    wp.reference.check_design(by_rule)
    assert by_rule.unplaced or by_rule.cost >= design.cost * (1 - ROUNDING)
