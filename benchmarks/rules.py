"""How many times slower each rule of operation is simulated than the default.

    python benchmarks/rules.py [PART_OF_A_CASE'S_NAME]

Each case is loaded until the default blocks about 1% of its calls. The rules take turns on one
thread, and each figure rests on the least processor time of a few runs of the core's simulator.
"""

import logging
import sys
import time
from itertools import product

from markdown_tables import print_table

import waveplace as wp
from waveplace import _core
from waveplace._simulation.equipment import one_equipment
from waveplace._simulation.trials import Trial

ROUNDS, CALLS = 2, 100_000
NETWORKS = ("sndlib/nobel-us", "gabriel/100/0", "gabriel/300/0")
GRIDS = (8, 80, 400, "320 slots")
# Alternates, the share of the nodes that are sites, and the units at each.
EQUIPMENT = {
    "bare": (0, 0, None),
    "alternates": (2, 0, None),
    "some sites": (0, 0.25, None),
    "all sites, alternates": (2, 1, None),
    "pools, alternates": (2, 0.25, 8),
}
RULES = {
    **{name: {"assignment": name} for name in ("random", "last-fit", "most-used", "best-fit")},
    "least-loaded": {"route_choice": "least-loaded"},
    "range of 2": {"conversion_range": 2},
}


def seconds_a_call(problem: wp.Problem, sites: list, pools: int | None) -> float:
    trial = Trial(problem, [one_equipment(problem, sites, pools, "sparing")], 0)
    start = time.thread_time()
    trial.simulator.run(CALLS, 1, _core.Control(1))
    return (time.thread_time() - start) / (CALLS + trial.sizing.warm_up)


def loaded(problem: wp.Problem, sites: list, pools: int | None) -> wp.Problem:
    low, high = 0.1, 1.6
    for _ in range(5):
        middle = (low + high) / 2
        problem = problem.replace(peak_load=middle)
        trial = Trial(problem, [one_equipment(problem, sites, pools, "sparing")], 0)
        trial.simulator.run(CALLS // 5, 1, _core.Control(1))
        is_light = trial.simulator.rows().blocked.sum() < CALLS // 500
        low, high = (middle, high) if is_light else (low, middle)
    return problem


def rows(wanted: str = ""):
    yield "Case", "Default, ns a call", *RULES
    for name, grid, equipment in product(NETWORKS, GRIDS, EQUIPMENT):
        if wanted not in (title := f"{name}, F={grid}, {equipment}"):
            continue
        alternates, share, pools = EQUIPMENT[equipment]
        network, is_elastic = wp.load(name), isinstance(grid, str)
        sites = list(network.nodes[:: round(1 / share)]) if share else []
        options = {"routing": "balanced", "alternates": alternates, "elastic": is_elastic or None}
        problem = wp.Problem(network, 320 if is_elastic else grid, 1, peak_load=0.5, **options)
        problems = {"default": loaded(problem, sites, pools)}
        for rule, given in RULES.items():
            if "conversion_range" not in given or (sites and not pools and not is_elastic):
                problems[rule] = problems["default"].replace(**given)
        runs = [
            {rule: seconds_a_call(each, sites, pools) for rule, each in problems.items()}
            for _ in range(ROUNDS)
        ]
        least = {rule: min(run[rule] for run in runs) for rule in problems}
        ratios = (f"{least[x] / least['default']:.1f}" if x in least else "" for x in RULES)
        yield title, f"{least['default'] * 1e9:.0f}", *ratios


if __name__ == "__main__":
    logging.getLogger("waveplace").setLevel("ERROR")
    print_table(rows(*sys.argv[1:]))
