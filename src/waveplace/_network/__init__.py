"""The network, and how one is built from raw nodes and links."""

from waveplace._network.demands import Pair
from waveplace._network.network import Network, checked_network

__all__ = ["Network", "Pair", "checked_network"]
