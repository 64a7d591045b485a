"""Net2Plan's .n2p designs: the early layout, by position, and the later one with ids and layers."""

import re

from waveplace._network.builder import NetworkBuilder
from waveplace._network.graphs import add_attributed_node
from waveplace._network.vocabulary import is_true, named
from waveplace._readers.attributed import choose
from waveplace._readers.reading import Reading, at
from waveplace._readers.requests import refuse_demands
from waveplace._readers.syntax.xml_tree import Element

_DEMANDS = ("demand", "demandEntry", "multicastDemand")


def read(root: Element, reading: Reading) -> NetworkBuilder:
    builder = NetworkBuilder(
        name=root.get("name") or "", directed=True, length_unit="km", mirror=False
    )
    virtual: set[str | None] = set()
    for position, node in enumerate(root.find("node")):
        key = (node.get("id") if root.get("version") else None) or str(position)
        given = {"pos": (node.get("xCoord"), node.get("yCoord")), "isUp": node.get("isUp")}
        if _is_virtual(node):
            virtual.add(key)
        else:
            with at(node.place):
                add_attributed_node(builder, key, node.get("name") or key, given)
    builder.drop_unset_positions()

    layers = list(root.find("layer")) or [root]
    loaded = [layer for layer in layers if any(layer.find(*_DEMANDS))]
    layer = _chosen(loaded if loaded and reading.traffic and not reading.layer else layers, reading)
    for link in layer.find("link"):
        with at(link.place):
            ends = link.require("originNodeId"), link.require("destinationNodeId")
            if virtual.isdisjoint(ends):
                slots = link.get("capacity") if _is_in_slots(layer) else None
                km = link.get("lengthInKm", "linkLengthInKm")
                builder.add_link(*ends, km, slots, status=link.get("isUp"))

    builder.headings.append(layer.get("demandTrafficUnitsName") or "")
    for demand in layer.find(*_DEMANDS):
        with at(demand.place):
            ends = demand.get("ingressNodeId") or "", demand.get("egressNodeId") or ""
            if demand.tag == "multicastDemand" or (virtual | builder.idle).intersection(ends):
                fault = "It is multicast or anycast, or ends at a node that is down. Remove it."
                return refuse_demands(builder, f"The demand on {demand.place}: {fault}", reading)
            builder.add_demand(*ends, demand.require("offeredTraffic", "offeredTrafficInErlangs"))
    if loaded and not builder.demands:
        fault = f"They are in the layer {_name(loaded[0])}. To use them, give this file as traffic."
        refuse_demands(builder, fault, reading)
    return builder


def _is_virtual(node: Element) -> bool:
    tags = (tag.get("value") or "" for tag in node.find("tag"))
    return any("INDICATIONVIRTUAL" in tag for tag in tags) or bool(
        re.fullmatch(r"ANYCAST(?:ORIGIN|DESTINATION)\W?", node.get("name") or "")
    )


def _is_in_slots(layer: Element) -> bool:
    return bool(named("wavelengths", [layer.get("linkCapacityUnitsName") or ""]))


def _chosen(layers: list[Element], reading: Reading) -> Element:
    likely = [i for i, layer in enumerate(layers) if _is_in_slots(layer)]
    likely += [i for i, layer in enumerate(layers) if is_true(layer.get("isDefaultLayer"))]
    return layers[choose("layer", list(map(_name, layers)), reading, next(iter(likely), None))]


def _name(layer: Element) -> str:
    return layer.get("name") or layer.get("id") or ""
