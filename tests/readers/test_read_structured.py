"""What a structured file states of its layers, ports and demands is used, or refused."""

import json

import pytest

import waveplace as wp

LINE = {"nodes": ["a", "b", "c"], "links": [["a", "b"], ["b", "c"]]}
DEMAND = '<demand ingressNodeId="1" egressNodeId="3" offeredTraffic="4"/>'


def pairs(network):
    return {"".join(sorted(link)) for link in network.links}


def layer(name, *links, default=False, more=""):
    listed = "".join(
        f'<link originNodeId="{a}" destinationNodeId="{b}" isUp="{not link.endswith("!")}"/>'
        for link in links
        for a, b in (link[:2], link[1::-1])
    )
    return f'<layer name="{name}" isDefaultLayer="{default}">{listed}{more}</layer>'


def design(*layers, down=0):
    nodes = "".join(f'<node id="{i}" name="{i}" isUp="{i != down}"/>' for i in (1, 2, 3))
    return f'<network version="6">{nodes}{"".join(layers)}</network>'


def test_the_optical_layer_goes_before_the_default_one(saved):
    path = saved(design(layer("IP", "13", default=True, more=DEMAND), layer("DWDM", "12", "23")))
    network = wp.load(path)
    assert (pairs(network), pairs(wp.load(path, layer="IP"))) == ({"12", "23"}, {"13"})
    assert wp.load_traffic(path, network) == {("1", "3"): 4}
    with pytest.raises(wp.WaveplaceError, match="layer IP"):
        wp.Problem(network, 8, total_load=1)


def test_what_is_down_is_left_out_and_demands_are_not_mirrored(saved):
    network = wp.load(saved(design(layer("L", "12", "23", "13!", more=DEMAND))))
    assert (pairs(network), network.demands) == ({"12", "23"}, {("1", "3"): 4})
    network = wp.load(saved(design(layer("L", "12", "23", "13"), down=2)))
    assert (network.nodes, pairs(network)) == (("1", "3"), {"13"})


@pytest.mark.parametrize(
    ("given", "demands"),
    [
        ({"traffics": [{"ID": n, "src": "a", "dst": "c"} for n in range(2)]}, {("a", "c"): 2}),
        ({"traffic": {"a": {"c": 3}}}, {("a", "c"): 3}),
        ({"study": {"services": [{"from": "a", "to": "c", "load": 3}]}}, {("a", "c"): 3}),
        ({"orders": [{"from": "a", "to": "c", "erlangs": 3}]}, {("a", "c"): 3}),
        (
            {"demands": [{"from": "a", "to": "c", "load": 3, "count": 2, "bidirectional": False}]},
            {("a", "c"): 6},
        ),
        (
            {"requests": [{"from": "a", "to": "c", "quantity": 2, "direction": "two-way"}]},
            {("a", "c"): 2, ("c", "a"): 2},
        ),
        ({"routes": [{"from": "a", "to": "c"}], "demands": 12}, {}),
    ],
)
def test_demands_are_found_under_any_name(given, demands, saved):
    for graph in (LINE, {"graph": LINE}):
        network = wp.load(saved(json.dumps(graph | given)))
        assert (network.demands, network.demand_fault) == (demands, "")


def test_demands_in_gml(saved):
    nodes = "node [ id 1 ] node [ id 2 ] edge [ source 1 target 2 ]"
    network = wp.load(saved(f"graph [ {nodes} demand [ source 1 target 2 load 3 ] ]"))
    assert network.demands == {("1", "2"): 3}


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (json.dumps(LINE | {"traffic_matrix": [[0, 1], [1, 0]]}), "traffic_matrix"),
        (json.dumps(LINE | {"demands": {"a": {"x": 1}}}), "node 'x'"),
        (json.dumps(LINE | {"demands": {"a": {"b": 1}}, "flows": {"a": {"c": 1}}}), "'flows'"),
        (design(layer("L", "12", "23", more=DEMAND + "<multicastDemand/>")), "multicast"),
    ],
)
def test_unusable_demands_never_become_uniform_traffic(content, cause, saved, tmp_path):
    network = wp.load(saved(content))
    wp.solve(wp.Problem(network, 8, 1), 1).save(tmp_path / "result.json")
    for each in (network, wp.Result.load(tmp_path / "result.json").problem.network):
        with pytest.raises(wp.WaveplaceError, match=cause):
            wp.Problem(each, 8, total_load=1)
    with pytest.raises(wp.WaveplaceError, match=cause):
        wp.load_traffic(saved(content), network)


@pytest.mark.parametrize(
    "document",
    [
        {
            "devices": [{"uri": f"of:{x}", "annotations": {"name": x}} for x in "abc"],
            "links": [{"src": "of:a/1", "dst": "of:b/1"}, {"src": "of:b/2", "dst": "of:c/1"}],
        },
        {"links": [{"src": {"device": x, "port": 1}, "dst": {"device": "b"}} for x in "ac"]},
        {
            "nodes": [{"id": x, "ports": [{"id": f"{x}1"}, {"id": f"{x}2"}]} for x in "abc"],
            "links": [["a1", "b1"], ["b2", "c1"]],
        },
    ],
)
def test_a_port_stands_for_its_node(document, saved):
    network = wp.load(saved(json.dumps(document)))
    assert (network.nodes, pairs(network)) == (("a", "b", "c"), {"ab", "bc"})


def test_ports_of_unlisted_nodes_are_refused(saved):
    with pytest.raises(wp.WaveplaceError, match="port"):
        wp.load(saved('{"links": [["a:eth0", "b:eth0"], ["b:eth1", "c:eth0"]]}'))


def test_links_of_other_layers_are_left_out(saved):
    kinds = {"ab": "WDM", "bc": "WDM", "ac": "IP"}
    links = [{"source": a, "target": b, "layer": kind} for (a, b), kind in kinds.items()]
    assert pairs(wp.load(saved(json.dumps({"links": links})))) == {"ab", "bc"}


def test_graphs_side_by_side_stay_apart(saved):
    other = {"links": [["a", "c"]], "demands": {"a": {"c": 1}}}
    network = wp.load(saved(json.dumps({"ip": other, "optical": LINE})))
    assert (pairs(network), network.demands) == ({"ab", "bc"}, {})
    with pytest.raises(wp.WaveplaceError, match=r"east, west.*--layer"):
        wp.load(saved(json.dumps({"east": other, "west": LINE})))


def test_a_link_may_say_that_it_is_not_bidirectional(saved):
    links = [{"from": "a", "to": x, "bidirectional": x == "b"} for x in "bc"]
    assert set(wp.load(saved(json.dumps(links))).links) == {("a", "b"), ("b", "a"), ("a", "c")}


def test_a_hash_within_an_sndlib_name_is_no_comment(saved):
    text = "NODES (\na#1\nb # west\n)\nLINKS (\nL#1 ( a#1 b ) 0 0 0 0 ( )\n)"
    assert pairs(wp.load(saved(text))) == {"a#1b"}
