"""File input: bytes → `syntax` (text, tree or table) → a format's reader → Draft → Network."""

from waveplace._readers.networks import load
from waveplace._readers.traffic import load_traffic

__all__ = ["load", "load_traffic"]
