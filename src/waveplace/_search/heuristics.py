"""Searches and rules of thumb that are fast, and prove nothing. Ties go to the earliest node."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from waveplace import _core
from waveplace._base.limits import require_memory
from waveplace._problem import Problem, compiled
from waveplace._search.settings import GAParams
from waveplace._search.state import Generation, Search


def greedy(search: Search) -> None:
    known = search.candidates.greedy_order  # searches for other K began with the same choices
    placement = _fill_greedily(search, known[: search.k])
    if not search.cut_short and search.k > len(known):
        search.candidates.greedy_order = placement


def local(search: Search, effort: float = 1) -> None:
    """Improve the best of a few quick starts by iterated local search."""
    by_traffic(search)
    greedy(search)
    if search.hint:
        _fill_greedily(search, search.hint)
    objective, seed = search.candidates.objective, search.candidates.settings.seed
    if search.placement and not search.out_of_time():
        with search.stage("local search") as control:
            search.take(_core.improve(objective, search.placement, effort, seed, control))


def genetic(search: Search) -> None:
    candidates = search.candidates
    params = candidates.settings.ga or GAParams()
    require_memory(  # two generations of a byte a gene, and a row of history for each
        2 * params.population * (candidates.size + 64) + 300 * params.generations,
        "The genetic algorithm",
        "Use a smaller population, or fewer generations.",
    )
    settings = _core.GeneticSettings(
        params.population,
        params.generations,
        params.crossover_rate,
        params.mutation_rate,
        params.tournament_size,
        _core.Encoding.__members__[params._encoding_for(search.k)],
        _core.Selection.__members__[params.selection],
        _core.Crossover.__members__[params.crossover.replace("-", "_")],
    )
    with search.stage("genetic algorithm") as control:
        evolution = _core.evolve(
            candidates.objective, search.k, settings, candidates.settings.seed, control
        )
        search.take(evolution.best)
        search.history = tuple(map(Generation._make, evolution.history))


def by_traffic(search: Search) -> None:
    """Choose the nodes with the most outgoing traffic, transit included."""
    _choose_highest(search, outgoing_traffic(search.candidates.problem))


def outgoing_traffic(problem: Problem) -> NDArray[np.number]:
    sources, traffic = problem.network._link_ends[:, 0], compiled(problem).routes.link_traffic()
    outgoing = np.bincount(sources, traffic, len(problem.network.nodes))
    return np.asarray(np.round(outgoing / outgoing.max(), 12))  # rounding breaks no tie


def by_degree(search: Search) -> None:
    """Choose the nodes with the most neighbours, whichever way the links run."""
    network = search.candidates.problem.network
    pairs = np.unique(np.sort(network._link_ends, axis=1), axis=0)
    _choose_highest(search, np.bincount(pairs.ravel(), minlength=len(network.nodes)))


def at_random(search: Search) -> None:
    chosen = _core.shuffled(search.candidates.size, search.candidates.settings.seed)[: search.k]
    search.offer(chosen)


def _fill_greedily(search: Search, start: Sequence[int]) -> list[int]:
    with search.stage("greedy") as control:
        found = _core.greedy(search.candidates.objective, search.k, start, control)
        search.take(found)
    return found.placement


def _choose_highest(search: Search, score_by_node: NDArray[np.number]) -> None:
    chosen = np.argsort(-score_by_node[search.candidates.nodes], kind="stable")[: search.k].tolist()
    search.offer(chosen)
