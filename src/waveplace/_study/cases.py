"""A study's cases, each with an identity that comes from its content.

Stored journals depend on every digest here. If one changes, their cases run again.
"""

import hashlib
from collections.abc import Iterator, Mapping, Sequence
from functools import cache, partial
from typing import Any, NamedTuple

import numpy as np

from waveplace._base.plain import digest, plain_label
from waveplace._network import Network
from waveplace._network.demands import Demands
from waveplace._network.load_units import ERLANGS, GBPS_IN
from waveplace._past import studies
from waveplace._problem.options import OPTIONS, Options
from waveplace._problem.traffic import offered_traffic
from waveplace._study.entries import LoadedNetwork
from waveplace._study.grid import Grid
from waveplace._study.rows import Settings
from waveplace._study.shared_problem import SharedProblem


class Case(NamedTuple):
    """`problem` is a digest, and `search` has those of the settings that it does not cover."""

    id: str
    settings: Settings
    problem: str
    search: Settings

    def replace(self, **changes: object) -> "Case":
        """Return the case with other settings of its search."""
        search = self.search | changes
        return Case(digest([self.problem, search]), self.settings | changes, self.problem, search)


def cases_of(
    name: str, loaded: LoadedNetwork | Exception, grid: Grid, searches: Sequence[Settings]
) -> Iterator[tuple[Case, SharedProblem | Exception]]:
    """Yield one network's cases, each with its problem or with the failure to read the network."""
    problems: Iterator[tuple[str, Settings, SharedProblem | Exception]]
    if isinstance(loaded, Exception):
        problems = ((f"unreadable {name}", settings, loaded) for settings in grid.problems())
    else:
        problems = _problems(loaded, grid)
    for content, settings, problem in problems:
        key, named = digest([content, settings]), {"network": name, **settings}
        if isinstance(loaded, LoadedNetwork):
            named["nodes"] = len(loaded.network.nodes)
        for search in searches:
            yield Case(digest([key, search]), named | search, key, search), problem


def _problems(loaded: LoadedNetwork, grid: Grid) -> Iterator[tuple[str, Settings, SharedProblem]]:
    content_of = cache(partial(_content, loaded))
    # A journal repeats the settings on each line, so digests stand for the lists of links.
    links = {name: digest(_rows(loaded.network, counts)) for name, counts in loaded.links.items()}
    has_counts = loaded.network.link_wavelengths or loaded.network.link_fibres
    for settings in grid.problems():
        if not has_counts:  # so the case is the same one either way
            settings.pop("as_built", None)
        options = {x: Options._forms[x].read(settings[x]) for x in OPTIONS if x in settings}
        options |= loaded.links | {"traffic": settings["load"] or loaded.traffic}
        options["as_built"] = "as_built" in settings
        options = studies.migrated(options, loaded.network, grid.migrations)
        as_listed = "duplex" in settings and not settings["load"]
        factor = _unit_factor(loaded.network, options, studies.is_before_version_5(grid.migrations))
        content = content_of("as_built" in settings, as_listed, factor)
        options = studies.with_rate_in_gbps(options, loaded.network, grid.migrations)
        yield content, settings | links, SharedProblem(loaded, options)


def _unit_factor(network: Network, options: Mapping[str, Any], is_stored: bool) -> float | None:
    """Return a number for the unit of the traffic's file, if that unit changes the Erlangs."""
    traffic, rate = options["traffic"], options.get("line_rate")
    loads = network.demands if traffic is None else traffic
    if not isinstance(loads, Demands) or options["peak_load"] or options.get("total_load"):
        return None
    unit = loads.as_written().unit
    if unit == ERLANGS and rate and not is_stored:
        return float(rate)  # it would divide the same numbers under another heading
    if unit not in GBPS_IN:
        return None
    if options.get("elastic"):
        return GBPS_IN[unit]
    return rate / (rate / GBPS_IN[unit]) if rate and unit != "Gbps" else None  # its rounding counts


def _content(loaded: LoadedNetwork, as_built: bool, as_listed: bool, factor: float | None) -> str:
    """Digest all of a network and its traffic that can change a result: no name, path or notice."""
    network, candidates = loaded.network, loaded.candidates
    loads = network.demands if loaded.traffic is None else loaded.traffic
    traffic = loads.as_written() if isinstance(loads, Demands) else loaded.traffic
    content = {
        "nodes": plain_label(network.nodes),
        "links": network._link_ends.tolist(),
        "lengths": _rows(network, network.lengths),
        "coordinates": sorted((network._position(x), *xy) for x, xy in network.coordinates.items()),
        "geographic": bool(network.geographic),
        "junctions": network._positions(network.junctions, "junctions"),
        "traffic": _traffic(network, offered_traffic(network, traffic, as_listed)),
        "candidates": None if candidates is None else network._positions(candidates, "candidates"),
        "installed": network._positions(loaded.installed or (), "installed"),
    }
    if as_built:
        content["link_wavelengths"] = _rows(network, network.link_wavelengths)
        content["link_fibres"] = _rows(network, network.link_fibres)
    if factor:
        content["conversion"] = factor
    for name, values in {"installed": loaded.installed, "site_cost": loaded.site_cost}.items():
        if isinstance(values, dict):
            content[f"{name} by site"] = sorted((network._position(x), values[x]) for x in values)
    return digest(content)


def _traffic(network: Network, traffic: Any) -> object:
    if isinstance(traffic, np.ndarray):
        return hashlib.sha256(traffic.astype("<f8").tobytes()).hexdigest()
    return traffic if isinstance(traffic, float) else _rows(network, traffic or {})


def _rows(network: Network, by_pair: Mapping[Any, Any]) -> list[tuple[Any, ...]]:
    return sorted((*map(network._position, pair), value) for pair, value in by_pair.items())
