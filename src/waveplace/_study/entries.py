"""The entries of a study's `networks`: checked at once, and read when the study runs."""

import glob
import os
import pickle
from collections import Counter
from collections.abc import Collection, Hashable, Mapping
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any, TypeAlias

from waveplace._base.checks import is_list, real_number, table_of, whole_number
from waveplace._base.errors import WaveplaceError
from waveplace._base.paths import as_path
from waveplace._network import Network, Pair
from waveplace._past import studies
from waveplace._problem.links import plain_counts
from waveplace._problem.traffic import PlainTraffic, plain_traffic
from waveplace._readers import load_traffic, networks
from waveplace._readers.costs import load_site_costs
from waveplace._readers.loading import read_network
from waveplace._study.axes import items

Entry: TypeAlias = dict[str, Any]

_FILE_KEYS = ("format", "encoding", "decimal", "sheet", "layer")
# The keys that say how to read each of an entry's two files.
_READING_KEYS = {
    "source": ("largest_component", "directed", "length_unit", *_FILE_KEYS),
    "traffic": ("mirror", "traffic_column", *(f"traffic_{key}" for key in _FILE_KEYS)),
}
_BY_LINK = ("link_wavelengths", "link_fibres")
_KEYS = ("source", "name", "traffic", "candidates", "installed", "site_cost", *_BY_LINK)


@dataclass(frozen=True)
class LoadedNetwork:
    """An entry with its files read."""

    network: Network
    traffic: PlainTraffic
    candidates: tuple[Hashable, ...] | None
    installed: tuple[Hashable, ...] | dict[Hashable, int] | None
    site_cost: dict[Hashable, float] | None
    links: dict[str, dict[Pair, int]]  # the options that name links, if they are in use

    @cached_property
    def packed(self) -> bytes:
        """Pickled once, for all the cases that go to other processes."""
        return pickle.dumps(self)


def checked_entries(given: object, folder: Path) -> tuple[Entry, ...]:
    """Return a table, with its name, for each network. Relative paths start at `folder`."""
    checked = map(_checked, items("networks", given))
    entries = tuple(each for entry in checked for each in _expanded(entry, folder))
    [(name, count)] = Counter(entry["name"] for entry in entries).most_common(1)
    if count > 1:
        raise WaveplaceError(
            f"Two networks are called {name!r}, so their rows would look alike. "
            "Give each a name of its own, in a table with the keys source and name."
        )
    return entries


def _checked(given: object) -> Entry:
    table = given if isinstance(given, Mapping) else {"source": given}
    entry = table_of("network", table, sum(_READING_KEYS.values(), _KEYS))
    source, name = entry.get("source"), entry.get("name", "")
    if not isinstance(source, Network | str | os.PathLike):
        raise WaveplaceError(
            f"Each network needs a source: a name, a path or a Network, not {source!r:.60}."
        )
    if not isinstance(name, str):
        raise WaveplaceError(f"A network's name must be text in quotes, not {name!r:.60}.")
    for file, keys in _READING_KEYS.items():
        used = [key for key in keys if key in entry]
        if used and not _is_path(entry.get(file)):
            raise WaveplaceError(
                f"{used[0]} says how to read a file, and this network's {file} is not one. "
                f"Give a path as its {file}, or remove {used[0]}."
            )
    if not isinstance(entry.get("site_cost"), Mapping | str | os.PathLike | None):
        raise WaveplaceError(
            "A network's site_cost must be a file, or a table of each site's cost. One cost "
            "for all sites goes among the study's own keys."
        )
    nodes = {role: _nodes(role, entry.get(role)) for role in ("candidates", "installed")}
    links = {key: _by_link(key, entry[key]) for key in _BY_LINK if entry.get(key) is not None}
    return entry | nodes | links


def _nodes(role: str, given: Any) -> object:
    if given is None:
        return None
    if not is_list(given):
        raise WaveplaceError(f"{role} must be a list of nodes: write [{given!r}] for one.")
    return dict(given) if role == "installed" and isinstance(given, Mapping) else tuple(given)


def _by_link(name: str, given: Any) -> dict[Pair, object]:
    """TOML has no pairs as keys, so a link may be a row."""
    with suppress(TypeError, ValueError):
        rows = [(*link, x) for link, x in given.items()] if isinstance(given, Mapping) else given
        return {(source, target): count for source, target, count in rows}
    raise WaveplaceError(f"{name} must be a list of [source, target, count], not {given!r:.60}.")


def _expanded(entry: Entry, folder: Path) -> list[Entry]:
    """Name the entry, or make one for each file, or else each named network, that it matches."""
    source = entry["source"]
    if isinstance(source, Network):
        return [{"name": source.name or "network"} | entry]
    is_pattern = isinstance(source, str) and ("*" in source or "?" in source)
    if not is_pattern or os.path.isfile(folder / as_path(source)):  # noqa: PTH113 (never raises)
        return [{"name": os.fspath(source)} | entry]
    paths = glob.glob(str(as_path(source)), root_dir=folder)  # noqa: PTH207 (may be absolute)
    files = sorted(Path(path).as_posix() for path in paths if (folder / path).is_file())
    matches = files or list(networks(source))
    if not matches:
        raise WaveplaceError(
            f"No file or named network matches {source!r}. `waveplace networks` lists the names."
        )
    label = f"{entry['name']}: " if "name" in entry else ""
    return [entry | {"source": match, "name": label + match} for match in matches]


def read(entry: Entry, folder: Path, migrations: Collection[str]) -> LoadedNetwork:
    """Read the entry's files as they are now."""
    network, traffic, costs = entry["source"], entry.get("traffic"), entry.get("site_cost")
    if not isinstance(network, Network):
        options = studies.reading(_options(entry, "source"), migrations)
        network = read_network(_located(network, folder), **options)
    if _is_path(traffic):
        traffic = load_traffic(folder / as_path(traffic), network, **_options(entry, "traffic"))
    if isinstance(costs, str | os.PathLike):
        costs = load_site_costs(folder / as_path(costs), network)

    def label(node: Hashable) -> Hashable:
        """Let 7 stand for "7": labels from files are text, and nobody quotes numbers in TOML."""
        is_text = type(node) is int and node not in network._position_of
        return network.nodes[network._position(str(node) if is_text else node)]

    candidates, installed = entry["candidates"], entry["installed"]
    if isinstance(installed, dict):
        installed = {
            label(x): whole_number("Each of installed", installed[x], 0) for x in installed
        }
    elif installed:
        installed = tuple(map(label, installed))
    links = {}
    for name in filter(entry.get, _BY_LINK):
        counts = {(label(a), label(b)): count for (a, b), count in entry[name].items()}
        links[name] = plain_counts(network, name, counts) or {}
    return LoadedNetwork(
        network,
        plain_traffic(network, "traffic", traffic),
        candidates and tuple(map(label, candidates)),
        installed,
        costs and {label(site): real_number("Each of site_cost", costs[site]) for site in costs},
        links,
    )


def _options(entry: Entry, file: str) -> dict[str, Any]:
    return {key.removeprefix("traffic_"): entry[key] for key in _READING_KEYS[file] if key in entry}


def _is_path(value: object) -> bool:
    return isinstance(value, str | os.PathLike)


def _located(source: str | os.PathLike[str], folder: Path) -> str | Path:
    """Keep a name or a TopoHub key as it is; never let the current folder stand in for `folder`."""
    path = as_path(source)
    is_file = any(map(os.path.isfile, (folder / path, path)))  # Path's method may raise
    return source if isinstance(source, str) and not (is_file or path.suffix) else folder / path
