"""A mode's margin over a route, from what GNPy said of each line and ROADM."""

import math
from collections.abc import Hashable, Sequence
from itertools import pairwise
from typing import Any


class SignalSum:
    def __init__(self, signal: Any) -> None:
        self.signal = signal
        self.lines = {(line.source, line.target): line.impairments for line in signal.lines}
        self.roadms = {roadm.node: roadm for roadm in signal.roadms}

    def margin(self, nodes: Sequence[Hashable]) -> float:
        """Return it in dB, in the direction of the nodes."""
        signal = self.signal
        lines = [self.lines[link] for link in pairwise(nodes)]
        roadms = [self.roadms[nodes[0]].add, self.roadms[nodes[-1]].drop]
        roadms += [self.roadms[node].express for node in nodes[1:-1]]
        k = signal.baud / 12.5
        noise = (math.prod(1 + k * line.noise for line in lines) - 1) / k
        noise += sum(roadm.noise for roadm in roadms) + 10 ** (-signal.tx_osnr / 10)
        parts = lines + roadms
        penalty = (
            _penalty(signal.cd_penalty, sum(part.cd for part in parts))
            + _penalty(signal.pmd_penalty, math.hypot(*(part.pmd for part in parts)))
            + _penalty(signal.pdl_penalty, math.hypot(*(part.pdl for part in parts)))
        )
        needed: float = signal.required_osnr + signal.system_margin + penalty
        return -10 * math.log10(noise) - needed


def _penalty(rows: Sequence[tuple[float, float]], impairment: float) -> float:
    """Interpolate. An impairment that is at the table's end, but for rounding, is within it."""
    for (start, low), (end, high) in pairwise(rows):
        if start < end and impairment <= end * (1 + 1e-9):
            return low + (high - low) * (impairment - start) / (end - start)
    return math.inf if rows else 0
