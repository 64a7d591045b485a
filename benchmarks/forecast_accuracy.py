"""Print the forecast's errors on the held-out networks, and draw the picture of docs/trust.md.

It needs TopoHub and Matplotlib, and about 15 minutes of processor time. Simulations are kept in the
folder given, so a second run is quick.
"""

import sys
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

import numpy as np
from forecast_cases import BLOCKING, HELD_OUT, ROUTINGS, Case, measured
from matplotlib.figure import Figure

PICTURE = Path(__file__).parent.parent / "docs/images/trust.png"
LOWEST_DRAWN = 1e-9
STYLES = {"none": ("#D55E00", "o"), "some": ("#0072B2", "s"), "all": ("#009E73", "^")}
GROUPS: dict[str, Callable[[Case], bool]] = {
    "All": lambda case: True,
    "No converters": lambda case: case.placement == "none",
    "Some converters": lambda case: case.placement == "some",
    "Converters everywhere": lambda case: case.placement == "all",
    "Meshes": lambda case: case.shape == "mesh",
    "Rings": lambda case: case.shape == "ring",
    "Trees": lambda case: case.shape == "tree",
    "F from 3 to 12": lambda case: case.problem.wavelengths <= 12,
    "F from 16 to 40": lambda case: 16 <= case.problem.wavelengths <= 40,
    "F from 64 to 160": lambda case: case.problem.wavelengths >= 64,
    "Uneven traffic": lambda case: case.traffic != "uniform",
    **{f"`{name}` routes": lambda case, name=name: case.routing == name for name in ROUTINGS},
    "Duplex": lambda case: case.duplex,
}


class Figures(NamedTuple):
    case: Case
    simulated: float
    noise: float  # half the 95% interval, over the blocking
    forecast: float
    model: float  # Γ, or NaN if it refuses the load


def figures(count: int, folder: Path, with_alternates: bool) -> list[Figures]:
    return [
        Figures(
            case,
            run.blocking,
            (run.interval[1] - run.interval[0]) / 2 / run.blocking,
            case.problem.forecast(case.converters),
            case.problem.blocking(case.converters) if case.problem.peak_load < 1 else np.nan,
        )
        for case, run in measured(HELD_OUT, count, folder, with_alternates)
    ]


def print_errors(name: str, rows: list[Figures], figure: str = "forecast") -> None:
    ratios = np.array([getattr(row, figure) / row.simulated for row in rows])
    ratios = ratios[~np.isnan(ratios)]
    within = np.mean((ratios >= 1 / 1.3) & (ratios <= 1.3))
    print(
        f"| {name} | {len(ratios)} | {np.median(np.abs(ratios - 1)):.1%} | {within:.0%} "
        f"| {ratios.min():.2g} to {ratios.max():.3g} |"
    )


def print_worst(rows: list[Figures]) -> None:
    for row in sorted(rows, key=lambda row: -abs(np.log(row.forecast / row.simulated)))[:8]:
        print(f"{row.case}: forecast {row.forecast:.2g}, simulated {row.simulated:.2g}")
    noise = [row.noise for row in rows]
    print(f"The simulations' 95% intervals: median ±{np.median(noise):.1%}, most ±{max(noise):.0%}")


def draw(rows: list[Figures]) -> None:
    picture = Figure(figsize=(9, 5), layout="constrained")
    panels = picture.subplots(1, 2, sharey=True)
    titles = {"model": "The paper's model, Γ", "forecast": "The forecast"}
    for axes, (figure, title) in zip(panels, titles.items(), strict=True):
        for placement, (colour, marker) in STYLES.items():
            chosen = [row for row in rows if row.case.placement == placement]
            axes.loglog(
                [row.simulated for row in chosen],
                np.maximum([getattr(row, figure) for row in chosen], LOWEST_DRAWN),
                marker, color=colour, markersize=3.5, alpha=0.7, markeredgewidth=0,
                label=placement.capitalize(),
            )  # fmt: skip
        axes.plot(BLOCKING, BLOCKING, color="black", linewidth=0.7)
        axes.set(title=title, xlabel="Simulated blocking")
        axes.grid(alpha=0.25)
    panels[0].set(ylabel=f"Calculated blocking (drawn at {LOWEST_DRAWN:g} if lower)")
    panels[1].legend(title="Nodes with converters", loc="lower right", markerscale=1.6)
    picture.savefig(PICTURE, dpi=110)


def main() -> None:
    folder = Path(sys.argv[1] if len(sys.argv) > 1 else "build/simulated")
    single, with_alternates = figures(600, folder, False), figures(80, folder, True)
    print("| Cases | Count | Median error | Within 1.3 times | Calculated over simulated |")
    print("| --- | --: | --: | --: | --: |")
    for name, belongs in GROUPS.items():
        print_errors(name, [row for row in single if belongs(row.case)])
    for shape, name in {"mesh": "Meshes", "ring": "Rings"}.items():
        chosen = [row for row in with_alternates if row.case.shape == shape]
        print_errors(f"{name} with alternates", chosen)
    print_errors("Γ, where it takes the load", single, "model")
    print_worst(single)
    print_worst(with_alternates)
    draw(single)


if __name__ == "__main__":
    main()
