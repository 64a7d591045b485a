"""How good plans are, judged by longer simulations on calls that the planner never saw.

    python benchmarks/plans.py [PART ...]

The parts are the functions in PARTS, and with none named all of them run.
"""

import logging
import math
import random
import resource
import sys
import time
from collections import Counter
from itertools import combinations

import networkx as nx
from plan_cases import HARD, UNEVEN, Case, timed_plan
from scipy import stats

import waveplace as wp

OTHER_SEED = 12345


def again(plan: wp.Plan, lost_calls: int = 4000) -> wp.Simulation:
    calls = (
        max(round(lost_calls / plan.target), 2 * plan.calls) if plan.target > 2e-5 else 2 * 10**8
    )
    how = {"pools": plan.pools or None, "conversion": plan.conversion, "seed": OTHER_SEED}
    return wp.simulate(plan.upgraded, plan.converters, calls=calls, **how)


def sizes() -> None:
    """Twelve networks of 14 to 200 nodes, with targets from 1e-2 to 1e-5."""
    for case in UNEVEN + HARD:
        plan, figures = timed_plan(case)
        share = again(plan).blocking / case.target
        print(case.network, f"{case.target:g}", figures, f"again {share:.2f} of the target")


def limits() -> None:
    """Five seconds on 200 nodes, and the default minute on 500."""
    plan, figures = timed_plan(HARD[0], time_limit=5)
    print(HARD[0].network, figures, f"in {plan.runtime:.1f} s by the clock")
    shape = Case("gabriel/500/0", 40, 1e-3, 1, uneven=False, routing="balanced")
    plan, figures = timed_plan(shape._replace(load=halfway(shape.problem(), shape.target)))
    memory = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e6
    print(shape.network, figures, f"in {plan.runtime:.1f} s by the clock and {memory:.2f} GB")


def halfway(problem: wp.Problem, target: float) -> float:
    ends = ((), problem.network.nodes)
    return sum(wp.capacity(problem, sites, target).total_load for sites in ends) / 2


def cheapest() -> None:
    """Try every design that would be 3% cheaper than the plan, and the plans for other prices."""
    for name, alternates in (("abilene", 0), ("polska", 1), ("nobel-us", 0), ("atlanta", 1)):
        shape = Case(f"sndlib/{name}", 8, 0.01, 1, alternates).problem()
        none = wp.capacity(shape, [], 0.01).total_load
        problem = shape.replace(total_load=(none + halfway(shape, 0.01)) / 2)
        rng = random.Random(0)
        by_site = {node: rng.choice([10, 30, 90]) for node in problem.network.nodes}
        lists = [(dict.fromkeys(by_site, site), unit) for site, unit in ((50, 10), (10, 50))]
        lists.append((by_site, 10))
        plans = [wp.plan(problem, 0.01, site_cost=site, unit_cost=unit) for site, unit in lists]
        for plan, (site, unit) in zip(plans, lists, strict=True):
            costs = [sum(map(site.get, x.added)) + unit * sum(x.to_buy.values()) for x in plans]
            designs = list(affordable(site, unit, plan.cost / 1.03))
            best = least_blocking(problem, designs)
            print(
                f"{name} {plan.pools}: {plan.cost:g}; the other plans {min(costs):g} at best; "
                f"the best of {len(designs)} cheaper designs blocks {best / 0.01:.3f} of the target"
            )


def affordable(site_cost: dict, unit_cost: float, money: float):
    """Yield each set of sites with each way to spend the rest on units."""
    for count in range(1, int(money / (min(site_cost.values()) + unit_cost)) + 1):
        for sites in combinations(site_cost, count):
            units = int((money - sum(map(site_cost.get, sites))) // unit_cost)
            for ends in combinations(range(1, units), count - 1) if units >= count else ():
                shares = (b - a for a, b in zip((0, *ends), (*ends, units), strict=True))
                yield dict(zip(sites, shares, strict=True))


def least_blocking(problem: wp.Problem, designs: list[dict]) -> float:
    designs = [{}, *designs]
    for seed, (calls, keep) in enumerate([(60_000, 40), (600_000, 4), (10**7, 1)], OTHER_SEED):
        sites = [list(design) for design in designs]
        runs = wp.compare(problem, sites, pools=designs, calls=calls, seed=seed).runs
        runs = sorted(runs, key=lambda run: run.blocking)[:keep]
        designs = [dict(run.pools) for run in runs]
    return runs[0].blocking


def fibres() -> None:
    """Beside the rule "add a pair to the fullest link until the target is met"."""
    names = (
        "polska",
        "nobel-us",
        "geant",
        "janos-us",
        "nobel-eu",
        "norway",
        "cost266",
        "germany50",
    )
    for name, routing in zip(names, ("hops", "balanced", "length", "optimised") * 2, strict=True):
        shape = Case(f"sndlib/{name}", 16, 1e-3, 1, routing=routing).problem()
        problem = shape.replace(total_load=1.5 * wp.capacity(shape, [], 1e-3).total_load)
        start = time.process_time()
        plan = wp.plan(problem, 1e-3, site_cost=300, unit_cost=30, fibre_cost=1, threads=1)
        seconds, added = time.process_time() - start, Counter()
        now = problem
        while wp.simulate(now, calls=2_000_000).blocking > 1e-3:
            loads = now.link_loads
            added[tuple(sorted(max(loads, key=loads.get)))] += 1
            now = problem.replace(link_fibres={link: 1 + n for link, n in added.items()})
        rule = sum(pairs * problem.network.lengths[link] for link, pairs in added.items())
        print(
            f"{name}, {routing}: {plan.cost:.0f} for {sum(plan.fibres.values())} pairs and "
            f"{len(plan.added)} sites ({plan.verdict}, again {again(plan).blocking:.2g}, "
            f"{seconds:.0f} s); the rule {rule:.0f} for {added.total()} pairs"
        )


def unequal() -> None:
    """Erlangs carried at 1e-3 when the busiest 30% of the links get twice the capacity."""
    print("none, all | second fibre | 80 wavelengths: none, by Γ, by traffic, planned, all")
    for name, k in (("nobel-eu", 4), ("cost266", 5), ("germany50", 7)):
        network = wp.load(f"sndlib/{name}")
        equal = wp.Problem(network, 40, 1, peak_load=0.6, routing="balanced")
        loads = equal.link_loads
        pairs = sorted(
            {tuple(sorted(x)) for x in loads}, key=lambda x: (-loads[x] - loads[x[::-1]], x)
        )
        busiest = pairs[: math.ceil(0.3 * len(pairs))]
        kept = equal.replace(routing=dict(equal.routes))
        lit = kept.replace(link_fibres=dict.fromkeys(busiest, 2))
        wide = kept.replace(link_wavelengths=dict.fromkeys(busiest, 80))
        rules = [wp.solve(wide, k, method).converters for method in ("local", "traffic")]
        load = max(wp.capacity(wide, sites).total_load for sites in rules)
        placements = [
            (),
            *rules,
            wp.plan(wide.replace(total_load=load), k=k).converters,
            network.nodes,
        ]
        cases = [(equal, ()), (equal, network.nodes), (lit, ()), *((wide, x) for x in placements)]
        print(name, *(f"{wp.capacity(*case).total_load:.0f}" for case in cases))


def elastic() -> None:
    """Erlangs that k planned sites carry at 1e-3, with ample pools under the rule "narrowest"."""
    for name, k in (
        ("nobel-us", 2),
        ("janos-us", 4),
        ("nobel-eu", 4),
        ("cost266", 5),
        ("germany50", 7),
    ):
        network = wp.load(f"sndlib/{name}")
        options = {"elastic": wp.Elastic(), "routing": "optimised", "alternates": 2}
        start = time.process_time()
        plan = wp.plan(wp.Problem(network, 320, 1, total_load=100, **options), k=k)
        seconds = time.process_time() - start
        found = wp.capacity(plan.upgraded, plan.converters, pools=10**6, conversion="narrowest")
        print(f"{name}, {k} sites: {found.total_load:.0f} Erlangs, planned in {seconds:.0f} s")


def coverage() -> None:
    """How many of 100 capacities' intervals hold the load that Erlang B gives for one link."""
    link = wp.Network.from_networkx(nx.path_graph(2))
    for wavelengths, target in ((24, 0.5), (24, 0.25), (400, 0.01), (24, 1e-4)):
        problem = wp.Problem(link, wavelengths, {(0, 1): 1})
        ends = [wp.capacity(problem, target=target, seed=seed).interval for seed in range(100)]
        full, fits = stats.poisson.pmf(wavelengths, ends), stats.poisson.cdf(wavelengths, ends)
        held = sum(low <= target <= high for low, high in full / fits)
        print(f"F = {wavelengths}, target {target:g}: {held}")


PARTS = {x.__name__: x for x in (sizes, limits, cheapest, fibres, unequal, elastic, coverage)}

if __name__ == "__main__":
    logging.getLogger("waveplace").setLevel("ERROR")
    sys.stdout.reconfigure(line_buffering=True)
    for part in sys.argv[1:] or PARTS:
        PARTS[part]()
