"""Time `load_traffic` on a CSV list of 250,000 demands: python benchmarks/read_demands.py"""

import logging
import random
import statistics
import tempfile
import time
from itertools import islice, pairwise, permutations
from pathlib import Path

import waveplace as wp

DEMANDS = 250_000
ROUNDS = 5


def main() -> None:
    logging.getLogger("waveplace").setLevel(logging.ERROR)
    nodes = [f"Site{number}" for number in range(501)]
    network = wp.Network(nodes=tuple(nodes), links=tuple(pairwise(nodes)))
    rng, pairs = random.Random(1), islice(permutations(nodes, 2), DEMANDS)
    rows = [f"{a},{b},{rng.uniform(0.01, 2):.4f}" for a, b in pairs]
    seconds = []
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "demands.csv")
        path.write_text("\n".join(["source,target,erlangs", *rows]), encoding="utf-8")
        for _ in range(ROUNDS):
            started = time.process_time()
            demands = wp.load_traffic(path, network)
            seconds.append(time.process_time() - started)
    print(
        f"Read {len(demands):,} demands in {statistics.median(seconds):.2f} s of processor time "
        f"(the median of {ROUNDS}; the first took {seconds[0]:.2f} s)."
    )


if __name__ == "__main__":
    main()
