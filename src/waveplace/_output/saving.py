"""What goes into a result's file, by its suffix."""

from collections.abc import Hashable, Iterable, Sequence

from waveplace._base.choices import RESULT_FORMATS, SWEEP_FORMATS
from waveplace._base.paths import FilePath, format_of, write_atomically
from waveplace._output.documents import json_text, result_document, sweep_document
from waveplace._output.graphml import graphml_bytes
from waveplace._output.tables import csv_text
from waveplace._problem import Problem
from waveplace._search.finding import Finding


def save_result(result: Finding, path: FilePath) -> None:
    match format_of(path, RESULT_FORMATS):
        case "json":
            write_atomically(path, json_text(result_document(result)) + "\n")
        case "csv":
            write_atomically(path, _row_for_each_node(result))
        case "graphml":
            write_atomically(path, graphml_bytes(result))


def save_sweep(
    problem: Problem, results: Sequence[Finding], ceiling: float, floor: float, path: FilePath
) -> None:
    match format_of(path, SWEEP_FORMATS):
        case "json":
            write_atomically(
                path, json_text(sweep_document(problem, results, ceiling, floor)) + "\n"
            )
        case "csv":
            write_atomically(path, _row_for_each_k(results))


def _row_for_each_node(result: Finding) -> str:
    network = result.problem.network
    converters, installed = set(result.converters), set(result.settings.installed)
    axes = ("longitude", "latitude") if network.geographic else ("x", "y")
    return csv_text(
        ("node", "converter", "installed", *axes, "blocking", "lower_bound", "optimal"),
        (
            (
                *(node, node in converters, node in installed),
                *network.coordinates.get(node, (None, None)),
                *(result.blocking, result.lower_bound, result.optimal),
            )
            for node in network.nodes
        ),
    )


def _row_for_each_k(results: Sequence[Finding]) -> str:
    fields = ("k", "blocking", "lower_bound", "optimal", "evaluations", "runtime", "cut_short")
    return csv_text(
        (*fields, "converters"),
        (
            (*(getattr(result, name) for name in fields), _listed(result.converters))
            for result in results
        ),
    )


def _listed(nodes: Iterable[Hashable]) -> str:
    """Join names in the form that `evaluate --converters` reads."""
    quoted = (
        '"' + name.replace('"', '""') + '"' if {",", '"'} & set(name) else name
        for name in map(str, nodes)
    )
    return ", ".join(quoted)
