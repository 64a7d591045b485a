"""The one way to make and run a HiGHS solver, which leaves the caller's own use of HiGHS alone.

HiGHS keeps a task scheduler for each thread that has run it, and refuses any later run on that
thread that asks for another number of threads. So each solver here runs on a thread of its own:
it never meets the caller's scheduler, and leaves none behind for a later run or a fork.
"""

from concurrent.futures import ThreadPoolExecutor
from threading import Event
from typing import Self

import highspy

from waveplace._base.processor_time import add_processor_time, processor_time


class Solver:
    """A silent HiGHS on one thread, for use in a `with` block.

    Build the program and read its solution through `highs`, but solve it only by `run`.
    """

    def __init__(self, **options: bool | int | float | str) -> None:
        self.highs = highspy.Highs()
        for name, value in {"output_flag": False, "threads": 1, **options}.items():
            self.highs.setOptionValue(name, value)
        self._thread = ThreadPoolExecutor(1)
        self._closing = closing = Event()
        self.highs.cbMipInterrupt.subscribe(lambda event: event.interrupt(closing.is_set()))

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        # Ctrl-C may have left a run going. An integer program asks whether to stop, and the
        # simplex method looks at its time limit.
        self._closing.set()
        self.highs.setOptionValue("time_limit", 0.0)
        # On Windows, a thread that ends with a live scheduler can hang.
        self._thread.submit(highspy.Highs.resetGlobalScheduler, False)
        spent = self._thread.submit(processor_time)
        self._thread.shutdown()
        add_processor_time(spent.result())

    def run(self, seconds: float) -> bool:
        """Solve for at most so many seconds, and return whether the optimum was reached."""
        # HiGHS times an integer program by the run, but a linear one over all runs so far.
        is_integer = highspy.HighsVarType.kInteger in self.highs.getLp().integrality_
        spent = 0 if is_integer else self.highs.getRunTime()
        self.highs.setOptionValue("time_limit", spent + max(seconds, 0))
        self._thread.submit(self.highs.run).result()
        return bool(self.highs.getModelStatus() == highspy.HighsModelStatus.kOptimal)
