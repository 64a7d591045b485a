"""Whether simulated calls prefer the busiest nodes to the sites that Γ chose."""

from __future__ import annotations

from contextlib import suppress
from typing import TYPE_CHECKING

from waveplace._base.run import OutOfTimeError, running
from waveplace._report.phrases import fraction
from waveplace._search.heuristics import by_traffic
from waveplace._search.state import Candidates, Search
from waveplace._simulation.equipment import Equipment
from waveplace._simulation.trials import FEWEST_REPLICATIONS, Trial

if TYPE_CHECKING:
    import waveplace as wp

_MOST_CALLS = 500_000


def advice_on_the_busiest(result: wp.Result, calls: int) -> str | None:
    """Offer both placements the same calls, and point to `plan` if the busiest are well ahead."""
    problem, settings = result.problem, result.settings
    with running(settings.threads), suppress(OutOfTimeError):
        rule = Search(Candidates(problem, settings), result.k)
        by_traffic(rule)
        own = problem.network._positions(result.converters, "converters")
        if set(rule.sites) == set(own):
            return None
        trial = Trial(problem, [Equipment(tuple(own)), Equipment(tuple(rule.sites))], settings.seed)
        trial.extend(min(calls, _MOST_CALLS), 2 * FEWEST_REPLICATIONS)
        _, (least_excess, _) = trial.replications.difference(*trial.blocked)
        if least_excess > 0:
            ours, theirs = (fraction(trial.estimate(case).blocking) for case in (0, 1))
            return (
                f"On the same simulated calls, the nodes with the most traffic block {theirs} and "
                f"these sites {ours}, so Γ misjudges this network. To choose sites by simulation, "
                f"use plan with k={result.k} (waveplace plan -k {result.k})."
            )
    return None
