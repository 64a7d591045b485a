"""Print what elastic calls gain from sites and routes that are chosen by slot load.

    python benchmarks/slot_load.py [carried] [times]

Each figure of `carried` is the simulated load, in Erlangs, at which one call in 1,000 is blocked.
Traffic is uniform, on 320 slots with two alternates, and pools are ample and used by "narrowest".
It needs TopoHub, and about four minutes of processor time.
"""

import logging
import time

from markdown_tables import print_tables

import waveplace as wp
from waveplace._planning.prices import Prices
from waveplace._planning.request import Request
from waveplace._planning.routes import router_for, with_table
from waveplace._planning.starts import Starts
from waveplace._search.settings import checked_settings

SITES = {"nobel-us": 2, "janos-us": 4, "nobel-eu": 4, "cost266": 5, "germany50": 7}


def elastic_problem(name, routing):
    options = {"total_load": 100, "routing": routing, "alternates": 2, "elastic": wp.Elastic()}
    return wp.Problem(wp.load(name), 320, 1, **options)


def starts(problem, k):
    request = Request(problem, None, k, checked_settings(problem.network), Prices(), {})
    found = Starts(request, router_for(problem)).by_slot_load(k)
    return [(start.sites, with_table(problem, start.routes)) for start in found]


def erlangs(sites, problem):
    names = [problem.network.nodes[site] for site in sites]
    options = {"pools": 10**6, "conversion": "narrowest"} if names else {}
    return round(wp.capacity(problem, names, threads=1, **options).total_load)


def carried():
    yield "Network", "K", "`length`", "With K sites", "`optimised`", "With K sites"
    for name, k in SITES.items():
        row = [name, k]
        for routing in "length", "optimised":
            problem = elastic_problem(f"sndlib/{name}", routing)
            row += erlangs([], problem), max(erlangs(*start) for start in starts(problem, k))
        yield row


def times():
    yield "Network", "K", "Building the problem", "Choosing the sites"
    for name, k in {"sndlib/cost266": 5, "sndlib/germany50": 7, "gabriel/200/0": 14}.items():
        wp.load(name)
        began = time.process_time()
        problem = elastic_problem(name, "optimised")
        built = time.process_time()
        starts(problem, k)
        yield name, k, f"{built - began:.2f} s", f"{time.process_time() - built:.2f} s"


if __name__ == "__main__":
    logging.disable(logging.WARNING)
    print_tables(carried, times)
