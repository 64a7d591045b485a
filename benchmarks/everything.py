"""The time and memory of every public function and command, and how they grow with the network.

    python benchmarks/everything.py [PART_OF_A_ROW'S_NAME ...]

Each figure comes from a new process that has one core. A function's is the processor time of the
call alone, after a call on a tiny network has paid for the imports. A command's is for the whole
process. MB is the process's peak, and growth is the power of the number of nodes by which the time
rises from the usual size to the large one. Linux only.
"""

import contextlib
import inspect
import logging
import math
import os
import re
import subprocess
import sys
import tempfile
import time

from isolation import isolated
from markdown_tables import print_table
from workloads import COMMANDS, FUNCTIONS, Inputs

import waveplace as wp
from waveplace._cli import main

TINY, SMALL, USUAL, LARGE = (f"gabriel/{nodes}/7" for nodes in (10, 15, 50, 500))
# A process starts with its parent's peak memory, so a command is started by a small one.
METER = """
import resource, subprocess, sys
subprocess.run(sys.argv[1:], capture_output=True, check=True)
usage = resource.getrusage(resource.RUSAGE_CHILDREN)
print(usage.ru_utime + usage.ru_stime, usage.ru_maxrss)
"""


def function_seconds(row: str, network: str) -> float:
    logging.getLogger("waveplace").setLevel("ERROR")
    need, call = FUNCTIONS[row]
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        call(need(Inputs(TINY)))
        needed, start = need(Inputs(network)), time.process_time()
        call(needed)
        return time.process_time() - start


def command_cost(template: str, network: str) -> tuple[float, int]:
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        typed = [sys.executable, "-m", "waveplace", *template.format(Inputs(network)).split()]
        seconds, kilobytes = subprocess.check_output([sys.executable, "-c", METER, *typed]).split()
    return float(seconds), round(int(kilobytes) * 1024 / 1e6)


def cost(row: str, network: str) -> tuple[float, int]:
    if row in FUNCTIONS:
        return isolated(function_seconds, row, network)
    return command_cost(row, network)


def name_of(row: str) -> str:
    return row if row in FUNCTIONS else "waveplace " + re.sub(r" \{.*?\}", "", row)


def require_every_name() -> None:
    functions = [name for name in wp.__all__ if inspect.isfunction(getattr(wp, name))]
    functions += [f"plot.{name}" for name in wp.plot.__all__]
    for kind in (wp.Network, wp.Problem):
        methods = (name for name, _ in inspect.getmembers(kind, callable))
        functions += [f"{kind.__name__}.{name}" for name in methods if not name.startswith("_")]
    missing = set(functions) - {row.split(",")[0] for row in FUNCTIONS}
    missing |= set(main.commands) - {template.split()[0] for template in COMMANDS}
    if missing:
        sys.exit(f"Add these to benchmarks/workloads.py: {', '.join(sorted(missing))}")


def rows(wanted: list[str]):
    yield "Work", "15 nodes, s", "50 nodes, s", "500 nodes, s", "Growth", "MB at 50", "MB at 500"
    for row in (*FUNCTIONS, *COMMANDS):
        if not wanted or any(part in name_of(row) for part in wanted):
            has_size = row in FUNCTIONS or "{" in row
            costs = [cost(row, x) for x in (SMALL, USUAL, LARGE)[: 3 if has_size else 1]]
            (small, usual, large), memory = zip(*(costs * 3)[:3], strict=True)
            times = (f"{seconds:.3g}" for seconds in (small, usual, large))
            yield name_of(row), *times, f"{math.log10(large / usual):.1f}", *memory[1:]


if __name__ == "__main__":
    os.sched_setaffinity(0, {max(os.sched_getaffinity(0))})
    logging.getLogger("waveplace").setLevel("ERROR")
    require_every_name()
    print_table(rows(sys.argv[1:]))
