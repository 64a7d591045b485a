"""Networks by name."""

from waveplace._network import Network
from waveplace._readers import bundled, topohub


def load(source: str) -> Network:
    """Load "kanto", "ibaraki" or a TopoHub key such as "sndlib/germany50"."""
    return (bundled.read(source) if source in bundled.NAMES else topohub.read(source)).build()
