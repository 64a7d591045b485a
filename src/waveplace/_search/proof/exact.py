"""A good placement at once, then its proof."""

import math

from waveplace._search.heuristics import by_traffic, greedy, local
from waveplace._search.proof.by_route import RouteTree
from waveplace._search.proof.decisions import Proof
from waveplace._search.proof.fixed_weights import FixedWeightTree, first_tree
from waveplace._search.proof.tree import Tree
from waveplace._search.state import Search

# The proof finds good placements of its own, so the local search before it can be brief.
FIRST_EFFORT = 0.1
MANY_RUNS = 3e6  # with more on all routes, the first bound leads further than swaps, and sooner


def exact(search: Search) -> None:
    proof = Proof(search)
    routes = enumerate(proof.routes_by_stops)
    if sum(count * math.comb(stops + 1, 2) for stops, count in routes) > MANY_RUNS:
        by_traffic(search)
        greedy(search)
    else:
        local(search, FIRST_EFFORT)
    tree: Tree | None = first_tree(proof)
    while tree:
        if isinstance(tree, RouteTree) and not tree.fits():
            tree = FixedWeightTree(proof)
        tree = tree.explore()
