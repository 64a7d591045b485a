"""Problems and results as plain data, ready for JSON. `restore` is the way back."""

import math
from collections.abc import Hashable, Mapping
from typing import Any, TypeAlias

import numpy as np

from waveplace._errors import WaveplaceError, counted, list_some, log
from waveplace._network import Network, Pair
from waveplace._problem import Problem

Document: TypeAlias = dict[str, Any]


def problem_document(problem: Problem) -> Document:
    """Return all that defines a problem, with its traffic and routing as they were given."""
    traffic: object = problem._given_traffic
    if isinstance(traffic, np.ndarray):
        traffic = {"matrix": traffic.tolist()}
    elif isinstance(traffic, dict):
        traffic = {"pairs": _by_pair(traffic)}
    routing: object = problem._given_routing
    if isinstance(routing, dict):
        routing = {"routes": [plain_label(path) for path in routing.values()]}
    return {
        "wavelengths": problem.wavelengths,
        "peak_load": problem._given_peak,
        "routing": routing,
        "traffic": traffic,
        "network": _network_document(problem.network),
    }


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
