"""Runs the simulator and its plain-Python twin on the same calls."""

import time
from collections.abc import Hashable, Sequence

from waveplace import _core
from waveplace._problem import Problem
from waveplace._reference.simulator import Call, Simulator
from waveplace._simulation.equipment import Equipment
from waveplace._simulation.sizing import Sizing
from waveplace._simulation.trials import Trial

CORE_CALLS, MOST_TWIN_CALLS = 500_000, 5_000


class TwinRace:
    """Each run returns how many calls it offered, and in how many seconds.

    Attributes:
        checked, differing: The calls of the twin's last run that could be compared, and those that
            the core carried in another way. Under random assignment each draws for itself.
    """

    def __init__(self, problem: Problem, sites: Sequence[Hashable], most_seconds: float) -> None:
        self._problem, self._sites, self._most_seconds = problem, sites, most_seconds
        self._equipment = Equipment(tuple(problem.network._positions(sites, "converters")))
        config = Sizing(problem).config()
        self._events = _core.log_calls(config, self._equipment.case, 0, MOST_TWIN_CALLS)
        self.checked = self.differing = 0

    def run_core(self) -> tuple[int, float]:
        """This includes the drawing of the calls, and counts those of the warm-up."""
        trial = Trial(self._problem, [self._equipment], 0)
        started = time.perf_counter()
        trial.simulator.run(CORE_CALLS, 1, _core.Control(1))
        return CORE_CALLS + trial.sizing.warm_up, time.perf_counter() - started

    def run_twin(self) -> tuple[int, float]:
        network, twin = self._problem.network, Simulator(self._problem, self._sites)
        held: dict[int, Call] = {}
        self.checked = self.differing = 0
        calls, seconds = 0, 0.0
        for event in self._events:
            if seconds > self._most_seconds:
                break
            started = time.perf_counter()
            if event.cell < 0:
                twin.end(held.pop(event.call))
                seconds += time.perf_counter() - started
                continue
            source, target = (network.nodes[at] for at in divmod(event.cell, len(network.nodes)))
            held[event.call] = twin.offer(source, target) or ()
            seconds += time.perf_counter() - started
            calls += 1
            if self._problem.assignment != "random":
                by_core = [(network.links[hop.link], hop.slot) for hop in event.holds]
                self.checked += 1
                self.differing += by_core != [(x.link, x.slots[0]) for x in held[event.call]]
        return calls, seconds
