"""Place wavelength converters in a WDM optical network."""

import importlib
from typing import TYPE_CHECKING

from waveplace._errors import WaveplaceError as WaveplaceError
from waveplace._version import __version__ as __version__

# Names load on first use, so that `waveplace --help` need not wait for NumPy.
_HOMES = {
    "BlockedPair": "_problem",
    "GAParams": "_settings",
    "Generation": "_result",
    "Interrupted": "_result",
    "Network": "_network",
    "Problem": "_problem",
    "Progress": "_progress",
    "Result": "_result",
    "Study": "_study",
    "load": "_readers",
    "load_traffic": "_readers",
    "Comparison": "_simulation",
    "Difference": "_simulation",
    "Simulation": "_simulation",
    "compare": "_simulation",
    "simulate": "_simulation",
    "solve": "_solve",
    "Fewest": "_sweep",
    "Sweep": "_sweep",
    "fewest_converters": "_sweep",
    "sweep": "_sweep",
    "landscape": "_combinations",
    "rank": "_combinations",
    "unrank": "_combinations",
    "plot": "plot",
    "reference": "reference",
}

if TYPE_CHECKING:
    from waveplace import plot as plot
    from waveplace import reference as reference
    from waveplace._combinations import landscape as landscape
    from waveplace._combinations import rank as rank
    from waveplace._combinations import unrank as unrank
    from waveplace._network import Network as Network
    from waveplace._problem import BlockedPair as BlockedPair
    from waveplace._problem import Problem as Problem
    from waveplace._progress import Progress as Progress
    from waveplace._readers import load as load
    from waveplace._readers import load_traffic as load_traffic
    from waveplace._result import Generation as Generation
    from waveplace._result import Interrupted as Interrupted
    from waveplace._result import Result as Result
    from waveplace._settings import GAParams as GAParams
    from waveplace._simulation import Comparison as Comparison
    from waveplace._simulation import Difference as Difference
    from waveplace._simulation import Simulation as Simulation
    from waveplace._simulation import compare as compare
    from waveplace._simulation import simulate as simulate
    from waveplace._solve import solve as solve
    from waveplace._study import Study as Study
    from waveplace._sweep import Fewest as Fewest
    from waveplace._sweep import Sweep as Sweep
    from waveplace._sweep import fewest_converters as fewest_converters
    from waveplace._sweep import sweep as sweep
else:
    __all__ = sorted([*_HOMES, "WaveplaceError"])

    def __getattr__(name: str) -> object:
        if name not in _HOMES:
            raise AttributeError(f"module 'waveplace' has no attribute {name!r}")
        module = importlib.import_module(f"waveplace.{_HOMES[name]}")
        globals()[name] = module if _HOMES[name] == name else getattr(module, name)
        return globals()[name]

    def __dir__() -> list[str]:
        return [*__all__, "__version__"]
