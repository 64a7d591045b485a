"""`design` on one thread, beside placing services by rule and beside HiGHS.

    python benchmarks/designs.py FOLDER CONUS [--only PART ...] [--highs-limit 600]

The parts `given`, `given_protected` and `highs` read conus.csv, conus-protected.csv,
conus-restored.csv, cost266.csv, gabriel300.csv, modes.csv and gabriel300-modes.csv from FOLDER.
CONUS is CORONET_CONUS_Topology.json, from GNPy's example data. The parts `others`,
`others_protected`, `large` and `large_restored` generate their cases, and need neither. Every
design is checked, the baseline's too.
"""

import argparse
import logging
import math
import time
from itertools import product
from pathlib import Path

from design_baselines import ByRule, integer_program
from design_cases import LARGE, LARGE_RESTORED, PROTECTED, RECIPES, Case, generated
from isolation import isolated
from markdown_tables import print_table

import waveplace as wp

SEEDS = (0, 1, 2)
# The network (None for CONUS), its slots, the modes and the cost of a site.
GIVEN = {
    "conus": (None, 384, "modes.csv", 400),
    "cost266": ("sndlib/cost266", 384, "modes.csv", 200),
    "gabriel300": ("gabriel/300/0", 768, "gabriel300-modes.csv", 400),
}
GIVEN_PROTECTED = dict.fromkeys(["conus-protected", "conus-restored"], GIVEN["conus"])
OUTCOME = "Cost", "Unplaced", "Bound", "Gap", "Seconds"
EXPOSED = "Exposed only to bridges", "Exposed to other links"
BY_RULE = "By rule: cost", "By rule: unplaced"

logging.getLogger("waveplace").setLevel(logging.ERROR)


def given_case(name, arguments):
    network, slots, modes, site_cost = (GIVEN | GIVEN_PROTECTED)[name]
    options = {"modes": arguments.folder / modes, "site_cost": site_cost}
    network = wp.load(network or arguments.conus)
    return Case(network, slots, arguments.folder / f"{name}.csv", options)


def timed(case, **keywords):
    start = time.perf_counter()
    design = case.design(threads=1, **keywords)
    return design, time.perf_counter() - start


def equipment(design):
    """Return its cost, and the services that it leaves unplaced, with their Gbps."""
    wp.reference.check_design(design)
    gbps = sum(x.rate or 0 for x in design._request.services if x.name in design.unplaced)
    unplaced = len(design.unplaced)
    return f"{design.cost:,.0f}", f"{unplaced:,} ({gbps:,.0f} Gbps)" if gbps else unplaced


def bound(found):
    gap = 1 - found.lower_bound / found.cost if found.cost else 0
    return f"{found.lower_bound:,.0f}", "proved" if found.optimal else f"{gap:.2%}"


def outcome(design, seconds):
    return *equipment(design), *bound(design), f"{seconds:.2f}"


def exposed(design):
    """Return how many services no equipment can protect, and how many others are exposed."""
    bridges = design._request.bridges
    hopeless = sum(bridges.issuperset(links) for links in design.exposed.values())
    return hopeless, len(design.exposed) - hopeless


def by_rule(design):
    return equipment(ByRule(design._request).design())


def given(arguments):
    yield "Services", "Time limit", "Seed", *OUTCOME, *BY_RULE
    for name in GIVEN:
        case, baseline = given_case(name, arguments), None
        for limit, seed in product(arguments.time_limit or (5, 10), SEEDS):
            design, seconds = timed(case, time_limit=limit, seed=seed)
            baseline = baseline or by_rule(design)
            yield name, f"{limit:g}", seed, *outcome(design, seconds), *baseline


def others(arguments):
    yield "Case", "Nodes", "Services", "Slots", "Time limit", *OUTCOME, *BY_RULE
    for name, limit in product(RECIPES, arguments.time_limit or (5,)):
        case = generated(name)
        design, seconds = timed(case, time_limit=limit)
        size = len(case.network.nodes), len(case.services), case.slots
        yield name, *size, f"{limit:g}", *outcome(design, seconds), *by_rule(design)


def given_protected(arguments):
    yield "Services", "Time limit", "Seed", *OUTCOME, *EXPOSED, "Above the best seed"
    for name, limit in product(GIVEN_PROTECTED, arguments.time_limit or (10,)):
        case = given_case(name, arguments)
        runs = {seed: timed(case, time_limit=limit, seed=seed) for seed in SEEDS}
        least = min(design.cost for design, _ in runs.values())
        for seed, (design, seconds) in runs.items():
            spread = f"{design.cost / least - 1:.2%}"
            yield name, f"{limit:g}", seed, *outcome(design, seconds), *exposed(design), spread


def others_protected(arguments):
    yield "Case", "Nodes", "Services", "Slots", "Time limit", *OUTCOME, *EXPOSED
    for name, limit in product(PROTECTED, arguments.time_limit or (10,)):
        case = generated(name)
        design, seconds = timed(case, time_limit=limit)
        size = len(case.network.nodes), len(case.services), case.slots
        yield name, *size, f"{limit:g}", *outcome(design, seconds), *exposed(design)


def large(arguments):
    return large_rows(LARGE, arguments)


def large_restored(arguments):
    return large_rows(LARGE_RESTORED, arguments)


def large_outcome(case, limit):
    design, seconds = timed(case, time_limit=limit)
    return *outcome(design, seconds), *exposed(design)


def large_rows(recipe, arguments):
    yield "Nodes", "Services", "Slots", *OUTCOME, *EXPOSED, "Peak MB"
    case = generated(recipe)
    for limit in arguments.time_limit or (None,):
        row, peak = isolated(large_outcome, case, limit)
        yield len(case.network.nodes), len(case.services), case.slots, *row, peak


def highs(arguments):
    yield "conus, by", "Cost", "Bound", "Gap", "Seconds", "Times as long as `design`"
    design, seconds = timed(given_case("conus", arguments))
    yield "`design`", equipment(design)[0], *bound(design), f"{seconds:.2f}", ""
    found = integer_program(design._request, arguments.highs_limit)
    ratio = f"{'' if found.optimal else 'over '}{found.seconds / seconds:,.0f}"
    shown = ratio if design.optimal else "no proof to compare"
    cost = f"{found.cost:,.0f}" if math.isfinite(found.cost) else "none found"
    yield "HiGHS", cost, *bound(found), f"{found.seconds:.2f}", shown


def main():
    listed = given, others, large, highs, given_protected, others_protected, large_restored
    parts = {part.__name__: part for part in listed}
    parser = argparse.ArgumentParser(usage=__doc__)
    parser.add_argument("folder", type=Path, nargs="?")
    parser.add_argument("conus", type=Path, nargs="?")
    parser.add_argument("--only", nargs="+", choices=parts, default=list(parts))
    parser.add_argument("--time-limit", nargs="+", type=float, help="in place of each part's own")
    parser.add_argument("--highs-limit", type=float, default=600, help="in seconds")
    arguments = parser.parse_args()
    if arguments.conus is None and {"given", "given_protected", "highs"} & {*arguments.only}:
        parser.error("The parts given, given_protected and highs need FOLDER and CONUS.")
    for name in arguments.only:
        print(f"\n{name}\n")
        print_table(parts[name](arguments))


if __name__ == "__main__":
    main()
