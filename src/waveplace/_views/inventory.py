"""What a network holds: what `waveplace info` shows."""

from collections import Counter

from waveplace._base.errors import counted, list_some
from waveplace._base.plain import Document
from waveplace._network import Network
from waveplace._records.forms import pair_rows
from waveplace._report import Report
from waveplace._report.phrases import heading

_AS_BUILT = {"link_wavelengths": "Wavelengths as built", "link_fibres": "Fibres as built"}


def network_document(network: Network) -> Document:
    built = {name: pair_rows(getattr(network, name)) for name in _AS_BUILT}
    return {
        "name": network.name,
        **_counts(network),
        **{name: rows for name, rows in built.items() if rows},
        "labels": network.nodes,
        "notices": network.notices,
    }


def network_report(network: Network) -> Report:
    facts = {heading(name): f"{count:,}" for name, count in _counts(network).items()}
    if getattr(network.demands, "mirrored", None):
        facts["Demands"] += " (mirrored)"
    unit = getattr(network.demands, "unit", None)
    if unit:
        facts["Demands"] += f", in {unit}"
    for name, title in _AS_BUILT.items():
        links = {(frozenset(link), count) for link, count in getattr(network, name).items()}
        uses = Counter(count for _, count in links)
        in_order = sorted(uses, key=lambda count: (isinstance(count, str), count))
        facts[title] = list_some(f"{x!r} on {counted(uses[x], 'link')}" for x in in_order)
    return Report({"Network": network.name, **facts, "Labels": list_some(network.nodes, 20)})


def _counts(network: Network) -> dict[str, int]:
    return {
        "nodes": len(network.nodes),
        "linked_pairs": network.linked_pairs,
        "fibres": len(network.links),
        "components": len(network.components),
        "demands": len(network.demands),
        "junctions": len(network.junctions),
        "nodes_with_coordinates": len(network.coordinates),
        "fibres_with_length": len(network.lengths),
    }
