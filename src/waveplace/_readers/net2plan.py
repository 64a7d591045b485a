"""Net2Plan's .n2p designs: the early layout, by position, and the later one with ids and layers."""

import re

from waveplace._base.errors import counted
from waveplace._network.builder import NetworkBuilder
from waveplace._network.graphs import add_attributed_node
from waveplace._network.vocabulary import is_true, named
from waveplace._readers.reading import Reading, at
from waveplace._readers.syntax.xml_tree import Element


def read(root: Element, reading: Reading) -> NetworkBuilder:
    builder = NetworkBuilder(name=root.get("name") or "", directed=True)
    virtual, lost = set(), 0
    for position, node in enumerate(root.find("node")):
        with at(node.place):
            key = (node.get("id") if root.get("version") else None) or str(position)
            if _is_virtual(node):
                virtual.add(key)
                continue
            xy = node.get("xCoord"), node.get("yCoord")
            add_attributed_node(builder, key, node.get("name") or key, {"pos": xy})
    builder.drop_unset_positions()
    layer = _layer(root, reading)
    builder.headings.append(layer.get("demandTrafficUnitsName") or "")
    in_slots = named("wavelengths", [layer.get("linkCapacityUnitsName") or ""])
    for entry in layer.find("link", "demand", "demandEntry"):
        with at(entry.place):
            kinds = ("origin", "destination") if entry.tag == "link" else ("ingress", "egress")
            source, target = (entry.require(f"{kind}NodeId") for kind in kinds)
            if virtual & {source, target}:
                lost += entry.tag != "link"
            elif entry.tag == "link":
                slots = entry.get("capacity") if in_slots else None
                builder.add_link(source, target, entry.get("lengthInKm", "linkLengthInKm"), slots)
            else:
                load = entry.require("offeredTraffic", "offeredTrafficInErlangs")
                builder.add_demand(source, target, load)
                if entry.get("bidirectionalPairId"):  # the way back is listed, or there is none
                    builder.mirror = False
    if virtual:
        builder.notices.append(
            "Left out the virtual ANYCAST nodes and their links: they are no sites."
        )
    if lost:
        reading.notices.append(f"Dropped {counted(lost, 'demand')} of the ANYCAST nodes.")
    if any(root.find("multicastDemand")):
        builder.notices.append("Dropped the multicast demands.")
    return builder


def _is_virtual(node: Element) -> bool:
    tags = (tag.get("value") or "" for tag in node.find("tag"))
    return any("INDICATIONVIRTUAL" in tag for tag in tags) or bool(
        re.fullmatch(r"ANYCAST(?:ORIGIN|DESTINATION)\W?", node.get("name") or "")
    )


def _layer(root: Element, reading: Reading) -> Element:
    layers = list(root.find("layer"))
    names = [layer.get("name") or layer.get("id") or "" for layer in layers]
    default = next((i for i, each in enumerate(layers) if is_true(each.get("isDefaultLayer"))), 0)
    chosen = reading.choose("layer", names, default)
    return layers[chosen] if layers else root
