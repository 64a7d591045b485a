"""The settings and the numbers that the paper prints in its section 5. None is computed here."""

from typing import NamedTuple

from waveplace._search.settings import GAParams
from waveplace._search.state import Generation

WAVELENGTHS = 3


class Published(NamedTuple):
    """One network's experiment with K=2."""

    network: str
    erlangs: float
    ga: GAParams
    initial: Generation
    optimum_in_generation: int
    optimum: float | None = None
    converters: tuple[str, str] | None = None
    combination: int | None = None


IBARAKI = Published(
    network="ibaraki",
    erlangs=0.1,
    ga=GAParams(population=20, generations=20, encoding="number"),
    initial=Generation(best=0.045410, mean=0.051178, worst=0.054491),
    optimum_in_generation=10,
)
KANTO = Published(
    network="kanto",
    erlangs=0.01,
    ga=GAParams(population=40, generations=60, encoding="number"),
    initial=Generation(best=0.503240, mean=0.510037, worst=0.513699),
    optimum_in_generation=36,
    optimum=0.486743,
    converters=("Mitsukaido", "Kuki"),
    combination=2102,
)

# Figure 6 and Table 1, both on Kanto.
LONG_GA = GAParams(population=40, generations=200, encoding="auto")
GA_TIMES = {2: "5:02", 3: "5:32", 5: "6:08", 10: "7:20", 20: "9:02", 50: "12:30"}
EXHAUSTIVE_TIMES = {2: "1:06", 3: "28:45", 5: "7.45 days"}
