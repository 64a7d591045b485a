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


@pytest.mark.skipif(os.name != "posix", reason="needs POSIX signals")
def test_ctrl_c_ends_an_integer_program():
    rng, columns = np.random.default_rng(0), np.arange(150, dtype=np.int32)
    solver = Solver()
    highs = solver.highs
    highs.addVars(150, np.zeros(150), np.ones(150))
    highs.changeColsCost(150, columns, np.ones(150))
    highs.changeColsIntegrality(150, columns, np.ones(150, np.uint8))
    for _ in range(600):  # a set cover that takes far longer than this test
        highs.addRow(1, np.inf, 6, np.sort(rng.choice(columns, 6, replace=False)), np.ones(6))
    press = threading.Timer(0.3, signal.pthread_kill, [threading.get_ident(), signal.SIGINT])
    press.start()
    with pytest.raises(KeyboardInterrupt), solver:
        solver.run(60)
    assert highs.getModelStatus() == highspy.HighsModelStatus.kInterrupt
