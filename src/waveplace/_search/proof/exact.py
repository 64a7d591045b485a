"""A good placement at once, then its proof."""

import math

import numpy as np

from waveplace._search.heuristics import by_traffic, greedy, local
from waveplace._search.proof.fixed_weights import first_tree
from waveplace._search.proof.master import FREE
from waveplace._search.proof.tree import Tree, subproblem
from waveplace._search.state import Search

# The proof finds good placements of its own, so the local search before it can be brief.
FIRST_EFFORT = 0.1


def exact(search: Search) -> None:
    decisions = np.full(search.candidates.size, FREE, np.int8)
    routes = enumerate(subproblem(search, decisions).routes_by_stops())
    runs = sum(count * math.comb(stops + 1, 2) for stops, count in routes)
    if runs > 3e6:  # the first bound then leads further than swaps, and sooner
        by_traffic(search)
        greedy(search)
    else:
        local(search, FIRST_EFFORT)
    tree: Tree | None = first_tree(search, decisions)
    while tree:
        tree = tree.explore()
