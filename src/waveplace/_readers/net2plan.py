"""Net2Plan's .n2p designs: the early layout, by position, and the later one with ids and layers."""

from waveplace._base.errors import WaveplaceError, list_some, suggest
from waveplace._network.builder import NetworkBuilder
from waveplace._network.graphs import add_attributed_node
from waveplace._network.vocabulary import is_true
from waveplace._readers.reading import Reading, at
from waveplace._readers.syntax.xml_tree import Element


def read(root: Element, reading: Reading) -> NetworkBuilder:
    builder = NetworkBuilder(name=root.get("name") or "", directed=True)
    for position, node in enumerate(root.find("node")):
        with at(node.place):
            key = (node.get("id") if root.get("version") else None) or str(position)
            xy = node.get("xCoord"), node.get("yCoord")
            add_attributed_node(builder, key, node.get("name") or key, {"pos": xy})
    if len(set(builder.coordinates.values())) == 1:  # nodes that were never placed are all at 0, 0
        builder.coordinates.clear()
    for entry in _layer(root, reading).find("link", "demand", "demandEntry"):
        with at(entry.place):
            if entry.tag == "link":
                ends = entry.require("originNodeId"), entry.require("destinationNodeId")
                builder.add_link(*ends, entry.get("lengthInKm", "linkLengthInKm"))
            else:
                ends = entry.require("ingressNodeId"), entry.require("egressNodeId")
                builder.add_demand(
                    *ends, entry.require("offeredTraffic", "offeredTrafficInErlangs")
                )
    if any(root.find("multicastDemand")):
        builder.notices.append("Dropped the multicast demands.")
    return builder


def _layer(root: Element, reading: Reading) -> Element:
    layers = list(root.find("layer"))
    names = [layer.get("name") or layer.get("id") or "" for layer in layers]
    if reading.layer is not None:
        if reading.layer not in names:
            raise WaveplaceError(
                f"There is no layer {reading.layer!r}.{suggest(reading.layer, names)} "
                f"The layers are: {list_some(names) or 'none'}."
            )
        return layers[names.index(reading.layer)]
    if len(layers) < 2:
        return root
    chosen = next((i for i, each in enumerate(layers) if is_true(each.get("isDefaultLayer"))), 0)
    reading.notices.append(
        f"Of the layers {list_some(names)}, read the default one, {names[chosen]}. "
        f"For another, use {reading.option('layer')}."
    )
    return layers[chosen]
