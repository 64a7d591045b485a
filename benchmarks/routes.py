"""Print what each routing carries, and its processor time.

    python benchmarks/routes.py [capacity] [sndlib] [times]

It needs TopoHub, and about five minutes of processor time for all three parts.
"""

import logging
import statistics
import sys
import time

import waveplace as wp

WAVELENGTHS = 40
TARGET = 1e-3
CONVERTERS = {"nobel-us": 2, "nobel-eu": 3, "cost266": 4, "germany50": 5}
SEEDS = 4  # One estimate of a capacity is good to about 1%, and the first table needs better.
TIMED = {
    "`hops`": {},
    "`balanced`": {"routing": "balanced"},
    "`optimised`": {"routing": "optimised"},
    "`hops`, 4 alternates": {"alternates": 4},
}


def print_row(*cells):
    print("|", " | ".join(map(str, cells)), "|", flush=True)


def print_header(*titles):
    print()
    print_row(*titles)
    print_row("---", *["--:"] * (len(titles) - 1))


def make_problem(network, traffic=1, **keywords):
    return wp.Problem(network, WAVELENGTHS, traffic, peak_load=0.6, **keywords)


def carried(problem, converters=(), seeds=1):
    """Return the total Erlangs at which simulated calls meet the target."""
    found = (wp.capacity(problem, converters, TARGET, seed=seed) for seed in range(seeds))
    return statistics.mean(capacity.total_load for capacity in found)


def mean_hops(problem):
    return sum(problem.link_loads.values()) * problem.wavelengths / problem.total_load


def capacity_table():
    routings = ("hops", "balanced", "optimised")
    further = ("`hops`, 2 alternates", "`optimised`, 2 alternates", "The same, K converters")
    print_header("Network", *(f"`{routing}`" for routing in routings), *further, "Extra hops")
    for name, k in CONVERTERS.items():
        network = wp.load(f"sndlib/{name}")
        hops, balanced, optimised = (make_problem(network, routing=each) for each in routings)
        shortest = make_problem(network, alternates=2)
        best = make_problem(network, routing="optimised", alternates=2)
        loads = [carried(each, seeds=SEEDS) for each in (hops, balanced, optimised, shortest, best)]
        converted = carried(best, wp.solve(best, k).converters, SEEDS)
        longer = mean_hops(optimised) / mean_hops(hops) - 1
        print_row(name, *map(round, loads), f"{converted:.0f} (K={k})", f"{longer:.0%}")


def gain_over_balanced(network, traffic):
    before, after = (make_problem(network, traffic, routing=r) for r in ("balanced", "optimised"))
    if before.routes == after.routes:
        return "same routes"
    return f"{carried(after) / carried(before):.2f}"


def sndlib_table():
    print_header("Network", "Its own demands", "Uniform traffic")
    for name in wp.networks("sndlib/*"):
        network = wp.load(name)
        own = "" if network.demand_fault else gain_over_balanced(network, None)
        print_row(name, own, gain_over_balanced(network, 1))


def seconds_to_build(network, keywords):
    started = time.process_time()
    problem = make_problem(network, **keywords)
    problem.alternates.get(network.nodes[:2])  # they are sought on first use
    return time.process_time() - started


def times_table():
    print_header("Network", *TIMED)
    for name in ("gabriel/200/0", "gabriel/500/0"):
        network = wp.load(name)
        print_row(name, *(f"{seconds_to_build(network, each):.3f} s" for each in TIMED.values()))


if __name__ == "__main__":
    logging.getLogger("waveplace").setLevel(logging.ERROR)
    tables = {"capacity": capacity_table, "sndlib": sndlib_table, "times": times_table}
    for part in sys.argv[1:] or tables:
        tables[part]()
