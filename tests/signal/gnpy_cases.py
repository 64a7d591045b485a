"""Files for GNPy, and GNPy's own answers from end to end."""

import json
import warnings
from copy import deepcopy
from functools import cache
from itertools import pairwise
from pathlib import Path

import networkx as nx
import pytest

import waveplace as wp

with warnings.catch_warnings(action="ignore"):
    gnpy = pytest.importorskip("gnpy")
    from gnpy.core.elements import Roadm
    from gnpy.tools import json_io, worker_utils
    from gnpy.topology.request import propagate

EXAMPLES = Path(gnpy.__path__[0]) / "example-data"
EQUIPMENT = Path(__file__).parents[2] / "examples" / "equipment.json"
CASES = {
    "conus": ("CORONET_CONUS_Topology.json", "eqpt_config.json", "Voyager"),
    "sweden": ("Sweden_OpenROADMv5_example_network.json", "eqpt_config_openroadm_ver5.json", None),
}
CHAIN = {("A", "B"): 80, ("B", "C"): 300, ("C", "D"): 45}


@cache
def computed(case):
    topology, library, transceiver = CASES[case]
    return wp.Modes.from_gnpy(EXAMPLES / topology, EXAMPLES / library, transceiver=transceiver)


def equipment():
    return json.loads(EQUIPMENT.read_text())


def topology(links=CHAIN):
    document = {"elements": [], "connections": []}
    for node in sorted({node for link in links for node in link}):
        document["elements"] += [
            {"uid": f"roadm {node}", "type": "Roadm"},
            {"uid": f"trx {node}", "type": "Transceiver"},
        ]
        join(document, f"trx {node}", f"roadm {node}", f"trx {node}")
    for (a, b), km in links.items():
        add_line(document, a, b, km)
        add_line(document, b, a, km)
    return document


def add_line(document, a, b, km, name="", loss=0.22):
    params = {"length": km, "length_units": "km", "loss_coef": loss}
    uid = name or a + b
    fibre = {"uid": uid, "type": "Fiber", "type_variety": "SSMF", "params": params}
    document["elements"].append(fibre)
    join(document, f"roadm {a}", uid, f"roadm {b}")


def join(document, *uids):
    document["connections"] += [{"from_node": a, "to_node": b} for a, b in pairwise(uids)]


def element(document, uid):
    return next(x for x in document["elements"] if x["uid"] == uid)


def written(folder, network=None, library=None):
    paths = folder / "network.json", folder / "equipment.json"
    for path, document in zip(paths, (network or topology(), library or equipment()), strict=True):
        path.write_text(json.dumps(document))
    return paths


def loaded(network, library):
    """As gnpy-path-request does."""
    with warnings.catch_warnings(action="ignore"):
        parts = json_io.load_equipment(library)
        return worker_utils.designed_network(parts, json_io.load_network(network, parts))[0], parts


def end_to_end(files, route, mode, transceiver="Example"):
    graph, parts = loaded(*files)
    by_uid = {x.uid: x for x in graph}
    path = nx.dijkstra_path(graph, by_uid[f"trx {route[0]}"], by_uid[f"trx {route[-1]}"])
    assert roadms_of(path) == [f"roadm {node}" for node in route]
    (spacing,) = (
        x["min_spacing"] for x in parts["Transceiver"][transceiver].mode if x["format"] == mode
    )
    wanted = {"trx_type": transceiver, "trx_mode": mode, "spacing": spacing, "path_bandwidth": 1}
    asked = dict.fromkeys(["request-id", "source", "destination", "bidirectional"], "")
    asked["path-constraints"] = {"te-bandwidth": wanted}
    (request,) = json_io.requests_from_json({"path-request": [asked]}, parts)
    path = deepcopy(path)
    propagate(path, request, parts)
    return path[-1].remaining_margin.min()


def roadms_of(path):
    return [x.uid for x in path if isinstance(x, Roadm)]


def planned(graph, parts, requests):
    """Yield each request that GNPy has planned, with its paths there and back."""
    _, there, back, answered, _, _ = worker_utils.planning(
        graph, parts, json_io.load_gnpy_json(requests)
    )
    yield from zip(answered, there, back, strict=True)
