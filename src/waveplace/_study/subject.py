"""A network as a study has read it, and the digest by which its results are known again."""

import hashlib
import json
from collections.abc import Hashable, Iterable, Mapping
from typing import NamedTuple

import numpy as np

from waveplace._network import Network, Pair
from waveplace._output.documents import plain_label
from waveplace._problem.traffic import PlainTraffic


class Subject(NamedTuple):
    network: Network
    traffic: PlainTraffic
    candidates: tuple[Hashable, ...] | None
    installed: tuple[Hashable, ...] | None

    def fingerprint(self) -> str:
        """Digest all that can change a result: not the network's name, path or notices.

        Stored journals depend on this. If it changes, every study runs again from the start.
        """
        network = self.network
        traffic = network.demands if self.traffic is None else self.traffic
        return digest(
            {
                "nodes": plain_label(network.nodes),
                "links": network._link_ends.tolist(),
                "lengths": self._by_position(network.lengths),
                "coordinates": sorted(
                    (network._position(node), float(x), float(y))
                    for node, (x, y) in network.coordinates.items()
                ),
                "geographic": bool(network.geographic),
                "junctions": self._positions(network.junctions, "junctions"),
                "traffic": self._plain(traffic),
                "candidates": self._positions(self.candidates, "candidates"),
                "installed": self._positions(self.installed or (), "installed"),
            }
        )

    def _plain(self, traffic: PlainTraffic | Mapping[Pair, float]) -> object:
        if isinstance(traffic, np.ndarray):
            return hashlib.sha256(traffic.astype("<f8").tobytes()).hexdigest()
        return self._by_position(traffic) if isinstance(traffic, Mapping) else traffic

    def _by_position(self, values: Mapping[Pair, float]) -> list[tuple[int, int, float]]:
        position = self.network._position
        return sorted((position(a), position(b), float(x)) for (a, b), x in values.items())

    def _positions(self, nodes: Iterable[Hashable] | None, role: str) -> list[int] | None:
        return None if nodes is None else self.network._positions(nodes, role)


def digest(content: object) -> str:
    """Return 128 bits, in hexadecimal, that are the same on every platform for the same JSON."""
    return hashlib.sha256(json.dumps(content, sort_keys=True).encode()).hexdigest()[:32]
