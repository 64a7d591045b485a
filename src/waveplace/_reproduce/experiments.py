"""The computations. Nothing here draws or prints."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from waveplace import _core
from waveplace._answers.landscape import landscape
from waveplace._answers.solve import Result, solve
from waveplace._base.checks import LARGEST_SEED
from waveplace._base.progress import Progress
from waveplace._base.run import current
from waveplace._problem import Problem
from waveplace._readers import load
from waveplace._reproduce import paper
from waveplace._search.settings import GAParams
from waveplace._search.state import PROOF_TOLERANCE

GA_RUNS = 30  # seeds for each setting, so that no single lucky run decides
NODE_ORDERS = 100  # enough to leave about 30 orders that do not overload Kanto


class Contest(NamedTuple):
    """The proved optimum for one K, and the GA's runs. The figures show the first run."""

    optimum: Result
    runs: list[Result]

    def is_optimum(self, blocking: float) -> bool:
        return blocking * (1 - PROOF_TOLERANCE) <= self.optimum.lower_bound

    def excess(self, run: Result) -> float:
        """Return the percentage by which a run ends above the optimum."""
        ratio = 1.0 if self.is_optimum(run.blocking) else run.blocking / self.optimum.blocking
        return 100 * (ratio - 1)

    @property
    def hits(self) -> int:
        return sum(self.is_optimum(run.blocking) for run in self.runs)


class TieBreak(NamedTuple):
    """One order of the nodes. It has no optimum if its routes overload a link."""

    peak_load: float
    optimum: Result | None


@dataclass(frozen=True)
class TwoConverters:
    published: paper.Published
    problem: Problem
    contest: Contest
    bitwise: Contest  # with the encoding that the paper suggests for larger K
    landscape: NDArray[np.float64]
    tie_breaks: list[TieBreak]

    @property
    def name(self) -> str:
        return self.published.network.capitalize()

    @property
    def optima_over_orders(self) -> list[Result]:
        return [order.optimum for order in self.tie_breaks if order.optimum]


@dataclass(frozen=True)
class Outcome:
    ibaraki: TwoConverters
    kanto: TwoConverters
    contests: dict[int, Contest]
    enumerations: dict[int, Result]


def experiments(seed: int) -> Outcome:
    ibaraki, kanto = _two_converters(paper.IBARAKI, seed), _two_converters(paper.KANTO, seed)
    contests = {k: _contest(kanto.problem, k, paper.LONG_GA, seed) for k in paper.GA_TIMES}
    enumerations = {k: solve(kanto.problem, k, "exhaustive") for k in paper.EXHAUSTIVE_TIMES}
    return Outcome(ibaraki, kanto, contests, enumerations)


def _two_converters(published: paper.Published, seed: int) -> TwoConverters:
    problem = Problem(load(published.network), paper.WAVELENGTHS, published.erlangs)
    contest = _contest(problem, 2, published.ga, seed)
    bitwise = _contest(problem, 2, replace(published.ga, encoding="bits"), seed)
    current().report(Progress(f"{published.network}: tie-breaks"))
    orders = [_tie_break(problem, each) for each in _seeds(seed, NODE_ORDERS)]
    return TwoConverters(published, problem, contest, bitwise, landscape(problem, 2), orders)


def _contest(problem: Problem, k: int, ga: GAParams, seed: int) -> Contest:
    current().report(Progress(f"{problem.network.name}: K={k}"))
    runs = [solve(problem, k, "ga", seed=each, ga=ga) for each in _seeds(seed, GA_RUNS)]
    return Contest(solve(problem, k, "exact"), runs)


def _tie_break(problem: Problem, seed: int) -> TieBreak:
    """Among equally short routes the earliest next node wins, so node order settles ties."""
    nodes = problem.network.nodes
    shuffled = tuple(nodes[position] for position in _core.shuffled(len(nodes), seed))
    rerouted = problem.replace(network=replace(problem.network, nodes=shuffled))
    optimum = solve(rerouted, 2, "exhaustive") if rerouted.peak_load < 1 else None
    return TieBreak(rerouted.peak_load, optimum)


def _seeds(seed: int, count: int) -> list[int]:
    """Each seed has its own block of them, so another seed gives a fresh sample."""
    first = seed * max(GA_RUNS, NODE_ORDERS)
    return [(first + step) % (LARGEST_SEED + 1) for step in range(count)]
