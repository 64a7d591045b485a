"""Simulated calls, to check the model against."""

from waveplace._simulation.results import Comparison, Difference, Simulation
from waveplace._simulation.run import compare, simulate

__all__ = ["Comparison", "Difference", "Simulation", "compare", "simulate"]
