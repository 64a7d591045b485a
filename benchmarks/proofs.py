"""Measures `exact` on two threads, and prints Markdown tables.

python benchmarks/proofs.py [quick] [long] [large] [tables]
"""

import logging
import math
import time
from collections.abc import Iterator
from dataclasses import dataclass

import networkx as nx
from isolation import isolated
from markdown_tables import print_tables

import waveplace as wp
from waveplace._search.proof import by_route

Rows = Iterator[tuple[object, ...]]

logging.getLogger("waveplace").setLevel(logging.ERROR)


@dataclass
class Case:
    network: str
    k: int
    wavelengths: int = 16
    peak_load: float = 0.6
    time_limit: float = 30
    aim: float = math.nan  # a gap whose time is reported too

    def problem(self) -> wp.Problem:
        shape, _, size = self.network.partition(" of ")
        traffic: object = 1
        if shape == "star":  # each arm has one route, so no two routes share a candidate
            graph = nx.Graph()
            for arm in range(int(size)):
                nx.add_path(graph, [0, *range(5 * arm + 1, 5 * arm + 6)])
            traffic = {(0, 5 * arm + 5): 1 for arm in range(int(size))}
        elif size:
            graph = {"ring": nx.cycle_graph, "chain": nx.path_graph}[shape](int(size))
        network = wp.Network.from_networkx(graph) if size else wp.load(self.network)
        return wp.Problem(network, self.wavelengths, traffic, peak_load=self.peak_load)

    def run(self, with_tables: bool = True) -> tuple[object, ...]:
        """Time loading, routing and searching together."""
        if not with_tables:
            by_route.PATIENCE = 0
        started, used, reached = time.perf_counter(), time.process_time(), []

        def watch(progress: wp.Progress) -> None:
            if progress.blocking and progress.lower_bound >= (1 - self.aim) * progress.blocking:
                reached.append(time.perf_counter() - started)

        problem = self.problem()
        result = wp.solve(
            problem, self.k, "exact", threads=2, time_limit=self.time_limit, progress=watch
        )
        seconds = time.perf_counter() - started, time.process_time() - used
        proof = "proved" if result.optimal else f"gap {100 * result.gap:.2g}%"
        if reached:
            proof += f"; within {self.aim:.0%} at {reached[0]:.0f} s"
        return (
            len(problem.network.nodes),
            f"{result.blocking:.6g}",
            proof,
            *map("{:.3g}".format, seconds),
        )


def _table(*cases: Case) -> Rows:
    yield (
        "Network",
        "K",
        "F",
        "Peak load",
        "Nodes",
        "Γ",
        "Proof",
        "Seconds",
        "Processor seconds",
        "MB",
    )
    for case in cases:
        figures, memory = isolated(case.run)
        yield case.network, case.k, case.wavelengths, case.peak_load, *figures, memory


def quick() -> Rows:
    return _table(
        Case("kanto", 10, 3, 0.8),
        *(Case(f"gabriel/{nodes}/0", 10) for nodes in (50, 100, 200, 300, 400)),
        Case("gabriel/500/0", 20),
        Case("gabriel/100/0", 10, 3, 0.8),
        Case("gabriel/200/0", 10, 3, 0.8),
        Case("gabriel/500/0", 20, 3, 0.8),
    )


def long() -> Rows:
    return _table(
        Case("chain of 50", 8),
        Case("ring of 60", 8),
        Case("ring of 100", 12),
        Case("topozoo/TataNld", 10),
        Case("topozoo/VtlWavenet2008", 10),
        Case("topozoo/VtlWavenet2011", 10),
    )


def large() -> Rows:
    return _table(
        Case("backbone/eastern_nosc", 5, time_limit=120),
        Case("backbone/americas", 20, time_limit=120, aim=0.01),
        Case("backbone/eurasia", 30, time_limit=120, aim=0.05),
        Case("backbone/world", 50, time_limit=180, aim=0.15),
    )


def tables() -> Rows:
    """What the bound from tables gains."""
    yield "Network", "K", "F", "Peak load", "With tables", "Without"
    for case in (Case("star of 15", 34, 40, 0.8, 10), Case("star of 16", 10, time_limit=10)):
        runs = (isolated(case.run, with_tables)[0] for with_tables in (True, False))
        outcomes = (f"{proof}, {seconds} s" for *_, proof, seconds, _ in runs)
        yield case.network, case.k, case.wavelengths, case.peak_load, *outcomes


if __name__ == "__main__":
    print_tables(quick, long, large, tables)
