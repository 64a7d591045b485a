"""A network with its wavelengths, traffic and routes."""

from waveplace._problem.elastic import Elastic
from waveplace._problem.problem import (
    BlockedPair,
    Problem,
    checked_problem,
    compiled,
    forecast_in_time,
    forecast_of,
    with_routes,
)

__all__ = [
    "BlockedPair",
    "Elastic",
    "Problem",
    "checked_problem",
    "compiled",
    "forecast_in_time",
    "forecast_of",
    "with_routes",
]
