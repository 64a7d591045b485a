"""The network, and how one is built from raw nodes and links."""

from waveplace._network.builder import Pair
from waveplace._network.network import Network

__all__ = ["Network", "Pair"]
