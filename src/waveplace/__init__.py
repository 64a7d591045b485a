"""Place wavelength converters in a WDM optical network."""

import lazy_loader

from waveplace._past import names

# The names in __init__.pyi load on first use, so that `waveplace --help` need not wait for NumPy.
_public, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
__all__.remove("__version__")
__getattr__ = names.with_those_in_pickles(_public)
