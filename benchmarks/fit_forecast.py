"""Fit the forecast's constants on the shaping networks, and print them for _problem/forecast.py.

It needs TopoHub, and about 15 minutes of processor time. Simulations are kept in the folder given.
"""

import sys
from pathlib import Path

import numpy as np
from forecast_cases import SHAPING, measured
from scipy import optimize

from waveplace._problem import forecast

CONTINUITY = ("steepness", "both_sides", "most_crowding", "inflation", "triangle")
ALTERNATES = ("surge", "lasting_clash")


def fit(names: tuple[str, ...], cases: list) -> None:
    """Choose these constants to make ln(forecast / simulated) small, heeding outliers less."""

    def errors(values: np.ndarray) -> np.ndarray:
        forecast.FITTED = forecast.FITTED._replace(**dict(zip(names, values, strict=True)))
        return np.log(
            [case.problem.forecast(case.converters) / run.blocking for case, run in cases]
        )

    start = [getattr(forecast.FITTED, name) for name in names]
    best = optimize.least_squares(
        errors, start, bounds=(0, np.inf), x_scale=start, diff_step=0.01, ftol=0.01,
        loss="soft_l1", f_scale=0.15,
    )  # fmt: skip
    print(f"{len(cases)} cases, median error {np.median(np.abs(np.expm1(errors(best.x)))):.1%}")
    for name, value in zip(names, best.x, strict=True):
        print(f"    {name} = {value:.2g}", flush=True)


def main() -> None:
    folder = Path(sys.argv[1] if len(sys.argv) > 1 else "build/simulated")
    # With converters everywhere, no constant of continuity plays any part.
    fit(CONTINUITY, list(measured(SHAPING, 400, folder, placements=("none", "some"))))
    fit(ALTERNATES, list(measured(SHAPING, 110, folder, with_alternates=True)))


if __name__ == "__main__":
    main()
