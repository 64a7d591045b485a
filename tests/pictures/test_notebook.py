"""What a real Jupyter kernel shows."""

import subprocess
import sys

import pytest

pytest.importorskip("ipykernel")

# In a process of its own, since Jupyter's client leaves threads and warnings behind.
SESSION = """
import sys
from jupyter_client.manager import start_new_kernel

manager, client = start_new_kernel()
for cell in sys.argv[1:]:
    shown = []
    reply = client.execute_interactive(cell, output_hook=shown.append, timeout=120)
    assert reply["content"]["status"] == "ok", reply
    outputs = [each["content"].get("data", {}) for each in shown]
    print([data["text/plain"] if "text/html" in data else "image/png" for data in outputs
           if "text/html" in data or "image/png" in data])
client.stop_channels()
manager.shutdown_kernel(now=True)
"""
CELLS = [
    "import waveplace as wp; problem = wp.Problem(wp.load('ibaraki'), 3, 0.1)",
    "wp.plot.network(problem)",
    "rows = wp.Study(networks='ibaraki', wavelengths=3, loads=0.1, k=[1, 2]).run(progress=True)",
    "result = wp.solve(problem, 2)",
]


@pytest.mark.slow
def test_a_plot_shows_once_and_progress_is_drawn():
    printed = subprocess.check_output([sys.executable, "-c", SESSION, *CELLS], text=True)
    nothing, plot, progress, quiet = printed.splitlines()
    assert (nothing, plot, quiet) == ("[]", "['image/png']", "[]")
    assert "0 of 2 cases" in progress
    assert "Finished" in progress
