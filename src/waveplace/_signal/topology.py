"""A network as GNPy builds it: ROADMs, each with a transceiver, and the lines between them."""

import math
from collections.abc import Hashable, Mapping
from copy import deepcopy
from pathlib import Path
from typing import Any, NamedTuple, TypeAlias

from waveplace._base.errors import WaveplaceError, list_some, log
from waveplace._network import Network, Pair
from waveplace._problem.optics import link_lengths, refuse_faults
from waveplace._readers.attributed import text_of
from waveplace._readers.gnpy import TOPOLOGIES, topology_in
from waveplace._signal.equipment import Equipment
from waveplace._signal.gnpy_calls import explained, gnpy, in_plain_form

Element: TypeAlias = Any  # GNPy's
Chain: TypeAlias = tuple[Element, ...]  # a line, with the ROADMs at its two ends
Document: TypeAlias = dict[str, Any]

_LOSS = 0.2  # dB/km, as GNPy assumes for a workbook that gives none
_LEAST_KM = 0.001  # GNPy divides by a fibre's length
_MEMBERS = {"network_name", "elements", "connections"}
_YANG = "gnpy-network-topology:topology"


class Topology(NamedTuple):
    """A network that GNPy has designed.

    Attributes:
        document: What GNPy was given.
        lines: A link has several if they are parallel.
        transceivers: By ROADM.
    """

    document: Document
    km: Mapping[Pair, float]
    roadms: Mapping[Hashable, Element]
    lines: Mapping[Pair, list[Chain]]
    transceivers: Mapping[Element, Element]


def designed(network: Network, equipment: Equipment, has_sim_params: bool) -> Topology:
    """Let GNPy add the spans, amplifiers and settings that the network lacks."""
    if not network.links:
        raise WaveplaceError("The network has no links, so GNPy has nothing to judge. Add them.")
    refuse_faults(network, "GNPy", "unit")
    lengths = link_lengths(network, "GNPy", "use modes with no reach")
    km = dict(zip(network.links, lengths.tolist(), strict=True))
    is_own = network in TOPOLOGIES
    document, labels = _as_read(network) if is_own else _of_lengths(network, km, equipment)
    with explained("read the topology"):
        _complete(document, equipment, has_sim_params)
        graph = gnpy("tools.json_io").network_from_json(deepcopy(document), equipment)
    with explained("design the amplifiers"):
        gnpy("tools.worker_utils").designed_network(equipment, graph)
    kinds = gnpy("core.elements")
    roadms = {labels[x.uid]: x for x in graph if x.uid in labels}
    lines: dict[Pair, list[Chain]] = {link: [] for link in km}
    transceivers: dict[Element, Element] = {}
    for node, roadm in roadms.items():
        for first in graph[roadm]:
            chain = [roadm, first]
            while not isinstance(chain[-1], kinds.Roadm | kinds.Transceiver):
                chain.append(next(iter(graph[chain[-1]])))
            if isinstance(first, kinds.Transceiver) and roadm in graph[first]:
                transceivers.setdefault(roadm, first)
            lines.get((node, labels.get(chain[-1].uid)), []).append(tuple(chain))
    _require_same_links(km, lines)
    return Topology(document, km, {x: roadms[x] for x in network.nodes}, lines, transceivers)


def _as_read(network: Network) -> tuple[Document, dict[str, Hashable]]:
    """Return the topology that `load` read the network from, and the label of each ROADM."""
    source, prefix = TOPOLOGIES[network], ""
    if isinstance(source, Path):
        cure = "Correct the workbook, or give its links as CSV for GNPy to design."
        with explained(f"read {source.name}", cure):
            document, prefix = gnpy("tools.convert").xls_to_json_data(source), "roadm "
    else:
        # GNPy refuses any other key, even the "metadata" of its own examples.
        whole = topology_in(source) or {}
        known = {key: x for key, x in whole.items() if key in _MEMBERS}
        with explained("read the topology"):
            document = in_plain_form({_YANG: known} if _YANG in source else known)
    uids = [x["uid"] for x in document["elements"] if x["type"] == "Roadm"]
    labels = {uid: network.ids.get(text_of(uid.removeprefix(prefix))) for uid in uids}
    missing = [node for node in network.nodes if node not in labels.values()]
    if missing:
        raise WaveplaceError(f"GNPy finds no ROADM at {list_some(missing)}. Give each that type.")
    return document, {uid: x for uid, x in labels.items() if x in network._position_of}


def _of_lengths(
    network: Network, km: Mapping[Pair, float], equipment: Equipment
) -> tuple[Document, dict[str, Hashable]]:
    fibre = "SSMF" if "SSMF" in equipment["Fiber"] else next(iter(equipment["Fiber"]))
    roadm = "default" if "default" in equipment["Roadm"] else next(iter(equipment["Roadm"]))
    log.warning(
        f"GNPy designs the spans and amplifiers from the lengths alone, with {fibre} fibre of "
        f"{_LOSS} dB/km. To judge your own fibres and amplifiers, give a GNPy topology file."
    )
    names = {node: str(node) for node in network.nodes}
    if len(set(names.values())) < len(names):
        names = {node: f"{node} #{at}" for at, node in enumerate(network.nodes, 1)}
    uids = {node: f"roadm {name}" for node, name in names.items()}
    elements: list[Document] = [
        {"uid": uid, "type": "Roadm", "type_variety": roadm} for uid in uids.values()
    ]
    connections = []
    for number, ((a, b), length) in enumerate(km.items(), 1):
        uid = f"fiber {number} ({names[a]} -> {names[b]})"
        params = {"length": length, "length_units": "km", "loss_coef": _LOSS}
        elements.append({"uid": uid, "type": "Fiber", "type_variety": fibre, "params": params})
        connections += _joining(uids[a], uid, uids[b])
    return {"elements": elements, "connections": connections}, {x: n for n, x in uids.items()}


def _complete(document: Document, equipment: Equipment, has_sim_params: bool) -> None:
    """Add what GNPy needs and does not add itself."""
    elements, connections = document["elements"], document["connections"]
    kinds = {x["uid"]: x["type"] for x in elements}
    joined = {(x["from_node"], x["to_node"]) for x in connections}
    served = {a for a, b in joined if kinds.get(b) == "Transceiver" and (b, a) in joined}
    is_bare = not {"Edfa", "Multiband_amplifier"} & set(kinds.values())
    band = _design_band(equipment) if is_bare else None
    for element in list(elements):
        uid, params = element["uid"], element.get("params", {})
        if element["type"] == "RamanFiber" and not has_sim_params:
            raise WaveplaceError(
                f"{uid!r} is a RamanFiber, for which GNPy needs its simulation parameters. Give "
                "their file as sim_params (--sim-params)."
            )
        if params.get("length") == 0:
            params |= {"length": _LEAST_KM, "length_units": "km"}
        if element["type"] == "Roadm" and band:
            element["params"] = {"design_bands": [band]} | params
        if element["type"] == "Roadm" and uid not in served:
            name = f"trx {uid.removeprefix('roadm ')}"
            while name in kinds:
                name += "+"
            kinds[name] = "Transceiver"
            elements.append({"uid": name, "type": "Transceiver"})
            connections += _joining(uid, name, uid)


def _design_band(equipment: Equipment) -> Document | None:
    """GNPy chooses only amplifiers that span the reference band, so narrow it if none does.

    With several reference bands it must be told one, or it fails.
    """
    si = equipment["SI"]["default"]
    bands = [
        (max(x.f_min, si.f_min), min(x.f_max, si.f_max))
        for x in equipment["Edfa"].values()
        if x.allowed_for_design and x.type_def != "multi_band"
    ]
    low, high = max(bands, key=lambda band: band[1] - band[0], default=(0, 0))
    if low >= high or ((low, high) == (si.f_min, si.f_max) and len(equipment["SI"]) == 1):
        return None
    return {"f_min": low, "f_max": high, "spacing": si.spacing}


def _joining(first: str, middle: str, last: str) -> list[Document]:
    return [{"from_node": first, "to_node": middle}, {"from_node": middle, "to_node": last}]


def _require_same_links(km: Mapping[Pair, float], lines: Mapping[Pair, list[Chain]]) -> None:
    fibre = gnpy("core.elements").Fiber
    for (a, b), chains in lines.items():
        found = [sum(x.params.length for x in c if isinstance(x, fibre)) / 1e3 for c in chains]
        slack = 0.1 + 1e-3 * km[a, b]
        if not min(found, default=math.inf) - slack <= km[a, b] <= max(found, default=0) + slack:
            raise WaveplaceError(
                f"The link from {a} to {b} has {km[a, b]:,g} km, but GNPy finds "
                f"{f'{found[0]:,g} km' if found else 'no such line'} in the same file. Load it "
                "without length_unit (--length-unit) or directed (--undirected)."
            )
