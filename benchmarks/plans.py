"""How good plans are, judged by longer simulations on calls that the planner never saw.

    python benchmarks/plans.py [real] [small] [kanto] [reach] [CORONET_CONUS_FILE]

With no part named, all four run. The targets and the last figures are in docs/planning.md.
"""

import logging
import statistics
import sys
from collections import Counter
from itertools import combinations, product
from pathlib import Path

import waveplace as wp

TARGET = 1e-3
REAL = ["nobel-us", "geant", "janos-us", "nobel-eu", "norway", "india35", "cost266", "germany50"]
SMALL = {"sndlib/polska": 2, "sndlib/abilene": 3, "sndlib/nobel-us": 2, "sndlib/atlanta": 2}
RULES = ("exact", "traffic", "degree")
AMPLE = 10**6
OTHER_SEED = 12345


def needing_converters(name: str, wavelengths: int, alternates: int) -> wp.Problem:
    """Uniform traffic, halfway between what no converters and pools everywhere can carry."""
    network = wp.load(name)
    options = {"routing": "optimised", "alternates": alternates}
    shape = wp.Problem(network, wavelengths, 1, **options)
    none = wp.capacity(shape, [], TARGET).total_load
    everywhere = wp.capacity(shape, network.nodes, TARGET, pools=AMPLE).total_load
    return wp.Problem(network, wavelengths, 1, total_load=round((none + everywhere) / 2), **options)


def against_rules(plan: wp.Plan, pools: int | None, calls: int) -> tuple[list[float], int]:
    """Return the plan's blocking over each rule's at equal K, and how many rules surely beat it."""
    problem, k = plan.problem, len(plan.converters)
    if problem.peak_load >= 1:
        routes = dict(problem.routes)
        problem = wp.Problem(
            problem.network, problem.wavelengths, 1, peak_load=0.95, routing=routes
        )
    rivals = [wp.solve(problem, k, rule, time_limit=20).converters for rule in RULES]
    distinct = list(dict.fromkeys([plan.converters, *rivals]))
    both = wp.compare(plan.problem, distinct, pools=pools, calls=calls, seed=OTHER_SEED)
    places = [distinct.index(sites) for sites in rivals]
    ratios = [both.runs[0].blocking / both.runs[place].blocking for place in places]
    return ratios, sum(both.difference(0, place).interval[0] > 0 for place in places)


def real() -> None:
    confirmed, shares, beaten = [], [], 0
    print(
        "network F alternates Erlangs verdict sites units of-full-set seconds checked again/rules"
    )
    for (index, name), wavelengths in product(enumerate(REAL), (16, 40)):
        alternates = 2 * ((index + wavelengths // 8) % 2)
        problem = needing_converters(f"sndlib/{name}", wavelengths, alternates)
        plan = wp.plan(problem, TARGET)
        again = wp.simulate(
            problem,
            plan.converters,
            pools=plan.pools,
            calls=max(20_000_000, plan.calls * 5 // 4),
            seed=OTHER_SEED,
        )
        if plan.meets:
            confirmed.append((again.blocking < TARGET, again.interval[1] < TARGET))
        fibres = Counter(source for source, _ in problem.network.links)
        units = sum((plan.pools or {}).values())
        share = units / (wavelengths * sum(fibres[site] for site in plan.converters) or 1)
        if plan.converters:
            shares.append(share if plan.pools else 1)
        ratios, losses = against_rules(plan, AMPLE if plan.pools else None, 8_000_000)
        beaten += losses
        print(
            f"{name} {wavelengths} {alternates} {problem.total_load:g} {plan.verdict}"
            f"{'(cut)' * plan.cut_short} {len(plan.converters)} {units} {share:.1%} "
            f"{plan.runtime:.0f} {plan.blocking:.3g} {again.blocking:.3g}",
            *(f"{ratio:.2f}" for ratio in ratios),
            "BEATEN" * bool(losses),
            flush=True,
        )
    below, surely = map(sum, zip(*confirmed, strict=True))
    print(f"Of {len(confirmed)} claims, {below} are below the target again, {surely} surely so.")
    print(f"A rule surely did better {beaten} times.")
    print(f"Pools are {statistics.median(shares):.1%} of a full set in the median case.")


def small() -> None:
    """Simulate every placement, then the best eight for longer, then their best beside the plan."""
    for (name, k), wavelengths in product(SMALL.items(), (8, 16)):
        network = wp.load(name)
        shape = wp.Problem(network, wavelengths, 1, routing="optimised")
        load = wp.capacity(shape, [], 0.02).total_load
        problem = wp.Problem(network, wavelengths, 1, total_load=load, routing="optimised")
        plan = wp.plan(problem, 0.01, k=k, time_limit=20)
        rivals = list(combinations(network.nodes, k))
        for seed, (calls, keep) in enumerate([(300_000, 8), (3_000_000, 1)], OTHER_SEED + 1):
            runs = wp.compare(problem, rivals, calls=calls, seed=seed).runs
            rivals = [run.converters for run in sorted(runs, key=lambda run: run.blocking)[:keep]]
        ours, best = wp.compare(problem, [plan.converters, *rivals], calls=10**7, seed=1).runs
        ratios, losses = against_rules(plan, None, 3_000_000)
        print(
            f"{name} F={wavelengths} K={k}: {ours.blocking / best.blocking:.3f} of the best; rules",
            *(f"{ratio:.2f}" for ratio in ratios),
            "BEATEN" * bool(losses),
            flush=True,
        )


def kanto() -> None:
    plan = wp.plan(needing_converters("kanto", 80, 0), TARGET, threads=2)
    print(f"Kanto, F=80, {plan.problem.total_load:g} Erlangs, in {plan.runtime:.1f} s: {plan}")


def reach() -> None:
    files = [word for word in sys.argv[1:] if Path(word).is_file()]
    cases = [("sndlib/germany50", 400), *product(files, (1500, 2000, 2500))]
    for name, length in cases:
        options = {"peak_load": 0.3, "routing": "length", "reach": length}
        plan = wp.plan(wp.Problem(wp.load(name), 40, 1, **options), TARGET)
        print(
            f"{Path(name).stem} at {length} km: {len(plan.converters)} sites, {plan.for_reach} for "
            f"the reach (proved: {plan.for_reach_proved}), {plan.verdict}, {plan.runtime:.0f} s",
            flush=True,
        )


if __name__ == "__main__":
    logging.getLogger("waveplace").setLevel("ERROR")
    parts = {part.__name__: part for part in (real, small, kanto, reach)}
    for name in [word for word in sys.argv[1:] if word in parts] or parts:
        parts[name]()
