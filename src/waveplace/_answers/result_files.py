"""A result as JSON and as CSV, and back from its JSON."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping
from dataclasses import asdict, fields
from types import NoneType
from typing import TYPE_CHECKING, Any

from waveplace._base.checks import real_number, whole_number
from waveplace._base.choices import METHODS
from waveplace._base.errors import WaveplaceError
from waveplace._base.fields import Document, Fields, plain_label, probability
from waveplace._network import Network
from waveplace._output.documents import settings_document
from waveplace._output.restore import restored_settings
from waveplace._output.tables import joined
from waveplace._search.own_method import OwnMethod
from waveplace._search.settings import GAParams, Settings
from waveplace._search.state import PROOF_TOLERANCE, Generation

if TYPE_CHECKING:
    import waveplace as wp


def result_document(result: wp.Result) -> Document:
    settings = result.settings
    own = {"own_method": True} if isinstance(settings.method, OwnMethod) else {}
    return {
        "k": result.k,
        "converters": plain_label(result.converters),
        **result._figures,
        **result._mark,
        "evaluations": result.evaluations,
        "runtime": result.runtime,
        "cut_short": result.cut_short,
        "settings": asdict(settings) | settings_document(settings) | own,
        "history": [list(generation) for generation in result.history],
    }


def version_for(result: wp.Result) -> int:
    """Return the earliest format version that can hold all of it but its problem."""
    has_pools = (result.simulation or {}).get("pools") is not None
    return 3 if isinstance(result.settings.method, OwnMethod) else 2 if has_pools else 1


def row_for_each_node(result: wp.Result, figures: Mapping[str, object]) -> list[Document]:
    network = result.problem.network
    converters, installed = set(result.converters), set(result.settings.installed)
    axes = ("longitude", "latitude") if network.geographic else ("x", "y")
    rows = []
    for node in network.nodes:
        xy = network.coordinates.get(node, (None, None))
        row = {"node": node, "converter": node in converters, "installed": node in installed}
        rows.append({**row, **dict(zip(axes, xy, strict=True)), **figures})
    return rows


def row_for_each_k(results: Iterable[wp.Result]) -> list[Document]:
    names = ("k", "blocking", "lower_bound", "optimal", "evaluations", "runtime", "cut_short")
    return [
        {name: getattr(result, name) for name in names}
        | {"converters": joined(result.converters, ", ")}
        | result._figures  # last, so that the older columns keep their places
        | result._mark
        for result in results
    ]


def result_fields(saved: Fields, network: Network) -> dict[str, Any]:
    """Read what `result_document` wrote."""
    return {
        "converters": network._in_node_order(saved.labels("converters"), "converters"),
        "blocking": saved.probability("blocking"),
        "lower_bound": saved.probability("lower_bound"),
        "optimal": saved.get("optimal", bool),
        "evaluations": whole_number("evaluations", saved.get("evaluations", int), 0, 2**128),
        "runtime": real_number("runtime", saved.get("runtime", int, float)),
        "cut_short": saved.get("cut_short", bool),
        "history": tuple(
            Generation(*(probability("history", value) for value in row))
            for row in saved.rows("history", 3)
        ),
        "settings": _settings(saved.part("settings"), network),
        "simulation": _simulation(saved),
    }


def check_result(result: wp.Result, saved: Fields) -> None:
    """Refuse a result that disagrees with itself, or with the Γ of its problem."""
    if not result.k == len(result.added) == saved.get("k", int):
        raise WaveplaceError('"converters" are not "k" nodes and the installed ones.')
    least = result.blocking * (1 - PROOF_TOLERANCE) if result.optimal else 0
    if not least <= result.lower_bound <= result.blocking:
        raise WaveplaceError('"lower_bound" contradicts "blocking" or "optimal".')
    blocking = result.problem.blocking(result.converters)
    if not math.isclose(blocking, result.blocking, rel_tol=1e-8, abs_tol=1e-200):
        raise WaveplaceError(
            f'Its converters give blocking {blocking:.9g}, but "blocking" is {result.blocking:.9g}.'
        )


def _simulation(saved: Fields) -> Document | None:
    if "simulation" not in saved:
        return None
    run = saved.part("simulation")
    run.probability("blocking")
    if len([probability("interval", end) for end in run.get("interval", list)]) != 2:
        raise WaveplaceError('"interval" must hold its two ends.')
    return dict(saved.get("simulation", dict))


def _settings(saved: Fields, network: Network) -> Settings:
    ga = None
    if saved.get("ga", dict, NoneType) is not None:
        given = saved.part("ga")
        ga = GAParams(**{f.name: given.get(f.name, int, float, str) for f in fields(GAParams)})
    method = saved.get("method", str)
    if "own_method" in saved and saved.get("own_method", bool) and method not in METHODS:
        method = OwnMethod(method)
    return restored_settings(saved, network, method, ga)
