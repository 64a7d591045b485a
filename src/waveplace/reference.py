"""The model, the searches and the simulator in plain Python, to read and to check the core by.

Nothing here uses the C++ core or NumPy, and little is checked: it is a baseline, not a tool.

    model = reference.Model(problem)
    converters, blocking = reference.exhaustive(model, 2)

`check_design` is the exception: it verifies a design for permanent services, however damaged.
"""

from waveplace._reference.design import check_design
from waveplace._reference.forecast import forecast
from waveplace._reference.model import Model
from waveplace._reference.searches import exhaustive, genetic
from waveplace._reference.simulator import Simulator

__all__ = ["Model", "Simulator", "check_design", "exhaustive", "forecast", "genetic"]
