"""The simulator beside that of another installed version, and with its options on.

    python benchmarks/released_simulator.py OTHER_PYTHON

OTHER_PYTHON is the interpreter of an environment that holds the other version. The two take turns
on one thread, and each figure is the median ratio of their calls per second of processor time.
"""

import logging
import os
import statistics
import subprocess
import sys
import time

import waveplace as wp

ROUNDS, CALLS = 11, 1_000_000
CASES = {
    "kanto, F=3": ("kanto", 3, 0.8),
    "germany50, F=40": ("sndlib/germany50", 40, 0.8),
    "germany50, F=80": ("sndlib/germany50", 80, 0.9),
}


def speed(problem: wp.Problem, **options: int) -> float:
    sites = wp.solve(wp.Problem(problem.network, 8, 1, peak_load=0.5), 5, "traffic").converters
    start = time.process_time()
    wp.simulate(problem, sites, calls=CALLS, threads=1, **options)
    return CALLS / (time.process_time() - start)


def plain(case: str) -> wp.Problem:
    name, wavelengths, peak_load = CASES[case]
    return wp.Problem(wp.load(name), wavelengths, 1, peak_load=peak_load)


def show(name: str, pairs: list[tuple[float, float]]) -> None:
    ours, ratio = statistics.median(a for a, _ in pairs), statistics.median(a / b for a, b in pairs)
    print(f"{name}: {ours / 1e6:.1f} million calls/s, {ratio:.2f} times the other version's")


def main(other_python: str) -> None:
    environment = {name: value for name, value in os.environ.items() if name != "PYTHONPATH"}
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen([other_python, __file__], text=True, env=environment, **pipes) as other:

        def theirs(case: str) -> float:
            print(case, file=other.stdin, flush=True)
            return float(other.stdout.readline())

        for case in CASES:
            show(case, [(speed(plain(case)), theirs(case)) for _ in range(ROUNDS)])
        network = wp.load("sndlib/germany50")
        shape = wp.Problem(network, 40, 1, alternates=4)
        sites = wp.solve(wp.Problem(network, 8, 1, peak_load=0.5), 5, "traffic").converters
        load = wp.capacity(shape, sites, 0.01, pools=8).total_load
        busy = wp.Problem(network, 40, 1, total_load=load, alternates=4)
        pairs = [(speed(busy, pools=8), theirs("germany50, F=40")) for _ in range(ROUNDS)]
        show("germany50, F=40, four alternates and pools, 1% blocked", pairs)


if __name__ == "__main__":
    logging.getLogger("waveplace").setLevel("ERROR")
    if len(sys.argv) > 1:
        main(sys.argv[1])
    else:
        for line in sys.stdin:
            print(speed(plain(line.strip())), flush=True)
