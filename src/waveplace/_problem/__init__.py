"""A network with its wavelengths, traffic and routes."""

from waveplace._problem.problem import BlockedPair, Problem, checked_problem

__all__ = ["BlockedPair", "Problem", "checked_problem"]
