"""`cover` on the instances of Chen, Ljubić and Raghavan, beside the figures of their paper.

    python benchmarks/covers.py FOLDER

FOLDER holds their random.zip and weighted.zip, from docs/rlp/instances in the public repository
ivanaljubic/ivanaljubic.github.io. The paper is "The regenerator location problem", Networks 55
(2010), and the figures are from its Tables 1 and 4. Each is a mean over ten instances.
"""

import re
import sys
import time
import zipfile
from pathlib import Path
from statistics import mean

import networkx as nx
import numpy as np
from markdown_tables import print_table

import waveplace as wp

SECONDS = 2
PER_CENTS = (10, 30, 50, 70, 90)  # of the pairs that are out of each other's reach
# By nodes and whether sites have costs: the proved means, or else those of the best heuristic.
PROVED = {
    (40, False): (1.4, 2, 3, 4.3, 8.9),
    (60, False): (1.9, 2, 3, 4.8, 10.2),
    (40, True): (3.1, 4.3, 6.4, 10.1, 22.6),
    (60, True): (3.9, 4.5, 6.5, 11.3, 27.1),
}
HEURISTIC = {(100, False): (2, 2.8, 4, 6, 13.3), (100, True): (4, 5.9, 8.6, 13.5, 30.4)}


def instance(folder: Path, nodes: int, has_costs: bool, per_cent: int, number: int):
    """A 0 in the matrix joins two nodes that are within reach, so such links get length 1."""
    kind, start = ("weighted", "weight_") if has_costs else ("random", "")
    name = f"{kind}/{start}dataN{nodes}P{per_cent // 10}Inst{number}.txt"
    text = zipfile.Path(folder / f"{kind}.zip", name).read_text()

    def numbers(heading: str, count: int):
        return np.array(re.findall(r"\d+", text.partition(heading)[2])[:count], int)

    is_near = numbers("Cost", nodes**2).reshape(nodes, nodes) == 0
    network = wp.Network.from_networkx(nx.from_numpy_array(1.0 * is_near, edge_attr="length"))
    return network, dict(enumerate(numbers("Weight", nodes).tolist())) if has_costs else None


def rows(folder: Path):
    yield "Nodes", "Costs", "p", "Published", "`cover`", "Proved, of 10", "Most seconds"
    for (nodes, has_costs), means in (PROVED | HEURISTIC).items():
        kind = "proved" if (nodes, has_costs) in PROVED else "heuristic"
        for per_cent, published in zip(PER_CENTS, means, strict=True):
            found, longest = [], 0.0
            for number in range(1, 11):
                network, costs = instance(folder, nodes, has_costs, per_cent, number)
                start = time.perf_counter()
                found.append(wp.cover(network, 1, site_cost=costs, time_limit=SECONDS, threads=1))
                longest = max(longest, time.perf_counter() - start)
            ours = f"{mean(x.cost for x in found):g}", sum(x.optimal for x in found)
            case = nodes, "by site" if has_costs else "equal", f"{per_cent}%"
            yield *case, f"{published:g}, {kind}", *ours, f"{longest:.1f}"


if __name__ == "__main__":
    print_table(rows(Path(sys.argv[1])))
