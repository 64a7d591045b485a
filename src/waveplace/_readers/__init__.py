"""Files in: one module for each format, over the syntax that they share."""

from waveplace._readers.catalogue import networks
from waveplace._readers.loading import load
from waveplace._readers.traffic import load_traffic

__all__ = ["load", "load_traffic", "networks"]
