"""Place wavelength converters in a WDM optical network."""

import importlib
from typing import TYPE_CHECKING

from waveplace._errors import WaveplaceError as WaveplaceError
from waveplace._version import __version__ as __version__

# Names load on first use, so that `waveplace --help` need not wait for NumPy.
_HOMES = {
    "Network": "_network",
    "load": "_readers",
    "load_traffic": "_readers",
}

if TYPE_CHECKING:
    from waveplace._network import Network as Network
    from waveplace._readers import load as load
    from waveplace._readers import load_traffic as load_traffic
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
