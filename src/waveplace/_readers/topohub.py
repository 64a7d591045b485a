"""Networks of the TopoHub package, by key."""

import json
from importlib.resources import files

from waveplace._draft import Draft
from waveplace._errors import import_extra


def read(key: str) -> Draft:
    document = json.loads(
        (files(import_extra("topohub", "topologies")) / f"data/{key}.json").read_bytes()
    )
    draft = Draft(name=key, geographic=not key.startswith("gabriel/"))
    for node in document["nodes"]:
        draft.add_node(str(node["id"]), node.get("name"), tuple(node["pos"]))
    for edge in document["edges"]:
        draft.add_link(str(edge["source"]), str(edge["target"]), edge["dist"])
    for source, row in document["graph"]["demands"].items():
        for target, load in row.items():
            draft.add_demand(source, target, load)
    return draft
