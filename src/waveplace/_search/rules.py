"""The rules of thumb that papers compare with. Ties go to the earliest node."""

import numpy as np
from numpy.typing import NDArray

from waveplace import _core
from waveplace._search.state import Search


def by_traffic(search: Search) -> None:
    """Choose the nodes with the most outgoing traffic, transit included."""
    problem = search.space.problem
    sources = problem.network._link_ends[:, 0]
    outgoing = np.bincount(sources, problem._routes.link_traffic(), len(problem.network.nodes))
    _choose_highest(search, np.round(outgoing / outgoing.max(), 12))


def by_degree(search: Search) -> None:
    """Choose the nodes with the most neighbours, whichever way the links run."""
    network = search.space.problem.network
    pairs = np.unique(np.sort(network._link_ends, axis=1), axis=0)
    _choose_highest(search, np.bincount(pairs.ravel(), minlength=len(network.nodes)))


def at_random(search: Search) -> None:
    sites = _core.shuffled(search.space.size, search.space.settings.seed)[: search.k]
    search.offer(sites, search.space.blocking(sites))


def _choose_highest(search: Search, score_by_node: NDArray[np.number]) -> None:
    sites = np.argsort(-score_by_node[search.space.nodes], kind="stable")[: search.k].tolist()
    search.offer(sites, search.space.blocking(sites))
