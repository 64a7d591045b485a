"""Problems and results as plain data, ready for JSON. `restore` is the way back."""

import json
import math
from collections.abc import Hashable, Iterable, Mapping
from dataclasses import asdict
from itertools import chain
from typing import Any, TypeAlias

import numpy as np

from waveplace._base.errors import WaveplaceError, counted, list_some, log
from waveplace._base.paths import FilePath, write_atomically
from waveplace._network import Network, Pair
from waveplace._problem import Problem
from waveplace._search.finding import Finding
from waveplace._search.settings import Settings
from waveplace._version import __version__

Document: TypeAlias = dict[str, Any]

FORMAT_VERSIONS = (1, 2)
_PROBLEM_OF_VERSION_1 = {"wavelengths", "peak_load", "routing", "traffic", "network"}


def save_json(path: FilePath, kind: str, members: Document, problem: Problem) -> None:
    """Write a file of format waveplace-`kind`: its version, the members, and their problem.

    The version is the oldest that can hold it, so that older releases read all that they can
    understand, and refuse the rest.
    """
    defined = problem_document(problem)
    has_pools = members.get("simulation", {}).get("pools") is not None
    version = 2 if has_pools or defined.keys() - _PROBLEM_OF_VERSION_1 else 1
    head = {"format": f"waveplace-{kind}", "format_version": version}
    body = {"waveplace_version": __version__, **members, "problem": defined}
    write_atomically(path, json_text(head | body) + "\n")


def finding_document(result: Finding) -> Document:
    settings = result.settings
    return {
        "k": result.k,
        "converters": plain_label(result.converters),
        **result._figures,
        "evaluations": result.evaluations,
        "runtime": result.runtime,
        "cut_short": result.cut_short,
        "settings": asdict(settings) | settings_document(settings),
        "history": [list(generation) for generation in result.history],
    }


def settings_document(settings: Settings) -> Document:
    """Return the settings that searches and plans share."""
    return {
        "seed": settings.seed,
        "threads": settings.threads,
        "time_limit": "inf" if settings.time_limit == math.inf else settings.time_limit,
        "candidates": plain_label(settings.candidates),
        "installed": plain_label(settings.installed),
    }


def problem_document(problem: Problem) -> Document:
    """Return all that defines a problem, with its traffic and routing as they were given."""
    traffic: object = problem._given_traffic
    if isinstance(traffic, np.ndarray):
        traffic = {"matrix": traffic.tolist()}
    elif isinstance(traffic, dict):
        traffic = {"pairs": _by_pair(traffic)}
    given = problem._keywords
    if isinstance(routing := given["routing"], dict):
        given["routing"] = {"routes": _routes(routing.values())}
    elif routing == "optimised":  # a later release may find other routes
        given["routes"] = _routes(problem.routes.values())
    if isinstance(alternates := given.get("alternates"), dict):
        given["alternates"] = {"routes": _routes(chain.from_iterable(alternates.values()))}
    network = _network_document(problem.network)
    return {"wavelengths": problem.wavelengths, **given, "traffic": traffic, "network": network}


def plain_label(label: Hashable) -> Any:
    """Spell a label in JSON's types. A tuple becomes a list, which no label can be."""
    if isinstance(label, np.number | np.bool_):
        label = label.item()
    if isinstance(label, tuple):
        return [plain_label(part) for part in label]
    if isinstance(label, int | None) or (isinstance(label, float) and math.isfinite(label)):
        return label
    return str(label)


def restored_label(plain: Any) -> Any:
    return tuple(map(restored_label, plain)) if isinstance(plain, list) else plain


def json_text(value: object, indent: str = "") -> str:
    """Lay JSON out with one link, demand or generation a line, so that files compare well."""
    inner = indent + "  "
    if isinstance(value, dict) and value:
        lines = [f"{inner}{_line(key)}: {json_text(value[key], inner)}" for key in value]
        return "{\n" + ",\n".join(lines) + f"\n{indent}}}"
    if isinstance(value, list) and value and isinstance(value[0], list | dict):
        rows = (json_text(row, inner) if isinstance(row, dict) else _line(row) for row in value)
        return "[\n" + ",\n".join(inner + row for row in rows) + f"\n{indent}]"
    return _line(value)


def _line(value: object) -> str:
    # Readers drop byte-order marks, so one inside a name is escaped.
    return json.dumps(value, ensure_ascii=False, allow_nan=False).replace("\ufeff", "\\ufeff")


def _network_document(network: Network) -> Document:
    _check_labels(network)
    return {
        "name": network.name,
        "nodes": plain_label(network.nodes),
        "links": plain_label(network.links),
        "lengths": _by_pair(network.lengths),
        "coordinates": [
            [plain_label(node), float(x), float(y)] for node, (x, y) in network.coordinates.items()
        ],
        "geographic": bool(network.geographic),
        "demands": _by_pair(network.demands),
        "junctions": plain_label(network.junctions),
        "ids": plain_label(tuple(network.ids.items())),
        "notices": list(network.notices),
    }


def _routes(paths: Iterable[Hashable]) -> list[list[Any]]:
    return [plain_label(path) for path in paths]


def _by_pair(values: Mapping[Pair, float]) -> list[list[Any]]:
    return [[*plain_label(pair), float(value)] for pair, value in values.items()]


def _check_labels(network: Network) -> None:
    saved = restored_label(plain_label(network.nodes))
    changed = [text for text, node in zip(saved, network.nodes, strict=True) if text != node]
    if len(set(saved)) < len(saved):
        raise WaveplaceError(
            f"JSON can hold these labels only as text, and then some are alike: "
            f"{list_some(changed)}. Label the nodes with text, numbers or tuples of them."
        )
    if changed:
        log.warning(
            f"Saved {counted(len(changed), 'label')} as text, since JSON has no such type: "
            f"{list_some(changed, 3)}."
        )
