"""Figures in a planner's own units: per cent, and Gbps where calls have a rate."""

import numpy as np

from waveplace._problem.problem import Problem


def call_rate(problem: Problem) -> float | None:
    """Return the Gbps of an Erlang, if that is known."""
    return problem.elastic.mean_rate if problem.elastic else problem.line_rate


def traffic(problem: Problem, erlangs: float) -> str:
    rate = call_rate(problem)
    return f"{amount(erlangs)} Erlangs" + (f" ({amount(erlangs * rate)} Gbps)" if rate else "")


def amount(value: float) -> str:
    return f"{value:,.0f}" if value >= 1000 else f"{value:.4g}"


def per_cent(share: float) -> str:
    return np.format_float_positional(100 * share, 3, fractional=False, trim="-") + "%"
