"""waveplace and the caller's own highspy share a process, in any order."""

import os
import signal
import subprocess
import sys
import threading

import highspy
import numpy as np
import pytest

from waveplace._search.highs import Solver

# Each script has a process of its own, since HiGHS's schedulers outlive a test.
PRELUDE = """
import os, time, warnings
from concurrent.futures import ThreadPoolExecutor
import highspy, psutil, waveplace as wp

problem = wp.Problem(wp.load("kanto"), 3, 0.01)

def ours(_=None):
    result = wp.solve(problem, 5, "exact", threads=1)
    assert result.optimal
    return result.converters

def theirs(threads):
    highs = highspy.Highs()
    highs.silent()
    highs.setOptionValue("threads", threads)
    highs.addVariable(2, 3, 1)
    assert highs.run() == highspy.HighsStatus.kOk and highs.getObjectiveValue() == 2
"""
SCRIPTS = {
    "ours first": """
before = psutil.Process().num_threads()
ours()
for _ in range(100):  # the system lists a joined thread for a moment longer
    if psutil.Process().num_threads() > before:
        time.sleep(0.05)
assert psutil.Process().num_threads() == before
theirs(1)
with ThreadPoolExecutor(3) as pool:
    assert len(set(pool.map(lambda n: (ours(), theirs(2), ours()), range(3)))) == 1
""",
    "theirs first": """
theirs(3)
sites = ours()
theirs(3)
if hasattr(os, "fork"):
    warnings.simplefilter("ignore", DeprecationWarning)
    if (child := os.fork()) == 0:
        os._exit(ours() != sites)
    assert os.waitpid(child, 0)[1] == 0
""",
}


@pytest.mark.parametrize("order", SCRIPTS)
def test_the_callers_highs_does_not_clash(order):
    subprocess.run([sys.executable, "-c", PRELUDE + SCRIPTS[order]], check=True, timeout=120)


def set_cover(size, is_integer):
    """A solver that holds a random set cover. With 150 whole numbers, it outlasts any test."""
    rng, columns = np.random.default_rng(0), np.arange(size, dtype=np.int32)
    solver = Solver(presolve="off")
    highs = solver.highs
    highs.addVars(size, np.zeros(size), np.ones(size))
    highs.changeColsCost(size, columns, np.ones(size))
    highs.changeColsIntegrality(size, columns, np.full(size, is_integer, np.uint8))
    for _ in range(4 * size):
        highs.addRow(1, np.inf, 6, np.sort(rng.choice(columns, 6, replace=False)), np.ones(6))
    return solver


@pytest.mark.parametrize("is_integer", [False, True])
def test_a_later_run_is_given_its_own_seconds(is_integer):
    with set_cover(12, is_integer) as solver:
        assert solver.run(60)
        spent = solver.highs.getRunTime()
        assert spent > 0
        solver.run(60)
        assert solver.highs.getOptions().time_limit == (60 if is_integer else 60 + spent)
        solver.highs.clearSolver()
        assert not solver.run(0)


@pytest.mark.skipif(os.name != "posix", reason="needs POSIX signals")
def test_ctrl_c_ends_an_integer_program():
    solver = set_cover(150, is_integer=True)
    press = threading.Timer(0.3, signal.pthread_kill, [threading.get_ident(), signal.SIGINT])
    press.start()
    with pytest.raises(KeyboardInterrupt), solver:
        solver.run(60)
    assert solver.highs.getModelStatus() == highspy.HighsModelStatus.kInterrupt
