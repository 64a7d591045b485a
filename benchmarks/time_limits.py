"""How long whole commands take, by the clock, when they are given five seconds.

    python benchmarks/time_limits.py [PART_OF_A_ROW'S_NAME ...]

A command that can have no answer by then must say so, with status 2.
"""

import contextlib
import subprocess
import sys
import tempfile
import time

from markdown_tables import print_table

LIMIT = 5
NETWORKS = {"gabriel/450/4": 700, "backbone/atlantica": 6000, "backbone/emea": 8000}  # with reaches
FIXED = "-F 16 --peak-load 0.6"
ELASTIC = "-F 320 --peak-load 0.4 --elastic --routing optimised"
COMMANDS = [
    f"solve {FIXED} -k 5",
    f"solve {FIXED} -k 5 --alternates 2",
    f"solve {FIXED} -k 20 --routing optimised --simulate",
    f"solve {FIXED} -k 20 --routing balanced -o result.json --plot map.png",
    f"sweep {FIXED} -k 5-5",
    f"simulate {FIXED} --calls 1000000000",
    f"simulate {FIXED} --calls 1000000000 --alternates 2",
    f"curve {FIXED}",
    f"cuts {FIXED}",
    "cover --reach {reach}",
    f"plan {FIXED} --target 0.3%",
    f"plan {FIXED} --target 1e-9",
    f"plan {FIXED} --target 0.3% --fibre-cost 1 --site-cost 100 --routing balanced -o plan.html",
    f"plan {FIXED} --target 1% --routing optimised --reach {{reach}}",
    f"plan {ELASTIC} --target 1%",
    f"plan {ELASTIC} --target 1% --alternates 2 -o plan.json",
]


def outcome(command: str, network: str) -> str:
    typed = [*command.format(reach=NETWORKS[network]).split(), network, f"--time-limit={LIMIT}"]
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        start = time.perf_counter()
        run = subprocess.run(
            [sys.executable, "-m", "waveplace", *typed], capture_output=True, check=False
        )
        seconds = time.perf_counter() - start
    return f"{seconds:.1f}" + (f", status {run.returncode}" if run.returncode else "")


def rows(wanted: list[str]):
    yield "Command", *NETWORKS
    for command in COMMANDS:
        if not wanted or any(part in command for part in wanted):
            yield command, *(outcome(command, network) for network in NETWORKS)


if __name__ == "__main__":
    print_table(rows(sys.argv[1:]))
