"""Simulated calls: single runs and comparisons, and the trials that searches are built on."""

from waveplace._simulation.results import Comparison, Difference, PoolUse, Simulation
from waveplace._simulation.run import compare, simulate

__all__ = ["Comparison", "Difference", "PoolUse", "Simulation", "compare", "simulate"]
