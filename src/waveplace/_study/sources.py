"""The entries of a study's `networks`: what to read, and the digest of what was read."""

import glob
import hashlib
import os
from collections.abc import Callable, Hashable, Iterable, Mapping
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from waveplace._base.checks import is_list, real_number, table_of, whole_number
from waveplace._base.errors import WaveplaceError
from waveplace._base.paths import as_path
from waveplace._base.plain import digest, plain_label
from waveplace._network import Network, Pair
from waveplace._network.demands import GBPS_IN
from waveplace._past.options import current_options
from waveplace._problem.links import plain_counts
from waveplace._problem.traffic import PlainTraffic, offered_traffic, plain_traffic
from waveplace._readers import load, load_traffic, networks
from waveplace._readers.costs import load_site_costs

_FILE_KEYS = ("format", "encoding", "decimal", "sheet", "layer")
# The keys that say how to read each of an entry's two files.
_READING_KEYS = {
    "source": ("largest_component", "directed", *_FILE_KEYS),
    "traffic": ("mirror", "traffic_column", *(f"traffic_{key}" for key in _FILE_KEYS)),
}
_BY_LINK = ("link_wavelengths", "link_fibres")
_KEYS = (
    "source",
    "name",
    "traffic",
    "candidates",
    "installed",
    "site_cost",
    *_BY_LINK,
    *sum(_READING_KEYS.values(), ()),
)


class LoadedNetwork(NamedTuple):
    """An entry with its files read."""

    network: Network
    traffic: PlainTraffic
    candidates: tuple[Hashable, ...] | None
    installed: tuple[Hashable, ...] | dict[Hashable, int] | None
    site_cost: dict[Hashable, float] | None
    links: dict[str, dict[Pair, int]]  # the options that name links, if they are in use

    def link_digests(self) -> dict[str, str]:
        """These stand for `links` in a case's settings, since a journal repeats those."""
        return {name: digest(self._rows(counts)) for name, counts in self.links.items()}

    def fingerprint(self, settings: Mapping[str, Any]) -> str:
        """Digest all that can change a result under these settings: no name, path or notice.

        Stored journals depend on this. If it changes, every study runs again from the start.
        """
        network = self.network
        content: dict[str, object] = {
            name: self._rows(getattr(network, name))
            for name in ("lengths", "link_wavelengths", "link_fibres")
            if name == "lengths" or "as_built" in settings
        }
        positions = ((network._position(node), *xy) for node, xy in network.coordinates.items())
        content["coordinates"] = sorted(positions)
        # Under a uniform load, the traffic of the files has no effect, adjusted or not.
        files = network.demands if self.traffic is None else self.traffic
        given = {"traffic": files, **({} if settings["load"] else settings)}
        traffic: object = offered_traffic(network, self.traffic, given.get("duplex", False))
        traffic = {} if traffic is None else traffic
        if isinstance(traffic, np.ndarray):
            traffic = hashlib.sha256(traffic.astype("<f8").tobytes()).hexdigest()
        elif isinstance(traffic, Mapping):
            traffic = self._rows(traffic)
        for name in ("installed", "site_cost"):
            if isinstance(by_site := getattr(self, name), dict):
                rows = sorted((network._position(site), x) for site, x in by_site.items())
                content[f"{name} by site"] = rows
        unit, rate = getattr(files, "unit", None), given.get("line_rate")
        if unit and not (given.get("peak_load") or given.get("total_load")):
            if given.get("elastic"):
                content["conversion"] = GBPS_IN[unit]
            elif (
                rate
                and unit != "Gbps"
                and current_options({"line_rate": rate}, unit)["line_rate"] == rate
            ):
                content["conversion"] = rate / (rate / GBPS_IN[unit])
        return digest(
            {
                **content,
                "nodes": plain_label(network.nodes),
                "links": network._link_ends.tolist(),
                "geographic": bool(network.geographic),
                "junctions": self._positions(network.junctions, "junctions"),
                "traffic": traffic,
                "candidates": self._positions(self.candidates, "candidates"),
                "installed": self._positions(self.installed or (), "installed"),
            }
        )

    def _rows(self, entries: Mapping[Any, Any]) -> list[tuple[Any, ...]]:
        return sorted((*map(self.network._position, pair), x) for pair, x in entries.items())

    def _positions(self, nodes: Iterable[Hashable] | None, role: str) -> list[int] | None:
        return None if nodes is None else self.network._positions(nodes, role)


class Source:
    """One entry of `networks`, checked but not yet read."""

    def __init__(self, entry: object) -> None:
        given = entry if isinstance(entry, Mapping) else {"source": entry}
        self.entry = entry = table_of("network", given, _KEYS)
        network = entry.get("source")
        if not isinstance(network, Network | str | os.PathLike):
            raise WaveplaceError(
                f"Each network needs a source: a name, a path or a Network, not {network!r:.60}."
            )
        own = (network.name or "network") if isinstance(network, Network) else os.fspath(network)
        if not isinstance(name := entry.get("name", own), str):
            raise WaveplaceError(f"A network's name must be text in quotes, not {name!r:.60}.")
        self.name = name
        for file, keys in _READING_KEYS.items():
            if (used := [key for key in keys if key in entry]) and not _is_path(entry.get(file)):
                raise WaveplaceError(
                    f"{used[0]} says how to read a file, and this network's {file} is not one. "
                    f"Give a path as its {file}, or remove {used[0]}."
                )
        for role in ("candidates", "installed"):
            if (nodes := entry.get(role)) is not None and not is_list(nodes):
                raise WaveplaceError(f"{role} must be a list of nodes: write [{nodes!r}] for one.")
            has_units = role == "installed" and isinstance(nodes, Mapping)
            entry[role] = None if nodes is None else dict(nodes) if has_units else tuple(nodes)
        if not isinstance(costs := entry.get("site_cost"), Mapping | None) and not _is_path(costs):
            raise WaveplaceError(
                "A network's site_cost must be a file, or a table of each site's cost. One cost "
                "for all sites goes among the study's own keys."
            )
        is_later = "traffic_column" in entry or costs or isinstance(entry["installed"], dict)
        self.version = 3 if is_later else 1
        self.links = {
            name: _by_link(name, entry[name]) for name in _BY_LINK if entry.get(name) is not None
        }

    def expanded(self, folder: Path) -> list["Source"]:
        """Return an entry for each file, or else each named network, that a wildcard matches."""
        pattern = self.entry["source"]
        is_pattern = isinstance(pattern, str) and ("*" in pattern or "?" in pattern)
        if not is_pattern or os.path.isfile(folder / as_path(pattern)):  # noqa: PTH113
            return [self]
        paths = glob.glob(str(as_path(pattern)), root_dir=folder)  # noqa: PTH207 (may be absolute)
        files = sorted(Path(path).as_posix() for path in paths if (folder / path).is_file())
        if not (matches := files or list(networks(pattern))):
            raise WaveplaceError(
                f"No file or named network matches {pattern!r}. "
                "`waveplace networks` lists the names."
            )
        label = f"{self.name}: " if "name" in self.entry else ""
        return [Source({**self.entry, "source": each, "name": label + each}) for each in matches]

    def read(self, folder: Path) -> LoadedNetwork:
        """Read the files as they are now. Relative paths start at `folder`."""
        network, traffic = self.entry["source"], self.entry.get("traffic")
        if not isinstance(network, Network):
            network = load(_located(network, folder), **self._options("source"))
        if _is_path(traffic):
            traffic = load_traffic(folder / as_path(traffic), network, **self._options("traffic"))
        traffic = plain_traffic(network, "traffic", traffic)
        candidates, installed = self.entry["candidates"], self.entry["installed"]
        links = {
            name: plain_counts(network, name, {_labels(x, network): counts[x] for x in counts})
            or {}
            for name, counts in self.links.items()
            if counts
        }
        costs = self.entry.get("site_cost")
        if isinstance(costs, str | os.PathLike):
            costs = load_site_costs(folder / as_path(costs), network)
        return LoadedNetwork(
            network,
            traffic,
            _labels(candidates, network),
            _by_site(installed, network, partial(whole_number, "Each of installed", low=0))
            if isinstance(installed, dict)
            else _labels(installed, network),
            costs and _by_site(costs, network, partial(real_number, "Each of site_cost")),
            links,
        )

    def _options(self, file: str) -> dict[str, Any]:
        used = (key for key in _READING_KEYS[file] if key in self.entry)
        return {key.removeprefix("traffic_"): self.entry[key] for key in used}


def _by_link(name: str, given: Any) -> dict[tuple[Hashable, ...], object]:
    """TOML has no pairs as keys, so a link may be a row."""
    with suppress(TypeError, ValueError):
        rows = [(*link, x) for link, x in given.items()] if isinstance(given, Mapping) else given
        return {(source, target): count for source, target, count in rows}
    raise WaveplaceError(f"{name} must be a list of [source, target, count], not {given!r:.60}.")


def _by_site(given: Mapping[Any, Any], network: Network, check: Callable[[Any], Any]) -> Any:
    return dict(zip(_labels(tuple(given), network) or (), map(check, given.values()), strict=True))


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
