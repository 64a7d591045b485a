"""Hold the sum over lines to what GNPy computes from end to end."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from itertools import pairwise

from waveplace._base.errors import WaveplaceError
from waveplace._signal.comb import Comb, Turn
from waveplace._signal.signal import Signal
from waveplace._signal.topology import Chain

TOLERANCE = 0.05  # dB
# The sum takes the worst channel, line and degree at each step, which may not be the same ones.
_MOST_CAUTION = 0.5
_LEAST_POWER_ERROR = 0.005
_LONG_ROUTES, _MOST_HOPS = 4, 12


def checked_errors(comb: Comb, signal: Signal) -> Iterator[float]:
    """Yield by how many dB the sum exceeds GNPy's GSNR on each of some routes, or refuse it."""
    gsnr = replace(
        signal, required_osnr=0, system_margin=0, cd_penalty=(), pmd_penalty=(), pdl_penalty=()
    )
    labels = {roadm: node for node, roadm in comb.topology.roadms.items()}
    # The noisiest of parallel lines is the one that the sum stands for.
    kept = {max(x, key=lambda c: comb.heard[c].line) for x in comb.topology.lines.values()}
    turns = {turn: comb.power_error(turn) for roadm in labels for turn in comb.turns(roadm)}
    for chains in _routes(comb, turns):
        nodes = [labels[chains[0][0]], *(labels[chain[-1]] for chain in chains)]
        error = gsnr.margins([nodes])[0] - comb.end_to_end(chains)
        if not kept.issuperset(chains):
            error = max(error, 0)
        if not -_MOST_CAUTION <= error <= TOLERANCE:
            turn = max(pairwise(chains), key=turns.__getitem__)
            raise WaveplaceError(
                f"GNPy's figures for single links do not add up on this network: for "
                f"{comb.request.format!r} over {' – '.join(map(str, nodes))}, their sum is "
                f"{abs(error):.2f} dB {'above' if error > 0 else 'below'} GNPy's GSNR from end to "
                f"end. {_cause(turn, turns[turn])}"
            )
        yield error


def _routes(comb: Comb, turns: Mapping[Turn, float]) -> Iterator[list[Chain]]:
    """Yield every turn that launches the wrong power, and long routes on which errors gather."""
    ranked = sorted(
        turns,
        key=lambda x: (round(turns[x], 2), sum(comb.heard[c].line.noise for c in x)),
        reverse=True,
    )
    yield from (list(turn) for turn in ranked if turns[turn] > _LEAST_POWER_ERROR)
    for _ in range(_LONG_ROUTES):
        if not ranked:
            return
        route = list(ranked[0])
        while len(route) < _MOST_HOPS and _extend(route, ranked):
            pass
        yield route
        ranked = [turn for turn in ranked if not set(turn) & set(route)]


def _extend(route: list[Chain], ranked: list[Turn]) -> bool:
    """Add the first turn that fits at either end, and makes no loop."""
    passed = {route[0][0], *(chain[-1] for chain in route)}
    for before, after in ranked:
        if before is route[-1] and after[-1] not in passed:
            route.append(after)
            return True
        if after is route[0] and before[0] not in passed:
            route.insert(0, before)
            return True
    return False


def _cause(turn: Turn, power_error: float) -> str:
    before, after = turn
    if power_error > _LEAST_POWER_ERROR:
        return (
            f"{after[0].uid!r} does not reach its target power: light from {before[0].uid!r} "
            f"leaves it {power_error:.2f} dB apart from light that is added there. Lower that "
            "target, or raise the power that comes from the line or the transceiver."
        )
    return (
        "Its lines differ in their bands or their worst channels, or a ROADM's degrees in their "
        "impairments. Make those alike, or use modes with a reach in km."
    )
