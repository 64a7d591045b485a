"""The entries of a study's `networks`: what to read, and how."""

import os
from collections.abc import Hashable, Iterable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from waveplace._base.checks import is_list
from waveplace._base.errors import WaveplaceError
from waveplace._base.paths import as_path
from waveplace._network import Network
from waveplace._problem.traffic import PlainTraffic, plain_traffic
from waveplace._readers import load, load_traffic
from waveplace._study.keys import table
from waveplace._study.subject import Subject

_FILE_KEYS = ("format", "encoding", "decimal", "sheet", "layer")
_NETWORK_KEYS = ("largest_component", "directed", *_FILE_KEYS)
_TRAFFIC_KEYS = ("mirror", *(f"traffic_{key}" for key in _FILE_KEYS))
_KEYS = ("source", "name", "traffic", "candidates", "installed", *_NETWORK_KEYS, *_TRAFFIC_KEYS)


@dataclass(frozen=True, kw_only=True)
class Source:
    name: str
    network: Network | str | os.PathLike[str]
    network_options: dict[str, Any]
    traffic: Any
    traffic_options: dict[str, Any]
    candidates: tuple[Hashable, ...] | None
    installed: tuple[Hashable, ...] | None

    def read(self, folder: Path) -> Subject:
        """Read the files as they are now. Relative paths start at `folder`."""
        network = self.network
        if not isinstance(network, Network):
            network = load(_located(network, folder), **self.network_options)
        traffic: PlainTraffic
        if _is_path(self.traffic):
            traffic = load_traffic(folder / as_path(self.traffic), network, **self.traffic_options)
        else:
            traffic = plain_traffic(network, self.traffic)
        return Subject(
            network, traffic, _labels(self.candidates, network), _labels(self.installed, network)
        )


def checked_source(entry: object) -> Source:
    given = table("network", entry if isinstance(entry, Mapping) else {"source": entry}, _KEYS)
    network, traffic = given.get("source"), given.get("traffic")
    if not isinstance(network, Network | str | os.PathLike):
        raise WaveplaceError(
            f"Each network needs a source: a name, a path or a Network, not {network!r:.60}."
        )
    default = (network.name or "network") if isinstance(network, Network) else os.fspath(network)
    if not isinstance(name := given.get("name", default), str):
        raise WaveplaceError(f"A network's name must be text in quotes, not {name!r:.60}.")
    return Source(
        name=name,
        network=network,
        network_options=_reading_options(given, _NETWORK_KEYS, "source"),
        traffic=traffic,
        traffic_options=_reading_options(given, _TRAFFIC_KEYS, "traffic"),
        candidates=_nodes("candidates", given.get("candidates")),
        installed=_nodes("installed", given.get("installed")),
    )


def _reading_options(given: dict[str, Any], keys: Iterable[str], file: str) -> dict[str, Any]:
    used = [key for key in keys if key in given]
    if used and not _is_path(given.get(file)):
        raise WaveplaceError(
            f"{used[0]} says how to read a file, and this network's {file} is not one. "
            f"Give a path as its {file}, or remove {used[0]}."
        )
    return {key.removeprefix("traffic_"): given[key] for key in used}


def _nodes(role: str, nodes: Any) -> tuple[Hashable, ...] | None:
    if nodes is None:
        return None
    if not is_list(nodes):
        raise WaveplaceError(f"{role} must be a list of nodes: write [{nodes!r}] for one.")
    return tuple(nodes)


def _labels(nodes: tuple[Hashable, ...] | None, network: Network) -> tuple[Hashable, ...] | None:
    """Let 7 stand for "7": labels from files are text, and nobody quotes numbers in TOML."""
    known = network._position_of
    return nodes and tuple(
        str(node) if type(node) is int and node not in known else node for node in nodes
    )


def _is_path(value: object) -> bool:
    return isinstance(value, str | os.PathLike)


def _located(source: str | os.PathLike[str], folder: Path) -> str | Path:
    """Keep a name or a TopoHub key as it is; never let the current folder stand in for `folder`."""
    path = as_path(source)
    # Unlike Path's method, this never raises.
    is_file = any(map(os.path.isfile, (folder / path, path)))
    return source if isinstance(source, str) and not (is_file or path.suffix) else folder / path
