"""A good placement at once, then its proof."""

import numpy as np

from waveplace._base.errors import log
from waveplace._search.heuristics import local, perturb
from waveplace._search.proof.master import FREE
from waveplace._search.proof.tree import Outcome
from waveplace._search.proof.trees import CutTree, TableTree
from waveplace._search.state import SMALLEST_BLOCKING, Search

# The proof finds good placements of its own, so the local search before it can be brief.
FIRST_EFFORT = 0.1


def exact(search: Search) -> None:
    local(search, FIRST_EFFORT)
    decisions = np.full(search.candidates.size, FREE, np.int8)
    outcome, stalled = Outcome.RESTART, False
    while outcome in (Outcome.RESTART, Outcome.STALLED):
        if search.blocking < SMALLEST_BLOCKING or search.out_of_time():
            return
        stalled |= outcome is Outcome.STALLED
        outcome = (TableTree if stalled else CutTree)(search, decisions).explore()
    if outcome is Outcome.TOO_LARGE:
        log.warning(
            "The routes are too many and too long for a proof to fit in memory, so the lower "
            "bound is only the blocking with a converter at every candidate. For a proof, name "
            "fewer candidates (--candidates)."
        )
        perturb(search)
