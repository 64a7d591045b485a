"""`design` on the public benchmark for routing and wavelength assignment, on one thread.

    python benchmarks/rwa.py FOLDER [--only W Y.3 Z.10x10.20] [--fewer] [--time-limit 10]

FOLDER is a copy of the repository HUST-Smart/DNILS-RWA. Each instance is tried on its best-known
number of wavelengths, and then on more, until all its services are carried with no converter.
`--fewer` goes on downwards instead, and so spends the whole time limit once on each instance.
Every design is checked.
"""

import argparse
import json
import logging
import re
import time
from itertools import groupby
from pathlib import Path
from typing import NamedTuple

import networkx as nx
from markdown_tables import print_table

import waveplace as wp

# A row of the README: the instance, the best known before its authors, and their own result.
ROW = re.compile(r"^\s*\d+\s*\|\s*(\S+)\s*\|\s*(\d+)\s*\|\s*\[\**(\d+)", re.MULTILINE)

logging.getLogger("waveplace").setLevel(logging.ERROR)


class Outcome(NamedTuple):
    name: str
    nodes: int
    services: int
    best_known: int
    wavelengths: int
    seconds: float


def family(name):
    return ".".join(name.split(".")[:2]) if name[:2] in ("Y.", "Z.") else "W"


def read_instance(folder, name):
    stem = re.sub(r"^(Y.*)\.(\d)$", r"\1_seed=\2", name)
    data = json.loads((folder / "Code/deploy/Instance" / f"{stem}.json").read_text())
    graph = nx.empty_graph(data["graph"]["nodeNum"])
    graph.add_edges_from((edge["source"], edge["target"]) for edge in data["graph"]["edges"])
    services = [{"source": x["src"], "target": x["dst"]} for x in data["traffics"]]
    return wp.Network.from_networkx(graph), services


def measure(name, best_known, arguments):
    network, services = read_instance(arguments.folder, name)

    def seconds_on(wavelengths):
        """Return the time that it took to need no converter, or None."""
        start = time.perf_counter()
        design = wp.design(
            network, wavelengths, services, duplex=False, threads=1, time_limit=arguments.time_limit
        )
        seconds = time.perf_counter() - start
        wp.reference.check_design(design)
        return None if design.unplaced or design.sites else seconds

    wavelengths = best_known
    seconds = seconds_on(wavelengths)
    while seconds is None:
        wavelengths += 1
        seconds = seconds_on(wavelengths)
    while arguments.fewer and wavelengths <= best_known:
        seconds_on_fewer = seconds_on(wavelengths - 1)
        if seconds_on_fewer is None:
            break
        wavelengths, seconds = wavelengths - 1, seconds_on_fewer
    return Outcome(name, len(network.nodes), len(services), best_known, wavelengths, seconds)


def by_instance(arguments, outcomes):
    yield "Instance", "Nodes", "Services", "Best known", "Wavelengths", "Seconds"
    for name, earlier, theirs in ROW.findall((arguments.folder / "README.md").read_text("utf-8")):
        if not arguments.only or {name, family(name), family(name)[0]} & set(arguments.only):
            found = measure(name, min(int(earlier), int(theirs)), arguments)
            outcomes.append(found)
            yield *found[:-1], f"{found.seconds:.2f}"


def by_family(outcomes):
    yield "Family", "Instances", "On the best known or fewer", "Most extra", "Longest, seconds"
    for name, group in groupby(outcomes, lambda found: family(found.name)):
        members = list(group)
        extra = [found.wavelengths - found.best_known for found in members]
        longest = max(found.seconds for found in members)
        yield name, len(members), sum(x <= 0 for x in extra), max(extra), f"{longest:.2f}"


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--only", nargs="+", help="sets, families or instances")
    parser.add_argument("--fewer", action="store_true")
    parser.add_argument("--time-limit", type=float, default=10)
    arguments, outcomes = parser.parse_args(), []
    print_table(by_instance(arguments, outcomes))
    print()
    print_table(by_family(outcomes))


if __name__ == "__main__":
    main()
