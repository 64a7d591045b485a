"""What a researcher would build without waveplace: NumPy with pymoo, and a MILP on HiGHS."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

import waveplace as wp


def route_tables(problem: wp.Problem) -> Iterator[tuple[NDArray, NDArray]]:
    """For each length of route: its routes' inner nodes, and their part of Γ under each pattern."""
    position = {node: at for at, node in enumerate(problem.network.nodes)}
    loads, traffic = problem.link_loads, problem.traffic
    by_length = defaultdict(list)
    for path in problem.routes.values():
        by_length[len(path)].append(path)
    for length, paths in by_length.items():
        nodes = np.array([[position[node] for node in path] for path in paths])
        rho = np.array([[loads[link] for link in pairwise(path)] for path in paths])
        patterns = np.arange(2 ** (length - 2)) | 2 ** (length - 2)  # the last bit ends the route
        busy = blocked = np.zeros((len(paths), len(patterns)))
        for hop in range(length - 1):
            busy = busy + rho[:, [hop]] * (1 - busy)
            ends = (patterns >> hop) & 1
            blocked = blocked + ends * busy**problem.wavelengths * (1 - blocked)
            busy = busy * (1 - ends)
        yield nodes[:, 1:-1], blocked * traffic[nodes[:, [0]], nodes[:, [-1]]] / traffic.sum()


def pymoo_ga(tables: list[tuple[NDArray, NDArray]], nodes: int, k: int) -> tuple[float, int]:
    """Run 40 × 200 on a whole population at a time. Return the best Γ, and the evaluations."""
    from pymoo.algorithms.soo.nonconvex.ga import GA
    from pymoo.core.problem import Problem
    from pymoo.core.repair import Repair
    from pymoo.operators.crossover.ux import UniformCrossover
    from pymoo.operators.mutation.bitflip import BitflipMutation
    from pymoo.operators.sampling.rnd import BinaryRandomSampling
    from pymoo.optimize import minimize

    rng = np.random.default_rng(0)

    class Placement(Problem):
        def _evaluate(self, x, out, *args, **kwargs):
            out["F"] = sum(
                values[np.arange(len(inner)), x[:, inner] @ 2 ** np.arange(inner.shape[1])].sum(1)
                for inner, values in tables
            )

    class KeepK(Repair):
        def _do(self, problem, x, **kwargs):
            keys = x + rng.random(x.shape)
            return keys >= np.sort(keys, axis=1)[:, [-k]]

    algorithm = GA(
        pop_size=40,
        sampling=BinaryRandomSampling(),
        crossover=UniformCrossover(prob=0.6),
        mutation=BitflipMutation(prob_var=0.00333),
        repair=KeepK(),
        eliminate_duplicates=False,
    )
    found = minimize(Placement(n_var=nodes, vtype=bool), algorithm, ("n_gen", 201), seed=0)
    return float(found.F[0]), found.algorithm.evaluator.n_eval


def merged_tables(problem: wp.Problem) -> dict[tuple[int, ...], NDArray]:
    """Return one table for each maximal set of inner nodes, indexed by which of them convert."""
    tables: dict[tuple[int, ...], NDArray] = {}
    hosts_of = defaultdict(list)
    for inners, values in sorted(route_tables(problem), key=lambda group: -group[0].shape[1]):
        for inner, row in zip(inners.tolist(), values, strict=True):
            hosts = hosts_of[inner[0]] if inner else tables
            host = next((host for host in hosts if set(inner) <= set(host)), None)
            if host is None:
                host = tuple(inner)
                tables[host] = np.zeros(len(row))
                for node in host:
                    hosts_of[node].append(host)
            patterns = np.arange(len(tables[host]))
            own = sum(((patterns >> host.index(node)) & 1) << at for at, node in enumerate(inner))
            tables[host] += row[own]
    return tables


def table_milp(
    tables: dict[tuple[int, ...], NDArray], nodes: int, k: int, unit: float, seconds: float
) -> float | None:
    """Give each entry a variable, tied to its nodes' own. Return the optimum, if proved in time.

    `unit` is a known placement's Γ: the solver's tolerances are absolute.
    """
    import highspy

    highs = highspy.Highs()
    highs.silent()
    highs.setOptionValue("time_limit", seconds)
    highs.setOptionValue("mip_rel_gap", 1e-6)
    costs = np.concatenate([np.zeros(nodes), *tables.values()]) / unit
    highs.addVars(len(costs), np.zeros(len(costs)), np.ones(len(costs)))
    highs.changeColsCost(len(costs), np.arange(len(costs)), costs)
    highs.changeColsIntegrality(nodes, np.arange(nodes), np.ones(nodes, np.uint8))
    highs.addRow(k, k, nodes, np.arange(nodes), np.ones(nodes))
    start = nodes
    for members, values in tables.items():
        patterns = np.arange(len(values))
        highs.addRow(1, 1, len(values), start + patterns, np.ones(len(values)))
        for at, node in enumerate(members):
            columns = np.append(start + patterns[(patterns >> at) & 1 == 1], node)
            highs.addRow(0, 0, len(columns), columns, np.append(np.ones(len(columns) - 1), -1))
        start += len(values)
    highs.run()
    proved = highs.getModelStatus() == highspy.HighsModelStatus.kOptimal
    return highs.getObjectiveValue() * unit if proved else None
