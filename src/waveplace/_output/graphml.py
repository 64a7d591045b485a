"""The network as GraphML, with its converters marked and its links' loads."""

import io
import json
import re
from collections.abc import Collection, Hashable, Mapping
from dataclasses import replace

from waveplace._base.errors import counted, list_some, log
from waveplace._network import Network
from waveplace._network.graphs import nested_demands
from waveplace._network.vocabulary import as_it_looks
from waveplace._problem import Problem

_NOT_XML = re.compile(r"[\x00-\x1f\x7f-\x9f\u200b\ud800-\udfff\ufffe\uffff]")


def graphml_bytes(
    problem: Problem,
    converters: Collection[Hashable],
    installed: Collection[Hashable],
    figures: Mapping[str, object],
) -> bytes:
    import networkx as nx

    network, loads = problem.network, problem.link_loads
    ids = _node_ids(network)
    converters, installed = set(converters), set(installed)
    # The links are the problem's, so that `as_built` gives the same again.
    sizes, fibres = problem.link_wavelengths, problem.link_fibres
    if {*sizes.values()} == {problem.wavelengths} and {*fibres.values()} == {1}:
        sizes = fibres = {}
    graph = replace(network, link_wavelengths=sizes, link_fibres=fibres).to_networkx()
    for node, attributes in graph.nodes(data=True):
        attributes.update(
            label=ids[node], converter=node in converters, installed=node in installed
        )
    for a, b, attributes in graph.edges(data=True):
        attributes["load"] = loads[a, b] if graph.is_directed() else max(loads[a, b], loads[b, a])
    graph.graph.update(name=_xml_text(network.name), wavelengths=problem.wavelengths)
    graph.graph.update(figures)
    for name in graph.graph.keys() & {"demands", "mirrored"}:
        graph.graph[name] = _nested_text(graph.graph[name], ids)
    file = io.BytesIO()
    nx.write_graphml_xml(nx.relabel_nodes(graph, ids), file)
    return file.getvalue()


def _node_ids(network: Network) -> dict[Hashable, str]:
    """Spell each label as text that XML can hold, and that stays distinct when read again."""
    nodes: dict[str, Hashable] = {}
    for number, node in enumerate(network.nodes, 1):
        text = _xml_text(node)
        while not text or text in nodes:
            text += f"#{number}"
        nodes[text] = node
    changed = [repr(text) for text, node in nodes.items() if text != str(node)]
    if changed:
        log.warning(
            f"Respelled {counted(len(changed), 'label')} for GraphML: {list_some(changed)}."
        )
    return {node: text for text, node in nodes.items()}


def _xml_text(value: object) -> str:
    return as_it_looks(_NOT_XML.sub(lambda found: ascii(found[0])[1:-1], str(value)))


def _nested_text(loads: object, ids: dict[Hashable, str]) -> str:
    """Write the loads as JSON, because GraphML has no nested values."""
    nested: dict[str, dict[str, object]] = {}
    for source, target, load in nested_demands(loads):
        nested.setdefault(ids[source], {})[ids[target]] = load
        # Without the zero, demands that run one way would be mirrored on loading.
        nested.setdefault(ids[target], {}).setdefault(ids[source], 0)
    return json.dumps(nested)
