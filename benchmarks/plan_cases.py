"""Problems that need converters."""

import random
import time
from typing import NamedTuple

import numpy as np

import waveplace as wp


def uneven(network: wp.Network, spread: float = 0.6) -> np.ndarray:
    """Each node gets a random size, and a pair's traffic is the product of its ends' sizes."""
    rng = random.Random(1)
    size = np.array([rng.lognormvariate(0, spread) for _ in network.nodes])
    return np.outer(size, size) - np.diag(size**2)


class Case(NamedTuple):
    """Each load lies halfway between the capacities with no converters and pools everywhere."""

    network: str
    wavelengths: int
    target: float
    load: float
    alternates: int = 0
    duplex: bool = False
    uneven: bool = True
    routing: str = "optimised"

    def problem(self) -> wp.Problem:
        network = wp.load(self.network, length_unit="km")  # some are drawings, priced as drawn
        traffic = uneven(network, 0.6 if self.uneven else 0)
        options = {"routing": self.routing, "alternates": self.alternates, "duplex": self.duplex}
        return wp.Problem(network, self.wavelengths, traffic, total_load=self.load, **options)


UNEVEN = [
    Case("sndlib/nobel-us", 16, 1e-2, 154.8, alternates=2),
    Case("sndlib/geant", 16, 1e-3, 77.91, alternates=1, duplex=True),
    Case("sndlib/janos-us", 40, 1e-4, 343.7, alternates=2),
    Case("sndlib/nobel-eu", 16, 1e-5, 56.18, alternates=1),
    Case("sndlib/cost266", 40, 1e-3, 421.9, alternates=2),
    Case("sndlib/pioro40", 80, 1e-4, 986.8),
    Case("sndlib/germany50", 40, 1e-2, 391.5, duplex=True),
    Case("sndlib/ta2", 32, 1e-3, 449.7),
    Case("gabriel/100/2", 40, 1e-3, 486.2),
    Case("gabriel/200/2", 40, 1e-2, 1300),
]
HARD = [
    Case("gabriel/200/1", 80, 1e-3, 2430, uneven=False),
    Case("sndlib/germany50", 80, 1e-5, 1264, uneven=False),
]


def timed_plan(case: Case, **options: object) -> tuple[wp.Plan, dict[str, object]]:
    problem, start = case.problem(), time.process_time()
    plan = wp.plan(problem, case.target, threads=1, **options)
    size = {"sites": len(plan.converters), "units": sum((plan.pools or {}).values())}
    verdict = plan.verdict + ", cut short" * plan.cut_short
    return plan, size | {"verdict": verdict, "seconds": round(time.process_time() - start, 1)}
