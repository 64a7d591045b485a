"""The core's margins beside GNPy's propagation, and a whole design on CORONET CONUS.

    python benchmarks/signal_quality.py [SERVICES]

It needs the extra `gnpy`, whose example files it reads. Without a file of services, it draws 300.
(A script called signal.py would hide Python's own module from every script in this folder.)
"""

import logging
import random
import subprocess
import sys
import time
from copy import deepcopy
from itertools import accumulate, pairwise
from pathlib import Path
from tempfile import TemporaryDirectory

import gnpy
import networkx as nx
from gnpy.tools import json_io, worker_utils
from gnpy.topology.request import propagate
from markdown_tables import print_table

import waveplace as wp

EXAMPLES = Path(gnpy.__path__[0]) / "example-data"
TOPOLOGY, EQUIPMENT = EXAMPLES / "CORONET_CONUS_Topology.json", EXAMPLES / "eqpt_config.json"
SEGMENTS, REPEATS, SERVICES = 40, 2500, 300


def designed_by_gnpy():
    equipment, document = json_io.load_equipment(EQUIPMENT), json_io.load_json(TOPOLOGY)
    graph = json_io.network_from_json(document, equipment)
    return worker_utils.designed_network(equipment, graph)[0], equipment


def judge_segments(network):
    """Yield the figures for the shortest routes of random pairs, in Voyager's widest comb."""
    mode = wp.Modes.from_gnpy(network, EQUIPMENT, "Voyager").modes[-1]
    graph, equipment = designed_by_gnpy()
    wanted = {"trx_type": "Voyager", "trx_mode": mode.name, "spacing": 75e9, "path_bandwidth": 1}
    asked = dict.fromkeys(["request-id", "source", "destination", "bidirectional"], "")
    asked["path-constraints"] = {"te-bandwidth": wanted}
    (request,) = json_io.requests_from_json({"path-request": [asked]}, equipment)
    by_uid, draw = {x.uid: x for x in graph}, random.Random(0)
    pairs = [draw.sample(network.nodes, 2) for _ in range(SEGMENTS)]
    paths = [deepcopy(nx.dijkstra_path(graph, *(by_uid[f"trx {x}"] for x in p))) for p in pairs]
    start = time.process_time()
    for path in paths:
        propagate(path, request, equipment)
    theirs = (time.process_time() - start) / SEGMENTS

    routes = [[network.ids[x.uid] for x in path if x.uid in network.ids] for path in paths]
    links = [network.links.index(link) for route in routes for link in pairwise(route)] * REPEATS
    ends = list(accumulate(len(route) - 1 for route in routes * REPEATS))
    core = mode.signal.core(network.nodes, network.links)
    start = time.process_time()
    margins = core.margins(links, ends)
    ours = (time.process_time() - start) / len(ends)
    errors = [abs(x[-1].remaining_margin.min() - y) for x, y in zip(paths, margins, strict=False)]
    yield "GNPy propagates a segment", f"{theirs * 1e3:.1f} ms"
    yield "The core judges it", f"{ours * 1e9:.0f} ns"
    yield "Times faster", f"{theirs / ours:,.0f}"
    yield "The greatest difference in margin", f"{max(errors):.4f} dB"


def seconds_to_design(network, services):
    with TemporaryDirectory() as folder:
        if services is None:
            draw, services = random.Random(0), Path(folder, "services.csv")
            rows = [
                f"{','.join(draw.sample(network.nodes, 2))},{draw.choice([100, 200, 400])}\n"
                for _ in range(SERVICES)
            ]
            services.write_text("source,target,rate\n" + "".join(rows))
        command = [sys.executable, "-m", "waveplace", "design", TOPOLOGY, "-F", "384"]
        command += ["--services", services, "--equipment", EQUIPMENT, "--transceiver", "Voyager"]
        start = time.perf_counter()
        subprocess.run(command, check=True, capture_output=True)
        return time.perf_counter() - start


def main(services=None):
    logging.getLogger("gnpy").setLevel(logging.ERROR)
    network = wp.load(TOPOLOGY)
    rows = list(judge_segments(network))
    rows.append(("The whole command `design`", f"{seconds_to_design(network, services):.1f} s"))
    print_table([("On CONUS", "Measured"), *rows])


if __name__ == "__main__":
    main(*sys.argv[1:])
