"""A good placement at once, then its proof."""

import numpy as np

from waveplace._search.heuristics import local
from waveplace._search.proof.cuts import CutTree
from waveplace._search.proof.master import FREE
from waveplace._search.proof.tree import Tree
from waveplace._search.state import Search

# The proof finds good placements of its own, so the local search before it can be brief.
FIRST_EFFORT = 0.1


def exact(search: Search) -> None:
    local(search, FIRST_EFFORT)
    tree: Tree | None = CutTree(search, np.full(search.candidates.size, FREE, np.int8))
    while tree:
        tree = tree.explore()
