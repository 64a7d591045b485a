"""How many wavelengths would do, where no converters can."""

import bisect
from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray
from scipy import special

from waveplace import _core
from waveplace._base.limits import MAX_WAVELENGTHS, free_memory
from waveplace._planning.check import CALLS_FOR_A_CLOSE_CALL, full_test, judging_forecast, will_miss
from waveplace._problem import Problem, compiled, with_routes
from waveplace._problem.fibre_cut import Remainder
from waveplace._simulation.equipment import Equipment
from waveplace._simulation.intervals import Estimate
from waveplace._simulation.trials import STRICTNESS, Trial

# Links that together lose less than this share of the target are not worth simulating.
NEGLIGIBLE = 0.005


def wavelengths_needed(
    problem: Problem, equipment: Equipment, target: float, seed: int, *, by_forecast: bool
) -> int | None:
    """Return the least count that will do, if every link that has fewer is raised to it."""
    own = problem.link_wavelengths

    def passes(wavelengths: int) -> bool:
        raised = {link: max(count, wavelengths) for link, count in own.items()}
        wider = with_routes(problem, link_wavelengths=raised)
        if by_forecast:
            return judging_forecast(wider, equipment) <= target
        return _meets(wider, equipment, target, seed)

    def seems_to_pass(wavelengths: int) -> bool:
        return bool(_erlang_losses(problem, wavelengths).sum() <= target)

    counts = range(min(own.values()) + 1, MAX_WAVELENGTHS + 1)
    guess = bisect.bisect_left(counts, True, key=seems_to_pass)
    return _first_passing(counts, min(guess, len(counts) - 1), passes) if counts else None


def _first_passing(counts: range, guess: int, passes: Callable[[int], bool]) -> int | None:
    """Step away from the count at this index, ever further, until the answer lies between two."""
    too_few, enough, at, step = -1, len(counts), guess, 1
    while too_few < at < enough:
        if passes(counts[at]):
            enough, at = at, at - step
        else:
            too_few, at = at, at + step
        step *= 2
    at = bisect.bisect_left(counts, True, too_few + 1, enough, key=passes)
    return counts[at] if at < len(counts) else None


def _erlang_losses(problem: Problem, wavelengths: int = 0) -> NDArray[np.float64]:
    """Return the share of all calls that each link alone would lose, with at least this count."""
    own = compiled(problem)
    erlangs = own.loads * own.capacities
    size = np.maximum(own.link_wavelengths, wavelengths) * own.link_fibres
    full = np.exp(special.xlogy(size, erlangs) - erlangs - special.gammaln(size + 1))
    fits = special.pdtr(size, erlangs)
    blocking = np.divide(full, fits, out=np.ones_like(full), where=fits > 1e-300)
    return np.asarray(erlangs * blocking / problem.total_load)


def _meets(problem: Problem, equipment: Equipment, target: float, seed: int) -> bool:
    most_calls = max(full_test(target), CALLS_FOR_A_CLOSE_CALL)
    part = _calls_at_risk(problem, equipment, target)
    if part:
        share = part.erlangs / problem.total_load
        target, most_calls = (1 - NEGLIGIBLE) * target / share, share * most_calls
    trial = Trial(problem, [equipment], seed, after_cut=part)

    def is_decided(now: Estimate) -> bool:
        # A wrong refusal has no cure, so it takes a clear one, or a test that is well under way.
        is_hopeless = now.calls > most_calls / 8 and will_miss(now, target, most_calls)
        return now.is_below(target) or now.is_above(target, STRICTNESS) or is_hopeless

    return trial.until(is_decided, most_calls).is_below(target)


def _calls_at_risk(problem: Problem, equipment: Equipment, target: float) -> Remainder | None:
    """Return the calls that cross a link that may be full, if the others make no difference.

    That is so if every node converts fully and no call has another route, since only a full link
    then loses calls.
    """
    own = compiled(problem)
    is_everywhere = len(equipment.sites) == len(problem.network.nodes)
    if (
        problem.elastic
        or own.alternates
        or not is_everywhere
        or problem.conversion_range is not None
    ):
        return None
    losses = _erlang_losses(problem)
    order = losses.argsort(kind="stable")
    busy = order[losses[order].cumsum() > NEGLIGIBLE * target]
    if len(busy) == 0:
        return None
    routes = own.routes.through(busy.tolist())
    table = _core.RouteTable(routes, None, free_memory())
    erlangs, loads = routes.total_traffic * own.erlangs_a_share, own.loads_of(routes.link_traffic())
    return Remainder(table, erlangs, loads, width=1)
