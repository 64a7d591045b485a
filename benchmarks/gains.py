"""Large pieces of work, beside another installed version, or on two cores beside one.

    python benchmarks/gains.py OTHER_PYTHON [PART_OF_A_CASE'S_NAME ...]
    python benchmarks/gains.py threads [PART_OF_A_CASE'S_NAME ...]

OTHER_PYTHON is the interpreter of an environment that holds the other version. Each case runs in a
new process that is bound to its cores. Versions are compared by processor time on one core, and
cores by the clock. What each run found is printed too. Linux only.
"""

import json
import logging
import os
import subprocess
import sys
import time
from functools import partial

from markdown_tables import print_table
from plan_cases import uneven

import waveplace as wp

OURS = sys.executable


def problem_on(name, wavelengths, load, **options):
    network = wp.load(name)
    return wp.Problem(network, wavelengths, uneven(network), total_load=load, **options)


def proof(name, k):
    network = wp.load(name)

    def work():
        result = wp.solve(wp.Problem(network, 16, peak_load=0.6), k, "exact")
        return f"Γ {result.blocking:.6g}, {'proved' if result.optimal else 'not proved'}"

    return work


def routes(wavelengths, load, **options):
    network = wp.load("gabriel/450/4")
    traffic = uneven(network)

    def work():
        problem = wp.Problem(network, wavelengths, traffic, total_load=load, **options)
        next(iter(problem.alternates.values()), None)  # they are found on first use
        return problem

    return work


def cuts():
    problem = problem_on("gabriel/450/4", 40, 400)
    return lambda: f"worst {wp.cuts(problem).cuts[0].blocking:.3g}"


def plan(name, wavelengths, load, prices=(), reach=None, **options):
    longest = max(wp.load(name).lengths.values())
    problem = problem_on(name, wavelengths, load, reach=reach and reach * longest, **options)
    costs = dict(zip(("site_cost", "unit_cost", "fibre_cost"), prices, strict=False))

    def work():
        found = wp.plan(problem, 1e-3, **costs)
        if found.verdict == "impossible":
            return f"needs F={found.wavelengths_needed}"
        units = sum(found.pools.values()) if found.pools is not None else "unlimited"
        size = f"cost {found.cost:,.0f}" if costs else f"{len(found.added)} sites, {units} units"
        return f"{found.verdict}, {size}{', cut short' if found.cut_short else ''}"

    return work


CASES = {
    "exact, americas, K=5": partial(proof, "backbone/americas", 5),
    "exact, americas, K=20": partial(proof, "backbone/americas", 20),
    "exact, world, K=50": partial(proof, "backbone/world", 50),
    "optimised routes": partial(routes, 40, 1435, routing="optimised"),
    "two alternates": partial(routes, 40, 1435, alternates=2),
    "both, elastic": partial(routes, 320, 540, routing="optimised", alternates=2, elastic=True),
    "cuts": cuts,
    "plan": partial(plan, "gabriel/100/2", 40, 486.2, routing="optimised"),
    "plan, reach": partial(plan, "gabriel/150/3", 40, 500, reach=3, routing="optimised"),
    "plan, elastic": partial(
        plan, "sndlib/cost266", 320, 350, (200, 10), routing="optimised", elastic=True
    ),
    "plan, fibre, 50 nodes": partial(
        plan, "sndlib/germany50", 16, 215, (300, 30, 1), routing="optimised"
    ),
    "plan, fibre, 150 nodes": partial(
        plan, "gabriel/150/3", 40, 695, (300, 30, 1), routing="balanced"
    ),
    "plan, fibre and converters": partial(plan, "gabriel/150/3", 16, 150, (20, 2, 0.5)),
    "plan, impossible": partial(plan, "sndlib/germany50", 40, 1500, routing="balanced"),
}


def measure(name: str, cores: int) -> None:
    os.sched_setaffinity(0, sorted(os.sched_getaffinity(0))[:cores])
    logging.getLogger("waveplace").setLevel("ERROR")
    wp.plan(wp.Problem(wp.load("ibaraki"), 8, total_load=10), 0.1)  # to pay for the imports
    work = CASES[name]()
    start = time.process_time(), time.perf_counter()
    found = work()
    seconds = time.process_time() - start[0], time.perf_counter() - start[1]
    if isinstance(found, wp.Problem):
        found = f"blocking {wp.simulate(found, calls=5_000_000).blocking:.3g}"
    print(json.dumps([*seconds, found]))


def run(python: str, name: str, cores: int = 1) -> list:
    others = {key: value for key, value in os.environ.items() if key != "PYTHONPATH"}
    typed = [python, __file__, "measure", name, str(cores)]
    return json.loads(subprocess.check_output(typed, env=None if python == OURS else others))


def beside(other_python: str, names: list[str]):
    yield "Work", "Other, s", "This, s", "Gain", "The other found", "This found"
    for name in names:
        (before, _, theirs), (now, _, ours) = (run(x, name) for x in (other_python, OURS))
        yield name, f"{before:.1f}", f"{now:.1f}", f"{before / now:.1f}", theirs, ours


def on_two_cores(names: list[str]):
    yield "Work", "One core, s", "Two, s", "Gain", "Same result"
    for name in names:
        (_, one, first), (_, two, second) = (run(OURS, name, cores) for cores in (1, 2))
        yield name, f"{one:.1f}", f"{two:.1f}", f"{one / two:.2f}", first == second


if __name__ == "__main__":
    what, *rest = sys.argv[1:]
    wanted = [name for name in CASES if not rest or any(part in name for part in rest)]
    if what == "measure":
        measure(rest[0], int(rest[1]))
    else:
        print_table(on_two_cores(wanted) if what == "threads" else beside(what, wanted))
