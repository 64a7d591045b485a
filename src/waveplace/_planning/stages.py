"""The stages of a plan share its time limit, and each hands its best so far to the next."""

import math
import time
from collections.abc import Iterator
from contextlib import contextmanager
from typing import NamedTuple

from waveplace._base.progress import Progress
from waveplace._base.run import OutOfTimeError, changed, current


class Stage(NamedTuple):
    name: str
    ends: float  # the share of the time limit by which it must end
    least: float = 0  # the seconds that it gets however late it starts, unless after Ctrl-C


COVER = Stage("Finding the sites that the reach needs", 0.2)
SEARCH = Stage("Choosing the equipment", 0.62)
POOLS = Stage(SEARCH.name, 0.76, least=0.4)
CHECK = Stage("Checking on fresh calls", 0.88)
OUTLOOKS = Stage("Finding the capacities", 1)


class Stages:
    """Shares out the time left, and remembers whether the clock or Ctrl-C stopped any stage."""

    def __init__(self) -> None:
        self._started, self._seconds = time.perf_counter(), max(current().seconds_left, 0)
        self._done = 0.0
        self.cut_short = self.interrupted = False

    @contextmanager
    def running(self, stage: Stage, *, is_vital: bool = False) -> Iterator[None]:
        """Let the work in the block go on until the stage's time is up, or until Ctrl-C.

        No plan can do without a vital stage, so only a second Ctrl-C stops it.
        """
        whole = current()
        ends = max(self._started + stage.ends * self._seconds, time.perf_counter() + stage.least)
        deadline = self._started if self.interrupted else ends

        def report(_: Progress) -> None:
            spent = (time.perf_counter() - self._started) / (self._seconds or 1)
            whole.listener(Progress(stage.name, min(max(spent, self._done), 0.99)))

        try:
            with changed(deadline=math.inf if is_vital else deadline, listener=report):
                yield
        except OutOfTimeError:
            self.cut_short = True
        except KeyboardInterrupt:
            if self.interrupted and is_vital:
                raise
            self.cut_short = self.interrupted = True
        self._done = max(self._done, 0.9 * stage.ends)
